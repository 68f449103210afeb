"""What one round of solving finds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Outcome:
    """Whether a problem holds, and which solver said so."""

    holds: bool
    solver: str
    _refutation: Callable[[], Sequence[int]] = field(repr=False)
    _choices: int = field(repr=False)

    def world(self) -> set[int]:
        """Where it does not hold: the true choices of a world without a solution."""
        return {literal for literal in self._refutation() if 0 < literal <= self._choices}
