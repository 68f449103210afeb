"""Verdicts and rows for a signed query, between bounds where the axioms demand unnamed objects.

Giving those objects blank nodes, level by level, changes no answer and lets the choices reach them.
Folding the deeper ones only adds answers, so what fails in a folding is not entailed.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np

from kgentail.cases import cegar, tabled
from kgentail.cases.abstraction import FiniteModel
from kgentail.cases.certain_rows import certain_rows
from kgentail.decision import Answers, Decision, Evidence
from kgentail.errors import Error, UndecidedError
from kgentail.logics.base import Options
from kgentail.logics.owl.group_testing import GroupTest
from kgentail.logics.owl.ql.model import finite
from kgentail.logics.owl.ql.model.abox import ABox
from kgentail.logics.owl.ql.negation.abstraction import (
    UNNAMED,
    ChasedWorld,
    NegationAbstraction,
)
from kgentail.logics.owl.ql.negation.patterns import SignedPatterns
from kgentail.logics.owl.ql.negation.sampling import in_sampled_models
from kgentail.logics.owl.signed_query import SignedQuery
from kgentail.matching import Matcher
from kgentail.reasons import GaveUp, Reason
from kgentail.runtime import attempt, limit, restraint
from kgentail.store.facts import Facts
from kgentail.verdict import Verdict
from kgentail_encoders.problem import Problem
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids


@dataclass(frozen=True)
class SignedCases(Evidence):
    """The evidence of a yes: in each world of the abstraction the query matches."""

    abstraction: NegationAbstraction


@dataclass(frozen=True)
class SignedCountermodel(Evidence):
    """The evidence of a no."""

    model: ChasedWorld

    def facts(self) -> Facts:
        """The triples of the model."""
        return finite.triples(self.model.data)


class SignedQuestion:
    """One query with names for all its classes and properties, on consistent data."""

    def __init__(
        self, model: ABox, options: Options, query: SignedQuery, selected: Sequence[int]
    ) -> None:
        self._patterns, self._options = SignedPatterns(model, query, selected), options
        self._reason: Reason = GaveUp(UNNAMED)

    def _stages(self) -> Iterator[tuple[NegationAbstraction, bool]]:
        """Each abstraction to try, and whether a yes from it holds of the given data."""
        patterns, options, model = self._patterns, self._options, self._patterns.model
        yield NegationAbstraction(patterns, model, options), True
        for _ in range(limit("negation-levels")):
            if restraint():
                return
            if sum(map(len, finite.demands(model).values())) > limit("folding-objects"):
                return
            if (deeper := finite.skolemised(model)) is not model:
                yield NegationAbstraction(patterns, model := deeper, options), True
            if (whole := finite.folded(model, options.unique_names)) and whole is not model:
                yield NegationAbstraction(patterns, whole, options), False

    def decide(self) -> Decision:
        """Whether the query matches in every model."""
        query = self._patterns.query
        for abstraction, proves in self._stages():
            matcher = Matcher(abstraction.entailed)
            if matcher.find_any(query):
                if proves:
                    return Decision(Verdict.ENTAILED, matcher.method)
                continue
            found = cegar.decide(abstraction, query)
            method = f"2-qbf ({found.solver})"
            if found.countermodel:
                model = found.countermodel()
                assert isinstance(model, ChasedWorld)
                return Decision(found.verdict, method, evidence=SignedCountermodel(model))
            if found.verdict is Verdict.ENTAILED and proves:
                return Decision(found.verdict, method, evidence=SignedCases(abstraction))
            self._reason = found.reason or self._reason
        return Decision(Verdict.UNKNOWN, "cases", self._reason)

    def problem(self) -> Problem:
        """The 2-QBF with all choices, or where there is no such list, with those that decide."""
        model, query = self._patterns.model, self._patterns.query
        if not (model.tbox.generators or model.tbox.datatypes or model.tbox.valued):
            abstraction = NegationAbstraction(self._patterns, model, self._options)
            abstraction.saturate()
        else:
            for abstraction, proves in self._stages():
                verdict = cegar.decide(abstraction, query).verdict
                if verdict is Verdict.NOT_ENTAILED or (verdict is Verdict.ENTAILED and proves):
                    break
            else:
                raise Error(f"no finite formula is known to decide the query: {self._reason}")
        abstraction.choices.describe()
        return tabled.problem(abstraction.cases(), query)

    def answers(self, upper: Ids) -> Answers:
        """The certain rows among some candidates."""
        certain, stages = [upper[:0]], self._stages()
        if finite.demands(self._patterns.model):
            # Only a folding refutes rows in bulk, and each row that is left to the others is slow.
            stages = chain(sorted(islice(stages, 3), key=lambda stage: stage[1]), stages)
        for abstraction, proves in stages:
            found, left_open = self._tested(abstraction, upper)
            if proves:
                certain.append(found)
            upper = left_open if proves else np.concatenate([found, left_open])
            if not len(upper):
                return Answers(np.concatenate(certain))
        return Answers(np.concatenate(certain), self._reason)

    def _tested(self, abstraction: NegationAbstraction, rows: Ids) -> tuple[Ids, Ids]:
        """The rows that an abstraction proves, and those that it neither proves nor refutes.

        The countermodel of one row spoils no match of the others, so rows are refuted in groups.
        """
        query, selected, none = self._patterns.query, self._patterns.selected, rows[:0]
        sure = FiniteModel(abstraction.entailed).rows(query, selected, rows)
        proved, left_open = [sure], [none]
        candidates = rows[~arrays.member_rows(rows, sure)]
        test = GroupTest(np.arange(len(candidates)))
        with attempt() as outcome:
            for group in test:
                if reason := restraint():
                    raise UndecidedError(reason)
                rows = candidates[group]
                if len(rows) <= thresholds.NEGATION_SINGLE_ROWS:
                    found = certain_rows(abstraction, query, selected, none, rows)
                    proved.append(found.rows)
                    if found.incompleteness:
                        self._reason = found.incompleteness
                        left_open.append(rows[~arrays.member_rows(rows, found.rows)])
                    continue
                some = cegar.decide(abstraction, abstraction.any_of(rows))
                if some.verdict is Verdict.UNKNOWN:
                    left_open.append(rows)
                    self._reason = some.reason or self._reason
                elif some.verdict is Verdict.ENTAILED:
                    fits = len(rows) <= thresholds.CANDIDATE_ROWS_PER_FORMULA
                    failing = abstraction.unproven(query, selected, rows) if fits else None
                    if failing is not None and not len(failing):
                        proved.append(rows)
                        continue
                    left = group[arrays.member_rows(rows, in_sampled_models(abstraction, rows))]
                    is_slow = len(left) >= thresholds.NEGATION_SAMPLED_REST * len(group)
                    if not (is_slow and test.halve(left)):
                        test.retry(left)
        certain = np.concatenate(proved)
        if outcome.failure:
            self._reason = outcome.failure
            return certain, candidates[~arrays.member_rows(candidates, certain)]
        return certain, np.concatenate(left_open)
