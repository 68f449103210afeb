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
    Datatype,
    HasSelf,
    Not,
    OneOf,
    Or,
    Role,
)
from kgentail.owl.ontology import Ontology
from kgentail.owl.rbox import RBox
from kgentail.owl.restricted import restricted
from kgentail.owl.signature import PartsByKind, class_occurrences, parts
from kgentail.store.vocabulary import TYPE
from kgentail_kernel.caching import cached_property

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


class Blame:
    """The words for the axioms of one ontology that are left out."""

    def __init__(self, ontology: Ontology) -> None:
        self._ontology = ontology

    def axiom(self, axiom: Axiom) -> str:
        """An axiom on one line. A rule is shown as ``:Parent(?x) -> :Person(?x)``."""
        graph = self._ontology.graph
        if self.is_rule(axiom):
            from kgentail.evidence.explanation import Wording
            from kgentail.evidence.render.manchester import sentences

            for sentence in sentences(Wording(graph), [axiom.triples]):
                if sentence.subject.text == "Rule":
                    return sentence.object.text
        return axiom.show(graph)

    def is_rule(self, axiom: Axiom) -> bool:
        """Whether an axiom is a rule, even one that cannot be read."""
        rule = TYPE, self._ontology.vocabulary["swrl:Imp"]
        return bool(axiom.triples) and axiom.triples[0][1:] == rule

    def construct(self, gap: Unsupported) -> str:
        """The construct to blame, and its cause if the axiom does not make that plain."""
        causes: Iterator[str] = iter(())
        if gap.construct is Construct.NON_SIMPLE_ROLE:
            causes = self._non_simple(gap.axiom)
        elif gap.construct in (Construct.FOREIGN_DATATYPE, Construct.FACET_OR_UNKNOWN_DATATYPE):
            datatypes = PartsByKind(gap.axiom.statements).of(Datatype)
            found = (restricted(each, self._ontology) for each in datatypes)
            causes = (each for each in found if isinstance(each, str))
        cause = next(causes, None)
        return f"{_construct_written(gap)}: {cause}" if cause else _construct_written(gap)

    @cached_property
    def _rbox(self) -> RBox:
        return RBox.of(self._ontology.parts)

    @cached_property
    def _chains(self) -> list[tuple[int, Axiom]]:
        """Each regular chain as the roles that it implies, with its axiom."""
        rbox = self._rbox
        return [
            (rbox.above[rbox.number(each.sup)], axiom)
            for axiom in self._ontology.axioms
            for outer in axiom.statements
            for each in (outer.statements if isinstance(outer, Universal) else [outer])
            if isinstance(each, SubRole) and len(each.chain) > 1 and each not in rbox.irregular
        ]

    def _non_simple(self, axiom: Axiom) -> Iterator[str]:
        graph = self._ontology.graph
        for role in (role for part in parts(axiom.statements) for role in _needing_simple(part)):
            both_ways = 0b11 << self._rbox.number(Role(role.name))
            for implied, chain in self._chains:
                if implied & both_ways:
                    yield f"{graph.show(role.name)} is made so by {chain.show(graph)}"


def _needing_simple(part: object) -> Sequence[Role]:
    match part:
        case AtLeast(_, role) | AtMost(_, role) | HasSelf(role):
            return [role]
        case DisjointRoles(roles):
            return roles
    return []


def _construct_written(gap: Unsupported) -> str:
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
        return all(rbox.is_simple(rbox.number(role)) for role in _needing_simple(part))

    return [all(map(is_allowed, parts(axiom.statements))) for axiom in axioms]
