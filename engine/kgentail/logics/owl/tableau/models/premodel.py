"""The pre-model: nodes that stand for themselves, and types that stand for trees.

It is finite, and plays the part of a tableau's completion graph with blocking. The model is its
unravelling: each node, and each copy of a type, gets the stated number of new copies of each of its
``children``. A copy has edges to its parent, to itself, to the nodes of nominals and to its own
children, and to nothing else. For A ⊑ ∃r.A, one type that is its own child unravels to an endless
path.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

from kgentail.logics.owl.tableau.tbox.clausal_form import Label
from kgentail_kernel.graphs import breadth_first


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


def twins_of(roots: Iterable[Element]) -> dict[ObjectType, ObjectType]:
    """A copy of each type below some nodes. The search gives others new children as it goes on."""
    types = breadth_first(
        dict.fromkeys(child for root in roots for child, _ in root.children),
        lambda each: (child for child, _ in each.children),
    )
    twins = {each: replace(each) for each in types}
    for twin in twins.values():
        twin.children = tuple((twins[child], copies) for child, copies in twin.children)
    return twins
