"""Random problems against the definition.

A no must come with a structure that is a model and has no match, which proves it. A yes must
leave the oracle without a countermodel. Each query grows by a branch that matches in the last
countermodel, so the engine is driven to ever rarer worlds, and in the end to a yes by cases.
"""

import contextlib
import itertools
from random import Random

import pytest

from kgentail import Reasoner, Verdict, solvers
from kgentail.errors import Error
from kgentail.sparql import read_query
from oracles import rkg_problems as problems
from oracles.rkg import Oracle, matches, proves, violation
from support import PREFIXES, need_program, write


@pytest.fixture(scope="module")
def oracle():
    return Oracle(problems.NAMES, nameless=3)


def check(seed, meta, oracle, folder):
    """A graph, a query grown until it is entailed or long, and the results on the way."""
    random = Random(seed)
    graph = problems.graph(random, meta)
    reasoner = Reasoner(write(folder, "graph.ttl", problems.turtle(graph)))
    logic = reasoner._logic

    def text(branches):
        return f"{PREFIXES} ASK {problems.pattern(branches)}"

    def shown(facts):
        return {tuple(map(logic.graph.show, row)) for row in facts.scan().tolist()}

    branches, results = [problems.branch(random, meta)], []
    for _ in range(8):
        result = reasoner.entails(text(branches), timeout=60)
        results.append(result)
        if result.verdict is Verdict.UNKNOWN:
            assert reasoner.inspect()["self_describing"]
            return graph, branches, results
        if result:
            assert not oracle.finds_countermodel(graph, branches)
            break
        model = shown(result._grounds.decision.evidence.facts())
        assert model >= set(graph)
        assert violation(model) is None
        assert not any(True for atoms in branches for _ in matches(model, atoms))
        # The chase only steers the choice of a branch; it checks nothing.
        common = shown(logic._chase)
        drawn = (problems.branch_of(random, model, common) for _ in range(20))
        needs_company = (atoms for atoms in drawn if not any(True for _ in matches(common, atoms)))
        asked, branches = branches, [*branches, *itertools.islice(needs_company, 1)]
    else:
        branches = asked
    with contextlib.suppress(Error):
        problem = logic.problem(read_query(text(branches), logic.graph)[0])
        assert solvers.decide(problem, "refinement").holds == bool(result)
    return graph, branches, results


@pytest.mark.slow(but_every=3)
@pytest.mark.parametrize("meta", [0.0, 0.2, 0.4])
def test_verdicts_agree_with_the_definition(meta, oracle, tmp_path):
    results = [each for seed in range(12) for each in check(seed, meta, oracle, tmp_path)[2]]
    assert any(result.verdict is Verdict.NOT_ENTAILED for result in results)
    assert any(result.verdict is Verdict.ENTAILED and "qbf" in result.method for result in results)


@pytest.mark.slow
def test_the_oracle_and_a_prover_confirm_the_verdicts(oracle, tmp_path):
    prover = need_program("eprover")
    for seed in range(100, 112):
        graph, branches, results = check(seed, 0.1, oracle, tmp_path)
        if results[-1]:
            assert proves(prover, graph, branches, seconds=60)
            branches = branches[:-1]
        assert oracle.finds_countermodel(graph, branches, conflicts=100_000)


def test_a_no_from_the_chase_has_a_model_where_properties_are_classes(tmp_path):
    reasoner = Reasoner(write(tmp_path, "g.ttl", "rdf:Property rdfs:subClassOf rdfs:Class ."))
    atoms = [("?x", "rdf:type", "?p"), ("?p", "rdf:type", "rdf:Property")]
    result = reasoner.entails(f"ASK {problems.pattern([atoms])}")
    assert (result.verdict, result.method) == (Verdict.NOT_ENTAILED, "chase")
    rows = result._grounds.decision.evidence.facts().scan().tolist()
    model = {tuple(map(reasoner._logic.graph.show, row)) for row in rows}
    assert violation(model) is None
    assert list(matches(model, atoms)) == []


def test_no_finite_formula_is_claimed_where_witnesses_breed(tmp_path):
    logic = Reasoner(write(tmp_path, "g.ttl", "rdfs:Resource rdfs:subClassOf rdfs:Class ."))._logic
    query, _ = read_query("ASK { rdfs:Class rdfs:subClassOf rdf:Property }", logic.graph)
    with pytest.raises(Error, match="self-describing"):
        logic.problem(query)
