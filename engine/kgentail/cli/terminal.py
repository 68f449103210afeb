"""What the command tells the terminal and the shell."""

import logging
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from enum import IntEnum
from typing import TextIO

from kgentail.io.output import printable
from kgentail.runtime import Run, log

_ERASE_LINE = "\r\x1b[K"


class Status(IntEnum):
    """Exit statuses. The last two are what a shell reports for SIGINT and SIGPIPE."""

    YES = 0
    NO = 1
    ERROR = 2
    UNKNOWN = 3
    INTERRUPTED = 130
    PIPE_CLOSED = 141


def say(text: str, file: TextIO | None = None) -> None:
    """Print lines that may hold the user's text."""
    stream = file or sys.stdout
    encoding = stream.encoding or "utf-8"
    print(printable(text).encode(encoding, "backslashreplace").decode(encoding), file=stream)


def redraw(text: str) -> None:
    """Replace the terminal's last line."""
    print(_ERASE_LINE + text, end="", file=sys.stderr, flush=True)


def warn(text: str) -> None:
    """Print a warning."""
    if sys.stderr.isatty():
        sys.stderr.write(_ERASE_LINE)
    say(f"warning: {text}", file=sys.stderr)


def completeness(incompleteness: str | None) -> Status:
    """The status after printing rows, and a word on why some may be missing."""
    if incompleteness is None:
        return Status.YES
    sys.stdout.flush()
    say(f"incomplete: {incompleteness}", file=sys.stderr)
    return Status.UNKNOWN


def show_stats(run: Run) -> None:
    """Print time by phase, the sizes that were counted, and the techniques that ran."""
    lines = [f"{name:<24}{seconds:>12.3f} s" for name, seconds in run.phases.items()]
    lines += [f"{name:<24}{amount:>12,}" for name, amount in run.counts.items()]
    if run.techniques:
        lines.append("route: " + ", ".join(f"{t.value} ({n:,})" for t, n in run.techniques.items()))
    say("\n".join(lines), file=sys.stderr)


@contextmanager
def logged(run: Run) -> Iterator[None]:
    """Show the engine's log on standard error, each line with the seconds since the start."""

    class Lines(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            say(f"[{time.monotonic() - run.started:8.3f}] {record.getMessage()}", file=sys.stderr)

    handler, level = Lines(), log.level
    log.addHandler(handler)
    log.setLevel(logging.DEBUG)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)


@contextmanager
def progress(run: Run, quiet: bool) -> Iterator[None]:
    """On a terminal, show which phase is running once the work has taken a second."""
    if quiet or not sys.stderr.isatty():
        yield
        return
    done, drawing = threading.Event(), threading.Lock()
    shown = False

    def draw(text: str) -> None:
        nonlocal shown
        if text or shown:
            redraw(text)
        shown = bool(text)

    def tick() -> None:
        while not done.wait(0.25):
            with drawing:
                elapsed = time.monotonic() - run.started
                for name in run.open_phases[-1:] if elapsed > 1 else ():
                    draw(f"{name}... {elapsed:.0f} s")

    def erase() -> None:
        with drawing:
            draw("")

    run.idle_hooks.append(erase)
    threading.Thread(target=tick, daemon=True).start()
    try:
        yield
    finally:
        done.set()
        erase()
