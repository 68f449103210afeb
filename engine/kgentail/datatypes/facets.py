"""Datatypes restricted by facets, and the values that they admit (OWL 2 Syntax, section 4)."""

import operator
import struct
from typing import Any, NamedTuple

from kgentail.datatypes import patterns, times
from kgentail.datatypes.table import Value, contains, space_of

BOUNDS = {
    "minInclusive": operator.ge,
    "maxInclusive": operator.le,
    "minExclusive": operator.gt,
    "maxExclusive": operator.lt,
}
LENGTHS = {"length": operator.eq, "minLength": operator.ge, "maxLength": operator.le}
FLOATING = {"float": "<f", "double": "<d"}
MEASURED = ("text", "anyURI", "hexBinary", "base64Binary")
"""The spaces whose values have a length."""

_ORDERED = ("number", *FLOATING, "dateTime", "date", "gYear", "gYearMonth")


class Facet(NamedTuple):
    """A facet by its local name, such as ``minInclusive``, with its constraining value."""

    name: str
    value: Value


class Restricted(NamedTuple):
    """The values of a known datatype that meet all of some facets."""

    datatype: str
    facets: tuple[Facet, ...] = ()

    @property
    def is_known(self) -> bool:
        """Whether each facet applies to the datatype, and has a value that can be used."""
        return all(_applies(facet, space_of(self.datatype)) for facet in self.facets)

    def admits(self, value: Value) -> bool:
        """Whether a value is one of these."""
        return contains(self.datatype, value) and all(meets(value, each) for each in self.facets)


def _applies(facet: Facet, space: str) -> bool:
    content: Any = facet.value.content
    if facet.name in BOUNDS:
        return space in _ORDERED and facet.value.space == space
    if facet.name in LENGTHS:
        is_count = facet.value.space == "number" and content.denominator == 1 and content >= 0
        return space in MEASURED and is_count
    if facet.value.space != "text" or not isinstance(content, str):
        return False
    if facet.name == "pattern":
        return space in ("text", "anyURI") and patterns.compiled(content) is not None
    # A wildcard among other subtags asks for extended filtering, which ``meets`` does not do.
    return facet.name == "langRange" and space == "text" and (content == "*" or "*" not in content)


def meets(value: Value, facet: Facet) -> bool:
    """Whether a value meets a facet that applies to its space."""
    content: Any = value.content
    given: Any = facet.value.content
    if facet.name in BOUNDS:
        return _compares(facet.name, value.space, content, given)
    text, tag = content if type(content) is tuple else (content, "")
    if facet.name in LENGTHS:
        return bool(LENGTHS[facet.name](len(text), given))
    if facet.name == "langRange":
        return bool(tag) and (given == "*" or f"{tag}-".startswith(f"{given.lower()}-"))
    pattern = patterns.compiled(given)
    return pattern is not None and pattern.fullmatch(text) is not None


def _compares(name: str, space: str, content: Any, bound: Any) -> bool:
    if space in FLOATING:
        content, bound = (struct.unpack(FLOATING[space], each)[0] for each in (content, bound))
    elif space != "number":
        comparable = (content.zone is None) == (bound.zone is None)
        content, bound = times.instant(content), times.instant(bound)
        # A moment without a zone is before or after one with a zone only if it is in every zone.
        if not comparable and abs(content - bound) <= times.WIDEST_ZONE:
            return False
    return bool(BOUNDS[name](content, bound))
