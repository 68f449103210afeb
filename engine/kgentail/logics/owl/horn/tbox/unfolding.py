"""Universal restrictions on non-simple roles, unfolded along the RBox's automata.

Each state of an automaton gets a concept, and each transition an inclusion or a ∀ over one edge
(Horrocks and Sattler, Artificial Intelligence 160, 2004). For a transitive r, ∀r.B is the concept
S with S ⊑ ∀r.E, E ⊑ B and E ⊑ S. The Horn rules and the clausal form both use this.
"""

from abc import ABC, abstractmethod

from kgentail.owl.automata import END, START
from kgentail.owl.rbox import RBox
from kgentail.runtime import check_deadline


class RoleUnfolding(ABC):
    """A subclass writes the rules, on behalf of the automaton of ``role``. ``top`` is ⊤."""

    def __init__(self, roles: RBox, top: int) -> None:
        self._roles, self._top = roles, top
        self._universals: dict[tuple[int, int], int] = {}
        self._reached: dict[int, int] = {}

    @abstractmethod
    def _new_concept(self) -> int:
        """A concept of which nothing is known yet."""

    @abstractmethod
    def _include(self, sub: int, sup: int, role: int) -> None:
        """Add sub ⊑ sup."""

    @abstractmethod
    def _restrict(self, sub: int, step: int, filler: int, role: int) -> None:
        """Add sub ⊑ ∀step.filler, which reads single edges only."""

    def universal(self, role: int, filler: int) -> int:
        """The concept ∀role.filler."""
        if (role, filler) not in self._universals:
            check_deadline()
            automaton = self._roles.automaton(role)
            states = [self._new_concept() for _ in range(automaton.size)]
            self._include(states[END], filler, role)
            for before, after in automaton.jumps:
                self._include(states[before], states[after], role)
            for before, step, after in automaton.steps:
                self._restrict(states[before], step, states[after], role)
            self._universals[role, filler] = states[START]
        return self._universals[role, filler]

    def reached(self, role: int) -> int:
        """A concept that whatever has a predecessor along a role has."""
        pending: list[int] = []

        def concept(role: int) -> int:
            if (key := self._roles.above[role]) not in self._reached:
                self._reached[key] = self._new_concept()
                pending.append(role)
            return self._reached[key]

        found = concept(role)
        for each in pending:  # The list grows on the way.
            own, (lower, chains) = concept(each), self._roles.arrivals(each)
            self._restrict(self._top, each, own, each)
            for below in lower:
                self._include(concept(below), own, each)
            for first, *rest in chains:
                onward = own
                for member in reversed(rest):
                    onward = self.universal(member, onward)
                self._include(concept(first), onward, each)
        return found
