"""Triples held in arrays, sorted by predicate, subject and object."""

import numpy as np

from kgentail.store.facts import NO_TRIPLES, Facts, triples_of
from kgentail.store.relations.algebra import NOTHING, Among, Pairs
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids, Mask
from kgentail_kernel.caching import cached_property


class Triples(Facts):
    """An immutable set of triples."""

    def __init__(self, rows: Ids = NO_TRIPLES) -> None:
        """``rows`` is a matrix of (subject, predicate, object), in any order, repeats allowed."""
        self._subjects, self._predicates, self._objects = _sorted_columns(rows)
        self._relations: dict[int, Pairs] = {}

    def __len__(self) -> int:
        return len(self._subjects)

    @cached_property
    def predicates(self) -> Ids:
        return self._predicates[arrays.run_starts(self._predicates)]

    @cached_property
    def nodes(self) -> Ids:
        """The set of terms in any position."""
        columns = (self._subjects, self.predicates, self._objects)
        return arrays.union(arrays.distinct(column) for column in columns)

    def changed(self, add: Ids, remove: Ids) -> tuple["Triples", Ids, Ids]:
        """The set without some rows and then with others, and the rows that came and went.

        Nothing is sorted again.
        """
        add, remove = (Triples(rows).scan() for rows in (add, remove))
        remove = remove[~arrays.member_rows(remove, add)]
        (new, present), (old, found) = self._places(add), self._places(remove)
        add, new, remove, old = add[~present], new[~present], remove[found], old[found]
        new -= old.searchsorted(new)
        result = Triples()
        columns = (self._subjects, self._predicates, self._objects)
        result._subjects, result._predicates, result._objects = (
            np.insert(np.delete(column, old) if len(old) else column, new, values)
            for column, values in zip(columns, add.T, strict=True)
        )
        return result, add, remove

    def _places(self, rows: Ids) -> tuple[Ids, Mask]:
        """Where each row is or would go in the sorted columns, and whether it is there."""
        low, high = arrays.ranges(self._predicates, rows[:, 1])
        keys = arrays.pack(rows[:, 0], rows[:, 2])
        stops = high.copy()

        def key_at(places: Ids) -> Ids:
            return arrays.pack(self._subjects[places], self._objects[places])

        # One binary search for all the rows at once, each within its own predicate.
        while len(unsettled := np.flatnonzero(low < high)):
            middle = (low[unsettled] + high[unsettled]) >> 1
            before = key_at(middle) < keys[unsettled]
            low[unsettled[before]] = middle[before] + 1
            high[unsettled[~before]] = middle[~before]
        present = low < stops
        present[present] = key_at(low[present]) == keys[present]
        return low, present

    def relation(self, predicate: int) -> Pairs:
        if predicate not in self._relations:
            start, stop = self._predicates.searchsorted((predicate, predicate + 1))
            if start == stop:
                return NOTHING
            self._relations[predicate] = Pairs(
                self._subjects[start:stop], self._objects[start:stop], ordered=True
            )
        return self._relations[predicate]

    def columns(
        self, subjects: Among = None, predicates: Among = None, objects: Among = None
    ) -> tuple[Ids, Ids, Ids]:
        """What ``scan`` returns, as three columns."""
        left, middle, right = self._subjects, self._predicates, self._objects
        if predicates is not None:
            _, rows = arrays.expand(*arrays.ranges(middle, predicates))
            left, middle, right = left[rows], middle[rows], right[rows]
        if subjects is not None:
            keep = arrays.member(left, subjects)
            left, middle, right = left[keep], middle[keep], right[keep]
        if objects is not None:
            keep = arrays.member(right, objects)
            left, middle, right = left[keep], middle[keep], right[keep]
        return left, middle, right

    def scan(self, subjects: Among = None, predicates: Among = None, objects: Among = None) -> Ids:
        return triples_of(*self.columns(subjects, predicates, objects))

    def semijoin(self, subjects: Among, predicates: Among, objects: Among) -> tuple[Ids, Ids, Ids]:
        left, middle, right = map(arrays.distinct, self.columns(subjects, predicates, objects))
        return left, middle, right


def _sorted_columns(rows: Ids) -> tuple[Ids, Ids, Ids]:
    subjects, predicates, objects = rows.T
    if not len(rows):
        return subjects, predicates, objects
    used = arrays.distinct(predicates)
    bits = int(rows.max()).bit_length()
    if 2 * bits + len(used).bit_length() > 63:
        predicates, subjects, objects = arrays.distinct_rows(rows[:, [1, 0, 2]]).T.copy()
        return subjects, predicates, objects
    # With the predicate renumbered a whole triple fits one key, and one plain sort does it all.
    keys = used.searchsorted(predicates)
    for column in (subjects, objects):
        keys <<= bits
        keys |= column
    keys = arrays.distinct(keys)
    low = (1 << bits) - 1
    return (keys >> bits) & low, used[keys >> 2 * bits], keys & low
