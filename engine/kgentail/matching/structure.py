"""The shape of a network of tables: its components, and how wide its joins must get."""

import heapq
from collections.abc import Iterator

from kgentail_encoders.problem import Network
from kgentail_kernel.joins import Table


def components(network: Network) -> Iterator[list[Table]]:
    """The groups of tables that share no variable with each other."""
    uses: dict[int, list[Table]] = {}
    for table in network:
        for variable in table.variables:
            uses.setdefault(variable, []).append(table)
    seen: set[Table] = set()
    for first in network:
        if first in seen:
            continue
        group = [first]
        seen.add(first)
        for table in group:
            for variable in table.variables:
                for neighbour in uses.pop(variable, ()):
                    if neighbour not in seen:
                        seen.add(neighbour)
                        group.append(neighbour)
        yield group


def neighbourhoods(network: Network) -> dict[int, set[int]]:
    """For each variable, the others that share a table with it."""
    neighbours: dict[int, set[int]] = {}
    for table in network:
        for variable in table.variables:
            neighbours.setdefault(variable, set()).update(table.variables)
    for variable, others in neighbours.items():
        others.discard(variable)
    return neighbours


def contract(neighbours: dict[int, set[int]], variable: int) -> set[int]:
    """Remove a variable and make its neighbours, which are returned, adjacent."""
    around = neighbours.pop(variable)
    for other in around:
        neighbours[other] |= around
        neighbours[other] -= {variable, other}
    return around


def width(network: Network, ceiling: int) -> int:
    """The most neighbours that a variable has when the one with the fewest always goes next.

    This bounds the treewidth from above. The count stops once it passes ``ceiling``.
    """
    neighbours = neighbourhoods(network)
    heap = [(len(others), each) for each, others in neighbours.items()]
    heapq.heapify(heap)
    widest = 0
    while heap and widest <= ceiling:
        degree, variable = heapq.heappop(heap)
        if variable in neighbours and degree == len(neighbours[variable]):
            widest = max(widest, degree)
            for other in contract(neighbours, variable):
                heapq.heappush(heap, (len(neighbours[other]), other))
    return widest
