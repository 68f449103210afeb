"""The files that instances are made from: DIMACS graphs and (Q)DIMACS formulas."""

import re
import warnings

from kgentail.errors import Error, InputWarning
from kgentail.io.output import PathLike
from kgentail.io.source.text import read_text
from kgentail_encoders import Formula, dimacs

_LINE_BREAK = re.compile(r"\r\n?|\n")
_HEADER = re.compile(r"p\s+(?:edges?|col)\s+([0-9]{1,18})\s+([0-9]{1,18})")
_EDGE = re.compile(r"e\s+([0-9]{1,18})\s+([0-9]{1,18})")
_WEIGHT = re.compile(r"n\s+[0-9]+\s+\S+")


def read_graph(path: PathLike) -> list[tuple[int, int]]:
    """The edges of a DIMACS ``.col`` or ``.clq`` file."""
    header = None
    edges = []
    weighted = False
    for place, line in enumerate(map(str.strip, _LINE_BREAK.split(read_text(path))), 1):
        if not line or line[0] == "c":
            continue
        if header is None:
            if not (header := _HEADER.fullmatch(line)):
                raise Error(f"{path}:{place}: expected the header 'p edge VERTICES EDGES'")
        elif edge := _EDGE.fullmatch(line):
            edges.append((int(edge[1]), int(edge[2])))
            if min(edges[-1]) < 1 or max(edges[-1]) > int(header[1]):
                raise Error(f"{path}:{place}: the vertices are numbered from 1 to {header[1]}")
        elif _WEIGHT.fullmatch(line):
            weighted = True
        else:
            raise Error(f"{path}:{place}: expected 'e VERTEX VERTEX', not {line[:40]!r}")
    if header is None:
        raise Error(f"{path}: there is no header 'p edge VERTICES EDGES'")
    # Published files disagree on whether an edge is listed, or counted, once or both ways.
    distinct = len({frozenset(edge) for edge in edges})
    if int(header[2]) not in (len(edges), distinct):
        mismatch = f"{path}: the header promises {header[2]} edges, but there are {len(edges)}"
        if int(header[2]) != 2 * distinct:
            raise Error(mismatch)
        warnings.warn(f"{mismatch}; taken to count both directions", InputWarning, stacklevel=2)
    if weighted:
        warnings.warn(f"{path}: vertex weights are ignored", InputWarning, stacklevel=2)
    return edges


def read_formula(path: PathLike) -> Formula:
    """The formula of a DIMACS file, or of a QDIMACS file with a forall-exists prefix."""
    try:
        return dimacs.parse(_LINE_BREAK.sub("\n", read_text(path)))
    except dimacs.FormatError as failure:
        raise Error(f"{path}:{failure.line}: {failure.cause}") from None
