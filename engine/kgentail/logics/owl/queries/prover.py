"""Deciding statements, and unions of conjunctions of them, through their obligations."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import product
from math import prod

import numpy as np

from kgentail.decision import Answers, Decision
from kgentail.logics.owl.queries.claims import Conjunction
from kgentail.logics.owl.queries.reduction import Obligation, Reducer
from kgentail.logics.owl.syntax.axioms import HasKey, Member, Opaque, Statement, Unsupported
from kgentail.logics.owl.syntax.expressions import Expression, Not
from kgentail.logics.owl.syntax.signature import names
from kgentail.logics.owl.theory import Theory
from kgentail.query import Query
from kgentail.runtime import check_deadline, enforce
from kgentail.verdict import Verdict

METHOD = "reduction"
_YES = Decision(Verdict.ENTAILED, METHOD)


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
        """Whether each model satisfies one of the conjunctions.

        A countermodel fails one obligation of each, so every such choice is tried as a whole.
        """
        claims = [claim for part in union for claim in part.claims if claim not in self._stated]
        undecidable = [claim for claim in claims if isinstance(claim, HasKey | Opaque)]
        choices = [list(self._obligations(part, reducer)) for part in union]
        enforce("union-branches", prod(map(len, choices)), "the query's union of axioms")
        incompleteness = None
        for choice in product(*choices):
            check_deadline()
            whole = Obligation()
            for obligation, _ in choice:
                whole |= obligation
            decision = self._meet(whole, reducer, all(detached for _, detached in choice))
            if decision.verdict is Verdict.NOT_ENTAILED:
                return decision
            if decision.verdict is Verdict.UNKNOWN:
                incompleteness = decision
        if undecidable and not incompleteness:
            what = undecidable[0].construct if isinstance(undecidable[0], Opaque) else "a key"
            incompleteness = Decision(
                Verdict.UNKNOWN, METHOD, f"the query holds {what}, which is not decided"
            )
        return incompleteness or _YES

    def _obligations(
        self, part: Conjunction, reducer: Reducer
    ) -> Iterator[tuple[Obligation, bool]]:
        """Each obligation, and whether it names no individual."""
        if part.atoms:
            yield Obligation(goal=[part.atoms]), False
        for claim in part.claims:
            if claim not in self._stated:
                detached = not names([claim])["object"]
                yield from ((obligation, detached) for obligation in reducer.obligations(claim))

    def _meet(self, obligation: Obligation, reducer: Reducer, detached: bool) -> Decision:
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
                return Decision(Verdict.UNKNOWN, METHOD, reason)
        return Decision(Verdict.NOT_ENTAILED, METHOD)
