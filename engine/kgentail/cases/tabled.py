"""Cases that are given as conditional tables, and so go to a 2-QBF solver."""

import itertools
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from kgentail import solvers
from kgentail.cases.abstraction import Abstraction, FiniteModel, Lemma, World
from kgentail.cases.ctables import Cases
from kgentail.cases.grounding import ground
from kgentail.query import Query, variables_of
from kgentail.runtime import phase
from kgentail_encoders.problem import Problem, Worlds
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids
from kgentail_kernel.joins import Table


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
        domains = dict(zip(selected, map(arrays.distinct, candidates.T), strict=True))
    used = [*selected, *(each for branch in query.branches for each in variables_of(branch))]
    spare = itertools.count(min([*used, -len(query.names)]) - 1, -1)
    with phase("match"):
        networks = [ground(cases, branch, domains, spare) for branch in query.branches]
    return Problem([[*network, *rows] for network in networks if network is not None], worlds)


class TabledAbstraction(Abstraction[FiniteModel]):
    """An abstraction whose facts are known under their conditions. Each round is a 2-QBF."""

    def __init__(self, solver: str) -> None:
        self._solver = solver

    @abstractmethod
    def cases(self) -> Cases:
        """The choices so far, and facts that every model has which makes them so."""

    def propose(self, query: Query, lemmas: Sequence[Lemma]) -> Iterator[solvers.Outcome]:
        while True:
            found = problem(self.cases(), query)
            clauses = [*found.worlds.clauses, *(list(lemma.clause) for lemma in lemmas)]
            worlds = replace(found.worlds, clauses=clauses)
            yield solvers.decide(replace(found, worlds=worlds), self._solver)

    def unproven(self, query: Query, selected: Sequence[int], rows: Ids) -> Ids | None:
        cases = self.cases()
        outcome = solvers.decide(problem(cases, query, selected, rows), self._solver)
        if outcome.holds:
            return rows[:0]
        matched = FiniteModel(cases.in_world(outcome.world())).rows(query, selected, rows)
        return rows[~arrays.member_rows(rows, matched)]


class ExactCases(TabledAbstraction):
    """All the choices at once: the facts of each world are a model."""

    exact = True

    def __init__(self, cases: Cases, solver: str) -> None:
        super().__init__(solver)
        self._cases = cases

    def cases(self) -> Cases:
        return self._cases

    def complete(self, query: Query, world: World) -> list[FiniteModel]:
        return [FiniteModel(self._cases.in_world(world))]
