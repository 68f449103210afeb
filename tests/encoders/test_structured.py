"""Networks built to be symmetric, which random ones seldom are, against brute force."""

import itertools
from random import Random

import pytest

from kgentail import solvers
from kgentail.solvers.sat.solver import Sat
from kgentail_encoders import Problem, Table, Worlds, encode_cnf
from kgentail_encoders.encode import reduce_network
from kgentail_encoders.meter import Meter
from kgentail_encoders.symmetry.clique_search import CliqueSearch
from oracles.networks import all_solutions, holds, is_solution, is_true, table


def orbits(random, classes, arity, density):
    """Tuples that stay the same when members of a class trade places."""
    chosen = {}
    for row in itertools.product(range(len(classes)), repeat=arity):
        shape = tuple((classes[each], row.index(each)) for each in row)
        if chosen.setdefault(shape, random.random() < density / (1 + (len(set(row)) < arity))):
            yield row


def symmetric_network(random, choices=0):
    """A few relations over classes of values, each on whole orbits of classes of variables."""
    values, variables = (
        [random.randrange(random.randint(1, 3)) for _ in range(random.randint(3, most))]
        for most in (4, 5)
    )
    network = []
    for _ in range(random.randint(1, 3)):
        arity = random.choice((1, 2, 2, 2, 3))
        rows = list(orbits(random, values, arity, 0.9))
        conditions = [random.randint(-choices, choices) for _ in rows] if choices else None
        shared = table(range(arity), rows, conditions)
        scopes = (each for each in orbits(random, variables, arity, 0.7) if len({*each}) == arity)
        network += [Table(scope, shared.rows, shared.conditions) for scope in scopes]
    return network


def near_clique(random):
    """A clique of variables in a random graph, at times with something that sets one apart."""
    size, pairs = random.randint(4, 6), itertools.combinations(range(6), 2)
    edges = [pair for pair in pairs if random.random() < 0.85]
    arcs = {*edges, *(pair[::-1] for pair in edges)}
    scopes = itertools.combinations(range(min(size, 5)), 2)
    if random.random() < 0.3:
        arcs ^= {(random.randrange(6), random.randrange(6))}
        scopes = itertools.permutations(range(4), 2) if random.random() < 0.7 else scopes
    rows = table([0, 1], sorted(arcs)).rows
    network = [Table(scope, rows) for scope in scopes]
    if random.random() < 0.5:
        arity = random.randint(1, 3)
        cells = [row for row in itertools.product(range(6), repeat=arity) if random.random() < 0.4]
        network.append(table(range(4, 4 - arity, -1), cells))
    return network


def test_symmetric_networks():
    for seed in range(200):
        network = symmetric_network(Random(seed))
        expected = list(all_solutions(network))
        assert is_true(encode_cnf(Problem([network], Worlds()))) == bool(expected), seed
        found = solvers.satisfy(network)
        assert found in expected if expected else found is None, seed
        selected = sorted({variable for each in network for variable in each.variables})[:2]
        rows = sorted(map(tuple, solvers.solutions(network, selected).tolist()))
        assert rows == sorted({tuple(map(each.get, selected)) for each in expected}), seed


@pytest.mark.parametrize("solver", ["refinement", "enumeration"])
def test_symmetric_networks_with_conditions(solver):
    for seed in range(60):
        random = Random(seed)
        problem = Problem([symmetric_network(random, each) for each in (3, seed % 2)], Worlds(3))
        assert solvers.decide(problem, solver).holds == holds(problem), seed


def test_cliques_of_twins(monkeypatch):
    attempt, searched = Sat.attempt, set()

    def stalling(sat, assumptions=()):
        """The first slice gives no answer, as on a hard network."""
        started, sat.started = hasattr(sat, "started"), True
        return attempt(sat, assumptions) if started else None

    monkeypatch.setattr(Sat, "attempt", stalling)
    for seed in range(150):
        network = near_clique(Random(seed))
        expected = next(all_solutions(network), None) is not None
        if twins := CliqueSearch.among(reduce_network(network, Meter())):
            searched.add((twins.are_all, expected))
        answers = [solvers.satisfy(network)]
        if cliques := solvers.as_clique(network):
            answers.append(next(cliques, None))
        for found in answers:
            assert is_solution(network, found) if expected else found is None, seed
    assert len(searched) == 4
