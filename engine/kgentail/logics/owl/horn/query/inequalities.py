"""Queries with ``owl:differentFrom``, by cases on which names are equal.

Take a match in the universal model whose inequalities hold there. It is a match in every model
but those that equate one of its pairs, so the query is entailed if it is entailed by each of these
equalities in turn. With no such match the universal model is a countermodel. Each case extends the
chase, and a case that clashes teaches a lemma about just the equalities in its core.

An anonymous object has no name to equate, and such queries are undecidable in general. They are
answered where the names settle them, and are otherwise unknown.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from kgentail.cases import cegar
from kgentail.cases.abstraction import Lemma, Model, World
from kgentail.cases.assumptions import AssumptionAbstraction
from kgentail.cases.certain_rows import certain_rows
from kgentail.decision import Answers, Decision
from kgentail.errors import UndecidedError
from kgentail.logics.owl.group_testing import GroupTest
from kgentail.logics.owl.horn.chase.bulk import apply
from kgentail.logics.owl.horn.chase.model import UniversalModel
from kgentail.logics.owl.horn.query.finite_model import UniversalCountermodel
from kgentail.logics.owl.horn.query.unravelling import Unravelling
from kgentail.query import Atom, Branch, Match, Query, variables_of
from kgentail.reasons import GaveUp
from kgentail.runtime import attempt
from kgentail.store.relations.algebra import Pairs
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids, Mask

_METHOD = "cases on equality"
_ANONYMOUS = GaveUp("an inequality may hold of an anonymous object, which is not decided")


class _EqualityModel(Model):
    """The universal model under some equalities. Two names differ in it unless they are merged."""

    def __init__(self, unravelling: Unravelling) -> None:
        self.unravelling, self.model = unravelling, unravelling.model
        self._vocabulary = self.model.ontology.vocabulary

    def match(self, query: Query) -> tuple[int, Match] | None:
        """The match on names with the fewest open inequalities, or else a branch with no match."""
        if best := min(self._named_matches(query), key=lambda found: found[0], default=None):
            return best[1:]
        if any(context.links for context in self.model.chase.contexts):
            for number, branch in self._possible(query):
                if self.compared(branch) and self.unravelling.holds(self.relaxed(branch)):
                    return number, {}
        return None

    def matches_by_name(self, query: Query) -> bool:
        """Whether the query has a match whose inequalities are between individuals."""
        for _, branch in self._possible(query):
            variables = self.compared(branch)
            rows = self.unravelling.rows(self.relaxed(branch), variables)
            left, right = self.model.find(self.operands(branch, variables, rows))
            if (left != right).all(axis=0).any():
                return True
        return False

    def rows(self, query: Query, selected: Sequence[int], candidates: Ids) -> Ids:
        kept = np.zeros(len(candidates), np.bool_)
        for _, branch in self._possible(query):
            if not set(selected).issuperset(self.compared(branch)):
                return candidates
            left, right = self.model.find(self.operands(branch, selected, candidates))
            kept |= (left != right).all(axis=0)
        return candidates[kept]

    def _possible(self, query: Query) -> Iterator[tuple[int, Branch]]:
        can_match = self.unravelling.can_match
        return (each for each in enumerate(query.branches) if can_match(self.relaxed(each[1])))

    def _named_matches(self, query: Query) -> Iterator[tuple[int, int, Match]]:
        """For each branch with a match: its fewest open inequalities, its number and that match."""
        for number, branch in self._possible(query):
            variables = self.compared(branch)
            rows = self.unravelling.rows(self.relaxed(branch), variables)
            rows = rows[arrays.member(rows.ravel(), self.model.names).reshape(rows.shape).all(1)]
            operands = self.operands(branch, variables, rows)
            left, right = self.model.find(operands)
            if len(usable := np.flatnonzero((left != right).all(axis=0))):
                costs = (~_distinct(self.model, operands)).sum(axis=0)
                best = usable[costs[usable].argmin()]
                yield costs[best], number, dict(zip(variables, rows[best].tolist(), strict=True))

    def _inequalities(self, branch: Branch) -> Branch:
        return tuple(atom for atom in branch if atom[1] == self._vocabulary.different_from)

    def compared(self, branch: Branch) -> Sequence[int]:
        """The variables of a branch's inequalities."""
        return variables_of(self._inequalities(branch))

    def relaxed(self, branch: Branch) -> Branch:
        """The branch with its inequalities saying only that their operands exist."""
        differ, same = self._vocabulary.different_from, self._vocabulary.same_as
        exist = ((term, same, term) for s, _, o in self._inequalities(branch) for term in (s, o))
        return (*(atom for atom in branch if atom[1] != differ), *exist)

    def operands(self, branch: Branch, variables: Sequence[int], rows: Ids) -> Ids:
        """The terms of the inequalities, indexed by left or right, inequality and row."""
        columns, atoms = dict(zip(variables, rows.T, strict=True)), self._inequalities(branch)
        operands = np.empty((2, len(atoms), len(rows)), np.int64)
        for position, (subject, _, value) in enumerate(atoms):
            operands[0, position] = columns.get(subject, subject)
            operands[1, position] = columns.get(value, value)
        return operands


class Inequalities(AssumptionAbstraction[_EqualityModel, Atom]):
    """The choices are ``owl:sameAs`` assertions. The model knows all of the query's objects."""

    def __init__(self, unravelling: Unravelling) -> None:
        super().__init__()
        self._least, self._model = _EqualityModel(unravelling), unravelling.model

    def decide(self, query: Query) -> Decision:
        """Whether the query is entailed."""
        found = cegar.decide(self, query)
        if found.countermodel is None:
            return Decision(found.verdict, _METHOD, found.reason)
        evidence = UniversalCountermodel(
            found.countermodel().model,
            max(map(len, query.branches)),
            lambda other: _EqualityModel(other).matches_by_name(query),
        )
        return Decision(found.verdict, _METHOD, evidence=evidence)

    def complete(self, query: Query, world: World) -> Lemma | list[_EqualityModel]:
        model = self._assuming(equalities := self.assumed(world))
        if model.clash:
            return self.lemma(self._model.core(equalities), general=True)
        return [_EqualityModel(Unravelling(model)) if world else self._least]

    def refine(
        self, query: Query, world: World, matches: Sequence[tuple[_EqualityModel, int, Match]]
    ) -> Lemma:
        [(found, number, match)] = matches
        branch = query.branches[number]
        if found.compared(branch) and not match:
            return self.lemma(self.assumed(world), incompleteness=_ANONYMOUS)
        operands = found.operands(branch, [*match], arrays.ids(match.values())[np.newaxis])
        open_pairs = operands[:, ~_distinct(found.model, operands)]
        return self.lemma(self.assumed(world), self._equating(open_pairs))

    def answers(self, query: Query, selected: Sequence[int]) -> Answers:
        """The certain answers, among those of the query without its inequalities."""
        least, answers = self._least, self._least.unravelling.answers
        rows = answers([least.relaxed(branch) for branch in query.branches], selected)
        certain = np.zeros(len(rows), np.bool_)
        on_names = [each for each in query.branches if {*selected} >= {*least.compared(each)}]
        for branch in on_names:
            sure = answers([least.relaxed(branch)], selected)
            sure = sure[_distinct(self._model, least.operands(branch, selected, sure)).all(axis=0)]
            certain |= arrays.member_rows(rows, sure)
        gap = rows[~certain]
        if len(on_names) == len(query.branches) == 1 and len(gap):
            with attempt():  # If it fails, so will the driver, which keeps the rows so far.
                gap = gap[self._unrefuted(least.operands(on_names[0], selected, gap))]
        found = certain_rows(self, query, selected, rows[certain], gap)
        return found.left_open(self._model.incompleteness)

    def _unrefuted(self, operands: Ids) -> list[int]:
        """The rows left by group testing: one model can equate a pair of many rows at once."""
        first_open = _distinct(self._model, operands).argmin(axis=0)
        pairs = operands[:, first_open, np.arange(len(first_open))]
        left = []
        for group in (test := GroupTest(np.lexsort(self._model.chase.context_of[pairs]))):
            if len(group) == 1:
                left += group.tolist()
            elif self._assuming(self._equating(pairs[:, group])).clash:
                test.halve(group)
        return left

    def _assuming(self, equalities: Sequence[Atom]) -> UniversalModel:
        """A chase that was cut short is no countermodel, and may hide an earlier clash."""
        model = self._model.assuming(equalities)
        if reason := self._model.incompleteness or model.incompleteness:
            raise UndecidedError(reason)
        return model

    def _equating(self, pairs: Ids) -> list[Atom]:
        same_as = self._model.ontology.vocabulary.same_as
        return [(one, same_as, other) for one, other in np.sort(pairs, axis=0).T.tolist()]


def _distinct(model: UniversalModel, operands: Ids) -> Mask:
    """Which pairs plainly differ: as stated, as unique names or values, or by their labels."""
    chase = model.chase
    left, right = (model.find(side.ravel()) for side in operands)
    stated = model.ontology.assertions.relation(model.ontology.vocabulary.different_from)
    known = Pairs(*map(model.find, stated.pairs()))
    distinct = known.contains(left, right) | known.contains(right, left)
    for names, _ in model.all_different():
        parts = arrays.distinct(model.find(names))
        distinct |= (left != right) & arrays.member(left, parts) & arrays.member(right, parts)

    def clash(one: int, other: int) -> bool:
        label = chase.rules.close(chase.contexts[one].label, chase.contexts[other].label)
        return bool(label & chase.rules.violated)

    distinct |= apply(clash, chase.context_of[left], chase.context_of[right]) == 1
    return distinct.reshape(operands.shape[1:])
