"""The individuals that are assumed in order to decide an axiom, and that no input can name."""

from collections.abc import Iterator
from itertools import count

from kgentail.store.terms.dictionary import Terms
from kgentail_kernel.arrays import Ids

_LABEL, _IRI = "_:assumed ", "<any "
"""No syntax allows a space in the label of a blank node, or in an IRI."""


def assumed_individuals(terms: Terms) -> Iterator[int]:
    """New blank nodes without end. Each call gives the same ones."""
    return (terms.intern(f"{_LABEL}{number}") for number in count(1))


def assumed_names(terms: Terms) -> Iterator[int]:
    """The same with IRIs, since a key applies only to individuals that have a name."""
    return (terms.intern(f"{_IRI}{number}>") for number in count(1))


def given_names(terms: Terms, iris: Ids) -> Ids:
    """The IRIs that are not assumed. An assumed one stands for any name, so it is never unique."""
    return iris.compress(~terms.beginning_with(iris, _IRI))


def is_assumed(terms: Terms, node: int) -> bool:
    """Whether a term is an assumed blank node."""
    return terms.text(node).startswith(_LABEL)
