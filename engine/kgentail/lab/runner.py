"""One solver on one instance, under a small supervising process.

The supervisor outlives a sweep or a worker that is killed: it sees its standard input close,
ends the solver and removes its files. Being small, it also keeps the peak memory honest, which
on Linux starts from that of the process that forks.
"""

import json
import os
import pickle
import re
import select
import signal
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from kgentail.errors import Error
from kgentail.lab.contestants import Contestant
from kgentail.lab.processes import Usage, measure

Fields = dict[str, Any]

_PYTHON = (sys.executable, "-P", "-m")
_GRACE = 2.0
"""The seconds past its limit in which the engine may still say where its time went."""

_STATUS_LINE = re.compile(
    rb"(?:s\s+)?(?:(SAT(?:ISFIABLE)?|cnf 1)|UNSAT(?:ISFIABLE)?|cnf 0)(?:\s+\d+)*\s*$"
)
_EXIT_VALUES = {10: True, 20: False}


@dataclass(frozen=True)
class Job:
    """``files`` are the graphs, then the query; ``contents`` brings them to another machine."""

    solver: Contestant
    semantics: str
    files: Sequence[str]
    seconds: float
    megabytes: float
    contents: Sequence[bytes] = ()


def run(job: Job) -> Fields:
    """The outcome of a job and its measurements, as fields of a result."""
    pipe = subprocess.PIPE
    with subprocess.Popen([*_PYTHON, __name__], stdin=pipe, stdout=pipe, process_group=0) as child:
        assert child.stdin and child.stdout
        pickle.dump(job, child.stdin)
        child.stdin.flush()
        report = child.stdout.read()
    if child.returncode or not report:  # every status reads as 0 where SIGCHLD is ignored
        raise Error(f"the supervisor of '{job.solver.name}' ended with status {child.returncode}")
    fields: Fields = json.loads(report)
    return fields


class _Supervisor:
    def __init__(self, job: Job, scratch: Path) -> None:
        self.job, self.scratch = job, scratch
        self.steps: list[Usage] = []
        self.files = list(job.files)
        for index, content in enumerate(job.contents):
            self.files[index] = str(scratch / os.path.basename(job.files[index]))
            Path(self.files[index]).write_bytes(content)

    def run(self) -> Fields:
        fields = self.external() if self.job.solver.command else self.engine()
        seconds = sum(step.seconds for step in self.steps)
        exceeded = self.steps[-1].exceeded
        if exceeded or seconds > self.job.seconds:
            fields |= {"outcome": exceeded or "timeout", "verdict": None}
            fields["reason"] = None if exceeded else fields.get("reason")
        return fields | {
            "seconds": round(seconds, 4),
            "cpu_seconds": round(sum(step.cpu_seconds for step in self.steps), 4),
            "peak_megabytes": round(max(step.peak_megabytes for step in self.steps), 1),
        }

    def step(self, command: Sequence[str], output: Path, grace: float = 0.0) -> Usage:
        left = self.job.seconds + grace - sum(step.seconds for step in self.steps)
        with output.open("wb") as stream:
            self.steps.append(measure(command, stream, left, self.job.megabytes, _abandoned))
        return self.steps[-1]

    def kgentail(self, *arguments: str) -> list[str]:
        return [*_PYTHON, "kgentail", *arguments, "--quiet", "-s", self.job.semantics, *self.files]

    def engine(self) -> Fields:
        options = ["--solver", self.job.solver.name, "--timeout", str(self.job.seconds)]
        output = self.scratch / ".output"
        usage = self.step(self.kgentail("entails", "--json", "--stats", *options), output, _GRACE)
        try:
            result = json.loads(output.read_bytes())
        except ValueError:
            return _failure(usage)
        fields = {"method": result["method"], "reason": result["reason"], **result["stats"]}
        if result["verdict"] != "unknown":
            return fields | {"outcome": "solved", "verdict": result["verdict"]}
        return fields | {"outcome": "memout" if "of memory" in result["reason"] else "unknown"}

    def external(self) -> Fields:
        solver = self.job.solver
        formula, output = self.scratch / f".formula{solver.suffix}", self.scratch / ".output"
        target = (str(formula), output) if solver.suffix else ("-", formula)
        encoding = self.step(self.kgentail("encode", "-o", target[0]), target[1])
        if encoding.status:
            return _failure(encoding)
        with formula.open("rb") as lines:
            _, outcomes = next(lines), next(lines)
            variables, clauses = next(line for line in lines if line[:1] == b"p").split()[2:]
            quantified = next(lines)[:1] in b"ae"
        path = str(formula.rename(self.scratch / f"formula.{'qdimacs' if quantified else 'cnf'}"))
        command = solver.command if "{}" in solver.command else (*solver.command, "{}")
        try:
            usage = self.step([path if word == "{}" else word for word in command], output)
        except OSError as failure:
            return {"outcome": "crash", "reason": f"cannot start: {failure.strerror}"}
        fields = {
            "phases": {"encode": encoding.seconds, "solve": usage.seconds},
            "counts": {"variables": int(variables), "clauses": int(clauses)},
        }
        value = _stated(output) if usage.status == 0 else _EXIT_VALUES.get(usage.status)
        if value is not None:
            entailed = value != outcomes.startswith(b"c unsatisfiable means entailed")
            verdict = "entailed" if entailed else "not entailed"
            return fields | {"outcome": "solved", "verdict": verdict}
        if usage.status == 0:
            return fields | {"outcome": "unknown", "reason": "the solver stated no result"}
        return fields | _failure(usage)


def _stated(output: Path) -> bool | None:
    with output.open("rb") as lines:
        found = next(filter(None, map(_STATUS_LINE.match, lines)), None)
    return bool(found[1]) if found else None


def _failure(usage: Usage) -> Fields:
    """The outcome of a process that gave no verdict."""
    last = usage.errors.rpartition("\n")[2]
    if last.startswith("unknown: "):
        return {"outcome": "memout" if "of memory" in last else "unknown", "reason": last}
    if last.startswith("kgentail: ") and "internal error" not in last:
        return {"outcome": "refused", "reason": last.removeprefix("kgentail: ")}
    end = f"status {usage.status}" if usage.status >= 0 else signal.strsignal(-usage.status)
    return {"outcome": "crash", "reason": f"{end}: {last}" if last else end}


def _abandoned() -> bool:
    return bool(select.select([sys.stdin], [], [], 0)[0])


if __name__ == "__main__":
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)  # if ignored, it hides how solvers end
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    try:
        with tempfile.TemporaryDirectory(prefix="kgentail-") as folder:
            report = _Supervisor(pickle.load(sys.stdin.buffer), Path(folder)).run()
        os.write(sys.stdout.fileno(), json.dumps(report).encode())
    except (EOFError, pickle.UnpicklingError, BrokenPipeError):
        sys.exit(1)  # nobody is left to tell
