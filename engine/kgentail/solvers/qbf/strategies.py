"""From a solution in one world to a strategy that wins in many.

A strategy keeps the solution's values, except that the outputs of gates follow their inputs, as
in the circuit-based refinement of Janota, Klieber, Marques-Silva and Clarke (Artificial
Intelligence 234, 2016). It is beaten only in worlds that falsify one of the clauses which the
kept values leave open.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain, groupby
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from kgentail import runtime
from kgentail.solvers.qbf.gate_extraction import Bucket, ordered_buckets
from kgentail.solvers.sat.circuit import Circuit
from kgentail_encoders.formula import Clause, Formula
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.techniques import Technique, take
from kgentail_kernel.union_find import UnionFind

Move = tuple[dict[int, int], list[frozenset[int]]]
"""For each literal, the circuit's literal that is true where it is false; and the new clauses."""


class Skolem(NamedTuple):
    """The circuit's literal for each variable, and literals that hold if those always win."""

    literals: dict[int, int]
    lemmas: list[int]


class Demand:
    """The clauses of a branch that have the same moving part.

    A clause's *moving* part is its literals of the world and of gates, and its *kept* part is the
    rest. A solution *meets* a demand if it satisfies every kept part. If it does not, its strategy
    loses in the worlds that falsify the moving part.
    """

    def __init__(self, moving: frozenset[int], component: int) -> None:
        self.moving = moving
        self.component = component
        self.kept_parts: list[Clause] = []


class Strategies:
    """The strategies for a branch, whose universals come first and stand for ``outer``."""

    def __init__(self, branch: Formula, outer: Sequence[int], circuit: Circuit) -> None:
        self._circuit, self._clauses = circuit, branch.clauses
        self._falsity = {
            sign * own: -sign * each for own, each in enumerate(outer, 1) for sign in (1, -1)
        }
        """For each literal, the circuit's literal that is true where it is false."""
        moving = set(self._falsity)
        self._gates: list[Bucket] = []
        clauses = branch.clauses
        if len(clauses) <= thresholds.GATE_EXTRACTION_CLAUSES and take(Technique.GATE_EXTRACTION):
            clauses = [clause for clause in clauses if moving.issuperset(clause)]
            for bucket in ordered_buckets(branch.clauses, len(outer)):
                clauses += self._adopt(bucket, moving)
        self.gates = len(self._gates)
        self._components = components = _components(branch)
        demands: dict[tuple[frozenset[int], int], Demand] = {}
        for clause in clauses:
            if part := frozenset(moving.intersection(clause)):
                key = part, components[max(map(abs, clause), default=0)]
                if key not in demands:
                    demands[key] = Demand(*key)
                demands[key].kept_parts.append([each for each in clause if each not in part])
        self.demands = list(demands.values())
        # A branch fails if one of its components does, so each is refined by itself.
        failing = {each.component for each in self.demands}
        self._fails = {component: circuit.new_variable() for component in failing}
        circuit.sat.add(list(self._fails.values()))
        self._known: set[frozenset[int]] = set()

    def _adopt(self, bucket: Bucket, moving: set[int]) -> list[Clause]:
        """Make the variable a gate if it is one. Return its clauses that can still fail."""
        variable, sides = bucket.variable, bucket.if_true + bucket.if_false
        is_gate = bucket.forced and not all(map(moving.isdisjoint, sides))
        if is_gate:
            moving.update((variable, -variable))
            self._gates.append(bucket)
        open_clauses = [] if is_gate else [[-variable, *rest] for rest in bucket.if_true]
        if not (is_gate and bucket.free):
            open_clauses += ([variable, *rest] for rest in bucket.if_false)
        return open_clauses

    def exclude(self, model: list[int], unmet: list[Demand], moves: list[Move] | None) -> None:
        """Rule out the worlds in which the model's strategy wins, and add it to any ``moves``."""
        circuit, falsity = self._circuit, self._falsity
        if self._gates or moves is not None:
            falsity = dict.fromkeys(model, -circuit.true)
            falsity |= dict.fromkeys([-each for each in model], circuit.true) | self._falsity
        all_of, look_up = circuit.all_of, falsity.__getitem__
        for gate in self._gates:
            output = all_of([-all_of(map(look_up, rest)) for rest in gate.if_true])
            falsity[gate.variable], falsity[-gate.variable] = -output, output
        beaten = {component: {-fails} for component, fails in self._fails.items()}
        for demand in unmet:
            beaten[demand.component].add(all_of(map(look_up, demand.moving)))
        new = list(set(map(frozenset, beaten.values())) - self._known)
        if moves is not None:
            moves.append((falsity, new))
        for clause in new:
            circuit.sat.add(list(clause))
            if len(beaten) > 1:
                self._known.add(clause)

    def functions(self, moves: Sequence[Move]) -> Skolem:
        """Give each variable its value in the first move that wins.

        Each component plays by itself. One without demands wins with any move.
        """
        circuit = self._circuit
        owners = {-fails: component for component, fails in self._fails.items()}
        plays = defaultdict(list)
        for falsity, clauses in moves:
            for clause in clauses:
                (fails,) = owners.keys() & clause
                plays[owners[fails]].append((-circuit.any_of(clause - {fails}), falsity))
        lemmas = [circuit.any_of(wins for wins, _ in own) for own in plays.values()]
        functions = {}
        for variable, component in enumerate(self._components):
            if not component:
                continue
            runtime.check_deadline()
            own = plays[component] or [(circuit.true, moves[0][0])]
            entries = [(falsity[-variable], wins) for wins, falsity in reversed(own)]
            function = entries[0][0]
            for value, run in groupby(entries, itemgetter(0)):
                if value != function:
                    function = circuit.either(circuit.any_of(w for _, w in run), value, function)
            functions[variable] = function
        truth = {-literal: false for literal, false in self._falsity.items()} | functions
        truth |= {-variable: -function for variable, function in functions.items()}
        lemmas += [circuit.any_of(map(truth.__getitem__, clause)) for clause in self._clauses]
        return Skolem(functions, lemmas)


def _components(branch: Formula) -> list[int]:
    """For each existential variable, the least one that clauses connect it to; else 0."""
    outer, clauses = len(branch.universals), branch.clauses
    variables = abs(arrays.ids(chain.from_iterable(clauses)))
    owners = np.arange(len(clauses)).repeat(arrays.ids(map(len, clauses)))[variables > outer]
    variables, same_clause = variables[variables > outer], owners[1:] == owners[:-1]
    parts = UnionFind(branch.variables + 1)
    parts.unite(variables[1:][same_clause], variables[:-1][same_clause])
    return [0] * (outer + 1) + list(parts.find(np.arange(outer + 1, branch.variables + 1)).tolist())
