"""What a logic answers. Each result is a pair of bounds: what is certain, and what is possible."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

import numpy as np

from kgentail.query import Match
from kgentail.reasons import Reason
from kgentail.store.relations.algebra import Relation, union
from kgentail.verdict import Verdict
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids


class Bounds(ABC):
    """A value that cannot be had without its incompleteness."""

    if TYPE_CHECKING:

        @property
        def incompleteness(self) -> Reason | None:
            """Why the bounds have not met, or None if they have."""

    @abstractmethod
    def narrowed(self, later: Self) -> Self:
        """What these bounds and some later ones for the same question say together."""

    @abstractmethod
    def left_open(self, reason: Reason | None) -> Self:
        """The same lower bound, with a reason, if one is given, why more may follow."""


class Evidence:
    """What a logic keeps of a verdict in order to explain it later. Only that logic reads it."""


@dataclass(frozen=True)
class Decision(Bounds):
    """A verdict and how it was reached.

    ``reason`` says why the verdict is unknown, or that it follows from an inconsistency.
    ``match`` is a branch's number and a match of it, where one match serves every world.
    """

    verdict: Verdict
    method: str
    reason: Reason | None = None
    match: tuple[int, Match] | None = None
    evidence: Evidence | None = None

    @property
    def incompleteness(self) -> Reason | None:
        return self.reason if self.verdict is Verdict.UNKNOWN else None

    def narrowed(self, later: "Decision") -> "Decision":
        return later

    def left_open(self, reason: Reason | None) -> "Decision":
        if reason is None or self.verdict is Verdict.ENTAILED:
            return self
        return Decision(Verdict.UNKNOWN, self.method, reason)


@dataclass(frozen=True)
class Answers(Bounds):
    """Distinct certain answers, a column for each selected variable.

    ``candidates`` are the only other rows that may be certain, if those are known. Once they are,
    later bounds speak of them alone.
    """

    rows: Ids
    incompleteness: Reason | None = None
    candidates: Ids | None = None

    def narrowed(self, later: "Answers") -> "Answers":
        if not len(self.rows):
            rows = later.rows
        elif not len(later.rows):
            rows = self.rows
        elif self.candidates is not None:
            rows = np.concatenate([self.rows, later.rows])
        else:
            rows = arrays.union_rows([self.rows, later.rows], self.rows.shape[1])
        has_met = later.candidates is not None and not len(later.candidates)
        return Answers(rows, None if has_met else later.incompleteness, later.candidates)

    def left_open(self, reason: Reason | None) -> "Answers":
        return self if reason is None else replace(self, incompleteness=reason)


@dataclass(frozen=True)
class Consistency(Bounds):
    """``clash`` names an inconsistency; ``incompleteness`` says why one may have been missed."""

    clash: str | None = None
    incompleteness: Reason | None = None

    def narrowed(self, later: "Consistency") -> "Consistency":
        return later

    def left_open(self, reason: Reason | None) -> "Consistency":
        return self if reason is None or self.clash else Consistency(None, reason)


@dataclass(frozen=True)
class Subsumptions(Bounds):
    """Entailed pairs of a name and one above it. Only the ``open`` names may be below more."""

    pairs: Relation
    open: Ids
    incompleteness: Reason | None = None

    def narrowed(self, later: "Subsumptions") -> "Subsumptions":
        reason = later.incompleteness if len(later.open) else None
        return Subsumptions(union(self.pairs, later.pairs), later.open, reason)

    def left_open(self, reason: Reason | None) -> "Subsumptions":
        return self if reason is None else replace(self, incompleteness=reason)
