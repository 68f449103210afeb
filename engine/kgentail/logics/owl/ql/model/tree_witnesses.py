"""The ways in which part of a query can lie among anonymous objects.

Anonymous objects form trees below the named ones, and the tree below a generator is the same
everywhere. A *tree witness* (Kikot, Kontchakov and Zakharyaschev, KR 2012) is a connected set of
existential variables that maps into such a tree, when all the terms next to it map to the object
above the tree. The search goes by the query and not by depth, so cyclic axioms do no harm.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from kgentail.logics.owl.ql.tbox import codes
from kgentail.logics.owl.ql.tbox.closure import TBox
from kgentail.nesting import Nested, unwind
from kgentail.query import Branch
from kgentail.runtime import check_deadline
from kgentail.store.vocabulary import TYPE
from kgentail_kernel.graphs import reach

TermSet = frozenset[int]


@dataclass(frozen=True, eq=False)
class TreeWitness:
    """``inside`` maps to a generator's object and its ``children``, and ``roots`` to its parent."""

    generator: int
    children: tuple["TreeWitness", ...]
    inside: TermSet = frozenset()
    roots: TermSet = frozenset()


class _Task(NamedTuple):
    """Put a variable on a generator's object. Only the ``region`` may join it, or go below it."""

    generator: int
    variable: int
    region: TermSet


class WitnessSearch:
    """Finds the witnesses of a branch whose predicates and classes are all names."""

    def __init__(self, tbox: TBox, branch: Branch, existential: Collection[int]):
        self._tbox = tbox
        self._existential = frozenset(existential)
        self._classes: dict[int, list[int]] = {variable: [] for variable in existential}
        self._edges: dict[int, dict[int, set[int]]] = {variable: {} for variable in existential}
        for subject, predicate, value in branch:
            if predicate == TYPE:
                self._classes.get(subject, []).append(value)
                continue
            role = codes.of_property(predicate)
            self._edges.get(subject, {}).setdefault(value, set()).add(role)
            self._edges.get(value, {}).setdefault(subject, set()).add(codes.inverse(role))
        self._solved: dict[_Task, list[TreeWitness]] = {}

    def witnesses(self, generators: Iterable[int]) -> list[TreeWitness]:
        """Enough witnesses for every match: one that only adds demands on the roots is left out."""
        regions: dict[int, TermSet] = {}
        for variable in self._existential:
            if variable not in regions:
                region = self.component(variable, self._existential)
                regions |= dict.fromkeys(region, region)
        tasks = (_Task(generator, *start) for generator in generators for start in regions.items())
        found = (witness for task in tasks for witness in unwind(self._search(task)))
        return list({(witness.generator, witness.inside): witness for witness in found}.values())

    def component(self, variable: int, region: TermSet) -> TermSet:
        """The variables of a region that are connected to one of them."""
        return frozenset(reach([variable], lambda own: region.intersection(self._edges[own])))

    def _search(self, task: _Task) -> Nested[list[TreeWitness]]:
        """Send each neighbour of the variables on this object up, down, or round a loop."""
        if task in self._solved:
            return self._solved[task]
        generator, variable, region = task
        tbox, found = self._tbox, {}
        states: list[tuple[TermSet, TermSet, tuple[TreeWitness, ...]]] = [
            (frozenset([variable]), frozenset(), ())
        ]
        while states:
            check_deadline()
            here, roots, children = states.pop()
            if not self._fits(generator, here, roots):
                continue
            inside = here.union(*(child.inside for child in children))
            edges = (edge for own in here for edge in self._edges[own].items())
            edge = next((e for e in edges if e[0] not in inside and e[0] not in roots), None)
            if edge is None:
                found[inside] = TreeWitness(generator, children, inside, roots)
                continue
            neighbour, roles = edge
            options = [(here, roots | {neighbour}, children)]
            if neighbour in region:
                if roles <= tbox.loops:
                    options.append((here | {neighbour}, roots, children))
                free = region - inside - roots
                fitting = tbox.children(generator, frozenset(roles))
                rest = self.component(neighbour, free) if fitting else free
                below: list[TreeWitness] = []
                for child in fitting:
                    below += yield self._search(_Task(child, neighbour, rest))
                if settled := [witness for witness in below if witness.roots <= here]:
                    options, below = [], settled[:1]
                options += [
                    (here | witness.roots, roots, (*children, witness))
                    for witness in {witness.inside: witness for witness in below}.values()
                    if witness.roots - here <= free
                ]
            states += options
        return self._solved.setdefault(task, list(found.values()))

    def _fits(self, generator: int, here: TermSet, roots: TermSet) -> bool:
        """Whether the atoms hold that lie on a generator's object, or between it and its parent."""
        tbox = self._tbox
        upward = tbox.roles.above(codes.inverse(generator))
        loops = tbox.loops_of(generator)
        return all(
            all(tbox.successor_is_in(generator, name) for name in self._classes[variable])
            and all(
                roles <= (loops if neighbour in here else upward)
                for neighbour, roles in self._edges[variable].items()
                if neighbour in here or neighbour in roots
            )
            for variable in here
        )
