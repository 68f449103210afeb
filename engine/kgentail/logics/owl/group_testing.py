"""Adaptive group testing (Dorfman, 1943): assume many things at once, and halve on a clash.

If the assumptions of a group have a model together, that one model speaks for each of them. With k
culprits among n items, about k log n tests find them all.
"""

from collections.abc import Iterator

import numpy as np

from kgentail.runtime import check_deadline
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids
from kgentail_kernel.techniques import Technique, take


class GroupTest:
    """Yields groups of some items, none larger than ``most``, until the loop puts none back.

    >>> test, culprits = GroupTest(np.arange(8)), []
    >>> for group in test:
    ...     if 5 in group and not test.halve(group):
    ...         culprits += group.tolist()
    >>> culprits
    [5]
    """

    def __init__(self, items: Ids, most: int | None = None) -> None:
        self._pending: list[Ids] = []
        if len(items) > 1 and take(Technique.GROUP_TESTING):
            self._pending = np.array_split(items, 1 + len(items) // (most or len(items) + 1))
        else:
            self.retry_singly(items)

    def __iter__(self) -> Iterator[Ids]:
        while self._pending:
            check_deadline()
            if len(group := self._pending.pop()):
                yield group

    def halve(self, group: Ids) -> bool:
        """Put both halves of a group back. False for a single item, which is then the culprit."""
        if len(group) > 1:
            self._pending += np.array_split(group, 2)
        return len(group) > 1

    def retry(self, *groups: Ids) -> None:
        """Put back some parts of a group, each of them smaller than it."""
        self._pending += groups

    def retry_singly(self, items: Ids) -> None:
        """Put back some items, each as a group of its own."""
        self._pending += list(items[:, np.newaxis])

    @property
    def untested(self) -> Ids:
        """The items that are still waiting."""
        return arrays.concatenate(self._pending)
