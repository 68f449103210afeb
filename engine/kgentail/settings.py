"""What a user sets once for all the questions of a reasoner or a command."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Real

from kgentail.errors import Error, InputWarning
from kgentail_kernel.techniques import Technique
from kgentail_kernel.thresholds import DEFAULT_LIMITS


@dataclass(frozen=True)
class Settings:
    """``limits`` holds only those that the user has changed."""

    limits: Mapping[str, int] = field(default_factory=dict)
    disabled: frozenset[Technique] = frozenset()
    polynomial: bool = False

    @classmethod
    def checked(
        cls,
        limits: Mapping[str, int] | None = None,
        disable: str | Iterable[str] | None = (),
        polynomial: bool = False,
    ) -> "Settings":
        """The settings for the options of ``Reasoner``. Raises ``Error`` for a wrong one."""
        if not isinstance(polynomial, bool):
            raise Error(f"polynomial must be True or False, not {polynomial!r}")
        return cls(_limits(limits or {}), _techniques(disable or ()), polynomial)


def is_amount(value: object) -> bool:
    """Whether a value is a number that is not negative."""
    return isinstance(value, Real) and float(value) >= 0


def _limits(given: Mapping[str, int]) -> dict[str, int]:
    if not isinstance(given, Mapping):
        raise Error(f"the limits must be a dictionary of names and numbers, not {given!r}")
    for name, value in given.items():
        if name not in DEFAULT_LIMITS:
            raise Error(f"unknown limit '{name}'; the limits are {', '.join(DEFAULT_LIMITS)}")
        if not is_amount(value):
            raise Error(f"the limit {name} must be a number, not {value!r}")
    return dict(given)


def _techniques(given: str | Iterable[str]) -> frozenset[Technique]:
    """An unknown name is only warned of, so that techniques may come and go between releases."""
    names = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    known = {technique.value: technique for technique in Technique}
    found: set[Technique] = set()
    for text in names:
        if not isinstance(text, str):
            raise Error(f"disable takes the names of techniques, not {text!r}")
        for name in map(str.strip, text.split(",")):
            if name == "all":
                found.update(Technique)
            elif name in known:
                found.add(known[name])
            else:
                listed = ", ".join(["all", *sorted(known)])
                message = f"there is no technique '{name}' to disable; the names are {listed}"
                warnings.warn(message, InputWarning, stacklevel=4)
    return frozenset(found)
