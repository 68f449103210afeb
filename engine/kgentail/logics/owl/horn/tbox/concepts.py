"""The concepts of bodies and restrictions, each made once."""

from collections.abc import Iterable
from functools import reduce

from kgentail.logics.owl.horn.tbox.rules import Restriction, Restrictions, Rules
from kgentail.logics.owl.horn.tbox.unfolding import RoleUnfolding
from kgentail.owl.expressions import (
    THING,
    And,
    Datatype,
    Expression,
    HasSelf,
    Named,
    OneOf,
    Or,
    Some,
    nnf_step,
)
from kgentail.owl.literals import Literals
from kgentail.owl.vocabulary import Vocabulary


class Concepts(RoleUnfolding):
    """Adds concepts to a set of rules, with the rules that define them."""

    def __init__(self, rules: Rules, vocabulary: Vocabulary, literals: Literals) -> None:
        super().__init__(rules.roles, rules.anything)
        self._rules = rules
        self._literals = literals
        self._bodies: dict[Expression, int | None] = {THING: rules.thing}
        self._tests: dict[int, int] = {}
        self._nominals: dict[int, int] = {}
        self._restrictions: dict[tuple[int, Restriction], int] = {}
        self._name(vocabulary.thing, rules.thing)
        rules.violations[self.named(vocabulary.nothing)] = "is in owl:Nothing"

    def named(self, name: int) -> int:
        """The concept of a class name."""
        if name not in self._rules.classes:
            self._name(name, self._rules.new_concept())
        return self._rules.classes[name]

    def _name(self, name: int, concept: int) -> None:
        self._rules.classes[name] = concept
        self._rules.parents[~name].append(concept)
        self._rules.parents[concept].append(~name)

    def tested(self, concept: int) -> int:
        """A concept with a bit, that whatever has this one has."""
        if concept >= 0:
            return concept
        if ~concept < 1 << 31:
            return self.named(~concept)
        if concept not in self._tests:
            self._tests[concept] = self._rules.new_concept()
            self._rules.parents[concept].append(self._tests[concept])
        return self._tests[concept]

    def datatype(self, datatype: Datatype) -> int | None:
        """The concept of a datatype, or None if its values are not known."""
        if datatype.facets or not self._literals.knows(datatype.name):
            return None
        return self._rules.datatypes.setdefault(datatype.name, self.named(datatype.name))

    def nominal(self, individual: int, forced: bool = False) -> int:
        """The concept {individual}. Only one that a rule ``forced`` on something merges objects."""
        if individual not in self._nominals:
            self._nominals[individual] = self._rules.new_concept()
            self._rules.members.append((individual, self._nominals[individual]))
        if forced:
            self._rules.nominals[self._nominals[individual]] = individual
        return self._nominals[individual]

    def is_nominal(self, individual: int, concept: int) -> bool:
        """Whether a concept is {individual}."""
        return self._nominals.get(individual) == concept

    def conjunction(self, one: int, other: int) -> int:
        """A concept that whatever has both concepts has."""
        one, other = self.tested(one), self.tested(other)
        if one == other:
            return one
        key = min(one, other), max(one, other)
        if key not in self._rules.conjunctions:
            self._rules.conjunctions[key] = self._rules.new_node()
        return self._rules.conjunctions[key]

    def union(self, operands: Iterable[int]) -> int:
        """A concept that whatever has one of the concepts has."""
        concept = self._rules.new_node()
        for operand in operands:
            self._rules.parents[operand].append(concept)
        return concept

    def restriction(self, kind: Restrictions, restriction: Restriction) -> int:
        """The concept of a restriction of some kind."""
        key = id(kind), restriction
        if key not in self._restrictions:
            self._restrictions[key] = self._rules.new_concept()
            kind[self._restrictions[key]] = restriction
        return self._restrictions[key]

    def universal(self, role: int, filler: int) -> int:
        if self._roles.is_simple(role):
            return self.restriction(self._rules.universals, Restriction(role, filler))
        return super().universal(role, filler)

    def _new_concept(self) -> int:
        return self._rules.new_node()

    def _include(self, sub: int, sup: int, role: int) -> None:
        self._rules.parents[sub].append(sup)

    def _restrict(self, sub: int, step: int, filler: int, role: int) -> None:
        onward = self.restriction(self._rules.universals, Restriction(step, filler))
        self._rules.parents[sub].append(onward)

    def filler(self, expression: Expression) -> int | None:
        """As ``body``, but an unqualified restriction reads data values too."""
        return self._rules.anything if expression == THING else self.body(expression)

    def body(self, expression: Expression) -> int | None:
        """A concept that every member of the expression gets, or None if it is not a body."""
        if expression not in self._bodies:
            self._bodies[expression] = self._define(nnf_step(expression))
        return self._bodies[expression]

    def _define(self, expression: Expression) -> int | None:
        rules, roles = self._rules, self._rules.roles
        match expression:
            case Named(name):
                return ~name
            case Datatype(name) if (datatype := self.datatype(expression)) is not None:
                rules.read_datatypes.add(name)
                return datatype
            case OneOf(members):
                return self.union(map(self.nominal, members))
            case HasSelf(role) if roles.is_simple(roles.number(role)):
                rules.read_loops.add(roles.number(role))
                return roles.number(role)
            case And(operands) | Or(operands):
                parts = [part for part in map(self.body, operands) if part is not None]
                if len(parts) < len(operands):
                    return None
                if isinstance(expression, Or):
                    return self.union(parts)
                return reduce(self.conjunction, parts) if parts else rules.thing
            case Some(role, filler) if filler == THING:
                return self.reached(roles.number(role) ^ 1)
            case Some(role, filler) if (successor := self.filler(filler)) is not None:
                concept = rules.new_node()
                rules.parents[successor].append(self.universal(roles.number(role) ^ 1, concept))
                return concept
        return None
