"""Networks without choices, through CNF."""

import itertools
from random import Random

import numpy as np
import pytest

import support
from kgentail import Error, runtime, solvers
from kgentail.solvers.sat.solver import Sat
from kgentail_encoders import Table
from oracles.networks import all_solutions, is_solution, random_network, table


def colouring(edges, colours):
    rows = np.array(list(itertools.permutations(range(colours), 2)))
    return [Table(edge, rows) for edge in edges]


def test_against_brute_force():
    for seed in range(500):
        random = Random(seed)
        network = random_network(random)
        expected = list(all_solutions(network))
        found = solvers.satisfy(network)
        assert found in expected if expected else found is None, seed
        variables = sorted({variable for each in network for variable in each.variables})
        selected = random.choices(variables, k=random.randint(0, min(2, len(variables))))
        rows = sorted(map(tuple, solvers.solutions(network, selected).tolist()))
        assert rows == sorted({tuple(map(each.get, selected)) for each in expected}), seed


@pytest.mark.parametrize(("arity", "density"), [(2, 0.1), (2, 0.6), (3, 0.01), (3, 0.3)])
def test_large_tables_against_a_dense_join(arity, density):
    size = 70 if arity == 2 else 18
    cells = np.random.default_rng(arity).random((size,) * arity) < density
    scopes = list(itertools.combinations(range(4), arity))
    network = [Table(scope, np.argwhere(cells)) for scope in scopes]
    joined = np.ones((1,) * 4, bool)
    for scope in scopes:
        joined = joined & np.expand_dims(cells, tuple({0, 1, 2, 3} - {*scope}))
    found = solvers.solutions(network, [1])
    assert sorted(found[:, 0].tolist()) == np.flatnonzero(joined.any(axis=(0, 2, 3))).tolist()
    solution = solvers.satisfy(network)
    assert is_solution(network, solution) if len(found) else solution is None


@pytest.mark.parametrize(
    ("name", "chromatic"),
    [("myciel4", 5), ("queen6_6", 7), ("queen8_12", 12), ("miles750", 31), ("DSJC125.1", 5)],
)
def test_chromatic_numbers(name, chromatic):
    lines = (support.data("colouring") / f"{name}.col").read_text().splitlines()
    edges = [tuple(map(int, line.split()[1:])) for line in lines if line.startswith("e")]
    colours = solvers.satisfy(colouring(edges, chromatic))
    assert all(colours[a] != colours[b] < chromatic for a, b in edges)
    assert solvers.satisfy(colouring(edges, chromatic - 1)) is None


def test_the_size_limit_says_how_to_raise_it():
    network = colouring(itertools.combinations(range(9), 2), 8)
    limited = runtime.running(limits={"encoding-size": 100})
    with limited, pytest.raises(Error, match="--limit encoding-size=N"):
        solvers.satisfy(network)


def test_phases_and_sizes_are_reported():
    with runtime.running() as run:
        solvers.satisfy([table([1, 2], [[0, 1], [1, 0]])])
    assert run.phases.keys() == {"encode", "solve"}
    assert run.counts == {"variables": 2, "clauses": 2}


def test_sat_is_incremental():
    with Sat([[1, 2], [-1, 3]]) as sat:
        assert sat.solve([1]) and sat.model()[2] == 3
        assert not sat.solve([2, 1, -3]) and set(sat.core()) == {1, -3}
        sat.add_all([[-2], [-3]])
        assert not sat.solve()
