"""Ever larger parts of a graph, in the hope that a small one shows why something holds.

These are guesses, and a bad one only costs time: the last part is always the whole graph.
"""

from collections.abc import Iterator

import numpy as np

from kgentail.runtime import check_deadline
from kgentail.store.terms.dictionary import Terms
from kgentail.store.vocabulary import PREFIXES
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids, Mask
from kgentail_kernel.techniques import Technique, take

_BUILT_IN = tuple(f"<{namespace}" for namespace in PREFIXES.values())


def neighbourhoods(rows: Ids, units: Ids, seeds: Ids, terms: Terms) -> Iterator[Ids]:
    """The units within one hop of the seeds, then two, and so on, the nearest first.

    Row ``i`` is part of ``units[i]``. Few hops go through each term at first, lest a class with
    a million instances bring them all, and none goes through the vocabulary of RDF or OWL.
    """
    everything, found = arrays.distinct(units), arrays.EMPTY
    if len(everything) and not take(Technique.NEIGHBOURHOODS):
        yield everything
        return
    for hop in range(1, thresholds.JUSTIFICATION_HOPS):
        check_deadline()
        near = arrays.distinct(units[first_few(rows, seeds, 2**hop)])
        new = arrays.difference(near, np.sort(found))
        if len(new):
            yield (found := np.concatenate([found, new]))
            met = arrays.distinct(rows[arrays.member(units, new)].ravel())
            own = [not text.startswith(_BUILT_IN) for text in terms.texts(met)]
            seeds = arrays.union([seeds, met[own]])
    if len(found) < len(everything):
        yield np.concatenate([found, arrays.difference(everything, np.sort(found))])


def around(rows: Ids, seeds: Ids) -> Ids:
    """A few triples about each of some terms, for a picture."""
    return rows[first_few(rows, seeds, 2)]


def first_few(rows: Ids, terms: Ids, most: int) -> Mask:
    """The first ``most`` rows for each of the terms, its place in them, and their predicate."""
    taken = np.zeros(len(rows), np.bool_)
    for column in rows.T:
        found = np.flatnonzero(arrays.member(column, terms))
        keys = arrays.pack(rows[found, 1], column[found])
        order = arrays.sort_order(keys)
        keys = keys[order]
        taken[found[order[np.arange(len(keys)) - keys.searchsorted(keys) < most]]] = True
    return taken
