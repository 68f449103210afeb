"""All that evidence needs of a logic, which it never knows by name."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Protocol, Self

from kgentail.decision import Consistency, Decision
from kgentail.query import Branch, Query
from kgentail.store.facts import NO_TRIPLES
from kgentail.store.graph import Graph
from kgentail_kernel.arrays import Ids


@dataclass(frozen=True)
class Units:
    """A graph as parts that stand or fall whole. ``noun`` is what a user calls one.

    Each row of ``single`` is a unit, and so is each of ``groups``. The ``declarations`` decide how
    the units that mention their subjects are read, and so go along with those.
    """

    noun: str
    single: Ids
    groups: Sequence[Branch] = ()
    declarations: Ids = field(default_factory=lambda: NO_TRIPLES)


class Decider(Protocol):
    """The part of ``Logic`` that explanations use."""

    graph: Graph

    def decide(self, query: Query) -> Decision: ...

    def consistency(self) -> Consistency: ...

    def units(self) -> Units: ...

    def restricted_to(self, rows: Ids) -> Self: ...
