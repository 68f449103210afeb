"""The entailed triples as an rdflib graph that asks the logic whenever it is read."""

import warnings
from collections.abc import Generator, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NoReturn

import numpy as np
import rdflib
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID
from rdflib.plugins.stores.memory import SimpleMemory

from kgentail.api.guard import guarded
from kgentail.api.rows import CertainAnswers, bind_prefixes, rdflib_rows
from kgentail.decision import Answers
from kgentail.errors import Error, InputWarning, UndecidedError
from kgentail.io.rdflib_terms import from_rdflib
from kgentail.io.writer import legal
from kgentail.logics.base import Feature, Logic
from kgentail.reasons import Reason
from kgentail.settings import Settings
from kgentail.sparql.algebra import ParsedQuery, Pattern, Select
from kgentail.sparql.evaluation.answering import answer, closure
from kgentail.sparql.evaluation.asking import require_consistency
from kgentail.sparql.evaluation.bags import Bag
from kgentail.sparql.evaluation.datasets import merged_graphs
from kgentail.sparql.syntax.source import parse_as_rdflib
from kgentail.store.facts import triples_of
from kgentail.store.terms.scratch import Scratch, lasting
from kgentail_kernel.arrays import Ids

_UNION = "__UNION__"
"""What rdflib calls the graph of a query about all the graphs of a store."""


def graph_view(logic: Logic, settings: Settings) -> rdflib.Graph:
    """A graph that asks the logic whenever it is read."""
    require_consistency(logic)
    return bind_prefixes(_EntailedTriples(logic, settings).view, logic.graph.prefixes)


def warn_of_missing(incompleteness: Reason | None) -> None:
    """Say why a graph of entailed triples may lack some, if it may."""
    if incompleteness is not None:
        warnings.warn(
            f"entailed triples may be missing: {incompleteness}", InputWarning, stacklevel=4
        )


class _EntailedTriples(SimpleMemory):
    """A read-only store. Of its base class it uses only the prefixes.

    It can back an rdflib ``Dataset`` as well. It lists only the default graph, and hands what is
    asked of a named graph to a store for that graph alone.
    """

    context_aware = graph_aware = True

    def __init__(self, logic: Logic, settings: Settings) -> None:
        super().__init__()
        self._logic = logic
        self._settings = settings
        self.lifetime = logic.lifetime
        self.view = rdflib.Graph(self, DATASET_DEFAULT_GRAPH_ID)
        self._named: dict[int, _EntailedTriples] = {}

    def _store_of(self, context: Any) -> "_EntailedTriples | None":
        """The store whose default graph a context is, or None if no input has that graph."""
        name = getattr(context, "identifier", context)
        if name is None or name in (self.view.identifier, _UNION):
            return self
        graph = self._logic.graph
        with self._question():
            number = graph.terms.find(from_rdflib(name))
            if number is None or number not in graph.named:
                return None
            if number not in self._named:
                require_consistency(logic := merged_graphs(self._logic, {number}))
                self._named[number] = _EntailedTriples(logic, self._settings)
        return self._named[number]

    def contexts(self, triple: Any = None) -> Generator[rdflib.Graph, None, None]:
        if triple is None or triple in self.view:
            yield self.view

    def add_graph(self, graph: rdflib.Graph) -> None:
        """rdflib calls this whenever it names a graph. One that no input has is empty."""

    def triples(self, triple_pattern: Any, context: Any = None) -> Iterator[Any]:
        if (store := self._store_of(context)) is None:
            return
        with store._question() as scratch:
            rows = store._matching(triple_pattern)
        owner = self.view if store is self else context
        for triple in rdflib_rows(rows, self._logic.graph, scratch):
            yield triple, iter((owner,))

    def __len__(self, context: Any = None) -> int:
        if (store := self._store_of(context)) is None:
            return 0
        with store._question():
            return len(store._matching((None, None, None)))

    @contextmanager
    def _question(self) -> Iterator[Scratch]:
        with (
            guarded(None, self._settings),
            self._logic.new_scratch().entered() as entered,
        ):
            yield entered

    def _matching(self, pattern: tuple[object, object, object]) -> Ids:
        terms = self._logic.graph.terms
        s, p, o = atom = tuple(
            ~place if node is None else terms.intern(from_rdflib(node))
            for place, node in enumerate(pattern)
        )
        if p < 0 and Feature.OWL in self._logic.features:
            return self._from_closure(s, o)
        free = tuple(term for term in atom if term < 0)
        select = Select(Pattern((((s, p, o),),)), columns=free, distinct=True)
        found = answer(self._logic, ParsedQuery("SELECT", select, ("?s", "?p", "?o"), ()))
        if found.incompleteness is not None and not free and not len(found.rows):
            raise UndecidedError(
                f"it is unknown whether the triple is entailed: {found.incompleteness}"
            )
        warn_of_missing(found.incompleteness if free else None)
        cells = dict(zip(free, found.rows.T, strict=True))
        return legal(triples_of(*(cells.get(t, t) for t in atom))[: len(found.rows)], terms)

    @lasting
    def _closure(self) -> Answers:
        return closure(self._logic, tautologies=True)

    def _from_closure(self, subject: int, value: int) -> Ids:
        """In OWL a variable predicate ranges over roles alone, and would miss ``rdf:type``."""
        warn_of_missing(self._closure.incompleteness)
        rows = self._closure.rows
        rows = rows if subject < 0 else rows[rows[:, 0] == subject]
        return rows if value < 0 else rows[rows[:, 2] == value]

    def query(
        self,
        query: Any,
        initNs: Mapping[str, Any],
        initBindings: Mapping[str, Any],
        queryGraph: Any,
        **options: Any,
    ) -> Any:
        """Certain answers, which rdflib could not find by joining entailed triples."""
        graph, store = self._logic.graph, self._store_of(queryGraph)
        with (self if store is None else store)._question():
            logic = merged_graphs(self._logic, set()) if store is None else store._logic
            try:
                parsed = parse_as_rdflib(query, graph, initNs, options.get("base"))
            except Error as refusal:
                refusal.add_note("With use_store_provided=False, rdflib evaluates the query.")
                raise
            given = {
                ~parsed.names.index(name): graph.terms.intern(from_rdflib(node))
                for variable, node in initBindings.items()
                if (name := f"?{variable.lstrip('?')}") in parsed.names
            }
            seed = Bag(tuple(given), np.array([[*given.values()]], np.int64))
            return CertainAnswers(parsed, answer(logic, parsed, seed), graph)

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise Error("this graph is read-only; Reasoner.closure() gives a copy that can be changed")

    add = addN = remove = remove_graph = update = _refuse
