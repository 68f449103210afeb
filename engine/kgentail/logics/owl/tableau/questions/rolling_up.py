"""Clauses which say that a pattern has no match.

A ground atom is a fact of the search, unless its role is non-simple. A part whose variables form a
tree is rolled up into a class (Horrocks and Tessaris, AAAI 2000), and the clause offers that some
individual is outside it. Any other variable must be bound first, to what it matches in a model.
"""

from collections import Counter
from collections.abc import Collection, Iterator

from kgentail.logics.owl.tableau.models.folded import Naming
from kgentail.logics.owl.tableau.search.lemmas import Fact, equality, link
from kgentail.owl.expressions import (
    All,
    Expression,
    HasSelf,
    Named,
    Not,
    OneOf,
    Or,
    Role,
)
from kgentail.query import Atom, Branch, substitute, variables_of
from kgentail.store.vocabulary import TYPE
from kgentail_kernel import arrays

Denial = tuple[tuple[Fact, ...], tuple[Fact, ...]]
"""Facts of which one must be false, unless one of the second facts is true."""


class NeedsUniversalRole(Exception):
    """A part of the pattern hangs on no individual, so it must be denied of every object."""


class Denier:
    """Denies branches whose constants are nodes, or names of nodes."""

    def __init__(self, naming: Naming) -> None:
        self._naming, self._chased = naming, naming.chased
        self._compiled, self._form = naming.chased.compiled, naming.chased.form
        self._vocabulary = naming.ontology.vocabulary

    def naming_variables(self, branch: Branch) -> list[int]:
        """The variables that stand for a class or a property, or are in an annotation."""
        found = [p for _, p, _ in branch] + [o for _, p, o in branch if p == TYPE]
        noted = (atom for atom in branch if atom[1] in self._naming.annotation_roles)
        found += (term for atom in noted for term in atom)
        return [term for term in dict.fromkeys(found) if term < 0]

    def without_equalities(self, branch: Branch) -> Branch:
        """The branch with each variable replaced by what it is said to be the same as."""
        for position, (subject, predicate, value) in enumerate(branch):
            if predicate == self._vocabulary.same_as and min(subject, value) < 0:
                rest = branch[:position] + branch[position + 1 :]
                replaced = {min(subject, value): max(subject, value)}
                return self.without_equalities(substitute(rest, replaced))
        return tuple(dict.fromkeys(branch))

    def knotted(self, branch: Branch) -> list[int]:
        """The variables that keep a branch from being rolled up."""
        roles, data = self._form.roles, self._compiled.data
        knots: dict[int, None] = {}
        values = Counter(o for _, p, o in branch if p in data.roles)
        related = {term for s, p, o in branch if p in self._naming.role_numbers for term in (s, o)}
        edges = []
        for subject, predicate, value in branch:
            if predicate == TYPE:
                if subject not in related and data.is_datatype(value):
                    knots[subject] = None
            elif predicate == self._vocabulary.different_from:
                knots.update(dict.fromkeys((subject, value) if max(subject, value) < 0 else ()))
            elif predicate in self._naming.role_numbers:
                is_simple = roles.is_simple(self._naming.role_numbers[predicate])
                if values[value] > 1 or (subject == value and not is_simple):
                    knots[value] = None
                if subject != value:
                    edges.append((subject, value))
        edges = [ends for ends in edges if max(ends) < 0 and knots.keys().isdisjoint(ends)]
        while True:
            degrees = Counter(end for ends in edges for end in ends)
            inner = [ends for ends in edges if min(map(degrees.__getitem__, ends)) > 1]
            if len(inner) == len(edges):
                return [term for term in (*knots, *degrees) if term < 0]
            edges = inner

    def is_tree_like(self, branch: Branch) -> bool:
        """Whether a branch can be denied as a whole, once it is without its equalities."""
        return not self.naming_variables(branch) and not self.knotted(
            self.without_equalities(branch)
        )

    def deny(self, branch: Branch) -> Denial | None:
        """The denial of a branch with no knotted or naming variable; None if it cannot hold."""
        body: list[Fact] = []
        heads: list[Fact] = []
        for subject, predicate, value in branch:
            if not self._can_hold(subject, predicate, value):
                return None
            if min(subject, value) >= 0 and not self._is_noted(subject, predicate, value):
                self._deny_ground((subject, predicate, value), body, heads)
        pending = {atom: None for atom in branch if min(atom) < 0}
        while pending:
            node, outside = self._roll_up(pending)
            heads.append((node, self._compiled.normaliser.implying(outside)))
        return tuple(body), tuple(heads)

    def fact(self, atom: Atom) -> Fact | None:
        """The fact for a ground role or equality; None for an equality that is sure to hold."""
        source, target = self._chased.root(atom[0]), self._chased.root(atom[2])
        if atom[1] in self._naming.role_numbers:
            return link(source, self._naming.role_numbers[atom[1]], target)
        return None if source == target else equality(source, target)

    def _is_noted(self, subject: int, predicate: int, value: int) -> bool:
        notes = self._naming.ontology.annotations.relation(predicate)
        is_annotation = predicate in self._naming.annotation_roles
        return is_annotation and notes.contains(arrays.ids([subject]), arrays.ids([value]))[0]

    def _can_hold(self, subject: int, predicate: int, value: int) -> bool:
        if predicate == TYPE:
            return value in self._form.classes
        if predicate == self._vocabulary.different_from:
            return min(subject, value) < 0 or self.fact((subject, predicate, value)) is not None
        is_role = predicate in self._naming.role_numbers or predicate == self._vocabulary.same_as
        return is_role or self._is_noted(subject, predicate, value)

    def _deny_ground(self, atom: Atom, body: list[Fact], heads: list[Fact]) -> None:
        subject, predicate, value = atom
        node, role = self._chased.root(subject), self._naming.role_numbers.get(predicate)
        if predicate == TYPE:
            body.append((node, self._form.classes[value]))
        elif role is not None and not self._form.roles.is_simple(role):
            outside = All(Role(predicate), Not(self._only(value)))
            heads.append((node, self._compiled.normaliser.implying(outside)))
        elif fact := self.fact(atom):
            (heads if predicate == self._vocabulary.different_from else body).append(fact)

    def _only(self, term: int) -> Expression:
        return OneOf((self._chased.root(term),))

    def _roll_up(self, pending: dict[Atom, None]) -> tuple[int, Expression]:
        """Take out the atoms of one tree. Returns a node, and the class that denies them there."""
        edges = [atom for atom in pending if atom[1] in self._naming.role_numbers]
        for subject, predicate, value in edges:
            if max(subject, value) >= 0:
                del pending[subject, predicate, value]
                node, variable = max(subject, value), min(subject, value)
                outside = self._outside(variable, pending)
                return self._chased.root(node), All(Role(predicate, variable == subject), outside)
        if (hub := self._compiled.hub) is None:
            raise NeedsUniversalRole
        variable = edges[0][0] if edges else variables_of(pending)[0]
        return self._chased.root(hub), self._compiled.everywhere(self._outside(variable, pending))

    def _outside(self, variable: int, pending: dict[Atom, None]) -> Expression:
        own = [atom for atom in pending if variable in atom[::2]]
        for atom in own:
            del pending[atom]
        return Or(tuple(self._failures(variable, own, pending)))

    def _failures(
        self, variable: int, atoms: Collection[Atom], pending: dict[Atom, None]
    ) -> Iterator[Expression]:
        for subject, predicate, value in atoms:
            other, role = (value, Role(predicate))
            if subject != variable:
                other, role = subject, role.inverse
            if predicate == TYPE:
                yield Not(Named(value))
            elif predicate == self._vocabulary.different_from:
                yield self._only(other)
            elif other == variable:
                yield Not(HasSelf(role))
            else:
                yield All(
                    role, Not(self._only(other)) if other >= 0 else self._outside(other, pending)
                )
