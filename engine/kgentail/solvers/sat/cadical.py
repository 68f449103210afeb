"""python-sat's CaDiCaL. No other module touches that library.

Its extension module is private, but the public ``pysat.solvers`` takes twenty times as long to
import. So the extension is used if it passes a trial, and the public class otherwise.

As a script, this solves the marshalled clauses on standard input. It imports nothing of ours, so
that it starts quickly.
"""

import marshal
import sys
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import IO, Protocol

_KEEP_PYTHONS_SIGNALS = 0
_WHEN_TRACING = {"inprocessing": 0, "phase": 0, "stabilize": 0}
"""With these, the refutations of strategies were found sooner, and were several times shorter."""


class Cadical(Protocol):
    """One solver. ``solve`` gives None if a number of conflicts, which 0 leaves open, ran out."""

    add: Callable[[Sequence[int]], object]

    def solve(self, assumptions: list[int], conflicts: int) -> bool | None: ...
    def model(self) -> list[int]: ...
    def core(self, assumptions: list[int]) -> list[int]: ...
    def counts(self) -> dict[str, int]: ...
    def close(self) -> None: ...


def new_cadical(trace: IO[bytes] | None = None) -> Cadical:
    """An empty solver. Once it is closed, the file ``trace`` holds its proof as text."""
    return (_Extension if _extension_works(trace is not None) else _Wrapper)(trace)


def traces_hints() -> bool:
    """Whether a trace is in LRAT. The public class can give only DRUP."""
    return _extension_works(True)


class _Extension:
    def __init__(self, trace: IO[bytes] | None) -> None:
        import pysolvers

        self._library, self._trace = pysolvers, trace
        self._solver = pysolvers.cadical195_new()
        if trace:
            pysolvers.cadical195_set(self._solver, "lrat", 1)
            pysolvers.cadical195_set(self._solver, "binary", 0)
            for option, value in _WHEN_TRACING.items():
                pysolvers.cadical195_set(self._solver, option, value)
        self._stream = trace and pysolvers.cadical195_tracepr(self._solver, trace)
        self.add: Callable[[Sequence[int]], object]
        self.add = partial(pysolvers.cadical195_add_cl, self._solver)

    def solve(self, assumptions: list[int], conflicts: int) -> bool | None:
        self._library.cadical195_cbudget(self._solver, conflicts or -1)
        status: int = self._library.cadical195_solve_lim(
            self._solver, assumptions, _KEEP_PYTHONS_SIGNALS
        )
        return status > 0 if status else None

    def model(self) -> list[int]:
        return self._library.cadical195_model(self._solver) or []

    def core(self, assumptions: list[int]) -> list[int]:
        return self._library.cadical195_core(self._solver, assumptions) or []

    def counts(self) -> dict[str, int]:
        counts: dict[str, int] = self._library.cadical195_acc_stats(self._solver)
        return counts

    def close(self) -> None:
        self._library.cadical195_del(self._solver, self._trace)
        if self._trace:
            self._library.flushpr(self._stream)


class _Wrapper:
    def __init__(self, trace: IO[bytes] | None) -> None:
        from concurrent.futures import ThreadPoolExecutor

        from pysat import solvers

        versions = [name for name in dir(solvers) if name.startswith("Cadical")]
        chosen = "Cadical195" if "Cadical195" in versions else max(versions)
        self._solver = getattr(solvers, chosen)(with_proof=trace is not None)
        if trace:
            self._solver.configure(_WHEN_TRACING)
        self._trace = trace
        # On the main thread the wrapper installs a Ctrl-C handler, which leaves the signal
        # blocked and the solver corrupt.
        self._thread = ThreadPoolExecutor(1)
        self.add: Callable[[Sequence[int]], object] = self._solver.add_clause

    def solve(self, assumptions: list[int], conflicts: int) -> bool | None:
        self._solver.conf_budget(conflicts or -1)
        answer: bool | None = self._thread.submit(self._solver.solve_limited, assumptions).result()
        return answer

    def model(self) -> list[int]:
        return self._solver.get_model() or []

    def core(self, assumptions: list[int]) -> list[int]:
        return self._solver.get_core() or []

    def counts(self) -> dict[str, int]:
        counts: dict[str, int] = self._solver.accum_stats()
        return counts

    def close(self) -> None:
        self._thread.shutdown()  # which waits for a search that Ctrl-C has left running
        if self._trace:
            self._trace.writelines(f"{line}\n".encode() for line in self._solver.get_proof())
            self._trace.flush()
        self._solver.delete()


@cache
def _extension_works(tracing: bool) -> bool:
    """Whether each function that we call is there, and answers a small formula as we expect."""
    try:
        if not tracing:
            return _passes_trial(_Extension(None))
        from tempfile import TemporaryFile

        with TemporaryFile() as trace:
            return _passes_trial(_Extension(trace))
    except Exception:
        return False


def _passes_trial(solver: Cadical) -> bool:
    solver.add([1, 2])
    solver.add([-1, 2])
    # Asking for a model or a core that is not there aborts the process, so the answers come first.
    passed = (
        [solver.solve([-1], 100), solver.solve([-2], 0)] == [True, False]
        and solver.core([-2]) == [-2]
        and solver.solve([-1], 0) is True
        and solver.model() == [-1, 2]
        and solver.counts().keys() >= {"conflicts", "propagations"}
    )
    solver.close()
    return passed


def main() -> int:
    """Print a model if there is one, and return the status that SAT solvers do."""
    solver = new_cadical()
    for clause in marshal.loads(sys.stdin.buffer.read()):
        solver.add(clause)
    answer = solver.solve([], 0)
    if answer:
        print("v", *solver.model())
    return {True: 10, False: 20, None: 1}[answer]


if __name__ == "__main__":
    sys.exit(main())
