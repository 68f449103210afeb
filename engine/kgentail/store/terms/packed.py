"""Many texts in a few arrays, so that they are hashed, compared and copied with no loop."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle

import numpy as np
from numpy.typing import NDArray

from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids, Mask

Words = NDArray[np.uint64]

GOLDEN = 0x9E3779B97F4A7C15
"""2⁶⁴ over the golden ratio. Multiplying by it carries every bit into the upper ones."""
MULTIPLIERS: Words = np.full(256, GOLDEN, np.uint64).cumprod()
_LISTED_MULTIPLIERS: list[int] = MULTIPLIERS.tolist()
_FIRST_BYTES = (np.tri(8, 8, -1, np.uint8) * np.uint8(255)).view(np.uint64).ravel()


@dataclass(slots=True)
class Packed:
    """Texts in UTF-8. Each begins a word of eight bytes, and ends in one to eight zero bytes."""

    words: Words
    starts: Ids
    """Counted in words."""
    lengths: Ids
    """Counted in bytes."""
    hashes: Words

    @classmethod
    def cut(cls, data: bytes, starts: Ids, lengths: Ids) -> "Packed":
        """Pieces of ``data``, which goes on for eight bytes after the last of them."""
        firsts, counts, places = _layout(lengths)
        unaligned = np.ndarray(len(data) - 7, np.uint64, data, strides=(1,))
        words = unaligned[starts.repeat(counts) + (places << 3)]
        words[firsts + counts - 1] &= _FIRST_BYTES[lengths & 7]
        mixed = (words ^ words >> np.uint64(32)) * MULTIPLIERS[places & 255]
        return cls(words, firsts, lengths, np.add.reduceat(mixed, firsts))

    @classmethod
    def of(cls, texts: Sequence[str]) -> "Packed":
        encoded = list(map(encode, texts))
        lengths = arrays.ids(map(len, encoded))
        return cls.cut(b"".join([*encoded, bytes(8)]), lengths.cumsum() - lengths, lengths)

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, which: Ids | Mask | slice) -> "Packed":
        """Some of the texts, which share their words with the whole."""
        return Packed(self.words, self.starts[which], self.lengths[which], self.hashes[which])

    def __add__(self, other: "Packed") -> "Packed":
        return Packed(
            np.concatenate([self.words, other.words]),
            np.concatenate([self.starts, other.starts + len(self.words)]),
            np.concatenate([self.lengths, other.lengths]),
            np.concatenate([self.hashes, other.hashes]),
        )

    def compact(self) -> "Packed":
        """The same texts, one after the other in words of their own."""
        firsts, counts, places = _layout(self.lengths)
        words = self.words[self.starts.repeat(counts) + places]
        return Packed(words, firsts, self.lengths, self.hashes)

    def replace(self, which: Ids, texts: Sequence[str]) -> "Packed":
        """The texts, with others in some places."""
        if not texts:
            return self
        order = np.arange(len(self))
        order[which] = np.arange(len(self), len(self) + len(texts))
        return (self + Packed.of(texts))[order]

    def equal(self, other: "Packed") -> Mask:
        """Which texts are the same as the one in their place in ``other``."""
        same: Mask = self.lengths == other.lengths
        firsts, counts, places = _layout(np.minimum(self.lengths, other.lengths))
        own = self.words[self.starts.repeat(counts) + places]
        differing = np.flatnonzero(own != other.words[other.starts.repeat(counts) + places])
        same[firsts.searchsorted(differing, "right") - 1] = False
        return same

    def initials(self) -> NDArray[np.uint8]:
        """The first byte of each text."""
        return self.words.view(np.uint8).take(self.starts << 3)

    def begin_with(self, start: bytes) -> Mask:
        """Which texts begin with some bytes, of which there are at most seven."""
        heads = self.words[self.starts] & _FIRST_BYTES[len(start)]
        found: Mask = heads == np.frombuffer(start.ljust(8, b"\0"), np.uint64)
        return found

    def finals(self) -> NDArray[np.uint8]:
        """The last byte of each text."""
        return self.words.view(np.uint8).take((self.starts << 3) + self.lengths - 1)

    def text(self, index: int) -> str:
        start = 8 * self.starts.item(index)
        data = self.words.data.cast("B")[start : start + self.lengths.item(index)]
        return str(data, "utf-8", "surrogatepass")

    def texts(self) -> list[str]:
        # One decoding and one split of everything, with a single zero left between two texts.
        own = self.compact()
        data = own.words.view(np.uint8)
        kept = data != 0
        kept[(own.starts << 3) + own.lengths] = True
        if np.count_nonzero(kept) != own.lengths.sum() + len(own):  # a text holds a zero itself
            return list(map(self.text, range(len(self))))
        return str(data[kept].data, "utf-8", "surrogatepass").split("\0")[:-1]


def encode(text: str) -> bytes:
    """UTF-8, with room for the halves of surrogate pairs that a Python string may hold."""
    return text.encode("utf-8", "surrogatepass")


def hash_of(text: str) -> int:
    """The hash that a text has when it is packed."""
    data = encode(text)
    words = memoryview(data + bytes(-len(data) % 8)).cast("Q")
    pairs = zip(words, cycle(_LISTED_MULTIPLIERS))
    return sum([(word ^ word >> 32) * multiplier for word, multiplier in pairs]) % (1 << 64)


def _layout(lengths: Ids) -> tuple[Ids, Ids, Ids]:
    """For texts laid end to end: the first word and the words of each, and each word's place."""
    counts = (lengths >> 3) + 1
    firsts = counts.cumsum() - counts
    repeated = firsts.repeat(counts)
    return firsts, counts, np.arange(len(repeated)) - repeated
