"""The classes, or the properties, of a graph, with their ranks and what is typical of them."""

from dataclasses import dataclass

import numpy as np

from kgentail.logics.rdf.defeasible.network import (
    CLASSES,
    PROPERTIES,
    Network,
    layer_of,
    lenient_hierarchy,
    term_of,
)
from kgentail.logics.rdf.defeasible.ranking import INFINITE
from kgentail.logics.rdf.defeasible.signature import Sort
from kgentail.store.relations.algebra import Pairs, Relation
from kgentail.store.relations.hierarchy import Hierarchy
from kgentail.store.relations.views import Indirect
from kgentail.store.triples import Triples
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids
from kgentail_kernel.caching import cached_property


@dataclass(eq=False)
class RankedHierarchy:
    """``ranks[i]`` is the first rank at which the term ``nodes[i]`` has no conflict."""

    triples: Triples
    sort: Sort
    layer: int
    nodes: Ids
    ranks: Ids

    def ranks_of(self, terms: Ids) -> Ids:
        """A default has the rank of its subject, and an unknown term has rank 0."""
        found = np.zeros(len(terms), np.int64)
        known = arrays.member(terms, self.nodes)
        found[known] = self.ranks[self.nodes.searchsorted(terms[known])]
        return found

    @cached_property
    def empty(self) -> Ids:
        """The terms with a conflict that no exception resolves."""
        return self.nodes.compress(self.ranks == INFINITE)

    @cached_property
    def defaults(self) -> Pairs:
        """The stated defeasible triples."""
        return self.triples.relation(self.sort.typically)

    @cached_property
    def strict(self) -> Hierarchy:
        """Zero or more strict steps up."""
        return Hierarchy(self.triples.relation(self.sort.strictly), self.nodes)

    @cached_property
    def lenient(self) -> Hierarchy:
        """Zero or more steps up, by strict triples and defaults of any rank."""
        return lenient_hierarchy(self.triples, self.sort)

    @cached_property
    def typical(self) -> Relation:
        """One or more steps up, by strict triples and the defaults of the subject's rank.

        Ranks never rise along such a path, so it may use defaults until its rank first drops. One
        graph with two copies of each term, 2t before the drop and 2t + 1 after, serves all ranks.
        """
        lower, upper = self.lenient.edges.pairs()
        arrivals = 2 * upper + (self.ranks_of(upper) < self.ranks_of(lower))
        below, above = self.strict.edges.pairs()
        steps = Pairs(np.append(2 * lower, 2 * below + 1), np.append(arrivals, 2 * above + 1))
        paths = Hierarchy(steps)
        copies = Pairs(paths.nodes // 2, paths.nodes, ordered=True)
        return Indirect(Pairs(lower, arrivals), paths, copies)


def taxonomies(triples: Triples, network: Network) -> list[RankedHierarchy]:
    """The classes and the properties of a ranked network."""
    terms, layers = term_of(network.nodes), layer_of(network.nodes)
    return [
        RankedHierarchy(
            triples, network.sorts[n], n, terms[layers == n], network.ranks[layers == n]
        )
        for n in (CLASSES, PROPERTIES)
    ]
