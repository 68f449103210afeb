"""Turtle and TriG by the quickest route that is exact.

Leading lines of N-Triples are read in bulk. A long text goes to pyoxigraph. A short one goes to
``turtle_parser``, and so does whatever pyoxigraph refuses: it may hold generalised triples, or a
token of more than 16 MB, and if it is wrong the message should not depend on its length.
"""

import re
from collections.abc import Iterator
from contextlib import suppress

from kgentail.io import native
from kgentail.io.ntriples.reader import read_lines
from kgentail.io.source.document import Batch, Document
from kgentail.io.source.text import ParseError
from kgentail.io.tokens import STRINGS
from kgentail.io.turtle.parser import parse_turtle
from kgentail_kernel import thresholds

_DOT_SEGMENT = re.compile(r"\.(?<=[</:]\.)\.?[/>#?]")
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
    text = document.read()
    # pyoxigraph recurses on nested triple terms, which we would refuse anyway, and under some
    # bases it resolves "." and ".." otherwise than RFC 3986 does.
    if (
        len(text) > thresholds.TURTLE_NATIVE_CHARACTERS
        and "<<" not in text
        and not _DOT_SEGMENT.search(text)
    ):
        native.check_nesting(text, rf"<[^>\n]*+>|#[^\r\n]*+|\\.|{STRINGS}", "[(", document.name)
        if batches := _by_pyoxigraph(text, document, graphs):
            yield from batches
            return
    try:
        yield parse_turtle(text, document, graphs)
    except ParseError as as_turtle:
        # The reading that got further is the one that the author meant.
        raise (as_lines if as_lines.line > as_turtle.line else as_turtle) from None


def _by_pyoxigraph(text: str, document: Document, graphs: bool) -> list[Batch] | None:
    from pyoxigraph import RdfFormat, parse

    with suppress(SyntaxError, ValueError, MemoryError, ParseError):
        syntax = RdfFormat.TRIG if graphs else RdfFormat.TURTLE
        parser = parse(text, syntax, base_iri=document.base)
        batches = native.in_bulk(parser, document, quads=graphs)
        document.prefixes |= parser.prefixes
        return native.mark_anonymous(batches, text)
    return None
