"""What follows from the axioms alone: the two hierarchies, and what must be empty.

Without conjunction on the left, subsumption is reachability, but for concepts that are empty.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import combinations

import numpy as np

from kgentail.logics.owl.ql.tbox import codes
from kgentail.logics.owl.ql.tbox.normalisation import DisjointGroup, NormalForm
from kgentail.owl.axioms import Axiom
from kgentail.owl.ontology import Ontology
from kgentail.query import Atom
from kgentail.store.relations.algebra import Composition, Pairs, Product, Relation, union
from kgentail.store.relations.hierarchy import Hierarchy
from kgentail.store.vocabulary import TYPE
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids
from kgentail_kernel.caching import cached_property
from kgentail_kernel.graphs import adjacency, reach


class Order:
    """A hierarchy of codes, with the sets above and below each kept once found."""

    def __init__(self, edges: Sequence[tuple[int, int]], nodes: Ids) -> None:
        lower, upper = (arrays.ids(edge[end] for edge in edges) for end in (0, 1))
        self.relation = relation = Hierarchy(Pairs(lower, upper), nodes)
        # Thousands of small searches are quicker on the adjacency lists than on arrays.
        self.above = cache(lambda code: reach([code], lambda own: relation.parents.get(own, ())))
        self.below = cache(lambda code: reach([code], lambda own: relation.children.get(own, ())))

    def below_two(self, groups: Sequence[DisjointGroup]) -> dict[int, Axiom | str]:
        """The codes that lie below two members of a group, each with that group's axiom."""
        numbers = np.arange(len(groups)).repeat(arrays.ids(len(group.members) for group in groups))
        found, blamed = self.relation.index.below_two(numbers, _members(groups))
        axioms = (groups[number].axiom for number in blamed.tolist())
        return dict(zip(found.tolist(), axioms, strict=True))


def _members(groups: Sequence[DisjointGroup]) -> Ids:
    return arrays.ids(member for group in groups for member in group.members)


class TBox(NormalForm):
    """The normal form, and its consequences."""

    def __init__(self, ontology: Ontology) -> None:
        super().__init__(ontology)
        self._values = ontology.values
        self.classes, self._roles = ontology.all_classes, ontology.roles
        for one, other in combinations(self.datatypes, 2):
            if not self._values.size((one, other)):
                both = codes.of_class(one), codes.of_class(other)
                self.disjoint_concepts.append(DisjointGroup(both, self.datatypes[other]))
        roles = np.append(codes.of_property(ontology.roles), _members(self.disjoint_roles))
        self.roles = Order(self.role_inclusions, arrays.distinct(roles))
        ends = arrays.ids(end for each in self.generators for end in (each, codes.inverse(each)))
        named = codes.of_class(self.classes), _members(self.disjoint_concepts), ends
        concepts = arrays.distinct(np.concatenate(named))
        self.concepts = Order(self.inclusions, concepts)
        if self.valued:
            self.inclusions += [
                (role, test.concept)
                for test in self.valued
                for role in self.roles.below(test.role)
                if self._values.implies(self.value_types(role), test.datatype)
            ]
            self.concepts = Order(self.inclusions, concepts)
        self.loops = {above for role in self.reflexive for above in self.roles.above(role)}
        """The roles that relate every individual to itself."""
        self.value_roles = {
            codes.of_property(name)
            for name in ontology.sorts.data_roles
            if ontology.sorts.has_only_values(name)
        }
        """The roles that lead only to data values."""
        self._mixed_roles = set(map(codes.of_property, ontology.sorts.mixed_roles))
        self.yields_value = cache(self._yields_value)
        self.children = cache(self._children)
        self._along = cache(self._generators_along)

    def value_types(self, role: int) -> list[int]:
        """The datatypes that every successor along a role is in."""
        below, successor = self.concepts.below, codes.inverse(role)
        return [each for each in self.datatypes if successor in below(codes.of_class(each))]

    def _yields_value(self, generator: int) -> bool:
        """Whether the anonymous object that a generator demands is a data value."""
        return bool(self.value_types(generator) or self.value_roles & self.roles.above(generator))

    def _first_concepts(self, generator: int) -> list[int]:
        """The concepts of that object from which all its others follow."""
        reached = codes.inverse(generator)
        may_be_value = generator in self._mixed_roles or self.yields_value(generator)
        return [reached] if may_be_value else [reached, self.top]

    def successor_is_in(self, generator: int, name: int) -> bool:
        """Whether that object is in a class or a datatype."""
        if self._values.knows(name):
            any_value = [self._vocabulary["rdfs:Literal"]] if self.yields_value(generator) else []
            return self._values.implies(self.value_types(generator) + any_value, name)
        below = self.concepts.below(codes.of_class(name))
        return not below.isdisjoint(self._first_concepts(generator))

    def loops_of(self, generator: int) -> set[int]:
        """The roles that relate that object to itself."""
        is_individual = self.successor_is_in(generator, self._vocabulary.thing)
        return self.loops if is_individual else set()

    def _generators_along(self, roles: frozenset[int]) -> Pairs:
        """(concept, generator) for what anonymous objects demand along all of some roles."""
        fitting = arrays.ids(sorted(self.generators.intersection(*map(self.roles.below, roles))))
        firsts = arrays.ids(sorted({self.top, *map(codes.inverse, self.generators)}))
        return Pairs(*self.concepts.relation.index.pairs(firsts, fitting))

    def _children(self, generator: int, roles: frozenset[int]) -> list[int]:
        """The successors along some roles that this object demands, unless its parent serves."""
        firsts = arrays.ids(sorted(self._first_concepts(generator)))
        served = self.roles.above(codes.inverse(generator))
        return [each for each in self._along(roles).objects(firsts).tolist() if each not in served]

    def demanded(self, generators: Iterable[int]) -> set[int]:
        """Some generators, and those that their objects demand at any depth."""

        def step(code: int) -> list[int]:
            inside = self._first_concepts(code) if code in self.generators else []
            return inside + self.concepts.relation.parents.get(code, [])

        return self.generators & reach(generators, step)

    @cached_property
    def empty(self) -> dict[int, Axiom | str]:
        """The concepts that can have no member, each with the disjointness to blame."""
        found = self.roles.below_two(self.disjoint_roles)
        found |= self.concepts.below_two(self.disjoint_concepts)
        everywhere = self.concepts.above(self.top)
        for group in self.disjoint_concepts:
            if not everywhere.isdisjoint(group.members):
                others = list(group.members)
                others.remove(next(member for member in others if member in everywhere))
                found |= dict.fromkeys(others, group.axiom)
        queue = list(found)
        for code in queue:
            mirror = [] if codes.is_class(code) else [codes.inverse(code)]
            for other in (*self.concepts.relation.children.get(code, ()), *mirror):
                if other not in found:
                    found[other] = found[code]
                    queue.append(other)
        return found

    def forbids(self, assertions: Iterable[Atom]) -> bool:
        """Whether assertions put one object, or one pair, below two members of a disjoint group."""
        concepts: defaultdict[int, set[int]] = defaultdict(set)
        roles: defaultdict[tuple[int, int], set[int]] = defaultdict(set)
        for subject, predicate, value in assertions:
            if predicate == TYPE:
                if value in self.classes:
                    concepts[subject] |= self.concepts.above(codes.of_class(value))
            elif predicate in self._roles:
                code = codes.of_property(predicate)
                for start, role, end in (
                    (subject, code, value),
                    (value, codes.inverse(code), subject),
                ):
                    concepts[start] |= self.concepts.above(role)
                    roles[start, end] |= self.roles.above(role)
        return any(
            not self.empty.keys().isdisjoint(held)
            or len(groups := [g for code in held for g in of.get(code, ())]) > len({*groups})
            for found, of in zip((concepts.values(), roles.values()), self._groups, strict=True)
            for held in found
        )

    @cached_property
    def _groups(self) -> list[dict[int, list[int]]]:
        """The numbers of the disjoint groups that each concept is in, and each role."""
        return [
            adjacency((member, n) for n, group in enumerate(groups) for member in group.members)
            for groups in (self.disjoint_concepts, self.disjoint_roles)
        ]

    @cached_property
    def classes_above(self) -> Relation:
        """Each concept with the class names that it is stated or inherits to be in."""
        names = Pairs(codes.of_class(self.classes), self.classes, ordered=True)
        return Composition(self.concepts.relation, names)

    @cached_property
    def subclasses(self) -> Relation:
        """The entailed inclusions between class names."""
        names = arrays.difference(self.classes, self._ontology.datatypes)
        own = codes.of_class(names)
        return union(
            Composition(Pairs(names, own, ordered=True), self.classes_above),
            Product(names, self.classes_above.objects(arrays.ids([self.top]))),
            Product(names[self._are_empty(own)], names),
        )

    @cached_property
    def subproperties(self) -> Relation:
        """The entailed inclusions between role names."""
        names = self._ontology.roles
        own = codes.of_property(names)
        above = Composition(self.roles.relation, Pairs(own, names, ordered=True))
        return union(
            Composition(Pairs(names, own, ordered=True), above),
            Product(names[self._are_empty(own)], names),
        )

    def _are_empty(self, concepts: Ids) -> arrays.Mask:
        return arrays.member(concepts, arrays.ids(sorted(self.empty)))
