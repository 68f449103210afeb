"""From OWL statements to inclusions and disjointness between basic concepts and roles.

New names carry what OWL 2 QL adds: ``B ⊑ ∃r.C`` becomes ``B ⊑ ∃s``, ``s ⊑ r`` and ``∃s⁻ ⊑ C``.
Of a statement that does not fit, the parts that do are kept, since they follow from it.
"""

from typing import NamedTuple

from kgentail.logics.owl.ql.tbox import codes
from kgentail.owl.axioms import (
    Axiom,
    Different,
    DisjointClasses,
    DisjointRoles,
    HasKey,
    Member,
    Opaque,
    Statement,
    SubClass,
    SubRole,
    Unrelated,
    Unsupported,
)
from kgentail.owl.constructs import Construct
from kgentail.owl.expressions import (
    NOTHING,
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
    edge,
)
from kgentail.owl.ontology import Ontology
from kgentail.query import Atom
from kgentail.runtime import check_deadline
from kgentail.store.vocabulary import TYPE
from kgentail_kernel import arrays

_AS_SUBCLASS: dict[type[Expression], Construct] = {
    And: Construct.INTERSECTION_AS_SUBCLASS,
    Not: Construct.COMPLEMENT_AS_SUBCLASS,
    Some: Construct.SOME_AS_SUBCLASS,
    All: Construct.ALL_AS_SUBCLASS,
    HasSelf: Construct.SELF_AS_SUBCLASS,
    AtLeast: Construct.AT_LEAST_AS_SUBCLASS,
    AtMost: Construct.AT_MOST_OR_FUNCTIONAL_AS_SUBCLASS,
    Datatype: Construct.DATATYPE_AS_SUBCLASS,
}
_AS_SUPERCLASS: dict[type[Expression], Construct] = {
    Or: Construct.UNION_AS_SUPERCLASS,
    OneOf: Construct.ENUMERATION_AS_SUPERCLASS,
    All: Construct.ALL_AS_SUPERCLASS,
    HasSelf: Construct.SELF_AS_SUPERCLASS,
    AtLeast: Construct.AT_LEAST_AS_SUPERCLASS,
    AtMost: Construct.AT_MOST_OR_FUNCTIONAL_AS_SUPERCLASS,
}
COVERING = "xsd:negativeInteger xsd:nonPositiveInteger xsd:positiveInteger rdf:langString"
"""With others these cover a larger datatype, so that testing a value for them is a case split."""


class DisjointGroup(NamedTuple):
    """Concepts, roles or individuals of which no two overlap, and the axiom that says so."""

    members: tuple[int, ...]
    axiom: Axiom | str


class Valued(NamedTuple):
    """Whatever has a value of ``role`` in ``datatype`` is in ``concept``."""

    role: int
    datatype: int
    concept: int
    axiom: Axiom


class NormalForm:
    """The axioms of an ontology, in codes."""

    def __init__(self, ontology: Ontology) -> None:
        self._ontology, self._vocabulary = ontology, ontology.vocabulary
        self._successors: dict[Some, int] = {}
        self.top = codes.of_class(ontology.vocabulary.thing)
        bottom = codes.of_class(ontology.vocabulary.nothing)
        self.inclusions: list[tuple[int, int]] = []
        self.role_inclusions: list[tuple[int, int]] = []
        self.generators: set[int] = set()
        """The roles along which an axiom demands a successor."""
        self.reflexive: list[int] = []
        self.irreflexive: list[DisjointGroup] = []
        self.disjoint_concepts = [DisjointGroup((bottom, bottom), "the emptiness of owl:Nothing")]
        self.disjoint_roles: list[DisjointGroup] = []
        self.different: list[DisjointGroup] = []
        self.valued: list[Valued] = []
        self.datatypes: dict[int, Axiom] = {}
        """Each datatype that something is said to be in, and an axiom that says so."""
        self.assertions: list[Atom] = []
        self.unsupported: list[Unsupported] = []
        for axiom in ontology.axioms:
            self._axiom = axiom
            check_deadline()
            for statement in self._axiom.statements:
                self._statement(statement)
        self._note_asserted_datatypes()

    def _note_asserted_datatypes(self) -> None:
        types = self._ontology.assertions.relation(TYPE)
        for kind in arrays.difference(types.objects(), self._ontology.classes).tolist():
            if self._vocabulary.is_datatype(kind):
                member = int(types.subjects(arrays.ids([kind]))[0])
                self._axiom = Axiom((), ((member, TYPE, kind),))
                self._superclass(codes.of_class(kind), Datatype(kind))

    def _outside(self, construct: Construct | Opaque) -> None:
        self.unsupported.append(Unsupported(self._axiom, construct))

    def _new_name(self) -> int:
        return int(self._ontology.graph.terms.invent(1)[0])

    def _statement(self, statement: Statement) -> None:
        match statement:
            case SubClass(sub, sup):
                self._subclass(sub, sup)
            case DisjointClasses(classes):
                self._disjoint(*map(self._concept, classes))
            case SubRole([sub], sup):
                self._subrole(codes.of_role(sub), codes.of_role(sup))
            case SubRole(chain, sup):
                self._outside(Construct.TRANSITIVITY if chain == (sup, sup) else Construct.CHAIN)
            case DisjointRoles(roles):
                self.disjoint_roles.append(
                    DisjointGroup(tuple(map(codes.of_role, roles)), self._axiom)
                )
            case Member(individual, of):
                self._member(individual, of)
            case Unrelated(subject, role, value):
                other = Role(self._new_name())
                self.assertions.append(edge(other, subject, value))
                self._statement(DisjointRoles((role, other)))
            case Different(individuals):
                self.different.append(DisjointGroup(individuals, self._axiom))
            case HasKey():
                self._outside(Construct.KEY)
            case Opaque():
                self._outside(statement)

    def _subrole(self, sub: int, sup: int) -> None:
        both = [(sub, sup), (codes.inverse(sub), codes.inverse(sup))]
        self.role_inclusions += both
        self.inclusions += both

    def _disjoint(self, *concepts: int) -> None:
        self.disjoint_concepts.append(DisjointGroup(concepts, self._axiom))

    def _basic(self, expression: Expression) -> int | None:
        match expression:
            case Named(name):
                return codes.of_class(name)
            case Some(role, filler) if filler == THING:
                return codes.of_role(role)
        return self.top if expression == THING else None

    def _concept(self, sub: Expression) -> int:
        """A basic concept that includes a subclass expression, and nothing else for sure."""
        if (code := self._basic(sub)) is None:
            name = self._new_name()
            self._subclass(sub, Named(name))
            return codes.of_class(name)
        return code

    def _subclass(self, sub: Expression, sup: Expression) -> None:
        if sup == THING:
            return
        if (code := self._basic(sub)) is not None:
            self._superclass(code, sup)
            return
        match sub:
            case Or(operands) | And([_] as operands):
                for operand in operands:
                    self._subclass(operand, sup)
            case And(operands) if THING in operands:
                self._subclass(And(tuple(part for part in operands if part != THING)), sup)
            case And([one, other]) if sup == NOTHING:
                self._disjoint(self._concept(one), self._concept(other))
            case OneOf(members):
                for member in members:
                    self._member(member, sup)
            case HasSelf(role) if sup == NOTHING:
                self.irreflexive.append(DisjointGroup((codes.of_role(role),), self._axiom))
            case Some(role, Datatype(datatype, [])) if self._is_testable(datatype):
                concept = codes.of_class(self._new_name())
                self.valued.append(Valued(codes.of_role(role), datatype, concept, self._axiom))
                self._superclass(concept, sup)
            case Some(role, filler) if sup == NOTHING:
                self._disjoint(codes.of_role(role.inverse), self._concept(filler))
            case _:
                self._outside(_AS_SUBCLASS[type(sub)])

    def _is_testable(self, datatype: int) -> bool:
        covering = self._vocabulary.group(COVERING)
        return self._ontology.values.knows(datatype) and datatype not in covering

    def _superclass(self, concept: int, sup: Expression) -> None:
        match sup:
            case Named(name):
                self.inclusions.append((concept, codes.of_class(name)))
            case Datatype(name, facets) if self._ontology.values.knows(name):
                self.inclusions.append((concept, codes.of_class(name)))
                self.datatypes.setdefault(name, self._axiom)
                if facets:
                    self._outside(Construct.FACETS)
            case Datatype():
                self._outside(Construct.UNKNOWN_DATATYPE)
            case And(operands) | Or([_] as operands):
                for operand in operands:
                    self._superclass(concept, operand)
            case Or([]):
                self._disjoint(concept, concept)
            case Not(HasSelf() as loop) if concept == self.top:
                self._subclass(loop, NOTHING)
            case Not(operand):
                self._disjoint(concept, self._concept(operand))
            case Some():
                self.inclusions.append((concept, self._generator(sup)))
            case All(role, filler) if concept == self.top or filler == THING:
                self._superclass(codes.of_role(role.inverse), filler)
            case All(role, filler) if filler == NOTHING:
                self._disjoint(concept, codes.of_role(role))
            case HasSelf(role) if concept == self.top:
                both = [codes.of_role(role), codes.of_role(role.inverse)]
                self.reflexive += both
                self.inclusions += [(concept, code) for code in both]
            case _:
                if isinstance(sup, AtLeast):
                    self._superclass(concept, Some(sup.role, sup.filler))
                self._outside(_AS_SUPERCLASS[type(sup)])

    def _generator(self, some: Some) -> int:
        code = codes.of_role(some.role)
        if some in self._successors:
            code = self._successors[some]
        elif some.filler != THING:
            gaps, general = len(self.unsupported), code
            code = codes.of_property(self._new_name())
            self._subrole(code, general)
            self._superclass(codes.inverse(code), some.filler)
            if gaps == len(self.unsupported):  # otherwise each axiom must report it again
                self._successors[some] = code
        self.generators.add(code)
        return code

    def _member(self, individual: int, of: Expression) -> None:
        match of:
            case Named(name):
                self.assertions.append((individual, TYPE, name))
            case And(operands):
                for operand in operands:
                    self._member(individual, operand)
            case Some(role, OneOf([value])):
                self.assertions.append(edge(role, individual, value))
            case HasSelf(role):
                self.assertions.append(edge(role, individual, individual))
            case OneOf([other]):
                self.assertions.append((individual, self._vocabulary.same_as, other))
            case _:
                name = self._new_name()
                self.assertions.append((individual, TYPE, name))
                self._superclass(codes.of_class(name), of)
