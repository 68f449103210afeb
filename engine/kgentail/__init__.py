"""Certain answers over RDF knowledge graphs.

The names in ``__all__`` are the public API. Every other name and module is internal.
"""

from typing import TYPE_CHECKING

from kgentail.errors import Error, InputWarning, UndecidedError
from kgentail.verdict import Verdict
from kgentail_kernel.late import late_names

if TYPE_CHECKING:
    from kgentail.api.differences import diff
    from kgentail.api.reasoner import Reasoner, entails
    from kgentail.api.result import Result
    from kgentail.api.verification import verify
    from kgentail.lab.generate import generate

__all__ = [
    "Error",
    "InputWarning",
    "Reasoner",
    "Result",
    "UndecidedError",
    "Verdict",
    "diff",
    "entails",
    "generate",
    "verify",
]

# These bring in NumPy, which ``kgentail --help`` should not wait for.
__getattr__ = late_names(
    __name__,
    {
        "Reasoner": "api.reasoner",
        "entails": "api.reasoner",
        "Result": "api.result",
        "diff": "api.differences",
        "verify": "api.verification",
        "generate": "lab.generate",
    },
)


def __dir__() -> list[str]:
    return __all__
