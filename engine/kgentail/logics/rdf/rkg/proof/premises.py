"""Ever larger parts of a graph, in the hope that a small one derives the facts that are wanted."""

from collections.abc import Iterator

import numpy as np

from kgentail.evidence.neighbourhoods import first_few
from kgentail.logics.rdf.closure import Closure
from kgentail.runtime import check_deadline
from kgentail.store.facts import stack
from kgentail.store.vocabulary import RESERVED, RESERVED_PROPERTIES, TYPE
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids


def likely(closure: Closure, seeds: Ids) -> Iterator[Ids]:
    """Triples from which the chase may derive facts about a set of terms.

    The rules lead upward, and one triple gives a term as many types as all with its predicate.
    So first come a few triples of each term and the schema above them, then the whole schema.
    """
    data = closure.data
    stating = closure.subproperties.subjects(arrays.ids(RESERVED_PROPERTIES))
    around = stack([data.scan(seeds), data.scan(None, seeds), data.scan(None, None, seeds)])
    between = arrays.member(around[:, 0], seeds) & arrays.member(around[:, 2], seeds)
    parts = [around[between | first_few(around, seeds, 1)]]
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
    yield rows[schema | first_few(rows, named, 1)]
    yield rows
