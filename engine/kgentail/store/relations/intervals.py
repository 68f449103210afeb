"""Reachability as intervals, after Agrawal, Borgida and Jagadish (SIGMOD 1989).

Number the strongly connected components in the order in which a depth-first search down the
hierarchy finishes them. What lies below a node is then a few runs of consecutive numbers: one in
a tree, a chain or a cycle, however long. Listing and testing pairs become binary searches.
"""

import numpy as np

from kgentail.runtime import check_deadline
from kgentail.store.relations.algebra import Pairs
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids, Mask
from kgentail_kernel.graphs import strong_components

Interval = tuple[int, int]


class IntervalIndex:
    """Answers which nodes lie below which, along edges that point up."""

    def __init__(self, nodes: Ids, edges: Pairs) -> None:
        self._nodes = nodes
        lower, upper = (nodes.searchsorted(column) for column in edges.pairs())
        children: list[list[int]] = [[] for _ in range(len(nodes))]
        for child, parent in zip(lower.tolist(), upper.tolist(), strict=True):
            children[parent].append(child)
        roots_first = np.bincount(lower[lower != upper], minlength=len(nodes)).argsort()
        numbers, runs = _label(children, roots_first.tolist())
        self._numbers = arrays.ids(numbers)
        self._owners = np.arange(len(runs)).repeat(arrays.ids(map(len, runs)))
        self._starts = arrays.ids(start for below in runs for start, _ in below)
        self._stops = arrays.ids(stop for below in runs for _, stop in below)
        self._keys = arrays.pack(self._owners, self._starts)

    def _number(self, nodes: Ids) -> Ids:
        return self._numbers[self._nodes.searchsorted(nodes)]

    def pairs(self, lower: Ids, upper: Ids) -> tuple[Ids, Ids]:
        """All (a, b) from two sets of nodes with a below b."""
        numbers = self._number(lower)
        order = numbers.argsort()
        numbers = numbers[order]
        owners, runs = arrays.expand(*arrays.ranges(self._owners, self._number(upper)))
        hits, positions = arrays.expand(
            numbers.searchsorted(self._starts[runs]), numbers.searchsorted(self._stops[runs])
        )
        return lower[order[positions]], upper[owners[hits]]

    def contains(self, lower: Ids, upper: Ids) -> Mask:
        """For each i, whether the node ``lower[i]`` is below the node ``upper[i]``."""
        below, above = self._number(lower), self._number(upper)
        run = self._keys.searchsorted(arrays.pack(above, below), "right") - 1
        found: Mask = (run >= 0) & (self._owners[run] == above) & (below < self._stops[run])
        return found

    def below_two(self, groups: Ids, upper: Ids) -> tuple[Ids, Ids]:
        """The nodes below two ``upper`` nodes of one group, and for each such a group.

        Say one node of a group covers the numbers [0, 4) and another [2, 6). In order of their
        starts, each run is cut off at the furthest stop before it, which leaves the overlap [2, 4).
        With the group in the high bits of both ends, runs of different groups never overlap.
        """
        owners, runs = arrays.expand(*arrays.ranges(self._owners, self._number(upper)))
        starts, stops = (
            arrays.pack(groups[owners], ends[runs]) for ends in (self._starts, self._stops)
        )
        order = starts.argsort()
        starts, stops = starts[order], stops[order]
        # The runs of one node are disjoint, so an earlier run that overlaps is another node's.
        starts, stops = starts[1:], np.minimum(stops[1:], np.maximum.accumulate(stops)[:-1])
        shared = starts < stops
        (groups, starts), (_, stops) = arrays.unpack(starts[shared]), arrays.unpack(stops[shared])
        # A number is in an overlap if, of those that start no later, the furthest stops beyond it.
        furthest = np.zeros(len(self._nodes), np.int64)
        np.maximum.at(furthest, starts, arrays.pack(stops, groups))
        stops, groups = arrays.unpack(np.maximum.accumulate(furthest)[self._numbers])
        covered = self._numbers < stops
        return self._nodes[covered], groups[covered]


def _label(children: list[list[int]], starts: list[int]) -> tuple[list[int], list[list[Interval]]]:
    """Each node's component, and each component's runs."""
    component = [-1] * len(children)
    runs: list[list[Interval]] = []
    for number, members in enumerate(strong_components(children, starts)):
        below = {component[child] for member in members for child in children[member]}
        below.discard(-1)
        for member in members:
            component[member] = number
        found = [run for part in below for run in runs[part]]
        runs.append(_merge([*found, (number, number + 1)]))
    return component, runs


def _merge(runs: list[Interval]) -> list[Interval]:
    if len(runs) == 1:
        return runs
    check_deadline()
    runs.sort()
    merged = runs[:1]
    for run in runs:
        start, stop = merged[-1]
        if run[0] > stop:
            merged.append(run)
        elif run[1] > stop:
            merged[-1] = (start, run[1])
    return merged
