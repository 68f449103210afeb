"""The shape of a network of tables: its components, and how wide its joins must get."""

from collections.abc import Iterable, Iterator, Sequence

from kgentail.query import Atom, variables_of
from kgentail.reasons import Reason
from kgentail.runtime import limit, restraint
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


def width(scopes: Iterable[Sequence[int]], ceiling: int) -> int:
    """The width of the minimum-degree order, which bounds the treewidth from above.

    The count stops once it passes ``ceiling``.
    """
    widest = 0
    for _, around in elimination_order(primal_graph(scopes)):
        if (widest := max(widest, len(around))) > ceiling:
            break
    return widest


def too_wide(atoms: Iterable[Atom]) -> Reason | None:
    """Why atoms that were cut from a graph are not to be matched, if they are not.

    A user's query is fixed, so any match of it takes polynomial time. These atoms grow with the
    graph, and do so only if their treewidth is bounded.
    """
    if (reason := restraint()) is None:
        return None
    widest = limit("polynomial-width")
    scopes = (variables_of([atom]) for atom in atoms)
    return reason if width(scopes, widest) > widest else None
