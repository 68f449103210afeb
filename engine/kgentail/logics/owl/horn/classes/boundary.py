"""Where the trees of unnamed objects end: at individuals, and at what the rules do not read."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

Labels = Mapping[int, int]
"""For the concept of a nominal, a label."""


@dataclass(frozen=True)
class Boundary:
    """Without arguments, nothing is known of the individuals, and the rules say all the rest."""

    unread: int = 0
    """The concepts of which the ontology says more than the rules do."""
    finite: int = 0
    """The concepts of data values that are enough for one object, but which objects must share."""
    certain: Callable[[int], int] = lambda nominal: 0
    """The label that a nominal's individual has in every model."""
    model: Callable[[Labels], Labels] = lambda wanted: {}
    """Some nominals' whole labels in one model of the data, with the wanted concepts if it can."""
    read_of_names: int = 0
    """The concepts that keys and DL-safe rules look for."""
