"""Homomorphisms from queries into facts: the one matcher that every logic uses."""

from collections.abc import Sequence

from kgentail.matching.matcher import Matcher
from kgentail.matching.pruning import Domains
from kgentail.query import Atom, Match, Query
from kgentail.store.facts import Facts
from kgentail_kernel.arrays import Ids

__all__ = ["Matcher", "find_match", "match_any", "select"]


def find_match(facts: Facts, atoms: Sequence[Atom], domains: Domains | None = None) -> Match | None:
    """One match of the atoms, with each variable inside its domain if it has one."""
    return Matcher(facts).find(atoms, domains)


def match_any(facts: Facts, query: Query) -> tuple[int, Match] | None:
    """The number of a branch that matches, and the match."""
    return Matcher(facts).find_any(query)


def select(
    facts: Facts, atoms: Sequence[Atom], selected: Sequence[int], domains: Domains | None = None
) -> Ids:
    """The distinct values that the selected variables take in the matches, a column each."""
    return Matcher(facts).select(atoms, selected, domains)
