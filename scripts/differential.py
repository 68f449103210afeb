"""Compare hi-horn with an independent judge on seeded random knowledge bases.

    python scripts/differential.py hermit --count 2000    needs a JDK, and  pip install owlready2
    python scripts/differential.py naive --count 2000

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

sys.path.append(str(Path(__file__).parents[1] / "tests"))

from oracles.hi_horn.bases import Generator
from oracles.hi_horn.hermit import Hermit
from oracles.hi_horn.naive import Naive
from oracles.hi_horn.syntax import turtle


def main() -> int:
    """Run the comparison."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("judge", choices=["hermit", "naive"])
    parser.add_argument("--count", type=int, default=2000, help="how many knowledge bases")
    parser.add_argument("--seed", type=int, default=0, help="the seed of the first")
    arguments = parser.parse_args()
    tally = Counter({"disagreements": 0})
    judge = Hermit() if arguments.judge == "hermit" else Naive()
    with closing(judge), tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "base.ttl"
        for seed in range(arguments.seed, arguments.seed + arguments.count):
            base = Generator(seed, judge.punning)
            path.write_text(turtle(base.axioms), encoding="utf-8")
            ours = Reasoner(path, "hi-horn")
            tally["consistent" if ours.consistent() else "inconsistent"] += 1
            if found := list(judge.compare(base, ours, tally)):
                tally["disagreements"] += 1
                print(f"seed {seed}", *found, turtle(base.axioms), sep="\n", flush=True)
    for name, amount in sorted(tally.items()):
        print(f"{name}: {amount}")
    return int(tally["disagreements"] > 0)


if __name__ == "__main__":
    sys.exit(main())
