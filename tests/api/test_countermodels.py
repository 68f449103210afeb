"""The model behind a no contains the graph, and has no match of the query."""

import pytest
import rdflib

import support
from kgentail import Error, Reasoner, UndecidedError, entails

pytestmark = pytest.mark.filterwarnings("ignore::kgentail.InputWarning")

ENDLESS = ":a a :A . :A rdfs:subClassOf [ owl:onProperty :p ; owl:someValuesFrom :A ] ."


def refuted(name):
    return [case for (case,), _, _ in support.cases(name) if not case["entailed"]]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["rkg", "simple", "defeasible"])
def test_labelled_cases(name, tmp_path):
    for case in refuted(name):
        graph, query = support.write(tmp_path, "graph.ttl", case["graph"]), case["query"]
        model = Reasoner(entails(graph, query, case["semantics"]).countermodel(), "simple")
        assert model.entails(graph), case["id"]
        assert not model.entails(support.PREFIXES + query), case["id"]


def test_the_command_writes_rdf_that_others_read(tmp_path):
    graph, model = support.ROOT / "instances/rkg-paper/graph.ttl", tmp_path / "model.ttl"
    done = support.command(
        "entails", graph, "-q", "ASK { :a rdfs:subClassOf :b }", "--model", model
    )
    assert done.returncode == 1
    outside = "ASK { ?x a :a FILTER NOT EXISTS { ?x a :b } }"
    assert rdflib.Graph().parse(model).query(support.PREFIXES + outside).askAnswer


def test_a_yes_has_no_countermodel(tmp_path):
    graph, model = support.ROOT / "instances/rkg-paper/graph.ttl", tmp_path / "model.ttl"
    done = support.command("entails", graph, "-q", "ASK { :t a :b }", "--model", model)
    assert (done.returncode, done.stderr) == (0, "no countermodel: the query is entailed\n")
    assert not model.exists()
    with pytest.raises(Error, match="is entailed"):
        entails(graph, "ASK { :t a :b }").countermodel()


def test_it_says_so_where_no_finite_model_is_at_hand(tmp_path):
    # A transitive path that never ends has a loop in every finite model.
    graph = support.write(tmp_path, "graph.ttl", f"{ENDLESS} :p a owl:TransitiveProperty .")
    query = "ASK { ?x :p ?x }"
    with pytest.raises(UndecidedError, match="no finite model"):
        entails(graph, query, "hi-horn").countermodel()
    done = support.command(
        "entails", graph, "-s", "hi-horn", "-q", query, "--model", tmp_path / "m.nt"
    )
    assert done.returncode == 1 and "no finite model" in done.stderr
