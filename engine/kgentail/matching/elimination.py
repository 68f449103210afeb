"""Joins by bucket elimination (Dechter, Artificial Intelligence 113, 1999).

To eliminate a variable, join the tables that hold it and project it away. The cost is
exponential only in the width of the order, so narrow queries take polynomial time. Every join is
sized before it is made; if one would fill memory, the values of a variable are split into two
blocks, and each block is solved by itself.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from kgentail.query import Match
from kgentail.runtime import check_deadline
from kgentail_encoders.problem import Network
from kgentail_kernel import arrays, joins, thresholds
from kgentail_kernel.arrays import Ids
from kgentail_kernel.graphs import elimination_order, primal_graph
from kgentail_kernel.joins import Table
from kgentail_kernel.techniques import Technique, take


class OverBudget(Exception):
    """The joins would handle more rows than they were allowed."""


class _TooLarge(Exception):
    def __init__(self, variable: int, pivot: int) -> None:
        self.variable, self.pivot = variable, pivot


class Elimination:
    """Solves a connected network, handling at most ``budget`` rows on the way."""

    def __init__(self, network: Network, kept: Sequence[int], budget: float) -> None:
        self._network = network
        self._kept = kept
        self._budget = budget

    def find(self) -> Match | None:
        """One solution."""
        for _, buckets in self._blocks():
            return _substitute_back(buckets)
        return None

    def select(self) -> Ids:
        """The distinct values of the kept variables in all solutions."""
        found = [joins.columns(table, self._kept) for table, _ in self._blocks()]
        return arrays.union_rows(found, len(self._kept))

    def _blocks(self) -> Iterator[tuple[Table, list[tuple[int, list[Table]]]]]:
        """The non-empty results, and their buckets, of parts that cover all solutions."""
        pending = [self._network]
        while pending:
            network = pending.pop()
            buckets: list[tuple[int, list[Table]]] = []
            try:
                result = self._eliminate(network, buckets)
            except _TooLarge as split:
                pending += [_block(network, split, upper) for upper in (True, False)]
                continue
            if len(result.rows):
                yield result, buckets

    def _eliminate(self, network: Network, buckets: list[tuple[int, list[Table]]]) -> Table:
        neighbours = primal_graph(table.variables for table in network)
        uses: dict[int, dict[Table, None]] = {variable: {} for variable in neighbours}
        live: dict[Table, None] = {}

        def add(table: Table) -> None:
            live[table] = None
            for variable in table.variables:
                uses[variable][table] = None

        def star_size(variable: int) -> float:
            return _star_size(variable, list(uses[variable]))

        for table in network:
            add(table)
        for variable, around in elimination_order(neighbours, star_size, self._kept):
            bucket = list(uses[variable])
            # Tables among the neighbours join in too: they only filter, and they do it early.
            bucket += dict.fromkeys(
                table
                for other in around
                if len(uses[other]) < thresholds.JOIN_FILTER_TABLES
                for table in uses[other]
                if around.issuperset(table.variables)
            )
            for table in bucket:
                del live[table]
                for other in table.variables:
                    del uses[other][table]
            if not self._kept:
                buckets.append((variable, bucket))
            result = joins.project(self._join_all(bucket), around)
            if not len(result.rows):
                return result
            add(result)
        return self._join_all(list(live))

    def _join_all(self, tables: list[Table]) -> Table:
        """Join the tables, the cheapest step first."""
        rest = sorted(tables, key=lambda table: len(table.rows))
        result = rest.pop(_best_start(rest))
        while rest and len(result.rows):
            check_deadline()
            held = set(result.variables)
            if covered := [table for table in rest if held.issuperset(table.variables)]:
                for table in covered:
                    self._spend(len(result.rows) + len(table.rows))
                    result = joins.semijoin(result, table)
                rest = [table for table in rest if table not in covered]
                continue
            linked = [table for table in rest if not held.isdisjoint(table.variables)] or rest
            if len(result.rows) * len(linked[0].rows) <= thresholds.JOIN_ORDERING_ROWS:
                size, chosen = thresholds.JOIN_UNSIZED_ROWS, linked[0]
            else:
                compared = thresholds.JOIN_ORDERING_TABLES if take(Technique.JOIN_ORDERING) else 1
                sizes = [joins.join_size(result, table) for table in linked[:compared]]
                size, chosen = min(sizes), linked[sizes.index(min(sizes))]
            self._afford(size, result, chosen)
            result = joins.join(result, chosen)
            rest.remove(chosen)
        return result

    def _spend(self, rows: int) -> None:
        self._budget -= rows
        if self._budget < 0:
            raise OverBudget

    def _afford(self, size: int, left: Table, right: Table) -> None:
        self._spend(size)
        cells = size * len({*left.variables, *right.variables})
        if cells > thresholds.JOIN_CELLS and size > 2 * max(len(left.rows), len(right.rows)):
            values = [arrays.distinct(column) for column in left.rows.T]
            widest = max(range(len(values)), key=lambda column: len(values[column]))
            middle = values[widest][len(values[widest]) // 2]
            raise _TooLarge(left.variables[widest], int(middle))


def _star_size(variable: int, tables: list[Table]) -> float:
    """The size of the tables' join on this variable alone, or 0 if it is not worth computing."""
    if (
        len(tables) > thresholds.JOIN_ORDERING_TABLES
        or sum(len(table.rows) for table in tables) <= thresholds.JOIN_ORDERING_ROWS
        or not take(Technique.JOIN_ORDERING)
    ):
        return 0.0
    held = [np.sort(joins.columns(table, [variable])[:, 0]) for table in tables]
    values = held[0][arrays.run_starts(held[0])]
    product = np.ones(len(values))
    for column in held:
        starts, stops = arrays.ranges(column, values)
        product *= stops - starts
    return float(product.sum())


def _best_start(tables: list[Table]) -> int:
    """The position of a table in the smallest join of two."""
    if (
        not 2 < len(tables) <= thresholds.JOIN_ORDERING_TABLES
        or len(tables[-1].rows) <= thresholds.JOIN_ORDERING_ROWS
        or not take(Technique.JOIN_ORDERING)
    ):
        return 0
    sizes = [
        (joins.join_size(left, right), position)
        for position, left in enumerate(tables)
        for right in tables[position + 1 :]
        if len(set(left.variables) ^ set(right.variables)) > 1
        and not set(left.variables).isdisjoint(right.variables)
    ]
    return min(sizes, default=(0, 0))[1]


def _block(network: Network, split: _TooLarge, upper: bool) -> Network:
    return [
        Table(
            table.variables,
            table.rows[(joins.columns(table, [split.variable])[:, 0] >= split.pivot) == upper],
        )
        if split.variable in table.variables
        else table
        for table in network
    ]


def _substitute_back(buckets: list[tuple[int, list[Table]]]) -> Match:
    """Give each variable, the last eliminated first, a value that all of its tables allow."""
    match: Match = {}
    for variable, bucket in reversed(buckets):
        allowed = None
        for table in bucket:
            if variable in table.variables:
                rows = table.rows
                for column, other in enumerate(table.variables):
                    if other != variable:
                        rows = rows[rows[:, column] == match[other]]
                values = set(rows[:, table.variables.index(variable)].tolist())
                allowed = values if allowed is None else allowed & values
        assert allowed
        match[variable] = min(allowed)
    return match
