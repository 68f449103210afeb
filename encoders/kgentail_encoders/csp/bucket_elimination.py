"""Bucket elimination over conditions (Dechter, Artificial Intelligence 113, 1999).

Joining two rows conjoins their conditions, and projecting a variable away disjoins those of the
rows that become equal. A part of the query that is eliminated whole leaves a single condition,
true in just the worlds where the part has a match, and no search for a match remains.

Leaves are always folded into the variable that they hang from, which never adds a row. Anything
wider is eliminated only if its whole component can be: half-way, the tables are larger than the
ones they came from, and the search is still there.
"""

import math
from collections.abc import Callable, Iterator
from functools import reduce
from itertools import chain

import numpy as np

from kgentail_encoders.csp.constraints import Constraints, Factor
from kgentail_encoders.csp.tuples import relation
from kgentail_encoders.problem import ALWAYS
from kgentail_kernel import arrays, joins, thresholds
from kgentail_kernel.graphs import elimination_order
from kgentail_kernel.joins import Table
from kgentail_kernel.techniques import Technique, take


class _TooLargeError(Exception):
    """The joins have used up their rows."""


def fold_leaves(constraints: Constraints) -> None:
    """Eliminate each variable with at most one neighbour, unless both are two-valued."""
    pending = list(constraints.touching)
    if all(constraints.sizes[each] == 2 for each in pending) or not take(Technique.LEAF_FOLDING):
        return
    while pending:
        variable = pending.pop()
        if variable not in constraints.touching:
            continue
        around = {variable}
        for scope, _ in constraints.touching[variable]:
            around.update(each for each in scope if each < 0)
            if len(around) > 2:
                break
        else:
            if any(constraints.sizes[each] > 2 for each in around):
                _Buckets(constraints, math.inf).eliminate([variable])
                pending += around


def close_components(constraints: Constraints, eagerly: bool) -> None:
    """Turn each component of small width into one condition.

    A Boolean formula over few choices is easy as it is, and is only closed ``eagerly``.
    """
    choices = {each for scope, _ in constraints.factors for each in scope if each > 0}
    has_conditions = any(each.conditions is not None for _, each in constraints.factors)
    if any(constraints.sizes[each] > 2 for each in constraints.touching):
        orders = _narrow_components(constraints, thresholds.BUCKET_WIDTH)
    elif eagerly or len(choices) > thresholds.BUCKET_BOOLEAN_CHOICES or has_conditions:
        # What is left is a Boolean formula. It stays as it is unless all of it can go.
        orders = _narrow_components(constraints, thresholds.BUCKET_BOOLEAN_WIDTH)
        if sum(map(len, orders)) < len(constraints.touching):
            return
    else:
        return
    if not orders or not take(Technique.BUCKET_ELIMINATION):
        return
    for order in orders:
        relations = (each for variable in order for _, each in constraints.touching[variable])
        budget = thresholds.BUCKET_SPARE_ROWS + thresholds.BUCKET_ROWS_PER_ROW * sum(
            len(each.rows) for each in relations
        )
        try:
            _Buckets(constraints, budget).eliminate(order)
        except _TooLargeError:
            continue


def _narrow_components(constraints: Constraints, widest: int) -> list[list[int]]:
    """The minimum-degree order of each component in which it is no wider than ``widest``."""
    graph = {
        variable: {each for scope, _ in factors for each in scope if each < 0} - {variable}
        for variable, factors in constraints.touching.items()
    }
    steps = []
    for variable, around in elimination_order(graph, lambda each: -constraints.sizes[each]):
        if len(around) > widest:
            break
        constraints.meter.tick()
        steps.append((variable, around))
    roots: dict[int, int] = {}
    orders: dict[int, list[int]] = {}
    for variable, around in reversed(steps):
        if all(other in roots for other in around):
            roots[variable] = roots[min(around)] if around else variable
            orders.setdefault(roots[variable], []).append(variable)
    return [order[::-1] for order in orders.values()]


class _Buckets:
    """One elimination, which changes the constraints only if it stays within its budget."""

    def __init__(self, constraints: Constraints, budget: float) -> None:
        self._constraints = constraints
        self._gates = constraints.gates
        self._budget = budget

    def eliminate(self, order: list[int]) -> None:
        constraints = self._constraints
        rank = {variable: index for index, variable in enumerate(order)}
        buckets: list[list[Table]] = [[] for _ in range(len(order) + 1)]

        def file(table: Table) -> None:
            ranks = (rank[each] for each in table.variables if each in rank)
            buckets[min(ranks, default=-1)].append(table)

        for factor in dict.fromkeys(f for each in order for f in constraints.touching[each]):
            file(self._table(factor))

        def within(variables: tuple[int, ...]) -> Iterator[Table]:
            later = (buckets[rank[each]] for each in variables if each in rank)
            return (table for table in chain(*later) if {*table.variables} <= {*variables})

        for variable, bucket in zip(order, buckets, strict=False):
            tables = sorted(bucket, key=lambda table: (len(table.variables), len(table.rows)))
            bucket.clear()
            if tables:
                joined = reduce(lambda left, right: self._join(left, right, within), tables)
                file(self._without(variable, joined))
        for variable in order:
            constraints.remove(variable)
        for table in buckets[-1]:
            sizes = tuple(constraints.sizes[each] for each in table.variables)
            constraints.add(table.variables, relation(sizes, table.rows, table.conditions))

    def _table(self, factor: Factor) -> Table:
        """The factor with a condition for each row, and its choice columns turned into those."""
        self._constraints.meter.tick()
        scope, held = factor
        conditions = np.full(len(held.rows), ALWAYS) if held.conditions is None else held.conditions
        table = Table(scope, held.rows, conditions)
        for choice in (each for each in scope if each > 0):
            table = self._without(choice, self._as_condition(choice, table))
        return table

    def _as_condition(self, choice: int, table: Table) -> Table:
        """Make a row depend on its value for the choice, unless the other value does as well."""
        assert table.conditions is not None
        column = table.variables.index(choice)
        others = np.column_stack([table.rows, table.conditions + self._gates.variables])
        others[:, column] = 0
        keys = arrays.row_keys(others)
        starts, stops = arrays.ranges(np.sort(keys), keys)
        literals = np.where(table.rows[:, column], choice, -choice)
        literals[stops - starts == 2] = ALWAYS
        return Table(table.variables, table.rows, self._gates.conjoin(table.conditions, literals))

    def _join(
        self, left: Table, right: Table, within: Callable[[tuple[int, ...]], Iterator[Table]]
    ) -> Table:
        """The join, less the rows that a table ``within`` its variables will reject later."""
        assert left.conditions is not None and right.conditions is not None
        own_keys, other_keys = joins.shared_keys(left, right)
        order = arrays.sort_order(other_keys)
        starts, stops = arrays.ranges(other_keys[order], own_keys)
        size = int((stops - starts).sum())
        self._budget -= size
        if self._budget < 0:
            raise _TooLargeError
        self._constraints.meter.tick(size)
        own, positions = arrays.expand(starts, stops)
        other = order[positions]
        added = tuple(each for each in right.variables if each not in left.variables)
        rows = np.concatenate([left.rows[own], joins.columns(right, added)[other]], axis=1)
        joined = Table(left.variables + added, rows)
        first, second = left.conditions[own], right.conditions[other]
        keep = (first != -second) | (first == ALWAYS)
        if added and size > thresholds.BUCKET_FILTER_ROWS:
            for table in within(joined.variables):
                keep &= arrays.member_rows(joins.columns(joined, table.variables), table.rows)
        return Table(joined.variables, rows[keep], self._gates.conjoin(first[keep], second[keep]))

    def _without(self, variable: int, table: Table) -> Table:
        assert table.conditions is not None
        rest = tuple(each for each in table.variables if each != variable)
        return Table(rest, *self._gates.merge(joins.columns(table, rest), table.conditions))
