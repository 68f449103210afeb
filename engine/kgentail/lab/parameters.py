"""The parameters of a family, and the ranges of values that they take in a sweep."""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real

from kgentail.errors import Error

ParameterValue = int | float | str

MOST_INSTANCES = 1_000_000
"""A sweep beyond this is taken for a slip of the pen."""

_NUMBER = r"\s*(-?(?:[0-9]{1,18}(?:\.[0-9]{1,18})?|\.[0-9]{1,18})(?:[eE][-+]?[0-9]{1,2})?)\s*"
_RANGE = re.compile(rf"{_NUMBER}(?:\.\.{_NUMBER}(?::{_NUMBER})?)?")


@dataclass(frozen=True)
class Parameter:
    """A whole number, a fraction, one of some words, or a path: the default's type tells which.

    ``shapes_source`` marks the parameters of a random source, which a file replaces.
    """

    name: str
    default: ParameterValue | None
    meaning: str
    least: int = 0
    words: tuple[str, ...] = ()
    shapes_source: bool = False

    def values(self, given: object) -> list[ParameterValue]:
        """The distinct values in a value, in text such as ``1,5..20:5``, or in several of them."""
        several = isinstance(given, Iterable) and not isinstance(given, str | bytes)
        items = list(given) if several and isinstance(given, Iterable) else [given]
        if not items:
            raise Error(f"{self.name}: give at least one value")
        return list(dict.fromkeys(value for item in items for value in self._expand(item)))

    def _expand(self, item: object) -> Iterable[ParameterValue]:
        if self.words:
            words = [word.strip() for word in str(item).split(",")]
            if not set(words) <= set(self.words):
                raise Error(f"{self.name} must be {' or '.join(self.words)}, not '{item}'")
            return words
        if self.default is None:
            if not isinstance(item, str | os.PathLike):
                raise Error(f"{self.name} must be a path, not {item!r}")
            return [os.fspath(item)]
        if not isinstance(item, str | Real | Decimal):
            raise Error(f"{self.name} must be a number, not {item!r}")
        return [self._checked(x) for part in str(item).split(",") for x in self._range(part)]

    def _range(self, text: str) -> list[Decimal]:
        """Decimals, so that 0.1..0.3:0.1 ends on 0.3."""
        if not (found := _RANGE.fullmatch(text)):
            raise Error(f"{self.name}: '{text}' is not a number, FIRST..LAST or FIRST..LAST:STEP")
        first, last, step = map(Decimal, (found[1], found[2] or found[1], found[3] or "1"))
        if step <= 0 or last < first:
            raise Error(f"{self.name}: the range '{text}' must go upward")
        if last - first > step * MOST_INSTANCES:
            raise Error(f"{self.name}: the range '{text}' has over {MOST_INSTANCES:,} values")
        return [first + step * index for index in range(int((last - first) / step) + 1)]

    def _checked(self, number: Decimal) -> int | float:
        if number < self.least:
            raise Error(f"{self.name} must be at least {self.least}, not {number}")
        if isinstance(self.default, float):
            return float(number)
        if number != int(number):
            raise Error(f"{self.name} must be a whole number, not {number}")
        return int(number)
