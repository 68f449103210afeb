"""The individuals that are assumed in order to decide an axiom, and that no input can name."""

from collections.abc import Iterator
from itertools import count

from kgentail.store.terms.dictionary import Terms

_LABEL = "_:assumed "
"""No syntax allows a space in the label of a blank node."""


def assumed_individuals(terms: Terms) -> Iterator[int]:
    """New blank nodes without end. Each call gives the same ones."""
    return (terms.intern(f"{_LABEL}{number}") for number in count(1))


def is_assumed(terms: Terms, node: int) -> bool:
    """Whether a term is one of those."""
    return terms.text(node).startswith(_LABEL)
