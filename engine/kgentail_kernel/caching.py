"""``cached_property`` without the lock that Python 3.11 shares among all instances of a class.

Under that lock, one thread's long computation would hold up every other thread, past its deadline.
Without it two threads may compute one value twice, which does no harm to a pure function.
"""

import functools
import sys
from typing import TYPE_CHECKING

__all__ = ["cached_property"]

if TYPE_CHECKING or sys.version_info >= (3, 12):
    from functools import cached_property
else:

    class cached_property(functools.cached_property):
        def __get__(self, instance: object, owner: type | None = None) -> object:
            if instance is None:
                return self
            return vars(instance).setdefault(self.attrname, self.func(instance))
