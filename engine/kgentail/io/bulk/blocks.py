"""The blocks of a long file: cut at good places, prepared on other threads, or given up on."""

from collections import deque
from collections.abc import Callable, Generator, Iterator
from itertools import chain, islice
from typing import TypeVar

import numpy as np

from kgentail_kernel import thresholds
from kgentail_kernel.arrays import Mask

_Prepared = TypeVar("_Prepared")


class Irregular(Exception):
    """A block is for the parser that reads the whole syntax, and that can say what is wrong."""


def require(condition: Mask | bool) -> None:
    """Give up on the block unless something holds throughout."""
    if not (condition.all() if isinstance(condition, np.ndarray) else condition):
        raise Irregular


def recut(blocks: Iterator[bytes], last_boundary: Callable[[bytes], int]) -> Iterator[bytes]:
    """The same bytes, cut at the last boundary in each block. A block without one gives 0."""
    held = b""
    for block in blocks:
        cut = last_boundary(block) or len(block)
        yield b"".join([held, memoryview(block)[:cut]])
        held = block[cut:]
    if held:
        yield held


def count_lines(block: bytes) -> int:
    """The line ends of any kind."""
    returns = block.count(b"\r") - block.count(b"\r\n") if b"\r" in block else 0
    return int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n"))) + returns


def ahead(
    prepare: Callable[[bytes], _Prepared], blocks: Iterator[bytes], taken: deque[bytes]
) -> Generator[_Prepared, None, None]:
    """Prepare blocks in order, those of a long file on other threads. Notes each in ``taken``."""
    for block in islice(blocks, 1):
        taken.append(block)
        yield prepare(block)
    if (following := next(blocks, None)) is None:
        return
    from concurrent.futures import Future, ThreadPoolExecutor

    # Once it has freed so large an array, glibc keeps the memory of smaller ones. Otherwise every
    # block gives its pages back and faults them in again, which takes a quarter of the time.
    np.empty(30 << 20, np.uint8)
    with ThreadPoolExecutor(thresholds.READING_THREADS) as pool:
        pending: deque[Future[_Prepared]] = deque()
        for block in chain([following], blocks):
            taken.append(block)
            pending.append(pool.submit(prepare, block))
            if len(pending) > thresholds.READING_BLOCKS_AHEAD:
                yield pending.popleft().result()
        yield from (future.result() for future in pending)
