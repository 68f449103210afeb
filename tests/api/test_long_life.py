"""A question leaves the graph untouched: a reasoner can answer any number, from several threads."""

import gc
import sys
import threading
from itertools import pairwise

import pytest

import support
from kgentail import Reasoner, Verdict
from kgentail.logics import SEMANTICS

GRAPH = ":a :R :b . :b :R :a . :t a :b . :a a rdfs:Class . :b rdfs:subClassOf :c . :a :age 7 ."


def questions(number):
    yield f"CONSTRUCT {{ ?x :via [ :to ?y ; :round {number} ] }} {{ ?x :R ?y }}", 6
    yield f"SELECT ?x ?n {{ ?x :R ?y BIND(CONCAT('n', '{number}') AS ?n) }}", 2
    yield f"SELECT ?x {{ {{ ?x a :b }} UNION {{ ?x :age {number + 8} ; a :new{number} }} }}", 1
    yield f"SELECT ?x {{ ?x :R :a . :new{number} rdfs:subClassOf :other{number} }}", 0


@pytest.mark.slow
@pytest.mark.parametrize("semantics", SEMANTICS)
def test_memory_stays_flat(semantics, tmp_path):
    reasoner = Reasoner(support.write(tmp_path, "graph.ttl", GRAPH), semantics)

    def size_after(numbers):
        for number in numbers:
            for query, rows in questions(number):
                assert len(reasoner.query(query)) == rows
            if number % 5 == 0:
                gc.collect(1)
        gc.collect()
        # CPython's cache of attribute lookups keeps up to 4,096 of the names that NumPy asks for.
        getattr(sys, "_clear_internal_caches", sys._clear_type_cache)()
        return len(reasoner._logic.graph.terms), sys.getallocatedblocks()

    terms, blocks = zip(*(size_after(range(n, n + 30)) for n in (0, 30, 60, 90)), strict=True)
    assert terms[-1] < terms[0] + 60
    # A leak would show in every stretch of 120 questions, and the filling of a cache only in some.
    assert min(later - earlier for earlier, later in pairwise(blocks)) < 20


@pytest.mark.slow
def test_a_result_keeps_its_terms_while_other_questions_come_and_go(tmp_path):
    reasoner = Reasoner(support.write(tmp_path, "graph.ttl", GRAPH))
    rows = reasoner.query("SELECT ?n { ?x :R :a BIND('kept' AS ?n) }")
    bindings = reasoner.query("SELECT ?n { ?x :R :a BIND('held' AS ?n) }")
    verdict = reasoner.entails("ASK { :stranger :R :a }")
    for number in range(5):
        for query, _ in questions(number):
            reasoner.query(query)
        gc.collect()
    assert [str(row.n) for row in rows] == ["kept"]
    assert [str(*row.values()) for row in bindings.bindings] == ["held"]
    assert ":stranger :R :a" in verdict.explain()


def test_a_quick_question_does_not_wait_for_a_slow_one(tmp_path, caplog):
    reasoner, results = Reasoner(support.write(tmp_path, "graph.ttl", GRAPH)), []
    assert reasoner.entails("ASK { :t a :c }")
    entered, released = threading.Event(), threading.Event()

    def hold(record):
        """Keep the slow question in the middle of its matching."""
        if threading.current_thread() is asker and record.args[-1:] == ("match",):
            entered.set()
            released.wait(60)
        return False

    asker = threading.Thread(target=lambda: results.append(reasoner.entails("ASK { ?x a :c }")))
    with caplog.at_level("DEBUG", "kgentail"), caplog.filtering(hold):
        asker.start()
        assert entered.wait(60)
        assert reasoner.entails("ASK { ?x ?p ?y }", timeout=30).verdict is Verdict.ENTAILED
        assert not results
        released.set()
        asker.join()
    assert [result.verdict for result in results] == [Verdict.ENTAILED]
