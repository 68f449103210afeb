"""SWRL rules from their triples (SWRL, section 6)."""

from kgentail.owl.axioms import Malformed, Opaque, Rule, RuleAtom
from kgentail.owl.expression_parser import (
    ExpressionParser,
    UnreadableError,
    malformed,
)
from kgentail.store.vocabulary import TYPE

_RULE = "a rule"
_EQUALITIES = {"swrl:SameIndividualAtom": True, "swrl:DifferentIndividualsAtom": False}
_KINDS = f"""swrl:ClassAtom swrl:DataRangeAtom swrl:IndividualPropertyAtom
    swrl:DatavaluedPropertyAtom swrl:BuiltinAtom {" ".join(_EQUALITIES)}"""


def read_rule(parser: ExpressionParser, node: int) -> Opaque:
    """A ``Rule``, or else what keeps it from being one."""
    try:
        body, head = (_atoms(parser, node, side) for side in ("swrl:body", "swrl:head"))
    except UnreadableError as failure:
        fault = failure.statement
        how = "that cannot be read:" if isinstance(fault, Malformed) else "with"
        return Opaque(f"{_RULE} {how} {fault.construct}")
    if None in (*body, *head):
        return Opaque(f"{_RULE} with a built-in")
    return Rule(_RULE, (), tuple(filter(None, body)), tuple(filter(None, head)))


def _atoms(parser: ExpressionParser, rule: int, side: str) -> list[RuleAtom | None]:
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


def _atom(parser: ExpressionParser, node: int) -> RuleAtom | None:
    """None for a built-in."""

    def part(name: str) -> int:
        return parser.the(node, f"swrl:{name}", "an atom")[1]

    def argument(number: int) -> int | str:
        term = part(f"argument{number}")
        is_variable = parser.vocabulary["swrl:Variable"] in parser.stated(term, "rdf:type")
        return parser.graph.terms.text(term) if is_variable else term

    match _kinds(parser, node, _KINDS):
        case ["swrl:BuiltinAtom"]:
            part("builtin")
            parser.items(part("arguments"))
            return None
        case ["swrl:ClassAtom"]:
            return RuleAtom(parser.expression(part("classPredicate")), (argument(1),))
        case ["swrl:DataRangeAtom"]:
            return RuleAtom(parser.expression(part("dataRange")), (argument(1),))
        case [kind] if kind in _EQUALITIES:
            return RuleAtom(_EQUALITIES[kind], (argument(1), argument(2)))
        case [_]:
            return RuleAtom(parser.role(part("propertyPredicate")), (argument(1), argument(2)))
    raise malformed("no one rdf:type says what kind an atom is")
