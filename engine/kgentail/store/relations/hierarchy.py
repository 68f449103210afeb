"""The reflexive and transitive closure of some edges, kept as reachability."""

import numpy as np

from kgentail.store.relations.algebra import Among, Pairs, Relation, restrict
from kgentail.store.relations.intervals import IntervalIndex
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids, Mask
from kgentail_kernel.caching import cached_property
from kgentail_kernel.graphs import adjacency, reach


class Hierarchy(Relation):
    """The pairs (a, b) with a path of zero or more edges from a up to b.

    A semijoin is one graph search. Where the hierarchy is deep, listing and testing pairs use an
    interval index, which is built on first need because a tangled hierarchy can make it large.
    """

    def __init__(self, edges: Pairs, nodes: Ids = arrays.EMPTY) -> None:
        """``nodes`` is a set of further terms that are related to themselves."""
        self.edges = edges
        self.nodes = arrays.union([nodes, edges.subjects(), edges.objects()])
        self._by_levels = len(edges) >= thresholds.HIERARCHY_ARRAY_EDGES
        self._searches = 0

    @cached_property
    def parents(self) -> dict[int, list[int]]:
        """The direct steps up."""
        return _adjacency(*self.edges.pairs())

    @cached_property
    def children(self) -> dict[int, list[int]]:
        """The direct steps down."""
        return _adjacency(*reversed(self.edges.pairs()))

    @cached_property
    def index(self) -> IntervalIndex:
        """For a caller with very many questions, each about few nodes."""
        return IntervalIndex(self.nodes, self.edges)

    def subjects(self, objects: Among = None) -> Ids:
        return self.nodes if objects is None else self._search(objects, up=False)

    def objects(self, subjects: Among = None) -> Ids:
        return self.nodes if subjects is None else self._search(subjects, up=True)

    def pairs(self, subjects: Among = None, objects: Among = None) -> tuple[Ids, Ids]:
        lower, upper = restrict(self.nodes, subjects), restrict(self.nodes, objects)
        return self._searched_pairs(lower, upper) or self.index.pairs(lower, upper)

    def contains(self, subjects: Ids, objects: Ids) -> Mask:
        found = arrays.member(subjects, self.nodes) & arrays.member(objects, self.nodes)
        subjects, objects = subjects[found], objects[found]
        pairs = self._searched_pairs(arrays.distinct(subjects), arrays.distinct(objects))
        found[found] = (Pairs(*pairs) if pairs else self.index).contains(subjects, objects)
        return found

    def listed(self, subjects: Ids) -> Pairs | None:
        """The pairs of a set of nodes, unless they are many more than the edges or lie deep."""
        found = self._levels(subjects, subjects, up=True)
        return found and Pairs(*found, ordered=True)

    def _searched_pairs(self, lower: Ids, upper: Ids) -> tuple[Ids, Ids] | None:
        """The pairs between two sets of nodes, if searching from the smaller one is cheap."""
        up = len(lower) <= len(upper)
        starts, goals = (lower, upper) if up else (upper, lower)
        if len(starts) <= thresholds.HIERARCHY_SEARCH_STARTS:
            reached = [self._search(start, up) for start in starts[:, np.newaxis]]
            origins, ends = (
                starts.repeat(arrays.ids(map(len, reached))),
                arrays.concatenate(reached),
            )
        elif "index" not in self.__dict__ and (found := self._levels(starts, starts, up)):
            origins, ends = found
        else:
            return None
        wanted = arrays.member(ends, goals)
        return (origins[wanted], ends[wanted]) if up else (ends[wanted], origins[wanted])

    def _search(self, starts: Ids, up: bool) -> Ids:
        """The set of nodes that some start reaches."""
        starts = restrict(self.nodes, starts)
        if len(starts) in (0, len(self.nodes)):
            return starts
        if self._by_levels:
            # A search node by node needs adjacency lists, which pay off only over many searches.
            self._searches += 1
            cost = len(self.edges) // thresholds.HIERARCHY_EDGES_PER_SEARCH
            many = self._searches > thresholds.HIERARCHY_SPARE_SEARCHES + cost
            walks = many and len(starts) <= thresholds.HIERARCHY_SEARCH_STARTS
            if not walks and (found := self._levels(np.zeros_like(starts), starts, up)):
                return found[1]
        steps = self.parents if up else self.children
        if steps.keys().isdisjoint(first := starts.tolist()):
            return starts
        reached = arrays.ids(reach(first, lambda node: steps.get(node, ())))
        reached.sort()
        return reached

    def _levels(self, origins: Ids, starts: Ids, up: bool) -> tuple[Ids, Ids] | None:
        """Each origin with all that its start reaches; None if that is too deep or too much."""
        if not self._by_levels:
            return None
        steps = self.edges if up else self.edges.inverse
        allowance = thresholds.HIERARCHY_PASSES * (len(self.nodes) + len(steps))
        seen = frontier = arrays.pack(origins, starts)
        for _ in range(thresholds.HIERARCHY_LEVELS):
            origins, nodes = arrays.unpack(frontier)
            allowance -= steps.degree(nodes)
            if allowance < 0:
                return None
            positions, nodes = steps.successors(nodes)
            frontier = arrays.distinct(arrays.pack(origins[positions], nodes))
            frontier = arrays.difference(frontier, seen)
            if not len(frontier):
                return arrays.unpack(seen)
            seen = np.sort(np.concatenate([seen, frontier]))
        self._by_levels = False
        return None


def _adjacency(sources: Ids, targets: Ids) -> dict[int, list[int]]:
    return adjacency(zip(sources.tolist(), targets.tolist(), strict=True))
