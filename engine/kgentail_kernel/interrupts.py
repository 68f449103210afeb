"""How a caller stops a long loop of the kernel, which knows nothing of deadlines."""

from collections.abc import Callable
from contextvars import ContextVar

checker: ContextVar[Callable[[], None] | None] = ContextVar("checker", default=None)
"""What ``poll`` calls. It stops the loop by raising."""


def poll() -> None:
    """Give the caller a chance to stop the work in progress."""
    if check := checker.get():
        check()
