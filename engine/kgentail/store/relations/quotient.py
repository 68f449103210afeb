"""Terms that denote one object: those of ``owl:sameAs``, and literals with one value.

Facts are stored about one representative of each object, and widened to all its terms only for
the pairs that a query reads.
"""

import numpy as np

from kgentail.store.relations.algebra import Among, Pairs, Relation
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids, Mask
from kgentail_kernel.union_find import UnionFind


class Quotient:
    """The equivalence that some pairs generate. The least term of a class represents it."""

    def __init__(self, left: Ids, right: Ids) -> None:
        unequal = left != right
        left, right = left[unequal], right[unequal]
        self._terms = arrays.distinct(np.concatenate([left, right]))
        partition = UnionFind(len(self._terms))
        partition.unite(self._terms.searchsorted(left), self._terms.searchsorted(right))
        self._representatives = self._terms[partition.find(np.arange(len(self._terms)))]
        others = self._representatives != self._terms
        self._others = Pairs(self._representatives[others], self._terms[others])

    def representatives(self, terms: Ids) -> Ids:
        """Each term's representative."""
        return arrays.replaced(terms, self._terms, self._representatives)

    def objects(self, terms: Ids) -> Ids:
        """The set of the representatives of a set."""
        return arrays.distinct(self.representatives(terms)) if len(self._terms) else terms

    def spellings(self, representatives: Ids) -> tuple[Ids, Ids]:
        """(i, term) for each term of the object ``representatives[i]``."""
        owners, others = self._others.successors(representatives)
        own = np.arange(len(representatives))
        return np.concatenate([own, owners]), np.concatenate([representatives, others])

    def widened(self, relation: Relation, *, objects: bool = True) -> Relation:
        """A relation between representatives, as one between all the terms that they stand for.

        Without ``objects`` only the subjects are widened, as for ``rdf:type``.
        """
        return (
            _Widened(relation, self, self if objects else _NONE) if len(self._terms) else relation
        )


_NONE = Quotient(arrays.EMPTY, arrays.EMPTY)


class _Widened(Relation):
    def __init__(self, inner: Relation, left: Quotient, right: Quotient) -> None:
        self._inner, self._left, self._right = inner, left, right

    @property
    def stored(self) -> bool:
        return self._inner.stored

    def pairs(self, subjects: Among = None, objects: Among = None) -> tuple[Ids, Ids]:
        left, right = self._inner.pairs(_among(self._left, subjects), _among(self._right, objects))
        owners, left = _spellings(self._left, left, subjects)
        owners, right = _spellings(self._right, right[owners], objects)
        return left[owners], right

    def subjects(self, objects: Among = None) -> Ids:
        found = self._inner.subjects(_among(self._right, objects))
        return np.sort(self._left.spellings(found)[1])

    def objects(self, subjects: Among = None) -> Ids:
        found = self._inner.objects(_among(self._left, subjects))
        return np.sort(self._right.spellings(found)[1])

    def contains(self, subjects: Ids, objects: Ids) -> Mask:
        left, right = self._left.representatives(subjects), self._right.representatives(objects)
        return self._inner.contains(left, right)


def _among(quotient: Quotient, terms: Among) -> Among:
    return None if terms is None else quotient.objects(terms)


def _spellings(quotient: Quotient, representatives: Ids, among: Among) -> tuple[Ids, Ids]:
    owners, terms = quotient.spellings(representatives)
    keep = slice(None) if among is None else arrays.member(terms, among)
    return owners[keep], terms[keep]
