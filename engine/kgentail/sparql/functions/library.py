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
from functools import lru_cache, partial
from urllib.parse import quote

from kgentail.datatypes import value_of
from kgentail.datatypes.texts import is_string
from kgentail.datatypes.times import Moment
from kgentail.errors import Error
from kgentail.sparql.functions import operands
from kgentail.sparql.functions.operands import (
    BOOLEAN,
    DECIMAL,
    DOUBLE,
    FLOAT,
    INTEGER,
    NUMBER,
    STRING,
    TAGGED,
    Number,
    Operand,
    number,
    numeral,
    numeric_type,
)
from kgentail.store.terms.spelling import LANGUAGE_STRING, iri, literal, resolve
from kgentail.store.vocabulary import XSD

_FLAGS = {"i": re.IGNORECASE, "s": re.DOTALL, "m": re.MULTILINE, "x": 0, "q": 0}
_REGEX_PIECE = re.compile(r"\\.|\[(?:\\.|[^\]\\])*\]|.", re.DOTALL)
_BEYOND_PYTHON = re.compile(r"\\[pPiIcC].*|\[(?:\\[^pPiIcC]|[^\\])*?(?:\\[pPiIcC]|-\[).*", re.S)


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
    text = iri(resolve(base, _plain(term)))
    _require("\\" not in text)
    return text


@lru_cache(256)
def _regex(pattern: Operand, flags: Operand | None) -> re.Pattern[str]:
    """XPath's dialect, where it differs from Python's."""
    letters = "" if flags is None else _plain(flags)
    _require(set(letters) <= _FLAGS.keys())
    pieces = _REGEX_PIECE.findall(re.escape(_plain(pattern)) if "q" in letters else _plain(pattern))
    for piece in filter(_BEYOND_PYTHON.fullmatch, pieces):
        raise Error(f"'{piece}' in the regular expression {pattern.text} is not supported")
    changes = dict.fromkeys(" \t\r\n" if "x" in letters else "", "")
    changes |= {} if "m" in letters else {"$": r"\Z"}
    try:
        source = "".join(changes.get(piece, piece) for piece in pieces)
        return re.compile(source, sum(_FLAGS[letter] for letter in set(letters)))
    except re.error as failure:
        raise ValueError from failure


def _replace(whole: Operand, pattern: Operand, new: Operand, flags: Operand | None = None) -> str:
    regex, template = _regex(pattern, flags), _plain(new)
    _require(not regex.search(""))

    def expand(match: re.Match[str]) -> str:
        def piece(found: re.Match[str]) -> str:
            _require(found[1] or found[2])
            return found[1] or (int(found[2]) <= regex.groups and match[int(found[2])]) or ""

        digits = 1 if regex.groups < 10 else 2
        return re.sub(rf"\\([\\$])|\$([0-9]{{1,{digits}}})|[\\$]", piece, template)

    verbatim = flags is not None and "q" in flags.lexical
    return _like(whole, regex.sub((lambda _: template) if verbatim else expand, _string(whole)))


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


def _cast(datatype: str, term: Operand) -> str | bool:
    if term.space == STRING:
        term = operands.operand(literal(term.lexical.strip(" \t\r\n"), datatype))
    if datatype == XSD + "dateTime":
        _require(term.space in ("dateTime", "date"))
        midnight = re.sub("(?<=-..-..)(?=Z|[+-]..:|$)", "T00:00:00", term.lexical)
        return literal(midnight, datatype)
    _require(term.space in (NUMBER, BOOLEAN))
    if datatype == XSD + "boolean":
        return operands.truth(term)
    inexact = datatype == DECIMAL and isinstance(term.value, float)
    return numeral(Fraction(term.lexical) if inexact else term.value, datatype)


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
    iri(XSD + "string"): lambda term: literal(lexical(term)),
    **{
        iri(datatype): partial(_cast, datatype)
        for datatype in (INTEGER, DECIMAL, FLOAT, DOUBLE, XSD + "boolean", XSD + "dateTime")
    },
}
