"""Law 9: wherever a run stops, its rows are among the full answer, and the reasoner is unharmed."""

import random
from collections import Counter

import pytest

import support
from kgentail import Error, Reasoner, UndecidedError, Verdict, runtime
from kgentail.cli import main
from kgentail.logics import SEMANTICS

pytestmark = pytest.mark.filterwarnings("ignore::kgentail.InputWarning")

BUILT_IN = list(SEMANTICS)
CLASSES, PROPERTIES, THINGS = [":A", ":B", ":C", ":D"], [":p", ":q"], [":a", ":b", ":c", ":d"]
STATEMENTS = [
    *["{x} a {c}", "{x} {p} {y}"] * 3,
    *["{c} rdfs:subClassOf {d}"] * 2,
    "{p} rdfs:subPropertyOf :r",
    "{p} rdfs:domain {c}",
    "{p} rdfs:range {c}",
    "{c} owl:disjointWith :E",
]
OWL_STATEMENTS = [
    "{c} rdfs:subClassOf [ owl:onProperty {p} ; owl:someValuesFrom {d} ]",
    "{c} rdfs:subClassOf [ owl:unionOf ({d} :E) ] . :E rdfs:subClassOf :B",
    "{x} owl:sameAs {y}",
]
QUERIES = [
    "SELECT * { ?x a ?c }",
    "SELECT * { ?s ?p ?o }",
    "SELECT ?s { ?s ?p ?o }",
    "SELECT ?x { ?x :r ?y . ?y a ?c }",
    "SELECT * { ?c rdfs:subClassOf ?d FILTER(?c != ?d) }",
    "SELECT * { { ?x a :B } UNION { ?x :r ?y } UNION { ?z a :E } }",
    "SELECT * { ?x :r+ ?y }",
    "SELECT * { ?x a/rdfs:subClassOf* :B . ?x (:p|^:q)* ?y }",
    "SELECT * { :a !:p ?y }",
    "SELECT * { ?x :r ?y OPTIONAL { ?y a :B } }",
    "SELECT * { ?x :r ?y MINUS { ?x a :B } }",
    "SELECT * { ?x a ?c FILTER NOT EXISTS { ?x :r+ ?y } }",
    "SELECT * { ?x a ?c FILTER EXISTS { ?x :r ?y } }",
    "SELECT ?c (COUNT(*) AS ?n) { ?x a ?c } GROUP BY ?c",
    "SELECT (COUNT(?y) AS ?n) { ?x :r* ?y }",
    "SELECT * { ?x :r ?y } ORDER BY DESC(?x) ?y LIMIT 2",
    "ASK { ?x :r ?y . ?y a :B }",
    "ASK { FILTER NOT EXISTS { ?x :r ?y } }",
    "CONSTRUCT { ?y :back ?x } { ?x :r ?y }",
    "DESCRIBE ?x { ?x :p ?y }",
    "DESCRIBE :A rdfs:Class",
    "closure",
]


class Clock:
    """Stands in for the module ``time``. Each look takes one tick, so that a stop is repeatable."""

    def __init__(self, tick):
        self.tick, self.looks = tick, 0

    def monotonic(self):
        self.looks += 1
        return self.looks * self.tick


def random_graph(rng, semantics):
    is_owl = semantics in ("owl-dl", "hi-horn", "dl-lite")
    lines = [":a :p :b ; a :A ."]
    for statement in rng.choices(STATEMENTS + OWL_STATEMENTS if is_owl else STATEMENTS, k=12):
        (x, y), (c, d) = rng.sample(THINGS, 2), rng.sample(CLASSES, 2)
        lines.append(statement.format(x=x, y=y, c=c, d=d, p=rng.choice(PROPERTIES)) + " .")
    return "\n".join(lines)


def ask(reasoner, query, timeout):
    """The rows as a bag, and whether the run stopped. A refusal has no rows."""
    try:
        if query == "closure":
            return Counter(reasoner.closure(timeout=timeout)), False
        return Counter(reasoner.query(query, timeout=timeout)), False
    except UndecidedError as error:
        assert not getattr(error.partial, "complete", False)
        rows = [] if error.partial is None else list(error.partial)
        return Counter(rows), str(error).startswith("timed out")


@pytest.mark.slow(but_every=9)
@pytest.mark.parametrize("semantics", BUILT_IN)
@pytest.mark.parametrize("query", QUERIES)
def test_partial_rows_are_among_the_full_answer(query, semantics, tmp_path, monkeypatch):
    rng = random.Random(f"{query} {semantics}")
    graph = support.write(tmp_path, "graph.ttl", random_graph(rng, semantics))
    reference = Reasoner(graph, semantics)
    monkeypatch.setattr(runtime, "time", clock := Clock(1e-6))
    try:
        full, _ = ask(reference, query, timeout=1e9)
    except Error as refusal:
        assert "inconsistent" in str(refusal)
        full = None
    # With long ticks, the time to wind down runs out as well.
    for tick in (1e-6, 1e-6, 1e-6, 0.002, 0.01, 0.03):
        reasoner = Reasoner(graph, semantics)
        monkeypatch.setattr(runtime, "time", Clock(tick))
        try:
            rows, has_stopped = ask(reasoner, query, timeout=tick * rng.randrange(clock.looks))
        except Error as refusal:
            assert full is None and "inconsistent" in str(refusal)
        if full is not None:
            assert rows <= full if has_stopped else rows == full
            assert ask(reasoner, query, timeout=None) == (full, False)


@pytest.mark.slow(but_every=3)
@pytest.mark.parametrize("semantics", BUILT_IN)
def test_a_stop_never_turns_a_verdict(semantics, tmp_path, monkeypatch):
    rng = random.Random(semantics)
    graph = support.write(tmp_path, "graph.ttl", random_graph(rng, semantics))
    for query in ["ASK { { :a a :D } UNION { :b a :B } }", *(q for q in QUERIES if "ASK" in q)]:
        reference = Reasoner(graph, semantics)
        monkeypatch.setattr(runtime, "time", clock := Clock(1e-6))
        verdict = reference.entails(query, timeout=1e9).verdict
        for looks in rng.sample(range(clock.looks), 4):
            reasoner = Reasoner(graph, semantics)
            result = reasoner.entails(query, timeout=looks * clock.tick)
            if result.verdict is not verdict:
                assert (result.verdict, result.method) == (Verdict.UNKNOWN, "none")
                assert result.reason.startswith("timed out")
            assert reasoner.entails(query).verdict is verdict


@pytest.mark.slow(but_every=3)
@pytest.mark.parametrize("semantics", ["owl-dl", "hi-horn", "dl-lite", "rkg"])
def test_a_stop_may_hide_an_inconsistency(semantics, tmp_path, monkeypatch):
    text = ":a a :A, :B ; :p 1 . :A owl:disjointWith :B ; rdfs:subClassOf [ owl:unionOf (:C :D) ] ."
    graph = support.write(tmp_path, "graph.ttl", text)
    for looks in range(0, 60, 3):
        reasoner = Reasoner(graph, semantics)
        monkeypatch.setattr(runtime, "time", Clock(1e-6))
        with pytest.raises(Error, match=r"^timed out|^the graph is inconsistent"):
            reasoner.query("SELECT * { ?x :p ?y ; a ?c }", timeout=looks * 1e-6)


ONLY = "[ owl:onProperty :p ; owl:allValuesFrom {} ]"


@pytest.mark.parametrize(
    ("semantics", "axiom"),
    [
        ("dl-lite", ":B owl:disjointWith :C"),
        ("hi-horn", f"{ONLY.format(':C')} rdfs:subClassOf {ONLY.format('owl:Nothing')}"),
    ],
)
def test_a_stop_hides_no_clash_of_an_assumption(semantics, axiom, tmp_path, monkeypatch):
    text = ":B rdfs:subClassOf :A . :A owl:disjointWith :C . :p rdfs:range :B ."
    graph, query = support.write(tmp_path, "graph.ttl", text), f"ASK {{ {axiom} }}"
    monkeypatch.setattr(runtime, "time", clock := Clock(1e-6))
    assert Reasoner(graph, semantics).entails(query, timeout=1e9).verdict is Verdict.ENTAILED
    for looks in range(clock.looks):
        result = Reasoner(graph, semantics).entails(query, timeout=looks * clock.tick)
        assert result.verdict is not Verdict.NOT_ENTAILED, looks


@pytest.fixture
def endless(tmp_path, monkeypatch):
    """A graph whose logic finishes nothing in time, not even the check of its consistency."""
    graph = support.write(tmp_path, "graph.ttl", ":a a :A ; :p :b . :A rdfs:subClassOf :B .")

    def work(*_):
        with runtime.phase("endless"):
            while True:
                runtime.check_deadline()

    logic = type(Reasoner(graph, "rkg")._logic)
    for method in ("consistency", "answers", "decide", "closure"):
        monkeypatch.setattr(logic, method, work)
    monkeypatch.setattr(runtime, "time", Clock(0.001))
    return graph


def test_what_is_written_outlasts_a_stop(endless):
    reasoner = Reasoner(endless, "rkg")
    written = Reasoner(endless, "simple")
    for query in ("SELECT * { ?x a ?c ; :p ?y }", "SELECT * { :a :p+ ?y }", "DESCRIBE :a"):
        with pytest.raises(UndecidedError, match=r"^timed out in phase 'endless'$") as stop:
            reasoner.query(query, timeout=1)
        assert set(stop.value.partial) == set(written.query(query)) != set()
        assert (stop.value.partial.complete, stop.value.partial.reason) == (False, str(stop.value))
    with pytest.raises(UndecidedError, match="timed out") as stop:
        reasoner.closure(timeout=1)
    assert set(stop.value.partial) == set(written.closure())


def test_a_settled_result_is_returned_in_spite_of_a_stop(endless):
    reasoner = Reasoner(endless, "rkg")
    assert reasoner.query("ASK { :a a :A }", timeout=1).askAnswer is True
    assert reasoner.entails("ASK { :a a :B }", timeout=1).verdict is Verdict.UNKNOWN
    assert reasoner.query("SELECT * { ?x a ?c } LIMIT 1", timeout=1).complete


@pytest.mark.parametrize(
    "query",
    [
        "ASK { :a a :B }",
        "SELECT (COUNT(*) AS ?n) { ?x a ?c }",
        "SELECT * { ?x :p ?y OPTIONAL { ?x a :B } }",
        "SELECT * { ?x :p ?y MINUS { ?x a :B } }",
        "SELECT * { ?x :p ?y FILTER NOT EXISTS { ?x a :B } }",
        "SELECT * { ?x a ?c } ORDER BY DESC(?c) LIMIT 1",
    ],
)
def test_what_needs_every_row_has_no_partial_result(endless, query):
    with pytest.raises(UndecidedError, match=r"^timed out in phase 'endless'$") as stop:
        Reasoner(endless, "rkg").query(query, timeout=1)
    assert stop.value.partial is None


@pytest.mark.parametrize(
    ("arguments", "lines"),
    [
        (["query", "--format", "tsv", "-q", "SELECT ?c { ?x a ?c }"], 2),
        (["query", "-q", "CONSTRUCT WHERE { ?x :p ?y }"], 1),
        (["closure"], 3),
        (["query", "-q", "ASK { :a a :B }"], 0),
    ],
)
def test_the_commands_print_what_is_proved(endless, arguments, lines, capfd):
    status = main([*arguments, str(endless), "--timeout", "5", "--stats"])
    out, err = capfd.readouterr()
    assert (status, len(out.splitlines())) == (3, lines)
    assert f"{'incomplete' if lines else 'unknown'}: timed out in phase 'endless'\n" in err
    assert any(line.startswith("endless  ") for line in err.splitlines())
