"""``--semantics owl-dl``: a search that gives up leaves a verdict unknown."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Self

import numpy as np

from kgentail.decision import Answers, Consistency, Decision
from kgentail.errors import UndecidedError
from kgentail.evidence.units import Units
from kgentail.logics.owl.direct.theory import DirectTheory
from kgentail.logics.owl.logic import OwlLogic
from kgentail.query import Query
from kgentail.runtime import log
from kgentail.store.facts import NO_TRIPLES, Facts, stack, triple_rows
from kgentail.store.vocabulary import TYPE
from kgentail.verdict import Verdict
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids

if TYPE_CHECKING:
    from kgentail.evidence.explanation import Explanation, Wording


class OwlDl(OwlLogic, semantics="owl-dl"):
    """OWL 2 DL under the direct semantics."""

    theory_type = DirectTheory
    theory: DirectTheory
    _is_part = False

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

    def countermodel(self, query: Query, decision: Decision) -> Facts:
        plain = None if decision.evidence else self._read(query, ()).as_atoms()
        if plain and decision.verdict is Verdict.NOT_ENTAILED:
            decision = self.theory.by_cases(plain)
        return super().countermodel(query, decision)

    def explain(self, wording: "Wording", query: Query, decision: Decision) -> "Explanation":
        def entails(logic: OwlDl) -> bool:
            return logic.decide(query).verdict is Verdict.ENTAILED

        part = self._core(entails, consistent=True) if decision.verdict else None
        return OwlLogic.explain(part or self, wording, query, decision)

    def units(self) -> Units:
        """Of an inconsistent graph, only those in the core of its refutation."""
        is_wanted = not self._is_part and self.theory.clash()
        part = self._core(lambda some: bool(some.theory.clash()), False) if is_wanted else None
        return OwlLogic.units(part or self)

    def restricted_to(self, rows: Ids) -> Self:
        part = super().restricted_to(rows)
        part._is_part = True
        return part

    def _core(self, holds: "Callable[[OwlDl], bool]", consistent: bool) -> Self | None:
        """The logic of the axioms in a refutation, if those are quick to find and suffice."""
        from kgentail.logics.owl.direct.tracing import TracedTheory

        ontology = self.ontology
        if self.theory.horn or len(ontology.assertions) > thresholds.OWL_DL_TRACED_ASSERTIONS:
            return None
        traced, theory = self.restricted_to(NO_TRIPLES), TracedTheory(ontology, self.options)
        traced.graph, traced.ontology, traced.theory = self.graph, theory.ontology, theory
        theory.is_known_consistent = consistent
        if not holds(traced):
            return None
        used = triple_rows(triple for axiom in theory.used_axioms() for triple in axiom.triples)
        log.info("owl-dl: the refutation uses %d triples", len(used))
        part = self.restricted_to(
            stack([used, ontology.annotations.scan(None, arrays.ids([TYPE]))])
        )
        return part if holds(part) else None

    def closure(self, tautologies: bool) -> Answers:
        found = super().closure(tautologies)
        return Answers(found.rows, found.incompleteness or self.theory.doubt())

    def inspect(self) -> dict[str, object]:
        report = super().inspect()
        if report["consistent"] and (doubt := self.theory.doubt()):
            return report | {"consistent": None, "undecided": doubt}
        return report
