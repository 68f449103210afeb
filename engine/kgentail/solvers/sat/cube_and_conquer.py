"""One SAT call: in this process while it is easy, and then by cube and conquer on two cores.

The two cubes are the two values of one variable. Racing two solvers on the whole formula would
double the work, and hardly speeds up a refutation. In a child, CaDiCaL also runs without slices,
each of which resets its search a little. If both cubes have a model, the first found is returned.
"""

import marshal
import os
import sys
from collections import defaultdict
from contextlib import suppress
from pathlib import Path

from kgentail import runtime
from kgentail.errors import Error
from kgentail.solvers.metering import watch_encoding
from kgentail.solvers.portfolio import race
from kgentail.solvers.portfolio.entrants import Entrant
from kgentail.solvers.sat.solver import Sat
from kgentail_encoders.cnf.preprocess import substituted
from kgentail_encoders.formula import Clause
from kgentail_encoders.meter import Meter
from kgentail_kernel import thresholds
from kgentail_kernel.techniques import Technique, take

_CADICAL = [sys.executable, "-P", str(Path(__file__).with_name("cadical.py"))]


def solve_clauses(clauses: list[Clause]) -> list[int] | None:
    """A model of the clauses, or None."""
    if len(clauses) > thresholds.SUBPROCESS_CLAUSES and os.name == "posix":
        with suppress(Error):
            return _solve_in_children(clauses, 0)
    with Sat(clauses) as sat:
        allowed = thresholds.SUBPROCESS_SPARE_EFFORT
        allowed += thresholds.SUBPROCESS_EFFORT_PER_CLAUSE * len(clauses)
        while (answer := sat.attempt()) is None and sat.effort < allowed:
            pass
        if answer is None and os.name == "posix":
            # The cubes race, and under --polynomial every run must find the same model.
            may_race = race.cores() > 1 and not runtime.is_polynomial()
            # Children only save time: where they cannot run, the search goes on here.
            with suppress(Error):
                splits = may_race and take(Technique.CUBE_AND_CONQUER)
                return _solve_in_children(clauses, _pivot(clauses) if splits else 0)
        if answer is None:
            answer = sat.solve()
        return sat.model() if answer else None


def _solve_in_children(clauses: list[Clause], pivot: int) -> list[int] | None:
    from kgentail.solvers.portfolio.subprocesses import Children

    parts = [[*clauses, [pivot]], [*clauses, [-pivot]]] if pivot else [clauses]
    runtime.log.info(
        "SAT: %d clauses go to CaDiCaL in %d child processes", len(clauses), len(parts)
    )
    with Children() as children:
        children.start([Entrant("cadical", _CADICAL, marshal.dumps(part)) for part in parts])
        for _ in parts:
            if (answer := children.wait()).true:
                return answer.literals
    return None


def _pivot(clauses: list[Clause]) -> int:
    """The variable with the most short clauses on both sides (Jeroslow and Wang, 1990), or 0."""
    weights: defaultdict[int, float] = defaultdict(float)
    for clause in substituted(clauses, (), Meter(watch_encoding))[0]:
        for literal in clause:
            weights[literal] += 0.25 ** len(clause)
    variables = sorted(set(map(abs, weights)))
    return max(variables, key=lambda each: weights[each] * weights[-each], default=0)
