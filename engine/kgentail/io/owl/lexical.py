"""The terms that the functional syntax and Manchester syntax spell alike."""

import re

from kgentail.io import tokens
from kgentail.io.tokens import TokenError, quoted

STRING = r'"[^"\\]*+(?:\\(?s:.)[^"\\]*+)*+"'
_ESCAPE = re.compile(r"\\(.)", re.DOTALL)


def string_value(token: str) -> str:
    """What a match of ``STRING`` means. Only a quote and a backslash can be escaped."""
    return _ESCAPE.sub(_meaning, token[1:-1]) if "\\" in token else token[1:-1]


def iri(token: str, prefixes: dict[str, str], base: str) -> str:
    """The text of a full or an abbreviated IRI."""
    if token[0] == "<":
        return f"<{tokens.absolute(token[1:-1], base)}>"
    prefix, _, local = token.partition(":")
    if prefix not in prefixes:
        raise TokenError(f"the undefined prefix {quoted(prefix + ':')} is used")
    local = _ESCAPE.sub(_escaped, local) if "\\" in local else local
    return f"<{tokens.absolute(prefixes[prefix] + local, base)}>"


def unexpected(expected: str, token: str) -> TokenError:
    """The error at a token, which is empty at the end."""
    if token in ('"', "<"):
        return TokenError(f"{quoted(token)} is not closed; is the file cut short?")
    found = quoted(token) if token else "the end; is the file cut short?"
    return TokenError(f"expected {expected}, found {found}")


def _escaped(escape: re.Match[str]) -> str:
    return escape[1]


def _meaning(escape: re.Match[str]) -> str:
    if escape[1] in '"\\':
        return escape[1]
    tokens.tolerate(f"{quoted(escape[0])} is no escape of OWL", "keeps the backslash")
    return escape[0]
