"""What goes wrong, and what deserves a warning."""

from typing import Any


class Error(Exception):
    """Bad input or bad usage. The message names the file, the place and the cause."""


class UndecidedError(Error):
    """An ``unknown`` result was used as if it were a yes or a no, or a call had to stop.

    After a time-out or at the memory limit, ``partial`` is the incomplete result, or None.
    """

    def __init__(self, *args: object, partial: Any = None) -> None:
        super().__init__(*args)
        self.partial = partial


class InputWarning(UserWarning):
    """The input was read, but may not mean what its author intended."""


def missing_extra(what: str, extra: str) -> Error:
    """The error for a feature whose optional dependency is not installed."""
    return Error(
        f"{what} needs the extra '{extra}': run  pip install '.[{extra}]'  in kgentail's folder"
    )
