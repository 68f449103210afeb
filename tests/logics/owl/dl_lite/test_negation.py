"""Inequalities on any variable and negated atoms, against brute force from the definition."""

import itertools
import random

import pytest
from rdflib import OWL, RDF, URIRef

import support
from kgentail import Reasoner, Verdict, solvers
from kgentail.io.loader import load_graph
from kgentail.logics.base import Options
from kgentail.logics.owl.dl_lite import DlLite
from kgentail.sparql import read_query
from kgentail_kernel import thresholds
from oracles import dl_lite, negation


def problems(folder, seed, amount, semantics="dl-lite", **shape):
    generator = random.Random(seed)
    for _ in range(amount):
        case = negation.random_case(generator, **shape)
        path = support.write(folder, "graph.ttl", case.turtle())
        reasoner = Reasoner(path, semantics, unique_names=case.unique_names)
        if reasoner.consistent():
            yield case, reasoner, support.PREFIXES + case.sparql(), path


@pytest.mark.parametrize("semantics", ["dl-lite", "owl-dl"])
def test_verdicts(tmp_path, semantics):
    verdicts = []
    for case, reasoner, query, _ in problems(tmp_path, 1, 80, semantics):
        verdicts.append(not negation.has_countermodel(case))
        expected = Verdict.ENTAILED if verdicts[-1] else Verdict.NOT_ENTAILED
        assert reasoner.entails(query).verdict is expected, case.turtle() + case.sparql()
    assert min(verdicts.count(True), verdicts.count(False)) > 10


@pytest.mark.slow
def test_formulas_countermodels_and_explanations(tmp_path):
    by_cases = 0
    for case, reasoner, query, path in problems(tmp_path, 2, 70):
        context, expected = case.turtle() + case.sparql(), not negation.has_countermodel(case)
        logic = DlLite(load_graph(path), Options(unique_names=case.unique_names))
        problem = logic.problem(read_query(query, logic.graph)[0])
        assert solvers.decide(problem, "auto").holds == expected, context
        result = reasoner.entails(query)
        if not expected:
            assert negation.is_countermodel(case, result.countermodel()), context
        elif result.method.startswith("2-qbf"):
            by_cases += "If " in str(result.explain())
    assert by_cases


@pytest.mark.parametrize(("selected", "few"), [(("?x",), 1), (("?x", "?y"), 1), (("?x",), 8)])
def test_rows(tmp_path, monkeypatch, selected, few):
    monkeypatch.setattr(thresholds, "NEGATION_SINGLE_ROWS", few)
    for case, reasoner, query, _ in problems(tmp_path, 3 + few, 20, selected=selected):
        rows = itertools.product(dl_lite.NAMES, repeat=len(selected))
        expected = sorted(row for row in rows if not negation.has_countermodel(case, row))
        found = reasoner.query(query)
        assert found.complete, case.turtle() + case.sparql()
        assert sorted(tuple(term[-1] for term in row) for row in found) == expected, (
            case.turtle() + case.sparql()
        )


@pytest.mark.slow
def test_bounds_where_objects_are_demanded(tmp_path):
    verdicts = []
    for case, reasoner, query, _ in problems(tmp_path, 5, 70, existentials=True):
        result, context = reasoner.entails(query), case.turtle() + case.sparql()
        verdicts.append(result.verdict)
        if result.verdict is Verdict.ENTAILED:
            assert not any(negation.has_countermodel(case, (), n) for n in (0, 2)), context
        elif result.verdict is Verdict.NOT_ENTAILED:
            assert negation.is_countermodel(case, result.countermodel()), context
        else:
            assert "without a name" in result.reason, context
    assert verdicts.count(Verdict.UNKNOWN) < len(verdicts) // 10


@pytest.mark.parametrize("branches", [1, 3])
def test_countermodels_of_queries_without_negation(tmp_path, branches):
    generator, written = random.Random(branches), 0
    for _ in range(40):
        case = dl_lite.random_case(generator, branches=branches)
        path = support.write(tmp_path, "graph.ttl", case.turtle())
        reasoner = Reasoner(path, "dl-lite", unique_names=case.unique_names)
        if not (result := reasoner.entails(support.PREFIXES + case.sparql())):
            model = result.countermodel()
            if len(set(model.subjects())) < 60:  # The oracle grounds the query.
                assert negation.is_countermodel(case, model), case.turtle() + case.sparql()
                written += 1
    assert written > 5


SCHOOL = """
:a :p :b ; a :A , :Teacher ; rdfs:label "Ann" . :b :p :c . :c a :B . :A owl:disjointWith :B .
:Teacher rdfs:subClassOf [ owl:onProperty :teaches ; owl:someValuesFrom :B ] .
:C rdfs:subClassOf [ owl:onProperty :q ; owl:someValuesFrom owl:Thing ] .
"""
NOT_HORN = ":Z rdfs:subClassOf [ owl:unionOf ( :A :B ) ] ."


@pytest.mark.parametrize(
    ("semantics", "more"), [("dl-lite", ""), ("owl-dl", ""), ("owl-dl", NOT_HORN)]
)
@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("?x :p ?y ; a :A . ?y a [ owl:complementOf :A ]", True),
        ("?x :p ?y . [] a owl:AllDifferent ; owl:members ( ?x ?y )", True),
        ("?x rdfs:label ?name ; :p [ :p ?z ] . ?x owl:differentFrom ?z", True),
        ("?x :teaches ?y . ?y a [ owl:complementOf :A ]", True),
        ("?x :teaches ?y . ?y owl:differentFrom ?x", True),
        ("?x :teaches ?y . ?y owl:differentFrom :c", False),
        ("{ :b :p ?y . ?y a [ owl:complementOf :C ] } UNION { ?x :q ?y }", True),
        ("?unsafe a [ owl:complementOf :A ]", True),
        ("?unsafe a [ owl:complementOf :D ]", False),
    ],
)
def test_spellings_unnamed_objects_and_unsafe_atoms(tmp_path, semantics, more, pattern, expected):
    reasoner = Reasoner(support.write(tmp_path, "graph.ttl", SCHOOL + more), semantics)
    verdict = reasoner.entails(f"{support.PREFIXES} ASK {{ {pattern} }}").verdict
    assert verdict is (Verdict.ENTAILED if expected else Verdict.NOT_ENTAILED)


@pytest.mark.parametrize("semantics", ["dl-lite", "hi-horn"])
def test_cases_that_are_not_tried_never_give_a_no(tmp_path, semantics):
    reasoner = Reasoner(support.write(tmp_path, "graph.ttl", SCHOOL), semantics)
    query = "SELECT ?c { ?x :p ?y ; a ?c . ?y a [ owl:complementOf ?c ] }"
    assert not reasoner.query(support.PREFIXES + query).complete
    query = "ASK { ?x :teaches ?y . ?y a [ owl:complementOf :A ] }"
    assert reasoner.entails(support.PREFIXES + query).verdict is not Verdict.NOT_ENTAILED


@pytest.mark.slow(but_every=2)
@pytest.mark.parametrize("solver", ["refinement", "enumeration"])
def test_certain_rows_scattered_among_others(tmp_path, solver):
    data = "".join(f":s{n} :p :t{n} ." + f" :t{n} a :B ." * (n % 3 == 0) for n in range(12))
    reasoner = Reasoner(support.write(tmp_path, "graph.ttl", data), "dl-lite", solver=solver)
    query = "SELECT ?x { { ?x :p [ a [ owl:complementOf :A ] ] } UNION { ?x :p [ a :A , :B ] } }"
    found = reasoner.query(support.PREFIXES + query)
    assert sorted(int(row[0].rpartition("/s")[2]) for row in found) == [0, 3, 6, 9]


def test_a_countermodel_merges_nothing_where_an_assertion_is_enough(tmp_path):
    data = "".join(f":n{n} a :C{n % 2} ." for n in range(40)) + ":C0 owl:disjointWith :C1 ."
    reasoner = Reasoner(support.write(tmp_path, "graph.ttl", data), "dl-lite")
    query = "ASK { ?x owl:differentFrom ?y . ?y a [ owl:complementOf :A ] }"
    model = reasoner.entails(support.PREFIXES + query).countermodel()
    assert len(set(model.subjects(RDF.type, URIRef("http://example.org/A")))) == 40
    assert (None, OWL.sameAs, None) not in model
