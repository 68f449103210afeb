"""Facts: a relation for each predicate."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from kgentail.runtime import check_deadline
from kgentail.store.relations.algebra import NOTHING, Among, Relation, restrict, union
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids

NO_TRIPLES: Ids = np.empty((0, 3), np.int64)


def triples_of(subjects: Ids | int, predicates: Ids | int, objects: Ids | int) -> Ids:
    """A matrix of triples from its columns, where a single term fills a whole column."""
    length = 1
    for column in (objects, predicates, subjects):
        if isinstance(column, np.ndarray):
            length = len(column)
    rows = np.empty((length, 3), np.int64)
    rows[:, 0], rows[:, 1], rows[:, 2] = subjects, predicates, objects
    return rows


def triple_rows(triples: Iterable[Sequence[int]]) -> Ids:
    """A matrix of triples from its rows; there may be none."""
    return np.array(list(triples), np.int64).reshape(-1, 3)


def stack(parts: Iterable[Ids]) -> Ids:
    """Matrices of triples, end to end."""
    return np.concatenate([NO_TRIPLES, *parts])


class Facts(ABC):
    """A set of triples, stored or implied. This is all that the matcher knows of a logic."""

    @property
    @abstractmethod
    def predicates(self) -> Ids:
        """A set that holds every predicate with a pair."""

    @abstractmethod
    def relation(self, predicate: int) -> Relation:
        """The pairs of a predicate."""

    def scan(self, subjects: Among = None, predicates: Among = None, objects: Among = None) -> Ids:
        """The triples within the restrictions, each once, as a matrix."""
        parts = []
        for predicate in restrict(self.predicates, predicates).tolist():
            check_deadline()
            left, right = self.relation(predicate).pairs(subjects, objects)
            parts.append(triples_of(left, predicate, right))
        return stack(parts)

    def semijoin(self, subjects: Among, predicates: Among, objects: Among) -> tuple[Ids, Ids, Ids]:
        """For each position, the set of terms that ``scan`` would return there."""
        lefts, used, rights = [], [], []
        for predicate in restrict(self.predicates, predicates).tolist():
            check_deadline()
            relation = self.relation(predicate)
            left = restrict(relation.subjects(objects), subjects)
            if len(left):
                lefts.append(left)
                used.append(predicate)
                rights.append(restrict(relation.objects(subjects), objects))
        return arrays.union(lefts), arrays.ids(used), arrays.union(rights)


class Relations(Facts):
    """Facts given as a relation for each predicate."""

    def __init__(self, relations: Mapping[int, Relation]) -> None:
        self._relations = relations

    @property
    def predicates(self) -> Ids:
        return arrays.ids(sorted(self._relations))

    def relation(self, predicate: int) -> Relation:
        return self._relations.get(predicate, NOTHING)


class Merged(Facts):
    """The triples of any of several sets of facts."""

    def __init__(self, *parts: Facts) -> None:
        self._parts = parts

    @property
    def predicates(self) -> Ids:
        return arrays.union(part.predicates for part in self._parts)

    def relation(self, predicate: int) -> Relation:
        return union(*(part.relation(predicate) for part in self._parts))

    def scan(self, subjects: Among = None, predicates: Among = None, objects: Among = None) -> Ids:
        found = stack(part.scan(subjects, predicates, objects) for part in self._parts)
        return arrays.distinct_rows(found)

    def semijoin(self, subjects: Among, predicates: Among, objects: Among) -> tuple[Ids, Ids, Ids]:
        found = [part.semijoin(subjects, predicates, objects) for part in self._parts]
        left, used, right = (arrays.union(sets) for sets in zip(*found, strict=True))
        return left, used, right
