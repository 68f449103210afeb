"""Why two bounds have not met. The words are for the user; code reads only the type."""

from kgentail.errors import UndecidedError


class Reason(str):
    """Why a verdict is unknown, or why rows may be missing."""

    __slots__ = ()


class LeftOut(Reason):
    """An axiom, or something that the query needs, is outside the logic."""

    __slots__ = ()


class GaveUp(Reason):
    """A limit was reached, or no method is known for the question."""

    __slots__ = ()


class NotPolynomial(Reason):
    """What is left would take a method that ``--polynomial`` rules out."""

    __slots__ = ()


class Stopped(Reason):
    """The time or the memory ran out. Asking again may give more, so such bounds are never kept."""

    __slots__ = ()


def reason_of(error: UndecidedError) -> Reason:
    """The reason that an error was raised with."""
    (cause,) = error.args
    return cause if isinstance(cause, Reason) else GaveUp(cause)
