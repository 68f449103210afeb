"""The normal form, over numbered *atoms*. An object's *label* is the set of atoms that it has.

    A₁ ⊓ … ⊓ Aₙ ⊑ B₁ ⊔ … ⊔ Bₘ     A ⊑ ∀r.B     A ⊑ ≥n r.B     A ⊑ ≤n r.B
    A ⊑ ∃r.{o}     A ⊑ ∃r.Self     A ⊓ ∃r.Self ⊑ B     A ≡ {o}     r ⊑ s     r ⊓ s ⊑ ⊥

No atom is negated, so one that nothing calls for stays false. Chains are gone: a ∀ on a non-simple
role is spelled out along its automaton. Roles are numbered as in ``RBox``, and a set of them is a
bit mask.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Set
from functools import lru_cache
from typing import NamedTuple

from kgentail.logics.owl.tableau.tbox.origins import NO_AXIOM, Origin
from kgentail.owl.rbox import RBox
from kgentail_kernel import thresholds
from kgentail_kernel.bitsets import bits
from kgentail_kernel.graphs import adjacency

TOP, OBJECT, VALUE = 0, 1, 2
"""The atoms of everything, of ``owl:Thing`` and of ``rdfs:Literal``."""

ANY_ROLE = -1

Label = frozenset[int]


class Implication(NamedTuple):
    """Whatever has all the atoms of the body has one of the heads."""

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
    """It may grow while a search runs, but only by what a new atom triggers."""

    def __init__(self, roles: RBox) -> None:
        self.roles = roles
        self.size = VALUE + 1
        self.classes: dict[int, int] = {}
        """The atom of each class name and datatype."""
        self.implications: defaultdict[int, list[Implication]] = defaultdict(list)
        """Each under every atom of its body."""
        self.universals: defaultdict[int, dict[int, list[tuple[int, Origin]]]] = defaultdict(dict)
        """For a role and a trigger, the fillers."""
        self.universal_roles: defaultdict[int, int] = defaultdict(int)
        """For a trigger, the roles of its universals."""
        self.demands: defaultdict[int, list[Counting]] = defaultdict(list)
        """The restrictions ≥n r.B, by their triggers."""
        self.sought: set[int] = set()
        """Their fillers and sorts."""
        self.values_sought = 0
        """The sum of their amounts, over those that ask for data values."""
        self.bounds: defaultdict[int, list[Counting]] = defaultdict(list)
        """The restrictions ≤n r.B, by their roles. The size of a region of values is one too."""
        self.bounds_of: defaultdict[int, list[Counting]] = defaultdict(list)
        """The same, by their triggers."""
        self.counted: set[int] = set()
        """Their fillers."""
        self.links: defaultdict[int, list[tuple[int, int | None, Origin]]] = defaultdict(list)
        """For a trigger, a role and where it leads: to a nominal's atom, or for None to itself."""
        self.loops: defaultdict[int, list[tuple[int, tuple[int, ...], Origin]]] = defaultdict(list)
        """For a role, the triggers and heads of A ⊓ ∃r.Self ⊑ B. The role is not inverted."""
        self.nominals: dict[int, int] = {}
        """The one member of each nominal's atom."""
        self.disjoint_roles: defaultdict[int, list[tuple[int, Origin]]] = defaultdict(list)
        self.inclusion_origins: dict[tuple[int, int], Origin] = {}
        self.spare_values: dict[int, float] = {}
        """For the atom of each region, how many values that no literal names it surely has."""
        self.pushed = lru_cache(thresholds.OWL_DL_CACHED_LABELS)(self._pushed)
        self._fillers_along: dict[int, dict[int, list[int]]] = {}
        self._fillers_with: defaultdict[int, list[dict[int, list[int]]]] = defaultdict(list)
        """For a role, the entries of ``_fillers_along`` that a new universal must join."""
        self._bounds_along: dict[int, list[Counting]] = {}

    def new_atom(self) -> int:
        """An atom of which nothing is known yet."""
        self.size += 1
        return self.size - 1

    def imply(self, body: Label, heads: tuple[int, ...], origin: Origin) -> None:
        """Add an implication."""
        if TOP not in heads and body.isdisjoint(heads):
            implication = Implication(body - {TOP} or frozenset([TOP]), heads, origin)
            for atom in implication.body:
                self.implications[atom].append(implication)

    def restrict(self, trigger: int, role: int, filler: int, origin: Origin) -> None:
        """Add trigger ⊑ ∀role.filler."""
        if filler != TOP:
            self.universals[role].setdefault(trigger, []).append((filler, origin))
            self.universal_roles[trigger] |= 1 << role
            for fillers in self._fillers_with[role]:
                fillers.setdefault(trigger, []).append(filler)

    def demand(self, restriction: Counting) -> None:
        """Add a restriction ≥n r.B."""
        if restriction not in self.demands[restriction.trigger]:
            self.demands[restriction.trigger].append(restriction)
            self.sought.update((restriction.filler, restriction.sort))
            self.values_sought += restriction.amount if restriction.sort == VALUE else 0

    def bound(self, restriction: Counting) -> None:
        """Add a restriction ≤n r.B."""
        if restriction not in self.bounds_of[restriction.trigger]:
            self.bounds[restriction.role].append(restriction)
            self.bounds_of[restriction.trigger].append(restriction)
            self.counted.add(restriction.filler)
            self._bounds_along.clear()

    def _pushed(self, label: Label, roles: int) -> Label:
        """What an object demands of its neighbours along some roles."""
        if roles not in self._fillers_along:
            along = (self.universals.get(role, {}).items() for role in bits(roles))
            pairs = ((at, filler) for each in along for at, some in each for filler, _ in some)
            self._fillers_along[roles] = adjacency(pairs)
            for role in bits(roles):
                self._fillers_with[role].append(self._fillers_along[roles])
        fillers = self._fillers_along[roles]
        return frozenset().union(*map(fillers.__getitem__, fillers.keys() & label))

    def demands_of(self, label: Set[int]) -> list[Counting]:
        """The restrictions ≥n r.B of an object."""
        return [each for atom in sorted(self.demands.keys() & label) for each in self.demands[atom]]

    def finite_regions(self, label: Label) -> list[int]:
        """The region of a data value, if that has an end."""
        spare = self.spare_values
        return [at for at in spare.keys() & label if spare[at] < math.inf] if VALUE in label else []

    def bounds_along(self, roles: int) -> list[Counting]:
        """The restrictions ≤n r.B on some roles, whatever their triggers."""
        if roles not in self._bounds_along:
            found = (self.bounds.get(role, ()) for role in bits(roles))
            self._bounds_along[roles] = [bound for each in found for bound in each]
        return self._bounds_along[roles]

    def reads(self, label: Set[int], roles: int, atoms: Set[int]) -> bool:
        """Whether an object counts its neighbours along some roles by one of some atoms."""
        return any(
            each.trigger in label and roles >> each.role & 1 and not atoms.isdisjoint(each[3:5])
            for each in (*self.bounds_along(roles), *self.demands_of(label))
        )

    def counting(self, label: Label, roles: int, neighbour: Label) -> Iterator[Counting]:
        """The restrictions ≤n r.B of an object that count one of its neighbours."""
        for bound in self.bounds_along(roles):
            if bound.trigger in label and bound.filler in neighbour:
                yield bound
