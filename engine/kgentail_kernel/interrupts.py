"""How a caller stops a long loop or a large array of the kernel, which knows nothing of limits."""

from collections.abc import Callable
from contextvars import ContextVar

from kgentail_kernel import thresholds

checker: ContextVar[Callable[[], None] | None] = ContextVar("checker", default=None)
"""What ``poll`` calls. It stops the loop by raising."""

allocator: ContextVar[Callable[[int], None] | None] = ContextVar("allocator", default=None)
"""What ``announce`` calls, with a number of bytes. It refuses them by raising."""


def poll() -> None:
    """Give the caller a chance to stop the work in progress."""
    if check := checker.get():
        check()


def announce(cells: int) -> None:
    """Give the caller a chance to refuse arrays of so many 64-bit numbers, before they are made."""
    if cells >= thresholds.ANNOUNCED_CELLS and (ask := allocator.get()):
        ask(8 * int(cells))
