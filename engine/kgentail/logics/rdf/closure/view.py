"""Triples, read through their own class and property hierarchies.

These rules are never applied triple by triple. They are the definitions of the relations below,
whose pairs are listed only when a query asks for them::

    a sc b, b sc c   ->  a sc c          x type a, a sc b  ->  x type b
    p sp q, q sp r   ->  p sp r          x p y, p sp q     ->  x q y
    x p y, p dom c   ->  x type c        x p y, p rng c    ->  y type c

An extensional closure adds these, and the same for ``rng``::

    p sp q, q dom c  ->  p dom c         p dom c, c sc d   ->  p dom d
"""

import copy
from collections.abc import Iterable

import numpy as np

from kgentail.logics.rdf.closure.direct_types import DirectTypes, TypingRules
from kgentail.store.facts import Facts, Merged, stack, triples_of
from kgentail.store.relations.algebra import (
    Among,
    Composition,
    Pairs,
    Product,
    Relation,
    restrict,
    union,
)
from kgentail.store.relations.hierarchy import Hierarchy
from kgentail.store.triples import Triples
from kgentail.store.vocabulary import (
    DOMAIN,
    RANGE,
    RESERVED_PROPERTIES,
    RESOURCE,
    SUBCLASS,
    SUBPROPERTY,
    TYPE,
)
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids
from kgentail_kernel.caching import cached_property


class Closure(Facts):
    """The closure of ``data``, which may be large, and ``schema``, which the chase grows.

    With ``structural``, the hierarchies are reflexive and every term is a ``Resource``.
    """

    def __init__(
        self,
        data: Triples,
        schema: Triples,
        *,
        structural: bool,
        extensional: bool,
        known: Iterable[DirectTypes] = (),
    ) -> None:
        """``known`` holds work on the same data that may still serve."""
        self.data, self.schema = data, schema
        self.stored = Merged(data, schema)
        self._structural, self._extensional = structural, extensional
        self._relations: dict[int, Relation] = {}
        self.names = arrays.EMPTY
        self.subproperties = self._subproperty_hierarchy()
        self.edges = {SUBPROPERTY: self.subproperties.edges}
        """The stated pairs of each inclusion, of which all others are compositions."""
        for predicate in (SUBCLASS, DOMAIN, RANGE):
            self.edges[predicate] = self._stated(self.below(predicate))
        self.typing = {side: self._typing(side) for side in (DOMAIN, RANGE)}
        """For each predicate in use, the stated domains and ranges of it or above it."""
        self.data_types = DirectTypes.of(data, self._typing_rules(data), known)
        self._schema_types = self._typing_rules(schema).applied_to(schema)
        self.subclasses = Hierarchy(self.edges[SUBCLASS], self.direct_types.objects())

    def with_names(self, names: Ids) -> "Closure":
        """The closure in which these terms are resources too, with no rule applied anew."""
        wider = copy.copy(self)
        wider.names, wider._relations = names, {}
        for stale in ("nodes", "direct_types"):
            wider.__dict__.pop(stale, None)
        return wider

    @cached_property
    def nodes(self) -> Ids:
        """Every term."""
        return arrays.union([self.data.nodes, self.schema.nodes, self.names])

    @cached_property
    def predicates(self) -> Ids:
        return self.subproperties.objects(self._in_use)

    @cached_property
    def direct_types(self) -> Relation:
        """The types that do not come from a subclass."""
        if not self._structural:
            return union(self.data_types.pairs, self._schema_types)
        universal = arrays.union([_one(RESOURCE), self.typing[DOMAIN].objects(_one(TYPE))])
        return union(self.data_types.pairs, self._schema_types, Product(self.nodes, universal))

    def above(self, predicate: int) -> Ids:
        """A predicate and its superproperties."""
        return self.subproperties.objects(_one(predicate))

    def below(self, predicate: int) -> Ids:
        """A predicate and its subproperties."""
        return self.subproperties.subjects(_one(predicate))

    def instances(self, kind: int) -> Ids:
        """The instances of a class."""
        return self.relation(TYPE).subjects(_one(kind))

    def relation(self, predicate: int) -> Relation:
        if predicate not in self._relations:
            self._relations[predicate] = self._define(predicate)
        return self._relations[predicate]

    def scan(self, subjects: Among = None, predicates: Among = None, objects: Among = None) -> Ids:
        if predicates is not None and len(predicates) == 1:
            return super().scan(subjects, predicates, objects)
        stated, implied = self._sources(predicates)
        found = self.stored.scan(subjects, stated, objects)
        rows = stack([found, super().scan(subjects, implied, objects)])
        lifts = Pairs(*self.subproperties.pairs(arrays.distinct(rows[:, 1]), predicates))
        owners, lifted = lifts.successors(rows[:, 1])
        return arrays.distinct_rows(triples_of(rows[owners, 0], lifted, rows[owners, 2]))

    def semijoin(self, subjects: Among, predicates: Among, objects: Among) -> tuple[Ids, Ids, Ids]:
        stated, implied = self._sources(predicates)
        first = self.stored.semijoin(subjects, stated, objects)
        second = super().semijoin(subjects, implied, objects)
        left, used, right = (arrays.union(sets) for sets in zip(first, second, strict=True))
        return left, restrict(self.subproperties.objects(used), predicates), right

    def _sources(self, predicates: Among) -> tuple[Ids, Ids]:
        """The ordinary and the reserved predicates whose pairs reach the given ones."""
        below = arrays.intersection(self.subproperties.subjects(predicates), self._in_use)
        reserved = below <= max(RESERVED_PROPERTIES)
        return below[~reserved], below[reserved]

    def _define(self, predicate: int) -> Relation:
        if predicate == TYPE:
            return Composition(self.direct_types, self.subclasses)
        if predicate in (SUBCLASS, SUBPROPERTY):
            hierarchy = self.subclasses if predicate == SUBCLASS else self.subproperties
            return hierarchy if self._structural else Composition(hierarchy.edges, hierarchy)
        if predicate in (DOMAIN, RANGE):
            if not self._extensional:
                return self.edges[predicate]
            inherited = Composition(self.subproperties, self.edges[predicate])
            return Composition(inherited, self.subclasses)
        stated, implied = self._sources(_one(predicate))
        return union(self._stated(stated), *map(self.relation, implied.tolist()))

    @cached_property
    def _in_use(self) -> Ids:
        return arrays.union([self.stored.predicates, arrays.ids(RESERVED_PROPERTIES)])

    def _stated(self, predicates: Ids) -> Pairs:
        """The stored pairs of some predicates."""
        if len(predicates) == 1:
            parts = [store.relation(int(predicates[0])) for store in (self.data, self.schema)]
            if not all(parts):
                return max(parts, key=len)
        found = [store.columns(predicates=predicates) for store in (self.data, self.schema)]
        subjects, _, objects = map(np.concatenate, zip(*found, strict=True))
        return Pairs(subjects, objects)

    def _subproperty_hierarchy(self) -> Hierarchy:
        """A subproperty of ``sp`` states subproperties too, perhaps of ``sp`` again."""
        sources = _one(SUBPROPERTY)
        while True:
            hierarchy = Hierarchy(self._stated(sources), self._in_use)
            wider = hierarchy.subjects(_one(SUBPROPERTY))
            if len(wider) == len(sources):
                return hierarchy
            sources = wider

    def _typing(self, side: int) -> Pairs:
        predicates, classes = self.edges[side].pairs()
        if self._structural:
            telling = classes != RESOURCE
            predicates, classes = predicates[telling], classes[telling]
        inherited = Composition(self.subproperties, Pairs(predicates, classes, ordered=True))
        return Pairs(*inherited.pairs(self._in_use), ordered=True)

    def _typing_rules(self, store: Triples) -> TypingRules:
        domains, ranges = (
            Pairs(*self.typing[side].pairs(store.predicates)) for side in (DOMAIN, RANGE)
        )
        return TypingRules(arrays.intersection(self.below(TYPE), store.predicates), domains, ranges)


def _one(term: int) -> Ids:
    return np.array([term])
