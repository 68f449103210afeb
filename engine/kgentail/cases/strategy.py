"""A strategy for a query, from the facts that are known to hold under some choices.

Each atom is a table whose rows have conditions. A variable with few neighbours is eliminated, and
will take the first value that suits them. What remains is a forall-exists formula, whose Skolem
functions come from the solver's refinement. So a strategy grows with that solver's rounds.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import count, product
from math import prod

from kgentail import solvers
from kgentail.checker.strategies import DecisionList, Derived, Strategy
from kgentail.query import Atom, Branch, Query, variables_of
from kgentail.runtime import check_deadline
from kgentail.solvers.sat.circuit import Circuit
from kgentail.solvers.sat.solver import Sat
from kgentail_kernel import thresholds

_Row = tuple[int, ...]


def find_strategy(
    query: Query, derived: Derived, choices: int, nogoods: Iterable[Collection[int]]
) -> Strategy | set[int]:
    """A strategy that wins in every world, or else the true choices of a world with no match."""
    with Sat([-literal for literal in nogood] for nogood in nogoods) as worlds:
        circuit = Circuit(worlds, choices)
        facts: dict[int, dict[Atom, int]] = defaultdict(dict)
        for fact, label in derived.items():
            facts[fact[1]][fact] = circuit.any_of(map(circuit.all_of, label))
        networks = {at: _Network(each, facts, circuit) for at, each in enumerate(query.branches)}
        networks = {at: network for at, network in networks.items() if network.is_possible}
        formulas = [network.clauses() for network in networks.values()]
        world, functions = solvers.skolemise(circuit, formulas)
        if world is not None:
            return {literal for literal in world if 0 < literal <= choices}
        lists = {
            at: network.decision_lists(own.literals)
            for (at, network), own in zip(networks.items(), functions, strict=True)
            if own is not None
        }
        lemmas = []
        for network, own in zip(networks.values(), functions, strict=True):
            if own is not None and len(lists) == 1:
                lemmas = own.lemmas + network.lemmas
        return Strategy(lists, circuit.definitions(), lemmas)


@dataclass(frozen=True, eq=False)
class _Table:
    """The rows that some variables may take, each where its literal is true."""

    variables: tuple[int, ...]
    rows: dict[_Row, int]


class _Network:
    """The tables of one branch. A variable that is not eliminated is written in bits."""

    def __init__(self, branch: Branch, facts: Mapping[int, Mapping[Atom, int]], circuit: Circuit):
        self._circuit = circuit
        self.lemmas: list[int] = []
        """With the decision lists: for each eliminated variable, that some value suits."""
        self._domains: dict[int, list[int]] = {}
        self._bits: dict[int, list[int]] = {}
        self._eliminated: dict[int, _Table] = {}
        self._tables = dict.fromkeys(self._pruned([_table_of(atom, facts) for atom in branch]))
        self.is_possible = all(table.rows for table in self._tables)
        if self.is_possible:
            self._eliminate()

    def _pruned(self, tables: list[_Table]) -> list[_Table]:
        """The tables without the values that one of them has no row for."""
        domains: dict[int, set[int]] = {}
        while True:
            check_deadline()
            for table in tables:
                for place, variable in enumerate(table.variables):
                    values = {row[place] for row in table.rows}
                    domains[variable] = domains.get(variable, values) & values
            narrowed = [_within(table, domains) for table in tables]
            if all(len(a.rows) == len(b.rows) for a, b in zip(tables, narrowed, strict=True)):
                self._domains = {variable: sorted(values) for variable, values in domains.items()}
                return tables
            tables = narrowed

    def _eliminate(self) -> None:
        around: dict[int, dict[_Table, None]] = defaultdict(dict)
        for table in self._tables:
            for variable in table.variables:
                around[variable][table] = None

        def cost(variable: int) -> int:
            others = {other for table in around[variable] for other in table.variables}
            return prod(len(self._domains[other]) for other in others - {variable})

        def is_cheap(variable: int) -> bool:
            largest = max(len(table.rows) for table in around[variable])
            return cost(variable) <= max(largest, thresholds.STRATEGY_ELIMINATION_TUPLES)

        while cheap := sorted(filter(is_cheap, around), key=cost):
            check_deadline()
            for variable in filter(is_cheap, cheap):
                bucket = around.pop(variable)
                joined = _Table(
                    (variable,), {(v,): self._circuit.true for v in self._domains[variable]}
                )
                for table in bucket:
                    joined = self._join(joined, table)
                    del self._tables[table]
                self._eliminated[variable] = joined
                rest = self._without_first(joined)
                self._tables[rest] = None
                for other in rest.variables:
                    around[other] = dict.fromkeys(
                        [*(t for t in around[other] if t not in bucket), rest]
                    )

    def _join(self, left: _Table, right: _Table) -> _Table:
        shared = [at for at, variable in enumerate(right.variables) if variable in left.variables]
        new = [at for at in range(len(right.variables)) if at not in shared]
        places = [left.variables.index(right.variables[at]) for at in shared]
        partners = defaultdict(list)
        for row, condition in right.rows.items():
            partners[tuple(row[at] for at in shared)].append(
                (tuple(row[at] for at in new), condition)
            )
        rows = {
            row + more: self._circuit.all_of((condition, other))
            for row, condition in left.rows.items()
            for more, other in partners[tuple(row[at] for at in places)]
        }
        return _Table((*left.variables, *(right.variables[at] for at in new)), rows)

    def _without_first(self, table: _Table) -> _Table:
        ways = defaultdict(list)
        for row, condition in table.rows.items():
            ways[row[1:]].append(condition)
        return _Table(table.variables[1:], {r: self._circuit.any_of(c) for r, c in ways.items()})

    def clauses(self) -> list[list[int]]:
        """What the remaining tables ask of the bits, which are numbered after the circuit."""
        fresh, true = count(self._circuit.variables + 1), self._circuit.true
        clauses = []
        for variable, values in self._domains.items():
            if variable not in self._eliminated:
                width = (len(values) - 1).bit_length()
                bits = self._bits[variable] = [next(fresh) for _ in range(width)]
                unused = range(len(values), 1 << width)
                clauses += [[-bit for bit in _spelled(code, bits)] for code in unused]
        codes = {
            variable: {
                value: _spelled(at, bits) for at, value in enumerate(self._domains[variable])
            }
            for variable, bits in self._bits.items()
        }

        def spelled(table: _Table, row: _Row) -> Iterator[int]:
            for variable, value in zip(table.variables, row, strict=True):
                yield from codes[variable][value]

        for table in self._tables:
            check_deadline()
            domains = [self._domains[variable] for variable in table.variables]
            if prod(map(len, domains)) <= thresholds.STRATEGY_TABLE_GROWTH * len(table.rows):
                for row in product(*domains):
                    if (condition := table.rows.get(row, -true)) != true:
                        unless = [] if condition == -true else [condition]
                        clauses.append([*unless, *(-bit for bit in spelled(table, row))])
                continue
            selectors = [next(fresh) for _ in table.rows]
            clauses.append(selectors)
            for selector, (row, condition) in zip(selectors, table.rows.items(), strict=True):
                needed = [*spelled(table, row), condition]
                clauses += [[-selector, each] for each in needed if each != true]
        return clauses

    def decision_lists(self, functions: Mapping[int, int]) -> dict[int, DecisionList]:
        """The lists, given the circuit's literal for each bit that matters."""
        circuit = self._circuit
        conditions: dict[int, dict[int, int]] = {}
        for variable, bits in self._bits.items():
            literals = [functions.get(bit, -circuit.true) for bit in bits]
            values = enumerate(self._domains[variable])
            conditions[variable] = {v: circuit.all_of(_spelled(at, literals)) for at, v in values}

        @cache
        def taken(variable: int) -> dict[int, int]:
            if variable in self._bits:
                return conditions[variable]
            found, passed = {}, circuit.true
            for value, condition in conditions[variable].items():
                found[value] = circuit.all_of((passed, condition))
                passed = circuit.all_of((passed, -condition))
            return found

        for variable, table in reversed(self._eliminated.items()):
            check_deadline()
            ways: dict[int, list[int]] = {value: [] for value in self._domains[variable]}
            for (value, *others), condition in table.rows.items():
                pairs = zip(table.variables[1:], others, strict=True)
                ways[value].append(circuit.all_of([condition, *(taken(x)[v] for x, v in pairs)]))
            conditions[variable] = {value: circuit.any_of(each) for value, each in ways.items()}
            self.lemmas.append(circuit.any_of(conditions[variable].values()))
        return {variable: _listed(own, circuit.true) for variable, own in conditions.items()}


def _table_of(atom: Atom, facts: Mapping[int, Mapping[Atom, int]]) -> _Table:
    variables, rows = tuple(variables_of([atom])), {}
    for predicate in facts if atom[1] < 0 else facts.keys() & {atom[1]}:
        for fact, condition in facts[predicate].items():
            values = dict(zip(atom, fact, strict=True))
            if fact == tuple(values[term] if term < 0 else term for term in atom):
                rows[tuple(values[variable] for variable in variables)] = condition
    return _Table(variables, rows)


def _within(table: _Table, domains: Mapping[int, set[int]]) -> _Table:
    allowed = [domains[variable] for variable in table.variables]
    rows = {r: c for r, c in table.rows.items() if all(map(set.__contains__, allowed, r))}
    return _Table(table.variables, rows)


def _spelled(code: int, bits: Sequence[int]) -> list[int]:
    return [bit if code >> place & 1 else -bit for place, bit in enumerate(bits)]


def _listed(conditions: Mapping[int, int], true: int) -> DecisionList:
    """The first value whose condition holds. Where none does, any value is as good."""
    entries = []
    for value, condition in conditions.items():
        if condition != -true:
            entries.append((condition, value))
        if condition == true:
            break
    return entries[:-1], entries[-1][1] if entries else min(conditions)
