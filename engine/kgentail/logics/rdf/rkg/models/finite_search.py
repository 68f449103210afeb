"""A countermodel of a given size, searched for by SAT from the definition, as MACE does.

Worlds give every counterexample a fresh object, which a self-describing graph may turn into a
class that needs another. A model found here reuses objects instead, and so can close that loop.
The formula grows with the fourth power of the number of objects.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from kgentail.cases.abstraction import FiniteModel
from kgentail.logics.rdf.rkg.chase import SIDES
from kgentail.matching import match_any
from kgentail.query import Query, substitute, variables_of
from kgentail.runtime import check_deadline, limit, phase
from kgentail.solvers.sat.solver import Sat
from kgentail.store.graph import Graph
from kgentail.store.triples import Triples
from kgentail.store.vocabulary import (
    CLASS,
    DOMAIN,
    PROPERTY,
    RANGE,
    RESOURCE,
    SUBCLASS,
    SUBPROPERTY,
    TYPE,
)
from kgentail_encoders.formula import Clause
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids

_SPARE_OBJECTS = (1, 2, 4, 6, 9)


class FiniteSearch:
    """Tries ever larger domains, a few steps at a time.

    ``names`` is a set that holds the reserved terms and every term of the graph and the query.
    """

    def __init__(self, graph: Graph, query: Query, names: Ids) -> None:
        domains = (
            arrays.union([names, graph.terms.invent(spare)])
            for spare in _SPARE_OBJECTS
            if len(names) + spare <= limit("finite-model-objects")
        )
        self._steps = itertools.chain.from_iterable(
            _search(graph.triples, query, objects) for objects in domains
        )

    def advance(self, slices: float) -> FiniteModel | None:
        """Go on for about this many slices of SAT solving. Returns any countermodel found."""
        with phase("finite models"):
            for step in self._steps:
                if isinstance(step, Triples):
                    return FiniteModel(step)
                if (slices := slices - step) <= 0:
                    break
        return None


def _search(graph: Triples, query: Query, objects: Ids) -> Iterator[Triples | float]:
    """The slices that each step took, and last any countermodel found over these objects."""
    size = len(objects)
    index = {term: position for position, term in enumerate(objects.tolist())}
    query = query.bind(index)
    definition = _Definition(size)
    holds = definition.holds
    with Sat() as sat:
        sat.add_all([holds[s][p][o]] for s, p, o in objects.searchsorted(graph.scan()).tolist())
        sat.add_all(definition.clauses())
        for branch in query.branches:
            variables = variables_of(branch)
            if size ** len(variables) <= thresholds.FINITE_MODEL_GROUNDINGS:
                for values in itertools.product(range(size), repeat=len(variables)):
                    ground = substitute(branch, dict(zip(variables, values, strict=True)))
                    sat.add([-holds[s][p][o] for s, p, o in ground])
        # To show that one size has no countermodel is hard and proves nothing, so we stop early.
        slices = 0.0
        while slices < limit("finite-model-slices") and (satisfied := sat.attempt()) is not False:
            if satisfied:
                true = np.array([each - 1 for each in sat.model() if 0 < each <= size**3])
                rows = np.column_stack(np.unravel_index(true, (size,) * 3))
                if (found := match_any(Triples(rows), query)) is None:
                    yield Triples(objects[rows])
                    return
                matched = substitute(query.branches[found[0]], found[1])
                sat.add([-holds[s][p][o] for s, p, o in matched])
            yield (spent := 0.01 if satisfied else 1)
            slices += spent


class _Definition:
    """The clauses that make a ternary relation over ``range(size)`` a model."""

    def __init__(self, size: int) -> None:
        self._objects = range(size)
        self.holds: list[list[list[int]]] = (
            np.arange(1, size**3 + 1).reshape(size, size, size).tolist()
        )
        self._spare = itertools.count(size**3 + 1)

    def clauses(self) -> Iterator[Clause]:
        holds, objects = self.holds, self._objects
        instances = [[holds[x][TYPE][c] for x in objects] for c in objects]
        pairs = [[holds[x][p][y] for x in objects for y in objects] for p in objects]
        ends: dict[int, list[list[int]]] = {DOMAIN: [], RANGE: []}
        for term in objects:
            yield [holds[term][TYPE][RESOURCE]]
            yield from ([-each, holds[term][TYPE][CLASS]] for each in instances[term])
            yield from ([-each, holds[term][TYPE][PROPERTY]] for each in pairs[term])
            for side, occurs in ends.items():
                occurs.append([next(self._spare) for _ in objects])
                for x, variable in enumerate(occurs[term]):
                    uses = [
                        holds[x][term][y] if side == DOMAIN else holds[y][term][x] for y in objects
                    ]
                    yield [-variable, *uses]
                    yield from ([-use, variable] for use in uses)
        for left, right in itertools.product(objects, repeat=2):
            check_deadline()
            yield from self._inclusion(left, SUBCLASS, right, instances[left], instances[right])
            yield from self._inclusion(left, SUBPROPERTY, right, pairs[left], pairs[right])
            for side, occurs in ends.items():
                yield from self._inclusion(left, side, right, occurs[left], instances[right])

    def _inclusion(
        self, left: int, inclusion: int, right: int, inner: list[int], outer: list[int]
    ) -> Iterator[Clause]:
        """The inclusion holds iff its sides are of their kinds and ``inner`` implies ``outer``."""
        stated = self.holds[left][inclusion][right]
        first, second = SIDES[inclusion]
        kinds = self.holds[left][TYPE][first], self.holds[right][TYPE][second]
        yield from ([-stated, kind] for kind in kinds)
        reasons = [stated, *(-kind for kind in kinds)]
        for inside, outside in zip(inner, outer, strict=True) if inner is not outer else ():
            counterexample = next(self._spare)
            yield [-stated, -inside, outside]
            yield [-counterexample, inside]
            yield [-counterexample, -outside]
            reasons.append(counterexample)
        yield reasons
