"""The triples of a block, which a reader finds kind by kind and not in the order of the file."""

import numpy as np

from kgentail.io.source.document import ANONYMOUS, Batch
from kgentail.store.terms.packed import Packed
from kgentail.store.vocabulary import RDF
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids

TYPE, FIRST, REST, NIL = range(4)
"""The places of these terms of RDF among the texts."""


class Statements:
    """A term is a place among the ``texts``. The block's number keeps its blank nodes apart."""

    def __init__(self, number: int) -> None:
        self.texts = Packed.of([f"<{RDF}{name}>" for name in ("type", "first", "rest", "nil")])
        self._anonymous = f"{ANONYMOUS}{number}."
        self._rows: list[Ids] = []

    def terms(self, texts: Packed | list[str]) -> Ids:
        """The terms of some more texts."""
        self.texts += texts if isinstance(texts, Packed) else Packed.of(texts)
        return np.arange(len(self.texts) - len(texts), len(self.texts))

    def blank_nodes(self, amount: int) -> Ids:
        """New ones, at consecutive places."""
        places = range(len(self.texts), len(self.texts) + amount)
        return self.terms([f"{self._anonymous}{place}" for place in places])

    def say(self, ranks: Ids, *triple: Ids | int) -> None:
        """Add triples. They come in the order of their ranks, and within one rank as added."""
        self._rows.append(np.column_stack(np.broadcast_arrays(ranks, *triple)))

    def batch(self) -> Batch:
        rows = np.concatenate(self._rows)
        return Batch.by_first_use(self.texts, rows[arrays.sort_order(rows[:, 0]), 1:].ravel())
