"""The classes and the properties of a graph as one hierarchy, with the rank of each node.

Properties with disjoint domains are disjoint, and so are those with disjoint ranges. So "has the
domain c" and "has the range c" are two further copies of the class c, which lie above the
properties of which they are stated. A node is a term in one of these four layers.
"""

from typing import TypeVar

import numpy as np

from kgentail.logics.rdf.defeasible.ranking import rank
from kgentail.logics.rdf.defeasible.signature import Signature, Sort
from kgentail.store.relations.algebra import Pairs, union
from kgentail.store.relations.hierarchy import Hierarchy
from kgentail.store.triples import Triples
from kgentail.store.vocabulary import DOMAIN, RANGE
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids

CLASSES, PROPERTIES, _DOMAINS, _RANGES = _LAYERS = range(4)

_Terms = TypeVar("_Terms", int, Ids)


class Network:
    """Edges point up, and are matrices of two rows. ``ranks[i]`` belongs to ``nodes[i]``."""

    def __init__(self, triples: Triples, signature: Signature) -> None:
        classes, properties = signature.sorts
        self.sorts = classes, properties, classes, classes
        above = lenient_hierarchy(triples, classes)
        members: dict[int, Ids | None] = {CLASSES: None, PROPERTIES: None}
        groups: list[list[tuple[Ids, Ids]]] = [[], [], []]
        for layer, side in ((_DOMAINS, DOMAIN), (_RANGES, RANGE)):
            stated, kinds = triples.relation(side).pairs()
            groups[0].append((in_layer(stated, PROPERTIES), in_layer(kinds, layer)))
            ends = arrays.distinct(kinds)
            members[layer] = arrays.union([ends, above.objects(ends)])
        for layer, among in members.items():
            for group, predicate in zip(groups, self.sorts[layer], strict=True):
                left, right = triples.relation(predicate).pairs(among, among)
                group.append((in_layer(left, layer), in_layer(right, layer)))
        edges = [np.concatenate(group, axis=1) for group in groups]
        self.strict, self.defaults, self.disjoint = edges
        self.nodes = arrays.distinct(np.concatenate(edges, axis=None))
        self.ranks = arrays.ids(rank(len(self.nodes), *map(self.nodes.searchsorted, edges)))


def in_layer(terms: _Terms, layer: int) -> _Terms:
    """The nodes of terms."""
    return len(_LAYERS) * terms + layer


def term_of(nodes: _Terms) -> _Terms:
    """The terms of nodes."""
    return nodes // len(_LAYERS)


def layer_of(nodes: _Terms) -> _Terms:
    """The layers of nodes."""
    return nodes % len(_LAYERS)


def lenient_hierarchy(triples: Triples, sort: Sort) -> Hierarchy:
    """Zero or more steps up, by strict triples and defaults of any rank."""
    edges = union(triples.relation(sort.strictly), triples.relation(sort.typically))
    return Hierarchy(Pairs(*edges.pairs(), ordered=True))
