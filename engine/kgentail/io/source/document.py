"""What a parser is given, and what it gives back."""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

from kgentail.io.source.compression import name_of, plain_path
from kgentail.io.source.text import decode, plain_line_ends, read_blocks, whole_lines
from kgentail.store.terms.dictionary import BLANK
from kgentail.store.terms.packed import Packed
from kgentail_kernel import thresholds
from kgentail_kernel.arrays import Ids, ids
from kgentail_kernel.caching import cached_property

ANONYMOUS = "_ "
"""What a parser puts in place of ``_:`` for a blank node that has no label in the file."""


def file_iri(path: str | os.PathLike[str]) -> str:
    """The IRI of a path. If the working directory has been removed, the root stands in for it."""
    try:
        return Path(os.path.abspath(path)).as_uri()
    except FileNotFoundError:
        return Path(os.sep, path).as_uri()


class Text(NamedTuple):
    """The content of a file, as ``read_text`` gave it. The path names it in messages."""

    content: str
    path: str | os.PathLike[str] = "-"
    base: str | None = None
    """The IRI that relative ones are resolved against, if it is not that of the path."""
    prefixes: dict[str, str] | None = None
    """The prefixes that Turtle may use without declaring them."""


class Batch(NamedTuple):
    """Some triples: term texts in order of first use, and a position in them for each term."""

    texts: list[str] | Packed
    positions: Ids | None = None
    """Subject, predicate, object, subject and so on; None if ``texts`` is that sequence."""
    graphs: "Batch | None" = None
    """The names of graphs, with a position for each triple: -1 if it is in the default graph."""

    @classmethod
    def of_quads(cls, terms: list[str], names: list[str]) -> "Batch":
        """Terms three by three, and for each triple the name of its graph, or an empty one."""
        distinct = list(filter(None, dict.fromkeys(names)))
        if not distinct:
            return cls(terms)
        places = {name: place for place, name in enumerate(["", *distinct], -1)}
        return cls(terms, None, cls(distinct, ids(map(places.__getitem__, names))))

    @classmethod
    def by_first_use(cls, texts: Packed, positions: Ids) -> "Batch":
        """Restore the order of first use, so that no number depends on how a text was read."""
        first = np.full(len(texts) + 1, len(positions))  # the last place stands for -1
        np.minimum.at(first, positions, np.arange(len(positions)))
        used = positions[np.sort(first[:-1][first[:-1] < len(positions)])]
        renumbered = np.full(len(texts) + 1, -1)
        renumbered[used] = np.arange(len(used))
        return cls(texts[used], renumbered[positions])

    def with_blanks(self, rename: Callable[[list[str]], dict[str, str]]) -> "Batch":
        """The batch with other blank nodes. ``rename`` gets them all, and returns the changes."""
        texts = self.texts
        if isinstance(texts, Packed):
            places = np.flatnonzero(texts.initials() == BLANK)
            blanks = texts[places].texts()
            if blanks and (changes := rename(blanks)):
                texts = texts.replace(places, list(map(changes.get, blanks, blanks)))
        elif (blanks := [text for text in texts if text[0] == "_"]) and (changes := rename(blanks)):
            texts = list(map(changes.get, texts, texts))
        return Batch(texts, self.positions, self.graphs and self.graphs.with_blanks(rename))


@dataclass
class Document:
    """A file that is being read."""

    path: str
    blocks: Iterator[bytes]
    """The lines that are still unread."""
    given_base: str | None = None
    line: int = 1
    """The number of the first unread line."""
    prefixes: dict[str, str] = field(default_factory=dict)
    open_context: "Callable[[str], Document | None] | None" = None
    """Opens the JSON-LD context that has an IRI, if there is a catalog and it has the context."""

    @classmethod
    def open(cls, source: str | os.PathLike[str] | Text) -> "Document":
        if not isinstance(source, Text):
            return cls(os.fspath(source), read_blocks(source))
        data = source.content.encode(errors="surrogatepass")
        pieces = (
            data[at : at + thresholds.READ_BLOCK_BYTES]
            for at in range(0, len(data) or 1, thresholds.READ_BLOCK_BYTES)
        )
        known = dict(source.prefixes or {})
        return cls(os.fspath(source.path), whole_lines(pieces), source.base, prefixes=known)

    @property
    def name(self) -> str:
        return name_of(self.path)

    @cached_property
    def base(self) -> str:
        return self.given_base or file_iri(plain_path(self.path))

    def peek(self) -> bytes:
        """The next block, which stays unread."""
        block = next(self.blocks, b"")
        self.blocks = chain([block], self.blocks)
        return block

    def read(self) -> str:
        """All the unread lines."""
        return plain_line_ends(decode(b"".join(self.blocks), self.name, self.line))
