"""Loads any number of sources as one graph."""

import os
import re
import shlex
import sys
import warnings
from collections.abc import Iterable, Mapping
from itertools import chain
from typing import TYPE_CHECKING, Any

from kgentail.errors import Error, InputWarning
from kgentail.io import formats, leniency, tokens
from kgentail.io.imports import Imports
from kgentail.io.merge import Merge, Rows, joined
from kgentail.io.source.document import Document, Text
from kgentail.runtime import log
from kgentail.store.graph import Graph
from kgentail.store.terms.dictionary import Terms
from kgentail.store.triples import Triples

if TYPE_CHECKING:
    from kgentail.io.catalog import Catalog

File = str | os.PathLike[str] | Text
Sources = File | Iterable[Any]
"""A path, an rdflib graph, an iterable of rdflib triples, or a list of these."""

_PREFIX = re.compile(f"(?:{tokens.NAME_START}{tokens.NAME_REST})?")


def load_graph(
    sources: Sources,
    input_format: str | None = None,
    terms: Terms | None = None,
    *,
    catalog: str | os.PathLike[str] | None = None,
    named: Mapping[str, Sources] | None = None,
    lenient: bool = False,
) -> Graph:
    """The merge of the sources, each with blank nodes of its own.

    Given ``terms``, that dictionary does the numbering, and its blank nodes are kept apart too.
    ``catalog`` resolves imports and contexts, and ``named`` adds graphs beside the default one.
    """
    syntax = None if input_format is None else formats.format_named(input_format)
    if not isinstance(named or {}, Mapping):
        raise Error(f"named must be a dictionary from IRIs to sources, not {named!r:.200}")
    default = _listed(sources)
    others = {name: _listed(source) for name, source in (named or {}).items()}
    if [item for item in chain(default, *others.values()) if _is_file(item)].count("-") > 1:
        raise Error("standard input can be read only once")
    index = None
    if catalog is not None:
        from kgentail.io.catalog import Catalog

        index = Catalog(catalog, lenient)
    loader = _Loader(Terms() if terms is None else terms, syntax, lenient, index)
    parts, missing = loader.read(default)
    given = {name: loader.read(listed)[0] for name, listed in others.items()}
    terms, prefixes = loader.terms, loader.prefixes()
    graphs = loader.merge.finish(
        [(terms.intern(_graph_name(name, prefixes)), rows) for name, rows in given.items()]
    )
    return Graph(terms, Triples(joined(parts)), prefixes, loader.files, graphs, missing, lenient)


class _Loader:
    """Reads the graphs of one dataset, which share their numbers and their prefixes."""

    def __init__(
        self, terms: Terms, syntax: str | None, lenient: bool, catalog: "Catalog | None"
    ) -> None:
        self.terms, self.merge = terms, Merge(terms)
        self.files = list(catalog.files if catalog else ())
        self._syntax, self._lenient, self._catalog = syntax, lenient, catalog
        self._declared: dict[str, str] = {}
        self._bound: dict[str, str] = {}

    def read(self, sources: list[Any]) -> tuple[list[Rows], frozenset[int]]:
        """The merge of some sources and of their imports, and the imports that it lacks."""
        parts: list[Rows] = []
        imports = Imports(self.terms)
        for source in sources:
            if _is_file(source):
                parts += self._file(source, self._syntax, imports)
            else:
                parts += self._objects(source, imports)
        paths = [
            os.fspath(each) for each in filter(_is_file, sources) if not isinstance(each, Text)
        ]
        causes = self._follow(imports, paths, parts)
        missing = imports.missing()
        for number in missing:
            cause = causes.get(number) or _how_to_import(paths)
            message = f"owl:imports {self.terms.text(number)} is not followed; {cause}"
            warnings.warn(message, InputWarning, stacklevel=1)
        return parts, frozenset(missing)

    def _follow(self, imports: Imports, paths: list[str], parts: list[Rows]) -> dict[int, str]:
        """Add what the catalog has of the imports, each file once. Returns why it lacks others."""
        if not self._catalog:
            return {}
        from kgentail.io.xml_catalog import NotFound

        read = {os.path.realpath(path) for path in paths if path != "-"}
        causes: dict[int, str] = {}
        while wanted := [each for each in imports.unsettled().items() if each[0] not in causes]:
            number, iri = wanted[0]
            try:
                path = self._catalog.ontology(iri, exactly=number not in imports.missing())
            except NotFound as failure:
                causes[number] = str(failure)
                continue
            imports.settle(number)
            if (real := os.path.realpath(path)) not in read:
                read.add(real)
                parts += self._file(path, None, imports)
        return causes

    def prefixes(self) -> dict[str, str]:
        """Those that a query can spell. rdflib binds many unasked, so a file's come first."""
        known = self._bound | self._declared
        return {name: iri for name, iri in known.items() if _PREFIX.fullmatch(name)}

    def _file(self, source: File, syntax: str | None, imports: Imports) -> list[Rows]:
        document = Document.open(source)
        document.open_context = self._context if self._catalog else None
        found = syntax or formats.detect(document)
        log.debug("reading %s", document.name)
        with leniency.reading(document.name, self._lenient):
            parts = self.merge.add(formats.parse(document, found))
        size = sum(map(len, parts))
        log.info("read %d triples from %s (%s)", size, document.name, found or "Turtle family")
        self._declared = document.prefixes | self._declared
        if not isinstance(source, Text) and source != "-":
            self.files.append(os.path.abspath(source))
        imports.note(parts, document.base)
        return parts

    def _context(self, iri: str) -> Document | None:
        if not (path := self._catalog and self._catalog.context(iri)):
            return None
        log.info("the context <%s> is %s", iri, path)
        self.files.append(path)
        return Document.open(path)

    def _objects(self, source: Iterable[Any], imports: Imports) -> list[Rows]:
        from kgentail.io.source import objects

        parts = self.merge.add([objects.batch_of(source)])
        log.info("read %d triples from Python objects", sum(map(len, parts)))
        self._bound = objects.prefixes_of(source) | self._bound
        imports.note(parts)
        return parts


def _how_to_import(paths: list[str]) -> str:
    from kgentail.io.catalog import catalogs_in

    for path in paths:
        for beside in catalogs_in(os.path.dirname(path)):
            return f"give that ontology as one more file, or use --catalog {shlex.quote(beside)}"
    return "give that ontology as one more file"


def _graph_name(name: object, prefixes: dict[str, str]) -> str:
    """The text of an IRI that is given bare, in angle brackets, or with a prefix of the graph."""
    if not isinstance(name, str):
        raise Error(f"the name of a graph must be an IRI, not {name!r:.200}")
    iri = name.removeprefix("<").removesuffix(">")
    prefix, colon, local = iri.partition(":")
    if type(name) is str and iri == name and colon and not local.startswith("//"):
        iri = prefixes.get(prefix, f"{prefix}:") + local
    try:
        return f"<{tokens.absolute(iri, None)}>"
    except tokens.TokenError:
        raise Error(
            f"the name of a graph must be an absolute IRI, such as http://example.org/g; "
            f"{tokens.quoted(iri)} is none"
        ) from None


def _is_file(source: object) -> bool:
    rdflib = sys.modules.get("rdflib.term")  # whose terms are strings, but no paths
    return isinstance(source, str | os.PathLike | Text) and not (
        rdflib and isinstance(source, rdflib.Identifier)
    )


def _listed(sources: Any) -> list[Any]:
    """The single sources. Triples that are given one by one make up one more."""
    if _is_file(sources) or hasattr(sources, "store"):
        return [sources]
    items = list(_collection(sources))
    if list(filter(_is_file, items)) == items:
        return items
    from kgentail.io.source.objects import is_triple

    triples, others = [], []
    for item in items:
        if _is_file(item):
            others.append(item)
        elif is_triple(item):
            triples.append(item)
        else:
            others.append(_collection(item))
    return [*others, triples]


def _collection(source: object) -> Iterable[Any]:
    if (
        isinstance(source, str | bytes)
        or hasattr(source, "read")
        or not isinstance(source, Iterable)
    ):
        raise Error(
            f"cannot load {source!r:.200}: expected a path, an rdflib graph, "
            "an iterable of rdflib triples, or a list of these"
        )
    return source
