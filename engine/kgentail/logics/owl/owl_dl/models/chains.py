"""Property chains applied to a very small graph, for all roles at once."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from itertools import count

from kgentail.logics.owl.horn.tbox.roles import Roles
from kgentail.logics.owl.syntax.axioms import SubRole
from kgentail.runtime import check_deadline
from kgentail_kernel.bitsets import bits, united

_Pair = tuple[Hashable, Hashable]


class Chains:
    """Each chain is split into pairs. The start of a longer one gets a bit beyond the roles'."""

    def __init__(self, roles: Roles, inclusions: Iterable[SubRole]) -> None:
        self._pairs: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
        """For a role: one that may follow it, and all that the two imply."""
        self._composed: dict[tuple[int, int], int] = {}
        spare = count(roles.count)
        for each in (each for each in inclusions if len(each.chain) > 1):
            chain, sup = list(map(roles.number, each.chain)), roles.number(each.sup)
            backwards = [role ^ 1 for role in reversed(chain)]
            for (first, *middle, last), implied in ((chain, sup), (backwards, sup ^ 1)):
                for role in middle:
                    both = next(spare)
                    self._pairs[first].append((role, 1 << both))
                    first = both
                self._pairs[first].append((last, roles.above[implied]))

    def closed(self, edges: Mapping[_Pair, int]) -> dict[_Pair, int]:
        """The roles between each two nodes, given those of the edges in both directions."""
        found, pending = dict(edges), dict.fromkeys(edges)
        nodes = list(dict.fromkeys(node for pair in edges for node in pair))
        while pending:
            check_deadline()
            (left, right), _ = pending.popitem()
            for other in nodes:
                for start, middle, end in ((left, right, other), (other, left, right)):
                    more = self._compose(found.get((start, middle), 0), found.get((middle, end), 0))
                    if more & ~found.get((start, end), 0):
                        found[start, end] = found.get((start, end), 0) | more
                        pending[start, end] = None
        return found

    def _compose(self, first: int, second: int) -> int:
        if first and second and (first, second) not in self._composed:
            pairs = (pair for role in bits(first) for pair in self._pairs.get(role, ()))
            self._composed[first, second] = united(up for role, up in pairs if second >> role & 1)
        return self._composed.get((first, second), 0)
