"""Clauses that carry equality along the paths of a graph, for just the pairs that are asked for.

A clause for every three names is cubic. Here the names are eliminated one by one, fewest neighbours
first, which completes the graph to a chordal one; each triangle closes the edge opposite its first
name (Bryant and Velev, ACM TOCL 3, 2002). Any path from a name to a later one then begins with an
edge to a later neighbour, so a pair that is asked for takes one clause for each such neighbour, and
asks for the rest of the path in turn.

The clauses only ever force a pair to be equal. That is enough: a world with an equality to spare
makes a query easier to match, and so is never the only countermodel.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import combinations

from kgentail.runtime import check_deadline
from kgentail_kernel.graphs import elimination_order, primal_graph

Pair = tuple[int, int]


def transitivity(
    edges: Iterable[Pair], asked: Iterable[Pair], possible: Callable[[int, int], bool]
) -> Iterator[tuple[int, int, int]]:
    """(a, b, c) for each clause that a = b and b = c give a = c.

    The edges and the ``asked`` pairs, which a path must join, are then equal if some path of equal
    edges joins them. A pair that is not ``possible`` must be asked for, and is never a premise.
    """
    later = {name: sorted(near) for name, near in elimination_order(primal_graph(edges))}
    rank = {name: position for position, name in enumerate(later)}
    wanted: dict[int, set[int]] = {name: set(neighbours) for name, neighbours in later.items()}

    def want(one: int, other: int) -> None:
        first, second = (one, other) if rank[one] < rank[other] else (other, one)
        wanted[first].add(second)

    for pair in asked:
        want(*pair)
    for name, neighbours in later.items():
        check_deadline()
        near = [neighbour for neighbour in neighbours if possible(name, neighbour)]
        yield from ((one, name, other) for one, other in combinations(near, 2))
        for goal in sorted(wanted.pop(name)):
            for middle in near:
                if middle != goal and possible(middle, goal):
                    want(middle, goal)
                    yield name, middle, goal
