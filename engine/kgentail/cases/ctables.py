"""Conditional tables (Imieliński and Lipski, JACM 31, 1984): facts that hold in some worlds."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kgentail.store.facts import NO_TRIPLES, Facts, Merged, Relations
from kgentail.store.relations.algebra import Among, Product, Relation, union
from kgentail.store.triples import Triples
from kgentail_encoders.problem import ALWAYS, Worlds
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids, Mask
from kgentail_kernel.caching import cached_property


@dataclass(frozen=True)
class Conditional:
    """Terms or triples, each there under its literal. One may repeat under several."""

    values: Ids
    conditions: Ids

    def __len__(self) -> int:
        return len(self.conditions)

    def where(self, keep: Mask | Ids) -> "Conditional":
        """Some of the entries."""
        return Conditional(self.values[keep], self.conditions[keep])

    def among(self, terms: Among) -> "Conditional":
        """The entries for these terms."""
        return self if terms is None else self.where(arrays.member(self.values, terms))

    def in_world(self, true_choices: Ids) -> Ids:
        """The values that are there when just this set of choices is true."""
        chosen = arrays.member(np.abs(self.conditions), true_choices)
        holds = (self.conditions == ALWAYS) | (chosen == (self.conditions > 0))
        present: Ids = self.values[holds]
        return present


@dataclass(frozen=True)
class Block:
    """Every subject with every object: "an empty class is below every class", unlisted."""

    subjects: Conditional
    predicate: int
    objects: Conditional


@dataclass(frozen=True, eq=False)
class Cases:
    """The facts of every world: the certain ones, ``rows`` under ``conditions``, and blocks."""

    certain: Facts
    worlds: Worlds
    rows: Ids
    conditions: Ids
    blocks: Sequence[Block] = ()

    @classmethod
    def without_choices(cls, facts: Facts) -> "Cases":
        """A single world."""
        return cls(facts, Worlds(), NO_TRIPLES, arrays.EMPTY)

    @cached_property
    def possible(self) -> Facts:
        """The facts of any world."""
        sides = [(block.subjects.values, block.objects.values) for block in self.blocks]
        return self._facts(self.rows, sides)

    def in_world(self, true_choices: set[int]) -> Facts:
        """The facts of one world."""
        chosen = arrays.ids(sorted(true_choices))
        sides = [(b.subjects.in_world(chosen), b.objects.in_world(chosen)) for b in self.blocks]
        return self._facts(Conditional(self.rows, self.conditions).in_world(chosen), sides)

    @cached_property
    def uncertain_predicates(self) -> set[int]:
        """The predicates whose pairs depend on the world."""
        return {*self.rows[:, 1].tolist(), *(block.predicate for block in self.blocks)}

    def scan(self, subjects: Among, predicates: Among, objects: Among) -> Conditional:
        """The conditional rows within the restrictions."""
        found = self._by_subject
        if subjects is not None:
            found = found.where(arrays.expand(*arrays.ranges(self._subjects, subjects))[1])
        for column, among in ((1, predicates), (2, objects)):
            if among is not None:
                found = found.where(arrays.member(found.values[:, column], among))
        return found

    @cached_property
    def _by_subject(self) -> Conditional:
        return Conditional(self.rows, self.conditions).where(arrays.sort_order(self.rows[:, 0]))

    @cached_property
    def _subjects(self) -> Ids:
        return np.ascontiguousarray(self._by_subject.values[:, 0])

    def _facts(self, rows: Ids, sides: Sequence[tuple[Ids, Ids]]) -> Facts:
        products: dict[int, Relation] = {}
        for block, (subjects, objects) in zip(self.blocks, sides, strict=True):
            product: Relation = Product(arrays.distinct(subjects), arrays.distinct(objects))
            if block.predicate in products:
                product = union(products[block.predicate], product)
            products[block.predicate] = product
        return Merged(self.certain, Triples(rows), Relations(products))
