"""The built-ins of SWRL (section 8) for comparisons, arithmetic and strings.

Each is written as ``operands`` describes. One with a type error is false.
"""

import math
import re
from collections.abc import Callable
from fractions import Fraction
from functools import partial, reduce
from typing import NamedTuple

from kgentail.errors import UndecidedError
from kgentail.functions import casts
from kgentail.functions.library import FUNCTIONS
from kgentail.functions.operands import (
    BOOLEAN,
    DECIMAL,
    DOUBLE,
    INTEGER,
    Number,
    Operand,
    convert,
    equal,
    number,
    numeral,
    numeric_type,
    operand,
)
from kgentail.runtime import exceeds, limit
from kgentail.store.terms.spelling import STRING, literal
from kgentail.store.vocabulary import XSD


class BuiltIn(NamedTuple):
    """It takes from ``least`` to ``most`` arguments."""

    function: Callable[..., str | bool]
    least: int
    most: float
    has_result: bool = True
    """Whether the first argument is the function's value for the others. If not, it is a test."""


def _truth_value(truth: bool) -> str:
    return literal("true" if truth else "false", XSD + "boolean")


def _negation(term: Operand) -> str:
    if term.space != BOOLEAN:
        raise ValueError
    return _truth_value(not term.value)


def _folded(name: str, first: Operand, *others: Operand) -> str:
    number(first)
    return reduce(lambda a, b: operand(str(FUNCTIONS[name](a, b))), others, first).text


def _integer_quotient(left: Operand, right: Operand) -> str:
    datatype = numeric_type(left, right)
    if datatype in (INTEGER, DECIMAL):
        return numeral(math.trunc(Fraction(number(left)) / number(right)))
    return numeral(math.trunc(number(operand(str(FUNCTIONS["/"](left, right))))))


def _remainder(left: Operand, right: Operand) -> str:
    """It has the sign of the dividend."""
    datatype = numeric_type(left, right)
    a, b = (convert(number(each), datatype) for each in (left, right))
    if datatype in (INTEGER, DECIMAL):
        return numeral(a - b * math.trunc(Fraction(a) / b), datatype)
    return numeral(math.fmod(a, b) if b and math.isfinite(a) else math.nan, datatype)


def _power(base: Operand, exponent: Operand) -> str:
    """It is exact if the base is, and the exponent is whole."""
    datatype, a, b = numeric_type(base, exponent), number(base), number(exponent)
    if datatype not in (INTEGER, DECIMAL) or b != int(b):
        return numeral(math.pow(a, b), DOUBLE if datatype == DECIMAL else datatype)
    exact = Fraction(a)
    digits = math.log10(max(abs(exact.numerator), exact.denominator))
    if digits and abs(int(b)) > limit("rule-value-size") / digits:
        raise UndecidedError(exceeds("rule-value-size", "a power that a rule computes"))
    return numeral(exact ** int(b), DECIMAL if b < 0 else datatype)


def _round_half_to_even(term: Operand, precision: Operand | None = None) -> str:
    value: Number = number(term)
    places = 0 if precision is None else int(number(precision))
    if abs(places) > limit("rule-value-size"):
        raise UndecidedError(exceeds("rule-value-size", "the precision to which a rule rounds"))
    if isinstance(value, float) and not math.isfinite(value):
        return term.text
    return numeral(round(Fraction(value), places), numeric_type(term))


def _concatenation(*parts: Operand) -> str:
    """As in XPath, a value that is no string takes its canonical spelling."""
    return literal("".join(operand(str(casts.cast(STRING, part))).lexical for part in parts))


def _normalised_space(term: Operand) -> str:
    FUNCTIONS["STRLEN"](term)  # It must be a string.
    return literal(re.sub("[ \t\r\n]+", " ", term.lexical).strip(" "), language=term.language)


def _ignoring_case(name: str, *terms: Operand) -> str | bool:
    return FUNCTIONS[name](*(operand(str(FUNCTIONS["LCASE"](term))) for term in terms))


def _test(function: Callable[..., str | bool], most: int = 2) -> BuiltIn:
    return BuiltIn(function, 2, most, has_result=False)


BUILT_INS = {
    "swrlb:equal": BuiltIn(lambda term: term.text, 2, 2),
    "swrlb:notEqual": _test(lambda left, right: not equal(left, right)),
    "swrlb:lessThan": _test(FUNCTIONS["<"]),
    "swrlb:lessThanOrEqual": _test(FUNCTIONS["<="]),
    "swrlb:greaterThan": _test(FUNCTIONS[">"]),
    "swrlb:greaterThanOrEqual": _test(FUNCTIONS[">="]),
    "swrlb:add": BuiltIn(partial(_folded, "+"), 2, math.inf),
    "swrlb:subtract": BuiltIn(FUNCTIONS["-"], 3, 3),
    "swrlb:multiply": BuiltIn(partial(_folded, "*"), 2, math.inf),
    "swrlb:divide": BuiltIn(FUNCTIONS["/"], 3, 3),
    "swrlb:integerDivide": BuiltIn(_integer_quotient, 3, 3),
    "swrlb:mod": BuiltIn(_remainder, 3, 3),
    "swrlb:pow": BuiltIn(_power, 3, 3),
    "swrlb:unaryPlus": BuiltIn(FUNCTIONS["PLUS"], 2, 2),
    "swrlb:unaryMinus": BuiltIn(FUNCTIONS["MINUS"], 2, 2),
    "swrlb:abs": BuiltIn(FUNCTIONS["ABS"], 2, 2),
    "swrlb:ceiling": BuiltIn(FUNCTIONS["CEIL"], 2, 2),
    "swrlb:floor": BuiltIn(FUNCTIONS["FLOOR"], 2, 2),
    "swrlb:round": BuiltIn(FUNCTIONS["ROUND"], 2, 2),
    "swrlb:roundHalfToEven": BuiltIn(_round_half_to_even, 2, 3),
    "swrlb:booleanNot": BuiltIn(_negation, 2, 2),
    "swrlb:stringEqualIgnoreCase": _test(partial(_ignoring_case, "=")),
    "swrlb:stringConcat": BuiltIn(_concatenation, 1, math.inf),
    "swrlb:substring": BuiltIn(FUNCTIONS["SUBSTR"], 3, 4),
    "swrlb:stringLength": BuiltIn(FUNCTIONS["STRLEN"], 2, 2),
    "swrlb:normalizeSpace": BuiltIn(_normalised_space, 2, 2),
    "swrlb:upperCase": BuiltIn(FUNCTIONS["UCASE"], 2, 2),
    "swrlb:lowerCase": BuiltIn(FUNCTIONS["LCASE"], 2, 2),
    "swrlb:contains": _test(FUNCTIONS["CONTAINS"]),
    "swrlb:containsIgnoreCase": _test(partial(_ignoring_case, "CONTAINS")),
    "swrlb:startsWith": _test(FUNCTIONS["STRSTARTS"]),
    "swrlb:endsWith": _test(FUNCTIONS["STRENDS"]),
    "swrlb:substringBefore": BuiltIn(FUNCTIONS["STRBEFORE"], 3, 3),
    "swrlb:substringAfter": BuiltIn(FUNCTIONS["STRAFTER"], 3, 3),
    "swrlb:matches": _test(FUNCTIONS["REGEX"], most=3),
    "swrlb:replace": BuiltIn(FUNCTIONS["REPLACE"], 4, 5),
}
