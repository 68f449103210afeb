"""CASES.jsonl PREFIXES COPIES: each labelled case, with its graph copied and some names shared.

The first copy keeps all names. So what was entailed stays so, and a no may turn into a yes.
"""

import json
import re
import sys
import tempfile
import time
import warnings
from pathlib import Path
from random import Random
from statistics import median

from kgentail import entails

SECONDS = 10
NAME = r"(?<!\w)_?:\w+"


def copied(case: dict, copies: int, seed: int) -> str:
    random = Random(f"{case['id']} {seed}")
    shared = {name for name in re.findall(NAME, case["graph"]) if random.random() < 1 / 4}

    def copy(number: int) -> str:
        def renamed(name: re.Match) -> str:
            return name[0] if name[0] in shared or not number else f"{name[0]}_{number}"

        return re.sub(NAME, renamed, case["graph"])

    return "\n".join(map(copy, range(copies)))


def main() -> None:
    warnings.simplefilter("ignore")
    prefixes, times, wrong, undecided = Path(sys.argv[2]).read_text(), {}, 0, 0
    with tempfile.NamedTemporaryFile(suffix=".ttl") as file:
        for case in map(json.loads, Path(sys.argv[1]).read_text().splitlines()):
            Path(file.name).write_text(prefixes + copied(case, int(sys.argv[3]), 0))
            started = time.perf_counter()
            result = entails(
                file.name, prefixes + case["query"], case["semantics"], timeout=SECONDS
            )
            times[case["id"]] = time.perf_counter() - started
            wrong += case["entailed"] and result.verdict.value == "not entailed"
            undecided += result.verdict.value == "unknown"
    slowest = max(times, key=times.__getitem__)
    print(f"# median {1000 * median(times.values()):.0f} ms")
    print(f"# at most {times[slowest]:.2f} s, for {slowest}")
    print(f"# {undecided} undecided")
    print(wrong, "wrong")


if __name__ == "__main__":
    main()
