"""An incremental SAT solver that honours the deadline and Ctrl-C.

CaDiCaL cannot be interrupted, so it runs in slices of a few conflicts, between which Python
looks at the deadline and at signals. Their lengths depend on counted effort, never on the clock,
so a search can be repeated. CaDiCaL is called through python-sat's extension module: the
wrapper ``pysat.solvers`` takes twenty times as long to import, and installs a Ctrl-C handler
that leaves the signal blocked and the solver corrupt.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from typing import IO, Self

from kgentail import runtime
from kgentail_kernel import thresholds

Pause = Callable[[], None]

_KEEP_PYTHONS_SIGNALS = 0


class Sat:
    """Clauses over variables numbered from 1. Literals are Python's integers, not NumPy's.

    ``pause`` is called before each slice, and may raise to end the search. By the time the
    solver is closed, the file ``trace`` holds its proof in binary DRUP.
    """

    def __init__(
        self,
        clauses: Iterable[Sequence[int]] = (),
        pause: Pause | None = None,
        trace: IO[bytes] | None = None,
    ) -> None:
        import pysolvers

        self.pause = pause
        self._library = pysolvers
        self._trace = trace
        self._solver = pysolvers.cadical195_new()
        self._stream = trace and pysolvers.cadical195_tracepr(self._solver, trace)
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
            self._library.cadical195_del(solver, self._trace)
            if self._trace:
                self._library.flushpr(self._stream)

    @property
    def effort(self) -> int:
        """The work done so far, in propagations or their equivalent: a repeatable clock."""
        counts: dict[str, int] = self._library.cadical195_acc_stats(self._solver)
        conflicts = thresholds.EFFORT_PER_CONFLICT * counts["conflicts"]
        return counts["propagations"] + conflicts + self._call_effort

    def add(self, clause: Sequence[int]) -> None:
        """Add a clause."""
        self._library.cadical195_add_cl(self._solver, clause)

    def add_all(self, clauses: Iterable[Sequence[int]]) -> None:
        """Add clauses."""
        add, solver, rest = self._library.cadical195_add_cl, self._solver, iter(clauses)
        while batch := list(islice(rest, thresholds.SAT_CLAUSES_PER_BATCH)):
            runtime.check_deadline()
            for clause in batch:
                add(solver, clause)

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
        self._library.cadical195_cbudget(self._solver, self._slice)
        status = self._library.cadical195_solve_lim(
            self._solver, self._assumptions, _KEEP_PYTHONS_SIGNALS
        )
        if status:
            return bool(status > 0)
        quick = self.effort - before < thresholds.SAT_SLICE_EFFORT
        self._slice = (
            self._slice * 2 if quick else max(self._slice // 2, thresholds.SAT_SLICE_CONFLICTS)
        )
        return None

    def model(self) -> list[int]:
        """After a yes: the true literal of each variable, up to the greatest in use."""
        model = self._library.cadical195_model(self._solver) or []
        self._call_effort += len(model)
        return model

    def core(self) -> list[int]:
        """After a no: assumptions that are enough for it."""
        return self._library.cadical195_core(self._solver, self._assumptions) or []
