"""How value spaces overlap.

The known datatypes cut all values into a few dozen cells, within which no datatype tells one
value from another. One sample of each cell therefore answers every question about unions and
intersections of value spaces, and the cells' sizes say how many values there are.
"""

import math
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import pairwise

from kgentail.datatypes.table import INTEGER_BOUNDS, KNOWN, contains, value_of
from kgentail.store.vocabulary import OWL, RDF, RDFS, XSD

_ZONES = 2 * 14 * 60 + 2
_FINITE = {
    ("true", "boolean"): 2,
    ("0", "float"): 2**32 - 2**24 + 3,
    ("0", "double"): 2**64 - 2**53 + 3,
    ("P0D", "duration"): 1,
    ("--01-01", "gMonthDay"): 366 * _ZONES,
    ("--01", "gMonth"): 12 * _ZONES,
    ("---01", "gDay"): 31 * _ZONES,
}
_INFINITE = {
    "string": ("\n", " ", "a b", "1", "a:b", "_", "en"),
    "decimal": ("0.5",),
    "duration": ("P1M", "P1D", "P1M1D"),
    "dateTime": ("2000-01-01T00:00:00", "2000-01-01T00:00:00Z"),
    "date": ("2000-01-01",),
    "time": ("00:00:00",),
    "gYearMonth": ("2000-01",),
    "gYear": ("2000",),
    "anyURI": ("",),
    "hexBinary": ("",),
    "base64Binary": ("",),
}


def samples() -> Iterator[tuple[str, str, float]]:
    """A literal from each cell that has one, and the cell's size."""
    yield from ((lexical, XSD + name, size) for (lexical, name), size in _FINITE.items())
    for name, forms in _INFINITE.items():
        yield from ((lexical, XSD + name, math.inf) for lexical in forms)
    yield "1/3", OWL + "rational", math.inf
    yield "@en", RDF + "PlainLiteral", math.inf
    yield "", RDF + "XMLLiteral", math.inf
    yield "0", RDF + "JSON", math.inf
    cuts = {cut for least, most in INTEGER_BOUNDS.values() for cut in (least, most + 1)}
    for start, stop in pairwise(sorted(cuts)):
        yield str(stop - 1 if start == -math.inf else start), XSD + "integer", stop - start


@cache
def _cells() -> list[tuple[frozenset[str], float]]:
    # No literal denotes an irrational number, or a value of a datatype that we do not know.
    cells = [(frozenset({RDFS + "Literal", *more}), math.inf) for more in ((), (OWL + "real",))]
    for lexical, datatype, size in samples():
        value = value_of(lexical, datatype)
        assert value is not None
        cells.append((frozenset(other for other in KNOWN if contains(other, value)), size))
    return cells


def regions(datatypes: Iterable[str]) -> dict[frozenset[str], float]:
    """The Venn diagram: for each set of these datatypes, how many values lie in just that set.

    Sets without a value are left out, and so is the empty set.
    """
    drawn = frozenset(datatypes)
    sizes: dict[frozenset[str], float] = {}
    for cell, size in _cells():
        if region := cell & drawn:
            sizes[region] = sizes.get(region, 0) + size
    return sizes


def subset(inner: Iterable[str], outer: str) -> bool:
    """Whether every value that is in all the ``inner`` datatypes is in ``outer``."""
    required = frozenset(inner)
    return all(outer in cell for cell, _ in _cells() if required <= cell)


def disjoint(*datatypes: str) -> bool:
    """Whether no value is in all of the datatypes."""
    return not any(cell.issuperset(datatypes) for cell, _ in _cells())
