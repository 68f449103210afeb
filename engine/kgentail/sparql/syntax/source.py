"""From the forms in which users give a query to a parsed query."""

import os
import re
import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias, cast

import numpy as np

from kgentail.errors import Error, InputWarning
from kgentail.io.loader import Sources, load_graph
from kgentail.io.source.compression import name_of, plain_path
from kgentail.io.source.document import Text
from kgentail.io.source.text import read_text
from kgentail.runtime import phase
from kgentail.sparql.algebra import ParsedQuery, Pattern, Select
from kgentail.sparql.syntax.parser import OPENING_KEYWORDS, parse
from kgentail.sparql.syntax.prepared import is_prepared, source_of
from kgentail.sparql.syntax.tokens import first_keyword
from kgentail.store.graph import Graph
from kgentail.store.terms.dictionary import BLANK
from kgentail.store.vocabulary import PREFIXES

if TYPE_CHECKING:
    import rdflib
    from rdflib.plugins.sparql.sparql import Query as Prepared

QuerySource: TypeAlias = "str | os.PathLike[str] | rdflib.Graph | Prepared | ParsedQuery"
"""SPARQL text, a SPARQL or RDF file, an rdflib graph or prepared query."""


def is_sparql_text(source: str) -> bool:
    """Whether a string is a query and not a path. Only a DESCRIBE can do without a brace."""
    if "{" in source:
        return True
    describes = re.search(r"(?i)\bDESCRIBE[\s<?$*:#]", source)
    return describes is not None and not os.path.exists(source)


def read_sparql(source: QuerySource, graph: Graph) -> ParsedQuery:
    """Read a query about a graph. RDF is an ASK whose variables are its blank nodes."""
    if isinstance(source, ParsedQuery):
        return source
    with phase("read query"):
        if isinstance(source, str) and is_sparql_text(source):
            return parse(source.removeprefix("\ufeff"), None, graph)
        if isinstance(source, str) and source != "-" and not os.path.exists(source):
            raise Error(f"{source!r:.200} is neither a file nor SPARQL text, which holds a '{{'")
        if isinstance(source, str | os.PathLike):
            return _from_file(Path(source), graph)
        if is_prepared(source):
            return parse_as_rdflib(source, graph, {}, None)
        if isinstance(source, bytes) or not hasattr(source, "__iter__"):
            kind = type(source).__name__
            raise Error(f"a query is SPARQL text, a path or an rdflib graph, not {kind}")
        return _from_rdf(cast("Sources", source), graph)


def parse_as_rdflib(
    query: object, graph: Graph, namespaces: Mapping[str, object], base: str | None
) -> ParsedQuery:
    """Parse what rdflib's ``Graph.query`` takes: text, or what ``prepareQuery`` made of text."""
    text, own, base = source_of(query) if is_prepared(query) else (query, {}, base)
    if not isinstance(text, str):
        raise Error("give the query as SPARQL text, or as prepareQuery returns it")
    prefixes = {name: str(iri) for name, iri in {**namespaces, **own}.items()}
    return parse(text, None, replace(graph, prefixes=graph.prefixes | prefixes), base and str(base))


def _from_file(path: Path, graph: Graph) -> ParsedQuery:
    text = read_text(path)
    named = plain_path(path).lower().endswith((".rq", ".sparql"))
    if named or first_keyword(text) in OPENING_KEYWORDS:
        return parse(text, path, graph)
    parsed = _from_rdf(Text(text, path, prefixes=PREFIXES | graph.prefixes), graph)
    if text and not parsed.atoms:  # the reader has warned of a file of no bytes
        message = f"{name_of(path)}: the query has no triples, and so follows from every graph"
        warnings.warn(message, InputWarning, stacklevel=1)
    return parsed


def _from_rdf(source: Sources, graph: Graph) -> ParsedQuery:
    asked = load_graph(source, lenient=graph.lenient)
    nodes = asked.triples.nodes
    blank = asked.terms.kinds(nodes) == BLANK
    numbers = np.empty(len(nodes), np.int64)
    numbers[blank] = ~np.arange(blank.sum())
    numbers[~blank] = graph.terms.intern_all(asked.terms.texts(nodes[~blank]))
    atoms = tuple(map(tuple, numbers[nodes.searchsorted(asked.triples.scan())].tolist()))
    names = tuple(asked.terms.texts(nodes[blank]))
    return ParsedQuery("ASK", Select(Pattern((atoms,))), names, atoms)
