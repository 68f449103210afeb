"""The rules of a problem, checked where one comes from outside."""

from itertools import chain

import numpy as np

from kgentail_encoders.problem import Problem
from kgentail_kernel import arrays
from kgentail_kernel.joins import Table


def validate(problem: Problem) -> None:
    """Raise ``ValueError`` for a problem that would be encoded wrongly."""
    choices = problem.worlds.choices
    for literal in set(chain.from_iterable(problem.worlds.clauses)):
        if not 0 < abs(literal) <= choices:
            raise ValueError(f"the worlds' clauses hold {literal}, but there are {choices} choices")
    seen = set()
    for table in chain.from_iterable(problem.branches):
        key = id(table.rows), id(table.conditions), len(table.variables)
        fault = None if key in seen else _fault(table, choices)
        if len(set(table.variables)) < len(table.variables):
            fault = "its variables must be distinct"
        if fault:
            raise ValueError(f"the table over {table.variables}: {fault}")
        seen.add(key)


def _fault(table: Table, choices: int) -> str | None:
    rows, conditions = table.rows, table.conditions
    if not _is_int64(rows) or rows.shape[1:] != (len(table.variables),):
        return "its rows must be an int64 matrix with a column for each variable"
    if (rows >> 31).any():
        return "its values must be from 0 to 2**31 - 1"
    if conditions is None:
        return "its rows must be distinct" if len(arrays.distinct_rows(rows)) < len(rows) else None
    if not _is_int64(conditions) or conditions.shape != (len(rows),):
        return "its conditions must be an int64 array with a literal for each row"
    if (abs(conditions) > choices).any():
        return f"its conditions go beyond the {choices} choices"
    return None


def _is_int64(array: object) -> bool:
    return isinstance(array, np.ndarray) and array.dtype == np.int64
