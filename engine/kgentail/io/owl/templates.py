"""Long documents in the functional syntax or OWL/XML, with one parse for each shape of axiom.

The *leaves* of an axiom are its names and literals, and its *shape* is what is left without them.
The parser reads each distinct leaf once, and each distinct shape once with stand-ins for its
leaves. That gives a template of triples, which arrays fill in for all the axioms of the shape.
Axioms are told apart by the layout, which is only a guess until the parser accepts every shape.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import count, filterfalse
from typing import ClassVar, NamedTuple

import numpy as np

from kgentail.errors import Error
from kgentail.io.bulk.blocks import Irregular, require
from kgentail.io.owl.triples import TripleWriter
from kgentail.io.source.document import ANONYMOUS, Batch
from kgentail.io.tokens import TokenError
from kgentail.runtime import check_deadline
from kgentail.store.terms.packed import Packed
from kgentail.store.vocabulary import BUILT_IN_STARTS
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids

_STAND_IN = "urn:uuid:6f1c0d52-93b7-4e0a-8c41-d27a5be9f308:"
_MARK = "\0"
"""In a shape, this and the letter of a sort stand for a leaf. A document with one is irregular."""
_MARKED = re.compile(f"{_MARK}(.)")
_CONSTANT, _LEAF, _BLANK = range(3)


class Dialect(ABC):
    """A syntax, and a parser of one document in it."""

    around_leaves: ClassVar[re.Pattern[str]]
    """Its last group is a leaf, or nothing for a comment. Any group before that is kept."""
    stand_ins: ClassVar[Mapping[str, str]]
    """For each sort of leaf that a template can take, one with a place for an IRI."""

    writer: TripleWriter
    ontology: str

    @abstractmethod
    def batches(self) -> list[Batch]:
        """All the triples: the parser's for the start and the end, and ``filled_templates``."""

    @abstractmethod
    def operands(self, leaves: list[str]) -> tuple[list[str], list[str]]:
        """The sort and the term of each leaf."""

    @abstractmethod
    def parse(self, axioms: str) -> None:
        """Write the triples of some whole axioms."""


class _Template(NamedTuple):
    """``terms`` has a row for each term of the triples: its kind, and which one of that kind."""

    terms: Ids
    leaves: int
    blank_nodes: int


def by_templates(dialect: Dialect, text: str) -> list[Batch] | None:
    """The triples of a long document, unless it is for a parser that can say what is wrong."""
    if len(text) > thresholds.OWL_TEMPLATE_CHARACTERS:
        with suppress(Irregular, TokenError, Error):
            require(_MARK not in text and _STAND_IN not in text)
            return dialect.batches()
    return None


def filled_templates(
    dialect: Dialect, text: str, start: int, stop: int, boundary: re.Pattern[str]
) -> Iterator[Batch]:
    """The triples of the axioms in a part of a text. Each match of ``boundary`` ends one."""
    templates = _Templates(dialect)
    while start < stop:
        check_deadline()
        cut = boundary.search(text, start + thresholds.READ_BLOCK_BYTES, stop)
        end = cut.start() if cut else stop
        terms, leaves, outline = _cut_out_leaves(dialect, text[start:end])
        yield templates.filled(boundary.split(outline), terms, leaves, f"{ANONYMOUS}{start}.")
        start = end


def _cut_out_leaves(dialect: Dialect, block: str) -> tuple[list[str], Ids, str]:
    """The terms of the distinct leaves, the place among them of each leaf, and what is left."""
    parts, step = dialect.around_leaves.split(block), dialect.around_leaves.groups + 1
    numbers: dict[str | None, int] = {None: -1}
    firsts = arrays.ids(map(numbers.setdefault, parts[step - 1 :: step], count()))
    distinct = list(filter(None, numbers))
    sorts, terms = dialect.operands(distinct)
    require(len(terms) == len(distinct))
    # The triples of a construct may depend on a name of OWL's own, so those stay in the shape.
    marks = [
        _MARK + sort
        if sort in dialect.stand_ins and not term.startswith(BUILT_IN_STARTS)
        else f" {leaf} "
        for leaf, sort, term in zip(distinct, sorts, terms, strict=True)
    ]
    marks.append("")
    places = arrays.ids(numbers.values()).searchsorted(firsts) - 1
    parts[step - 1 :: step] = np.array(marks, object)[places].tolist()
    is_cut_out = np.array([mark[:1] == _MARK for mark in marks])
    return terms, places[is_cut_out[places]], "".join(parts)


class _Templates:
    """The shapes of one document."""

    def __init__(self, dialect: Dialect) -> None:
        self._dialect = dialect
        self._known: dict[str, _Template] = {}
        self._constants: dict[str, int] = {}

    def filled(self, shapes: list[str], terms: list[str], leaves: Ids, blank: str) -> Batch:
        """The triples of axioms, given their shapes and their leaves as places among ``terms``."""
        numbers = dict(zip(dict.fromkeys(shapes), count()))
        for shape in filterfalse(self._known.__contains__, numbers):
            self._known[shape] = self._template(shape)
        rows, *needs = zip(*map(self._known.__getitem__, numbers), strict=True)
        chosen = arrays.ids(map(numbers.__getitem__, shapes))
        lengths = arrays.ids(map(len, rows))
        stops = lengths.cumsum()
        axioms, places = arrays.expand((stops - lengths)[chosen], stops[chosen])
        kinds, which = np.concatenate(rows)[places].T
        own_leaves, own_blanks = (arrays.ids(need)[chosen] for need in needs)
        positions = which + len(terms)
        at = np.flatnonzero(kinds == _LEAF)
        positions[at] = leaves[which[at] + (own_leaves.cumsum() - own_leaves)[axioms[at]]]
        at = np.flatnonzero(kinds == _BLANK)
        positions[at] += len(self._constants) + (own_blanks.cumsum() - own_blanks)[axioms[at]]
        blanks = [f"{blank}{number}" for number in range(own_blanks.sum())]
        return Batch.by_first_use(Packed.of([*terms, *self._constants, *blanks]), positions)

    def _template(self, shape: str) -> _Template:
        dialect, numbers = self._dialect, count()
        dialect.parse(
            _MARKED.sub(
                lambda mark: dialect.stand_ins[mark[1]].format(f"{_STAND_IN}{next(numbers)}."),
                shape,
            )
        )
        rows, blanks, constants = list[int](), dict[str, int](), self._constants
        for term in dialect.writer.terms:
            if _STAND_IN in term:
                rows += _LEAF, int(term.rpartition(":")[2].partition(".")[0])
            elif term.startswith(ANONYMOUS) and term != dialect.ontology:
                rows += _BLANK, blanks.setdefault(term, len(blanks))
            else:
                rows += _CONSTANT, constants.setdefault(term, len(constants))
        dialect.writer.terms.clear()
        return _Template(arrays.ids(rows).reshape(-1, 2), next(numbers), len(blanks))
