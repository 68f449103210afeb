"""Solutions as matrices of term numbers, and SPARQL's joins on them, in bulk."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from kgentail.runtime import check_deadline
from kgentail.sparql.algebra import UNBOUND
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids, Mask
from kgentail_kernel.interrupts import announce


def number_rows(rows: Ids) -> tuple[Ids, Ids]:
    """Number the different rows: the first position of each, and each position's number."""
    announce(rows.size)
    return arrays.group_numbers(arrays.row_keys(rows - UNBOUND))


@dataclass(frozen=True)
class Bag:
    """A sequence of solutions, with a column for each variable. A cell may be ``UNBOUND``."""

    columns: tuple[int, ...]
    rows: Ids

    def __len__(self) -> int:
        return len(self.rows)

    def column(self, variable: int) -> Ids:
        """The values of a variable, which is unbound throughout if the table lacks it."""
        if variable in self.columns:
            return self.rows[:, self.columns.index(variable)]
        return np.full(len(self), UNBOUND)

    def project(self, columns: Sequence[int]) -> "Bag":
        """The same solutions over other variables."""
        if tuple(columns) == self.columns:
            return self
        places = {variable: place for place, variable in enumerate(self.columns)}
        announce(len(self) * len(columns))
        rows = np.full((len(self), len(columns)), UNBOUND)
        for place, variable in enumerate(columns):
            if variable in places:
                rows[:, place] = self.rows[:, places[variable]]
        return Bag(tuple(columns), rows)

    def with_column(self, variable: int, values: Ids) -> "Bag":
        """The table with a column added or replaced."""
        rest = self.project([other for other in self.columns if other != variable])
        announce(rest.rows.size + len(values))
        return Bag((*rest.columns, variable), np.column_stack([rest.rows, values]))

    def take(self, which: Ids | Mask | slice) -> "Bag":
        """Some of the rows."""
        return Bag(self.columns, self.rows[which])

    def distinct(self) -> "Bag":
        """The first of each set of equal rows, in their order."""
        first, _ = number_rows(self.rows)
        return self if len(first) == len(self) else self.take(np.sort(first))


UNIT = Bag((), np.empty((1, 0), np.int64))
"""The one solution that binds nothing."""


def concatenate(tables: Sequence[Bag]) -> Bag:
    """The rows of one table after another."""
    if len(tables) == 1:
        return tables[0]
    columns = tuple(dict.fromkeys(variable for table in tables for variable in table.columns))
    announce(len(columns) * sum(map(len, tables)))
    return Bag(columns, np.concatenate([table.project(columns).rows for table in tables]))


def join(left: Bag, right: Bag) -> Bag:
    """The merge of every two solutions that agree wherever both are bound."""
    if left is UNIT:
        return right
    here, there = [], []
    for left_rows, left_keys, right_rows, right_keys, _ in _comparisons(left, right):
        i, j = arrays.equal_positions(left_keys, right_keys)
        here.append(left_rows[i])
        there.append(right_rows[j])
    columns = tuple(dict.fromkeys(left.columns + right.columns))
    announce(3 * len(columns) * sum(map(len, here)))
    rows = left.project(columns).rows[arrays.concatenate(here)]
    return Bag(columns, np.maximum(rows, right.project(columns).rows[arrays.concatenate(there)]))


def compatible(left: Bag, right: Bag, sharing: Collection[int] | None = None) -> Mask:
    """Which rows on the left agree with some row on the right.

    With ``sharing``, as MINUS needs, two rows count only if both bind one of those variables.
    """
    found = np.zeros(len(left), np.bool_)
    for left_rows, left_keys, _, right_keys, compared in _comparisons(left, right):
        if sharing is None or any(variable in sharing for variable in compared):
            found[left_rows] |= arrays.member(left_keys, arrays.distinct(right_keys))
    return found


def _comparisons(left: Bag, right: Bag) -> Iterator[tuple[Ids, Ids, Ids, Ids, list[int]]]:
    """Split both sides by which shared variables they bind, so that equality of keys decides.

    Yields positions and keys on the left, the same on the right, and the variables compared.
    """
    shared = [variable for variable in left.columns if variable in right.columns]
    left_cells, right_cells = left.project(shared).rows, right.project(shared).rows
    right_shapes = _shapes(right_cells)
    for left_rows, left_bound in _shapes(left_cells):
        for right_rows, right_bound in right_shapes:
            check_deadline()
            both = np.flatnonzero(left_bound & right_bound)
            cells = [left_cells[left_rows][:, both], right_cells[right_rows][:, both]]
            left_keys, right_keys = np.split(arrays.row_keys(np.vstack(cells)), [len(left_rows)])
            yield left_rows, left_keys, right_rows, right_keys, [shared[i] for i in both]


def _shapes(cells: Ids) -> list[tuple[Ids, Mask]]:
    bound = cells != UNBOUND
    if bound.all():
        return [(np.arange(len(cells)), bound[0])] if len(cells) else []
    first, numbers = number_rows(bound.astype(np.int64))
    return [(np.flatnonzero(numbers == shape), bound[row]) for shape, row in enumerate(first)]
