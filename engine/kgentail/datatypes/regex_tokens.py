"""The tokens of XML Schema's regular expressions, for ``xsd:pattern`` and SPARQL's ``REGEX``.

XPath, which ``REGEX`` follows, has a few more. It is for the reader of the tokens to refuse those.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

_SET = r"\\(?:[sSiIcCdDwW]|[pP]\{[^}]*\})"
_CHARACTER = rf"(?!{_SET})(?:\\(?:x\w\w|u\w{{4}}|U\w{{8}}|.)|[^\]\\])"
_MEMBER = re.compile(rf"({_SET})|(?!-\[)({_CHARACTER})(?:-(?!-?\[)({_CHARACTER}))?", re.DOTALL)
_TOKEN = re.compile(rf"({_SET})|\\[1-9][0-9]*|\\.|\(\?|\{{[0-9]+(?:,[0-9]*)?\}}|.", re.DOTALL)


class CharacterClass(NamedTuple):
    """A class in brackets, or an escape such as ``\\w``."""

    ranges: tuple[tuple[str, ...], ...] = ()
    """Each is one character or two, as written."""
    named: tuple[tuple[str, bool], ...] = ()
    """Names such as ``w`` or ``{Lu}``, and whether the complement is meant."""
    negated: bool = False
    subtracted: "CharacterClass | None" = None


def tokens(pattern: str) -> Iterator[str | CharacterClass]:
    """Classes, escapes, quantities in braces and single signs. Raises ``re.error``."""
    at = 0
    while found := _TOKEN.match(pattern, at):
        at = found.end()
        if found[0] == "[":
            written, at = _character_class(pattern, at)
            yield written
        elif found[1]:
            yield CharacterClass(named=(_named(found[1]),))
        else:
            yield found[0]


def _named(escape: str) -> tuple[str, bool]:
    return escape[2:] or escape[1].lower(), escape[1].isupper()


def _character_class(pattern: str, at: int) -> tuple[CharacterClass, int]:
    """The class whose bracket opens just before ``at``, and where it ends."""
    negated = pattern.startswith("^", at)
    at += negated
    ranges: list[tuple[str, ...]] = []
    named, subtracted = [], None
    while found := _MEMBER.match(pattern, at):
        at = found.end()
        if found[1]:
            named.append(_named(found[1]))
        else:
            ranges.append(tuple(filter(None, found.groups())))
    if not ranges and not named:
        raise re.error("a character class is empty")
    if pattern.startswith("-[", at):
        subtracted, at = _character_class(pattern, at + 2)
    if not pattern.startswith("]", at):
        raise re.error("a character class is not closed")
    return CharacterClass(tuple(ranges), tuple(named), negated, subtracted), at + 1
