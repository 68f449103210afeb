"""Files are written whole or not at all, never over an input, and a user's text stays text."""

import os
import re
import signal
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from io import BytesIO
from pathlib import Path
from typing import BinaryIO, TextIO

from kgentail.errors import Error

PathLike = str | os.PathLike[str]

CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_ASCII_CONTROL = bytes(code for code in range(128) if CONTROL.match(chr(code)))
_ENDING_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
_drafts: set[Path] = set()
"""The files that are being written, each to replace its target once it is whole."""


def printable(text: str) -> str:
    """The text with its control characters, but for newline and tab, spelled out."""
    if text.isascii() and len(text.encode().translate(None, _ASCII_CONTROL)) == len(text):
        return text  # many times quicker than the search, which shows on a million rows
    return CONTROL.sub(lambda found: f"\\u{ord(found[0]):04X}", text)


def protect_inputs(path: PathLike, inputs: Iterable[PathLike]) -> None:
    """Refuse an output path that is one of the inputs, under any name or as standard input."""
    if path != "-" and any(_is_file(path, sys.stdin if each == "-" else each) for each in inputs):
        raise Error(f"{path}: this is an input, and will not be overwritten")


def check_destination(path: PathLike | None, inputs: Iterable[PathLike] = ()) -> None:
    """Refuse what ``writing`` is sure to refuse, so that a command can do so before its work."""
    if path is None or path == "-":
        return
    protect_inputs(path, inputs)
    folder, name = os.path.split(path)
    if not name or os.path.isdir(path):
        raise Error(f"{os.fspath(path) or repr('')}: cannot write: give a file, not a folder")
    if not os.path.isdir(folder or "."):
        raise Error(f"{path}: cannot write: no such folder")


def _is_file(path: PathLike, other: PathLike | TextIO) -> bool:
    """Whether the path leads to a regular file, which is the other path's or the stream's."""
    with suppress(OSError, ValueError, AttributeError):
        place = other if isinstance(other, str | os.PathLike) else other.fileno()
        return os.path.isfile(path) and os.path.samefile(path, place)
    return False


@contextmanager
def writing(path: PathLike | None, inputs: Iterable[PathLike] = ()) -> Iterator[BinaryIO]:
    """A stream whose content replaces the file if the block succeeds; None or - is stdout."""
    check_destination(path, inputs)
    # To replace the file behind /dev/stdout would lose what the shell has appended to it.
    if path is None or path == "-" or _is_file(path, sys.stdout):
        sys.stdout.flush()
        if hasattr(sys.stdout, "buffer"):
            yield sys.stdout.buffer
        else:  # A notebook's standard output takes only text.
            yield (held := BytesIO())
            sys.stdout.write(held.getvalue().decode(errors="replace"))
        return
    target = Path(os.path.realpath(path))
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            with open(path, "wb") as stream:  # a device or a pipe must not be replaced
                yield stream
            return
        with _draft_beside(target) as draft:
            with open(draft, "xb") as stream:
                yield stream
            with suppress(FileNotFoundError):
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
    except BrokenPipeError:
        raise
    except OSError as failure:
        raise Error(f"{path}: cannot write: {failure.strerror}") from failure


@contextmanager
def _draft_beside(target: Path) -> Iterator[Path]:
    """The path of a hidden file that is gone afterwards, even if a signal ends the process."""
    fatal = []
    if threading.current_thread() is threading.main_thread():
        fatal = [each for each in _ENDING_SIGNALS if signal.getsignal(each) is signal.SIG_DFL]
    _drafts.add(draft := target.with_name(f".{os.urandom(6).hex()}.part"))
    try:
        for number in fatal:
            signal.signal(number, _end_without_drafts)
        yield draft
    finally:
        draft.unlink(missing_ok=True)
        _drafts.discard(draft)
        for number in fatal:
            signal.signal(number, signal.SIG_DFL)


def _end_without_drafts(number: int, _: object) -> None:
    for draft in list(_drafts):
        with suppress(OSError):
            draft.unlink()
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)
