"""Under the OWL logics, what is written fills a LIMIT before anything is searched for."""

import pytest

import support
from kgentail import Reasoner

GRAPH = """:A rdfs:subClassOf :B . :B rdfs:subClassOf :C ; rdfs:label "b" . :C owl:disjointWith :D .
    :a a :A ; :p :b . :b a :D ; owl:differentFrom :c . :p rdfs:subPropertyOf :q ."""
NO_PAIRS = {"predicate-pairs": 1}

pytestmark = pytest.mark.parametrize("semantics", ["owl-dl", "hi-horn", "dl-lite"])


@pytest.fixture
def graph(tmp_path):
    return support.write(tmp_path, "graph.ttl", GRAPH)


def test_written_triples_fill_a_limit_without_a_question(graph, semantics, monkeypatch):
    reasoner = Reasoner(graph, semantics)
    written = set(Reasoner(graph, "simple").query("SELECT ?s ?p ?o { ?s ?p ?o }"))
    monkeypatch.setattr(type(reasoner._logic), "answers", None)
    for rest in ("} LIMIT 3", "} LIMIT 3 OFFSET 2", "FILTER(isIRI(?o)) } LIMIT 3"):
        result = reasoner.query("SELECT ?s ?p ?o { ?s ?p ?o " + rest)
        assert result.complete
        assert len(written.intersection(result)) == len(result) == 3


@pytest.mark.slow(but_every=5)
@pytest.mark.parametrize(
    "query",
    [
        "SELECT * { ?s ?p ?o }",
        "SELECT ?o { ?s ?p ?o }",
        "SELECT * { ?s rdfs:subClassOf ?o FILTER(?s != ?o) }",
        "SELECT * { ?s a ?o FILTER NOT EXISTS { ?s a :C } }",
        "SELECT * { { ?s a ?c } UNION { ?s :q ?o } }",
    ],
)
def test_pages_have_each_row_once(graph, semantics, query):
    reasoner = Reasoner(graph, semantics)
    whole = list(reasoner.query(query))
    pages = (reasoner.query(f"{query} LIMIT 2 OFFSET {n}") for n in range(0, len(whole) + 2, 2))
    paged = [row for page in pages for row in page]
    assert len(paged) == len(whole)
    assert set(paged) == set(whole)
    assert list(reasoner.query(f"{query} OFFSET 2")) == paged[2:]


def test_a_predicate_that_is_written_needs_no_test_of_pairs(graph, semantics):
    query = "SELECT DISTINCT ?p { ?s ?p ?o }"
    result = Reasoner(graph, semantics, limits=NO_PAIRS).query(query)
    assert result.complete
    assert set(result) == set(Reasoner(graph, semantics).query(query))


def test_the_search_that_written_rows_spare_changes_no_page(graph, semantics):
    query = "SELECT * { ?s a ?c } LIMIT 1 OFFSET 1"
    quick = Reasoner(graph, semantics).query(query)
    plain = Reasoner(graph, semantics, disable="written-rows").query(query)
    assert list(quick) == list(plain)
    assert "written-rows" in quick.route and "written-rows" not in plain.route
