"""Reasoning by cases, over as few choices as the query needs.

::

    does the query match in every world over the choices so far?
      yes  ->  entailed
      no   ->  grow that world into a model
                 the query does not match in it  ->  not entailed
                 it does                         ->  add the choices that the match rests on

Both verdicts are sound at any stage. Unless the graph is self-describing, or a world becomes so
by accident, the choices run out and the loop ends. Otherwise it takes turns with a search for
small finite models.
"""

import math
import time
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from kgentail import solvers
from kgentail.cases import certain_answers
from kgentail.logics.base import Answers, Decision
from kgentail.logics.rdf.closure import Closure
from kgentail.logics.rdf.rkg import chase
from kgentail.logics.rdf.rkg.choices.analysis import CaseAnalysis
from kgentail.logics.rdf.rkg.choices.conditional_chase import ConditionalChase, TooManySteps
from kgentail.logics.rdf.rkg.choices.witnesses import VOID, Choice, Witnesses
from kgentail.logics.rdf.rkg.evidence import ByCases, Countermodel
from kgentail.logics.rdf.rkg.models import finite_search
from kgentail.logics.rdf.rkg.models.completion import Completion, ModelTooLarge, build_model
from kgentail.logics.rdf.rkg.refinement import next_choices
from kgentail.matching import match_any
from kgentail.query import Branch, Query, substitute
from kgentail.runtime import count
from kgentail.store.facts import Facts
from kgentail.store.graph import Graph
from kgentail.store.vocabulary import SUBCLASS, SUBPROPERTY
from kgentail.verdict import Verdict
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids

_MOST_STEPS = 5_000_000
"""Choices that may never run out are given up once their chase takes this many steps."""


_LEAST_TURN = 0.2
"""The seconds that the search for finite models gets after a round, or as many as that took."""


class Refinement:
    """Decides queries against one chase, keeping the choices that earlier ones needed."""

    def __init__(self, graph: Graph, base: Closure, witnesses: Witnesses, solver: str) -> None:
        self._graph, self._base, self._witnesses, self._solver = graph, base, witnesses, solver
        self._endless = chase.is_self_describing(base)
        self._choices: dict[Choice, None] = {}
        self._analysis: CaseAnalysis | None = None

    def analyse(self, steps: int = _MOST_STEPS) -> CaseAnalysis:
        """The worlds over the choices so far."""
        if self._analysis is None:
            allowance = steps if self._endless else math.inf
            conditional = ConditionalChase(self._base, self._witnesses, self._choices, allowance)
            self._analysis = CaseAnalysis(conditional, self._graph.show)
        return self._analysis

    def saturate(self) -> CaseAnalysis | None:
        """Choices whose every world is a model, or None if they show no sign of running out."""
        from_the_start = self._endless
        try:
            while missing := self.analyse(thresholds.RKG_SATURATION_STEPS).missing_choices():
                self._add(missing)
                deepest = max(self._witnesses.depth(choice[0]) for choice in missing)
                if deepest > thresholds.RKG_WITNESS_DEPTH or self._endless != from_the_start:
                    return None
        except TooManySteps:
            return None
        return self.analyse()

    def decide_at_once(self, query: Query, analysis: CaseAnalysis) -> Decision:
        """The verdict from one formula over saturated choices."""
        outcome = certain_answers.decide(analysis.cases, query, self._solver)
        method = f"2-qbf ({outcome.solver})"
        if outcome.holds:
            return Decision(Verdict.ENTAILED, method, evidence=ByCases(analysis))

        def model() -> Facts:
            return self._model(analysis.made(outcome.world()), fill=False).facts

        return Decision(Verdict.NOT_ENTAILED, method, evidence=Countermodel(model))

    def decide(self, query: Query) -> Decision:
        """The verdict, by the loop above."""
        self._start(arrays.ids(sorted(query.constants())))
        search = finite_search.FiniteSearch(self._graph, query, self._base.nodes)
        started = time.monotonic()
        for decision in self._rounds(query):
            if decision is not None:
                return decision
            if self._endless and (
                model := search.advance(max(time.monotonic() - started, _LEAST_TURN))
            ):
                return self.refuted_by(model, "finite model")
            started = time.monotonic()
        if model := search.advance(math.inf):
            return self.refuted_by(model, "finite model")
        reason = (
            "the graph can describe its own vocabulary, and neither a proof by cases "
            "nor a finite countermodel is within reach"
        )
        return Decision(Verdict.UNKNOWN, "none", reason)

    def certain_rows(self, query: Query, selected: Sequence[int], candidates: Ids) -> Answers:
        """The candidate rows that are certain answers."""
        self._start(
            arrays.union(
                [arrays.ids(sorted(query.constants())), *map(arrays.distinct, candidates.T)]
            )
        )
        proven, pending, incompleteness = (
            [candidates[:0]],
            certain_answers.batches(candidates),
            None,
        )
        while pending:
            rows = pending.pop()
            failing = self._failing_rows(query, selected, rows)
            if not len(failing):
                proven.append(rows)
                continue
            decision = self.decide(
                query.bind(dict(zip(selected, failing[0].tolist(), strict=True)))
            )
            left = rows[~arrays.member_rows(rows, failing[:1])]
            if decision.verdict is Verdict.ENTAILED:
                proven.append(failing[:1])
            elif isinstance(decision.evidence, Countermodel):
                left = certain_answers.rows_in(decision.evidence.facts(), query, selected, left)
            else:
                incompleteness = decision.reason
            pending += certain_answers.regroup(rows, left)
        return Answers(np.concatenate(proven), incompleteness)

    def _failing_rows(self, query: Query, selected: Sequence[int], rows: Ids) -> Ids:
        """The rows that some one world lacks; none if every world has them all."""
        if not len(rows):
            return rows
        try:
            known = self.analyse().cases
        except TooManySteps:
            self._choices.clear()
            return rows
        outcome = solvers.decide(
            certain_answers.problem(known, query, selected, rows), self._solver
        )
        if outcome.holds:
            return rows[:0]
        matched = certain_answers.rows_in(known.in_world(outcome.world()), query, selected, rows)
        return rows[~arrays.member_rows(rows, matched)]

    def _rounds(self, query: Query) -> Iterator[Decision | None]:
        """None after each formula that proves nothing, until a decision or the last choice."""
        while True:
            count("rounds")
            try:
                analysis = self.analyse()
            except TooManySteps:
                self._choices.clear()
                return
            outcome = certain_answers.decide(analysis.cases, query, self._solver)
            method = f"2-qbf ({outcome.solver})"
            if outcome.holds:
                yield Decision(Verdict.ENTAILED, method, evidence=ByCases(analysis))
                return
            yield None
            made = analysis.made(outcome.world())
            matches: list[tuple[Completion, Branch]] = []
            for fill in (True, False):
                try:
                    model = self._model(made, fill=fill)
                except ModelTooLarge:
                    continue
                found = match_any(model.facts, query)
                if found is None:
                    yield self.refuted_by(model.facts, method)
                    return
                matches.append((model, substitute(query.branches[found[0]], found[1])))
            before = len(self._choices)
            self._add(next_choices(query, matches, self._choices, before))
            if len(self._choices) == before:
                return

    def refuted_by(self, model: Facts, method: str) -> Decision:
        """The verdict that a model without a match gives."""
        evidence = Countermodel(lambda: model)
        return Decision(Verdict.NOT_ENTAILED, method, evidence=evidence)

    def _start(self, terms: Ids) -> None:
        """Add the choices of these terms, or of all terms if there are few."""
        for inclusion in (SUBCLASS, SUBPROPERTY):
            open_terms = chase.unpopulated(self._base, inclusion)
            if len(open_terms) > thresholds.RKG_INITIAL_CHOICES or self._endless:
                open_terms = arrays.intersection(open_terms, terms)
            self._add((term, inclusion, VOID) for term in open_terms.tolist())

    def _add(self, choices: Iterable[Choice]) -> None:
        for choice in choices:
            if choice not in self._choices:
                self._choices.update(dict.fromkeys(self._witnesses.lineage(choice)))
                self._analysis = None
                self._endless |= chase.describes_itself(choice)

    def _model(self, made: dict[Choice, bool], *, fill: bool) -> Completion:
        return build_model(self._base, self._witnesses, made, fill=fill)
