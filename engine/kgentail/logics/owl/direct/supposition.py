"""A theory with more assertions, which shares the session of the theory that it extends."""

from collections.abc import Callable, Sequence
from contextlib import suppress

from kgentail.decision import Answers, Decision
from kgentail.errors import UndecidedError
from kgentail.logics.owl.tableau.questions import answers, fresh_entities
from kgentail.logics.owl.tableau.questions.premises import Premises
from kgentail.logics.owl.tableau.questions.rolling_up import NeedsUniversalRole
from kgentail.logics.owl.theory import Theory
from kgentail.owl.axioms import Statement, Unsupported
from kgentail.query import Atom, Query
from kgentail.store.terms.scratch import lasting
from kgentail.verdict import Verdict

NO_WAY = "every way to meet its axioms ends in a clash"


class Supposition(Theory):
    """What the session cannot take goes to the theory of the extended ontology, made by ``whole``.

    Like that theory, it raises ``UndecidedError`` from ``unsupported`` if it may have no model.
    Assumptions are cheaper one at a time than with one query for all, which the data matches too.
    """

    def __init__(self, base: Theory, premises: Premises, whole: Callable[[], Theory]) -> None:
        super().__init__(base.ontology, base.options)
        self._base, self._premises, self._make_whole = base, premises, whole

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

    def unsupported(self) -> Sequence[Unsupported]:
        return (self._whole if self._is_consistent is None else self._base).unsupported()

    def clash(self) -> str | None:
        if self._is_consistent is None:
            return self._whole.clash()
        return None if self._is_consistent else NO_WAY

    def decide(self, query: Query) -> Decision:
        with self._base.lifetime, suppress(NeedsUniversalRole):
            if self._is_consistent and (known := fresh_entities.within(self._premises, query)):
                if not known.branches:
                    return Decision(Verdict.NOT_ENTAILED, "model")
                decision = answers.decide(self._premises, known)
                if decision.verdict is not Verdict.UNKNOWN:
                    return Decision(decision.verdict, decision.method)
        return self._whole.decide(query)

    def answers(self, query: Query, selected: Sequence[int]) -> Answers:
        with self._base.lifetime, suppress(NeedsUniversalRole):
            if self._is_consistent and (known := fresh_entities.within(self._premises, query)):
                found = answers.Candidates(self._premises, known, selected, lambda: None).answers()
                if found.incompleteness is None:
                    return found
        return self._whole.answers(query, selected)

    def assuming(
        self, statements: Sequence[Statement], assertions: Sequence[Atom], *, detached: bool
    ) -> Theory:
        return self._whole.assuming(statements, assertions, detached=detached)
