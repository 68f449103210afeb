"""The names of an ontology, and which of them a chase has found equal."""

from collections.abc import Iterator

import numpy as np

from kgentail.logics.owl.horn.chase.individuals import Chase
from kgentail.logics.owl.horn.chase.values import DataValues
from kgentail.logics.owl.horn.tbox.normalisation import HornTBox
from kgentail.owl.assumed import given_names
from kgentail.owl.ontology import Ontology
from kgentail.owl.vocabulary import NOT_ROLES
from kgentail.store.terms.dictionary import IRI, LITERAL
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids
from kgentail_kernel.caching import cached_property


class NamedObjects:
    """Every name is an individual. A subclass supplies the ``tbox`` and runs the ``chase``."""

    tbox: HornTBox
    chase: Chase

    def __init__(self, ontology: Ontology, unique_names: bool) -> None:
        self.ontology = ontology
        self.unique_names = unique_names
        self.values = DataValues(ontology)
        vocabulary, notes = ontology.vocabulary, ontology.annotations
        self.annotation_roles = arrays.difference(notes.predicates, vocabulary.among(NOT_ROLES))
        subjects, _, objects = notes.columns(None, self.annotation_roles, None)
        noted = arrays.distinct(np.concatenate([subjects, self.annotation_roles, objects]))
        is_literal = ontology.graph.terms.kinds(noted) == LITERAL
        self.classes = ontology.all_classes
        self.things = arrays.union(
            [self.classes, ontology.roles, ontology.individuals, noted[~is_literal]]
        )
        self.names = arrays.union(
            [self.things, ontology.literals, self.values.distinct, noted[is_literal]]
        )
        """Every term that denotes an object."""

    def find(self, terms: Ids) -> Ids:
        """The individual that stands for each term and its equals."""
        return self.chase.partition.find(terms)

    def equals(self, names: Ids) -> Ids:
        """The set of the names that are equal to one of some names; a new one is equal to none."""
        if not self.chase.partition.merged:
            return names
        parts = arrays.distinct(self.find(arrays.intersection(names, self.things)))
        return arrays.union([names, self.things[arrays.member(self.find(self.things), parts)]])

    def equal_groups(self, names: Ids) -> Iterator[list[int]]:
        """The groups of two or more equal names among some."""
        parts = self.find(names)
        ordered = np.sort(parts)
        shared = arrays.member(parts, arrays.distinct(ordered[~arrays.run_starts(ordered)]))
        names, parts = names[shared], parts[shared]
        return (names[positions].tolist() for _, positions in arrays.groups(parts))

    def all_different(self) -> Iterator[tuple[Ids, str]]:
        """The sets of names of which no two may be equal, each with the reason."""
        for axiom, names in self.tbox.different:
            yield np.array(names), f"violate {axiom.show(self.ontology.graph)}"
        yield self.values.distinct, "are different values"
        if self.unique_names:
            yield given_names(self.ontology.graph.terms, self.iris), "names are unique"

    @cached_property
    def iris(self) -> Ids:
        """The names that are neither blank nodes nor literals."""
        return self.things.compress(self.ontology.graph.terms.kinds(self.things) == IRI)

    @cached_property
    def roots(self) -> Ids:
        """The set of individuals, named or invented."""
        invented = arrays.ids(context.roots[0] for context in self.chase.contexts.rooted)
        return arrays.distinct(self.find(np.concatenate([self.names, invented])))
