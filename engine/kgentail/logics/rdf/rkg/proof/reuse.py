"""Further matches of a large branch, among the facts that earlier matches used.

A branch that was reduced from a formula needs a match for each of a thousand worlds, all made of
the same few facts. One incremental solver finds each far sooner than a chase and a fresh search.
"""

from collections.abc import Container, Iterable

from kgentail.checker.matches import MatchFormula
from kgentail.query import Atom, Branch, Match
from kgentail.solvers.sat.solver import Sat


class Reuse:
    """One branch, and the facts that it may land on."""

    def __init__(self, branch: Branch, facts: Iterable[Atom]) -> None:
        listed = list(facts)
        formula = MatchFormula(branch, [(frozenset([s]), p, frozenset([o])) for s, p, o in listed])
        self._switches = {fact: next(formula.fresh) for fact in listed}
        self._values = formula.values
        self._sat = Sat(formula.clauses)
        self._sat.add_all([-use, self._switches[listed[at]]] for use, at in formula.uses.items())

    def match(self, absent: Container[Atom]) -> Match | None:
        """A match that avoids some of the facts."""
        if not self._sat.solve(-on for fact, on in self._switches.items() if fact in absent):
            return None
        model = self._sat.model()
        return {
            variable: next(value for value, literal in own.items() if model[literal - 1] > 0)
            for variable, own in self._values.items()
        }
