"""Statements reduced to queries on an extended ontology.

``A ⊑ B`` follows if assuming ``A(x)`` of a new individual entails ``B(x)``. The rules of the
sequent calculus take both sides apart, until what is assumed is mostly plain assertions and what
is to be shown is a union of patterns. A logic thus decides many axioms that it could not accept.

What is assumed has a sort: a member of a data range, or a value of a data property, is a data
value, of which nothing holds merely because it holds of every individual.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations, pairwise, product
from math import prod

from kgentail.logics.owl.theory import Theory
from kgentail.owl.assumed import assumed_individuals, assumed_names
from kgentail.owl.axioms import (
    Different,
    DisjointClasses,
    DisjointRoles,
    HasKey,
    Member,
    Opaque,
    Statement,
    SubClass,
    SubRole,
    Universal,
    Unrelated,
)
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
    edge,
    negation,
    subexpressions,
)
from kgentail.owl.rbox import RBox
from kgentail.owl.signature import names, renamed
from kgentail.owl.sorts import MemberSort
from kgentail.owl.vocabulary import Vocabulary
from kgentail.query import Atom, Branch, substitute
from kgentail.runtime import check_deadline, enforce, limit
from kgentail.store.vocabulary import TYPE
from kgentail_kernel import thresholds
from kgentail_kernel.caching import cached_property


@dataclass
class Obligation:
    """The assumptions must entail some branch of the goal; with no branch, they must clash."""

    statements: list[Statement] = field(default_factory=list)
    assertions: list[Atom] = field(default_factory=list)
    goal: list[Branch] = field(default_factory=list)

    def __or__(self, other: "Obligation") -> "Obligation":
        """The obligation that is met if, in each model, one of the two is."""
        return Obligation(
            self.statements + other.statements,
            self.assertions + other.assertions,
            self.goal + other.goal,
        )

    def renamed(self, values: Mapping[int, int], vocabulary: Vocabulary) -> "Obligation":
        """The obligation with each key of ``values`` replaced."""
        return Obligation(
            [renamed(statement, values, vocabulary) for statement in self.statements],
            list(substitute(self.assertions, values)),
            [substitute(branch, values) for branch in self.goal],
        )


_Signed = tuple[bool, int, Expression]
"""Whether it is assumed, or else to be shown, that a term is in a class."""


def is_positive(expression: Expression) -> bool:
    """Whether membership can be spelled as a union of patterns."""
    return not any(
        isinstance(part, Not | All | AtLeast | AtMost)
        or (isinstance(part, Datatype) and part.facets)
        for part in subexpressions(expression)
    )


def is_reducible(statement: Statement) -> bool:
    """Whether a statement follows exactly if its obligations are met."""
    return isinstance(statement, Universal) or not isinstance(statement, Opaque)


def is_global(statement: Statement) -> bool:
    """Whether the obligations of a statement bear on objects that their own are not linked to."""
    return isinstance(statement, HasKey | Universal)


def is_detached(statement: Statement) -> bool:
    """Whether the obligations of a statement leave the ontology's individuals alone."""
    return not is_global(statement) and not names([statement])["object"]


class Reducer:
    """Makes the obligations of one query, which share no new individual or variable."""

    def __init__(self, theory: Theory, labels: Sequence[str]) -> None:
        ontology = theory.ontology
        self._theory, self._vocabulary, self._sorts = theory, ontology.vocabulary, ontology.sorts
        self._universal = Role(ontology.vocabulary["owl:topObjectProperty"])
        self._unused_names = assumed_names(ontology.graph.terms)
        self._unused = assumed_individuals(ontology.graph.terms)
        self.assumed: list[int] = []
        """The new individuals so far."""
        self.names = list(labels)
        """The variables so far."""
        self.left_out = False
        """Whether a cardinality was too large to spell out as individuals."""

    def individual(self) -> int:
        """A new blank node."""
        self.assumed.append(next(self._unused))
        return self.assumed[-1]

    def unfold(self, term: int, positive: Expression) -> list[Branch]:
        """The union of patterns which says that a term is in a class."""
        match positive:
            case Named(name) | Datatype(name):
                return [((term, TYPE, name),)]
            case HasSelf(role):
                return [(edge(role, term, term),)]
            case OneOf(members):
                return [((term, self._vocabulary.same_as, member),) for member in members]
            case Some(role, OneOf(members)):
                return [(edge(role, term, member),) for member in members]
            case Some(role, filler):
                self.names.append(f"_:successor{len(self.names)}")
                successor = -len(self.names)
                rests = self.unfold(successor, filler)
                return [(edge(role, term, successor), *rest) for rest in rests]
            case Or(operands):
                return [branch for operand in operands for branch in self.unfold(term, operand)]
            case And(operands):
                return conjoined([self.unfold(term, operand) for operand in operands])
        raise AssertionError("only positive expressions are unfolded")

    def obligations(self, statement: Statement) -> Iterator[Obligation]:
        """What must all be met for a statement to follow, if it ``is_reducible``."""
        new = self.individual
        match statement:
            case SubClass(sub, sup):
                someone, member = self._new_member(sub)
                if sup == THING and self._sorts.of(sub) is MemberSort.VALUE:
                    sup = Named(self._vocabulary.thing)  # As a filler, THING admits values too.
                yield from self._sequent(member, (True, someone, sub), (False, someone, sup))
            case DisjointClasses(classes):
                for pair in combinations(classes, 2):
                    someone, member = self._new_member(And(pair))
                    yield from self._sequent(member, (True, someone, And(pair)))
            case Member(individual, of):
                yield from self._sequent(Obligation(), (False, individual, of))
            case SubRole(chain, sup):
                path = [new() for _ in range(len(chain) + 1)]
                steps = [
                    edge(role, *ends) for role, ends in zip(chain, pairwise(path), strict=True)
                ]
                yield Obligation([], steps, [(edge(sup, path[0], path[-1]),)])
            case DisjointRoles(roles):
                for both in combinations(roles, 2):
                    ends = new(), new()
                    yield Obligation([], [edge(role, *ends) for role in both])
            case Different(individuals):
                for one, other in combinations(individuals, 2):
                    yield Obligation([], [(one, self._vocabulary.same_as, other)])
            case Unrelated(subject, role, value):
                yield Obligation([], [edge(role, subject, value)])
            case HasKey(of, roles):
                yield from self._key(of, roles)
            case Universal(statements=statements):
                for each in statements:
                    for found in self.obligations(each):
                        goal = [(*self.unlinked(branch),) for branch in found.goal]
                        yield Obligation(found.statements, [*self.unlinked(found.assertions)], goal)

    def unlinked(self, atoms: Sequence[Atom]) -> Iterator[Atom]:
        """Some atoms without the universal role, which says only that its ends are individuals."""
        for atom in atoms:
            if atom[1] == self._universal.name:
                yield from ((end, TYPE, self._vocabulary.thing) for end in atom[::2])
            else:
                yield atom

    def _key(self, of: Expression, roles: Sequence[Role]) -> Iterator[Obligation]:
        """Two named members that share a value, or a named neighbour, along each role are equal."""
        one, other = next(self._unused_names), next(self._unused_names)
        sharing = Obligation(goal=[((one, self._vocabulary.same_as, other),)])
        sharing.assertions += ((each, TYPE, self._vocabulary.thing) for each in (one, other))
        for role in roles:
            is_value = self._sorts.along(role) is MemberSort.VALUE
            shared = self.individual() if is_value else next(self._unused_names)
            sharing.assertions += (edge(role, each, shared) for each in (one, other))
        return self._sequent(sharing, (True, one, of), (True, other, of))

    def _new_member(self, of: Expression) -> tuple[int, Obligation]:
        """A new object, and the assumption that it has the sort of a class or a data range."""
        is_value = self._sorts.of(of) is MemberSort.VALUE
        sort = self._vocabulary["rdfs:Literal" if is_value else "owl:Thing"]
        someone = self.individual()
        return someone, Obligation([], [(someone, TYPE, sort)])

    def _stating(self, statement: Statement) -> Obligation:
        """The assumption of a statement that is not taken apart any further."""
        if self._universal.name in names([statement])["role"]:
            statement = Universal("owl:topObjectProperty used as a role", (), (statement,))
        return Obligation([statement])

    def _is_spelled_out(self, amount: int, role: Role) -> bool:
        """Whether successors become individuals. Counting many is cheaper, if the logic can."""
        is_many = amount > thresholds.SPELLED_SUCCESSORS
        if is_many and self._theory.counts and role.name not in self._non_simple:
            return False
        self.left_out |= amount > limit("assumed-successors")
        return amount <= limit("assumed-successors")

    @cached_property
    def _non_simple(self) -> set[int]:
        rbox = RBox.of(self._theory.ontology.parts)
        return {name for name in rbox.names if not rbox.is_simple(rbox.number(Role(name)))}

    def _sequent(self, given: Obligation, *start: _Signed) -> Iterator[Obligation]:
        cases = [(list(start), given)]
        while cases:
            check_deadline()
            pending, found = cases.pop()
            if not pending:
                yield found
                continue
            assumed, term, expression = pending.pop()
            rule = self._assume if assumed else self._show
            cases += [(pending + more, found | part) for more, part in rule(term, expression)]

    def _assume(self, term: int, expression: Expression) -> list[tuple[list[_Signed], Obligation]]:
        match expression:
            case And(operands):
                return [([(True, term, operand) for operand in operands], Obligation())]
            case Or(operands):
                return [([(True, term, operand)], Obligation()) for operand in operands]
            case Not(operand):
                return [([(False, term, operand)], Obligation())]
            case Named() | HasSelf() | OneOf() | Some(_, OneOf()):
                return [([], Obligation([], list(case))) for case in self.unfold(term, expression)]
            case All(self._universal, All(_, filler)):
                return [([], self._stating(SubClass(THING, filler)))]
            case Some(role, filler) | AtLeast(_, role, filler):
                amount = expression.count if isinstance(expression, AtLeast) else 1
                if self._is_spelled_out(amount, role) and not isinstance(filler, Datatype):
                    nodes = tuple(self.individual() for _ in range(amount))
                    distinct: list[Statement] = [Different(nodes)] if amount > 1 else []
                    edges = [edge(role, term, node) for node in nodes]
                    return [([(True, node, filler) for node in nodes], Obligation(distinct, edges))]
        return [([], self._stating(Member(term, expression)))]

    def _show(self, term: int, expression: Expression) -> list[tuple[list[_Signed], Obligation]]:
        match expression:
            case And(operands):
                return [([(False, term, operand)], Obligation()) for operand in operands]
            case _ if is_positive(expression):
                return [([], Obligation(goal=self.unfold(term, expression)))]
            case Or(operands):
                return [([(False, term, operand) for operand in operands], Obligation())]
            case Some(self._universal, Some(_, filler)):
                return [([], self._stating(SubClass(THING, negation(filler))))]
            case All(role, filler):
                node = self.individual()
                cases = [[edge(role, term, node)]]
                if role.name in self._sorts.mixed_roles and not role.inverted:
                    cases.append([*cases[0], (node, TYPE, self._vocabulary["rdfs:Literal"])])
                return [([(False, node, filler)], Obligation([], case)) for case in cases]
            case Not(opposite):
                pass
            case AtMost(1, role, filler) if not isinstance(filler, Datatype):
                one, other = self.individual(), self.individual()
                edges = [edge(role, term, one), edge(role, term, other)]
                equal = Obligation([], edges, [((one, self._vocabulary.same_as, other),)])
                return [([(True, one, filler), (True, other, filler)], equal)]
            case AtMost(amount, role, filler):
                opposite = AtLeast(amount + 1, role, filler)
            case AtLeast(amount, role, filler):
                opposite = AtMost(amount - 1, role, filler)
            case Some(role, filler):
                opposite = All(role, negation(filler))
            case _:
                return [([], Obligation([Member(term, Not(expression))]))]
        return [([(True, term, opposite)], Obligation())]


def conjoined(unions: Sequence[Sequence[Branch]]) -> list[Branch]:
    """A conjunction of unions, as one union."""
    enforce("union-branches", prod(map(len, unions)), "the query, with its unions multiplied out,")
    return [tuple(atom for branch in choice for atom in branch) for choice in product(*unions)]
