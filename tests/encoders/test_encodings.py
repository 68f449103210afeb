"""Encodings against brute force, and the size of what they give back."""

import itertools
from random import Random

import numpy as np
import pytest

from kgentail.solvers import decide_formula
from kgentail_encoders import Formula, Names, Problem, Table, Worlds, encode_cnf, encode_qbf
from kgentail_encoders.encode import encode_formula, encode_game
from kgentail_encoders.formula import cleaned
from kgentail_encoders.meter import Meter
from kgentail_encoders.qbf.projection import project_choices
from kgentail_encoders.reductions import chen_interian
from oracles.networks import (
    formula_problem,
    holds,
    is_true,
    random_clauses,
    random_network,
    random_problem,
    satisfies,
    subsets,
    table,
)


def truth(formula):
    return (
        is_true(formula) if len(formula.universals) < 8 else decide_formula(formula, "refinement")
    )


@pytest.mark.parametrize("batch", range(4))
def test_qbf_is_true_iff_the_problem_holds(batch):
    for seed in range(60 * batch, 60 * batch + 60):
        problem = random_problem(Random(seed))
        assert truth(encode_qbf(problem)) == holds(problem), seed


def test_cnf_is_satisfiable_iff_a_branch_has_a_solution():
    for seed in range(200):
        random = Random(seed)
        problem = Problem([random_network(random) for _ in range(random.randint(0, 3))], Worlds())
        formula = encode_cnf(problem)
        assert not formula.universals
        assert is_true(formula) == holds(problem), seed


def test_a_negated_formula_is_satisfiable_iff_the_problem_fails():
    negated = 0
    for seed in range(300, 500):
        problem = random_problem(Random(seed))
        formula, value = encode_formula(problem, None, None, may_negate=True)
        assert (truth(formula) == value) == holds(problem), seed
        assert value or not formula.universals
        negated += not value
    assert negated > 5


def test_cnf_refuses_choices():
    with pytest.raises(ValueError, match="encode_qbf"):
        encode_cnf(Problem([], Worlds(1)))


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (table([1, 1], [[0, 1]]), "variables must be distinct"),
        (Table((1,), [[0]]), "int64 matrix"),
        (Table((1, 2), np.array([[0]])), "a column for each variable"),
        (table([1], [[-1]]), "values must be from 0"),
        (table([1], [[3], [3]]), "rows must be distinct"),
        (table([1], [[3]], [1, 1]), "a literal for each row"),
        (table([1], [[3]], [-2]), "beyond the 1 choices"),
    ],
)
def test_malformed_tables_are_refused(bad, message):
    with pytest.raises(ValueError, match=message):
        encode_qbf(Problem([[bad]], Worlds(1)))


def test_malformed_worlds_are_refused():
    with pytest.raises(ValueError, match="hold -2, but there are 1 choices"):
        encode_qbf(Problem([], Worlds(1, [[1, -2]])))


def test_simplification_keeps_the_truth_of_formulas():
    for seed in range(150):
        random = Random(seed)
        universals = random.randint(1, 5)
        clauses = random_clauses(random, universals + random.randint(1, 9), random.randint(1, 14))
        expected = is_true(Formula(14, clauses, range(1, universals + 1)))
        assert truth(encode_qbf(formula_problem(universals, clauses))) == expected, seed


def linked_universals(universals, clauses):
    """Each universal is the paper's example, tied to its truth value by one more table."""
    network = list(formula_problem(universals, clauses).branches[0][universals:])
    for each in range(1, universals + 1):
        x, y, z, a, b = (1000 * kind + each for kind in range(1, 6))
        network += [
            table([x], [[a], [b]], [-each, 0]),
            table([x, y], [[a, b], [b, a]]),
            table([z, y], [[7, b], [8, b], [9, a]], [0, 0, each]),
            table([x, each], [[a, 0], [b, 1]]),
        ]
    return Problem([network], Worlds(universals))


def picked_literals(universals, clauses):
    """A clause is a variable that picks the literal which is to be true."""
    network = list(formula_problem(universals, []).branches[0])
    for number, clause in enumerate(clauses, 1):
        for place, literal in enumerate(clause):
            cells = itertools.product(range(len(clause)), (0, 1))
            rows = [(pick, bit) for pick, bit in cells if pick != place or bit == (literal > 0)]
            network.append(table([-number, abs(literal)], rows))
    return Problem([network], Worlds(universals))


def many_falsehoods(universals, clauses):
    """The values 0, 2 and 3 all mean false."""
    network = []
    for each in formula_problem(universals, clauses).branches[0]:
        rows = each.rows.tolist()
        if each.conditions is None:
            rows += [[row, other] for row, bit in rows if not bit for other in (2, 3)]
        network.append(table(each.variables, rows, each.conditions))
    return Problem([network], Worlds(universals))


def split_clauses(universals, clauses):
    links, short = itertools.count(500), []
    for clause in clauses:
        while len(clause) > 3:
            link = next(links)
            short.append([*clause[:2], link])
            clause = [-link, *clause[2:]]
        short.append(clause)
    return formula_problem(universals, short)


def equalities(universals, clauses):
    """A universal is a name that equals false, true or neither, with a branch for neither."""
    network = []
    for each in formula_problem(universals, clauses).branches[0][universals:]:
        clause, variable = each.variables
        if variable > universals:
            network.append(each)
        else:
            network.append(
                Table((clause,), each.rows[:, :1], variable + universals * each.rows[:, 1])
            )
    pairs = [[-each, -each - universals] for each in range(1, universals + 1)]
    neither = [[table([], [[]], [literal]) for literal in pair] for pair in pairs]
    worlds = Worlds(2 * universals, pairs)
    names = range(1, universals + 1)
    equal = {
        frozenset([each, side]): each - side * universals for each in names for side in (0, -1)
    }
    equal |= {frozenset(pair): worlds.new_choice() for pair in itertools.combinations(names, 2)}
    for a, b, c in itertools.permutations(range(-1, universals + 1), 3):
        ab, bc, ac = (equal.get(frozenset(pair)) for pair in ((a, b), (b, c), (a, c)))
        if ab and bc and ac:
            worlds.clauses.append([-ab, -bc, ac])
    return Problem([*neither, network], worlds)


@pytest.mark.parametrize(
    "gadget",
    [
        formula_problem,
        linked_universals,
        picked_literals,
        many_falsehoods,
        split_clauses,
        equalities,
    ],
)
def test_a_reduced_formula_comes_back(gadget):
    _, clauses = chen_interian(12, 14, 100, Random(1), (2, 3))
    formula = encode_qbf(gadget(12, clauses))
    assert (len(formula.universals), formula.variables) == (12, 26)
    assert sorted(map(len, formula.clauses)) == [5] * 100
    for seed in range(12):
        outer, clauses = chen_interian(4, 4, 20 + 2 * seed, Random(seed), (2, 2))
        assert truth(encode_qbf(gadget(4, clauses))) == is_true(Formula(8, clauses, outer)), seed


def test_dropping_bystanders_keeps_the_worlds():
    dropped = 0
    for seed in range(600):
        random = Random(seed)
        rules = cleaned(random_clauses(random, 6, random.randint(1, 7)))
        kept = project_choices(rules, {1, 2, 3}, Meter())
        dropped += kept != rules
        before, after = (
            {frozenset(w & {1, 2, 3}) for w in subsets(range(1, 7)) if satisfies(w, clauses)}
            for clauses in (rules, kept)
        )
        assert before == after, seed
    assert dropped > 100


def test_a_long_clause_comes_back_whole():
    _, clauses = chen_interian(10, 30, 40, Random(2), (2, 22))
    formula = encode_qbf(picked_literals(10, clauses))
    assert sorted(map(len, formula.clauses)) == [24] * 40


@pytest.mark.parametrize("atoms", [[(0, 1), (1, 2), (2, 3)], [(0, 1), (1, 2), (2, 3), (3, 0)]])
def test_a_narrow_query_leaves_no_search_for_a_match(atoms):
    rows = np.unique(np.random.default_rng(1).integers(300, size=(2000, 2)), axis=0)
    network = [Table(atom, rows, 1 + np.arange(len(rows))) for atom in atoms]
    game = encode_game(Problem([network], Worlds(len(rows))), Meter()).game.settled()
    assert not game.branches


def test_every_variable_has_a_meaning():
    worlds = Worlds()
    empty = worlds.new_choice(":a is empty")
    rows = list(itertools.permutations(range(8), 2))
    pairs = itertools.combinations(range(8), 2)
    network = [table(pair, rows, [empty * (row == pair) for row in rows]) for pair in pairs]
    formula = encode_qbf(Problem([network], worlds), Names("?v{}".format, ":n{}".format))
    assert formula.meanings.keys() == set(range(1, formula.variables + 1))
    assert formula.meanings[1] == ":a is empty"
    assert "?v3 is :n5" in formula.meanings.values()


def test_the_watch_is_told_the_size_in_time():
    sizes = []
    formula = encode_qbf(
        formula_problem(12, chen_interian(12, 14, 100, Random(1))[1]), watch=sizes.append
    )
    assert max(sizes) >= sum(map(len, formula.clauses)) > 0
