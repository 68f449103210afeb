"""Helpers for the tests of reading, offered as one fixture."""

from types import SimpleNamespace

import pyoxigraph
import pytest

from kgentail.io.loader import load_graph
from kgentail.io.source.document import Text
from kgentail_kernel import thresholds


def triples(graph):
    """The triples of a loaded graph, as texts."""
    return {tuple(graph.terms.texts(row)) for row in graph.triples.scan()}


def read(content, path="input.ttl", base="http://e/", **options):
    """The triples of a text."""
    return triples(load_graph(Text(content, path, base), **options))


def shape(rows):
    """Triples with canonical labels by pyoxigraph: equal exactly if they are isomorphic."""
    lines = "".join(f"{s} {p} {o} .\n" for s, p, o in rows)
    dataset = pyoxigraph.Dataset(
        pyoxigraph.parse(lines, pyoxigraph.RdfFormat.N_TRIPLES, lenient=True)
    )
    dataset.canonicalize(pyoxigraph.CanonicalizationAlgorithm.UNSTABLE)
    return set(map(str, dataset))


@pytest.fixture(scope="session")
def rdf():
    return SimpleNamespace(triples=triples, read=read, shape=shape)


@pytest.fixture(params=["short", "long"])
def route(request, monkeypatch):
    """Run a test as if its input were short, and again as if it were long."""
    size = 0 if request.param == "long" else 10**12
    for name in ("NTRIPLES", "TURTLE", "RDF_XML"):
        monkeypatch.setattr(thresholds, f"{name}_BULK_BYTES", size)
    monkeypatch.setattr(thresholds, "TURTLE_NATIVE_CHARACTERS", size)
