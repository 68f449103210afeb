"""The normal form of a TBox, over numbered concept names, or *concepts* for short.

    A₁ ⊓ … ⊓ Aₙ ⊑ B₁ ⊔ … ⊔ Bₘ     A ⊑ ∀r.B     A ⊑ ≥n r.B     A ⊑ ≤n r.B
    A ⊑ ∃r.{o}     A ⊑ ∃r.Self     A ⊓ ∃r.Self ⊑ B     A ≡ {o}     r ⊑ s     r ⊓ s ⊑ ⊥

An object's *label* is the set of concepts that it has. ≥n r.B is an at-least restriction, which
covers ∃r.B, and ≤n r.B is an at-most restriction. The concept on the left is their *trigger*.

No concept is negated, so one that nothing calls for stays false. Chains are gone: a ∀ on a
non-simple role is spelled out along its automaton. Roles are numbered as in the ``RBox``, and a set
of them is a bit mask.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence, Set
from functools import lru_cache
from typing import NamedTuple

from kgentail.logics.owl.tableau.tbox.origins import NO_AXIOM, Origin
from kgentail.owl.rbox import RBox
from kgentail_kernel import thresholds
from kgentail_kernel.bitsets import bits, united
from kgentail_kernel.graphs import adjacency

TOP, OBJECT, VALUE = 0, 1, 2
"""The concepts of everything, of ``owl:Thing`` and of ``rdfs:Literal``."""

ANY_ROLE = -1

Label = frozenset[int]


class Implication(NamedTuple):
    """Whatever has all the concepts of the body has one of the heads."""

    body: Label
    heads: tuple[int, ...]
    origin: Origin


class Counting(NamedTuple):
    """What has the trigger has at least, or at most, so many neighbours with filler and sort."""

    trigger: int
    amount: int
    role: int
    filler: int
    sort: int = TOP
    origin: Origin = NO_AXIOM

    def counts(self, roles: int, label: Set[int]) -> bool:
        """Whether it counts a neighbour along these roles."""
        along = self.role == ANY_ROLE or roles >> self.role & 1
        return bool(along) and self.filler in label and self.sort in label


class ClausalForm:
    """It may grow while a search runs, but only by what a new concept triggers."""

    def __init__(self, roles: RBox) -> None:
        self.roles = roles
        self.size = VALUE + 1
        self.classes: dict[int, int] = {}
        """The concept of each class name and datatype."""
        self.implications: defaultdict[int, list[Implication]] = defaultdict(list)
        """Each under every concept of its body."""
        self.implications_by_last: defaultdict[int, list[Implication]] = defaultdict(list)
        """Each once, under the last concept of its body, which tends to be the rarest."""
        self.implications_by_head: defaultdict[int, dict[int, list[Implication]]]
        self.implications_by_head = defaultdict(dict)
        """The same, for each of its heads."""
        self.universals: defaultdict[int, dict[int, list[tuple[int, Origin]]]] = defaultdict(dict)
        """For a role and a trigger, the fillers."""
        self.universal_roles: defaultdict[int, int] = defaultdict(int)
        """For a trigger, the roles of its universals."""
        self.at_least_by_trigger: defaultdict[int, list[Counting]] = defaultdict(list)
        """The at-least restrictions, by their triggers."""
        self.sought: set[int] = set()
        """Their fillers and sorts."""
        self.values_sought = 0
        """The sum of their amounts, over those that ask for data values."""
        self.at_most_by_role: defaultdict[int, list[Counting]] = defaultdict(list)
        """The at-most restrictions, by their roles. The size of a region of values is one too."""
        self.at_most_by_trigger: defaultdict[int, list[Counting]] = defaultdict(list)
        """The same, by their triggers."""
        self.counted: set[int] = set()
        """Their fillers."""
        self.links: defaultdict[int, list[tuple[int, int | None, Origin]]] = defaultdict(list)
        """For a trigger, a role and where it leads: to a nominal, or for None to itself."""
        self.loops: defaultdict[int, list[tuple[int, tuple[int, ...], Origin]]] = defaultdict(list)
        """For a role, the triggers and heads of A ⊓ ∃r.Self ⊑ B. The role is not inverted."""
        self.nominals: dict[int, int] = {}
        """The one member of each nominal's concept."""
        self.disjoint_roles: defaultdict[int, list[tuple[int, Origin]]] = defaultdict(list)
        self.inclusion_origins: dict[tuple[int, int], Origin] = {}
        self.spare_values: dict[int, float] = {}
        """For the concept of each region, how many values that no literal names it surely has."""
        cached = lru_cache(thresholds.OWL_DL_CACHED_LABELS)
        self.pushed, self.counted_roles = cached(self._pushed), cached(self._counted_roles)
        self.at_least_of, self.at_most_of = cached(self._at_least_of), cached(self._at_most_of)
        self._roles_counted: defaultdict[int, int] = defaultdict(int)
        """For a trigger, the roles of its at-least and at-most restrictions."""
        self._fillers_along: dict[int, dict[int, list[int]]] = {}
        self._fillers_with: defaultdict[int, list[dict[int, list[int]]]] = defaultdict(list)
        """For a role, the entries of ``_fillers_along`` that a new universal must join."""
        self._at_most_along: dict[int, list[Counting]] = {}

    def new_concept(self) -> int:
        """A concept of which nothing is known yet."""
        self.size += 1
        return self.size - 1

    def imply(self, body: Label, heads: tuple[int, ...], origin: Origin) -> None:
        """Add an implication."""
        if TOP not in heads and body.isdisjoint(heads):
            implication = Implication(body - {TOP} or frozenset([TOP]), heads, origin)
            self.implications_by_last[last := max(implication.body)].append(implication)
            for head in heads:
                self.implications_by_head[head].setdefault(last, []).append(implication)
            for concept in implication.body:
                self.implications[concept].append(implication)

    def restrict(self, trigger: int, role: int, filler: int, origin: Origin) -> None:
        """Add trigger ⊑ ∀role.filler."""
        if filler != TOP:
            self.universals[role].setdefault(trigger, []).append((filler, origin))
            self.universal_roles[trigger] |= 1 << role
            for fillers in self._fillers_with[role]:
                fillers.setdefault(trigger, []).append(filler)

    def add_at_least(self, restriction: Counting) -> None:
        """Add an at-least restriction."""
        if restriction not in self.at_least_by_trigger[restriction.trigger]:
            self.at_least_by_trigger[restriction.trigger].append(restriction)
            self.at_least_of.cache_clear()
            self._count_along(restriction)
            self.sought.update((restriction.filler, restriction.sort))
            self.values_sought += restriction.amount if restriction.sort == VALUE else 0

    def add_at_most(self, restriction: Counting) -> None:
        """Add an at-most restriction."""
        if restriction not in self.at_most_by_trigger[restriction.trigger]:
            self.at_most_by_role[restriction.role].append(restriction)
            self.at_most_by_trigger[restriction.trigger].append(restriction)
            self.counted.add(restriction.filler)
            self._at_most_along.clear()
            self.at_most_of.cache_clear()
            self._count_along(restriction)

    def _count_along(self, restriction: Counting) -> None:
        if restriction.role != ANY_ROLE:
            self._roles_counted[restriction.trigger] |= 1 << restriction.role
            self.counted_roles.cache_clear()

    def _pushed(self, label: Label, roles: int) -> Label:
        """The concepts that the ∀ restrictions of a label give to a neighbour along some roles."""
        if roles not in self._fillers_along:
            along = (self.universals.get(role, {}).items() for role in bits(roles))
            pairs = ((at, filler) for each in along for at, some in each for filler, _ in some)
            self._fillers_along[roles] = adjacency(pairs)
            for role in bits(roles):
                self._fillers_with[role].append(self._fillers_along[roles])
        fillers = self._fillers_along[roles]
        return frozenset().union(*map(fillers.__getitem__, fillers.keys() & label))

    def _at_least_of(self, label: Label) -> Sequence[Counting]:
        """The at-least restrictions of an object."""
        return [
            each
            for concept in sorted(self.at_least_by_trigger.keys() & label)
            for each in self.at_least_by_trigger[concept]
        ]

    def _at_most_of(self, label: Label) -> Sequence[Counting]:
        """The at-most restrictions of an object, without the sizes of regions."""
        return [
            each
            for concept in sorted(self.at_most_by_trigger.keys() & label)
            for each in self.at_most_by_trigger[concept]
            if each.role != ANY_ROLE
        ]

    def at_most_on(self, label: Label, edges: Iterable[int]) -> Sequence[Counting]:
        """Those that have the role of one of some edges. A schema may have thousands of others."""
        at_mosts = self.at_most_of(label)
        if len(at_mosts) <= thresholds.OWL_DL_SCANNED_AT_MOSTS:
            return at_mosts
        return [each for each in self.at_most_along(united(set(edges))) if each.trigger in label]

    def _counted_roles(self, label: Label) -> int:
        """The roles of an object's at-least and at-most restrictions."""
        return united(map(self._roles_counted.__getitem__, self._roles_counted.keys() & label))

    def finite_regions(self, label: Label) -> list[int]:
        """The region of a data value, if that has an end."""
        spare = self.spare_values
        return [at for at in spare.keys() & label if spare[at] < math.inf] if VALUE in label else []

    def at_most_along(self, roles: int) -> list[Counting]:
        """The at-most restrictions on some roles, whatever their triggers."""
        if roles not in self._at_most_along:
            found = (self.at_most_by_role.get(role, ()) for role in bits(roles))
            self._at_most_along[roles] = [at_most for each in found for at_most in each]
        return self._at_most_along[roles]

    def reads(self, label: Label, roles: int, concepts: Set[int]) -> bool:
        """Whether an object counts its neighbours along some roles by one of some concepts."""
        return bool(roles & self.counted_roles(label)) and any(
            roles >> each.role & 1 and (each.filler in concepts or each.sort in concepts)
            for each in (*self.at_most_on(label, [roles]), *self.at_least_of(label))
        )

    def counting(self, label: Label, roles: int, neighbour: Label) -> Iterator[Counting]:
        """The at-most restrictions of an object that count one of its neighbours."""
        for at_most in self.at_most_along(roles):
            if at_most.trigger in label and at_most.filler in neighbour:
                yield at_most
