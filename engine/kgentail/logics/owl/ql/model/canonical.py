"""The anonymous objects that one query can use, as facts for the matcher.

Only the parts of the canonical model that some tree witness reaches are made, for all the objects
that need them at once. The query is then matched as it is, so there is no union to multiply out,
and a query without existential variables costs nothing.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence

import numpy as np

from kgentail.logics.owl.ql.model.abox import ABox
from kgentail.logics.owl.ql.model.tree_witnesses import TreeWitness, WitnessSearch
from kgentail.logics.owl.ql.tbox import codes
from kgentail.logics.owl.ql.tbox.closure import TBox
from kgentail.query import Branch, variables_of
from kgentail.runtime import check_deadline, count, enforce
from kgentail.store.facts import stack, triples_of
from kgentail.store.vocabulary import TYPE
from kgentail_kernel.arrays import Ids


def labels_of(branch: Branch) -> set[int]:
    """The terms that stand for a role or a class."""
    return {value if predicate == TYPE else predicate for _, predicate, value in branch}


def existential_variables(branch: Branch, selected: Collection[int]) -> set[int]:
    """The variables that an anonymous object may match."""
    return set(variables_of(branch)).difference(selected, labels_of(branch))


def anonymous_facts(
    model: ABox, branches: Sequence[Branch], selected: Collection[int], first: int
) -> tuple[Ids, int]:
    """Triples about objects numbered from ``first``, and the first number that is left."""
    tbox = model.tbox
    searched = [branch for branch in branches if existential_variables(branch, selected)]
    needed = tbox.generators & model.inhabited if searched else set()
    generators = sorted(tbox.demanded(needed))
    rooted, detached, labels = [], [], set()
    if generators:
        for branch in searched:
            existential = existential_variables(branch, selected)
            labels |= labels_of(branch)
            search = WitnessSearch(tbox, branch, existential)
            touched = tuple(atom for atom in branch if not existential.isdisjoint(atom))
            if min(labels_of(touched)) < 0:
                region = frozenset(existential)
                depth = max(len(search.component(variable, region)) for variable in region)
                trees = _whole_trees(tbox, generators, depth)
                rooted += trees
                detached += trees
                labels.update(tbox.classes.tolist(), model.ontology.roles.tolist())
            else:
                for witness in search.witnesses(generators):
                    (rooted if witness.roots else detached).append(witness)
    pending: list[tuple[int, set[TreeWitness], Ids | None]] = [
        *(
            (generator, witnesses, model.lacking(generator))
            for generator, witnesses in _grouped(rooted)
        ),
        *((generator, witnesses, None) for generator, witnesses in _grouped(detached)),
    ]
    parts: list[Ids] = []
    free = first
    while pending:
        check_deadline()
        generator, witnesses, parents = pending.pop()
        nodes = np.arange(free, free + (1 if parents is None else len(parents)))
        free += len(nodes)
        enforce("encoding-size", free - first, "the number of anonymous objects for this query")
        if len(nodes):
            parts += _describe(tbox, generator, parents, nodes, labels)
            below = _grouped(child for each in witnesses for child in each.children)
            pending += [(child, more, nodes) for child, more in below]
    count("anonymous objects", free - first)
    return stack(parts), free


def _whole_trees(tbox: TBox, generators: Sequence[int], depth: int) -> list[TreeWitness]:
    """Where a variable stands for a role or a class, any object within reach may be needed."""
    trees = {generator: TreeWitness(generator, ()) for generator in generators}
    for _ in range(depth - 1):
        children = {each: tbox.children(each, frozenset()) for each in generators}
        trees = {each: TreeWitness(each, tuple(trees[c] for c in children[each])) for each in trees}
    return list(trees.values())


def _grouped(witnesses: Iterable[TreeWitness]) -> Iterable[tuple[int, set[TreeWitness]]]:
    groups: dict[int, set[TreeWitness]] = {}
    for witness in witnesses:
        groups.setdefault(witness.generator, set()).add(witness)
    return sorted(groups.items())


def _describe(
    tbox: TBox, generator: int, parents: Ids | None, nodes: Ids, labels: set[int]
) -> Iterator[Ids]:
    """The facts about a generator's objects that use one of the labels."""
    for name in labels:
        if name >= 0 and tbox.successor_is_in(generator, name):
            yield triples_of(nodes, TYPE, name)
    for name, inverted in map(codes.role, tbox.loops_of(generator)):
        if name in labels and not inverted:
            yield triples_of(nodes, name, nodes)
    for name, inverted in map(codes.role, tbox.roles.above(generator)):
        if name in labels and parents is not None:
            yield triples_of(nodes, name, parents) if inverted else triples_of(parents, name, nodes)
