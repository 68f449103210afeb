"""What goes to a solver in a child process, and what comes back."""

from collections.abc import Sequence
from typing import NamedTuple


class Entrant(NamedTuple):
    """A solver to run, and its input."""

    name: str
    command: Sequence[str]
    formula: bytes


class Answer(NamedTuple):
    """A solver's verdict, and the literals that it gave with it."""

    solver: str
    true: bool
    literals: list[int]
