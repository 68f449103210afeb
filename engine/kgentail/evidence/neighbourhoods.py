"""Ever larger parts of a graph, in the hope that a small one shows why something holds.

These are guesses, and a bad one only costs time: the last part is always the whole graph.
"""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator

import numpy as np

from kgentail.logics.rdf.closure import Closure
from kgentail.query import Atom
from kgentail.runtime import check_deadline
from kgentail.store.facts import stack
from kgentail.store.terms.dictionary import Terms
from kgentail.store.vocabulary import PREFIXES, RESERVED, RESERVED_PROPERTIES, TYPE
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids, Mask

_BUILT_IN = tuple(f"<{namespace}" for namespace in PREFIXES.values())


def premises(closure: Closure, seeds: Ids) -> Iterator[Ids]:
    """Triples from which the chase may derive facts about a set of terms.

    The rules lead upward, and one triple gives a term as many types as all with its predicate.
    So first come a few triples of each term and the schema above them, then the whole schema.
    """
    data = closure.data
    stating = closure.subproperties.subjects(arrays.ids(RESERVED_PROPERTIES))
    around = stack([data.scan(seeds), data.scan(None, seeds), data.scan(None, None, seeds)])
    between = arrays.member(around[:, 0], seeds) & arrays.member(around[:, 2], seeds)
    parts = [around[between | _first_few(around, seeds, 1)]]
    seen = arrays.EMPTY
    new = arrays.union([seeds, arrays.distinct(parts[0][:, 1]), np.arange(len(RESERVED))])
    while len(new):
        check_deadline()
        above = [new, closure.subclasses.objects(new), closure.subproperties.objects(new)]
        new = arrays.difference(arrays.union(above), seen)
        seen = arrays.union([seen, new])
        parts.append(data.scan(new, stating))
        new = arrays.difference(arrays.distinct(parts[-1][:, 1:].ravel()), seen)
    yield stack(parts)
    rows = data.scan()
    schema = arrays.member(rows[:, 1], arrays.difference(stating, closure.below(TYPE)))
    named = arrays.union([closure.subclasses.nodes, closure.subproperties.nodes])
    yield rows[schema | _first_few(rows, named, 1)]
    yield rows


def nearest_first(rows: Ids, seeds: Iterable[int]) -> Iterator[Atom]:
    """The rows, breadth first from the seeds as subjects, and then those out of reach."""
    about = defaultdict(list)
    for subject, predicate, obj in rows.tolist():
        about[subject].append((subject, predicate, obj))
    pending = deque(sorted(seeds))
    while pending:
        for triple in about.pop(pending.popleft(), ()):
            yield triple
            pending += triple[1:]
    for triples in about.values():
        yield from triples


def neighbourhoods(rows: Ids, units: Ids, seeds: Ids, terms: Terms) -> Iterator[Ids]:
    """The units within one hop of the seeds, then two, and so on, the nearest first.

    Row ``i`` is part of ``units[i]``. Few hops go through each term at first, lest a class with
    a million instances bring them all, and none goes through the vocabulary of RDF or OWL.
    """
    everything, found = arrays.distinct(units), arrays.EMPTY
    for hop in range(1, thresholds.JUSTIFICATION_HOPS):
        check_deadline()
        near = arrays.distinct(units[_first_few(rows, seeds, 2**hop)])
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
    return rows[_first_few(rows, seeds, 2)]


def _first_few(rows: Ids, terms: Ids, most: int) -> Mask:
    """The first ``most`` rows for each of the terms, its place in them, and their predicate."""
    taken = np.zeros(len(rows), np.bool_)
    for column in rows.T:
        found = np.flatnonzero(arrays.member(column, terms))
        keys = arrays.pack(rows[found, 1], column[found])
        order = arrays.sort_order(keys)
        keys = keys[order]
        taken[found[order[np.arange(len(keys)) - keys.searchsorted(keys) < most]]] = True
    return taken
