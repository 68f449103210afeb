"""Relations and facts seen from the other side, or under other names."""

import numpy as np

from kgentail.store.facts import Facts
from kgentail.store.relations.algebra import Among, Pairs, Relation, restrict
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids, Mask


class Inverse(Relation):
    """The pairs of a relation, turned round."""

    def __init__(self, relation: Relation) -> None:
        self._relation = relation

    def pairs(self, subjects: Among = None, objects: Among = None) -> tuple[Ids, Ids]:
        right, left = self._relation.pairs(objects, subjects)
        return left, right

    def subjects(self, objects: Among = None) -> Ids:
        return self._relation.objects(objects)

    def objects(self, subjects: Among = None) -> Ids:
        return self._relation.subjects(subjects)

    def contains(self, subjects: Ids, objects: Ids) -> Mask:
        return self._relation.contains(objects, subjects)


class Indirect(Relation):
    """The pairs (a, b) for which ``inner`` relates a stand-in of a to a stand-in of b.

    ``left`` and ``right`` give each term its few stand-ins. Unlike a chain of compositions, this
    restricts both sides of ``inner`` before it asks anything of it.
    """

    def __init__(self, left: Pairs, inner: Relation, right: Pairs) -> None:
        self._left, self._inner, self._right = left, inner, right

    @property
    def stored(self) -> bool:
        return self._inner.stored

    def pairs(self, subjects: Among = None, objects: Among = None) -> tuple[Ids, Ids]:
        left, right = self._inner.pairs(self._left.objects(subjects), self._right.objects(objects))
        owners, left = self._left.inverse.successors(left)
        owners, right = self._right.inverse.successors(right[owners])
        return Pairs(left[owners], right).pairs(subjects, objects)

    def subjects(self, objects: Among = None) -> Ids:
        return self._left.subjects(self._inner.subjects(self._right.objects(objects)))

    def objects(self, subjects: Among = None) -> Ids:
        return self._right.subjects(self._inner.objects(self._left.objects(subjects)))

    def contains(self, subjects: Ids, objects: Ids) -> Mask:
        rows, left = self._left.successors(subjects)
        owners, right = self._right.successors(objects[rows])
        found = np.zeros(len(subjects), np.bool_)
        found[rows[owners[self._inner.contains(left[owners], right)]]] = True
        return found


class Aliased(Facts):
    """Facts about representatives, stated of every name that ``meanings`` maps to them."""

    def __init__(self, facts: Facts, meanings: Pairs) -> None:
        self._facts, self._meanings = facts, meanings

    @property
    def predicates(self) -> Ids:
        return self._meanings.subjects(self._facts.predicates)

    def relation(self, predicate: int) -> Relation:
        for meant in self._meanings.objects(np.array([predicate])).tolist():
            predicate = meant
        return Indirect(self._meanings, self._facts.relation(predicate), self._meanings)

    def scan(self, subjects: Among = None, predicates: Among = None, objects: Among = None) -> Ids:
        wanted = (subjects, predicates, objects)
        rows = self._facts.scan(*map(self._meant, wanted))
        for column, among in enumerate(wanted):
            owners, names = self._meanings.inverse.successors(rows[:, column])
            rows = rows[owners]
            rows[:, column] = names
            if among is not None:
                rows = rows[arrays.member(names, among)]
        return rows

    def semijoin(self, subjects: Among, predicates: Among, objects: Among) -> tuple[Ids, Ids, Ids]:
        wanted = (subjects, predicates, objects)
        found = map(self._meanings.subjects, self._facts.semijoin(*map(self._meant, wanted)))
        left, used, right = map(restrict, found, wanted)
        return left, used, right

    def _meant(self, names: Among) -> Among:
        return None if names is None else self._meanings.objects(names)
