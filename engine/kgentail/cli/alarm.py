"""A time-out for code that never looks at the clock, such as a parser or a blocked read."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from kgentail.runtime import Expired, Run, remaining, time_out_reason

_GRACE = 0.25
"""The seconds in which our own loops get to notice the deadline and stop in good order."""


@contextmanager
def alarm(run: Run) -> Iterator[None]:
    """Raise ``Expired`` wherever the main thread is, soon after the run's deadline."""
    usable = hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread()
    if run.deadline is None or not usable:
        yield
        return

    def ring(*_: object) -> None:
        # Outside every phase the command is printing its result, which must come out whole.
        left = remaining()
        if run.open_phases and left is not None and left < -_GRACE / 2:
            raise Expired(time_out_reason(run))

    previous = signal.signal(signal.SIGALRM, ring)
    delay = min(max(run.deadline - time.monotonic(), 0) + _GRACE, 1e8)
    signal.setitimer(signal.ITIMER_REAL, delay, _GRACE)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
