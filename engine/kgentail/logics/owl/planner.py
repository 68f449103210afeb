"""The one planner: it runs a logic's steps in order, until the bounds meet.

A step narrows the bounds of one task, or has no news. It may also give up or run out of time. The
bounds then stay as they stood, with the reason, and the next step is tried.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

from kgentail.decision import Answers, Bounds, Consistency, Decision, Subsumptions
from kgentail.reasons import GaveUp
from kgentail.runtime import attempt, log, restraint, stopped
from kgentail_kernel.techniques import Technique, is_enabled, take

AnyBounds = TypeVar("AnyBounds", bound=Bounds)

REFERENCE = None
"""In the place of a technique, this marks a step of the reference route, which has no switch."""

UNTRIED = GaveUp("no method applies to the question")
"""The reason with which all bounds start."""


@dataclass(frozen=True)
class Step(Generic[AnyBounds]):
    """``narrow`` takes the task and its bounds so far, and is run ``when`` the task suits it."""

    technique: Technique | None
    narrow: Callable[[Any, AnyBounds], AnyBounds | None]
    when: Callable[[Any], bool] = lambda task: True
    exponential: bool = False
    """Whether it may take exponential time, so that ``--polynomial`` and a time-out rule it out."""
    last_resort: bool = False
    """Whether it decides more than the reference route. Switched off, it only moves to the end."""


@dataclass(frozen=True)
class Schedule:
    """The steps of one logic, for each kind of task."""

    consistency: Sequence[Step[Consistency]]
    verdict: Sequence[Step[Decision]]
    rows: Sequence[Step[Answers]]
    classes: Sequence[Step[Subsumptions]] = ()
    roles: Sequence[Step[Subsumptions]] = ()
    negated_verdict: Sequence[Step[Decision]] = ()
    negated_rows: Sequence[Step[Answers]] = ()


def plan(steps: Sequence[Step[AnyBounds]], task: object, bounds: AnyBounds) -> AnyBounds:
    """Narrow some bounds as far as the steps, the settings and the time allow."""
    for step in _in_order(steps):
        with attempt() as outcome:
            if step.when(task):
                bounds = _narrowed(step, task, bounds)
        bounds = bounds.left_open(outcome.failure)
        if bounds.incompleteness is None:
            return bounds
    return bounds.left_open(stopped())


def _in_order(steps: Sequence[Step[AnyBounds]]) -> Iterator[Step[AnyBounds]]:
    postponed = []
    for step in steps:
        if step.technique is REFERENCE or is_enabled(step.technique):
            yield step
        elif step.last_resort:
            postponed.append(replace(step, technique=REFERENCE))
    yield from postponed


def _narrowed(step: Step[AnyBounds], task: object, bounds: AnyBounds) -> AnyBounds:
    if step.exponential and (reason := restraint()):
        return bounds.left_open(reason)
    if step.technique is not REFERENCE:
        take(step.technique)
    log.debug("step %s", step.narrow.__name__)
    found = step.narrow(task, bounds)
    return bounds if found is None else bounds.narrowed(found)
