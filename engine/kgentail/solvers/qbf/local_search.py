"""Local search for a world that asks as much as possible of a branch.

A SAT solver proposes any world that is not yet ruled out, and most of those are easy. Where
counterexamples are rare, they are the worlds that leave many clauses to the solution. So this
climbs towards them, and gives more weight to the demands that recent solutions could not meet.
"""

from random import Random

import numpy as np

from kgentail.solvers.qbf.strategies import Demand
from kgentail_kernel import arrays, thresholds


class LocalSearch:
    """Weights on the demands that depend on nothing but a branch's first ``outer`` variables."""

    def __init__(self, demands: list[Demand], outer: int) -> None:
        direct = [each for each in demands if max(map(abs, each.moving)) <= outer]
        self._numbers = {demand: number for number, demand in enumerate(direct)}
        self._base = np.array([sum(0.5 ** len(part) for part in d.kept_parts) for d in direct])
        self._weights = self._base.copy()
        literals = arrays.ids(literal for demand in direct for literal in demand.moving)
        self._owners = np.arange(len(direct)).repeat(arrays.ids(len(d.moving) for d in direct))
        self._variables, self._signs = abs(literals) - 1, literals > 0
        self._random = Random(0)

    def note(self, unmet: list[Demand]) -> None:
        """Take in the demands that a solution has left to the world."""
        self._weights += thresholds.LOCAL_SEARCH_FADING * (self._base - self._weights)
        numbers = arrays.ids(self._numbers[each] for each in unmet if each in self._numbers)
        self._weights[numbers] += thresholds.LOCAL_SEARCH_BONUS * self._base[numbers]

    def climb(self, world: list[int]) -> tuple[list[bool], int]:
        """A nearby world that falsifies moving parts of locally greatest weight, and the effort."""
        values = np.array(
            [
                (each > 0) != (self._random.random() < thresholds.LOCAL_SEARCH_NOISE)
                for each in world
            ]
        )
        weights = self._weights[self._owners]
        effort = len(world)
        for _ in range(thresholds.LOCAL_SEARCH_FLIPS if self._numbers else 0):
            effort += thresholds.EFFORT_PER_CALL
            effort += len(weights) // thresholds.LOCAL_SEARCH_LITERALS_PER_EFFORT
            true = values[self._variables] == self._signs
            support = np.bincount(self._owners, true)[self._owners]
            gains = np.bincount(
                self._variables, weights * (1.0 * true * (support == 1) - (support == 0))
            )
            if gains.max() <= 0:
                break
            values[gains.argmax()] ^= True
        return list(map(bool, values)), effort
