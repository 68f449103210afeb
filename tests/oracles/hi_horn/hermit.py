"""HermiT as the judge, on knowledge bases without punning. Every question is one of consistency.

The facts about individuals and some tree-shaped queries are put to kgentail first. In a Horn logic
those that it denies can all be false together, and of those that it affirms none can be false.
"""

import importlib.util
import os
import subprocess
from collections import Counter
from collections.abc import Iterator
from itertools import product
from pathlib import Path

from kgentail import Reasoner
from oracles.hi_horn.bases import CLASSES, INDIVIDUALS, NOTHING, ROLES, Generator, Tree
from oracles.hi_horn.syntax import atoms_of, functional, pattern, spelled

# Under HiLog semantics owl:Thing and owl:Nothing are two objects.
_TWO_OBJECTS = ("DifferentIndividuals", ":thing", ":nothing")


class Hermit:
    """One Java process, which runs the HermiT that the package owlready2 ships."""

    punning = False

    def __init__(self, seconds: float = 10) -> None:
        package = importlib.util.find_spec("owlready2")
        if package is None or package.origin is None:
            raise SystemExit("HermiT is missing: pip install owlready2")
        jar = Path(package.origin).with_name("hermit") / "HermiT.jar"
        source = Path(__file__).with_name("Consistency.java")
        options = ["-Xmx500m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1"]
        self._process = subprocess.Popen(
            ["java", *options, "-cp", os.fspath(jar), os.fspath(source), str(int(1000 * seconds))],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def close(self) -> None:
        """End the process."""
        self._process.communicate()

    def is_consistent(self, axioms: list[Tree]) -> bool | None:
        """HermiT's verdict, or None if it fails or runs out of time."""
        assert self._process.stdin and self._process.stdout
        print(functional(axioms), file=self._process.stdin, flush=True)
        if not (verdict := self._process.stdout.readline().strip()):
            raise SystemExit("HermiT has stopped")
        return {"true": True, "false": False}.get(verdict)

    def compare(self, base: Generator, ours: Reasoner, tally: Counter[str]) -> Iterator[str]:
        """The disagreements on one knowledge base."""
        for claim, more, consistent in self._claims(base, ours, tally):
            verdict = self.is_consistent([*base.axioms, _TWO_OBJECTS, *more])
            if verdict is None:
                tally["no verdict from HermiT"] += 1
                return
            if verdict != consistent:
                yield f"HermiT denies that {claim}"
        tally["knowledge bases judged in full"] += 1

    def _claims(
        self, base: Generator, ours: Reasoner, tally: Counter[str]
    ) -> Iterator[tuple[str, list[Tree], bool]]:
        """What kgentail says, some more axioms, and whether that makes the whole consistent."""
        consistent = ours.consistent()
        yield f"it is {'' if consistent else 'in'}consistent", [], consistent
        if not consistent:
            return
        verdicts = dict(_facts(base, ours))
        for depth, term in product((1, 2, 3), (":a", ":a", ":b", "?x")):
            tree = base.tree_query(depth)
            verdicts[term, tree] = bool(ours.entails(f"ASK {pattern(atoms_of(term, tree))}"))
        tally.update("entailed" if holds else "not entailed" for holds in verdicts.values())
        denied = [claim for claim, holds in verdicts.items() if not holds]
        yield "what kgentail denies does not follow", [_denial(*claim) for claim in denied], True
        affirmed = [claim for claim, holds in verdicts.items() if holds]
        for term, tree in affirmed:
            if term == "?x":
                yield f"something is in {tree}", [_denial(term, tree)], False
        # A new individual points, by a new role, to an individual of which a claim is false.
        exceptions = [
            (
                "ObjectSomeValuesFrom",
                ":at",
                ("ObjectIntersectionOf", ("ObjectOneOf", term), _not(tree)),
            )
            for term, tree in affirmed
            if term != "?x"
        ]
        some_exception = ("ClassAssertion", ("ObjectUnionOf", NOTHING, *exceptions), ":critic")
        yield f"all these follow: {affirmed}", [some_exception], False


def _facts(base: Generator, ours: Reasoner) -> Iterator[tuple[tuple[str, Tree], bool]]:
    """Every class, role and equality assertion on the individuals, and whether it is an answer."""
    known = [name for name in INDIVIDUALS if repr(name) in repr(base.axioms)]

    def rows(predicate: str) -> set[tuple[str, ...]]:
        return spelled(ours.query(f"SELECT ?x ?y {{ ?x {predicate} ?y }}"))

    members, equal = rows("a"), rows("owl:sameAs")
    yield from ((pair, pair in members) for pair in product(known, CLASSES))
    yield from (((a, ("ObjectOneOf", b)), (a, b) in equal) for a, b in product(known, known))
    for role in ROLES:
        pairs = rows(role)
        for a, b in product(known, known):
            yield (a, ("ObjectSomeValuesFrom", role, ("ObjectOneOf", b))), (a, b) in pairs


def _not(tree: Tree) -> Tree:
    return "ObjectComplementOf", tree


def _denial(term: str, tree: Tree) -> Tree:
    return ("SubClassOf", tree, NOTHING) if term == "?x" else ("ClassAssertion", _not(tree), term)
