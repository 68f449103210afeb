"""A graph after some triples are added and others removed. The graph before stays as it was.

All editions share one dictionary. The terms that an update brings are lent to a scratch of their
own, which each later edition keeps for as long as it uses one of them. So a term goes when the last
edition that has it does, and a long run of updates takes no more memory than its graphs need.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from kgentail.store.graph import Graph
from kgentail.store.terms.scratch import Scratch
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids

Loans = Sequence[tuple[Ids, Scratch]]
"""For each update that a graph still owes terms to, those terms and the scratch that holds them."""


@dataclass(frozen=True)
class Edition:
    """A graph, how it differs from the one before, and a scratch for the work done on it."""

    graph: Graph
    added: Ids
    removed: Ids
    scratch: Scratch
    loans: Loans

    @property
    def changed(self) -> Ids:
        """The triples that just one of the two graphs has."""
        return np.concatenate([self.added, self.removed])


def next_edition(graph: Graph, loans: Loans, add: Iterable[str], remove: Iterable[str]) -> Edition:
    """Remove triples and then add others. Each is given as the texts of its three terms."""
    terms = graph.terms
    with terms.new_scratch().entered() as loan:
        wanted = terms.intern_all(add).reshape(-1, 3)
    unwanted = terms.find_all(list(remove)).reshape(-1, 3)
    triples, added, removed = graph.triples.changed(wanted, unwanted[(unwanted >= 0).all(axis=1)])
    loans = [*loans, (arrays.ids(loan.numbers), loan)] if loan.numbers else loans
    nodes = triples.nodes
    if loans:
        lent = [numbers for numbers, _ in loans]
        starts = np.cumsum([0, *map(len, lent[:-1])])
        used = np.logical_or.reduceat(arrays.member(np.concatenate(lent), nodes), starts)
        loans = [each for each, is_used in zip(loans, used.tolist(), strict=True) if is_used]
    scratch = terms.new_scratch()
    scratch.is_own = _Ownership(scratch.numbers, nodes, loans)
    return Edition(replace(graph, triples=triples), added, removed, scratch, loans)


@dataclass(frozen=True)
class _Ownership:
    """The terms of an edition: those of its triples, and those that work on it has added."""

    added_by_work: set[int]
    nodes: Ids
    loans: Loans

    def __call__(self, number: int) -> bool:
        return number in self.added_by_work or bool(
            arrays.member(np.array([number]), self.nodes)[0]
        )
