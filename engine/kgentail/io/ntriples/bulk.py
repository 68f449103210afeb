"""Cuts a block of N-Triples or N-Quads into tokens, with no loop in Python.

A line is cut at its first two gaps and before its final dot, and in N-Quads before a last word
that looks like the name of a graph. That is a guess, which the caller proves: if each piece is a
term, the line can be read in no other way. NumPy releases the interpreter's lock throughout.
"""

from typing import NamedTuple

import numpy as np

from kgentail.io.bulk.distinct import PADDING, DistinctTokens, distinct_tokens
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids

_TAB, _NEWLINE, _SPACE, _QUOTE, _DOT, _ANGLE, _UNDERSCORE = b'\t\n ".<_'


class Cut(NamedTuple):
    """The lines of a block, numbered from 0."""

    ends: Ids
    """Where each line ends."""
    lines: Ids
    """The lines that could be cut."""
    terms: DistinctTokens
    """Three for each of those."""
    named: Ids
    """Those of them that name a graph."""
    graphs: DistinctTokens | None
    """One for each of those."""
    others: Ids
    """The lines that are neither cut nor blank."""


def cut_block(block: bytes, quads: bool) -> Cut:
    """Cut lines that each end with LF."""
    padded = block + PADDING
    data = np.frombuffer(padded, np.uint8)
    gaps = np.flatnonzero(data[: len(block)] <= _SPACE)
    fillers = data[gaps]
    breaks = np.flatnonzero(fillers == _NEWLINE)
    ends = gaps[breaks]

    starts, stops = np.concatenate([[0], gaps[:-1] + 1]), gaps
    last = breaks
    if not (words := starts < stops).all():
        starts, stops, last = starts[words], stops[words], words.cumsum()[breaks] - 1
    first = np.concatenate([[0], last[:-1] + 1])
    unread = last >= first
    usable = last >= first + 2
    controls = ends.searchsorted(gaps[(fillers != _SPACE) & (fillers - _TAB > 1)])
    usable[controls], unread[controls] = False, True

    lines = np.flatnonzero(usable)
    first, last = first[lines], last[lines]
    dot = stops[last] - 1
    alone = starts[last] == dot
    last -= alone
    stop = np.where(alone, stops[last], dot)
    sound = (data[dot] == _DOT) & (last >= first + 2) & (data[starts[first + 1]] != _QUOTE)
    if not sound.all():
        lines, first, last, stop = lines[sound], first[sound], last[sound], stop[sound]
    unread[lines] = False

    named, graphs = arrays.EMPTY, None
    if quads:
        initial = data[starts[last]]
        resource = ((initial == _ANGLE) | (initial == _UNDERSCORE)) & (data[stop - 1] != _QUOTE)
        named = np.flatnonzero(resource & (last > first + 2))
        graphs = distinct_tokens(padded, starts[last[named]], stop[named])
        stop[named] = stops[last[named] - 1]
    terms = distinct_tokens(
        padded,
        np.column_stack([starts[first], starts[first + 1], starts[first + 2]]).ravel(),
        np.column_stack([stops[first], stops[first + 1], stop]).ravel(),
    )
    return Cut(ends, lines, terms, lines[named], graphs, np.flatnonzero(unread))
