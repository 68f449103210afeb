"""The facts between the names in a pre-model, read in place as the search changes it."""

from collections.abc import Callable

import numpy as np

from kgentail.logics.owl.horn.safe_rules.instances import NamedFacts
from kgentail.logics.owl.tableau.models.check import CheckedPremodel
from kgentail.logics.owl.tableau.models.folded import FoldedModel
from kgentail.store.relations.algebra import Relation
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids, Mask
from kgentail_kernel.graphs import adjacency


class PremodelFacts(NamedFacts):
    """``firsts`` comes from ``abox_abstraction.representatives``. Only walks need the ``fold``."""

    def __init__(
        self, premodel: CheckedPremodel, firsts: Ids, fold: Callable[[], FoldedModel]
    ) -> None:
        chased = self._chased = premodel.chased
        super().__init__(chased.compiled.ontology, chased.form.roles)
        self._premodel, self._firsts, self._fold = premodel, firsts, fold
        self.ranks = chased.ranks
        nodes = np.arange(len(self.ranks))
        self._best = arrays.pack(self.ranks, nodes)
        """For a root of the chase, the rank and the number of its name."""
        np.maximum.at(self._best, chased.find(nodes), self._best.copy())
        self._merged: dict[int, int] = {}
        self._renamed: dict[int, int] = {}
        """The name of each node that the search has made equal to another."""
        self._folded: FoldedModel | None = None
        self._walks: dict[int, Relation] = {}

    def catch_up(self, changed: set[int]) -> None:
        """Take note of the nodes whose elements have changed."""
        self._folded, self._walks = None, {}
        same, merged = self._premodel.same, self._merged
        if moved := [node for node in changed if same(node) != merged.get(node, node)]:
            merged.update(zip(moved, map(same, moved), strict=True))
            self._merged = {node: root for node, root in merged.items() if node != root}
            self._renamed = {}
            for root, others in adjacency((b, a) for a, b in self._merged.items()).items():
                known = [node for node in (root, *others) if node < len(self._best)]
                name = max(map(self._best.item, known), default=root) % (1 << 32)
                self._renamed.update(dict.fromkeys((root, *others), name))

    def name(self, nodes: Ids) -> Ids:
        roots = self._roots(nodes)
        names, old = roots.copy(), roots < len(self._best)
        names[old] = arrays.unpack(self._best[roots[old]])[1]
        if self._renamed:
            return arrays.ids(map(self._renamed.get, roots.tolist(), names.tolist()))
        return names

    def has(self, concept: int, names: Ids) -> Mask:
        nodes = self._elements(names)
        elements, shared = self._premodel.elements, self._premodel.shared
        firsts = self._firsts.take(self._chased.nodes.searchsorted(nodes), mode="clip")
        both = zip(nodes.tolist(), firsts.tolist(), strict=True)
        found = (concept in (elements.get(node) or shared[first]).label for node, first in both)
        return np.fromiter(found, np.bool_, len(nodes))

    def pairs(self, role: int, sources: Ids) -> tuple[Ids, Ids]:
        if self.roles.is_simple(role):
            return self.edges(role, sources)
        if role & ~1 not in self._walks:
            self._folded = self._folded or self._fold()
            self._walks[role & ~1] = self._folded.role(role & ~1, types=False)
        walks, nodes = self._walks[role & ~1], arrays.distinct(self._elements(sources))
        left, right = walks.pairs(None, nodes)[::-1] if role & 1 else walks.pairs(nodes)
        return self.name(left), self.name(right)

    def edges(self, role: int, sources: Ids) -> tuple[Ids, Ids]:
        """The pairs that are one edge. A longer walk through a type might be spurious."""
        nodes, added = self._elements(sources), self._premodel.added_edges
        owners, targets = self._chased.pairs(role).successors(nodes)
        more = [
            (owner, target)
            for owner, node in enumerate(nodes.tolist())
            if node in added
            for target, roles in added[node].items()
            if roles >> role & 1
        ]
        if more:
            owners, targets = np.concatenate([[owners, targets], np.array(more).T], axis=1)
        return sources[owners], self.name(targets)

    def differ(self, left: Ids, right: Ids) -> Mask:
        found: Mask = left != right
        return found

    def _roots(self, nodes: Ids) -> Ids:
        if not self._chased.has_equalities:
            return nodes
        roots, old = nodes.copy(), nodes < self._chased.size
        roots[old] = self._chased.find(nodes[old])
        return roots

    def _elements(self, names: Ids) -> Ids:
        roots = self._roots(names)
        if not self._merged:
            return roots
        return arrays.ids(self._merged.get(root, root) for root in roots.tolist())
