"""Certain answers as rdflib's results."""

from collections.abc import Iterator
from typing import Any

import rdflib
import rdflib.query
from rdflib.term import Node, Variable

from kgentail.errors import UndecidedError
from kgentail.io.rdflib_terms import to_rdflib
from kgentail.logics.base import Logic
from kgentail.runtime import check_deadline
from kgentail.sparql import QuerySource, read_sparql
from kgentail.sparql.algebra import UNBOUND, ParsedQuery
from kgentail.sparql.evaluation.answering import Solutions, answer
from kgentail.store.graph import Graph
from kgentail.store.terms import scratch
from kgentail_kernel import thresholds
from kgentail_kernel.arrays import Ids


class _Nodes(dict[int, Node | None]):
    """The rdflib term for each number, made on first use."""

    def __init__(self, graph: Graph) -> None:
        super().__init__({UNBOUND: None})
        self._terms = graph.terms

    def __missing__(self, term: int) -> Node:
        node = self[term] = to_rdflib(self._terms.text(term))
        return node


def rdflib_rows(rows: Ids, graph: Graph, keep: object = None) -> Iterator[tuple[Any, ...]]:
    """Rows of term numbers as tuples of rdflib terms, with None for an unbound cell.

    ``keep`` is the scratch of the rows' question, which must live until the last row is read.
    """
    node = _Nodes(graph).__getitem__
    for start in range(0, len(rows), thresholds.RDFLIB_ROWS_PER_BATCH):
        check_deadline()
        for row in rows[start : start + thresholds.RDFLIB_ROWS_PER_BATCH].tolist():
            yield tuple(map(node, row))


def bind_prefixes(target: rdflib.Graph, prefixes: dict[str, str]) -> rdflib.Graph:
    """Give an rdflib graph the user's prefixes, over its own."""
    for prefix, namespace in prefixes.items():
        target.bind(prefix, namespace, replace=True)
    return target


def rdflib_graph(triples: Ids, graph: Graph) -> rdflib.Graph:
    """A new rdflib graph of these triples."""
    made = bind_prefixes(rdflib.Graph(), graph.prefixes)
    return made.addN((s, p, o, made) for s, p, o in rdflib_rows(triples, graph))


class CertainAnswers(rdflib.query.Result):
    """A result that is not ``complete`` if rows may be missing; ``reason`` then says why."""

    def __init__(self, parsed: ParsedQuery, found: Solutions, graph: Graph) -> None:
        super().__init__(parsed.form)
        self.complete = found.incompleteness is None
        self.reason = found.incompleteness
        self._rows, self._source = found.rows, graph
        self._scratch = scratch.current.get()
        """Keeps the numbers in the rows from being lent to another question."""
        if parsed.form == "ASK":
            self.askAnswer = len(found.rows) > 0 if self.complete else None
        elif parsed.form != "SELECT":
            self.graph = bind_prefixes(rdflib_graph(found.rows, graph), parsed.prefixes)
        else:
            self.vars = variables = [Variable(name) for name in found.names]
            self.bindings = (
                {name: node for name, node in zip(variables, row, strict=True) if node is not None}
                for row in rdflib_rows(found.rows, graph, self._scratch)
            )

    def __len__(self) -> int:
        return 1 if self.type == "ASK" else len(self._rows)

    def __bool__(self) -> bool:
        if not self.complete and not len(self._rows):
            raise UndecidedError(f"it is unknown whether there is an answer: {self.reason}")
        return len(self._rows) > 0

    def __iter__(self) -> Iterator[Any]:
        # rdflib's own iteration is slower, and skips a row in which nothing is bound.
        if self.vars is None:
            yield from super().__iter__()
            return
        labels = {str(variable): place for place, variable in enumerate(self.vars)}
        for nodes in rdflib_rows(self._rows, self._source):
            row = tuple.__new__(rdflib.query.ResultRow, nodes)
            row.labels = labels
            yield row


def query_result(logic: Logic, source: QuerySource) -> CertainAnswers:
    """The certain answers to a query."""
    parsed = read_sparql(source, logic.graph)
    return CertainAnswers(parsed, answer(logic, parsed), logic.graph)
