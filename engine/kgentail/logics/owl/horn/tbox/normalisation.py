"""From OWL statements to rules, by naming each nested expression.

An inclusion is Horn if, read as a disjunction, all its disjuncts but one are the complements of
*bodies*: expressions that a rule can test for, built from names, nominals, Self, ⊓, ⊔ and ∃. That
covers the grammar of Horn-SROIQ, and whatever moving negations about turns into it. Of an axiom
that is not Horn the conjuncts that are stay, and the axiom is reported.
"""

from collections.abc import Iterable, Sequence
from functools import reduce

from kgentail.logics.owl.horn.chase.values import DataValues
from kgentail.logics.owl.horn.tbox.concepts import Concepts
from kgentail.logics.owl.horn.tbox.rules import Restriction, Rules
from kgentail.owl import axioms as owl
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
    disjuncts,
    negation,
)
from kgentail.owl.irregular_chains import chain_instances
from kgentail.owl.ontology import Ontology
from kgentail.owl.rbox import RBox
from kgentail.owl.sorts import MemberSort
from kgentail.runtime import check_deadline
from kgentail_kernel.bitsets import mask_of


class HornTBox:
    """An ontology's axioms compiled to ``rules``, and the axioms that are ``unsupported``.

    ``equivalences`` holds the inclusions between class names and role names that are equal.
    """

    def __init__(self, ontology: Ontology, equivalences: owl.Axiom, values: DataValues) -> None:
        self.equivalences, axioms = equivalences, [*ontology.axioms, equivalences]
        statements = (statement for axiom in axioms for statement in axiom.statements)
        inclusions = (each for each in statements if isinstance(each, owl.SubRole))
        self._roles = RBox(ontology.roles.tolist(), inclusions)
        self._instances = chain_instances(self._roles, ontology)
        self.rules = Rules(self._roles)
        self.concepts = Concepts(self.rules, ontology.vocabulary, values.literals)
        self.sorts = ontology.sorts
        self.different: list[tuple[owl.Axiom, tuple[int, ...]]] = []
        self.unsupported: list[owl.Unsupported] = []
        self.residues: list[tuple[int, Sequence[Expression]]] = []
        """What those axioms say beyond the rules: a member of a concept is in one of some classes.

        No class is given where that cannot be put so.
        """
        self.most_successors: dict[int, int] = {}
        """For the violation of an axiom with restrictions ≥n r.B, its greatest n."""
        self._fillers: dict[tuple[Expression, bool], int] = {}
        for axiom in axioms:
            check_deadline()
            self._axiom, self._violation = axiom, -1
            self._refusals: list[Construct | owl.Opaque] = []
            for statement in axiom.statements:
                self._add(statement)
            if self._refusals:
                self.unsupported.append(owl.Unsupported(axiom, self._refusals[0]))
        values.add_rules(self.rules, self.concepts)

    @property
    def unread(self) -> list[int]:
        """The concepts of which the axioms say more than the rules do."""
        return [body for body, _ in self.residues]

    def _rule(self, body: int, head: int) -> None:
        """Add ``body ⊑ head``."""
        self.rules.parents[body].append(head)

    def _add(self, statement: owl.Statement) -> None:
        match statement:
            case owl.SubClass():
                self._include(statement.sub, statement.sup)
            case owl.DisjointClasses(classes):
                self._separate_classes(classes)
            case owl.SubRole():
                if statement in self._roles.irregular:
                    self._refusals.append(Construct.IRREGULAR_CHAIN)
                    for instance in self._instances[statement]:
                        self._add(instance)
            case owl.DisjointRoles(roles):
                self._separate_roles(roles)
            case owl.Member(individual, expression):
                self.rules.members.append((individual, self._filler(expression)))
            case owl.Unrelated(subject, role, target):
                self._include(OneOf((subject,)), All(role, Not(OneOf((target,)))))
            case owl.Different(individuals):
                self.different.append((self._axiom, individuals))
            case owl.HasKey():
                self._refusals.append(Construct.KEY)
            case owl.Opaque():
                self._refusals.append(statement)
                if isinstance(statement, owl.Universal):
                    self.residues.append((self.rules.anything, ()))

    def _include(self, sub: Expression, sup: Expression) -> None:
        if isinstance(sub, Named) and isinstance(sup, Named):
            self._rule(~sub.name, ~sup.name)
            self.rules.subclasses.append((sub.name, sup.name))
        elif isinstance(sub, Or):
            for operand in sub.operands:
                self._include(operand, sup)
        elif isinstance(sub, Some) and sub.filler == THING:
            self._require(self.rules.anything, All(sub.role.inverse, sup))
        elif (body := self.concepts.body(sub)) is not None:
            self._require(body, sup)
        elif isinstance(sup, And):
            for operand in sup.operands:
                self._include(sub, operand)
        else:
            self._require(self.rules.thing, Or((Not(sub), sup)))

    def _require(self, body: int, head: Expression) -> None:
        """Add rules for: whatever has the concept ``body`` is in ``head``."""
        rules, concepts = self.rules, self.concepts
        if body == rules.thing and isinstance(head, All | AtMost):
            body = rules.anything  # True of data values too, and the chase applies it sooner.
        match head:
            case And(operands):
                for operand in operands:
                    self._require(body, operand)
            case Named(name):
                self._rule(body, concepts.named(name))
            case Datatype() if (datatype := concepts.datatype(head)) is not None:
                self._rule(body, datatype)
            case OneOf(members) if len(set(members)) == 1:
                self._rule(body, concepts.nominal(members[0], forced=True))
            case HasSelf(role):
                self._rule(body, self._roles.number(role))
            case Some(role, filler):
                self._rule(body, self._successor(role, filler, at_least_two=False))
            case AtLeast(amount, role, filler):
                most = self.most_successors.get(self._violated(), 0)
                self.most_successors[self._violated()] = max(most, amount)
                self._rule(
                    body, self._successor(role, filler, at_least_two=self._check_simple(role))
                )
            case All(role, filler) if body == rules.anything:
                self._rule(concepts.reached(self._roles.number(role)), self._filler(filler))
            case All(role, filler):
                self._rule(body, concepts.universal(self._roles.number(role), self._filler(filler)))
            case AtMost(1, role, filler) if (counted := concepts.filler(filler)) is not None:
                if self._check_simple(role):
                    restriction = Restriction(self._roles.number(role), concepts.tested(counted))
                    self._rule(body, concepts.restriction(rules.at_most_one, restriction))
            case Or() | Not() | OneOf(()):
                self._require_one_of(body, list(disjuncts(head)))
            case _:
                self._refuse(body, _construct(head), [head])

    def _require_one_of(self, body: int, options: list[Expression]) -> None:
        tests = {each: self.concepts.body(negation(each)) for each in options}
        heads = [each for each, test in tests.items() if test is None]
        found = (test for test in tests.values() if test is not None)
        body = reduce(self.concepts.conjunction, found, body)
        if len(heads) > 1 or any(isinstance(head, Not) for head in heads):
            culprits = (head for head in heads if isinstance(head, Not | AtMost))
            self._refuse(body, _construct(next(culprits, Or(tuple(heads)))), heads)
        elif heads:
            self._require(body, heads[0])
        else:
            self._rule(body, self._violated())

    def _successor(self, role: Role, filler: Expression, at_least_two: bool) -> int:
        sort = self.sorts.of(filler) or self.sorts.along(role, filler)
        concept = self._filler(filler, is_thing=sort is MemberSort.OBJECT)
        violation = self._violated() if at_least_two else None
        restriction = Restriction(self._roles.number(role), concept, violation)
        return self.concepts.restriction(self.rules.existentials, restriction)

    def _filler(self, expression: Expression, is_thing: bool = False) -> int:
        """A concept that implies the expression."""
        if (concept := self._fillers.get((expression, is_thing))) is None:
            concept, refusals = self.rules.new_node(), len(self._refusals)
            if is_thing:
                self.rules.parents[concept].append(self.rules.thing)
            self._require(concept, expression)
            if refusals == len(self._refusals):  # Or the next axiom would go unreported.
                self._fillers[expression, is_thing] = concept
        return concept

    def _separate_classes(self, classes: Sequence[Expression]) -> None:
        """Each class is disjoint from the union of those before it, which takes linear space."""
        bodies = [self.concepts.body(expression) for expression in classes]
        for position, body in enumerate(bodies):
            if body is None:
                for other in (*classes[:position], *classes[position + 1 :]):
                    self._include(And((classes[position], other)), NOTHING)
        earlier = None
        for body in (each for each in bodies if each is not None):
            if earlier is not None:
                both = self.concepts.conjunction(earlier, body)
                self._rule(both, self._violated())
            earlier = body if earlier is None else self.concepts.union([earlier, body])

    def _separate_roles(self, roles: Iterable[Role]) -> None:
        simple = [role for role in roles if self._check_simple(role)]
        for role in {role for role in simple if simple.count(role) > 1}:
            self._include(Some(role, THING), NOTHING)
        disjoint = mask_of(map(self._roles.number, simple))
        self.rules.disjoint_roles.append((disjoint, self._violated()))

    def _check_simple(self, role: Role) -> bool:
        if not (simple := self._roles.is_simple(self._roles.number(role))):
            self._refuse(self.rules.anything, Construct.NON_SIMPLE_ROLE)
        return simple

    def _refuse(self, body: int, construct: Construct, options: Sequence[Expression] = ()) -> None:
        """Leave out what the axiom at hand says of the objects with a concept."""
        self._refusals.append(construct)
        self.residues.append((body, options))

    def _violated(self) -> int:
        """The violation of the axiom at hand."""
        if self._violation < 0:
            self._violation = self.rules.new_concept()
            self.rules.violations[self._violation] = self._axiom
        return self._violation


def _construct(head: Expression) -> Construct:
    """What keeps an expression off the right of a rule."""
    match head:
        case Not(HasSelf()):
            return Construct.NON_SIMPLE_ROLE
        case Datatype() | Not(Datatype()):
            return Construct.FACET_OR_UNKNOWN_DATATYPE
        case AtMost(1):
            return Construct.AT_MOST_ONE_NOT_HORN
        case AtMost():
            return Construct.AT_MOST_SEVERAL
    return Construct.DISJUNCTION
