"""Statements reduced to queries on an extended ontology.

``A ⊑ B`` follows if assuming ``A(x)`` of a new individual entails ``B(x)``. The rules of the
sequent calculus take both sides apart, until what is assumed is mostly plain assertions and what
is to be shown is a union of patterns. A logic thus decides many axioms that it could not accept.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations, pairwise, product
from math import prod

from kgentail.owl.assumed import assumed_individuals
from kgentail.owl.axioms import (
    Different,
    DisjointClasses,
    DisjointRoles,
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
    Datatype,
    Expression,
    HasSelf,
    Named,
    Not,
    OneOf,
    Or,
    Some,
    edge,
    negation,
    subexpressions,
)
from kgentail.owl.ontology import Ontology
from kgentail.owl.signature import renamed
from kgentail.owl.vocabulary import Vocabulary
from kgentail.query import Atom, Branch, substitute
from kgentail.runtime import check_deadline, enforce, limit
from kgentail.store.vocabulary import TYPE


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


class Reducer:
    """Makes the obligations of one query, which share no new individual or variable."""

    def __init__(self, ontology: Ontology, names: Sequence[str]) -> None:
        self._vocabulary = ontology.vocabulary
        self._unused = assumed_individuals(ontology.graph.terms)
        self.assumed: list[int] = []
        """The new individuals so far."""
        self.names = list(names)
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
        """What must all be met for a statement to follow. Keys and opaque statements have none."""
        new = self.individual
        match statement:
            case SubClass(sub, sup):
                yield from self._sequent((True, someone := new(), sub), (False, someone, sup))
            case DisjointClasses(classes):
                for pair in combinations(classes, 2):
                    yield from self._sequent((True, new(), And(pair)))
            case Member(individual, of):
                yield from self._sequent((False, individual, of))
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

    def _sequent(self, *start: _Signed) -> Iterator[Obligation]:
        things = [(term, TYPE, self._vocabulary.thing) for assumed, term, _ in start if assumed]
        cases = [(list(start), Obligation([], things))]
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
            case Some(role, filler) | AtLeast(_, role, filler):
                amount = expression.count if isinstance(expression, AtLeast) else 1
                if amount > limit("assumed-successors"):
                    self.left_out = True
                elif not isinstance(filler, Datatype):
                    nodes = tuple(self.individual() for _ in range(amount))
                    distinct: list[Statement] = [Different(nodes)] if amount > 1 else []
                    edges = [edge(role, term, node) for node in nodes]
                    return [([(True, node, filler) for node in nodes], Obligation(distinct, edges))]
        return [([], Obligation([Member(term, expression)]))]

    def _show(self, term: int, expression: Expression) -> list[tuple[list[_Signed], Obligation]]:
        match expression:
            case And(operands):
                return [([(False, term, operand)], Obligation()) for operand in operands]
            case _ if is_positive(expression):
                return [([], Obligation(goal=self.unfold(term, expression)))]
            case Or(operands):
                return [([(False, term, operand) for operand in operands], Obligation())]
            case All(role, filler):
                node = self.individual()
                return [([(False, node, filler)], Obligation([], [edge(role, term, node)]))]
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
