"""``owl-dl`` against HermiT, with cvc5 as the referee. Every question is one of consistency.

kgentail gives all its classes, roles and equalities on the individuals, its class hierarchy, and
its verdicts on some unions of trees and on some
axioms. All that it affirms is put to HermiT at once. What it denies
need not be false together, so a sample of that is put singly.
"""

from itertools import product

from kgentail import Reasoner, UndecidedError, Verdict, runtime
from oracles.hi_horn.syntax import atoms_of, functional, pattern, spelled
from oracles.owl_dl import first_order
from oracles.owl_dl.first_order import SOMEONE
from oracles.owl_dl.ontologies import (
    CLASSES,
    INDIVIDUALS,
    NOTHING,
    ROLES,
    THING,
    RandomOntology,
)

_DENIALS_TRIED = 2


def document(ontology):
    """The ontology in functional syntax, with every name declared."""
    names = [("Class", each) for each in CLASSES] + [("ObjectProperty", each) for each in ROLES]
    names += (("NamedIndividual", each) for each in INDIVIDUALS)
    return [*(("Declaration", each) for each in names), *ontology.axioms]


def compare(seed, hermit, path, tally):
    """The disagreements on one ontology that cvc5 does not settle in kgentail's favour."""
    ontology = RandomOntology(seed)
    path.write_text(functional(document(ontology)), encoding="utf-8")
    with runtime.running() as run:
        try:
            claims = list(_claims(ontology, Reasoner(path, "owl-dl"), path, tally))
        except UndecidedError as stop:
            tally[f"unknown ({str(stop)[:60]})"] += 1
            return
    tally["needed cases"] += "choices" in run.counts
    tally["needed the SAT solver"] += "SAT calls" in run.counts
    for claim, more, consistent in claims:
        verdict = hermit.is_consistent([*document(ontology), *more])
        tally["questions put to HermiT"] += 1
        if verdict != consistent:
            why = "has no verdict" if verdict is None else "disagrees"
            referee = first_order.is_consistent(
                [*ontology.axioms, *more], 2 if verdict is None else 10
            )
            tally[f"HermiT {why}, and cvc5 {_ruling(referee, consistent)}"] += 1
            if referee != consistent and (verdict, referee) != (None, None):
                yield f"HermiT {why}, and cvc5 {_ruling(referee, consistent)}, that {claim}"


def _ruling(referee, ours):
    return "has none" if referee is None else "agrees" if referee == ours else "disagrees"


def _claims(ontology, ours, path, tally):
    """What kgentail says, some more axioms, and whether that makes the whole consistent."""
    consistent = ours.consistent(timeout=10)
    tally["consistent" if consistent else "inconsistent"] += 1
    if not consistent:
        yield "it is inconsistent", [], False
        return
    verdicts = dict(_verdicts(ontology, ours))
    verdicts.update(axioms := dict(_verdicts_on_axioms(ontology, ours, path)))
    tally.update("entailed" if holds else "not entailed" for holds in verdicts.values())
    denied = [claim for claim, holds in verdicts.items() if not holds]
    sample = ontology.random.sample(denied, min(len(denied), _DENIALS_TRIED))
    for claim in (*sample, *[each for each in axioms if not axioms[each]][:1]):
        yield f"this does not follow: {claim}", _denial(claim), True
    affirmed = [claim for claim, holds in verdicts.items() if holds]
    for claim in (each for each in affirmed if any(term == "?x" for term, _ in each)):
        yield f"this follows: {claim}", _denial(claim), False
    rest = [each for each in affirmed if all(term != "?x" for term, _ in each)]
    some_exception = "ObjectUnionOf", NOTHING, NOTHING, *map(_exception, rest)
    yield f"all these follow: {rest}", [("ClassAssertion", some_exception, SOMEONE)], False


def _verdicts(ontology, ours):
    """Claims with their verdicts. A claim is a union of (individual or ?x or class, class)."""

    def rows(predicate):
        return _rows(ours, "?x ?y", f"{{ ?x {predicate} ?y }}")

    below = rows("rdfs:subClassOf")
    yield from (((pair,), pair in below) for pair in product(CLASSES, CLASSES) if len({*pair}) > 1)
    for name in CLASSES:
        members = _rows(ours, "?x", f"{{ ?x a {name} }}")
        yield from ((((each, name),), (each,) in members) for each in INDIVIDUALS)
    equal = rows("owl:sameAs")
    for a, b in product(INDIVIDUALS, INDIVIDUALS):
        yield from [(((a, ("ObjectOneOf", b)),), (a, b) in equal)] * (a < b)
    for role in ROLES:
        pairs = rows(role)
        # Most pairs are unrelated, and would crowd the harder claims out of the sample.
        for a, b in sorted({*pairs, tuple(ontology.random.choices(INDIVIDUALS, k=2))}):
            yield ((a, ("ObjectSomeValuesFrom", role, ("ObjectOneOf", b))),), (a, b) in pairs
    for size in (1, 1, 2, 2, 3):
        terms = ontology.random.choices((*INDIVIDUALS, *INDIVIDUALS, "?x"), k=size)
        claim = tuple((term, ontology.tree_query(ontology.random.randrange(3))) for term in terms)
        groups = (pattern([*atoms_of(term, tree)]) for term, tree in claim)
        yield claim, _holds(ours.entails(f"ASK {{ {' UNION '.join(groups)} }}", timeout=10))


def _verdicts_on_axioms(ontology, ours, path):
    draw, conclusion = ontology.random, path.with_name("conclusion.ofn")
    for _ in range(4):
        sub = draw.choice((*INDIVIDUALS, *CLASSES, ontology.expression(1), ontology.expression(2)))
        sup = ontology.expression(draw.choice((1, 2)))
        axiom = ("ClassAssertion", sup, sub) if sub in INDIVIDUALS else ("SubClassOf", sub, sup)
        conclusion.write_text(functional([axiom]), encoding="utf-8")
        yield ((sub, sup),), _holds(ours.entails(conclusion, timeout=10))
    tree = ontology.tree_query(2)
    members = _rows(ours, "?x", pattern(atoms_of("?x", tree)))
    yield from ((((each, tree),), (each,) in members) for each in INDIVIDUALS)


def _holds(result):
    if result.verdict is Verdict.UNKNOWN:
        raise UndecidedError(result.reason)
    return bool(result)


def _rows(ours, selected, group):
    answers = ours.query(f"SELECT {selected} {group}", timeout=10)
    if answers.reason:
        raise UndecidedError(answers.reason)
    return spelled(answers)


def _exception(claim):
    """A class with a member just if a claim is false. The new role :at leads to the culprits."""
    culprits = (
        ("ObjectIntersectionOf", ("ObjectOneOf", term) if term in INDIVIDUALS else term, _not(tree))
        for term, tree in claim
    )
    return "ObjectIntersectionOf", THING, *(("ObjectSomeValuesFrom", ":at", c) for c in culprits)


def _denial(claim):
    axioms = [("SubClassOf", tree, NOTHING) for term, tree in claim if term == "?x"]
    if rest := [(term, tree) for term, tree in claim if term != "?x"]:
        axioms.append(("ClassAssertion", _exception(rest), SOMEONE))
    return axioms


def _not(tree):
    return "ObjectComplementOf", tree
