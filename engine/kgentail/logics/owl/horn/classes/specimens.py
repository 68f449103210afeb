"""Models of classes, put together from Horn contexts by choosing disjuncts.

A *goal* asks for an object with a context's label and without some forbidden concepts. It is its
own *specimen* if its label meets every disjunction, each link leads to a goal whose specimen asks
nothing new of it, and no at-most restriction is exceeded. Specimens that fit each other so unravel
to a model. A specimen with a nominal is that individual in one fixed model of the data, so its
label must lie within the one that it has there, and it must not count its parent.

Any other goal is split into cases that cover it, and takes the specimen of the first that has one.
It is *refuted* if all its cases are. Whatever would take merging, another model of the data or too
many dead ends makes a goal *stuck*, which proves nothing. This is an and-or graph with global
caching (Goré and Nguyen, 2007), in which one step is a whole Horn saturation.
"""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import accumulate
from operator import or_

from kgentail.logics.owl.horn.chase.contexts import Context, Link
from kgentail.logics.owl.horn.classes.boundary import Boundary, Labels
from kgentail.logics.owl.horn.classes.class_contexts import ClassContexts
from kgentail.logics.owl.horn.classes.counting import counted_fillers, is_within_limits
from kgentail.runtime import check_deadline, count
from kgentail_kernel import thresholds
from kgentail_kernel.bitsets import bits, key, listed, mask_of


class Failure(Enum):
    """Why a goal has no specimen."""

    REFUTED = auto()
    STUCK = auto()


@dataclass(eq=False, repr=False, slots=True)
class _Goal:
    context: Context
    forbidden: int
    failure: Failure | None = None
    case: "_Goal | None" = None
    other_cases: Iterator["_Goal"] = field(default_factory=lambda: iter(()))
    is_refutable: bool = True
    """Whether all cases so far were refuted."""
    dead_ends: int = 0
    is_opened: bool = False
    """Whether its own label has passed, so that it may stand as a specimen for the time being."""
    is_stale: bool = True
    users: dict["_Goal", None] = field(default_factory=dict)
    """The goals that have taken this one for the specimen of a link."""


class Specimens:
    """Goals are kept from class to class. Choices avoid the ``named`` concepts."""

    def __init__(
        self, contexts: ClassContexts, boundary: Boundary, individuals: Labels, named: int
    ) -> None:
        self._contexts, self._rules, self._named = contexts, contexts.rules, named
        self._boundary, self._individuals = boundary, individuals
        self._disjuncts = {each: mask_of(at) for each, at in self._rules.disjunctions.items()}
        self._counted = counted_fillers(self._rules, -1, self._rules.roles.all)
        several = self._rules.at_most_several.mask
        self._beyond_chase = self._rules.nominal | boundary.finite | several
        """What makes a successor need more checks against its parent than the chase has made."""
        self._goals: dict[tuple[int, tuple[int, int]], _Goal] = {}
        self._pending: list[_Goal] = []
        self._dead_ends = 0

    def find(self, context: Context, forbidden: int = 0) -> int | Failure:
        """The whole label of a member of a context in some model, without the forbidden ones."""
        goal, self._dead_ends = self._goal(context, forbidden), 0
        while (found := self._specimen(goal)) and not found.is_opened:
            self._pending.append(found)
            while self._pending:
                check_deadline()
                self._examine(self._pending.pop())
        return self._whole_label(found.context) if found else goal.failure or Failure.STUCK

    def _goal(self, context: Context, forbidden: int) -> _Goal:
        if (known := (context.number, key(forbidden))) not in self._goals:
            self._goals[known] = _Goal(context, forbidden)
        return self._goals[known]

    def _case(self, goal: _Goal, more: int) -> _Goal:
        return self._goal(self._contexts.refined(goal.context, more), goal.forbidden)

    def _whole_label(self, context: Context) -> int:
        if nominals := context.label & self._rules.nominal:
            return self._individuals.get(nominals.bit_length() - 1, 0)
        return context.label

    def _specimen(self, goal: _Goal) -> _Goal | None:
        """The case at which a goal stands, after those that have failed. It may be unexamined."""
        path = [goal]
        while path:
            if (last := path[-1]).failure:
                path.pop()
                if path:
                    path[-1].is_refutable &= last.failure is Failure.REFUTED
                    self._dead_ends += 1
                    goal.dead_ends += 1
                    self._next_case(path[-1], goal.dead_ends)
            elif last.case:
                path.append(last.case)
            else:
                return last
        return None

    def _next_case(self, goal: _Goal, dead_ends: int) -> None:
        check_deadline()
        goal.case = next(goal.other_cases, None)
        if goal.case is None:
            goal.failure = Failure.REFUTED if goal.is_refutable else Failure.STUCK
        elif (
            dead_ends > thresholds.GOAL_DEAD_ENDS or self._dead_ends > thresholds.SPECIMEN_DEAD_ENDS
        ):
            goal.failure = Failure.STUCK

    def _examine(self, goal: _Goal) -> None:
        if not goal.is_stale or goal.case or goal.failure:
            return
        goal.is_stale = False
        outcome = self._obstacle(goal)
        if outcome is None:
            return
        if isinstance(outcome, Failure):
            goal.failure = outcome
        else:
            count("specimen cases")
            goal.other_cases = outcome
            goal.case = next(outcome, None)
            goal.failure = None if goal.case else Failure.REFUTED
        for user in goal.users:
            user.is_stale = True
            self._pending.append(user)
        goal.users.clear()

    def _obstacle(self, goal: _Goal) -> Failure | Iterator[_Goal] | None:
        """Why a goal is not its own specimen, as far as the specimens of its links are known."""
        rules, context, label = self._rules, goal.context, goal.context.label
        if label & (goal.forbidden | rules.violated):
            return Failure.REFUTED
        if label & rules.nominal:
            whole = self._whole_label(context)
            goal.is_opened = True
            return Failure.STUCK if label & ~whole or whole & goal.forbidden else None
        if self._open_disjunction(label) is not None:
            return self._choices(goal)
        is_odd_value = label & self._boundary.finite and (context.links or label >> rules.thing & 1)
        if is_odd_value or label & self._boundary.unread or not is_within_limits(rules, context):
            return Failure.STUCK
        goal.is_opened = True
        return self._below(goal)

    def _below(self, goal: _Goal) -> Failure | Iterator[_Goal] | None:
        """Fit a specimen to each link. New ones are examined first, and then the goal again."""
        rules, context, label = self._rules, goal.context, goal.context.label
        successors = []
        for link in context.links:
            if isinstance(successor := self._successor(goal, link), Failure):
                return successor
            successors.append(successor)
        if unexamined := [each for each in successors if not each.is_opened]:
            goal.is_stale = True
            self._pending += (goal, *unexamined)
            return None
        implied = to_individuals = met = 0
        for link, successor in zip(context.links, successors, strict=True):
            successor.users[goal] = None
            is_plain = successor.context is link.child and link.roles in rules.plain_roles
            if is_plain and not link.child.label & self._beyond_chase:
                continue
            whole, back = self._whole_label(successor.context), rules.roles.inverse(link.roles)
            if whole & (rules.nominal | self._boundary.finite):
                to_individuals |= link.roles
                # Two successors that must differ may both be this individual.
                is_too_few = link.at_least_two and whole & rules.nominal
                is_too_few = is_too_few or (whole & met and label & rules.at_most_several.mask)
                met |= whole & rules.nominal
                if is_too_few or counted_fillers(rules, whole, back) & label:
                    return Failure.STUCK
            elif not is_within_limits(rules, successor.context, (back, label)):
                return Failure.STUCK
            if whole != link.child.label:
                implied |= rules.push(whole, back)
        if implied & ~label:
            return self._implications(goal, implied & ~label)
        return Failure.STUCK if rules.overlaps(to_individuals) else None

    def _successor(self, goal: _Goal, link: Link) -> _Goal | Failure:
        """A specimen that gives the parent nothing forbidden, and is counted as its link is."""
        rules, forbidden, uncounted = self._rules, 0, 0
        while specimen := self._specimen(child := self._goal(link.child, forbidden | uncounted)):
            whole = self._whole_label(specimen.context)
            if whole == link.child.label or not specimen.is_opened:
                return specimen
            chosen = whole & ~link.child.label
            if counted := chosen & self._counted:
                counted &= counted_fillers(rules, goal.context.label, link.roles)
            harmful = self._harmful(chosen, rules.roles.inverse(link.roles), goal.forbidden)
            if not counted and not harmful:
                return specimen
            forbidden, uncounted = forbidden | harmful, uncounted | counted
        return Failure.STUCK if uncounted else child.failure or Failure.STUCK

    def _harmful(self, label: int, back: int, forbidden: int) -> int:
        """The universal restrictions of a label that give a parent something forbidden."""
        if not forbidden:
            return 0
        above, universals = self._rules.above, self._rules.universals
        returning = listed(label & universals.along(back))
        return mask_of(each for each in returning if above[universals[each].filler] & forbidden)

    def _open_disjunction(self, label: int) -> int | None:
        disjunctions = bits(label & self._rules.disjunctive)
        return next((each for each in disjunctions if not label & self._disjuncts[each]), None)

    def _disjunct_labels(self, label: int, disjunction: int, forbidden: int) -> list[int]:
        """The label with each disjunct that does not plainly clash, the most modest first."""
        rules = self._rules
        closed = (rules.close(label, rules.above[each]) for each in rules.disjunctions[disjunction])
        return sorted(
            (each for each in closed if not each & (forbidden | rules.violated)),
            key=lambda each: ((each & self._named).bit_count(), each.bit_count()),
        )

    def _choices(self, goal: _Goal) -> Iterator[_Goal]:
        """First a guess for all disjunctions, and then the cases of the one that spoiled it."""
        labels, chosen = [start := goal.context.label], []
        while (disjunction := self._open_disjunction(labels[-1])) is not None:
            chosen.append(disjunction)
            if not (options := self._disjunct_labels(labels[-1], disjunction, goal.forbidden)):
                break
            labels.append(options[0])
        else:
            yield self._case(goal, labels[-1])
        culprit = chosen[self._first_clash(goal, labels[1 : len(chosen)])]
        if not start >> culprit & 1:
            culprit = chosen[0]
        for label in self._disjunct_labels(start, culprit, goal.forbidden):
            yield self._case(goal, label)

    def _implications(self, goal: _Goal, implied: int) -> Iterator[_Goal]:
        """First all that the successors' choices imply, and then without and with a part of it."""
        context, above = goal.context, self._rules.above
        yield self._case(goal, implied)
        concepts = list(bits(implied))
        labels = [*accumulate((above[each] for each in concepts[:-1]), or_)]
        culprit = concepts[self._first_clash(goal, labels)]
        yield self._goal(context, goal.forbidden | 1 << culprit)
        yield self._case(goal, above[culprit])

    def _first_clash(self, goal: _Goal, additions: list[int]) -> int:
        """How many of some growing additions to a goal the Horn rules do not refute."""
        fatal, refined = goal.forbidden | self._rules.violated, self._contexts.refined
        return bisect_left(
            additions, True, key=lambda more: bool(refined(goal.context, more).label & fatal)
        )
