"""The direct semantics of a random ontology in first-order logic, for cvc5 to settle a dispute.

Data values are a finite sort: those that the ontologies name, and enough spare ones of each kind.
"""

import subprocess
from itertools import combinations, count

from oracles.owl_dl import ontologies as random

SOMEONE = "_:someone"
"""Leads to the exceptions to a claim. It has no name, so that no key or rule applies to it."""

_NAMED = {text: f"v{at}" for at, text in enumerate((*random.NUMBERS, *random.TRUTHS))}
_INTEGERS = [*map(_NAMED.get, random.NUMBERS), *(f"integer{at}" for at in range(8))]
_VALUES = [*_INTEGERS, *map(_NAMED.get, random.TRUTHS), *(f"other{at}" for at in range(8))]
_INDIVIDUALS = (*random.INDIVIDUALS, SOMEONE)
_variables = (f"x{number}" for number in count())


def is_consistent(axioms, seconds=10):
    """True or False, or None if cvc5 finds neither a finite model nor a proof."""
    lines = [
        "(set-logic ALL) (declare-sort Object 0)",
        f"(declare-datatype Value ({' '.join(f'({each})' for each in _VALUES)}))",
        *(f"(declare-const {_name(each)} Object)" for each in _INDIVIDUALS),
        *(f"(declare-fun {_name(each)} (Object) Bool)" for each in random.CLASSES),
        *(f"(declare-fun {_name(each)} (Object Object) Bool)" for each in (*random.ROLES, ":at")),
        *(f"(declare-fun {_name(each)} (Object Value) Bool)" for each in random.DATA_ROLES),
        *(f"(assert {_axiom(each)})" for each in axioms),
        "(check-sat)",
    ]
    for method in ("--finite-model-find", "--full-saturate-quant"):
        command = ["cvc5", "--lang=smt2", method, f"--tlimit={1000 * seconds}"]
        said = subprocess.run(
            command, input="\n".join(lines), capture_output=True, text=True
        ).stdout
        assert "error" not in said, said
        if said.strip() in ("sat", "unsat"):
            return said.strip() == "sat"
    return None


def _name(term):
    return _NAMED.get(term) or f"the_{term.lstrip('_:')}"


def _all(formulas):
    return f"(and true true {' '.join(formulas)})"


def _any(formulas):
    return f"(or false false {' '.join(formulas)})"


def _among(term, values):
    return _any(f"(= {term} {each})" for each in values)


def _edge(role, source, target):
    if isinstance(role, tuple):
        return _edge(role[1], target, source)
    return f"({_name(role)} {source} {target})"


def _at_least(amount, role, filler, term):
    sort = "Value" if role in random.DATA_ROLES else "Object"
    others = [next(_variables) for _ in range(amount)]
    parts = [part for each in others for part in (_edge(role, term, each), _member(filler, each))]
    parts += (f"(distinct {one} {other})" for one, other in combinations(others, 2))
    return f"(exists ({' '.join(f'({each} {sort})' for each in others)}) {_all(parts)})"


def _member(tree, term):
    if isinstance(tree, str):
        fixed = {
            random.THING: "true",
            random.NOTHING: "false",
            "xsd:integer": _among(term, _INTEGERS),
            "xsd:boolean": _among(term, map(_name, random.TRUTHS)),
        }
        return fixed.get(tree) or f"({_name(tree)} {term})"
    match tree[0].removeprefix("Object").removeprefix("Data"), *tree[1:]:
        case "IntersectionOf", *operands:
            return _all(_member(each, term) for each in operands)
        case "UnionOf", *operands:
            return _any(_member(each, term) for each in operands)
        case "ComplementOf", operand:
            return f"(not {_member(operand, term)})"
        case "OneOf", *members:
            return _among(term, map(_name, members))
        case "typeRestriction", _, _, low, _, high:
            return _among(term, (_name(each) for each in random.NUMBERS if low <= each <= high))
        case "HasSelf", role:
            return _edge(role, term, term)
        case "SomeValuesFrom", role, filler:
            return _at_least(1, role, filler, term)
        case "AllValuesFrom", role, filler:
            return f"(not {_at_least(1, role, ('ObjectComplementOf', filler), term)})"
        case "MinCardinality", amount, role, filler:
            return _at_least(amount, role, filler, term)
        case "MaxCardinality", amount, role, filler:
            return f"(not {_at_least(amount + 1, role, filler, term)})"
    raise ValueError(tree)


def _always(premise, conclusion, last="Object"):
    return f"(forall ((x Object) (y Object) (z {last})) (=> {premise} {conclusion}))"


def _rule_atom(tree):
    match tree:
        case "ClassAtom", of, (_, variable):
            return _member(of, variable[1:])
        case "ObjectPropertyAtom", role, (_, source), (_, target):
            return _edge(role, source[1:], target[1:])
    return "(= x y)"


def _axiom(tree):
    match tree:
        case "SubClassOf", sub, sup:
            return f"(forall ((x Object)) (=> {_member(sub, 'x')} {_member(sup, 'x')}))"
        case "EquivalentClasses", one, other:
            return _all(_axiom(("SubClassOf", *pair)) for pair in ((one, other), (other, one)))
        case "FunctionalObjectProperty" | "FunctionalDataProperty", role:
            return _axiom(("SubClassOf", random.THING, ("MaxCardinality", 1, role, random.THING)))
        case "DataPropertyRange", role, values:
            return _axiom(("SubClassOf", random.THING, ("AllValuesFrom", role, values)))
        case "TransitiveObjectProperty", role:
            return _axiom(("SubObjectPropertyOf", ("ObjectPropertyChain", role, role), role))
        case "SubObjectPropertyOf", ("ObjectPropertyChain", first, second), sup:
            path = _all([_edge(first, "x", "y"), _edge(second, "y", "z")])
            return _always(path, _edge(sup, "x", "z"))
        case "SubObjectPropertyOf", sub, sup:
            return _always(_edge(sub, "x", "z"), _edge(sup, "x", "z"))
        case "SubDataPropertyOf", sub, sup:
            return _always(_edge(sub, "x", "z"), _edge(sup, "x", "z"), "Value")
        case "DisjointObjectProperties", one, other:
            return _always(_edge(one, "x", "y"), f"(not {_edge(other, 'x', 'y')})")
        case "AsymmetricObjectProperty", role:
            return _always(_edge(role, "x", "y"), f"(not {_edge(role, 'y', 'x')})")
        case "IrreflexiveObjectProperty", role:
            return _always(_edge(role, "x", "x"), "false")
        case "HasKey", of, (_, *objects), (_, *values):
            [role], named = objects + values, list(map(_name, random.INDIVIDUALS))
            ends = ("x", "y")
            parts = [part for e in ends for part in (_member(of, e), _edge(role, e, "z"))]
            parts += (_among(each, named) for each in (*ends, *["z"] * len(objects)))
            return _always(_all(parts), "(= x y)", "Object" if objects else "Value")
        case "DLSafeRule", (_, *body), (_, head):
            named = (_among(each, map(_name, random.INDIVIDUALS)) for each in "xy")
            return _always(_all([*named, *map(_rule_atom, body)]), _rule_atom(head))
        case "ClassAssertion", of, individual:
            return _member(of, _name(individual))
        case "ObjectPropertyAssertion" | "DataPropertyAssertion", role, source, target:
            return _edge(role, _name(source), _name(target))
        case "NegativeObjectPropertyAssertion", role, source, target:
            return f"(not {_edge(role, _name(source), _name(target))})"
        case "DifferentIndividuals", one, other:
            return f"(distinct {_name(one)} {_name(other)})"
    raise ValueError(tree)
