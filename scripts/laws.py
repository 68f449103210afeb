"""Hold the semantics to the laws of answers, for longer than the tests do.

    python scripts/laws.py --seconds 60
    python scripts/laws.py --seconds 60 --semantics hi-horn pizza.owl time.ttl

Without files the graphs are small and random. A file is taken whole, and then with triples removed.
"""

import argparse
import itertools
import random
import sys
import tempfile
import time
import traceback
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))

import support
from kgentail.errors import InputWarning
from kgentail.io.loader import load_graph
from kgentail.logics import SEMANTICS
from oracles import laws

QUESTIONS_PER_GRAPH = 40


def checks(
    semantics: str, file: Path | None, arguments: argparse.Namespace, tally: Counter[str]
) -> Iterator[Callable[[], object]]:
    """An endless supply of checks."""
    whole = load_graph(file) if file else None
    with tempfile.TemporaryDirectory() as folder:
        for seed in itertools.count(arguments.seed):
            if whole is None:
                check = partial(
                    laws.check_random_graph,
                    semantics,
                    seed,
                    lambda text: load_graph(support.write(folder, "graph.ttl", text)),
                    timeout=arguments.timeout,
                )
                yield lambda check=check: tally.update(check())  # type: ignore[misc]
                continue
            rng = random.Random(seed)
            graph = laws.thinned(whole, rng, len(whole.triples) // 50) if seed % 2 else whole
            judge = laws.Judge(graph, semantics, arguments.timeout, ignore_unsupported=True)
            judge.tally = tally
            if judge.is_usable():
                yield from [partial(judge.check, rng)] * QUESTIONS_PER_GRAPH
            else:
                yield partial(tally.update, ["inconsistent"])


def main() -> int:
    """Print a tally for each semantics and file. The status is 1 if a law was broken."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--semantics", action="append", choices=SEMANTICS)
    parser.add_argument("--seconds", type=float, default=30, help="for each semantics and file")
    parser.add_argument("--timeout", type=float, default=5, help="for each question")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", InputWarning)
    failures = 0
    for semantics, file in itertools.product(
        arguments.semantics or SEMANTICS, arguments.files or [None]
    ):
        tally: Counter[str] = Counter()
        end = time.monotonic() + arguments.seconds
        for check in checks(semantics, file, arguments, tally):
            try:
                check()
            except Exception as failure:
                tally["failures"] += 1
                traceback.print_exception(failure, limit=0 if "law" in str(failure) else -3)
            if time.monotonic() > end:
                break
        print(semantics, file.name if file else "random", dict(tally), flush=True)
        failures += tally["failures"]
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
