"""Lexicographic MaxSAT: python-sat's RC2, one priority at a time, over the engine's SAT solver.

RC2 rewrites the cost core by core, and the assumptions that it ends with hold in exactly the
optimal models. Asserting them fixes one priority before the next is begun, so there are no
weights, and what remains is a formula whose models are the optimal ones.
"""

import signal
from collections.abc import Sequence

from kgentail import runtime
from kgentail.solvers.sat.solver import Sat


class MaxSat(Sat):
    """A solver whose models can be narrowed to the optimal ones."""

    _variables = 0

    def fresh(self) -> int:
        """An unused variable."""
        self._variables += 1
        self.declare(self._variables)
        return self._variables

    def maximise(self, literals: Sequence[int]) -> None:
        """Keep just the models in which as many of the literals as possible are true."""
        import pycard
        from pysat.examples.rc2 import RC2
        from pysat.formula import WCNF

        runtime.count("maxsat_calls")
        formula = WCNF()
        for literal in literals:
            formula.append([literal], weight=1)
        formula.nv = self._variables
        with RC2(formula) as search:
            search.oracle.delete()
            search.oracle = _Oracle(self)
            try:
                search.compute()
            except pycard.error:
                _restore_ctrl_c()
                raise KeyboardInterrupt from None
            self.add_all([literal] for literal in search.sels + search.sums)
            self._variables = search.pool.top

    def example(self, clause: Sequence[int]) -> set[int] | None:
        """The true literals of a model that also satisfies the clause, if there is one."""
        active = self.fresh()
        self.add([-active, *clause])
        model = set(self.model()) if self.solve([active]) else None
        self.add([-active])
        return model

    def backbone(self, literals: Sequence[int]) -> set[int]:
        """Those of the literals that are true in every model."""
        left = set(literals)
        while left and (model := self.example([-literal for literal in left])) is not None:
            left &= model
        return left


class _Oracle:
    """What RC2 asks of a solver. Its own would heed neither the deadline nor Ctrl-C."""

    def __init__(self, solver: Sat) -> None:
        self._solver = solver
        self._status: bool | None = None
        self.add_clause, self.get_core, self.get_model = solver.add, solver.core, solver.model

    def solve(self, assumptions: Sequence[int] = (), **_: object) -> bool:
        self._status = self._solver.solve(assumptions)
        return self._status

    solve_limited = solve

    def get_status(self) -> bool | None:
        return self._status

    def supports_atmost(self) -> bool:
        return False

    def delete(self) -> None:
        """The solver outlives the search."""


def _restore_ctrl_c() -> None:
    """Ctrl-C in python-sat's encoder of sums leaves its handler in place and the signal blocked."""
    signal.signal(signal.SIGINT, signal.getsignal(signal.SIGINT))
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
