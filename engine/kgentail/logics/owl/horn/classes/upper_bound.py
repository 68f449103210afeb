"""A lower and an upper bound on the label of every object, in polynomial time.

Each object in the tree of a class has a *kind*: it is the first member, or was made for some
existential restriction. One label stands for all objects of a kind.

The lower label has what every such object has. A parent pushes down only what all objects push.

The upper label has what any of them can get, whatever is chosen. Every parent pushes into it, a
disjunction that the lower label leaves open gives all its disjuncts, and successors that an at-most
restriction may merge get each other's fillers and roles. No clash stops the rules.

A kind is *risky* if its upper label, or that of a kind below it, has a violation, a nominal or
something unread, or if it may have more neighbours than it allows. If the kind of a class is not
risky, the upper labels unravel to a model, so the class is below nothing that its label lacks.
"""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from kgentail.logics.owl.horn.classes.boundary import Boundary, Labels
from kgentail.logics.owl.horn.tbox.rules import Restriction, Rules
from kgentail.runtime import check_deadline
from kgentail_kernel.bitsets import bits, listed, mask_of, united
from kgentail_kernel.graphs import reach


@dataclass(eq=False, repr=False, slots=True)
class Kind:
    """The objects of one existential ``restriction``, along ``roles`` from their parents."""

    pending: int
    """Concepts that the label is about to get."""
    restriction: int = -1
    roles: int = 0
    label: int = 0
    lower: int = 0
    is_empty: bool = False
    parents: list["Kind"] = field(default_factory=list)
    children: dict[int, "Kind"] = field(default_factory=dict)
    offered: int = 0
    """The universal restrictions along ``roles`` that any parent has."""
    pushed: int = 0
    """Those of them whose fillers are in the label."""
    returned: int = 0
    """What the label gives to every parent."""
    read: int = 0
    """The part of the label that the neighbours know of."""
    is_queued: bool = False


class CountsItself(Exception):
    """An object may have to be its own neighbour, which kinds cannot show."""


class UpperBound:
    """The kinds below some first members, each given by its concepts. Raises ``CountsItself``."""

    def __init__(self, rules: Rules, seeds: Iterable[int], boundary: Boundary) -> None:
        self.rules, self.boundary = rules, boundary
        self.successors: dict[int, Kind] = {}
        """The kind of each existential restriction that any object may have."""
        self.individuals: Labels = {}
        """The labels of the nominals in the one model of the data that this bound allows for."""
        self._common = rules.above[rules.anything]
        self._fillers = {each: rules.above[at.filler] for each, at in rules.universals.items()}
        self._queues: tuple[deque[Kind], deque[Kind]] = deque(), deque()
        self._is_upper = False
        self.members = [Kind(seed | self._common) for seed in seeds]
        self._saturate(self.members)
        for kind in self._above(filter(self._clashes, self.kinds)):
            kind.is_empty = True
        for kind in self.kinds:
            kind.lower = kind.label
            kind.read &= ~(rules.disjunctive | rules.nominal | 1 << rules.anything)
            kind.parents = [parent for parent in kind.parents if not parent.is_empty]
            offered = united(parent.label for parent in kind.parents)
            kind.offered = offered & rules.universals.along(kind.roles)
        self.individuals = boundary.model(self._wanted())
        self._is_upper = True
        self._saturate(self.kinds)
        self.risky = self._above(filter(self._is_risky, self.kinds))

    @property
    def kinds(self) -> list[Kind]:
        """All of them."""
        return [*self.members, *self.successors.values()]

    def exceeded(self, kind: Kind) -> Iterator[tuple[int, Restriction, list[Kind]]]:
        """The at-most restrictions that may be broken, with the successors along their roles."""
        rules, back = self.rules, self.rules.roles.inverse(kind.roles)
        along = united(child.roles for child in kind.children.values())
        loops, is_shared = kind.label & rules.roles.all, self.is_shared(kind)
        for limits in (rules.at_most_one, rules.at_most_several):
            for concept in bits(kind.label & limits.along(along | back)):
                limit = limits[concept]
                counted = [each for each in kind.children.values() if each.roles >> limit.role & 1]
                amount = sum(self._amount(each.restriction) for each in counted)
                if loops >> limit.role & 1:
                    raise CountsItself
                if is_shared or amount + (back >> limit.role & 1) > limit.amount:
                    yield concept, limit, counted

    def is_shared(self, kind: Kind) -> bool:
        """Whether an object of a kind may be an individual or a value with other parents too."""
        return bool(kind.label & (self.rules.nominal | self.boundary.finite))

    def _amount(self, existential: int) -> int:
        restriction = self.rules.existentials[existential]
        return 1 if restriction.at_least_two is None else max(restriction.amount, 2)

    def _above(self, kinds: Iterable[Kind]) -> set[Kind]:
        return reach(kinds, lambda kind: kind.parents)

    def _clashes(self, kind: Kind) -> bool:
        rules = self.rules
        overlaps = rules.overlaps(kind.roles) or rules.overlaps(kind.label & rules.roles.all)
        return bool(overlaps or kind.label & rules.violated)

    def _is_risky(self, kind: Kind) -> bool:
        exceeded = list(self.exceeded(kind))  # In full, so that it raises here if it ever does.
        is_beyond = self.is_shared(kind) or kind.label & self.boundary.unread
        return bool(exceeded or is_beyond or self._clashes(kind))

    def _wanted(self) -> Labels:
        """What the lower labels ask of each nominal's individual."""
        wanted: dict[int, int] = {}
        for kind in self.kinds:
            for nominal in bits(0 if kind.is_empty else kind.label & self.rules.nominal):
                wanted[nominal] = wanted.get(nominal, 0) | kind.label | self._push(kind.offered)
        return wanted

    def _schedule(self, kind: Kind) -> None:
        if not kind.is_queued and not kind.is_empty:
            kind.is_queued = True
            self._queues[kind.restriction < 0].append(kind)

    def _saturate(self, kinds: Iterable[Kind]) -> None:
        """The first members wait until the rest is quiet, so that each learns much at once."""
        for kind in kinds:
            self._schedule(kind)
        successors, members = self._queues
        while successors or members:
            queue = successors or members
            for _ in range(len(queue)):
                check_deadline()
                kind = queue.popleft()
                kind.is_queued = False
                self._visit(kind)

    def _push(self, universals: int) -> int:
        return united(map(self._fillers.__getitem__, listed(universals)))

    def _visit(self, kind: Kind) -> None:
        rules = self.rules
        more, kind.pending = kind.pending, 0
        if self._is_upper:
            more |= self._push(kind.offered & ~kind.pushed)
            kind.pushed = kind.offered
        kind.label = rules.close(kind.label, more)
        if not (new := kind.label & ~kind.read):
            return
        kind.read = kind.label
        for existential in bits(new & rules.existentials.mask):
            self._link(kind, existential)
        if self._is_upper:
            self._offer(kind)
        back = rules.roles.inverse(kind.roles)
        self._return(kind, self._push(new & rules.universals.along(back)))
        self._give(kind, self._local(kind, new))
        if self._is_upper and rules.at_most_one:
            self._merge(kind)

    def _local(self, kind: Kind, new: int) -> int:
        """What follows for an object from its loops, nominals and disjunctions."""
        rules = self.rules
        found = self._push(kind.label & rules.universals.along(kind.label & rules.roles.all))
        for nominal in bits(new & rules.nominal):
            found |= self.boundary.certain(nominal) | self.individuals.get(nominal, 0)
        if self._is_upper:
            for disjunction in bits(new & rules.disjunctive):
                if not kind.lower & mask_of(disjuncts := rules.disjunctions[disjunction]):
                    found |= united(rules.above[each] for each in disjuncts)
        return found

    def _give(self, kind: Kind, concepts: int) -> None:
        if concepts | kind.label != kind.label:
            kind.pending |= concepts
            self._schedule(kind)

    def _link(self, kind: Kind, existential: int) -> None:
        if existential in kind.children:
            return
        rules = self.rules
        if (child := self.successors.get(existential)) is None:
            roles = rules.roles.above[rules.existentials[existential].role]
            seed = self._filler(existential) | self._common | rules.push(self._common, roles)
            child = self.successors[existential] = Kind(seed, existential, roles, lower=seed)
            self._schedule(child)
        kind.children[existential] = child
        child.parents.append(kind)
        self._give(kind, child.returned)

    def _filler(self, existential: int) -> int:
        return self.rules.above[self.rules.existentials[existential].filler]

    def _offer(self, kind: Kind) -> None:
        along: dict[int, int] = {}
        for child in kind.children.values():
            if child.roles not in along:
                along[child.roles] = kind.label & self.rules.universals.along(child.roles)
            child.offered |= along[child.roles]
            if not child.is_queued and child.offered != child.pushed:
                self._schedule(child)

    def _return(self, kind: Kind, concepts: int) -> None:
        if new := concepts & ~kind.returned:
            kind.returned |= new
            for parent in kind.parents:
                self._give(parent, new)

    def _merge(self, kind: Kind) -> None:
        """Let each neighbour that a ≤1 may count be all the others too."""
        inverse = self.rules.roles.inverse
        for _, limit, counted in list(self.exceeded(kind)):
            if limit.amount == 1:
                roles = united(each.roles for each in counted)
                fillers = united(self._filler(each.restriction) for each in counted)
                for child in counted:
                    self._give(child, fillers)
                    self._widen(child, roles)
                if inverse(kind.roles) >> limit.role & 1:
                    self._return(kind, fillers)
                    self._widen(kind, inverse(roles))

    def _widen(self, kind: Kind, roles: int) -> None:
        if roles & ~kind.roles:
            kind.roles |= roles
            for each in (kind, *kind.parents):
                each.read = 0
                self._schedule(each)
