"""Query variables that can go without making the encoding larger.

One that its neighbours can never leave without a value is dropped, like a vertex with fewer
neighbours than there are colours. One whose neighbours have few joint values is replaced by the
relation that it imposes on them, so a variable over the rows of a truth table becomes a clause
again. Equal neighbourhoods are worked out once.
"""

import math
from collections import deque
from collections.abc import Container
from functools import lru_cache

import numpy as np

from kgentail_encoders.cnf import table_encodings
from kgentail_encoders.csp.constraints import Constraints
from kgentail_encoders.csp.tuples import Tuples, from_truth_table
from kgentail_kernel import thresholds
from kgentail_kernel.techniques import Technique, take


def eliminate_variables(constraints: Constraints, kept: Container[int] = ()) -> None:
    """Eliminate what is cheap, but for the kept variables.

    Two-valued variables stay: they are Boolean variables already.
    """
    idle = {each for each, size in constraints.sizes.items() if size > 2 and each not in kept}
    pending = deque(each for each in constraints.touching if each in idle)
    if not pending or not take(Technique.ELIMINATION):
        return
    idle.clear()
    while pending:
        constraints.meter.tick()
        variable = pending.popleft()
        if not (_drop(constraints, variable) or _replace(constraints, variable)):
            idle.add(variable)
        elif idle:
            woken = {other for scope, _ in constraints.eliminated[-1][1] for other in scope} & idle
            idle -= woken
            pending += woken


def _drop(constraints: Constraints, variable: int) -> bool:
    spare = constraints.sizes[variable]
    if len(constraints.touching[variable]) >= spare:
        return False
    for scope, relation in constraints.touching[variable]:
        spare -= relation.most_excluded[scope.index(variable)]
        if spare <= 0:
            return False
    constraints.remove(variable)
    return True


def _replace(constraints: Constraints, variable: int) -> bool:
    factors = constraints.touching[variable]
    if len(factors) > thresholds.ELIMINATION_FACTORS:
        return False
    axes = {variable: 0}
    shape = []
    for scope, relation in factors:
        if relation.cells > thresholds.TRUTH_TABLE_CELLS or relation.conditions is not None:
            return False
        shape.append((tuple([axes.setdefault(each, len(axes)) for each in scope]), relation))
    if (imposed := _imposed(tuple(shape))) is None:
        return False
    constraints.remove(variable)
    constraints.add(tuple(axes)[1:], imposed)
    return True


@lru_cache(maxsize=1024)
def _imposed(factors: tuple[tuple[tuple[int, ...], Tuples], ...]) -> Tuples | None:
    """The join of the factors without its axis 0, if that is no larger than they are."""
    sizes = {
        axis: size for axes, each in factors for axis, size in zip(axes, each.sizes, strict=True)
    }
    cells = math.prod(sizes.values())
    if cells > min(thresholds.ELIMINATION_CELLS, thresholds.ELIMINATION_JOINT_VALUES * sizes[0]):
        return None
    joined = np.ones([1] * len(sizes), np.bool_)
    for axes, each in factors:
        spread = [sizes[axis] if axis in axes else 1 for axis in range(len(sizes))]
        joined = joined & each.truth_table.transpose(np.argsort(axes)).reshape(spread)
    imposed = from_truth_table(np.asarray(joined.any(axis=0)))
    before = sizes[0] + sum(table_encodings.size(each) for _, each in factors)
    return imposed if table_encodings.size(imposed) <= before else None
