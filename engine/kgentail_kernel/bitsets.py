"""Sets of small numbers as Python integers, and reachability that yields such sets."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import filterfalse

import numpy as np

from kgentail_kernel import thresholds
from kgentail_kernel.graphs import strong_components
from kgentail_kernel.interrupts import poll


def bits(mask: int) -> Iterator[int]:
    """The members of a set, largest first."""
    while mask:
        top = mask.bit_length() - 1
        yield top
        mask ^= 1 << top


def listed(mask: int) -> list[int]:
    """The members of a set, smallest first. For a long set this is far quicker than ``bits``.

    >>> listed(0b1011)
    [0, 1, 3]
    """
    if mask.bit_count() < thresholds.BITSET_ARRAY_MEMBERS:
        return [*bits(mask)][::-1]
    packed = np.frombuffer(mask.to_bytes(mask.bit_length() // 8 + 1, "little"), np.uint8)
    filled = np.flatnonzero(packed)
    flags = np.flatnonzero(np.unpackbits(packed[filled], bitorder="little"))
    return list((filled[flags >> 3] << 3 | flags & 7).tolist())


def mask_of(members: Iterable[int]) -> int:
    """The set of some numbers."""
    listed = list(members)
    if len(listed) < thresholds.BITSET_BYTES_MEMBERS:
        return united(1 << member for member in listed)
    packed = bytearray(max(listed) // 8 + 1)  # A union for each member would be quadratic.
    for member in listed:
        packed[member >> 3] |= 1 << (member & 7)
    return int.from_bytes(packed, "little")


def united(masks: Iterable[int]) -> int:
    """The union of sets."""
    result = 0
    for mask in masks:
        result |= mask
    return result


def key(mask: int) -> tuple[int, int]:
    """A set as a dictionary key. Python hashes modulo 2⁶¹ - 1, so long sets collide in droves."""
    return mask % 1_000_000_007, mask


class Reach(dict[int, int]):
    """``reach[node]`` is the set of non-negative nodes that the steps lead to, itself included.

    Sets are computed on demand, one for each strong component, as in the digraph algorithm of
    DeRemer and Pennello (TOPLAS 4, 1982). A negative node passes its set on without taking a bit
    in it, so a long chain of them shares one integer.

    >>> list(bits(Reach({0: [-1], -1: [2], 1: [0]})[0]))
    [2, 0]
    """

    def __init__(self, steps: Mapping[int, Sequence[int]]) -> None:
        self._steps = steps

    def __missing__(self, start: int) -> int:
        for component in strong_components(self._unknown_successors, [start]):
            poll()
            reached = mask_of(node for node in component if node >= 0)
            for node in component:
                for after in self._steps.get(node, ()):
                    more = self.get(after, 0)
                    # A union with the empty set would copy the integer, and not share it.
                    reached = reached | more if reached and more else reached or more
            self.update(dict.fromkeys(component, reached))
        return self[start]

    def _unknown_successors(self, node: int) -> Iterator[int]:
        return filterfalse(self.__contains__, self._steps.get(node, ()))
