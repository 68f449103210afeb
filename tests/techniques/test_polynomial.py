"""What is left without the exponential methods, by ``--polynomial`` or after a time-out."""

import random
from itertools import combinations, permutations

import pytest

import support
from kgentail import InputWarning, Reasoner, UndecidedError, Verdict, diff, solvers
from kgentail.logics.rdf.defeasible.maxsat import MaxSat
from kgentail.logics.rdf.rdfs.valuation import Valuation
from kgentail.logics.rdf.rkg import logic as rkg
from kgentail.logics.rdf.rkg.choices.conditional_chase import ConditionalChase
from kgentail.logics.rdf.rkg.models.finite_search import FiniteSearch
from kgentail.runtime import Expired, running
from oracles.hi_horn.syntax import functional
from oracles.owl_dl.comparison import document
from oracles.owl_dl.ontologies import RandomOntology
from techniques.routes import RECORDED, answer, load, recorded_verdict

pytestmark = pytest.mark.filterwarnings("ignore::kgentail.InputWarning")

XSD = "@prefix xsd: <http://www.w3.org/2001/XMLSchema#> . "
NIXON = """:Nixon rdfs:subClassOf :Quaker, :Republican . :Dove owl:disjointWith :Hawk .
    :Quaker kge:typicallySubClassOf :Dove, :Pious . :Republican kge:typicallySubClassOf :Hawk .
    :Dove rdfs:subClassOf :Activist . :Hawk rdfs:subClassOf :Activist ."""
TYPICAL = "SELECT ?c { :Nixon kge:typicallySubClassOf ?c }"
CLASSES = ":A a rdfs:Class . :b a :B ."
EMPTY_OR_NOT = "SELECT DISTINCT ?c { { ?c rdfs:subClassOf :B } UNION { [] a ?c } }"
FLAGS = f"""{XSD} :x a xsd:boolean . :a :p :x . :b :p true . true :is :set . false :is :set .
    :flag rdfs:range xsd:boolean ."""
SET = "SELECT ?s { ?s :p ?v . ?v :is :set }"


@pytest.fixture
def no_hard_method(monkeypatch):
    def refuse(*_):
        pytest.fail("a method that may take exponential time was started")

    monkeypatch.setattr(solvers, "decide", refuse)
    monkeypatch.setattr(ConditionalChase, "__init__", refuse)
    monkeypatch.setattr(FiniteSearch, "advance", refuse)
    monkeypatch.setattr(MaxSat, "maximise", refuse)


def names(result):
    return {term.rpartition("/")[2] for (term,) in result if term.startswith("http://example")}


@pytest.mark.parametrize("step", [80, pytest.param(1, marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", RECORDED)
def test_no_recorded_verdict_is_contradicted(name, step, tmp_path, no_hard_method):
    decided = 0
    for (case,), _, label in support.cases(name)[::step]:
        reasoner = load(tmp_path, case["graph"], case["semantics"], polynomial=True)
        result = reasoner.entails(support.PREFIXES + case["query"])
        if result.verdict is Verdict.UNKNOWN:
            assert result.reason, label
        else:
            assert result.verdict is recorded_verdict(case), label
            decided += 1
    assert decided or step > 1


@pytest.mark.slow(but_every=20)
@pytest.mark.parametrize("seed", range(100))
def test_lexicographic_rows_lie_within_the_exact_ones(seed, tmp_path):
    draw = random.Random(seed)
    links = ["rdfs:subClassOf", *["kge:typicallySubClassOf"] * 3]
    graph = ":c5 owl:disjointWith :c6 . :c4 owl:disjointWith :c7 ."
    for lower, upper in draw.sample(list(combinations(range(8), 2)), 12):
        graph += f" :c{lower} {draw.choice(links)} :c{upper} ."
    query = "SELECT ?c ?d { ?c kge:typicallySubClassOf ?d }"
    rational, _ = answer(load(tmp_path, graph, "defeasible"), query)
    exact, _ = answer(load(tmp_path, graph, "lexicographic"), query)
    rows, complete = answer(load(tmp_path, graph, "lexicographic", polynomial=True), query)
    assert {*rational} <= {*rows} <= {*exact}
    assert rows == exact or not complete


@pytest.mark.slow(but_every=40)
@pytest.mark.parametrize("seed", range(40))
def test_rows_of_random_ontologies_lie_within_the_exact_ones(seed, tmp_path):
    path = tmp_path / "ontology.ofn"
    path.write_text(functional(document(RandomOntology(seed))), encoding="utf-8")
    exact, restrained = Reasoner(path, "owl-dl"), Reasoner(path, "owl-dl", polynomial=True)
    if not exact.consistent():
        assert answer(restrained, "ASK { :a :new :b }") is not Verdict.NOT_ENTAILED
        return
    for predicate in ("a", "rdfs:subClassOf", "rdfs:subPropertyOf", "owl:sameAs", ":t"):
        query = f"SELECT ?x ?y {{ ?x {predicate} ?y }}"
        (rows, complete), (expected, _) = answer(restrained, query), answer(exact, query)
        assert rows == expected if complete else {*rows} <= {*expected}, predicate


@pytest.mark.parametrize(
    ("upper", "verdict"),
    [(":Pious", Verdict.ENTAILED), (":Activist", Verdict.UNKNOWN), (":Cat", Verdict.NOT_ENTAILED)],
)
def test_only_what_needs_maxsat_is_left_open(upper, verdict, tmp_path, no_hard_method):
    reasoner = load(tmp_path, NIXON, "lexicographic", polynomial=True)
    assert answer(reasoner, f"ASK {{ :Nixon kge:typicallySubClassOf {upper} }}") is verdict


def test_rkg_keeps_the_chase_and_its_two_models(tmp_path, no_hard_method):
    reasoner = load(tmp_path, CLASSES, "rkg", polynomial=True)
    assert answer(reasoner, "ASK { :B rdfs:subClassOf :B }") is Verdict.ENTAILED
    assert answer(reasoner, "ASK { :A rdfs:subClassOf :B }") is Verdict.NOT_ENTAILED
    found = reasoner.query(support.PREFIXES + EMPTY_OR_NOT)
    assert (names(found), found.complete) == ({"B"}, False)
    assert "polynomial" in found.reason


@pytest.mark.parametrize(
    ("graph", "query", "semantics", "stopped_in", "kept", "more"),
    [
        (CLASSES, EMPTY_OR_NOT, "rkg", (solvers, "decide"), {"B"}, {"A"}),
        (CLASSES, EMPTY_OR_NOT, "rkg", (rkg, "build_model"), {"B"}, {"A"}),
        (FLAGS, SET, "rdfs", (Valuation, "_assuming"), {"b"}, {"a"}),
        (NIXON, TYPICAL, "lexicographic", (MaxSat, "maximise"),
         {"Quaker", "Republican", "Pious"}, {"Activist"}),
    ],
    ids=["2-QBF", "models", "values", "MaxSAT"],
)  # fmt: skip
def test_a_stop_keeps_what_is_proved_and_is_forgotten(
    graph, query, semantics, stopped_in, kept, more, tmp_path, monkeypatch
):
    def expire(*_, **__):
        raise Expired("timed out")

    reasoner = load(tmp_path, graph, semantics, datatypes="xsd:boolean" if graph is FLAGS else ())
    with monkeypatch.context() as patch, pytest.raises(UndecidedError, match="timed out") as stop:
        patch.setattr(*stopped_in, expire)
        reasoner.query(support.PREFIXES + query)
    assert (names(stop.value.partial), stop.value.partial.complete) == (kept, False)
    again = reasoner.query(support.PREFIXES + query)
    assert (names(again), again.complete) == (kept | more, True)


def complete_graph(size, name):
    return " ".join(f"{name}{a} :p {name}{b} ." for a, b in permutations(range(size), 2))


@pytest.mark.parametrize("semantics", ["simple", "rdfs"])
def test_lean_maps_only_narrow_parts(semantics, tmp_path):
    named = complete_graph(5, ":n")
    narrow = load(tmp_path, named + complete_graph(3, "_:b"), semantics, polynomial=True)
    assert len(narrow.lean()) == 20
    wide = support.write(tmp_path, "wide.ttl", named + complete_graph(5, "_:b"))
    assert len(Reasoner(wide, semantics).lean()) == 20
    with pytest.warns(InputWarning, match="more triples may be redundant: only polynomial"):
        assert len(Reasoner(wide, semantics, polynomial=True).lean()) > 20


def test_diff_maps_only_narrow_parts(tmp_path):
    named = complete_graph(5, ":n")
    old = support.write(tmp_path, "old.ttl", named)
    narrow = support.write(tmp_path, "narrow.ttl", named + complete_graph(3, "_:b"))
    wide = support.write(tmp_path, "wide.ttl", named + complete_graph(5, "_:b"))
    assert not diff(old, narrow, "simple", polynomial=True)
    assert not diff(old, wide, "simple")
    with pytest.raises(UndecidedError, match="polynomial"):
        bool(diff(old, wide, "simple", polynomial=True))


def test_inspect_says_that_more_classes_may_be_unsatisfiable(tmp_path):
    graph = """:A rdfs:subClassOf [ owl:unionOf (:B :C) ] ; owl:disjointWith :D .
        :B rdfs:subClassOf :D . :C rdfs:subClassOf :D ."""
    exact = load(tmp_path, graph, "owl-dl").inspect()
    assert exact["unsatisfiable_classes"] == [":A"] and "undecided" not in exact
    report = load(tmp_path, graph, "owl-dl", polynomial=True).inspect()
    assert report["consistent"] is True and report["unsatisfiable_classes"] == []
    assert report["undecided"].startswith("more classes may be unsatisfiable: only polynomial")


def test_a_justification_is_called_minimal_only_if_it_is(tmp_path):
    graph = """:a a :A, :G . :G rdfs:subClassOf :H . [ owl:unionOf (:B :C :E) ] rdfs:subClassOf :D .
        :A rdfs:subClassOf [ owl:intersectionOf (:X [ owl:unionOf (:B :C) ]) ] .
        :X rdfs:subClassOf :B ."""
    reasoner = load(tmp_path, graph, "owl-dl", polynomial=True)
    by_rules = str(reasoner.entails("ASK { :a a :D }").explain())
    assert "these 4 axioms" in by_rules and "Fewer may be enough" in by_rules
    assert "None of them can be left out" in str(reasoner.entails("ASK { :a a :H }").explain())


def test_assumptions_extend_the_horn_chase(tmp_path):
    graph = """:A rdfs:subClassOf [ owl:unionOf (:B :C) ], [ owl:onProperty :q ; owl:hasValue :a ] .
        :p rdfs:domain :A . :q rdfs:domain :D . :B rdfs:subClassOf :E . :C rdfs:subClassOf :E ."""
    query = "SELECT ?c { :p rdfs:domain ?c }"
    with running() as run:
        found = load(tmp_path, graph, "owl-dl", polynomial=True).query(support.PREFIXES + query)
    assert (names(found), found.complete) == ({"A", "D"}, False)
    assert run.counts["chase extensions"] > 0
    compiled_anew = load(tmp_path, graph, "owl-dl", polynomial=True, disable="horn-chase")
    assert names(compiled_anew.query(support.PREFIXES + query)) == {"A", "D"}
    assert names(load(tmp_path, graph, "owl-dl").query(support.PREFIXES + query)) == {"A", "D", "E"}
