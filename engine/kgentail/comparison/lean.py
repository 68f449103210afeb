"""An equivalent subgraph from which no triple can be taken.

First comes the core, which is all that simple entailment allows and is equivalent in every logic.
Then the triples that might follow from the rest are taken away together, and those that then do
follow stay away. What is left are triples that follow from one another, which are tried in ever
smaller batches. Nothing goes without a proof. OWL's axioms have ``redundant_axioms``.
"""

import warnings

import numpy as np

from kgentail.comparison.parts import blank_nodes, judge
from kgentail.comparison.redundancy_filter import RedundancyFilter
from kgentail.comparison.redundant_axioms import (
    without_implied_declarations,
    without_redundant_axioms,
)
from kgentail.decision import Answers
from kgentail.errors import InputWarning
from kgentail.logics.base import Feature, Logic
from kgentail.matching.cores.parts import mentioning, parts_of
from kgentail.matching.cores.retractions import core, movable
from kgentail.reasons import Reason
from kgentail.runtime import check_deadline, phase
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids, Mask
from kgentail_kernel.techniques import Technique, take


def lean(logic: Logic) -> Answers:
    """The triples to keep of a consistent graph, and why some may yet be redundant."""
    with phase("lean"), warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)  # each subgraph would repeat the graph's
        rows, blanks = logic.graph.triples.scan(), blank_nodes(logic.graph)
        counted = arrays.member(rows[:, 1], logic.counted_predicates)
        blanks = arrays.difference(blanks, arrays.distinct(rows[counted].ravel()))
        if Feature.VOCABULARY not in logic.features:
            kept, incompleteness = core(rows, blanks)
            return Answers(rows[kept], incompleteness)
        if Feature.OWL in logic.features:
            kept, incompleteness = core(rows, blanks)
            return _lean_ontology(logic, rows[kept], blanks).left_open(incompleteness)
        if len(blanks) and take(Technique.FOLDING):
            kept, _ = core(rows, blanks)  # Whatever this misses is tried triple by triple.
            rows = rows[kept]
        return _Leaning(
            logic, rows, blanks, ~arrays.member(rows[:, 1], logic.counted_predicates)
        ).run()


def _lean_ontology(logic: Logic, rows: Ids, blanks: Ids) -> Answers:
    """Axioms first, then assertions, and last the declarations that say how those are read."""
    if len(rows) < len(logic.graph.triples):
        logic = logic.restricted_to(rows)
    axioms = without_redundant_axioms(logic, blanks)
    rows, units = axioms.rows, logic.units()
    asserted = arrays.member_rows(rows, units.single) & ~arrays.member_rows(rows, units.annotations)
    found = _Leaning(logic, rows, blanks, asserted).run()
    return Answers(
        without_implied_declarations(logic, found.rows, blanks),
        axioms.incompleteness or found.incompleteness,
    )


class _Leaning:
    def __init__(self, logic: Logic, rows: Ids, blanks: Ids, untested: Mask) -> None:
        self._logic, self._rows, self._blanks = logic, rows, blanks
        self._filter = RedundancyFilter(logic)
        self._untested = untested
        self._incompleteness: Reason | None = None

    def run(self) -> Answers:
        random, batches = np.random.default_rng(0), 1
        self._sift()
        while self._untested.any():
            check_deadline()
            units = self._units()
            waiting = arrays.distinct(units[self._untested])
            chosen = np.sort(random.choice(waiting, max(len(waiting) // batches, 1), replace=False))
            batch = arrays.member(units, chosen)
            redundant, incompleteness = self._redundant(batch)
            if len(chosen) == 1:
                self._untested &= ~batch
                self._incompleteness = self._incompleteness or incompleteness
            elif not redundant.any():
                batches *= 2
            self._rows, self._untested = self._rows[~redundant], self._untested[~redundant]
            if len(chosen) > 1 and redundant.any():
                self._sift()
        return Answers(self._rows, self._incompleteness or self._filter.incompleteness)

    def _units(self) -> Ids:
        """What is taken away whole: a triple, or in OWL an axiom with all its blank nodes."""
        return parts_of(
            self._rows, self._blanks if Feature.OWL in self._logic.features else arrays.EMPTY
        )

    def _sift(self) -> None:
        """Clear the triples that are surely needed, and take as names the nodes that must stay."""
        if not take(Technique.REDUNDANCY_FILTER):
            return
        _, model = self._logic.restricted_to(self._rows).bounds(arrays.EMPTY)
        if model is not None:
            self._blanks = movable(model, self._rows, self._blanks)
            moves = mentioning(self._rows, self._blanks)
            tested = self._untested & ~moves & self._filter.derivable(self._rows, model)
            self._untested &= moves | self._filter.sift(self._rows, tested)
        elif Feature.OWL in self._logic.features:
            moves = mentioning(self._rows, self._blanks)
            self._untested &= moves | self._filter.sift(self._rows, self._untested & ~moves)

    def _redundant(self, batch: Mask) -> tuple[Mask, Reason | None]:
        """Some triples of the batch, such that the graph without them entails the whole graph."""
        parts, incompleteness = parts_of(self._rows, self._blanks), None
        # Defaults are not monotonic, so what was put back may undo the proof of what was not.
        while batch.any():
            touched = arrays.member(parts, arrays.distinct(parts[batch]))
            rest = self._logic.restricted_to(self._rows[~batch])
            found = judge(rest, self._logic, self._rows[touched], self._blanks)
            if found.entailed.all():
                break
            batch, incompleteness = batch.copy(), found.incompleteness
            batch[touched] &= found.entailed
        return batch, incompleteness
