"""The regions into which some restricted datatypes cut all values, each with its size.

Each value space is cut into *cells* at the bounds and lengths that occur, so that one sample speaks
for a cell. A pattern, a language range or a bound on dates makes no cut. Where one applies, the
cell stays *unexplored*, and only single values from it, the *probes*, are known to be in or out.
"""

import math
import struct
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

from kgentail.datatypes import facets, patterns, spaces, times
from kgentail.datatypes.facets import BOUNDS, FLOATING, LENGTHS, MEASURED, Facet, Restricted
from kgentail.datatypes.table import INTEGER_BOUNDS, Value, contains, space_of, value_of
from kgentail.runtime import check_deadline
from kgentail.store.vocabulary import OWL, RDF, RDFS

_CUT = ("number", *FLOATING, "dateTime")
"""The spaces that bounds cut."""

_STRINGS = {
    "\n": (3, 10**6),
    " ": (1, 10**6),
    "!": (10**5, 10**11),
    "1": (12, 10**5),
    ":": (1, 10**6),
    "_": (9 * 10**5, 10**11),
    "a": (52, 52**2),
}
"""For each kind of string: a sample, and lower bounds on those of length one and of any greater."""

_ZONES = 2 * 14 * 60 + 1
_ENDLESS = 256**16
"""So many values are as good as endless, since no count is as big."""


class _Cell(NamedTuple):
    """``length`` stands for the sample's own. The size is a lower bound unless it is ``exact``."""

    sample: Value
    size: float
    exact: bool = True
    length: int | None = None
    irrational: bool = False


@dataclass(eq=False)
class Region:
    """Values that are in the datatypes numbered ``inside``, and in no others but ``unexplored``.

    ``spare`` of them have not been ``place``d. That is a lower bound unless it is ``exact``.
    """

    inside: frozenset[int]
    unexplored: frozenset[int]
    spare: float = 0
    exact: bool = True


class Partition:
    """Every value lies in one of the ``regions``."""

    def __init__(self, ranges: Sequence[Restricted]) -> None:
        self._regions: dict[tuple[frozenset[int], frozenset[int]], Region] = {}
        self._by_space: dict[str, list[tuple[int, Restricted]]] = {}
        for number, each in enumerate(ranges):
            self._by_space.setdefault(space_of(each.datatype), []).append((number, each))
        for cell in self._cells():
            check_deadline()
            region = self._region(*self._sort(cell))
            region.spare += 0 if region.unexplored else cell.size
            region.exact &= cell.exact and not region.unexplored
        self._probes = dict.fromkeys(self._make_probes(ranges))
        for probe in self._probes:
            region, counted = self._locate(probe)
            region.spare += not counted

    @property
    def regions(self) -> list[Region]:
        """The regions so far. Placing a value of an unexplored cell may add one."""
        return list(self._regions.values())

    def place(self, value: Value) -> Region:
        """The region of a value, which is no longer spare. Each value is placed once at most."""
        region, counted = self._locate(value)
        region.spare -= counted or value in self._probes
        return region

    def room(self, value: Value) -> float:
        """How many spare values are known to be in the same datatypes as a value."""
        found = self._regions.get(key := self._sort(_Cell(value, 1)))
        return found.spare if found and not key[1] else 0

    def _locate(self, value: Value) -> tuple[Region, bool]:
        """The region of a value, and whether the size of a cell counts it."""
        inside, unexplored = self._sort(_Cell(value, 1))
        ranges = self._by_space.get(value.space, ())
        inside |= {number for number, each in ranges if number in unexplored and each.admits(value)}
        region = self._region(inside, frozenset())
        region.exact &= not unexplored
        return region, not unexplored

    def _region(self, inside: frozenset[int], unexplored: frozenset[int]) -> Region:
        if (inside, unexplored) not in self._regions:
            self._regions[inside, unexplored] = Region(inside, unexplored)
        return self._regions[inside, unexplored]

    def _sort(self, cell: _Cell) -> tuple[frozenset[int], frozenset[int]]:
        """The datatypes that hold all of a cell, and those that may hold some of it."""
        space = cell.sample.space
        inside = [number for number, _ in self._by_space.get("any", ())]
        unexplored: list[int] = []
        for number, (datatype, restrictions) in self._by_space.get(space, ()):
            cuts = [each for each in restrictions if _cuts(each, space)]
            if (
                datatype in (OWL + "real", RDFS + "Literal")
                if cell.irrational
                else contains(datatype, cell.sample)
            ) and all(_meets(cell, each) for each in cuts):
                (inside if len(cuts) == len(restrictions) else unexplored).append(number)
        return frozenset(inside), frozenset(unexplored)

    def _given(self, space: str, names: Iterable[str]) -> list[Any]:
        """The constraining values of some facets in a space."""
        found = (facet for _, each in self._by_space.get(space, ()) for facet in each.facets)
        return [facet.value.content for facet in found if facet.name in names]

    def _cells(self) -> Iterator[_Cell]:
        yield _Cell(Value("of an unknown datatype", None), math.inf)
        for lexical, datatype, size in spaces.samples():
            sample = value_of(lexical, datatype)
            if sample and sample.space in self._by_space.keys() - {*_CUT, *MEASURED}:
                yield _Cell(sample, size)
        for space in self._by_space:
            if space in MEASURED:
                yield from _measured_cells(space, self._given(space, LENGTHS))
            elif space in FLOATING:
                yield from _floating_cells(space, self._given(space, BOUNDS))
            elif space == "number":
                yield from _number_cells(self._given(space, BOUNDS))
            elif space == "dateTime":
                yield from _moment_cells(self._given(space, BOUNDS))

    def _make_probes(self, ranges: Sequence[Restricted]) -> Iterator[Value]:
        for datatype, restrictions in ranges:
            space = space_of(datatype)
            for name, (_, given) in (each for each in restrictions if not _cuts(each, space)):
                texts = [sign * length for sign in "aA0!" for length in range(8)]
                if isinstance(given, times.Moment):
                    years = (given.year + step for step in range(-16, 17))
                    yield Value(space, given)
                    yield from (Value(space, given._replace(year=year, day=1)) for year in years)
                elif name == "langRange":
                    tags = ["x-probe", "en" if given == "*" else str(given).lower()]
                    tags = [tag for tag in tags if value_of(f"@{tag}", RDF + "PlainLiteral")]
                    yield from (Value(space, (text, tag)) for text in texts for tag in tags)
                else:
                    texts += patterns.examples(str(given))
                    yield from (Value(space, text) for text in texts)


def _cuts(facet: Facet, space: str) -> bool:
    return facet.name in LENGTHS or (facet.name in BOUNDS and space in _CUT)


def _meets(cell: _Cell, facet: Facet) -> bool:
    if cell.length is None:
        return facets.meets(cell.sample, facet)
    length: Any = facet.value.content
    return bool(LENGTHS[facet.name](cell.length, length))


def _runs(points: Iterable[int], first: float, last: float) -> Iterator[tuple[float, float]]:
    """The integers from first to last as half-open runs, with each point a run of its own."""
    cuts = {cut for point in points for cut in (point, point + 1) if first < cut <= last}
    return pairwise([first, *sorted(cuts), last + 1])


def _gaps(points: Sequence[Fraction]) -> Iterator[Fraction]:
    """A decimal that is no integer in each gap between sorted points, and beyond each end."""
    for low, high in pairwise([points[0] - 1, *points, points[-1] + 1]):
        scale = 10
        while (found := Fraction(math.floor(low * scale) + 1, scale)) >= high or (
            found.denominator == 1
        ):
            scale *= 10
        yield found


def _number_cells(bounds: Sequence[Fraction]) -> Iterator[_Cell]:
    ends = (end for pair in INTEGER_BOUNDS.values() for end in pair if not math.isinf(end))
    whole = {*map(int, ends), *map(math.floor, bounds)}
    for start, stop in _runs(whole, -math.inf, math.inf):
        is_vast = -math.inf in (start, -stop) or stop - start >= _ENDLESS
        size = math.inf if is_vast else stop - start
        yield _Cell(Value("number", int(stop - 1 if start == -math.inf else start)), size)
    points = sorted({Fraction(0), *map(Fraction, bounds)})
    yield from (_Cell(Value("number", each), 1) for each in points if each.denominator > 1)
    for decimal, above in zip(_gaps(points), [*points, None], strict=True):
        step = Fraction(1, 3 * decimal.denominator)
        while above is not None and decimal + step >= above:
            step /= 10
        yield _Cell(Value("number", decimal), math.inf)
        yield _Cell(Value("number", decimal + step), math.inf)
        yield _Cell(Value("number", decimal), math.inf, irrational=True)


def _floating_cells(space: str, bounds: Sequence[bytes]) -> Iterator[_Cell]:
    """Read as integers, the bits of the numbers with one sign are in the order of their size."""
    layout = FLOATING[space]
    infinity = struct.pack(layout, math.inf)
    width = len(infinity)
    sign = 1 << 8 * width - 1
    sizes = {0, *(int.from_bytes(bound, "little") & ~sign for bound in bounds)}
    for start, stop in _runs(sizes, 0, int.from_bytes(infinity, "little")):
        for bits in (int(start), int(start) | sign):
            yield _Cell(Value(space, bits.to_bytes(width, "little")), stop - start)
    yield _Cell(Value(space, struct.pack(layout, math.nan)), 1)


def _moment_cells(bounds: Sequence[times.Moment]) -> Iterator[_Cell]:
    origin = times.Moment(2000, 1, 1, Fraction(0), None)
    offsets = (times.instant(bound) - times.instant(origin) for bound in bounds)
    shifts = (-times.WIDEST_ZONE, 0, times.WIDEST_ZONE)
    points = sorted({Fraction(0), *(offset + shift for offset in offsets for shift in shifts)})
    for zone, at_once in ((None, 1), (0, _ZONES)):
        for among, size in ((points, at_once), (_gaps(points), math.inf)):
            for seconds in among:
                yield _Cell(Value("dateTime", origin._replace(seconds=seconds, zone=zone)), size)


def _measured_cells(space: str, lengths: Sequence[Fraction]) -> Iterator[_Cell]:
    for start, stop in _runs({0, 1, *map(int, lengths)}, 0, math.inf):
        length, endless = int(start), stop == math.inf
        if space.endswith("Binary"):
            is_vast = stop > math.log(_ENDLESS, 256)
            size = math.inf if is_vast else sum(256**each for each in range(length, int(stop)))
            yield _Cell(Value(space, b""), size, length=length)
        elif not length:
            yield _Cell(Value(space, ""), 1, length=0)
        else:
            for sample, (of_one, of_more) in _STRINGS.items():
                size = math.inf if endless else of_one if length == 1 else of_more
                yield _Cell(Value(space, sample), size, endless, length)
        if space == "text":
            yield _Cell(Value(space, ("", "en")), math.inf, length=length)
