"""The dictionary between terms and their numbers.

A term's *text* is its canonical N-Triples form: ``<iri>``, ``_:label``, ``"x"``, ``"x"@en`` or
``"1"^^<datatype>``. Two terms are the same exactly if their texts are.

Texts that arrive in bulk stay packed in a table, and become strings only when they are asked for.
Those added since, which for a small graph are all, are *loose*: a list and a dict.
"""

import re
from collections.abc import Iterable
from itertools import compress, islice, repeat
from operator import add, itemgetter

import numpy as np

from kgentail.store.terms.packed import Packed
from kgentail.store.terms.text_table import TextTable
from kgentail.store.vocabulary import RESERVED
from kgentail_kernel import thresholds
from kgentail_kernel.arrays import Ids, Mask, ids

IRI, BLANK, LITERAL, INVENTED = b'<_"?'


class Terms:
    """Numbers terms from 0 up, the reserved vocabulary first."""

    def __init__(self) -> None:
        self._table: TextTable | None = None
        self._first_loose = 0
        self._texts = list(RESERVED)
        self._numbers = {text: number for number, text in enumerate(RESERVED)}
        self._kinds = bytearray()  # of the first so many terms; the rest are added on demand

    def __len__(self) -> int:
        return self._first_loose + len(self._texts)

    def intern(self, text: str) -> int:
        """The number of a term, which is added if it is new."""
        if (number := self.find(text)) is None:
            number = self._numbers[text] = len(self)
            self._texts.append(text)
        return number

    def intern_all(self, texts: Iterable[str] | Packed) -> Ids:
        """The numbers of many terms."""
        if isinstance(texts, Packed):
            return self._intern_packed(texts)
        listed = list(texts)
        if self._table is None:
            return self._intern_loose(listed)
        numbers = self.find_all(listed)
        absent = numbers < 0
        numbers[absent] = self._intern_loose(list(compress(listed, absent.tolist())))
        return numbers

    def relabel(self, numbers: Ids, texts: list[str]) -> None:
        """Give blank nodes other texts, which no term has; to each node at most once."""
        packed = numbers < self._first_loose
        if self._table is not None:
            self._table.assign(numbers[packed], Packed.of(list(compress(texts, packed.tolist()))))
        for number, text in compress(zip(numbers.tolist(), texts, strict=True), (~packed).tolist()):
            del self._numbers[self.text(number)]
            self._numbers[text] = number
            self._texts[number - self._first_loose] = text

    def invent(self, amount: int) -> Ids:
        """Numbers for new objects that no input can name, such as a logic's witnesses."""
        first = len(self)
        self._all_kinds().extend(bytes([INVENTED]) * amount)
        self._texts += [""] * amount
        return np.arange(first, first + amount, dtype=np.int64)

    def find(self, text: str) -> int | None:
        """The number of a term, or None if it has none."""
        number = self._numbers.get(text)
        return self._table.find(text) if number is None and self._table is not None else number

    def find_all(self, texts: list[str]) -> Ids:
        """The number of each term, or -1 if it has none."""
        if self._table is not None and len(texts) <= thresholds.SINGLE_LOOKUP_TEXTS:
            return ids(-1 if number is None else number for number in map(self.find, texts))
        numbers = ids(map(self._numbers.get, texts, repeat(-1)))
        if self._table is not None:
            np.maximum(numbers, self._table.find_all(Packed.of(texts)), out=numbers)
        return numbers

    def text(self, number: int) -> str:
        """The text of a term. An invented one shows as a blank node that no other term is."""
        if self._table is not None and number < self._first_loose:
            text = self._table.entries.text(number)
        else:
            text = self._texts[number - self._first_loose]
        return text or self.unused(f"_:w{number}")

    def texts(self, numbers: Ids) -> list[str]:
        """The texts of many terms."""
        if self._table is None:
            texts = list(map(self._texts.__getitem__, numbers.tolist()))
        else:
            packed = numbers < self._first_loose
            loose = (self._texts[at] for at in (numbers[~packed] - self._first_loose).tolist())
            sources = loose, iter(self._table.entries[numbers[packed]].texts())
            texts = list(map(next, map(sources.__getitem__, packed.tolist())))
        if all(texts):
            return texts
        return [text or self.text(at) for text, at in zip(texts, numbers.tolist(), strict=True)]

    def unused(self, text: str) -> str:
        """The text of a blank node, lengthened until no term has it."""
        while self.find(text) is not None:
            text += "_"
        return text

    def kinds(self, numbers: Ids) -> Ids:
        """For each term ``IRI``, ``BLANK``, ``LITERAL`` or ``INVENTED``."""
        return np.frombuffer(self._all_kinds(), np.uint8)[numbers].astype(np.int64)

    def typed(self, literals: Ids) -> Mask:
        """Which literals are written with a datatype."""
        return self.ending_in(literals, ">")

    def ending_in(self, numbers: Ids, character: str) -> Mask:
        """Which texts end in an ASCII character."""
        packed = numbers < self._first_loose
        found = np.empty(len(numbers), np.bool_)
        found[~packed] = [text[-1] == character for text in self.texts(numbers[~packed])]
        if self._table is not None:
            found[packed] = self._table.entries[numbers[packed]].finals() == ord(character)
        return found

    def holding(self, numbers: Ids, fragment: str) -> Mask:
        """Which texts hold a fragment. Where few do, this is far quicker than decoding them."""
        packed = numbers < self._first_loose
        found = np.empty(len(numbers), np.bool_)
        found[~packed] = [fragment in text for text in self.texts(numbers[~packed])]
        if self._table is not None and packed.any():
            entries = self._table.entries[numbers[packed]]
            places = re.finditer(re.escape(fragment.encode()), entries.words.data.cast("B"))
            hits, starts = ids(place.start() for place in places), entries.starts << 3
            found[packed] = hits.searchsorted(starts) < hits.searchsorted(starts + entries.lengths)
        return found

    def _all_kinds(self) -> bytearray:
        if recent := self._texts[len(self._kinds) - self._first_loose :]:
            self._kinds += "".join(map(itemgetter(0), recent)).encode()
        return self._kinds

    def _intern_loose(self, texts: list[str]) -> Ids:
        known = self._numbers
        before = len(known)
        # ``map`` is lazy, so each term is offered the number that is free when its turn comes,
        # and the whole loop runs in C with one look-up a term.
        free = map(add, map(len, repeat(known)), repeat(len(self) - before))
        try:
            return np.fromiter(map(known.setdefault, texts, free), np.int64, len(texts))
        finally:
            self._texts += list(islice(reversed(known), len(known) - before))[::-1]

    def _intern_packed(self, texts: Packed) -> Ids:
        table = self._table = self._table or TextTable()
        if self._texts:
            self._all_kinds()
            table.append(Packed.of(self._texts))
            self._texts, self._numbers = [], {}
        known = table.size
        numbers = table.intern(texts)
        self._kinds += table.entries[known : table.size].initials().tobytes()
        self._first_loose = table.size
        return numbers
