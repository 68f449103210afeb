"""Deciding statements, and unions of conjunctions of them, through their obligations."""

from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from operator import or_

import numpy as np

from kgentail.cases import cegar
from kgentail.cases.abstraction import Lemma, Model, World
from kgentail.cases.assumptions import AssumptionAbstraction, minimal_core
from kgentail.decision import Answers, Decision
from kgentail.logics.owl.queries.claims import Conjunction
from kgentail.logics.owl.queries.reduction import Obligation, Reducer
from kgentail.logics.owl.syntax.axioms import HasKey, Member, Opaque, Statement, Unsupported
from kgentail.logics.owl.syntax.expressions import Expression, Not
from kgentail.logics.owl.syntax.signature import names
from kgentail.logics.owl.theory import Theory
from kgentail.query import Query
from kgentail.runtime import enforce, exceeds
from kgentail.verdict import Verdict
from kgentail_kernel.arrays import Ids
from kgentail_kernel.caching import cached_property

METHOD = "reduction"
_YES = Decision(Verdict.ENTAILED, METHOD)

_Choice = tuple[Obligation, bool]
"""An obligation, and whether it names no individual."""


class _Countermodel(Model):
    """A model that the theory has shown to exist, and that fails every conjunction."""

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
        for i, options in enumerate(choices):
            self.lemma((), ((i, j) for j in range(len(options))), general=True)

    def _meet(self, chosen: list[tuple[int, int]]) -> Decision:
        return self._decide([self._options[i][j] for i, j in sorted(chosen)])

    def complete(self, query: Query, world: World) -> Lemma | list[_Countermodel]:
        self._tried += 1
        enforce("union-branches", self._tried, "the query's union of axioms")
        decision = self._meet(chosen := self.assumed(world))
        if decision.verdict is Verdict.NOT_ENTAILED:
            return [_Countermodel()]
        if decision.verdict is Verdict.UNKNOWN:
            return self.lemma(chosen, incompleteness=decision.reason)
        fixed = [choice for choice in chosen if len(self._options[choice[0]]) == 1]
        free = [choice for choice in chosen if choice not in fixed]
        return self.lemma(
            minimal_core(free, lambda part: self._meet(fixed + part).verdict is Verdict.ENTAILED)
        )


class Prover:
    """Decides claims without variables on a consistent theory."""

    def __init__(self, theory: Theory) -> None:
        self._theory = theory

    @cached_property
    def _known_gaps(self) -> frozenset[Unsupported]:
        return frozenset(self._theory.unsupported())

    @cached_property
    def _stated(self) -> frozenset[Statement]:
        ignoring = self._theory.options.ignore_unsupported
        ignored = {gap.axiom for gap in self._known_gaps} if ignoring else set()
        axioms = (axiom for axiom in self._theory.ontology.axioms if axiom not in ignored)
        return frozenset(statement for axiom in axioms for statement in axiom.statements)

    def follows(self, claim: Statement) -> Decision:
        """Whether one statement follows."""
        return self.decide([Conjunction((), (), (claim,))], Reducer(self._theory.ontology, ()))

    def outsiders(self, of: Expression) -> Answers | None:
        """The individuals outside a class, all at once: they differ from an assumed member.

        None if the assumption takes cases, or is outside the logic.
        """
        ontology = self._theory.ontology
        reducer = Reducer(ontology, ())
        member = reducer.individual()
        first, *others = [*reducer.obligations(Member(member, Not(of)))] or [Obligation()]
        if others or first.goal:
            return None
        theory = self._theory.assuming(first.statements, first.assertions, detached=False)
        if theory.clash():
            return Answers(ontology.individuals[:, np.newaxis])
        if not first.assertions or not self._known_gaps.issuperset(theory.unsupported()):
            return None
        differs = Query((((~0, ontology.vocabulary.different_from, member),),), ("?outsider",))
        return theory.answers(differs, [~0])

    def decide(self, union: Sequence[Conjunction], reducer: Reducer) -> Decision:
        """Whether each model satisfies one of the conjunctions."""
        claims = [claim for part in union for claim in part.claims if claim not in self._stated]
        undecidable = [claim for claim in claims if isinstance(claim, HasKey | Opaque)]
        choices = [list(self._obligations(part, reducer)) for part in union]
        failures = _Failures(choices, lambda chosen: self._meet(chosen, reducer))
        found = cegar.decide(failures, Query((), ()))
        if found.verdict is Verdict.ENTAILED and undecidable:
            what = undecidable[0].construct if isinstance(undecidable[0], Opaque) else "a key"
            reason = f"the query holds {what}, which is not decided"
            return Decision(Verdict.UNKNOWN, METHOD, reason)
        return Decision(found.verdict, METHOD, found.reason)

    def _obligations(self, part: Conjunction, reducer: Reducer) -> Iterator[_Choice]:
        if part.atoms:
            yield Obligation(goal=[part.atoms]), False
        for claim in part.claims:
            if claim not in self._stated:
                detached = not names([claim])["object"]
                yield from ((obligation, detached) for obligation in reducer.obligations(claim))

    def _meet(self, chosen: Sequence[_Choice], reducer: Reducer) -> Decision:
        """Whether each model meets one of some obligations."""
        obligation = reduce(or_, (each for each, _ in chosen), Obligation())
        detached = all(each for _, each in chosen)
        theory = self._theory
        if obligation.statements or obligation.assertions:
            theory = theory.assuming(
                obligation.statements, obligation.assertions, detached=detached
            )
            if theory.clash():
                return _YES
        if obligation.goal:
            decision = theory.decide(Query(tuple(obligation.goal), tuple(reducer.names)))
            if decision.verdict is not Verdict.NOT_ENTAILED:
                return Decision(decision.verdict, METHOD, decision.reason)
        for gap in theory.unsupported():
            if gap not in self._known_gaps:
                reason = (
                    f"deciding the query's axioms takes {gap.construct}, which is outside the logic"
                )
                if reducer.left_out:
                    reason += f"; {exceeds('assumed-successors', 'a cardinality')}"
                return Decision(Verdict.UNKNOWN, METHOD, reason)
        return Decision(Verdict.NOT_ENTAILED, METHOD)
