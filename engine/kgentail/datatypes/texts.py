"""Lexical-to-value mappings for strings, binary data and XML."""

import base64
import re
from collections.abc import Callable

from kgentail.store.terms.spelling import LETTERS, MARKS

NOT_CHARACTERS = "\x00\ud800-\udfff\ufffe\uffff"
"""What no string may hold: all but the characters of XML 1.1, as a regular expression's class."""

_LETTER = f"A-Z_a-z{LETTERS}"
_IN_NAME = f"-.0-9{MARKS}{_LETTER}"
_WORD = f"[^ \t\n\r{NOT_CHARACTERS}]+"

STRINGS = {
    "string": f"[^{NOT_CHARACTERS}]*",
    "normalizedString": f"[^\t\n\r{NOT_CHARACTERS}]*",
    "token": f"({_WORD}( {_WORD})*)?",
    "NMTOKEN": f"[{_IN_NAME}:]+",
    "Name": f"[{_LETTER}:][{_IN_NAME}:]*",
    "NCName": f"[{_LETTER}][{_IN_NAME}]*",
    "language": "[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*",
}
"""The pattern of each string datatype. Each lies within the one before."""

_DIGIT = "[A-Za-z0-9+/] ?"
_BASE64 = f"(({_DIGIT}){{4}})*(({_DIGIT}){{2}}[AEIMQUYcgkosw048] ?=|{_DIGIT}[AQgw] ?= ?=)?(?<! )"


def is_string(kind: str, text: str) -> bool:
    """Whether a text is in one of ``STRINGS``, which are too slow to compile at import."""
    return re.fullmatch(STRINGS[kind], text) is not None


def string(lexical: str) -> str | None:
    """``xsd:string`` and ``xsd:anyURI``"""
    return lexical if is_string("string", lexical) else None


def plain(lexical: str) -> str | tuple[str, str] | None:
    """``rdf:PlainLiteral``: a string, or a string and its language."""
    text, at, tag = lexical.rpartition("@")
    if not at or string(text) is None or (tag and not is_string("language", tag)):
        return None
    return (text, tag.lower()) if tag else text


def hex_binary(lexical: str) -> bytes | None:
    """``xsd:hexBinary``"""
    return bytes.fromhex(lexical) if re.fullmatch("([0-9a-fA-F]{2})*", lexical) else None


def base64_binary(lexical: str) -> bytes | None:
    """``xsd:base64Binary``"""
    return base64.b64decode(lexical.replace(" ", "")) if re.fullmatch(_BASE64, lexical) else None


def xml(lexical: str) -> tuple[object, ...] | None:
    """``rdf:XMLLiteral``, as parser events, which are the same just if the DOM nodes are equal."""
    from xml.parsers import expat

    events: list[tuple[object, ...]] = []

    def recorder(kind: str) -> Callable[..., None]:
        return lambda *details: events.append((kind, *details))

    document = f"<literal>{lexical}</literal>"
    parser = expat.ParserCreate()
    parser.buffer_size, parser.buffer_text = 4 * len(document), True
    parser.StartElementHandler = lambda name, rest: events.append((name, frozenset(rest.items())))
    kinds = "EndElement CharacterData Comment ProcessingInstruction StartCdataSection"
    for kind in [*kinds.split(), "EndCdataSection"]:
        setattr(parser, f"{kind}Handler", recorder(kind))
    try:
        expat.ParserCreate(namespace_separator=" ").Parse(document, True)
        parser.Parse(document, True)
    except (expat.ExpatError, UnicodeError):
        return None
    return tuple(events)


def json_value(lexical: str) -> str | None:
    """``rdf:JSON``, as one text for each value: keys are sorted, and numbers are doubles."""
    import json

    def number(text: str) -> float:
        return float(text) + 0.0  # The sum turns -0 into 0.

    try:
        value = json.loads(lexical, parse_int=number, parse_float=number)
        return json.dumps(value, sort_keys=True, allow_nan=False)
    except (ValueError, RecursionError):
        return None
