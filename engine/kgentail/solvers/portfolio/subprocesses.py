"""Solvers in child processes, none of which outlives the call that started it.

The solvers ignore Ctrl-C and have no time-outs to be trusted, so they run under a supervisor that
kills them. They read the formula on standard input, exit with 10 for true and 20 for false, and
print their assignment on lines of literals.
"""

import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Self

from kgentail import runtime
from kgentail.errors import Error
from kgentail.solvers.portfolio.entrants import Answer, Entrant

_SUPERVISOR = [sys.executable, "-I", "-S", str(Path(__file__).with_name("supervisor.py"))]
_TRUTH = {10: True, 20: False}
_LITERALS = re.compile(rb"^[Vv]?((?: *[-+]?[0-9]+(?![0-9]))+) *$", re.MULTILINE)
_LONGEST_NAP = 0.01


class Children:
    """Some running solvers."""

    def __init__(self) -> None:
        self._cleanup = ExitStack()
        self._running: list[tuple[str, subprocess.Popen[bytes], int]] = []
        self._failure = "no solver was started"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def start(self, entrants: Sequence[Entrant]) -> None:
        """Start the solvers. One that cannot start counts as having failed."""
        for entrant in entrants:
            try:
                self._start(entrant)
            except OSError as failure:
                self._failure = f"the solver {entrant.name} could not be started: {failure}"

    def _start(self, entrant: Entrant) -> None:
        output = self._cleanup.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        watched, held = os.pipe()
        lifeline = self._cleanup.enter_context(open(held, "wb"))  # noqa: SIM115
        with open(watched, "rb"), tempfile.TemporaryFile() as formula:
            formula.write(entrant.formula)
            formula.seek(0)
            process = subprocess.Popen(
                [*_SUPERVISOR, str(watched), *entrant.command],
                stdin=formula,
                stdout=output,
                stderr=output,
                pass_fds=[watched],
                start_new_session=True,
            )
        self._cleanup.callback(_reap, process)
        self._cleanup.callback(lifeline.close)
        self._running.append((entrant.name, process, output.fileno()))

    def poll(self) -> Answer | None:
        """The answer of a solver that has finished since the last call, if there is one."""
        for child in self._running.copy():
            name, process, output = child
            if (status := process.poll()) is None:
                continue
            self._running.remove(child)
            printed = os.pread(output, os.fstat(output).st_size, 0)
            before, _, stated = printed.rpartition(b"\nexit status ")
            if stated.isdigit():
                printed, status = before, int(stated)
            if status in _TRUTH:
                words = b" ".join(_LITERALS.findall(printed)).split()
                return Answer(name, _TRUTH[status], [each for each in map(int, words) if each])
            if status in (128 + signal.SIGKILL, -signal.SIGKILL):
                cause = "was killed, perhaps for lack of memory"
            else:
                last = printed.decode(errors="replace").strip().rpartition("\n")[2][:200]
                cause = f"failed with status {status}: {last or 'it printed nothing'}"
            self._failure = f"the solver {name} {cause}"
        return None

    def wait(self) -> Answer:
        """The first answer. It is an error if all the solvers fail."""
        started = time.monotonic()
        while (answer := self.poll()) is None:
            if not self._running:
                raise Error(self._failure)
            runtime.check_deadline()
            time.sleep(min(_LONGEST_NAP, 0.001 + (time.monotonic() - started) / 10))
        return answer


def _reap(process: "subprocess.Popen[bytes]") -> None:
    """Wait for the supervisor to end its group; do that here if it cannot."""
    with suppress(subprocess.TimeoutExpired):
        process.wait(1)
    if process.returncode is None or process.returncode < 0:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
    process.wait()
