"""Hi(Horn-SROIQ): Horn-SROIQ in which a name is a class, a role and an individual at once.

The logic is Gu's (Meta-Modeling Extension of Horn-SROIQ and Query Answering). It is decided by the
chase of `horn`, in which equal names become equal classes and roles.
"""

from dataclasses import replace

from kgentail.decision import Decision, Subsumptions
from kgentail.logics.owl import hierarchies
from kgentail.logics.owl.horn import steps as horn
from kgentail.logics.owl.horn.theory import HornTheory
from kgentail.logics.owl.horn.value_cases import value_cases
from kgentail.logics.owl.logic import OwlLogic
from kgentail.logics.owl.planner import REFERENCE, Schedule, Step
from kgentail.query import Query
from kgentail.runtime import attempt
from kgentail.store.facts import Facts
from kgentail_kernel.arrays import Ids
from kgentail_kernel.techniques import Technique

SCHEDULE = Schedule(
    consistency=[Step(REFERENCE, horn.chase)],
    verdict=[
        Step(REFERENCE, horn.match, when=horn.is_positive),
        Step(REFERENCE, horn.equality_cases, when=horn.has_inequality),
    ],
    rows=[
        Step(REFERENCE, horn.match_all, when=horn.is_positive),
        Step(REFERENCE, horn.equality_rows, when=horn.has_inequality),
    ],
    classes=[
        Step(Technique.EL, horn.el, when=horn.is_worth_el),
        Step(Technique.UPPER_BOUND, horn.upper_bound, when=horn.is_worth_bounding),
        Step(Technique.CONTEXTS, horn.contexts),
        Step(Technique.GROUP_TESTING, hierarchies.assume_all_members),
        Step(REFERENCE, hierarchies.assume_each_member),
    ],
    roles=[
        Step(Technique.TOLD_ROLES, horn.told_roles),
        Step(REFERENCE, hierarchies.assume_each_member),
    ],
)


class HiHornTheory(HornTheory):
    """Its hierarchies are open wherever a data value would take cases, which it has none of."""

    schedule = SCHEDULE

    def hierarchy(self, predicate: int, lower: Ids) -> Subsumptions:
        found = super().hierarchy(predicate, lower)
        if found.incompleteness:
            return replace(found, open=lower)
        reason = None
        with attempt() as outcome:
            reason = value_cases(self, predicate, lower)
        reason = outcome.failure or reason
        return Subsumptions(found.pairs, lower, reason) if reason else found


class HiHorn(OwlLogic, semantics="hi-horn"):
    """Hi(Horn-SROIQ)."""

    theory_type = HiHornTheory

    def countermodel(self, query: Query, decision: Decision) -> Facts:
        return self._read(query, ()).countermodel(decision)

    def fuller_logic(self) -> type[OwlLogic]:
        from kgentail.logics.owl.owl_dl import OwlDl

        return OwlDl
