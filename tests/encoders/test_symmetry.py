"""Symmetry is found where it is, and breaking it loses no satisfiable network."""

import itertools
from random import Random

import pytest

from kgentail.solvers.sat.solver import Sat
from kgentail_encoders import Table
from kgentail_encoders.cnf.direct_encoding import DirectEncoding
from kgentail_encoders.cnf.gates import Gates
from kgentail_encoders.csp.constraints import Constraints
from kgentail_encoders.encode import reduce_network
from kgentail_encoders.meter import Meter
from kgentail_encoders.symmetry.breaking import break_symmetry
from kgentail_encoders.symmetry.cliques import largest_cliques
from kgentail_encoders.symmetry.detection import interchangeable_values, interchangeable_variables
from kgentail_encoders.symmetry.hall_sets import use_every_value
from oracles.networks import all_solutions, is_solution, table


def homomorphism(source, target):
    rows = table([0, 1], sorted(set(target))).rows
    return [Table(edge, rows) for edge in source]


def colouring(edges, colours):
    return homomorphism(edges, itertools.permutations(range(colours), 2))


def uneliminated(network):
    return DirectEncoding(Constraints(network, Gates(0), Meter()))


@pytest.mark.parametrize(
    ("target", "classes"),
    [
        (itertools.permutations((2, 5, 9), 2), [[2, 5, 9]]),
        ([(0, 1), (1, 2), (2, 0)], []),
        ([(0, 2), (0, 3), (1, 2), (1, 3)], [[0, 1], [2, 3]]),
        ([(a, b) for a in range(4) for b in range(4) if (a - b) % 2], [[0, 2], [1, 3]]),
    ],
)
def test_interchangeable_values(target, classes):
    assert sorted(interchangeable_values(homomorphism([(1, 2)], target))) == classes


def test_a_further_table_sets_a_value_apart():
    network = [*colouring([(1, 2)], 4), table([1], [[0], [1], [3]])]
    assert interchangeable_values(network) == [[0, 1, 3]]


@pytest.mark.parametrize("vertices", [9, 90])
@pytest.mark.parametrize(("steps", "classes"), [((1, 2, -1, -2), [4]), ((1, 2, 3), [])])
def test_a_clique_is_interchangeable_in_an_undirected_graph(vertices, steps, classes):
    target = [(each, (each + step) % vertices) for each in range(vertices) for step in steps]
    network = homomorphism(itertools.combinations(range(4), 2), target)
    found = interchangeable_variables(uneliminated(network).constraints)
    assert list(map(len, found)) == classes


def test_one_colouring_of_each_partition_stays():
    network = colouring([(0, 1), (1, 2), (2, 3), (3, 4), (4, 0)], 4)
    break_symmetry(booleans := uneliminated(network), network)
    found = []
    with Sat(booleans.clauses) as sat:
        while sat.solve():
            model = sat.model()
            found.append(booleans.solution(model))
            sat.add([-own[booleans.place(x, model)] for x, own in booleans.literals.items()])

    def partition(solution):
        return tuple(solution[a] == solution[b] for a in range(5) for b in range(5))

    assert sorted(map(partition, found)) == sorted(set(map(partition, all_solutions(network))))


def symmetric_network(random):
    """A graph full of twins, to be mapped into another."""

    def blown_up(size, density):
        kinds = [random.randrange(size) for _ in range(size)]
        linked = {pair for pair in itertools.product(kinds, repeat=2) if random.random() < density}
        if random.random() < 0.7:
            linked |= {(b, a) for a, b in linked}
        pairs = itertools.permutations(range(size), 2)
        return [(a, b) for a, b in pairs if (kinds[a], kinds[b]) in linked]

    network = homomorphism(blown_up(random.randint(3, 5), 0.3), blown_up(random.randint(3, 5), 0.5))
    if random.random() < 0.3:
        network.append(table([0], [[each] for each in random.sample(range(5), 3)]))
    return network


def eliminated(network):
    return DirectEncoding(reduce_network(network, Meter()))


@pytest.mark.parametrize("encode", [uneliminated, eliminated])
def test_breaking_symmetry_keeps_satisfiability(encode):
    for seed in range(400):
        network = symmetric_network(Random(seed))
        break_symmetry(booleans := encode(network), network)
        with Sat(booleans.clauses) as sat:
            if sat.solve():
                assert is_solution(network, booleans.solution(sat.model())), seed
            else:
                assert next(all_solutions(network), None) is None, seed


def test_largest_cliques_against_brute_force():
    for seed in range(50):
        random = Random(seed)
        edges = {pair for pair in itertools.combinations(range(9), 2) if random.random() < 0.6}
        graph = {v: {u for edge in edges if v in edge for u in edge} - {v} for v in range(9)}
        cliques = [
            list(members)
            for size in range(10)
            for members in itertools.combinations(range(9), size)
            if edges.issuperset(itertools.combinations(members, 2))
        ]
        for clique in largest_cliques(graph, len(cliques[-1]) + 1):
            assert sorted(clique) in cliques and len(clique) == len(cliques[-1]), seed


def latin_square(random, order):
    """Cells that differ within each row and column, each with a few of the values."""
    cells = list(itertools.product(range(order), repeat=2))
    domains = [sorted(random.sample(range(order), random.randint(2, order))) for _ in cells]
    return [
        table([one, other], [(a, b) for a in domains[one] for b in domains[other] if a != b])
        for one, other in itertools.combinations(range(len(cells)), 2)
        if any(a == b for a, b in zip(cells[one], cells[other], strict=True))
    ]


@pytest.mark.parametrize("encode", [uneliminated, eliminated])
def test_hall_sets_lose_no_solution(encode):
    added = 0
    for seed in range(60):
        network = latin_square(Random(seed), 4 + seed % 2)
        booleans = encode(network)
        for variable in booleans.literals:
            booleans.make_exclusive(variable)
        before = len(booleans.clauses)
        use_every_value(booleans, network)
        added += len(booleans.clauses) - before
        with Sat(booleans.clauses[:before]) as sat:
            for clause in booleans.clauses[before:]:
                assert not sat.solve([-literal for literal in clause]), seed
    assert added > 60


def test_pigeons_with_different_holes_are_refuted_without_search():
    holes = [[hole for hole in range(14) if hole != pigeon] for pigeon in range(15)]
    network = [
        table([one, other], [(a, b) for a in holes[one] for b in holes[other] if a != b])
        for one, other in itertools.combinations(range(15), 2)
    ]
    network += [table([0, 15], [(a, b) for a in holes[0] for b in (20, 21, 22)])]
    use_every_value(booleans := uneliminated(network), network)
    assert [] in booleans.clauses
