"""Roles, class expressions and data ranges, over term numbers.

The constructors are few, and the reader spells the rest of OWL with them: ``hasValue`` is
``Some(role, OneOf(value))``, and an exact cardinality is ``And(AtLeast, AtMost)``. A data
property is a role, and a data range is a class expression with ``Datatype`` or literals as leaves.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from kgentail.query import Atom


class Role(NamedTuple):
    """A property or its inverse."""

    name: int
    inverted: bool = False

    @property
    def inverse(self) -> "Role":
        """The role read the other way."""
        return Role(self.name, not self.inverted)


@dataclass(frozen=True, slots=True)
class Named:
    """A class name, never ``owl:Thing``, ``owl:Nothing`` or a datatype."""

    name: int


@dataclass(frozen=True, slots=True)
class Datatype:
    """The values of a datatype within some facets, each a (facet, literal) pair."""

    name: int
    facets: tuple[tuple[int, int], ...] = ()


@dataclass(frozen=True, slots=True)
class And:
    """What is in all the operands."""

    operands: tuple["Expression", ...]


@dataclass(frozen=True, slots=True)
class Or:
    """What is in some operand."""

    operands: tuple["Expression", ...]


@dataclass(frozen=True, slots=True)
class Not:
    """What is outside the operand."""

    operand: "Expression"


@dataclass(frozen=True, slots=True)
class OneOf:
    """Exactly these individuals or literals."""

    members: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Some:
    """What has a successor in the filler."""

    role: Role
    filler: "Expression"


@dataclass(frozen=True, slots=True)
class All:
    """What has no successor outside the filler."""

    role: Role
    filler: "Expression"


@dataclass(frozen=True, slots=True)
class HasSelf:
    """What is its own successor."""

    role: Role


@dataclass(frozen=True, slots=True)
class AtLeast:
    """What has ``count`` or more successors in the filler. The reader gives only counts over 1."""

    count: int
    role: Role
    filler: "Expression"


@dataclass(frozen=True, slots=True)
class AtMost:
    """What has ``count`` or fewer successors in the filler. The reader gives only counts over 0."""

    count: int
    role: Role
    filler: "Expression"


Expression = Named | Datatype | And | Or | Not | OneOf | Some | All | HasSelf | AtLeast | AtMost

THING = And(())
"""``owl:Thing``, and the filler of an unqualified restriction."""

NOTHING = Or(())
"""``owl:Nothing``"""


def negation(expression: Expression) -> Expression:
    """The complement, without a double negation."""
    if isinstance(expression, Not):
        return expression.operand
    return NOTHING if expression == THING else THING if expression == NOTHING else Not(expression)


def occurrences(expression: Expression, positive: bool = True) -> Iterator[tuple[Expression, bool]]:
    """The expression and everything inside it, each with its polarity.

    A complement and an at-most restriction turn the polarity: in ¬∃r.A, ∃r.A and A are negative.
    """
    pending = [(expression, positive)]
    while pending:
        current, positive = pending.pop()
        yield current, positive
        match current:
            case And(operands) | Or(operands):
                pending += ((operand, positive) for operand in operands)
            case Some(_, inner) | All(_, inner) | AtLeast(_, _, inner):
                pending.append((inner, positive))
            case Not(inner) | AtMost(_, _, inner):
                pending.append((inner, not positive))


def subexpressions(expression: Expression) -> Iterator[Expression]:
    """The expression and everything inside it."""
    return (each for each, _ in occurrences(expression))


def nnf_step(expression: Expression) -> Expression:
    """One step towards negation normal form (NNF): an outer negation moves one level down."""
    match expression:
        case Not(Not(inner)):
            return nnf_step(inner)
        case Not(And(operands)):
            return Or(tuple(map(negation, operands)))
        case Not(Or(operands)):
            return And(tuple(map(negation, operands)))
        case Not(Some(role, filler)):
            return All(role, negation(filler))
        case Not(All(role, filler)):
            return Some(role, negation(filler))
        case Not(AtLeast(count, role, filler)):
            return AtMost(count - 1, role, filler)
        case Not(AtMost(count, role, filler)):
            return AtLeast(count + 1, role, filler)
    return NOTHING if expression == OneOf(()) else expression


def disjuncts(expression: Expression) -> Iterator[Expression]:
    """The operands of a disjunction, with negations pushed down to the names."""
    match nnf_step(expression):
        case Or(operands):
            for operand in operands:
                yield from disjuncts(operand)
        case OneOf(()):
            pass
        case other:
            yield other


def edge(role: Role, subject: int, value: int) -> Atom:
    """The atom for a pair of a role."""
    return (value, role.name, subject) if role.inverted else (subject, role.name, value)
