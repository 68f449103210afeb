"""Joint denial of candidate rows: one model can fail hundreds of them at once.

All rows of a group are denied together. A core with one row proves that row. A core with several
only says that they cannot all fail, so one of them is left for the driver to try by itself.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from kgentail.decision import Answers
from kgentail.logics.owl.planner import UNTRIED
from kgentail.logics.owl.tableau.questions.countermodels import Denials
from kgentail.logics.owl.tableau.questions.premises import Premises
from kgentail.logics.owl.tableau.questions.rolling_up import Denier
from kgentail.logics.owl.tableau.questions.session import Session
from kgentail.logics.owl.tableau.search.lemmas import Fact
from kgentail.query import Query
from kgentail.runtime import attempt, check_deadline
from kgentail_kernel import thresholds
from kgentail_kernel.arrays import Ids


def deny_jointly(premises: Premises, query: Query, selected: Sequence[int], rows: Ids) -> Answers:
    """The rows that are certain, and as candidates those that are neither that nor refuted."""
    size = thresholds.OWL_DL_DENIALS_PER_ROUND
    is_certain, is_open = np.zeros(len(rows), np.bool_), np.ones(len(rows), np.bool_)
    with attempt() as outcome:
        for start in range(0, len(rows), size):
            group: dict[int, Denials] = {}
            for number, row in enumerate(rows[start : start + size].tolist(), start):
                if denials := denials_of(premises.session, query, selected, row):
                    group[number] = denials
            for number in proved_jointly(premises, group):
                is_certain[number] = True
            is_open[list(group)] = False
    return Answers(rows[is_certain], outcome.failure or UNTRIED, rows[is_open & ~is_certain])


def denials_of(
    session: Session, query: Query, selected: Sequence[int], row: Sequence[int]
) -> Denials | None:
    """What makes a row fail, if each branch can be denied as a whole."""
    check_deadline()
    denier = Denier(session.naming)
    bound = query.bind(dict(zip(selected, row, strict=True))).branches
    if not all(map(denier.is_tree_like, bound)):
        return None
    denials = Denials(session)
    denials.add(denier.deny(denier.without_equalities(branch)) for branch in bound)
    return denials


def proved_jointly(premises: Premises, group: dict[int, Denials]) -> Iterator[int]:
    """Take rows out of a group until one model fails the rest. Yields those that are certain."""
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
        yield from sorted(proved)
        for number in proved or [min(blamed[0])]:
            del group[number]
    for denials in group.values():
        denials.check()
