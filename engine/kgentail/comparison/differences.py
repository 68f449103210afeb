"""What each of two graphs says that the other does not entail."""

from dataclasses import dataclass

import numpy as np

from kgentail.comparison.parts import blank_nodes, judge
from kgentail.logics.base import Logic, Verdicts
from kgentail.matching.cores.colour_refinement import copied
from kgentail.matching.cores.parts import mentioning, parts_of
from kgentail.reasons import Reason
from kgentail.runtime import phase
from kgentail.store.facts import NO_TRIPLES, stack
from kgentail.store.graph import Graph
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids


@dataclass(frozen=True)
class Difference:
    """The triples of one graph whose parts the other does not entail, and those that it may not.

    The triples of a part are adjacent. ``incompleteness`` says why ``undecided`` is not empty.
    """

    missing: Ids
    undecided: Ids
    incompleteness: Reason | None = None


def compare(logic: Logic, source: Logic) -> Difference:
    """What of a source's graph does not follow. The two graphs share their dictionary."""
    other = source.graph
    with phase("compare"):
        if logic.consistency().clash is not None:
            return Difference(NO_TRIPLES, NO_TRIPLES)
        blanks = blank_nodes(other)
        rows = _unstated(other.triples.scan(), blanks, logic.graph)
        found, parts = _judge_fully(logic, source, rows, blanks), parts_of(rows, blanks)
        order = arrays.sort_order(parts)
        missing, unknown = (~found.entailed & ~found.unknown)[order], found.unknown[order]
        return Difference(rows[order][missing], rows[order][unknown], found.incompleteness)


def _judge_fully(logic: Logic, source: Logic, rows: Ids, blanks: Ids) -> Verdicts:
    """Where axioms that a logic leaves out bear on the triples, one that reads them goes first."""
    fuller = logic.completed(source, rows)
    if fuller is None or fuller.consistency().clash:
        return judge(logic, source, rows, blanks)
    entailed, unknown, incompleteness = judge(fuller, source, rows, blanks)
    if len(places := np.flatnonzero(unknown)):
        entailed[places], unknown[places], _ = judge(logic, source, rows[places], blanks)
    return Verdicts(entailed, unknown, incompleteness if unknown.any() else None)


def _unstated(rows: Ids, blanks: Ids, graph: Graph) -> Ids:
    """The triples without the parts that the graph plainly has too: of two versions, nearly all."""
    stated, own = graph.triples.scan(), blank_nodes(graph)
    theirs, ours = mentioning(rows, blanks), stated[mentioning(stated, own)]
    both = stack([ours, rows[theirs]])
    images = rows.copy()
    images[theirs] = copied(both, arrays.union([own, blanks]), np.arange(len(both)) < len(ours))[
        len(ours) :
    ]
    return rows[~arrays.member_rows(images, stated)]
