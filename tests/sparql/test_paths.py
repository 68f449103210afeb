"""Property paths, against Oxigraph over the entailed triples and against the definition."""

import logging
import random
import re
import time
from collections import Counter

import pytest

from kgentail import Reasoner, UndecidedError
from kgentail.logics import SEMANTICS
from kgentail.store.relations.hierarchy import Hierarchy
from kgentail_kernel import thresholds
from sparql.comparing import agreed_rows, entailed_store
from support import write

OWL = "PREFIX owl: <http://www.w3.org/2002/07/owl#>\n"
THINGS, CLASSES = [f":t{n}" for n in range(5)], [f":C{n}" for n in range(5)]
SEEDS = [0, *(pytest.param(n, marks=pytest.mark.slow) for n in range(1, 8))]


class Paths(random.Random):
    """Random graphs in which every name occurs, and queries that bind a path's ends in all ways."""

    def __init__(self, seed, plain):
        super().__init__(seed)
        self.plain = plain

    def graph(self):
        facts = [
            f"{t} a {c} ; :tag :n{self.randrange(2)} ."
            for t, c in zip(THINGS, CLASSES, strict=True)
        ]
        facts += [f"{self.choice(THINGS)} {p} {self.choice(THINGS)} ." for p in [":p", ":q"] * 4]
        facts += [f"{c} rdfs:subClassOf {self.choice(CLASSES)} ." for c in CLASSES]
        some = f"[ owl:onProperty :has ; owl:someValuesFrom {self.choice(CLASSES)} ]"
        facts.append(f"{self.choice(CLASSES)} rdfs:subClassOf {some} .")
        return OWL + " ".join([*facts, ":q rdfs:subPropertyOf :p ."])

    def path(self, depth):
        """Oxigraph drops the repeats of an alternative, so one stands only where there are none."""
        if depth <= 0:
            negated = ["!:p", "(!(:q|:tag|^:p))?", "!(^a)"] if self.plain else []
            return self.choice([":p", ":q", "^:p", "^:q", *negated])
        one, other = self.path(depth - 1), self.path(self.randrange(depth))
        shapes = [
            "({})*",
            "({})+",
            "({})?",
            "({}|{})+",
            "({}|{})*",
            "^({})+",
            "({})+/{}",
            "{}/({})*",
        ]
        return self.choice(shapes).format(one, other)

    def query(self):
        path, starts, ends = self.path(self.randint(1, 2)), THINGS, THINGS
        if self.random() < 0.4:
            path, starts, ends = self.choice(
                [
                    ("rdfs:subClassOf+", CLASSES, CLASSES),
                    ("(rdfs:subClassOf|:p)+", CLASSES, CLASSES),
                    ("a/rdfs:subClassOf*", THINGS, CLASSES),
                    ("a ?m . ?m rdfs:subClassOf*", THINGS, CLASSES),
                    (":p*/a/rdfs:subClassOf+", THINGS, CLASSES),
                ]
            )
        start, end = self.choice(starts), self.choice(ends)
        some, others = " ".join(self.sample(starts, 3)), " ".join(self.sample(ends, 3))
        where = self.choice(
            [
                f"{start} {path} ?y",
                f"?x {path} {end}",
                f"{start} {path} {end}",
                f"?x {path} ?y",
                f"?x {path} ?x",
                f"?x {path} ?y FILTER(?y IN ({others.replace(' ', ',')})) FILTER({start} = ?x)",
                f"?x {path} ?y VALUES ?y {{ {others} }}",
                f"VALUES ?x {{ {some} }} ?x {path} ?y VALUES ?y {{ {others} }}",
                f"?x :tag :n1 ; {path} ?y",
                f"?x :p ?y . ?x {path} ?y",
                f"?z :q ?x . ?x {path} ?y . ?y :p* {self.choice(THINGS)}",
                f"VALUES ?x {{ {some} }} OPTIONAL {{ ?x {path} ?y }}",
                f"VALUES ?y {{ {others} }} {{ ?x :tag :n0 OPTIONAL {{ ?x {path} ?y }} }}",
                f"VALUES ?x {{ {some} }} MINUS {{ ?x {path} {end} }}",
                f"VALUES ?x {{ {some} }} FILTER NOT EXISTS {{ ?x {path} {end} }}",
                f"VALUES ?x {{ {some} }} {{ SELECT ?x ?y {{ ?x {path} ?y }} }}",
                f"{{ ?x {path} {end} }} UNION {{ {start} {path} ?y }} ?x :tag :n0",
            ]
        )
        forms = ["DISTINCT ?x", "DISTINCT ?y", "DISTINCT ?x ?y"]
        counts = f"SELECT ?x ?y (COUNT(*) AS ?n) {{ {where} }} GROUP BY ?x ?y"
        return self.choice([*(f"SELECT {form} {{ {where} }}" for form in forms), counts, counts])


@pytest.mark.slow(but_every=5)
@pytest.mark.filterwarnings("ignore:the graph has OWL axioms")
@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("few", [1, thresholds.PATH_SINGLE_STARTS])
@pytest.mark.parametrize("semantics", SEMANTICS)
def test_paths_run_over_the_entailed_triples(tmp_path, monkeypatch, semantics, few, seed):
    monkeypatch.setattr(thresholds, "PATH_SINGLE_STARTS", few)
    monkeypatch.setattr(
        thresholds, "PATH_ROWS_PER_QUESTION", 0 if seed % 2 else thresholds.PATH_ROWS_PER_QUESTION
    )
    make = Paths(f"{semantics} {few} {seed}", plain=semantics == "simple")
    reasoner = Reasoner(write(tmp_path, "g.ttl", make.graph()), semantics)
    queries = [make.query() for _ in range(120 if make.plain else 30)]
    found = agreed_rows(reasoner, entailed_store(reasoner), queries)
    assert len(found) == len(queries) and sum(map(bool, found)) > 10


def cells(reasoner, query):
    return sorted(" ".join(cell.split("/")[-1] for cell in row) for row in reasoner.query(query))


@pytest.mark.parametrize(
    ("query", "rows"),
    [
        ("SELECT ?y { :a (:p|:q)/:p* ?y }", ["b", "b", "c", "c"]),
        ("SELECT ?y { :a (:p|:q)+ ?y }", ["b", "c"]),
        ("SELECT ?y { :a !:r ?y }", ["b", "b"]),
        ("SELECT ?y { :a !() ?y }", ["b", "b"]),
        ("SELECT ?y { :a :q/[] ?y }", ["c"]),
        ("SELECT ?y { :new :p* ?y }", ["new"]),
        ("SELECT ?y { VALUES ?x { :new :c } ?x :p? ?y }", ["c"]),
        ("SELECT ?x { VALUES ?x { :new } FILTER EXISTS { ?x :p* ?x } }", ["new"]),
        ("SELECT ?y { :a " + "(" * 1500 + ":p" + ")?" * 1500 + " ?y }", ["a", "b"]),
    ],
    ids=lambda value: str(value)[:50],
)
def test_repeats_and_paths_of_no_steps(tmp_path, query, rows):
    reasoner = Reasoner(write(tmp_path, "g.ttl", ":a :p :b ; :q :b . :b :p :c ."), "simple")
    assert cells(reasoner, query) == rows


@pytest.mark.parametrize("semantics", ["dl-lite", "hi-horn"])
def test_a_path_runs_between_terms(tmp_path, semantics):
    graph = """:Person rdfs:subClassOf [ owl:onProperty :parent ; owl:someValuesFrom :Person ] .
        :ann a :Person ; :parent :bob . :bob a :Person ."""
    reasoner = Reasoner(write(tmp_path, "g.ttl", OWL + graph), semantics)
    assert cells(reasoner, "SELECT ?x { ?x :parent+ ?y }") == ["ann"]
    assert cells(reasoner, "SELECT ?x { ?x :parent+/a :Person }") == ["ann"]
    assert cells(reasoner, "SELECT ?x { ?x :parent/a :Person }") == ["ann", "bob"]


@pytest.mark.parametrize("semantics", SEMANTICS)
def test_a_known_end_adds_no_rows(tmp_path, semantics):
    reasoner = Reasoner(write(tmp_path, "g.ttl", ":a :p :b . :A rdfs:subClassOf :B ."), semantics)
    for path in ("rdfs:subClassOf+", "a+", "!:p", "^rdfs:subClassOf*"):
        pushed = f"SELECT DISTINCT ?x ?y {{ VALUES ?x {{ :a :A :new }} ?x {path} ?y }}"
        every = cells(reasoner, f"SELECT DISTINCT ?x ?y {{ ?x {path} ?y }}")
        assert cells(reasoner, pushed) == [row for row in every if row[:2] in ("a ", "A ")], path


def test_doubt_carries_through_a_path(tmp_path):
    graph = ":a a :A ; :p :b . :A rdfs:subClassOf [ owl:unionOf (:B :C) ] ."
    reasoner = Reasoner(write(tmp_path, "g.ttl", OWL + graph), "dl-lite")
    result = reasoner.query("SELECT ?y { :a :p+ ?y }")
    assert (len(result), result.complete) == (1, False)
    assert reasoner.entails("ASK { :a :p+ :b }")
    assert reasoner.entails("ASK { :b :p+ :a }").verdict.name == "UNKNOWN"
    with pytest.raises(UndecidedError, match="MINUS needs every answer"):
        reasoner.query("SELECT ?y { :a :p+ ?y MINUS { :a :p+ ?y } }")


@pytest.mark.parametrize("depth", [300, pytest.param(10_000, marks=pytest.mark.slow)])
@pytest.mark.parametrize("semantics", SEMANTICS)
def test_the_closure_of_a_chain_is_not_listed(tmp_path, caplog, semantics, depth):
    chain = (f":C{n} rdfs:subClassOf :C{n + 1} . :t{n} a :C{n} ." for n in range(depth))
    graph = write(tmp_path, "g.ttl", "\n".join(chain) + f":C{depth} rdfs:label 'top' .")
    reasoner, top, ours_only = Reasoner(graph, semantics), f":C{depth}", "CONTAINS(STR(?x), '/C')"
    caplog.set_level(logging.INFO, "kgentail")
    for where, amount in {
        f"?x rdfs:subClassOf* {top} FILTER {ours_only}": depth + 1,
        f":C0 rdfs:subClassOf* ?x FILTER {ours_only}": depth + 1,
        f"?c rdfs:label 'top' . ?x rdfs:subClassOf* ?c FILTER {ours_only}": depth + 1,
        f"?x rdfs:subClassOf* ?c VALUES ?c {{ :C50 :C99 }} FILTER {ours_only}": 100,
        f"?x a/rdfs:subClassOf* {top}": depth,
        f"?x a ?c . ?c rdfs:subClassOf* {top}": depth,
        f":t0 a/rdfs:subClassOf* ?x FILTER {ours_only}": depth + 1,
    }.items():
        assert len(reasoner.query(f"SELECT DISTINCT ?x {{ {where} }}")) == amount, where
    assert all(int(n) <= 2 * depth for n in re.findall(r"a path lists (\d+)", caplog.text))


@pytest.mark.parametrize("semantics", ["defeasible", "lexicographic"])
def test_the_cycles_of_a_hierarchy_need_no_listing(tmp_path, caplog, semantics):
    chain = " ".join(f":C{n} rdfs:subClassOf :C{n + 1} ." for n in range(300))
    reasoner = Reasoner(write(tmp_path, "g.ttl", chain + ":C9 rdfs:subClassOf :C7 ."), semantics)
    caplog.set_level(logging.INFO, "kgentail")
    assert cells(reasoner, "SELECT ?x { ?x rdfs:subClassOf+ ?x }") == ["C7", "C8", "C9"]
    assert "a path lists" not in caplog.text


@pytest.mark.parametrize("semantics", ["dl-lite", "hi-horn", "owl-dl"])
def test_a_path_of_no_steps_tests_no_classes_for_disjointness(tmp_path, semantics):
    star = " ".join(f":C{n} rdfs:subClassOf :Top ." for n in range(3000))
    graph = write(tmp_path, "g.ttl", f"{OWL}{star} :C0 owl:disjointWith :C1 .")
    query = "SELECT (COUNT(*) AS ?n) { ?x rdfs:subClassOf* ?y FILTER(CONTAINS(STR(?x), '/C')) }"
    assert cells(Reasoner(graph, semantics), query) == ["9000"]


@pytest.mark.slow(but_every=4)
@pytest.mark.filterwarnings("ignore:the graph has OWL axioms")
@pytest.mark.parametrize("semantics", SEMANTICS)
def test_seeding_changes_no_row(tmp_path, semantics):
    make = Paths(semantics, plain=semantics == "simple")
    graph = write(tmp_path, "g.ttl", make.graph())
    seeded, plain = Reasoner(graph, semantics), Reasoner(graph, semantics, disable="path-seeding")
    routes = []
    for query in (make.query() for _ in range(30)):
        found, expected = seeded.query(query), plain.query(query)
        assert Counter(found) == Counter(expected), query
        assert "path-seeding" not in expected.route
        routes += found.route
    assert "path-seeding" in routes


@pytest.mark.parametrize("operator", "*+")
def test_a_closure_is_listed_in_batches_that_a_time_out_can_stop(tmp_path, monkeypatch, operator):
    monkeypatch.setattr(thresholds, "PATH_PAIRS_PER_BATCH", 50)
    chain = " ".join(f":n{n} :next :n{n + 1} ." for n in range(40))
    reasoner = Reasoner(write(tmp_path, "g.ttl", chain), "simple")
    query = f"SELECT ?a ?b {{ ?a :next{operator} ?b }}"
    assert (
        len(set(rows := list(reasoner.query(query)))) == len(rows) == 820 + 41 * (operator == "*")
    )
    listed, pairs = [], Hierarchy.pairs

    def pairs_until_the_deadline(hierarchy, *ends):
        listed.append(found := pairs(hierarchy, *ends))
        monkeypatch.setattr(time, "monotonic", lambda: float("inf"))
        return found

    monkeypatch.setattr(Hierarchy, "pairs", pairs_until_the_deadline)
    with pytest.raises(UndecidedError, match="timed out"):
        reasoner.query(query, timeout=1000)
    assert sum(len(left) for left, _ in listed) < 200
