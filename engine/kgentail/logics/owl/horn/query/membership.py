"""Members and subclasses as relations, described and not listed: a deep taxonomy is quadratic."""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence

import numpy as np

from kgentail.logics.owl.horn.chase.contexts import Contexts
from kgentail.logics.owl.horn.tbox.rules import Rules
from kgentail.owl.expressions import Role
from kgentail.query import Atom
from kgentail.store.relations.algebra import (
    Among,
    Composition,
    Pairs,
    Relation,
    restrict,
    union,
)
from kgentail.store.relations.hierarchy import Hierarchy
from kgentail.store.vocabulary import TYPE
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids, Mask
from kgentail_kernel.bitsets import united

Renaming = Callable[[Ids], Ids]


def membership(
    rules: Rules, labels: Sequence[int], context_of: Pairs, stated: Pairs, find: Renaming
) -> Relation:
    """(object, class), from the label of each object's context and its ``stated`` classes."""
    labelled = Composition(context_of, _Labels(rules, labels, find))
    # A class with a concept is in the labels already. The rest follow from inclusions alone.
    edges = [edge for edge in rules.subclasses if edge[1] not in rules.classes]
    lower, upper = np.array(edges, np.int64).reshape(-1, 2).T
    taxonomy = Hierarchy(Pairs(find(lower), find(upper)), stated.objects())
    return union(labelled, Composition(union(stated, labelled), taxonomy))


def clashing(rules: Rules, cases: Sequence[Sequence[Atom]], roles: Collection[int]) -> Mask:
    """Which sets of assertions give an object an empty context, or a pair disjoint roles."""
    contexts = Contexts(rules, invent=lambda: 0)
    found = np.zeros(len(cases), np.bool_)
    seeds: defaultdict[tuple[int, int], int] = defaultdict(int)
    edges: defaultdict[tuple[int, int, int], int] = defaultdict(int)
    for number, assertions in enumerate(cases):
        for subject, predicate, value in assertions:
            if predicate == TYPE and ~value in rules.parents:
                seeds[number, subject] |= rules.above[~value]
            elif predicate in roles:
                along = rules.roles.above[rules.roles.number(Role(predicate))]
                edges[number, subject, value] |= along
                edges[number, value, subject] |= rules.roles.inverse(along)
    for (number, start, end), along in edges.items():
        seeds[number, end] |= rules.looping(along) if start == end else 0
        found[number] |= bool(rules.overlaps(along))
    while True:
        own = {place: contexts.of(seed) for place, seed in seeds.items()}
        contexts.saturate()
        found[[number for (number, _), each in own.items() if each.label & rules.violated]] = True
        is_closed = True
        for (number, start, end), along in edges.items():
            more = 0 if found[number] else rules.push(own[number, start].label, along)
            if more & ~own[number, end].label:
                seeds[number, end] |= more
                is_closed = False
        if is_closed:
            return found


class _Labels(Relation):
    """(context, class) for the classes in each context's label."""

    def __init__(self, rules: Rules, labels: Sequence[int], find: Renaming) -> None:
        self._labels = labels
        self._contexts = np.arange(len(self._labels))
        self._size = rules.size
        self._concepts = arrays.ids(rules.classes.values())
        self._classes = find(arrays.ids(rules.classes))
        self._class_of = np.full(rules.size, -1)
        self._class_of[self._concepts] = self._classes

    def _mask(self, classes: Among) -> int:
        flags = np.zeros(self._size, np.bool_)
        flags[self._concepts] = True if classes is None else arrays.member(self._classes, classes)
        return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")

    def _named(self, label: int) -> Ids:
        packed = np.frombuffer(label.to_bytes(self._size // 8 + 1, "little"), np.uint8)
        filled = np.flatnonzero(packed != 0)
        flags = np.flatnonzero(np.unpackbits(packed[filled], bitorder="little"))
        classes = self._class_of[filled[flags >> 3] << 3 | flags & 7]
        return arrays.distinct(classes[classes >= 0])

    def pairs(self, subjects: Among = None, objects: Among = None) -> tuple[Ids, Ids]:
        contexts, mask = restrict(self.subjects(objects), subjects), self._mask(objects)
        classes = [self._named(self._labels[number] & mask) for number in contexts.tolist()]
        return contexts.repeat(arrays.ids(map(len, classes))), arrays.concatenate(classes)

    def subjects(self, objects: Among = None) -> Ids:
        mask = self._mask(objects)
        return arrays.ids(number for number, label in enumerate(self._labels) if label & mask)

    def objects(self, subjects: Among = None) -> Ids:
        numbers = restrict(self._contexts, subjects).tolist()
        return self._named(united(self._labels[number] for number in numbers))

    def contains(self, subjects: Ids, objects: Ids) -> Mask:
        near = Pairs(*self.pairs(arrays.distinct(subjects), arrays.distinct(objects)))
        return near.contains(subjects, objects)
