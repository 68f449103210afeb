"""Each value space cut into *cells*, within which some restricted datatypes tell nothing apart."""

import math
import struct
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import count, pairwise
from typing import Any, NamedTuple

from kgentail.datatypes import patterns, spaces, texts, times
from kgentail.datatypes.census import ENDLESS, Census
from kgentail.datatypes.facets import FLOATING, MEASURED, STRINGS, Restricted
from kgentail.datatypes.table import INTEGER_BOUNDS, Value, value_of
from kgentail.store.vocabulary import XSD

_ORIGIN = times.Moment(0, 1, 1, Fraction(0), None)
_WIDEST_MINUTES = times.WIDEST_ZONE // 60
_YEAR = Fraction(times.DAYS_IN_400_YEARS * times.DAY, 400)


class Cell(NamedTuple):
    """A sample speaks for all values of its cell. The size is a lower bound unless it is ``exact``.

    An ``unexplored`` cell is the exception: its sample says nothing about patterns.
    """

    sample: Value
    size: float
    length: int | None = None
    """Stands for the sample's own."""
    irrational: bool = False
    """The cell holds the irrational numbers around the sample."""
    exact: bool = True
    unexplored: bool = False


def cells(space: str, ranges: Sequence[Restricted], bounds: Sequence[Any]) -> Iterator[Cell]:
    """The cells of a space, some of them empty. ``bounds`` are those on its ``measure``."""
    if space in STRINGS:
        yield from _string_cells(space, ranges, bounds)
    elif space in MEASURED:
        yield from _binary_cells(space, bounds)
    elif space in FLOATING:
        yield from _floating_cells(space, bounds)
    elif space in times.LAYOUTS:
        yield from _moment_cells(space, bounds)
    elif space == "number":
        yield from _number_cells(bounds)
    elif space == "duration":
        yield from _duration_cells(bounds)
    else:
        for lexical, datatype, size in spaces.samples():
            if (sample := value_of(lexical, datatype)) and sample.space == space:
                yield Cell(sample, size)


def _size(amount: float) -> float:
    return amount if amount < ENDLESS else math.inf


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


def _integers(points: Iterable[int]) -> Iterator[tuple[int, float]]:
    """An integer from each run, and the size of that."""
    for start, stop in _runs(points, -math.inf, math.inf):
        size = math.inf if -math.inf in (start, -stop) else _size(stop - start)
        yield int(stop - 1 if start == -math.inf else start), size


def _number_cells(bounds: Sequence[Fraction]) -> Iterator[Cell]:
    ends = (end for pair in INTEGER_BOUNDS.values() for end in pair if not math.isinf(end))
    for sample, size in _integers({*map(int, ends), *map(math.floor, bounds)}):
        yield Cell(Value("number", sample), size)
    points = sorted({Fraction(0), *map(Fraction, bounds)})
    yield from (Cell(Value("number", each), 1) for each in points if each.denominator > 1)
    for decimal, above in zip(_gaps(points), [*points, None], strict=True):
        step = Fraction(1, 3 * decimal.denominator)
        while above is not None and decimal + step >= above:
            step /= 10
        yield Cell(Value("number", decimal), math.inf)
        yield Cell(Value("number", decimal + step), math.inf)
        yield Cell(Value("number", decimal), math.inf, irrational=True)


def _floating_cells(space: str, bounds: Sequence[float]) -> Iterator[Cell]:
    """Read as integers, the bits of the numbers with one sign are in the order of their size."""
    layout = FLOATING[space]
    infinity = struct.pack(layout, math.inf)
    width = len(infinity)
    sign = 1 << 8 * width - 1
    sizes = {0, *(int.from_bytes(struct.pack(layout, abs(bound)), "little") for bound in bounds)}
    for start, stop in _runs(sizes, 0, int.from_bytes(infinity, "little")):
        for bits in (int(start), int(start) | sign):
            yield Cell(Value(space, bits.to_bytes(width, "little")), stop - start)
    yield Cell(Value(space, struct.pack(layout, math.nan)), 1)


def _duration_cells(bounds: Sequence[Fraction]) -> Iterator[Cell]:
    """Bounds apply only to the durations of months alone, and to those of seconds alone."""

    def cell(months: int, seconds: Fraction, size: float) -> Cell:
        return Cell(Value("duration", times.Duration(Fraction(months), seconds)), size)

    points = sorted({Fraction(0), *bounds})
    yield cell(1, Fraction(1), math.inf)
    yield from (cell(0, seconds, 1) for seconds in points)
    yield from (cell(0, seconds, math.inf) for seconds in _gaps(points))
    for months, size in _integers(map(math.floor, points)):
        if months:
            yield cell(months, Fraction(0), size)


class _Calendar(NamedTuple):
    """Days, months or years by their numbers. Times are in seconds since the start of year 0."""

    start: Callable[[int], Fraction]
    mean_length: Fraction
    amount: int | None = None
    """If there is an end, the numbers begin at 0."""

    def before(self, time: Fraction, minutes: int, inclusive: bool) -> int:
        """How many values precede a time, from number 0 on, in zones of up to some minutes."""
        near, zones = math.floor(time / self.mean_length), 2 * minutes + 1
        first, stop = near - 2, near + 3
        if self.amount:
            first, stop = (min(max(each, 0), self.amount) for each in (first, stop))
        found = first * zones
        for number in range(first, stop):
            lead = (time - self.start(number)) / 60
            earlier = math.floor(lead) + 1 if inclusive else math.ceil(lead)
            found += min(max(earlier + minutes, 0), zones)
        return found

    def sizes(self, points: Sequence[Fraction], minutes: int) -> list[float]:
        """How many values lie before the first point, at it, between it and the next, and so on."""
        ranks = [self.before(time, minutes, at) for time in points for at in (False, True)]
        between = [_size(high - low) for low, high in pairwise(ranks)]
        if self.amount:
            return [ranks[0], *between, self.amount * (2 * minutes + 1) - ranks[-1]]
        return [math.inf, *between, math.inf]


def _day(number: int) -> Fraction:
    return Fraction(number * times.DAY)


def _month(number: int) -> Fraction:
    year, month = divmod(number, 12)
    return times.instant(_ORIGIN._replace(year=year, month=month + 1)) - times.instant(_ORIGIN)


_CALENDARS = {
    "date": _Calendar(_day, _day(1)),
    "gDay": _Calendar(_day, _day(1), 31),
    "gMonthDay": _Calendar(_day, _day(1), 366),
    "gYearMonth": _Calendar(_month, _YEAR / 12),
    "gMonth": _Calendar(_month, _YEAR / 12, 12),
    "gYear": _Calendar(lambda year: _month(12 * year), _YEAR),
}


def _moment_cells(space: str, bounds: Sequence[Fraction]) -> Iterator[Cell]:
    """A sample has an instant of its cell, and need not be a value of the space."""
    ends_of_times = map(Fraction, (-times.WIDEST_ZONE, 0, times.DAY, times.DAY + times.WIDEST_ZONE))
    origin = times.instant(_ORIGIN)
    points = sorted({*ends_of_times, *(bound - origin for bound in bounds)})
    samples = sorted([*points, *_gaps(points)])
    for zone, minutes in ((None, 0), (0, _WIDEST_MINUTES)):
        if space in _CALENDARS:
            sizes = _CALENDARS[space].sizes(points, minutes)
        else:
            sizes = [_zones_at(space, time, minutes) for time in samples]
            sizes[::2] = [math.inf if size else 0 for size in sizes[::2]]
        for seconds, size in zip(samples, sizes, strict=True):
            yield Cell(Value(space, _ORIGIN._replace(seconds=seconds, zone=zone)), size)


def _zones_at(space: str, time: Fraction, minutes: int) -> int:
    """In how many zones a ``dateTime`` or a ``time`` has some instant. A time stays in its day."""
    first, stop = -minutes, minutes + 1
    if space == "time":
        first = max(first, math.ceil(-time / 60))
        stop = min(stop, math.ceil((times.DAY - time) / 60))
    return max(stop - first, 0)


def _binary_cells(space: str, lengths: Sequence[Fraction]) -> Iterator[Cell]:
    for start, stop in _runs(map(int, lengths), 0, math.inf):
        is_vast = stop > math.log(ENDLESS, 256)
        size = math.inf if is_vast else sum(256**each for each in range(int(start), int(stop)))
        yield Cell(Value(space, b""), size, int(start))


def _string_cells(
    space: str, ranges: Sequence[Restricted], lengths: Sequence[Fraction]
) -> Iterator[Cell]:
    def given(name: str) -> list[str]:
        found = (facet for each in ranges for facet in each.facets if facet.name == name)
        return list(dict.fromkeys(str(facet.value.content) for facet in found))

    datatypes = {each.datatype for each in ranges}
    kinds = [pattern for name, pattern in texts.STRINGS.items() if XSD + name in datatypes]
    runs = list(_runs(map(int, lengths), 0, math.inf))
    tags = _tags(given("langRange")) if space == "text" else []
    written = given("pattern")
    census = Census([*map(patterns.compiled, (*kinds, *written))], limited=bool(written))
    parts = [(census, False)]
    if not census.is_whole:
        parts.append((Census([*map(patterns.compiled, kinds)], limited=False), True))
    for part, unexplored in parts:
        for length, text, size in part.by_length(runs):
            cell = Cell(Value(space, text), size, length, False, census.is_whole, unexplored)
            yield cell
            for tag in tags:
                yield cell._replace(sample=Value(space, (text, tag)), size=math.inf)


def _tags(language_ranges: Sequence[str]) -> list[str]:
    """A tag for each way to match some ranges. Subtags can be added to it without end."""
    tags = [each.lower() for each in language_ranges if texts.is_string("language", each)]
    spare = ("".join(chr(ord("a") + int(digit)) for digit in str(number)) for number in count())
    return [*tags, next(tag for tag in spare if tag not in tags)]
