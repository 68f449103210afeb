"""The parts of a graph: a ground triple, or a group of triples that blank nodes connect."""

import numpy as np

from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids, Mask
from kgentail_kernel.union_find import UnionFind


def cells_in(rows: Ids, terms: Ids) -> Mask:
    """Which cells of a matrix hold one of a set of terms."""
    return arrays.member(rows.ravel(), terms).reshape(rows.shape)


def mentioning(rows: Ids, terms: Ids) -> Mask:
    """Which triples hold one of a set of terms."""
    return np.asarray(cells_in(rows, terms).any(axis=1))


def parts_of(rows: Ids, blanks: Ids) -> Ids:
    """For each triple, the position of the first triple of its part."""
    owners, columns = np.nonzero(cells_in(rows, blanks))
    terms = rows[owners, columns]
    order = arrays.sort_order(terms)
    owners, shared = owners[order], ~arrays.run_starts(terms[order])[1:]
    partition = UnionFind(len(rows))
    partition.unite(owners[:-1][shared], owners[1:][shared])
    return partition.find(np.arange(len(rows)))
