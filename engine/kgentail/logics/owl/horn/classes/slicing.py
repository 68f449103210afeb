"""The slice: which of the concepts that a parent pushes down can ever come back.

With ``partOf``, its inverse and chains, objects of one kind get exponentially many sets of concepts
from their parents, and nearly none of those matter. A concept of a kind's upper label is *needed*
if the lower label lacks it, and it is a goal or a premise of a rule that gives a needed concept.
The goals are the class names of a first member, and all that makes a kind risky.

Take a tree that has the lower labels, and obeys all rules except for pushes that give nothing
needed. Make up for those, with all disjuncts wherever one is then missing. Each concept added is in
an upper label, and by induction none is needed. So no class name reaches the first member, nothing
clashes or is counted, and the result is a model with the same classes at its root.
"""

from collections import defaultdict, deque
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from kgentail.logics.owl.horn.classes.upper_bound import Kind, UpperBound
from kgentail.logics.owl.horn.tbox.rules import Rules
from kgentail.runtime import check_deadline
from kgentail_kernel.bitsets import Reach, listed, mask_of, united

_SHIFT = 1 << 40
"""Makes every concept negative, so that it takes no bit in a set of rules."""


class Successor(NamedTuple):
    """What every object of a kind has, and the universal restrictions that must reach it."""

    lower: int
    universals: int


def sliced(bound: UpperBound, roots: Iterable[Kind], named: int) -> dict[int, Successor]:
    """For each existential restriction, its part in finding the ``named`` concepts of the roots."""
    walk = _Walk(bound)
    for kind in roots:
        walk.need(kind, named)
    for kind in bound.risky:
        walk.need_risks(kind)
    walk.run()
    return {
        existential: Successor(kind.lower, walk.pushed[kind])
        for existential, kind in bound.successors.items()
    }


class _Walk:
    """A set of rules has a bit for each universal, disjunction and conjunction."""

    def __init__(self, bound: UpperBound) -> None:
        self._bound, self._rules = bound, bound.rules
        self.pushed: defaultdict[Kind, int] = defaultdict(int)
        self._giving = _rules_giving(bound.rules)
        self._operands = np.array([*bound.rules.conjunctions], np.int64).reshape(-1, 2)
        self._unneeded = {kind: kind.label & ~kind.lower for kind in bound.kinds}
        self._pending: dict[Kind, int] = {}
        self._queue: deque[Kind] = deque()
        self._followed: defaultdict[Kind, int] = defaultdict(int)

    def need(self, kind: Kind, concepts: int) -> None:
        if new := concepts & self._unneeded[kind]:
            self._unneeded[kind] ^= new
            if kind in self._pending:
                self._pending[kind] |= new
            else:
                self._pending[kind] = new
                self._queue.append(kind)

    def need_risks(self, kind: Kind) -> None:
        bound, rules = self._bound, self._rules
        below = mask_of(each for each, child in kind.children.items() if child in bound.risky)
        self.need(kind, below | rules.violated | rules.roles.all | bound.boundary.unread)
        if bound.is_shared(kind):
            self.need(kind, kind.label)
            self._need_pushes(kind, kind.offered)
        for concept, limit, counted in bound.exceeded(kind):
            self.need(kind, mask_of([concept, *(each.restriction for each in counted)]))
            for neighbour in (*counted, *kind.parents):
                self.need(neighbour, 1 << limit.filler)

    def run(self) -> None:
        while self._queue:
            check_deadline()
            kind = self._queue.popleft()
            giving = united(self._giving[each - _SHIFT] for each in listed(self._pending.pop(kind)))
            if new := giving & ~self._followed[kind]:
                self._followed[kind] |= new
                self._follow(kind, new)

    def _follow(self, kind: Kind, giving: int) -> None:
        """Need the premises of some rules, wherever the upper labels have them."""
        rules, along = self._rules, self._rules.universals.along
        if conjunctions := giving >> rules.size:
            operands = self._operands[listed(conjunctions)]
            packed = np.frombuffer(kind.label.to_bytes(rules.size // 8 + 1, "little"), np.uint8)
            holds = (packed[operands >> 3] >> (operands & 7) & 1).all(axis=1)
            self.need(kind, mask_of(operands[holds].ravel().tolist()))
        self.need(kind, giving & rules.disjunctive)
        if looping := giving & along(kind.label & rules.roles.all):
            self.need(kind, looping | rules.roles.all)
        self._need_pushes(kind, giving & kind.offered)
        back: dict[int, int] = {}
        for existential, child in kind.children.items():
            if child.roles not in back:
                back[child.roles] = giving & along(rules.roles.inverse(child.roles))
            if returning := back[child.roles] & child.label:
                self.need(child, returning)
                self.need(kind, 1 << existential)

    def _need_pushes(self, kind: Kind, universals: int) -> None:
        if universals:
            self.pushed[kind] |= universals
            for parent in kind.parents:
                self.need(parent, universals)


def _rules_giving(rules: Rules) -> Reach:
    """For a shifted concept, the rules that give it, or give something below it."""
    steps = defaultdict(list)
    for concept, parents in rules.parents.items():
        for parent in parents:
            steps[parent - _SHIFT].append(concept - _SHIFT)
    for concept, universal in rules.universals.items():
        steps[universal.filler - _SHIFT].append(concept)
    for concept, disjuncts in rules.disjunctions.items():
        for disjunct in disjuncts:
            steps[disjunct - _SHIFT].append(concept)
    for number, both in enumerate(rules.conjunctions.values(), rules.size):
        steps[both - _SHIFT].append(number)
    return Reach(steps)
