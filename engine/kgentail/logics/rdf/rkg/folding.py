"""A subgraph that entails a query exactly if the whole graph does.

A name that neither the query nor the vocabulary has is as good as a blank node. So if the graph
maps into a subgraph by moving only such names, the two entail the same. A model of the subgraph
becomes one of the graph once each name that moved is a twin of its image. Reasoning by cases is
exponential in the classes and properties, so it gains much where a graph repeats itself.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from kgentail.errors import UndecidedError
from kgentail.matching import find_match
from kgentail.matching.cores.colour_refinement import count_colours
from kgentail.matching.cores.parts import cells_in, mentioning, parts_of
from kgentail.matching.cores.retractions import core
from kgentail.query import Query
from kgentail.runtime import exceeds, limit, log, phase
from kgentail.store.facts import Facts
from kgentail.store.relations.algebra import Pairs
from kgentail.store.triples import Triples
from kgentail.store.vocabulary import RESERVED
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids
from kgentail_kernel.techniques import Technique, take


class Folding:
    """``rows`` is a retract of the graph, though not always its core, which is NP-hard to find."""

    def __init__(self, graph: Triples, query: Query, is_costly: bool) -> None:
        """Unless reasoning ``is_costly``, a graph stays whole if most names look different."""
        self._fixed = arrays.ids(sorted({*query.constants(), *range(len(RESERVED))}))
        self._stages: list[Ids] = []
        if len(graph) > thresholds.RKG_FOLDED_TRIPLES:
            return
        rows = graph.scan()
        free = self._free(rows)
        if len(free) < thresholds.RKG_FOLDED_NAMES:
            return
        is_promising = is_costly or 2 * count_colours(rows, free) <= len(free)
        if is_promising and take(Technique.FOLDING):
            with phase("fold"):
                self._stages = [*self._ever_smaller(rows)]
            log.info("rkg: for this query, %d triples fold into %d", len(rows), len(self.rows))

    def __bool__(self) -> bool:
        return len(self._stages) > 1

    @property
    def rows(self) -> Ids:
        return self._stages[-1]

    def unfolded(self, model: Facts) -> Triples:
        """The model of the whole graph that a model of the retract gives."""
        moved = arrays.difference(self._free(self._stages[0]), self._free(self.rows))
        images = moved.copy()
        for larger, smaller in pairwise(self._stages):
            gone = arrays.difference(self._free(larger), self._free(smaller))
            rows = larger[mentioning(larger, gone)]
            pattern = np.where(cells_in(rows, gone), ~rows, rows).tolist()
            match = find_match(Triples(smaller), list(map(tuple, pattern)))
            assert match is not None, "a graph retracts onto its core"
            images = arrays.ids(match.get(~term, term) for term in images.tolist())
        rows = model.scan()
        own = arrays.distinct(rows.ravel())
        twins = Pairs(np.append(own, images), np.append(own, moved))
        for column in range(3):
            if twins.degree(rows[:, column]) > limit("model-size"):
                raise UndecidedError(exceeds("model-size", "the countermodel"))
            owners, terms = twins.successors(rows[:, column])
            rows = rows[owners]
            rows[:, column] = terms
        return Triples(rows)

    def _free(self, rows: Ids) -> Ids:
        return arrays.difference(arrays.distinct(rows.ravel()), self._fixed)

    def _ever_smaller(self, rows: Ids) -> Iterator[Ids]:
        while True:
            yield rows
            kept, _ = core(rows, _in_small_parts(rows, self._free(rows)))
            if kept.all():
                return
            rows = rows[kept]


def _in_small_parts(rows: Ids, names: Ids) -> Ids:
    """The names without the hubs that join them into parts too large to search."""
    while len(names):
        owners, columns = np.nonzero(cells_in(rows, names))
        places = names.searchsorted(rows[owners, columns])
        degrees, parts = np.bincount(places), np.empty(len(names), np.int64)
        parts[places] = parts_of(rows, names)[owners]
        crowded = np.bincount(parts)[parts] > thresholds.RKG_FOLDED_PART_NAMES
        if not crowded.any():
            break
        names = names[~crowded | (2 * degrees <= degrees[crowded].max())]
    return names
