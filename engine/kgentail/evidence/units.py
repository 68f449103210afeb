"""All that evidence needs of a logic, which it never knows by name."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Protocol, Self

import numpy as np

from kgentail.decision import Consistency, Decision
from kgentail.query import Branch, Query
from kgentail.store.facts import NO_TRIPLES, stack, triple_rows
from kgentail.store.graph import Graph
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids
from kgentail_kernel.caching import cached_property


class Modules(Protocol):
    """Finds the few axioms that hold every justification of whatever is said with some terms."""

    def of(
        self, terms: Iterable[int], *, without: Collection[int] = (), data: bool = True
    ) -> list[int]:
        """Positions in ``Units.groups``, the nearest to the terms first, and ``~k`` for the
        assertions of a class or a property ``k``.

        The graph is taken ``without`` some groups, and without its assertions unless ``data``.
        """
        ...

    def by_promise(self, units: Sequence[int], terms: Iterable[int]) -> list[int]:
        """Some groups, with those first that a justification is likely to need."""
        ...

    def within(self, units: Sequence[int], terms: Iterable[int]) -> list[int]:
        """The module of just some groups, in their order."""
        ...


@dataclass(frozen=True)
class Units:
    """A graph as parts that stand or fall whole. ``noun`` is what a user calls one.

    Each row of ``single`` is a unit, and so is each of ``groups``. The ``declarations`` decide how
    the units that mention their subjects are read, and so go along with those. The ``annotations``
    are the rows of ``single`` that entail nothing.
    """

    noun: str
    single: Ids
    groups: Sequence[Branch] = ()
    declarations: Ids = field(default_factory=lambda: NO_TRIPLES)
    annotations: Ids = field(default_factory=lambda: NO_TRIPLES)
    modules: Modules | None = None

    @cached_property
    def table(self) -> tuple[Ids, Ids]:
        """The triples of all units, and the number of each one's unit. The groups come first."""
        sizes = np.append(arrays.ids(map(len, self.groups)), np.ones(len(self.single), np.int64))
        rows = stack([triple_rows(chain(*self.groups)), self.single])
        return rows, np.arange(len(sizes)).repeat(sizes)


class Decider(Protocol):
    """The part of ``Logic`` that explanations use."""

    graph: Graph

    def decide(self, query: Query) -> Decision: ...

    def consistency(self) -> Consistency: ...

    def units(self) -> Units: ...

    def take_as_consistent(self) -> None: ...

    def restricted_to(self, rows: Ids) -> Self: ...
