"""The ranks of rational closure, in one pass down a hierarchy.

The definition peels off one rank at a time, and closes the graph anew for each. But a node's rank
depends only on what lies above it, and a conflict is inherited. So let r be the highest rank among
a node's parents, by strict edges or by defaults:

- Below r the node has a conflict, because a parent has.
- At r it reaches what its parents of rank r typically reach, and what the others strictly reach,
  since their defaults are gone. If no disjoint pair is among all that, its rank is r.
- At r + 1 and ever after it reaches what its parents strictly reach. If that is free of
  conflict its rank is r + 1, and otherwise infinite.

The nodes of a cycle share their conflicts, and are ranked as one. What a node reaches is two bit
sets, so the time does not depend on the number of ranks and no derived disjointness is listed.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from kgentail.runtime import check_deadline
from kgentail_kernel.arrays import Ids
from kgentail_kernel.graphs import strong_components

INFINITE = 2**31
"""The rank of what has a conflict whichever defaults are set aside."""

EdgeMatrix = Ids
"""A matrix of two rows: where each edge starts, and where it ends."""

ReachedEnds = tuple[int, int]
"""A bit for each disjoint pair whose first end is reached, and for each whose second end is."""


def rank(size: int, strict: EdgeMatrix, defaults: EdgeMatrix, disjoint: EdgeMatrix) -> list[int]:
    """The rank of each node from 0 to ``size - 1``. Edges point up."""
    strict_parents = _lists(size, strict)
    parents = _lists(size, strict, defaults)
    marks = _Marks(size, disjoint)
    waiting = np.bincount(np.append(strict[1], defaults[1]), minlength=size).tolist()
    ranks = [-1] * size
    strictly: dict[int, ReachedEnds] = {}
    typically: dict[int, ReachedEnds] = {}
    for members in strong_components(parents, range(size)):
        check_deadline()
        steps = [parent for member in members for parent in parents[member]]
        above = [parent for parent in steps if ranks[parent] >= 0]
        level = max([ranks[parent] for parent in above], default=0)
        if level < INFINITE:
            own = marks.of(members)
            reach = _join(own, [(typically if ranks[p] == level else strictly)[p] for p in above])
            if reach[0] & reach[1]:
                reach = _join(own, [strictly[parent] for parent in above])
                level = INFINITE if reach[0] & reach[1] else level + 1
        for member in members:
            ranks[member] = level
        if level < INFINITE and waiting[members[0]]:
            typically.update(dict.fromkeys(members, reach))
            for cycle in _cycles_within(members, strict_parents):
                known = [strictly.get(p) for member in cycle for p in strict_parents[member]]
                strictly.update(dict.fromkeys(cycle, _join(marks.of(cycle), filter(None, known))))
        # Bit sets for all nodes at once would take quadratic memory.
        for parent in steps:
            waiting[parent] -= 1
            if not waiting[parent] and ranks[parent] < INFINITE:
                del strictly[parent], typically[parent]
    return ranks


class _Marks:
    """The ends of disjoint pairs. Pairs with the same first end share a bit."""

    def __init__(self, size: int, disjoint: EdgeMatrix) -> None:
        left, right = disjoint
        degree = np.bincount(np.append(left, right), minlength=size)
        turned = (degree[left] < degree[right]) | ((degree[left] == degree[right]) & (left > right))
        first, second = np.where(turned, right, left), np.where(turned, left, right)
        self._firsts = set(first.tolist())
        self._opposed = _lists(size, np.stack([second, first]))
        self._bits: dict[int, int] = {}

    def of(self, nodes: Iterable[int]) -> ReachedEnds:
        reached = excluded = 0
        for node in nodes:
            if node in self._firsts:
                reached |= self._bit(node)
            for first in self._opposed[node]:
                excluded |= self._bit(first)
        return reached, excluded

    def _bit(self, node: int) -> int:
        # Numbering on first use keeps the sets near the top of the hierarchy short.
        return 1 << self._bits.setdefault(node, len(self._bits))


def _join(own: ReachedEnds, others: Iterable[ReachedEnds]) -> ReachedEnds:
    """The union, which copies no set that it can share."""
    reached, excluded = own
    for more, opposed in others:
        reached = reached | more if reached and more else reached or more
        excluded = excluded | opposed if excluded and opposed else excluded or opposed
    return reached, excluded


def _cycles_within(members: list[int], steps: Sequence[list[int]]) -> Iterable[list[int]]:
    """The strong components among some nodes, each after those that it reaches."""
    if len(members) == 1:
        return [members]
    inside = set(members)
    return strong_components(lambda member: filter(inside.__contains__, steps[member]), members)


def _lists(size: int, *edges: EdgeMatrix) -> list[list[int]]:
    targets: list[list[int]] = [[] for _ in range(size)]
    for source, target in zip(*np.hstack(edges).tolist(), strict=True):
        targets[source].append(target)
    return targets
