"""Basic concepts and roles as integers, so that hierarchies and memberships are plain arrays.

The class with term number n is 3n. The role with that number is 3n + 1 and its inverse 3n + 2,
and a role's code also stands for the concept "has a successor along it".
"""

from typing import TypeVar

from kgentail.owl.expressions import Role
from kgentail_kernel.arrays import Ids

_Numbers = TypeVar("_Numbers", int, Ids)


def of_class(name: _Numbers) -> _Numbers:
    """The code of a class or a datatype."""
    return 3 * name


def of_property(name: _Numbers) -> _Numbers:
    """The code of a property, read forwards."""
    return 3 * name + 1


def of_role(role: Role) -> int:
    """The code of a role."""
    return of_property(role.name) + role.inverted


def is_class(code: int) -> bool:
    """Whether a code is that of a class or a datatype."""
    return code % 3 == 0


def name(code: int) -> int:
    """The class or the property behind a code."""
    return code // 3


def role(code: int) -> Role:
    """The role behind a code."""
    return Role(code // 3, code % 3 == 2)


def inverse(code: int) -> int:
    """The code of the inverse role."""
    return code + 1 if code % 3 == 1 else code - 1
