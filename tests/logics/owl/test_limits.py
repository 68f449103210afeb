"""The limits on OWL expressions are named where they bite, and can be raised."""

import pytest

import support
from kgentail import Reasoner

_QUERY = "ASK { :A rdfs:subClassOf :B }"


def _nested(depth):
    return "[ owl:onProperty :r ; owl:someValuesFrom " * depth + ":C" + " ]" * depth


@pytest.mark.parametrize("semantics", ["dl-lite", "hi-horn"])
@pytest.mark.parametrize(
    ("depth", "limits", "reason"),
    [
        (70, {}, "expression-depth=64"),
        (9, {"expression-size": 3}, "expression-size=3"),
        (99, {"expression-depth": 5000}, None),
        (600, {"expression-depth": 5000}, "recursion limit"),
    ],
)
def test_deep_and_large_expressions(tmp_path, semantics, depth, limits, reason):
    path = support.write(tmp_path, "graph.ttl", f":A rdfs:subClassOf {_nested(depth)} .")
    reasoner = Reasoner(path, semantics, limits=limits)
    found = reasoner.entails(_QUERY)
    assert reason in found.reason if reason else found.verdict.value == "not entailed"
    if not reason:
        assert reasoner.entails(f"ASK {{ :A rdfs:subClassOf {_nested(depth)} }}")


def test_assumed_successors(tmp_path):
    path = support.write(tmp_path, "graph.ttl", ":r rdfs:domain :A .")
    query = "ASK { [ owl:onProperty :r ; owl:minCardinality 3 ] rdfs:subClassOf :B }"
    assert Reasoner(path, "dl-lite").entails(query).verdict.value == "not entailed"
    found = Reasoner(path, "dl-lite", limits={"assumed-successors": 2}).entails(query)
    assert "assumed-successors=2" in found.reason
