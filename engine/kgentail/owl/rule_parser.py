"""SWRL rules from their triples (SWRL, section 6)."""

from kgentail.owl.axioms import Malformed, Opaque, Rule, RuleAtom, Statement
from kgentail.owl.expression_parser import (
    ExpressionParser,
    UnreadableError,
    malformed,
)
from kgentail.store.vocabulary import TYPE

_RULE = "a rule"
_BUILT_INS = "<http://www.w3.org/2003/11/swrlb#"
_QUERY_OPERATORS = (
    "<http://sqwrl.stanford.edu/ontologies/built-ins/3.4/sqwrl.owl#",
    "<http://swrl.stanford.edu/ontologies/built-ins/3.3/query.owl#",
)
_EQUALITIES = {"swrl:SameIndividualAtom": True, "swrl:DifferentIndividualsAtom": False}
_KINDS = f"""swrl:ClassAtom swrl:DataRangeAtom swrl:IndividualPropertyAtom
    swrl:DatavaluedPropertyAtom swrl:BuiltinAtom {" ".join(_EQUALITIES)}"""


def read_rule(parser: ExpressionParser, node: int) -> list[Statement]:
    """A ``Rule``, or else what keeps it from being one. A query of SQWRL states nothing."""
    try:
        body, head = (_atoms(parser, node, side) for side in ("swrl:body", "swrl:head"))
    except UnreadableError as failure:
        fault = failure.statement
        how = "that cannot be read:" if isinstance(fault, Malformed) else "with"
        return [Opaque(f"{_RULE} {how} {fault.construct}")]
    if head and all(str(atom.predicate).startswith(_QUERY_OPERATORS) for atom in head):
        return []
    for atom in (*body, *head):
        if isinstance(atom.predicate, str) and (cause := _fault_of_built_in(atom)):
            return [Opaque(f"{_RULE} with {cause}")]
    return [Rule(_RULE, (), tuple(body), tuple(head))]


def _fault_of_built_in(atom: RuleAtom) -> str | None:
    from kgentail.functions.swrl import BUILT_INS

    if (built_in := BUILT_INS.get(str(atom.predicate))) is None:
        return f"the built-in {atom.predicate}"
    if not built_in.least <= len(atom.arguments) <= built_in.most:
        return f"the wrong number of arguments for the built-in {atom.predicate}"
    return None


def _atoms(parser: ExpressionParser, rule: int, side: str) -> list[RuleAtom]:
    cell = parser.the(rule, side, _RULE)[1]
    found = [_atom(parser, each) for each in parser.items(cell)]
    for _ in found:
        _kinds(parser, cell, "swrl:AtomList rdf:List")
        [cell] = parser.stated(cell, "rdf:rest")
    return found


def _kinds(parser: ExpressionParser, node: int, names: str) -> list[str]:
    """Those of some classes that a node is stated to be in."""
    stated = parser.stated(node, "rdf:type")
    found = [name for name in names.split() if parser.vocabulary[name] in stated]
    parser.used.update(((node, TYPE, parser.vocabulary[name]), None) for name in found)
    return found


def _atom(parser: ExpressionParser, node: int) -> RuleAtom:
    def part(name: str) -> int:
        return parser.the(node, f"swrl:{name}", "an atom")[1]

    def argument(number: int) -> int | str:
        return variable_or_term(part(f"argument{number}"))

    def variable_or_term(term: int) -> int | str:
        is_variable = parser.vocabulary["swrl:Variable"] in parser.stated(term, "rdf:type")
        return parser.graph.terms.text(term) if is_variable else term

    match _kinds(parser, node, _KINDS):
        case ["swrl:BuiltinAtom"]:
            name = parser.graph.terms.text(part("builtin"))
            name = f"swrlb:{name[len(_BUILT_INS) : -1]}" if name.startswith(_BUILT_INS) else name
            return RuleAtom(name, tuple(map(variable_or_term, parser.items(part("arguments")))))
        case ["swrl:ClassAtom"]:
            return RuleAtom(parser.expression(part("classPredicate")), (argument(1),))
        case ["swrl:DataRangeAtom"]:
            return RuleAtom(parser.expression(part("dataRange")), (argument(1),))
        case [kind] if kind in _EQUALITIES:
            return RuleAtom(_EQUALITIES[kind], (argument(1), argument(2)))
        case [_]:
            return RuleAtom(parser.role(part("propertyPredicate")), (argument(1), argument(2)))
    raise malformed("no one rdf:type says what kind an atom is")
