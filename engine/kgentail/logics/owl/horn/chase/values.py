"""Data values. A literal is an object outside ``owl:Thing``, and a datatype is a concept.

Datatypes are not Horn: a boolean is true or false, and an integer is negative or not. The chase
gives an unnamed value only the datatypes that are forced on it. That is a model if enough values
have just those, among the datatypes that axioms read, for each unnamed value to be a new one. An
unknown integer is thus harmless, but an unknown boolean needs cases, and its axiom is reported.
"""

import math
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import combinations, permutations

from kgentail import datatypes
from kgentail.logics.owl.horn.chase.contexts import Context, reaching
from kgentail.logics.owl.horn.chase.individuals import Chase
from kgentail.logics.owl.horn.tbox.concepts import Concepts
from kgentail.logics.owl.horn.tbox.rules import Rules
from kgentail.owl.axioms import Axiom, Member, Unsupported
from kgentail.owl.constructs import Construct
from kgentail.owl.expressions import (
    AtLeast,
    AtMost,
    Datatype,
    Role,
)
from kgentail.owl.ontology import Ontology
from kgentail.owl.signature import parts
from kgentail.store.vocabulary import TYPE
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids
from kgentail_kernel.bitsets import mask_of


class DataValues:
    """The literals of an ontology."""

    def __init__(self, ontology: Ontology) -> None:
        self._ontology = ontology
        self.literals = ontology.values
        values = self.literals.representatives(ontology.literals)
        self.fixed = self.literals.fixed(ontology.literals)
        self.representatives = ontology.literals, values
        """The literals, and for each the one that stands for its value."""
        self.distinct = arrays.distinct(values[arrays.member(ontology.literals, self.fixed)])
        """One literal for each value."""
        classes = ontology.assertions.relation(TYPE).objects().tolist()
        self.stated = set(filter(ontology.vocabulary.is_datatype, classes))
        """The datatypes in class assertions."""

    def add_rules(self, rules: Rules, concepts: Concepts) -> None:
        """Say how the datatypes in the rules overlap."""
        for name in self.stated:
            concepts.datatype(Datatype(name))
        known, show = rules.datatypes, self._ontology.graph.show
        for inner, outer in permutations(known, 2):
            if self.literals.implies([inner], outer):
                rules.parents[known[inner]].append(known[outer])
        for pair in combinations(known, 2):
            implied = rules.parents[concepts.conjunction(known[pair[0]], known[pair[1]])]
            if self.literals.size(pair):
                implied += (known[name] for name in known if self.literals.implies(pair, name))
            else:
                implied.append(rules.new_concept())
                rules.violations[implied[-1]] = "is in both {} and {}".format(*map(show, pair))
        if (literal := known.get(self._ontology.vocabulary["rdfs:Literal"])) is not None:
            for name in filter(self._ontology.sorts.has_only_values, rules.roles.names):
                every_value = concepts.universal(rules.roles.number(Role(name)), literal)
                rules.parents[rules.anything].append(every_value)

    def members(self, rules: Rules) -> Iterator[tuple[Ids, int]]:
        """For each datatype that a rule reads, its literals and its concept."""
        for name in rules.read_datatypes:
            if name == self._ontology.vocabulary["rdfs:Literal"]:
                yield self._ontology.literals, rules.datatypes[name]
            else:
                yield self.fixed[self.literals.within(self.fixed, name)], rules.datatypes[name]

    def by_cases(self, chase: Chase, roots: Ids) -> Iterator[Unsupported]:
        """The axioms to blame for the values that no literal fixes and that are not harmless."""
        rules, text = chase.rules, self._ontology.graph.terms.text
        unfixed = arrays.difference(roots, arrays.distinct(chase.partition.find(self.fixed)))
        contexts = {chase.contexts[n] for n in arrays.distinct(chase.context_of[unfixed]).tolist()}
        links = (link for context in chase.contexts for link in context.links)
        contexts.update(link.child for link in links if not link.child.roots)
        typed = mask_of(rules.datatypes.values())
        valued = {context for context in contexts if context.label & typed}
        needed = len(roots) * (1 + self._most_below(valued)) + thresholds.HORN_SPARE_VALUES
        iris = {name: text(name)[1:-1] for name in rules.datatypes}
        regions = datatypes.regions(iris.values())
        culprits: set[int] = set()
        for label in {context.label & typed for context in valued}:
            names = {name for name, concept in rules.datatypes.items() if label >> concept & 1}
            inside = {iris[name] for name in names}
            outside = {iris[name] for name in rules.read_datatypes - names}
            room = (size for part, size in regions.items() if inside <= part and not outside & part)
            if sum(room) < needed:
                culprits |= names
        if culprits:
            for axiom in self._mentioning(culprits):
                yield Unsupported(axiom, Construct.VALUE_BY_CASES)

    def _most_below(self, valued: set[Context]) -> float:
        """A bound on the members of these contexts in the tree of one individual."""
        counts = (part.count + 1 for part in self._ontology.parts.of(AtLeast, AtMost))
        most, near = max(counts, default=1), reaching(valued)
        links = {each: [link for link in each.links if link.child in near] for each in near}
        order = TopologicalSorter({each: [link.child for link in links[each]] for each in near})
        sizes: dict[Context, int] = {}
        try:
            for each in order.static_order():
                below = (
                    sizes[link.child] * (most if link.at_least_two else 1) for link in links[each]
                )
                sizes[each] = (each in valued) + sum(below)
        except CycleError:
            return math.inf
        return max(sizes.values(), default=0)

    def _mentioning(self, names: set[int]) -> Iterator[Axiom]:
        for axiom in self._ontology.axioms:
            if any(isinstance(p, Datatype) and p.name in names for p in parts(axiom.statements)):
                yield axiom
        stated = self._ontology.assertions.relation(TYPE).pairs(None, arrays.ids(sorted(names)))
        for member, name in zip(*(column.tolist() for column in stated), strict=True):
            yield Axiom((Member(member, Datatype(name)),), ((member, TYPE, name),))
