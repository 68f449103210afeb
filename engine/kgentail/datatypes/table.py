"""Each datatype as a part of a primitive value space, and a mapping into it.

The primitive spaces are disjoint, as in XML Schema 1.1 and OWL 2: no float is a decimal or a
double, and no URI is a string. ``rdf:HTML`` is absent, since its values need an HTML parser.
"""

import math
from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, NamedTuple

from kgentail.datatypes import numbers, texts, times
from kgentail.store.vocabulary import OWL, RDF, RDFS, XSD


class Value(NamedTuple):
    """What a literal denotes. Two values are equal exactly if they are identical."""

    space: str
    content: Hashable


class _Datatype(NamedTuple):
    space: str
    parse: Callable[[str], Hashable | None]
    admits: Callable[[Any], bool] = lambda _: True


INTEGER_BOUNDS: dict[str, tuple[float, float]] = {
    "integer": (-math.inf, math.inf),
    "nonNegativeInteger": (0, math.inf),
    "positiveInteger": (1, math.inf),
    "nonPositiveInteger": (-math.inf, 0),
    "negativeInteger": (-math.inf, -1),
}
for _name, _bits in {"byte": 8, "short": 16, "int": 32, "long": 64}.items():
    INTEGER_BOUNDS[_name] = (-(1 << _bits - 1), (1 << _bits - 1) - 1)
    INTEGER_BOUNDS[f"unsigned{_name.title()}"] = (0, (1 << _bits) - 1)


def _integers(least: float, most: float) -> _Datatype:
    return _Datatype("number", numbers.integer, lambda n: n.denominator == 1 and least <= n <= most)


def _strings(kind: str) -> _Datatype:
    return _Datatype("text", str, lambda text: type(text) is str and texts.is_string(kind, text))


def _no_forms(_: str) -> None:
    return None


_PRIMITIVE: dict[str, Callable[[str], Hashable | None]] = {
    "boolean": {"true": True, "1": True, "false": False, "0": False}.get,
    "float": numbers.single,
    "double": numbers.double,
    "anyURI": texts.string,
    "hexBinary": texts.hex_binary,
    "base64Binary": texts.base64_binary,
    "duration": times.duration,
    **{name: times.moment(layout) for name, layout in times.LAYOUTS.items()},
}
_duration = partial(_Datatype, "duration")

_RDF_DATATYPES = {
    **{XSD + name: _Datatype(name, parse) for name, parse in _PRIMITIVE.items()},
    **{XSD + name: _integers(*bounds) for name, bounds in INTEGER_BOUNDS.items()},
    **{XSD + name: _strings(name) for name in texts.STRINGS},
    XSD + "decimal": _Datatype("number", numbers.decimal, numbers.is_decimal),
    XSD + "dateTimeStamp": _Datatype(
        "dateTime", _PRIMITIVE["dateTime"], lambda moment: moment.zone is not None
    ),
    XSD + "yearMonthDuration": _duration(times.year_month_duration, lambda span: not span.seconds),
    XSD + "dayTimeDuration": _duration(times.day_time_duration, lambda span: not span.months),
    RDF + "langString": _Datatype("text", _no_forms, lambda text: type(text) is tuple),
    RDF + "XMLLiteral": _Datatype("XMLLiteral", texts.xml),
}
_DATATYPES = _RDF_DATATYPES | {
    OWL + "real": _Datatype("number", _no_forms),
    OWL + "rational": _Datatype("number", numbers.rational),
    RDF + "PlainLiteral": _Datatype("text", texts.plain),
    RDF + "JSON": _Datatype("JSON", texts.json_value),
    RDFS + "Literal": _Datatype("any", _no_forms),
}

OF_RDF = frozenset(_RDF_DATATYPES)
"""The datatypes that RDF 1.1 lists."""

KNOWN = frozenset(_DATATYPES)
"""Those, the four that OWL 2 adds, and the one of JSON-LD 1.1."""


def value_of(lexical: str, datatype: str, language: str | None = None) -> Value | None:
    """The value of a literal of a known datatype, or None if the literal is ill-typed."""
    if language is not None:
        return Value("text", (lexical, language.lower()))
    space, parse, admits = _DATATYPES[datatype]
    content = parse(lexical)
    return Value(space, content) if content is not None and admits(content) else None


def contains(datatype: str, value: Value) -> bool:
    """Whether a value lies in a datatype's value space."""
    space, _, admits = _DATATYPES[datatype]
    return space == "any" or (space == value.space and admits(value.content))


def space_of(datatype: str) -> str:
    """The primitive value space that a datatype is a part of."""
    return _DATATYPES[datatype].space
