"""The vocabulary of defeasible ρdf⊥, which may be used but not spoken of."""

import warnings
from typing import NamedTuple

import numpy as np

from kgentail.errors import Error, InputWarning
from kgentail.query import Query
from kgentail.store.graph import Graph
from kgentail.store.triples import Triples
from kgentail.store.vocabulary import KGE, OWL, RESERVED_PROPERTIES, SUBCLASS, SUBPROPERTY, TYPE
from kgentail_kernel import arrays


class Sort(NamedTuple):
    """The predicates that relate classes, or those that relate properties."""

    strictly: int
    typically: int
    disjoint: int


class Signature:
    """The numbers of the reserved predicates in one graph."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self.classes, self.properties = self.sorts = [
            Sort(strictly, *map(graph.terms.intern, (f"<{KGE}{typically}>", f"<{OWL}{disjoint}>")))
            for strictly, typically, disjoint in (
                (SUBCLASS, "typicallySubClassOf", "disjointWith"),
                (SUBPROPERTY, "typicallySubPropertyOf", "propertyDisjointWith"),
            )
        ]
        self.reserved = arrays.ids(sorted({*RESERVED_PROPERTIES, *self.classes, *self.properties}))

    def supported(self, ignore_unsupported: bool) -> Triples:
        """The graph's triples, none of which may redefine the vocabulary.

        A label or a type for a reserved term changes nothing, and so is let through.
        """
        triples = self._graph.triples
        schema = triples.scan(predicates=self.reserved[self.reserved != TYPE])
        outside = schema[np.isin(schema[:, ::2], self.reserved).any(axis=1)]
        if not len(outside):
            return triples
        first = " ".join(map(self._graph.show, outside[0].tolist()))
        more = f" (and {len(outside) - 1:,} more)" if len(outside) > 1 else ""
        what = f"the triple '{first}'{more} redefines reserved vocabulary"
        if not ignore_unsupported:
            raise Error(
                f"{what}, which is outside the defeasible semantics; "
                "--ignore-unsupported leaves such triples out"
            )
        warnings.warn(f"{what}, and is left out", InputWarning, stacklevel=1)
        rows = triples.scan()
        return Triples(rows[~arrays.member_rows(rows, outside)])

    def check(self, query: Query) -> None:
        """Refuse a query that asks what is typical of reserved vocabulary."""
        defeasible = {sort.typically for sort in self.sorts}
        for subject, predicate, obj in (atom for branch in query.branches for atom in branch):
            for term in (subject, obj) if predicate in defeasible else ():
                if term in self.reserved:
                    raise Error(
                        f"{self._graph.show(term)} is reserved vocabulary, and cannot be the "
                        f"subject or object of {self._graph.show(predicate)}"
                    )
