"""A join that is multiplied out only as far as its tables share variables."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from math import prod

import numpy as np

from kgentail.decision import Answers
from kgentail.logics.owl.theory import Theory, as_rows
from kgentail.query import Query
from kgentail.reasons import Reason
from kgentail_kernel import arrays, joins
from kgentail_kernel.arrays import Ids
from kgentail_kernel.joins import Table


class Factors:
    """Certain bindings, as the product of tables with no variable in common.

    ``incompleteness`` says why some may be missing. It passes on to whatever is made of them.
    """

    def __init__(self, tables: Iterable[Table] = (), incompleteness: Reason | None = None) -> None:
        self._tables, self.incompleteness = list(tables), incompleteness

    @classmethod
    def of(cls, variables: Sequence[int], answers: Answers) -> "Factors":
        """The bindings of some rows."""
        return cls([Table(tuple(variables), answers.rows)], answers.incompleteness)

    @classmethod
    def entailed(cls, theory: Theory, query: Query, variables: Sequence[int]) -> "Factors":
        """The bindings of some variables with which a theory entails a union of atoms."""
        if not query.branches:
            return cls([no_rows(variables)])
        found = theory.answers(query, variables) if variables else as_rows(theory.decide(query))
        return cls.of(variables, found)

    def left_open(self, reason: Reason | None) -> "Factors":
        """Note a reason, if one is given and none is known yet. Returns the same object."""
        self.incompleteness = self.incompleteness or reason
        return self

    def give_up(self, reason: Reason) -> None:
        """Keep no binding, since none is known to be certain."""
        self.add(Factors([no_rows(())], reason))

    def __bool__(self) -> bool:
        """Whether there is a row."""
        return all(len(table.rows) for table in self._tables)

    def add(self, more: "Table | Factors") -> None:
        """Join with a table, or with other bindings."""
        if isinstance(more, Table):
            self._join(more)
            return
        self.left_open(more.incompleteness)
        for table in more._tables:
            self._join(table)

    def _join(self, table: Table) -> None:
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
            return Factors([no_rows(())], self.incompleteness)
        having = (t for t in self._tables if any(each in variables for each in t.variables))
        return Factors((joins.project(table, variables) for table in having), self.incompleteness)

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


def united(parts: Iterable[Factors], variables: Sequence[int]) -> Factors:
    """The bindings of some variables that any of the parts has."""
    rows, reason = [], None
    for part in parts:
        reason = reason or part.incompleteness
        if part:
            rows.append(part.table(variables).rows)
    if not variables:
        return Factors([Table((), np.empty((min(len(rows), 1), 0), np.int64))], reason)
    return Factors([Table(tuple(variables), arrays.union_rows(rows, len(variables)))], reason)
