"""A graph after some triples are added and others removed. The graph before stays as it was.

All editions share one dictionary. The terms that an update brings are lent to a scratch of their
own, and each later edition keeps on loan just those that it uses. So a term goes when the last
edition that has it does, and a long run of updates takes no more memory than its graphs need.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from kgentail.store.graph import Graph
from kgentail.store.terms.dictionary import Terms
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
    nodes = triples.nodes
    loans = list(_still_owed(terms, [*loans, (arrays.ids(loan.numbers), loan)], nodes))
    scratch = terms.new_scratch()
    scratch.is_own = _Ownership(scratch.numbers, nodes, loans)
    return Edition(replace(graph, triples=triples), added, removed, scratch, loans)


def _still_owed(terms: Terms, loans: Loans, nodes: Ids) -> Iterator[tuple[Ids, Scratch]]:
    """The loans cut down to the terms among ``nodes``, each of which only the first loan keeps."""
    lent = np.concatenate([numbers for numbers, _ in loans])
    needed = np.zeros(len(lent), bool)
    needed[np.unique(lent, return_index=True)[1]] = True
    needed &= arrays.member(lent, nodes)
    start = 0
    for numbers, loan in loans:
        kept, start = numbers[needed[start : start + len(numbers)]], start + len(numbers)
        if 0 < len(kept) < len(numbers):
            with terms.new_scratch().entered() as loan:
                terms.hold(kept.tolist())
        if len(kept):
            yield kept, loan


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
