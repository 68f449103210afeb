"""DESCRIBE: the triples of the closure about some terms, and about the blank nodes below them.

A few terms are asked about one by one, which costs only what is described. Otherwise the closure
is listed once and kept.
"""

from weakref import WeakKeyDictionary

import numpy as np

from kgentail.decision import Answers
from kgentail.io.writer import legal
from kgentail.logics.base import Feature, Logic
from kgentail.query import Query
from kgentail.runtime import check_deadline, keeping_partial_results, log, phase
from kgentail.sparql.evaluation import asking
from kgentail.store.facts import stack, triples_of
from kgentail.store.relations.algebra import Pairs
from kgentail.store.relations.hierarchy import Hierarchy
from kgentail.store.terms.dictionary import BLANK
from kgentail.store.vocabulary import (
    BUILT_IN_STARTS,
    KGE,
    OWL,
    SUBCLASS,
    SUBPROPERTY,
)
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids

_BUILT_IN = (*BUILT_IN_STARTS, f"<{KGE}")
_DISJOINT = f"<{OWL}disjointWith>", f"<{OWL}propertyDisjointWith>"
_KEPT: WeakKeyDictionary[Logic, "_Descriptions"] = WeakKeyDictionary()


class _Descriptions:
    """The closure by subject."""

    def __init__(self, logic: Logic) -> None:
        terms = logic.graph.terms
        with phase("closure"):
            found = logic.closure(tautologies=False)
        triples = legal(found.rows, terms)
        log.info("DESCRIBE lists a closure of %d triples", len(triples))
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
    stated = logic.graph.triples
    return asking.at_least(
        lambda: _description(logic, subjects),
        lambda: legal(stated.scan(subjects), logic.graph.terms),
    )


def _description(logic: Logic, subjects: Ids) -> Answers:
    if logic not in _KEPT:
        found = _one_by_one(logic, subjects)
        if found is not None:
            return found
    with logic.lifetime, keeping_partial_results(False):  # What is kept must be whole.
        if logic not in _KEPT:
            _KEPT[logic] = _Descriptions(logic)
        descriptions = _KEPT[logic]
    return descriptions.about(subjects)


def _one_by_one(logic: Logic, subjects: Ids) -> Answers | None:
    """None if the terms are many, or if only the closure can tell their tautologies."""
    terms, stated = logic.graph.terms, logic.graph.triples
    if any(text.startswith(_BUILT_IN) for text in terms.texts(subjects)):
        return None
    subjects = arrays.intersection(subjects, stated.nodes)
    seen, parts, incompleteness, listed = arrays.EMPTY, [], None, None
    while len(subjects):
        seen = arrays.union([seen, subjects])
        if (
            len(seen)
            > thresholds.DESCRIBED_SINGLE_TERMS
            + len(stated) // thresholds.DESCRIBED_TRIPLES_PER_TERM
        ):
            return None
        listed = logic.closure_about(subjects)
        found = listed or _about(logic, subjects)
        incompleteness = incompleteness or found.incompleteness
        parts.append(legal(found.rows, terms))
        objects = arrays.distinct(parts[-1][:, 2])
        subjects = arrays.difference(objects[terms.kinds(objects) == BLANK], seen)
    rows = stack(parts)
    if listed or not parts:
        return Answers(rows, incompleteness)
    # The closure leaves out a disjointness that holds only because one side is empty.
    if (
        Feature.DISJOINTNESS in logic.features
        and np.isin(rows[:, 1], terms.intern_all(_DISJOINT)).any()
    ):
        return None
    trivial = arrays.member_rows(rows, _tautologies(logic, seen))
    return Answers(rows[~trivial | arrays.member_rows(rows, stated.scan(seen))], incompleteness)


def _about(logic: Logic, subjects: Ids) -> Answers:
    rows, incompleteness = [], None
    for subject in subjects.tolist():
        check_deadline()
        found = logic.answers(Query((((subject, ~0, ~1),),), ("?p", "?o")), (~0, ~1))
        rows.append(triples_of(subject, *found.rows.T))
        incompleteness = incompleteness or found.incompleteness
    return Answers(stack(rows), incompleteness)


def _tautologies(logic: Logic, subjects: Ids) -> Ids:
    """What the closure would leave out about some terms, were each a class and a property."""
    above = logic.graph.terms.intern(f"<{KGE}above>")
    bare = logic.restricted_to(
        stack(triples_of(subjects, inclusion, above) for inclusion in (SUBCLASS, SUBPROPERTY))
    )
    with keeping_partial_results(False):  # A tautology that is missed here would be described.
        rows = bare.closure(tautologies=True).rows
        return rows[~arrays.member_rows(rows, bare.closure(tautologies=False).rows)]
