"""The QBF solvers that come with pyqbf.

Its programs are run rather than its bindings: they start at once, can be killed, and all but QFUN
print the world that refutes a formula.
"""

import importlib.util
import io
from collections.abc import Iterable
from pathlib import Path

from kgentail.solvers.portfolio.entrants import Entrant
from kgentail_encoders import dimacs
from kgentail_encoders.formula import Formula

PROGRAMS = {
    "depqbf": ["--qdo", "--no-dynamic-nenofex"],
    "rareqs": ["-"],
    "qute": ["--partial-certificate"],
    "caqe": ["--qdo"],
    "qfun": [],
}
"""The options that make each read standard input and print its assignment."""


def find_program(name: str) -> Path | None:
    """Where pyqbf has put a solver, if it is installed."""
    package = importlib.util.find_spec("pyqbf")
    if package is None or package.origin is None:
        return None
    places = (folder / "bin" / f"pyqbf_{name}" for folder in Path(package.origin).parents)
    return next(filter(Path.is_file, places), None)


def entrants(names: Iterable[str], formula: Formula) -> list[Entrant]:
    """Installed solvers, ready to run on the formula."""
    text = io.BytesIO()
    dimacs.write(formula, text, quantified=True)
    return [
        Entrant(name, [str(find_program(name)), *PROGRAMS[name]], text.getvalue()) for name in names
    ]
