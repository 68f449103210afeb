"""The W3C's SPARQL 1.0 and 1.1 query tests, read from their manifests, under ``simple``."""

import csv
import io
import re
import warnings
from collections import Counter
from pathlib import Path
from urllib.parse import unquote, urlparse

import pyoxigraph as ox

from kgentail import Error, InputWarning, Reasoner
from kgentail.io.loader import load_graph
from kgentail.io.writer import n_triples
from kgentail.sparql import read_sparql, results
from kgentail.sparql.evaluation.answering import answer
from kgentail.store.vocabulary import RDF, XSD
from support import ROOT, data

MF = "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#"
QT = "http://www.w3.org/2001/sw/DataAccess/tests/test-query#"
RS = "http://www.w3.org/2001/sw/DataAccess/tests/result-set#"
MANIFESTS = [
    "sparql10/manifest.ttl",
    "sparql11/manifest-sparql11-query.ttl",
    "sparql11/manifest-sparql11-results.ttl",
]
NUMBERS = {XSD + name for name in ("integer", "decimal", "float", "double")}


class Document:
    """An RDF file, to look things up in."""

    def __init__(self, path):
        self.triples = [quad.triple for quad in ox.parse(path=path, base_iri=path.as_uri())]
        self.index = {}
        for s, p, o in self.triples:
            for subject in (s, None):
                self.index.setdefault((subject, p.value), []).append(o)

    def all(self, subject, predicate):
        return self.index.get((subject, predicate), [])

    def one(self, subject, predicate):
        return next(iter(self.all(subject, predicate)), None)

    def members(self, predicate):
        for cell in self.all(None, predicate):
            while self.one(cell, RDF + "first"):
                yield self.one(cell, RDF + "first")
                cell = self.one(cell, RDF + "rest")


def local(node):
    return Path(unquote(urlparse(node.value).path))


def entries(path):
    manifest = Document(path)
    for included in manifest.members(MF + "include"):
        yield from entries(local(included))
    for entry in manifest.members(MF + "entries"):
        yield re.split("[#/]", entry.value)[-1], manifest, entry


def table(result):
    """The rows of Oxigraph's reading of a result file, or its yes or no."""
    if isinstance(result, ox.QueryBoolean):
        return bool(result)
    return [{v.value: row[v] for v in result.variables if row[v] is not None} for row in result]


def expected_result(path, gives_triples):
    if path.suffix not in (".ttl", ".rdf"):
        return table(ox.parse_query_results(path=path))
    document = Document(path)
    if gives_triples:
        return [dict(zip("spo", triple, strict=True)) for triple in set(document.triples)]
    if (boolean := document.one(None, RS + "boolean")) is not None:
        return boolean.value == "true"
    solutions = document.all(None, RS + "solution")
    if document.all(None, RS + "index"):
        solutions.sort(key=lambda solution: int(document.one(solution, RS + "index").value))
    return [
        {
            document.one(cell, RS + "variable").value: document.one(cell, RS + "value")
            for cell in document.all(solution, RS + "binding")
        }
        for solution in solutions
    ]


def is_numeral(text):
    return re.fullmatch(r"[-+.0-9eE]+", text)


def spelled(term, computed):
    """Some numbers go by their value.

    SPARQL leaves open how a computed number is spelled, and the results of cast-decimal and tsv03
    spell floating-point numbers otherwise than their data does.
    """
    by_value = NUMBERS if computed else {XSD + "float", XSD + "double"}
    if isinstance(term, ox.Literal) and term.datatype.value in by_value and is_numeral(term.value):
        return ox.Literal(f"{float(term.value) + 0:.12g}", datatype=term.datatype)
    return term


def canonical(rows, ordered, computed):
    """The rows as a graph with canonical blank nodes, so that their labels make no difference."""
    graph = ox.Dataset()
    counts = Counter(
        frozenset(
            [
                *((name, spelled(term, name in computed)) for name, term in row.items()),
                ("place", ox.Literal(place if ordered else 0)),
            ]
        )
        for place, row in enumerate(rows)
    )
    for row, amount in counts.items():
        node = ox.BlankNode()
        for name, term in [*row, ("amount", ox.Literal(amount))]:
            graph.add(ox.Quad(node, ox.NamedNode(f"urn:column:{name.encode().hex()}"), term))
    graph.canonicalize(ox.CanonicalizationAlgorithm.UNSTABLE)
    return set(graph)


def csv_cells(text):
    return [[re.sub("^_:.*", "_:", cell) for cell in row] for row in csv.reader(io.StringIO(text))]


def evaluates_rightly(manifest, entry):
    action, result = (manifest.one(entry, MF + name) for name in ("action", "result"))
    query, result = local(manifest.one(action, QT + "query")), local(result)
    # FROM opens nothing, so the files that it names are given as named graphs.
    dataset = read_sparql(query, load_graph([])).dataset
    names = manifest.all(action, QT + "graphData")
    names += map(ox.NamedNode, dataset.default + dataset.named) if dataset else ()
    default = [local(node) for node in manifest.all(action, QT + "data")]
    logic = Reasoner(default, "simple", named={name.value: local(name) for name in names})._logic
    parsed = read_sparql(query, logic.graph)
    found = answer(logic, parsed)
    syntax = {".csv": "csv", ".tsv": "tsv", ".srj": "json"}.get(result.suffix, "xml")
    if parsed.gives_triples:
        quads = ox.parse("".join(n_triples(found.rows, logic.graph)), ox.RdfFormat.N_TRIPLES)
        ours = [dict(zip("spo", quad.triple, strict=True)) for quad in quads]
    else:
        pieces = results.rows(found, logic.graph, syntax, False) if parsed.form == "SELECT" else ()
        text = "".join(pieces) or results.boolean(len(found.rows) > 0, syntax)
        if syntax == "csv":
            return csv_cells(text) == csv_cells(result.read_text())
        ours = table(ox.parse_query_results(text, ox.QueryResultsFormat.from_extension(syntax)))
    theirs = expected_result(result, parsed.gives_triples)
    if parsed.form == "ASK":
        return ours == theirs
    if manifest.one(entry, MF + "resultCardinality"):  # REDUCED may drop any repeats
        ours, theirs = (
            [*map(dict, {frozenset(r.items()) for r in rows})] for rows in (ours, theirs)
        )
    ordered = bool(parsed.select.order) and parsed.form == "SELECT"
    computed = set(re.findall(r"(?i)\bAS\s*[?$](\w+)", query.read_text()))
    return canonical(ours, ordered, computed) == canonical(theirs, ordered, computed)


def passes(manifest, entry):
    kind = manifest.one(entry, RDF + "type").value
    try:
        if "Syntax" not in kind:
            return evaluates_rightly(manifest, entry)
        read_sparql(local(manifest.one(entry, MF + "action")), load_graph([]))
    except Error:
        return "Negative" in kind
    return "Positive" in kind


def test_all_pass_but_those_that_the_manual_names():
    tests = [test for name in MANIFESTS for test in entries(data("w3c-sparql").resolve() / name)]
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        failed = sorted(name for name, manifest, entry in tests if not passes(manifest, entry))
    section = (
        (ROOT / "docs" / "queries.md").read_text().split("## Conformance")[1].split("\n## ")[0]
    )
    named = re.findall(r"`([\w.-]+)`", " ".join(re.findall(r"(?m)\|([^|]*)\|$", section)))
    assert failed == sorted(named)
    assert f"{len(tests) - len(failed)} of the {len(tests)}" in section
    assert len(tests) - len(failed) >= 797
