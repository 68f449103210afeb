"""Sources that are Python objects: rdflib graphs and datasets, and iterables of triples."""

from collections.abc import Iterable
from itertools import chain
from typing import Any

import rdflib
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
    if isinstance(triples, rdflib.Dataset):
        # The store gives each triple once, and no deprecation warning from rdflib's own code.
        triples = (triple for triple, _ in triples.store.triples((None, None, None), None))
    # rdflib's order changes from one process to the next, and the numbers must not.
    return Batch(list(chain.from_iterable(sorted(map(_texts, triples)))))


def prefixes_of(source: object) -> dict[str, str]:
    """The prefixes of an rdflib graph. ``Graph.namespaces`` would bind more as a side effect."""
    store = getattr(source, "store", None)  # an aggregate of graphs has none
    bound = store.namespaces() if isinstance(store, Store) else ()
    return {str(prefix): str(namespace) for prefix, namespace in bound}


def _texts(triple: object) -> tuple[str, str, str]:
    check_deadline()
    if not isinstance(triple, tuple | list) or len(triple) not in (3, 4):
        raise Error(f"{triple!r:.200} is not a triple of rdflib terms")
    subject, predicate, value = map(from_rdflib, triple[:3])
    if predicate[0] == '"':
        raise Error(f"the literal {predicate:.200} cannot be a predicate")
    return subject, predicate, value
