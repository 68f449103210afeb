"""From lines to clauses, and from the value of a clause to its parts (sections 2 and 3)."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from kgentail.io.source.text import ParseError
from kgentail.io.tokens import TokenError, quoted

Qualifiers = list[tuple[str, str]]
Clause = tuple[int, str, str]
"""The place of a line in the text, its tag and its value."""

_LINE = re.compile(
    r"^[ \t]*+(?:(?P<tag>[^\s:!\[\]]++)[ \t]*+:[ \t]*+(?P<value>[^\n]*+)"
    r"|\[(?P<stanza>\w++)\][ \t]*+(?:![^\n]*+)?$|(?P<other>[^\s!][^\n]*+))",
    re.MULTILINE,
)
_QUOTED = r'"[^"\\]*+(?:\\.[^"\\]*+)*+"'
_QUALIFIER = re.compile(rf'\s*+([^\s=,{{}}"]++)\s*+=\s*+({_QUOTED}|(?:[^,}}"\\]|\\.)*+)\s*+,?')
_BRACES = rf"\{{(?P<qualifiers>(?:{_QUALIFIER.pattern})*+)\s*+\}}"
_END = rf"\s*+(?:{_BRACES})?\s*+(?:!.*)?"
_WORD = r'(?:[^\s"{!\\]++|\\.)++'
_IN_LIST = r'(?:[^\]"\\]++|\\.|' + _QUOTED + ")*+"

_WORDS = re.compile(rf"(?P<words>(?:\s*+(?:{_WORD}|{_QUOTED}))*+){_END}")
_ONE_WORD = re.compile(rf"{_WORD}|{_QUOTED}")
_CITED = re.compile(
    rf'(?P<text>{_QUOTED})(?P<words>(?:\s++[^\s\[{{!"]++)*+)\s*+(?:\[(?P<xrefs>{_IN_LIST})\])?{_END}'
)
_XREF = re.compile(
    rf'\s*+(?P<name>(?:[^",{{\\]++|\\.|(?!{_BRACES.replace("?P<qualifiers>", "")})\{{)*+)'
    rf"(?P<label>{_QUOTED})?\s*+(?:{_BRACES})?\s*+(?:,|\Z)"
)
_DESCRIBED = re.compile(rf"(?P<name>.*?\S)\s++(?P<label>{_QUOTED})")
_AFTER_TEXT = re.compile(rf"\\.|(?P<end>(?<!\S)!.*|(?!\{{\}}){_BRACES}\s*+(?:!.*)?)\Z")
PLAIN_CITED = re.compile(r'"([^"\\]*+)"(?: ([A-Z]++))? \[([^\]"{\\]*+)\]')
"""The usual form of what ``cited`` reads, with no escape, qualifier or comment."""
_SPECIAL = re.compile(r'["{\\]')
_ESCAPE = re.compile(r"\\(.)")
_ESCAPES = {"n": "\n", "t": "\t", "W": " "}


class Stanza(NamedTuple):
    """The header, whose kind is empty, or a term, a relation or an instance."""

    kind: str
    place: int
    clauses: list[Clause]


class Xref(NamedTuple):
    """A reference to a database."""

    name: str
    label: str | None
    qualifiers: Qualifiers


class Lines:
    """A document, in which a line that ends with a backslash is joined to the next."""

    def __init__(self, text: str, name: str) -> None:
        text = text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
        if "\\\n" in text:
            text = re.sub(r"(?m)^(?:(?:[^\n\\]++|\\.)*+\\\n)++.*", _joined, text)
        self._text, self._name = text, name

    def error(self, place: int, cause: str) -> ParseError:
        line = self._text.count("\n", 0, place) + 1
        return ParseError(f"{self._name}: line {line}: {cause}", line)

    def stanzas(self, start: int = 0) -> Iterator[Stanza]:
        """The header and the stanzas, from a place on."""
        stanza = Stanza("", start, clauses := [])
        for line in _LINE.finditer(self._text, start):
            tag, value, kind, other = line.groups()
            if tag:
                clauses.append((line.start(), tag, value))
            elif kind:
                yield stanza
                stanza = Stanza(kind, line.start(), clauses := [])
            else:
                cause = f"expected 'tag: value' or a stanza such as [Term], found {quoted(other)}"
                raise self.error(line.start(), cause)
        yield stanza

    def typedefs(self) -> Iterator[Stanza]:
        """The stanzas of relations alone, which the others need although they come last."""
        for found in re.finditer(r"\[Typedef\]", self._text):
            start = self._text.rfind("\n", 0, found.start()) + 1
            if not self._text[start : found.start()].strip():
                stanzas = self.stanzas(start)
                next(stanzas)
                yield next(stanzas)


def _joined(lines: re.Match[str]) -> str:
    """One line, and then empty ones, so that later lines keep their numbers."""
    return lines[0].replace("\\\n", "") + "\n" * lines[0].count("\n")


def unescaped(text: str) -> str:
    """What a piece of a line means."""
    return (
        _ESCAPE.sub(lambda found: _ESCAPES.get(found[1], found[1]), text) if "\\" in text else text
    )


def unquoted(word: str) -> str:
    """What a word or a quoted string means."""
    return unescaped(word[1:-1] if word.startswith('"') else word)


def is_plain(value: str) -> bool:
    """Whether a value has no escape, quote, qualifier or comment."""
    return not ("!" in value or "{" in value or "\\" in value or '"' in value)


def text(value: str) -> tuple[str, Qualifiers]:
    """Unquoted text. Braces that hold no qualifiers, and a ``!`` within a word, belong to it."""
    if "!" in value or "{" in value:
        for found in _AFTER_TEXT.finditer(value):
            if found["end"]:
                return unescaped(value[: found.start()].rstrip()), _qualifiers(found["qualifiers"])
    return unescaped(value.rstrip()), []


def words(value: str, least: int, most: int) -> tuple[list[str], Qualifiers]:
    """Identifiers and quoted strings, as they are written."""
    written, listed = value.partition("!")[0], None
    if not _SPECIAL.search(written):
        parts = written.split()
    elif found := _WORDS.fullmatch(value):
        written, listed = found.group("words", "qualifiers")
        parts = _ONE_WORD.findall(written)
    else:
        raise TokenError(f"a quote or a brace is out of place or not closed in {quoted(value)}")
    if not least <= len(parts) <= most:
        wanted = f"{least} or {most} values" if least < most else f"{least} value{'s' * (most > 1)}"
        raise TokenError(f"expected {wanted}, found {quoted(written.strip())}")
    return parts, _qualifiers(listed)


def cited(value: str) -> tuple[str, list[str], list[Xref], Qualifiers]:
    """A quoted string, some words, and references in square brackets."""
    if not (found := _CITED.fullmatch(value)):
        raise TokenError(f'expected "text" [references], found {quoted(value)}')
    string, between, listed, qualifiers = found.group("text", "words", "xrefs", "qualifiers")
    xrefs = _xrefs(listed) if listed else []
    return unescaped(string[1:-1]), between.split(), xrefs, _qualifiers(qualifiers)


def xref(value: str) -> Xref:
    """A reference that is a whole value, and may hold commas and spaces."""
    found = _WORDS.fullmatch(value) if '"' in value else None
    if found and (described := _DESCRIBED.fullmatch(found["words"])):
        name, label = unescaped(described["name"]), unquoted(described["label"])
        return Xref(name, label, _qualifiers(found["qualifiers"]))
    name, qualifiers = text(value)
    return Xref(name, None, qualifiers)


def _xrefs(listed: str) -> list[Xref]:
    if not _SPECIAL.search(listed):
        return [Xref(name, None, []) for name in map(str.strip, listed.split(",")) if name]
    xrefs, start = [], 0
    while start < len(listed):
        if not (found := _XREF.match(listed, start)):
            raise TokenError(f"expected a reference, found {quoted(listed[start:])}")
        name, label, qualifiers = found.group("name", "label", "qualifiers")
        if name or label:
            described = label and unquoted(label)
            xrefs.append(Xref(unescaped(name.rstrip()), described, _qualifiers(qualifiers)))
        start = found.end()
    return xrefs


def _qualifiers(listed: str | None) -> Qualifiers:
    if not listed:
        return []
    return [(unescaped(key), unquoted(value.strip())) for key, value in _QUALIFIER.findall(listed)]
