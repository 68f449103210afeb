"""What follows when some choices are true: facts carried along equalities, and clashes.

The search wants this for the choices of one world, and a formula that is written out wants it for
all worlds at once. The two differ only in how they say that two objects are equal.
"""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import combinations, permutations, product
from typing import TypeVar

import numpy as np

from kgentail.logics.owl.ql.negation.choices import Choices
from kgentail.runtime import check_deadline, enforce
from kgentail.store.facts import Facts
from kgentail.store.relations.algebra import Relation
from kgentail_encoders.problem import ALWAYS
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids
from kgentail_kernel.graphs import adjacency

_Item = TypeVar("_Item")
_Source = tuple[int, int, int]
"""Two objects, and the choice that puts them in a role. For a concept they are the same."""


class Merging(ABC):
    """The classes of objects that some open choices merge, each with a root."""

    def __init__(self, choices: Choices, true: Collection[int]) -> None:
        self._choices, self._true, self._same_as = choices, true, choices.patterns.same_as
        self.assumed = {choice: choices.assertions[choice - 1] for choice in sorted(true)}
        edges = [(s, o) for s, p, o in self.assumed.values() if p == self._same_as]
        near = adjacency([*edges, *(edge[::-1] for edge in edges)])
        self._root: dict[int, int] = {}
        self._parent: dict[int, int] = {}
        self._classes: dict[int, list[int]] = {}
        for root in sorted(near, key=lambda name: -len(near[name])):
            if root not in self._root:
                self._root[root], self._classes[root] = root, (members := [root])
                for member in members:
                    for other in near[member]:
                        if other not in self._root:
                            self._root[other], self._parent[other] = root, member
                            members.append(other)
        self._merged = arrays.ids(sorted(self._root))
        self._roots = arrays.ids(map(self._root.__getitem__, self._merged.tolist()))

    def groups(self) -> list[tuple[int, ...]]:
        """The classes with more than one member."""
        return [tuple(sorted(members)) for members in self._classes.values()]

    def roots(self, objects: Ids) -> Ids:
        """The root of each object's class."""
        return arrays.replaced(objects, self._merged, self._roots)

    def _equality(self, one: int, other: int) -> int:
        return ALWAYS if one == other else self._choices.choice((one, self._same_as, other))

    @abstractmethod
    def _equal(self, one: int, other: int) -> list[int]:
        """Choices that together make two objects of one class equal."""

    @abstractmethod
    def _targets(self, member: int) -> Sequence[int]:
        """The objects that the facts of one are carried to."""

    @abstractmethod
    def _pairs(self, some: list[_Item], others: list[_Item]) -> Iterable[tuple[_Item, _Item]]:
        """The pairs that get a clause, of two lists whose members all clash with each other."""

    def carry(self, certain: Facts) -> None:
        """Derive the facts that the query's patterns find of merged objects."""
        choices, patterns, merged = self._choices, self._choices.patterns, self._merged
        if not len(merged):
            return
        used = {atom[1] for branch in patterns.query.branches for atom in branch}
        used = {p for p in used - patterns.negated.keys() if patterns.object_places((0, p, 0))}
        among = arrays.ids(sorted(used))
        near = [certain.scan(merged, among, None), certain.scan(None, among, merged)]
        sure = [(s, p, o) for s, p, o in arrays.union_rows(near, 3).tolist()]
        sources = [(fact, ALWAYS) for fact in sure]
        # A choice that names a conjunction or an equality holds no fact of its own to carry on.
        sources += [
            (fact, literal)
            for fact, literal in choices.rows
            if literal in self._true and self.assumed[literal][1] != self._same_as
        ]
        known = set(sure)
        for fact, literal in sources:
            check_deadline()
            places = patterns.object_places(fact)
            ends = (self._targets(fact[at]) if at in places else fact[at : at + 1] for at in (0, 2))
            for subject, value in product(*ends):
                if (image := (subject, fact[1], value)) != fact and image not in known:
                    moves = *self._equal(fact[0], subject), *self._equal(fact[2], value)
                    choices.derive(image, [literal, *moves])
            enforce("encoding-size", len(choices), "the cases of the query's negations")

    def forbid(self, distinct: Relation) -> list[tuple[int, ...]]:
        """Add and return clauses against the clashes that do not turn on datatypes."""
        bodies = [*self._unequal(distinct), *self._in_concepts(), *self._in_roles()]
        return [self._choices.require(body) for body in bodies]

    def _unequal(self, distinct: Relation) -> Iterator[list[int]]:
        suspects = arrays.intersection(self._merged, distinct.subjects(self._merged))
        for _, places in arrays.groups(self.roots(suspects)):
            check_deadline()
            if len(members := np.sort(suspects[places])) > 1:
                yield from (self._equal(*pair) for pair in self._distinct_pairs(distinct, members))

    @abstractmethod
    def _distinct_pairs(self, distinct: Relation, members: Ids) -> Iterable[tuple[int, int]]:
        """The pairs that get a clause, among members of one class that are known to differ."""

    def _touched(self) -> Ids:
        ends = (end for atom in self.assumed.values() for end in atom[::2])
        return arrays.distinct(arrays.ids(ends))

    def _in_concepts(self) -> Iterator[list[int]]:
        choices, model, touched = self._choices, self._choices.model, self._touched()
        groups = [group for group, _ in model.tbox.disjoint_concepts]
        sources: dict[int, list[_Source]] = {code: [] for group in groups for code in group}
        for choice, assertion in self.assumed.items():
            for member, code in choices.concepts(assertion):
                if code in sources:
                    sources[code].append((member, member, choice))
        # Where no choice adds a member, ``distinct`` has all that a disjointness says.
        groups = [group for group in groups if any(sources[code] for code in group)]
        for code in {code for group in groups for code in group} & model.inhabited:
            members = arrays.intersection(touched, model.members(code)).tolist()
            sources[code][:0] = [(member, member, ALWAYS) for member in members]
        for group in groups:
            yield from self._overlaps([sources[code] for code in group])

    def _in_roles(self) -> Iterator[list[int]]:
        choices, model, touched = self._choices, self._choices.model, self._touched()
        groups = *model.tbox.disjoint_roles, *model.tbox.irreflexive
        sources: dict[int, list[_Source]] = {code: [] for group, _ in groups for code in group}
        for code, found in sources.items():
            left, right = model.pairs(code).pairs()
            near = arrays.member(left, touched) | arrays.member(right, touched)
            found += ((s, o, ALWAYS) for s, o in np.column_stack([left, right])[near].tolist())
        for choice, assertion in self.assumed.items():
            for subject, code, value in choices.roles(assertion):
                if code in sources:
                    sources[code].append((subject, value, choice))
        for group, _ in model.tbox.disjoint_roles:
            yield from self._overlaps([sources[code] for code in group])
        for (code,), _ in model.tbox.irreflexive:
            for subject, value, choice in sources[code]:
                if self._root.get(subject, subject) == self._root.get(value, value):
                    yield [choice, *self._equal(subject, value)]

    def _overlaps(self, group: Sequence[list[_Source]]) -> Iterator[list[int]]:
        held: dict[tuple[int, int], dict[int, list[_Source]]] = defaultdict(dict)
        for place, sources in enumerate(group):
            for source in sources:
                subject, value = (self._root.get(end, end) for end in source[:2])
                held[subject, value].setdefault(place, []).append(source)
        for by_place in held.values():
            check_deadline()
            for some, others in combinations(by_place.values(), 2):
                for (a, b, one), (c, d, other) in self._pairs(some, others):
                    yield [one, other, *self._equal(a, c), *self._equal(b, d)]


class OneWorld(Merging):
    """Everything goes by way of the roots, so that the clauses are linear in number."""

    def __init__(self, choices: Choices, true: Collection[int]) -> None:
        super().__init__(choices, true)
        self._rooted = set(self._classes)

    def _equal(self, one: int, other: int) -> list[int]:
        if one == other:
            return []
        if self._parent.get(one) == other or self._parent.get(other) == one:
            return [self._equality(one, other)]
        return [self._to_root(one), self._to_root(other)]

    def _to_root(self, start: int) -> int:
        member, root = start, self._root[start]
        while member not in self._rooted:
            self._rooted.add(member)
            parent = self._parent[member]
            steps = self._equality(member, parent), self._equality(parent, root)
            self._choices.require(steps, self._equality(member, root))
            member = parent
        return self._equality(start, root)

    def _targets(self, member: int) -> Sequence[int]:
        return [self._root.get(member, member)]

    def _pairs(self, some: list[_Item], others: list[_Item]) -> Iterable[tuple[_Item, _Item]]:
        return [*product(some[:1], others), *product(some[1:], others[:1])]

    def _distinct_pairs(self, distinct: Relation, members: Ids) -> Iterable[tuple[int, int]]:
        one = arrays.intersection(members, distinct.subjects(members))[:1]
        others = arrays.intersection(members, distinct.objects(one))
        rivals = arrays.intersection(members, distinct.objects(others[:1]))
        return [
            *product(one.tolist(), others.tolist()),
            *product(rivals.tolist(), others[:1].tolist()),
        ]


class EveryWorld(Merging):
    """Each two objects of a class have a choice, and each three a clause."""

    def __init__(self, choices: Choices) -> None:
        super().__init__(choices, set(choices.open))

    def make_transitive(self) -> None:
        """Add the clauses that make the equalities an equivalence."""
        size = sum(len(members) ** 3 for members in self._classes.values()) // 2
        enforce("encoding-size", size, "the transitivity of the query's equalities")
        for members in self._classes.values():
            for a, b, c in permutations(members, 3):
                if a < c:
                    check_deadline()
                    steps = self._equality(a, b), self._equality(b, c)
                    self._choices.require(steps, self._equality(a, c))

    def _equal(self, one: int, other: int) -> list[int]:
        return [self._equality(one, other)]

    def _targets(self, member: int) -> Sequence[int]:
        return self._classes[self._root[member]] if member in self._root else [member]

    def _pairs(self, some: list[_Item], others: list[_Item]) -> Iterable[tuple[_Item, _Item]]:
        return product(some, others)

    def _distinct_pairs(self, distinct: Relation, members: Ids) -> Iterable[tuple[int, int]]:
        left, right = distinct.pairs(members, members)
        return zip(left.tolist(), right.tolist(), strict=True)
