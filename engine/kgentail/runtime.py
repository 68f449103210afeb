"""The deadline, the settings and the statistics of the call in progress.

They live in a context variable, so no signature carries them and threads do not share them.
Long loops call ``check_deadline``, which raises ``Expired`` once the time or the memory has run
out. That ends the call, unless it is ``keeping_partial_results``. Then the nearest ``attempt``
takes it as a reason, the bounds stay as they stand, and the run gets a little more time and memory
in which to hand them over.
"""

import logging
import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace

from kgentail.errors import Error, UndecidedError
from kgentail.memory import Gauge
from kgentail.reasons import GaveUp, NotPolynomial, Reason, Stopped, reason_of
from kgentail.settings import Settings, is_amount
from kgentail_kernel import interrupts, thresholds
from kgentail_kernel.techniques import Technique, switched_off
from kgentail_kernel.thresholds import DEFAULT_LIMITS

log = logging.getLogger("kgentail")
"""What the engine does, step by step: phases at DEBUG, and their findings at INFO."""


OUT_OF_MEMORY = "ran out of memory"
NOT_POLYNOMIAL = NotPolynomial("only polynomial methods were asked for, and they leave this open")


class Expired(BaseException):
    """The time or the memory has run out. Like Ctrl-C, it passes through ``except Exception``."""


@dataclass
class Allowance:
    """The time that a run has. A run inside it shares that, unless it has a timeout of its own."""

    deadline: float | None = None
    started: float = field(default_factory=time.monotonic)
    stopped: Stopped | None = None
    """Set once the run has only the time left to hand over what it has proved."""
    last_attempt: float | None = None
    """After a stop, attempts end at this time, which is before the new deadline."""
    open_attempts: int = 0

    def stop(self, words: str) -> Stopped:
        """Begin to wind down. To hand over results takes time in proportion to finding them."""
        if self.stopped is None:
            now = time.monotonic()
            spent = now - self.started
            self.stopped = Stopped(words)
            self.last_attempt = now + thresholds.LAST_ATTEMPT_SECONDS
            self.deadline = self.last_attempt + max(thresholds.HAND_OVER_SECONDS, spent / 2)
        return self.stopped


@dataclass
class Run:
    """One call of the API or one command."""

    allowance: Allowance = field(default_factory=Allowance)
    limits: Mapping[str, int] = field(default_factory=lambda: DEFAULT_LIMITS)
    gauge: Gauge | None = None
    """Set if memory is limited."""
    polynomial: bool = False
    started: float = field(default_factory=time.monotonic)
    phases: dict[str, float] = field(default_factory=dict)
    counts: dict[str, int] = field(default_factory=dict)
    techniques: Counter[Technique] = field(default_factory=Counter)
    """How often each was taken, in the order of first use."""
    open_phases: list[str] = field(default_factory=list)
    idle_hooks: list[Callable[[], None]] = field(default_factory=list)
    """Called whenever the outermost phase ends, before anything is printed."""

    @property
    def route(self) -> list[str]:
        """The names of the techniques that have run so far, in order."""
        return [technique.value for technique in self.techniques]

    @property
    def deadline(self) -> float | None:
        """When the work at hand must end."""
        allowance = self.allowance
        if allowance.stopped and allowance.open_attempts:
            return allowance.last_attempt
        return allowance.deadline


_current: ContextVar[Run | None] = ContextVar("run", default=None)
_keeps_partial: ContextVar[bool] = ContextVar("keeps partial results", default=False)


@contextmanager
def running(
    timeout: float | None = None,
    limits: Mapping[str, int] | None = None,
    settings: Settings | None = None,
) -> Iterator[Run]:
    """Start a run. One inside another shares its statistics and cannot outlast it."""
    if timeout is not None and not is_amount(timeout):
        raise Error(f"the timeout must be a number of seconds, not {timeout!r}")
    settings = settings or Settings.checked(limits)
    outer = _current.get() or Run()
    allowance = outer.allowance
    if timeout is not None:
        own = time.monotonic() + timeout
        allowance = Allowance(own if outer.deadline is None else min(own, outer.deadline))
    gauge = Gauge(settings.limits["memory"]) if "memory" in settings.limits else outer.gauge
    with switched_off(settings.disabled) as techniques:
        run = replace(
            outer,
            allowance=allowance,
            limits={**outer.limits, **settings.limits},
            gauge=gauge,
            polynomial=outer.polynomial or settings.polynomial,
            started=time.monotonic(),
            techniques=techniques,
        )
        token, polled = _current.set(run), interrupts.checker.set(check_deadline)
        asked = interrupts.allocator.set(_before_large_array)
        try:
            yield run
        finally:
            _current.reset(token)
            interrupts.checker.reset(polled)
            interrupts.allocator.reset(asked)


@contextmanager
def without_deadline() -> Iterator[None]:
    """For the last step of a call, which only puts in order what has been proved."""
    token = _current.set(replace(_current.get() or Run(), allowance=Allowance(), gauge=None))
    try:
        yield
    finally:
        _current.reset(token)


@contextmanager
def keeping_partial_results(keeps: bool = True) -> Iterator[None]:
    """Say whether the caller can use the bounds that a time-out leaves."""
    token = _keeps_partial.set(keeps)
    try:
        yield
    finally:
        _keeps_partial.reset(token)


@dataclass
class Attempt:
    """``failure`` says why the work inside an ``attempt`` did not reach its end."""

    failure: Reason | None = None


@contextmanager
def attempt() -> Iterator[Attempt]:
    """Work that may give up or run out of time, and whose caller goes on with what it has."""
    outcome, allowance = Attempt(), (_current.get() or Run()).allowance
    allowance.open_attempts += 1
    try:
        yield outcome
    except UndecidedError as failure:
        outcome.failure = reason_of(failure)
    except (Expired, MemoryError) as stop:
        if not _keeps_partial.get():
            raise
        outcome.failure = _wind_down(stop)
    finally:
        allowance.open_attempts -= 1


@contextmanager
def salvaging() -> Iterator[Attempt]:
    """Like an ``attempt``, but it takes only a stop, and the work may use the time to hand over."""
    outcome = Attempt()
    try:
        yield outcome
    except UndecidedError:
        if not stopped():
            raise
        outcome.failure = stopped()
    except (Expired, MemoryError) as stop:
        if not _keeps_partial.get():
            raise
        outcome.failure = _wind_down(stop)


def _wind_down(stop: Expired | MemoryError) -> Stopped:
    run = _current.get() or Run()
    if run.gauge is not None:
        run.gauge.wind_down()
    return run.allowance.stop(str(stop) if isinstance(stop, Expired) else OUT_OF_MEMORY)


def stopped() -> Stopped | None:
    """Why the run is only handing over what it has, if it is."""
    run = _current.get()
    return run.allowance.stopped if run and _keeps_partial.get() else None


def is_polynomial() -> bool:
    """Whether the user has asked for polynomial methods only."""
    run = _current.get()
    return run is not None and run.polynomial


def restraint() -> Reason | None:
    """Why no method that may take exponential time is to be started, if none is."""
    return stopped() or (NOT_POLYNOMIAL if is_polynomial() else None)


def remaining() -> float | None:
    """The seconds left, or None without a deadline."""
    run = _current.get()
    return None if run is None or run.deadline is None else run.deadline - time.monotonic()


def check_deadline() -> None:
    """Raise ``Expired`` if the deadline has passed, or the limit of memory."""
    run = _current.get()
    if run is None:
        return
    if run.allowance.deadline is not None:
        deadline = run.deadline
        if deadline is not None and time.monotonic() >= deadline:
            raise Expired(time_out_reason(run))
    if run.gauge is not None and time.monotonic() >= run.gauge.due:
        check_memory()


def check_memory(wanted: int = 0) -> None:
    """Raise ``Expired`` if the limit of memory leaves no room for so many bytes more."""
    run = _current.get()
    if run is not None and run.gauge is not None and not run.gauge.has_room(wanted):
        where = f" in phase '{run.open_phases[-1]}'" if run.open_phases else ""
        words = f"{OUT_OF_MEMORY}{where}: {exceeds('memory', 'what the run needs')}"
        raise Expired(run.allowance.stopped or words)


def _before_large_array(size: int) -> None:
    """Work on whole arrays has no loop in which to look at the clock."""
    check_memory(size)
    if not stopped():
        check_deadline()


def time_out_reason(run: Run) -> str:
    """Why a run that is out of time has no verdict."""
    if run.allowance.stopped:
        return run.allowance.stopped
    return f"timed out in phase '{run.open_phases[-1]}'" if run.open_phases else "timed out"


@contextmanager
def phase(name: str) -> Iterator[None]:
    """Charge the time spent inside to a phase, and not to the phase around it."""
    run = _current.get() or Run()
    started = time.monotonic()
    run.open_phases.append(name)
    try:
        check_deadline()
        log.debug("%sphase %s", "  " * (len(run.open_phases) - 1), name)
        yield
    finally:
        run.open_phases.pop()
        spent = time.monotonic() - started
        run.phases[name] = run.phases.get(name, 0.0) + spent
        for outer in run.open_phases[-1:]:
            run.phases[outer] = run.phases.get(outer, 0.0) - spent
        for hook in () if run.open_phases else run.idle_hooks:
            hook()


def count(name: str, amount: int = 1) -> None:
    """Add to a figure that ``--stats`` shows."""
    if run := _current.get():
        run.counts[name] = run.counts.get(name, 0) + amount


def route() -> list[str]:
    """The route of the run in progress."""
    return (_current.get() or Run()).route


def counted_so_far(name: str) -> int:
    """The figure that ``count`` has added up."""
    run = _current.get()
    return run.counts.get(name, 0) if run else 0


def limit(name: str) -> int:
    """The value of a limit."""
    run = _current.get()
    return (run.limits if run else DEFAULT_LIMITS)[name]


def enforce(name: str, amount: int, what: str) -> None:
    """Refuse ``what`` if ``amount`` is over the limit, and say how to raise it."""
    if amount > limit(name):
        raise Error(exceeds(name, what))


def exceeds(name: str, what: str) -> GaveUp:
    """The words for something that is over a limit, and for how to raise that."""
    return GaveUp(
        f"{what} exceeds the limit {name}={limit(name)}; "
        f"raise it with --limit {name}=N, or limits={{'{name}': N}} in Python"
    )
