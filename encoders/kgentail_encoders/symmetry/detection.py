"""Values, and variables, that can trade places in every solution."""

from collections import defaultdict

import numpy as np

from kgentail_encoders.csp.constraints import Constraints
from kgentail_encoders.csp.tuples import Tuples
from kgentail_encoders.problem import Network
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids


def interchangeable_values(network: Network) -> list[list[int]]:
    """Sorted classes of values, any two of which can be swapped without changing any table.

    The effort is bounded, so some classes may be missed.
    """
    matrices = list({id(table.rows): table.rows for table in network if table.rows.size}.values())
    cost = sum(thresholds.SYMMETRY_TABLE_COST + len(matrix) for matrix in matrices)
    if not 0 < cost <= thresholds.SYMMETRY_ROWS:
        return []
    classes, tests = [], thresholds.SYMMETRY_EFFORT // cost
    groups = sorted(_equally_frequent(matrices), key=len)
    while groups and tests > 0:
        group = groups.pop()
        first, *others = group
        tests -= 1
        # A rotation and one swap generate all permutations.
        if others and not (_keeps(matrices, group) and _keeps(matrices, group[:2])):
            tried = others[:tests]
            tests -= len(tried)
            group = [first, *(each for each in tried if _keeps(matrices, [first, each]))]
            groups += [rest] if (rest := sorted({*others} - {*group})) else []
        classes += [group] if len(group) > 1 else []
    return classes


def _equally_frequent(matrices: list[Ids]) -> list[list[int]]:
    """Sorted groups of several values that seem to occur equally often in every column."""
    columns = [column for matrix in matrices for column in matrix.T]
    values = arrays.distinct(arrays.concatenate(columns))
    hashes = np.zeros(len(values), np.int64)
    for column in columns:
        hashes = hashes * 1_000_003 + np.bincount(values.searchsorted(column), None, len(values))
    groups = defaultdict(list)
    for value, key in zip(values.tolist(), hashes.tolist(), strict=True):
        groups[key].append(value)
    return [group for group in groups.values() if len(group) > 1]


def _keeps(matrices: list[Ids], cycle: list[int]) -> bool:
    """Whether moving each of these sorted values to the next leaves all the tables as they are."""
    sources, targets = arrays.ids(cycle), arrays.ids([*cycle[1:], cycle[0]])
    for matrix in matrices:
        places = sources.searchsorted(matrix).clip(max=len(cycle) - 1)
        moved = sources[places] == matrix
        touched = moved.any(axis=1)
        image = np.where(moved, targets[places], matrix)[touched]
        if not arrays.member_rows(image, matrix[touched]).all():
            return False
    return True


def interchangeable_variables(constraints: Constraints) -> list[list[int]]:
    """Classes of variables, any two of which can be swapped without changing the factors."""
    classes: list[list[int]] = []
    alike = defaultdict(list)
    for variable, factors in constraints.touching.items():
        if constraints.sizes[variable] > 2:
            around = frozenset([variable, *(each for scope, _ in factors for each in scope)])
            alike[id(constraints.domains[variable]), len(factors), around].append(variable)
    for first, *others in alike.values():
        same = [other for other in others if _can_swap(constraints, first, other)]
        classes += [[first, *same]] if same else []
    return classes


def _can_swap(constraints: Constraints, one: int, other: int) -> bool:
    swap = {one: other, other: one}

    def present(scope: tuple[int, ...], relation: Tuples) -> bool:
        image = tuple([swap.get(each, each) for each in scope])
        factors = constraints.factors
        return (image, relation) in factors or (image[::-1], relation.mirrored) in factors

    return all(present(*factor) for each in swap for factor in constraints.touching[each])
