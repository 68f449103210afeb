"""Datatypes restricted by facets, and the values that they admit (OWL 2 Syntax, section 4)."""

import operator
import re
import struct
from typing import Any, NamedTuple

from kgentail.datatypes import patterns, times
from kgentail.datatypes.table import Value, contains, space_of
from kgentail.store.vocabulary import XSD

BOUNDS = {
    "minInclusive": operator.ge,
    "maxInclusive": operator.le,
    "minExclusive": operator.gt,
    "maxExclusive": operator.lt,
}
LENGTHS = {
    "length": ("minInclusive", "maxInclusive"),
    "minLength": ("minInclusive",),
    "maxLength": ("maxInclusive",),
}
"""Each as bounds on the length."""
FLOATING = {"float": "<f", "double": "<d"}
STRINGS = ("text", "anyURI")
MEASURED = (*STRINGS, "hexBinary", "base64Binary")
"""The spaces whose values have a length."""

_ORDERED = ("number", *FLOATING, *times.LAYOUTS)
_ORDERED_DURATIONS = (XSD + "yearMonthDuration", XSD + "dayTimeDuration")


class Facet(NamedTuple):
    """A facet by its local name, such as ``minInclusive``, with its constraining value."""

    name: str
    value: Value


class Restricted(NamedTuple):
    """The values of a known datatype that meet all of some facets."""

    datatype: str
    facets: tuple[Facet, ...] = ()

    def admits(self, value: Value) -> bool:
        """Whether a value is one of these."""
        return contains(self.datatype, value) and all(meets(value, each) for each in self.facets)


def fault(datatype: str, facet: Facet) -> str | None:
    """Why a facet cannot restrict a known datatype, in words that follow the facet."""
    space, name, given = space_of(datatype), facet.name, facet.value
    content: Any = given.content
    if name in BOUNDS and (space in _ORDERED or datatype in _ORDERED_DURATIONS):
        fits = contains(datatype, given) if space == "duration" else given.space == space
        return None if fits else "is a bound of the wrong type"
    if name in LENGTHS and space in MEASURED:
        is_count = given.space == "number" and content.denominator == 1 and content >= 0
        return None if is_count else "needs a non-negative integer"
    if not ((name == "pattern" and space in STRINGS) or (name, space) == ("langRange", "text")):
        return "does not apply"
    if given.space != "text" or not isinstance(content, str):
        return "needs a string"
    if name == "langRange":
        # A wildcard among other subtags asks for extended filtering, which ``meets`` does not do.
        return None if content == "*" or "*" not in content else "has a wildcard among subtags"
    try:
        patterns.compiled(content)
    except re.error as failure:
        return f"is invalid: {failure.msg}"
    except RecursionError:
        return "is nested too deeply"
    return None


def meets(value: Value, facet: Facet) -> bool:
    """Whether a value meets a facet that applies to its space."""
    if bounds := bounds_of(facet, has_zone(value)):
        return all(BOUNDS[name](measure(value), bound) for name, bound in bounds)
    content: Any = value.content
    given: Any = facet.value.content
    text, tag = content if type(content) is tuple else (content, "")
    if facet.name == "langRange":
        return bool(tag) and (given == "*" or f"{tag}-".startswith(f"{given.lower()}-"))
    return patterns.compiled(given).matches(text)


def measure(value: Value) -> Any:
    """The number that bounds or lengths compare: a length, an instant, or the value itself."""
    space = value.space
    content: Any = value.content
    if space in MEASURED:
        return len(content[0] if type(content) is tuple else content)
    if space in FLOATING:
        return struct.unpack(FLOATING[space], content)[0]
    if space in times.LAYOUTS:
        return times.instant(content)
    if space == "duration":
        return content.months or content.seconds
    return content


def has_zone(value: Value) -> bool:
    """Whether a value is a moment with a time zone."""
    return isinstance(value.content, times.Moment) and value.content.zone is not None


def bounds_of(facet: Facet, zoned: bool) -> list[tuple[str, Any]]:
    """A facet as bounds on the ``measure`` of the values that have a time zone, or have none."""
    if facet.name not in BOUNDS:
        return [(name, facet.value.content) for name in LENGTHS.get(facet.name, ())]
    bound = measure(facet.value)
    if zoned == has_zone(facet.value):
        return [(facet.name, bound)]
    # A moment without a zone is before or after one with a zone only if it is in every zone.
    if facet.name.startswith("min"):
        return [("minExclusive", bound + times.WIDEST_ZONE)]
    return [("maxExclusive", bound - times.WIDEST_ZONE)]
