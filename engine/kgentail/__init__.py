"""Certain answers over RDF knowledge graphs.

The names in ``__all__`` are the public API. Every other name and module is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from kgentail.errors import Error, InputWarning, UndecidedError
from kgentail.verdict import Verdict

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
_LATE = {
    "Reasoner": "api.reasoner",
    "entails": "api.reasoner",
    "Result": "api.result",
    "diff": "api.differences",
    "verify": "api.verification",
    "generate": "lab.generate",
}


def __getattr__(name: str) -> object:
    if name not in _LATE:
        raise AttributeError(f"module 'kgentail' has no attribute '{name}'")
    return getattr(import_module(f"kgentail.{_LATE[name]}"), name)


def __dir__() -> list[str]:
    return __all__
