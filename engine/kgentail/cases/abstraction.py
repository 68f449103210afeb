"""What a logic offers to the driver: its choices so far, models for them, and refinement."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from kgentail.errors import UndecidedError
from kgentail.matching import Matcher
from kgentail.query import Match, Query, variables_of
from kgentail.reasons import Reason
from kgentail.solvers import Outcome
from kgentail.store.facts import Facts
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids

World = set[int]
"""The choices that are true. They are numbered from 1."""


class Model(ABC):
    """A model of the graph. A query without a match in one is not entailed."""

    @abstractmethod
    def match(self, query: Query) -> tuple[int, Match] | None:
        """The number of a branch that holds in the model, and what is known of its match."""

    @abstractmethod
    def rows(self, query: Query, selected: Sequence[int], candidates: Ids) -> Ids:
        """The candidate rows for which the query may hold in the model."""


@dataclass(frozen=True)
class FiniteModel(Model):
    """A model whose facts the matcher can read."""

    facts: Facts

    def match(self, query: Query) -> tuple[int, Match] | None:
        return Matcher(self.facts).find_any(query)

    def rows(self, query: Query, selected: Sequence[int], candidates: Ids) -> Ids:
        matcher = Matcher(self.facts)
        domains = dict(zip(selected, map(arrays.distinct, candidates.T), strict=True))
        matched = np.zeros(len(candidates), np.bool_)
        for branch in query.branches:
            present = set(variables_of(branch))
            columns = [column for column, variable in enumerate(selected) if variable in present]
            found = matcher.select(branch, [selected[column] for column in columns], domains)
            matched |= arrays.member_rows(candidates[:, columns], found)
        return candidates[matched]


@dataclass(frozen=True)
class Lemma:
    """A learnt clause over the choices: false in the world at hand, true in every countermodel.

    One with an ``incompleteness`` is not proved. It sets aside a world that could not be decided,
    so that others are still tried, and it turns what would be a yes into ``unknown``.
    """

    clause: Sequence[int]
    incompleteness: Reason | None = None


AnyModel = TypeVar("AnyModel", bound=Model)


class Abstraction(ABC, Generic[AnyModel]):
    """Some Boolean choices, such that every model of the graph makes them one way or another.

    Any method may raise ``UndecidedError`` to give up. An abstraction serves one question.
    """

    exact = False
    """Whether a world without a match is sure to give a countermodel, so one round decides."""
    polynomial_rounds: float = 0
    """The rounds that ``--polynomial`` allows. There are none if a round may be a hard problem."""

    shares_countermodels = True
    """Whether the countermodel of one row is worth making, to try the other rows in it."""

    @abstractmethod
    def propose(self, query: Query, lemmas: Sequence[Lemma]) -> Iterator[Outcome]:
        """For each round, a world that meets the lemmas and in which no match is known, if any.

        The driver appends to ``lemmas`` between rounds.
        """

    @abstractmethod
    def complete(self, query: Query, world: World) -> Lemma | Iterable[AnyModel]:
        """Some models that grow from a world, or a lemma that rules the world out."""

    def refine(
        self, query: Query, world: World, matches: Sequence[tuple[AnyModel, int, Match]]
    ) -> Lemma | None:
        """Add choices, or give a lemma, so that these spurious matches cannot recur.

        ``matches`` holds each model from ``complete``, with the branch that holds there and how.
        """
        raise UndecidedError("the choices have run out")

    def last_resort(self, query: Query) -> AnyModel | None:
        """After giving up: a countermodel, if one can be found in some other way."""
        return None

    def unproven(self, query: Query, selected: Sequence[int], rows: Ids) -> Ids | None:
        """The rows that some one world lacks. None if rows can only be tried one at a time."""
        return None
