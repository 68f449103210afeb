"""Equal nodes, which are not merged, so that an equality can be taken back like any other fact.

An equality points from its higher node down to its lower one. If a node has several below it, those
are made equal too, so all ways down from equal nodes end at the same one, which stands for them.
This is ground completion. Concepts are copied both ways, but edges only down. So a thousand equal
nodes need a thousand equalities, and not one for each pair.

A clause may speak of an edge or an equality of a node that does not stand for its equals. Such a
node is *named*: it gets the edges of those below it, and an equality with each of them. Named nodes
that are equal get one too. Nodes that are said to differ from others get just the equalities.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Set
from typing import Protocol

from kgentail.logics.owl.tableau.search.lemmas import Clause, Fact, equality, link
from kgentail.logics.owl.tableau.tbox.origins import NO_AXIOM
from kgentail_kernel.bitsets import bits


class CurrentFacts(Protocol):
    """The facts that hold now."""

    @property
    def labels(self) -> Mapping[int, Set[int]]: ...

    @property
    def edges(self) -> Mapping[int, Mapping[int, int]]: ...


class Equalities:
    """The equalities that hold now, and the clauses which those call for.

    ``fire`` takes such a clause, and ``is_distinguished`` says whether a node is said to differ.
    """

    def __init__(
        self,
        graph: CurrentFacts,
        fire: Callable[[Clause], None],
        is_distinguished: Callable[[int], bool],
    ) -> None:
        self._graph, self._fire, self._is_distinguished = graph, fire, is_distinguished
        self.below: dict[int, set[int]] = {}
        """For each node that does not stand for itself, the lower ends of its equalities."""
        self._above: dict[int, set[int]] = {}
        self._named: set[int] = set()
        self._compared_above: defaultdict[int, set[int]] = defaultdict(set)
        """The part of ``_above`` that is named, or is said to differ."""

    def __contains__(self, node: int) -> bool:
        return node in self.below or node in self._above

    def same(self, node: int) -> int:
        """The node that stands for this one, once all clauses are met."""
        while node in self.below:
            node = min(self.below[node])
        return node

    def upwards(self, node: int) -> Iterator[int]:
        """A node, and all whose way down can lead through it."""
        pending, seen = [node], {node}
        while pending:
            yield (lower := pending.pop())
            pending += (higher := self._above.get(lower, set()) - seen)
            seen |= higher

    def name(self, node: int) -> None:
        """Give a node all its edges and equalities from now on."""
        if node not in self._named:
            self._named.add(node)
            for lower in self.below.get(node, ()):
                self._compare(lower, node)
                self._copy_edges(lower, node)

    def add(self, lower: int, higher: int) -> None:
        """Enter an equality."""
        fact, labels = equality(lower, higher), self._graph.labels
        if others := self.below.get(higher):
            self._join(higher, lower, min(others))
        self.below.setdefault(higher, set()).add(lower)
        self._above.setdefault(lower, set()).add(higher)
        for compared in self._compared_above.get(higher, ()):
            self._join(higher, lower, compared)
        if higher in self._named or self._is_distinguished(higher):
            self._compare(lower, higher)
        for source, target in ((lower, higher), (higher, lower)):
            for concept in sorted(labels[source] - labels[target]):
                self._fire((((source, concept), fact), ((target, concept),), NO_AXIOM))
        self._copy_edges(higher, lower)
        if higher in self._named:
            self._copy_edges(lower, higher)

    def remove(self, lower: int, higher: int) -> None:
        """Strike an equality out."""
        for index, one, other in ((self.below, higher, lower), (self._above, lower, higher)):
            index[one].remove(other)
            if not index[one]:
                del index[one]
        self._compared_above[lower].discard(higher)
        if others := self.below.get(higher):
            least = min(others)
            for other in others - {least}:
                self._join(higher, other, least)

    def follow(self, fact: Fact) -> None:
        """Copy a new concept or edge."""
        if len(fact) == 2:
            node, concept = fact
            for twin in self._twins(node):
                if concept not in self._graph.labels[twin]:
                    self._fire(((fact, equality(node, twin)), ((twin, concept),), NO_AXIOM))
            return
        source, role, target = fact
        for near, along, far in ((source, role, target), (target, role ^ 1, source)):
            named = self._named.intersection(self._compared_above.get(near, ()))
            for twin in (*self.below.get(near, ()), *named):
                self._fire(((fact, equality(near, twin)), (link(twin, along, far),), NO_AXIOM))

    def restore(self, node: int, concept: int) -> None:
        """Copy a concept back to a node that has lost it, if an equal one still has it."""
        for twin in self._twins(node):
            if concept in self._graph.labels[twin]:
                self._fire((((twin, concept), equality(node, twin)), ((node, concept),), NO_AXIOM))

    def _twins(self, node: int) -> tuple[int, ...]:
        return (*self.below.get(node, ()), *self._above.get(node, ()))

    def _join(self, node: int, one: int, other: int) -> None:
        """Two nodes that are equal to a third are equal."""
        if one != other:
            body = equality(node, one), equality(node, other)
            self._fire((body, (equality(one, other),), NO_AXIOM))

    def _compare(self, lower: int, higher: int) -> None:
        for other in (*self.below.get(lower, ()), *self._compared_above[lower]):
            self._join(lower, higher, other)
        self._compared_above[lower].add(higher)

    def _copy_edges(self, source: int, target: int) -> None:
        fact = equality(source, target)
        for far, roles in self._graph.edges[source].items():
            for role in bits(roles):
                self._fire(((link(source, role, far), fact), (link(target, role, far),), NO_AXIOM))
