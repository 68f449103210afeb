"""Terms as SPARQL's operators see them: comparison, truth and arithmetic (SPARQL 1.1, section 17).

An operator takes operands and returns a term's text, or a bool. It raises ``ValueError`` or
``ArithmeticError`` where SPARQL has a type error.
"""

import math
import operator
import struct
from collections.abc import Callable
from datetime import date
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from kgentail.datatypes import OF_RDF, value_of
from kgentail.datatypes.numbers import is_decimal
from kgentail.datatypes.table import INTEGER_BOUNDS
from kgentail.datatypes.times import Moment
from kgentail.store.terms import spelling
from kgentail.store.vocabulary import XSD

NUMBER, STRING, TAGGED, BOOLEAN = "number", "string", "tagged", "boolean"
INTEGER, DECIMAL, FLOAT, DOUBLE = PROMOTIONS = tuple(
    XSD + name for name in ("integer", "decimal", "float", "double")
)
NUMERIC = frozenset([*PROMOTIONS, *(XSD + name for name in INTEGER_BOUNDS)])
_DAYS_IN_400_YEARS = 146_097
_QUOTIENT_DIGITS = 28

Number = int | Fraction | float


class Operand(NamedTuple):
    """A term taken apart. Two operands of one ``space`` compare by ``value``.

    ``lexical`` is an IRI's text too. Only a literal has a ``datatype``, and only a literal that we
    understand has a ``space``.
    """

    text: str
    lexical: str
    datatype: str = ""
    language: str | None = None
    space: str = ""
    value: Any = None


def operand(text: str) -> Operand:
    """The operand for a term's text."""
    if text[0] != '"':
        return Operand(text, spelling.parse_iri(text) if text[0] == "<" else text)
    lexical, datatype, language = spelling.parse_literal(text)
    if language or datatype == spelling.STRING:
        return Operand(text, lexical, datatype, language, TAGGED if language else STRING, lexical)
    found = value_of(lexical, datatype) if datatype in OF_RDF else None
    space: str
    value: Any
    space, value = found or ("", None)
    if space in ("float", "double"):
        space, (value,) = NUMBER, struct.unpack("<" + space[0], value)
    elif isinstance(value, Moment):
        value = _instant(value)
    elif space == "text":
        space = STRING
    elif space not in (NUMBER, BOOLEAN):
        space = ""
    return Operand(text, lexical, datatype, None, space, value)


def _instant(moment: Moment) -> Fraction:
    """Seconds on the time line, where a moment without a zone is in UTC."""
    cycles, year = divmod(moment.year, 400)
    days = cycles * _DAYS_IN_400_YEARS + date(400 + year, moment.month, moment.day).toordinal()
    return (days * 24 * 60 - (moment.zone or 0)) * 60 + moment.seconds


def truth(term: Operand) -> bool:
    """The effective boolean value."""
    if term.space in (BOOLEAN, NUMBER, STRING, TAGGED):
        return bool(term.value) and term.value == term.value
    if term.datatype in NUMERIC or term.datatype == XSD + "boolean":
        return False  # ill-typed
    raise ValueError


def equal(left: Operand, right: Operand) -> bool:
    """``=``, which cannot tell whether different literals of unknown datatypes differ in value."""
    if not (left.datatype and right.datatype) or left.language or right.language:
        return left.text == right.text
    if left.space and right.space:
        return left.space == right.space and compare(operator.eq, left, right)
    if left.text != right.text:
        raise ValueError
    return True


def compare(relation: Callable[[Any, Any], bool], left: Operand, right: Operand) -> bool:
    """``<`` and its kin."""
    if not left.space or left.space != right.space or left.language != right.language:
        raise ValueError
    if left.space == NUMBER and left.datatype != right.datatype:
        return relation(*_promoted(left, right)[1:])
    return relation(left.value, right.value)


def sort_key(text: str) -> tuple[str, Any]:
    """A family, and a place within it. Families sort as blank nodes, IRIs and literals do.

    Literals go by value where ``<`` compares them, and else by spelling.
    """
    if text[0] != '"':
        return "1" if text[0] == "<" else "0", text.rstrip(">")
    if text[-1] == '"' and "\\" not in text:
        return STRING, text[1:-1]
    term = operand(text)
    if term.language:
        return STRING, f"{term.lexical}\0{term.language}"
    return (term.space, term.value) if term.space and term.value == term.value else ("~", text)


def number(term: Operand) -> Number:
    """The value of a term that must be a number."""
    if term.space != NUMBER:
        raise ValueError
    value: Number = term.value
    return value


def numeric_type(*terms: Operand) -> str:
    """The datatype to which numbers are promoted."""
    return max(
        (t.datatype for t in terms if t.datatype in PROMOTIONS),
        key=PROMOTIONS.index,
        default=INTEGER,
    )


def convert(value: Number, datatype: str) -> Number:
    """A number in the precision of a datatype to which it may be promoted."""
    if datatype in (INTEGER, DECIMAL):
        return value
    try:
        wide = float(value)
        return (
            wide if datatype == DOUBLE else float(struct.unpack("<f", struct.pack("<f", wide))[0])
        )
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def _promoted(left: Operand, right: Operand) -> tuple[str, Number, Number]:
    datatype = numeric_type(left, right)
    return datatype, convert(number(left), datatype), convert(number(right), datatype)


def arithmetic(operation: Callable[[Any, Any], Number], left: Operand, right: Operand) -> str:
    """``+``, ``-`` or ``*``."""
    datatype, a, b = _promoted(left, right)
    return numeral(operation(a, b), datatype)


def divide(left: Operand, right: Operand) -> str:
    """``/``, which makes a decimal of integers."""
    datatype, a, b = _promoted(left, right)
    if datatype in (INTEGER, DECIMAL):
        return numeral(Fraction(a) / b, DECIMAL)
    return numeral(a / b if b else a * math.copysign(math.inf, b), datatype)


def numeral(value: Number, datatype: str = INTEGER) -> str:
    """The text of a literal with this value."""
    if datatype == INTEGER:
        lexical = f"{Decimal(int(value)):f}"
    elif datatype == DECIMAL:
        top, bottom = value.as_integer_ratio()
        exact = is_decimal(Fraction(value))
        digits = top.bit_length() + 2 * bottom.bit_length() if exact else _QUOTIENT_DIGITS
        lexical = f"{Context(digits).divide(Decimal(top), Decimal(bottom)):f}"
        lexical += "" if "." in lexical else ".0"
    else:
        value = convert(value, datatype)
        spellings = (repr(float(f"{value:.{digits}g}")) for digits in range(6, 10))
        short = (s for s in spellings if datatype == FLOAT and convert(float(s), FLOAT) == value)
        lexical = next(short, repr(value)).replace("inf", "INF").replace("nan", "NaN")
    return f'"{lexical}"^^<{datatype}>'
