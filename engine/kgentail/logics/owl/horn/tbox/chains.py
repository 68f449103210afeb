"""Property chains applied to a very small graph, for all roles at once."""

from collections import defaultdict
from functools import cache

from kgentail.owl.rbox import RBox
from kgentail.runtime import check_deadline
from kgentail_kernel.bitsets import bits, mask_of, united

RoleEdges = dict[tuple[int, int], int]
"""The set of roles from one object to another."""


class Chains:
    """The chains, cut into steps of two. A bit past the roles stands for the start of a chain."""

    def __init__(self, roles: RBox) -> None:
        self._steps: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
        unused = roles.count
        for implied, chains in roles.chains.items():
            for first, *middle, last in chains:
                for second in middle:
                    self._steps[first].append((second, 1 << unused))
                    first, unused = unused, unused + 1
                self._steps[first].append((last, implied))
        self._firsts = mask_of(first for first, steps in self._steps.items() if steps)
        seconds = mask_of(second for steps in self._steps.values() for second, _ in steps)
        self.members = (self._firsts | seconds) & roles.all
        """The roles that stand in a chain."""
        self._compose = cache(self._composition)

    def _composition(self, left: int, right: int) -> int:
        steps = (step for first in bits(left & self._firsts) for step in self._steps[first])
        return united(implied for second, implied in steps if right >> second & 1)

    def closed(self, edges: RoleEdges) -> RoleEdges:
        """Some edges, with all that the chains add."""
        after: defaultdict[int, dict[int, int]] = defaultdict(dict)
        before: defaultdict[int, dict[int, int]] = defaultdict(dict)
        pending = dict(edges)
        while pending:
            check_deadline()
            (start, end), roles = pending.popitem()
            if not roles & ~after[start].get(end, 0):
                continue
            after[start][end] = before[end][start] = roles = roles | after[start].get(end, 0)
            longer = [
                ((start, far), self._compose(roles, more)) for far, more in after[end].items()
            ]
            longer += [
                ((far, end), self._compose(more, roles)) for far, more in before[start].items()
            ]
            for pair, implied in longer:
                if implied & ~after[pair[0]].get(pair[1], 0):
                    pending[pair] = pending.get(pair, 0) | implied
        return {(start, end): roles for start in after for end, roles in after[start].items()}
