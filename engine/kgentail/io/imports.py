"""Which ontologies the sources of a graph import, and which they are."""

import re
from typing import NamedTuple

import numpy as np

from kgentail.io.merge import Rows, joined
from kgentail.store.terms.dictionary import Terms
from kgentail.store.vocabulary import OWL, TYPE
from kgentail_kernel import arrays

OBO = "http://purl.obolibrary.org/obo/"


def ontology_key(iri: str) -> str:
    """What the spellings of an ontology's IRI have in common."""
    key = iri.rstrip("#/")
    # The OBO Library serves one ontology under both extensions, and names it by the second.
    return re.sub(r"\.obo$", ".owl", key) if key.startswith(OBO) else key


class Headers(NamedTuple):
    """The IRIs and version IRIs of the ontologies in one source."""

    own: set[str]
    merged: set[str]
    """Of those that another header refers to, but that have imports or a version themselves."""


def headers(parts: list[Rows], terms: Terms) -> Headers:
    """The ontologies that a source is, as opposed to those that it only mentions.

    OWL 1 asks for the type ``owl:Ontology`` on all that a header refers to, imports too.
    """
    ontology, imports, version = (_find(n, terms) for n in ("Ontology", "imports", "versionIRI"))
    found = joined(
        [
            rows[(rows[:, 1] == TYPE) & (rows[:, 2] == ontology) | (rows[:, 1] == version)]
            for rows in parts
        ]
    )
    names = arrays.distinct(found[:, 0])
    said = joined(
        [rows[np.isin(rows[:, 0], names) | (rows[:, 1] == imports)] for rows in parts]
    ).tolist()
    described = {s for s, p, _ in said if p != TYPE}
    whole = {s for s, p, _ in said if p in (imports, version)}
    referred = {o for s, p, o in said if o != s and p != version}
    own = set(names.tolist()) - referred
    own = own & described or own

    def iris(nodes: set[int]) -> set[str]:
        versions = {o for s, p, o in said if p == version and s in nodes}
        return {terms.text(node).strip("<>") for node in nodes | versions}

    return Headers(iris(own), iris(whole.intersection(names.tolist()) - own))


class Imports:
    """The ``owl:imports`` and the ontology headers of the sources that were read so far."""

    def __init__(self, terms: Terms) -> None:
        self._terms = terms
        self._imported: dict[int, str] = {}  # in the order of the sources
        self._given: set[str] = set()
        self._merged: set[str] = set()
        self._unsearched: list[list[Rows]] = []

    def note(self, parts: list[Rows], base: str = "") -> None:
        """Take in the triples of a source, and the IRI under which it was read."""
        if base:
            self._given.add(base)
        # Most graphs import nothing, and are spared the search for headers.
        self._unsearched.append(parts)
        if (imports := _find("imports", self._terms)) >= 0:
            for rows in parts:
                for number in rows[rows[:, 1] == imports, 2].tolist():
                    self._imported[number] = self._terms.text(number).strip("<>")

    def settle(self, number: int) -> None:
        """Count an import as given, whatever the file that stands for it calls itself."""
        self._given.add(self._imported[number])

    def unsettled(self) -> dict[int, str]:
        """The imports whose very IRI no source has, with that IRI."""
        while self._imported and self._unsearched:
            own, merged = headers(self._unsearched.pop(), self._terms)
            self._given |= own
            self._merged |= merged
        return {number: iri for number, iri in self._imported.items() if iri not in self._given}

    def missing(self) -> list[int]:
        """Those of them that no source has under another spelling, or has merged into it."""
        unsettled = self.unsettled()
        keys = set(map(ontology_key, self._given | self._merged))
        return [number for number, iri in unsettled.items() if ontology_key(iri) not in keys]


def _find(name: str, terms: Terms) -> int:
    number = terms.find(f"<{OWL}{name}>")
    return -1 if number is None else number
