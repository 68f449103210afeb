"""Each reduction, against brute force on its source problem."""

from itertools import combinations, product
from random import Random

import pytest

import kgentail
from kgentail_encoders import reductions

ROUNDS = 60


@pytest.fixture
def agrees(tmp_path):
    """Checks (problem, truth) pairs, among which both answers must be common."""

    def check(cases):
        truths = []
        for problem, truth in cases:
            (tmp_path / "graph.ttl").write_text(problem.graph)
            result = kgentail.entails(tmp_path / "graph.ttl", problem.query, problem.semantics)
            assert bool(result) == truth, problem
            truths.append(truth)
        assert min(truths.count(True), truths.count(False)) >= len(truths) // 8

    return check


def edges_among(vertices, random, most):
    """Edges as files have them: with repeats, both directions, and now and then a loop."""
    edges = [tuple(random.sample(vertices, 2)) for _ in range(random.randint(0, most))]
    return edges + [(vertices[0], vertices[0])] * (random.random() < 0.1)


def clauses_over(variables, random, most):
    """Clauses of every length, with repeated literals, tautologies, and rarely none at all."""
    widths = random.choices(range(9), [1, 40, 40, 20, 5, 5, 9, 9, 9], k=random.randint(0, most))
    literals = [sign * variable for variable in variables for sign in (1, -1)]
    signed = [random.choice([1, -1]) * variable for variable in variables]
    return [
        random.sample(signed, width)
        if 5 < width <= len(signed)
        else random.choices(literals, k=width)
        for width in widths
    ]


def assignments(variables):
    return [set(chosen) for chosen in product(*((v, -v) for v in variables))]


def holds(universal, existential, clauses):
    return all(
        any(all((outer | inner) & set(c) for c in clauses) for inner in assignments(existential))
        for outer in assignments(universal)
    )


def test_colouring(agrees):
    def case(random):
        edges, colours = edges_among(range(6), random, 16), random.randint(1, 4)
        colourings = product(range(colours), repeat=6)
        truth = any(all(colour[a] != colour[b] for a, b in edges) for colour in colourings)
        return reductions.colouring(edges, colours), truth

    agrees(case(Random(seed)) for seed in range(ROUNDS))


def test_clique(agrees):
    def case(random):
        edges, size = edges_among(range(7), random, 35), random.randint(2, 5)
        adjacent = set(map(frozenset, edges))
        truth = any(
            adjacent.issuperset(map(frozenset, combinations(group, 2)))
            for group in combinations(range(7), size)
        )
        return reductions.clique(edges, size), truth

    agrees(case(Random(seed)) for seed in range(ROUNDS))


def test_homomorphism(agrees):
    def case(random):
        source = reductions.random_k_tree(5, random.randint(1, 3), random)
        target = edges_among(range(4), random, 10)
        images = product(range(4), repeat=5)
        truth = any(all((to[a - 1], to[b - 1]) in target for a, b in source) for to in images)
        return reductions.homomorphism(source, target), truth

    agrees(case(Random(seed)) for seed in range(ROUNDS))


@pytest.mark.parametrize(
    ("reduce", "entailed_if"),
    [(reductions.satisfiability, True), (reductions.unsatisfiability_rkg, False)],
)
def test_satisfiability(agrees, reduce, entailed_if):
    variables = range(1, 8)
    formulas = (clauses_over(variables, Random(seed), 22) for seed in range(ROUNDS))
    agrees((reduce(clauses), holds([], variables, clauses) == entailed_if) for clauses in formulas)


@pytest.mark.slow(but_every=2)
@pytest.mark.parametrize(
    "reduce",
    [
        reductions.forall_exists_rkg,
        reductions.forall_exists_dl_lite,
        reductions.forall_exists_inequalities,
        reductions.forall_exists_negation,
    ],
)
def test_forall_exists(agrees, reduce):
    def case(random):
        variables, split = random.sample(range(1, 12), 7), random.randint(0, 4)
        universal, existential = variables[:split], variables[split:]
        clauses = clauses_over(variables, random, 9)
        return reduce(universal, clauses), holds(universal, existential, clauses)

    agrees(case(Random(seed)) for seed in range(ROUNDS))


@pytest.mark.parametrize("kept", range(1, 13))
def test_every_literal_of_a_split_clause_counts(agrees, kept):
    long, units = list(range(1, 13)), [[-v] for v in range(1, 13) if v != kept]
    agrees(
        [
            (reductions.satisfiability([long, *units]), True),
            (reductions.satisfiability([long, *units, [-kept]]), False),
        ]
    )


@pytest.mark.parametrize(
    ("reduce", "spelling"),
    [
        (reductions.forall_exists_inequalities, "owl:differentFrom :true , :false"),
        (reductions.forall_exists_negation, "owl:complementOf"),
    ],
)
def test_the_negated_atoms_do_not_grow_with_the_formula(reduce, spelling):
    small, large = (reduce(*reductions.chen_interian(n, n, n, Random(0))).query for n in (3, 30))
    assert spelling in large and small.count("owl:") == large.count("owl:")


def test_the_fixed_query_is_fixed():
    formulas = (reductions.random_cnf(size, 4 * size, Random(size)) for size in (3, 30))
    assert len({reductions.unsatisfiability_rkg(clauses).query for clauses in formulas}) == 1


def test_random_graphs_are_simple():
    complete = reductions.random_graph(40, 780, Random(0))
    assert sorted(complete) == list(combinations(range(1, 41), 2))


@pytest.mark.parametrize("width", [1, 2, 5])
def test_a_k_tree_can_be_taken_apart_clique_by_clique(width):
    edges = set(reductions.random_k_tree(30, width, Random(width)))
    for vertex in range(1, 31):
        earlier = sorted(a for a, b in edges if b == vertex)
        assert len(earlier) == min(width, vertex - 1)
        assert edges.issuperset(combinations(earlier, 2))


def test_chen_interian_clauses_take_their_share_from_each_block():
    universal, clauses = reductions.chen_interian(4, 6, 50, Random(0), widths=(2, 3))
    assert universal == [1, 2, 3, 4]
    assert len(clauses) == 50
    for clause in clauses:
        variables = set(map(abs, clause))
        assert (len(variables & {1, 2, 3, 4}), len(variables & {*range(5, 11)})) == (2, 3)
