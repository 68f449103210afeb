"""Compare the OWL logics with an independent judge on seeded random knowledge bases.

    python scripts/differential.py hermit --count 2000    needs a JDK, and  pip install owlready2
    python scripts/differential.py naive --count 2000
    python scripts/differential.py owl-dl --count 5000    needs HermiT as above, and cvc5
    python scripts/differential.py sorts --count 500      needs HermiT as above

Prints each disagreement with its seed and its knowledge base, then the counts. The exit status is 1
if there was a disagreement.
"""

import argparse
import sys
import tempfile
from collections import Counter
from contextlib import closing
from pathlib import Path

from kgentail import Reasoner
from kgentail_kernel.techniques import Technique

sys.path.append(str(Path(__file__).parents[1] / "tests"))

from oracles.hi_horn.bases import Generator
from oracles.hi_horn.hermit import Hermit
from oracles.hi_horn.naive import Naive
from oracles.hi_horn.syntax import turtle
from oracles.owl_dl import comparison, sorted_comparison


def _hi_horn(seed: int, judge: Hermit | Naive, folder: Path, tally: Counter[str]) -> list[str]:
    base, path = Generator(seed, judge.punning), folder / "base.ttl"
    path.write_text(turtle(base.axioms), encoding="utf-8")
    ours = Reasoner(path, "hi-horn")
    tally["consistent" if ours.consistent() else "inconsistent"] += 1
    found = list(judge.compare(base, ours, tally))
    return found and [*found, turtle(base.axioms)]


def _owl_dl(seed: int, judge: Hermit, folder: Path, tally: Counter[str]) -> list[str]:
    found = list(comparison.compare(seed, judge, path := folder / "ontology.ofn", tally))
    return found and [*found, path.read_text(encoding="utf-8")]


def _sorts(seed: int, judge: Hermit, folder: Path, tally: Counter[str]) -> list[str]:
    names = [each.value for each in Technique]
    found: list[str] = sorted_comparison.compare(seed, judge, folder, tally, names)
    return found and [*found, (folder / "plain.ofn").read_text(encoding="utf-8")]


def main() -> int:
    """Run the comparison."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("judge", choices=["hermit", "naive", "owl-dl", "sorts"])
    parser.add_argument("--count", type=int, default=2000, help="how many knowledge bases")
    parser.add_argument("--seed", type=int, default=0, help="the seed of the first")
    arguments = parser.parse_args()
    tally = Counter({"disagreements": 0})
    seeds = range(arguments.seed, arguments.seed + arguments.count)
    judge = (
        Naive() if arguments.judge == "naive" else Hermit(10 if arguments.judge == "hermit" else 1)
    )
    compare = {"owl-dl": _owl_dl, "sorts": _sorts}.get(arguments.judge, _hi_horn)
    with closing(judge), tempfile.TemporaryDirectory() as folder:
        for seed in seeds:
            if found := compare(seed, judge, Path(folder), tally):
                tally["disagreements"] += 1
                print(f"seed {seed}", *found, sep="\n", flush=True)
    for name, amount in sorted(tally.items()):
        print(f"{name}: {amount}")
    return int(tally["disagreements"] > 0)


if __name__ == "__main__":
    sys.exit(main())
