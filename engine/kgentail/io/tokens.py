"""The terms that Turtle, N-Triples and SPARQL spell alike: their grammar and canonical texts.

Patterns let any character beyond ASCII into a name, and ``check_name`` looks closer where there
is one: the exact classes take longer to compile than a small file takes to load.
"""

import re

from kgentail.io import leniency
from kgentail.store.terms import spelling
from kgentail.store.vocabulary import XSD

NAME_START = r"[^\x00-@\[-`{-\x7f]"
"""A letter."""
LABEL_START = r"[^\x00-/:-@\[-^`{-\x7f]"
"""A letter, a digit or ``_``."""
NAME_PART = r"[^\x00-,./:-@\[-^`{-\x7f]"
"""A letter, a digit, ``_`` or ``-``."""
NAME_REST = rf"(?:\.*+{NAME_PART}++)*+"

IRI = r"<[^<>\r\n]*+>"
BLANK = rf"_:{LABEL_START}{NAME_REST}"
STRING = r'"(?:[^"\\\r\n]++|\\.)*+"'
LANGUAGE = r"[a-zA-Z]++(?:-[a-zA-Z0-9]++)*+"
LOOSE_LANGUAGE = LANGUAGE.replace("(?:-", "(?:[-_]")
"""A language tag, or the name of a locale such as ``en_US``, which ``language`` tells apart."""

SPACE = r"(?:[ \t\r\n]++|#[^\r\n]*+)*+"
"""White space and comments."""
_SPECIAL = r":|%[0-9A-Fa-f]{2}|\\[_~.!$&'()*+,;=/?#@%-]"
_LOCAL = rf"(?:{LABEL_START}|{_SPECIAL})(?:\.*+(?:{NAME_PART}++|{_SPECIAL}))*+"
PREFIXED_NAME = rf"(?:{NAME_START}{NAME_REST})?+:(?:{_LOCAL})?+"
LONG_STRING = r'"""(?:[^"\\]++|\\(?s:.)|"(?!""))*+"""'
_STRING = rf'{LONG_STRING}|(?!"""){STRING}'
STRINGS = _STRING + "|" + _STRING.replace('"', "'")
"""A string in any of the four kinds of quotes."""
NUMBER = r"[+-]?(?:(?:[0-9]++\.?[0-9]*+|\.[0-9]++)[eE][+-]?[0-9]++|[0-9]*+\.[0-9]++|[0-9]++)"

RDF_1_2 = "RDF 1.2 (triple terms, text direction), which is not supported"

SCHEME = spelling.SCHEME
NOT_IN_IRI = r'\x00-\x20<>"{}|^`\\'

_FORBIDDEN = re.compile(f"[{NOT_IN_IRI}]")
_ABSOLUTE = re.compile(SCHEME)
_ESCAPE = re.compile(r"\\(?:u([0-9A-Fa-f]{4})|U([0-9A-Fa-f]{8})|(.))", re.DOTALL)
_NOT_IN_NAME = f"^[{spelling.MARKS}]|[^\x00-\x7f{spelling.LETTERS}{spelling.MARKS}]"


class TokenError(Exception):
    """A term is not well formed. The parser that catches this knows where it stands."""


def tolerate(mistake: str, remedy: str) -> None:
    """Refuse a common mistake, unless the reading is lenient. The caller applies the remedy."""
    if cause := leniency.refusal(mistake, remedy):
        raise TokenError(cause)


def iri_value(token: str, base: str | None = None) -> str:
    """The absolute IRI that ``<...>`` means."""
    return absolute(_unescaped(token[1:-1], "") if "\\" in token else token[1:-1], base)


def absolute(reference: str, base: str | None) -> str:
    """The IRI that a reference means; without a base it must be absolute already."""
    if forbidden := _FORBIDDEN.search(reference):
        mistake = f"the IRI {quoted(reference)} may not hold {_character(forbidden[0])}"
        tolerate(mistake, "percent-encodes such characters")
        reference = percent_encoded(reference.strip(" \t\r\n"))
    if _ABSOLUTE.match(reference):
        return reference
    if base is None:
        raise TokenError(f"the IRI {quoted(reference)} is relative, which this format forbids")
    return spelling.resolve(base, reference)


def percent_encoded(reference: str) -> str:
    """A reference with each character that no IRI may hold written as ``%XX``."""
    return _FORBIDDEN.sub(lambda match: f"%{ord(match[0]):02X}", reference)


def language(tag: str) -> str:
    """A language tag that is well formed, or none if a lenient reading can make none of it."""
    if re.fullmatch(LANGUAGE, tag):
        return tag
    mistake = f"{quoted(tag)} is not a language tag"
    if not re.fullmatch(LOOSE_LANGUAGE, tag.strip()):
        tolerate(mistake, "reads the text without a language")
        return ""
    tolerate(mistake, "reads '_' as '-'" if "_" in tag else "cuts the space around it")
    return tag.strip().replace("_", "-")


def lexical_form(body: str) -> str:
    """The string that stands between quotes."""
    return _unescaped(body, "btnfr\"'\\") if "\\" in body else body


def string_value(token: str) -> str:
    """The string that a match of ``STRINGS`` means."""
    quotes = 3 if token.startswith(token[0] * 3) else 1
    return lexical_form(token[quotes:-quotes])


def number(token: str) -> str:
    """The text of the literal that a match of ``NUMBER`` means."""
    kind = "double" if "e" in token.lower() else "decimal" if "." in token else "integer"
    return f'"{token}"^^<{XSD}{kind}>'


def typed(lexical: str, datatype: str) -> str:
    """The text of a literal with a datatype."""
    if datatype == spelling.LANGUAGE_STRING:
        mistake = "a literal of type rdf:langString needs a language tag in its place"
        tolerate(mistake, "reads the text without a language")
        return spelling.literal(lexical)
    return spelling.literal(lexical, datatype)


def check_name(name: str) -> str:
    """A prefix, a local name or a label, if its characters beyond ASCII may stand in one."""
    if not name.isascii() and (bad := re.search(_NOT_IN_NAME, name)):
        raise TokenError(f"the name {quoted(name)} may not hold {_character(bad[0])}")
    return name


def quoted(token: str) -> str:
    """A piece of the input, short and safe enough for a message."""
    return repr(token if len(token) <= 80 else f"{token[:77]}...")


def unexpected(expected: str, token: str, end: str) -> str:
    """The cause of an error at a token, which is empty at the ``end`` of the file or line."""
    if token.startswith(("<<", "{|", "~", "--")):
        return f"{quoted(token)} is {RDF_1_2}"
    if token in ('"', "'", '"""', "'''", "<"):
        return f"{quoted(token)} is not closed"
    return f"expected {expected}, found {quoted(token) if token else end}"


def _character(character: str) -> str:
    return "a space" if character == " " else f"{character!r} (U+{ord(character):04X})"


def _unescaped(body: str, letters: str) -> str:
    for escape in _ESCAPE.finditer(body):
        if escape[3]:
            legal = escape[3] in letters
        else:
            code = int(escape[1] or escape[2], 16)
            legal = code < 0xD800 or 0xDFFF < code <= 0x10FFFF
        if not legal:
            raise TokenError(f"{escape[0]} is not a valid escape here")
    return spelling.unescape(body)
