"""SPARQL's operators (SPARQL 1.1, section 18.5), bottom up, over a logic's certain answers.

Each part is told which variables are ``needed`` above it. A pattern selects just those, and the
rest stay existential. rdflib's evaluator is not used: its join drops duplicate rows and takes
quadratic time, and it asks for a pattern anew for each row, which is not the certain answer.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

import numpy as np

from kgentail.errors import UndecidedError
from kgentail.logics.base import Feature
from kgentail.nesting import Nested
from kgentail.reasons import Reason
from kgentail.runtime import check_deadline, stopped
from kgentail.sparql.algebra import (
    UNBOUND,
    Bind,
    Exists,
    Group,
    InGraph,
    InlineData,
    Operator,
    ParsedQuery,
    PathPattern,
    Pattern,
    Select,
    Side,
    Union,
    ValueExpression,
    Variables,
    read_by,
)
from kgentail.sparql.evaluation import asking, bags
from kgentail.sparql.evaluation.bags import UNIT, Bag
from kgentail.sparql.evaluation.datasets import QueriedGraphs
from kgentail.sparql.evaluation.paths.planning import Known, filtered, narrowed, next_path, planned
from kgentail.sparql.evaluation.paths.walking import path_solutions
from kgentail.sparql.evaluation.patterns import Patterns
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Mask
from kgentail_kernel.caching import cached_property
from kgentail_kernel.techniques import Technique, take

if TYPE_CHECKING:
    from kgentail.sparql.evaluation.expressions import Expressions

# Columns that hold row numbers. Variables are negative, so these are none of them.
_SEED_ROW, _LEFT_ROW = 0, 1


class Evaluation:
    """One run of one query.

    A ``seed`` holds the solutions for which an EXISTS is being tested, all at once, or the caller's
    initial bindings. Those are ``given``, and hold in every subquery too. ``counted`` says whether
    it matters how often a row comes. ``known`` spares a path the rows that no join will keep.
    """

    def __init__(self, graphs: QueriedGraphs, parsed: ParsedQuery, given: Bag) -> None:
        self._graphs = graphs
        self._logic = graphs.default
        """The logic of the active graph."""
        self._parsed = parsed
        self._given = given
        self.gaps: list[Reason] = []
        """Each reason so far why rows may be missing."""

    @cached_property
    def _expressions(self) -> "Expressions":
        from kgentail.sparql.evaluation.expressions import Expressions

        return Expressions(self._logic.graph.terms, self._parsed.base, self._exists)

    def select(self, select: Select, known: Known) -> Nested[Bag]:
        """The rows of a query or subquery."""
        before = len(self.gaps)
        stated = self._stated(select)
        first = None if stated is None else (yield from self._unsliced(select, known, stated))
        if first is None:
            table = yield from self._unsliced(select, known)
        elif _fills(first, select) and take(Technique.WRITTEN_ROWS):
            table = first
        else:  # All pages are cut from one order.
            rest = yield from self._unsliced(select, known)
            table = bags.concatenate([first, rest]).distinct()
        table = table.take(slice(select.offset, None)).take(slice(select.limit))
        if len(table) == select.limit:
            del self.gaps[before:]  # whatever rows are missing, none of them was asked for
        return table

    def _stated(self, select: Select) -> Bag | None:
        """The matches as written, where they may fill a LIMIT and spare an OWL logic its search."""
        logic, where = self._logic, select.where
        if Feature.OWL not in logic.features or self._parsed.groups or self._parsed.volatile:
            return None
        if select.order or (select.limit is None and not select.offset):
            return None
        group = where if isinstance(where, Group) else Group([where], ())
        pattern, *others = group.steps
        if others or not isinstance(pattern, Pattern):
            return None
        needed = self._needed(select, self._given) | read_by(group.filters)
        if not all(asking.admits_written(logic, branch, needed) for branch in pattern.branches):
            return None
        plain = asking.as_written(logic)
        return Patterns(plain, self._parsed.names, self.gaps).certain(pattern, needed)

    def _unsliced(self, select: Select, known: Known, matches: Bag | None = None) -> Nested[Bag]:
        """The rows before OFFSET and LIMIT. ``matches`` take the place of the only pattern's."""
        seed = self._given
        bag = self._logic.keeps_multiplicities or self._parsed.groups
        counted = bag and (select.counts or self._parsed.volatile)
        before = len(self.gaps)
        whole = not select.offset and select.limit is None
        passing = select.binds if whole and not select.groups else frozenset()
        known = {variable: known[variable] for variable in passing.intersection(known)}
        if select.values and not select.groups:
            known = narrowed(known, _written(select.values), select.where.binds)
        if matches is None:
            table = yield self._part(select.where, self._needed(select, seed), seed, counted, known)
        else:
            filters = select.where.filters if isinstance(select.where, Group) else ()
            table = yield from self._filter(bags.join(seed, matches), filters)
        table = bags.join(seed, table)
        if select.groups:
            self._insist(before, select.aggregates[0].name if select.aggregates else "GROUP BY")
            table = yield self._aggregate(select, table)
        table = yield from self._filter(table, select.having)
        if select.values:
            table = bags.join(table, _written(select.values))
        for bind in select.computed:
            values = yield self._expressions.column(bind.expression, table)
            table = table.with_column(bind.variable, values)
        if select.order:
            if select.offset or select.limit is not None:
                self._insist(before, "ORDER BY with LIMIT or OFFSET")
            table = table.take((yield self._expressions.order(select.order, table)))
        table = table.project(select.columns)
        return table.distinct() if select.distinct or not bag else table

    def _needed(self, select: Select, seed: Bag) -> Variables:
        arguments = [aggregate.argument for aggregate in select.aggregates]
        needed = read_by(
            [
                *select.columns,
                *seed.columns,
                *select.having,
                *(select.values.columns if select.values else ()),
                *(bind.expression for bind in select.keys + select.computed),
                *(key for key, _ in select.order),
                *(argument for argument in arguments if argument is not None),
            ]
        )
        if None not in arguments:
            return needed
        if Feature.OWL in self._logic.features:
            unread = set(self._named(select.where)) - needed
            Patterns(self._logic, self._parsed.names, self.gaps).warn_of_named_restrictions(
                self._parsed.atoms, unread
            )
        return needed.union(self._named(select.where))

    def _named(self, part: Operator) -> list[int]:
        return [variable for variable in part.binds if self._parsed.names[~variable][0] == "?"]

    def _aggregate(self, select: Select, table: Bag) -> Nested[Bag]:
        from kgentail.sparql.evaluation.aggregates import aggregate

        keys = []
        for key in select.keys:
            keys.append((yield self._expressions.column(key.expression, table)))
        if keys:
            first, groups = bags.number_rows(np.column_stack(keys))
            grouped = table.take(first)
        else:
            groups = np.zeros(len(table), np.int64)
            grouped = table.take(slice(1)) if len(table) else UNIT
        # A variable that HAVING or ORDER BY reads outside any aggregate is sampled.
        grouped = grouped.project(list(read_by([*select.having, *(k for k, _ in select.order)])))
        for key, values in zip(select.keys, keys, strict=True):
            grouped = grouped.with_column(key.variable, values[first])
        for each in select.aggregates:
            if each.argument is None and not each.distinct:
                values = np.arange(len(table))
            elif each.argument is None:
                _, values = bags.number_rows(table.project(self._named(select.where)).rows)
            else:
                values = yield self._expressions.column(each.argument, table)
            results = aggregate(each, values, groups, len(grouped), self._expressions)
            grouped = grouped.with_column(each.variable, results)
        return grouped

    def _part(
        self, part: Operator, needed: Variables, seed: Bag, counted: bool, known: Known
    ) -> Nested[Bag]:
        check_deadline()
        if seed.columns and part.mentions.isdisjoint(seed.columns):
            seed = UNIT
        if isinstance(part, Pattern):
            patterns = Patterns(self._logic, self._parsed.names, self.gaps)
            return (patterns.counted if counted else patterns.certain)(part, needed)
        if isinstance(part, InGraph):
            return (yield from self._in_graphs(part, needed, seed, counted, known))
        if isinstance(part, InlineData):
            return _written(part)
        if isinstance(part, Select):
            return (yield from self.select(part, known))
        if isinstance(part, Union):
            found = []
            for each in part.parts:
                found.append((yield self._part(each, needed, seed, counted, known)))
            return bags.concatenate(found) if counted else bags.concatenate(found).distinct()
        group = Group([part], ()) if isinstance(part, PathPattern) else part
        table = yield from self._steps(group, needed, seed, counted, known)
        return (yield from self._filter(table, group.filters))

    def _in_graphs(
        self, part: InGraph, needed: Variables, seed: Bag, counted: bool, known: Known
    ) -> Nested[Bag]:
        variable = (part.name,) if part.name < 0 else ()
        among = narrowed(known, seed, part.binds).get(part.name)
        found, outer = [UNIT.project(variable).take(slice(0))], self._logic
        for name in self._graphs.names(among) if variable else self._graphs.present(part.name):
            self._logic, incompleteness = self._graphs.named(name)
            self.gaps += filter(None, [incompleteness])
            table = yield self._part(part.body, needed.union(variable), seed, counted, known)
            found.append(bags.join(table, Bag(variable, np.full((1, len(variable)), name))))
        self._logic = outer
        return bags.concatenate(found)

    def _steps(
        self, group: Group, needed: Variables, seed: Bag, counted: bool, known: Known
    ) -> Nested[Bag]:
        needed = needed.union(read_by(group.filters))
        steps = planned(group.steps, needed, counted) if self._parsed.narrows else [*group.steps]
        known = filtered(known, group.filters, self._logic.graph.terms)
        uses = Counter(variable for step in steps for variable in step.mentions)
        needed = needed.union(variable for variable in uses if uses[variable] > 1)
        table, bound = seed, set[int]()
        for place, step in enumerate(steps):
            if isinstance(step, PathPattern):
                step = next_path(steps, place, {*known, *table.columns})
            if isinstance(step, Bind):
                values = yield self._expressions.column(step.expression, table)
                given = table.column(step.variable)  # bound only by a seed
                table = table.with_column(step.variable, np.maximum(values, given))
                table = table.take((given == values) | (np.minimum(values, given) == UNBOUND))
            elif isinstance(step, PathPattern):
                # The terms of a seed stand in for variables, and so count as written in the query.
                written = seed.project([v for v in seed.columns if v in step.binds]).rows
                ends, joining = narrowed(known, table, step.binds), table
                if not step.binds.isdisjoint(ends) and not take(Technique.PATH_SEEDING):
                    ends, joining = {}, UNIT
                found = yield path_solutions(
                    self._logic, self.gaps, step, needed, counted, ends, written.ravel(), joining
                )
                table = bags.join(table, found)
            elif not isinstance(step, Side):
                within = known if isinstance(step, Pattern) else narrowed(known, table, step.binds)
                table = bags.join(table, (yield self._part(step, needed, seed, counted, within)))
            elif step.operator == "OPTIONAL":
                with self._exactly("OPTIONAL"):
                    table = yield self._optional(table, step.body, needed, seed, counted)
            else:
                within = _known_to(step.body, table)
                with self._exactly("MINUS"):
                    right = yield self._part(
                        step.body, frozenset(table.columns), seed, False, within
                    )
                # EXISTS puts terms in place of variables, but an initial binding stays a variable.
                sharing = set(table.columns).difference(seed.columns)
                sharing |= bound.intersection(self._given.columns, step.body.binds)
                table = table.take(~bags.compatible(table, right, sharing))
            bound |= step.binds
        return table

    def _optional(
        self, left: Bag, body: Operator, needed: Variables, seed: Bag, counted: bool
    ) -> Nested[Bag]:
        known = _known_to(body, left)
        if isinstance(body, Group):
            right = yield from self._steps(body, needed, seed, counted, known)
        else:
            right = yield from self._part(body, needed, seed, counted, known)
        filters = body.filters if isinstance(body, Group) else ()
        numbered = left.with_column(_LEFT_ROW, np.arange(len(left)))
        joined = yield from self._filter(bags.join(numbered, right), filters)
        alone = np.ones(len(left), np.bool_)
        alone[joined.column(_LEFT_ROW)] = False
        both = bags.concatenate([joined, numbered.take(alone)])
        both = both.take(arrays.sort_order(both.column(_LEFT_ROW)))
        return both.project([variable for variable in both.columns if variable != _LEFT_ROW])

    def _filter(self, table: Bag, filters: Sequence[ValueExpression]) -> Nested[Bag]:
        for condition in filters:
            if isinstance(condition, Exists):  # here alone, a missing row only loses rows
                table = table.take((yield self._matches(condition.body, table)))
            else:
                table = table.take((yield self._expressions.holds(condition, table)))
        return table

    def _exists(self, body: Operator, table: Bag) -> Nested[Mask]:
        with self._exactly("NOT EXISTS, or EXISTS within an expression,"):
            return (yield from self._matches(body, table))

    def _matches(self, body: Operator, table: Bag) -> Nested[Mask]:
        outer = table.project([variable for variable in table.columns if variable in body.mentions])
        first, numbers = bags.number_rows(outer.rows)
        seed = outer.take(first).with_column(_SEED_ROW, np.arange(len(first)))
        inner = yield self._part(body, frozenset(outer.columns), seed, False, {})
        return bags.compatible(seed, inner)[numbers]

    @contextmanager
    def _exactly(self, operator: str) -> Iterator[None]:
        before = len(self.gaps)
        yield
        self._insist(before, operator)

    def _insist(self, before: int, operator: str) -> None:
        """Refuse an operator that would turn the rows missing since ``before`` into wrong rows."""
        for incompleteness in self.gaps[before:]:
            raise UndecidedError(
                stopped()
                or f"{operator} needs every answer, and some may be missing: {incompleteness}"
            )


def _fills(table: Bag, select: Select) -> bool:
    return select.limit is not None and len(table) >= select.offset + select.limit


def _known_to(body: Operator, left: Bag) -> Known:
    """What OPTIONAL or MINUS knows. A later join says nothing of the rows that they need."""
    return {} if isinstance(body, Pattern) else narrowed({}, left, body.binds)


def _written(values: InlineData) -> Bag:
    shape = len(values.rows), len(values.columns)
    return Bag(values.columns, np.array(values.rows, np.int64).reshape(shape))
