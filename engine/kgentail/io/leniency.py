"""What common tools write against the specifications: refused, or read under ``--lenient``."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from kgentail.errors import InputWarning

OPTION = "--lenient, or lenient=True in Python,"


@dataclass
class _Reading:
    lenient: bool
    repairs: dict[str, dict[str, None]] = field(default_factory=dict)
    """For each remedy, the mistakes that it was applied to."""


_current: ContextVar[_Reading | None] = ContextVar("reading", default=None)


@contextmanager
def reading(name: str, lenient: bool) -> Iterator[None]:
    """Read the file ``name`` inside. Each kind of mistake that was let pass gets one warning."""
    with trial(lenient) as repairs:
        yield
    for remedy, (first, *others) in repairs.items():
        more = f" (and {len(others)} more like it)" if others else ""
        warnings.warn(f"{name}: {first}{more}; --lenient {remedy}", InputWarning, stacklevel=1)


@contextmanager
def trial(lenient: bool) -> Iterator[dict[str, dict[str, None]]]:
    """Read inside without a warning. Gives the repairs."""
    token = _current.set(state := _Reading(lenient))
    try:
        yield state.repairs
    finally:
        _current.reset(token)


def refusal(mistake: str, remedy: str) -> str | None:
    """The cause of the error for a mistake, or None if the caller is to apply the remedy."""
    state = _current.get()
    if state is None:  # a query, to which the option does not apply
        return mistake
    if not state.lenient:
        return f"{mistake}; {OPTION} {remedy}"
    state.repairs.setdefault(remedy, {})[mistake] = None
    return None
