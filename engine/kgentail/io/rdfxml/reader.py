"""RDF/XML by the quickest route that is exact.

A long document is split between the children of its root, at places that the indentation suggests.
``bulk`` reads each block that proves to be regular. All else goes to ``parser``, which gets empty
lines in place of those blocks, so that its errors name the right place.
"""

import re
from collections import deque
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from itertools import chain, count

from kgentail.io.bulk.blocks import ahead, count_lines, recut
from kgentail.io.rdfxml.guard import XmlReader
from kgentail.io.rdfxml.parser import RdfXmlParser
from kgentail.io.source.document import Batch, Document
from kgentail.io.source.text import decode
from kgentail.runtime import limit
from kgentail_kernel import thresholds

_OPENING = re.compile(
    rb"(?:\s++|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*+(?:\[.*?\]\s*+)?>)*+<[^!?][^>]*+>"
    rb"(?=(?:\s*+<!--.*?-->)*+\s*?(?P<margin>\n[ \t]*+<))",
    re.DOTALL,
)


def read_rdf_xml(document: Document) -> Iterator[Batch]:
    """The triples of a document."""
    first = document.peek()
    opening = _OPENING.match(first) if len(first) > thresholds.RDF_XML_BULK_BYTES else None
    # Defaults for attributes would apply to the elements in which ``bulk`` wraps values.
    if opening and b"<!ATTLIST" not in opening[0]:
        yield from _in_blocks(document, opening[0], opening["margin"])
        return
    reader = XmlReader(document.read(), document.name)
    terms = RdfXmlParser(reader, document).terms
    for _ in reader.steps():
        yield Batch(terms.copy())
        terms.clear()


def _in_blocks(document: Document, opening: bytes, margin: bytes) -> Iterator[Batch]:
    from kgentail.io.rdfxml.bulk import Root, read_block

    text = ""
    if b"<!DOCTYPE" in opening:  # What its entities cost depends on the whole text.
        blocks = list(document.blocks)
        text, document.blocks = decode(b"".join(blocks), document.name), iter(blocks)
    reader = XmlReader(text, document.name)
    parser = RdfXmlParser(reader, document)
    reader.feed(decode(opening, document.name))
    settings = parser.root() if reader.is_between_tags else None
    root = settings and Root(
        opening, *settings, frozenset(parser.prefixes), limit("nesting-depth") - 2
    )
    rest = chain([next(document.blocks)[len(opening) :]], document.blocks)
    numbers, taken, line = count(), deque[bytes](), 1 + count_lines(opening)

    def prepare(block: bytes) -> tuple[int, tuple[Batch, dict[str, str]] | None]:
        return count_lines(block), read_block(root, block, next(numbers)) if root else None

    with closing(ahead(prepare, recut(rest, partial(_last_child, margin)), taken)) as prepared:
        for lines, regular in prepared:
            block = taken.popleft()
            if regular and block.endswith(b"\n") and reader.is_between_tags and parser.root():
                reader.feed("\n" * lines)
                for prefix, namespace in regular[1].items():
                    parser.declare(prefix, namespace)
                yield regular[0]
            else:
                reader.feed(decode(block, document.name, line))
                yield Batch(parser.terms.copy())
                parser.terms.clear()
            line += lines
    reader.feed("", is_last=True)
    yield Batch(parser.terms)


def _last_child(margin: bytes, block: bytes) -> int:
    """The start of the last line that has a start tag at the margin."""
    cut = block.rfind(margin)
    while cut >= 0 and block.startswith(b"/", cut + len(margin)):
        cut = block.rfind(margin, 0, cut)
    return cut + 1
