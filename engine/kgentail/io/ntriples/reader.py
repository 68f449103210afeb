"""N-Triples and N-Quads, block by block: ``bulk`` cuts the lines, and here they are proved.

A token that is not known to be a canonical text is read on its own, and a line that could not be
cut, or has a token that is no term, goes to ``line_parser``.
"""

from collections import deque
from collections.abc import Iterator
from functools import partial
from itertools import chain

import numpy as np

from kgentail.io.bulk.blocks import ahead
from kgentail.io.bulk.distinct import DistinctTokens
from kgentail.io.ntriples.bulk import Cut, cut_block
from kgentail.io.ntriples.line_parser import canonical, parse_line
from kgentail.io.source.document import Batch, Document
from kgentail.io.source.text import ParseError, decode
from kgentail.runtime import check_deadline
from kgentail.store.terms.packed import Packed
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids


def read_lines(document: Document, quads: bool) -> Iterator[Batch]:
    """The triples of a document. The block that has an error, and all after it, stay unread."""
    taken: deque[bytes] = deque()
    prepared = ahead(partial(_prepared, quads=quads), document.blocks, taken)
    try:
        for block, cut in prepared:
            check_deadline()
            if not block.isascii():
                decode(block, document.name, document.line)
            if cut:
                batch, lines = _proved(block, cut, quads, document), len(cut.ends)
            else:
                ends = np.flatnonzero(np.frombuffer(block, np.uint8) == ord("\n"))
                parsed = _parsed(block, ends, np.arange(len(ends)), quads, document)
                batch, lines = _batch(parsed), len(ends)
            document.line += lines
            taken.popleft()
            yield batch
    except ParseError:
        document.blocks = chain(taken, document.blocks)
        raise
    finally:
        prepared.close()  # which ends its threads


_Prepared = tuple[bytes, Cut | None]


def _prepared(block: bytes, quads: bool) -> _Prepared:
    if b"\r" in block:
        block = block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if not block.endswith(b"\n"):
        block += b"\n"
    return block, cut_block(block, quads) if len(block) > thresholds.NTRIPLES_BULK_BYTES else None


def _proved(block: bytes, cut: Cut, quads: bool, document: Document) -> Batch:
    texts, bad_terms = _texts(cut.terms)
    names, bad_graphs = _texts(cut.graphs) if cut.graphs else (texts[:0], arrays.EMPTY)
    graphs = np.full(len(cut.ends) if quads else 0, -1)
    if cut.graphs:
        graphs[cut.named] = cut.graphs.positions
    doubtful = arrays.union(
        [cut.others, arrays.distinct(cut.lines[bad_terms // 3]), cut.named[bad_graphs]]
    )
    if not len(doubtful):
        named = Batch(names, graphs[cut.lines]) if len(names) else None
        return Batch(texts, cut.terms.positions, named)
    table = np.full((len(cut.ends), 3), -1)
    table[cut.lines] = cut.terms.positions.reshape(-1, 3)
    parsed = _parsed(block, cut.ends, doubtful, quads, document)
    table[doubtful] = -1
    filled = doubtful[list(map(bool, parsed))]
    table[filled] = np.arange(len(texts), len(texts) + 3 * len(filled)).reshape(-1, 3)
    triples = Batch.by_first_use(texts + Packed.of(_terms(parsed)), table[table >= 0])
    if not quads:
        return triples
    graphs[doubtful] = -1
    with_name = doubtful[[len(terms) == 4 for terms in parsed]]
    graphs[with_name] = np.arange(len(names), len(names) + len(with_name))
    names += Packed.of([terms[3] for terms in parsed if len(terms) == 4])
    return triples._replace(graphs=Batch.by_first_use(names, graphs[table[:, 0] >= 0]))


def _batch(lines: list[list[str]]) -> Batch:
    return Batch.of_quads(_terms(lines), ["".join(terms[3:]) for terms in lines if terms])


def _terms(lines: list[list[str]]) -> list[str]:
    return [term for terms in lines for term in terms[:3]]


def _parsed(
    block: bytes, ends: Ids, lines: Ids, quads: bool, document: Document
) -> list[list[str]]:
    starts = np.where(lines > 0, ends[lines - 1] + 1, 0)
    name = document.name
    return [
        parse_line(block[start:end].decode(), quads, name, document.line + line)
        for line, start, end in zip(
            lines.tolist(), starts.tolist(), ends[lines].tolist(), strict=True
        )
    ]


def _texts(tokens: DistinctTokens) -> tuple[Packed, Ids]:
    """The texts of the distinct tokens, and where the sequence has a token that is no term."""
    distinct, positions, unproved = tokens
    if not len(unproved):
        return distinct, arrays.EMPTY
    texts = list(map(canonical, distinct[unproved].texts()))
    valid = np.array(list(map(bool, texts)))
    invalid = np.flatnonzero(arrays.member(positions, unproved[~valid]))
    return distinct.replace(unproved[valid], list(filter(None, texts))), invalid
