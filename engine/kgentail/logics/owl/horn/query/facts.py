"""The compact model as facts for the matcher, with the extra predicates of fork elimination."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from functools import cache
from typing import NamedTuple

import numpy as np

from kgentail.logics.owl.horn.chase.bulk import Numbering
from kgentail.logics.owl.horn.query.compact_model import Columns, CompactModel
from kgentail.logics.owl.horn.query.local_walks import LocalWalks
from kgentail.logics.owl.horn.query.membership import membership
from kgentail.logics.owl.horn.query.regular_paths import Walks
from kgentail.owl.automata import END, START
from kgentail.owl.expressions import Role
from kgentail.runtime import check_deadline
from kgentail.store.facts import Facts
from kgentail.store.relations.algebra import Pairs, Relation, union
from kgentail.store.vocabulary import TYPE
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids
from kgentail_kernel.bitsets import bits
from kgentail_kernel.caching import cached_property


class Fixed(Enum):
    """Predicates without parameters."""

    MEMBER = auto()  # (element, class)
    ENTERED_BY = auto()  # (node, role from its parent)
    LEFT_BY = auto()  # (node, role to its parent)
    LOOPS = auto()  # (node, role to itself)
    CROSSING = auto()  # (role, its ``Crossing`` from start to end)


@dataclass(frozen=True)
class Crossing:
    """The edges or walks of a role, between two states, that hold of all copies of their ends."""

    role: int
    before: int = START
    then: int = END


@dataclass(frozen=True)
class Detour:
    """(element, itself) where a role's automaton can change its state by a detour."""

    role: int
    before: int
    then: int


class AutomatonRun(NamedTuple):
    """A role's automaton goes down a path, from one state to another."""

    role: int
    backwards: bool
    top: int
    bottom: int


@dataclass(frozen=True)
class Descent:
    """(element, node below it) along one path that all the runs follow, one step if ``single``."""

    runs: frozenset[AutomatonRun] = frozenset()
    single: bool = True


Predicate = Fixed | Crossing | Detour | Descent


class CompactFacts(Facts):
    """A role's predicate is the individual that stands for its name. ``nodes`` lets nodes in."""

    def __init__(
        self, compact: CompactModel, nodes: bool, named: "CompactFacts | None" = None
    ) -> None:
        """``named`` is the facts without nodes, whose work is shared."""
        self.compact, self.has_nodes = compact, nodes
        model = self._model = compact.model
        names = model.ontology.roles
        numbers = (compact.roles.number(Role(name)) for name in names.tolist())
        self.role_numbers = dict(zip(model.find(names).tolist(), numbers, strict=True))
        self.roles = arrays.distinct(model.find(arrays.union([names, model.annotation_roles])))
        self.walks: Callable[[int, bool], Walks] = (
            named.walks if named else cache(lambda role, back: Walks(compact, role, back))
        )
        self._first_extra = compact.first + len(compact.nodes)
        self._extras: Numbering[Predicate] = Numbering()
        self._numbering = threading.Lock()
        self._relations: dict[int, Relation] = {}

    def number(self, predicate: Predicate) -> int:
        """The number of an extra predicate."""
        with self._numbering:
            return self._first_extra + self._extras(predicate)

    def meaning(self, number: int) -> Predicate | None:
        """The extra predicate with a number, or None for a term or a variable."""
        return (
            self._extras.items[number - self._first_extra] if number >= self._first_extra else None
        )

    @cached_property
    def crossings(self) -> Pairs:
        """The relation of ``Fixed.CROSSING``."""
        numbers = arrays.ids(self.number(Crossing(role)) for role in self.roles.tolist())
        return Pairs(self.roles, numbers)

    @property
    def predicates(self) -> Ids:
        return np.concatenate([self.roles, self._first_extra + np.arange(len(self._extras.items))])

    def relation(self, predicate: int) -> Relation:
        if predicate not in self._relations:
            meaning = self.meaning(predicate)
            found = self._role(predicate) if meaning is None else self._extra(meaning)
            self._relations[predicate] = found
        return self._relations[predicate]

    def walks_of(self, name: int, backwards: bool = False) -> Walks | None:
        """The walks of a role if it is non-simple."""
        role = self.role_numbers.get(name)
        if role is None or self.compact.roles.is_simple(role):
            return None
        return self.walks(role, backwards)

    @cached_property
    def _local_walks(self) -> LocalWalks:
        return LocalWalks(self.compact)

    def _role(self, name: int, crossing_only: bool = False) -> Relation:
        model, compact = self._model, self.compact
        notes = model.annotation_roles[model.find(model.annotation_roles) == name]
        subjects, _, objects = model.ontology.annotations.columns(None, notes, None)
        noted = Pairs(model.find(subjects), model.find(objects))
        role = self.role_numbers.get(name)
        if role is not None and not self.has_nodes and not compact.roles.is_simple(role):
            local = None if crossing_only else self._local_walks.pairs(role)
            if local is not None:
                return union(noted, local)
        if walks := self.walks_of(name):
            pairs = walks.crossing(START, END) if crossing_only else walks.whole(self.has_nodes)
            return union(noted, pairs)
        if role is None:
            return noted
        parts: list[Columns] = []
        if self.has_nodes and compact.inner_roles >> role & 1:
            parts += compact.exits(role), compact.exits(role ^ 1)[::-1]
            if not crossing_only:
                parts.append((compact.looping(role), compact.looping(role)))
                parts.append(compact.steps(compact.entered_by(role)))
                parts.append(compact.steps(compact.entered_by(role ^ 1))[::-1])
        if not parts and not len(noted):
            return model.chase.pairs(role)
        parts += noted.pairs(), model.chase.pairs(role).pairs()
        return Pairs(*map(np.concatenate, zip(*parts, strict=True)))

    def _extra(self, predicate: Predicate) -> Relation:
        compact = self.compact
        match predicate:
            case Fixed.MEMBER:
                return self._members()
            case Fixed.ENTERED_BY:
                return self._roles_of_nodes(compact.entered_by)
            case Fixed.LEFT_BY:
                return self._roles_of_nodes(lambda role: compact.entered_by(role ^ 1))
            case Fixed.LOOPS:
                return self._roles_of_nodes(compact.looping)
            case Fixed.CROSSING:
                return self.crossings
            case Crossing(name, before, then) if (before, then) == (START, END):
                return self._role(name, crossing_only=True)
            case Crossing(name, before, then):
                return self.walks(self.role_numbers[name], False).crossing(before, then)
            case Detour(name, before, then):
                staying = self.walks(self.role_numbers[name], False).staying(before, then)
                return Pairs(staying, staying, ordered=True)
            case Descent():
                return self._descents(predicate)

    def _members(self) -> Relation:
        model, compact = self._model, self.compact
        keep = slice(None if self.has_nodes else len(model.roots))
        context_of = Pairs(
            compact.elements[keep], compact.contexts[compact.places[keep]], ordered=True
        )
        stated = model.ontology.assertions.relation(TYPE)
        if model.chase.partition.merged:
            stated = Pairs(*map(model.find, stated.pairs()))
        labels = [context.label for context in model.chase.contexts]
        return membership(model.chase.rules, labels, context_of, stated, model.find)

    def _roles_of_nodes(self, nodes_with: Callable[[int], Ids]) -> Pairs:
        inner = set(bits(self.compact.inner_roles))
        roles = self.role_numbers.items()
        keys = [
            arrays.pack(nodes_with(role), np.array(name)) for name, role in roles if role in inner
        ]
        return Pairs(*arrays.unpack(arrays.concatenate(keys)))

    def _descents(self, descent: Descent) -> Pairs:
        """A search down from each place, with the set of states that each run can be in."""
        compact, runs, keys = self.compact, list(descent.runs), []
        walks = [self.walks(self.role_numbers[run.role], run.backwards) for run in runs]
        for top in range(len(compact.children)):
            check_deadline()
            pending, seen = [(top, tuple(1 << run.top for run in runs))], set()
            while pending:
                place, before = pending.pop()
                for node in compact.children[place]:
                    states = tuple(map(Walks.descend, walks, before, [node] * len(runs)))
                    if all(states) and (node, states) not in seen:
                        seen.add((node, states))
                        if all(
                            now >> run.bottom & 1 for now, run in zip(states, runs, strict=True)
                        ):
                            keys.append(top << 32 | node)
                        if not descent.single:
                            pending.append((compact.describe(node)[1], states))
        return Pairs(*compact.in_places(*arrays.unpack(arrays.ids(keys))))
