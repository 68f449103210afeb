"""The bindings that meet one obligation, by group testing.

Variables of the goal alone are simply selected. For the variables of the assumptions, each binding
gets a copy with individuals of its own, and many copies are assumed at once. Copies can affect one
another only through named individuals, so one that reaches a name is tried again by itself.
"""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from kgentail.errors import UndecidedError
from kgentail.logics.owl.group_testing import GroupTest
from kgentail.logics.owl.queries.factors import Factors, no_rows, united
from kgentail.logics.owl.queries.prover import Prover
from kgentail.logics.owl.queries.reduction import Obligation, Reducer
from kgentail.logics.owl.theory import Theory
from kgentail.owl.axioms import Unrelated
from kgentail.owl.expressions import OneOf
from kgentail.owl.signature import PartsByKind, names
from kgentail.query import Branch, Query, substitute, variables_of
from kgentail.reasons import GaveUp, Reason
from kgentail.runtime import attempt, check_deadline, count, exceeds, limit, log, restraint
from kgentail_kernel import arrays, joins, thresholds
from kgentail_kernel.arrays import Ids, Mask
from kgentail_kernel.joins import Table
from kgentail_kernel.techniques import Technique, is_enabled, take


def too_many_pairs(name: str) -> Reason:
    """The reason why rows may be missing, past the limit ``name``."""
    what = "a variable predicate may be a disjointness or an inequality, and testing all pairs"
    return GaveUp(f"{exceeds(name, what)}, or name the predicate or one end")


class _Settled(NamedTuple):
    """The rows of the bindings that can be assumed, those that cannot, and those still open."""

    met: Factors
    clashing: Ids
    inexact: Ids


class BindingBatches:
    """The bindings that meet one obligation."""

    def __init__(
        self,
        prover: Prover,
        reducer: Reducer,
        obligation: Obligation,
        detached: bool,
        effort: float,
    ) -> None:
        self._theory, self._prover, self._reducer = prover.theory, prover, reducer
        self._obligation, self._detached = obligation, detached
        assumed = {term for atom in obligation.assertions for term in atom}
        assumed.update(*names(obligation.statements).values())
        self._left = tuple(sorted(term for term in assumed if term < 0))
        """The variables of the assumptions."""
        self._fresh = [each for each in reducer.assumed if each in assumed]
        self._right: tuple[int, ...] = ()
        """The other variables of the statement that the goal has."""
        self._pool: list[int] = []
        self.effort = effort
        """What is left to spend, in assumed individuals."""

    def narrow(self, found: Factors, variables: Sequence[int]) -> None:
        """Keep the bindings that meet the obligation, as far as the effort shows."""
        asked = {term for branch in self._obligation.goal for atom in branch for term in atom}
        self._right = tuple(v for v in variables if v in asked and v not in self._left)
        if found.count(self._left) > limit("axiom-bindings"):
            advice = "or put a name in the place of one of its variables"
            found.give_up(GaveUp(f"{exceeds('axiom-bindings', 'an axiom of the query')}, {advice}"))
            return
        bindings, both = found.table(self._left).rows, (*self._left, *self._right)
        log.info("axioms in the query: assuming %d binding(s)", len(bindings))
        checked, bindings = self._by_checked_chase(bindings)
        settled = self._settle(bindings)
        vacuous = found.on(both)
        vacuous.add(Table(self._left, np.concatenate([checked.clashing, settled.clashing])))
        found.add(united([checked.met, settled.met, vacuous], both))

    def _by_checked_chase(self, bindings: Ids) -> tuple[_Settled, Ids]:
        """What the chase of the Horn axioms finds, and the bindings that this does not settle."""
        obligation, vocabulary = self._obligation, self._theory.ontology.vocabulary
        both, none = (*self._left, *self._right), bindings[:0]
        if (
            not self._detached
            or len(bindings) < thresholds.CHECKED_CHASE_BINDINGS
            or PartsByKind(obligation.statements).of(OneOf, Unrelated)
            or any(atom[1] == vocabulary.different_from for atom in chain(*obligation.goal))
            or not is_enabled(Technique.CHECKED_CHASE)
            or not (prover := self._prover.checked_schema)
        ):
            return _Settled(Factors([no_rows(both)]), none, none), bindings
        take(Technique.CHECKED_CHASE)
        quick = BindingBatches(prover, self._reducer, obligation, True, self.effort)
        quick._right = self._right
        has_values = self._have_values(quick._copies(bindings)[0])
        met, clashing, inexact = quick._settle(bindings[~has_values])
        left = np.concatenate([bindings[has_values], inexact])
        if met.incompleteness:
            left = bindings[~arrays.member_rows(bindings, clashing)]
        return _Settled(Factors([met.table(both)]), clashing, none), left

    def _settle(self, bindings: Ids) -> _Settled:
        met: list[Factors] = []
        clashes, is_inexact, is_screened = np.zeros((3, len(bindings)), np.bool_)
        test = GroupTest(np.arange(len(bindings)), thresholds.ASSUMED_COPIES_PER_BATCH)

        def screen(group: Ids, copies: Sequence[Obligation]) -> bool:
            """Take the plain clashes out of a group, once. Returns whether there were any."""
            if is_screened[group[0]]:
                return False
            is_screened[group] = True
            clashes[group] = self._plainly_clash(copies)
            if clashes[group].any():
                test.retry(group[~clashes[group]])
            return bool(clashes[group].any())

        with attempt() as outcome:
            for group in test:
                rows = bindings[group]
                copies, individuals = self._copies(rows)
                if not self._obligation.goal and screen(group, copies):
                    continue  # A clash is what is asked for, so many are to be expected.
                theory = self._assuming(copies)
                if self._clashes(theory):
                    if len(group) == 1:
                        clashes[group] = True
                    elif not screen(group, copies):
                        test.halve(group)
                    continue
                lacking = theory.may_lack_facts(individuals.ravel()).reshape(individuals.shape)
                is_inexact[group] = lacking.any(axis=1)
                if len(group) == 1:
                    met.append(self._alone(theory, copies[0], rows))
                    continue
                is_screened[group] = True
                gap = self._prover.new_gap(theory, self._reducer)
                if gap and not restraint() and (valued := self._have_values(copies)).any():
                    if not (valued.all() and test.halve(group)):
                        test.retry(group[valued], group[~valued])
                    continue
                found, is_entangled = self._together(theory, rows, individuals)
                met.append(found.left_open(gap))
                test.retry_singly(group[is_entangled])
        found = united(met, (*self._left, *self._right))
        return _Settled(found.left_open(outcome.failure), bindings[clashes], bindings[is_inexact])

    def _copies(self, rows: Ids) -> tuple[list[Obligation], Ids]:
        """The obligation for each binding, and a row of new individuals for each."""
        needed = len(rows) * len(self._fresh)
        self._pool = self._pool or list(self._fresh)
        while len(self._pool) < needed:
            check_deadline()
            self._pool.append(self._reducer.individual())
        individuals = arrays.ids(self._pool[:needed]).reshape(len(rows), len(self._fresh))
        keys, vocabulary = (*self._left, *self._fresh), self._theory.ontology.vocabulary
        copies = []
        for row in np.hstack([rows, individuals]).tolist():
            check_deadline()
            copies.append(self._obligation.renamed(dict(zip(keys, row, strict=True)), vocabulary))
        return copies, individuals

    def _assuming(self, copies: Sequence[Obligation]) -> Theory:
        """The theory with some copies, paid for from the effort."""
        weight = 1.0
        if self._theory.has_nominals:
            weight += len(copies) / thresholds.ASSUMED_COPIES_PER_DOUBLING
        self.effort -= weight * len(copies) + thresholds.ASSUMED_COPIES_PER_RUN
        if self.effort < 0:
            raise UndecidedError(too_many_pairs("predicate-effort"))
        statements = [statement for copy in copies for statement in copy.statements]
        assertions = [atom for copy in copies for atom in copy.assertions]
        if not statements and not assertions:
            return self._theory
        count("batches of assumptions")
        return self._theory.assuming(statements, assertions, detached=self._detached)

    def _clashes(self, theory: Theory) -> bool:
        """Give up if a search cannot tell, since a clash in one copy would prove all the others.

        A chase that misses the clash does no such harm: it derives each fact from its own copy.
        """
        found = theory.consistency()
        if found.incompleteness and theory is not self._theory and not restraint():
            raise UndecidedError(found.incompleteness)
        return found.clash is not None

    def _plainly_clash(self, copies: Sequence[Obligation]) -> Mask:
        return self._theory.plainly_clash([copy.assertions for copy in copies])

    def _have_values(self, copies: Sequence[Obligation]) -> Mask:
        return np.array([bool(self._prover.data_values(copy)) for copy in copies], np.bool_)

    def _ask(self, theory: Theory, goal: Sequence[Branch], selected: Sequence[int]) -> Factors:
        return Factors.entailed(theory, Query(tuple(goal), tuple(self._reducer.names)), selected)

    def _alone(self, theory: Theory, copy: Obligation, row: Ids) -> Factors:
        """The rows of one binding. Those of its instances bound what a gap may hide."""
        found = self._ask(theory, copy.goal, self._right)
        gap = self._prover.new_gap(theory, self._reducer)
        if gap and (self._right or not found) and not self._is_bounded(copy, found):
            found.left_open(gap)
        found.add(Table(self._left, row))
        return found

    def _is_bounded(self, copy: Obligation, certain: Factors) -> bool:
        """Whether some instances of the assumed values have no other row in common."""
        known = set(map(tuple, certain.table(self._right).rows.tolist()))
        possible = None
        for instance, goal in self._prover.instances(copy, self._reducer, self._detached):
            found = self._ask(instance, goal, self._right)
            if found.incompleteness:
                continue
            rows = set(map(tuple, found.table(self._right).rows.tolist()))
            possible = rows if possible is None else rows & possible
            if possible <= known:
                return True
        return False

    def _together(self, theory: Theory, rows: Ids, individuals: Ids) -> tuple[Factors, Mask]:
        """The rows of a consistent batch, and which of its bindings must be tried alone."""
        both, labels = (*self._left, *self._right), self._reducer.names
        if not self._obligation.goal:
            return Factors([no_rows(both)]), np.zeros(len(rows), np.bool_)
        stand_ins = {each: ~(len(labels) + n) for n, each in enumerate(self._fresh)}
        labels += (f"?assumed{len(labels) + n}" for n in range(len(stand_ins)))
        goal = [substitute(branch, stand_ins) for branch in self._obligation.goal]
        columns = (*both, *stand_ins.values())
        used = {tuple(v for v in columns if v in variables_of(branch)) for branch in goal}
        if len(used) > 1 or not (selected := used.pop()) or not theory.answers_about_assumed:
            return Factors([no_rows(both)]), np.ones(len(rows), np.bool_)
        found = self._ask(theory, goal, selected)
        copies = Table((*self._left, *stand_ins.values()), np.hstack([rows, individuals]))
        met = joins.join(copies, found.table(selected))
        entangled: Mask = np.ones(len(met.rows), np.bool_)
        if self._detached:
            own = joins.columns(met, list(stand_ins.values()))
            near = self._theory.entangled(theory, own.ravel()).reshape(own.shape)
            entangled = near.sum(axis=1) > 0
        apart = Table(both, arrays.distinct_rows(joins.columns(met, both)[~entangled]))
        again = arrays.member_rows(rows, joins.columns(met, self._left)[entangled])
        return Factors([apart], found.incompleteness), again
