"""The baseline: visit the worlds one by one, and look for a solution in each.

Worlds that differ only in choices which no table mentions count as one. Nothing is learned from
one world about the next, beyond what the incremental SAT solvers keep.
"""

from contextlib import ExitStack

import numpy as np

from kgentail import runtime
from kgentail.solvers.sat.solver import Sat
from kgentail_encoders.encode import Encoding
from kgentail_encoders.problem import ALWAYS, Problem
from kgentail_kernel import arrays


def enumerate_worlds(problem: Problem, encoding: Encoding) -> list[int] | None:
    """The first world, as literals, in which no branch has a solution."""
    tables = (table for branch in problem.branches for table in branch)
    conditions = {id(t.conditions): t.conditions for t in tables if t.conditions is not None}
    literals = arrays.concatenate(list(conditions.values()))
    mentioned = arrays.distinct(abs(literals[literals != ALWAYS])).tolist()
    read = arrays.ids(sorted(encoding.game.interface()))
    with ExitStack() as solvers:
        worlds = solvers.enter_context(Sat(problem.worlds.clauses))
        worlds.declare(problem.worlds.choices)
        branches = [solvers.enter_context(Sat(clauses)) for clauses in encoding.game.branches]
        while worlds.solve():
            runtime.count("worlds")
            world = worlds.model()
            values = encoding.gates.evaluate(each for each in world if each > 0)
            assumed = np.where(values[read], read, -read).tolist()
            if not any(branch.solve(assumed) for branch in branches):
                return world
            worlds.add([-world[choice - 1] for choice in mentioned])
    return None
