"""Certificates under rdf, rdfs and defeasible, for consistency, and of a faulty reasoner."""

import contextlib

import pytest
import rdflib

import support
from evidence.certifying import BY_CASES, PAPER, XSD, certificate_of, certified, claim_of, rejection
from kgentail import Error, InputWarning, UndecidedError, entails, verify
from kgentail.logics.rdf.defeasible import network
from kgentail.logics.rdf.rdfs.regimes import RdfsRegime
from kgentail.logics.rdf.rdfs.valuation import Valuation
from kgentail.logics.rdf.rkg.logic import Rkg
from kgentail.store.vocabulary import CLASS, TYPE
from oracles.w3c_manifests import MF, entries, path
from support import command, write

BIRDS = """:Bird kge:typicallySubClassOf :Flier, :Winged . :Walker owl:disjointWith :Flier .
    :Penguin rdfs:subClassOf :Bird ; kge:typicallySubClassOf :Walker ."""
WINGED = "ASK { :Penguin kge:typicallySubClassOf :Winged }"
AGES = f"{XSD} :age rdfs:range xsd:nonNegativeInteger . :bob :age -1 ."


@pytest.mark.slow(but_every=11)
@pytest.mark.parametrize("case", support.cases("defeasible"))
def test_recorded_cases(case, tmp_path):
    certificate, claim = certified(tmp_path, case["graph"], case["query"], "defeasible")
    assert certificate["verdict"] == ("entailed" if case["entailed"] else "not entailed")
    assert rejection(certificate, claim) is None


@pytest.mark.slow
def test_the_w3c_tests_of_rdf_semantics(tmp_path):
    file, tests = tmp_path / "proof.json", entries("w3c-rdf-mt")
    assert len(tests) == 48
    for entry in tests:
        semantics, graph = entry.value(MF.entailmentRegime).lower(), path(entry.value(MF.action))
        recognised = list(entry.graph.items(entry.value(MF.recognizedDatatypes).identifier))
        file.unlink(missing_ok=True)
        if isinstance(result := entry.value(MF.result), rdflib.Literal):
            options = ["-s", semantics, "--datatypes", ",".join(recognised)]
            command("consistent", graph, *options, "--certificate", file)
            found = verify(graph, None, file, semantics)
        else:
            entails(graph, path(result), semantics, datatypes=recognised).write_certificate(file)
            found = verify(graph, path(result), file, semantics)
        is_positive = entry.value(rdflib.RDF.type).identifier == MF.PositiveEntailmentTest
        assert found and bool(found.verdict) == is_positive, entry.value(MF.name)


def test_the_commands_for_consistency(tmp_path):
    graph, file = write(tmp_path, "graph.ttl", AGES), tmp_path / "proof.json"
    done = command("consistent", graph, "-s", "rdfs", "--datatypes", "all", "--certificate", file)
    assert done.returncode == 1
    done = command("verify", graph, "--certificate", file)
    assert done.returncode == 0
    assert done.stdout.startswith("verified\nverdict: inconsistent\nsemantics: rdfs\ndatatypes: ")
    assert verify(graph, None, file).statement == "inconsistent"
    assert verify(graph, "ASK {}", file).reason == "it is about consistency"
    entails(graph, "ASK {}").write_certificate(file)
    with pytest.raises(Error, match="about a query, and none is given"):
        verify(graph, None, file)


def test_cases_over_values_get_no_certificate(tmp_path):
    graph = write(tmp_path, "graph.ttl", f"{XSD} :s :allows true, false . :c a xsd:boolean .")
    result = entails(graph, "ASK { :s :allows :c }", "rdfs", datatypes=["xsd:boolean"])
    with pytest.raises(UndecidedError, match=r"no certificate: .* cases over the values"):
        result.write_certificate(tmp_path / "proof.json")
    assert result and not (tmp_path / "proof.json").exists()


def test_a_model_cannot_have_a_third_boolean(tmp_path):
    text = f"{XSD} :s :allows true, false . :c a :Flag ."
    graph, query = write(tmp_path, "graph.ttl", text), "ASK { :s :allows :c }"
    certificate = certificate_of(entails(graph, query, "rdf", datatypes=["xsd:boolean"]), tmp_path)
    claim = claim_of(write(tmp_path, "more.ttl", f"{text} :c a xsd:boolean ."), query, "rdf")
    c = certificate["terms"].index("<http://example.org/c>")
    boolean = certificate["terms"].index(f"<{rdflib.XSD.boolean}>")
    model = [*certificate["model"], [[c], TYPE, [boolean]]]
    assert "too few values" in rejection(certificate | claim.digests() | {"model": model}, claim)


def test_a_model_under_rdfs_needs_each_fact_of_the_chase(tmp_path):
    graph = """:p rdfs:subPropertyOf :q . :q rdfs:subPropertyOf :r ; rdfs:domain :A .
        :q rdfs:range :B . :A rdfs:subClassOf :B . :B rdfs:subClassOf :C . :x :p :y, 'text' ."""
    certificate, claim = certified(tmp_path, graph, "ASK { :y :p :x }", "rdfs")
    model, names = certificate["model"], len(certificate["terms"])
    for position, (subjects, predicate, objects) in enumerate(model):
        if subjects[-1] >= names:
            continue
        for lost in objects:
            others = [each for each in objects if each != lost]
            parts = [[subjects[:-1], predicate, objects], [subjects[-1:], predicate, others]]
            forged = certificate | {"model": [*model[:position], *parts, *model[position + 1 :]]}
            assert rejection(forged, claim), (subjects[-1], predicate, lost)


def test_no_rank_can_change(tmp_path):
    certificate, claim = certified(tmp_path, BIRDS, WINGED, "defeasible")
    ranks = dict(certificate["class_ranks"])
    assert list(ranks.values()) == [1]
    for term in range(CLASS, len(certificate["terms"])):
        for rank in {0, 1, 2, None} - {ranks.get(term, 0)}:
            forged = certificate | {"class_ranks": list((ranks | {term: rank}).items())}
            assert "rank" in rejection(forged, claim)


def test_triples_that_are_left_out_are_part_of_the_claim(tmp_path):
    graph = write(tmp_path, "graph.ttl", f"{BIRDS} :p rdfs:subPropertyOf rdf:type .")
    with pytest.warns(InputWarning):
        result = entails(graph, WINGED, "defeasible", ignore_unsupported=True)
    certificate, claim = certificate_of(result, tmp_path), claim_of(graph, WINGED, "defeasible")
    assert rejection(certificate, claim) is None
    assert "redefines" in rejection(certificate | {"options": {}}, claim)


FAULTS = {
    "no cases": (Rkg, "_chase_decides", lambda *_: True, PAPER, BY_CASES, "rkg"),
    "no ranks": (network, "rank", lambda size, *_: [0] * size, BIRDS, WINGED, "defeasible"),
    "no clash": (
        Valuation,
        "clash",
        None,
        f"{XSD} :x a rdf:langString, xsd:string .",
        "ASK { :x :p :y }",
        "rdfs",
    ),
    "a false clash": (Valuation, "clash", "made up", ":x :p 1 .", "ASK { :x :p :y }", "rdfs"),
    "no axioms": (
        RdfsRegime,
        "axiomatic",
        RdfsRegime.axiomatic[:-1],
        "",
        "ASK { rdfs:isDefinedBy rdfs:subPropertyOf rdfs:seeAlso }",
        "rdfs",
    ),
    "a false axiom": (
        RdfsRegime,
        "axiomatic",
        (*RdfsRegime.axiomatic, ("rdf:nil", "rdf:type", "rdf:Bag")),
        "",
        "ASK { ?x a rdf:Bag }",
        "rdfs",
    ),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_wrong_verdict_gets_no_certificate_that_verifies(fault, tmp_path, monkeypatch):
    *patch, text, query, semantics = FAULTS[fault]
    graph, file = write(tmp_path, "graph.ttl", text), tmp_path / "proof.json"
    right = entails(graph, query, semantics).verdict
    monkeypatch.setattr(*patch)
    if fault == "no clash":
        monkeypatch.setattr(Valuation, "settled", True)
    result = entails(graph, query, semantics)
    assert result.verdict is not right
    with contextlib.suppress(Error, UndecidedError):
        result.write_certificate(file)
    assert not file.exists() or not verify(graph, query, file)
