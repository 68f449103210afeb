"""A hash table from packed texts to their numbers, which takes whole arrays at a time.

It uses open addressing with triangular steps. All the texts of a call make their first probe
together, then those that are still unsettled their second, and so on. Equal hashes settle nothing:
the texts themselves are compared.
"""

from itertools import count
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from kgentail.store.terms.packed import GOLDEN, Packed, hash_of
from kgentail_kernel.arrays import Ids

_FREE = np.iinfo(np.int32).max
_Item = TypeVar("_Item", bound=np.generic)


class TextTable:
    """Texts numbered from 0 up. An empty text takes a number, but cannot be found."""

    def __init__(self) -> None:
        self.entries = Packed.of([])
        """The text of each number, and then room to grow."""
        self.size = 0
        self._words_used = 0
        self._bits = 0
        self._slots = np.full(1, _FREE, np.int32)

    def append(self, texts: Packed) -> None:
        """Give the next numbers to texts that are all new."""
        self.assign(np.arange(self.size, self.size + len(texts)), texts)

    def assign(self, numbers: Ids, texts: Packed) -> None:
        """Give numbers to texts that are all new. A number's former text is forgotten."""
        self._make_room(len(texts))
        self._write(numbers, texts)
        self._words_used += len(texts.words)
        self.size = max(self.size, int(numbers.max(initial=-1)) + 1)
        self._enter(numbers)

    def intern(self, texts: Packed) -> Ids:
        """The numbers of texts. New ones get the next numbers, in order."""
        self._make_room(len(texts))
        # Every text is entered on trial, so that a repeat finds the one before it.
        trial = np.arange(self.size, self.size + len(texts))
        self._write(trial, texts)
        numbers, slots = self._probe(texts, trial)
        new = numbers == trial
        final = new.cumsum() + (self.size - 1)
        recent = numbers >= self.size
        numbers[recent] = final[numbers[recent] - self.size]
        kept = texts[new].compact()
        self._slots[slots[new]] = final = final[new]
        self._write(final, kept)
        self._words_used += len(kept.words)
        self.size += len(kept)
        return numbers

    def find_all(self, texts: Packed) -> Ids:
        """The number of each text, or -1."""
        return self._probe(texts, None)[0]

    def find(self, text: str) -> int | None:
        """The number of one text, without the fixed cost of arrays."""
        slot, step = hash_of(text) * GOLDEN % (1 << 64) >> (64 - self._bits), 0
        while (number := self._slots.item(slot)) != _FREE:
            if self.entries.text(number) == text:
                return int(number)
            step += 1
            slot = (slot + step) % len(self._slots)
        return None

    def _probe(self, texts: Packed, claims: Ids | None) -> tuple[Ids, Ids]:
        """The number and the slot of each text. With ``claims``, an absent one takes a slot."""
        numbers = np.full(len(texts), -1)
        slots = (texts.hashes * np.uint64(GOLDEN) >> np.uint64(64 - self._bits)).view(np.int64)
        waiting = np.arange(len(texts))
        for step in count(1):
            if not len(waiting):
                break
            at = slots[waiting]
            free = self._slots[at] == _FREE
            if claims is None:
                waiting, at = waiting[~free], at[~free]
            else:
                np.minimum.at(self._slots, at[free], claims[waiting[free]].astype(np.int32))
            held = self._slots[at].astype(np.int64)
            settled = np.zeros(len(at), np.bool_) if claims is None else held == claims[waiting]
            alike = np.flatnonzero((self.entries.hashes[held] == texts.hashes[waiting]) & ~settled)
            if len(alike):
                settled[alike] = texts[waiting[alike]].equal(self.entries[held[alike]])
            numbers[waiting[settled]] = held[settled]
            waiting = waiting[~settled]
            slots[waiting] = (slots[waiting] + step) & (len(self._slots) - 1)
        return numbers, slots

    def _enter(self, numbers: Ids) -> None:
        named = numbers[self.entries.lengths[numbers] > 0]
        self._probe(self.entries[named], named)

    def _make_room(self, amount: int) -> None:
        # A number that was assigned again fills two slots, so a third of them must be enough.
        if 3 * (self.size + amount) >= len(self._slots):
            self._bits = (6 * (self.size + amount) + 4096).bit_length()
            self._slots = np.full(1 << self._bits, _FREE, np.int32)
            self._enter(np.arange(self.size))

    def _write(self, numbers: Ids, texts: Packed) -> None:
        entries, used = self.entries, self._words_used
        entries.words = _grown(entries.words, used, len(texts.words))
        entries.starts = _grown(entries.starts, self.size, len(texts))
        entries.lengths = _grown(entries.lengths, self.size, len(texts))
        entries.hashes = _grown(entries.hashes, self.size, len(texts))
        entries.words[used : used + len(texts.words)] = texts.words
        entries.starts[numbers] = texts.starts + used
        entries.lengths[numbers] = texts.lengths
        entries.hashes[numbers] = texts.hashes


def _grown(array: NDArray[_Item], used: int, more: int) -> NDArray[_Item]:
    if used + more <= len(array):
        return array
    larger = np.empty(3 * (used + more), array.dtype)  # pages take no memory until they are used
    larger[:used] = array[:used]
    return larger
