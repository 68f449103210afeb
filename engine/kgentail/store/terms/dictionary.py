"""The dictionary between terms and their numbers.

A term's *text* is its canonical N-Triples form: ``<iri>``, ``_:label``, ``"x"``, ``"x"@en`` or
``"1"^^<datatype>``. Two terms are the same exactly if their texts are.

Texts that arrive in bulk stay packed in a table, and become strings only when they are asked for.
Those added since, which for a small graph are all, are *unpacked*: a list and a dict. The terms of
a question are unpacked ones whose numbers are only lent to it; see ``scratch``.
"""

import re
import threading
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import compress, count, islice, repeat
from operator import add, itemgetter

import numpy as np

from kgentail.store.terms import scratch
from kgentail.store.terms.packed import Packed
from kgentail.store.terms.text_table import TextTable
from kgentail.store.vocabulary import RESERVED
from kgentail_kernel import thresholds
from kgentail_kernel.arrays import Ids, Mask, ids

IRI, BLANK, LITERAL, INVENTED = b'<_"?'
_VACANT = b"\0"
"""In place of a kind, marks a number that was lent and is free again."""
_GAP = re.compile(_VACANT + b"+")


class Terms:
    """Numbers terms from 0 up, the reserved vocabulary first. Threads may share it once loaded."""

    def __init__(self) -> None:
        self._table: TextTable | None = None
        self._first_unpacked = 0
        self._texts = list(RESERVED)
        self._numbers = {text: number for number, text in enumerate(RESERVED)}
        self._kinds = bytearray()  # of the first so many terms; the rest are added on demand
        self._borrowers: dict[int, int] = {}
        """For each number that is lent, how many scratches hold it."""
        self._returned: deque[set[int]] = deque()
        self._give_back = self._returned.append
        self._vacancies = 0
        self._lock = threading.RLock()

    def __len__(self) -> int:
        return self._first_unpacked + len(self._texts)

    def new_scratch(self, within: scratch.Lifetime | None = None) -> scratch.Scratch:
        """A place for the terms of one question, which is put to the owner of a lifetime."""
        owner = within.scratch if within else None
        return scratch.Scratch(self._give_back, owner.is_own if owner else None)

    def intern(self, text: str) -> int:
        """The number of a term, which is added if it is new."""
        with self._lock:
            if (number := self.find(text)) is None:
                number = self._numbers[text] = self._allocate([text])
            elif number in self._borrowers:
                self._share([number])
            return number

    def intern_all(self, texts: Iterable[str] | Packed) -> Ids:
        """The numbers of many terms. Only loading gives them packed."""
        if isinstance(texts, Packed):
            return self._intern_packed(texts)
        listed = list(texts)
        with self._lock:
            if self._table is None and not self._borrowers and self._borrower() is None:
                return self._intern_unpacked(listed)
            numbers = self.find_all(listed)
            self._share(self._borrowers.keys() & numbers.tolist())
            absent = list(compress(listed, (numbers < 0).tolist()))
            for new in self._cut_to_gaps(list(dict.fromkeys(absent))):
                self._numbers.update(zip(new, count(self._allocate(new))))
            numbers[numbers < 0] = ids(map(self._numbers.__getitem__, absent))
            return numbers

    def is_borrowed(self, number: int) -> bool:
        """Whether a term belongs to questions alone, so that no lasting work may mention it."""
        if number not in self._borrowers:
            return False
        asking = self._borrower()
        return not (asking and asking.is_own and asking.is_own(number))

    def hold(self, numbers: Iterable[int]) -> None:
        """Keep terms for as long as the scratch that this thread is in, as ``intern`` would."""
        with self._lock:
            self._share(self._borrowers.keys() & numbers)

    def relabel(self, numbers: Ids, texts: list[str]) -> None:
        """Give blank nodes other texts, which no term has; to each node at most once."""
        packed = numbers < self._first_unpacked
        if self._table is not None:
            self._table.assign(numbers[packed], Packed.of(list(compress(texts, packed.tolist()))))
        known, listed, first = self._numbers, self._texts, self._first_unpacked
        for number, text in compress(zip(numbers.tolist(), texts, strict=True), (~packed).tolist()):
            known[text] = known.pop(listed[number - first])
            listed[number - first] = text

    def invent(self, amount: int) -> Ids:
        """Consecutive numbers for nulls: new objects that no input can name."""
        with self._lock:
            first = self._allocate([""] * amount)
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
        if self._table is not None and number < self._first_unpacked:
            text = self._table.entries.text(number)
        else:
            text = self._texts[number - self._first_unpacked]
        return text or self.unused(f"_:w{number}")

    def texts(self, numbers: Ids) -> list[str]:
        """The texts of many terms."""
        if self._table is None:
            texts = list(map(self._texts.__getitem__, numbers.tolist()))
        else:
            packed = numbers < self._first_unpacked
            unpacked = (
                self._texts[at] for at in (numbers[~packed] - self._first_unpacked).tolist()
            )
            sources = unpacked, iter(self._table.entries[numbers[packed]].texts())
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
        with self._lock:  # The bytes cannot grow while NumPy looks at them.
            return np.frombuffer(self._all_kinds(), np.uint8)[numbers].astype(np.int64)

    def has_any(self, kind: int) -> bool:
        """Whether some term is of a kind."""
        with self._lock:
            return kind in self._all_kinds()

    def beginning_with(self, numbers: Ids, start: str) -> Mask:
        """Which texts begin with a few ASCII characters."""
        packed = numbers < self._first_unpacked
        found = np.empty(len(numbers), np.bool_)
        found[~packed] = [text.startswith(start) for text in self.texts(numbers[~packed])]
        if self._table is not None:
            found[packed] = self._table.entries[numbers[packed]].begin_with(start.encode())
        return found

    def typed(self, literals: Ids) -> Mask:
        """Which literals are written with a datatype."""
        return self.ending_in(literals, ">")

    def ending_in(self, numbers: Ids, character: str) -> Mask:
        """Which texts end in an ASCII character."""
        packed = numbers < self._first_unpacked
        found = np.empty(len(numbers), np.bool_)
        found[~packed] = [text[-1] == character for text in self.texts(numbers[~packed])]
        if self._table is not None:
            found[packed] = self._table.entries[numbers[packed]].finals() == ord(character)
        return found

    def holding(self, numbers: Ids, fragment: str) -> Mask:
        """Which texts hold a fragment. Where few do, this is far quicker than decoding them."""
        packed = numbers < self._first_unpacked
        found = np.empty(len(numbers), np.bool_)
        found[~packed] = [fragment in text for text in self.texts(numbers[~packed])]
        if self._table is not None and packed.any():
            entries = self._table.entries[numbers[packed]]
            places = re.finditer(re.escape(fragment.encode()), entries.words.data.cast("B"))
            hits, starts = ids(place.start() for place in places), entries.starts << 3
            found[packed] = hits.searchsorted(starts) < hits.searchsorted(starts + entries.lengths)
        return found

    def _borrower(self) -> scratch.Scratch | None:
        """The scratch that this thread is in, unless it is another dictionary's."""
        entered = scratch.current.get()
        return entered if entered and entered.give_back is self._give_back else None

    def _cut_to_gaps(self, texts: list[str]) -> Iterator[list[str]]:
        """The texts in runs that fill the gaps between numbers in use, first to last."""
        self._reclaim()
        start = 0
        while self._vacancies and start < len(texts):
            gap = _GAP.search(self._all_kinds(), self._first_unpacked)
            assert gap is not None
            stop = start + gap.end() - gap.start()
            yield texts[start:stop]
            start = stop
        yield texts[start:]

    def _allocate(self, texts: list[str]) -> int:
        """Give consecutive numbers to new texts, free ones if possible, and return the first."""
        self._reclaim()
        kinds, amount = self._all_kinds(), len(texts)
        first = -1
        if self._vacancies >= amount > 0:
            first = kinds.find(_VACANT * amount, self._first_unpacked)
        if first < 0:
            first = len(self)
        else:
            self._vacancies -= amount
        kinds[first : first + amount] = "".join([text[:1] or "?" for text in texts]).encode()
        start = first - self._first_unpacked
        self._texts[start : start + amount] = texts
        if borrower := self._borrower():
            borrower.numbers.update(range(first, first + amount))
            self._borrowers.update(dict.fromkeys(range(first, first + amount), 1))
        return first

    def _share(self, lent: Iterable[int]) -> None:
        """Lend numbers to one more scratch. Outside any, their terms become permanent."""
        borrower = self._borrower()
        for number in lent:
            if borrower is None:
                del self._borrowers[number]
            elif number not in borrower.numbers:
                borrower.numbers.add(number)
                self._borrowers[number] += 1

    def _reclaim(self) -> None:
        """Forget the terms whose last scratch is gone."""
        while self._returned:
            for number in self._returned.pop() & self._borrowers.keys():
                self._borrowers[number] -= 1
                if not self._borrowers[number]:
                    del self._borrowers[number]
                    self._numbers.pop(self._texts[number - self._first_unpacked], None)
                    self._texts[number - self._first_unpacked] = ""
                    self._kinds[number] = _VACANT[0]
                    self._vacancies += 1

    def _all_kinds(self) -> bytearray:
        if recent := self._texts[len(self._kinds) - self._first_unpacked :]:
            self._kinds += "".join(map(itemgetter(0), recent)).encode()
        return self._kinds

    def _intern_unpacked(self, texts: list[str]) -> Ids:
        known = self._numbers
        before = len(known)
        # This is ``known.setdefault(text, next_number)`` for each text, with the loop in C. As
        # ``map`` is lazy, ``free`` reads the size of ``known`` anew before each text.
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
        self._first_unpacked = table.size
        return numbers
