"""Which of many ground statements follow, on one compiled TBox.

Most are settled by a classification. For the rest, the assumptions of all their obligations are
made at once, each about individuals of its own. A goal that fails then would fail alone too. One
that holds would hold alone, unless the assumptions can reach one another through a named
individual. So they are found by group testing.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

import numpy as np

from kgentail.decision import Decision
from kgentail.errors import UndecidedError
from kgentail.logics.owl.comparing.named_inclusions import classified
from kgentail.logics.owl.group_testing import GroupTest
from kgentail.logics.owl.queries.prover import METHOD, Prover
from kgentail.logics.owl.queries.reduction import Obligation, Reducer, is_detached
from kgentail.logics.owl.theory import Theory
from kgentail.owl.axioms import HasKey, Opaque, Statement
from kgentail.owl.signature import names
from kgentail.query import Query
from kgentail.reasons import reason_of
from kgentail.runtime import count, log
from kgentail.verdict import Verdict
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Mask
from kgentail_kernel.graphs import adjacency


class _Task(NamedTuple):
    """One obligation of the statement at a position."""

    claim: int
    obligation: Obligation


def decide_each(theory: Theory, prover: Prover, claims: Sequence[Statement]) -> list[Decision]:
    """A decision for each statement, on a consistent theory."""
    log.info("deciding %d statement(s) together", len(claims))
    settled: dict[Statement, bool] = {}
    with suppress(UndecidedError):
        settled = classified(theory, claims)
    rest = [claim for claim in claims if claim not in settled]
    batches = _Batches(theory, prover, rest)
    batches.run()
    settled |= {claim: True for n, claim in enumerate(rest) if n not in batches.left_open}
    settled |= {rest[position]: False for position in batches.failed}

    def decision(claim: Statement) -> Decision:
        if claim in settled:
            return Decision(Verdict.ENTAILED if settled[claim] else Verdict.NOT_ENTAILED, METHOD)
        try:
            return prover.follows(claim)
        except UndecidedError as stop:
            return Decision(Verdict.UNKNOWN, METHOD, reason_of(stop))

    return list(map(decision, claims))


class _Batches:
    """Finds the statements that have ``failed``, and those ``left_open`` for a run of their own."""

    def __init__(self, theory: Theory, prover: Prover, claims: Sequence[Statement]) -> None:
        self._theory, self._prover, self._claims = theory, prover, claims
        self._reducer = Reducer(theory, ())
        self.failed: set[int] = set()
        self.left_open: set[int] = set()

    def run(self) -> None:
        """Assertions alone extend a chase, so they are kept apart from assumed statements."""
        for (_, detached), tasks in sorted(adjacency(self._tasks()).items()):
            plain = self._theory.plainly_clash([task.obligation.assertions for task in tasks])
            for group in (test := GroupTest(np.flatnonzero(~plain))):
                group = group[[tasks[each].claim not in self.failed for each in group.tolist()]]
                if not len(group):
                    continue
                batch = [tasks[each] for each in group.tolist()]
                try:
                    unsettled = group[self._settle(batch, detached)]
                except UndecidedError:
                    unsettled = group
                if len(unsettled) < len(group):
                    test.retry(unsettled)
                elif not test.halve(group):
                    self.left_open.add(batch[0].claim)

    def _tasks(self) -> Iterator[tuple[tuple[bool, bool], _Task]]:
        for position, claim in enumerate(self._claims):
            if isinstance(claim, HasKey | Opaque):
                self.left_open.add(position)
                continue
            detached = is_detached(claim)
            first = len(self._reducer.assumed)
            try:
                obligations = list(self._reducer.obligations(claim))
            except UndecidedError:
                obligations = None
            if obligations is None:
                self.left_open.add(position)
            assumed = set(self._reducer.assumed[first:])
            for each in obligations or ():
                own = self._apart(each, assumed)
                yield (bool(each.statements), detached), _Task(position, own)

    def _apart(self, obligation: Obligation, assumed: set[int]) -> Obligation:
        """A copy with individuals of its own, since the cases of one statement share theirs."""
        used = chain(*obligation.assertions, names(obligation.statements)["object"])
        copies = {each: self._reducer.individual() for each in sorted(assumed.intersection(used))}
        return obligation.renamed(copies, self._theory.ontology.vocabulary)

    def _settle(self, batch: list[_Task], detached: bool) -> Mask:
        """Which tasks one theory for the whole batch does not settle."""
        statements = [each for task in batch for each in task.obligation.statements]
        assertions = [each for task in batch for each in task.obligation.assertions]
        theory = self._theory
        if statements or assertions:
            count("batches of assumptions")
            theory = theory.assuming(statements, assertions, detached=detached)
            consistency = theory.consistency()
            if consistency.clash:
                return np.full(len(batch), len(batch) > 1)
            if consistency.incompleteness:
                return np.ones(len(batch), np.bool_)
        is_exact, labels = not self._prover.new_gap(theory, self._reducer), (*self._reducer.names,)
        is_shared = len(batch) > 1 and theory is not self._theory
        unsettled = np.zeros(len(batch), np.bool_)
        for number, task in enumerate(batch):
            if task.claim in self.failed:
                continue
            goal, verdict = task.obligation.goal, Verdict.NOT_ENTAILED
            if goal:
                verdict = theory.decide(Query(tuple(goal), labels)).verdict
            if verdict is Verdict.ENTAILED:
                unsettled[number] = is_shared and (not detached or self._is_entangled(theory, task))
            elif verdict is Verdict.NOT_ENTAILED and is_exact:
                self.failed.add(task.claim)
            else:
                unsettled[number] = True
        return unsettled

    def _is_entangled(self, theory: Theory, task: _Task) -> bool:
        if not self._theory.has_nominals:
            return False
        own = arrays.distinct(arrays.ids(atom[0] for atom in task.obligation.assertions))
        ends = arrays.distinct(arrays.ids(atom[2] for atom in task.obligation.assertions))
        own = arrays.union([own, arrays.intersection(ends, theory.ontology.individuals)])
        return bool(self._theory.entangled(theory, own).any())
