"""The edge of the API, where every failure becomes a ``kgentail.Error``."""

from collections.abc import Container, Iterable, Iterator
from contextlib import contextmanager

from kgentail.errors import Error, UndecidedError
from kgentail.runtime import OUT_OF_MEMORY, Expired, Run, running
from kgentail.settings import Settings


@contextmanager
def guarded(timeout: float | None, settings: Settings | None) -> Iterator[Run]:
    """Run a call under its deadline. A time-out that the call lets through is undecided."""
    try:
        with running(timeout, settings=settings) as run:
            yield run
    except Expired as expired:
        raise UndecidedError(str(expired)) from None
    except MemoryError:
        raise UndecidedError(OUT_OF_MEMORY) from None
    except (Error, Warning):
        raise
    except Exception as failure:
        raise Error(f"internal error: {type(failure).__name__}: {failure}") from failure


def check_options(given: Iterable[str], known: Container[str]) -> None:
    """Refuse a keyword argument that is passed on to a function which lacks it."""
    for name in given:
        if name not in known:
            raise Error(f"unknown option '{name}'")
