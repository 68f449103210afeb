"""A join that is multiplied out only as far as its tables share variables."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from math import prod

import numpy as np

from kgentail_kernel import arrays, joins
from kgentail_kernel.arrays import Ids
from kgentail_kernel.joins import Table


class Factors:
    """The product of tables with no variable in common."""

    def __init__(self, tables: Iterable[Table] = ()) -> None:
        self._tables = list(tables)

    def __bool__(self) -> bool:
        """Whether there is a row."""
        return all(len(table.rows) for table in self._tables)

    def add(self, table: Table) -> None:
        """Join with a table."""
        others = []
        for own in self._tables:
            if set(own.variables).isdisjoint(table.variables):
                others.append(own)
            else:
                table = joins.join(table, own)
        self._tables = others if not table.variables and len(table.rows) else [*others, table]

    def restrict(self, domains: Mapping[int, Ids] | Iterable[tuple[int, Ids]]) -> None:
        """Keep each variable within a set."""
        for variable, among in domains.items() if isinstance(domains, Mapping) else domains:
            self.add(Table((variable,), among[:, np.newaxis]))

    def on(self, variables: Collection[int]) -> "Factors":
        """The projection to some variables, which can then be narrowed on its own."""
        if not self:
            return Factors([no_rows(())])
        return Factors(
            joins.project(table, variables)
            for table in self._tables
            if any(variable in variables for variable in table.variables)
        )

    def domains(self, variables: Collection[int]) -> dict[int, Ids]:
        """The values of those among some variables that a table has."""
        return {
            variable: arrays.distinct(table.rows[:, column])
            for table in self._tables
            for column, variable in enumerate(table.variables)
            if variable in variables
        }

    def count(self, variables: Collection[int]) -> int:
        """How many rows ``table`` would give."""
        return prod(len(table.rows) for table in self.on(variables)._tables)

    def table(self, variables: Sequence[int]) -> Table:
        """The distinct values of some variables, each of which a table has."""
        if not self:
            return no_rows(variables)
        found = Table((), np.empty((1, 0), np.int64))
        for table in self.on(variables)._tables:
            found = joins.join(found, table) if found.variables else table
        return Table(tuple(variables), joins.columns(found, variables))


def no_rows(variables: Sequence[int]) -> Table:
    """The empty table."""
    return Table(tuple(variables), np.empty((0, len(variables)), np.int64))


def united(tables: Iterable[Table], variables: Sequence[int]) -> Table:
    """The rows of any of some tables, which all have just these variables."""
    rows = [joins.columns(table, variables) for table in tables if len(table.rows)]
    if not variables:
        return Table((), np.empty((min(len(rows), 1), 0), np.int64))
    return Table(tuple(variables), arrays.union_rows(rows, len(variables)))
