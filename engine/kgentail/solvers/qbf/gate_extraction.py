"""Gate extraction: an order of a branch's variables in which earlier ones tend to decide the next.

Each clause belongs to its last variable. Formulas that come from circuits hide gates among their
clauses, and in this order a gate's clauses belong to its output, so that a strategy can treat
it as a function. The order is a heuristic: any order is sound.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cache

from kgentail import runtime
from kgentail_encoders.formula import Clause
from kgentail_kernel import thresholds


@dataclass
class Bucket:
    """The clauses that belong to a variable, without it."""

    variable: int
    if_true: list[Clause] = field(default_factory=list)
    """Those that remain to be satisfied if the variable is true."""
    if_false: list[Clause] = field(default_factory=list)
    forced: bool = False
    """Whether the two sides can never both be satisfied."""
    free: bool = False
    """Whether one of the two sides is always satisfied."""


def ordered_buckets(clauses: list[Clause], outer: int) -> list[Bucket]:
    """A bucket for each variable past ``outer``, in order."""
    occurrences: defaultdict[int, list[int]] = defaultdict(list)
    unplaced = [{each for each in clause if abs(each) > outer} for clause in clauses]
    for index, literals in enumerate(unplaced):
        for literal in literals:
            occurrences[literal].append(index)
    waiting = {abs(each): Bucket(abs(each)) for each in occurrences}
    outputs = _conjunctions(clauses)
    guesses = sorted(
        waiting, key=lambda v: (v not in outputs, len(occurrences[v] + occurrences[-v]))
    )
    ready: list[int] = []

    def hand_over(index: int) -> None:
        (literal,) = unplaced[index]
        bucket = waiting[abs(literal)]
        side = bucket.if_false if literal > 0 else bucket.if_true
        side.append([each for each in clauses[index] if each != literal])
        bucket.forced = bucket.forced or _exclude_each_other(bucket.if_true, bucket.if_false)
        if bucket.forced or len(side) == len(occurrences[literal]):
            ready.append(bucket.variable)

    for index, literals in enumerate(unplaced):
        if len(literals) == 1:
            hand_over(index)
    order = []
    while waiting:
        runtime.check_deadline()
        if bucket := waiting.pop((ready or guesses).pop(), None):
            bucket.free = _resolve_to_nothing(bucket.if_true, bucket.if_false)
            order.append(bucket)
            for literal in (bucket.variable, -bucket.variable):
                for index in occurrences[literal]:
                    unplaced[index].remove(literal)
                    if len(unplaced[index]) == 1:
                        hand_over(index)
    return order


def _conjunctions(clauses: list[Clause]) -> set[int]:
    """The variables with a literal that is equivalent to a conjunction of others."""
    pairs = {pair for c in clauses if len(c) == 2 for pair in ((c[0], c[1]), (c[1], c[0]))}
    return {
        abs(output)
        for clause in clauses
        if len(clause) > 2
        for output in clause
        if all((-output, -each) in pairs for each in clause if each != output)
    }


def _exclude_each_other(left: list[Clause], right: list[Clause]) -> bool:
    """Whether the clauses are plainly unsatisfiable: by their units, or by a small truth table."""
    widest = thresholds.GATE_TABLE_VARIABLES
    if not left or not right or min(len(left), len(right)) > 2 * widest:
        return False
    clauses = left + right
    false = {-clause[0] for clause in clauses if len(clause) == 1}
    if any(map(false.issuperset, clauses)):
        return True
    variables = {abs(each) for clause in clauses for each in clause}
    if len(variables) > widest:
        return False
    columns = dict(zip(variables, _truth_table_columns(widest), strict=False))
    satisfying = (1 << (1 << widest)) - 1
    for clause in clauses:
        rows = 0
        for each in clause:
            rows |= columns[each] if each > 0 else ~columns[-each]
        satisfying &= rows
    return not satisfying


@cache
def _truth_table_columns(variables: int) -> list[int]:
    """Each column has a bit for each row: 0b0101 and 0b0011 for two variables."""
    all_rows = (1 << (1 << variables)) - 1
    return [all_rows // ((1 << (1 << column)) + 1) for column in range(variables)]


def _resolve_to_nothing(left: list[Clause], right: list[Clause]) -> bool:
    """Whether every resolvent of the two sides is a tautology."""
    opposed = ({-each for each in clause} for clause in left)
    return not any(literals.isdisjoint(clause) for literals in opposed for clause in right)
