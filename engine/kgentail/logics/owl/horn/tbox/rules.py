"""The normal form: rules over numbered concepts.

A *label* is a set of concepts, as a bit mask. The first concepts are the roles: role r in a label
says that the object is its own r-successor. The rules are

    A ⊑ B    A ⊓ B ⊑ C    A ≡ {a}    no two of some roles share a pair

and some concepts stand for a restriction ∀r.B, ∃r.B, ≥2 r.B or ≤1 r.B. Others are *violations*:
each says that one axiom is broken, so that a clash can name its cause.

A concept that no rule looks for in a label takes no bit. It is a negative *node* in the graph of
inclusions, and only passes on what is above it. A class name's node is ``~name``.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cache
from itertools import count
from typing import NamedTuple

from kgentail.owl.axioms import Axiom
from kgentail.owl.rbox import RBox
from kgentail.runtime import check_deadline
from kgentail_kernel.bitsets import Reach, bits, key, mask_of, united
from kgentail_kernel.caching import cached_property


class Restriction(NamedTuple):
    """A role and a concept. In ≥2 r.B, ``at_least_two`` is the violation if there is only one."""

    role: int
    filler: int
    at_least_two: int | None = None
    amount: int = 1
    """The n of ≥n r.B or ≤n r.B, where the rules have ``at_most_several``."""


class Restrictions(dict[int, Restriction]):
    """The restrictions of one kind, by their concepts."""

    def __init__(self) -> None:
        self._along: dict[int, int] = {}
        self._filled: dict[tuple[int, int], int] = {}

    @cached_property
    def mask(self) -> int:
        """All the concepts."""
        return mask_of(self)

    @cached_property
    def _by_role(self) -> Callable[[int], int]:
        return _masks((restriction.role, concept) for concept, restriction in self.items())

    def along(self, roles: int) -> int:
        """The concepts that restrict one of these roles."""
        if roles not in self._along:
            self._along[roles] = united(map(self._by_role, bits(roles)))
        return self._along[roles]

    @cached_property
    def _by_filler(self) -> tuple[int, Callable[[int], int]]:
        fillers = [(restriction.filler, concept) for concept, restriction in self.items()]
        return mask_of(filler for filler, _ in fillers), _masks(fillers)

    def filled_by(self, label: int) -> int:
        """The concepts whose filler is in a label. Each filler must have a bit."""
        fillers, by_filler = self._by_filler
        if (present := key(label & fillers)) not in self._filled:
            self._filled[present] = united(map(by_filler, bits(label & fillers)))
        return self._filled[present]


class Rules:
    """Filled by the normaliser, and then only asked."""

    def __init__(self, roles: RBox) -> None:
        self.roles = roles
        self.size = roles.count
        self._nodes = count(-1 << 32, -1)
        self.anything = self.new_concept()
        self.thing = self.new_concept()
        """What is not a data value."""
        self.parents: defaultdict[int, list[int]] = defaultdict(list)
        for role in range(roles.count):
            self.parents[role] += [role ^ 1, *roles.parents.get(role, ())]
        self.parents[self.thing].append(self.anything)
        self.above = Reach(self.parents)
        self.conjunctions: dict[tuple[int, int], int] = {}
        """For A < B, the concept A ⊓ B."""
        self.universals = Restrictions()
        self.existentials = Restrictions()
        self.at_most_one = Restrictions()
        self.at_most_several = Restrictions()
        self.disjunctions: dict[int, tuple[int, ...]] = {}
        """The disjuncts of a concept. The chase reads neither these nor ``at_most_several``."""
        self.nominals: dict[int, int] = {}
        """The individual of each concept that has no other member."""
        self.classes: dict[int, int] = {}
        """The concept of each class name that has one."""
        self.subclasses: list[tuple[int, int]] = []
        self.disjoint_roles: list[tuple[int, int]] = []
        """A set of roles, and the violation if two of them share a pair."""
        self.violations: dict[int, Axiom | str] = {}
        """The axiom that is broken, or in words what is wrong."""
        self.members: list[tuple[int, int]] = []
        """An individual, and a concept that it has."""
        self.read_loops: set[int] = set()
        """The roles r with ∃r.Self on the left of an axiom."""
        self.datatypes: dict[int, int] = {}
        """The part of ``classes`` that is datatypes."""
        self.read_datatypes: set[int] = set()
        """The datatypes on the left of an axiom."""
        self._pushed: dict[tuple[int, int], int] = {}
        self._looping: dict[int, int] = {}
        self._overlaps: dict[int, int] = {}

    def new_concept(self) -> int:
        """A concept of which nothing is known yet."""
        self.size += 1
        return self.size - 1

    def new_node(self) -> int:
        """A concept that takes no bit."""
        return next(self._nodes)

    @cached_property
    def violated(self) -> int:
        """All the violations."""
        return mask_of(self.violations)

    @cached_property
    def disjunctive(self) -> int:
        """All the disjunctions."""
        return mask_of(self.disjunctions)

    @cached_property
    def nominal(self) -> int:
        """All the nominals."""
        return mask_of(self.nominals)

    @cached_property
    def plain_roles(self) -> dict[int, int]:
        """The roles of the successors that neither end can count or rule out, and their inverse."""
        roles, limits = self.roles, self.at_most_one
        used = {roles.above[each.role] for each in self.existentials.values()}
        both_ways = ((along, roles.inverse(along)) for along in used)
        return {
            along: back
            for along, back in both_ways
            if not limits.along(along | back) and not self.overlaps(along)
        }

    @cached_property
    def _operands(self) -> tuple[int, int, Callable[[int], int]]:
        """The first operands of conjunctions, the second ones, and each operand's partners."""
        partners = _masks(pair[::step] for pair in self.conjunctions for step in (1, -1))
        firsts, seconds = (mask_of(pair[side] for pair in self.conjunctions) for side in (0, 1))
        return firsts, seconds, partners

    def close(self, label: int, more: int) -> int:
        """A closed label with more concepts, which come with all that are above them."""
        firsts, seconds, partners = self._operands
        while new := more & ~label:
            check_deadline()
            label |= new
            more = 0
            for ends in ((new & firsts, label & seconds), (new & seconds, label & firsts)):
                few, many = sorted(ends, key=int.bit_count)
                for one in bits(few):
                    for other in bits(partners(one) & many):
                        more |= self.above[self.conjunctions[min(one, other), max(one, other)]]
        return label

    def push(self, label: int, roles: int) -> int:
        """What an object with this label demands of its successors along these roles."""
        if not (applied := label & self.universals.along(roles)):
            return 0
        if (demanded := self._pushed.get(key(applied))) is None:
            fillers = (self.universals[concept].filler for concept in bits(applied))
            demanded = self._pushed[key(applied)] = united(self.above[each] for each in fillers)
        return demanded

    def counting(self, label: int, roles: int, successor: int) -> int:
        """The restrictions ≤1 r.B of a label that count a successor with another label."""
        if not (applied := label & self.at_most_one.along(roles)):
            return 0
        return applied & self.at_most_one.filled_by(successor)

    def looping(self, roles: int) -> int:
        """The label of an object that is its own successor along these roles."""
        if roles not in self._looping:
            self._looping[roles] = united(self.above[role] for role in bits(roles))
        return self._looping[roles]

    def overlaps(self, roles: int) -> int:
        """The violations by a pair with all these roles."""
        if roles not in self._overlaps:
            self._overlaps[roles] = mask_of(
                violation
                for direction in (roles, self.roles.inverse(roles))
                for disjoint, violation in self.disjoint_roles
                if (disjoint & direction).bit_count() > 1
            )
        return self._overlaps[roles]


def _masks(pairs: Iterable[tuple[int, ...]]) -> Callable[[int], int]:
    """For a number, the set of those paired with it. Each is made on demand, as it is long."""
    lists = defaultdict(list)
    for number, member in pairs:
        lists[number].append(member)
    return cache(lambda number: mask_of(lists[number]))
