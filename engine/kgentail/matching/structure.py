"""The shape of a network of tables: its components, and how wide its joins must get."""

from collections.abc import Iterator

from kgentail_encoders.problem import Network
from kgentail_kernel.graphs import adjacency, breadth_first, elimination_order, primal_graph
from kgentail_kernel.joins import Table


def components(network: Network) -> Iterator[list[Table]]:
    """The groups of tables that share no variable with each other."""
    uses = adjacency((variable, table) for table in network for variable in table.variables)

    def neighbours(table: Table) -> list[Table]:
        return [other for variable in table.variables for other in uses.pop(variable, ())]

    seen: set[Table] = set()
    for first in network:
        if first not in seen:
            seen.update(group := breadth_first([first], neighbours))
            yield group


def width(network: Network, ceiling: int) -> int:
    """The width of the minimum-degree order, which bounds the treewidth from above.

    The count stops once it passes ``ceiling``.
    """
    widest = 0
    for _, around in elimination_order(primal_graph(table.variables for table in network)):
        if (widest := max(widest, len(around))) > ceiling:
            break
    return widest
