"""What parsers in native code need around them: they recurse, and they label nodes at random."""

import re
import threading
from collections.abc import Callable, Iterable, Iterator
from contextvars import copy_context
from itertools import islice
from typing import Any, TypeVar

import numpy as np

from kgentail.io.ntriples.reader import read_lines
from kgentail.io.source.document import ANONYMOUS, Batch, Document
from kgentail.runtime import check_deadline, enforce, limit
from kgentail_kernel import thresholds

_Result = TypeVar("_Result")
_STACK_SIZE = 255 << 20
"""The most that every platform grants. Only the pages that are used take memory."""
_CLOSING = {"(": ")", "[": "]"}
_RANDOM_LABEL = re.compile("_:[0-9a-f]{16,}")
_starting = threading.Lock()


def check_nesting(text: str, opaque: str, brackets: str, name: str) -> None:
    """Refuse brackets that nest too deeply. Those inside a match of ``opaque`` do not count."""
    if sum(map(text.count, brackets)) <= limit("nesting-depth"):
        return
    steps = np.zeros(256, np.int8)
    for bracket in brackets:
        steps[ord(bracket)], steps[ord(_CLOSING[bracket])] = 1, -1
    others = np.flatnonzero(steps == 0).astype(np.uint8).tobytes()
    bare = re.sub(opaque, "", text).encode().translate(None, others)
    depth = steps[np.frombuffer(bare, np.uint8)].cumsum().max(initial=0)
    enforce("nesting-depth", int(depth), f"{name}: the nesting")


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


def mark_anonymous(batches: Iterable[Batch], source: str) -> list[Batch]:
    """Mark the blank nodes whose labels pyoxigraph drew at random: those not in the source."""
    written = set(_RANDOM_LABEL.findall(source))

    def marked(blanks: list[str]) -> dict[str, str]:
        drawn = set(filter(_RANDOM_LABEL.fullmatch, blanks)) - written
        return {text: ANONYMOUS + text[2:] for text in drawn}

    return [batch.with_blanks(marked) for batch in batches]
