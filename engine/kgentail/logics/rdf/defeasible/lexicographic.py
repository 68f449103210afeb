"""What is typical under lexicographic closure (Lehmann, 1995), as a relation listed on demand.

Few terms need best sets of their own. One of rank 0 keeps every default. One that is disjoint with
nothing, and has just one parent from which a disjointness can be reached, has the best sets of that
parent. Either kind typically is whatever its parents are or typically are. The other terms are the
*junctions*, and each is solved when a question first needs it.
"""

from collections.abc import Callable

import numpy as np

from kgentail import runtime
from kgentail.logics.rdf.defeasible.best_sets import BestSets, Steps
from kgentail.logics.rdf.defeasible.network import Network, in_layer, layer_of, term_of
from kgentail.logics.rdf.defeasible.ranking import INFINITE
from kgentail.logics.rdf.defeasible.taxonomy import RankedHierarchy
from kgentail.store.relations.algebra import Among, Composition, Pairs, Relation, restrict, union
from kgentail.store.relations.hierarchy import Hierarchy
from kgentail.store.relations.views import Indirect
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids, Mask
from kgentail_kernel.caching import cached_property
from kgentail_kernel.techniques import Technique, take

Estimate = Callable[[BestSets], set[int]]
"""``BestSets.typical``, or one of the two bounds on it."""


class LexicographicClosure:
    """The junctions of a network, and the best sets of any term."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._known: dict[tuple[int, Estimate], Ids] = {}

    @cached_property
    def _steps(self) -> Steps:
        return Steps(self._network)

    @cached_property
    def _junctions(self) -> Ids:
        network = self._network
        exceptional = network.nodes[(network.ranks > 0) & (network.ranks < INFINITE)]
        if not len(exceptional) or not take(Technique.JUNCTIONS):
            return exceptional
        edges = Pairs(*np.hstack([network.strict, network.defaults]))
        ends = arrays.distinct(network.disjoint.ravel())
        lower, _ = edges.pairs(None, Hierarchy(edges, network.nodes).subjects(ends))
        forks, parents = np.unique(lower, return_counts=True)
        return arrays.intersection(exceptional, arrays.union([ends, forks[parents > 1]]))

    def junctions(self, layer: int) -> Ids:
        """The classes, or the properties, that need best sets of their own."""
        return term_of(self._junctions.compress(layer_of(self._junctions) == layer))

    def best_sets(self, term: int, layer: int) -> BestSets:
        """The best sets for an exceptional term that is not empty."""
        return BestSets(self._steps, in_layer(term, layer))

    @cached_property
    def has_choice(self) -> bool:
        """Whether some junction needs MaxSAT."""
        return any(BestSets(self._steps, node).has_choice for node in self._junctions.tolist())

    def above(self, junction: int, layer: int, estimate: Estimate) -> Ids:
        """What a junction typically is: exactly if that is known, and else by the estimate."""
        node = in_layer(junction, layer)
        if (node, BestSets.typical) in self._known:
            return self._known[node, BestSets.typical]
        if (node, estimate) not in self._known:
            nodes = arrays.ids(sorted(estimate(BestSets(self._steps, node))))
            self._known[node, estimate] = term_of(nodes[layer_of(nodes) == layer])
        return self._known[node, estimate]


class Typical(Relation):
    """One or more steps up, under every best set for the subject."""

    def __init__(
        self, closure: LexicographicClosure, taxonomy: RankedHierarchy, estimate: Estimate
    ) -> None:
        self._closure, self._taxonomy, self._estimate = closure, taxonomy, estimate
        self._junctions = closure.junctions(taxonomy.layer)
        others = arrays.difference(taxonomy.nodes, self._junctions)
        edges = Pairs(*taxonomy.lenient.edges.pairs(others))
        self._inherits = Hierarchy(edges, taxonomy.nodes)
        """Zero or more steps up, as far as the first junction."""
        itself = Pairs(taxonomy.nodes, taxonomy.nodes, ordered=True)
        self._plainly = Indirect(edges, self._inherits, itself)

    def pairs(self, subjects: Among = None, objects: Among = None) -> tuple[Ids, Ids]:
        return self._covering(subjects, objects).pairs(subjects, objects)

    def subjects(self, objects: Among = None) -> Ids:
        if objects is None:  # A term always keeps its own defaults.
            return self._taxonomy.lenient.edges.subjects()
        return self._covering(None, objects).subjects(objects)

    def objects(self, subjects: Among = None) -> Ids:
        if subjects is None:
            return self._taxonomy.lenient.edges.objects()
        return self._covering(subjects, None).objects(subjects)

    def contains(self, subjects: Ids, objects: Ids) -> Mask:
        covering = self._covering(arrays.distinct(subjects), arrays.distinct(objects))
        return covering.contains(subjects, objects)

    def _covering(self, subjects: Among, objects: Among) -> Relation:
        """A part of the relation that has all its pairs within the restrictions."""
        needed = self._junctions
        if subjects is not None and len(needed):
            needed = restrict(needed, self._inherits.objects(subjects))
        if objects is not None and len(needed):
            needed = restrict(needed, self._taxonomy.lenient.subjects(objects))
        if not len(needed):
            return self._plainly
        with runtime.phase("best sets"):
            above = [restrict(self._above(junction), objects) for junction in needed.tolist()]
        solved = Pairs(needed.repeat(list(map(len, above))), np.concatenate(above), ordered=True)
        return union(self._plainly, Composition(self._inherits, solved))

    def _above(self, junction: int) -> Ids:
        return self._closure.above(junction, self._taxonomy.layer, self._estimate)
