"""The one loop that decides a query by cases, by counterexample-guided abstraction refinement.

This is CEGAR (Clarke, Grumberg, Jha, Lu and Veith, CAV 2000) over a logic's choices::

    is there a world over the choices so far in which no match is known?
      no   ->  entailed
      yes  ->  complete that world to a model
                 it has none                     ->  learn a lemma
                 the query does not match in it  ->  not entailed
                 the query matches               ->  refine: add choices, or learn a lemma

Both verdicts are sound in any round. A yes covers all worlds, and every model lies in one of
them. A no rests on one model alone.
"""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic

from kgentail.cases.abstraction import Abstraction, AnyModel, Lemma, World
from kgentail.errors import UndecidedError
from kgentail.query import Query
from kgentail.reasons import Reason, reason_of
from kgentail.runtime import count, log, restraint
from kgentail.verdict import Verdict


@dataclass(frozen=True)
class Conclusion(Generic[AnyModel]):
    """A verdict, the solver of the last round, and why the verdict is unknown if it is.

    After a no, ``countermodel()`` is a model without a match. It is made on demand, as not every
    solver gives a world with its verdict.
    """

    verdict: Verdict
    solver: str
    reason: Reason | None = None
    countermodel: Callable[[], AnyModel] | None = None


def decide(abstraction: Abstraction[AnyModel], query: Query) -> Conclusion[AnyModel]:
    """Whether the query matches in every model."""
    try:
        conclusion = _refine_until_decided(abstraction, query)
    except UndecidedError as stop:
        conclusion = Conclusion(Verdict.UNKNOWN, "none", reason_of(stop))
    may_go_on = conclusion.verdict is Verdict.UNKNOWN and not restraint()
    if may_go_on and (model := abstraction.last_resort(query)):
        return _refuted_by(model, conclusion.solver)
    return conclusion


def _refine_until_decided(abstraction: Abstraction[AnyModel], query: Query) -> Conclusion[AnyModel]:
    lemmas: list[Lemma] = []
    proposals = abstraction.propose(query, lemmas)
    for rounds in itertools.count(1):
        if rounds > abstraction.polynomial_rounds and (reason := restraint()):
            raise UndecidedError(reason)
        outcome = next(proposals)
        count("rounds")
        if outcome.holds:
            break
        if abstraction.exact:
            model = _on_demand(abstraction, query, outcome.world)
            return Conclusion(Verdict.NOT_ENTAILED, outcome.solver, countermodel=model)
        world = outcome.world()
        log.debug("round %d: no match is known where %d choices are true", rounds, len(world))
        completed = abstraction.complete(query, world)
        if isinstance(completed, Lemma):
            lemmas.append(completed)
            continue
        matches = []
        for candidate in completed:
            if (found := candidate.match(query)) is None:
                log.info("cases: a countermodel in round %d", rounds)
                return _refuted_by(candidate, outcome.solver)
            matches.append((candidate, *found))
        if lemma := abstraction.refine(query, world, matches):
            lemmas.append(lemma)
    log.info("cases: no world is left after %d round(s)", rounds)
    reason = next((lemma.incompleteness for lemma in lemmas if lemma.incompleteness), None)
    return Conclusion(Verdict.UNKNOWN if reason else Verdict.ENTAILED, outcome.solver, reason)


def _refuted_by(model: AnyModel, solver: str) -> Conclusion[AnyModel]:
    return Conclusion(Verdict.NOT_ENTAILED, solver, countermodel=lambda: model)


def _on_demand(
    exact: Abstraction[AnyModel], query: Query, world: Callable[[], World]
) -> Callable[[], AnyModel]:
    def model() -> AnyModel:
        models = exact.complete(query, world())
        assert not isinstance(models, Lemma)
        return next(iter(models))

    return model
