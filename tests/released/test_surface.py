"""Programs written against a release keep working: its names, arguments and flags all stay."""

import json
from pathlib import Path

import pytest

import support
from kgentail import Reasoner, entails
from released.surface import surface

RELEASED = json.loads(Path(__file__).with_name("surface.json").read_text())
PAPER = (support.ROOT / "instances/rkg-paper/graph.ttl").read_text()
BY_CASES = "ASK { ?x :R ?y . ?z a ?y . ?x rdfs:subClassOf :b }"
LOOP_OR_APART = "ASK { { :a :p :a } UNION { :a owl:differentFrom :b } }"
BOOLEANS = ":x a xsd:boolean . :y a xsd:boolean . :z a xsd:boolean . :x :p :y, :z . :y :p :z ."
ENDLESS = ":a a :A . :A rdfs:subClassOf [ owl:onProperty :p ; owl:someValuesFrom :A ] ."

MENU = ":Dish owl:unionOf (:A :B) . :A rdfs:subClassOf :C . :B rdfs:subClassOf :C . :a a :Dish ."
BIRDS = ":Bird rdfs:subClassOf :Animal . :tweety a :Bird ."


@pytest.fixture(scope="module")
def today():
    return surface()


def test_names_and_signatures(today):
    for name, released in RELEASED["names"].items():
        assert name in today["names"]
        now = today["names"][name]
        positional = [each for each in released if each[1] == "POSITIONAL_OR_KEYWORD"]
        assert now[: len(positional)] == positional, name
        assert all(each in now for each in released), name
        required = [each for each in now if each[2] is None and not each[1].startswith("VAR")]
        assert all(each in released for each in required), name


def test_flags(today):
    for flag, released in RELEASED["flags"].items():
        now = today["flags"][flag]
        assert set(released["choices"]) <= set(now["choices"]), flag
        assert {**now, "choices": []} == {**released, "choices": []}, flag
    commands = {flag.split()[0] for flag in RELEASED["flags"]}
    for flag in today["flags"].keys() - RELEASED["flags"].keys():
        assert flag.split()[0] not in commands or not today["flags"][flag]["required"], flag


def test_semantics_solvers_and_limits(today):
    for kind, released in RELEASED["choices"].items():
        assert set(released) <= set(today["choices"][kind])
    for name, default in RELEASED["limits"].items():
        assert today["limits"][name] >= default


def clique(size, spell):
    return " ".join(
        f"{spell}{a} :p {spell}{b} ." for a in range(size) for b in range(size) if a != b
    )


def circulant(size, steps):
    return " ".join(f"?v{a} :p ?v{(a + step) % size} ." for a in range(size) for step in steps)


@pytest.mark.parametrize(
    ("semantics", "graph", "query", "method", "phases", "counts"),
    [
        ("simple", PAPER, BY_CASES, "joins", ["read", "read query", "match"], []),
        ("simple", clique(4, ":"), f"ASK {{ {clique(5, '?v')} }}", "clique search", [], []),
        (
            "simple",
            clique(4, ":"),
            f"ASK {{ {circulant(61, (1, 5, 11, 23))} }}",
            "cnf",
            ["encode", "solve"],
            ["variables", "clauses"],
        ),
        ("simple", PAPER, "ASK { ?x :R ?y FILTER(?x != ?y) }", "certain answers", ["query"], []),
        ("rkg", PAPER, "ASK { :b a rdfs:Class }", "chase", ["chase"], []),
        ("rkg", PAPER, "ASK { :a rdfs:subClassOf :b }", "countermodel", ["models"], []),
        ("rkg", PAPER, BY_CASES, "2-qbf (refinement)", ["cases", "solve"], ["rounds", "choices"]),
        ("rdfs", PAPER, BY_CASES, "chase, joins", ["chase"], []),
        (
            "rdfs",
            BOOLEANS,
            "ASK { ?x :p ?x }",
            "datatype cases",
            ["cases"],
            ["datatype cases"],
        ),
        ("rdfs", ':a :p "x"^^xsd:boolean .', BY_CASES, "inconsistency", [], []),
        ("defeasible", PAPER, BY_CASES, "rational closure", ["rank"], []),
        ("dl-lite", ":a :p :b .", "ASK { ?x :p :b }", "joins", ["read axioms", "consistency"], []),
        ("dl-lite", ":a :p :b .", LOOP_OR_APART, "2-qbf (refinement)", ["normalise"], []),
        ("dl-lite", ENDLESS, "ASK { :A rdfs:subClassOf :B }", "reduction", [], []),
        ("hi-horn", ENDLESS, "ASK { :a a :A }", "chase", ["normalise", "chase"], ["chase rounds"]),
        ("hi-horn", ENDLESS, "ASK { ?x :p ?y . ?y :p ?z }", "unravelling", [], ["anonymous nodes"]),
        ("hi-horn", ":a :p :b .", LOOP_OR_APART, "cases on equality", [], []),
        ("owl-dl", ENDLESS, "ASK { ?x :p ?y . ?y :p ?z }", "chase", ["normalise", "chase"], []),
        ("owl-dl", MENU, "ASK { :a a :Dish }", "chase", ["read axioms"], ["chases"]),
        ("owl-dl", MENU, "ASK { :a a :C }", "refutation", ["search"], ["searches", "rounds"]),
        ("owl-dl", MENU, "ASK { :a a :A }", "model", ["search"], ["searches"]),
        ("owl-dl", MENU, "ASK { :Dish rdfs:subClassOf :C }", "reduction", [], []),
        ("owl-dl", ":a a owl:Nothing .", "ASK { :a a :A }", "inconsistency", [], []),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 20 else "",
)
def test_methods_phases_and_counts(tmp_path, semantics, graph, query, method, phases, counts):
    options = {"datatypes": "xsd:boolean"} if semantics == "rdfs" else {}
    path = support.write(
        tmp_path, "graph.ttl", f"PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>\n{graph}"
    )
    result = entails(path, query, semantics, solver="refinement", **options)
    assert result.method == method
    assert set(phases) <= result.stats["phases"].keys()
    assert set(counts) <= result.stats["counts"].keys()


def test_a_time_out_names_no_method_and_its_phase():
    reasoner = Reasoner(support.ROOT / "instances/rkg-paper/graph.ttl")
    result = reasoner.entails(BY_CASES, timeout=0)
    assert (result.method, result.reason) == ("none", "timed out in phase 'read query'")


def test_the_keys_of_json(tmp_path):
    graph = support.write(tmp_path, "graph.ttl", BIRDS)
    query = support.write(tmp_path, "query.rq", "ASK { :tweety a :Animal }")
    verdict = json.loads(support.command("entails", graph, query, "--json", "--stats").stdout)
    assert verdict.keys() >= {"verdict", "semantics", "method", "seconds", "reason", "stats"}
    assert verdict["stats"].keys() >= {"phases", "counts"}
    hierarchy = json.loads(support.command("classify", graph, "--format", "json").stdout)
    assert hierarchy.keys() == {"complete", "unsatisfiable", "parents", "equivalents"}


def test_attributes_that_only_instances_have(tmp_path):
    reasoner = Reasoner(support.write(tmp_path, "graph.ttl", BIRDS), "owl-dl")
    for found in (reasoner.classify(), reasoner.query("SELECT ?x { ?x a :Animal }")):
        assert (found.complete, found.reason) == (True, None)
