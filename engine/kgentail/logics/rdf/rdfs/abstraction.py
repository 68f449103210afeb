"""Reasoning by cases over the values of loose terms.

The rules alone miss that an ``xsd:boolean`` is true or false, and that an ``xsd:integer`` is
negative or not. Such reasoning is coNP-hard, so the search for a countermodel has a budget. On
a graph without loose terms, which is nearly every graph, it ends at its first step.
"""

from collections.abc import Callable, Collection, Iterator

from kgentail.errors import UndecidedError
from kgentail.logics.rdf.rdfs.world import World
from kgentail.runtime import check_deadline, count

_BUDGET = 2_000

Test = Callable[[World], Collection[int] | None]
"""The terms that a match of the query uses in a world, or None if it has no match there."""


class Search:
    """Looks for models, within one budget for all that it is asked."""

    def __init__(self, root: World) -> None:
        self._root = root
        self.cases = 0

    def countermodel(self, test: Test) -> World | None:
        """A model without a match, if there is one. Raises ``UndecidedError`` past the budget."""
        pending: list[Iterator[World]] = [iter([self._root])]
        while pending:
            check_deadline()
            world = next(pending[-1], None)
            if world is None:
                pending.pop()
            elif world.clash is None and test(world) is None:
                if world.settled:
                    return world
                used = () if world.guess is None else test(world.guess)
                if used is None:
                    return world.guess
                pending.append(map(self._charged, world.cases(used)))
        return None

    def _charged(self, world: World) -> World:
        self.cases += 1
        count("datatype cases")
        if self.cases > _BUDGET:
            raise UndecidedError(
                f"it depends on which values some names denote, and {_BUDGET:,} cases did not tell"
            )
        return world
