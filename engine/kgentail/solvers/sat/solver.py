"""An incremental SAT solver that honours the deadline and Ctrl-C.

CaDiCaL cannot be interrupted, so it runs in slices of a few conflicts, between which Python
looks at the deadline and at signals. Their lengths depend on counted effort, never on the clock,
so a search can be repeated.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from typing import IO, Self

from kgentail import runtime
from kgentail.solvers.sat.cadical import new_cadical
from kgentail_kernel import thresholds

Pause = Callable[[], None]


class Sat:
    """Clauses over variables numbered from 1. Literals are Python's integers, not NumPy's.

    ``pause`` is called before each slice, and may raise to end the search. By the time the
    solver is closed, the file ``trace`` holds its proof as text, in LRAT or else in DRUP.
    """

    def __init__(
        self,
        clauses: Iterable[Sequence[int]] = (),
        pause: Pause | None = None,
        trace: IO[bytes] | None = None,
    ) -> None:
        self.pause = pause
        self._solver = new_cadical(trace)
        self._assumptions: list[int] = []
        self._slice = thresholds.SAT_SLICE_CONFLICTS
        self._call_effort = 0
        self.add_all(clauses)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __del__(self) -> None:
        self.close()

    def close(self) -> None:
        """Free the solver."""
        if solver := self.__dict__.pop("_solver", None):
            solver.close()

    @property
    def effort(self) -> int:
        """The work done so far, in propagations or their equivalent: a repeatable clock."""
        counts = self._solver.counts()
        conflicts = thresholds.EFFORT_PER_CONFLICT * counts["conflicts"]
        return counts["propagations"] + conflicts + self._call_effort

    def add(self, clause: Sequence[int]) -> None:
        """Add a clause."""
        self._solver.add(clause)

    def add_all(self, clauses: Iterable[Sequence[int]]) -> None:
        """Add clauses."""
        add, rest = self._solver.add, iter(clauses)
        while batch := list(islice(rest, thresholds.SAT_CLAUSES_PER_BATCH)):
            runtime.check_deadline()
            for clause in batch:
                add(clause)

    def declare(self, variables: int) -> None:
        """Make the models cover the variables up to this one, mentioned or not."""
        if variables:
            self.add([variables, -variables])

    def solve(self, assumptions: Iterable[int] = ()) -> bool:
        """Whether the clauses have a model in which the assumptions are true."""
        assumed = list(assumptions)
        while (answer := self.attempt(assumed)) is None:
            pass
        return answer

    def attempt(self, assumptions: Iterable[int] = ()) -> bool | None:
        """Search for one slice; None if that was not enough."""
        runtime.check_deadline()
        if self.pause:
            self.pause()
        self._assumptions = list(assumptions)
        before = self.effort
        self._call_effort += thresholds.EFFORT_PER_CALL + len(self._assumptions)
        if (answer := self._solver.solve(self._assumptions, self._slice)) is not None:
            return answer
        quick = self.effort - before < thresholds.SAT_SLICE_EFFORT
        self._slice = (
            self._slice * 2 if quick else max(self._slice // 2, thresholds.SAT_SLICE_CONFLICTS)
        )
        return None

    def model(self) -> list[int]:
        """After a yes: the true literal of each variable, up to the greatest in use."""
        model = self._solver.model()
        self._call_effort += len(model)
        return model

    def core(self) -> list[int]:
        """After a no: assumptions that are enough for it."""
        return self._solver.core(self._assumptions)
