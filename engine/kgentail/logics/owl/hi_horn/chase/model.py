"""The chase of a whole ontology, with equality carried into class and role positions.

Every name is an individual, ``owl:Thing`` and ``owl:Nothing`` too. When the chase finds two class
names or two role names equal, they become equivalent and it runs again. What only forbids things
(inequality, disjoint roles, the values of literals) is checked on the result.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

import numpy as np

from kgentail.logics.owl.hi_horn.chase import clashes
from kgentail.logics.owl.hi_horn.chase.bulk import groups
from kgentail.logics.owl.hi_horn.chase.individuals import Chase, Violation
from kgentail.logics.owl.hi_horn.chase.values import DataValues
from kgentail.logics.owl.hi_horn.tbox.normalisation import Normaliser
from kgentail.logics.owl.syntax.axioms import Axiom, Statement, SubClass, SubRole, Unsupported
from kgentail.logics.owl.syntax.expressions import Named, Role
from kgentail.logics.owl.syntax.ontology import Ontology
from kgentail.logics.owl.syntax.vocabulary import NOT_ROLES
from kgentail.runtime import phase
from kgentail.store.terms.dictionary import IRI, LITERAL
from kgentail.store.vocabulary import TYPE
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids


class UniversalModel:
    """The individuals of the universal model, or the ``clash`` if there is no model."""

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
        self.clash = self._reason()

    def _reason(self) -> str | None:
        equivalences = Axiom(())
        while True:
            with phase("normalise"):
                axioms = [*self.ontology.axioms, equivalences]
                self.normaliser = Normaliser(self.ontology, axioms, self.values)
            with phase("chase"):
                self.chase = self._start()
                try:
                    self.chase.run()
                except Violation as found:
                    return clashes.violation(self, found.individual, found.label)
                if clash := clashes.among_individuals(self):
                    return clash
                known, equivalences = equivalences, Axiom(tuple(self._equivalences()))
                if known == equivalences:
                    return None

    def _start(self) -> Chase:
        rules, assertions = self.normaliser.rules, self.ontology.assertions
        chase = Chase(rules, len(self.ontology.graph.terms))
        chase.give(self.things, rules.above[rules.thing])
        members, classes = assertions.relation(TYPE).pairs()
        for name, positions in groups(classes):
            chase.give(members[positions], rules.above[~name])
        by_concept = defaultdict(list)
        for individual, concept in rules.members:
            by_concept[concept].append(individual)
        for concept, individuals in by_concept.items():
            chase.give(arrays.ids(individuals), rules.above[concept])
        for literals, concept in self.values.members(rules):
            chase.give(literals, rules.above[concept])
        for name in arrays.intersection(assertions.predicates, self.ontology.roles).tolist():
            sources, targets = assertions.relation(name).pairs()
            chase.relate(sources, rules.roles.above[rules.roles.number(Role(name))], targets)
        chase.equate(*assertions.relation(self.ontology.vocabulary.same_as).pairs())
        chase.equate(*self.values.synonyms)
        return chase

    def _equivalences(self) -> Iterator[Statement]:
        """A cycle of inclusions through each group of equal classes, and of equal roles."""
        for group in self.equal_groups(self.equals(self.classes)):
            yield from (SubClass(Named(a), Named(b)) for a, b in pairwise([*group, group[0]]))
        for group in self.equal_groups(self.ontology.roles):
            yield from (SubRole((Role(a),), Role(b)) for a, b in pairwise([*group, group[0]]))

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
        return (names[positions].tolist() for _, positions in groups(parts))

    def all_different(self) -> Iterator[tuple[Ids, str]]:
        """The sets of names of which no two may be equal, each with the reason."""
        for axiom, names in self.normaliser.different:
            yield np.array(names), f"violate {axiom.show(self.ontology.graph)}"
        yield self.values.distinct, "are different values"
        if self.unique_names:
            yield self.iris, "names are unique"

    @cached_property
    def iris(self) -> Ids:
        """The names that are neither blank nodes nor literals."""
        return self.things.compress(self.ontology.graph.terms.kinds(self.things) == IRI)

    @cached_property
    def roots(self) -> Ids:
        """The set of individuals, named or invented."""
        invented = arrays.ids(context.roots[0] for context in self.chase.contexts.rooted)
        return arrays.distinct(self.find(np.concatenate([self.names, invented])))

    @cached_property
    def unsupported(self) -> list[Unsupported]:
        """The axioms that are left out, and those whose meaning escapes the chase."""
        if self.clash:
            return self.normaliser.unsupported
        by_cases = self.chase.rules.datatypes and self.values.by_cases(self.chase, self.roots)
        return [*self.normaliser.unsupported, *self._merged_vocabulary(), *(by_cases or ())]

    def _merged_vocabulary(self) -> Iterator[Unsupported]:
        """What is equal to ``rdf:type``, say, would have to take on its meaning."""
        vocabulary = self.ontology.vocabulary
        special = vocabulary.group(f"{NOT_ROLES} rdfs:Resource")
        built_in = arrays.ids(sorted(special | self.chase.rules.datatypes.keys()))
        for first, second, *_ in self.equal_groups(
            self.equals(arrays.intersection(built_in, self.things))
        ):
            equality = Axiom((), ((second, vocabulary.same_as, first),))
            yield Unsupported(equality, "an equality with a name of OWL's own")
