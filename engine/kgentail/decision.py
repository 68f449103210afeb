"""What a logic answers: a verdict with its grounds, certain rows, or whether there is a model."""

from dataclasses import dataclass

from kgentail.query import Match
from kgentail.verdict import Verdict
from kgentail_kernel.arrays import Ids


class Evidence:
    """What a logic keeps of a verdict in order to explain it later. Only that logic reads it."""


@dataclass(frozen=True)
class Decision:
    """A verdict and how it was reached.

    ``reason`` says why the verdict is unknown, or that it follows from an inconsistency.
    ``match`` is a branch's number and a match of it, where one match serves every world.
    """

    verdict: Verdict
    method: str
    reason: str | None = None
    match: tuple[int, Match] | None = None
    evidence: Evidence | None = None


@dataclass(frozen=True)
class Answers:
    """Distinct certain answers, a column for each selected variable.

    ``incompleteness`` says why rows may be missing, and is None if none is.
    """

    rows: Ids
    incompleteness: str | None = None


@dataclass(frozen=True)
class Consistency:
    """``clash`` names an inconsistency; ``incompleteness`` says why one may have been missed."""

    clash: str | None = None
    incompleteness: str | None = None
