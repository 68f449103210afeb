"""DESCRIBE: the triples of the closure about some terms, and about the blank nodes below them."""

from weakref import WeakKeyDictionary

import numpy as np

from kgentail.decision import Answers
from kgentail.io.writer import legal
from kgentail.logics.base import Logic
from kgentail.runtime import phase
from kgentail.store.relations.algebra import Pairs
from kgentail.store.relations.hierarchy import Hierarchy
from kgentail.store.terms.dictionary import BLANK
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids

_KEPT: WeakKeyDictionary[Logic, "_Descriptions"] = WeakKeyDictionary()


class _Descriptions:
    """The closure by subject. Only the closure knows which triples a logic takes as tautologies."""

    def __init__(self, logic: Logic) -> None:
        terms = logic.graph.terms
        with phase("closure"):
            found = logic.closure(tautologies=False)
        triples = legal(found.rows, terms)
        self._incompleteness = found.incompleteness
        self._triples = triples = triples[arrays.sort_order(triples[:, 0])]
        self._subjects = np.ascontiguousarray(triples[:, 0])
        blank = triples[terms.kinds(triples[:, 2]) == BLANK]
        self._to_blanks = Hierarchy(Pairs(blank[:, 0], blank[:, 2]))

    def about(self, subjects: Ids) -> Answers:
        subjects = arrays.union([subjects, self._to_blanks.objects(subjects)])
        _, places = arrays.expand(*arrays.ranges(self._subjects, subjects))
        return Answers(self._triples[places], self._incompleteness)


def describe(logic: Logic, subjects: Ids) -> Answers:
    """The description of a set of terms, in a consistent graph."""
    with logic.lifetime:
        if logic not in _KEPT:
            _KEPT[logic] = _Descriptions(logic)
        descriptions = _KEPT[logic]
    return descriptions.about(subjects)
