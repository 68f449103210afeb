"""The recorded cases, whose answers come from provers, under every solver."""

import pytest

from kgentail import Reasoner
from kgentail.solvers import SOLVERS, decide
from kgentail.sparql import read_query
from support import PREFIXES, cases, need_module, write


@pytest.mark.slow(but_every=8)
@pytest.mark.parametrize("solver", SOLVERS)
def test_every_solver_gets_every_case(solver, tmp_path):
    if solver not in ("auto", "refinement", "enumeration"):
        need_module("pyqbf")
    wrong = []
    for (case,), _, name in cases("rkg") + cases("simple"):
        graph = write(tmp_path, "graph.ttl", case["graph"])
        reasoner = Reasoner(graph, case["semantics"], solver=solver)
        verdict = reasoner.entails(PREFIXES + case["query"], timeout=60).verdict.value
        if verdict != ("entailed" if case["entailed"] else "not entailed"):
            wrong.append((name, verdict))
    assert wrong == []


@pytest.mark.slow
def test_one_formula_decides_each_case_that_is_not_self_describing(tmp_path):
    for (case,), _, name in cases("rkg"):
        if case["kind"] != "self-describing":
            logic = Reasoner(write(tmp_path, "graph.ttl", case["graph"]))._logic
            problem = logic.problem(read_query(PREFIXES + case["query"], logic.graph)[0])
            assert decide(problem, "refinement").holds == case["entailed"], name
