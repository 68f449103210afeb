"""The encoders know nothing of runs; this ties them to the one in progress."""

from kgentail import runtime
from kgentail_encoders.formula import Clause


def watch_encoding(literals: int) -> None:
    """Stop an encoding at the deadline, or before it outgrows its limit."""
    runtime.check_deadline()
    runtime.enforce("encoding-size", literals, "the number of literals in the encoding")


def count_formula(variables: int, *parts: list[Clause]) -> None:
    """Report the size of a formula that is about to be solved."""
    runtime.count("variables", variables)
    runtime.count("clauses", clauses := sum(map(len, parts)))
    runtime.log.info("formula: %d variables, %d clauses", variables, clauses)
