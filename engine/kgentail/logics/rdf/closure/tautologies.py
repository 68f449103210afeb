"""The triples of a closure that tell a reader nothing."""

import numpy as np

from kgentail.store.facts import Facts
from kgentail.store.triples import Triples
from kgentail.store.vocabulary import RESERVED_PROPERTIES, RESOURCE, SUBCLASS, SUBPROPERTY
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids


def informative(rows: Ids, stated: Triples, always: Facts) -> Ids:
    """The triples that are stated, or else are neither trivial nor in ``always``.

    Trivial is what holds of every resource, class or property: ``x a Resource``, ``c sc c``,
    ``p dom Resource`` and their like. ``always`` is the closure of the empty graph.
    """
    subjects, predicates, objects = rows.T
    trivial = np.isin(predicates, RESERVED_PROPERTIES) & (predicates != SUBPROPERTY)
    trivial &= objects == RESOURCE
    trivial |= np.isin(predicates, (SUBCLASS, SUBPROPERTY)) & (subjects == objects)
    trivial |= arrays.member_rows(rows, always.scan())
    doubtful = rows[trivial]
    trivial[trivial] = ~arrays.member_rows(
        doubtful, stated.scan(predicates=arrays.distinct(doubtful[:, 1]))
    )
    return np.compress(~trivial, rows, axis=0)
