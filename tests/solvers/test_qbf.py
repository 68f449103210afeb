"""Every solver against brute force, with the world that it gives for a no."""

import sys
from random import Random

import numpy as np
import pytest

import support
from kgentail import Error, runtime, solvers
from kgentail.solvers.portfolio.external import PROGRAMS
from kgentail.solvers.sat.solver import Sat
from kgentail_encoders import Formula, Problem, Table, Worlds, dimacs
from kgentail_encoders.reductions import chen_interian
from kgentail_kernel import thresholds
from oracles.networks import (
    formula_problem,
    holds,
    is_true,
    random_clauses,
    random_problem,
    refutes,
    subsets,
    table,
)


@pytest.fixture(params=solvers.SOLVERS)
def solver(request):
    if request.param in PROGRAMS:
        support.need_module("pyqbf")
    return request.param


def check_formula(universals, clauses, solver):
    """Decide the formula's problem, compare with brute force, and return the outcome."""
    outer = range(1, universals + 1)
    outcome = solvers.decide(formula_problem(universals, clauses), solver)
    assert outcome.holds == is_true(Formula(0, clauses, outer))
    if not outcome.holds:
        world = outcome.world()
        with Sat(clauses) as sat:
            assert not sat.solve([each if each in world else -each for each in outer])
    return outcome


@pytest.mark.slow(but_every=4)
def test_random_problems(solver):
    for seed in range(60 if solver in PROGRAMS else 200):
        problem = random_problem(Random(f"{solver}{seed}"))
        outcome = solvers.decide(problem, solver)
        assert outcome.holds == holds(problem), seed
        assert outcome.holds or refutes(problem, outcome.world()), seed


@pytest.mark.slow(but_every=4)
def test_random_formulas(solver):
    verdicts = set()
    for seed in range(10):
        _, clauses = chen_interian(7, 10, 40 + 5 * seed, Random(seed))
        outcome = check_formula(7, clauses, solver)
        assert solver in ("auto", outcome.solver)
        verdicts.add(outcome.holds)
    assert verdicts == {True, False}


def random_circuit(random, inputs):
    """Gates of several kinds over the inputs, some lacking a clause, and a few constraints."""
    clauses, last = [], inputs + random.randint(1, 12)
    for out in range(inputs + 1, last + 1):
        a, b, c = (random.choice((1, -1)) * each for each in random.sample(range(1, out), 3))
        conjunction = [[-out, a], [-out, b], [out, -a, -b]]
        choice = [[-out, -a, b], [-out, a, c], [out, -a, -b], [out, a, -c]]
        parity = [[-out, a, b], [-out, -a, -b], [out, -a, b], [out, a, -b]]
        clauses += random.choice((conjunction, choice, parity))[random.random() < 0.15 :]
    return clauses + random_clauses(random, last, random.randint(1, 4), 5)


@pytest.mark.slow
def test_refinement_on_circuits():
    for seed in range(300):
        random = Random(seed)
        clauses = random_circuit(random, random.randint(6, 9))
        outcome = check_formula(6, clauses, "refinement")
        assert (
            solvers.decide_formula(Formula(21, clauses, range(1, 7)), "refinement") == outcome.holds
        )


@pytest.mark.slow
def test_refinement_over_many_rounds():
    with runtime.running() as run:
        for seed in range(10):
            check_formula(10, chen_interian(10, 20, 170, Random(seed), (2, 3))[1], "refinement")
    assert run.counts["refinements"] > 100


def test_forty_universals_take_far_fewer_rounds_than_worlds():
    with runtime.running() as run:
        assert solvers.decide(
            formula_problem(40, chen_interian(40, 40, 200, Random(1))[1]), "refinement"
        ).holds
    assert run.counts["refinements"] < 5000


def test_enumeration_visits_every_world():
    problem = formula_problem(6, [[each, 7] for each in range(1, 7)])
    with runtime.running() as run:
        assert solvers.decide(problem, "enumeration").holds
    assert run.counts["worlds"] == 64


@pytest.mark.parametrize("head_start", [0, 60])
def test_a_race_gives_the_same_answers(monkeypatch, head_start):
    support.need_module("pyqbf")
    monkeypatch.setattr(thresholds, "PORTFOLIO_HEAD_START_SECONDS", head_start)
    for seed in range(5):
        check_formula(9, chen_interian(9, 20, 160 + 20 * seed, Random(seed), (2, 3))[1], "auto")


def test_narrow_queries_over_many_conditional_rows():
    for seed in range(25):
        random, generator = Random(seed), np.random.default_rng(seed)
        atoms = random.choice(
            [[(0, 1), (1, 2)], [(0, 1), (1, 2), (2, 0)], [(0, 1), (1, 2), (2, 3), (3, 0)]]
        )
        rows = [generator.integers(25, size=(random.choice((15, 60, 150)), 2)) for _ in atoms]
        network = [
            Table(atom, own, generator.integers(-5, 6, len(own)))
            for atom, own in zip(atoms, rows, strict=True)
        ]

        def matches(world, network=network):
            signs = np.array([0, *(1 if each in world else -1 for each in range(1, 6))])
            operands = []
            for each in network:
                cells = np.zeros((25, 25), np.int64)
                cells[tuple(each.rows[signs[abs(each.conditions)] * each.conditions >= 0].T)] = 1
                operands += cells, each.variables
            return np.einsum(*operands, (), optimize=True) > 0

        outcome = solvers.decide(Problem([network], Worlds(5)), "refinement")
        assert outcome.holds == all(map(matches, subsets(range(1, 6)))), seed
        assert outcome.holds or not matches(outcome.world()), seed


@pytest.mark.parametrize("odd", [True, False])
def test_a_fixed_query_over_many_choices_is_one_call(odd):
    """Along a cycle of odd length, two neighbours make the same choice."""
    count = 20_000 + odd
    nodes = np.arange(count)
    edges = Table((1, 2), np.column_stack([nodes, (nodes + 1) % count]))
    branches = [
        [edges, *(Table((end,), nodes[:, None], sign * (nodes + 1)) for end in (1, 2))]
        for sign in (1, -1)
    ]
    with runtime.running() as run:
        assert solvers.decide(Problem(branches, Worlds(count)), "refinement").holds == odd
    assert "refinements" not in run.counts


def test_without_any_world_everything_holds(solver):
    assert solvers.decide(Problem([[table([1], [])]], Worlds(1, [[1], [-1]])), solver).holds


@pytest.mark.parametrize(
    "name", ["adder2", "small-synabs-fixpoint-3", "stmt16_818_819", "rankfunc55_unsigned_32"]
)
def test_public_formulas(name):
    folder = support.data("qbf")
    rows = (line.split("\t") for line in (folder / "expected.tsv").read_text().splitlines())
    stated = next(row[4] for row in rows if row[0] == f"{name}.qdimacs")
    formula = dimacs.parse((folder / f"{name}.qdimacs").read_text())
    assert solvers.decide_formula(formula, "refinement") == (stated == "true")


def test_an_unknown_solver_is_refused():
    with pytest.raises(Error, match="unknown solver 'z3'; the solvers are auto, refinement"):
        solvers.check_solver("z3")


def test_a_missing_solver_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyqbf", None)
    monkeypatch.setattr(thresholds, "PORTFOLIO_HEAD_START_SECONDS", 0)
    with pytest.raises(Error, match=r"pip install '\.\[qbf\]'"):
        solvers.check_solver("caqe")
    assert check_formula(7, chen_interian(7, 10, 60, Random(1))[1], "auto").solver == "refinement"
