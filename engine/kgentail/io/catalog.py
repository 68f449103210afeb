"""From the IRIs of ontologies and JSON-LD contexts to local files. Nothing is fetched.

An XML catalog (OASIS XML Catalogs 1.1) says where they are. The ontologies of a folder, and those
that a catalog lists under another of their IRIs, are found by their headers.
"""

import filecmp
import os
import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from urllib.parse import unquote, urlsplit

from kgentail.errors import Error, InputWarning
from kgentail.io import formats, leniency
from kgentail.io.imports import Imports, ontology_key
from kgentail.io.merge import Merge
from kgentail.io.rdfxml.guard import XmlReader, split_name
from kgentail.io.source.compression import plain_path, read_bytes
from kgentail.io.source.document import Document, file_iri
from kgentail.io.source.text import read_blocks, read_text
from kgentail.io.tokens import TokenError, quoted
from kgentail.runtime import log
from kgentail.store.terms.dictionary import Terms
from kgentail.store.terms.spelling import resolve
from kgentail_kernel.caching import cached_property

_NAME = re.compile(r"catalog.*\.xml", re.IGNORECASE)
# For each kind of entry, the attributes that hold what it matches and where that is.
_EXACT = {"uri": ("name", "uri"), "system": ("systemId", "uri")}
_REWRITES = {
    "rewriteURI": ("uriStartString", "rewritePrefix"),
    "rewriteSystem": ("systemIdStartString", "rewritePrefix"),
}
_SUFFIXES = {"uriSuffix": ("uriSuffix", "uri"), "systemSuffix": ("systemIdSuffix", "uri")}
_FURTHER = ("nextCatalog", "delegateURI", "delegateSystem")


class NotFound(Exception):
    """The catalog has no file for an IRI. The message says why."""


def catalogs_in(folder: str) -> list[str]:
    """The files of a folder that are named as Protégé names its catalogs."""
    with suppress(OSError):
        names = filter(_NAME.fullmatch, os.listdir(folder or "."))
        return [os.path.join(folder, name) for name in sorted(names)]
    return []


class Catalog:
    """An XML catalog, or a folder together with the catalogs in it."""

    def __init__(self, path: str | os.PathLike[str], lenient: bool) -> None:
        if not isinstance(path, str | os.PathLike):
            raise Error(f"the catalog must be the path of a file or a folder, not {path!r:.200}")
        self._name, self._lenient = os.fspath(path), lenient
        self.files: list[str] = []
        """The XML catalogs that were read."""
        self._exact: dict[str, str] = {}
        self._rewrites: dict[str, str] = {}
        self._suffixes: dict[str, str] = {}
        self._unreadable: list[str] = []
        self._is_folder = os.path.isdir(path)
        for each in catalogs_in(self._name) if self._is_folder else [self._name]:
            if not self._is_folder or b"xml:catalog" in next(read_blocks(each)):
                self._read(each)

    def ontology(self, iri: str) -> str:
        """The file of the ontology that has this IRI or version IRI."""
        try:
            return self._listed(iri)
        except NotFound as failure:
            if found := self._by_header.get(ontology_key(iri)):
                return _the_one(iri, found)
            unread = "".join(f", and could not read {cause}" for cause in self._unreadable[:1])
            raise NotFound(f"{failure}{unread}") from None

    def context(self, iri: str) -> str | None:
        """The file of a JSON-LD context. It states no IRI, so in a folder its name must tell."""
        with suppress(NotFound):
            return self._listed(iri)
        name = _last_segment(iri)
        names = (name, f"{name}.jsonld", f"{name}.json") if self._is_folder else ()
        found = [path for path in self._candidates if os.path.basename(plain_path(path)) in names]
        return _the_one(iri, found) if found else None

    def _listed(self, iri: str) -> str:
        """The file that an entry gives, or that the IRI itself names within the folder."""
        target = self._exact.get(ontology_key(iri))
        if not target and (start := max(filter(iri.startswith, self._rewrites), default="")):
            target = self._rewrites[start] + (rest := iri.removeprefix(start))
            if ".." in re.split(r"[/\\]", unquote(rest)):
                raise NotFound(f"it leads out of {self._rewrites[start]}, which the catalog names")
        if not target and (ends := list(filter(iri.endswith, self._suffixes))):
            target = self._suffixes[max(ends, key=len)]
        if not target:
            if (path := _local_path(iri)) in self._candidates:
                return path
            raise NotFound(f"the catalog {self._name} does not have it")
        if not os.path.isfile(path := _local_path(target)):
            cause = f"{path}, which is no file" if path else f"{target}, and nothing is fetched"
            raise NotFound(f"the catalog {self._name} puts it at {cause}")
        return path

    @cached_property
    def _candidates(self) -> list[str]:
        listed = filter(os.path.isfile, map(_local_path, self._exact.values()))
        return sorted({*listed, *(_graph_files(self._name) if self._is_folder else ())})

    @cached_property
    def _by_header(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for path in self._candidates:
            try:
                for key in _header(path, self._lenient):
                    found.setdefault(key, []).append(path)
            except Error as failure:
                self._unreadable.append(str(failure))
        log.info("the catalog has %d IRIs in %d files", len(found), len(self._candidates))
        return found

    def _read(self, path: str) -> None:
        if (absolute := _local_path(file_iri(path))) in self.files:
            return
        self.files.append(absolute)
        text = read_text(path)
        if not text.lstrip().startswith("<"):
            raise Error(f"{path}: this is neither an XML catalog nor a folder")
        reader = XmlReader(text, path)
        bases, further = [file_iri(path)], []

        def start(name: str, named: dict[str, str]) -> None:
            kind = split_name(name)[1]
            if len(bases) == 1 and kind != "catalog":
                raise TokenError(f"this is no XML catalog: its root is {quoted(kind)}")
            attributes = {split_name(key)[1]: value.strip() for key, value in named.items()}
            bases.append(base := _resolved(bases[-1], attributes.get("base", "")))
            try:
                if kind in _FURTHER:
                    further.append(_local_path(_resolved(base, attributes["catalog"])))
                elif fields := (_EXACT | _REWRITES | _SUFFIXES).get(kind):
                    self._enter(kind, attributes[fields[0]], _resolved(base, attributes[fields[1]]))
            except KeyError as lacking:
                raise TokenError(f"the entry {quoted(kind)} lacks its {lacking}") from None

        reader.parser.StartElementHandler = start
        reader.parser.EndElementHandler = lambda _: bases.pop()
        reader.run()
        for other in filter(os.path.isfile, further):
            self._read(other)

    def _enter(self, kind: str, matched: str, target: str) -> None:
        if kind in _EXACT:
            self._exact.setdefault(ontology_key(matched), target)
        else:
            (self._rewrites if kind in _REWRITES else self._suffixes).setdefault(matched, target)


def _resolved(base: str, reference: str) -> str:
    """A catalog that was written on Windows may have backslashes."""
    return resolve(base, reference.replace("\\", "/"))


def _local_path(iri: str) -> str:
    """The path of a ``file:`` IRI on this machine, or an empty one."""
    if not (found := re.match(r"file:(?://(?:localhost)?)?(/(?!/)[^?#]*)", iri)):
        return ""
    path = unquote(found[1], errors="surrogateescape")
    return os.path.normpath(path[1:] if os.name == "nt" else path)


def _last_segment(iri: str) -> str:
    with suppress(ValueError):
        parts = urlsplit(iri)
        return unquote(parts.path).rstrip("/").rpartition("/")[2] or parts.netloc
    return ""


def _graph_files(top: str) -> Iterator[str]:
    for folder, others, names in os.walk(os.path.abspath(top)):
        others[:] = [name for name in others if not name.startswith(".")]
        for path in (os.path.join(folder, name) for name in names if not name.startswith(".")):
            if formats.may_be_graph(path) and os.path.isfile(path):
                yield path


def _header(path: str, lenient: bool) -> set[str]:
    """The IRIs and version IRIs of the ontologies that a file begins with."""
    # In every syntax a header has this word, so files of plain data need not be parsed.
    if not any(b"ntology" in block.replace(b"\0", b"") for block in read_bytes(path)):
        return set()
    document, terms = Document.open(path), Terms()
    merge, imports = Merge(terms), Imports(terms)
    with warnings.catch_warnings(), leniency.trial(lenient):
        warnings.simplefilter("ignore", InputWarning)  # the file will be read again if it is used
        for batch in formats.parse(document, formats.detect(document)):
            seen = bool(imports.given())  # a header may reach into one more batch
            imports.note(merge.add([batch]))
            if seen:
                break
    return imports.given()


def _the_one(iri: str, paths: list[str]) -> str:
    """The file for an IRI. Between files that differ, only the name in the IRI may decide."""
    named = [path for path in paths if os.path.basename(plain_path(path)) == _last_segment(iri)]
    first, *others = named or paths
    for other in others:
        if not filecmp.cmp(first, other, shallow=False):
            raise Error(
                f"both {first} and {other} are <{iri}>; "
                "give the right one as one more file, or list it in an XML catalog"
            )
    return first
