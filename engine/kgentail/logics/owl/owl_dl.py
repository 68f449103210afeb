"""The semantics ``owl-dl``: OWL 2 DL under the direct semantics, and its schedule."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Self

from kgentail.decision import Consistency, Decision
from kgentail.evidence.units import Units
from kgentail.logics.owl import hierarchies
from kgentail.logics.owl.direct import horn_steps as horn
from kgentail.logics.owl.direct import negation
from kgentail.logics.owl.direct import tableau_steps as tableau
from kgentail.logics.owl.direct.horn_bound import horn_bound
from kgentail.logics.owl.direct.theory import DirectTask, DirectTheory
from kgentail.logics.owl.logic import OwlLogic
from kgentail.logics.owl.planner import REFERENCE, Schedule, Step
from kgentail.logics.owl.theory import Theory
from kgentail.owl.axioms import Statement
from kgentail.query import Atom, Query
from kgentail.runtime import is_polynomial, log, restraint
from kgentail.store.facts import NO_TRIPLES, Facts, stack, triple_rows
from kgentail.store.vocabulary import TYPE
from kgentail.verdict import Verdict
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids
from kgentail_kernel.techniques import Technique, is_enabled, switched_off, take

if TYPE_CHECKING:
    from kgentail.evidence.explanation import Explanation, Wording

SCHEDULE = Schedule(
    consistency=[
        Step(Technique.HORN_CHASE, horn.chase, when=horn.is_horn),
        Step(Technique.BULK_CHASE, tableau.chased_clash),
        Step(REFERENCE, tableau.search_model, exponential=True),
        Step(Technique.EL, horn.el_thing, when=horn.is_only_schema),
    ],
    verdict=[
        Step(Technique.HORN_CHASE, horn.match, when=horn.is_horn_query),
        Step(Technique.BULK_CHASE, tableau.chased_match),
        Step(REFERENCE, tableau.search_countermodel, exponential=True),
        Step(Technique.HORN_CHASE, horn.match, when=horn.may_match_unnamed, last_resort=True),
    ],
    rows=[
        Step(Technique.HORN_CHASE, horn.match_all, when=horn.is_horn_query),
        Step(Technique.BULK_CHASE, tableau.chased_rows),
        Step(REFERENCE, tableau.rows_of_one_model, exponential=True),
        Step(Technique.REALISATION, tableau.realise, when=tableau.has_classes, exponential=True),
        Step(Technique.HORN_CHASE, horn.match_all, when=horn.may_match_unnamed, last_resort=True),
        Step(Technique.ALIKE_ROWS, tableau.alike_rows, when=tableau.has_columns, exponential=True),
        Step(Technique.JOINT_DENIAL, tableau.deny_jointly, exponential=True),
        Step(REFERENCE, tableau.deny_each, exponential=True),
    ],
    negated_verdict=[
        Step(Technique.DL_LITE_BOUND, negation.dl_lite_verdict, last_resort=True),
        Step(REFERENCE, negation.complement_verdict),
    ],
    negated_rows=[
        Step(Technique.DL_LITE_BOUND, negation.dl_lite_rows, last_resort=True),
        Step(REFERENCE, negation.complement_rows),
    ],
    classes=[
        Step(Technique.EL, horn.el, when=horn.is_worth_el),
        Step(Technique.UPPER_BOUND, horn.upper_bound, when=horn.is_worth_bounding),
        Step(Technique.CONTEXTS, horn.contexts, when=horn.is_horn_hierarchy),
        Step(Technique.UPPER_BOUND, tableau.upper_bound, when=tableau.is_worth_bounding),
        Step(Technique.SPECIMENS, tableau.specimens, when=tableau.shares_trees, exponential=True),
        Step(REFERENCE, tableau.search_each_name, exponential=True),
    ],
    roles=[
        Step(Technique.TOLD_ROLES, horn.told_roles),
        Step(Technique.HORN_CHASE, hierarchies.assume_each_member, when=horn.is_horn_hierarchy),
        Step(REFERENCE, tableau.search_each_name, exponential=True),
    ],
)

_UNTRACED = (
    *(Technique.HORN_CHASE, Technique.BULK_CHASE, Technique.CHECKED_CHASE),
    *(Technique.EL, Technique.CONTEXTS, Technique.TOLD_ROLES),
    *(Technique.UPPER_BOUND, Technique.SPECIMENS),
)
"""The techniques whose facts do not know their axioms."""


class OwlDlTheory(DirectTheory):
    """The direct semantics, by that schedule."""

    schedule, query_task = SCHEDULE, DirectTask

    def assuming(
        self, statements: Sequence[Statement], assertions: Sequence[Atom], *, detached: bool
    ) -> Theory:
        only_chases = is_polynomial() and is_enabled(Technique.HORN_CHASE)
        if only_chases and not statements and (bound := horn_bound(self, assertions, detached)):
            return bound
        return super().assuming(statements, assertions, detached=detached)


class OwlDl(OwlLogic, semantics="owl-dl"):
    """OWL 2 DL under the direct semantics."""

    theory_type = OwlDlTheory
    theory: OwlDlTheory
    _is_part = False

    def countermodel(self, query: Query, decision: Decision) -> Facts:
        plain = None if decision.evidence else self._read(query, ()).as_atoms()
        if plain and decision.verdict is Verdict.NOT_ENTAILED:
            decision = tableau.search_countermodel(DirectTask(self.theory, plain, ()))
        return super().countermodel(query, decision)

    def explain(self, wording: "Wording", query: Query, decision: Decision) -> "Explanation":
        def entails(logic: OwlDl) -> bool:
            return logic.decide(query).verdict is Verdict.ENTAILED

        is_searched = decision.verdict and decision.method != "chase"
        part = self._core(entails, consistent=True) if is_searched else None
        return OwlLogic.explain(part or self, wording, query, decision)

    def units(self) -> Units:
        """Of an inconsistent graph, only those in the core of its refutation."""

        def clashes(logic: OwlDl) -> bool:
            return bool(logic.theory.consistency().clash)

        if self._is_part or not clashes(self):
            return super().units()
        horn = self.theory.horn_part
        if horn and horn.model.clash:  # A traced search would only do the chase's work slowly.
            return super().units()
        return OwlLogic.units(self._core(clashes, consistent=False) or self)

    def restricted_to(self, rows: Ids) -> Self:
        part = super().restricted_to(rows)
        part._is_part = True
        return part

    def take_as_consistent(self) -> None:
        self.theory.known_consistency = Consistency()

    def _core(self, holds: "Callable[[OwlDl], bool]", consistent: bool) -> Self | None:
        """The logic of the axioms in a refutation, if those are quick to find and suffice."""
        from kgentail.logics.owl.direct.tracing import used_axioms

        ontology = self.ontology
        is_large = len(ontology.assertions) > thresholds.OWL_DL_TRACED_ASSERTIONS
        if is_large or restraint() or self.theory.horn or not take(Technique.TRACED_SEARCH):
            return None
        traced, theory = self.restricted_to(NO_TRIPLES), OwlDlTheory(ontology, self.options)
        traced.graph, traced.ontology, traced.theory = self.graph, ontology, theory
        theory.traced = []
        if consistent:
            traced.take_as_consistent()
        with switched_off(_UNTRACED):
            if not holds(traced):
                return None
        axioms = used_axioms(theory.traced)
        used = triple_rows(triple for axiom in axioms for triple in axiom.triples)
        log.info("owl-dl: the refutation uses %d triples", len(used))
        part = self.restricted_to(
            stack([used, ontology.annotations.scan(None, arrays.ids([TYPE]))])
        )
        if consistent:
            part.take_as_consistent()
        return part if holds(part) else None
