"""Random problems, and their answers by brute force from the definitions."""

import itertools

import numpy as np

from kgentail.solvers.sat.solver import Sat
from kgentail_encoders import Problem, Table, Worlds


def table(variables, rows, conditions=None):
    matrix = np.array(list(rows), np.int64).reshape(len(rows), len(variables))
    return Table(
        tuple(variables), matrix, None if conditions is None else np.array(conditions, np.int64)
    )


def random_clauses(random, variables, count, longest=3):
    """Clauses with repeats and tautologies among them."""
    return [
        [
            random.choice((1, -1)) * random.randint(1, variables)
            for _ in range(random.randint(1, longest))
        ]
        for _ in range(count)
    ]


def random_network(random, choices=0):
    """Tables of any arity and density, some sharing their rows, over variables of any sign."""
    size, most = random.choice(((2, 7), (2, 7), (3, 5), (3, 5), (4, 4), (7, 3)))
    variables = random.sample(range(-6, 7), random.randint(1, most))
    values = random.sample(range(30), size)
    density = random.choice((0.3, 0.6, 0.8, 0.95))
    network = []
    for _ in range(random.randint(0, 9)):
        arity = min(len(variables), random.choice((0, 1, 2, 2, 2, 2, 2, 3, 3)))
        scope = tuple(random.sample(variables, arity))
        alike = [each for each in network if len(each.variables) == arity]
        if alike and random.random() < 0.4:
            network.append(Table(scope, alike[0].rows, alike[0].conditions))
            continue
        rows = [
            row
            for row in itertools.product(values, repeat=arity)
            if random.random() < density or not row
        ]
        conditions = None
        if choices and random.random() < 0.7:
            pool = [random.randint(-choices, choices) for _ in range(random.choice((1, 2, 9)))]
            rows += random.choices(rows, k=len(rows))
            conditions = random.choices([*pool, -pool[0]], k=len(rows))
        network.append(table(scope, rows, conditions))
    return network


def random_problem(random):
    choices = random.randint(0, 6)
    clauses = random_clauses(random, choices, random.randint(0, choices))
    branches = [
        random_network(random, choices) for _ in range(random.choice((0, 1, 1, 1, 1, 2, 3)))
    ]
    return Problem(branches, Worlds(choices, clauses))


def formula_problem(universals, clauses):
    """A forall-exists formula as tables, with a variable over each clause's satisfying rows."""
    network = [table([each], [[0], [1]], [-each, each]) for each in range(1, universals + 1)]
    for number, clause in enumerate(clauses, 1):
        rows = list(enumerate(filter(any, itertools.product((0, 1), repeat=len(clause)))))
        for place, literal in enumerate(clause):
            cells = [(row, int(bits[place] == (literal > 0))) for row, bits in rows]
            network.append(table([-number, abs(literal)], cells))
    return Problem([network], Worlds(universals))


def holds_in(literal, world):
    return literal == 0 or (abs(literal) in world) == (literal > 0)


def satisfies(world, clauses):
    return all(any(holds_in(literal, world) for literal in clause) for clause in clauses)


def subsets(variables):
    for bits in itertools.product((0, 1), repeat=len(variables)):
        yield set(itertools.compress(variables, bits))


def all_solutions(network, world=frozenset()):
    """Every solution in the world, from all assignments of the values that occur."""
    variables = sorted({variable for each in network for variable in each.variables})
    values = sorted({value for each in network for value in each.rows.ravel().tolist()})
    allowed = []
    for each in network:
        conditions = [0] * len(each.rows) if each.conditions is None else each.conditions.tolist()
        rows = zip(map(tuple, each.rows.tolist()), conditions, strict=True)
        allowed.append((each.variables, {row for row, when in rows if holds_in(when, world)}))
    for assigned in itertools.product(values, repeat=len(variables)):
        solution = dict(zip(variables, assigned, strict=True))
        if all(tuple(map(solution.get, scope)) in rows for scope, rows in allowed):
            yield solution


def is_solution(network, solution):
    return all([solution[v] for v in each.variables] in each.rows.tolist() for each in network)


def refutes(problem, world):
    return satisfies(world, problem.worlds.clauses) and not any(
        True for branch in problem.branches for _ in all_solutions(branch, world)
    )


def holds(problem):
    return not any(
        refutes(problem, world) for world in subsets(range(1, problem.worlds.choices + 1))
    )


def is_true(formula):
    """The truth of a formula, by a SAT call for each value of its universals."""
    with Sat(formula.clauses) as sat:
        return all(
            sat.solve([each if each in world else -each for each in formula.universals])
            for world in subsets(formula.universals)
        )
