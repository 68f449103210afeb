"""A problem as a game: one player picks a world, and the other a branch and a solution."""

from dataclasses import dataclass, replace
from itertools import chain

from kgentail_encoders.cnf.preprocess import simplified, substituted
from kgentail_encoders.formula import Clause, Formula, cleaned
from kgentail_encoders.meter import Meter
from kgentail_encoders.qbf.projection import project_choices


@dataclass(frozen=True)
class Game:
    """Holds if, in every model of ``worlds``, the clauses of some branch can be satisfied.

    The variables up to ``outer`` belong to the world, and each of the others to one branch.
    No clause has a variable twice.
    """

    outer: int
    variables: int
    worlds: list[Clause]
    branches: list[list[Clause]]

    def interface(self) -> set[int]:
        """The variables of the world that some branch reads."""
        literals = set(chain.from_iterable(chain.from_iterable(self.branches)))
        return {abs(each) for each in literals if abs(each) <= self.outer}

    def settled(self) -> "Game":
        """The same game, with each branch that only lists conditions made a rule of the worlds.

        A world in which all those conditions hold is of no use to the first player.
        """
        rules, branches = [], []
        for branch in self.branches:
            if all(len(clause) == 1 and abs(clause[0]) <= self.outer for clause in branch):
                rules.append([-clause[0] for clause in branch])
            elif all(branch):
                branches.append(branch)
        return replace(self, worlds=self.worlds + cleaned(rules), branches=branches)

    def with_simple_branches(self, meter: Meter) -> "Game":
        """The game with smaller branches, which the first player wins with the same worlds."""
        game, frozen = self.settled(), range(self.outer + 1)
        while game.branches:
            branches = game.branches
            for step in substituted(game.worlds, (), meter)[1]:
                branches = list(map(step.apply, branches))
            branches = [simplified(branch, frozen, meter) for branch in branches]
            before = len(game.worlds)
            game = replace(game, branches=branches).settled()
            if len(game.worlds) == before:
                break
        return game

    def formula(self, meter: Meter) -> Formula:
        """A forall-exists formula over the same variables, true iff the game holds.

        The second player satisfies a branch, or points to a rule that the world breaks.
        """
        formula = Formula(self.variables, [], range(1, self.outer + 1))
        if self.branches:
            read = self.interface()
            rules = project_choices(simplified(self.worlds, read, meter), read, meter)
        else:
            rules = substituted(self.worlds, (), meter)[0]
        ways = [[[-literal] for literal in rule] for rule in rules] + self.branches
        if not all(ways):
            return formula
        if len(ways) == 1:
            return replace(formula, clauses=ways[0])
        some_way = []
        for way in ways:
            meter.spend(len(way))
            if len(way) == 1:
                some_way += way[0]
            else:
                guard = formula.new_variable()
                some_way.append(guard)
                formula.clauses += ([*clause, -guard] for clause in way)
        formula.clauses.append(some_way)
        return formula


def plain_game(formula: Formula) -> Game:
    """The game of a forall-exists formula."""
    compact = formula.compacted()[0]
    return Game(len(compact.universals), compact.variables, [], [compact.clauses])
