"""Automata over roles, and their reduction by simulation.

A step by a role is also one by any role below it. A state *simulates* another if it accepts where
the other does, and answers each of its steps with one by the same or a higher role, to a state that
simulates the target. It then accepts all that the other does. So states that simulate each other
become one, and a step that another from the same state answers is left out (Bustan and Grumberg,
TOCL 4, 2003). Each step costs a concept for every restriction on the role.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache

from kgentail.runtime import check_deadline
from kgentail_kernel.bitsets import Reach, bits, mask_of, united
from kgentail_kernel.graphs import adjacency

START, END = 0, 1
"""The initial and the final state of every automaton."""


@dataclass
class Automaton:
    """``steps`` are (state, role, state); ``jumps`` change the state without a step."""

    size: int = 2
    steps: list[tuple[int, int, int]] = field(default_factory=list)
    jumps: list[tuple[int, int]] = field(default_factory=list)

    def new_states(self, amount: int) -> range:
        """Add states."""
        self.size += amount
        return range(self.size - amount, self.size)


def reduced(automaton: Automaton, above: Mapping[int, int]) -> Automaton:
    """An automaton for the same walks, with fewer steps if simulation finds one."""
    leading_to = Reach(adjacency((after, before) for before, after in automaton.jumps))
    simulating = _simulation(automaton, above, leading_to)

    def answers(one: tuple[int, int], other: tuple[int, int]) -> bool:
        return bool(above[other[0]] >> one[0] & simulating[other[1]] >> one[1] & 1)

    result, numbers, states = Automaton(), {simulating[START]: START}, [START]
    first_steps: set[tuple[int, int]] = set()
    for state in states:  # The list grows on the way.
        kept: list[tuple[int, int]] = []
        for before, role, after in automaton.steps:
            step = role, after
            if leading_to[before] >> state & 1 and not any(answers(each, step) for each in kept):
                kept = [*(each for each in kept if not answers(step, each)), step]
        own, steps = numbers[simulating[state]], set(kept)
        if own == START:
            first_steps = steps
        elif steps >= first_steps:
            result.jumps.append((own, START))
            steps = steps - first_steps
        for role, after in sorted(steps):
            if simulating[after] not in numbers:
                [numbers[simulating[after]]] = result.new_states(1)
                states.append(after)
            result.steps.append((own, role, numbers[simulating[after]]))
        if leading_to[END] >> state & 1:
            result.jumps.append((own, END))
    return result if len(result.steps) < len(automaton.steps) else automaton


def _simulation(automaton: Automaton, above: Mapping[int, int], leading_to: Reach) -> list[int]:
    """For each state, the set of those that simulate it."""
    sources: defaultdict[int, defaultdict[int, int]] = defaultdict(lambda: defaultdict(int))
    for before, role, after in automaton.steps:
        sources[role][after] |= leading_to[before]
    roles = mask_of(sources)

    @cache
    def stepping(role: int, targets: int) -> int:
        """The states from which a step by just this role leads to one of some targets."""
        return united(states for end, states in sources[role].items() if targets >> end & 1)

    @cache
    def answering(role: int, targets: int) -> int:
        return united(stepping(higher, targets) for higher in bits(above[role] & roles))

    simulating = [(1 << automaton.size) - 1] * automaton.size
    for state in bits(leading_to[END]):
        simulating[state] = leading_to[END]
    applied: dict[tuple[int, int], int] = {}
    while True:
        check_deadline()
        previous = simulating.copy()
        for role, by_target in sources.items():
            for after, states in by_target.items():
                if (found := answering(role, simulating[after])) != applied.get((role, after)):
                    applied[role, after] = found
                    for state in bits(states):
                        simulating[state] &= found
        if simulating == previous:
            return simulating
