"""Group testing of candidate rows: one model can fail hundreds of them at once.

All rows of a group are denied together. A core with one row proves that row. A core with several
only says that they cannot all fail, so one of them is left for the driver to try by itself.
"""

from collections.abc import Sequence

import numpy as np

from kgentail.logics.owl.tableau.questions.countermodels import Denials
from kgentail.logics.owl.tableau.questions.premises import Premises
from kgentail.logics.owl.tableau.questions.rolling_up import Denier
from kgentail.logics.owl.tableau.search.lemmas import Fact
from kgentail.query import Query
from kgentail.runtime import check_deadline
from kgentail_kernel import thresholds
from kgentail_kernel.arrays import Ids


def sift(premises: Premises, query: Query, selected: Sequence[int], rows: Ids) -> tuple[Ids, Ids]:
    """The rows that are certain, and those that are still open. The rest are no answers."""
    denier, certain, left = Denier(premises.session.naming), list[int](), list[int]()
    size = thresholds.OWL_DL_DENIALS_PER_ROUND
    for start in range(0, len(rows), size):
        group: dict[int, Denials] = {}
        for number, row in enumerate(rows[start : start + size].tolist(), start):
            check_deadline()
            bound = query.bind(dict(zip(selected, row, strict=True))).branches
            if all(map(denier.is_tree_like, bound)):
                group[number] = Denials(premises.session)
                group[number].add(denier.deny(denier.without_equalities(each)) for each in bound)
            else:
                left.append(number)
        _test(premises, group, certain, left)
    return rows[np.array(certain, np.int64)], rows[np.array(left, np.int64)]


def _test(
    premises: Premises, group: dict[int, Denials], certain: list[int], left: list[int]
) -> None:
    owners: dict[tuple[bool, Fact], list[int]] = {}
    for number, denials in group.items():
        for key in (*((True, f) for f in denials.true), *((False, f) for f in denials.false)):
            owners.setdefault(key, []).append(number)
    while core := premises.solve(
        [fact for each in group.values() for fact in each.true],
        [fact for each in group.values() for fact in each.false],
    ):
        keys = [*((True, fact) for fact in core.true), *((False, fact) for fact in core.false)]
        blamed = [some for key in keys if (some := group.keys() & owners.get(key, ()))]
        proved = set.intersection(*blamed)
        certain += sorted(proved)
        left += [] if proved else [min(blamed[0])]
        for number in proved or left[-1:]:
            del group[number]
    for denials in group.values():
        denials.check()
