"""Networks go to SAT solvers, and problems with choices to 2-QBF solvers."""

from typing import TYPE_CHECKING

from kgentail_kernel.late import late_names

if TYPE_CHECKING:
    from kgentail.solvers.csp import as_clique, satisfy, solutions
    from kgentail.solvers.metering import watch_encoding
    from kgentail.solvers.outcome import Outcome
    from kgentail.solvers.qbf.cegar import skolemise
    from kgentail.solvers.qbf.dispatch import SOLVERS, check_solver, decide, decide_formula
else:
    __getattr__ = late_names(
        __name__,
        {
            "as_clique": "csp",
            "satisfy": "csp",
            "solutions": "csp",
            "watch_encoding": "metering",
            "Outcome": "outcome",
            "skolemise": "qbf.cegar",
            "SOLVERS": "qbf.dispatch",
            "check_solver": "qbf.dispatch",
            "decide": "qbf.dispatch",
            "decide_formula": "qbf.dispatch",
        },
    )

__all__ = [
    "SOLVERS",
    "Outcome",
    "as_clique",
    "check_solver",
    "decide",
    "decide_formula",
    "satisfy",
    "skolemise",
    "solutions",
    "watch_encoding",
]
