"""The one loop that finds the certain answers between a lower and an upper bound.

The logic supplies the *gap*: the rows of some model that its chase does not have. Many of them are
tried in one formula where the abstraction allows that. A row that stays unproven is decided by
itself, and its countermodel then rules out every other row that it lacks.
"""

from collections.abc import Sequence

import numpy as np

from kgentail.cases import cegar
from kgentail.cases.abstraction import Abstraction, AnyModel
from kgentail.decision import Answers
from kgentail.errors import UndecidedError
from kgentail.query import Query
from kgentail.runtime import attempt, log, restraint
from kgentail.verdict import Verdict
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids
from kgentail_kernel.techniques import Technique, is_enabled, take


def certain_rows(
    abstraction: Abstraction[AnyModel],
    query: Query,
    selected: Sequence[int],
    lower: Ids,
    upper: Ids,
) -> Answers:
    """``lower``, which is certain, and the rows of ``upper`` that hold in every model."""
    gap = upper[~arrays.member_rows(upper, lower)]
    log.info("cases: %d row(s) are certain, and %d more may be", len(lower), len(gap))
    certain, incompleteness = [lower], None
    # A solver's time grows faster than the number of rows in its formula.
    pending = np.array_split(gap, 1 + len(gap) // thresholds.CANDIDATE_ROWS_PER_FORMULA)
    with attempt() as search:
        while pending:
            if not len(rows := pending.pop()):
                continue
            if (reason := restraint()) and not abstraction.polynomial_rounds:
                raise UndecidedError(reason)
            failing = _unproven(abstraction, query, selected, rows)
            if failing is not None and not len(failing):
                certain.append(rows)
                continue
            if failing is not None and abstraction.exact:
                left = rows[~arrays.member_rows(rows, failing)]
            else:
                first = (rows if failing is None else failing)[:1]
                left = rows[~arrays.member_rows(rows, first)]
                values = dict(zip(selected, first[0].tolist(), strict=True))
                found = cegar.decide(abstraction, query.bind(values))
                incompleteness = incompleteness or found.reason
                if found.verdict is Verdict.ENTAILED:
                    certain.append(first)
                elif (
                    found.countermodel
                    and len(left)
                    and abstraction.shares_countermodels
                    and take(Technique.SHARED_COUNTERMODELS)
                ):
                    left = found.countermodel().rows(query, selected, left)
            # Where each row needs a world of its own, halving keeps each formula small.
            slow = failing is not None and len(left) > thresholds.CANDIDATE_ROWS_LEFT_SHARE * len(
                rows
            )
            pending += np.array_split(left, 2) if slow else [left]
    return Answers(np.concatenate(certain), search.failure or incompleteness)


def _unproven(
    abstraction: Abstraction[AnyModel], query: Query, selected: Sequence[int], rows: Ids
) -> Ids | None:
    """The rows that one formula for all leaves unproven. None if each is to be tried alone."""
    if not is_enabled(Technique.JOINT_ROWS):
        return None
    failing = abstraction.unproven(query, selected, rows)
    if failing is not None:
        take(Technique.JOINT_ROWS)  # Only now is it known that the abstraction has such a formula.
    return failing
