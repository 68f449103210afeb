"""Checks that clauses are unsatisfiable. It knows nothing of RDF, so any logic may use it.

A line of a proof adds a clause, and its *hints* name the earlier clauses from which that follows,
as in LRAT (Cruz-Filipe and others, CADE 2017). Suppose that the new clause is false. Then each
hint in turn must have just one literal left, which is therefore true, until one has none.
"""

from collections.abc import Iterable, Sequence

from kgentail.checker import drup


def refutes(clauses: Iterable[list[int]], proof: Sequence[str]) -> bool:
    """Whether the proof shows that no assignment satisfies the clauses."""
    if all(line == "0" or line.endswith(" 0") for line in proof):
        return drup.refutes(clauses, proof)
    known = dict(enumerate(map(frozenset, clauses), 1))
    for line in proof:
        if line.startswith("d"):
            return False
        numbers = list(map(int, line.split()))
        end = numbers.index(0)
        clause = frozenset(numbers[:end])
        if not _follows(clause, map(known.get, numbers[end + 1 :])):
            return False
        known[len(known) + 1] = clause
    return not all(known.values())


def _follows(clause: frozenset[int], hints: Iterable[frozenset[int] | None]) -> bool:
    false = set(clause)
    for hint in hints:
        if hint is None or len(left := hint - false) > 1:
            return False
        if not left:
            return True
        (true,) = left
        false.add(-true)
    return False
