"""Expressions, evaluated for all the rows of a table at once.

A value is a term's number, and an error is ``UNBOUND``. Logic and term identity are array
operations; any other function is called once for each different tuple of arguments.
"""

import operator
import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from datetime import UTC, datetime
from functools import partial
from typing import Any

import numpy as np

from kgentail.functions import operands
from kgentail.functions.library import FUNCTIONS, make_iri
from kgentail.functions.operands import Operand
from kgentail.nesting import Nested
from kgentail.runtime import check_deadline
from kgentail.sparql.algebra import UNBOUND, VOLATILE, Exists, Operator, ValueExpression
from kgentail.sparql.evaluation.bags import Bag, number_rows
from kgentail.store.terms.dictionary import BLANK, IRI, LITERAL, Terms
from kgentail.store.terms.spelling import literal
from kgentail.store.vocabulary import XSD
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids, Mask

_KIND_TESTS = {"ISIRI": IRI, "ISURI": IRI, "ISBLANK": BLANK, "ISLITERAL": LITERAL}
_BOOLEANS = literal("false", XSD + "boolean"), literal("true", XSD + "boolean")


class Expressions:
    """Evaluates the expressions of one query. ``exists`` says for which rows a part matches."""

    def __init__(
        self, terms: Terms, base: str, exists: Callable[[Operator, Bag], Nested[Mask]]
    ) -> None:
        self._terms = terms
        self._exists = exists
        self._false, self._true = map(terms.intern, _BOOLEANS)
        self._blanks = f"_:n{os.urandom(6).hex()}"
        now = literal(datetime.now(UTC).isoformat(), XSD + "dateTime")
        resolve = partial(make_iri, base)
        self._functions = FUNCTIONS.copy()
        self._functions.update(NOW=lambda: now, IRI=resolve, URI=resolve)

    def holds(self, condition: ValueExpression, table: Bag) -> Nested[Mask]:
        """The rows that a filter keeps."""
        kept: Mask = self._truth((yield from self.column(condition, table))) == self._true
        return kept

    def order(self, keys: Sequence[tuple[ValueExpression, bool]], table: Bag) -> Nested[Ids]:
        """The permutation that sorts the rows."""
        columns = []
        for key, descending in keys:
            ranks = self.ranks((yield from self.column(key, table)))
            columns.append(len(table) - ranks if descending else ranks)
        return arrays.sort_order(arrays.row_keys(np.column_stack(columns)))

    def ranks(self, values: Ids) -> Ids:
        """For each value its place in SPARQL's order, from 1 up; 0 if it is unbound."""
        terms = arrays.distinct(values[values != UNBOUND])
        families = defaultdict(list)
        keys = []
        for place, text in enumerate(self._terms.texts(terms)):
            family, key = operands.sort_key(text)
            families[family].append(place)
            keys.append(key)
        ranks = np.zeros(len(terms) + 1, np.int64)
        for family in sorted(families):
            check_deadline()
            order = sorted(families[family], key=keys.__getitem__)
            ordered = [None, *map(keys.__getitem__, order)]
            ranks[1:][order] = ranks.max() + np.cumsum(list(map(operator.ne, ordered, ordered[1:])))
        return ranks[terms.searchsorted(values, "right")]

    def column(self, expression: ValueExpression, table: Bag) -> Nested[Ids]:
        """The value of an expression in each row."""
        check_deadline()
        if isinstance(expression, int):
            return table.column(expression) if expression < 0 else np.full(len(table), expression)
        if isinstance(expression, Exists):
            return self._boolean((yield self._exists(expression.body, table)))
        arguments = []
        for argument in expression.arguments:
            arguments.append((yield self.column(argument, table)))
        return self._call(expression.name, arguments, len(table))

    def operands(self, values: Ids) -> list[Operand]:
        """Bound values, taken apart."""
        terms = arrays.distinct(values)
        different = list(map(operands.operand, self._terms.texts(terms)))
        return list(map(different.__getitem__, terms.searchsorted(values).tolist()))

    def results(self, function: Callable[..., str | bool], calls: Iterable[Iterable[Any]]) -> Ids:
        """The term that a function returns for each tuple, or ``UNBOUND`` for a type error."""
        places: dict[str | bool, int] = {}
        returned = []
        for arguments in calls:
            try:
                returned.append(places.setdefault(function(*arguments), len(places)))
            except (ValueError, ArithmeticError):
                returned.append(-1)
        texts = (_BOOLEANS[value] if isinstance(value, bool) else value for value in places)
        return np.append(self._terms.intern_all(texts), UNBOUND)[arrays.ids(returned)]

    def _call(self, name: str, arguments: list[Ids], length: int) -> Ids:
        match name, arguments:
            case "BOUND", [values]:
                return self._boolean(values != UNBOUND)
            case "SAMETERM", [left, right]:
                return self._boolean(left == right, left, right)
            case "=", [left, right]:
                return self._equal(left, right)
            case "!=", _:
                return self._call("!", [self._equal(*arguments)], length)
            case "!", [values]:
                truth = self._truth(values)
                return self._boolean(truth == self._false, truth)
            case "&&" | "||", _:
                return self._connect(name == "||", arguments, length)
            case "IN", [left, *options]:
                return self._connect(True, [self._equal(left, right) for right in options], length)
            case "IF", [condition, then, otherwise]:
                truth = self._truth(condition)
                cases = [truth == self._true, truth == self._false]
                return np.select(cases, [then, otherwise], UNBOUND)
            case "COALESCE", _:
                found = np.full(length, UNBOUND)
                for values in arguments:
                    found = np.where(found == UNBOUND, values, found)
                return found
            case "BNODE", [labels]:
                plain = self._apply(lambda term: term.space == operands.STRING, [labels])
                names = (f"{self._blanks}x{row}x{label}" for row, label in enumerate(labels))
                return np.where(plain == self._true, self._terms.intern_all(names), UNBOUND)
            case _, [values] if name in _KIND_TESTS:
                return self._boolean(self._kinds(values) == _KIND_TESTS[name], values)
            case _, [] if name in VOLATILE:
                return self.results(self._functions[name], [()] * length)
            case _, []:
                return self.results(self._functions[name], [()]).repeat(length)
        return self._apply(self._functions[name], arguments)

    def _apply(self, function: Callable[..., str | bool], arguments: list[Ids]) -> Ids:
        rows = np.column_stack(arguments)
        first, numbers = number_rows(rows)
        results = np.full(len(first), UNBOUND)
        bound = np.flatnonzero((rows[first] != UNBOUND).all(axis=1))
        for batch in np.split(
            bound,
            range(
                thresholds.FUNCTION_CALLS_PER_BATCH, len(bound), thresholds.FUNCTION_CALLS_PER_BATCH
            ),
        ):
            check_deadline()
            columns = map(self.operands, rows[first[batch]].T)
            results[batch] = self.results(function, zip(*columns, strict=True))
        return results[numbers]

    def _kinds(self, values: Ids) -> Ids:
        return np.where(values == UNBOUND, 0, self._terms.kinds(np.maximum(values, 0)))

    def _boolean(self, mask: Mask, *needed: Ids) -> Ids:
        """The mask as terms, and an error wherever a needed value is one."""
        result = np.where(mask, self._true, self._false)
        for values in needed:
            result[values == UNBOUND] = UNBOUND
        return result

    def _truth(self, values: Ids) -> Ids:
        settled = (values == self._true) | (values == self._false) | (values == UNBOUND)
        return values if settled.all() else self._apply(operands.truth, [values])

    def _equal(self, left: Ids, right: Ids) -> Ids:
        result = self._boolean(left == right, left, right)
        literals = np.flatnonzero(self._kinds(right) == LITERAL)
        result[literals] = self._apply(operands.equal, [left[literals], right[literals]])
        return result

    def _connect(self, decisive: bool, arguments: list[Ids], length: int) -> Ids:
        """``||`` or ``&&``, in which one decisive value outweighs any error."""
        winner = self._true if decisive else self._false
        truths = [self._truth(values) for values in arguments]
        result = self._boolean(np.full(length, not decisive), *truths)
        for truth in truths:
            result[truth == winner] = winner
        return result
