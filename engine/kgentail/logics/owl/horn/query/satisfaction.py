"""Whether a finite interpretation satisfies some statements, read off their definitions."""

from collections import Counter
from collections.abc import Callable, Iterable
from functools import cache

from kgentail.owl.axioms import Member, Statement, SubClass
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
    Role,
    Some,
)
from kgentail.runtime import check_deadline


class Interpretation:
    """The ``domain`` holds ``individuals`` and data values. ``find`` gives the object of a name."""

    def __init__(
        self,
        domain: set[int],
        individuals: set[int],
        find: Callable[[int], int],
        members: Callable[[Named | Datatype], set[int]],
        pairs: Callable[[Role], list[tuple[int, int]]],
    ) -> None:
        self._domain, self._individuals, self._find = domain, individuals, find
        self._members, self._pairs = members, cache(pairs)
        self._extension = cache(self._evaluate)

    def satisfies_classes(self, statements: Iterable[Statement]) -> bool:
        """Whether the class inclusions and class assertions among some statements hold."""
        for statement in statements:
            check_deadline()
            match statement:
                case SubClass(sub, sup):
                    if not self._extension(sub) & self._individuals <= self._extension(sup):
                        return False
                case Member(individual, of) if self._find(individual) not in self._extension(of):
                    return False
        return True

    def _evaluate(self, expression: Expression) -> set[int]:
        domain, extension = self._domain, self._extension
        match expression:
            case Named() | Datatype():
                return self._members(expression)
            case And(operands):
                return domain.intersection(*map(extension, operands))
            case Or(operands):
                return set[int]().union(*map(extension, operands))
            case Not(operand):
                return domain - extension(operand)
            case OneOf(members):
                return set(map(self._find, members))
            case HasSelf(role):
                return {one for one, other in self._pairs(role) if one == other}
            case Some(role, filler):
                return extension(AtLeast(1, role, filler))
            case All(role, filler):
                return domain - extension(AtLeast(1, role, Not(filler)))
            case AtMost(count, role, filler):
                return domain - extension(AtLeast(count + 1, role, filler))
            case AtLeast(count, role, filler):
                inside = extension(filler)
                amounts = Counter(one for one, other in self._pairs(role) if other in inside)
                return {one for one, amount in amounts.items() if amount >= count}
