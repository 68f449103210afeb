"""The contract of the Python API."""

import pickle
import shutil
import threading

import pytest
import rdflib
from rdflib import RDF, RDFS, BNode, Namespace

import kgentail
from kgentail import Error, Reasoner, UndecidedError, Verdict, entails
from support import ROOT

PAPER = ROOT / "instances" / "rkg-paper"
EX = Namespace("http://example.org/")


def test_the_public_names():
    names = "Error InputWarning Reasoner Result UndecidedError Verdict diff entails generate verify"
    assert kgentail.__all__ == names.split()
    assert all(hasattr(kgentail, name) for name in kgentail.__all__)


@pytest.mark.parametrize("query", ["query.rq", "query.ttl"])
def test_graphs_and_queries_come_in_every_form(query):
    graph = rdflib.Graph().parse(PAPER / "graph.ttl")
    before = set(graph)
    asked = PAPER / query
    loaded = asked.read_text() if query.endswith("rq") else rdflib.Graph().parse(asked)
    for source in (PAPER / "graph.ttl", str(PAPER / "graph.ttl"), graph, [graph], list(graph)):
        for form in (asked, str(asked), loaded):
            assert entails(source, form).verdict is Verdict.ENTAILED
            assert entails(source, form, "simple").verdict is Verdict.NOT_ENTAILED
    assert set(graph) == before


def test_the_empty_query_follows_from_the_empty_graph():
    assert entails([], rdflib.Graph(), "simple")


def test_a_query_leaves_no_trace_in_later_answers():
    reasoner = Reasoner([(EX.a, RDF.type, EX.A), (EX.A, RDFS.subClassOf, BNode("b"))])
    everything = "SELECT ?x { ?x a rdfs:Resource }"
    before = set(reasoner.query(everything))
    assert reasoner.entails("ASK { <urn:new> a rdfs:Resource }")
    assert not reasoner.entails("ASK { <urn:new> rdfs:subClassOf rdfs:Class }")
    assert set(reasoner.query(everything)) == before


def test_unknown_is_never_taken_for_a_no():
    reasoner = Reasoner(PAPER / "graph.ttl")
    result = reasoner.entails(PAPER / "query.rq", timeout=0)
    assert result.verdict.value == "unknown"
    assert "timed out" in result.reason
    for undecided in (result, result.verdict):
        with pytest.raises(UndecidedError):
            bool(undecided)
    assert reasoner.entails(PAPER / "query.rq")


def test_a_result_crosses_to_another_process():
    result = entails(PAPER / "graph.ttl", PAPER / "query.rq")
    assert pickle.loads(pickle.dumps(result)) == result


def test_threads_may_share_a_reasoner():
    reasoner, verdicts = Reasoner(PAPER / "graph.ttl"), []

    def ask(name):
        query = (
            f"ASK {{ {{ :a rdfs:subClassOf :b }} UNION {{ ?x a :a . :{name} a rdfs:Resource }} }}"
        )
        verdicts.append(reasoner.entails(query).verdict)

    threads = [threading.Thread(target=ask, args=(f"n{i}",)) for i in range(8)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert verdicts == [Verdict.ENTAILED] * 8


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"semantics": "owl"}, "unknown semantics 'owl'"),
        ({"solver": "magic"}, "magic"),
        ({"timeout": -1}, "timeout"),
        ({"limits": {"size": 1}}, "unknown limit 'size'"),
        ({"colour": 1}, "unknown option 'colour'"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(Error, match=message):
        entails(PAPER / "graph.ttl", PAPER / "query.rq", **options)


@pytest.mark.parametrize("name", ["graph.ttl", "query.rq"])
def test_evidence_never_replaces_an_input(name, tmp_path):
    shutil.copytree(PAPER, tmp_path, dirs_exist_ok=True)
    result = entails(tmp_path / "graph.ttl", tmp_path / "query.rq")
    with pytest.raises(Error, match="this is an input"):
        result.write_certificate(tmp_path / name)
    assert (tmp_path / name).read_text() == (PAPER / name).read_text()


def test_an_option_without_effect_is_pointed_out():
    with pytest.warns(kgentail.InputWarning, match="ignored by rkg"):
        Reasoner(PAPER / "graph.ttl", datatypes="all")
