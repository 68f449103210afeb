"""Binary relations, stored or computed on demand.

The matcher reads facts only through ``Relation``. A logic can therefore describe a relation of
quadratic size as a formula over small ones, and only the pairs that a query needs get listed.
"""

from abc import ABC, abstractmethod

import numpy as np

from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import EMPTY, Ids, Mask
from kgentail_kernel.caching import cached_property
from kgentail_kernel.interrupts import announce

Among = Ids | None
"""A set of terms (sorted, without repeats) that restricts a position; None restricts nothing."""


def restrict(values: Ids, among: Among) -> Ids:
    """The members of a set that a restriction allows."""
    return values if among is None else arrays.intersection(values, among)


class Relation(ABC):
    """A set of (subject, object) pairs."""

    @abstractmethod
    def pairs(self, subjects: Among = None, objects: Among = None) -> tuple[Ids, Ids]:
        """Scan: the pairs within the restrictions, each once, as two columns."""

    @abstractmethod
    def subjects(self, objects: Among = None) -> Ids:
        """Semijoin: the set of subjects that have one of these objects."""

    @abstractmethod
    def objects(self, subjects: Among = None) -> Ids:
        """Semijoin: the set of objects that have one of these subjects."""

    @abstractmethod
    def contains(self, subjects: Ids, objects: Ids) -> Mask:
        """Which of the pairs, given as two columns, are in the relation."""

    @property
    def stored(self) -> bool:
        """Whether the pairs are held one by one, so that listing them is cheap."""
        return False


class Pairs(Relation):
    """Pairs held in arrays, sorted by subject and, once needed, by object."""

    def __init__(self, subjects: Ids = EMPTY, objects: Ids = EMPTY, *, ordered: bool = False):
        """``ordered`` promises that the pairs are sorted and distinct already."""
        if not ordered:
            subjects, objects = arrays.distinct_pairs(subjects, objects)
        self._subjects, self._objects = subjects, objects

    def __len__(self) -> int:
        return len(self._subjects)

    @property
    def stored(self) -> bool:
        return True

    @cached_property
    def inverse(self) -> "Pairs":
        """The same pairs, turned round."""
        return Pairs(self._objects, self._subjects)

    @cached_property
    def _keys(self) -> Ids:
        return arrays.pack(self._subjects, self._objects)

    @cached_property
    def _all_subjects(self) -> Ids:
        return self._subjects[arrays.run_starts(self._subjects)]

    @cached_property
    def _all_objects(self) -> Ids:
        return arrays.distinct(self._objects)

    def _seeks(self, among: Ids) -> bool:
        """Whether looking these terms up beats one pass over all pairs."""
        return len(self) > thresholds.INDEXED_PAIRS and thresholds.SCANNED_PAIRS_PER_LOOKUP * len(
            among
        ) < len(self)

    def degree(self, subjects: Ids) -> int:
        """How many pairs ``successors`` would give."""
        starts, stops = arrays.ranges(self._subjects, subjects)
        return int((stops - starts).sum())

    def successors(self, subjects: Ids) -> tuple[Ids, Ids]:
        """Join: (i, object) for each pair of ``subjects[i]``, which may be in any order."""
        owners, positions = arrays.expand(*arrays.ranges(self._subjects, subjects))
        return owners, self._objects[positions]

    def grid(self, subjects: Among, objects: Among) -> Mask | None:
        """For few subjects and few objects, which are pairs. That takes the fewest steps."""
        if subjects is None or objects is None or not 0 < len(self) <= thresholds.GRID_PAIRS:
            return None
        if len(subjects) * len(objects) > thresholds.GRID_CELLS:
            return None
        keys = arrays.pack(subjects[:, np.newaxis], objects)
        found: Mask = self._keys.take(self._keys.searchsorted(keys), mode="clip") == keys
        return found

    def pairs(self, subjects: Among = None, objects: Among = None) -> tuple[Ids, Ids]:
        if (grid := self.grid(subjects, objects)) is not None:
            assert subjects is not None and objects is not None
            rows, columns = grid.nonzero()
            return subjects[rows], objects[columns]
        left, right = self._subjects, self._objects
        if subjects is not None and self._seeks(subjects):
            owners, right = self.successors(subjects)
            left, subjects = subjects[owners], None
        elif objects is not None and self._seeks(objects):
            owners, left = self.inverse.successors(objects)
            right, objects = objects[owners], None
        if subjects is not None:
            keep = arrays.member(left, subjects)
            left, right = left[keep], right[keep]
        if objects is not None:
            keep = arrays.member(right, objects)
            left, right = left[keep], right[keep]
        return left, right

    def subjects(self, objects: Among = None) -> Ids:
        if objects is None or not len(self):
            return self._all_subjects
        if len(objects) == 1:
            if self._seeks(objects):
                return self.inverse.objects(objects)
            return self._subjects.compress(self._objects == objects[0])
        return arrays.distinct(self.pairs(None, objects)[0])

    def objects(self, subjects: Among = None) -> Ids:
        if subjects is None or not len(self):
            return self._all_objects
        if len(subjects) == 1:
            subject, seek = subjects[0], self._subjects.searchsorted
            return self._objects[seek(subject) : seek(subject, "right")]
        return arrays.distinct(self.pairs(subjects, None)[1])

    def contains(self, subjects: Ids, objects: Ids) -> Mask:
        return arrays.member(arrays.pack(subjects, objects), self._keys)


NOTHING = Pairs()


class Product(Relation):
    """Every member of one set with every member of another."""

    def __init__(self, left: Ids, right: Ids) -> None:
        self._left, self._right = left, right

    def pairs(self, subjects: Among = None, objects: Among = None) -> tuple[Ids, Ids]:
        left, right = restrict(self._left, subjects), restrict(self._right, objects)
        announce(2 * len(left) * len(right))
        return left.repeat(len(right)), right[np.newaxis].repeat(len(left), axis=0).ravel()

    def subjects(self, objects: Among = None) -> Ids:
        return self._left if len(restrict(self._right, objects)) else EMPTY

    def objects(self, subjects: Among = None) -> Ids:
        return self._right if len(restrict(self._left, subjects)) else EMPTY

    def contains(self, subjects: Ids, objects: Ids) -> Mask:
        return arrays.member(subjects, self._left) & arrays.member(objects, self._right)


class _Union(Relation):
    def __init__(self, parts: list[Relation]) -> None:
        self._parts = parts

    @property
    def stored(self) -> bool:
        return all(part.stored for part in self._parts)

    def pairs(self, subjects: Among = None, objects: Among = None) -> tuple[Ids, Ids]:
        keys = [arrays.pack(*part.pairs(subjects, objects)) for part in self._parts]
        return arrays.unpack(arrays.union(keys))

    def subjects(self, objects: Among = None) -> Ids:
        return arrays.union(part.subjects(objects) for part in self._parts)

    def objects(self, subjects: Among = None) -> Ids:
        return arrays.union(part.objects(subjects) for part in self._parts)

    def contains(self, subjects: Ids, objects: Ids) -> Mask:
        found = np.zeros(len(subjects), np.bool_)
        for part in self._parts:
            found |= part.contains(subjects, objects)
        return found


def union(*relations: Relation) -> Relation:
    """The pairs of any of the relations."""
    parts = [part for part in relations if not isinstance(part, Pairs) or len(part)]
    return _Union(parts) if len(parts) > 1 else parts[0] if parts else NOTHING


class Composition(Relation):
    """The pairs (a, c) with (a, b) in ``first`` and (b, c) in ``second``."""

    def __init__(self, first: Relation, second: Relation) -> None:
        self._first, self._second = first, second

    def pairs(self, subjects: Among = None, objects: Among = None) -> tuple[Ids, Ids]:
        middle = restrict(self._first.objects(subjects), self._second.subjects(objects))
        left, inner = self._first.pairs(subjects, middle)
        owners, right = Pairs(*self._second.pairs(middle, objects)).successors(inner)
        return arrays.distinct_pairs(left[owners], right)

    def subjects(self, objects: Among = None) -> Ids:
        return self._first.subjects(self._second.subjects(objects))

    def objects(self, subjects: Among = None) -> Ids:
        return self._second.objects(self._first.objects(subjects))

    def contains(self, subjects: Ids, objects: Ids) -> Mask:
        # For one pair, all that leads to the object can be far more than the subject leads to.
        middle = self._second.subjects(arrays.distinct(objects)) if len(subjects) > 1 else None
        steps = Pairs(*self._first.pairs(arrays.distinct(subjects), middle))
        owners, inner = steps.successors(subjects)
        found = np.zeros(len(subjects), np.bool_)
        found[owners[self._second.contains(inner, objects[owners])]] = True
        return found
