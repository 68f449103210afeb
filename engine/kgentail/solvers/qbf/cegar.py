"""2-QBF by counterexample-guided refinement (Janota and Marques-Silva, SAT 2011).

One SAT solver proposes a world, and one for each branch looks for a solution there. If none has
any, the world is a counterexample. Otherwise the solution is improved until it leans on the world
as little as possible, and all the worlds that it copes with are ruled out at once.
"""

import time
from collections.abc import Sequence
from contextlib import ExitStack
from functools import cached_property

from kgentail import runtime
from kgentail.solvers.qbf.local_search import LocalSearch
from kgentail.solvers.qbf.strategies import Demand, Strategies
from kgentail.solvers.sat.circuit import Circuit
from kgentail.solvers.sat.solver import Pause, Sat
from kgentail_encoders.formula import Clause, Formula
from kgentail_encoders.qbf.game import Game
from kgentail_kernel import thresholds

_LONGEST_IMPROVEMENT = 0.25


def refine(game: Game, pause: Pause | None = None, hint: Sequence[int] = ()) -> list[int] | None:
    """A model of the worlds in which no branch can be satisfied; one with the hint comes first."""
    with ExitStack() as solvers:
        worlds = solvers.enter_context(Sat(game.worlds, pause))
        circuit = Circuit(worlds, game.outer)
        branches = [_Branch(clauses, game.outer, circuit, solvers) for clauses in game.branches]
        found = bool(hint) and worlds.solve(hint)
        while found or worlds.solve():
            world = worlds.model()
            winner = next((branch for branch in branches if branch.is_satisfiable(world)), None)
            if winner is None:
                return world[: game.outer]
            runtime.count("refinements")
            winner.refine()
            found = winner.find_harder_world()
    return None


class _Share:
    """A part of the time for a heuristic, so that where it does not help it costs little."""

    def __init__(self, part: float) -> None:
        self._part = part
        self._opened = time.monotonic()
        self._spent = 0.0

    def __enter__(self) -> bool:
        """Whether any of the share is left."""
        self._entered = time.monotonic()
        return self._spent < self._part * (self._entered - self._opened)

    def __exit__(self, *_: object) -> None:
        self._spent += time.monotonic() - self._entered


class _Branch:
    """A solver for one branch, over its own numbering of the variables."""

    def __init__(
        self, clauses: list[Clause], outer: int, circuit: Circuit, solvers: ExitStack
    ) -> None:
        self._formula, old = Formula(0, clauses, range(1, outer + 1)).compacted()
        self._outer = old[: len(self._formula.universals)]
        self._circuit = circuit
        self._sat = solvers.enter_context(Sat(self._formula.clauses, circuit.sat.pause))
        self._world: list[int] = []
        self._rounds = 0
        self._pressure: LocalSearch | None = None
        self._switches: dict[Demand, int] = {}
        """The variable that makes the kept values meet a demand by themselves."""
        self._improving, self._climbing = _Share(0.3), _Share(0.25)

    @cached_property
    def _strategies(self) -> Strategies:
        return Strategies(self._formula, self._outer, self._circuit)

    def is_satisfiable(self, world: list[int]) -> bool:
        pairs = enumerate(self._outer, 1)
        self._world = [own if world[each - 1] > 0 else -own for own, each in pairs]
        return self._sat.solve(self._world)

    def refine(self) -> None:
        """After a yes: rule out this world, and all that the solution copes with."""
        model, demands = self._sat.model(), self._strategies.demands
        unmet = _unmet(demands, model)
        self._rounds += 1
        if self._rounds == thresholds.CEGAR_PLAIN_ROUNDS:
            self._pressure = LocalSearch(demands, len(self._outer))
            self._add_switches(demands)
        if self._pressure:
            self._pressure.note(unmet)
            with self._improving as allowed:
                if allowed:
                    model, unmet = self._improved(model, unmet)
        self._strategies.exclude(model[: self._formula.variables], unmet)

    def find_harder_world(self) -> bool:
        """Try to leave the solver of worlds with a model that is hard on this branch."""
        with self._climbing as allowed:
            if not (self._pressure and allowed):
                return False
            pairs = zip(self._outer, self._pressure.climb(self._world), strict=True)
            return bool(self._circuit.sat.attempt(each if true else -each for each, true in pairs))

    def _add_switches(self, demands: list[Demand]) -> None:
        for demand in demands:
            if all(demand.kept_parts):
                switch = self._switches[demand] = self._formula.variables + len(self._switches) + 1
                self._sat.add_all([-switch, *part] for part in demand.kept_parts)

    def _improved(self, model: list[int], unmet: list[Demand]) -> tuple[list[int], list[Demand]]:
        """A model that meets a maximal set of the demands, as far as short searches show."""
        switches, still = self._switches, set(unmet)
        assumed = self._world + [switch for each, switch in switches.items() if each not in still]
        give_up = time.monotonic() + _LONGEST_IMPROVEMENT
        for demand in unmet.copy():
            if time.monotonic() > give_up:
                break
            switch = switches.get(demand)
            if switch and demand in still and self._sat.attempt([*assumed, switch]):
                model = self._sat.model()
                unmet = _unmet(unmet, model)
                assumed += sorted(switches[each] for each in still.difference(unmet))
                still = set(unmet)
        return model, unmet


def _unmet(demands: list[Demand], model: list[int]) -> list[Demand]:
    falsifies = set(model).isdisjoint
    return [demand for demand in demands if any(map(falsifies, demand.kept_parts))]
