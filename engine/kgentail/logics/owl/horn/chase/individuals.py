"""The rules on the individuals, semi-naively and in bulk.

Each individual has the number of a context, which knows its label and its anonymous successors.
Data has many individuals but few contexts, so rules run in Python once for each combination of
contexts that occurs, and arrays carry the results. A round looks only at the individuals whose
label has just changed, at their edges, and at new edges.

Equal individuals are not rewritten. An edge that passes whole labels keeps them alike.
"""

from collections import defaultdict
from collections.abc import Iterator
from copy import copy, deepcopy
from typing import NamedTuple

import numpy as np

from kgentail.logics.owl.horn.chase.bulk import Edges, Numbering, apply
from kgentail.logics.owl.horn.chase.contexts import Context, Contexts
from kgentail.logics.owl.horn.chase.irregular_edges import irregular_edges
from kgentail.logics.owl.horn.tbox.rules import Rules
from kgentail.runtime import check_deadline, count
from kgentail.store.facts import stack, triples_of
from kgentail.store.relations.algebra import Pairs
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids
from kgentail_kernel.bitsets import bits, key
from kgentail_kernel.union_find import UnionFind

_EQUAL = -1
"""In place of a set of roles, marks the edges between equal individuals."""


class Violation(Exception):
    """An individual has a label with a violation."""

    def __init__(self, individual: int, label: int) -> None:
        self.individual, self.label = individual, label


class Progress(NamedTuple):
    """The individuals whose labels a run has changed, and the roots that it has merged away."""

    relabelled: Ids
    retired: Ids


class Chase:
    """Give it facts about the individuals below ``size``, then ``run`` it."""

    def __init__(self, rules: Rules, size: int) -> None:
        self.rules = rules
        self.size = size
        """Grows when a root is invented."""
        self.invented: list[int] = []
        self.contexts = Contexts(rules, self._invent)
        self.context_of = np.full(size, self.contexts.of(0).number)
        self.partition = UnionFind(size)
        self._common = self.contexts[0].label
        self._labels, self._kinds = Numbering(key), Numbering(key)
        self._pairs: defaultdict[int, list[tuple[Ids, Ids]]] = defaultdict(list)
        """For each role, the sources and targets of its edges."""
        self.batches = 0
        """How often pairs have been added."""
        self._derived: defaultdict[int, set[int]] = defaultdict(set)
        self._edges = Edges()
        self._only: defaultdict[int, dict[int, int]] = defaultdict(dict)
        """For a restriction ≤1 r.B, the one successor that it counts at each individual."""
        self._new_labels: list[Ids] = []
        self._new_edges: list[Ids] = []
        self._new_equalities: list[tuple[Ids, Ids]] = []

    def fork(self, size: int) -> "Chase":
        """A copy of a finished chase, to be given more facts, with room for ``size`` individuals.

        The arrays of edges are never written to, so they are shared.
        """
        new = copy(self)
        new.size, new.invented = max(size, self.size), self.invented.copy()
        new.contexts = self.contexts.fork(new._invent)
        new.context_of = np.pad(self.context_of, (0, new.size - self.size))
        new.partition = deepcopy(self.partition)
        new.partition.grow(new.size)
        new._labels, new._kinds = self._labels.copy(), self._kinds.copy()
        new._pairs = defaultdict(list, {role: [*own] for role, own in self._pairs.items()})
        new._derived = defaultdict(set, {roles: {*own} for roles, own in self._derived.items()})
        new._only = defaultdict(
            dict, {restriction: {**own} for restriction, own in self._only.items()}
        )
        new._edges = Edges(self._edges)
        new._new_labels, new._new_edges, new._new_equalities = [], [], []
        return new

    def give(self, individuals: Ids, label: int) -> None:
        """Add concepts, with all that are above them, to the labels of some individuals."""
        if label & ~self._common and len(individuals):
            self._new_labels.append(arrays.pack(individuals, np.array(self._labels(label))))

    def relate(self, sources: Ids, roles: int, targets: Ids) -> None:
        """Add pairs to some roles, which come with all that are above them."""
        rules = self.rules
        self.batches += 1
        for role in bits(roles):
            self._pairs[role].append((sources, targets))
        back = rules.roles.inverse(roles)
        for left, along, right in ((sources, roles, targets), (targets, back, sources)):
            # Domains and ranges apply once. An edge is kept only if some label can do more with it.
            if demanded := rules.push(self._common, along):
                self.give(arrays.distinct(right), demanded)
            if rules.universals.along(along) & ~self._common or rules.at_most_one.along(
                roles | back
            ):
                self._new_edges.append(triples_of(left, self._kinds(along), right))

    def equate(self, left: Ids, right: Ids) -> None:
        """Make each pair of individuals equal."""
        if len(left):
            self._new_equalities.append((left, right))

    def pairs(self, role: int) -> Pairs:
        """The edges of a role and of those below it, with one individual for each part."""
        found = [*self._pairs.get(role, ()), *(p[::-1] for p in self._pairs.get(role ^ 1, ()))]
        ends = (arrays.concatenate([pair[side] for pair in found]) for side in (0, 1))
        return Pairs(*map(self.partition.find, ends))

    def added(self, role: int) -> list[tuple[Ids, Ids]]:
        """The pairs that were given to a role and not to its inverse, batch after batch."""
        return self._pairs.get(role, [])

    def derive(self, sources: Ids, roles: int, targets: Ids) -> None:
        """As ``relate``, for pairs that a rule gives, and may have given before."""
        if new := set(arrays.pack(sources, targets).tolist()) - self._derived[roles]:
            self._derived[roles] |= new
            sources, targets = arrays.unpack(arrays.ids(new))
            self.relate(sources, roles, targets)

    def new_individuals(self, amount: int) -> Ids:
        """Individuals of which nothing is known."""
        self.size += amount
        self._make_room()
        return np.arange(self.size - amount, self.size)

    def derived(self) -> Iterator[tuple[Ids, int, Ids]]:
        """The edges that rules have added, as the arguments of ``relate``."""
        for roles, pairs in self._derived.items():
            sources, targets = arrays.unpack(arrays.ids(sorted(pairs)))
            yield sources, roles, targets

    def context(self, individual: int) -> Context:
        """What is known of an individual."""
        return self.contexts[int(self.context_of[individual])]

    def run(self) -> Progress:
        """Apply the rules to a fixpoint. Raises ``Violation``."""
        relabelled, retired = [], []
        while True:
            check_deadline()
            count("chase rounds")
            retired += self._merge()
            relabelled.append(changed := self._relabel())
            for number, positions in arrays.groups(self.context_of[changed]):
                self._follow(self.contexts[number], changed[positions])
            new, self._new_edges = stack(self._new_edges), []
            edges = stack([self._edges.leaving(changed), new])
            self._edges.add(new)
            self._push(edges)
            self._count(edges)
            if not (len(changed) or len(edges) or self._revisit()):
                return Progress(arrays.concatenate(relabelled), arrays.concatenate(retired))

    def _invent(self) -> int:
        self.invented.append(self.size)
        self.size += 1
        return self.size - 1

    def _merge(self) -> list[Ids]:
        """Returns the roots that have ceased to be roots."""
        merged = []
        while self._new_equalities:
            ends, self._new_equalities = zip(*self._new_equalities, strict=True), []
            retired = self.partition.unite(*map(np.concatenate, ends))
            merged.append(retired)
            heirs, kind = self.partition.find(retired), self._kinds(_EQUAL)
            self._new_edges += (
                triples_of(retired, kind, heirs),
                triples_of(heirs, kind, retired),
            )
            for restriction, only in self._only.items():
                if moved := list(only.keys() & retired.tolist()):
                    self._identify(restriction, arrays.ids(moved), arrays.ids(map(only.pop, moved)))
        return merged

    def _relabel(self) -> Ids:
        """Move individuals to the contexts of their new labels. Returns those that know more."""
        contexts, labels = self.contexts, self._labels.items

        def joined(number: int, more: int) -> int:
            label = contexts[number].label
            return contexts.of(label | labels[more]).number if labels[more] & ~label else number

        individuals, gains = self._gains()
        before = self.context_of[individuals]
        self.context_of[individuals] = after = apply(joined, before, gains)
        changed: Ids = individuals[before != after]
        if revised := contexts.saturate():
            # Only what is learnt of a root revises a context that was saturated before.
            stale = np.flatnonzero(arrays.member(self.context_of, arrays.ids(sorted(revised))))
            changed = arrays.union([changed, stale])
        self._make_room()
        return changed

    def _make_room(self) -> None:
        if self.size > len(self.context_of):
            self.context_of = np.pad(self.context_of, (0, self.size - len(self.context_of)))
            self.partition.grow(self.size)

    def _gains(self) -> tuple[Ids, Ids]:
        """The individuals that were given labels, and the union of those labels for each."""
        labels = self._labels
        keys, self._new_labels = arrays.concatenate(self._new_labels), []
        individuals, gains = arrays.unpack(arrays.distinct(keys))
        while not (first := arrays.run_starts(individuals)).all():
            # Neighbours are united in pairs, which halves every run.
            positions = np.arange(len(first))
            odd = (positions - np.maximum.accumulate(positions * first)) & 1 == 1
            second = np.flatnonzero(odd)
            gains[second - 1] = apply(
                lambda one, other: labels(labels.items[one] | labels.items[other]),
                gains[second - 1],
                gains[second],
            )
            individuals, gains = individuals[~odd], gains[~odd]
        return individuals, gains

    def _follow(self, context: Context, individuals: Ids) -> None:
        """Add the equalities and the edges that a context demands of its members."""
        if context.label & self.rules.violated:
            raise Violation(int(individuals[0]), context.label)
        for root in context.roots:
            self.equate(individuals, np.full_like(individuals, root))
        if loops := context.label & self.rules.roles.all:
            self.derive(individuals, loops, individuals)
        for link in context.links:
            for root in link.child.roots[:1]:
                self.derive(individuals, link.roles, np.full_like(individuals, root))

    def _push(self, edges: Ids) -> None:
        """Apply ∀r.B along some edges."""

        def demanded(number: int, kind: int) -> int:
            label = self.contexts[number].label
            roles = self._kinds.items[kind]
            return self._labels(label if roles == _EQUAL else self.rules.push(label, roles))

        sources, kinds, targets = edges.T
        labels = apply(demanded, self.context_of[sources], kinds)
        self._new_labels.append(arrays.pack(targets, labels)[labels != self._labels(0)])

    def _count(self, edges: Ids) -> None:
        """Apply ≤1 r.B at both ends of some edges."""
        if self.rules.at_most_one:
            for kind, positions in arrays.groups(edges[:, 1]):
                if (roles := self._kinds.items[kind]) != _EQUAL:
                    sources, _, targets = edges[positions].T
                    self._count_along(sources, roles, targets)
                    self._count_along(targets, self.rules.roles.inverse(roles), sources)

    def _count_along(self, sources: Ids, roles: int, targets: Ids) -> None:
        if not self.rules.at_most_one.along(roles):
            return
        ends = arrays.pack(self.context_of[sources], self.context_of[targets])
        found: defaultdict[int, list[Ids]] = defaultdict(list)
        for both, positions in arrays.groups(ends):
            context, successor = (self.contexts[number] for number in divmod(both, 1 << 32))
            if counting := self.rules.counting(context.label, roles, successor.label):
                counters, counted = sources[positions], targets[positions]
                found[counting].append(positions)
                for link in context.links:
                    if link.counted & counting:
                        # The successor that the link asks for is this individual.
                        self.give(counted, link.seed)
                        self.derive(counters, link.roles, counted)
        for counting, parts in found.items():
            positions = np.concatenate(parts)
            for restriction in bits(counting):
                self._identify(restriction, sources[positions], targets[positions])

    def _identify(self, restriction: int, counters: Ids, counted: Ids) -> None:
        parts = self.partition.find(counters).tolist()
        first = arrays.ids(map(self._only[restriction].setdefault, parts, counted.tolist()))
        self.equate(first[first != counted], counted[first != counted])

    def _revisit(self) -> bool:
        """Apply the rules that are too rare to try in every round. Returns whether any did."""
        rules, progress = self.rules, False
        for context in self.contexts.rooted:
            label = self.context(root := context.roots[0]).label
            if context.label != label:
                self.give(np.array([root]), context.label)
                self.contexts.grow(context, label)
                progress = True
        for role in rules.read_loops:
            sources, targets = self.pairs(role).pairs()
            loops = sources[sources == targets]
            if any(not self.contexts[n].label >> role & 1 for n in set(self.context_of[loops])):
                self.give(loops, rules.above[role])
                progress = True
        if rules.roles.irregular and not progress:
            before = sum(map(len, self._derived.values()))
            for edges in irregular_edges(rules.roles, self.pairs):
                self.derive(*edges)
            progress = sum(map(len, self._derived.values())) > before
        return progress
