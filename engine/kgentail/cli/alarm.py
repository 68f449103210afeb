"""Time-outs and the limit of memory for code that checks neither, such as a parser or a read."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from kgentail.runtime import Expired, Run, check_memory, remaining, time_out_reason
from kgentail_kernel import thresholds

_GRACE = 0.25
"""The seconds in which our own loops get to notice the deadline and stop in good order."""


@contextmanager
def alarm(run: Run) -> Iterator[None]:
    """Raise ``Expired`` wherever the main thread is, soon after the run is past a limit.

    Outside every phase the command is printing its result, which must come out whole.
    """

    def look_at_clock() -> None:
        left = remaining()
        if run.open_phases and left is not None and left < -_GRACE / 2:
            raise Expired(time_out_reason(run))

    def look_at_memory() -> None:
        if run.open_phases and run.gauge and time.monotonic() > run.gauge.due + blind / 2:
            check_memory()

    blind = thresholds.MEMORY_BLIND_SECONDS
    usable = hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread()
    with ExitStack() as timers:
        if usable and run.deadline is not None:
            delay = min(max(run.deadline - time.monotonic(), 0) + _GRACE, 1e8)
            timers.enter_context(
                _timer(signal.ITIMER_REAL, signal.SIGALRM, look_at_clock, delay, _GRACE)
            )
        if usable and run.gauge is not None:
            # This timer counts processor time, so it never wakes a process that is waiting.
            timers.enter_context(
                _timer(signal.ITIMER_VIRTUAL, signal.SIGVTALRM, look_at_memory, blind, blind)
            )
        yield


@contextmanager
def _timer(
    kind: int, number: int, ring: Callable[[], None], delay: float, interval: float
) -> Iterator[None]:
    previous = signal.signal(number, lambda *_: ring())
    signal.setitimer(kind, delay, interval)
    try:
        yield
    finally:
        signal.setitimer(kind, 0)
        signal.signal(number, previous)
