"""A shortened term is Turtle for the same term."""

import pytest

from kgentail.io.loader import load_graph
from kgentail.io.source.document import Text
from kgentail.store.terms.abbreviations import Abbreviations


@pytest.mark.parametrize(
    ("local", "shortened"),
    [
        *((local, True) for local in ("", "a", "1", "a.b", "a-", "a..b-c", "_a", "été", "東京")),
        *((local, False) for local in ("a.", "-a", ".a", "a/b", "m²", "µm", "①", "a%20")),
    ],
)
def test_a_prefixed_name_reads_back(local, shortened):
    iri = f"<urn:x:{local}>"
    short = Abbreviations({"x": "urn:x:", "no→": "urn:x:"}).prefixed(iri)
    assert short == (f"x:{local}" if shortened else iri)
    graph = load_graph(Text(f"PREFIX x: <urn:x:> {short} {short} {short} ."))
    assert graph.terms.texts(graph.triples.nodes) == [iri]
    assert graph.show(graph.terms.find(iri)) == short


def test_only_the_shortest_form_has_bare_numbers():
    short, seven = Abbreviations({}), '"07"^^<http://www.w3.org/2001/XMLSchema#integer>'
    assert (short.shortest(seven), short.used) == ("07", {})
    assert (short.prefixed(seven), list(short.used)) == ('"07"^^xsd:integer', ["xsd"])
