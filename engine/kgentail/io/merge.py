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
from kgentail.store.graph import NamedGraphs
from kgentail.store.terms.dictionary import BLANK, Terms
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids

Rows = NDArray[np.int32]
"""Triples as a matrix. Half the width of ``Ids`` halves the peak of memory in loading."""


class Merge:
    """Sources added one by one."""

    def __init__(self, terms: Terms) -> None:
        self._terms = terms
        self._in_graphs: list[tuple[Ids, Rows]] = []  # triples, with the graph of each
        self._waiting: dict[str, str] = {}  # from provisional text to the text in the source
        self._anonymous = arrays.EMPTY  # of a source that met no blank node, and so kept its texts

    def add(self, batches: Iterable[Batch]) -> list[Rows]:
        """Number one source. Returns the triples of all its graphs, repeats included."""
        first = len(self._terms)
        is_alone = not self._terms.has_any(BLANK)
        apart = partial(self._apart, first=first)
        parts, named = [], []
        for batch in batches:
            texts, positions, graphs = batch if is_alone else batch.with_blanks(apart)
            numbers = self._terms.intern_all(texts).astype(np.int32)
            parts.append((numbers if positions is None else numbers[positions]).reshape(-1, 3))
            if graphs:
                named.append((graphs, parts[-1]))
        # The names of graphs come last, so that no number depends on where a batch ends.
        for (texts, positions, _), rows in named:
            assert positions is not None
            inside = positions >= 0
            names = self._terms.intern_all(texts)[positions[inside]]
            self._in_graphs.append((names, rows[inside]))
        if is_alone:
            added = np.arange(first, len(self._terms))
            blanks = added[self._terms.kinds(added) == BLANK]
            self._anonymous = blanks[self._terms.beginning_with(blanks, ANONYMOUS)]
        return parts

    def finish(self, given: list[tuple[int, list[Rows]]]) -> NamedGraphs:
        """Label the blank nodes. Returns the graphs that the sources name, and the given ones."""
        if self._waiting or len(self._anonymous):
            self._label()
        for name, parts in given:
            self._in_graphs += [(np.full(len(rows), name), rows) for rows in parts]
        names = np.concatenate([arrays.EMPTY, *(names for names, _ in self._in_graphs)])
        rows = joined([rows for _, rows in self._in_graphs])
        return NamedGraphs(names, rows, arrays.ids(name for name, _ in given))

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
        numbers = np.concatenate([numbers, self._anonymous])
        labels += map("_:b{}".format, self._anonymous.tolist())
        for taken in np.flatnonzero(terms.find_all(labels) >= 0).tolist():
            labels[taken] = terms.unused(labels[taken])
        terms.relabel(numbers, labels)


def joined(parts: list[Rows]) -> Ids:
    """The triples of all the parts. The list is emptied, so that their memory is freed."""
    rows = np.concatenate([arrays.EMPTY.reshape(0, 3), *parts])
    parts.clear()
    return rows
