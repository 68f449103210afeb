"""The regions into which some restricted datatypes cut all values, each with its size.

A region is the union of the cells that lie in the same datatypes. Only where the automaton of the
patterns is too large do some strings stay *unexplored*, and the sizes become lower bounds.
"""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from kgentail.datatypes import facets, times
from kgentail.datatypes.cells import Cell, cells
from kgentail.datatypes.facets import BOUNDS, LENGTHS, Restricted
from kgentail.datatypes.table import Value, contains, space_of
from kgentail.runtime import check_deadline
from kgentail.store.vocabulary import OWL

_Numbers = frozenset[int]
_NONE: _Numbers = frozenset()


@dataclass(eq=False)
class Region:
    """Values that are in the datatypes numbered ``inside``, and in no others but ``unexplored``.

    ``spare`` of them have not been ``place``d. That is a lower bound unless it is ``exact``.
    """

    inside: _Numbers
    unexplored: _Numbers
    spare: float = 0
    exact: bool = True


class Partition:
    """Every value lies in one of the ``regions``."""

    def __init__(self, ranges: Sequence[Restricted]) -> None:
        by_space: defaultdict[str, dict[int, Restricted]] = defaultdict(dict)
        for number, each in enumerate(ranges):
            by_space[space_of(each.datatype)][number] = each
        self._everywhere = frozenset(by_space.pop("any", ()))
        self._spaces = {
            name: _Space(name, some, self._everywhere) for name, some in by_space.items()
        }
        self._regions: dict[tuple[_Numbers, _Numbers], Region] = {}
        self._region(self._everywhere).spare = math.inf
        for name, space in self._spaces.items():
            for cell in cells(name, list(space.ranges.values()), space.bounds):
                check_deadline()
                if cell.size:
                    self._add(cell, space)

    @property
    def regions(self) -> list[Region]:
        """The regions so far. Placing an unexplored value may add one."""
        return list(self._regions.values())

    def place(self, value: Value) -> Region:
        """The region of a value, which is no longer spare. Each value is placed once at most."""
        region = self._region(self._inside(value))
        region.exact &= region.spare > 0
        region.spare = max(region.spare - 1, 0)
        return region

    def room(self, value: Value) -> float:
        """How many spare values are known to be in the same datatypes as a value."""
        found = self._regions.get((self._inside(value), _NONE))
        return found.spare if found else 0

    def _inside(self, value: Value) -> _Numbers:
        space = self._spaces.get(value.space)
        return space.inside(Cell(value, 1)) if space else self._everywhere

    def _add(self, cell: Cell, space: "_Space") -> None:
        inside = space.inside(cell)
        patterned = _NONE if cell.exact else space.patterned(cell)
        if cell.unexplored:
            region = self._region(inside - patterned, patterned)
        else:
            region = self._region(inside)
        # The unexplored cells overlap the others, and are counted only where no pattern applies.
        if cell.exact or cell.unexplored != bool(patterned):
            region.spare += cell.size
        region.exact &= cell.exact

    def _region(self, inside: _Numbers, unexplored: _Numbers = _NONE) -> Region:
        if (inside, unexplored) not in self._regions:
            self._regions[inside, unexplored] = Region(inside, unexplored)
        return self._regions[inside, unexplored]


class _Space:
    """The restricted datatypes of one value space, indexed by their bounds.

    The sorted ``bounds`` give each measure a *position*: 2i + 1 at bound i, and 2i just below it.
    """

    def __init__(self, name: str, ranges: dict[int, Restricted], everywhere: _Numbers) -> None:
        self.ranges, self._everywhere = ranges, everywhere
        self._datatypes = {each.datatype for each in ranges.values()}
        limits = {
            (number, zoned): [b for facet in each.facets for b in facets.bounds_of(facet, zoned)]
            for number, each in ranges.items()
            for zoned in {False, name in times.LAYOUTS}
        }
        self.bounds = sorted({b for some in limits.values() for _, b in some if not _is_nan(b)})
        self._unbounded = [number for number in ranges if not limits[number, False]]
        self._covering: defaultdict[tuple[int, bool], list[int]] = defaultdict(list)
        for (number, zoned), some in limits.items():
            check_deadline()
            for position in self._positions(some):
                self._covering[position, zoned].append(number)
        self._textual = {
            number: some
            for number, each in ranges.items()
            if (some := [f for f in each.facets if f.name not in BOUNDS and f.name not in LENGTHS])
        }
        self._at = cache(self._datatypes_at)

    def inside(self, cell: Cell) -> _Numbers:
        """The datatypes that hold a cell."""
        certain, possible = self._candidates(cell)
        met = [n for n in possible if all(facets.meets(cell.sample, f) for f in self._textual[n])]
        return certain.union(met) if met else certain

    def patterned(self, cell: Cell) -> _Numbers:
        """The datatypes that hold as much of a cell as their patterns allow."""
        found = []
        for number in self._candidates(cell)[1]:
            others = [each for each in self._textual[number] if each.name != "pattern"]
            has_pattern = len(others) < len(self._textual[number])
            if has_pattern and all(facets.meets(cell.sample, each) for each in others):
                found.append(number)
        return frozenset(found)

    def _candidates(self, cell: Cell) -> tuple[_Numbers, list[int]]:
        position = 0
        if self.bounds:
            measure = facets.measure(cell.sample) if cell.length is None else cell.length
            position = -1 if _is_nan(measure) else self._position(measure)
        if cell.irrational:
            datatypes = frozenset([OWL + "real"])
        else:
            datatypes = frozenset(each for each in self._datatypes if contains(each, cell.sample))
        return self._at(position, facets.has_zone(cell.sample), datatypes)

    def _datatypes_at(
        self, position: int, zoned: bool, datatypes: frozenset[str]
    ) -> tuple[_Numbers, list[int]]:
        """Those that hold such values, and those that do if a pattern or a language range fits."""
        within = (*self._unbounded, *self._covering.get((position, zoned), ()))
        found = [number for number in within if self.ranges[number].datatype in datatypes]
        certain = self._everywhere.union(each for each in found if each not in self._textual)
        return certain, [each for each in found if each in self._textual]

    def _position(self, measure: Any) -> int:
        return bisect_left(self.bounds, measure) + bisect_right(self.bounds, measure)

    def _positions(self, limits: Sequence[tuple[str, Any]]) -> range:
        """The positions within some bounds. Without a bound there is nothing to index."""
        if not limits or any(_is_nan(bound) for _, bound in limits):
            return range(0)
        first, last = 0, 2 * len(self.bounds)
        for name, bound in limits:
            position, is_strict = self._position(bound), name.endswith("Exclusive")
            if name.startswith("min"):
                first = max(first, position + is_strict)
            else:
                last = min(last, position - is_strict)
        return range(first, last + 1)


def _is_nan(measure: object) -> bool:
    return isinstance(measure, float) and math.isnan(measure)
