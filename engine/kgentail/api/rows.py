"""Certain answers as rdflib's results."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import rdflib
import rdflib.query
from rdflib.term import Node, Variable

from kgentail.errors import InputWarning, UndecidedError, missing_extra
from kgentail.io.rdflib_terms import to_rdflib
from kgentail.logics.base import Logic
from kgentail.reasons import Reason
from kgentail.runtime import check_deadline, keeping_partial_results, route, salvaging, stopped
from kgentail.sparql import QuerySource, read_sparql
from kgentail.sparql.algebra import UNBOUND, ParsedQuery
from kgentail.sparql.evaluation.answering import Solutions, answer
from kgentail.store.graph import Graph
from kgentail.store.terms import scratch
from kgentail_kernel import thresholds
from kgentail_kernel.arrays import Ids

if TYPE_CHECKING:
    import pandas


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
    with keeping_partial_results(False):
        return partial_graph(triples, graph)[0]


def partial_graph(triples: Ids, graph: Graph) -> tuple[rdflib.Graph, Reason | None]:
    """The same, or its first triples and the stop, if the caller keeps partial results."""
    made = bind_prefixes(rdflib.Graph(), graph.prefixes)
    with salvaging() as outcome:
        made.addN((s, p, o, made) for s, p, o in rdflib_rows(triples, graph))
    return made, outcome.failure


class _Bindings(dict[Variable, Any]):
    """One row of ``bindings``. As in rdflib's own, a variable's bare name will do as a key."""

    def __getitem__(self, name: str) -> Any:
        return super().__getitem__(Variable(name))

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and bool(name) and super().__contains__(Variable(name))

    def get(self, name: str, default: Any = None) -> Any:
        return self[name] if name in self else default  # noqa: SIM401

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))


class CertainAnswers(rdflib.query.Result):
    """A result that is not ``complete`` if rows may be missing; ``reason`` then says why.

    ``route`` lists the techniques that ran, in order.
    """

    def __init__(self, parsed: ParsedQuery, found: Solutions, graph: Graph) -> None:
        super().__init__(parsed.form)
        if parsed.gives_triples:
            made, stop = partial_graph(found.rows, graph)
            self.graph = bind_prefixes(made, parsed.prefixes)
            if stop is not None:
                found = replace(found, rows=found.rows[: len(made)], incompleteness=stop)
        self.route = route()
        self.complete = found.incompleteness is None
        self.reason = found.incompleteness and str(found.incompleteness)
        self._rows, self._source = found.rows, graph
        self._scratch = scratch.current.get()
        """Keeps the numbers in the rows from being lent to another question."""
        if parsed.form == "ASK":
            self.askAnswer = len(found.rows) > 0 if self.complete else None
        elif parsed.form == "SELECT":
            self.vars = variables = [Variable(name) for name in found.names]
            self.bindings = (
                _Bindings(pair for pair in zip(variables, row, strict=True) if pair[1] is not None)
                for row in rdflib_rows(found.rows, graph, self._scratch)
            )

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy or a pickle is rdflib's plain result, and leaves the reasoner behind."""
        if self.type == "ASK" and not self.complete:
            raise UndecidedError(f"it is unknown whether there is an answer: {self.reason}")
        kept = {
            name: getattr(self, name)
            for name in ("vars", "askAnswer", "graph", "complete", "reason", "route")
        }
        return _plain_result, (self.type, kept | {"bindings": self.bindings})

    def to_pandas(self) -> "pandas.DataFrame":
        """The rows as a data frame, with literals as Python's values and None where unbound."""
        try:
            import pandas
        except ImportError:
            raise missing_extra("to_pandas", "pandas") from None
        if self.type == "ASK":
            return pandas.DataFrame({"ask": [bool(self)]})
        if not self.complete:
            warnings.warn(f"rows may be missing: {self.reason}", InputWarning, stacklevel=2)
        names = ("subject", "predicate", "object") if self.vars is None else map(str, self.vars)
        nodes, columns = _Nodes(self._source), {}
        for name, column in zip(names, self._rows.T, strict=True):
            terms, places = np.unique(column, return_inverse=True)
            values = pandas.Series([_value(nodes[term]) for term in terms.tolist()], dtype=object)
            kinds = set(map(type, values))
            if kinds == {int} or int not in kinds:  # among others, pandas would round an integer
                values = values.infer_objects()
            columns[name] = values.take(places).reset_index(drop=True)
        return pandas.DataFrame(columns, index=range(len(self._rows)))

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


def _plain_result(form: str, members: dict[str, Any]) -> rdflib.query.Result:
    result = rdflib.query.Result(form)
    for name, value in members.items():
        setattr(result, name, value)
    return result


def _value(node: Node | None) -> object:
    """A well-typed literal's value, and the text of any other term."""
    if isinstance(node, rdflib.Literal) and not isinstance(value := node.toPython(), str):
        return value
    return None if node is None else node.n3() if isinstance(node, rdflib.BNode) else str(node)


def query_result(logic: Logic, source: QuerySource) -> CertainAnswers:
    """The certain answers to a query. If a stop cuts them short, the error has those proved."""
    parsed = read_sparql(source, logic.graph)
    with keeping_partial_results():
        result = CertainAnswers(parsed, answer(logic, parsed), logic.graph)
        if not result.complete and (stop := stopped()):
            raise UndecidedError(str(stop), partial=None if parsed.form == "ASK" else result)
    return result
