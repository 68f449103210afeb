"""Queries with ``owl:differentFrom``, by cases on which names are equal.

Take a match in the universal model whose inequalities hold there. It is a match in every model
but those that equate one of its pairs, so the query is entailed if it is entailed by each of these
equalities in turn. With no such match the universal model is a countermodel.

An anonymous object has no name to equate, and such queries are undecidable in general. They are
answered where the names settle them, and are otherwise unknown.
"""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from kgentail.decision import Answers, Decision
from kgentail.logics.owl.hi_horn.chase.bulk import apply
from kgentail.query import Branch, Query, variables_of
from kgentail.runtime import check_deadline
from kgentail.store.relations.algebra import Pairs
from kgentail.verdict import Verdict
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids, Mask

if TYPE_CHECKING:
    from kgentail.logics.owl.hi_horn.logic import HiHornTheory

_METHOD = "cases on equality"
_ANONYMOUS = "an inequality may hold of an anonymous object, which is not decided"

_Equality = tuple[int, int]


class Inequalities:
    """One query on a theory that knows all its objects."""

    def __init__(self, theory: "HiHornTheory", query: Query) -> None:
        self._theory, self._query = theory, query
        self._vocabulary = theory.ontology.vocabulary
        self._clashing: set[frozenset[_Equality]] = set()

    def decide(self) -> Decision:
        """Whether the query is entailed."""
        return self._decide(self._query)

    def answers(self, selected: Sequence[int]) -> Answers:
        """The certain answers, among those of the query without its inequalities."""
        theory, branches = self._theory, self._query.branches
        rows = theory.rows([self._relaxed(branch) for branch in branches], selected)
        certain, incompleteness = np.zeros(len(rows), np.bool_), None
        for branch in branches:
            if set(selected).issuperset(variables_of(self._pairs(branch))):
                sure = theory.rows([self._relaxed(branch)], selected)
                sure = sure[_apart(theory, self._sides(branch, selected, sure)).all(axis=0)]
                certain |= arrays.member_rows(rows, sure)
        for position in self._suspects(selected, rows, np.flatnonzero(~certain)):
            values = dict(zip(selected, rows[position].tolist(), strict=True))
            decision = self._decide(self._query.bind(values))
            certain[position] = decision.verdict is Verdict.ENTAILED
            incompleteness = incompleteness or decision.reason
        return Answers(rows[certain], incompleteness)

    def _suspects(self, selected: Sequence[int], rows: Ids, positions: Ids) -> Iterator[int]:
        """The positions left by group testing: one model can equate a pair of many rows at once."""
        (branch, *others), model = self._query.branches, self._theory.model
        if others or not set(selected).issuperset(variables_of(self._pairs(branch))):
            yield from positions.tolist()
            return
        sides = self._sides(branch, selected, rows[positions])
        pairs = sides[:, _apart(self._theory, sides).argmin(axis=0), np.arange(len(positions))]
        pending = [np.lexsort(model.chase.context_of[pairs])]
        while pending:
            if len(group := pending.pop()) <= 1:
                yield from positions[group].tolist()
            elif self._assuming(frozenset(zip(*pairs[:, group].tolist(), strict=True))) is None:
                pending += np.array_split(group, 2)

    def _decide(self, query: Query) -> Decision:
        pending: list[frozenset[_Equality]] = [frozenset()]
        seen, incompleteness = set(pending), None
        while pending:
            check_deadline()
            if (theory := self._assuming(equalities := pending.pop())) is None:
                continue
            pairs = min(self._open_pairs(theory, query), key=len, default=None)
            if pairs is not None:
                cases = {equalities | {pair} for pair in pairs} - seen
                seen |= cases
                pending += cases
            elif self._may_be_anonymous(theory, query):
                incompleteness = _ANONYMOUS
            else:
                return Decision(Verdict.NOT_ENTAILED, _METHOD)
        return Decision(
            Verdict.UNKNOWN if incompleteness else Verdict.ENTAILED, _METHOD, incompleteness
        )

    def _assuming(self, equalities: frozenset[_Equality]) -> "HiHornTheory | None":
        """The theory with some equalities, or None if they clash."""
        if equalities in self._clashing:
            return None
        theory = self._theory
        if equalities:
            assertions = [(one, self._vocabulary.same_as, other) for one, other in equalities]
            theory = theory.assuming((), assertions, detached=False)
        if theory.clash():
            self._clashing.add(equalities)
            return None
        return theory

    def _open_pairs(self, theory: "HiHornTheory", query: Query) -> Iterator[list[_Equality]]:
        """For each branch with a match, the pairs of one that are not yet known to differ."""
        for branch in query.branches:
            if theory.can_match(relaxed := self._relaxed(branch)):
                variables = variables_of(self._pairs(branch))
                rows = theory.unravelling.rows(relaxed, variables)
                rows = rows[
                    arrays.member(rows.ravel(), theory.model.names).reshape(rows.shape).all(1)
                ]
                sides = self._sides(branch, variables, rows)
                left, right = theory.model.find(sides)
                if len(usable := np.flatnonzero((left != right).all(axis=0))):
                    unsettled = ~_apart(theory, sides)
                    best = usable[unsettled.sum(axis=0)[usable].argmin()]
                    yield [(a, b) for a, b in sides[:, unsettled[:, best], best].T.tolist()]

    def _may_be_anonymous(self, theory: "HiHornTheory", query: Query) -> bool:
        if not any(context.links for context in theory.model.chase.contexts):
            return False
        loose = (self._relaxed(b) for b in query.branches if variables_of(self._pairs(b)))
        return any(theory.can_match(atoms) and theory.unravelling.holds(atoms) for atoms in loose)

    def _pairs(self, branch: Branch) -> Branch:
        return tuple(atom for atom in branch if atom[1] == self._vocabulary.different_from)

    def _relaxed(self, branch: Branch) -> Branch:
        """The branch with its inequalities saying only that their sides exist."""
        differ, same = self._vocabulary.different_from, self._vocabulary.same_as
        sides = ((term, same, term) for s, _, o in self._pairs(branch) for term in (s, o))
        return (*(atom for atom in branch if atom[1] != differ), *sides)

    def _sides(self, branch: Branch, variables: Sequence[int], rows: Ids) -> Ids:
        """The terms of the inequalities, by side, inequality and row."""
        columns, pairs = dict(zip(variables, rows.T, strict=True)), self._pairs(branch)
        sides = np.empty((2, len(pairs), len(rows)), np.int64)
        for position, (subject, _, value) in enumerate(pairs):
            sides[0, position] = columns.get(subject, subject)
            sides[1, position] = columns.get(value, value)
        return sides


def _apart(theory: "HiHornTheory", sides: Ids) -> Mask:
    """Which pairs plainly differ: as stated, as unique names or values, or by their labels."""
    model, chase = theory.model, theory.model.chase
    left, right = (model.find(side.ravel()) for side in sides)
    stated = theory.ontology.assertions.relation(theory.ontology.vocabulary.different_from)
    known = Pairs(*map(model.find, stated.pairs()))
    apart = known.contains(left, right) | known.contains(right, left)
    for names, _ in model.all_different():
        parts = arrays.distinct(model.find(names))
        apart |= (left != right) & arrays.member(left, parts) & arrays.member(right, parts)

    def clash(one: int, other: int) -> bool:
        label = chase.rules.close(chase.contexts[one].label, chase.contexts[other].label)
        return bool(label & chase.rules.violated)

    apart |= apply(clash, chase.context_of[left], chase.context_of[right]) == 1
    return apart.reshape(sides.shape[1:])
