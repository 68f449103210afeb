"""The W3C syntax suites, through the loader and by each of its routes."""

import pyoxigraph
import pytest
import rdflib

import support
from kgentail import Error
from kgentail.io.source.text import read_text

MANIFEST = rdflib.Namespace("http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#")
SIZES = {"rdf-turtle": 313, "rdf-n-triples": 70, "rdf-xml": 166}

# Each has a literal as its subject or a blank node as its predicate, and nothing else wrong.
GENERALISED = {
    "turtle-syntax-bad-kw-04",
    *(f"turtle-syntax-bad-struct-{number:02}" for number in (4, 6, 7, 14, 16, 17)),
}

pytestmark = pytest.mark.filterwarnings("ignore::kgentail.InputWarning")


def entries(suite):
    folder = support.data("w3c-syntax") / suite
    base = f"https://w3c.github.io/rdf-tests/rdf/rdf11/{suite}/"
    manifest = rdflib.Graph().parse(folder / "manifest.ttl", publicID=base)
    for entry in manifest.items(next(manifest.objects(None, MANIFEST.entries))):
        action, result = (
            manifest.value(entry, MANIFEST.action),
            manifest.value(entry, MANIFEST.result),
        )
        negative = "Negative" in manifest.value(entry, rdflib.RDF.type)
        expected = result and folder / result.removeprefix(base)
        yield folder / action.removeprefix(base), str(action), negative, expected


@pytest.mark.parametrize("suite", SIZES)
def test_suite(suite, route, rdf):
    accepted, seen = set(), 0
    for path, base, negative, expected in entries(suite):
        seen += 1
        try:
            found = rdf.read(read_text(path), path, base)
        except Error as error:
            assert negative, error
            assert f"{path}: line " in str(error)
            continue
        if negative:
            accepted.add(path.stem)
            assert any(s[0] == '"' or p[0] == "_" for s, p, _ in found), path
        elif expected or suite == "rdf-n-triples":
            quads = pyoxigraph.parse(path=expected or path)
            assert rdf.shape(found) == rdf.shape(quad.triple for quad in quads), path
    assert seen == SIZES[suite]
    assert accepted == (GENERALISED if suite == "rdf-turtle" else set())
