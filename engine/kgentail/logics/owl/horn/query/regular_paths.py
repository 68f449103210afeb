"""A non-simple role on the compact model: the walks that its automaton accepts.

Cut from a walk its *detours*, which go down from an object and come back. What is left climbs
from its start, may then cross from individual to individual, and descends to its end. Detours are
computed for each place, and the rest is reachability in the product of the compact model and
the automaton, so the pairs of a long transitive chain are never listed unless a query selects them.
The same analysis serves regular path queries in Bienvenu, Ortiz and Šimkus (JAIR 53, 2015).
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from kgentail.logics.owl.horn.query.compact_model import Columns, CompactModel
from kgentail.owl.automata import END, START
from kgentail.runtime import check_deadline
from kgentail.store.relations.algebra import Among, Pairs, Relation, restrict
from kgentail.store.relations.hierarchy import Hierarchy
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids, Mask
from kgentail_kernel.bitsets import Reach, bits, united
from kgentail_kernel.caching import cached_property
from kgentail_kernel.graphs import adjacency

Moves = tuple[int, ...]
"""For each state of an automaton, the set of states that it can change to."""


def after(moves: Moves, states: int) -> int:
    """Where some moves lead from a set of states."""
    return united(moves[state] for state in bits(states))


class Walks:
    """The walks of one role. With ``backwards`` they are read from their end to their start."""

    def __init__(self, compact: CompactModel, role: int, backwards: bool = False) -> None:
        self._compact = compact
        automaton = compact.roles.automaton(role)
        self.states = range(automaton.size)
        self.start, self.end = (END, START) if backwards else (START, END)
        self._steps = [(q, r ^ 1, p) if backwards else (p, r, q) for p, r, q in automaton.steps]
        self._jumps = [(q, p) if backwards else (p, q) for p, q in automaton.jumps]
        self.step = cache(self._step)
        self.descending = sorted({p for p, r, _ in self._steps if len(compact.entered_by(r))})
        """The states in which a step down can be taken."""
        self.touch_nodes = any(compact.inner_roles >> r & 1 for _, r, _ in self._steps)

    def _step(self, roles: int) -> Moves:
        """The moves along an edge with these roles."""
        moves = [0 for _ in self.states]
        for before, role, then in self._steps:
            moves[before] |= (roles >> role & 1) << then
        return tuple(moves)

    @cached_property
    def detours(self) -> dict[int, Moves]:
        """For each place, the moves that end where they began and pass no other individual."""
        compact, inverse = self._compact, self._compact.roles.inverse
        # Only the edges that a walk can take both down and up make detours.
        usable = [
            (place, roles, lower)
            for roles, links in compact.links.items()
            if any(self.step(roles)) and any(self.step(inverse(roles)))
            for place, lower in links
        ]
        children = adjacency((place, (roles, lower)) for place, roles, lower in usable)
        parents = adjacency((lower, place) for place, _, lower in usable)

        @cache
        def closed(loops: int, below: frozenset[tuple[int, Moves]]) -> Moves:
            moves = list(self.step(loops))
            for before, then in self._jumps:
                moves[before] |= 1 << then
            for roles, there in below:
                for state, down in enumerate(self.step(roles)):
                    moves[state] |= after(self.step(inverse(roles)), after(there, down))
            return _closure(moves)

        found = {place: closed(loops, frozenset()) for place, loops in enumerate(compact.loops)}
        pending = dict.fromkeys(children)
        while pending:
            check_deadline()
            place, _ = pending.popitem()
            below = frozenset((roles, found[lower]) for roles, lower in children[place])
            if (moves := closed(compact.loops[place], below)) != found[place]:
                found[place] = moves
                pending.update(dict.fromkeys(parents.get(place, ())))
        return found

    def descend(self, states: int, node: int) -> int:
        """The states after the step down to a node, and any detours there."""
        roles, place = self._compact.describe(node)
        return after(self.detours[place], after(self.step(roles), states))

    @cached_property
    def climbing(self) -> Ids:
        """The nodes from which a walk can start by climbing, or be a mere detour."""
        found = []
        if self.touch_nodes:
            for node in self._compact.nodes.tolist():
                roles, place = self._compact.describe(node)
                states = self.detours[place][self.start]
                if states >> self.end & 1 or after(
                    self.step(self._compact.roles.inverse(roles)), states
                ):
                    found.append(node)
        return arrays.ids(found)

    def staying(self, before: int, then: int) -> Ids:
        """The elements where detours alone lead from one state to another."""
        places = arrays.ids(p for p, moves in self.detours.items() if moves[before] >> then & 1)
        return arrays.distinct(self._compact.in_places(places, places)[0])

    def whole(self, nodes: bool) -> Relation:
        """The role itself: exact between individuals, and at nodes true of *some* copies."""
        elements, rising, sinking, graph = self._product
        keep = slice(None if nodes else elements.searchsorted(self._compact.first))
        return _Reach(graph, elements[keep], rising[self.start, keep], sinking[self.end, keep])

    def crossing(self, before: int, then: int) -> Relation:
        """The parts of walks that pass an individual and hold of *all* copies of their ends."""
        elements, rising, sinking, graph = self._product
        return _Reach(graph, elements, sinking[before], rising[then])

    @cached_property
    def _product(self) -> tuple[Ids, Ids, Ids, Hierarchy]:
        """The elements, their vertices by state, and the graph on those vertices.

        A node has two vertices a state. A walk can leave the *rising* one for any parent, and the
        *sinking* one only for a child or an individual, so it never descends and then climbs to a
        different parent. An individual has one vertex for both.
        """
        compact = self._compact
        edges = [(p, q, *edge) for p, role, q in self._steps for edge in self._edges(role)]
        ends = [arrays.distinct(column) for *_, pairs in edges for column in pairs]
        nodes = compact.nodes if self.touch_nodes else arrays.EMPTY
        elements = arrays.union([*ends, nodes])
        width = len(elements) + len(nodes)
        sinking = np.arange(len(elements)) + width * np.array(self.states)[:, np.newaxis]
        rising = sinking + len(nodes) * (elements >= compact.first)
        keys = [arrays.pack(rising, sinking)[rising != sinking]]
        for before, then, is_rising, (sources, targets) in edges:
            layer = rising if is_rising else sinking
            left, right = elements.searchsorted(sources), elements.searchsorted(targets)
            keys.append(arrays.pack(layer[before, left], layer[then, right]))
        places = compact.places[compact.elements.searchsorted(elements)]
        for (before, then), among in self._changes().items():
            here = arrays.member(places, among)
            keys += (
                arrays.pack(side[before, here], side[then, here]) for side in (rising, sinking)
            )
        graph = Hierarchy(Pairs(*arrays.unpack(np.concatenate(keys))))
        return elements, rising, sinking, graph

    def _edges(self, role: int) -> Iterator[tuple[bool, Columns]]:
        """The edges of a role, and whether they join rising vertices."""
        compact = self._compact
        yield False, compact.model.chase.pairs(role).pairs()
        if compact.inner_roles >> role & 1:
            yield False, compact.steps(compact.entered_by(role))
            yield False, compact.exits(role)
            yield True, compact.steps(compact.entered_by(role ^ 1))[::-1]
            yield True, compact.exits(role ^ 1)[::-1]

    def _changes(self) -> dict[tuple[int, int], Ids]:
        """For two different states, the set of places where a detour joins them."""
        found = defaultdict(list)
        for place, moves in self.detours.items():
            for before, states in enumerate(moves):
                for then in bits(states & ~(1 << before)):
                    found[before, then].append(place)
        return {states: arrays.ids(places) for states, places in found.items()}


def _closure(moves: Sequence[int]) -> Moves:
    """Any number of the moves."""
    reached = Reach({state: list(bits(states)) for state, states in enumerate(moves)})
    return tuple(reached[state] for state in range(len(moves)))


class _Reach(Relation):
    """The pairs of elements with a path from the first one's source to the second one's target."""

    def __init__(self, graph: Hierarchy, elements: Ids, sources: Ids, targets: Ids) -> None:
        self._graph, self._elements = graph, elements
        self._sources, self._targets = sources, targets

    def _encode(self, vertices: Ids, among: Among) -> Ids:
        return vertices[self._elements.searchsorted(restrict(self._elements, among))]

    def _decode(self, vertices: Ids, found: Ids) -> Ids:
        return self._elements[vertices.searchsorted(found)]

    def pairs(self, subjects: Among = None, objects: Among = None) -> Columns:
        starts, ends = self._encode(self._sources, subjects), self._encode(self._targets, objects)
        left, right = self._graph.pairs(starts, ends)
        return self._decode(self._sources, left), self._decode(self._targets, right)

    def subjects(self, objects: Among = None) -> Ids:
        found = self._graph.subjects(self._encode(self._targets, objects))
        return self._decode(self._sources, arrays.intersection(found, self._sources))

    def objects(self, subjects: Among = None) -> Ids:
        found = self._graph.objects(self._encode(self._sources, subjects))
        return self._decode(self._targets, arrays.intersection(found, self._targets))

    def contains(self, subjects: Ids, objects: Ids) -> Mask:
        found = arrays.member(subjects, self._elements) & arrays.member(objects, self._elements)
        left, right = (self._elements.searchsorted(side[found]) for side in (subjects, objects))
        found[found] = self._graph.contains(self._sources[left], self._targets[right])
        return found
