"""What parsers in native code need around them: they recurse, and they label nodes at random."""

import re
import threading
from collections.abc import Callable, Iterable, Iterator
from contextvars import copy_context
from itertools import islice
from typing import Any, TypeVar

from kgentail.io.ntriples.reader import read_lines
from kgentail.io.source.document import ANONYMOUS, Batch, Document
from kgentail.runtime import check_deadline
from kgentail_kernel import thresholds

_Result = TypeVar("_Result")
_STACK_SIZE = 255 << 20
"""The most that every platform grants. Only the pages that are used take memory."""
_RANDOM_LABEL = re.compile("_:[0-9a-f]{16,}")
_starting = threading.Lock()


def on_deep_stack(work: Callable[[], _Result]) -> _Result:
    """Do work on a thread whose stack is large, since an overflow would end the process."""
    results: list[_Result] = []
    failures: list[BaseException] = []

    def attempt() -> None:
        try:
            results.append(work())
        except BaseException as failure:
            failures.append(failure)

    thread = threading.Thread(target=copy_context().run, args=[attempt], daemon=True)
    with _starting:
        previous = threading.stack_size(_STACK_SIZE)
        try:
            thread.start()
        finally:
            threading.stack_size(previous)
    while thread.is_alive():
        thread.join(0.05)
        check_deadline()
    if failures:
        raise failures.pop()
    return results[0]


def in_bulk(parser: Iterator[Any], document: Document, quads: bool) -> list[Batch]:
    """What pyoxigraph parses. Writing it out and cutting that beats making objects of the terms."""
    from pyoxigraph import RdfFormat, serialize

    def block() -> bytes:
        some = islice(parser, thresholds.PARSED_TRIPLES_PER_BATCH)
        return serialize(some, format=RdfFormat.N_QUADS) or b""

    return list(read_lines(Document(document.path, iter(block, b"")), quads))


def mark_anonymous(batches: Iterable[Batch], source: str) -> tuple[list[Batch], int]:
    """Mark the blank nodes whose labels pyoxigraph drew at random: those not in the source.

    Also returns a number that is no less than that of these nodes.
    """
    written: set[str] | None = None
    amount = 0

    def marked(blanks: list[str]) -> dict[str, str]:
        nonlocal written, amount
        if drawn := set(filter(_RANDOM_LABEL.fullmatch, blanks)):
            written = set(_RANDOM_LABEL.findall(source)) if written is None else written
            drawn -= written
        amount += len(drawn)
        return {text: ANONYMOUS + text[2:] for text in drawn}

    return [batch.with_blanks(marked) for batch in batches], amount
