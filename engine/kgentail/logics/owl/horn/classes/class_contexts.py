"""The contexts of classes, kept apart from the chase's, since a class may have no member."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from kgentail.logics.owl.horn.chase.contexts import Context, Contexts
from kgentail.logics.owl.horn.classes.boundary import Boundary, Labels
from kgentail.logics.owl.horn.classes.slicing import Successor, sliced
from kgentail.logics.owl.horn.classes.upper_bound import CountsItself, UpperBound
from kgentail.logics.owl.horn.tbox.rules import Rules
from kgentail.runtime import log, phase
from kgentail_kernel import thresholds
from kgentail_kernel.bitsets import bits, united


class Between(NamedTuple):
    """The bounds on some classes, each known by a number of the caller's choice."""

    lower: dict[int, int]
    """The lower label of each class. That of an empty class has every violation."""
    left_open: set[int]
    successors: Mapping[int, Successor]
    individuals: Labels


def pushes_much(rules: Rules) -> bool:
    """Whether so many universal restrictions can reach a successor that the bounds pay off."""
    roles = united(rules.roles.above[each.role] for each in rules.existentials.values())
    pushed = rules.universals.along(roles) & ~rules.above[rules.anything]
    return pushed.bit_count() >= thresholds.UPPER_BOUND_UNIVERSALS


def between(
    rules: Rules, seeds: Mapping[int, int], boundary: Boundary, named: int
) -> Between | None:
    """The bounds on the ``named`` concepts of objects with some seeds, if there are any."""
    try:
        with phase("bound"):
            bound = UpperBound(rules, seeds.values(), boundary)
    except CountsItself:
        return None
    kinds = dict(zip(seeds, bound.members, strict=True))
    left_open = {
        name
        for name, kind in kinds.items()
        if not kind.is_empty and (kind in bound.risky or kind.label & named & ~kind.lower)
    }
    log.info("the upper bound settles %d of %d classes", len(kinds) - len(left_open), len(kinds))
    lower = {name: rules.violated if at.is_empty else at.lower for name, at in kinds.items()}
    with phase("slice"):
        successors = sliced(bound, map(kinds.__getitem__, left_open), named)
    return Between(lower, left_open, successors, bound.individuals)


class ClassContexts(Contexts):
    """With the ``successors`` of a slice, a parent pushes down only what can come back."""

    def __init__(
        self, rules: Rules, boundary: Boundary, successors: Mapping[int, Successor] | None = None
    ) -> None:
        super().__init__(rules, invent=lambda: 0)
        self._boundary, self._successors = boundary, successors

    def saturated(self, seeds: Sequence[int]) -> list[Context]:
        """The context of each seed, with all that follows for it."""
        found = [self.of(seed) for seed in seeds]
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
        nominals = bits(context.label & self.rules.nominal)
        return super()._step(context) | united(map(self._boundary.certain, nominals))
