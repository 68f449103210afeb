"""Conjunctions over the variables of a SAT solver, each made once."""

from collections.abc import Iterable

from kgentail.solvers.sat.solver import Sat


class Circuit:
    """Adds gates to a solver whose variables up to ``variables`` are taken."""

    def __init__(self, sat: Sat, variables: int) -> None:
        self.sat = sat
        self.variables = variables
        self.true = self.new_variable()
        sat.add([self.true])
        self._gates: dict[frozenset[int], int] = {frozenset(): self.true}

    def new_variable(self) -> int:
        """A variable that nothing mentions yet."""
        self.variables += 1
        return self.variables

    def definitions(self) -> dict[int, frozenset[int]]:
        """The inputs of each gate."""
        return {gate: inputs for inputs, gate in self._gates.items()}

    def any_of(self, literals: Iterable[int]) -> int:
        """A literal that is equivalent to the disjunction."""
        return -self.all_of([-each for each in literals])

    def either(self, condition: int, then: int, otherwise: int) -> int:
        """A literal that is ``then`` where the condition is true, and elsewhere ``otherwise``."""
        if then == otherwise:
            return then
        if then == self.true:
            return self.any_of((condition, otherwise))
        return self.any_of((self.all_of((condition, then)), self.all_of((-condition, otherwise))))

    def all_of(self, literals: Iterable[int]) -> int:
        """A literal that is equivalent to the conjunction."""
        inputs = set(literals)
        inputs.discard(self.true)
        if len(inputs) == 1:
            return inputs.pop()
        if -self.true in inputs:
            return -self.true
        if (gate := self._gates.get(key := frozenset(inputs))) is None:
            negated = [-each for each in inputs]
            if not inputs.isdisjoint(negated):
                return -self.true
            gate = self._gates[key] = self.new_variable()
            self.sat.add([gate, *negated])
            for each in inputs:
                self.sat.add([-gate, each])
        return gate
