"""Union-find over the numbers below a size, a whole array at a time."""

import numpy as np

from kgentail_kernel import arrays
from kgentail_kernel.arrays import EMPTY, Ids


class UnionFind:
    """Disjoint sets, each represented by its least member.

    >>> parts = UnionFind(4)
    >>> parts.unite(np.array([3, 2]), np.array([2, 1])).tolist()
    [2, 3]
    >>> parts.find(np.arange(4)).tolist()
    [0, 1, 1, 1]
    """

    def __init__(self, size: int) -> None:
        self._parents = np.arange(size)
        self.merged = False

    def grow(self, size: int) -> None:
        """Add single parts, up to a size."""
        self._parents = np.append(self._parents, np.arange(len(self._parents), size))

    def find(self, members: Ids) -> Ids:
        """The representative of each member."""
        if not self.merged:
            return members
        found = self._parents[members]
        while not np.array_equal(further := self._parents[found], found):
            self._parents[members] = found = further
        return found

    def unite(self, left: Ids, right: Ids) -> Ids:
        """Merge each pair. Returns the set of members that have ceased to be representatives."""
        retired = [EMPTY]
        while True:
            left, right = self.find(left), self.find(right)
            if not (apart := left != right).any():
                return arrays.distinct(np.concatenate(retired))
            self.merged = True
            left, right = np.minimum(left, right)[apart], np.maximum(left, right)[apart]
            np.minimum.at(self._parents, right, left)
            retired.append(right)
