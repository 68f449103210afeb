"""The one rule for which properties are data properties, and which names are datatypes.

The first of these that applies to a property decides:

1. A declaration as ``owl:DatatypeProperty``, or else as ``owl:ObjectProperty``.
2. A use with a data range or a literal makes it a data property.
3. A use with a class or an individual, or as an inverse, in a chain or with Self, makes it an
   object property.
4. An inclusion, equivalence or disjointness with a data property makes it a data property.

Any other property is read as an object property, until more axioms or assertions decide. A sort
that is decided stays, so that what a query assumes never changes what the ontology means.

A datatype is built in, declared as ``rdfs:Datatype``, or included in a data range. A blank node is
a data value if it is in a datatype or is the value of a data property, and has no property itself.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import NamedTuple

from kgentail.owl.axioms import DisjointRoles, RuleAtom, SubClass, SubRole, Unrelated
from kgentail.owl.expressions import (
    THING,
    All,
    And,
    AtLeast,
    AtMost,
    Datatype,
    Expression,
    HasSelf,
    Named,
    Not,
    OneOf,
    Or,
    Role,
    Some,
    subexpressions,
)
from kgentail.owl.signature import PartsByKind
from kgentail.owl.vocabulary import Vocabulary
from kgentail.query import Atom
from kgentail.store.terms.dictionary import BLANK, LITERAL, Terms
from kgentail.store.triples import Triples
from kgentail.store.vocabulary import TYPE
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids
from kgentail_kernel.graphs import adjacency, reach


class MemberSort(IntEnum):
    """What the members of an expression are. Among operands the greatest sort prevails."""

    EITHER = 0
    OBJECT = 1
    VALUE = 2


class RoleUses(NamedTuple):
    """The roles that are used with each kind of thing. A role may be in several."""

    with_ranges: set[int]
    with_literals: set[int]
    with_objects: set[int]


@dataclass(frozen=True, eq=False)
class Sorts:
    """The sorts of an ontology's names, as far as they are decided."""

    terms: Terms
    vocabulary: Vocabulary
    data_roles: frozenset[int]
    object_roles: frozenset[int]
    datatypes: frozenset[int]
    """The user's own. An expression has them as ``Named``."""
    mixed_roles: frozenset[int] = frozenset()
    """The data properties that are so only by a literal, and are used with objects as well.

    Plain RDF has many, such as a ``dc:creator`` that is a string here and a person there.
    """
    links: tuple[tuple[int, ...], ...] = ()
    """The groups of roles that are in one inclusion or disjointness."""

    def is_datatype(self, name: int) -> bool:
        """Whether a name is a datatype, built in or of the user's own."""
        return name in self.datatypes or self.vocabulary.is_datatype(name)

    def has_only_values(self, role: int) -> bool:
        """Whether all that a property leads to is a data value."""
        return role in self.data_roles and role not in self.mixed_roles

    def along(self, role: Role, filler: Expression = THING) -> MemberSort:
        """The sort of a successor in a filler. Along a mixed property, only the filler tells."""
        if role.inverted or role.name not in self.data_roles:
            return MemberSort.OBJECT
        if role.name not in self.mixed_roles:
            return MemberSort.VALUE
        return MemberSort.EITHER if filler == THING else MemberSort.OBJECT

    def of(
        self, expression: Expression, is_literal: Callable[[int], bool] | None = None
    ) -> MemberSort:
        """``VALUE`` for a data range. A class name alone does not tell, and nor does ``THING``.

        A caller whose enumerations hold more than terms says which members are literals.
        """
        match expression:
            case Named(name):
                return MemberSort.VALUE if name in self.datatypes else MemberSort.EITHER
            case Datatype():
                return MemberSort.VALUE
            case OneOf(members) if any(map(is_literal or self._is_literal, members)):
                return MemberSort.VALUE
            case Not(operand):
                return self.of(operand, is_literal)
            case And(operands) | Or(operands):
                return max(
                    (self.of(each, is_literal) for each in operands), default=MemberSort.EITHER
                )
        return MemberSort.OBJECT

    def blank_values(self, assertions: Triples, individuals: Ids, roles: Ids) -> Ids:
        """The blank nodes among some individuals that the assertions make data values."""
        blank = individuals.compress(self.terms.kinds(individuals) == BLANK)
        if not len(blank):
            return blank
        types, valued = assertions.relation(TYPE), sorted(self.data_roles - self.mixed_roles)
        datatypes = arrays.ids(filter(self.is_datatype, types.objects(blank).tolist()))
        values = assertions.semijoin(None, arrays.ids(valued), blank)[2]
        values = arrays.union([values, arrays.intersection(blank, types.subjects(datatypes))])
        if not len(values):
            return values
        return arrays.difference(values, assertions.semijoin(values, roles, None)[0])

    def values_in(self, atoms: Sequence[Atom]) -> set[int]:
        """The same for a few assertions, whatever kind of term a value is."""
        values = {o for _, p, o in atoms if self.has_only_values(p)}
        values.update(s for s, p, o in atoms if p == TYPE and self.is_datatype(o))
        built_in = TYPE, self.vocabulary.same_as, self.vocabulary.different_from
        return values.difference(s for s, p, _ in atoms if p not in built_in)

    def adopting(self, other: "Sorts", classes: Ids) -> "Sorts":
        """The sorts with those of another document, for the names that these leave open."""
        decided = self.data_roles | self.object_roles
        new = arrays.difference(arrays.ids(sorted(other.datatypes)), classes)
        return replace(
            self,
            data_roles=self.data_roles | (other.data_roles - decided),
            object_roles=self.object_roles | (other.object_roles - decided),
            datatypes=self.datatypes.union(new.tolist()),
            mixed_roles=self.mixed_roles | (other.mixed_roles - decided),
        )

    def including(self, added: PartsByKind, assertions: Triples, roles: Ids) -> "Sorts":
        """The sorts after more statements and assertions, which name just these roles."""
        sorts = self._with_datatypes(added)
        undecided = set(roles.tolist()) - self.data_roles - self.object_roles
        if not undecided:
            return sorts
        uses = sorts.uses(added, assertions, undecided)
        built_in = self.vocabulary.group("owl:topDataProperty owl:bottomDataProperty")
        by_range = uses.with_ranges | (built_in & undecided)
        data_roles = self.data_roles | by_range | uses.with_literals
        object_roles = self.object_roles | (uses.with_objects - data_roles)
        links = (*self.links, *_links(added))
        groups = adjacency((role, group) for group in links for role in group)

        def linked(role: int) -> Iterator[int]:
            for group in groups.get(role, ()):
                yield from (other for other in group if other not in object_roles)

        return replace(
            sorts,
            data_roles=frozenset(reach(data_roles, linked)),
            object_roles=object_roles,
            mixed_roles=self.mixed_roles | (uses.with_literals & uses.with_objects) - by_range,
            links=links,
        )

    def uses(self, parts: PartsByKind, assertions: Triples, roles: set[int]) -> RoleUses:
        """How some statements and assertions use some roles, whatever is declared."""
        uses = RoleUses(set(), set(), set())

        def note_value(role: Role, value: int) -> None:
            (uses.with_literals if self._is_literal(value) else uses.with_objects).add(role.name)

        for part in parts.of(Some, All, AtLeast, AtMost):
            if part.role.name not in roles or part.role.inverted:
                continue
            if self.of(part.filler) is MemberSort.VALUE:
                uses.with_ranges.add(part.role.name)
            elif part.role.name not in uses.with_objects and _speaks_of_objects(part.filler):
                uses.with_objects.add(part.role.name)
        for denial in parts.of(Unrelated):
            note_value(denial.role, denial.object)
        for atom in parts.of(RuleAtom):
            if isinstance(atom.predicate, Role) and isinstance(atom.arguments[1], int):
                note_value(atom.predicate, atom.arguments[1])
        uses.with_objects.update(role.name for role in parts.of(Role) if role.inverted)
        uses.with_objects.update(loop.role.name for loop in parts.of(HasSelf))
        for inclusion in parts.of(SubRole):
            related = (*inclusion.chain, inclusion.sup)
            if len(related) > 2 or any(role.inverted for role in related):
                uses.with_objects.update(role.name for role in related)
        _, predicates, values = assertions.columns(None, arrays.ids(sorted(roles)), None)
        is_literal = self.terms.kinds(values) == LITERAL
        uses.with_literals.update(arrays.distinct(predicates[is_literal]).tolist())
        uses.with_objects.update(arrays.distinct(predicates[~is_literal]).tolist())
        return RoleUses(*(found & roles for found in uses))

    def _with_datatypes(self, added: PartsByKind) -> "Sorts":
        """The sorts with the names that some statements include in a data range."""
        if not self.datatypes and not added.of(Datatype, OneOf):
            return self
        inclusions = [
            (each.sub.name, each.sup)
            for each in added.of(SubClass)
            if isinstance(each.sub, Named) and not isinstance(each.sup, Some | All)
        ]
        sorts = self
        while True:
            found = {name for name, sup in inclusions if sorts.of(sup) is MemberSort.VALUE}
            if found <= sorts.datatypes:
                return sorts
            sorts = replace(sorts, datatypes=sorts.datatypes | found)

    def _is_literal(self, term: int) -> bool:
        return term >= 0 and self.terms.text(term)[0] == '"'


def _speaks_of_objects(filler: Expression) -> bool:
    """Whether a filler that is no data range says more than ``THING`` or ``NOTHING`` do."""
    return not all(isinstance(part, And | Or | Not) for part in subexpressions(filler))


def _links(parts: PartsByKind) -> Iterator[tuple[int, ...]]:
    for inclusion in parts.of(SubRole):
        yield tuple(role.name for role in (*inclusion.chain, inclusion.sup))
    for disjointness in parts.of(DisjointRoles):
        yield tuple(role.name for role in disjointness.roles)
