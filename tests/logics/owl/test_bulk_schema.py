"""Axioms with variables are answered in bulk, and exactly as one ASK for each binding would."""

import random
import time
from itertools import product

import pytest

import support
from kgentail import Reasoner, UndecidedError, Verdict
from kgentail.logics.owl.queries.reduction import Reducer
from kgentail.runtime import running
from kgentail_kernel import thresholds

pytestmark = pytest.mark.filterwarnings("ignore::kgentail.InputWarning")

NAMES = {"C": [":A", ":B", ":C"], "R": [":p", ":q", ":r"], "T": [":a", ":b"]}
SOME = "[ owl:onProperty R ; owl:someValuesFrom C ]"
AXIOMS = [
    *["C rdfs:subClassOf C", f"C rdfs:subClassOf {SOME}", "R rdfs:subPropertyOf R"] * 2,
    *["R rdfs:domain C", "R rdfs:range C", "R owl:inverseOf R", "C owl:disjointWith C"],
    *["R owl:propertyDisjointWith R", "T a C", "T R T"],
]
HORN = [
    *[f"{SOME} rdfs:subClassOf C", "C rdfs:subClassOf [ owl:onProperty R ; owl:hasValue T ]"] * 2,
    *[
        "R a owl:FunctionalProperty",
        "R a owl:TransitiveProperty",
        "C rdfs:subClassOf [ owl:oneOf ( T ) ]",
    ],
]
PATTERNS = [
    *["?C rdfs:subClassOf ?C2", "?R rdfs:subPropertyOf ?R2", "?R owl:inverseOf ?R2"],
    *["?R rdfs:domain ?C", "?R rdfs:range ?C", "?C owl:disjointWith ?C2"],
    *["?R owl:propertyDisjointWith ?R2", "?C owl:equivalentClass ?C2"],
    *(f"?R a owl:{kind}Property" for kind in ("Functional", "Transitive", "Asymmetric")),
    "?C rdfs:subClassOf [ owl:onProperty ?R ; owl:someValuesFrom :B ]",
    "[ owl:onProperty :p ; owl:someValuesFrom ?C ] rdfs:subClassOf ?C2",
]


def random_graph(rng, shapes, names=NAMES):
    lines = [rng.choice(shapes) + " ." for _ in range(rng.randint(4, 9))]
    words = " ".join(lines).split()
    declared = [f"{name} a owl:Class ." for name in names["C"]]
    declared += [f"{name} a owl:ObjectProperty ." for name in names["R"]]
    return " ".join([*declared, *(rng.choice(names[w]) if w in names else w for w in words)])


@pytest.mark.slow(but_every=2)
@pytest.mark.parametrize("seeds", [range(10), pytest.param(range(10, 150), marks=pytest.mark.slow)])
@pytest.mark.parametrize("semantics", ["dl-lite", "hi-horn"])
def test_rows_are_the_bindings_that_follow(tmp_path, semantics, seeds):
    entailed = 0
    for rng in map(random.Random, seeds):
        graph = random_graph(rng, AXIOMS + HORN * (semantics == "hi-horn"))
        path = support.write(tmp_path, "graph.ttl", graph)
        reasoner = Reasoner(path, semantics, ignore_unsupported=True)
        for pattern in rng.sample(PATTERNS, 4) if reasoner.consistent() else ():
            variables = [word for word in pattern.split() if word[0] == "?"]
            result = reasoner.query(f"SELECT {' '.join(variables)} {{ {pattern} }}")
            rows = {tuple(":" + cell.rpartition("/")[2] for cell in row) for row in result}
            for row in product(*(NAMES[variable[1]] for variable in variables)):
                values = dict(zip(variables, row, strict=True))
                asked = " ".join(values.get(word, word) for word in pattern.split())
                follows = reasoner.entails(f"ASK {{ {asked} }}").verdict is Verdict.ENTAILED
                assert (row in rows) == follows, (graph, asked)
                entailed += follows
    assert entailed > len(seeds)


@pytest.mark.parametrize("semantics", ["dl-lite", "hi-horn"])
def test_many_bindings_share_one_run(tmp_path, semantics):
    graph = " ".join(f":has{n} owl:inverseOf :of{n} ; rdfs:domain :C{n} ." for n in range(50))
    reasoner = Reasoner(support.write(tmp_path, "graph.ttl", graph), semantics)
    with running() as run:
        assert len(reasoner.query("SELECT * { ?p owl:inverseOf ?q }")) == 100
        assert len(reasoner.query("SELECT * { ?p rdfs:range ?c FILTER(?c != owl:Thing) }")) == 50
    assert 0 < run.counts["batches of assumptions"] < 10


def test_a_hierarchy_with_nominals_takes_no_chase_for_each_class(tmp_path):
    red = "[ owl:onProperty :colour ; owl:hasValue :red ]"
    graph = f":Red owl:equivalentClass {red} ." + "".join(
        f":W{n} rdfs:subClassOf {red} ." for n in range(50)
    )
    reasoner = Reasoner(support.write(tmp_path, "graph.ttl", graph), "hi-horn")
    with running() as run:
        assert len(reasoner.query("SELECT * { ?c rdfs:subClassOf :Red }")) == 52
    assert run.counts["chase extensions"] < 5


@pytest.mark.parametrize("seeds", [range(40), pytest.param(range(40, 900), marks=pytest.mark.slow)])
def test_local_walks_agree_with_the_automata(tmp_path, monkeypatch, seeds):
    names = {**NAMES, "R": [":p", ":q", ":r", ":s", ":t"], "T": [":a", ":b", ":c"]}
    shapes = [
        *["R owl:propertyChainAxiom ( R R )", "R owl:propertyChainAxiom ( R [ owl:inverseOf R ] )"],
        *["R owl:propertyChainAxiom ( R R R )", "R a owl:TransitiveProperty", "R owl:inverseOf R"],
        *["C rdfs:subClassOf [ owl:onProperty R ; owl:hasValue T ]", f"C rdfs:subClassOf {SOME}"],
        *[
            "C rdfs:subClassOf [ owl:onProperty R ; owl:hasSelf true ]",
            f"T a {SOME}",
            "T a C",
            "T R T",
        ],
    ]
    for rng in map(random.Random, seeds):
        graph = " ".join(random_graph(rng, shapes, names) for _ in range(2))
        path, found = support.write(tmp_path, "graph.ttl", graph), []
        for fewest in (0, 1000):
            monkeypatch.setattr(thresholds, "LOCAL_WALK_ROLES", fewest)
            reasoner = Reasoner(path, "hi-horn", ignore_unsupported=True)
            query = "SELECT * { ?s ?p ?o . ?p a owl:ObjectProperty }"
            found.append(set(reasoner.query(query)))
        assert found[0] == found[1], graph


def test_a_variable_count_takes_the_numbers_of_all_cardinalities(tmp_path):
    text = """
        :A rdfs:subClassOf [ owl:onProperty :p ; owl:qualifiedCardinality 2 ; owl:onClass :B ] .
        :B rdfs:subClassOf [ owl:onProperty :q ; owl:maxCardinality 1 ] .
        :C rdfs:subClassOf [ owl:onProperty :q ; owl:minCardinality 01 ] ."""
    reasoner = Reasoner(support.write(tmp_path, "graph.ttl", text), "owl-dl")
    pattern = ":A rdfs:subClassOf [ owl:onProperty :p ; owl:minCardinality ?n ]"
    rows = reasoner.query(f"SELECT ?n {{ {pattern} }}")
    assert sorted(row.n.toPython() for row in rows) == [1, 2]
    assert reasoner.entails(
        "ASK { :B rdfs:subClassOf [ owl:onProperty :q ; owl:maxCardinality 2 ] }"
    )
    rows = reasoner.query(
        "SELECT ?n { :B rdfs:subClassOf [ owl:onProperty :q ; owl:maxCardinality ?n ] }"
    )
    assert sorted(row.n.toPython() for row in rows) == [1, 2]


@pytest.mark.parametrize("semantics", ["dl-lite", "hi-horn", "owl-dl"])
def test_disjoint_pairs_are_inherited_on_both_sides(tmp_path, semantics):
    text = """:A owl:disjointWith :B . :A1 rdfs:subClassOf :A . :B1 owl:equivalentClass :B .
        :Both rdfs:subClassOf :A1, :B1 . :Free a owl:Class ."""
    reasoner = Reasoner(support.write(tmp_path, "graph.ttl", text), semantics)
    rows = reasoner.query("SELECT ?one ?other { ?one owl:disjointWith ?other }")
    found = {tuple(term.replace("#", "/").rpartition("/")[2] for term in row) for row in rows}
    every = ["A", "A1", "B", "B1", "Both", "Free", "Thing", "Nothing"]
    pairs = {*product(["A", "A1"], ["B", "B1"]), *product(["Both", "Nothing"], every)}
    assert found == pairs | {pair[::-1] for pair in pairs}


def test_copies_of_an_axiom_heed_the_deadline(tmp_path, monkeypatch):
    text = " ".join(f":p{n} rdfs:subPropertyOf :p ." for n in range(20))
    reasoner, made = Reasoner(support.write(tmp_path, "graph.ttl", text), "hi-horn"), []
    individual = Reducer.individual

    def slowly(reducer):
        time.sleep(0.01)
        made.append(individual(reducer))
        return made[-1]

    monkeypatch.setattr(Reducer, "individual", slowly)
    with pytest.raises(UndecidedError, match="timed out"):
        reasoner.query("SELECT * { ?p owl:propertyChainAxiom ( ?a ?b ) }", timeout=0.3)
    assert len(made) < 40
