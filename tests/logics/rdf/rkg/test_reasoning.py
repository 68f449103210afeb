"""Hard instances, real vocabularies, deep hierarchies and ``inspect``."""

import itertools
from random import Random

import pytest
from pysat.solvers import Glucose4

from kgentail import Reasoner, Verdict, entails
from kgentail_encoders.reductions import formulas, sources
from oracles import rkg_problems as problems
from oracles.rkg import RESERVED
from support import PREFIXES, data, write

DBO = "PREFIX dbo: <http://dbpedia.org/ontology/> "


def reasoner_on(folder, text):
    return Reasoner(write(folder, "graph.ttl", text))


def is_true(universal, clauses):
    """Whether each assignment to the universal variables leaves the clauses satisfiable."""
    with Glucose4(bootstrap_with=clauses) as sat:
        signs = itertools.product((1, -1), repeat=len(universal))
        return all(sat.solve(list(map(int.__mul__, each, universal))) for each in signs)


def decide_reduced(folder, universal, clauses):
    graph, query, _ = formulas.forall_exists_rkg(universal, clauses)
    (folder / "graph.ttl").write_text(graph)
    return bool(entails(folder / "graph.ttl", query, timeout=120))


@pytest.mark.parametrize(("universal", "clauses"), [(2, 9), (6, 40)])
def test_reduced_formulas_keep_their_value(universal, clauses, tmp_path):
    outcomes = set()
    for seed in range(12):
        matrix = sources.random_cnf(
            3 * universal, clauses, Random(seed), width=4 if universal > 2 else 3
        )
        truth = is_true(range(1, universal + 1), matrix)
        assert decide_reduced(tmp_path, range(1, universal + 1), matrix) == truth
        outcomes.add(truth)
    assert outcomes == {True, False}


def test_a_true_formula_with_forty_universal_variables(tmp_path):
    """True by construction: every clause holds if each existential copies its universal."""
    random, matrix = Random(0), []
    for variable in random.choices(range(1, 41), k=200):
        sign = random.choice((1, -1))
        matrix.append([sign * variable, -sign * (40 + variable), -random.randint(41, 80)])
    assert decide_reduced(tmp_path, range(1, 41), matrix)


@pytest.fixture(scope="module")
def vocabularies():
    files = [path for path in data("vocabularies").iterdir() if path.suffix in (".nq", ".ttl")]
    with pytest.warns(UserWarning, match="owl:imports"):
        return Reasoner(files)


@pytest.mark.parametrize(
    ("pattern", "verdict", "method"),
    [
        ("dbo:Book rdfs:subClassOf dbo:Work", Verdict.ENTAILED, "chase"),
        ("dbo:Work rdfs:subClassOf dbo:Book", Verdict.NOT_ENTAILED, "countermodel"),
        ("?x a dbo:Work", Verdict.NOT_ENTAILED, "chase"),
        (
            "{ dbo:Work rdfs:subClassOf dbo:Book } UNION { ?x a dbo:Work }",
            Verdict.ENTAILED,
            "2-qbf",
        ),
        ("{ dbo:Work rdfs:subClassOf dbo:Book } UNION { ?x a dbo:Book }", Verdict.NOT_ENTAILED, ""),
        ("{ dbo:author rdfs:range dbo:Place } UNION { ?x a dbo:Work }", Verdict.ENTAILED, "2-qbf"),
    ],
)
def test_merged_vocabularies(vocabularies, pattern, verdict, method):
    result = vocabularies.entails(f"{DBO} ASK {{ {pattern} }}")
    assert result.verdict is verdict
    assert result.method.startswith(method)


def test_rows_by_cases_among_thousands_of_classes(vocabularies):
    pattern = "{ ?c rdfs:subClassOf dbo:Book } UNION { ?x a ?c }"
    rows = vocabularies.query(f"{DBO} SELECT ?c {{ {pattern} }}")
    assert rows.complete
    assert len(rows) == vocabularies.inspect()["classes"]


def test_a_chain_of_cases_longer_than_any_one_match(tmp_path):
    """The first class is empty and the last is not, so somewhere one follows the other."""
    steps = "".join(f":c{i} a rdfs:Class ; :next :c{i + 1} .\n" for i in range(150))
    reasoner = reasoner_on(tmp_path, steps + ":Other a rdfs:Class . :t a :c150 .")
    change = "{ ?a :next ?b ; rdfs:subClassOf :Other . ?x a ?b }"
    assert reasoner.entails(f"ASK {{ {change} UNION {{ ?x a :c0 }} }}")
    assert not reasoner.entails(f"ASK {change}")


@pytest.mark.parametrize("closed", [False, True])
def test_deep_hierarchies(closed, tmp_path):
    steps = "".join(f":c{i} rdfs:subClassOf :c{i + 1} .\n" for i in range(10_000))
    reasoner = reasoner_on(tmp_path, steps + (":c10000 rdfs:subClassOf :c0 ." if closed else ""))
    assert reasoner.entails("ASK { :c0 rdfs:subClassOf ?c . ?c rdfs:subClassOf :c10000 }")
    assert bool(reasoner.entails("ASK { :c9000 rdfs:subClassOf :c7 }")) == closed
    assert reasoner.entails("ASK { { :c9000 rdfs:subClassOf rdfs:Class } UNION { ?x a :c9500 } }")


@pytest.mark.parametrize("seed", range(15))
def test_select_gives_the_rows_for_which_ask_says_yes(seed, tmp_path):
    random = Random(seed)
    graph = problems.graph(random, 0.1)
    reasoner = reasoner_on(tmp_path, problems.turtle(graph))
    term = random.choice(graph)[2]
    branches = [
        [("?s", "rdfs:subClassOf", term)],
        [("?s", "rdfs:domain", term)],
        [("?x", "a", "?s"), *problems.branch(random, 0.1)[:1]],
        [("?x", "?s", "?y")],
    ]
    pattern = problems.pattern(branches)
    rows = reasoner.query(f"{PREFIXES} SELECT ?s {pattern}")
    mentioned = itertools.chain(RESERVED, *graph, *itertools.chain(*branches))
    names = {name for name in mentioned if ":" in name}
    asked = {name for name in names if reasoner.entails(f"ASK {pattern.replace('?s', name)}")}
    graph = reasoner._logic.graph
    assert {graph.show(graph.terms.find(row.s.n3())) for row in rows} == asked


def test_inspect(tmp_path):
    report = reasoner_on(
        tmp_path, ":x a :A . :A rdfs:subClassOf :B . :p rdfs:domain :C ."
    ).inspect()
    assert report["triples"] == 3
    assert (report["indefinite_classes"], report["indefinite_properties"]) == ([":C"], [":p"])
    assert (report["definite"], report["self_describing"]) == (False, False)


def test_a_class_below_every_class_is_definite(tmp_path):
    report = reasoner_on(tmp_path, ":A rdfs:subClassOf rdfs:Class, rdf:Property .").inspect()
    assert report["definite"]


@pytest.mark.parametrize(
    "text",
    ["rdfs:Resource rdfs:subClassOf rdfs:Class .", "rdfs:domain rdfs:subPropertyOf rdf:type ."],
)
def test_self_describing_graphs_are_recognised(text, tmp_path):
    assert reasoner_on(tmp_path, text).inspect()["self_describing"]
