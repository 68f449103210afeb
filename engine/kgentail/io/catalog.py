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
from kgentail.io.imports import headers, ontology_key
from kgentail.io.merge import Merge, Rows
from kgentail.io.source.compression import plain_path, read_bytes
from kgentail.io.source.document import Document
from kgentail.io.source.text import read_blocks
from kgentail.io.xml_catalog import NotFound, XmlCatalogs, local_path, normalised
from kgentail.runtime import log
from kgentail.store.terms.dictionary import Terms
from kgentail_kernel.caching import cached_property

_NAME = re.compile(r"catalog.*\.xml", re.IGNORECASE)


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
        self._unreadable: list[str] = []
        self._is_folder = os.path.isdir(path)
        paths = [self._name]
        if self._is_folder:
            paths = [p for p in catalogs_in(self._name) if b"xml:catalog" in next(read_blocks(p))]
        self._xml = XmlCatalogs(paths)
        self.files = list(self._xml.files)
        """The XML catalogs that were read."""

    def ontology(self, iri: str, exactly: bool = False) -> str:
        """The file of the ontology that has this IRI or version IRI.

        Failing that, and unless ``exactly``, it is the file for another spelling of the IRI.
        """
        try:
            return self._listed(iri)
        except NotFound as failure:
            found = self._by_header.get(iri)
            if not found and not exactly:
                found = self._listed_alike(iri) or self._headed_alike(iri)
            if found:
                return _the_one(iri, found)
            unread = "".join(f", and could not read {cause}" for cause in self._unreadable[:1])
            raise NotFound(f"{failure}{unread}") from None

    def context(self, iri: str) -> str | None:
        """The file of a JSON-LD context. It states no IRI, so in a folder its name must tell."""
        with suppress(NotFound):
            return self._listed(iri)
        if alike := self._listed_alike(iri):
            return _the_one(iri, alike)
        name = _last_segment(iri)
        names = (name, f"{name}.jsonld", f"{name}.json") if self._is_folder else ()
        found = [path for path in self._candidates if os.path.basename(plain_path(path)) in names]
        return _the_one(iri, found) if found else None

    def _listed(self, iri: str) -> str:
        """The file that an entry gives, or that the IRI itself names within the folder."""
        if not (target := self._xml.target(iri)):
            if (path := local_path(iri)) in self._candidates:
                return path
            raise NotFound(f"the catalog {self._name} does not have it")
        if not os.path.isfile(path := local_path(target)):
            cause = f"{path}, which is no file" if path else f"{target}, and nothing is fetched"
            raise NotFound(f"the catalog {self._name} puts it at {cause}")
        return path

    def _listed_alike(self, iri: str) -> list[str]:
        """The files of the entries for other spellings of an IRI."""
        key, found = ontology_key(normalised(iri)), []
        for name, _ in self._xml.exact_entries():
            if ontology_key(name) == key:
                with suppress(NotFound):
                    found.append(self._listed(name))
        return found

    def _headed_alike(self, iri: str) -> list[str]:
        """The files whose headers have other spellings of an IRI."""
        alike = [name for name in self._by_header if ontology_key(name) == ontology_key(iri)]
        return [path for name in alike for path in self._by_header[name]]

    @cached_property
    def _candidates(self) -> list[str]:
        listed = filter(os.path.isfile, (local_path(to) for _, to in self._xml.exact_entries()))
        return sorted({*listed, *(_graph_files(self._name) if self._is_folder else ())})

    @cached_property
    def _by_header(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for path in self._candidates:
            try:
                for iri in _header(path, self._lenient):
                    found.setdefault(iri, []).append(path)
            except Error as failure:
                self._unreadable.append(str(failure))
        log.info("the catalog has %d IRIs in %d files", len(found), len(self._candidates))
        return found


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
    merge = Merge(terms)
    parts: list[Rows] = []
    found: set[str] = set()
    with warnings.catch_warnings(), leniency.trial(lenient):
        warnings.simplefilter("ignore", InputWarning)  # the file will be read again if it is used
        for batch in formats.parse(document, formats.detect(document)):
            seen = bool(found)  # a header may reach into one more batch
            parts = [*parts[-1:], *merge.add([batch])]
            found = headers(parts, terms).own
            if seen:
                break
    return found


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
