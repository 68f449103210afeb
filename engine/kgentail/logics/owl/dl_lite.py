"""The semantics ``dl-lite``: DL-Lite_R with inequalities and negation, and its schedule."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from kgentail.decision import Answers, Decision
from kgentail.errors import Error
from kgentail.logics.base import Feature
from kgentail.logics.owl.logic import OwlLogic
from kgentail.logics.owl.planner import REFERENCE, Schedule, Step
from kgentail.logics.owl.ql import steps as ql
from kgentail.logics.owl.ql.model.countermodels import MergedNames
from kgentail.logics.owl.ql.negation.bounds import SignedCases, SignedCountermodel
from kgentail.logics.owl.ql.rewriting.rewriter import Rewriter
from kgentail.logics.owl.ql.rewriting.sparql_text import SparqlWriter
from kgentail.logics.owl.ql.theory import QlTheory
from kgentail.query import Query
from kgentail.runtime import count, phase
from kgentail.store.facts import Facts, triple_rows
from kgentail_encoders.problem import Problem, Worlds
from kgentail_kernel.techniques import Technique

if TYPE_CHECKING:
    from kgentail.evidence.explanation import Explanation, Wording

SCHEDULE = Schedule(
    consistency=[Step(REFERENCE, ql.find_clash)],
    verdict=[
        Step(REFERENCE, ql.match),
        Step(REFERENCE, ql.equality_cases, when=ql.has_cases, exponential=True),
    ],
    rows=[
        Step(REFERENCE, ql.match_all),
        Step(Technique.PARTITION_JOINS, ql.partition_joins, when=ql.has_few_partitions),
        Step(REFERENCE, ql.equality_rows, when=ql.has_cases, exponential=True),
    ],
    negated_verdict=[Step(REFERENCE, ql.signed_cases)],
    negated_rows=[Step(REFERENCE, ql.signed_rows)],
    classes=[Step(REFERENCE, ql.closed_tbox)],
    roles=[Step(REFERENCE, ql.closed_tbox)],
)


class DlLiteTheory(QlTheory):
    """An inequality on an existential variable is a negated atom here."""

    schedule, query_task = SCHEDULE, ql.QlTask

    def decide(self, query: Query) -> Decision:
        return super().decide(self.signed(query, ()) or query)

    def answers(self, query: Query, selected: Sequence[int]) -> Answers:
        return super().answers(self.signed(query, selected) or query, selected)


class DlLite(OwlLogic, semantics="dl-lite"):
    """DL-Lite_R with inequalities, without unique names unless they are asked for."""

    features = OwlLogic.features | Feature.REWRITING
    theory_type = DlLiteTheory
    theory: DlLiteTheory

    def problem(self, query: Query) -> Problem:
        plain = self._read(query, ()).signed or self.without_axioms(query, (), "encoded")
        if self.theory.clash:
            return Problem([[]], Worlds())
        if self.left_out:
            raise Error(f"a formula would not be exact: {self.left_out}")
        return self.theory.problem(plain)

    def countermodel(self, query: Query, decision: Decision) -> Facts:
        return self._read(query, ()).countermodel(decision)

    def fuller_logic(self) -> type[OwlLogic]:
        from kgentail.logics.owl.owl_dl import OwlDl

        return OwlDl

    def explain(self, wording: "Wording", query: Query, decision: Decision) -> "Explanation":
        from kgentail.logics.owl.ql.negation.explanation import assumptions, with_cases

        found, evidence = super().explain(wording, query, decision), decision.evidence
        if isinstance(evidence, SignedCountermodel):
            return replace(found, opening=[*found.opening, *assumptions(wording, evidence.model)])
        if isinstance(evidence, SignedCases):
            # The cases of the justification alone are fewer, and speak only of what is shown.
            used = (atom for panel in found.panels for axiom in panel.axioms for atom in axiom)
            if isinstance(
                own := self.restricted_to(triple_rows(used)).decide(query).evidence, SignedCases
            ):
                return with_cases(found, own.abstraction, query)
        return found

    def _merged_names(self, decision: Decision) -> Sequence[tuple[int, ...]] | None:
        if isinstance(decision.evidence, SignedCountermodel):
            return decision.evidence.model.merging.groups()
        return decision.evidence.merged() if isinstance(decision.evidence, MergedNames) else None

    def rewrite(self, query: Query, selected: Sequence[int]) -> tuple[str, str | None]:
        theory = self.theory
        plain = self.without_axioms(query, selected, "rewritten")
        if clash := theory.clash:
            raise Error(f"the ontology is inconsistent: {clash}")
        with phase("rewrite"):
            rewriter = Rewriter(theory, plain, selected)
            every = rewriter.rules()
        # A blank node of the ontology cannot be named in a query.
        rules = [rule for rule in every if not any(map(rewriter.is_unnamed, rule.constants()))]
        count("branches", len(rules))
        writer = SparqlWriter(self.ontology, plain.names, selected, rewriter.unlike)
        same_as = self.ontology.vocabulary.same_as
        gaps = {
            "a class expression is asserted of a blank node": len(rules) < len(every),
            "the ontology has owl:sameAs": len(theory.model.assertions.relation(same_as)),
            "a subclass tests the datatype of a value": theory.tbox.valued,
        }
        lost = (f"{gap}, which the rewriting does not use" for gap, found in gaps.items() if found)
        return writer.text(rules, self.options.unique_names), self.left_out or next(lost, None)
