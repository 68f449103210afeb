"""``kgentail bench``"""

import sys
import time
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing
from datetime import timedelta

from kgentail.cli.options import seconds
from kgentail.cli.terminal import Status, redraw, say
from kgentail.errors import Error
from kgentail.io.output import protect_inputs
from kgentail.lab.instance import ANSWERS, MANIFEST, find_instances
from kgentail.lab.results import OUTCOMES, Record, contradiction, grouped, journal, par2
from kgentail.lab.sweep import Task, run_locally, run_on_cluster

_BAR = 30


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("folders", nargs="+", metavar="DIR", help="instances, or folders that hold them")
    add("-o", "--output", required=True, metavar="FILE", help="results to append to and resume")
    add(
        "--solver",
        action="append",
        metavar="NAME",
        help="a solver of the engine (default: auto), or a command that takes a formula's file, "
        "after dimacs: or qdimacs: if it reads only that; may be repeated",
    )
    add("--timeout", type=seconds, default=60.0, metavar="SECONDS", help="for a run (default: 60)")
    add("--memory", type=_positive, default=4096, metavar="MB", help="for a run (default: 4096)")
    add("--jobs", type=_positive, metavar="N", help="runs at once (default: 1, or all workers)")
    add("--scheduler", metavar="ADDRESS", help="send the runs to this Dask scheduler")
    add("--quiet", action="store_true", help="show no progress")


def run(arguments: Namespace) -> Status:
    instances = find_instances(arguments.folders)
    for instance in instances:
        protect_inputs(arguments.output, [instance.files[0].with_name(MANIFEST), *instance.files])
    if arguments.output == "-":
        raise Error("results need a file, from which to resume")
    solvers = list(dict.fromkeys(arguments.solver or ["auto"]))
    limits = arguments.timeout, arguments.memory
    tasks = [Task(instance, solver, *limits) for instance in instances for solver in solvers]
    with journal(arguments.output) as (earlier, append):
        for other in {(record.time_limit, record.memory_limit) for record in earlier} - {limits}:
            raise Error(
                f"{arguments.output} holds runs with --timeout {other[0]:g} --memory {other[1]}; "
                "give the same limits, or another file"
            )
        records = {(record.problem, record.solver): record for record in earlier}
        runs = grouped(records.values(), lambda record: record.problem)
        missing = [task for task in tasks if task.key not in records]
        bar = _Bar(len(tasks), len(missing), arguments.quiet)
        if arguments.scheduler:
            made = run_on_cluster(missing, arguments.scheduler, arguments.jobs, bar.interrupt)
        else:
            made = run_locally(missing, arguments.jobs or 1)
        with closing(made), closing(bar):
            for record in made:
                append(record)
                records[record.problem, record.solver] = record
                runs.setdefault(record.problem, []).append(record)
                if record.verdict and (clash := contradiction(runs[record.problem])):
                    bar.interrupt(f"CONTRADICTION {clash}")
                elif record.outcome in ("crash", "refused") and not arguments.quiet:
                    where = f"{record.solver} on {record.instance}"
                    bar.interrupt(f"{record.outcome}: {where}: {record.reason}")
                bar.advance()
    say("\n".join(_table([records[task.key] for task in tasks])))
    problems = dict.fromkeys(task.key[0] for task in tasks)
    clashes = [clash for problem in problems if (clash := contradiction(runs[problem]))]
    for clash in clashes:
        say(f"CONTRADICTION {clash}")
    return Status.NO if clashes else Status.YES


def _positive(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise ArgumentTypeError(f"'{text}' is not a positive whole number")
    return int(text)


def _table(records: Sequence[Record]) -> Iterator[str]:
    columns = [OUTCOMES[0], *ANSWERS, *OUTCOMES[1:]]
    rows = [["solver", "runs", *columns, "PAR-2"]]
    for solver, runs in grouped(records, lambda record: record.solver).items():
        tally = Counter(what for run in runs for what in (run.outcome, run.verdict))
        rows.append(
            [solver, str(len(runs)), *(str(tally[c]) for c in columns), f"{par2(runs):.2f}"]
        )
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for name, *figures in rows:
        yield "  ".join([name.ljust(widths[0]), *map(str.rjust, figures, widths[1:])])


class _Bar:
    """A progress bar, where standard error is a terminal."""

    def __init__(self, total: int, left: int, quiet: bool) -> None:
        self.total, self.resumed, self.done = total, total - left, total - left
        self.shown = not quiet and sys.stderr.isatty()
        self.started = time.monotonic()
        if self.resumed and not quiet:
            self.interrupt(f"resuming: {self.resumed} of {total} runs are done")
        self._draw()

    def advance(self) -> None:
        self.done += 1
        pace = (time.monotonic() - self.started) / (self.done - self.resumed)
        self._draw(f", about {timedelta(seconds=round(pace * (self.total - self.done)))} left")

    def interrupt(self, message: str) -> None:
        self.close()
        say(message, file=sys.stderr)

    def close(self) -> None:
        if self.shown:
            redraw("")

    def _draw(self, note: str = "") -> None:
        if self.shown:
            bar = "#" * (_BAR * self.done // self.total)
            redraw(f"[{bar:<{_BAR}}] {self.done}/{self.total}{note}")
