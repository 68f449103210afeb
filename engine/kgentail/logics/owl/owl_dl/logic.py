"""``--semantics owl-dl``: a search that gives up leaves a verdict unknown."""

from collections.abc import Sequence

import numpy as np

from kgentail.decision import Answers, Consistency, Decision
from kgentail.errors import UndecidedError
from kgentail.logics.owl.logic import OwlLogic
from kgentail.logics.owl.owl_dl.theory import OwlDlTheory
from kgentail.query import Query
from kgentail.verdict import Verdict


class OwlDl(OwlLogic, semantics="owl-dl"):
    """OWL 2 DL under the direct semantics."""

    theory_type = OwlDlTheory
    theory: OwlDlTheory

    def consistency(self) -> Consistency:
        found = super().consistency()
        if found.clash or found.incompleteness:
            return found
        return Consistency(None, self.theory.doubt())

    def decide(self, query: Query) -> Decision:
        try:
            decision = super().decide(query)
        except UndecidedError as stop:
            return Decision(Verdict.UNKNOWN, "cases", str(stop))
        if decision.verdict is Verdict.NOT_ENTAILED and (doubt := self.theory.doubt()):
            return Decision(Verdict.UNKNOWN, "cases", doubt)
        return decision

    def answers(self, query: Query, selected: Sequence[int]) -> Answers:
        try:
            found = super().answers(query, selected)
        except UndecidedError as stop:
            return Answers(np.empty((0, len(selected)), np.int64), str(stop))
        return Answers(found.rows, found.incompleteness or self.theory.doubt())

    def closure(self, tautologies: bool) -> Answers:
        found = super().closure(tautologies)
        return Answers(found.rows, found.incompleteness or self.theory.doubt())

    def inspect(self) -> dict[str, object]:
        report = super().inspect()
        if report["consistent"] and (doubt := self.theory.doubt()):
            return report | {"consistent": None, "undecided": doubt}
        return report
