"""The classes, or the properties, of a graph, with their ranks and what is typical of them."""

from dataclasses import dataclass

import numpy as np

from kgentail.logics.rdf.defeasible.ranking import INFINITE, rank
from kgentail.logics.rdf.defeasible.signature import Signature, Sort
from kgentail.store.relations.algebra import Pairs, Relation, union
from kgentail.store.relations.hierarchy import Hierarchy
from kgentail.store.relations.views import Indirect
from kgentail.store.triples import Triples
from kgentail.store.vocabulary import DOMAIN, RANGE
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids
from kgentail_kernel.caching import cached_property

_CLASSES, _PROPERTIES, _DOMAINS, _RANGES = _LAYERS = range(4)


@dataclass(eq=False)
class Taxonomy:
    """``ranks[i]`` is the first rank at which the term ``nodes[i]`` has no conflict."""

    triples: Triples
    sort: Sort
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
        return _lenient(self.triples, self.sort)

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


def taxonomies(triples: Triples, signature: Signature) -> list[Taxonomy]:
    """Rank the classes and the properties.

    Properties with disjoint domains are disjoint, and so are those with disjoint ranges. So they
    are ranked in one hierarchy with the classes, in which "has the domain c" and "has the range c"
    are two further copies of c, and lie above the properties of which they are stated.
    """
    classes, properties = signature.sorts
    above = _lenient(triples, classes)
    layers: dict[int, tuple[Sort, Ids | None]] = {
        _CLASSES: (classes, None),
        _PROPERTIES: (properties, None),
    }
    groups: list[list[tuple[Ids, Ids]]] = [[], [], []]
    for layer, side in ((_DOMAINS, DOMAIN), (_RANGES, RANGE)):
        stated, kinds = triples.relation(side).pairs()
        groups[0].append((_in_layer(stated, _PROPERTIES), _in_layer(kinds, layer)))
        ends = arrays.distinct(kinds)
        layers[layer] = classes, arrays.union([ends, above.objects(ends)])
    for layer, (sort, among) in layers.items():
        for group, predicate in zip(groups, sort, strict=True):
            left, right = triples.relation(predicate).pairs(among, among)
            group.append((_in_layer(left, layer), _in_layer(right, layer)))
    edges = [np.concatenate(group, axis=1) for group in groups]
    nodes = arrays.distinct(np.concatenate(edges, axis=None))
    ranks = arrays.ids(rank(len(nodes), *map(nodes.searchsorted, edges)))
    terms, in_layer = np.divmod(nodes, len(_LAYERS))
    return [
        Taxonomy(triples, sort, terms[in_layer == layer], ranks[in_layer == layer])
        for layer, sort in ((_CLASSES, classes), (_PROPERTIES, properties))
    ]


def _in_layer(terms: Ids, layer: int) -> Ids:
    return len(_LAYERS) * terms + layer


def _lenient(triples: Triples, sort: Sort) -> Hierarchy:
    edges = union(triples.relation(sort.strictly), triples.relation(sort.typically))
    return Hierarchy(Pairs(*edges.pairs(), ordered=True))
