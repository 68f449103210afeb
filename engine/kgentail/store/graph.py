"""The input, as loaded."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from kgentail.store.terms.abbreviations import Abbreviations
from kgentail.store.terms.dictionary import Terms
from kgentail.store.triples import Triples
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids
from kgentail_kernel.caching import cached_property


class NamedGraphs(Mapping[int, Triples]):
    """A dataset may have a graph for every few triples, so each is built when it is first used."""

    def __init__(self, names: Ids, rows: Ids, given: Ids) -> None:
        """``names`` has the graph of each row. The graphs in ``given`` exist even if empty."""
        self._names, self._rows, self._given = names, rows, given
        self._built: dict[int, Triples] = {}

    @cached_property
    def _index(self) -> tuple[Ids, dict[int, tuple[int, int]]]:
        """The rows in the order of their graphs, and the range of each graph in that order."""
        order = self._names.argsort()
        names = arrays.distinct(np.concatenate([self._names, self._given]))
        starts, stops = (ends.tolist() for ends in arrays.ranges(self._names[order], names))
        return order, dict(zip(names.tolist(), zip(starts, stops, strict=True), strict=True))

    def __getitem__(self, name: int) -> Triples:
        if name not in self._built:
            order, ranges = self._index
            self._built.setdefault(name, Triples(self._rows[order[slice(*ranges[name])]]))
        return self._built[name]

    def __contains__(self, name: object) -> bool:
        return name in self._index[1]

    def __iter__(self) -> Iterator[int]:
        return iter(self._index[1])

    def __len__(self) -> int:
        return len(self._index[1])


@dataclass(eq=False)
class Graph:
    """Triples, the dictionary of their terms, and the prefixes that their files declared.

    ``terms`` also numbers the reserved vocabulary and the names of queries; ``triples.nodes``
    holds the terms that the graph itself uses.
    """

    terms: Terms
    triples: Triples
    prefixes: dict[str, str] = field(default_factory=dict)
    files: list[str] = field(default_factory=list)
    """Where it was read from, so that no output replaces an input."""
    named: Mapping[int, Triples] = field(default_factory=dict)
    """The named graphs, by their names. ``triples`` is the default graph."""
    missing_imports: frozenset[int] = frozenset()
    """The objects of ``owl:imports`` that are none of the ontologies that were read."""
    lenient: bool = False
    """Whether it was read leniently, as the RDF that is asked about it must be too."""

    @cached_property
    def _abbreviations(self) -> Abbreviations:
        return Abbreviations(self.prefixes)

    def show(self, term: int) -> str:
        """A term as Turtle, in the user's own prefixes."""
        return self._abbreviations.prefixed(self.terms.text(term))
