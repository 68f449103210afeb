"""The words for the axioms that a logic leaves out: what to blame, and what would read them."""

from collections.abc import Iterator, Sequence

from kgentail.owl.axioms import (
    Axiom,
    DisjointRoles,
    Opaque,
    Rule,
    SubRole,
    Universal,
    Unsupported,
)
from kgentail.owl.constructs import Construct
from kgentail.owl.expressions import (
    All,
    AtLeast,
    AtMost,
    HasSelf,
    Not,
    OneOf,
    Or,
)
from kgentail.owl.rbox import RBox
from kgentail.owl.signature import PartsByKind, class_occurrences, parts

COMPLETE_SEMANTICS = "owl-dl"

_Use = tuple[type, bool]
"""A constructor, and whether it stands as a superclass."""

_COUNTING: dict[_Use, Construct | None] = {
    (AtMost, True): None,
    (AtLeast, False): Construct.AT_LEAST_AS_SUBCLASS,
}
_DISJUNCTIVE: dict[_Use, Construct | None] = {
    (Or, True): None,
    (OneOf, True): Construct.ENUMERATION_AS_SUPERCLASS,
    (All, False): Construct.ALL_AS_SUBCLASS,
    (AtMost, False): Construct.AT_MOST_AS_SUBCLASS,
    (Not, False): Construct.COMPLEMENT_AS_SUBCLASS,
    (AtLeast, False): Construct.AT_LEAST_AS_SUBCLASS,
}
_CAUSES: dict[Construct | Opaque, dict[_Use, Construct | None]] = {
    Construct.AT_MOST_ONE_NOT_HORN: _COUNTING,
    Construct.AT_MOST_SEVERAL: _COUNTING,
    Construct.DISJUNCTION: _DISJUNCTIVE,
}
"""For what a normal form cannot hold, the constructs that turn into it; None is that itself."""


def construct_written(gap: Unsupported) -> str:
    """The construct to blame as the user wrote it, before any negation was moved."""
    uses = set(_uses(gap.axiom))
    for use, cause in _CAUSES.get(gap.construct, {}).items():
        if use in uses:
            return str(cause or gap.construct)
    return str(gap.construct)


def _uses(axiom: Axiom) -> Iterator[_Use]:
    for statement in axiom.statements:
        for expression, positive in class_occurrences(statement):
            match expression:
                case Or([] | [_]) | OneOf([_]):
                    pass
                case _:
                    yield type(expression), positive


def in_owl_dl(axioms: Sequence[Axiom], ontology: Sequence[Axiom]) -> list[bool]:
    """Which axioms of an ontology are OWL 2 DL, with its restrictions on roles, or are rules."""
    related = (statement for axiom in (*ontology, *axioms) for statement in axiom.statements)
    rbox = RBox.of(PartsByKind(related))

    def is_allowed(part: object) -> bool:
        match part:
            case Opaque():
                return isinstance(part, Rule | Universal)
            case SubRole():
                return part not in rbox.irregular
            case AtLeast(_, role) | AtMost(_, role) | HasSelf(role):
                return rbox.is_simple(rbox.number(role))
            case DisjointRoles(roles):
                return all(rbox.is_simple(rbox.number(role)) for role in roles)
        return True

    return [all(map(is_allowed, parts(axiom.statements))) for axiom in axioms]
