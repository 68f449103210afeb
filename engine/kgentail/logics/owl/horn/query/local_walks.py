"""The pairs of all non-simple roles at once, where the individuals lie in small components.

An automaton can have thousands of states, and a query with a variable role needs one for each
role. But a walk stays within a component and the trees below it. If those are small, the chains
are simply applied to sets of roles. With the trees folded that gives an upper bound, and with
their tops unfolded a lower one. A role for which the two differ is left to its automaton.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from kgentail.logics.owl.horn.query.compact_model import CompactModel
from kgentail.logics.owl.horn.tbox.chains import Chains, RoleEdges
from kgentail.store.relations.algebra import Pairs
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.bitsets import bits, united
from kgentail_kernel.graphs import adjacency, reach
from kgentail_kernel.techniques import Technique, take


class LocalWalks:
    """The pairs of individuals in the non-simple roles, as far as small components settle them."""

    def __init__(self, compact: CompactModel) -> None:
        self._compact, self._roles = compact, compact.roles
        self._found: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
        """The pairs that have each set of roles."""
        self._unsettled = self._roles.all
        has_many = self._roles.non_simple.bit_count() >= thresholds.LOCAL_WALK_ROLES
        if has_many and take(Technique.LOCAL_WALKS):
            self._chains = Chains(compact.roles)
            self._has_exits = any(any(self._exits(node)) for node in compact.nodes.tolist())
            self._below = cache(self._nodes_below)
            self._settle()

    def pairs(self, role: int) -> Pairs | None:
        """The pairs of a non-simple role, or None if they take its automaton."""
        if self._unsettled >> role & 1:
            return None
        found = [
            pair for roles, pairs in self._found.items() if roles >> role & 1 for pair in pairs
        ]
        implied = np.array(found, np.int64).reshape(-1, 2).T
        stated = self._compact.model.chase.pairs(role).pairs()
        return Pairs(*map(np.append, implied, stated))

    def _settle(self) -> None:
        compact, model = self._compact, self._compact.model
        edges: RoleEdges = {}
        for role in bits(self._chains.members):
            if len(pairs := model.chase.pairs(role)) + len(edges) > thresholds.LOCAL_WALK_EDGES:
                return
            for start, end in zip(*(side.tolist() for side in pairs.pairs()), strict=True):
                edges[start, end] = edges.get((start, end), 0) | 1 << role
        places = compact.places[: len(model.roots)]
        active = arrays.ids(p for p in arrays.distinct(places).tolist() if self._is_active(p))
        starts = model.roots[arrays.member(places, active)].tolist()
        if len(starts) > thresholds.LOCAL_WALK_EDGES:
            return
        links = [*edges, *((root, far) for root in starts for far in self._exits_below(root))]
        near = adjacency([*links, *(link[::-1] for link in links)])
        unsettled, seen, bounds = 0, set[int](), cache(self._bounds)
        for start in (*starts, *near):
            if start not in seen:
                roots = sorted(reach([start], lambda root: near.get(root, ())))
                if len(roots) > thresholds.LOCAL_WALK_OBJECTS:
                    return
                seen.update(roots)
                number = {root: n for n, root in enumerate(roots)}
                own = tuple(
                    ((number[root], number[far]), edges[root, far])
                    for root in roots
                    for far in near.get(root, ())
                    if (root, far) in edges
                )
                # Without exits it does not matter who the individuals are, so components share.
                named = tuple(roots) if any(map(self._exits_below, roots)) else ()
                found, doubtful = bounds((*map(self._place, roots),), own, named)
                unsettled |= doubtful
                for (left, right), roles in found.items():
                    self._found[roles].append((roots[left], roots[right]))
        self._unsettled = unsettled

    def _place(self, root: int) -> int:
        return int(self._compact.places[self._compact.model.roots.searchsorted(root)])

    def _children(self, place: int) -> list[int]:
        """The nodes directly below a place that a walk can enter, from above or by an exit."""
        compact, inverse = self._compact, self._roles.inverse
        members = self._roles.all if self._has_exits else self._chains.members
        entries = ((node, compact.describe(node)[0]) for node in compact.children[place])
        return [node for node, roles in entries if (roles | inverse(roles)) & members]

    def _is_active(self, place: int) -> bool:
        return bool(self._compact.loops[place] or self._children(place))

    def _nodes_below(self, place: int) -> set[int]:
        describe = self._compact.describe
        return reach(self._children(place), lambda node: self._children(describe(node)[1]))

    def _exits(self, node: int) -> Iterator[tuple[int, int]]:
        """The individuals that every copy of a node leads to, each with the roles."""
        compact = self._compact
        for link in compact.context(compact.describe(node)[1]).links:
            if link.child.roots:
                yield compact.model.find(arrays.ids(link.child.roots[:1])).item(), link.roles

    def _exits_below(self, root: int) -> list[int]:
        if not self._has_exits:
            return []
        return [far for node in self._below(self._place(root)) for far, _ in self._exits(node)]

    def _bounds(
        self,
        places: Sequence[int],
        own: Sequence[tuple[tuple[int, int], int]],
        roots: Sequence[int],
    ) -> tuple[RoleEdges, int]:
        """The edges of a component, and the roles that may have more. Individuals are numbered."""

        def bound(depth: int, fold: bool) -> RoleEdges | None:
            if (edges := self._with_trees(places, dict(own), roots, depth, fold)) is None:
                return None
            closed = self._chains.closed(edges).items()
            return {
                pair: roles & self._roles.all for pair, roles in closed if max(pair) < len(places)
            }

        lower: RoleEdges = {}
        doubtful = self._roles.all
        for depth in range(thresholds.LOCAL_WALK_LEVELS + 1):
            if (upper := bound(depth, fold=True)) is None:
                break
            lower = bound(depth, fold=False) or {}
            if not (doubtful := united(r & ~lower.get(pair, 0) for pair, r in upper.items())):
                break
        return lower, doubtful

    def _with_trees(
        self, places: Sequence[int], edges: RoleEdges, roots: Sequence[int], depth: int, fold: bool
    ) -> RoleEdges | None:
        """The edges with those of the anonymous objects down to a depth; None if they are many.

        With ``fold``, each object at that depth has below it one copy of each further node.
        """

        def join(start: int, roles: int, end: int) -> None:
            edges[start, end] = edges.get((start, end), 0) | roles
            edges[end, start] = edges.get((end, start), 0) | self._roles.inverse(roles)

        objects = [(place, 0, number) for number, place in enumerate(places)]
        numbers: dict[tuple[int, int], int] = {}
        for parent, (place, level, owner) in enumerate(objects):  # The list grows on the way.
            if loops := self._compact.loops[place]:
                join(parent, loops, parent)
            if fold or level < depth:
                for node in self._children(place):
                    roles, lower = self._compact.describe(node)
                    if (child := numbers.setdefault((owner, node), len(objects))) == len(objects):
                        if child - len(places) == thresholds.LOCAL_WALK_OBJECTS:
                            return None
                        objects.append((lower, level + 1, child if level < depth else owner))
                        for far, along in self._exits(node):
                            join(child, along, roots.index(far))
                    join(parent, roles, child)
        return edges
