"""Which blank nodes a homomorphism of a graph can leave out of its image.

If one can, so can a power of it that is a retraction, and a retraction moves no node that cannot
be left out. Such a node is *pinned*, and is a constant from then on. That pins each neighbour that
is the only term to fit beside it, and cuts the graph into small pieces. In real ontologies this
settles nearly every node, and the matcher is asked about the rest.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from kgentail.matching import atoms, find_match
from kgentail.matching.cores.colour_refinement import copied
from kgentail.matching.cores.parts import mentioning
from kgentail.matching.structure import too_wide
from kgentail.query import Atom
from kgentail.reasons import Reason
from kgentail.runtime import check_deadline
from kgentail.store.facts import Facts
from kgentail.store.triples import Triples
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids, Mask
from kgentail_kernel.graphs import reach
from kgentail_kernel.techniques import Technique, take


def core(rows: Ids, blanks: Ids) -> tuple[Mask, Reason | None]:
    """Which triples make a smallest subgraph that the whole graph maps into.

    With a reason, the search was restrained, and there may be a smaller one.
    """
    kept = ~mentioning(rows, blanks)
    images = copied(rows[~kept], blanks, np.ones(len(rows) - kept.sum(), np.bool_))
    kept[~kept] = (images == rows[~kept]).all(axis=1)
    retractions = _Retractions(Triples(rows[kept]), rows[kept], blanks)
    for spare in retractions.spare_nodes():
        retractions.drop(spare)
    kept &= ~mentioning(rows, arrays.ids(sorted(retractions.dropped)))
    return kept, retractions.incompleteness


def movable(model: Facts, rows: Ids, blanks: Ids) -> Ids:
    """The blank nodes that some homomorphism of the triples into their model may leave out."""
    retractions = _Retractions(model, rows, blanks)
    spare = set[int]().union(*retractions.spare_nodes())
    return arrays.ids(sorted(spare | retractions.undecided))


class _Retractions:
    """The search for homomorphisms that leave nodes out. A node is *free* until it is pinned."""

    def __init__(self, facts: Facts, rows: Ids, blanks: Ids) -> None:
        self._facts = facts
        self._free = set(blanks.tolist())
        self.dropped: set[int] = set()
        self.undecided: set[int] = set()
        """The nodes of the pieces that were not searched, for the reason ``incompleteness``."""
        self.incompleteness: Reason | None = None
        self._gone = np.zeros(int(blanks.max(initial=0)) + 2, np.bool_)
        self._candidates: dict[int, Ids] = {}
        self._fitting: dict[atoms.Shape, tuple[Ids, ...]] = {}
        self._triples: dict[int, list[Atom]] = defaultdict(list)
        triples = [(s, p, o) for s, p, o in rows[mentioning(rows, blanks)].tolist()]
        for triple in triples:
            for node in self._free.intersection(triple):
                self._triples[node].append(triple)
        self._pins = bool(triples) and take(Technique.PINNING)
        if self._pins:
            self._propagate(triples)

    def drop(self, nodes: set[int]) -> None:
        """Take some nodes and their triples out of the graph."""
        self.dropped |= nodes
        self._gone[list(nodes)] = True

    def spare_nodes(self) -> Iterator[set[int]]:
        """Sets of nodes that one homomorphism leaves out, until no further node can be."""
        spare: set[int] = set()
        for alone in (True, False):  # most spare nodes can move while all others stay
            for node in list(self._triples):
                if node not in self._free or node in spare or node in self.undecided:
                    continue
                moved = {node} if alone else self._piece(node)
                triples = {triple for each in moved for triple in self._around(each)}
                pattern = [_pattern(triple, moved) for triple in triples]
                if not alone and (reason := too_wide(pattern)):
                    self.undecided |= moved
                    self.incompleteness = reason
                elif found := self._avoid(node, moved, pattern):
                    spare |= found
                    yield found
                elif not alone and self._pins:
                    self._free.remove(node)
                    self._propagate(self._around(node))

    def _around(self, node: int) -> list[Atom]:
        return [triple for triple in self._triples[node] if self.dropped.isdisjoint(triple)]

    def _fit(self, triple: Atom, nodes: set[int]) -> Iterable[tuple[int, Ids]]:
        """The terms that fit in place of each of these nodes in one triple."""
        shape, variables = atoms.shape_of(_pattern(triple, nodes))
        if shape not in self._fitting:
            found = atoms.supported(self._facts, shape, [None] * len(variables))
            assert found is not None, "the triple itself is a fact"
            self._fitting[shape] = found
        return zip((~variable for variable in variables), self._fitting[shape], strict=True)

    def _propagate(self, queue: list[Atom]) -> None:
        for triple in queue:
            check_deadline()
            if len(nodes := self._free.intersection(triple)) == 1:
                ((node, terms),) = self._fit(triple, nodes)
                if node in self._candidates:
                    terms = arrays.intersection(self._candidates[node], terms)
                self._candidates[node] = terms
                if len(terms) == 1:
                    self._free.remove(node)
                    queue += self._around(node)

    def _piece(self, start: int) -> set[int]:
        """The free nodes that are connected to one by way of free nodes."""
        return reach([start], lambda node: self._free.intersection(chain(*self._around(node))))

    def _avoid(self, avoided: int, nodes: set[int], pattern: list[Atom]) -> set[int]:
        """The nodes left out by a homomorphism that moves only these and leaves one out."""
        domains, narrowed = {}, {}
        for node in nodes:
            terms = self._candidates.get(node)
            if terms is None:
                terms = dict(self._fit(self._around(node)[0], nodes))[node]
            if id(terms) not in narrowed:
                allowed = (terms != avoided) & ~self._gone.take(terms, mode="clip")
                narrowed[id(terms)] = terms[allowed]
            domains[~node] = narrowed[id(terms)]
        match = find_match(self._facts, pattern, domains)
        return set() if match is None else nodes.difference(match.values())


def _pattern(triple: Atom, nodes: set[int]) -> Atom:
    s, p, o = (~term if term in nodes else term for term in triple)
    return s, p, o
