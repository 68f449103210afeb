"""Questions to a logic that get an answer even if the run stops in the middle of them.

Where the caller keeps partial results, a stop leaves what the logic has proved by then, and what
is written in the graph, which every semantics entails. Anywhere else it ends the call.
"""

from collections.abc import Callable, Container, Sequence
from contextlib import AbstractContextManager, suppress

import numpy as np

from kgentail import runtime
from kgentail.decision import Answers, Consistency
from kgentail.errors import Error, UndecidedError
from kgentail.logics.base import Feature, Logic, logic_named
from kgentail.query import Branch, Query
from kgentail.reasons import GaveUp, Reason
from kgentail.settings import Settings
from kgentail.verdict import Verdict
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids


def consistency(logic: Logic) -> Consistency:
    """Whether the graph has a model."""
    with _question() as outcome:
        return logic.consistency()
    return Consistency(None, outcome.failure)


def require_consistency(logic: Logic) -> Reason | None:
    """Refuse a graph that entails everything. Returns why it might yet be one, if it might."""
    found = consistency(logic)
    if found.clash is not None:
        raise Error(f"the graph is inconsistent, and so entails everything: {found.clash}")
    return found.incompleteness


def answers(logic: Logic, query: Query, selected: Sequence[int]) -> Answers:
    """The certain answers."""
    return at_least(
        lambda: logic.answers(query, selected), lambda: _written_rows(logic, query, selected)
    )


def holds(logic: Logic, query: Query) -> Answers:
    """One empty row if the query is entailed, and otherwise none."""

    def decided() -> Answers:
        decision = logic.decide(query)
        rows = np.empty((int(decision.verdict is Verdict.ENTAILED), 0), np.int64)
        if decision.verdict is not Verdict.UNKNOWN:
            return Answers(rows)
        return Answers(rows, decision.reason or GaveUp("a pattern could not be decided"))

    found = at_least(decided, lambda: _written_rows(logic, query, ()))
    return Answers(found.rows) if len(found.rows) else found


def reasons_by_cases(logic: Logic, query: Query, selected: Sequence[int]) -> bool:
    """False if every answer to this union is sure to be an answer to one of its branches."""
    with _question():
        return logic.reasons_by_cases(query, selected)
    return True


def at_least(entailed: Callable[[], Answers], written: Callable[[], Ids]) -> Answers:
    """The entailed rows. If a stop leaves them incomplete, the written ones are among them."""
    found = None
    with _question():
        found = entailed()
    stop = runtime.stopped()
    if found is not None and (stop is None or found.incompleteness is None):
        return found
    rows = written()
    if found is not None and len(found.rows):
        rows = np.concatenate([found.rows, rows[~arrays.member_rows(rows, found.rows)]])
    return Answers(rows, stop)


def as_written(logic: Logic) -> Logic:
    """The same graph under simple entailment."""
    return logic_named("simple")(logic.graph, logic.options)


def admits_written(logic: Logic, branch: Branch, selected: Container[int]) -> bool:
    """Whether each match as written is an answer. In OWL an unselected predicate is a role."""
    return Feature.OWL not in logic.features or all(p >= 0 or p in selected for _, p, _ in branch)


def _question() -> AbstractContextManager[runtime.Attempt]:
    """A question that begins after the stop must leave time for the operators above it."""
    return runtime.attempt() if runtime.stopped() else runtime.salvaging()


def _written_rows(logic: Logic, query: Query, selected: Sequence[int]) -> Ids:
    """The matches as written, after a stop. They may be hard too, so they get only a moment."""
    branches = tuple(each for each in query.branches if admits_written(logic, each, selected))
    seconds = min(thresholds.WRITTEN_ROWS_SECONDS, max(runtime.remaining() or 0, 0) / 2)
    with (
        suppress(runtime.Expired, UndecidedError, MemoryError),
        runtime.running(seconds, settings=Settings(polynomial=True)),
        runtime.keeping_partial_results(False),
    ):
        if branches:
            return as_written(logic).answers(Query(branches, query.names), selected).rows
    return np.empty((0, len(selected)), np.int64)
