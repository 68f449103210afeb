"""The graph algorithms that all layers share. None recurses, so a graph may be of any depth."""

import heapq
import sys
from collections import defaultdict
from collections.abc import Callable, Container, Hashable, Iterable, Iterator, Sequence
from typing import TypeVar

from kgentail_kernel.interrupts import poll

Node = TypeVar("Node", bound=Hashable)
Target = TypeVar("Target")

_FINISHED = sys.maxsize


def adjacency(edges: Iterable[tuple[Node, Target]]) -> dict[Node, list[Target]]:
    """The adjacency lists of the nodes that have an edge out, in the order of the edges.

    >>> adjacency([(1, 2), (2, 3), (1, 3)])
    {1: [2, 3], 2: [3]}
    """
    steps: dict[Node, list[Target]] = {}
    for source, target in edges:
        steps.setdefault(source, []).append(target)
    return steps


def breadth_first(starts: Iterable[Node], step: Callable[[Node], Iterable[Node]]) -> list[Node]:
    """The starts and all that some steps lead to, each once, the nearest first.

    >>> breadth_first([6], lambda number: [number // 2, number // 3])
    [6, 3, 2, 1, 0]
    """
    return _search(list(dict.fromkeys(starts)), step)[0]


def reach(starts: Iterable[Node], step: Callable[[Node], Iterable[Node]]) -> set[Node]:
    """The nodes of ``breadth_first``, as a set.

    >>> reach([4], lambda number: [number // 2])
    {0, 1, 2, 4}
    """
    return _search(list(starts), step)[1]


def _search(
    queue: list[Node], step: Callable[[Node], Iterable[Node]]
) -> tuple[list[Node], set[Node]]:
    poll()
    seen = set(queue)
    for current in queue:
        for other in step(current):
            if other not in seen:
                seen.add(other)
                queue.append(other)
    return queue, seen


def strong_components(
    steps: Sequence[Sequence[int]] | Callable[[int], Iterable[int]], starts: Iterable[int]
) -> Iterator[list[int]]:
    """Tarjan's strong components that the starts reach, each after all that it reaches.

    ``steps`` gives the successors of a node: a list for nodes numbered from 0, or a function
    for any integers. With a function, the cost depends only on the part that is reached.

    >>> list(strong_components([[1], [0, 2], []], [0]))
    [[2], [0, 1]]
    """
    # The lowest position on the stack, counted from 1, that a node is known to reach; 0 if unseen.
    lowest: list[int] | dict[int, int] = defaultdict(int) if callable(steps) else [0] * len(steps)
    step = steps if callable(steps) else steps.__getitem__
    stack: list[int] = []
    for start in starts:
        if lowest[start]:
            continue
        lowest[start] = 1
        stack.append(start)
        path = [(start, 1, iter(step(start)))]
        while path:
            node, position, rest = path[-1]
            for following in rest:
                if not (low := lowest[following]):
                    stack.append(following)
                    lowest[following] = len(stack)
                    path.append((following, len(stack), iter(step(following))))
                    break
                if low < lowest[node]:
                    lowest[node] = low
            else:
                path.pop()
                if lowest[node] < position:
                    lowest[path[-1][0]] = min(lowest[path[-1][0]], lowest[node])
                    continue
                members = stack[position - 1 :]
                del stack[position - 1 :]
                for member in members:
                    lowest[member] = _FINISHED
                yield members


def primal_graph(scopes: Iterable[Sequence[int]]) -> dict[int, set[int]]:
    """For each node, the others that share a scope with it. An undirected edge is a scope of two.

    >>> primal_graph([(1, 2), (2, 3), (4,)])
    {1: {2}, 2: {1, 3}, 3: {2}, 4: set()}
    """
    neighbours: dict[int, set[int]] = {}
    for scope in scopes:
        for node in scope:
            neighbours.setdefault(node, set()).update(scope)
    for node, others in neighbours.items():
        others.discard(node)
    return neighbours


def elimination_order(
    neighbours: dict[int, set[int]],
    tie_break: Callable[[int], float] = lambda _: 0,
    kept: Container[int] = (),
) -> Iterator[tuple[int, set[int]]]:
    """The minimum-degree order: each node that is not ``kept``, with its neighbours at that time.

    Eliminating a node makes its neighbours adjacent, and uses ``neighbours`` up. Among nodes of
    one degree the least ``tie_break`` goes first, and then the least node. A node's ``tie_break``
    is asked again after the caller has dealt with a neighbour, so it may depend on that work.

    >>> list(elimination_order(primal_graph([(1, 2), (2, 3), (3, 4), (4, 1)])))
    [(1, {2, 4}), (2, {3, 4}), (3, {4}), (4, set())]
    """
    current = {
        node: (len(around), tie_break(node), node)
        for node, around in neighbours.items()
        if node not in kept
    }
    heap = sorted(current.values())
    while current:
        entry = heapq.heappop(heap)
        if current.get(node := entry[2]) is not entry:
            continue
        poll()
        del current[node]
        yield node, (around := neighbours.pop(node))
        for other in around:
            neighbours[other] |= around
            neighbours[other] -= {node, other}
            if other in current:
                current[other] = len(neighbours[other]), tie_break(other), other
                heapq.heappush(heap, current[other])
