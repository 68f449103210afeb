"""The entries of XML catalogs, and the order in which they apply (OASIS XML Catalogs 1.1)."""

import os
import re
from collections.abc import Iterator
from typing import NamedTuple
from urllib.parse import quote, unquote

from kgentail.errors import Error
from kgentail.io.rdfxml.guard import XmlReader, split_name
from kgentail.io.source.document import file_iri
from kgentail.io.source.text import read_text
from kgentail.io.tokens import TokenError, quoted
from kgentail.store.terms.spelling import resolve

# For each kind of entry, the attributes that hold what it matches and where that is.
_EXACT = {"uri": ("name", "uri"), "system": ("systemId", "uri")}
_REWRITES = {
    "rewriteURI": ("uriStartString", "rewritePrefix"),
    "rewriteSystem": ("systemIdStartString", "rewritePrefix"),
}
_SUFFIXES = {"uriSuffix": ("uriSuffix", "uri"), "systemSuffix": ("systemIdSuffix", "uri")}
_DELEGATES = {
    "delegateURI": ("uriStartString", "catalog"),
    "delegateSystem": ("systemIdStartString", "catalog"),
}
_ATTRIBUTES = _EXACT | _REWRITES | _SUFFIXES | _DELEGATES
_NEXT = "nextCatalog"


class NotFound(Exception):
    """The catalog has no file for an IRI. The message says why."""


class _Entry(NamedTuple):
    kind: str
    matched: str
    target: str

    def applies_to(self, iri: str) -> bool:
        if self.kind in _EXACT:
            return iri == self.matched
        return (iri.endswith if self.kind in _SUFFIXES else iri.startswith)(self.matched)


class XmlCatalogs:
    """Some catalog files, and all that they refer to."""

    def __init__(self, paths: list[str]) -> None:
        self.files: dict[str, list[_Entry]] = {}
        """The entries of each file that was read, by its absolute path."""
        self._roots = [self._read(path) for path in paths]

    def exact_entries(self) -> Iterator[tuple[str, str]]:
        """Each IRI that has an entry of its own, with the target."""
        for entries in self.files.values():
            yield from ((each.matched, each.target) for each in entries if each.kind in _EXACT)

    def target(self, iri: str) -> str | None:
        """Where the catalogs put an IRI (section 7.2.2).

        Each file is asked for an exact entry, a rewrite, a suffix and a delegate, in that order,
        before the next file is. Among entries of one kind, the longest match wins.
        """
        iri, pending, asked = normalised(iri), list(self._roots), set()
        while pending:
            if (path := pending.pop(0)) in asked:
                continue
            asked.add(path)
            entries = [each for each in self.files.get(path, ()) if each.applies_to(iri)]
            entries.sort(key=lambda each: -len(each.matched))
            for kind in (*_EXACT, *_REWRITES, *_SUFFIXES):
                if entry := next((each for each in entries if each.kind == kind), None):
                    return _rewritten(iri, entry) if kind in _REWRITES else entry.target
            if delegates := [each for each in entries if each.kind in _DELEGATES]:
                pending = [local_path(each.target) for each in delegates]
            else:
                pending[:0] = [local_path(each.target) for each in entries]
        return None

    def _read(self, path: str) -> str:
        """Read a file and those that it refers to. Returns its absolute path."""
        if (absolute := local_path(file_iri(path))) not in self.files:
            self.files[absolute] = _entries(path)
            for kind, _, target in self.files[absolute]:
                if kind in (_NEXT, *_DELEGATES) and os.path.isfile(other := local_path(target)):
                    self._read(other)
        return absolute


def normalised(iri: str) -> str:
    """An IRI as catalogs compare it (section 6.3)."""
    return quote(iri, safe="!#$%&'()*+,/:;=?@[]", errors="surrogateescape")


def local_path(iri: str) -> str:
    """The path of a ``file:`` IRI on this machine, or an empty one."""
    if not (found := re.match(r"file:(?://(?:localhost)?)?(/(?!/)[^?#]*)", iri)):
        return ""
    path = unquote(found[1], errors="surrogateescape")
    return os.path.normpath(path[1:] if os.name == "nt" else path)


def _entries(path: str) -> list[_Entry]:
    text = read_text(path)
    if not text.lstrip().startswith("<"):
        raise Error(f"{path}: this is neither an XML catalog nor a folder")
    reader, bases, entries = XmlReader(text, path), [file_iri(path)], []

    def start(name: str, named: dict[str, str]) -> None:
        kind = split_name(name)[1]
        if len(bases) == 1 and kind != "catalog":
            raise TokenError(f"this is no XML catalog: its root is {quoted(kind)}")
        attributes = {split_name(key)[1]: value.strip() for key, value in named.items()}
        bases.append(base := _resolved(bases[-1], attributes.get("base", "")))
        try:
            if kind == _NEXT:
                entries.append(_Entry(kind, "", _resolved(base, attributes["catalog"])))
            elif kind in _ATTRIBUTES:
                matched, target = (attributes[key] for key in _ATTRIBUTES[kind])
                entries.append(_Entry(kind, normalised(matched), _resolved(base, target)))
        except KeyError as lacking:
            raise TokenError(f"the entry {quoted(kind)} lacks its {lacking}") from None

    reader.parser.StartElementHandler = start
    reader.parser.EndElementHandler = lambda _: bases.pop()
    reader.run()
    return entries


def _rewritten(iri: str, entry: _Entry) -> str:
    rest = iri.removeprefix(entry.matched)
    if ".." in re.split(r"[/\\]", unquote(rest)):
        raise NotFound(f"it leads out of {entry.target}, which the catalog names")
    return entry.target + rest


def _resolved(base: str, reference: str) -> str:
    """A catalog that was written on Windows may have backslashes."""
    return resolve(base, reference.replace("\\", "/"))
