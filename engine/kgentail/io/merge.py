"""Numbers the triples of several sources, and keeps their blank nodes apart.

A label stays with the first source that uses it. Every other blank node waits under a provisional
text until all labels are known, and is then labelled by its number. Numbers follow the order of
first use, so the same input always gets the same of both.
"""

from collections.abc import Iterable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from kgentail.io.source.document import ANONYMOUS, Batch
from kgentail.store.terms.dictionary import Terms
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids


class Merge:
    """Sources added one by one."""

    def __init__(self, terms: Terms) -> None:
        self._terms = terms
        self._parts: list[NDArray[np.int32]] = []
        self._waiting: dict[str, str] = {}  # from provisional text to the text in the source

    def add(self, batches: Iterable[Batch]) -> int:
        """Add one source. Returns the number of its triples, repeats included."""
        earlier = len(self._parts)
        apart = partial(self._apart, first=len(self._terms))
        for batch in batches:
            texts, positions = batch.with_blanks(apart)
            numbers = self._terms.intern_all(texts).astype(np.int32)
            self._parts.append(numbers if positions is None else numbers[positions])
        return sum(part.size for part in self._parts[earlier:]) // 3

    def finish(self) -> Ids:
        """All the triples, as rows."""
        if self._waiting:
            self._label()
        parts, self._parts = self._parts, []
        return np.concatenate([arrays.EMPTY, *parts]).reshape(-1, 3)

    def _apart(self, blanks: list[str], first: int) -> dict[str, str]:
        """Provisional texts for the blank nodes of a source whose new terms begin at ``first``."""
        changes = {
            text: f"{ANONYMOUS}{first} {text}"
            for text, number in zip(blanks, self._terms.find_all(blanks).tolist(), strict=True)
            if 0 <= number < first or text.startswith(ANONYMOUS)
        }
        self._waiting.update(zip(changes.values(), changes, strict=True))
        return changes

    def _label(self) -> None:
        terms = self._terms
        numbers = terms.find_all(list(self._waiting))
        # Each label ends with the node's own number, so no two of them are the same.
        labels = [
            f"_:b{number}" if text.startswith(ANONYMOUS) else f"{text}_{number}"
            for text, number in zip(self._waiting.values(), numbers.tolist(), strict=True)
        ]
        for taken in np.flatnonzero(terms.find_all(labels) >= 0).tolist():
            labels[taken] = terms.unused(labels[taken])
        terms.relabel(numbers, labels)
