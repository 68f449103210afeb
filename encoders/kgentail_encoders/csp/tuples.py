"""Tables without their variables and values, so that those of one shape are analysed once."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids, Mask
from kgentail_kernel.caching import cached_property


@dataclass(frozen=True, eq=False)
class Tuples:
    """Distinct rows, whose column ``i`` holds places in a domain of ``sizes[i]`` values."""

    sizes: tuple[int, ...]
    rows: Ids
    conditions: Ids | None = None

    @cached_property
    def cells(self) -> int:
        """The number of rows that there could be."""
        return math.prod(self.sizes)

    @cached_property
    def is_full(self) -> bool:
        """Whether it allows everything, in every world."""
        return self.conditions is None and len(self.rows) == self.cells

    @cached_property
    def truth_table(self) -> Mask:
        """An array with an axis for each column, true at the rows."""
        return _truth_table(self.sizes, self.rows)

    @cached_property
    def mirrored(self) -> "Tuples":
        """The relation with its columns in reverse order; itself if that changes nothing."""
        if self.conditions is None and self.cells <= thresholds.TRUTH_TABLE_CELLS:
            return from_truth_table(self.truth_table.T)
        sizes, rows = self.sizes[::-1], self.rows[:, ::-1]
        if (
            sizes == self.sizes
            and self.conditions is None
            and arrays.member_rows(rows, self.rows).all()
        ):
            return self
        return relation(sizes, rows, self.conditions)

    @cached_property
    def most_excluded(self) -> tuple[int, ...]:
        """For each column, the most values that any setting of the others rules out."""
        if self.conditions is not None:
            return self.sizes
        excluded = []
        for column, size in enumerate(self.sizes):
            others = np.delete(self.rows, column, axis=1)
            counts = np.unique(arrays.row_keys(others), return_counts=True)[1]
            excluded.append(size - int(counts.min()) if len(counts) * size == self.cells else size)
        return tuple(excluded)

    def completions(self, places: Sequence[int | None]) -> set[int]:
        """What the one column that is None may hold, beside the places in the others."""
        if self.cells <= thresholds.TRUTH_TABLE_CELLS:
            line = self.truth_table[tuple([slice(None) if at is None else at for at in places])]
            return set(line.nonzero()[0].tolist())
        rows = self.rows
        for column, place in enumerate(places):
            if place is not None:
                rows = rows[rows[:, column] == place]
        return set(rows[:, places.index(None)].tolist())


def relation(sizes: tuple[int, ...], rows: Ids, conditions: Ids | None = None) -> Tuples:
    """The relation with these rows. Small ones that are equal are one object."""
    conditions = conditions if conditions is not None and conditions.any() else None
    if conditions is None and math.prod(sizes) <= thresholds.TRUTH_TABLE_CELLS:
        return from_truth_table(_truth_table(sizes, rows))
    return Tuples(sizes, rows, conditions)


def _truth_table(sizes: tuple[int, ...], rows: Ids) -> Mask:
    table = np.zeros(sizes, np.bool_)
    table[tuple(rows.T)] = len(rows) > 0
    return table


def from_truth_table(table: Mask) -> Tuples:
    """The shared relation that holds where the table is true."""
    return _shared(table.shape, table.tobytes())


@lru_cache(maxsize=4096)
def _shared(sizes: tuple[int, ...], cells: bytes) -> Tuples:
    table = np.frombuffer(cells, np.bool_).reshape(sizes)
    made = Tuples(sizes, np.array(table.nonzero()).T if sizes else np.argwhere(table))
    vars(made)["truth_table"] = table
    return made
