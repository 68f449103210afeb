"""Does the query match in every world?"""

import itertools
from collections.abc import Sequence

import numpy as np

from kgentail import solvers
from kgentail.cases.ctables import Block, Cases, Conditional
from kgentail.cases.grounding import ground
from kgentail.matching.matcher import Matcher
from kgentail.query import Query, variables_of
from kgentail.runtime import phase
from kgentail.store.facts import Facts
from kgentail_encoders.problem import Problem, Worlds
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids
from kgentail_kernel.joins import Table

__all__ = ["Block", "Cases", "Conditional", "certain_rows", "decide", "problem", "rows_in"]


def problem(
    cases: Cases, query: Query, selected: Sequence[int] = (), candidates: Ids | None = None
) -> Problem:
    """The problem that holds if the query matches in every world, for every candidate row.

    The rows cost one more choice each, of which a world must make some: the opponent picks the
    row along with the world. So many rows are one call of a solver.
    """
    worlds, rows, domains = cases.worlds, [], {}
    if selected and candidates is not None:
        picks = worlds.choices + 1 + np.arange(len(candidates))
        worlds = Worlds(int(picks[-1]), [*worlds.clauses, picks.tolist()], worlds.meanings)
        rows = [Table(tuple(selected), candidates, picks)]
        domains = _domains(selected, candidates)
    used = [*selected, *(each for branch in query.branches for each in variables_of(branch))]
    spare = itertools.count(min([*used, -len(query.names)]) - 1, -1)
    with phase("match"):
        networks = [ground(cases, branch, domains, spare) for branch in query.branches]
    return Problem([[*network, *rows] for network in networks if network is not None], worlds)


def decide(cases: Cases, query: Query, solver: str) -> "solvers.Outcome":
    """Whether the query matches in every world, and if not, in which it fails."""
    return solvers.decide(problem(cases, query), solver)


def rows_in(facts: Facts, query: Query, selected: Sequence[int], candidates: Ids) -> Ids:
    """The candidate rows for which some branch matches the facts."""
    matcher, domains = Matcher(facts), _domains(selected, candidates)
    matched = np.zeros(len(candidates), np.bool_)
    for branch in query.branches:
        present = set(variables_of(branch))
        columns = [column for column, variable in enumerate(selected) if variable in present]
        found = matcher.select(branch, [selected[column] for column in columns], domains)
        matched |= arrays.member_rows(candidates[:, columns], found)
    return candidates[matched]


def certain_rows(
    cases: Cases, query: Query, selected: Sequence[int], candidates: Ids, solver: str
) -> Ids:
    """The candidate rows for which the query matches in every world."""
    certain, pending = [candidates[:0]], batches(candidates)
    while pending:
        rows = pending.pop()
        if not len(rows):
            continue
        outcome = solvers.decide(problem(cases, query, selected, rows), solver)
        if outcome.holds:
            certain.append(rows)
        else:
            left = rows_in(cases.in_world(outcome.world()), query, selected, rows)
            pending += regroup(rows, left)
    return np.concatenate(certain)


def batches(rows: Ids) -> list[Ids]:
    """The groups in which to try rows first. A solver's time grows faster than their size."""
    return np.array_split(rows, 1 + len(rows) // thresholds.CANDIDATE_ROWS_PER_FORMULA)


def regroup(rows: Ids, left: Ids) -> list[Ids]:
    """The groups in which to try the rows that a world has left standing.

    Where each row needs a world of its own, halving keeps each problem small.
    """
    return np.array_split(left, 2) if len(left) > 0.75 * len(rows) else [left]


def _domains(selected: Sequence[int], candidates: Ids) -> dict[int, Ids]:
    return dict(zip(selected, map(arrays.distinct, candidates.T), strict=True))
