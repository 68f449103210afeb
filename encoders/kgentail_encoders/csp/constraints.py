"""A network in the form that the simplifications work on.

Query variables are renumbered from -1 downwards, and values become places in their domains. A
small table that depends on few choices gets a two-valued column for each, named by the choice's
own positive number. It is then an ordinary relation, like all others of its shape.
"""

import math

import numpy as np

from kgentail_encoders.cnf.gates import Gates
from kgentail_encoders.csp.domains import candidates, representatives
from kgentail_encoders.csp.tuples import Tuples, from_truth_table, relation
from kgentail_encoders.meter import Meter
from kgentail_encoders.problem import ALWAYS, Network
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids
from kgentail_kernel.joins import Table

Factor = tuple[tuple[int, ...], Tuples]
"""A relation, and the variables or choices of its columns."""


class Constraints:
    """The factors of a network, indexed by query variable. Dictionaries serve as ordered sets."""

    def __init__(self, network: Network, gates: Gates, meter: Meter) -> None:
        self.gates, self.meter = gates, meter
        self.is_conditional = any(table.conditions is not None for table in network)
        # Without conditions all values stay: they may be selected, and symmetry counts on them.
        domains = (representatives if self.is_conditional else candidates)(network, meter)
        self.numbers = {name: ~index for index, name in enumerate(domains)}
        self.domains = dict(zip(self.numbers.values(), domains.values(), strict=True))
        self.sizes = {variable: len(domain) for variable, domain in self.domains.items()}
        self.factors: dict[Factor, None] = {}
        self.touching: dict[int, dict[Factor, None]] = {}
        """The factors of each variable that has several values and is not eliminated."""
        self.eliminated: list[tuple[int, list[Factor]]] = []
        if not all(self.sizes.values()):
            self.add((), from_truth_table(np.zeros((), np.bool_)))
            return
        self.touching = {variable: {} for variable, size in self.sizes.items() if size > 1}
        known: dict[tuple[int, ...], tuple[tuple[int, ...], Tuples]] = {}
        identities = {name: id(domain) for name, domain in domains.items()}
        free = {name: each for name, each in self.numbers.items() if each in self.touching}
        for table in network:
            names = table.variables
            key = (id(table.rows), id(table.conditions), *map(identities.__getitem__, names))
            if key not in known:
                meter.tick()
                known[key] = self._relation(table, [domains[name] for name in names])
            choices, shared = known[key]
            self.add((*[free[name] for name in names if name in free], *choices), shared)

    def add(self, scope: tuple[int, ...], added: Tuples) -> None:
        """Add a factor, unless it says nothing or is there already."""
        if added.is_full:
            return
        if (
            len(scope) == 2
            and scope[0] < scope[1] < 0
            and added.cells <= thresholds.TRUTH_TABLE_CELLS
        ):
            scope, added = scope[::-1], added.mirrored
        factor = scope, added
        self.factors[factor] = None
        for variable in scope:
            if variable < 0:
                self.touching[variable][factor] = None

    def remove(self, variable: int) -> None:
        """Take out a variable with all its factors, and remember them for ``complete``."""
        factors = list(self.touching.pop(variable))
        self.eliminated.append((variable, factors))
        for factor in factors:
            del self.factors[factor]
            for other in factor[0]:
                if other < 0 and other != variable:
                    del self.touching[other][factor]

    def complete(self, places: dict[int, int]) -> dict[int, int]:
        """The network's solution that extends one of the variables left. There are no choices."""
        for variable, factors in reversed(self.eliminated):
            self.meter.tick()
            allowed = [each.completions(list(map(places.get, scope))) for scope, each in factors]
            places[variable] = min(set.intersection(*allowed)) if allowed else 0
        return {
            name: self.domains[variable].item(places.get(variable, 0))
            for name, variable in self.numbers.items()
        }

    def _relation(self, table: Table, domains: list[Ids]) -> tuple[tuple[int, ...], Tuples]:
        """The table over places, and the choices that have become its last columns."""
        rows, conditions = table.rows, table.conditions
        for column, domain in enumerate(domains):
            inside = arrays.member(rows[:, column], domain)
            if np.count_nonzero(inside) < len(inside):
                rows, conditions = rows[inside], None if conditions is None else conditions[inside]
        free = [column for column, domain in enumerate(domains) if len(domain) > 1]
        sizes = tuple(len(domains[column]) for column in free)
        places = np.empty((len(rows), len(free)), np.int64)
        for target, column in enumerate(free):
            places[:, target] = domains[column].searchsorted(rows[:, column])
        if conditions is None:
            return (), relation(sizes, places)
        if len(rows) <= thresholds.PYTHON_CONDITION_ROWS:
            literals: list[int] = conditions.tolist()
            choices = tuple(sorted(set(map(abs, literals)) - {ALWAYS}))
            if (
                len(choices) <= thresholds.CHOICE_COLUMNS
                and math.prod(sizes) << len(choices) <= thresholds.TRUTH_TABLE_CELLS
            ):
                return choices, _with_choice_columns(sizes, places, literals, choices)
        return (), relation(sizes, *self.gates.merge(places, conditions))


def _with_choice_columns(
    sizes: tuple[int, ...], places: Ids, conditions: list[int], choices: tuple[int, ...]
) -> Tuples:
    table = np.zeros(sizes + (2,) * len(choices), np.bool_)
    for row, literal in zip(places.tolist(), conditions, strict=True):
        row += [int(literal > 0) if choice == abs(literal) else slice(None) for choice in choices]
        table[tuple(row)] = True
    return from_truth_table(table)
