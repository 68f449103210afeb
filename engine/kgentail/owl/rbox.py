"""The RBox: which chains are regular, which roles are simple, and their automata.

Role name number i is 2i forwards and 2i + 1 backwards, and a set of roles is a bit mask. No chain
is ever materialised. A non-simple role holds between the ends of each walk that its automaton
accepts (Horrocks and Sattler, Artificial Intelligence 160, 2004).
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Self

from kgentail.errors import UndecidedError
from kgentail.owl.automata import END, START, Automaton, reduced
from kgentail.owl.axioms import SubRole
from kgentail.owl.expressions import Role
from kgentail.owl.signature import PartsByKind
from kgentail.runtime import check_deadline, exceeds, is_polynomial, limit
from kgentail_kernel import thresholds
from kgentail_kernel.bitsets import Reach, bits, mask_of, united
from kgentail_kernel.graphs import reach
from kgentail_kernel.techniques import Technique, take


class RBox:
    """Some role names under their inclusions. No automaton reads the ``irregular`` chains."""

    def __init__(self, names: Sequence[int], inclusions: Iterable[SubRole]) -> None:
        self.names = names
        self.count = 2 * len(names)
        self.all = (1 << self.count) - 1
        self.forwards = self.all // 3
        self._numbers = {name: 2 * position for position, name in enumerate(names)}
        self._automata: dict[int, Automaton] = {}
        self._split: dict[int, list[tuple[list[int], list[int]]]] = {}
        self.parents: defaultdict[int, list[int]] = defaultdict(list)
        chains: dict[SubRole, tuple[list[int], int]] = {}
        for inclusion in inclusions:
            chain, sup = list(map(self.number, inclusion.chain)), self.number(inclusion.sup)
            if len(chain) > 1:
                chains[inclusion] = chain, sup
            else:
                self.parents[chain[0]].append(sup)
                self.parents[chain[0] ^ 1].append(sup ^ 1)
        self.above = Reach(self.parents)
        """Equivalent roles, and only they, have the same roles above them."""
        self.numbered = chains
        """The members of each chain, and the role that it implies."""
        self.irregular = self._irregular(chains)
        self.chains: defaultdict[int, list[list[int]]] = defaultdict(list)
        """For the roles above a role, the regular chains that imply it."""
        for inclusion, (chain, sup) in chains.items():
            if inclusion not in self.irregular:
                self.chains[self.above[sup]].append(chain)
                self.chains[self.above[sup ^ 1]].append([role ^ 1 for role in reversed(chain)])
        self.non_simple = united(self.chains)
        self._non_simple_below: defaultdict[int, list[int]] = defaultdict(list)
        for role in bits(self.non_simple):
            for parent in self.parents.get(role, ()):
                if self.above[parent] != self.above[role]:
                    self._non_simple_below[self.above[parent]].append(role)

    @classmethod
    def of(cls, parts: PartsByKind) -> Self:
        """That of the roles which some statements mention, the universal one among them."""
        return cls(sorted(parts.names()["role"]), parts.of(SubRole))

    def number(self, role: Role) -> int:
        """The number of a role."""
        return self._numbers[role.name] + role.inverted

    def inverse(self, roles: int) -> int:
        """A set of roles, each read the other way."""
        return (roles & self.forwards) << 1 | (roles >> 1) & self.forwards

    def is_simple(self, role: int) -> bool:
        """Whether no chain implies the role."""
        return not self.non_simple >> role & 1

    def sources(self, roles: int, last_only: bool = False) -> int:
        """The roles that a walk can use, or else end in, if it implies one of some roles.

        The irregular chains count here.
        """
        feeding: defaultdict[int, list[int]] = defaultdict(list)
        for role, parents in self.parents.items():
            for parent in parents:
                feeding[parent].append(role)
        for chain, sup in self.numbered.values():
            feeding[sup] += chain[-1:] if last_only else chain
            feeding[sup ^ 1] += (role ^ 1 for role in (chain[:1] if last_only else chain))
        return mask_of(reach(bits(roles), feeding.__getitem__))

    def automaton(self, role: int) -> Automaton:
        """Accepts the walks that imply the role. A step by a role is also one by any below it."""
        if role not in self._automata:
            built = self._build(role)
            is_worth_it = 1 < len(built.steps) <= thresholds.REDUCED_AUTOMATON_STEPS
            if is_worth_it and take(Technique.AUTOMATON_REDUCTION):
                built = reduced(built, self.above)
            self._automata[role] = built
        return self._automata[role]

    def arrivals(self, role: int) -> tuple[list[int], list[list[int]]]:
        """The lower roles and the chains by which a walk of a role can end, beside a single step.

        A range asks only where walks end, so it needs no automaton for the role itself. A chain
        whose last member is below the role ends where that member does, and is left out.
        """
        key = self.above[role]
        chains = [
            chain for chain in self.chains.get(key, ()) if not self.above[chain[-1]] >> role & 1
        ]
        return self._non_simple_below.get(key, []), chains

    def _lower_members(self, chain: list[int], sup: int) -> list[int]:
        """The part of a chain that regularity wants strictly below the role that it implies."""
        first, last = (self.above[chain[end]] == self.above[sup] for end in (0, -1))
        if first and last and len(chain) == 2:
            return []
        return chain[1:] if first else chain[:-1] if last else chain

    def _irregular(self, chains: dict[SubRole, tuple[list[int], int]]) -> set[SubRole]:
        feeds: defaultdict[int, list[int]] = defaultdict(list)
        for role, parents in self.parents.items():
            feeds[role >> 1] += (parent >> 1 for parent in parents)
        for chain, sup in chains.values():
            for member in self._lower_members(chain, sup):
                feeds[member >> 1].append(sup >> 1)
        fed = Reach(feeds)
        return {
            inclusion
            for inclusion, (chain, sup) in chains.items()
            if any(fed[sup >> 1] >> (member >> 1) & 1 for member in self._lower_members(chain, sup))
        }

    def _build(self, top: int) -> Automaton:
        automaton = Automaton()
        pending, done = [(START, top, END)], set()
        while pending:
            check_deadline()
            if is_polynomial() and automaton.size > limit("polynomial-states"):
                raise UndecidedError(exceeds("polynomial-states", "the automaton of a property"))
            start, role, end = pending.pop()
            key = self.above[role]
            if (start, key, end) in done:
                continue
            done.add((start, key, end))
            if key not in self._split:
                self._split[key] = [
                    (c, self._lower_members(c, role)) for c in self.chains.get(key, ())
                ]
            chains = self._split[key]
            if role != top and any(chain != lower for chain, lower in chains):
                # The role's loops get states of their own, or they would serve other roles too.
                inner_start, inner_end = automaton.new_states(2)
                automaton.jumps += [(start, inner_start), (inner_end, end)]
                start, end = inner_start, inner_end
            automaton.steps.append((start, role, end))
            pending += ((start, lower, end) for lower in self._non_simple_below[key])
            for chain, lower in chains:
                if not lower:
                    automaton.jumps.append((end, start))
                    continue
                first = end if self.above[chain[0]] == key else start
                last = start if self.above[chain[-1]] == key else end
                states = pairwise([first, *automaton.new_states(len(lower) - 1), last])
                pending += ((p, member, q) for member, (p, q) in zip(lower, states, strict=True))
        return automaton
