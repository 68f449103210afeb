"""Triples of term numbers as N-Triples or Turtle, and the bulk printing of rows behind that."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from kgentail.errors import Error
from kgentail.io.output import PathLike, check_destination, printable, writing
from kgentail.store.graph import Graph
from kgentail.store.terms.abbreviations import Abbreviations
from kgentail.store.terms.dictionary import IRI, LITERAL, Terms
from kgentail.store.vocabulary import TYPE
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids

Cells = NDArray[np.object_]
"""A string for each row."""

_COMPRESSORS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}
_TURTLE = (".ttl", ".turtle", ".trig", ".n3")
_UNWRITTEN = (".rdf", ".xml", ".owl", ".owx", ".ofn", ".omn", ".json", ".jsonld", ".zip", ".zst")


def legal(triples: Ids, terms: Terms) -> Ids:
    """The triples that RDF allows: an IRI as predicate, and no literal as subject."""
    subjects, predicates = arrays.distinct(triples[:, 0]), arrays.distinct(triples[:, 1])
    barred = arrays.member(triples[:, 0], subjects[terms.kinds(subjects) == LITERAL])
    barred |= arrays.member(triples[:, 1], predicates[terms.kinds(predicates) != IRI])
    return triples[~barred] if barred.any() else triples


def spell(column: Ids, render: Callable[[Ids], Sequence[str]]) -> Cells:
    """A string for each cell of a column. ``render`` sees each different value once, in order."""
    low = int(column.min(initial=0))
    present = np.zeros(int(column.max(initial=0)) + 1 - low, np.bool_)
    present[column - low] = True
    strings = np.empty(len(present), np.object_)
    strings[present] = render(np.flatnonzero(present) + low)
    return strings[column - low]


def interleave(parts: Sequence[Cells | str], length: int) -> Iterator[str]:
    """Row after row of the parts, in pieces of bounded size. A string is the same in every row."""
    for start in range(0, length, thresholds.WRITTEN_ROWS_PER_BATCH):
        block = np.empty(
            (min(thresholds.WRITTEN_ROWS_PER_BATCH, length - start), len(parts)), np.object_
        )
        for place, part in enumerate(parts):
            block[:, place] = part if isinstance(part, str) else part[start : start + len(block)]
        yield "".join(block.ravel().tolist())


def n_triples(triples: Ids, graph: Graph) -> Iterator[str]:
    """Triples as N-Triples, in their order and in pieces."""
    s, p, o = (spell(column, graph.terms.texts) for column in triples.T)
    return map(printable, interleave([s, " ", p, " ", o, " .\n"], len(triples)))


def turtle(triples: Ids, graph: Graph) -> Iterator[str]:
    """Triples as Turtle, grouped by subject, in the graph's own prefixes and in pieces."""
    if not len(triples):
        return
    triples = arrays.distinct_rows(triples)
    short = Abbreviations(graph.prefixes)

    def render(terms: Ids) -> list[str]:
        return list(map(short.shortest, graph.terms.texts(terms)))

    subjects, predicates, objects = triples.T
    new_subject = arrays.run_starts(subjects)
    new_predicate = new_subject | arrays.run_starts(predicates)
    typed = new_predicate & (predicates == TYPE)
    heads, verbs, ends = (np.full(len(triples), text, np.object_) for text in ("", "", ", "))
    heads[new_subject] = spell(subjects[new_subject], render) + " "
    verbs[typed] = "a "
    verbs[new_predicate & ~typed] = spell(predicates[new_predicate & ~typed], render) + " "
    ends[np.roll(new_predicate, -1)] = " ;\n    "
    ends[np.roll(new_subject, -1)] = " .\n"
    body = interleave([heads, verbs, spell(objects, render), ends], len(triples))
    declarations = [f"@prefix {name}: <{iri}> .\n" for name, iri in sorted(short.used.items())]
    yield printable("".join(declarations)) + "\n" * bool(declarations)
    yield from map(printable, body)


def check_output(path: PathLike | None, inputs: Iterable[PathLike] = ()) -> None:
    """Refuse a file that cannot be written, or whose name promises a syntax that we do not."""
    check_destination(path, inputs)
    if _extensions(path)[0] in _UNWRITTEN:
        raise Error(f"{path}: only N-Triples (.nt) and Turtle (.ttl) are written")


def write_triples(
    triples: Ids, graph: Graph, path: PathLike | None = None, inputs: Iterable[PathLike] = ()
) -> None:
    """Write Turtle if the path's extension says so, and else N-Triples; None is standard output.

    A further ``.gz``, ``.bz2`` or ``.xz`` compresses the file.
    """
    check_output(path)
    syntax, compression = _extensions(path)
    with ExitStack() as stack:
        stream = stack.enter_context(writing(path, inputs))
        if compression:
            stream = stack.enter_context(
                import_module(_COMPRESSORS[compression]).open(stream, "wb")
            )
        for piece in (turtle if syntax in _TURTLE else n_triples)(triples, graph):
            stream.write(piece.encode())


def _extensions(path: PathLike | None) -> tuple[str, str]:
    *_, inner, last = ["", "", *(suffix.lower() for suffix in Path(path or "").suffixes)]
    return (inner, last) if last in _COMPRESSORS else (last, "")
