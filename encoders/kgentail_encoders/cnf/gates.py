"""Conjunctions and disjunctions of conditions, made in bulk.

A gate is one more variable of the world, with Horn clauses that force it true where its inputs
call for that (Plaisted and Greenbaum, J. Symbolic Computation 2, 1986). Nothing forces it false:
a gate that is true without need only adds rows, which never helps to refute a query.
"""

from collections.abc import Iterable

import numpy as np

from kgentail_encoders.formula import Clause
from kgentail_encoders.meter import Meter
from kgentail_encoders.problem import ALWAYS
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids, Mask


class Gates:
    """A circuit over the choices. Its gates are numbered after them."""

    def __init__(self, choices: int) -> None:
        self.variables = choices
        self._layers: list[tuple[bool, Ids, Ids]] = []

    def conjoin(self, left: Ids, right: Ids) -> Ids:
        """A condition for each pair of conditions, true where both are."""
        both = np.where(left == ALWAYS, right, left)
        new = (right != ALWAYS) & (right != both)
        if new.any():
            pairs = np.sort(np.column_stack([left[new], right[new]]), axis=1)
            both[new] = self._layer(True, pairs)
        return both

    def merge(self, rows: Ids, conditions: Ids) -> tuple[Ids, Ids]:
        """The distinct rows, each with a condition that is true where any of its own is."""
        keys = arrays.row_keys(rows)
        order = arrays.sort_order(keys)
        first = arrays.run_starts(keys[order])
        if first.all():
            return rows, conditions
        return rows[order[first]], self._disjoin(first.cumsum() - 1, conditions[order])

    def _disjoin(self, groups: Ids, conditions: Ids) -> Ids:
        # In this code ALWAYS sorts first, and a literal next to its negation.
        keys = arrays.distinct(arrays.pack(groups, 2 * abs(conditions) + (conditions < 0)))
        groups, codes = arrays.unpack(keys)
        literals = np.where(codes & 1, -(codes >> 1), codes >> 1)
        starts = np.flatnonzero(arrays.run_starts(groups))
        either = literals[starts]
        either[groups[1:][keys[1:] ^ keys[:-1] == 1]] = ALWAYS
        widths = np.where(either == ALWAYS, 1, np.bincount(groups))
        for width in arrays.distinct(widths[widths > 1]):
            alike = np.flatnonzero(widths == width)
            either[alike] = self._layer(False, literals[starts[alike, None] + np.arange(width)])
        return either

    def _layer(self, conjunctive: bool, inputs: Ids) -> Ids:
        """The output of a gate for each row of inputs. Equal rows share one."""
        gate = np.arange(len(inputs))
        if len(inputs) > 1 and inputs.shape[1] <= thresholds.SHARED_GATE_INPUTS:
            keys = arrays.row_keys(inputs - inputs.min())
            _, first, gate = np.unique(keys, return_index=True, return_inverse=True)
            inputs = inputs[first]
        outputs = self.variables + 1 + np.arange(len(inputs))
        self.variables += len(inputs)
        self._layers.append((conjunctive, outputs, inputs))
        return outputs[gate]

    def evaluate(self, true_choices: Iterable[int]) -> Mask:
        """The value of each choice and gate, by number, where just these choices are true."""
        values = np.zeros(self.variables + 1, np.bool_)
        values[arrays.ids(true_choices)] = True
        for conjunctive, outputs, inputs in self._layers:
            holding = values[abs(inputs)] == (inputs > 0)
            values[outputs] = holding.all(axis=1) if conjunctive else holding.any(axis=1)
        return values

    def clauses(self, literals: Iterable[int], meter: Meter) -> list[Clause]:
        """The clauses of just those gates on which the literals depend."""
        if not self._layers:
            return []
        needed = np.zeros(self.variables + 1, np.bool_)
        variables = abs(arrays.ids(literals))
        needed[variables[variables <= self.variables]] = True
        clauses: list[Clause] = []
        for conjunctive, all_outputs, all_inputs in reversed(self._layers):
            wanted = needed[all_outputs]
            outputs, inputs = all_outputs[wanted], all_inputs[wanted]
            needed[abs(inputs)] = True
            meter.spend(2 * inputs.size)
            if not conjunctive:
                outputs, inputs = outputs.repeat(inputs.shape[1]), inputs.reshape(-1, 1)
            clauses += np.column_stack([-inputs, outputs]).tolist()
        return clauses
