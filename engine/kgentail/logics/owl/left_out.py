"""The words for the axioms that a logic leaves out: what to blame, and what would read them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from kgentail.owl.axioms import (
    RULE,
    Axiom,
    DisjointClasses,
    DisjointRoles,
    Member,
    Opaque,
    SubClass,
    SubRole,
    Universal,
    Unsupported,
)
from kgentail.owl.expressions import (
    All,
    And,
    AtLeast,
    AtMost,
    Expression,
    HasSelf,
    Not,
    OneOf,
    Or,
    Some,
)
from kgentail.owl.signature import parts
from kgentail_kernel.graphs import reach

COMPLETE_SEMANTICS = "owl-dl"

_Use = tuple[type, bool]
"""A constructor, and whether it stands as a superclass."""

_COUNTING: dict[_Use, str | None] = {
    (AtMost, True): None,
    (AtLeast, False): "a minimum cardinality as a subclass",
}
_DISJUNCTIVE: dict[_Use, str | None] = {
    (Or, True): None,
    (OneOf, True): "an enumeration as a superclass",
    (All, False): "a universal restriction as a subclass",
    (AtMost, False): "a maximum cardinality as a subclass",
    (Not, False): "a complement as a subclass",
    (AtLeast, False): "a minimum cardinality as a subclass",
}
_CAUSES = {
    "at most one": _COUNTING,
    "a maximum cardinality": _COUNTING,
    "a disjunction": _DISJUNCTIVE,
}
"""For what a normal form cannot hold, the constructs that turn into it; None is that itself."""


def construct_written(gap: Unsupported) -> str:
    """The construct to blame as the user wrote it, before any negation was moved."""
    uses = set(_uses(gap.axiom))
    for opening, causes in _CAUSES.items():
        if gap.construct.startswith(opening) and " as a su" not in gap.construct:
            return next((causes[use] for use in causes if use in uses), None) or gap.construct
    return gap.construct


def _uses(axiom: Axiom) -> Iterator[_Use]:
    pending: list[tuple[Expression, bool]] = []
    for statement in axiom.statements:
        match statement:
            case SubClass(sub, sup):
                pending += (sub, False), (sup, True)
            case DisjointClasses(classes):
                pending += ((each, False) for each in classes)
            case Member(_, of):
                pending.append((of, True))
    for expression, positive in pending:
        match expression:
            case And(operands) | Or(operands):
                pending += ((operand, positive) for operand in operands)
            case Some(_, inner) | All(_, inner) | AtLeast(_, _, inner):
                pending.append((inner, positive))
            case Not(inner) | AtMost(_, _, inner):
                pending.append((inner, not positive))
        match expression:
            case Or([] | [_]) | OneOf([_]):
                pass
            case _:
                yield type(expression), positive


def in_owl_dl(axioms: Sequence[Axiom], ontology: Sequence[Axiom]) -> list[bool]:
    """Which axioms of an ontology are OWL 2 DL, with its restrictions on roles, or are rules."""
    inclusions = [s for axiom in ontology for s in axiom.statements if isinstance(s, SubRole)]
    above, feeds = defaultdict(list), defaultdict(list)
    for inclusion in inclusions:
        if len(inclusion.chain) == 1:
            above[inclusion.chain[0].name].append(inclusion.sup.name)
        for name in _must_be_lower(inclusion):
            feeds[name].append(inclusion.sup.name)
    non_simple = reach((s.sup.name for s in inclusions if len(s.chain) > 1), above.__getitem__)

    def is_allowed(part: object) -> bool:
        match part:
            case Universal(statements=statements):
                return all(map(is_allowed, parts(statements)))
            case Opaque(construct):
                return construct == RULE
            case SubRole([_, _, *_], sup):
                return reach([sup.name], feeds.__getitem__).isdisjoint(_must_be_lower(part))
            case AtLeast(_, role) | AtMost(_, role) | HasSelf(role):
                return role.name not in non_simple
            case DisjointRoles(roles):
                return non_simple.isdisjoint(role.name for role in roles)
        return True

    return [all(map(is_allowed, parts(axiom.statements))) for axiom in axioms]


def _must_be_lower(inclusion: SubRole) -> list[int]:
    """The roles of a chain that a regular order puts below the role which the chain implies."""
    chain, sup = inclusion.chain, inclusion.sup
    if len(chain) > 1 and sup in (chain[0], chain[-1]):
        chain = () if chain == (sup, sup) else chain[1:] if chain[0] == sup else chain[:-1]
    return [role.name for role in chain]
