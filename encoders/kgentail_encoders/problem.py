"""The question that the encoders take: does some branch have a solution in every world?

A *table* lists the values that some variables may take together, a *network* is a conjunction
of tables, and a *world* is an assignment to Boolean choices that satisfies some clauses.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

from kgentail_kernel.joins import Table

ALWAYS = 0
"""The condition of a row that holds in every world."""


Network = Sequence[Table]


@dataclass
class Worlds:
    """Boolean choices, numbered from 1, and the clauses that say which go together."""

    choices: int = 0
    clauses: list[list[int]] = field(default_factory=list)
    meanings: dict[int, str] = field(default_factory=dict)

    def new_choice(self, meaning: str = "") -> int:
        """Add a choice; ``meaning`` says in words what holds where it is true."""
        self.choices += 1
        if meaning:
            self.meanings[self.choices] = meaning
        return self.choices


@dataclass(frozen=True)
class Problem:
    """For all worlds, there is a branch with a solution."""

    branches: Sequence[Network]
    worlds: Worlds
