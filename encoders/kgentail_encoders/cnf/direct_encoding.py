"""Constraints to clauses, over a literal for each variable and candidate value."""

from collections.abc import Sequence
from itertools import combinations

from kgentail_encoders.cnf import table_encodings
from kgentail_encoders.csp.constraints import Constraints
from kgentail_encoders.formula import Clause
from kgentail_kernel import thresholds


class DirectEncoding:
    """The clauses of some constraints. A two-valued variable is a single Boolean one."""

    def __init__(self, constraints: Constraints, taken: int = 0) -> None:
        self.constraints = constraints
        self.variables = taken
        """The greatest variable in use. Those up to ``taken`` belong to others."""
        self.clauses: list[Clause] = []
        self.literals: dict[int, list[int]] = {}
        self._ladders: dict[int, list[int]] = {}
        self._exclusive: set[int] = set()
        sizes = {variable: constraints.sizes[variable] for variable in constraints.touching}
        constraints.meter.spend(
            sum(sizes.values()) + sum(table_encodings.size(each) for _, each in constraints.factors)
        )
        for variable, size in sizes.items():
            literals = self.fresh(1 if size == 2 else size)
            self.literals[variable] = [-literals[0], literals[0]] if size == 2 else literals
            if size > 2:
                self.clauses.append(literals.copy())
        self._add_factors()

    def fresh(self, count: int) -> list[int]:
        """New variables."""
        self.variables += count
        return list(range(self.variables - count + 1, self.variables + 1))

    def _add_factors(self) -> None:
        signed = {variable: _signed(literals) for variable, literals in self.literals.items()}
        for scope, relation in self.constraints.factors:
            self.constraints.meter.tick()
            template = table_encodings.template(relation)
            slots: list[int] = []
            for each in scope:
                slots += signed[each] if each < 0 else (-each, each, each, -each)
            if template.exclusive:
                slots += _signed(self.fresh(template.selectors))
                for each in scope:
                    self.make_exclusive(each)
            if relation.conditions is not None:
                slots += relation.conditions.tolist()
            pick = slots.__getitem__
            self.clauses += [list(map(pick, clause)) for clause in template.clauses]

    def make_exclusive(self, variable: int) -> None:
        """Say that the variable has at most one value."""
        literals = self.literals.get(variable, [])
        if len(literals) <= 2 or variable in self._exclusive:
            return
        self._exclusive.add(variable)
        if len(literals) <= thresholds.PAIRWISE_AT_MOST_ONE:
            self.clauses += ([-one, -other] for one, other in combinations(literals, 2))
        else:
            pairs = zip(self.at_most(variable), literals[1:], strict=False)
            self.clauses += ([-earlier, -literal] for earlier, literal in pairs)

    def at_most(self, variable: int) -> list[int]:
        """For each place, a literal that says that the variable has a value up to there."""
        if variable not in self._ladders:
            self._ladders[variable] = self.ladder(self.literals[variable])
        return self._ladders[variable]

    def ladder(self, literals: Sequence[int]) -> list[int]:
        """For each prefix of the literals, one that is equivalent to their disjunction."""
        self.constraints.meter.spend(7 * len(literals))
        rungs = [literals[0], *self.fresh(len(literals) - 1)]
        for below, literal, rung in zip(rungs, literals[1:], rungs[1:], strict=False):
            self.clauses += [-below, rung], [-literal, rung], [-rung, below, literal]
        return rungs

    def place(self, variable: int, model: Sequence[int]) -> int:
        """The place of the variable's value in a model, which may stop short of unused ones."""
        literals = enumerate(self.literals[variable])
        return next((at for at, each in literals if each in model[abs(each) - 1 : abs(each)]), 0)

    def solution(self, model: Sequence[int]) -> dict[int, int]:
        """The solution of the network that a model of the clauses stands for."""
        return self.constraints.complete({each: self.place(each, model) for each in self.literals})


def _signed(literals: list[int]) -> list[int]:
    return literals + [-literal for literal in literals]
