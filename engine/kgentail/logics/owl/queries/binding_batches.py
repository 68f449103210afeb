"""The bindings that meet one obligation, many in one run.

Variables of the goal alone are simply selected. For the variables of the assumptions, each binding
gets a copy with individuals of its own, and all copies are assumed at once. A batch that clashes is
halved. Copies can affect one another only through named individuals, so one that reaches a name is
tried again by itself.
"""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from kgentail.logics.owl.queries.factors import Factors, no_rows, united
from kgentail.logics.owl.queries.prover import Prover
from kgentail.logics.owl.queries.reduction import Obligation, Reducer
from kgentail.logics.owl.theory import Theory
from kgentail.owl.axioms import (
    Unrelated,
)
from kgentail.owl.expressions import (
    OneOf,
)
from kgentail.owl.signature import PartsByKind, names
from kgentail.query import Branch, Query, substitute, variables_of
from kgentail.reasons import Reason
from kgentail.runtime import check_deadline, count, exceeds, limit, log
from kgentail.verdict import Verdict
from kgentail_kernel import arrays, joins, thresholds
from kgentail_kernel.arrays import Ids
from kgentail_kernel.joins import Table


def too_many_pairs(name: str) -> str:
    """The reason why rows may be missing, past the limit ``name``."""
    what = "a variable predicate may be a disjointness or an inequality, and testing all pairs"
    return f"{exceeds(name, what)}, or name the predicate or one end"


class BindingBatches:
    """The bindings that meet one obligation."""

    def __init__(
        self,
        theory: Theory,
        prover: Prover,
        reducer: Reducer,
        obligation: Obligation,
        detached: bool,
        effort: float,
    ) -> None:
        self._theory, self._prover, self._reducer = theory, prover, reducer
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
        self.gaps: list[Reason] = []

    def narrow(self, found: Factors, variables: Sequence[int]) -> None:
        """Keep the bindings that meet the obligation, as far as the effort shows."""
        asked = {term for branch in self._obligation.goal for atom in branch for term in atom}
        self._right = tuple(v for v in variables if v in asked and v not in self._left)
        if found.count(self._left) > limit("axiom-bindings"):
            self.gaps.append(
                exceeds("axiom-bindings", "an axiom of the query")
                + ", or put a name in the place of one of its variables"
            )
            found.add(no_rows(()))
            return
        bindings, both = found.table(self._left).rows, (*self._left, *self._right)
        log.info("axioms in the query: assuming %d binding(s)", len(bindings))
        tables, bindings = self._cautiously(bindings)
        others, clashing = self._settle(bindings)
        vacuous = found.on(both)
        vacuous.add(Table(self._left, clashing))
        found.add(united([*tables, *others, vacuous.table(both)], both))

    def _cautiously(self, bindings: Ids) -> tuple[list[Table], Ids]:
        """The rows of the bindings that a quicker theory settles, and the other bindings."""
        obligation, vocabulary = self._obligation, self._theory.ontology.vocabulary
        if (
            not self._detached
            or len(bindings) < thresholds.CAUTIOUS_BINDINGS
            or PartsByKind(obligation.statements).of(OneOf, Unrelated)
            or any(atom[1] == vocabulary.different_from for atom in chain(*obligation.goal))
            or not (prover := self._prover.cautious)
        ):
            return [], bindings
        quick = BindingBatches(prover.theory, prover, self._reducer, obligation, True, self.effort)
        quick._right = self._right
        copies = quick._copies(bindings)[0]
        hard = quick._evident(copies) | np.array(list(map(self._has_values, copies)))
        tables, ruled_out = quick._settle(bindings[~hard])
        return (
            ([], bindings) if quick.gaps else (tables, np.concatenate([bindings[hard], ruled_out]))
        )

    def _settle(self, bindings: Ids) -> tuple[list[Table], Ids]:
        """The rows of the bindings that can be assumed, and the bindings that cannot."""
        clashing, tables = [bindings[:0]], []
        parts = np.array_split(bindings, 1 + len(bindings) // thresholds.ASSUMED_COPIES_PER_BATCH)
        pending = [(part, False) for part in parts]
        while pending:
            check_deadline()
            rows, screened = pending.pop()
            if not len(rows):
                continue
            copies, individuals = self._copies(rows)
            if not screened and not self._obligation.goal:  # A clash is what is asked for.
                evident = self._evident(copies)
                clashing.append(rows[evident])
                pending.append((rows[~evident], True))
                continue
            weight = (
                1 + self._theory.has_nominals * len(rows) / thresholds.ASSUMED_COPIES_PER_DOUBLING
            )
            self.effort -= weight * len(rows) + thresholds.ASSUMED_COPIES_PER_RUN
            if self.effort < 0:
                self.gaps.append(too_many_pairs("predicate-effort"))
                break
            theory = self._assuming(copies)
            if theory.clash():
                if len(rows) == 1:
                    clashing.append(rows)
                elif not screened and (evident := self._evident(copies)).any():
                    clashing.append(rows[evident])
                    pending.append((rows[~evident], True))
                else:
                    pending += ((half, True) for half in np.array_split(rows, 2))
            elif len(rows) == 1:
                tables.append(self._alone(theory, copies[0], rows))
            elif (gap := self._prover.new_gap(theory, self._reducer)) and (
                valued := np.array(list(map(self._has_values, copies)))
            ).any():
                groups = np.array_split(rows, 2) if valued.all() else (rows[valued], rows[~valued])
                pending += ((group, True) for group in groups)
            else:
                self.gaps += filter(None, [gap])
                table, doubtful = self._together(theory, rows, individuals)
                tables.append(table)
                pending += ((row[np.newaxis], True) for row in doubtful)
        return tables, np.concatenate(clashing)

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
        statements = [statement for copy in copies for statement in copy.statements]
        assertions = [atom for copy in copies for atom in copy.assertions]
        if not statements and not assertions:
            return self._theory
        count("batches of assumptions")
        return self._theory.assuming(statements, assertions, detached=self._detached)

    def _evident(self, copies: Sequence[Obligation]) -> arrays.Mask:
        return self._theory.plainly_clash([copy.assertions for copy in copies])

    def _has_values(self, copy: Obligation) -> bool:
        return bool(self._prover.data_values(copy))

    def _ask(self, theory: Theory, goal: Sequence[Branch], selected: Sequence[int]) -> Ids:
        query = Query(tuple(goal), tuple(self._reducer.names))
        if not goal:
            return no_rows(selected).rows
        if not selected:
            decision = theory.decide(query)
            if decision.verdict is Verdict.UNKNOWN:
                self.gaps.append(decision.reason or "an axiom of the query is not decided")
            return np.empty((int(decision.verdict is Verdict.ENTAILED), 0), np.int64)
        answers = theory.answers(query, selected)
        self.gaps += filter(None, [answers.incompleteness])
        return answers.rows

    def _alone(self, theory: Theory, copy: Obligation, row: Ids) -> Table:
        """The rows of one binding. Those of its instances bound what a gap may hide."""
        certain = self._ask(theory, copy.goal, self._right)
        gap = self._prover.new_gap(theory, self._reducer)
        if gap and (self._right or not len(certain)):
            possible = None
            for instance, goal in self._prover.instances(copy, self._reducer, self._detached):
                rows = set(map(tuple, self._ask(instance, goal, self._right).tolist()))
                possible = rows if possible is None else rows & possible
                if possible <= set(map(tuple, certain.tolist())):
                    break
            else:
                self.gaps.append(gap)
        return joins.join(Table(self._left, row), Table(self._right, certain))

    def _together(self, theory: Theory, rows: Ids, individuals: Ids) -> tuple[Table, Ids]:
        """The rows of a consistent batch, and the bindings that must be tried alone."""
        both, labels = (*self._left, *self._right), self._reducer.names
        if not self._obligation.goal:
            return no_rows(both), rows[:0]
        stand_ins = {each: ~(len(labels) + n) for n, each in enumerate(self._fresh)}
        labels += (f"?assumed{len(labels) + n}" for n in range(len(stand_ins)))
        goal = [substitute(branch, stand_ins) for branch in self._obligation.goal]
        columns = (*both, *stand_ins.values())
        used = {tuple(v for v in columns if v in variables_of(branch)) for branch in goal}
        if len(used) > 1 or not (selected := used.pop()) or not theory.answers_about_assumed:
            return no_rows(both), rows
        copies = Table((*self._left, *stand_ins.values()), np.hstack([rows, individuals]))
        met = joins.join(copies, Table(selected, self._ask(theory, goal, selected)))
        doubtful: arrays.Mask = np.ones(len(met.rows), np.bool_)
        if self._detached:
            own = joins.columns(met, list(stand_ins.values()))
            near = self._theory.entangled(theory, own.ravel()).reshape(own.shape)
            doubtful = near.sum(axis=1) > 0
        again = arrays.distinct_rows(joins.columns(met, self._left)[doubtful])
        return Table(both, arrays.distinct_rows(joins.columns(met, both)[~doubtful])), again
