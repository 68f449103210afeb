"""Cases that are found one at a time, by running a chase under assumptions.

A choice stands for an assumption, such as that two names are equal, and a world for those that are
true in it. Assuming more only ever adds facts, so what is learnt about a set of assumptions holds
of every larger set. A SAT solver keeps these lemmas, and proposes the next set to try.
"""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Generic, TypeVar

from kgentail.cases.abstraction import Abstraction, AnyModel, Lemma, World
from kgentail.query import Query
from kgentail.reasons import Reason
from kgentail.runtime import limit
from kgentail.solvers import Outcome
from kgentail.solvers.sat.solver import Sat

Assumption = TypeVar("Assumption", bound=Hashable)


class AssumptionAbstraction(Abstraction[AnyModel], Generic[AnyModel, Assumption]):
    """A subclass completes and refines, and words what it learns with ``lemma``."""

    def __init__(self) -> None:
        self._choices: dict[Assumption, int] = {}
        self._assumptions: list[Assumption] = []
        self._general: list[Lemma] = []
        # A round is a chase, and a SAT call on one lemma for each round before it.
        self.polynomial_rounds = limit("polynomial-rounds")

    def assumed(self, world: World) -> list[Assumption]:
        """The assumptions that a world makes, in the order in which they first came up."""
        return [self._assumptions[choice - 1] for choice in sorted(world)]

    def lemma(
        self,
        given: Iterable[Assumption],
        one_of: Iterable[Assumption] = (),
        *,
        general: bool = False,
        incompleteness: Reason | None = None,
    ) -> Lemma:
        """A countermodel that meets all of ``given`` meets one of ``one_of``, which may be empty.

        A ``general`` lemma is true of every model, and so is kept for later queries.
        """
        clause = [*(-self._choice(each) for each in given), *map(self._choice, one_of)]
        made = Lemma(clause, incompleteness)
        if general:
            self._general.append(made)
        return made

    def _choice(self, assumption: Assumption) -> int:
        if assumption not in self._choices:
            self._assumptions.append(assumption)
            self._choices[assumption] = len(self._assumptions)
        return self._choices[assumption]

    def propose(self, query: Query, lemmas: Sequence[Lemma]) -> Iterator[Outcome]:
        splits: list[tuple[World, list[int]]] = []
        new, seen = [*self._general], 0
        with Sat() as sat:
            while True:
                for lemma in new:
                    sat.add(lemma.clause)
                    if cases := [each for each in lemma.clause if each > 0]:
                        splits.append(({-each for each in lemma.clause if each < 0}, cases))
                holds = not sat.solve()
                world = [] if holds else _supported(set(sat.model()), splits)
                yield Outcome(holds, "sat", world.copy, len(self._choices))
                new, seen = [*lemmas[seen:]], len(lemmas)


def _supported(model: set[int], splits: Sequence[tuple[World, list[int]]]) -> list[int]:
    """The true choices of a model that some split calls for, which satisfy the lemmas too.

    A solver leaves true whatever it has no reason to change. Dropping those choices keeps the
    chase small and the lemmas about it strong.
    """
    world: World = set()
    waiting = [split for split in splits if split[0] <= model]
    while due := [cases for given, cases in waiting if given <= world]:
        waiting = [split for split in waiting if not split[0] <= world]
        for cases in due:
            if world.isdisjoint(cases):
                world.add(next(each for each in cases if each in model))
    return sorted(world)
