"""The named part of the canonical model: the assertions, read through the hierarchies.

No rule of DL-Lite joins two facts, so nothing is iterated. A role is the union of the roles below
it, made when it is first asked for, and classes are never listed at all.
"""

from functools import cache

import numpy as np

from kgentail.logics.owl.ql.tbox import codes
from kgentail.logics.owl.ql.tbox.closure import TBox
from kgentail.owl.ontology import Ontology
from kgentail.store.facts import stack
from kgentail.store.relations.algebra import Composition, Pairs, Relation
from kgentail.store.relations.quotient import Quotient
from kgentail.store.triples import Triples
from kgentail.store.vocabulary import TYPE
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids
from kgentail_kernel.caching import cached_property

SOMEONE = "_:some individual"
"""A domain is never empty, so the axioms about ``owl:Thing`` bite even without data."""


class ABox:
    """Memberships and pairs of the input's objects, each under its representative."""

    def __init__(self, ontology: Ontology, tbox: TBox) -> None:
        self.ontology, self.tbox = ontology, tbox
        self.assertions = ontology.assertions
        if tbox.assertions:
            more = np.array(tbox.assertions, np.int64)
            self.assertions = Triples(stack([self.assertions.scan(), more]))
        literals = ontology.literals
        self.values = ontology.values.representatives(literals)
        """For each of the ontology's literals, one term for its value."""
        left, right = self.assertions.relation(ontology.vocabulary.same_as).pairs()
        self.quotient = Quotient(np.append(left, literals), np.append(right, self.values))
        someone = arrays.ids([ontology.graph.terms.intern(SOMEONE)])
        individuals = arrays.difference(ontology.individuals, ontology.blank_values)
        self.individuals = self.quotient.objects(individuals) if len(individuals) else someone
        self.pairs = cache(self._pairs)
        self.members = cache(self._members)
        self._typing = self._stated_concepts()
        for test in tbox.valued:
            found = self.pairs(test.role).subjects(self.in_datatype(test.datatype))
            members, concepts = self._typing.pairs()
            concepts = np.append(concepts, np.full(len(found), test.concept))
            self._typing = Pairs(np.append(members, found), concepts)
            self.members.cache_clear()

    @cached_property
    def objects(self) -> Ids:
        """The individuals and the values."""
        values = arrays.union([self.ontology.literals, self.ontology.blank_values])
        return arrays.union([self.individuals, self.quotient.objects(values)])

    @cached_property
    def inhabited(self) -> set[int]:
        """The concepts that have a named member."""
        stated = self._typing.objects()
        return {*stated.tolist(), *self.tbox.concepts.relation.objects(stated).tolist()}

    @cached_property
    def fixed(self) -> Ids:
        """The literals whose values are known."""
        return self.ontology.values.fixed(self.ontology.literals)

    @cached_property
    def types(self) -> Relation:
        """Each object with its class names."""
        return Composition(self._typing, self.tbox.classes_above)

    def stated(self, role: int) -> tuple[Ids, Ids]:
        """The asserted pairs of a role."""
        name, inverted = codes.role(role)
        left, right = map(self.quotient.representatives, self.assertions.relation(name).pairs())
        return (right, left) if inverted else (left, right)

    def _pairs(self, role: int) -> Pairs:
        """The entailed pairs of a role."""
        parts = [self.stated(below) for below in self.tbox.roles.below(role)]
        if role in self.tbox.loops:
            parts.append((self.individuals, self.individuals))
        return Pairs(*map(np.concatenate, zip(*parts, strict=True)))

    def _members(self, concept: int) -> Ids:
        """The entailed members of a concept."""
        order, own = self.tbox.concepts.relation, arrays.ids([concept])
        if not arrays.member(own, order.nodes)[0]:
            return self._typing.subjects(own)
        stated = arrays.intersection(self._typing.objects(), order.nodes)
        return self._typing.subjects(np.sort(order.index.pairs(stated, own)[0]))

    def _stated_concepts(self) -> Pairs:
        tbox = self.tbox
        members, classes = self.assertions.relation(TYPE).pairs()
        left = [self.quotient.representatives(members), self.individuals]
        right = [codes.of_class(classes), np.full(len(self.individuals), tbox.top)]
        mentioned = {member for group in tbox.disjoint_concepts for member in group.members}
        mentioned.update(tbox.concepts.relation.nodes.tolist())
        forwards = codes.of_property(self.assertions.predicates).tolist()
        for role in mentioned.intersection([*forwards, *map(codes.inverse, forwards)]):
            left.append(arrays.distinct(self.stated(role)[0]))
            right.append(np.full(len(left[-1]), role))
        return Pairs(np.concatenate(left), np.concatenate(right))

    def lacking(self, generator: int) -> Ids:
        """The objects that need an anonymous successor, having no named one."""
        members = self.members(generator)
        return arrays.difference(members, self.pairs(generator).subjects())

    def literals_of(self, objects: Ids) -> Ids:
        """The fixed literals that denote some objects."""
        return self.fixed[arrays.member(self.quotient.representatives(self.fixed), objects)]

    @cached_property
    def open_values(self) -> dict[tuple[int, ...], Ids]:
        """The objects that are in datatypes and have no known value, by those datatypes."""
        datatypes = list(self.tbox.datatypes)
        sets = [self.members(codes.of_class(datatype)) for datatype in datatypes]
        objects = arrays.union(sets)
        if len(objects):
            objects = arrays.difference(objects, self.quotient.objects(self.fixed))
        masks = np.zeros(len(objects), np.int64)
        for bit, members in enumerate(sets):
            masks |= arrays.member(objects, members).astype(np.int64) << bit
        return {
            tuple(each for bit, each in enumerate(datatypes) if mask >> bit & 1): objects[
                masks == mask
            ]
            for mask in arrays.distinct(masks).tolist()
        }

    def in_datatype(self, datatype: int) -> Ids:
        """The objects that are certainly in a known datatype."""
        values = self.ontology.values
        literals = self.ontology.literals
        if datatype != self.ontology.vocabulary["rdfs:Literal"]:
            literals = self.fixed[values.within(self.fixed, datatype)]
        else:
            reached = (self.pairs(role).objects() for role in self.tbox.value_roles)
            literals = arrays.union([literals, self.ontology.blank_values, *reached])
        implied = (
            found for known, found in self.open_values.items() if values.implies(known, datatype)
        )
        return arrays.union([self.quotient.objects(literals), *implied])
