"""DRUP proofs, from CaDiCaL's binary trace."""

import tempfile
from collections.abc import Iterator, Sequence
from itertools import takewhile

from kgentail.solvers.sat.solver import Sat


def refute(clauses: Sequence[Sequence[int]]) -> list[str]:
    """The lines of a proof that the clauses are unsatisfiable."""
    if not all(clauses):
        return []
    with tempfile.TemporaryFile() as trace:
        with Sat(trace=trace) as sat:
            sat.add_all(clauses)
            if sat.solve():
                raise AssertionError("the clauses to refute are satisfiable")
        trace.seek(0)
        # The checker finds the conflict itself, so the empty clause and what follows can go.
        return list(takewhile("0".__ne__, _lines(trace.read())))


def _lines(trace: bytes) -> Iterator[str]:
    """A record is ``a`` or ``d``, then literals in groups of seven bits, then a zero byte."""
    for record in trace.split(b"\0")[:-1]:
        words = ["d"] if record.startswith(b"d") else []
        code = shift = 0
        for byte in record[1:]:
            code |= (byte & 127) << shift
            shift += 7
            if byte < 128:
                words.append(str(-(code >> 1) if code & 1 else code >> 1))
                code = shift = 0
        yield " ".join([*words, "0"])
