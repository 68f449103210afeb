"""Casts between the XSD datatypes (XPath Functions and Operators 3.1, section 19).

SPARQL requires seven of them. The other integer types and the parts of a date work too.
"""

import math
from decimal import Decimal
from fractions import Fraction

from kgentail.datatypes import value_of
from kgentail.datatypes.times import Moment
from kgentail.functions import operands
from kgentail.functions.operands import (
    BOOLEAN,
    DECIMAL,
    DOUBLE,
    FLOAT,
    NUMBER,
    NUMERIC,
    STRING,
    Operand,
    numeral,
    operand,
)
from kgentail.store.terms.spelling import literal
from kgentail.store.vocabulary import XSD

_LAYOUTS = {
    "dateTime": "{year}-{month}-{day}T{time}",
    "date": "{year}-{month}-{day}",
    "time": "{time}",
    "gYearMonth": "{year}-{month}",
    "gYear": "{year}",
    "gMonthDay": "--{month}-{day}",
    "gMonth": "--{month}",
    "gDay": "---{day}",
}


def cast(datatype: str, term: Operand) -> str | bool:
    """A term as a literal of another datatype."""
    name = datatype.removeprefix(XSD)
    if name == "string":
        return literal(_as_string(term))
    if term.space == STRING:
        term = operand(literal(term.lexical.strip(" \t\r\n"), datatype))
    if name in _LAYOUTS:
        if term.space not in (name, "dateTime", "date") or (term.space, name) == ("date", "time"):
            raise ValueError
        return literal(_spelled_moment(term, name), datatype)
    if term.space not in (NUMBER, BOOLEAN):
        raise ValueError
    if name == "boolean":
        return operands.truth(term)
    if datatype == DECIMAL and isinstance(term.value, float):
        return numeral(Fraction(_shortest(term)), DECIMAL)
    if datatype in (DECIMAL, FLOAT, DOUBLE):
        return numeral(term.value, datatype)
    whole = operand(literal(f"{Decimal(int(term.value)):f}", datatype))
    if whole.space != NUMBER:  # it lies outside the datatype's range
        raise ValueError
    return whole.text


def _as_string(term: Operand) -> str:
    """A value is spelled in XPath's canonical way, whatever its lexical form is."""
    if term.text[0] == "_":
        raise ValueError
    if term.space == BOOLEAN:
        return "true" if term.value else "false"
    if term.space in _LAYOUTS:
        return _spelled_moment(term, term.space)
    if term.space != NUMBER:
        return term.lexical
    if not isinstance(term.value, float):
        return _spelled_decimal(term.value)
    if not math.isfinite(term.value):
        return operand(numeral(term.value, DOUBLE)).lexical
    value = _shortest(term)
    if not value or Decimal("1e-6") <= abs(value) < 1_000_000:
        return f"{value:f}"
    mantissa, exponent = f"{value:E}".split("E")
    return f"{mantissa}{'' if '.' in mantissa else '.0'}E{int(exponent)}"


def _shortest(term: Operand) -> Decimal:
    """The fewest digits that denote a float or a double."""
    return Decimal(operand(numeral(term.value, term.datatype)).lexical).normalize()


def _spelled_decimal(value: Fraction | int) -> str:
    return operand(numeral(value, DECIMAL)).lexical.removesuffix(".0")


def _spelled_moment(term: Operand, name: str) -> str:
    found = value_of(term.lexical, term.datatype)
    assert found and isinstance(found.content, Moment)
    year, month, day, seconds, zone = found.content
    minutes, seconds = divmod(seconds, 60)
    text = _LAYOUTS[name].format(
        year=f"{'-' * (year < 0)}{abs(year):04}",
        month=f"{month:02}",
        day=f"{day:02}",
        time=f"{minutes // 60:02}:{minutes % 60:02}:{'0' * (seconds < 10)}"
        + _spelled_decimal(seconds),
    )
    if not zone:
        return text if zone is None else f"{text}Z"
    return f"{text}{'-' if zone < 0 else '+'}{abs(zone) // 60:02}:{abs(zone) % 60:02}"


TARGETS = NUMERIC | {XSD + name for name in ("string", "boolean", *_LAYOUTS)}
"""The datatypes that can be cast to."""
