"""The pairs of a non-simple role in a pre-model: reachability in its product with the automaton."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache

import numpy as np

from kgentail.logics.owl.tableau.models.premodel import ObjectType
from kgentail.owl.automata import END, START, Automaton
from kgentail.owl.rbox import RBox
from kgentail.runtime import check_deadline
from kgentail.store.relations.algebra import Composition, Pairs, Relation
from kgentail.store.relations.hierarchy import Hierarchy
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids
from kgentail_kernel.bitsets import bits, mask_of
from kgentail_kernel.graphs import adjacency, reach

Moves = frozenset[tuple[int, int]]
"""Pairs of states of an automaton."""


class RoleWalks:
    """One role's automaton, with its jumps folded into its steps."""

    def __init__(self, roles: RBox, automaton: Automaton) -> None:
        self._roles, self._size = roles, automaton.size
        jumps = adjacency(automaton.jumps)
        self._after = cache(lambda state: sorted(reach([state], lambda at: jumps.get(at, ()))))
        self._steps = adjacency((role, (state, then)) for state, role, then in automaton.steps)
        self._letters = mask_of(self._steps)
        self._moves: dict[int, Moves] = {}

    def detours(self, types: Sequence[ObjectType]) -> dict[ObjectType, Moves]:
        """For each type, what a walk can do by going down into it and coming back up."""
        found: dict[ObjectType, Moves] = dict.fromkeys(types, frozenset())
        parents = adjacency((child, each) for each in types for child, _ in each.children)
        pending = dict.fromkeys(types)
        while pending:
            check_deadline()
            each, _ = pending.popitem()
            down, up = self.along(each.entry), self.along(self._roles.inverse(each.entry))
            if not down or not up:
                continue
            below = self.along(each.loops).union(*(found[child] for child, _ in each.children))
            inside, back = adjacency(below), adjacency(up)
            moves = frozenset(
                (before, after)
                for before, entered in down
                for left in reach([entered], lambda at: inside.get(at, ()))  # noqa: B023
                for after in back.get(left, ())
            )
            if moves != found[each]:
                found[each] = moves
                pending.update(dict.fromkeys(parents.get(each, ())))
        return found

    def relation(
        self, edges: Callable[[int], tuple[Ids, Ids]], staying: Iterable[tuple[Ids, Moves]]
    ) -> Relation:
        """The ends of the walks along the edges of each role, and by the moves that stay put."""
        present = ((edges(role), role) for role in self._steps)
        parts = [(*pairs, list(self.along(1 << role))) for pairs, role in present if len(pairs[0])]
        parts += ((elements, elements, list(moves)) for elements, moves in staying)
        elements = arrays.distinct(
            arrays.concatenate([ends for part in parts for ends in part[:2]])
        )
        sources, targets = list[Ids](), list[Ids]()
        for left, right, moves in (part for part in parts if len(part[0]) and part[2]):
            check_deadline()
            states = np.array(moves)
            for found, ends, column in ((sources, left, 0), (targets, right, 1)):
                places = elements.searchsorted(ends) * self._size
                found.append((places[:, np.newaxis] + states[:, column]).ravel())
        walks = Hierarchy(Pairs(arrays.concatenate(sources), arrays.concatenate(targets)))
        states = walks.nodes % self._size
        first, last = walks.nodes[np.isin(states, self._after(START))], walks.nodes[states == END]
        return Composition(
            Composition(Pairs(elements[first // self._size], first), walks),
            Pairs(last, elements[last // self._size]),
        )

    def along(self, roles: int) -> Moves:
        """The moves by one edge with some roles."""
        if roles not in self._moves:
            steps = (step for role in bits(roles & self._letters) for step in self._steps[role])
            self._moves[roles] = frozenset(
                (at, end) for at, then in steps for end in self._after(then)
            )
        return self._moves[roles]
