"""What follows for any object with a given label: the anonymous part of the canonical model.

A *context* stands for all objects that have its first label, and its *links* for the successors
that they must have. What a successor implies for its parent is added to the parent's label. What
a parent demands of a successor moves the link to another context, since other parents share the
old one. This is consequence-driven reasoning for Horn-SHIQ (Kazakov, IJCAI 2009), with two changes.

Contexts are made only for objects that every model has. A context with a nominal therefore *is*
that individual, its ``root``. So is, with an invented root, one that a root's ≤1 counts: it has
a single member (Ortiz, Rudolph and Šimkus, IJCAI 2011). The chase keeps roots and contexts in step.

One link stands for all the successors of an at-least restriction ≥n r.B. The rules cannot tell
them apart, so if one is forced to equal something, all are, and then they are fewer than n. Merging
such a link is therefore a clash, as with ≥2 r.B and ≤1 r.
"""

import math
from collections import OrderedDict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from kgentail.logics.owl.horn.tbox.rules import Rules
from kgentail.runtime import check_deadline, is_polynomial, limit
from kgentail_kernel.bitsets import bits, key
from kgentail_kernel.graphs import reach


@dataclass(eq=False, repr=False, slots=True)
class Link:
    """A successor along all of ``roles`` that has the concepts ``seed``."""

    roles: int
    seed: int
    at_least_two: int
    """The violations if the successor is shown to be a single object."""
    child: "Context"
    restriction: int
    """The existential restriction that it was made for."""
    counted: int = 0
    """The parent's restrictions ≤1 r.B that count it."""
    read: int = 0
    """The child's label when the parent last learnt from it, if that is all that it reads."""

    def to(self, child: "Context") -> "Link":
        """A copy that leads to another context."""
        return Link(self.roles, self.seed, self.at_least_two, child, self.restriction, self.counted)


@dataclass(eq=False, repr=False, slots=True)
class Context:
    """``label`` only grows. ``roots`` are the individuals that every member equals."""

    number: int
    label: int
    links: list[Link] = field(default_factory=list)
    roots: list[int] = field(default_factory=list)
    parents: dict["Context", None] = field(default_factory=dict)
    read: int = 0
    """The part of the label whose existentials and nominals have been acted on."""
    demands: dict[int, int] = field(default_factory=dict)
    """What the label demands along each set of roles that has been asked for."""


class Contexts(list[Context]):
    """All contexts, by number. ``invent`` gives a new individual."""

    def __init__(self, rules: Rules, invent: Callable[[], int]) -> None:
        self.rules = rules
        self.rooted: list[Context] = []
        self.is_truncated = False
        """Whether some successor lacks what its parent demands. All that is found still holds."""
        self._room = limit("polynomial-contexts") if is_polynomial() else math.inf
        """How many more contexts such demands may make. Nothing else makes exponentially many."""
        self._invent = invent
        self._plain = rules.plain_roles
        self._saturated = 0
        self._by_seed: dict[tuple[int, int], Context] = {}
        self._by_restriction: dict[int, Context] = {}
        self._queue: OrderedDict[Context, None] = OrderedDict()

    def fork(self, invent: Callable[[], int]) -> "Contexts":
        """A copy of saturated contexts that can grow without changing these."""
        new = Contexts(self.rules, invent)
        new += (Context(each.number, each.label, read=each.read) for each in self)
        for old, twin in zip(self, new, strict=True):
            twin.links = [link.to(new[link.child.number]) for link in old.links]
            twin.roots = old.roots.copy()
            twin.parents = {new[parent.number]: None for parent in old.parents}
        new.rooted = [new[each.number] for each in self.rooted]
        new._by_seed = {seed: new[each.number] for seed, each in self._by_seed.items()}
        new._by_restriction = {at: new[each.number] for at, each in self._by_restriction.items()}
        new._saturated, new.is_truncated = len(new), self.is_truncated
        return new

    def of(self, seed: int) -> Context:
        """The context of some concepts, which every model must have an object with."""
        if (context := self._by_seed.get(key(seed))) is None:
            label = self.rules.close(0, seed | self.rules.above[self.rules.anything])
            context = self._by_seed.setdefault(key(label), Context(len(self), label))
            self._by_seed[key(seed)] = context
            if context.number == len(self):
                self.append(context)
                self._schedule(context)
        return context

    def grow(self, context: Context, more: int) -> None:
        """Learn more of every member of a context."""
        if more & ~context.label:
            context.label = self.rules.close(context.label, more)
            context.demands.clear()
            self._schedule(context, *context.parents)

    def saturate(self) -> set[int]:
        """Apply the rules to a fixpoint. Returns the contexts that had been saturated before."""
        revised = set()
        while self._queue:
            check_deadline()
            context, _ = self._queue.popitem(last=False)
            if context.number < self._saturated:
                revised.add(context.number)
            if not context.label & self.rules.violated:
                before = _outline(context)
                self.grow(context, self._step(context))
                if _outline(context) != before:
                    self._schedule(context, *context.parents)
        self._saturated = len(self)
        return revised

    def _schedule(self, *contexts: Context) -> None:
        self._queue.update(dict.fromkeys(contexts))

    def _demands(self, context: Context, roles: int) -> int:
        if roles not in context.demands:
            context.demands[roles] = self.rules.push(context.label, roles)
        return context.demands[roles]

    def _seed(self, existential: int) -> int:
        """What each successor for an existential restriction has."""
        return self.rules.above[self.rules.existentials[existential].filler]

    def _pushed(self, context: Context, existential: int, roles: int) -> int:
        """What such a successor gets from its parent."""
        return self._demands(context, roles)

    def _new_link(self, context: Context, existential: int) -> Link:
        """Labels are long, so the links of one restriction share what they can."""
        rules = self.rules
        role, _, at_least_two, _ = rules.existentials[existential]
        roles, seed = rules.roles.above[role], self._seed(existential)
        demanded = self._pushed(context, existential, roles)
        if demanded and (child := self._specialised(seed | demanded)):
            seed |= demanded
        elif existential in self._by_restriction:
            child = self._by_restriction[existential]
        else:
            child = self._by_restriction[existential] = self.of(seed)
        violation = 0 if at_least_two is None else 1 << at_least_two
        return Link(roles, seed, violation, child, existential)

    def _step(self, context: Context) -> int:
        """Bring the links up to date, and return what they imply for the label."""
        rules, label = self.rules, context.label
        new, context.read = label & ~context.read, label
        for concept in bits(new & rules.nominal):
            self._add_root(context, rules.nominals[concept])
        for link in context.links:
            if link.roles not in self._plain or new & rules.universals.along(link.roles):
                self._widen(link, self._pushed(context, link.restriction, link.roles))
        existentials = bits(new & rules.existentials.mask)
        context.links += [self._new_link(context, concept) for concept in existentials]
        loops = label & rules.roles.all
        gained = rules.push(label, loops) | rules.overlaps(loops) if loops else 0
        counts_itself = rules.counting(label, loops, label) if loops else 0
        kept: list[Link] = []
        counted_before = 0
        for link in context.links:
            child = link.child
            child.parents[context] = None
            if link.roles in self._plain and not child.roots:
                kept.append(link)
                if link.read is not child.label:
                    link.read = child.label
                    gained |= self._demands(child, self._plain[link.roles])
                    gained |= child.label & rules.violated
                continue
            if implied := self._from_child(context, link):
                gained |= implied
            link.counted = rules.counting(label, link.roles, link.child.label)
            if link.counted:
                gained |= link.at_least_two
            if link.counted & counts_itself:
                gained |= link.seed | rules.looping(link.roles)
            if link.counted & counted_before:
                twin = next(other for other in kept if other.counted & link.counted)
                twin.roles |= link.roles
                self._widen(twin, link.seed)
            else:
                kept.append(link)
                counted_before |= link.counted
        context.links = kept
        return gained

    def _widen(self, link: Link, more: int) -> None:
        if more and (seed := link.seed | more) != link.seed:
            link.seed, link.child = seed, self._specialised(seed) or link.child

    def _specialised(self, seed: int) -> Context | None:
        """The context of a successor with what its parent demands, while there is room."""
        if self._room <= 0:
            self.is_truncated = True
            return None
        before = len(self)
        context = self.of(seed)
        self._room -= len(self) - before
        return context

    def _from_child(self, context: Context, link: Link) -> int:
        """What a successor implies for its parent."""
        rules, child = self.rules, link.child
        back = rules.roles.inverse(link.roles)
        gained = self._demands(child, back)
        broken = rules.overlaps(link.roles) | child.label & rules.violated
        if broken := broken | (link.at_least_two if child.roots else 0):
            gained |= broken
        if counting := rules.counting(child.label, back, context.label):
            # Whatever else these restrictions count is the parent.
            if child.roots and not context.roots:
                self._add_root(context, self._invent())
            if counting & rules.counting(child.label, child.label & rules.roles.all, child.label):
                gained |= link.seed | link.at_least_two | rules.looping(link.roles)
            for onward in child.links:
                if onward.counted & counting:
                    gained |= onward.seed
                    link.roles |= rules.roles.inverse(onward.roles)
        return gained

    def _add_root(self, context: Context, root: int) -> None:
        if not context.roots:
            self.rooted.append(context)
        context.roots.append(root)


def reaching(goals: Iterable[Context]) -> set[Context]:
    """The contexts from which links lead, or once led, to one of the goals."""
    return reach(goals, lambda context: context.parents)


def _outline(context: Context) -> object:
    """What a parent reads of a context, beside its label."""
    return len(context.roots), [(link.roles, link.seed, link.counted) for link in context.links]
