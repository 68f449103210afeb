"""The deadline, the limits and the statistics of the call in progress.

They live in a context variable, so no signature carries them and threads do not share them.
Long loops call ``check_deadline``; the API turns ``Expired`` into the verdict ``unknown``.
"""

import logging
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from numbers import Real

from kgentail.errors import Error
from kgentail_kernel import interrupts
from kgentail_kernel.thresholds import DEFAULT_LIMITS

log = logging.getLogger("kgentail")
"""What the engine does, step by step: phases at DEBUG, and their findings at INFO."""


class Expired(BaseException):
    """The time allowed has run out. Like Ctrl-C, it passes through ``except Exception``."""


@dataclass
class Run:
    """One call of the API or one command."""

    deadline: float | None = None
    limits: Mapping[str, int] = field(default_factory=lambda: DEFAULT_LIMITS)
    started: float = field(default_factory=time.monotonic)
    phases: dict[str, float] = field(default_factory=dict)
    counts: dict[str, int] = field(default_factory=dict)
    open_phases: list[str] = field(default_factory=list)
    idle_hooks: list[Callable[[], None]] = field(default_factory=list)
    """Called whenever the outermost phase ends, before anything is printed."""


_current: ContextVar[Run | None] = ContextVar("run", default=None)


@contextmanager
def running(timeout: float | None = None, limits: Mapping[str, int] | None = None) -> Iterator[Run]:
    """Start a run. One inside another shares its statistics and cannot outlast it."""
    if timeout is not None and not _is_amount(timeout):
        raise Error(f"the timeout must be a number of seconds, not {timeout!r}")
    if not isinstance(limits or {}, Mapping):
        raise Error(f"the limits must be a dictionary of names and numbers, not {limits!r}")
    for name, value in (limits or {}).items():
        if name not in DEFAULT_LIMITS:
            raise Error(f"unknown limit '{name}'; the limits are {', '.join(DEFAULT_LIMITS)}")
        if not _is_amount(value):
            raise Error(f"the limit {name} must be a number, not {value!r}")
    outer = _current.get() or Run()
    own = None if timeout is None else time.monotonic() + timeout
    run = Run(
        deadline=min((end for end in (own, outer.deadline) if end is not None), default=None),
        limits={**outer.limits, **(limits or {})},
        phases=outer.phases,
        counts=outer.counts,
        open_phases=outer.open_phases,
        idle_hooks=outer.idle_hooks,
    )
    token, polled = _current.set(run), interrupts.checker.set(check_deadline)
    try:
        yield run
    finally:
        _current.reset(token)
        interrupts.checker.reset(polled)


def _is_amount(value: object) -> bool:
    return isinstance(value, Real) and float(value) >= 0


def remaining() -> float | None:
    """The seconds left, or None without a deadline."""
    run = _current.get()
    return None if run is None or run.deadline is None else run.deadline - time.monotonic()


def check_deadline() -> None:
    """Raise ``Expired`` if the deadline has passed."""
    run = _current.get()
    if run is not None and run.deadline is not None and time.monotonic() >= run.deadline:
        raise Expired(time_out_reason(run))


def time_out_reason(run: Run) -> str:
    """Why a run that is out of time has no verdict."""
    return "".join(["timed out", *(f" in phase '{name}'" for name in run.open_phases[-1:])])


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


def limit(name: str) -> int:
    """The value of a limit."""
    run = _current.get()
    return (run.limits if run else DEFAULT_LIMITS)[name]


def enforce(name: str, amount: int, what: str) -> None:
    """Refuse ``what`` if ``amount`` is over the limit, and say how to raise it."""
    if amount > limit(name):
        raise Error(exceeds(name, what))


def exceeds(name: str, what: str) -> str:
    """The words for something that is over a limit, and for how to raise that."""
    return (
        f"{what} exceeds the limit {name}={limit(name)}; "
        f"raise it with --limit {name}=N, or limits={{'{name}': N}} in Python"
    )
