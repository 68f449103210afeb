"""From the tokens of a block to the few that are distinct, and which of those are canonical.

Tokens are copied into the rows of a matrix and hashed. The hash only nominates an earlier token,
and the two are then compared in full.
"""

import re
from functools import cache
from typing import NamedTuple

import numpy as np

from kgentail.io.tokens import NOT_IN_IRI, SCHEME
from kgentail.store.terms.packed import MULTIPLIERS, Packed, Words
from kgentail.store.terms.spelling import LANGUAGE_STRING, STRING
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids, Mask

PADDING = bytes(8 * thresholds.TOKEN_WORDS)
_USUAL_SCHEMES = (b"<http:", b"<https:", b"<urn:")


class DistinctTokens(NamedTuple):
    """A sequence of tokens."""

    distinct: Packed
    """In order of first use. A few may repeat."""
    positions: Ids
    unproved: Ids
    """Those of ``distinct`` that may not be the canonical text of a term."""


def distinct_tokens(padded: bytes, starts: Ids, stops: Ids) -> DistinctTokens:
    """Pieces of a block that ends with ``PADDING``. None holds a control character but a tab."""
    kept, positions = first_uses(padded, starts, stops)
    distinct = Packed.cut(padded, starts[kept], (stops - starts)[kept])
    unusual = np.flatnonzero(~_plain(distinct))
    return DistinctTokens(distinct, positions, unusual[_not_canonical(distinct[unusual].compact())])


def first_uses(padded: bytes, starts: Ids, stops: Ids) -> tuple[Ids, Ids]:
    """The pieces that are new, with a few repeats, and for each piece its place among those."""
    earlier = _earlier_equal(padded, starts, stops - starts) if len(starts) else starts
    places = np.arange(len(starts))
    kept = np.flatnonzero(earlier == places)
    places[kept] = np.arange(len(kept))
    return kept, places[earlier]


def _earlier_equal(padded: bytes, starts: Ids, lengths: Ids) -> Ids:
    """For each token, the position of the first that equals it; for a rare few, its own.

    Each token becomes a row of a matrix: the bytes from its start, with those past its end set to
    zero. So ``<a> <bc> <a>`` gives the rows ``<a>00000``, ``<bc>0000`` and ``<a>00000``. Rows are
    paired by their hashes and then compared, which gives [0, 1, 0]. Missing a repeat is harmless,
    since the dictionary finds it later.
    """
    # Rows fit all but the longest few tokens, for which every other token would have to pay.
    fitting = np.bincount(np.minimum((lengths + 7) >> 3, thresholds.TOKEN_WORDS)).cumsum()
    words = int(fitting.searchsorted(len(starts) * thresholds.TOKEN_SHARE_COMPARED))
    row = np.dtype((np.void, 8 * words))
    windows = np.ndarray(len(padded) - row.itemsize + 1, row, padded, strides=(1,))
    rows = windows[starts].view(np.uint64).reshape(-1, words)
    spare = _masks(words).take(lengths, axis=0, mode="clip")
    rows &= spare
    earlier = _first_with_equal(rows @ MULTIPLIERS[:words])
    # No token holds a zero byte, so equal rows are equal tokens, unless one of them is cut short.
    overlong = lengths > row.itemsize
    doubtful = overlong | overlong[earlier]
    doubtful[np.flatnonzero(rows != rows.take(earlier, 0, spare, "clip")) // words] = True
    earlier[doubtful] = np.flatnonzero(doubtful)
    return earlier


def _first_with_equal(hashes: Words) -> Ids:
    """For each hash, the position of the first that equals it; for a rare few, its own."""
    first = np.arange(len(hashes))
    waiting = first.copy()
    bits = len(hashes).bit_length() + 1
    for multiplier in MULTIPLIERS[: thresholds.TOKEN_PROBES]:
        own = hashes[waiting]
        slots = (own * multiplier >> np.uint64(64 - bits)).view(np.int64)
        table = np.empty(1 << bits, np.int32)
        table[slots] = len(hashes)
        np.minimum.at(table, slots, waiting.astype(np.int32))
        first[waiting] = winners = table[slots]
        waiting = waiting[hashes[winners] != own]
    first[waiting] = waiting
    return first


@cache
def _masks(words: int) -> Words:
    """Row n keeps the first n bytes."""
    return (np.tri(8 * words + 1, 8 * words, -1, np.uint8) * np.uint8(255)).view(np.uint64)


def _plain(tokens: Packed) -> Mask:
    """Which tokens are IRIs in a usual scheme or bare strings, with no special byte inside.

    They are most of any file, and a regular expression would take several times as long on them.
    """
    data = tokens.words.view(np.uint8)
    special = (data - 1 < ord(" ")) | (data - ord("{") < 5) | (data == 0xEF)  # of U+FFFE, U+FFFF
    for byte in b'"<>\\^`':
        special |= data == byte
    only_ends: Mask = (
        np.add.reduceat(np.bitwise_count(special.view(np.uint64)), tokens.starts, dtype=np.int32)
        == 2
    )
    finals = data[(tokens.starts << 3) + tokens.lengths - 1]
    iris = np.any([tokens.begin_with(scheme) for scheme in _USUAL_SCHEMES], axis=0)
    strings = tokens.begin_with(b'"') & (finals == ord('"')) & (tokens.lengths > 1)
    only_ends &= strings | (iris & (finals == ord(">")))
    return only_ends


def _not_canonical(tokens: Packed) -> Ids:
    """The places of the tokens that fail the pattern, in one pass over their words."""
    runs = _canonical_run().finditer(tokens.words.tobytes()) if len(tokens) else ()
    return tokens.starts.searchsorted(
        arrays.ids(run.start(1) >> 3 for run in runs if run.lastindex)
    )


@cache
def _canonical_run() -> re.Pattern[bytes]:
    """Packed texts that are canonical, and in a group the text that ends their run."""
    iri = rf"<{SCHEME}[^{NOT_IN_IRI}]*+>"
    plain = r'[^\x00-\x1f"\\\x7f\xef]*+'
    datatype = rf"\^\^(?!<{re.escape(STRING)}>|<{re.escape(LANGUAGE_STRING)}>){iri}"
    body = rf'{plain}(?:(?:\\[btnfr"\\]|\xef(?!\xbf[\xbe\xbf])){plain})*+'
    literal = rf'"{body}"(?:@[a-z]++(?:-[a-z0-9]++)*+|{datatype}|)'
    blank = r"_:[A-Za-z0-9_][A-Za-z0-9_-]*+"
    return re.compile(rf"(?:(?:{iri}|{literal}|{blank})\0++)*+([^\0]++\0++)?".encode())
