"""An assumption-based truth maintenance system, or ATMS (de Kleer, AI 28, 1986).

It keeps each fact with the conditions under which it holds.

A *condition* is a set of literals over the choices, all of which must be true. A fact's *label*
is its minimal conditions, any of which will do. A *nogood* is a condition that no world meets.

Labels can grow exponentially. So a fact whose label gets large is given a variable of its own,
which each of its conditions implies, and only that variable is passed on.
"""

import heapq
import itertools
from collections import defaultdict
from collections.abc import Container, Iterator
from functools import cache

import numpy as np

from kgentail.logics.rdf.closure import Closure
from kgentail.logics.rdf.rkg.choices.witnesses import VOID, Fact
from kgentail.store.vocabulary import TYPE
from kgentail_kernel import thresholds
from kgentail_kernel.graphs import adjacency

Condition = frozenset[int]
CERTAIN: Condition = frozenset()
Neighbours = list[tuple[int, Condition]]


class Atms:
    """The facts that some worlds add to a chase, indexed for the rules."""

    def __init__(self, base: Closure, witnesses: Container[int], choices: int) -> None:
        self.base = base
        self.conditions: dict[Fact, list[Condition]] = {}
        self.nogoods: dict[Condition, None] = {}
        self.variables: dict[Fact, int] = {}
        """The facts that have a variable, numbered after the choices."""
        self.steps = 0
        self._choices = choices
        self._invented = witnesses
        self._long_nogoods: dict[Condition, list[Condition]] = defaultdict(list)
        self._agenda: list[tuple[int, int, Fact, Condition]] = []
        self._proposed: set[tuple[Fact, Condition]] = set()
        self._objects: dict[tuple[int, int], Neighbours] = defaultdict(list)
        self._subjects: dict[tuple[int, int], Neighbours] = defaultdict(list)
        self._pairs: dict[int, list[tuple[int, int, Condition]]] = defaultdict(list)
        self._base_objects = cache(self._all_objects)
        self._base_steps = cache(self._steps)

    def of(self, fact: Fact) -> list[Condition]:
        """A fact's label."""
        return [CERTAIN] if self._in_base(fact) else self.conditions.get(fact, [])

    def propose(self, fact: Fact, condition: Condition) -> None:
        """Note that a fact holds under a condition."""
        self.steps += 1
        if (fact, condition) not in self._proposed:
            self._proposed.add((fact, condition))
            heapq.heappush(self._agenda, (len(condition), self.steps, fact, condition))

    def forbid(self, condition: Condition) -> None:
        """Note that no world meets a condition."""
        if self.is_possible(condition):
            self.nogoods[condition] = None
            if len(condition) > 2:
                self._long_nogoods[frozenset(sorted(condition)[:2])].append(condition)

    def is_possible(self, condition: Condition) -> bool:
        """False if a condition holds a nogood. The solver finds the subtler cases."""
        if condition in self.nogoods:
            return False
        for first, second in itertools.combinations(condition, 2):
            pair = frozenset((first, second))
            if (
                first == -second
                or pair in self.nogoods
                or frozenset((first,)) in self.nogoods
                or frozenset((second,)) in self.nogoods
                or any(map(condition.issuperset, self._long_nogoods.get(pair, ())))
            ):
                return False
        return True

    @property
    def busy(self) -> bool:
        """Whether any proposal is waiting."""
        return bool(self._agenda)

    def news(self) -> Iterator[tuple[Fact, Condition]]:
        """Record the proposals that say something new, and yield each.

        Short conditions go first, so that a long one is rarely recorded and then outdone.
        """
        while self._agenda:
            _, _, fact, condition = heapq.heappop(self._agenda)
            label = self.of(fact)
            if any(known <= condition for known in label) or not self.is_possible(condition):
                continue
            if condition and fact in self.variables:
                self.forbid(condition | {-self.variables[fact]})
                continue
            label = [*(old for old in label if not condition < old), condition]
            if sum(map(len, label)) > thresholds.ATMS_LABEL_LITERALS:
                self.variables[fact] = variable = self._choices + len(self.variables) + 1
                for each in label:
                    self.forbid(each | {-variable})
                condition = frozenset((variable,))
                label = [condition]
            self.conditions[fact] = label
            subject, predicate, obj = fact
            self._objects[subject, predicate].append((obj, condition))
            self._subjects[predicate, obj].append((subject, condition))
            self._pairs[predicate].append((subject, obj, condition))
            yield fact, condition

    def objects(self, subject: int, predicate: int) -> Neighbours:
        """The added objects of an inclusion, and the chase's direct ones.

        Direct steps are enough: a fact beyond one is reached by the next, unless the chase has it.
        """
        added = self._objects.get((subject, predicate), [])
        return self._base_steps(predicate, False).get(subject, []) + added

    def subjects(self, predicate: int, obj: int) -> Neighbours:
        """The added subjects of a reserved predicate, and the chase's direct ones."""
        added = self._subjects.get((predicate, obj), [])
        if predicate != TYPE:
            return self._base_steps(predicate, True).get(obj, []) + added
        direct = self.base.direct_types.subjects(np.array([obj])).tolist()
        return [(subject, CERTAIN) for subject in direct] + added

    def added_subjects(self, predicate: int, obj: int) -> Neighbours:
        """The subjects that the chase lacks."""
        return self._subjects.get((predicate, obj), [])

    def added_objects(self, subject: int, predicate: int) -> Neighbours:
        """The objects that the chase lacks."""
        return self._objects.get((subject, predicate), [])

    def added_pairs(self, predicate: int) -> list[tuple[int, int, Condition]]:
        """The pairs that the chase lacks."""
        return self._pairs.get(predicate, [])

    def _in_base(self, fact: Fact) -> bool:
        subject, predicate, obj = fact
        if obj == VOID or subject in self._invented or obj in self._invented:
            return False
        return obj in self._base_objects(subject, predicate)

    def _all_objects(self, subject: int, predicate: int) -> set[int]:
        return set(self.base.relation(predicate).objects(np.array([subject])).tolist())

    def _steps(self, predicate: int, backward: bool) -> dict[int, Neighbours]:
        pairs = self.base.edges[predicate].pairs()
        sources, targets = (column.tolist() for column in (pairs[::-1] if backward else pairs))
        return adjacency(zip(sources, zip(targets, itertools.repeat(CERTAIN)), strict=True))
