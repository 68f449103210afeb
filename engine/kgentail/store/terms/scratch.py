"""The terms that belong to one question, and die with its result.

A question brings constants, nulls and names for derived predicates. While its ``Scratch`` is
entered, the dictionary only lends it numbers for those, and takes them back once nothing refers to
the scratch any more. Numbers therefore stay dense, and memory stays flat over any number of
questions. Outside a scratch, as in loading, terms are permanent.

Work that is kept for later questions must not hold a borrowed number, since that will come to mean
another term. So whatever keeps such work has a ``Lifetime``, and does it in a ``lasting`` property.
"""

import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar, Token
from typing import Any, Generic, Protocol, TypeVar

from kgentail.runtime import check_deadline, keeping_partial_results

_Value = TypeVar("_Value")


class Scratch:
    """The numbers that one question has borrowed from a dictionary.

    ``give_back`` receives them when the scratch is collected, which can be in any thread.

    An updated graph only borrows its new terms too, so that they go when they have been removed
    again. For such a graph and its questions, ``is_own`` tells which numbers live as long as it.
    """

    def __init__(
        self, give_back: Callable[[set[int]], None], is_own: Callable[[int], bool] | None = None
    ) -> None:
        self.give_back, self.is_own = give_back, is_own
        self.numbers: set[int] = set()
        weakref.finalize(self, give_back, self.numbers).atexit = False

    @contextmanager
    def entered(self) -> Iterator["Scratch"]:
        """Make the terms that this thread adds belong to this scratch."""
        token = current.set(self)
        try:
            yield self
        finally:
            current.reset(token)


current: ContextVar[Scratch | None] = ContextVar("scratch", default=None)


class Lifetime:
    """Gives the terms that are added inside it the life of the object that made it.

    That is permanent for a reasoner's own logic, and one question for a logic made to answer it.
    One thread is inside at a time, and the others wait no longer than their deadlines.
    """

    def __init__(self) -> None:
        self.scratch = current.get()
        self._lock = threading.RLock()
        self._tokens: list[Token[Scratch | None]] = []

    def __enter__(self) -> None:
        while not self._lock.acquire(timeout=0.05):
            check_deadline()
        self._tokens.append(current.set(self.scratch))

    def __exit__(self, *_: object) -> None:
        current.reset(self._tokens.pop())
        self._lock.release()


class _Keeper(Protocol):
    lifetime: Lifetime


class lasting(Generic[_Value]):
    """A cached property that is computed within its owner's ``lifetime``, and so only once."""

    def __init__(self, compute: Callable[[Any], _Value]) -> None:
        self._compute, self.__doc__ = compute, compute.__doc__

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, owner: _Keeper, kind: type | None = None) -> _Value:
        if owner is None:
            return self  # The class itself is being inspected.
        with owner.lifetime:
            kept: dict[str, _Value] = vars(owner)
            if self._name not in kept:
                with keeping_partial_results(False):  # What is kept must be whole.
                    kept[self._name] = self._compute(owner)
            return kept[self._name]


def is_computed(owner: _Keeper, name: str) -> bool:
    """Whether a ``lasting`` property has its value already."""
    return name in vars(owner)
