"""The pre-model: nodes that stand for themselves, and types that stand for trees.

It is finite, and plays the part of a tableau's completion graph with blocking. The model is its
unravelling: each node, and each copy of a type, gets the stated number of new copies of each of its
``children``. A copy has edges to its parent, to itself, to the nodes of nominals and to its own
children, and to nothing else. For A ⊑ ∃r.A, one type that is its own child unravels to an endless
path.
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
