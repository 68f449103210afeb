"""Which ontologies the sources of a graph import, and which they are."""

import re

from kgentail.io.merge import Rows
from kgentail.store.terms.dictionary import Terms
from kgentail.store.vocabulary import OWL, TYPE

OBO = "http://purl.obolibrary.org/obo/"


def ontology_key(iri: str) -> str:
    """What the spellings of an ontology's IRI have in common."""
    key = iri.strip("<>").rstrip("#/")
    # The OBO Library serves one ontology under both extensions, and names it by the second.
    return re.sub(r"\.obo$", ".owl", key) if key.startswith(OBO) else key


class Imports:
    """The ``owl:imports`` and the ontology headers of the sources that were read so far."""

    def __init__(self, terms: Terms) -> None:
        self._terms = terms
        self._imported: dict[int, None] = {}  # in the order of the sources
        self._given: set[str] = set()
        self._unsearched: list[Rows] = []

    def note(self, parts: list[Rows], base: str = "") -> None:
        """Take in the triples of a source, and the IRI under which it was read."""
        if base:
            self._given.add(ontology_key(base))
        # Most graphs import nothing, and are spared the search for headers.
        self._unsearched += parts
        if (imports := self._find("imports")) >= 0:
            for rows in parts:
                self._imported |= dict.fromkeys(rows[rows[:, 1] == imports, 2].tolist())

    def settle(self, number: int) -> None:
        """Count an import as given, whatever the file that stands for it calls itself."""
        self._given.add(self._key(number))

    def given(self) -> set[str]:
        """The keys of the sources: their ontology IRIs, version IRIs and locations."""
        for rows in self._unsearched:
            ontology, version = self._find("Ontology"), self._find("versionIRI")
            names = rows[(rows[:, 1] == TYPE) & (rows[:, 2] == ontology), 0].tolist()
            names += rows[rows[:, 1] == version, 2].tolist()
            self._given.update(map(self._key, names))
        self._unsearched.clear()
        return self._given

    def missing(self) -> list[int]:
        """The imported ontologies that no source is."""
        return [number for number in self._imported if self._key(number) not in self.given()]

    def _key(self, number: int) -> str:
        return ontology_key(self._terms.text(number))

    def _find(self, name: str) -> int:
        number = self._terms.find(f"<{OWL}{name}>")
        return -1 if number is None else number
