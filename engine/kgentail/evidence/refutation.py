"""Proofs that clauses are unsatisfiable, from CaDiCaL's trace, as the checker reads them."""

import tempfile
from collections.abc import Iterable, Sequence
from itertools import count, takewhile

from kgentail.runtime import check_deadline
from kgentail.solvers.sat.cadical import traces_hints
from kgentail.solvers.sat.solver import Sat


def refute(
    clauses: Sequence[Sequence[int]], lemmas: Iterable[int] = (), cubes: Iterable[list[int]] = ()
) -> list[str]:
    """The lines of a proof that the clauses are unsatisfiable.

    ``lemmas`` are literals that may follow from the clauses before the first with a greater
    variable. The solver tries them first, undisturbed by the rest. Then it refutes all the clauses
    under each of the ``cubes``, which are literals to assume.
    """
    if not all(clauses):
        return []
    with tempfile.TemporaryFile() as trace:
        with Sat(trace=trace) as sat:
            added, untraced = 0, []
            for lemma in sorted(lemmas, key=abs):
                while added < len(clauses) and max(map(abs, clauses[added])) <= abs(lemma):
                    sat.add(clauses[added])
                    added += 1
                    untraced.append(added)
                if not sat.solve([-lemma]):
                    untraced.append(0)
            sat.add_all(clauses[added:])
            untraced += range(added + 1, len(clauses) + 1)
            untraced += (0 for cube in cubes if not sat.solve(cube))
            if sat.solve():
                raise AssertionError("the clauses to refute are satisfiable")
        trace.seek(0)
        if traces_hints():
            return _trimmed(trace, untraced)
        # The checker finds the conflict itself, so the empty clause and what follows can go.
        return list(takewhile("0".__ne__, trace.read().decode().splitlines()))


def _trimmed(trace: Iterable[bytes], untraced: Sequence[int]) -> list[str]:
    """The lines of an LRAT proof that its empty clause rests on, numbered without gaps.

    The solver numbers clauses as they come, whether given or derived. ``untraced`` has our numbers
    of those without a line, in order, and 0 for the one that it notes for a failed assumption.
    """
    added: dict[bytes, tuple[bytes, bytes]] = {}
    empty = None
    for line in trace:
        name, _, rest = line.partition(b" ")
        if not rest.startswith(b"d"):
            clause, _, hints = (b" " + rest).partition(b" 0 ")
            added[name] = clause, hints
            if not clause:
                empty = empty or name
    assert empty is not None
    needed, kept = {empty}, []
    for name in reversed(added):
        if name in needed:
            check_deadline()
            needed.update(added[name][1].split())
            kept.append(name)
    names = (name for name in map(b"%d".__mod__, count(1)) if name not in added)
    numbers = {name: b"%d" % number for number, name in zip(untraced, names, strict=False)}
    lines = []
    for number, name in enumerate(reversed(kept), max(untraced) + 1):
        check_deadline()
        numbers[name] = b"%d" % number
        clause, hints = added[name]
        words = [*clause.split(), b"0", *map(numbers.__getitem__, hints.split()[:-1])]
        lines.append(b" ".join(words).decode())
    return lines
