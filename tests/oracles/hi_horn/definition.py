"""The universal model, built one fact at a time straight from the HiLog semantics.

Where the construction stops it is exact. Where it is cut off it is a lower bound.
"""

from collections import defaultdict
from collections.abc import Sequence

from oracles.hi_horn.bases import NOTHING, ROLES, THING, Tree

_MOST_GENERATIONS = 20


class Clash(Exception):
    """There is no model."""


class Chase:
    """Objects are names and numbers. The class or role of an object is found under that object."""

    def __init__(self, axioms: Sequence[Tree], names: set[str], most_objects: int) -> None:
        self._axioms, self._names = axioms, names
        self.objects: set[Tree] = {*names, THING, NOTHING}
        self._merged: dict[Tree, Tree] = {}
        self._members: defaultdict[Tree, set[Tree]] = defaultdict(set)
        self._pairs: defaultdict[Tree, set[tuple[Tree, Tree]]] = defaultdict(set)
        self._successors: dict[tuple[Tree, Tree], list[int]] = {}
        self._made = 0
        self.finished = False
        for _ in range(_MOST_GENERATIONS):
            wanted = self._saturate()
            self.finished = not wanted
            if self.finished or len(self.objects) + len(wanted) > most_objects:
                return
            for parent, (keyword, *parts) in wanted:
                amount = parts[0] if keyword == "ObjectMinCardinality" else 1
                made = list(range(self._made, self._made + amount))
                self._made += amount
                self.objects.update(made)
                self._successors[parent, (keyword, *parts)] = made
        self._saturate()

    def find(self, thing: Tree) -> Tree:
        """The object that a name or a number now denotes."""
        while thing in self._merged:
            thing = self._merged[thing]
        return thing

    def pairs(self, role: Tree) -> set[tuple[Tree, Tree]]:
        """The extension of a role expression."""
        match role:
            case ("ObjectInverseOf", name):
                return {(y, x) for x, y in self.pairs(name)}
            case ("ObjectPropertyChain", only):
                return self.pairs(only)
            case ("ObjectPropertyChain", first, *rest):
                onward = _index(self.pairs(("ObjectPropertyChain", *rest)))
                return {(x, z) for x, y in self.pairs(first) for z in onward[y]}
        return set(self._pairs.get(self.find(role), ()))

    def members(self, body: Tree) -> set[Tree]:
        """The extension of a class without negation."""
        match body:
            case ("ObjectOneOf", name):
                return {self.find(name)}
            case ("ObjectHasSelf", role):
                return {x for x, y in self.pairs(role) if x == y}
            case ("ObjectSomeValuesFrom", role, filler):
                inner = self.members(filler)
                return {x for x, y in self.pairs(role) if y in inner}
            case ("ObjectIntersectionOf", left, right):
                return self.members(left) & self.members(right)
            case ("ObjectUnionOf", left, right):
                return self.members(left) | self.members(right)
        everything = self.find(body) == self.find(THING)
        return set(self.objects if everything else self._members.get(self.find(body), ()))

    def _saturate(self) -> list[tuple[Tree, Tree]]:
        """Apply all that needs no new object, and return the existentials still to be met."""
        while True:
            before = self._size()
            self._wanted: dict[tuple[Tree, Tree], None] = {}
            self._equal: list[tuple[Tree, Tree]] = []
            for axiom in self._axioms:
                self._apply(axiom)
            for (parent, (*_, role, filler)), made in self._successors.items():
                children = set(map(self.find, made))
                _forbid(len(children) < len(made))
                self._relate(role, {(self.find(parent), child) for child in children})
                self._require(children, filler)
            self._merge()
            _forbid(self.members(NOTHING))
            if self._size() == before:
                return sorted(self._wanted, key=repr)

    def _size(self) -> tuple[int, int]:
        return len(self._merged), sum(map(len, [*self._members.values(), *self._pairs.values()]))

    def _apply(self, axiom: Tree) -> None:
        find = self.find
        match axiom:
            case ("SubClassOf", body, head):
                self._require(self.members(body), head)
            case ("ClassAssertion", head, name):
                self._require({find(name)}, head)
            case ("ObjectPropertyRange", role, head):
                self._require(self.objects, ("ObjectAllValuesFrom", role, head))
            case ("FunctionalObjectProperty", role):
                self._require(self.objects, ("ObjectMaxCardinality", 1, role, THING))
            case ("SubObjectPropertyOf", sub, sup):
                self._relate(sup, self.pairs(sub))
            case ("ObjectPropertyAssertion", role, subject, value):
                self._relate(role, {(find(subject), find(value))})
            case ("DisjointObjectProperties", one, other):
                _forbid(self.pairs(one) & self.pairs(other))
            case ("AsymmetricObjectProperty", role):
                _forbid(self.pairs(role) & self.pairs(("ObjectInverseOf", role)))
            case ("SameIndividual", one, other):
                self._equal.append((one, other))
            case ("DifferentIndividuals", one, other):
                _forbid(find(one) == find(other))

    def _relate(self, role: Tree, pairs: set[tuple[Tree, Tree]]) -> None:
        if isinstance(role, tuple):
            role, pairs = role[1], {(y, x) for x, y in pairs}
        self._pairs[self.find(role)] |= pairs

    def _require(self, things: set[Tree], head: Tree) -> None:
        match head:
            case ("ObjectOneOf", name):
                self._equal += ((thing, name) for thing in things)
            case ("ObjectHasSelf", role):
                self._relate(role, {(thing, thing) for thing in things})
            case ("ObjectComplementOf", body):
                _forbid(things & self.members(body))
            case ("ObjectIntersectionOf", left, right):
                self._require(things, left)
                self._require(things, right)
            case ("ObjectAllValuesFrom", role, filler):
                self._require({y for x, y in self.pairs(role) if x in things}, filler)
            case ("ObjectMaxCardinality", 1, role, filler):
                counted = self.members(filler)
                first: dict[Tree, Tree] = {}
                for x, y in self.pairs(role):
                    if x in things and y in counted:
                        self._equal.append((y, first.setdefault(x, y)))
            case ("ObjectSomeValuesFrom" | "ObjectMinCardinality", *_):
                served = {self.find(parent) for parent, each in self._successors if each == head}
                if head[0] == "ObjectSomeValuesFrom" and isinstance(head[2], str):
                    served |= self.members(head)
                self._wanted |= {(thing, head): None for thing in things - served}
            case name:
                self._members[self.find(name)] |= things

    def _merge(self) -> None:
        find, before = self.find, len(self._merged)
        for pair in self._equal:
            if len(ends := sorted(set(map(find, pair)), key=repr)) == 2:
                self._merged[ends[1]] = ends[0]
        if len(self._merged) > before:
            self.objects = set(map(find, self.objects))
            members, self._members = self._members, defaultdict(set)
            pairs, self._pairs = self._pairs, defaultdict(set)
            for name, things in members.items():
                self._members[find(name)].update(map(find, things))
            for name, edges in pairs.items():
                self._pairs[find(name)].update((find(x), find(y)) for x, y in edges)
            for role in _non_simple(self._axioms):
                _forbid(any(find(name) == find(role) for name in self._names - {role}))


def _forbid(found: object) -> None:
    if found:
        raise Clash


def _index(pairs: set[tuple[Tree, Tree]]) -> defaultdict[Tree, list[Tree]]:
    index = defaultdict(list)
    for x, y in pairs:
        index[x].append(y)
    return index


def _non_simple(axioms: Sequence[Tree]) -> set[str]:
    found: set[str] = set()
    for _ in ROLES:
        for keyword, sub, *rest in axioms:
            if keyword == "SubObjectPropertyOf" and (
                sub[0] == "ObjectPropertyChain" or _name(sub) in found
            ):
                found.add(_name(rest[0]))
    return found


def _name(role: Tree) -> Tree:
    return role[1] if isinstance(role, tuple) else role
