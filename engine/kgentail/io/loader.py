"""Loads any number of sources as one graph."""

import os
import re
import sys
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

from kgentail.errors import Error, InputWarning
from kgentail.io import formats, tokens
from kgentail.io.merge import Merge
from kgentail.io.source.document import Document, Text
from kgentail.runtime import log
from kgentail.store.graph import Graph
from kgentail.store.terms.dictionary import Terms
from kgentail.store.triples import Triples
from kgentail.store.vocabulary import OWL, TYPE
from kgentail_kernel import arrays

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
    """
    syntax = None if input_format is None else formats.format_named(input_format)
    terms = Terms() if terms is None else terms
    merge = Merge(terms)
    prefixes: dict[str, str] = {}
    bound: dict[str, str] = {}  # rdflib binds many prefixes unasked, so a file's come first
    bases, files = [], []
    for source in _listed(sources):
        if _is_file(source):
            document = Document.open(source)
            found = syntax or formats.detect(document)
            log.debug("reading %s", document.name)
            read = merge.add(formats.parse(document, found))
            log.info("read %d triples from %s (%s)", read, document.name, found or "Turtle family")
            prefixes = document.prefixes | prefixes
            bases.append(document.base)
            if not isinstance(source, Text):
                files.append(os.path.abspath(source))
        else:
            from kgentail.io.source import objects

            read = merge.add([objects.batch_of(source)])
            log.info("read %d triples from Python objects", read)
            bound = objects.prefixes_of(source) | bound
    usable = {name: iri for name, iri in (bound | prefixes).items() if _PREFIX.fullmatch(name)}
    graph = Graph(terms, Triples(merge.finish()), usable, files)
    _warn_of_imports(graph, bases)
    return graph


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
        if items.count("-") > 1:
            raise Error("standard input can be read only once")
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


def _warn_of_imports(graph: Graph, bases: list[str]) -> None:
    """Name the ontologies that are imported, but are none of the sources."""

    def number(name: str) -> arrays.Ids:
        found = graph.terms.find(f"<{OWL}{name}>")
        return arrays.EMPTY if found is None else arrays.ids([found])

    if not len(imports := number("imports")):
        return
    columns, texts = graph.triples.columns, graph.terms.texts
    ontologies = columns(None, arrays.ids([TYPE]), number("Ontology"))[0]
    versions = columns(None, number("versionIRI"))[2]
    given = {name.strip("<>").rstrip("#/") for name in texts(ontologies) + texts(versions) + bases}
    for name in texts(arrays.distinct(columns(None, imports)[2])):
        if name.strip("<>").rstrip("#/") not in given:
            warnings.warn(
                f"owl:imports {name} is not followed; give that ontology as one more file",
                InputWarning,
                stacklevel=1,
            )
