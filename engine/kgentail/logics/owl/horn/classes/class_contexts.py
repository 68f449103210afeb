"""The contexts of classes, kept apart from the chase's, since a class may have no member."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from kgentail.logics.owl.horn.chase.contexts import Context, Contexts
from kgentail.logics.owl.horn.classes.boundary import Boundary, Labels
from kgentail.logics.owl.horn.classes.slicing import Successor, sliced
from kgentail.logics.owl.horn.classes.upper_bound import CountsItself, UpperBound
from kgentail.logics.owl.horn.tbox.rules import Rules
from kgentail.runtime import log, phase
from kgentail_kernel import thresholds
from kgentail_kernel.bitsets import bits, key, mask_of, united
from kgentail_kernel.techniques import Technique, is_enabled, take


class Between(NamedTuple):
    """The bounds on some classes."""

    lower: dict[int, int]
    """The lower label of each class. That of an empty class has every violation."""
    left_open: set[int]
    successors: Mapping[int, Successor]
    individuals: Labels


class FirstMember(NamedTuple):
    """A class, a context for it, and that context's label with the class's idle names."""

    name: int
    context: Context
    label: int


class Trees(NamedTuple):
    """The contexts of some classes, and a model of the data if they depend on one."""

    contexts: "ClassContexts"
    members: Iterator[FirstMember]
    """The most general classes come first."""
    individuals: Labels | None = None


def pushes_much(rules: Rules) -> bool:
    """Whether so many universal restrictions can reach a successor that the bounds pay off."""
    roles = united(rules.roles.above[each.role] for each in rules.existentials.values())
    pushed = rules.universals.along(roles) & ~rules.above[rules.anything]
    return pushed.bit_count() >= thresholds.UPPER_BOUND_UNIVERSALS


class ClassTrees:
    """A class is known by a number, for which ``seed`` gives the concepts of a member."""

    def __init__(
        self, rules: Rules, boundary: Boundary, named: int, seed: Callable[[int], int]
    ) -> None:
        self._rules, self._boundary, self._named, self._seed = rules, boundary, named, seed
        self._between: Between | None = None
        self._active = ~named | _looked_for(rules, boundary)
        """All but the *idle* names. Classes that differ only in those share a context."""

    def between(self, classes: Sequence[int]) -> Between | None:
        """The bounds on the ``named`` concepts of some classes, if there are any."""
        rules, named = self._rules, self._named
        try:
            with phase("bound"):
                bound = UpperBound(rules, map(self._seed, classes), self._boundary)
        except CountsItself:
            return None
        kinds = dict(zip(classes, bound.members, strict=True))
        left_open = {
            name
            for name, kind in kinds.items()
            if not kind.is_empty and (kind in bound.risky or kind.label & named & ~kind.lower)
        }
        settled = len(kinds) - len(left_open)
        log.info("the upper bound settles %d of %d classes", settled, len(kinds))
        lower = {name: rules.violated if at.is_empty else at.lower for name, at in kinds.items()}
        with phase("slice"):
            successors = sliced(bound, map(kinds.__getitem__, left_open), named)
        self._between = Between(lower, left_open, successors, bound.individuals)
        return self._between

    def trees(self, classes: Sequence[int]) -> Trees:
        """Within a slice, if there is one already or the contexts grow too many without."""
        rules, found = self._rules, self._between
        if found is None or not found.lower.keys() >= set(classes):
            room = thresholds.UNSLICED_CONTEXTS_PER_KIND * (len(classes) + len(rules.existentials))
            try:
                return self._whole(classes, room if is_enabled(Technique.UPPER_BOUND) else math.inf)
            except _Crowded:
                take(Technique.UPPER_BOUND)
            if (found := self.between(classes)) is None:
                return self._whole(classes, math.inf)
        contexts = ClassContexts(rules, self._boundary, found.successors)
        # One class at a time, so that those which are done outlast a time-out.
        in_order = sorted(classes, key=lambda name: found.lower[name].bit_count())
        members = (self._member(contexts, name, found.lower[name]) for name in in_order)
        return Trees(contexts, members, found.individuals)

    def _member(self, contexts: "ClassContexts", name: int, seed: int) -> FirstMember:
        [context] = contexts.saturated([seed & self._active])
        return FirstMember(name, context, context.label | seed)

    def _whole(self, classes: Sequence[int], room: float) -> Trees:
        contexts = ClassContexts(self._rules, self._boundary)
        seeds = [self._seed(name) for name in classes]
        own = contexts.saturated([seed & self._active for seed in seeds], room)
        members = [
            FirstMember(name, context, context.label | seed)
            for name, context, seed in zip(classes, own, seeds, strict=True)
        ]
        return Trees(contexts, iter(sorted(members, key=lambda each: each.label.bit_count())))


def _looked_for(rules: Rules, boundary: Boundary) -> int:
    """The concepts that do more in a label than to bring those above them."""
    limits = (*rules.at_most_one.values(), *rules.at_most_several.values())
    operands = chain(*rules.conjunctions, *rules.disjunctions.values())
    tested = mask_of(chain(operands, (limit.filler for limit in limits), [rules.thing]))
    return tested | rules.violated | boundary.unread | boundary.finite | boundary.read_of_names


class _Crowded(Exception):
    pass


class ClassContexts(Contexts):
    """With the ``successors`` of a slice, a parent pushes down only what can come back."""

    def __init__(
        self, rules: Rules, boundary: Boundary, successors: Mapping[int, Successor] | None = None
    ) -> None:
        super().__init__(rules, invent=lambda: 0)
        self._boundary, self._successors = boundary, successors
        self._most = math.inf

    def saturated(self, seeds: Sequence[int], most: float = math.inf) -> list[Context]:
        """The context of each seed, with all that follows, unless that takes too many contexts."""
        found = [self.of(seed) for seed in seeds]
        self._most = most
        self.saturate()
        self._most = math.inf
        return found

    def refined(self, context: Context, more: int) -> Context:
        """The saturated context of a saturated one with more concepts. It goes on from there."""
        label = self.rules.close(context.label, more)
        if (found := self._by_seed.get(key(label))) is None:
            found = self._by_seed[key(label)] = Context(len(self), label, read=context.label)
            found.links = [link.to(link.child) for link in context.links]
            self.append(found)
            self._schedule(found)
            self.saturate()
        return found

    def wanted(self) -> Labels:
        """What the contexts ask of each nominal's individual."""
        wanted: dict[int, int] = {}
        for context in self.rooted:
            if not context.label & self.rules.violated:
                for nominal in bits(context.label & self.rules.nominal):
                    wanted[nominal] = wanted.get(nominal, 0) | context.label
        return wanted

    def _seed(self, existential: int) -> int:
        if self._successors is None:
            return super()._seed(existential)
        return self._successors[existential].lower

    def _pushed(self, context: Context, existential: int, roles: int) -> int:
        if self._successors is None:
            return super()._pushed(context, existential, roles)
        return self.rules.push(context.label & self._successors[existential].universals, roles)

    def _step(self, context: Context) -> int:
        if len(self) > self._most:
            raise _Crowded
        nominals = bits(context.label & self.rules.nominal)
        return super()._step(context) | united(map(self._boundary.certain, nominals))
