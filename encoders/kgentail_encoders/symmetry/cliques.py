"""Large cliques, by branch and bound with greedy colouring (Tomita and Seki, DMTCS 2003).

Sets of vertices are the bits of integers.
"""

from collections.abc import Collection, Iterator, Mapping

from kgentail_encoders.meter import Meter
from kgentail_kernel import thresholds


def largest_cliques(graph: Mapping[int, Collection[int]], enough: int) -> list[list[int]]:
    """Cliques of the greatest size found, which is at most ``enough``; at least one.

    Several are looked for only at the size one short of that. The search stops after a fixed
    effort: a smaller clique only breaks less symmetry.
    """
    vertices = sorted(graph, key=lambda vertex: -len(graph[vertex]))[: thresholds.CLIQUE_VERTICES]
    bits = {vertex: 1 << index for index, vertex in enumerate(vertices)}
    adjacent = [sum(bits.get(other, 0) for other in graph[vertex]) for vertex in vertices]
    steps = min(
        thresholds.CLIQUE_STEPS, thresholds.CLIQUE_STEPS_PER_EDGE * sum(map(len, graph.values()))
    )
    best: list[list[int]] = [[]]
    # Each entry is a clique, the vertices that extend it, and a bound on what they can add.
    stack: list[tuple[list[int], int, int]] = [([], (1 << len(vertices)) - 1, len(vertices))]
    while stack and steps >= 0 and len(best[0]) < enough:
        clique, candidates, bound = stack.pop()
        size = len(best[0])
        collecting = size == enough - 1 and len(best) < len(vertices)
        if len(clique) + bound < (size if collecting else size + 1):
            continue
        if len(clique) > size:
            best = [clique]
        elif collecting and len(clique) == size:
            best.append(clique)
        steps -= candidates.bit_count()
        earlier = 0
        for index, colours in _coloured(candidates, adjacent):
            stack.append(([*clique, index], earlier & adjacent[index], colours - 1))
            earlier |= 1 << index
    return [[vertices[index] for index in clique] for clique in best]


def cliques_of_size(adjacent: list[int], size: int, meter: Meter) -> Iterator[list[int]]:
    """Every clique of this size, once. Vertices with many neighbours had best come first."""
    stack: list[tuple[list[int], int]] = [([], (1 << len(adjacent)) - 1)]
    while stack:
        meter.tick()
        clique, candidates = stack.pop()
        if not (missing := size - len(clique)):
            yield clique
            continue
        earlier = 0
        for index, colours in _coloured(candidates, adjacent):
            if colours >= missing:
                stack.append(([*clique, index], earlier & adjacent[index]))
            earlier |= 1 << index


def _coloured(candidates: int, adjacent: list[int]) -> Iterator[tuple[int, int]]:
    """The vertices in the order of a greedy colouring, with the number of colours so far."""
    colours = 0
    while candidates:
        colours += 1
        free = candidates
        while free:
            lowest = free & -free
            index = lowest.bit_length() - 1
            yield index, colours
            candidates ^= lowest
            free &= ~(adjacent[index] | lowest)
