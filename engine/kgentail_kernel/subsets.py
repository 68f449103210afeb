"""Minimal subsets that pass a test: the cores of assumptions, and justifications."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from kgentail_kernel import interrupts

_Item = TypeVar("_Item")

_DENSE = 8
"""If no run of this many assumptions can go, at least one in this many is needed."""


def minimal_core(
    assumptions: Sequence[_Item], suffice: Callable[[list[_Item]], bool]
) -> list[_Item]:
    """A minimal part of some assumptions that still suffices, given that all do and none do not.

    Halves are dropped, then quarters, and so on, the last ones first (Zeller and Hildebrandt,
    "Simplifying and Isolating Failure-Inducing Input", TSE 28, 2002). A core of k among n takes
    about 2k log n tests. The last test that passes is on the part returned.

    >>> minimal_core(range(9), lambda part: {2, 7} <= set(part))
    [2, 7]
    """
    kept = list(assumptions)
    size = len(kept)
    while min(size, len(kept)) > 1:
        size, before = (min(size, len(kept)) + 1) // 2, len(kept)
        for stop in range(len(kept), 0, -size):
            interrupts.poll()
            fewer = kept[: max(stop - size, 0)] + kept[stop:]
            if fewer and suffice(fewer):
                kept = fewer
        if len(kept) == before and 2 < size <= _DENSE:
            size = 2  # So much is needed that only single assumptions are worth a test.
    return kept
