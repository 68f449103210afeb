"""Law 7: the route changes no answer. Small inputs take more shortcuts under low thresholds."""

import random
from functools import partial

import pytest

import support
from kgentail import Reasoner, diff
from kgentail.io.loader import load_graph
from kgentail.logics import SEMANTICS
from kgentail.logics.base import Feature, logic_named
from oracles import rkg_problems
from oracles.hi_horn.bases import Generator
from oracles.hi_horn.syntax import atoms_of, functional, pattern
from oracles.laws import check_random_graph, random_turtle
from oracles.owl_dl.comparison import document
from oracles.owl_dl.ontologies import RandomOntology
from techniques.routes import (
    RECORDED,
    answer,
    load,
    recorded_verdict,
    same_on_every_route,
    turn_down,
)

pytestmark = pytest.mark.filterwarnings("ignore::kgentail.InputWarning")

COMMON_QUERIES = [
    "SELECT ?x ?c { ?x a ?c }",
    "SELECT ?c ?d { ?c rdfs:subClassOf ?d }",
    "SELECT ?p ?q { ?p rdfs:subPropertyOf ?q }",
    "SELECT ?x ?y { ?x :t ?y }",
]


def either_way(monkeypatch, seed, question):
    """Every other seed has low thresholds."""
    if seed % 2:
        turn_down(monkeypatch)
    same_on_every_route(question)


@pytest.mark.slow(but_every=300)
@pytest.mark.parametrize("case", [case for name in RECORDED for case in support.cases(name)])
def test_recorded_cases(case, tmp_path, monkeypatch):
    def question():
        reasoner = load(tmp_path, case["graph"], case["semantics"], solver="refinement")
        return answer(reasoner, case["query"])

    verdict, route = same_on_every_route(question)
    assert verdict is recorded_verdict(case)
    if case["kind"] != "self-describing":  # Low thresholds make one such run take many seconds.
        turn_down(monkeypatch)
        assert same_on_every_route(question, checked=[*route, "all"])[0] is verdict


@pytest.mark.slow(but_every=18)
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("semantics", SEMANTICS)
def test_the_laws(semantics, seed, tmp_path, monkeypatch):
    """The judge draws its later questions from the rows, so equal tallies mean more than a pass."""

    def read(text):
        return load_graph(support.write(tmp_path, "graph.ttl", text))

    valued = Feature.DATATYPES in logic_named(semantics).features
    options = {"datatypes": ("all",)} if valued else {}
    either_way(monkeypatch, seed, partial(check_random_graph, semantics, seed, read, 3, **options))


def ontology_answers(path, semantics, queries):
    reasoner = Reasoner(path, semantics)
    if not reasoner.consistent():
        return "inconsistent"
    return [answer(reasoner, query) for query in [*COMMON_QUERIES, *queries]]


@pytest.mark.slow(but_every=40)
@pytest.mark.parametrize("seed", range(24))
def test_random_ontologies(seed, tmp_path, monkeypatch):
    ontology, path = RandomOntology(seed), tmp_path / "ontology.ofn"
    path.write_text(functional(document(ontology)), encoding="utf-8")
    trees = [pattern(atoms_of("?x", ontology.tree_query(2))) for _ in range(2)]
    queries = [f"SELECT ?x {trees[0]}", f"ASK {{ {' UNION '.join(trees)} }}"]
    either_way(monkeypatch, seed, partial(ontology_answers, path, "owl-dl", queries))


@pytest.mark.slow(but_every=40)
@pytest.mark.parametrize("seed", range(24))
def test_random_horn_ontologies(seed, tmp_path, monkeypatch):
    base, path = Generator(seed, punning=True), tmp_path / "ontology.ofn"
    path.write_text(functional(base.axioms), encoding="utf-8")
    queries = [f"ASK {pattern(base.query())}" for _ in range(3)]
    either_way(monkeypatch, seed, partial(ontology_answers, path, "hi-horn", queries))


@pytest.mark.slow(but_every=40)
@pytest.mark.parametrize("seed", range(40))
def test_rows_by_cases(seed, tmp_path, monkeypatch):
    draw = random.Random(seed)
    graph = rkg_problems.turtle(rkg_problems.graph(draw, 0))
    branches = [[("?x", "rdfs:subClassOf", "?y")], [("?z", "a", "?x"), ("?y", "a", "rdfs:Class")]]
    branches[0] += rkg_problems.branch(draw, 0)[:1]
    query = f"SELECT DISTINCT ?x ?y {rkg_problems.pattern(branches)}"
    either_way(monkeypatch, seed, lambda: answer(load(tmp_path, graph, "rkg"), query))


@pytest.mark.slow(but_every=10)
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("semantics", ["simple", "rdfs", "rkg", "defeasible", "owl-dl"])
def test_lean_and_diff(semantics, seed, tmp_path, monkeypatch):
    """Routes may keep different subgraphs, but each is equivalent and has nothing to spare."""
    text = random_turtle(random.Random(seed)) + "\n:a :p [], [ a :A ], :b . :b a :A ."
    path = support.write(tmp_path, "graph.ttl", text)
    options = {"ignore_unsupported": True}

    def question():
        reasoner = Reasoner(path, semantics, **options)
        if not reasoner.consistent():
            return "inconsistent"
        kept = reasoner.lean()
        assert len(Reasoner(kept, semantics, **options).lean()) == len(kept)
        assert not diff(path, kept, semantics, **options)
        return "lean"

    either_way(monkeypatch, seed, question)
