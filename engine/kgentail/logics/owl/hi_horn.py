"""Hi(Horn-SROIQ): Horn-SROIQ in which a name is a class, a role and an individual at once.

The logic is Gu's (Meta-Modeling Extension of Horn-SROIQ and Query Answering). It is decided by the
chase of `horn`, in which equal names become equal classes and roles.
"""

from kgentail.decision import Decision
from kgentail.logics.owl.horn.theory import HornTheory
from kgentail.logics.owl.logic import OwlLogic
from kgentail.query import Query
from kgentail.store.facts import Facts


class HiHorn(OwlLogic, semantics="hi-horn"):
    """Hi(Horn-SROIQ)."""

    theory_type = HornTheory

    def countermodel(self, query: Query, decision: Decision) -> Facts:
        return self._read(query, ()).countermodel(decision)
