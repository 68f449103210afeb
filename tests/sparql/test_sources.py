"""Queries as programs give them: prepared, with initial bindings, or from nowhere."""

import pytest
import rdflib
from rdflib.plugins.sparql import prepareQuery

from kgentail import Error, InputWarning, Reasoner
from support import PREFIXES, write

EX = rdflib.Namespace("http://example.org/")


@pytest.fixture
def pets(tmp_path):
    return write(tmp_path, "g.ttl", ":ann :owns :rex ; :walks :rex . :bob :owns :tom, :kit .")


@pytest.mark.parametrize("who", [EX.ann, EX.bob])
@pytest.mark.parametrize(
    "query",
    [
        "SELECT ?n { { SELECT (COUNT(?pet) AS ?n) { ?who :owns ?pet } } }",
        "SELECT ?pet { { SELECT ?pet { { SELECT ?pet { ?who :owns ?pet } } } } }",
        "SELECT ?who ?pet { { SELECT ?who ?pet { ?who :owns ?pet } ORDER BY ?pet LIMIT 1 } }",
        "SELECT ?pet { ?who :owns ?pet MINUS { ?who :walks ?any } }",
    ],
)
def test_initial_bindings_hold_everywhere_as_in_rdflib(pets, query, who):
    ours, theirs = (
        sorted(graph.query(PREFIXES + query, initBindings={"who": who}))
        for graph in (Reasoner(pets).as_graph(), rdflib.Graph().parse(pets))
    )
    assert ours == theirs


def test_a_prepared_query_without_its_private_text(pets):
    def prepared(text):
        query = prepareQuery(text, {"e": EX})
        del query._original_args
        return query

    assert list(Reasoner(pets).query(prepared("SELECT ?x { ?x e:owns e:rex }"))) == [(EX.ann,)]
    with pytest.raises(Error, match="pass the text"):
        Reasoner(pets).query(prepared("CONSTRUCT { ?x e:a [] } { ?x e:owns [] }"))


def test_a_removed_working_directory(pets, tmp_path, monkeypatch):
    reasoner, gone = Reasoner(pets), tmp_path / "gone"
    gone.mkdir()
    monkeypatch.chdir(gone)
    gone.rmdir()
    assert reasoner.query("ASK { :ann :owns :rex }").askAnswer
    assert list(reasoner.query("SELECT (IRI('x') AS ?i) {}")) == [(None,)]
    with pytest.raises(Error, match="declare a BASE"):
        reasoner.query("ASK { <ann> :owns :rex }")


def test_a_query_in_rdf_is_read_as_leniently_as_the_graph(tmp_path):
    path = write(tmp_path, "spaced.ttl", "<http://example.org/a b> :owns :rex .")
    with pytest.warns(InputWarning, match="a space"):
        assert Reasoner(path, lenient=True).updated().entails(path)
