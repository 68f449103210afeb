"""Graphs against graphs: what one says that another does not, and what a graph need not say."""

from kgentail.comparison.differences import Difference, compare
from kgentail.comparison.lean import lean

__all__ = ["Difference", "compare", "lean"]
