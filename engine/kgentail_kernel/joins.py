"""Tables over variables, and relational algebra on those without conditions."""

from collections.abc import Container, Sequence
from dataclasses import dataclass

import numpy as np

from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids
from kgentail_kernel.interrupts import announce


@dataclass(frozen=True, eq=False)
class Table:
    """The rows that distinct variables, named by any integers, may take.

    ``rows`` is a matrix of non-negative values with a column for each variable, and may have no
    columns. Without ``conditions`` its rows are distinct. With them, row ``i`` is there only in
    worlds where the literal ``conditions[i]`` is true, and a row may repeat under several
    conditions. Tables that share one ``rows`` object are analysed once.
    """

    variables: tuple[int, ...]
    rows: Ids
    conditions: Ids | None = None


def columns(table: Table, variables: Sequence[int]) -> Ids:
    """The matrix of these variables' values, row for row."""
    announce(len(table.rows) * len(variables))
    return table.rows[:, [table.variables.index(variable) for variable in variables]]


def shared_keys(left: Table, right: Table) -> tuple[Ids, Ids]:
    """A key for each row of each table, equal where the shared variables are."""
    shared = [variable for variable in left.variables if variable in right.variables]
    keys = arrays.row_keys(np.concatenate([columns(left, shared), columns(right, shared)]))
    return keys[: len(left.rows)], keys[len(left.rows) :]


def project(table: Table, kept: Container[int]) -> Table:
    """The table without the variables that are not kept."""
    variables = tuple(variable for variable in table.variables if variable in kept)
    if variables == table.variables:
        return table
    return Table(variables, arrays.distinct_rows(columns(table, variables)))


def semijoin(left: Table, right: Table) -> Table:
    """The rows of ``left`` that agree with some row of ``right``."""
    own, other = shared_keys(left, right)
    keep = arrays.member(own, arrays.distinct(other))
    return left if keep.all() else Table(left.variables, left.rows[keep])


def join_size(left: Table, right: Table) -> int:
    """The number of rows in the join, found without making them."""
    own, other = shared_keys(left, right)
    starts, stops = arrays.ranges(np.sort(other), own)
    return int((stops - starts).sum())


def join(left: Table, right: Table) -> Table:
    """The natural join."""
    own, other = arrays.equal_positions(*shared_keys(left, right))
    added = tuple(variable for variable in right.variables if variable not in left.variables)
    announce(2 * len(own) * (len(left.variables) + len(added)))
    rows = np.concatenate([left.rows[own], columns(right, added)[other]], axis=1)
    return Table(left.variables + added, rows)
