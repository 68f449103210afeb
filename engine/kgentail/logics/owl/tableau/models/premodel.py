"""A finite recipe for a model: nodes that stand for themselves, and types that stand for trees.

The model is the recipe's unravelling. Each node, and each copy of a type, gets as many new copies
of each of its ``children`` as the recipe says. A copy has edges to its parent, to itself and to the
nodes of nominals, and to nothing else but its own children.
"""

from dataclasses import dataclass
from typing import NamedTuple

from kgentail.logics.owl.tableau.tbox.clausal_form import Label


@dataclass(eq=False, repr=False)
class ObjectType:
    """Objects without a name. ``entry`` is the roles from the parent, ``exits`` those to nodes."""

    label: Label
    entry: int
    loops: int
    exits: dict[int, int]
    children: "Offspring" = ()


Offspring = tuple[tuple[ObjectType, int], ...]
"""Types, each with the number of its copies."""


class Element(NamedTuple):
    """A node. ``same`` stands for all that are equal to it, and only such nodes have ``edges``."""

    same: int
    label: Label
    edges: dict[int, int]
    children: Offspring
