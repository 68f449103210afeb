"""Deciding statements, and unions of conjunctions of them, through their obligations."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from itertools import product
from operator import or_
from typing import NamedTuple

import numpy as np

from kgentail.cases import cegar
from kgentail.cases.abstraction import Lemma, Model, World
from kgentail.cases.assumptions import AssumptionAbstraction
from kgentail.decision import Answers, Decision
from kgentail.errors import UndecidedError
from kgentail.logics.owl.queries.countermodels import NONE_AT_HAND, FailedObligations, model_of
from kgentail.logics.owl.queries.ranges import VariableRanges
from kgentail.logics.owl.queries.reduction import Obligation, Reducer, is_detached, is_reducible
from kgentail.logics.owl.theory import Theory
from kgentail.owl.axioms import Member, Statement, Unsupported
from kgentail.owl.expressions import Expression, Not
from kgentail.owl.literals import SAMPLES
from kgentail.query import Branch, Query
from kgentail.reasons import LeftOut, Reason
from kgentail.runtime import enforce, exceeds, stopped
from kgentail.store.facts import Facts
from kgentail.verdict import Verdict
from kgentail_kernel.arrays import Ids
from kgentail_kernel.caching import cached_property
from kgentail_kernel.subsets import minimal_core
from kgentail_kernel.techniques import Technique, is_enabled, take

METHOD = "reduction"
_YES, _NO = Decision(Verdict.ENTAILED, METHOD), Decision(Verdict.NOT_ENTAILED, METHOD)

_Choice = tuple[Obligation, bool]
"""An obligation, and whether it names no individual."""


class GroundPart(NamedTuple):
    """A union of atoms, where one with an empty branch says nothing, and ground statements."""

    union: Sequence[Branch]
    claims: Sequence[Statement]


@dataclass(frozen=True)
class _Countermodel(Model):
    """A model that the theory has shown to exist, and that fails every conjunction."""

    failed: Sequence[_Choice]

    def match(self, query: Query) -> None:
        return None

    def rows(self, query: Query, selected: Sequence[int], candidates: Ids) -> Ids:
        return candidates


class _Failures(AssumptionAbstraction[_Countermodel, tuple[int, int]]):
    """A countermodel fails an obligation of each conjunction: (i, j) is the jth of the ith."""

    def __init__(
        self, choices: Sequence[Sequence[_Choice]], meet: Callable[[list[_Choice]], Decision]
    ) -> None:
        super().__init__()
        self._options, self._decide, self._tried = choices, meet, 0
        self.polynomial_rounds = math.inf  # The choices come from the query, and not the graph.
        for i, options in enumerate(choices):
            self.lemma((), ((i, j) for j in range(len(options))), general=True)

    def _meet(self, chosen: list[tuple[int, int]]) -> Decision:
        return self._decide([self._options[i][j] for i, j in sorted(chosen)])

    def complete(self, query: Query, world: World) -> Lemma | list[_Countermodel]:
        self._tried += 1
        enforce("union-branches", self._tried, "the query's union of axioms")
        decision = self._meet(chosen := self.assumed(world))
        if decision.verdict is Verdict.NOT_ENTAILED:
            return [_Countermodel([self._options[i][j] for i, j in sorted(chosen)])]
        if decision.verdict is Verdict.UNKNOWN:
            return self.lemma(chosen, incompleteness=decision.reason)
        fixed = [choice for choice in chosen if len(self._options[choice[0]]) == 1]
        free = [choice for choice in chosen if choice not in fixed]
        return self.lemma(
            minimal_core(free, lambda part: self._meet(fixed + part).verdict is Verdict.ENTAILED)
        )


class Prover:
    """Decides claims without variables on a consistent theory."""

    def __init__(self, ranges: VariableRanges) -> None:
        self._ranges, self.theory = ranges, ranges.theory

    @cached_property
    def checked_schema(self) -> "Prover | None":
        """The prover for ``Theory.checked_schema``."""
        with self.theory.lifetime:
            quick = self.theory.checked_schema
            return Prover(VariableRanges(quick)) if quick else None

    @cached_property
    def _known_gaps(self) -> frozenset[Unsupported]:
        return frozenset(self.theory.unsupported())

    @cached_property
    def _stated(self) -> frozenset[Statement]:
        ignoring = self.theory.options.ignore_unsupported
        ignored = {gap.axiom for gap in self._known_gaps} if ignoring else set()
        axioms = (axiom for axiom in self.theory.ontology.axioms if axiom not in ignored)
        return frozenset(statement for axiom in axioms for statement in axiom.statements)

    def follows(self, claim: Statement) -> Decision:
        """Whether one statement follows."""
        return self.decide([GroundPart([()], [claim])], Reducer(self.theory, ()))

    def outsiders(self, of: Expression) -> Answers | None:
        """The individuals outside a class, all at once: they differ from an assumed member.

        None if the assumption takes cases, or is outside the logic.
        """
        if not is_enabled(Technique.COMPLEMENT_BY_INEQUALITY):
            return None
        ontology = self.theory.ontology
        reducer = Reducer(self.theory, ())
        member = reducer.individual()
        first, *others = [*reducer.obligations(Member(member, Not(of)))] or [Obligation()]
        if others or first.goal:
            return None
        take(Technique.COMPLEMENT_BY_INEQUALITY)
        theory = self.theory.assuming(first.statements, first.assertions, detached=False)
        if theory.consistency().clash:
            return Answers(ontology.individuals[:, np.newaxis])
        if not first.assertions or self.new_gap(theory, reducer):
            return None
        differs = Query((((~0, ontology.vocabulary.different_from, member),),), ("?outsider",))
        return theory.answers(differs, [~0])

    def decide(self, union: Sequence[GroundPart], reducer: Reducer) -> Decision:
        """Whether each model satisfies one of the conjunctions."""
        claims = [claim for part in union for claim in part.claims if claim not in self._stated]
        undecidable = [claim for claim in claims if not is_reducible(claim)]
        choices = [list(self._obligations(part, reducer)) for part in union]
        failures = _Failures(choices, lambda chosen: self._meet(chosen, reducer))
        found = cegar.decide(failures, Query((), ()))
        if found.verdict is Verdict.ENTAILED and undecidable:
            return Decision(Verdict.UNKNOWN, METHOD, undecided(undecidable[0]))
        if found.countermodel is None:
            return Decision(found.verdict, METHOD, found.reason)
        facts = partial(self._model, found.countermodel().failed, reducer)
        return Decision(found.verdict, METHOD, evidence=FailedObligations(facts))

    def _model(self, failed: Sequence[_Choice], reducer: Reducer) -> Facts:
        """A finite model of the ontology and its data that meets none of some obligations."""
        obligation = reduce(or_, (each for each, _ in failed), Obligation())
        theory = self.theory.assuming(obligation.statements, obligation.assertions, detached=False)
        tries: Iterable[tuple[Theory, list[Branch]]] = [(theory, obligation.goal)]
        if theory.consistency().clash or self.new_gap(theory, reducer):
            tries = self.instances(obligation, reducer, False)
        for instance, goal in tries:
            decision = instance.decide(Query(tuple(goal), tuple(reducer.names)))
            if decision.verdict is Verdict.NOT_ENTAILED:
                return model_of(decision, self.theory.ontology.graph.terms)
        raise UndecidedError(NONE_AT_HAND)

    def _obligations(self, part: GroundPart, reducer: Reducer) -> Iterator[_Choice]:
        if all(part.union):
            yield Obligation(goal=list(part.union)), False
        for claim in part.claims:
            if claim not in self._stated:
                detached = is_detached(claim)
                yield from ((obligation, detached) for obligation in reducer.obligations(claim))

    def _meet(self, chosen: Sequence[_Choice], reducer: Reducer) -> Decision:
        """Whether each model meets one of some obligations."""
        obligation = reduce(or_, (each for each, _ in chosen), Obligation())
        detached = all(each for _, each in chosen)
        theory = self.theory
        if obligation.statements or obligation.assertions:
            theory = theory.assuming(
                obligation.statements, obligation.assertions, detached=detached
            )
            if theory.consistency().clash:
                return _YES
        if obligation.goal:
            decision = theory.decide(Query(tuple(obligation.goal), tuple(reducer.names)))
            if decision.verdict is not Verdict.NOT_ENTAILED:
                return Decision(decision.verdict, METHOD, decision.reason)
        if (reason := self.new_gap(theory, reducer)) is None:
            return _NO
        for instance, goal in self.instances(obligation, reducer, detached):
            asked = Query(tuple(goal), tuple(reducer.names))
            if not goal or instance.decide(asked).verdict is Verdict.NOT_ENTAILED:
                return _NO
        return Decision(Verdict.UNKNOWN, METHOD, reason)

    def new_gap(self, extended: Theory, reducer: Reducer) -> Reason | None:
        """Why some assumptions may have more consequences than their theory finds, or a clash."""
        if extended is self.theory:
            return None
        if reason := extended.consistency().incompleteness:
            return reason
        for gap in extended.unsupported():
            if gap not in self._known_gaps:
                words = f"deciding the query's axioms takes {gap.construct}"
                words += ", which is outside the logic"
                if reducer.left_out:
                    words += f"; {exceeds('assumed-successors', 'a cardinality')}"
                return LeftOut(words)
        return None

    def data_values(self, obligation: Obligation) -> set[int]:
        """The terms that are assumed to be data values."""
        return self._ranges.ontology.sorts.values_in(obligation.assertions)

    def instances(
        self, obligation: Obligation, reducer: Reducer, detached: bool
    ) -> Iterator[tuple[Theory, list[Branch]]]:
        """Exact and consistent theories with literals for the assumed values, and their goals.

        An unknown boolean is beyond a Horn logic, but what fails for ``true`` does not follow.
        """
        ontology, nodes = (
            self.theory.ontology,
            sorted(self.data_values(obligation) & {*reducer.assumed}),
        )
        if not nodes or stopped():
            return
        samples = [ontology.graph.terms.intern(text) for text in SAMPLES]
        for start, step in product(range(len(samples)), (0, 1)[: len(nodes)]):
            values = {n: samples[(start + step * i) % len(samples)] for i, n in enumerate(nodes)}
            bound = obligation.renamed(values, ontology.vocabulary)
            theory = self.theory.assuming(bound.statements, bound.assertions, detached=detached)
            if not theory.consistency().clash and self.new_gap(theory, reducer) is None:
                yield theory, bound.goal


def undecided(claim: Statement) -> Reason:
    """The reason for a statement that is not reducible, and so is opaque."""
    return LeftOut(f"the query holds {claim}, which is not decided")
