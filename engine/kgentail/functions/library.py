"""SPARQL's operators and functions on single values (SPARQL 1.1, sections 17.3 to 17.5).

Each is written as ``operands`` describes. rdflib's own rewrite lexical forms, take REPLACE's flags
for a count, and make ``2 * 3`` a decimal.
"""

import hashlib
import math
import operator
import os
import random
import re
import uuid
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from urllib.parse import quote

from kgentail.datatypes import value_of
from kgentail.datatypes.texts import is_string
from kgentail.datatypes.times import Moment
from kgentail.functions import casts, operands, regular_expressions
from kgentail.functions.operands import (
    DECIMAL,
    DOUBLE,
    NUMBER,
    STRING,
    TAGGED,
    Number,
    Operand,
    number,
    numeral,
    numeric_type,
)
from kgentail.store.terms.spelling import LANGUAGE_STRING, SCHEME, iri, literal, resolve
from kgentail.store.vocabulary import XSD


def _require(condition: object) -> None:
    if not condition:
        raise ValueError


def _string(term: Operand) -> str:
    _require(term.space in (STRING, TAGGED))
    return term.lexical


def _plain(term: Operand) -> str:
    _require(term.space == STRING)
    return term.lexical


def _literal(term: Operand) -> Operand:
    _require(term.datatype)
    return term


def lexical(term: Operand) -> str:
    """What STR makes of a term."""
    _require(term.text[0] != "_")
    return term.lexical


def _like(term: Operand, content: str) -> str:
    return literal(content, language=term.language)


def _pair(whole: Operand, part: Operand) -> tuple[str, str]:
    _require(part.language in (None, whole.language))
    return _string(whole), _string(part)


def _beside(after: bool, whole: Operand, part: Operand) -> str:
    text, sought = _pair(whole, part)
    if (start := text.find(sought)) < 0:
        return literal("")
    return _like(whole, text[start + len(sought) :] if after else text[:start])


def _round(value: Number) -> int:
    return math.floor(Fraction(value) + Fraction(1, 2))


def _substring(whole: Operand, start: Operand, length: Operand | None = None) -> str:
    first = _round(number(start)) - 1
    stop = None if length is None else max(first + _round(number(length)), 0)
    return _like(whole, _string(whole)[max(first, 0) : stop])


def _concatenate(*parts: Operand) -> str:
    languages = {part.language for part in parts}
    shared = languages.pop() if len(languages) == 1 else None
    return literal("".join(map(_string, parts)), language=shared)


def _language_matches(tag: Operand, wanted: Operand) -> bool:
    have, want = _plain(tag).lower(), _plain(wanted).lower()
    return bool(have) if want == "*" else f"{have}-".startswith(f"{want}-")


def _with_language(content: Operand, tag: Operand) -> str:
    _require(is_string("language", _plain(tag)))
    return literal(_plain(content), language=tag.lexical)


def _with_datatype(content: Operand, datatype: Operand) -> str:
    _require(datatype.text[0] == "<" and datatype.lexical != LANGUAGE_STRING)
    return literal(_plain(content), datatype.lexical)


def make_iri(base: str, term: Operand) -> str:
    """``IRI``"""
    if term.text[0] == "<":
        return term.text
    text = iri(resolve(base, _plain(term)) if base else _plain(term))
    _require(re.match(SCHEME, text[1:]))
    _require("\\" not in text)
    return text


def _regex(pattern: Operand, flags: Operand | None) -> re.Pattern[str]:
    return regular_expressions.compiled(_plain(pattern), "" if flags is None else _plain(flags))


def _replace(whole: Operand, pattern: Operand, new: Operand, flags: Operand | None = None) -> str:
    regex, template = _regex(pattern, flags), _plain(new)
    _require(not regex.search(""))
    if flags is not None and "q" in flags.lexical:
        return _like(whole, regex.sub(lambda _: template, _string(whole)))
    expand = regular_expressions.replacement(template, regex.groups)
    return _like(whole, regex.sub(expand, _string(whole)))


def _on_number(change: Callable[[Number], Number], term: Operand) -> str:
    return numeral(change(number(term)), numeric_type(term))


def _to_whole(change: Callable[[Number], int], term: Operand) -> str:
    return _on_number(lambda n: n if n != n or abs(n) == math.inf else change(n), term)


def _moment(term: Operand, *spaces: str) -> Moment:
    _require(term.space in ("dateTime", *spaces))
    found = value_of(term.lexical, term.datatype)
    assert found and isinstance(found.content, Moment)
    return found.content


def _time_zone(term: Operand) -> str:
    zone = _moment(term, "date", "time").zone
    if zone is None:
        raise ValueError
    parts = "".join(f"{n}{unit}" for n, unit in zip(divmod(abs(zone), 60), "HM", strict=True) if n)
    return literal(f"{'-' * (zone < 0)}PT{parts or '0S'}", XSD + "dayTimeDuration")


def _zone_name(term: Operand) -> str:
    if _moment(term, "date", "time").zone is None:
        return literal("")
    return literal("Z" if term.lexical.endswith("Z") else term.lexical[-6:])


def _digest(algorithm: str, term: Operand) -> str:
    return literal(hashlib.new(algorithm, _plain(term).encode(), usedforsecurity=False).hexdigest())


FUNCTIONS: dict[str, Callable[..., str | bool]] = {
    "=": operands.equal,
    "<": partial(operands.compare, operator.lt),
    ">": partial(operands.compare, operator.gt),
    "<=": partial(operands.compare, operator.le),
    ">=": partial(operands.compare, operator.ge),
    "+": partial(operands.arithmetic, operator.add),
    "-": partial(operands.arithmetic, operator.sub),
    "*": partial(operands.arithmetic, operator.mul),
    "/": operands.divide,
    "PLUS": partial(_on_number, lambda n: n),
    "MINUS": partial(_on_number, lambda n: -n),
    "ABS": partial(_on_number, lambda n: 0 - n if n <= 0 else n),
    "CEIL": partial(_to_whole, math.ceil),
    "FLOOR": partial(_to_whole, math.floor),
    "ROUND": partial(_to_whole, _round),
    "RAND": lambda: numeral(random.SystemRandom().random(), DOUBLE),
    "UUID": lambda: iri(uuid.uuid4().urn),
    "STRUUID": lambda: literal(str(uuid.uuid4())),
    "BNODE": lambda: f"_:n{os.urandom(12).hex()}",
    "ISNUMERIC": lambda term: term.space == NUMBER,
    "STR": lambda term: literal(lexical(term)),
    "LANG": lambda term: literal(_literal(term).language or ""),
    "DATATYPE": lambda term: iri(_literal(term).datatype),
    "STRLANG": _with_language,
    "STRDT": _with_datatype,
    "LANGMATCHES": _language_matches,
    "STRLEN": lambda term: numeral(len(_string(term))),
    "SUBSTR": _substring,
    "UCASE": lambda term: _like(term, _string(term).upper()),
    "LCASE": lambda term: _like(term, _string(term).lower()),
    "STRSTARTS": lambda *terms: str.startswith(*_pair(*terms)),
    "STRENDS": lambda *terms: str.endswith(*_pair(*terms)),
    "CONTAINS": lambda *terms: operator.contains(*_pair(*terms)),
    "STRBEFORE": partial(_beside, False),
    "STRAFTER": partial(_beside, True),
    "ENCODE_FOR_URI": lambda term: literal(quote(_string(term), safe="")),
    "CONCAT": _concatenate,
    "REGEX": lambda term, pattern, flags=None: bool(_regex(pattern, flags).search(_string(term))),
    "REPLACE": _replace,
    "YEAR": lambda term: numeral(_moment(term, "date", "gYear", "gYearMonth").year),
    "MONTH": lambda term: numeral(_moment(term, "date", "gYearMonth").month),
    "DAY": lambda term: numeral(_moment(term, "date").day),
    "HOURS": lambda term: numeral(_moment(term, "time").seconds // 3600),
    "MINUTES": lambda term: numeral(_moment(term, "time").seconds // 60 % 60),
    "SECONDS": lambda term: numeral(_moment(term, "time").seconds % 60, DECIMAL),
    "TIMEZONE": _time_zone,
    "TZ": _zone_name,
    **{name: partial(_digest, name) for name in ("MD5", "SHA1", "SHA256", "SHA384", "SHA512")},
    **{iri(datatype): partial(casts.cast, datatype) for datatype in casts.TARGETS},
}
