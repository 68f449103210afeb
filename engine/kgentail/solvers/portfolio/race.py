"""The portfolio of ``auto``: a search in this process, which other solvers race if it is slow.

This is the only place where the clock steers the solving.
"""

import os
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import TYPE_CHECKING

from kgentail import runtime
from kgentail.solvers.portfolio.entrants import Answer, Entrant
from kgentail.solvers.sat.solver import Pause
from kgentail_kernel import thresholds

if TYPE_CHECKING:
    from kgentail.solvers.portfolio.subprocesses import Children


class _Overtaken(Exception):
    def __init__(self, answer: Answer) -> None:
        self.answer = answer


def cores() -> int:
    """The number of cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def race(search: Callable[[Pause], Answer], rivals: Callable[[], Sequence[Entrant]]) -> Answer:
    """The first answer of the search, which must call its pause often, or of a rival."""
    late = time.monotonic() + thresholds.PORTFOLIO_HEAD_START_SECONDS
    children: Children | None = None

    def pause() -> None:
        nonlocal children
        if children is not None:
            if answer := children.poll():
                raise _Overtaken(answer)
        elif time.monotonic() >= late and os.name == "posix":
            from kgentail.solvers.portfolio.subprocesses import Children

            children = cleanup.enter_context(Children())
            children.start(entrants := rivals())
            runtime.log.info("portfolio: started %s", [each.name for each in entrants] or "nothing")

    with ExitStack() as cleanup:
        try:
            return search(pause)
        except _Overtaken as overtaken:
            return overtaken.answer


def run(entrant: Entrant) -> Answer:
    """The answer of one solver, on its own."""
    from kgentail.solvers.portfolio.subprocesses import Children

    runtime.log.info("starting %s", entrant.name)
    with Children() as children:
        children.start([entrant])
        return children.wait()
