"""A union with inequalities, for many rows at once.

One 2-QBF for each candidate row is too slow for large data. But the inequalities of a usual query
hold only two or three terms, which can be merged in just a few patterns, and each pattern is
tested on all rows together by joins. This is why the problem is in AC⁰ in the data.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations, count, product

import numpy as np

from kgentail.logics.owl.ql.model.prepared_query import PreparedQuery
from kgentail.matching import select
from kgentail.query import Atom, Branch, variables_of
from kgentail.store.facts import Merged, Relations
from kgentail.store.relations.algebra import Pairs, Relation
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids, Mask

EqualityType = list[list[int]]
"""A partition of the terms of the inequalities."""


class PartitionJoins:
    """Among the rows that match with all names distinct, those that match under any equalities."""

    def __init__(self, prepared: PreparedQuery) -> None:
        self._prepared, self._selected = prepared, list(prepared.selected)
        self._parts = [prepared.split(branch) for branch in prepared.query.branches]
        self._terms = sorted({end for _, pairs in self._parts for pair in pairs for end in pair})
        self._row = ~len(prepared.query.names)

    def is_cheaper(self, rows: int) -> bool:
        """Whether this takes fewer matches than there are rows to solve for."""
        if len(self._terms) > thresholds.PARTITION_JOIN_TERMS:
            return False
        blocks = [sum(len(block) > 1 for block in pattern) for pattern in self._patterns()]
        joined = [len(self._join_terms(atoms)) for atoms, _ in self._parts]
        return sum((1 + amount) ** terms for amount in blocks for terms in joined) < rows

    def certain(self, rows: Ids) -> Ids:
        """The rows that match under every consistent pattern."""
        for pattern in self._patterns():
            if blocks := [block for block in pattern if len(block) > 1]:
                tested = self._realise(pattern, rows)
                tested[tested] = ~self._match(blocks, rows[tested])
                rows = rows[~tested]
        return rows

    def _patterns(self) -> list[EqualityType]:
        patterns: list[EqualityType] = [[]]
        for term in self._terms:
            patterns = [
                [*pattern[:place], [*block, term], *pattern[place + 1 :]]
                for pattern in patterns
                for place, block in enumerate([*pattern, []])
            ]
        return patterns

    def _column(self, term: int, rows: Ids) -> Ids:
        values = rows[:, self._selected.index(term)] if term < 0 else np.full(len(rows), term)
        return self._prepared.model.quotient.representatives(values)

    def _realise(self, pattern: EqualityType, rows: Ids) -> Mask:
        """The rows whose values can be equal within the blocks and unequal across them."""
        block_of = {term: place for place, block in enumerate(pattern) for term in block}
        possible = np.ones(len(rows), np.bool_)
        for one, other in combinations(self._terms, 2):
            left, right = self._column(one, rows), self._column(other, rows)
            together = block_of[one] == block_of[other]
            possible &= (
                ~self._prepared.distinct.contains(left, right) if together else left != right
            )
        return possible

    def _match(self, blocks: EqualityType, rows: Ids) -> Mask:
        """The rows for which equating each block makes a branch match or disjoint roles overlap."""
        prepared, model = self._prepared, self._prepared.model
        numbers = prepared.free + np.arange(len(rows))
        predicates = count(prepared.free + len(rows))
        relations: dict[int, Relation] = {}

        def add(relation: Relation) -> int:
            relations[predicate := next(predicates)] = relation
            return predicate

        columns = {v: add(Pairs(numbers, rows[:, n])) for n, v in enumerate(self._selected)}
        holders = {}
        for block in blocks:
            members = np.concatenate([self._column(term, rows) for term in block])
            pairs = Pairs(np.tile(numbers, len(block)), members)
            holders[add(model.quotient.widened(pairs))] = block
        branches = [
            atoms
            for atoms, pairs in self._parts
            if not any(set(pair) <= set(block) for pair in pairs for block in blocks)
        ]
        alternatives = [
            joined for atoms in branches for joined in self._up_to_equality(atoms, holders)
        ]
        for roles, _ in model.tbox.disjoint_roles:
            filled = [add(model.pairs(role)) for role in roles if len(model.pairs(role))]
            a, b, c, d = (self._row - step for step in (1, 2, 3, 4))
            for (one, other), (left, right) in product(
                combinations(filled, 2), product(holders, repeat=2)
            ):
                ends = (
                    (self._row, holder, end)
                    for holder, end in ((left, a), (left, c), (right, b), (right, d))
                )
                alternatives.append(((a, one, b), (c, other, d), *ends))
        facts, pending = Merged(prepared.facts, Relations(relations)), numbers
        for atoms in alternatives:
            own = [(self._row, columns[v], v) for v in variables_of(atoms) if v in columns]
            found = select(facts, [*atoms, *own], [self._row], {self._row: pending})
            pending = arrays.difference(pending, arrays.distinct(found[:, 0]))
            if not len(pending):
                break
        return ~arrays.member(numbers, pending)

    def _join_terms(self, atoms: Branch) -> list[int]:
        """The terms of a branch for which it matters whether they fall in a block."""
        uses = Counter(term for atom in atoms for term in atom)
        places = self._prepared.object_places
        terms = dict.fromkeys(atom[place] for atom in atoms for place in places(atom))
        return [term for term in terms if term >= 0 or term in self._selected or uses[term] > 1]

    def _up_to_equality(
        self, atoms: Branch, holders: dict[int, list[int]]
    ) -> Iterator[Sequence[Atom]]:
        """The branch, for each way to put its terms in blocks. There any member will do."""
        terms = self._join_terms(atoms)
        home = {term: holder for holder, block in holders.items() for term in block}
        options = [
            [home[t]] if t in home else [None] if t in self._terms else [None, *holders]
            for t in terms
        ]
        for choice in product(*options):
            chosen = {term: holder for term, holder in zip(terms, choice, strict=True) if holder}
            fresh = count(self._row - 1, -1)
            result = [(self._row, holder, term) for term, holder in chosen.items()]
            for atom in atoms:
                parts = list(atom)
                for place in self._prepared.object_places(atom):
                    if atom[place] in chosen:
                        parts[place] = next(fresh)
                        result.append((self._row, chosen[atom[place]], parts[place]))
                result.append((parts[0], parts[1], parts[2]))
            yield result
