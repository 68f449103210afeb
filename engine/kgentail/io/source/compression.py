"""The bytes of a file in blocks, decompressed if its first bytes say that it is compressed."""

import io
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from functools import partial
from itertools import chain
from typing import IO, Any

from kgentail.errors import Error
from kgentail.runtime import check_deadline, enforce
from kgentail_kernel import thresholds

_MAGIC = re.compile(
    rb"(?P<gzip>\x1f\x8b)|(?P<bzip2>BZh[1-9](?:1AY&SY|\x17rE8P))|(?P<xz>\xfd7zXZ\0)"
    rb"|(?P<zip>PK\x03\x04)|(?P<zstd>\x28\xb5\x2f\xfd)|(?P<tar>(?s:.{257})ustar[\0 ]..\0)"
)
_SUFFIXES = (".gz", ".bz2", ".xz")


def name_of(path: str | os.PathLike[str]) -> str:
    """What messages call a file."""
    name = os.fspath(path)
    return "standard input" if name == "-" else name


def plain_path(path: str | os.PathLike[str]) -> str:
    """The path that a file has once it is decompressed."""
    stem, suffix = os.path.splitext(path)
    return stem if suffix.lower() in _SUFFIXES else os.fspath(path)


def read_bytes(path: str | os.PathLike[str]) -> Iterator[bytes]:
    """The content of a file in blocks, none of them empty; ``-`` is standard input."""
    name = name_of(path)
    try:
        with _opened(os.fspath(path)) as stream:
            blocks = iter(partial(stream.read, thresholds.READ_BLOCK_BYTES), b"")
            first = next(blocks, b"")
            if not first and name.lower().endswith(_SUFFIXES):
                raise Error(f"{name}: the compressed file is truncated: it is empty")
            content: Iterator[bytes] = chain([first], blocks)
            if magic := _MAGIC.match(first):
                content = _decompressed(content, str(magic.lastgroup), name)
            for block in filter(None, content):
                check_deadline()
                yield block
    except OSError as failure:
        cause = failure.strerror or str(failure)
        if re.match(r"(https?|ftp):/", name):
            cause = "nothing is fetched; download the file first"
        elif re.search(r"\n|<\w+:.*>", name[:1000]):
            name, cause = f"{name[:40]!r}...", "a string is a path; parse RDF text with rdflib"
        raise Error(f"{name[:1000] or repr('')}: cannot read: {cause}") from failure


def _opened(path: str) -> "IO[bytes] | nullcontext[IO[bytes]]":
    if path != "-":
        if "\0" in path:
            raise OSError("a path cannot hold a null character")
        return open(path, "rb")
    if sys.stdin is None:
        raise OSError("it is closed")
    # A notebook or a test may have put a stream of text in its place.
    return nullcontext(getattr(sys.stdin, "buffer", None) or io.BytesIO(sys.stdin.read().encode()))


def _decompressed(blocks: Iterator[bytes], method: str, name: str) -> Iterator[bytes]:
    consumed = size = 0
    held = bytearray()
    for piece_size, output in _inflated(blocks, method, name):
        check_deadline()
        consumed, size = consumed + piece_size, size + len(output)
        enforce("decompressed-size", size, f"{name}: the decompressed size")
        if size > thresholds.HARMLESS_DECOMPRESSED_BYTES:
            enforce("compression-ratio", size // consumed, f"{name}: the expansion")
        held += output
        if len(held) == size and (magic := _MAGIC.match(held)):
            raise Error(f"{name}: this holds a {magic.lastgroup} file; unpack it first")
        if len(held) >= thresholds.READ_BLOCK_BYTES:
            yield bytes(held)
            held.clear()
    yield bytes(held)


def _inflated(blocks: Iterator[bytes], method: str, name: str) -> Iterator[tuple[int, bytes]]:
    """The output of each stream in turn, bit by bit, with the size of the input used for it.

    ``bz2.open`` and ``lzma.open`` would take a damaged later stream for the end of the file.
    """
    start, damage = _decompressor(method, name)
    stream = None
    pieces = (
        block[at : at + thresholds.DECOMPRESSION_PIECE_BYTES]
        for block in blocks
        for at in range(0, len(block), thresholds.DECOMPRESSION_PIECE_BYTES)
    )
    for data in pieces:
        yield len(data), b""
        while stream or (data := data.lstrip(b"\0")):  # zeros may pad a stream
            stream = stream or start()
            try:
                output = stream.decompress(data, thresholds.READ_BLOCK_BYTES)
            except damage as failure:
                raise Error(f"{name}: the compressed file is damaged: {failure}") from failure
            yield 0, output
            if stream.eof:
                data, stream = stream.unused_data, None
            elif output:
                data = getattr(stream, "unconsumed_tail", b"")
            else:
                break
    if stream:
        raise Error(f"{name}: the compressed file is truncated")


def _decompressor(method: str, name: str) -> tuple[Callable[[], Any], type[Exception]]:
    """What starts a stream, and what a damaged one raises."""
    if method == "gzip":
        import zlib

        return lambda: zlib.decompressobj(16 + zlib.MAX_WBITS), zlib.error
    if method == "bzip2":
        import bz2

        return bz2.BZ2Decompressor, OSError
    if method == "xz":
        import lzma

        return lzma.LZMADecompressor, lzma.LZMAError
    raise Error(f"{name}: this is a {method} file; unpack it, or use gzip, bzip2 or xz")
