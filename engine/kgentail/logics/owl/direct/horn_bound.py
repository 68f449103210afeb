"""Assertions that ``--polynomial`` assumes in an ontology which is not Horn.

No search will follow, so clauses would be compiled for each assumption only to be chased. The chase
of the Horn axioms goes on instead. All that it finds holds, and the rest stays open.
"""

from collections.abc import Sequence

from kgentail.decision import Consistency
from kgentail.logics.owl.direct import horn_steps as horn
from kgentail.logics.owl.direct.theory import DirectTask, DirectTheory
from kgentail.logics.owl.planner import REFERENCE, AnyBounds, Schedule, Step
from kgentail.logics.owl.theory import TheoryTask
from kgentail.query import Atom
from kgentail.runtime import NOT_POLYNOMIAL
from kgentail_kernel.techniques import Technique


def _clash(task: TheoryTask[DirectTheory], bounds: Consistency) -> Consistency | None:
    part = task.theory.horn_part
    return Consistency(part.model.clash) if part and part.model.clash else None


def _leave_open(task: object, bounds: AnyBounds) -> AnyBounds:
    return bounds.left_open(NOT_POLYNOMIAL)


class HornBound(DirectTheory):
    """It is asked only for its consistency and for queries without negated atoms."""

    query_task = DirectTask
    schedule = Schedule(
        consistency=[Step(Technique.HORN_CHASE, _clash), Step(REFERENCE, _leave_open)],
        verdict=[Step(Technique.HORN_CHASE, horn.match), Step(REFERENCE, _leave_open)],
        rows=[Step(Technique.HORN_CHASE, horn.match_all), Step(REFERENCE, _leave_open)],
    )


def horn_bound(base: DirectTheory, assertions: Sequence[Atom], detached: bool) -> HornBound | None:
    """The extended theory, unless the chase of the Horn axioms is of no use, or decides all."""
    if base.horn or not base.horn_part:
        return None
    extended = base.horn_part.theory.assuming(
        (), assertions, detached=detached and not base.has_nominals
    )
    theory = HornBound(extended.ontology, base.options)
    theory._horn_theory = extended
    return theory
