"""A theory with more assertions, which shares the session of the theory that it extends."""

from collections.abc import Callable, Sequence
from contextlib import suppress

from kgentail.decision import Answers, Consistency, Decision
from kgentail.errors import UndecidedError
from kgentail.logics.owl.planner import UNTRIED, plan
from kgentail.logics.owl.tableau.questions import fresh_entities
from kgentail.logics.owl.tableau.questions.premises import Premises
from kgentail.logics.owl.tableau.questions.rolling_up import NeedsUniversalRole
from kgentail.logics.owl.theory import QueryTask, Theory, no_answers
from kgentail.owl.axioms import Statement, Unsupported
from kgentail.query import Atom, Query
from kgentail.reasons import GaveUp
from kgentail.store.terms.scratch import lasting
from kgentail.verdict import Verdict

NO_WAY = "every way to meet its axioms ends in a clash"


class Supposition(Theory):
    """The steps of the ``base`` take the assertions as premises of its search.

    What they give up on goes to the theory of the extended ontology, made by ``whole``.
    """

    # Assumptions are cheaper one at a time than with one query for all, which the data matches too.
    answers_about_assumed = False

    def __init__(
        self,
        base: Theory,
        premises: Premises,
        new_task: Callable[[Query, Sequence[int]], QueryTask[Theory]],
        whole: Callable[[], Theory],
    ) -> None:
        super().__init__(base.ontology, base.options)
        self._base, self._premises, self._make_whole = base, premises, whole
        self._new_task = new_task

    @lasting
    def _whole(self) -> Theory:
        return self._make_whole()

    @lasting
    def _is_consistent(self) -> bool | None:
        """None if the shared search gave up."""
        with self._base.lifetime:
            try:
                return self._premises.are_consistent()
            except UndecidedError:
                return None

    def consistency(self) -> Consistency:
        if self._is_consistent is None:
            return self._whole.consistency()
        return Consistency(None if self._is_consistent else NO_WAY)

    def unsupported(self) -> Sequence[Unsupported]:
        return (self._whole if self._is_consistent is None else self._base).unsupported()

    def decide(self, query: Query) -> Decision:
        with self._base.lifetime, suppress(NeedsUniversalRole):
            if task := self._task(query, ()):
                if not task.query.branches:
                    return Decision(Verdict.NOT_ENTAILED, "model")
                unknown = Decision(Verdict.UNKNOWN, self._base.method_if_unknown, UNTRIED)
                decision = plan(self._base.schedule.verdict, task, unknown)
                if not isinstance(decision.incompleteness, GaveUp):
                    return Decision(decision.verdict, decision.method, decision.reason)
        return self._whole.decide(query)

    def answers(self, query: Query, selected: Sequence[int]) -> Answers:
        with self._base.lifetime, suppress(NeedsUniversalRole):
            if task := self._task(query, selected):
                found = plan(self._base.schedule.rows, task, no_answers(selected))
                if not isinstance(found.incompleteness, GaveUp):
                    return Answers(self._premises.as_terms(found.rows), found.incompleteness)
        return self._whole.answers(query, selected)

    def _task(self, query: Query, selected: Sequence[int]) -> QueryTask[Theory] | None:
        """None if the session lacks a term of the query."""
        known = fresh_entities.within(self._premises, query) if self._is_consistent else None
        return self._new_task(known, selected) if known else None

    def assuming(
        self, statements: Sequence[Statement], assertions: Sequence[Atom], *, detached: bool
    ) -> Theory:
        return self._whole.assuming(statements, assertions, detached=detached)
