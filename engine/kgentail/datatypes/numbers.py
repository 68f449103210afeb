"""Lexical-to-value mappings for numbers. Each returns None outside its lexical space."""

import math
import re
import struct
from decimal import Decimal
from fractions import Fraction

_INTEGER = re.compile(r"[+-]?[0-9]+")
_DECIMAL = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)")
_RATIONAL = re.compile(rf"({_INTEGER.pattern})/(0*[1-9][0-9]*)")
_FLOATING = re.compile(rf"{_DECIMAL.pattern}([eE]{_INTEGER.pattern})?|[+-]?INF|NaN")


def integer(lexical: str) -> int | None:
    """``xsd:integer``, by way of Decimal because ``int`` refuses very long texts."""
    return int(Decimal(lexical)) if _INTEGER.fullmatch(lexical) else None


def decimal(lexical: str) -> Fraction | None:
    """``xsd:decimal``"""
    return Fraction(Decimal(lexical)) if _DECIMAL.fullmatch(lexical) else None


def rational(lexical: str) -> Fraction | None:
    """``owl:rational``"""
    found = _RATIONAL.fullmatch(lexical)
    return Fraction(*(int(Decimal(part)) for part in found.groups())) if found else None


def is_decimal(number: int | Fraction) -> bool:
    """Whether a number has a finite decimal expansion."""
    return pow(10, number.denominator.bit_length(), number.denominator) == 0


def double(lexical: str) -> bytes | None:
    """``xsd:double``, as its bits: the two zeros are different values, and NaN is one."""
    return struct.pack("<d", float(lexical)) if _FLOATING.fullmatch(lexical) else None


def single(lexical: str) -> bytes | None:
    """``xsd:float``, as its bits."""
    if not _FLOATING.fullmatch(lexical):
        return None
    near = float(lexical)
    # Rounding twice can turn a near miss into a tie, unless the first rounding is to odd.
    if near and math.isfinite(near) and struct.pack("<d", near)[0] % 2 == 0:
        exact, rounded = Decimal(lexical), Decimal.from_float(near)
        if exact != rounded:
            near = math.nextafter(near, math.inf if exact > rounded else -math.inf)
    try:
        return struct.pack("<f", near)
    except OverflowError:
        return struct.pack("<f", math.copysign(math.inf, near))
