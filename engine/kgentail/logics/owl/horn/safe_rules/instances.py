"""The instances of a key or a rule whose body holds, found outwards from the facts that are new.

Each atom is scanned only for the names that its neighbours allow, so the work follows what the new
facts touch. The matcher then joins what has been scanned.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from functools import reduce

import numpy as np

from kgentail import matching
from kgentail.logics.owl.horn.safe_rules.translation import MEMBER, PARTNER, SafeRule
from kgentail.owl.expressions import Role
from kgentail.owl.ontology import Ontology
from kgentail.owl.rbox import RBox
from kgentail.query import Atom, variables_of
from kgentail.store.facts import Relations
from kgentail.store.relations.algebra import Pairs, Relation
from kgentail.store.vocabulary import TYPE
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids, Mask

Columns = dict[int, Ids]
"""Instances, as the value of each variable in each."""


class NamedFacts(ABC):
    """Facts on nodes, in which equal ones go by the one *name* that has the best rank."""

    ranks: Ids
    """For each node that may have a rank."""

    def __init__(self, ontology: Ontology, roles: RBox) -> None:
        self.ontology, self.roles = ontology, roles

    @abstractmethod
    def name(self, nodes: Ids) -> Ids:
        """The name of each node."""

    @abstractmethod
    def has(self, concept: int, names: Ids) -> Mask:
        """Which of some names have a concept."""

    @abstractmethod
    def pairs(self, role: int, sources: Ids) -> tuple[Ids, Ids]:
        """The pairs of a role that start in a set of names. They may repeat."""

    @abstractmethod
    def differ(self, left: Ids, right: Ids) -> Mask:
        """Which pairs of names are different objects."""

    def rank(self, nodes: Ids) -> Ids:
        """The rank of each node."""
        return self.ranks.take(nodes, mode="clip") * (nodes < len(self.ranks))


class RuleMatcher:
    """Matches the body of one rule, but for its calls. ``wanted`` are the variables to list."""

    def __init__(self, rule: SafeRule, facts: NamedFacts, wanted: Sequence[int]) -> None:
        self.rule, self._facts, vocabulary = rule, facts, facts.ontology.vocabulary
        atoms = [atom for atom in rule.body if not (rule.is_key and PARTNER in atom)]
        self.variables = [each for each in rule.ranks if not (rule.is_key and each == PARTNER)]
        """Of a key, only those of one member."""
        self.classes = [(s, o) for s, p, o in atoms if p == TYPE]
        self._apart = [atom for atom in atoms if atom[1] == vocabulary.different_from]
        self._edges = [atom for atom in atoms if atom[1] not in (TYPE, vocabulary.different_from)]
        self.roles = {
            atom: facts.roles.number(Role(atom[1]))
            for atom in self._edges
            if atom[1] != vocabulary.same_as
        }
        self.walked = [role for role in self.roles.values() if not facts.roles.is_simple(role)]
        """The non-simple roles, whose pairs can change far from any new fact."""
        needed = {
            *wanted,
            *variables_of(self._apart),
            *(v for c in rule.calls for v in c.arguments),
        }
        self._listed = [each for each in self.variables if rule.is_key or each in needed]
        self._listed = self._listed or self.variables[:1]

    def instances(self, seeds: Mapping[int, Ids] = {}) -> Columns | None:
        """Those with some variables in sets of names; None if there are none."""
        return self._completed(self._select(seeds, {}), is_all=not seeds)

    def instances_along(self, atom: Atom, sources: Ids, targets: Ids) -> Columns | None:
        """Those in which an atom is one of some pairs of names."""
        seeds = {atom[0]: arrays.distinct(sources), atom[2]: arrays.distinct(targets)}
        return self._completed(self._select(seeds, {atom: Pairs(sources, targets)}), is_all=False)

    def _completed(self, rows: Ids | None, is_all: bool) -> Columns | None:
        if rows is not None and self.rule.is_key and not is_all:
            rows = self._with_partners(dict(zip(self._listed, rows.T, strict=True)))
        if rows is None:
            return None
        columns = dict(zip(self._listed, rows.T, strict=True))
        keep = np.ones(len(rows), np.bool_)
        if self.rule.is_key:
            # Each member is paired with the first that has its values, and not with every other.
            values = np.column_stack([rows[:, 1:], np.zeros(len(rows), np.int64)])
            first, groups = arrays.group_numbers(arrays.row_keys(values))
            columns[PARTNER] = columns[MEMBER][first[groups]]
            keep = columns[PARTNER] != columns[MEMBER]
        for left, _, right in self._apart:
            keep &= self._facts.differ(columns[left], columns[right])
        return {each: column[keep] for each, column in columns.items()} if keep.any() else None

    def _with_partners(self, columns: Columns) -> Ids | None:
        """The rows of a key for some of its members, and for all that may share their values."""
        sharing = [
            arrays.distinct(self._across(atom, value, arrays.distinct(columns[value]))[1])
            for atom in self._edges
            for value in atom[::2]
            if value != MEMBER
        ]
        if not sharing:
            return self._select({}, {})
        members = reduce(arrays.intersection, sharing)
        return self._select({MEMBER: members}, {}) if len(members) > 1 else None

    def _select(self, seeds: Mapping[int, Ids], given: Mapping[Atom, Pairs]) -> Ids | None:
        domains = {variable: self._allowed(variable, names) for variable, names in seeds.items()}
        relations: dict[Atom, Relation] = dict(given)
        while all(map(len, domains.values())):
            if step := min(self._steps(domains, relations), default=None):
                *_, atom, near, far = step
                pairs = self._across(atom, near, domains[near])
                reached = arrays.distinct(pairs[1])
                if far in domains:
                    domains[far] = arrays.intersection(domains[far], reached)
                else:
                    domains[far] = self._allowed(far, reached)
                relations[atom] = Pairs(*(pairs if near == atom[0] else pairs[::-1]))
            elif others := [each for each in self.variables if each not in domains]:
                variable = next((each for each in others if each in self.rule.constants), others[0])
                domains[variable] = self._allowed(variable, self._range(variable))
            else:
                atoms = [(s, number, o) for number, (s, _, o) in enumerate(relations)]
                facts = Relations(dict(enumerate(relations.values())))
                rows = matching.select(facts, atoms, self._listed, domains)
                return rows if len(rows) else None
        return None

    def _steps(
        self, domains: Mapping[int, Ids], done: Mapping[Atom, Relation]
    ) -> Iterator[tuple[bool, int, Atom, int, int]]:
        """The atoms that can be scanned from one end, each after what it would cost."""
        for atom in self._edges:
            for near, far in (atom[::2], atom[::-2]):
                if near in domains and atom not in done:
                    yield self.roles.get(atom) in self.walked, len(domains[near]), atom, near, far

    def _across(self, atom: Atom, near: int, names: Ids) -> tuple[Ids, Ids]:
        if atom not in self.roles:
            return names, names
        return self._facts.pairs(self.roles[atom] ^ (near != atom[0]), names)

    def _range(self, variable: int) -> Ids:
        if variable in self.rule.constants:
            return self._facts.name(arrays.ids([self.rule.constants[variable]]))
        nodes = np.flatnonzero(self._facts.ranks >= self.rule.ranks[variable])
        return arrays.distinct(self._facts.name(nodes))

    def _allowed(self, variable: int, names: Ids) -> Ids:
        if variable in self.rule.constants:
            names = arrays.intersection(names, self._range(variable))
        names = names[self._facts.rank(names) >= self.rule.ranks[variable]]
        for member, concept in self.classes:
            if member == variable and len(names):
                names = names[self._facts.has(concept, names)]
        return names
