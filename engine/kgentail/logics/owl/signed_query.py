"""Queries with negated class and property atoms."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from kgentail.query import Query, variables_of


@dataclass(frozen=True)
class SignedQuery(Query):
    """A query in which each key of ``negated`` is a predicate that denies its value."""

    negated: Mapping[int, int] = field(default_factory=dict)

    def without(self, predicates: Collection[int]) -> Query:
        """The weaker query that lacks the atoms of some predicates."""
        kept = (tuple(a for a in branch if a[1] not in predicates) for branch in self.branches)
        return Query(tuple(kept), self.names)


def has_existential(query: Query, predicates: Collection[int], selected: Collection[int]) -> bool:
    """Whether an atom of one of some predicates has a variable that is not selected."""
    atoms = (atom for branch in query.branches for atom in branch if atom[1] in predicates)
    return any(variable not in selected for variable in variables_of(atoms))
