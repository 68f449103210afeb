"""A graph under a semantics, ready for questions."""

import copy
import os
import time
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from kgentail import solvers, sparql
from kgentail.api.guard import check_options, guarded
from kgentail.api.result import Provenance, Result
from kgentail.api.unread import warn_of_unread_axioms
from kgentail.errors import InputWarning, UndecidedError
from kgentail.io.loader import Sources, load_graph
from kgentail.io.output import PathLike, writing
from kgentail.logics.base import Feature, Options, logic_named, semantics_with
from kgentail.runtime import Run, keeping_partial_results, phase, stopped
from kgentail.settings import Settings
from kgentail.store.graph import Graph
from kgentail.store.vocabulary import PREFIXES
from kgentail.verdict import Verdict

if TYPE_CHECKING:
    import rdflib
    import rdflib.query

    from kgentail.api.classification import Classification
    from kgentail.sparql import QuerySource
    from kgentail.store.editions import Loans


class Reasoner:
    """Loads graphs once, and answers any number of questions about their merge.

    ``graph`` is a path, an rdflib graph, an iterable of rdflib triples, or a list of these. None
    of them is changed. Work that does not depend on the query is done once, on first need.
    """

    def __init__(
        self,
        graph: Sources,
        semantics: str = "rkg",
        *,
        solver: str = "auto",
        input_format: str | None = None,
        datatypes: str | Iterable[str] = (),
        unique_names: bool = False,
        ignore_unsupported: bool = False,
        limits: Mapping[str, int] | None = None,
        catalog: PathLike | None = None,
        named: Mapping[str, Sources] | None = None,
        lenient: bool = False,
        disable: str | Iterable[str] = (),
        polynomial: bool = False,
    ) -> None:
        self._semantics = semantics
        self._loans: Loans = ()
        self._settings = Settings.checked(limits, disable, polynomial)
        with guarded(None, self._settings):
            logic = logic_named(semantics)
            if solver != "auto":
                solvers.check_solver(solver)
            with phase("read"):
                loaded = load_graph(
                    graph, input_format, catalog=catalog, named=named, lenient=lenient
                )
            iris = _datatype_iris(datatypes or (), loaded)
            self._logic = logic(loaded, Options(solver, iris, unique_names, ignore_unsupported))
        for option, given, feature in (
            ("the choice of datatypes", iris, Feature.DATATYPES),
            ("the assumption of unique names", unique_names, Feature.UNIQUE_NAMES),
        ):
            if given and feature not in logic.features:
                readers = semantics_with(feature)
                text = f"{option} applies to {readers}, and is ignored by {semantics}"
                warnings.warn(text, InputWarning, stacklevel=2)
        warn_of_unread_axioms(self._logic)

    def __repr__(self) -> str:
        return f"<Reasoner semantics={self._semantics} triples={len(self._logic.graph.triples)}>"

    @property
    def semantics(self) -> str:
        """The name of the semantics."""
        return self._semantics

    def entails(self, query: "QuerySource", *, timeout: float | None = None) -> Result:
        """Whether the query holds in every model of the graph.

        ``query`` is SPARQL ASK text, a path, or an rdflib graph whose blank nodes are variables.
        """
        scratch = self._logic.new_scratch()
        try:
            with guarded(timeout, self._settings) as run, scratch.entered():
                parsed = sparql.read_sparql(query, self._logic.graph)
                with keeping_partial_results():
                    asked, decision = sparql.decide(self._logic, parsed)
                    if decision.verdict is Verdict.UNKNOWN and (reason := stopped()):
                        raise UndecidedError(reason)
        except UndecidedError as stop:
            return _undecided(self._semantics, stop, run)
        return Result(
            decision.verdict,
            self._semantics,
            decision.method,
            time.monotonic() - run.started,
            decision.reason and str(decision.reason),
            _stats(run),
            Provenance(
                self._logic, parsed, asked, decision, self._settings, self._inputs(query), scratch
            ),
            run.route,
        )

    def query(self, query: "QuerySource", *, timeout: float | None = None) -> "rdflib.query.Result":
        """The certain answers to a SELECT, ASK, CONSTRUCT or DESCRIBE query.

        The result's ``complete`` is False if rows may be missing, and ``reason`` then says why.
        At a time-out or the limit of memory, it is the ``partial`` of an ``UndecidedError``.
        """
        from kgentail.api.rows import query_result

        with self._running(timeout):
            return query_result(self._logic, query)

    def consistent(self, *, timeout: float | None = None) -> bool:
        """Whether the graph has a model. Raises ``UndecidedError`` where that is unknown."""
        with self._running(timeout):
            found = self._logic.consistency()
        if found.clash is None and found.incompleteness is not None:
            raise UndecidedError(f"consistency is unknown: {found.incompleteness}")
        return found.clash is None

    def inspect(self, *, timeout: float | None = None) -> dict[str, Any]:
        """The graph's size and what the semantics finds in it, as ``kgentail inspect --json``."""
        triples = self._logic.graph.triples
        with self._running(timeout):
            return {
                "semantics": self._semantics,
                "triples": len(triples),
                "terms": len(triples.nodes),
                "predicates": len(triples.predicates),
                **self._logic.inspect(),
            }

    def closure(
        self, *, tautologies: bool = False, new: bool = False, timeout: float | None = None
    ) -> "rdflib.Graph":
        """The entailed triples that are legal RDF; with ``new``, only those not in the input."""
        from kgentail.api import graphs, operations, rows

        with self._running(timeout), keeping_partial_results():
            found = operations.closure(self._logic, tautologies=tautologies, new=new)
            made, failure = rows.partial_graph(found.rows, self._logic.graph)
            if (failure or found.incompleteness) and (stop := stopped()):
                raise UndecidedError(str(stop), partial=made)
            graphs.warn_of_missing(found.incompleteness)
            return made

    def lean(self, *, timeout: float | None = None) -> "rdflib.Graph":
        """An equivalent subgraph from which no triple can be taken."""
        from kgentail.api import operations, rows

        with self._running(timeout):
            found = operations.lean(self._logic)
            _warn(found.incompleteness)
            return rows.rdflib_graph(found.rows, self._logic.graph)

    def classify(self, *, timeout: float | None = None) -> "Classification":
        """The direct class hierarchy, and the classes that can have no instance.

        At a time-out or the limit of memory, it is the ``partial`` of an ``UndecidedError``.
        """
        from kgentail.api.classification import Classification

        with self._running(timeout), keeping_partial_results():
            found = Classification(self._logic, self._settings)
            if not found.complete and (stop := stopped()):
                raise UndecidedError(str(stop), partial=found)
            return found

    def rewrite(self, query: "QuerySource", *, timeout: float | None = None) -> str:
        """SPARQL that gives the query's certain answers on the bare data, under ``dl-lite``."""
        from kgentail.api import operations

        with self._running(timeout):
            text, incompleteness = operations.rewrite(self._logic, query)
        _warn(incompleteness and f"the rewriting may miss answers: {incompleteness}")
        return text

    def encode(self, query: "QuerySource", path: PathLike, *, timeout: float | None = None) -> None:
        """Write the question as a formula: DIMACS for ``.cnf``, or QDIMACS for ``.qdimacs``."""
        from kgentail.api.formulas import export, is_quantified

        with self._running(timeout):
            write = export(self._logic, query, is_quantified(path))
            with writing(path, self._inputs(query)) as stream:
                write(stream)

    def updated(self, *, add: Iterable[Any] = (), remove: Iterable[Any] = ()) -> "Reasoner":
        """A reasoner for the graph without some rdflib triples, and then with others.

        This one stays as it was. The two share their terms, and any work that the change leaves
        valid. A blank node is the graph's own if it has the same label.
        """
        from kgentail.api.updates import updated

        successor = copy.copy(self)
        with guarded(None, self._settings), phase("update"):
            successor._logic, successor._loans = updated(self._logic, self._loans, add, remove)
        warn_of_unread_axioms(successor._logic)
        return successor

    def as_graph(self) -> "rdflib.Graph":
        """A read-only rdflib graph that answers with entailed triples."""
        from kgentail.api.graphs import graph_view

        with self._running(None):
            return graph_view(self._logic, self._settings)

    def _inputs(self, query: "QuerySource") -> list[str]:
        """The files that no output may replace."""
        if isinstance(query, str | os.PathLike) and os.path.isfile(query):
            return [*self._logic.graph.files, os.path.abspath(query)]
        return list(self._logic.graph.files)

    @contextmanager
    def _running(self, timeout: float | None) -> Iterator[None]:
        with guarded(timeout, self._settings), self._logic.new_scratch().entered():
            yield


SETTINGS = "limits", "disable", "polynomial"
OPTIONS = frozenset(Reasoner.__init__.__kwdefaults__ or ())


def entails(
    graph: Sources,
    query: "QuerySource",
    semantics: str = "rkg",
    *,
    timeout: float | None = None,
    **options: Any,
) -> Result:
    """Load a graph and decide one query. ``options`` are those of ``Reasoner``."""
    check_options(options, OPTIONS)
    try:
        with guarded(timeout, None) as run:
            result = Reasoner(graph, semantics, **options).entails(query)
    except UndecidedError as stop:
        return _undecided(semantics, stop, run)
    return replace(result, seconds=time.monotonic() - run.started)


def _warn(message: str | None) -> None:
    if message is not None:
        warnings.warn(message, InputWarning, stacklevel=3)


def _undecided(semantics: str, stop: UndecidedError, run: Run) -> Result:
    seconds = time.monotonic() - run.started
    return Result(
        Verdict.UNKNOWN, semantics, "none", seconds, str(stop), _stats(run), None, run.route
    )


def _stats(run: Run) -> dict[str, dict[str, float]]:
    taken = {f"technique {each.value}": times for each, times in run.techniques.items()}
    return {"phases": dict(run.phases), "counts": {**run.counts, **taken}}


def _datatype_iris(datatypes: str | Iterable[str], graph: Graph) -> tuple[str, ...]:
    """Full IRIs for datatypes given as IRIs or prefixed names."""
    names = datatypes.split(",") if isinstance(datatypes, str) else datatypes
    namespaces = PREFIXES | graph.prefixes
    iris = []
    for name in filter(None, (str(name).strip().strip("<>") for name in names)):
        prefix, colon, local = name.partition(":")
        iris.append(namespaces[prefix] + local if colon and prefix in namespaces else name)
    return tuple(iris)
