"""A trampoline: recursion without Python's stack, which deeply nested input would overflow.

A function that would call itself is a generator instead, and writes ``x = yield self.part()``.
"""

from collections.abc import Generator
from typing import Any, TypeVar

from kgentail.runtime import enforce

T = TypeVar("T")

Nested = Generator[Any, Any, T]
"""A computation of a ``T`` that yields the computations whose results it needs."""


def unwind(task: Nested[T], origin: str | None = None) -> T:
    """Run a nested computation. If it parses the input ``origin``, its depth is limited."""
    stack: list[Nested[Any]] = [task]
    result: Any = None
    while stack:
        try:
            stack.append(stack[-1].send(result))
        except StopIteration as finished:
            stack.pop()
            result = finished.value
        else:
            result = None
            if origin is not None:
                enforce("nesting-depth", len(stack) - 1, f"{origin}: the nesting")
    outcome: T = result
    return outcome
