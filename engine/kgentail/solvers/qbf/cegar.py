"""2-QBF by counterexample-guided abstraction refinement (CEGAR).

The method is that of Janota and Marques-Silva (SAT 2011).
One SAT solver proposes a world, and one for each branch looks for a solution there. If none has
any, the world is a counterexample. Otherwise the solution is generalised to a strategy, and all
the worlds in which that strategy wins are ruled out at once.

Two heuristics cut the number of rounds: a solution is improved until it depends on the world as
little as possible, and local search proposes hard worlds. Each gets a share of the counted effort,
and not of the time, so the same formula always takes the same rounds.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from itertools import count

from kgentail import runtime
from kgentail.solvers.qbf.local_search import LocalSearch
from kgentail.solvers.qbf.strategies import Demand, Move, Skolem, Strategies
from kgentail.solvers.sat.circuit import Circuit
from kgentail.solvers.sat.solver import Pause, Sat
from kgentail_encoders.formula import Clause, Formula
from kgentail_encoders.qbf.game import Game
from kgentail_kernel import thresholds
from kgentail_kernel.caching import cached_property
from kgentail_kernel.techniques import Technique, take


def refine(game: Game, pause: Pause | None = None, hint: Sequence[int] = ()) -> list[int] | None:
    """A model of the worlds in which no branch can be satisfied; one with the hint comes first."""
    with ExitStack() as solvers:
        worlds = solvers.enter_context(Sat(game.worlds, pause))
        circuit = Circuit(worlds, game.outer)
        branches = [_Branch(clauses, game.outer, circuit, solvers) for clauses in game.branches]
        world = _unbeaten_world(worlds, branches, hint)
        return None if world is None else world[: game.outer]


def skolemise(
    circuit: Circuit, formulas: Sequence[list[Clause]]
) -> tuple[list[int] | None, list[Skolem | None]]:
    """A model of the circuit's solver in which no formula can be satisfied, or Skolem functions.

    A formula's own variables are those past the circuit's. The functions give each a literal of the
    circuit, such that every model satisfies some formula. One that is never needed has None.
    """
    outer = circuit.variables
    with ExitStack() as solvers:
        branches = [_Branch(clauses, outer, circuit, solvers, []) for clauses in formulas]
        if (world := _unbeaten_world(circuit.sat, branches, ())) is not None:
            return world, []
        return None, [branch.functions() for branch in branches]


def _unbeaten_world(
    worlds: Sat, branches: "list[_Branch]", hint: Sequence[int]
) -> list[int] | None:
    found = bool(hint) and worlds.solve(hint)
    rounds = count(1)
    while found or worlds.solve():
        world = worlds.model()
        winner = next((branch for branch in branches if branch.is_satisfiable(world)), None)
        if winner is None:
            return world
        runtime.count("refinements")
        if (done := next(rounds)).bit_count() == 1:
            runtime.log.debug("CEGAR: refinement %d", done)
        winner.refine()
        found = winner.find_harder_world()
    return None


class _Share:
    """A part of the effort for a heuristic, so that where it does not help it costs little."""

    def __init__(self, part: float) -> None:
        self._part = part
        self._spent = 0

    @contextmanager
    def charged(self, effort: Callable[[], int]) -> Iterator[bool]:
        """Whether any of the share is left. What ``effort`` gains inside is charged to it."""
        before = effort()
        yield self._spent < self._part * before
        self._spent += effort() - before


class _Branch:
    """A solver for one branch, over its own numbering. Given a list, it keeps its moves there."""

    def __init__(
        self,
        clauses: list[Clause],
        outer: int,
        circuit: Circuit,
        solvers: ExitStack,
        moves: list[Move] | None = None,
    ) -> None:
        self._formula, old = Formula(0, clauses, range(1, outer + 1)).compacted()
        self._outer = old[: len(self._formula.universals)]
        self._circuit, self._old, self._moves = circuit, old, moves
        self._sat = solvers.enter_context(Sat(self._formula.clauses, circuit.sat.pause))
        self._world: list[int] = []
        self._rounds = 0
        self._local_search: LocalSearch | None = None
        self._selectors: dict[Demand, int] = {}
        """For a demand, the variable to assume to get a solution that meets it in every world."""
        self._python_effort = 0
        self._improving = _Share(thresholds.CEGAR_IMPROVEMENT_SHARE)
        self._climbing = _Share(thresholds.CEGAR_LOCAL_SEARCH_SHARE)

    def _effort(self) -> int:
        return self._sat.effort + self._circuit.sat.effort + self._python_effort

    @cached_property
    def _strategies(self) -> Strategies:
        return Strategies(self._formula, self._outer, self._circuit)

    def is_satisfiable(self, world: list[int]) -> bool:
        pairs = enumerate(self._outer, 1)
        self._world = [own if world[each - 1] > 0 else -own for own, each in pairs]
        return self._sat.solve(self._world)

    def refine(self) -> None:
        """After a yes: rule out every world in which the solution's strategy wins."""
        model, demands = self._sat.model(), self._strategies.demands
        unmet = self._unmet(demands, model)
        self._rounds += 1
        if self._rounds == thresholds.CEGAR_PLAIN_ROUNDS:
            if take(Technique.LOCAL_SEARCH):
                self._local_search = LocalSearch(demands, len(self._outer))
            if take(Technique.SOLUTION_IMPROVEMENT):
                self._add_selectors(demands)
        if self._local_search:
            self._local_search.note(unmet)
        if self._selectors:
            with self._improving.charged(self._effort) as allowed:
                if allowed:
                    model, unmet = self._improved(model, unmet)
        self._strategies.exclude(model[: self._formula.variables], unmet, self._moves)
        self._python_effort += thresholds.EFFORT_PER_GATE * (len(unmet) + self._strategies.gates)

    def functions(self) -> Skolem | None:
        """The Skolem functions that the moves amount to, if there were any."""
        if not self._moves:
            return None
        found = self._strategies.functions(self._moves)
        literals = {self._old[own - 1]: literal for own, literal in found.literals.items()}
        return Skolem(literals, found.lemmas)

    def find_harder_world(self) -> bool:
        """Try to leave the solver of worlds with a model that is hard on this branch."""
        with self._climbing.charged(self._effort) as allowed:
            if not (self._local_search and allowed):
                return False
            values, effort = self._local_search.climb(self._world)
            self._python_effort += effort
            pairs = zip(self._outer, values, strict=True)
            return bool(self._circuit.sat.attempt(each if true else -each for each, true in pairs))

    def _add_selectors(self, demands: list[Demand]) -> None:
        for demand in demands:
            if all(demand.kept_parts):
                selector = self._selectors[demand] = (
                    self._formula.variables + len(self._selectors) + 1
                )
                self._sat.add_all([-selector, *part] for part in demand.kept_parts)

    def _improved(self, model: list[int], unmet: list[Demand]) -> tuple[list[int], list[Demand]]:
        """A model that meets a maximal set of the demands, as far as short searches show."""
        selectors, still = self._selectors, set(unmet)
        assumed = self._world + [
            selector for each, selector in selectors.items() if each not in still
        ]
        give_up = self._effort() + thresholds.CEGAR_IMPROVEMENT_EFFORT
        for demand in unmet.copy():
            if self._effort() > give_up:
                break
            selector = selectors.get(demand)
            if selector and demand in still and self._sat.attempt([*assumed, selector]):
                model = self._sat.model()
                unmet = self._unmet(unmet, model)
                assumed += sorted(selectors[each] for each in still.difference(unmet))
                still = set(unmet)
        return model, unmet

    def _unmet(self, demands: list[Demand], model: list[int]) -> list[Demand]:
        """The demands that the model's kept values do not meet, and so leave to the world."""
        self._python_effort += thresholds.EFFORT_PER_DEMAND * len(demands)
        falsifies = set(model).isdisjoint
        return [demand for demand in demands if any(map(falsifies, demand.kept_parts))]
