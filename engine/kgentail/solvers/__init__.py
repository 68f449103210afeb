"""Networks go to SAT solvers, and problems with choices to 2-QBF solvers."""

from kgentail.solvers.csp import as_clique, satisfy, solutions
from kgentail.solvers.metering import watch_encoding
from kgentail.solvers.qbf.dispatch import SOLVERS, Outcome, check_solver, decide, decide_formula

__all__ = [
    "SOLVERS",
    "Outcome",
    "as_clique",
    "check_solver",
    "decide",
    "decide_formula",
    "satisfy",
    "solutions",
    "watch_encoding",
]
