"""The input, as loaded."""

from dataclasses import dataclass, field

from kgentail.store.terms.abbreviations import Abbreviations
from kgentail.store.terms.dictionary import Terms
from kgentail.store.triples import Triples
from kgentail_kernel.caching import cached_property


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
    named: dict[int, Triples] = field(default_factory=dict)
    """The named graphs, by their names. ``triples`` is the default graph."""
    missing_imports: frozenset[int] = frozenset()
    """The objects of ``owl:imports`` that are none of the ontologies that were read."""

    @cached_property
    def _abbreviations(self) -> Abbreviations:
        return Abbreviations(self.prefixes)

    def show(self, term: int) -> str:
        """A term as Turtle, in the user's own prefixes."""
        return self._abbreviations.prefixed(self.terms.text(term))
