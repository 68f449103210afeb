"""Which ontologies the sources of a graph import, and which they are."""

from kgentail.io.merge import Rows
from kgentail.store.terms.dictionary import Terms
from kgentail.store.vocabulary import OWL, TYPE


def ontology_key(iri: str) -> str:
    """What the spellings of an ontology's IRI have in common."""
    return iri.strip("<>").rstrip("#/")


class Imports:
    """The ``owl:imports`` and the ontology headers of the sources that were read so far."""

    def __init__(self, terms: Terms) -> None:
        self._terms = terms
        self._imported: dict[int, None] = {}  # in the order of the sources
        self._given: set[str] = set()
        self._unsearched: list[Rows] = []

    def note(self, parts: list[Rows], base: str = "") -> None:
        """Take in the triples of a source, and the IRI under which it was read."""
        self._given.add(ontology_key(base))
        # Most graphs import nothing, and are spared the search for headers.
        self._unsearched += parts
        if (imports := self._find("imports")) >= 0:
            for rows in parts:
                self._imported |= dict.fromkeys(rows[rows[:, 1] == imports, 2].tolist())

    def missing(self) -> list[int]:
        """The imported ontologies that no source is, by its IRI, version IRI or location."""
        ontology, version = self._find("Ontology"), self._find("versionIRI")
        for rows in self._unsearched if self._imported else ():
            names = rows[(rows[:, 1] == TYPE) & (rows[:, 2] == ontology), 0].tolist()
            names += rows[rows[:, 1] == version, 2].tolist()
            self._given.update(map(self._key, names))
        self._unsearched.clear()
        return [number for number in self._imported if self._key(number) not in self._given]

    def _key(self, number: int) -> str:
        return ontology_key(self._terms.text(number))

    def _find(self, name: str) -> int:
        number = self._terms.find(f"<{OWL}{name}>")
        return -1 if number is None else number
