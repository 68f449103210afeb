"""Each technique is taken by some input, and switching it off keeps the answer."""

import re
from itertools import combinations, permutations
from random import Random

import pytest

from kgentail import diff
from kgentail.solvers.portfolio import race
from kgentail.solvers.qbf.dispatch import decide_formula
from kgentail_encoders import dimacs, reductions
from kgentail_kernel.techniques import Technique
from support import PREFIXES, ROOT, need_module, write
from techniques.routes import answer, asked, load, turn_down

pytestmark = pytest.mark.filterwarnings("ignore::kgentail.InputWarning")


def ask(graph, query, semantics, **options):
    return lambda folder: answer(load(folder, graph, semantics, **options), query)


def reduced(problem, solver="refinement"):
    return ask(*problem, solver=solver)


def exported(problem):
    def question(folder):
        path = folder / "question.qdimacs"
        load(folder, problem.graph, problem.semantics).encode(problem.query, path)
        return decide_formula(dimacs.parse(path.read_text()), "refinement")

    return question


def lean(graph, semantics):
    return lambda folder: set(map(str, load(folder, graph, semantics).lean().predicates()))


def explain(graph, query, semantics):
    def question(folder):
        text = load(folder, graph, semantics).entails(PREFIXES + query).explain()
        return sorted(text.splitlines())

    return question


def compare(old, new, semantics):
    def question(folder):
        paths = write(folder, "old.ttl", old), write(folder, "new.ttl", new)
        return bool(diff(*paths, semantics))

    return question


def formula(seed):
    return reductions.forall_exists_rkg(*reductions.chen_interian(6, 8, 30, Random(seed)))


def edges(pairs, predicate=":p", name=":n"):
    return " ".join(f"{name}{a} {predicate} {name}{b} ." for a, b in pairs)


SOURCE = reductions.chen_interian(4, 6, 24, Random(0))
COMPLETE = edges(permutations(range(4), 2))
TRIANGLE = "{ ?x :p ?y . ?y :p ?z . ?z :p ?x }"
CHAIN = (
    edges(zip(range(5), range(1, 6), strict=True), "rdfs:subClassOf") + ":n0 :p :n4 . :n1 :p :n5 ."
)
HARD_GRAPH = reductions.random_graph(60, 420, Random(0))
HARD_COLOURING = reductions.colouring(HARD_GRAPH, 5)
PIGEONHOLES = reductions.colouring([*combinations(range(9), 2), *((n, n + 9) for n in range(9))], 8)
PAPER = ":a :R :b . :b :R :a . :t a :b . :a a rdfs:Class ."
BY_CASES = "{ ?x :R ?y . ?z a ?y . ?x rdfs:subClassOf :b }"
TWO_CLASSES = ":A a rdfs:Class . :B a rdfs:Class . :C a rdfs:Class ."
EMPTY_OR_NOT = "SELECT DISTINCT ?c { { ?c rdfs:subClassOf :B } UNION { [] a ?c } }"
EMPTY_PAIRS = (
    "SELECT DISTINCT ?c ?d { { ?c rdfs:subClassOf ?d } UNION { [] a ?c . ?d a rdfs:Class } }"
)
KEYED = ":K owl:hasKey ( :id ) . :a a :K ; :id 1 . :b a :K ; :id 1 ."
RULE = """@prefix swrl: <http://www.w3.org/2003/11/swrl#> . :x a swrl:Variable .
[] a swrl:Imp ; swrl:body ( [ a swrl:ClassAtom ; swrl:classPredicate :A ; swrl:argument1 :x ] ) ;
    swrl:head ( [ a swrl:ClassAtom ; swrl:classPredicate :B ; swrl:argument1 :x ] ) ."""
BOOLEANS = """:p rdfs:range <http://www.w3.org/2001/XMLSchema#boolean> . :a :p :x, :y, :z .
    :x :q :y . true :q :a . false :q :a ."""
PENGUINS = """:Penguin rdfs:subClassOf :Bird ; kge:typicallySubClassOf :Walker .
    :Bird kge:typicallySubClassOf :Flier, :Winged . :Walker owl:disjointWith :Flier .
    :Emperor rdfs:subClassOf :Penguin ."""
TYPICAL = "SELECT ?c { :Emperor kge:typicallySubClassOf ?c }"
STEPS = ":A rdfs:subClassOf :B . :B rdfs:subClassOf :C . :D rdfs:subClassOf :E . :a a :A ."
EITHER = """:A rdfs:subClassOf [ owl:unionOf ( :B :C ) ] . :a a :A . :e a :A .
    :B rdfs:subClassOf :D . :C rdfs:subClassOf :D ."""
APART = """:A owl:disjointWith :E . :F rdfs:subClassOf :E .
    :a a :A ; :p :c . :c :p :b . :b a :F . :n0 a :A . :n1 a :F .
    :m :q :a, :c . :n :q :a . :o :q :c . :k :q :a, :c ."""
CHAINED = ":t owl:propertyChainAxiom ( :p :q ) . :r rdfs:subPropertyOf :p . :a :r :b . :b :q :c ."
MEMBERS = "SELECT ?x ?c { ?x a ?c }"
SUBCLASSES = "SELECT * { ?c rdfs:subClassOf ?d }"
SUBPROPERTIES = "SELECT * { ?p rdfs:subPropertyOf ?q }"
OUTSIDE = "ASK { :a a [ owl:complementOf :E ] }"
DISJOINT = "SELECT * { ?c owl:disjointWith ?d }"
LOOPS = edges(((n, n) for n in range(4)), ":q")
DIFFERENT = """SELECT DISTINCT ?x ?y ?z {
    { ?x :p ?y, ?z . ?y owl:differentFrom ?z } UNION { ?x :p ?y, ?z . ?y :q ?z } }"""
NEGATED = "SELECT DISTINCT ?w { ?w :q ?x . ?x a :A ; :p ?y . ?y a [ owl:complementOf :A ] }"
NO_JOINS = {"JOIN_NEVER_WIDTH": 1}
SHORT_SLICES = {"SAT_SLICE_CONFLICTS": 1, **NO_JOINS}

LISTED = ":B rdfs:subClassOf [ owl:oneOf ( :b :c ) ] . :C rdfs:subClassOf [ owl:oneOf ( :c :d ) ] ."
SUCCESSORS = """
:E rdfs:subClassOf [ owl:onProperty :r ; owl:someValuesFrom :F ] .
:a a :E . :b a :E . :c a :E .
:b a [ owl:onProperty :r ; owl:allValuesFrom :G ] .
:a a [ owl:onProperty :r ; owl:allValuesFrom :G ], [ owl:onProperty :r ; owl:allValuesFrom :H ] .
:d a :E, [ owl:onProperty :r ; owl:allValuesFrom :H ] .
"""

INPUTS = {
    "pruning": (ask(COMPLETE, f"ASK {TRIANGLE}", "simple"), {}),
    "ears": (ask(COMPLETE, "SELECT DISTINCT ?x { ?x :p ?y . ?y :p ?z }", "rkg"), {}),
    "greedy-match": (ask(COMPLETE, f"ASK {TRIANGLE}", "simple"), {"GUESS_CANDIDATES": 2}),
    "pair-tests": (
        ask(CHAIN, "SELECT * { ?x :p ?y ; rdfs:subClassOf ?y }", "rdfs"),
        {"IMPLIED_PAIRS_LISTED": 2},
    ),
    "joins": (ask(COMPLETE, f"ASK {TRIANGLE}", "simple"), {}),
    "join-ordering": (ask(COMPLETE, f"SELECT * {TRIANGLE}", "simple"), {"JOIN_ORDERING_ROWS": 0}),
    "all-sat": (ask(COMPLETE, f"SELECT * {TRIANGLE}", "simple"), NO_JOINS),
    "clique-search": (reduced(reductions.clique(HARD_GRAPH, 5)), {}),
    "interchangeability": (reduced(formula(0)), {}),
    "elimination": (reduced(reductions.colouring(combinations(range(3), 2), 4)), NO_JOINS),
    "leaf-folding": (ask(TWO_CLASSES, EMPTY_PAIRS, "rkg"), {}),
    "bucket-elimination": (ask(PAPER, f"ASK {BY_CASES}", "rkg"), {"BUCKET_BOOLEAN_CHOICES": 0}),
    "symmetry": (reduced(HARD_COLOURING), SHORT_SLICES),
    "hall-sets": (reduced(PIGEONHOLES), {"CLIQUE_SEARCH_VARIABLES": 99, **SHORT_SLICES}),
    "preprocessing": (reduced(formula(0)), {}),
    "choice-projection": (exported(reductions.forall_exists_inequalities(*SOURCE)), {}),
    "cube-and-conquer": (
        reduced(HARD_COLOURING),
        {"SUBPROCESS_SPARE_EFFORT": 0, "SUBPROCESS_EFFORT_PER_CLAUSE": 0, **SHORT_SLICES},
    ),
    "portfolio": (reduced(formula(0), "auto"), {"PORTFOLIO_HEAD_START_SECONDS": 0}),
    "gate-extraction": (reduced(formula(0)), {}),
    "solution-improvement": (reduced(formula(0)), {"CEGAR_PLAIN_ROUNDS": 1}),
    "local-search": (reduced(formula(0)), {"CEGAR_PLAIN_ROUNDS": 1}),
    "joint-rows": (ask(TWO_CLASSES, EMPTY_OR_NOT, "rkg"), {}),
    "shared-countermodels": (
        ask(BOOLEANS, "SELECT ?v { ?v :q [] }", "rdfs", datatypes="all"),
        {},
    ),
    "definite-predicates": (ask(PAPER, "ASK { [] a :a }", "rkg"), {}),
    "extreme-models": (ask(PAPER, "ASK { :a rdfs:subClassOf :b }", "rkg"), {}),
    "eager-choices": (reduced(formula(0)), {}),
    "folding": (
        ask(PAPER + edges((n, n + 9) for n in range(9)), f"ASK {BY_CASES}", "rkg"),
        {},
    ),
    "value-guessing": (ask(BOOLEANS, "ASK { ?v :q ?v }", "rdfs", datatypes="all"), {}),
    "junctions": (ask(PENGUINS, TYPICAL, "lexicographic"), {}),
    "rank-settling": (ask(PENGUINS, TYPICAL, "lexicographic"), {}),
    "colour-refinement": (compare(":a :p [ :q [] ] .", ":a :p [ :q [] ] .", "simple"), {}),
    "pinning": (lean(":a :p [ :q [] ], [] .", "simple"), {}),
    "bulk-triples": (compare(STEPS, STEPS + ":a a :C .", "rdfs"), {}),
    "redundancy-filter": (lean(":p rdfs:domain :A . :a :p :b ; a :A .", "rdfs"), {}),
    "locality": (explain(STEPS, "ASK { :A rdfs:subClassOf :C }", "hi-horn"), {}),
    "neighbourhoods": (explain(STEPS, "ASK { :a a :C }", "rdfs"), {}),
    "horn-chase": (ask(STEPS, MEMBERS, "owl-dl"), {}),
    "bulk-chase": (ask(EITHER, MEMBERS, "owl-dl"), {}),
    "datalog": (ask(KEYED, "ASK { :a owl:sameAs :b }", "owl-dl"), {}),
    "rule-rolling": (ask(RULE + ":a a :A .", "ASK { :a a :B }", "owl-dl"), {}),
    "incremental-grounding": (ask(EITHER + KEYED, MEMBERS, "owl-dl"), {}),
    "abox-abstraction": (ask(EITHER, MEMBERS, "owl-dl"), {"OWL_DL_SHARING_NODES": 1}),
    "subset-blocking": (ask(EITHER + SUCCESSORS, MEMBERS, "owl-dl"), {}),
    "local-repair": (ask(EITHER, MEMBERS, "owl-dl"), {}),
    "merge-avoidance": (ask(EITHER + LISTED, MEMBERS, "owl-dl"), {}),
    "realisation": (ask(EITHER, MEMBERS, "owl-dl"), {}),
    "alike-rows": (
        ask(EITHER, "SELECT ?x { { ?x a :B } UNION { ?x a :C } }", "owl-dl"),
        {"OWL_DL_SHARING_NODES": 1, "OWL_DL_LARGE_GROUP": 1},
    ),
    "joint-denial": (
        ask(EITHER, "SELECT ?x { { ?x a :B } UNION { ?x a :C } }", "owl-dl"),
        {},
    ),
    "dl-lite-bound": (ask(APART, NEGATED, "owl-dl"), {}),
    "el": (ask(STEPS, SUBCLASSES, "hi-horn"), {"EL_CLASSES": 1}),
    "upper-bound": (
        ask(STEPS, SUBCLASSES, "hi-horn"),
        {"SHARED_TREE_CLASSES": 1, "UPPER_BOUND_UNIVERSALS": 0},
    ),
    "specimens": (ask(EITHER, SUBCLASSES, "owl-dl"), {"SHARED_TREE_CLASSES": 1}),
    "contexts": (ask(STEPS, SUBCLASSES, "hi-horn"), {}),
    "told-roles": (ask(CHAINED, SUBPROPERTIES, "hi-horn"), {}),
    "role-composition": (ask(EITHER + CHAINED, SUBPROPERTIES, "owl-dl"), {}),
    "automaton-reduction": (ask(CHAINED, "ASK { ?x :t [] }", "hi-horn"), {}),
    "local-walks": (ask(CHAINED, "SELECT * { ?x :t ?y }", "hi-horn"), {"LOCAL_WALK_ROLES": 0}),
    "partition-joins": (ask(COMPLETE + LOOPS, DIFFERENT, "dl-lite"), {}),
    "model-sampling": (ask(APART, NEGATED, "dl-lite"), {"NEGATION_SINGLE_ROWS": 0}),
    "schema-only": (ask(APART, DISJOINT, "dl-lite"), {}),
    "incremental-chase": (ask(APART, OUTSIDE, "hi-horn"), {}),
    "incremental-search": (ask(EITHER + APART, OUTSIDE, "owl-dl"), {}),
    "group-testing": (ask(APART, DISJOINT, "hi-horn"), {}),
    "plain-clashes": (ask(APART, DISJOINT, "dl-lite"), {}),
    "checked-chase": (ask(EITHER + APART, DISJOINT, "owl-dl"), {"CHECKED_CHASE_BINDINGS": 1}),
    "bound-roles": (
        ask(
            ':p rdfs:label "p" . :q rdfs:domain :A . :p rdfs:domain :B .',
            'SELECT ?c { ?p rdfs:label "p" ; rdfs:domain ?c }',
            "hi-horn",
        ),
        {},
    ),
    "inherited-disjointness": (ask(APART, DISJOINT, "hi-horn"), {}),
    "complement-by-inequality": (
        ask(APART, "SELECT ?x { ?x a [ owl:complementOf :A ] }", "hi-horn"),
        {},
    ),
    "named-inclusions": (compare(STEPS, STEPS + ":A rdfs:subClassOf :C .", "hi-horn"), {}),
    "traced-search": (explain(EITHER, "ASK { :a a :D }", "owl-dl"), {}),
    "written-rows": (ask(STEPS, f"{MEMBERS} LIMIT 1", "hi-horn"), {}),
    "path-seeding": (ask(STEPS, "SELECT * { :a a ?c . ?c rdfs:subClassOf+ ?d }", "simple"), {}),
}
"""For each technique, a question and the thresholds under which it is taken."""


@pytest.mark.slow(but_every=4)
@pytest.mark.parametrize("name", [technique.value for technique in Technique])
def test_it_is_taken_and_changes_nothing(name, tmp_path, monkeypatch):
    question, thresholds = INPUTS[name]
    if name == "portfolio":
        need_module("pyqbf")
    monkeypatch.setattr(race, "cores", lambda: 2)
    turn_down(monkeypatch, thresholds)
    expected, route = asked(lambda: question(tmp_path))
    assert name in route
    found, route = asked(lambda: question(tmp_path), name)
    assert name not in route
    assert found == expected


def test_the_manual_lists_each_technique():
    page = (ROOT / "docs" / "techniques.md").read_text()
    listed = re.findall(r"^\| `([a-z-]+)` \|", page.partition("## The techniques")[2], re.MULTILINE)
    assert sorted(listed) == sorted(technique.value for technique in Technique)
