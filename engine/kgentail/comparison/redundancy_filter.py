"""Which triples might follow from the rest of a graph, found for all of them at once.

To test one triple, take it away and reason. To test all, give each a *clone* of its subject or
object that has all the original's triples but that one. The graph without the triple maps into
the graph with the clone, so if one model of the latter lacks the clone's copy of the triple, the
triple is needed. This uses no knowledge of a logic's rules, only that a name means nothing.
"""

import numpy as np

from kgentail.comparison.parts import among, judge
from kgentail.logics.base import Feature, Logic
from kgentail.reasons import Reason
from kgentail.store.facts import NO_TRIPLES, Facts, stack
from kgentail.store.relations.algebra import Pairs
from kgentail.store.terms.dictionary import LITERAL
from kgentail.store.vocabulary import RDF, SUBPROPERTY, TYPE
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids, Mask


class RedundancyFilter:
    """Sifts the triples of subgraphs of one graph."""

    def __init__(self, logic: Logic) -> None:
        self._terms, self._reason = logic.graph.terms, logic.restricted_to
        self._by_value = bool(logic.options.datatypes)
        self._logical = logic.schema_predicates
        nodes = logic.graph.triples.nodes
        named = (self._terms.kinds(nodes) == LITERAL) | self._terms.holding(nodes, f"<{RDF}_")
        axioms = self._reason(NO_TRIPLES).bounds(arrays.EMPTY)[0].scan()
        self.incompleteness: Reason | None = None
        """Why a triple that was sifted out might follow all the same."""
        if Feature.OWL in logic.features:  # Only a mere individual can be cloned.
            rows, numbers = (units := logic.units()).table
            classes = logic.graph.triples.relation(TYPE).objects()
            in_axioms = rows[numbers < len(units.groups)].ravel()
            axioms = np.concatenate([in_axioms, classes, logic.graph.triples.predicates])
        self._meaningful = np.concatenate([nodes.compress(named), axioms.ravel(), self._logical])
        """Literals, and the terms that the logic has something to say about, cannot be cloned."""

    def derivable(self, rows: Ids, model: Facts) -> Mask:
        """The triples that a rule could conclude at all.

        Under an ordinary predicate only a subproperty can, from the same subject and object.
        """
        if self._by_value:
            return np.ones(len(rows), np.bool_)
        above = model.relation(SUBPROPERTY).objects(self._logical)
        keys = arrays.pack(rows[:, 0], rows[:, 2])
        ordered = np.sort(keys)
        repeated = arrays.distinct(ordered[~arrays.run_starts(ordered)])
        logical = arrays.union([self._logical, above])
        return arrays.member(rows[:, 1], logical) | arrays.member(keys, repeated)

    def sift(self, rows: Ids, tested: Mask) -> Mask:
        """The tested triples, without some that the others do not entail, blank nodes as names."""
        mentions = Pairs(rows.ravel(), np.arange(len(rows)).repeat(3))
        degrees = np.bincount(rows.ravel(), minlength=len(self._terms))
        degrees[self._meaningful] = unfit = rows.size + 1
        ends = np.where(degrees[rows[:, 0]] <= degrees[rows[:, 2]], rows[:, 0], rows[:, 2])
        positions = np.flatnonzero(tested & (degrees[ends] < unfit))
        batches = degrees[ends[positions]].cumsum() // max(
            len(rows), thresholds.REDUNDANCY_BATCH_TRIPLES
        )
        left = tested.copy()
        for batch in np.split(positions, np.flatnonzero(arrays.run_starts(batches)))[1:]:
            owners, copied = mentions.successors(ends[batch])
            clones = self._terms.invent(len(batch))
            is_end = rows[copied] == ends[batch][owners, np.newaxis]
            copies = np.where(is_end, clones[owners, np.newaxis], rows[copied])
            withheld = copied == batch[owners]
            cloned = self._reason(stack([rows, copies[~withheld]]))
            left[copied[withheld]] = self._may_follow(cloned, clones, copies[withheld])
        return left

    def _may_follow(self, cloned: Logic, clones: Ids, asked: Ids) -> Mask:
        _, model = cloned.bounds(clones)
        if model is not None:
            return among(model, asked)
        if Feature.OWL not in cloned.features or cloned.consistency().clash:
            return np.ones(len(asked), np.bool_)
        found = judge(cloned, cloned, asked, arrays.EMPTY)
        self.incompleteness = self.incompleteness or found.incompleteness
        return found.entailed
