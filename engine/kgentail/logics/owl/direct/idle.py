"""Axioms outside OWL 2 DL on which nothing can depend."""

from collections.abc import Sequence

from kgentail.owl.axioms import Opaque, Unsupported
from kgentail.owl.ontology import Ontology
from kgentail.owl.vocabulary import NOT_ROLES
from kgentail.store.vocabulary import SUBPROPERTY


def without_idle_axioms(gaps: Sequence[Unsupported], ontology: Ontology) -> list[Unsupported]:
    """The gaps, less those that put a property which nothing uses below one of OWL's own."""
    built_in = ontology.vocabulary.group(NOT_ROLES)

    def subproperty(gap: Unsupported) -> int | None:
        match gap.axiom.statements, gap.axiom.triples:
            case [Opaque()], [(lower, predicate, upper)]:
                fits = predicate == SUBPROPERTY and upper in built_in and lower not in built_in
                return lower if fits else None
        return None

    if not (idle := {each for each in map(subproperty, gaps) if each is not None}):
        return list(gaps)
    idle -= ontology.parts.names()["role"]
    idle -= {*ontology.assertions.predicates.tolist(), *ontology.annotations.predicates.tolist()}
    return [gap for gap in gaps if subproperty(gap) not in idle]
