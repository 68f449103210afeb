"""kgentail beside its peers, as whole processes on the same input.

    pip install -r scripts/requirements.txt
    python scripts/benchmark ROW... -o results.jsonl

Each measurement is appended to the file, and the latest of each is printed as Markdown. So rows
can be run apart, and after tuning, ``--only kgentail`` spares the peers. The exit status is 1 if
answers disagree or a contestant fails. Public data is read from ``KGENTAIL_DATA``.
"""

import json
import re
import sys
import tempfile
from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from dataclasses import asdict
from multiprocessing.pool import ThreadPool
from pathlib import Path

import constructs
import hard
import large
import ontologies
import report
import shapes
import small
from harness import Measurement, Setting, Trial, measure_trial

ROWS = large.ROWS | ontologies.ROWS | hard.ROWS | small.ROWS | shapes.ROWS | constructs.ROWS


def parse_arguments() -> Namespace:
    rows = "\n".join(f"  {name:<14}{row.title}" for name, row in ROWS.items())
    parser = ArgumentParser(
        "python scripts/benchmark", description=__doc__, epilog=f"rows:\n{rows}"
    )
    parser.formatter_class = RawDescriptionHelpFormatter
    add = parser.add_argument
    add("rows", nargs="+", choices=[*ROWS, "all"], metavar="ROW", help="rows to run, or all")
    add("-o", "--output", type=Path, required=True, metavar="FILE", help="raw results")
    add("--report", action="store_true", help="run nothing, and print what the file holds")
    add("--only", default="", metavar="REGEX", help="run only these contestants")
    add("--cases", default="", metavar="REGEX", help="run only these cases")
    add("--scale", type=float, default=1.0, help="multiply sizes and numbers of cases")
    add("--timeout", type=float, metavar="SECONDS", help="for a run, in place of the row's")
    add("--jobs", type=int, default=1, help="runs at once; more than one disturbs the times")
    add("--solver", default="refinement", help="for the row qbf, on both sides")
    return parser.parse_args()


def run_row(name: str, arguments: Namespace) -> None:
    row = ROWS[name]

    def run(trial: Trial) -> Measurement:
        return measure_trial(name, trial, arguments.timeout or row.seconds, arguments.scale)

    with tempfile.TemporaryDirectory() as folder, ThreadPool(arguments.jobs) as pool:
        trials = [
            trial
            for trial in row.trials(Setting(Path(folder), arguments.scale, arguments.solver))
            if re.search(arguments.only, trial.contestant)
            and re.search(arguments.cases, trial.case)
        ]
        for made in pool.imap_unordered(run, trials):
            with arguments.output.open("a") as stream:
                print(json.dumps({"version": 1, **asdict(made)}), file=stream)
            note = made.answer or made.failure
            print(f"{made.case}, {made.contestant}: {made.seconds:.2f} s, {note}", file=sys.stderr)


def latest(path: Path, name: str, scale: float) -> list[Measurement]:
    found = {}
    for fields in map(json.loads, path.read_text().splitlines() if path.exists() else ()):
        if (fields.pop("version"), fields["row"], fields["scale"]) == (1, name, scale):
            found[fields["case"], fields["contestant"]] = Measurement(**fields)
    return list(found.values())


def main() -> int:
    arguments = parse_arguments()
    faults = []
    for name in ROWS if "all" in arguments.rows else arguments.rows:
        if not arguments.report:
            run_row(name, arguments)
        if measurements := latest(arguments.output, name, arguments.scale):
            print(report.section(ROWS[name], measurements), flush=True)
            faults += report.faults(measurements)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
