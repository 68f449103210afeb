"""Searches of a directed graph: what is reached, and Tarjan's components without recursion."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import TypeVar

from kgentail_kernel.interrupts import poll

Node = TypeVar("Node", bound=Hashable)


def reach(starts: Iterable[Node], step: Callable[[Node], Iterable[Node]]) -> set[Node]:
    """The starts, and all that some steps lead to."""
    poll()
    queue = list(starts)
    seen = set(queue)
    for current in queue:
        for other in step(current):
            if other not in seen:
                seen.add(other)
                queue.append(other)
    return seen


def strong_components(steps: Sequence[Sequence[int]], starts: Iterable[int]) -> Iterator[list[int]]:
    """The components that can be reached from the starts, each after all that it reaches.

    Nodes are numbered from 0, and ``steps[n]`` lists those that follow node ``n``.
    """
    finished = len(steps)
    lowest = [-1] * finished
    unfinished: list[int] = []
    for start in starts:
        if lowest[start] >= 0:
            continue
        lowest[start] = 0
        unfinished.append(start)
        path = [(start, 0, iter(steps[start]))]
        while path:
            node, depth, rest = path[-1]
            for following in rest:
                if lowest[following] < 0:
                    lowest[following] = len(unfinished)
                    path.append((following, len(unfinished), iter(steps[following])))
                    unfinished.append(following)
                    break
                if lowest[following] < lowest[node]:
                    lowest[node] = lowest[following]
            else:
                path.pop()
                if lowest[node] < depth:
                    lowest[path[-1][0]] = min(lowest[path[-1][0]], lowest[node])
                    continue
                members = unfinished[depth:]
                del unfinished[depth:]
                for member in members:
                    lowest[member] = finished
                yield members
