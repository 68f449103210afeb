"""The W3C suites for RDF 1.1 Semantics and the SPARQL entailment regimes, from their manifests."""

import pytest
import rdflib
import rdflib.query

from kgentail import Reasoner, Verdict
from oracles.w3c_manifests import MF, QT, entries, outcome, path

REGIME = rdflib.URIRef("http://www.w3.org/ns/sparql-service-description#entailmentRegime")
INTENSIONAL = [
    "horst-01-subClassOf-intensional",
    "rdfs-domain-and-range-intensionality-domain",
    "rdfs-domain-and-range-intensionality-range",
]


def members(resource):
    return list(resource.graph.items(resource.identifier))


def passes(entry):
    semantics = entry.value(MF.entailmentRegime).lower()
    recognised = members(entry.value(MF.recognizedDatatypes))
    reasoner = Reasoner(path(entry.value(MF.action)), semantics, datatypes=recognised)
    result = entry.value(MF.result)
    if isinstance(result, rdflib.Literal):
        holds = not reasoner.consistent()
    else:
        holds = bool(reasoner.entails(path(result)))
    return holds == (entry.value(rdflib.RDF.type).identifier == MF.PositiveEntailmentTest)


def test_rdf_semantics():
    tests = entries("w3c-rdf-mt")
    assert len(tests) == 48
    assert [str(entry.value(MF.name)) for entry in tests if not passes(entry)] == []


@pytest.mark.parametrize("name", INTENSIONAL)
def test_what_intensional_rdfs_denies_follows_under_rkg(name):
    (entry,) = (each for each in entries("w3c-rdf-mt") if str(each.value(MF.name)) == name)
    graph, query = path(entry.value(MF.action)), path(entry.value(MF.result))
    assert Reasoner(graph, "rdfs").entails(query).verdict is Verdict.NOT_ENTAILED
    assert Reasoner(graph, "rkg").entails(query).verdict is Verdict.ENTAILED


def test_entailment_regimes():
    ran, failed = set(), []
    for entry in entries("w3c-sparql-entailment"):
        action = entry.value(MF.action)
        regimes = members(action.value(REGIME)) or [action.value(REGIME).identifier]
        for semantics in {"rdf", "rdfs"} & {each.rpartition("/")[2].lower() for each in regimes}:
            ran.add(entry.identifier)
            reasoner = Reasoner(list(map(path, action.objects(QT.data))), semantics)
            with path(entry.value(MF.result)).open("rb") as stream:
                expected = outcome(rdflib.query.Result.parse(stream, format="xml"))
            if outcome(reasoner.query(path(action.value(QT.query)))) != expected:
                failed.append((entry.identifier.fragment, semantics))
    assert len(ran) == 39
    assert failed == []
