"""The growing structures of the chase, each worked on a whole array at a time."""

from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

from kgentail.store.facts import NO_TRIPLES, stack
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids

Item = TypeVar("Item", bound=Hashable)


class Numbering(Generic[Item]):
    """Numbers for things that do not fit in an array."""

    def __init__(self, key: Callable[[Item], Hashable] = lambda item: item) -> None:
        self.items: list[Item] = []
        self._key = key
        self._numbers: dict[Hashable, int] = {}

    def __call__(self, item: Item) -> int:
        number = self._numbers.setdefault(self._key(item), len(self.items))
        if number == len(self.items):
            self.items.append(item)
        return number

    def copy(self) -> "Numbering[Item]":
        """The same numbers, in a numbering that grows by itself."""
        twin = Numbering(self._key)
        twin.items, twin._numbers = self.items.copy(), self._numbers.copy()
        return twin


def apply(function: Callable[[int, int], int], left: Ids, right: Ids) -> Ids:
    """The function's value for each pair, with one call for each distinct pair."""
    keys = arrays.pack(left, right)
    distinct = arrays.distinct(keys)
    values = arrays.ids(map(function, *(column.tolist() for column in arrays.unpack(distinct))))
    return values[distinct.searchsorted(keys)]


class Edges:
    """Rows (source, kind, target), in sorted runs that double in size, so that adding is cheap."""

    def __init__(self, earlier: "Edges | None" = None) -> None:
        self._runs: list[tuple[Ids, Ids]] = earlier._runs.copy() if earlier else []

    def add(self, rows: Ids) -> None:
        """Add rows."""
        if len(rows):
            while self._runs and len(self._runs[-1][1]) <= 2 * len(rows):
                rows = stack([self._runs.pop()[1], rows])
            rows = rows[arrays.sort_order(rows[:, 0])]
            self._runs.append((rows[:, 0].copy(), rows))

    def leaving(self, nodes: Ids) -> Ids:
        """The rows with one of these sources."""
        if not len(nodes):
            return NO_TRIPLES
        return stack(rows[arrays.expand(*arrays.ranges(by, nodes))[1]] for by, rows in self._runs)
