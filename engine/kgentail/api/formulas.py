"""An entailment problem as a file that any SAT or QBF solver can decide."""

import os
from collections.abc import Callable
from typing import BinaryIO

from kgentail.errors import Error
from kgentail.io.output import PathLike
from kgentail.logics.base import Logic
from kgentail.runtime import phase
from kgentail.solvers import watch_encoding
from kgentail.sparql import QuerySource, read_query
from kgentail_encoders import Names, dimacs
from kgentail_encoders.encode import encode_formula

VERSION = 1

_QUANTIFIED = {".cnf": False, ".dimacs": False, ".qdimacs": True}


def is_quantified(path: PathLike) -> bool | None:
    """Whether a file's name asks for QDIMACS. For standard output, the problem decides."""
    suffix = os.path.splitext(path)[1].lower()
    if path != "-" and suffix not in _QUANTIFIED:
        raise Error(f"{os.fspath(path)}: the name must end in .cnf or .qdimacs")
    return _QUANTIFIED.get(suffix)


def export(
    logic: Logic, source: QuerySource, quantified: bool | None
) -> Callable[[BinaryIO], None]:
    """Encode now, and return what writes QDIMACS, DIMACS or (for None) the one that is needed."""
    query, selected = read_query(source, logic.graph)
    if selected:
        raise Error("a formula has one answer: ask with ASK, not with SELECT")

    def variable(number: int) -> str:
        return query.names[~number] if 0 <= ~number < len(query.names) else f"helper {abs(number)}"

    with phase("encode"):
        problem, names = logic.problem(query), Names(variable, logic.graph.show)
        formula, value = encode_formula(problem, names, watch_encoding, may_negate=not quantified)
        formula = formula.cleaned()
    if formula.universals and quantified is False:
        raise Error(
            "each case needs its own search for a match, which DIMACS cannot say: "
            "write FILE.qdimacs"
        )
    quantified = quantified or bool(formula.universals)
    outcomes = ("false", "true") if quantified else ("unsatisfiable", "satisfiable")
    comments = [
        f"kgentail formula, version {VERSION}: entailment under the semantics {logic.semantics}",
        f"{outcomes[value]} means entailed; {outcomes[not value]} means not entailed",
        "'N: text' says what holds where variable N is true",
    ]
    return lambda stream: dimacs.write(formula, stream, comments, quantified)
