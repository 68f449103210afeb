"""Sources that are Python objects: rdflib graphs and datasets, and iterables of triples."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

import rdflib
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID, ReadOnlyGraphAggregate
from rdflib.store import Store
from rdflib.term import Identifier

from kgentail.errors import Error
from kgentail.io.rdflib_terms import from_rdflib
from kgentail.io.source.document import Batch
from kgentail.runtime import check_deadline


def is_triple(item: object) -> bool:
    """Whether an item of a list is meant as a triple, and not as a source of them."""
    return isinstance(item, tuple | list) and any(
        isinstance(term, Identifier | str) for term in item
    )


def batch_of(triples: Iterable[Any]) -> Batch:
    """The triples; of a dataset, those of all its graphs."""
    if isinstance(triples, ReadOnlyGraphAggregate):
        triples = chain.from_iterable(triples.graphs)
    elif isinstance(triples, rdflib.ConjunctiveGraph):
        triples = _quads(triples)
    # rdflib's order changes from one process to the next, and the numbers must not.
    quads = sorted(map(_texts, triples))
    terms = list(chain.from_iterable(quads))
    names = terms[3::4]
    del terms[3::4]
    return Batch.of_quads(terms, names)


def _quads(dataset: rdflib.ConjunctiveGraph) -> Iterator[tuple[object, ...]]:
    # Asking the store gives no deprecation warning from rdflib's own code.
    default: object = DATASET_DEFAULT_GRAPH_ID
    if not isinstance(dataset, rdflib.Dataset):
        default = dataset.default_context.identifier
    for triple, graphs in dataset.store.triples((None, None, None), None):
        for graph in list(graphs) or [None]:
            yield *triple, None if graph is None or graph.identifier == default else graph


def prefixes_of(source: object) -> dict[str, str]:
    """The prefixes of an rdflib graph. ``Graph.namespaces`` would bind more as a side effect."""
    store = getattr(source, "store", None)  # an aggregate of graphs has none
    bound = store.namespaces() if isinstance(store, Store) else ()
    return {str(prefix): str(namespace) for prefix, namespace in bound}


def _texts(triple: object) -> tuple[str, str, str, str]:
    """The terms of a triple or a quad, and the name of its graph, which may be empty."""
    check_deadline()
    if not isinstance(triple, tuple | list) or len(triple) not in (3, 4):
        raise Error(f"{triple!r:.200} is not a triple of rdflib terms")
    subject, predicate, value = map(from_rdflib, triple[:3])
    if predicate[0] == '"':
        raise Error(f"the literal {predicate:.200} cannot be a predicate")
    graph = triple[3] if len(triple) == 4 else None
    name = graph.identifier if isinstance(graph, rdflib.Graph) else graph
    if name is None or name == DATASET_DEFAULT_GRAPH_ID:
        return subject, predicate, value, ""
    return subject, predicate, value, from_rdflib(name)
