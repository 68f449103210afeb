"""A solution of some clauses, which is repaired where a new clause or assumption breaks it.

A call of the SAT solver takes time for every variable, so one call for each conflict is quadratic
in the data. But most conflicts are mended by a few flips nearby. Those are sought with
conflict-directed backjumping (Prosser, 1993), on only the clauses that a flip has broken, and for
only a number of steps.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence, Set
from typing import NamedTuple

from kgentail.runtime import check_deadline


class _Flip(NamedTuple):
    """A literal made true for the broken clause at a place, when so many had been broken.

    ``options`` are the clause's untried literals, and ``blame`` the flips that rule out the rest.
    """

    literal: int
    place: int
    broken: int
    options: list[int]
    blame: int


class Solution:
    """One literal of each variable is ``true``. Only the clauses that are new may be broken."""

    def __init__(self) -> None:
        self.true: set[int] = set()
        self._with: defaultdict[int, list[Sequence[int]]] = defaultdict(list)
        self._units: set[int] = set()
        self._new: list[Sequence[int]] = []

    def add(self, clause: Sequence[int]) -> None:
        """Add a clause. A repair tries its literals in their order."""
        self._new.append(clause)
        for literal in clause:
            self._with[literal].append(clause)
        if len(clause) == 1:
            self._units.add(clause[0])

    def replace(self, model: Iterable[int]) -> None:
        """Take a model of all the clauses."""
        self.true, self._new = set(model), []

    def repair(
        self, assumed: Collection[int], costly: Set[int], may_cost: bool, steps: int
    ) -> list[int] | None:
        """Flips that meet all clauses and assumptions, with a costly literal as a last resort.

        Unless it ``may_cost``, it takes none. If no flips are found, nothing has changed.
        """
        check_deadline()
        true, units = self.true, self._units
        broken = [*((each,) for each in assumed if each not in true), *self._new]
        flips: list[_Flip] = []
        fixed: dict[int, int] = {}
        """The literals that were flipped, each with a bit for its place in ``flips``."""
        place = 0
        while place < len(broken):
            if not true.isdisjoint(clause := broken[place]):
                place += 1
                continue
            options, last_resorts, blame = [], [], 0
            for literal in reversed(clause):
                if -literal in fixed:
                    blame |= fixed[-literal]
                elif -literal not in units and -literal not in assumed:
                    if literal not in costly or literal in assumed:
                        options.append(literal)
                    elif may_cost:
                        last_resorts.append(literal)
            options = last_resorts + options
            while flips and (not options or steps < 0):
                last = flips.pop()
                self._flip(-last.literal)
                if blame & (bit := fixed.pop(last.literal)):
                    place, options, blame = last.place, last.options, blame & ~bit | last.blame
                    del broken[last.broken :]
            if not options or steps < 0:
                return None
            self._flip(literal := options.pop())
            fixed[literal] = 1 << len(flips)
            flips.append(_Flip(literal, place, len(broken), options, blame))
            broken += filter(true.isdisjoint, weakened := self._with.get(-literal, ()))
            steps -= 1 + len(weakened)
        self._new = []
        return list(fixed)

    def _flip(self, literal: int) -> None:
        self.true.remove(-literal)
        self.true.add(literal)
