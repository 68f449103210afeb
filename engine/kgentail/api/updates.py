"""From rdflib triples to the logic of the graph's next edition."""

import os
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from kgentail.errors import Error
from kgentail.io.imports import ontology_key
from kgentail.io.source.objects import batch_of
from kgentail.logics.base import Logic
from kgentail.runtime import log
from kgentail.store.editions import Loans, next_edition
from kgentail.store.graph import Graph
from kgentail.store.vocabulary import OWL, TYPE
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids


def updated(
    logic: Logic, loans: Loans, add: Iterable[Any], remove: Iterable[Any]
) -> tuple[Logic, Loans]:
    """The new logic, and the loans of terms that its graph lives on."""
    edition = next_edition(logic.graph, loans, _texts(add), _texts(remove))
    log.info("update: %d triple(s) added, %d removed", len(edition.added), len(edition.removed))
    missing = _missing_imports(logic.graph, edition.graph)
    edition = replace(edition, graph=replace(edition.graph, missing_imports=missing))
    with edition.scratch.entered():
        return logic.updated(edition), edition.loans


def _texts(triples: Iterable[Any]) -> Iterable[str]:
    if isinstance(triples, str | bytes | os.PathLike) or not isinstance(triples, Iterable):
        raise Error(f"an update takes an rdflib graph or rdflib triples, not {triples!r:.200}")
    texts = batch_of(triples).texts
    assert isinstance(texts, list)
    return texts


def _missing_imports(before: Graph, after: Graph) -> frozenset[int]:
    """An import is met if the graph has that ontology's header, or a file met it at loading."""

    def objects(graph: Graph, name: str) -> Ids:
        term = graph.terms.find(f"<{OWL}{name}>")
        return arrays.EMPTY if term is None else graph.triples.relation(term).objects()

    def headers(graph: Graph) -> set[str]:
        kind = graph.terms.find(f"<{OWL}Ontology>")
        named = graph.triples.relation(TYPE).subjects(arrays.ids([] if kind is None else [kind]))
        return set(map(plain, [*named.tolist(), *objects(graph, "versionIRI").tolist()]))

    def plain(term: int) -> str:
        return ontology_key(after.terms.text(term))

    if not (imported := objects(after, "imports").tolist()):
        return frozenset()
    met = {
        plain(each)
        for each in objects(before, "imports").tolist()
        if each not in before.missing_imports
    }
    given = headers(after) | (met - headers(before))
    return frozenset(each for each in imported if plain(each) not in given)
