"""Whole-number solutions of a few linear inequalities, exactly, by simplex and branch and bound."""

from collections.abc import Sequence
from fractions import Fraction
from math import floor

from kgentail.errors import UndecidedError
from kgentail.runtime import check_deadline, exceeds, limit

Inequality = tuple[Sequence[int], int]
"""Coefficients, and the most that their sum with the unknowns may be."""


def whole_solution(inequalities: Sequence[Inequality], unknowns: int) -> list[int] | None:
    """A solution in which no unknown is negative, or None if there is none.

    >>> whole_solution([([-1, -1], -3), ([1, 0], 1), ([0, 1], 2)], 2)
    [1, 2]
    >>> whole_solution([([2], 1), ([-2], -1)], 1) is None
    True
    """
    pending: list[dict[tuple[int, int], int]] = [{}]
    for _ in range(limit("counting-cases")):
        if not pending:
            return None
        cuts = pending.pop()
        bounds = [
            ([sign * (column == place) for column in range(unknowns)], most)
            for (place, sign), most in cuts.items()
        ]
        if (values := _vertex([*inequalities, *bounds], unknowns)) is not None:
            broken = next((at for at, value in enumerate(values) if value.denominator > 1), None)
            if broken is None:
                return list(map(int, values))
            below = floor(values[broken])
            pending += cuts | {(broken, 1): below}, cuts | {(broken, -1): -below - 1}
    raise UndecidedError(exceeds("counting-cases", "the cases for one object's cardinalities"))


def _vertex(inequalities: Sequence[Inequality], unknowns: int) -> list[Fraction] | None:
    """A rational solution, by the dual simplex method with Bland's rule."""
    # Each row gives a basic variable as a sum of the free ones, and a constant in the last place.
    # All entries share one denominator, by which each update divides exactly (Bareiss, 1968).
    rows = {
        unknowns + number: [*(-each for each in factors), most]
        for number, (factors, most) in enumerate(inequalities)
    }
    free, denominator = list(range(unknowns)), 1
    while negative := [variable for variable, row in rows.items() if row[-1] < 0]:
        check_deadline()
        row = rows.pop(leaving := min(negative))
        if not (helpful := [column for column in range(unknowns) if row[column] > 0]):
            return None
        column = min(helpful, key=free.__getitem__)
        pivot = row[column]
        for other in rows.values():
            factor, pairs = other[column], zip(other, row, strict=True)
            other[:] = [(old * pivot - factor * own) // denominator for old, own in pairs]
            other[column] = factor
        solved = [-each for each in row]
        solved[column], denominator = denominator, pivot
        rows[free[column]], free[column] = solved, leaving
    return [
        Fraction(rows[each][-1] if each in rows else 0, denominator) for each in range(unknowns)
    ]
