"""The finite model of the combined approach (Lutz, Toman and Wolter, IJCAI 2009).

Below each individual the canonical model has a tree of anonymous objects, which may also have edges
to individuals. A *node* stands for all the objects that have one context, the same roles from
their parent, and a depth of the same parity. It has *copies* under many parents: whatever it has
below it, or towards an individual, every copy has, but what is above it only some copies have.

Parity is not needed for exactness. It keeps a step down from looking like a loop, and it refutes
odd cycles at once.
"""

from collections import defaultdict

import numpy as np

from kgentail.logics.owl.horn.chase.bulk import Numbering, apply
from kgentail.logics.owl.horn.chase.contexts import Context
from kgentail.logics.owl.horn.chase.model import UniversalModel
from kgentail.runtime import check_deadline, count
from kgentail.store.relations.algebra import Pairs
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids
from kgentail_kernel.caching import cached_property
from kgentail_kernel.graphs import adjacency

Columns = tuple[Ids, Ids]


class CompactModel:
    """The nodes, numbered after the individuals. An *element* is an individual or a node.

    Elements in one *place* have the same children. A place is a context and a parity, and with
    ``separate`` also the individual above it, so that no two individuals share a node.
    """

    def __init__(self, model: UniversalModel, separate: bool = False) -> None:
        self.model = model
        chase = model.chase
        self.roles = chase.rules.roles
        self.first = chase.size
        places: Numbering[tuple[int, int, int]] = Numbering()
        nodes: Numbering[tuple[int, int]] = Numbering()
        root_places = apply(
            lambda context, owner: places((context, 0, owner)),
            chase.context_of[model.roots],
            model.roots * separate,
        )
        self.children: list[list[int]] = []
        for context, parity, owner in places.items:  # The list grows on the way.
            check_deadline()
            links = (link for link in chase.contexts[context].links if not link.child.roots)
            below = ((link.roles, places((link.child.number, 1 - parity, owner))) for link in links)
            self.children.append([self.first + nodes(node) for node in below])
        self._nodes = nodes.items
        self.nodes = self.first + np.arange(len(self._nodes))
        self.elements = np.concatenate([model.roots, self.nodes])
        self.places = np.concatenate([root_places, arrays.ids(place for _, place in self._nodes)])
        self.contexts = arrays.ids(context for context, _, _ in places.items)
        """The number of each place's context."""
        count("anonymous nodes", len(self.nodes))

    def context(self, place: int) -> Context:
        """The context of a place."""
        return self.model.chase.contexts[int(self.contexts[place])]

    @cached_property
    def links(self) -> dict[int, list[tuple[int, int]]]:
        """For each set of roles, the places that have a child along it, and that child's place."""
        return adjacency(
            (roles, (place, lower))
            for place, children in enumerate(self.children)
            for roles, lower in map(self.describe, children)
        )

    @cached_property
    def loops(self) -> list[int]:
        """The roles along which the objects in each place are their own successors."""
        return [self.context(place).label & self.roles.all for place in range(len(self.children))]

    def describe(self, node: int) -> tuple[int, int]:
        """A node's roles from its parent, and its place."""
        return self._nodes[node - self.first]

    def in_places(self, places: Ids, values: Ids) -> Columns:
        """(element, value) for each (place, value) and each element in that place."""
        owners, elements = self._by_place.successors(places)
        return elements, values[owners]

    def steps(self, nodes: Ids) -> Columns:
        """(parent, node) for a set of nodes."""
        return self.in_places(*self._tree.pairs(None, nodes))

    def entered_by(self, role: int) -> Ids:
        """The nodes that have this role from their parent."""
        return _having(self._by_entry, role)

    def looping(self, role: int) -> Ids:
        """The nodes that are their own successor along a role."""
        return _having(self._by_loops, role)

    def exits(self, role: int) -> Columns:
        """(node, individual) for the edges of a role that every copy of a node has."""
        nodes, roots = arrays.unpack(_having(self._by_exit, role))
        return nodes, self.model.find(roots)

    @cached_property
    def inner_roles(self) -> int:
        """The roles of the edges that touch a node, read both ways."""
        found = 0
        for roles in (*self._by_entry, *self._by_loops, *self._by_exit):
            found |= roles | self.roles.inverse(roles)
        return found

    @cached_property
    def _by_place(self) -> Pairs:
        return Pairs(self.places, self.elements)

    @cached_property
    def _tree(self) -> Pairs:
        places = np.arange(len(self.children)).repeat(arrays.ids(map(len, self.children)))
        return Pairs(places, arrays.ids(node for nodes in self.children for node in nodes))

    @cached_property
    def _by_entry(self) -> dict[int, list[int]]:
        found = defaultdict(list)
        for node, (roles, _) in enumerate(self._nodes, self.first):
            found[roles].append(node)
        return found

    @cached_property
    def _by_loops(self) -> dict[int, list[int]]:
        found = defaultdict(list)
        for node, (_, place) in enumerate(self._nodes, self.first):
            found[self.context(place).label & self.roles.all].append(node)
        return found

    @cached_property
    def _by_exit(self) -> dict[int, list[int]]:
        found = defaultdict(list)
        for node, (_, place) in enumerate(self._nodes, self.first):
            for link in self.context(place).links:
                if link.child.roots:
                    found[link.roles].append(node << 32 | link.child.roots[0])
        return found


def _having(by_roles: dict[int, list[int]], role: int) -> Ids:
    lists = (values for roles, values in by_roles.items() if roles >> role & 1)
    return arrays.distinct(arrays.ids(value for values in lists for value in values))
