"""What a logic is asked, and what it answers."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from kgentail.errors import Error
from kgentail.query import Match, Query
from kgentail.runtime import DeadlineLock
from kgentail.store.facts import Facts
from kgentail.store.graph import Graph
from kgentail.verdict import Verdict
from kgentail_encoders.problem import Problem
from kgentail_kernel.arrays import Ids


@dataclass(frozen=True)
class Options:
    """The user's settings. ``datatypes`` holds full IRIs, or just ``all``."""

    solver: str = "auto"
    datatypes: tuple[str, ...] = ()
    unique_names: bool = False
    ignore_unsupported: bool = False


@dataclass(frozen=True)
class Decision:
    """A verdict and how it was reached.

    ``reason`` says why the verdict is unknown, or that it follows from an inconsistency.
    ``match`` is a branch's number and a match of it, where one match serves every world.
    ``evidence`` is whatever else the logic needs to explain itself later.
    """

    verdict: Verdict
    method: str
    reason: str | None = None
    match: tuple[int, Match] | None = None
    evidence: object = None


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


class Logic(ABC):
    """A semantics applied to one graph.

    The constructor is cheap. Work that does not depend on the query is done on first use, once,
    and a time-out in the middle of it leaves the logic usable.
    """

    keeps_multiplicities: ClassVar[bool] = False
    """Whether SELECT counts solutions as SPARQL does, so that every variable is selected."""

    def __init__(self, graph: Graph, options: Options) -> None:
        self.graph = graph
        self.options = options
        self.lock = DeadlineLock()
        """Held by the API for the length of a question."""

    @abstractmethod
    def decide(self, query: Query) -> Decision:
        """Whether the query matches in every model."""

    @abstractmethod
    def answers(self, query: Query, selected: Sequence[int]) -> Answers:
        """The tuples of terms for the selected variables that make the query entailed.

        A selected variable that a branch lacks may be any term of the graph in that branch.
        The graph is consistent.
        """

    def reasons_by_cases(self, query: Query, selected: Sequence[int]) -> bool:
        """False if every answer to this union is sure to be an answer to one of its branches."""
        return not self.keeps_multiplicities

    def consistency(self) -> Consistency:
        """Whether the graph has a model."""
        return Consistency()

    def inspect(self) -> dict[str, object]:
        """What the logic knows about the graph, as JSON values under snake_case keys."""
        return {}

    @abstractmethod
    def closure(self, tautologies: bool) -> Answers:
        """The entailed triples over the graph's terms, generalised ones included."""

    def bounds(self, names: Ids) -> tuple[Facts, Facts | None]:
        """Ground triples in bulk: some that are entailed, and those of one model if one is at hand.

        Both cover the set ``names`` as well as the graph's terms. The graph is consistent.
        """
        return self.graph.triples, None

    def problem(self, query: Query) -> Problem:
        """One finite problem that is true exactly if the query is entailed."""
        raise Error("this semantics has no encoding as a formula")
