"""Turtle and TriG by the quickest route that is exact.

Leading lines of N-Triples are read in bulk, and so are the regular statements that lead a long
text. What is left goes to pyoxigraph if it is long. A short rest goes to ``parser``, and so does
whatever pyoxigraph refuses: it may hold generalised triples, or a token of more than 16 MB, and if
it is wrong the message should not depend on its length.
"""

import re
from collections import deque
from collections.abc import Iterator
from contextlib import closing, suppress
from itertools import accumulate, chain, count

from kgentail.io.bulk.blocks import ahead, count_lines, recut
from kgentail.io.ntriples.reader import read_lines
from kgentail.io.source.document import Batch, Document
from kgentail.io.source.text import ParseError
from kgentail.io.tokens import STRINGS, TokenError
from kgentail.io.turtle.parser import parse_turtle, term_reader
from kgentail.runtime import check_deadline, enforce, limit
from kgentail_kernel import thresholds

_DOT_SEGMENT = re.compile(r"\.(?<=[</:]\.)\.?[/>#?]")
_DIRECTIVES = re.compile(
    rb"(?:\s++|#[^\n]*+|@(?:prefix|base)\s[^<]*+<[^>]*+>\s*+\.|(?i:prefix|base)\s[^<]*+<[^>]*+>)*+"
)
_LIKE_LINES = re.compile(rb"(?:\s++|#[^\r\n]*+)*+[<_]")


def read_turtle(document: Document, graphs: bool, quads: bool = False) -> Iterator[Batch]:
    """The triples of Turtle; with ``graphs`` of TriG, and with ``quads`` of N-Quads too."""
    as_lines = ParseError("")
    if _LIKE_LINES.match(document.peek()):
        try:
            yield from read_lines(document, quads)
            return
        except ParseError as failure:
            as_lines = failure
    if len(first := document.peek()) > thresholds.TURTLE_BULK_BYTES and b"\r" not in first:
        yield from _in_blocks(document)
    text = document.read()
    # pyoxigraph recurses on nested triple terms, which we would refuse anyway, and under some
    # bases it resolves "." and ".." otherwise than RFC 3986 does.
    if (
        len(text) > thresholds.TURTLE_NATIVE_CHARACTERS
        and "<<" not in text
        and not _DOT_SEGMENT.search(text)
        and (batches := _by_pyoxigraph(text, document, graphs))
    ):
        yield from batches
        return
    try:
        yield parse_turtle(text, document, graphs)
    except ParseError as as_turtle:
        # The reading that got further is the one that the author meant.
        raise (as_lines if as_lines.line > as_turtle.line else as_turtle) from None


def _in_blocks(document: Document) -> Iterator[Batch]:
    """The triples of the leading blocks that are regular, which empty lines then replace."""
    from kgentail.io.turtle.bulk import read_block

    first = document.peek()
    header = found[0] if (found := _DIRECTIVES.match(first)) else b""
    try:
        texts_of = term_reader(header.decode(), document)
    except (TokenError, UnicodeDecodeError):
        return
    numbers, deepest, taken, lines = count(), limit("nesting-depth") - 3, deque[bytes](), 0

    def prepare(block: bytes) -> tuple[int, Batch | None]:
        return count_lines(block), read_block(block, next(numbers), deepest, texts_of)

    blocks = recut(chain([next(document.blocks)[len(header) :]], document.blocks), _last_statement)
    with closing(ahead(prepare, blocks, taken)) as prepared:
        for length, batch in prepared:
            check_deadline()
            if batch is None:
                document.blocks = chain([header, b"\n" * lines], taken, blocks)
                return
            lines += length
            taken.popleft()
            yield batch


def _last_statement(block: bytes) -> int:
    """The end of the last line that looks like the end of a statement."""
    return next((at + len(end) for end in (b" .\n", b".\n") if (at := block.rfind(end)) >= 0), 0)


def _by_pyoxigraph(text: str, document: Document, graphs: bool) -> list[Batch] | None:
    from pyoxigraph import RdfFormat, parse

    from kgentail.io import native

    with suppress(SyntaxError, ValueError, MemoryError, ParseError):
        syntax = RdfFormat.TRIG if graphs else RdfFormat.TURTLE
        parser = parse(text, syntax, base_iri=document.base)
        batches = native.in_bulk(parser, document, quads=graphs)
        document.prefixes |= parser.prefixes
        batches, anonymous = native.mark_anonymous(batches, text)
        if anonymous >= limit("nesting-depth"):  # Every bracket but the innermost makes a node.
            enforce("nesting-depth", _nesting(text), f"{document.name}: the nesting")
        return batches
    return None


def _nesting(text: str) -> int:
    """The depth of the brackets of a text that is known to be Turtle."""
    skipped = rf"""[^"'<#\\()\[\]]++|<[^>]*+>|{STRINGS}|#[^\r\n]*+|\\."""
    brackets = "".join(re.findall(rf"(?:{skipped})*+([()\[\]]?)", text))
    return max(accumulate(1 if each in "([" else -1 for each in brackets), default=0)
