"""The bulk operations on integer arrays that every join and semijoin is made of.

A *set* is a sorted array without repeats. Values are non-negative and below 2³¹, so a pair
packs into one key. Everything sorts packed keys, which NumPy does with vector instructions,
many times faster than ``lexsort`` or ``unique(axis=0)``.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from kgentail_kernel import thresholds
from kgentail_kernel.interrupts import announce, poll

Ids = NDArray[np.int64]
Mask = NDArray[np.bool_]

EMPTY: Ids = np.empty(0, np.int64)
_LOW_HALF = (1 << 32) - 1


def ids(values: Iterable[int]) -> Ids:
    """The values as an array, in their order."""
    return np.fromiter(values, np.int64)


def concatenate(parts: Sequence[Ids]) -> Ids:
    """The parts end to end; there may be none."""
    announce(sum(map(len, parts)))
    return np.concatenate(parts) if parts else EMPTY


def run_starts(ordered: Ids) -> Mask:
    """Where a sorted array holds a value for the first time."""
    first = np.empty(len(ordered), np.bool_)
    first[:1] = True
    np.not_equal(ordered[1:], ordered[:-1], out=first[1:])
    return first


def distinct(values: Ids) -> Ids:
    """The set of the values."""
    if len(values) < 2:
        return values
    if (
        len(values) > thresholds.BITMAP_SORT_VALUES
        and values.min() >= 0
        and (top := values.max()) < thresholds.BITMAP_SORT_SPREAD * len(values)
    ):
        # Ticking dense values off in a bitmap is several times faster than sorting them.
        bitmap = np.zeros(top + 1, np.bool_)
        bitmap[values] = True
        return np.flatnonzero(bitmap)
    if len(values) < thresholds.PYTHON_SORT_VALUES:
        return np.array(sorted(set(values.tolist())), np.int64)
    announce(2 * len(values))
    ordered = values.copy()
    ordered.sort()
    return ordered[run_starts(ordered)]


def union(sets: Iterable[Ids]) -> Ids:
    """The union of sets."""
    filled = [part for part in sets if len(part)]
    return filled[0] if len(filled) == 1 else distinct(concatenate(filled))


def replaced(values: Ids, keys: Ids, replacements: Ids) -> Ids:
    """The values, with ``replacements[i]`` in the place of ``keys[i]``. The keys are a set."""
    if not len(keys):
        return values
    places = keys.searchsorted(values)
    listed = keys.take(places, mode="clip") == values
    return np.where(listed, replacements.take(places, mode="clip"), values)


def member(values: Ids, within: Ids) -> Mask:
    """Which of the values lie in the set ``within``."""
    if not len(within):
        return np.zeros(len(values), np.bool_)
    found: Mask
    if len(values) > thresholds.TABLE_LOOKUP_VALUES and within[
        -1
    ] < thresholds.MEMBER_TABLE_SPREAD * len(values):
        # A bitmap costs one memory access a value, where a binary search costs twenty.
        bitmap = np.zeros(within[-1] + 2, np.bool_)
        bitmap[within] = True
        found = bitmap.take(values, mode="clip")
    else:
        found = within.take(within.searchsorted(values), mode="clip") == values
    return found


def intersection(left: Ids, right: Ids) -> Ids:
    """The intersection of two sets."""
    if len(left) > len(right):
        left, right = right, left
    if len(left) == 1:
        position = right.searchsorted(left[0])
        return left if position < len(right) and right[position] == left[0] else EMPTY
    return left[member(left, right)]


def difference(left: Ids, right: Ids) -> Ids:
    """The values of ``left`` that are not in the set ``right``."""
    return left[~member(left, right)]


def pack(high: Ids, low: Ids) -> Ids:
    """One key for each pair, ordered as the pairs are."""
    return (high << 32) | low


def unpack(keys: Ids) -> tuple[Ids, Ids]:
    """The pairs that ``pack`` was given."""
    announce(2 * keys.size)
    return keys >> 32, keys & _LOW_HALF


def distinct_pairs(left: Ids, right: Ids) -> tuple[Ids, Ids]:
    """The pairs in order, each once."""
    announce(3 * len(left))
    return unpack(distinct(pack(left, right)))


def row_keys(rows: Ids) -> Ids:
    """One key for each row of a matrix, equal and ordered as the rows are.

    Keys compare only within one call: wide rows are renumbered to fit 63 bits.
    """
    announce(2 * len(rows))
    keys = np.zeros(len(rows), np.int64)
    if not len(rows):
        return keys
    span = 1
    for column in rows.T:
        base = int(column.max()) + 1
        if span * base >= 1 << 63:
            keys = distinct(keys).searchsorted(keys)
            span = len(rows)
        keys = keys * base + column
        span *= base
    return keys


def sort_order(keys: Ids) -> Ids:
    """The stable permutation that sorts the keys."""
    announce(2 * len(keys))
    bits = len(keys).bit_length()
    if len(keys) > thresholds.TABLE_LOOKUP_VALUES and keys.max() < 1 << (63 - bits):
        # With its position in the low bits of each key, a plain sort gives the stable order.
        return np.sort((keys << bits) | np.arange(len(keys))) & ((1 << bits) - 1)
    return keys.argsort(kind="stable")


def groups(keys: Ids) -> Iterator[tuple[int, Ids]]:
    """Group by: each distinct key in order, with its positions in order.

    >>> [(key, at.tolist()) for key, at in groups(ids([7, 3, 7]))]
    [(3, [1]), (7, [0, 2])]
    """
    order = sort_order(keys)
    starts = np.flatnonzero(run_starts(keys[order])).tolist()
    for start, stop in zip(starts, [*starts[1:], len(keys)], strict=False):
        poll()
        yield int(keys[order[start]]), order[start:stop]


def group_numbers(keys: Ids) -> tuple[Ids, Ids]:
    """Number the distinct keys in order: the first position of each, and each position's number.

    >>> [part.tolist() for part in group_numbers(ids([7, 3, 7]))]
    [[1, 0], [1, 0, 1]]
    """
    order = sort_order(keys)
    announce(3 * len(keys))
    starts = run_starts(keys[order])
    numbers = np.empty(len(keys), np.int64)
    numbers[order] = starts.cumsum() - 1
    return order[starts], numbers


def distinct_rows(rows: Ids) -> Ids:
    """The rows of a matrix in order, each once."""
    if len(rows) < 2:
        return rows
    keys = row_keys(rows)
    order = sort_order(keys)
    announce(rows.size + len(rows))
    return rows[order[run_starts(keys[order])]]


def union_rows(parts: Sequence[Ids], width: int) -> Ids:
    """The rows of some matrices that have no repeats of their own, each once."""
    if len(parts) == 1:
        return parts[0]
    announce(width * sum(map(len, parts)))
    return distinct_rows(np.concatenate([np.empty((0, width), np.int64), *parts]))


def member_rows(rows: Ids, within: Ids) -> Mask:
    """Which rows of a matrix are also rows of ``within``."""
    keys = row_keys(np.concatenate([rows, within]))
    return member(keys[: len(rows)], distinct(keys[len(rows) :]))


def expand(starts: Ids, stops: Ids) -> tuple[Ids, Ids]:
    """Every position in the half-open ranges, as (number of the range, position)."""
    lengths = stops - starts
    ends = lengths.cumsum()
    if len(ends):
        announce(4 * ends.item(-1))  # The caller goes on to look up both columns.
    owners = np.arange(len(lengths)).repeat(lengths)
    return owners, np.arange(len(owners)) + (stops - ends)[owners]


def ranges(ordered: Ids, values: Ids) -> tuple[Ids, Ids]:
    """For each value, the half-open range that it fills in a sorted array."""
    if (
        len(values) > thresholds.TABLE_LOOKUP_VALUES
        and len(ordered)
        and max(ordered[-1], len(ordered)) < thresholds.RANGE_TABLE_SPREAD * len(values)
    ):
        bounds = np.zeros(ordered[-1] + 3, np.int64)
        np.cumsum(np.bincount(ordered, minlength=len(bounds) - 1), out=bounds[1:])
        return bounds.take(values, mode="clip"), bounds.take(values + 1, mode="clip")
    return ordered.searchsorted(values), ordered.searchsorted(values, "right")


def equal_positions(left: Ids, right: Ids) -> tuple[Ids, Ids]:
    """The equijoin: all (i, j) with ``left[i] == right[j]``."""
    order = sort_order(right)
    owners, positions = expand(*ranges(right[order], left))
    return owners, order[positions]
