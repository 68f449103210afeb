"""Modules by syntactic locality (Cuenca Grau, Horrocks, Kazakov and Sattler, JAIR 31, 2008).

An axiom is *⊥-local* for a signature if it is true once every other class and role is empty, and
*⊤-local* if it is true once they hold everything. A module takes in the axioms that are not local,
and their names, until none is left. It then holds every justification of whatever can be said in
the signature. The two kinds are taken in turn, until neither leaves out more.

Where equal names have equal members, a name that is also an individual cannot be given the members
that suit, so those are in every signature. If an axiom about all things has a nominal, any two
names may be equal, and then nothing is left out.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from heapq import heappop, heappush
from itertools import chain
from typing import NamedTuple

from kgentail.owl import vocabulary as owl
from kgentail.owl.axioms import (
    DisjointClasses,
    DisjointRoles,
    HasKey,
    Member,
    Statement,
    SubClass,
    SubRole,
    Unrelated,
)
from kgentail.owl.expressions import (
    All,
    And,
    AtLeast,
    AtMost,
    Expression,
    HasSelf,
    Named,
    Not,
    OneOf,
    Or,
    Role,
    Some,
)
from kgentail.owl.ontology import Ontology
from kgentail.owl.signature import names, parts
from kgentail.owl.sorts import MemberSort
from kgentail.runtime import check_deadline
from kgentail.store.terms.dictionary import IRI
from kgentail.store.vocabulary import TYPE
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.caching import cached_property
from kgentail_kernel.graphs import adjacency, reach

_Condition = list[tuple[int, ...]]
"""It is met by a signature that has all the names of one of its alternatives."""

_ALWAYS: _Condition = [()]


class _Trigger(NamedTuple):
    """A signature with all these names takes in a unit."""

    unit: int
    names: tuple[int, ...]


class LocalityModules:
    """The modules of an ontology, as ``evidence.units.Modules``.

    A *unit* is a position in ``axioms``, or ``~k`` for the assertions of a class or a role ``k``.
    """

    def __init__(self, ontology: Ontology, has_metamodelling: bool) -> None:
        self._ontology, self._has_metamodelling = ontology, has_metamodelling
        self.axioms = [each for each in ontology.axioms if each.triples and each.statements]
        self._signatures: dict[int, tuple[int, ...]] = {}
        self._conditions: dict[tuple[int, bool], _Condition] = {}

    def of(
        self, terms: Iterable[int], *, without: Collection[int] = (), data: bool = True
    ) -> list[int]:
        """The units of the module for some terms, the nearest first."""
        check_deadline()
        given = self._assertions if data else []
        if self.may_merge_any:
            return [unit for unit in range(len(self.axioms)) if unit not in without] + given
        seeds = [*terms, *self._fixed]
        found = self._closed([*seeds, *(~unit for unit in given)], self._watched, without) + given
        return self._narrowed(found, seeds, full=True)

    def within(self, units: Sequence[int], terms: Iterable[int]) -> list[int]:
        """The module of just some axioms, in their order."""
        if self.may_merge_any:
            return list(units)
        seeds = [*terms, *self._fixed]
        return self._narrowed(self._kept(units, seeds, full=False), seeds, full=True)

    def by_promise(self, units: Sequence[int], terms: Iterable[int]) -> list[int]:
        """Some axioms, by how far they lead from some terms.

        The step to a superclass is free, and the step into a restriction is not. An axiom is as
        far as the names that bring it in, and further still if it takes several and has new ones.
        """
        uses = adjacency((name, unit) for unit in units for name in self._signature(unit))
        heap, distance, rank = [(0, term) for term in sorted(terms)], dict[int, int](), {}
        while heap:
            far, name = heappop(heap)
            if name in distance:
                continue
            distance[name] = far
            for unit in uses.get(name, ()):
                met = (each for each in self._condition(unit, False) if distance.keys() >= {*each})
                if unit not in rank and (trigger := min(met, key=len, default=None)) is not None:
                    nested = self._nested(unit)
                    new = {*self._signature(unit)} & self._classes - distance.keys()
                    rank[unit] = far + (len(trigger) > 1 and bool(new))
                    for other in self._signature(unit):
                        heappush(heap, (rank[unit] + (other in nested), other))
        return sorted(units, key=lambda unit: rank.get(unit, 0))

    def _nested(self, unit: int) -> set[int]:
        inside = (each for each in parts(self.axioms[unit].statements) if isinstance(each, Some))
        return names(SubClass(each.filler, each.filler) for each in inside)["class"]

    @cached_property
    def _classes(self) -> set[int]:
        return set(self._ontology.classes.tolist())

    def _narrowed(self, units: list[int], seeds: list[int], *, full: bool) -> list[int]:
        while len(kept := self._kept(units, seeds, full=full)) < len(units):
            units, full = kept, not full
        return units

    def _kept(self, units: Sequence[int], seeds: list[int], *, full: bool) -> list[int]:
        triggers = (
            (names[0] if names else None, _Trigger(unit, names))
            for unit in units
            for names in self._condition(unit, full)
        )
        return list(filter(set(self._closed(seeds, adjacency(triggers))).__contains__, units))

    def _closed(
        self,
        seeds: Iterable[int],
        watched: dict[int | None, list[_Trigger]],
        without: Collection[int] = (),
    ) -> list[int]:
        """The units that some names bring in. Each trigger waits for one name at a time."""
        queue: list[int | None] = [*dict.fromkeys(seeds), None]
        signature, found = set(queue), dict.fromkeys(without)
        waiting: dict[int | None, list[_Trigger]] = {}
        for name in queue:
            for trigger in chain(watched.get(name, ()), waiting.pop(name, ())):
                if trigger.unit in found:
                    continue
                if signature.issuperset(trigger.names):
                    found[trigger.unit] = None
                    new = [each for each in self._signature(trigger.unit) if each not in signature]
                    signature.update(new)
                    queue += new
                else:
                    missing = next(each for each in trigger.names if each not in signature)
                    waiting.setdefault(missing, []).append(trigger)
        return [unit for unit in found if unit not in without]

    @cached_property
    def _watched(self) -> dict[int | None, list[_Trigger]]:
        """The triggers of ⊥-locality, each under its rarest name."""
        units = range(len(self.axioms))
        triggers = [_Trigger(unit, each) for unit in units for each in self._condition(unit, False)]
        uses = Counter(name for trigger in triggers for name in trigger.names)
        return adjacency((min(t.names, key=uses.__getitem__, default=None), t) for t in triggers)

    def _signature(self, unit: int) -> tuple[int, ...]:
        if unit < 0:
            return (~unit,)
        if unit not in self._signatures:
            terms = chain.from_iterable(self.axioms[unit].triples)
            self._signatures[unit] = tuple(dict.fromkeys(filter(self._names.__contains__, terms)))
        return self._signatures[unit]

    @cached_property
    def _names(self) -> set[int]:
        """A blank node that is a class or a role of its own counts as a name too."""
        ontology = self._ontology
        nodes = ontology.graph.triples.nodes
        iris = nodes[ontology.graph.terms.kinds(nodes) == IRI]
        return set(arrays.union([iris, ontology.classes, ontology.roles]).tolist())

    def _condition(self, unit: int, full: bool) -> _Condition:
        """When a unit is not local, if the other names are ``full``, or else empty."""
        if unit < 0:
            is_role_or_class = ~unit in self._fillable
            return [(~unit,)] if full and is_role_or_class else _ALWAYS
        if (unit, full) not in self._conditions:
            if full and not self._data_names.isdisjoint(self._signature(unit)):
                found = _ALWAYS
            else:
                found = _either(_may_fail(each, full) for each in self.axioms[unit].statements)
            self._conditions[unit, full] = found
        return self._conditions[unit, full]

    @cached_property
    def _assertions(self) -> list[int]:
        stated = self._ontology.assertions
        roles = arrays.difference(stated.predicates, arrays.ids([TYPE]))
        return [~key for key in arrays.union([roles, stated.relation(TYPE).objects()]).tolist()]

    @cached_property
    def _fillable(self) -> set[int]:
        ontology = self._ontology
        own = set(arrays.union([ontology.classes, ontology.roles]).tolist())
        return own - self._data_names

    @cached_property
    def _fixed(self) -> list[int]:
        """The names that are in every signature."""
        ontology = self._ontology
        own = arrays.union([ontology.classes, ontology.roles])
        punned = ontology.individuals if self._has_metamodelling else arrays.EMPTY
        special = arrays.union([punned, ontology.vocabulary.among(owl.EMPTY_ROLES)])
        return list(arrays.intersection(own, special).tolist())

    @cached_property
    def may_merge_any(self) -> bool:
        """Whether an axiom about all things has a nominal."""
        if not self._has_metamodelling:
            return False
        # A name that is no individual is in owl:Thing alone, until an inclusion leads it further.
        triggers = (
            (names[0] if names else None, _Trigger(unit, names))
            for unit, axiom in enumerate(self.axioms)
            for each in axiom.statements
            if isinstance(each, SubRole | SubClass | DisjointClasses)
            and not (isinstance(each, SubClass) and isinstance(each.sub, OneOf))
            for names in _may_fail(each, False)
        )
        may_be_thing = self._ontology.vocabulary.thing in self._ontology.individuals
        about_all = self._closed(self._fixed if may_be_thing else [], adjacency(triggers))
        statements = (each for unit in about_all for each in self.axioms[unit].statements)
        return any(isinstance(part, OneOf) for part in parts(statements))

    @cached_property
    def _data_names(self) -> set[int]:
        """The datatypes, and the roles that may lead to data values. Neither can be made full.

        These are more than the data properties: an object property may have a literal against its
        declaration, and then passes it on to the roles above.
        """
        ontology, sorts = self._ontology, self._ontology.sorts
        uses = sorts.uses(ontology.parts, ontology.assertions, set(ontology.roles.tolist()))
        links = [
            (role.name, inclusion.sup.name)
            for inclusion in ontology.parts.of(SubRole)
            for role in inclusion.chain
        ]
        near = adjacency([*links, *(link[::-1] for link in links)])
        restrictions = ontology.parts.of(Some, All, AtLeast, AtMost)
        backwards = (each for each in restrictions if each.role.inverted)
        valued = {each.role.name for each in backwards if sorts.of(each.filler) is MemberSort.VALUE}
        valued |= sorts.data_roles | uses.with_ranges | uses.with_literals
        datatypes = set(filter(sorts.is_datatype, self._names))
        return reach(valued, lambda role: near.get(role, ())) | datatypes


def _either(conditions: Iterable[_Condition]) -> _Condition:
    found = list(chain.from_iterable(conditions))
    return _ALWAYS if () in found else found


def _both(conditions: Iterable[_Condition]) -> _Condition:
    found = _ALWAYS
    for condition in conditions:
        if found is _ALWAYS:
            found = condition
        elif len(found) * len(condition) <= thresholds.LOCALITY_ALTERNATIVES:
            found = [one + other for one in found for other in condition]
    return found


def _two_of(conditions: Sequence[_Condition]) -> _Condition:
    if len(conditions) ** 2 > thresholds.LOCALITY_ALTERNATIVES:
        return _either(conditions)
    return _either(_both([one, _either(conditions[:n])]) for n, one in enumerate(conditions))


def _may_fail(statement: Statement, full: bool) -> _Condition:
    """When a statement is not true by the emptiness, or the fullness, of other names alone."""
    match statement:
        case SubClass(sub, sup):
            return _both([_may_be(True, sub, full), _may_be(False, sup, full)])
        case Member(_, of):
            return _may_be(False, of, full)
        case DisjointClasses(classes):
            return _two_of([_may_be(True, each, full) for each in classes])
        case SubRole(path, sup):
            return _both([*(_holds(True, role, full) for role in path), _holds(False, sup, full)])
        case DisjointRoles(roles):
            return _two_of([_holds(True, role, full) for role in roles])
        case Unrelated(_, role, _):
            return _holds(True, role, full)
        case HasKey(of, roles):
            return _both([_may_be(True, of, full), *(_holds(True, role, full) for role in roles)])
    return _ALWAYS


def _holds(truth: bool, name: Role | Named, full: bool) -> _Condition:
    """When a class or a role may be true, or else false, of something."""
    return _ALWAYS if truth == full else [(name.name,)]


def _may_be(truth: bool, expression: Expression, full: bool) -> _Condition:
    """When something may be inside an expression, or else outside it."""
    match expression:
        case Named():
            return _holds(truth, expression, full)
        case HasSelf(role):
            return _holds(truth, role, full)
        case Not(operand):
            return _may_be(not truth, operand, full)
        case And(operands) | Or(operands):
            combine = _both if truth == isinstance(expression, And) else _either
            return combine(_may_be(truth, each, full) for each in operands)
        case Some(role, filler) | AtLeast(_, role, filler) if truth:
            return _both([_holds(True, role, full), _may_be(True, filler, full)])
        case Some(role, filler):
            return _either([_holds(False, role, full), _may_be(False, filler, full)])
        case All(role, filler) if not truth:
            return _both([_holds(True, role, full), _may_be(False, filler, full)])
        case AtMost(_, role, filler) if not truth:
            return _both([_holds(True, role, full), _may_be(True, filler, full)])
    return _ALWAYS
