"""``--semantics rkg``: the chase, then two models, and only then reasoning by cases."""

import contextlib
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Self

from kgentail.cases import cegar, tabled
from kgentail.cases.abstraction import FiniteModel
from kgentail.cases.certain_rows import certain_rows
from kgentail.cases.ctables import Cases
from kgentail.decision import Answers, Decision
from kgentail.errors import Error, UndecidedError
from kgentail.logics.base import Logic
from kgentail.logics.rdf.closure import Closure, DirectTypes
from kgentail.logics.rdf.closure.tautologies import informative
from kgentail.logics.rdf.rkg import chase
from kgentail.logics.rdf.rkg.abstraction import InclusionAbstraction
from kgentail.logics.rdf.rkg.choices.witnesses import Witnesses
from kgentail.logics.rdf.rkg.evidence import ByCases, Countermodel, InChase
from kgentail.logics.rdf.rkg.folding import Folding
from kgentail.logics.rdf.rkg.models.completion import Completion, ModelTooLarge, build_model
from kgentail.matching import Matcher, match_any
from kgentail.query import Query, variables_of
from kgentail.runtime import attempt, restraint
from kgentail.store.facts import Facts
from kgentail.store.terms.scratch import is_computed, lasting
from kgentail.store.triples import Triples
from kgentail.store.vocabulary import SUBCLASS, SUBPROPERTY
from kgentail.verdict import Verdict
from kgentail_encoders.problem import Problem
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids
from kgentail_kernel.techniques import Technique, take

if TYPE_CHECKING:
    from kgentail.checker.document import Certificate
    from kgentail.evidence.explanation import Explanation, Wording
    from kgentail.store.editions import Edition


class Rkg(Logic, semantics="rkg"):
    """RDFS with inclusions read as inclusions of sets."""

    _inherited: DirectTypes | None = None
    """What the chase of the graph's last edition found in the data, brought up to date."""

    def updated(self, edition: "Edition") -> Self:
        successor = super().updated(edition)
        if types := self._chase.data_types if is_computed(self, "_chase") else self._inherited:
            successor._inherited = types.updated(edition.graph.triples, edition.changed)
        return successor

    def decide(self, query: Query) -> Decision:
        names = self._new_names(query)
        base = chase.with_names(self._chase, names)
        if match := match_any(base, query):
            return Decision(Verdict.ENTAILED, "chase", match=match, evidence=InChase(base))
        if self._chase_decides(query):
            evidence = Countermodel(lambda: self._countermodel(query, base, names))
            return Decision(Verdict.NOT_ENTAILED, "chase", evidence=evidence)
        if self._outweighs_schema(query) and not restraint() and take(Technique.EAGER_CHOICES):
            abstraction = self._abstraction(base)
            if abstraction.saturate():
                return _by_cases(abstraction, query)
        return self._by_models(query, base, names, fills=(True, False))

    def answers(self, query: Query, selected: Sequence[int]) -> Answers:
        names = self._new_names(query)
        base = chase.with_names(self._chase, names)
        lower = Matcher(base).select_any(query, selected, base.nodes)
        if self._chase_decides(query):
            return Answers(lower)
        with attempt() as models:
            # The model in which nothing is empty goes first: the other has every inclusion of every
            # empty class, which can be far too many to list.
            gap = Matcher(self._extreme(names, fill=True)).select_any(query, selected, base.nodes)
            gap = gap[arrays.member(gap.ravel(), base.nodes).reshape(gap.shape).all(axis=1)]
            gap = gap[~arrays.member_rows(gap, lower)]
            if len(gap) and take(Technique.EXTREME_MODELS):
                with contextlib.suppress(ModelTooLarge):
                    gap = FiniteModel(self._extreme(names, fill=False)).rows(query, selected, gap)
            abstraction = self._abstraction(base)
        if models.failure:
            return Answers(lower, models.failure)
        return certain_rows(abstraction, query, selected, lower, gap)

    def reasons_by_cases(self, query: Query, selected: Sequence[int]) -> bool:
        if self._chase_decides(query):
            return False
        if take(Technique.EXTREME_MODELS):
            with attempt():
                return self._has_rows_beyond_chase(query, selected)
        return True

    def _has_rows_beyond_chase(self, query: Query, selected: Sequence[int]) -> bool:
        """An answer matches in every model, so one model with no further row rules out cases."""
        names = self._new_names(query)
        base, model = chase.with_names(self._chase, names), self._extreme(names, fill=True)
        for branch in query.branches:
            shape = [variable for variable in variables_of(branch) if variable in selected]
            named = dict.fromkeys(shape, base.nodes)
            lower, upper = (Matcher(facts).select(branch, shape, named) for facts in (base, model))
            if len(upper) > len(lower):
                return True
        return False

    def closure(self, tautologies: bool) -> Answers:
        found = super().closure(tautologies)
        if tautologies:
            return found
        always = chase.close(Triples())
        return Answers(informative(found.rows, self.graph.triples, always), found.incompleteness)

    def bounds(self, names: Ids) -> tuple[Closure, Closure]:
        names = arrays.difference(names, self._chase.nodes)
        return chase.with_names(self._chase, names), self._extreme(names, fill=True)

    def inspect(self) -> dict[str, object]:
        classes, properties = (
            sorted(map(self.graph.show, chase.indefinite(self._chase, inclusion).tolist()))
            for inclusion in (SUBCLASS, SUBPROPERTY)
        )
        return {
            "classes": len(chase.members(self._chase, SUBCLASS)),
            "properties": len(chase.members(self._chase, SUBPROPERTY)),
            "definite": not classes and not properties,
            "self_describing": chase.is_self_describing(self._chase),
            "indefinite_classes": classes,
            "indefinite_properties": properties,
        }

    def problem(self, query: Query) -> Problem:
        base = chase.with_names(self._chase, self._new_names(query))
        if self._chase_decides(query):
            return tabled.problem(Cases.without_choices(base), query)
        if reason := restraint():
            raise UndecidedError(reason)
        abstraction = self._abstraction(base)
        is_exact = abstraction.saturate()
        if not is_exact and not chase.is_self_describing(base):
            # Only some worlds need witnesses without end. The choices that settle this one query
            # give a formula with the right value: a true one is a proof, and a no has no proof.
            abstraction = self._abstraction(base)
            is_exact = cegar.decide(abstraction, query).verdict is not Verdict.UNKNOWN
        if not is_exact:
            raise Error(
                "no finite formula is known to decide this query: the graph, or one of its worlds, "
                "is self-describing, so its witnesses need witnesses without end"
            )
        return tabled.problem(abstraction.cases(), query)

    def explain(self, wording: "Wording", query: Query, decision: Decision) -> "Explanation":
        from kgentail.evidence.case_tree import ENOUGH_MATCHES, explain_proof
        from kgentail.logics.rdf.rkg.proof import countermodels, prover

        if isinstance(decision.evidence, Countermodel):
            return countermodels.explain_countermodel(wording, query, decision.evidence.facts())
        proof = prover.prove(self.graph, query, decision, ENOUGH_MATCHES)
        return explain_proof(wording, query, proof)

    def certify(self, query: Query | None, decision: Decision) -> "Certificate":
        from kgentail.evidence.certificate import Certifier
        from kgentail.logics.rdf.rkg.proof import countermodels, prover

        certifier = Certifier(self.graph, query, self.semantics)
        if isinstance(decision.evidence, Countermodel):
            model = decision.evidence.facts()
            return certifier.by_model(model, dict(countermodels.vacuous_inclusions(model)))
        return certifier.by_strategy(
            prover.prove_by_strategy(self.graph, certifier.query, decision)
        )

    @lasting
    def _chase(self) -> Closure:
        return chase.close(self.graph.triples, self._inherited)

    @lasting
    def _world_dependent(self) -> set[int] | None:
        return chase.world_dependent_predicates(self._chase)

    @lasting
    def _fullest_model(self) -> Closure:
        return self._build_extreme(self._chase, fill=True)

    @lasting
    def _emptiest_model(self) -> Closure:
        return self._build_extreme(self._chase, fill=False)

    def _build_extreme(self, base: Closure, *, fill: bool) -> Closure:
        return build_model(base, Witnesses(self.graph.terms), {}, fill=fill).facts

    def _extreme(self, names: Ids, *, fill: bool) -> Closure:
        """The model in which no class or property is empty, or all that can be are."""
        model = self._fullest_model if fill else self._emptiest_model
        if len(names) and chase.is_self_describing(model):
            return self._build_extreme(chase.with_names(self._chase, names), fill=fill)
        return chase.with_names(model, names)

    def _by_models(
        self, query: Query, base: Closure, names: Ids, fills: Sequence[bool]
    ) -> Decision:
        """The verdict from the two extreme models, or else by cases."""
        reason = restraint()
        # The models of a self-describing graph are costly, so there a proof is tried first.
        proof_first = chase.is_self_describing(base) and not reason
        if not proof_first and take(Technique.EXTREME_MODELS):
            for fill in fills:
                if refuted := self._refuted_in_extreme(query, names, fill=fill):
                    return refuted
        if reason:
            return Decision(Verdict.UNKNOWN, "none", reason)
        return self._folded(query, base) or _by_cases(self._abstraction(base), query)

    def _refuted_in_extreme(self, query: Query, names: Ids, *, fill: bool) -> Decision | None:
        try:
            model = self._extreme(names, fill=fill)
        except ModelTooLarge:
            return None
        if match_any(model, query) is not None:
            return None
        return Decision(Verdict.NOT_ENTAILED, "countermodel", evidence=Countermodel(lambda: model))

    def _folded(self, query: Query, base: Closure) -> Decision | None:
        """The verdict from a smaller graph that has the same, if there is one."""
        folding = Folding(self.graph.triples, query, is_costly=chase.is_self_describing(base))
        if not folding:
            return None
        decision = self.restricted_to(folding.rows).decide(query)
        if isinstance(model := decision.evidence, Countermodel):
            return replace(decision, evidence=Countermodel(lambda: folding.unfolded(model.facts())))
        return decision

    def _countermodel(self, query: Query, base: Closure, names: Ids) -> Facts:
        """A model without a match, for a query that is known to have one."""
        decision = self._by_models(query, base, names, fills=(False,))
        if not isinstance(decision.evidence, Countermodel):
            raise UndecidedError(decision.reason)
        return decision.evidence.facts()

    def _new_names(self, query: Query) -> Ids:
        return arrays.difference(arrays.ids(sorted(query.constants())), self._chase.nodes)

    def _chase_decides(self, query: Query) -> bool:
        """Whether some model has no more facts than the chase under the query's predicates."""
        return chase.avoids(query, self._world_dependent) and take(Technique.DEFINITE_PREDICATES)

    def _outweighs_schema(self, query: Query) -> bool:
        """Whether each match costs more than all the choices do, so that one formula is best."""
        schema = len(self._chase.subclasses.nodes) + len(self._chase.subproperties.nodes)
        large = sum(map(len, query.branches)) > max(schema, thresholds.RKG_ONE_FORMULA_ATOMS)
        return large and not chase.is_self_describing(self._chase)

    def _abstraction(self, base: Closure) -> InclusionAbstraction:
        return InclusionAbstraction(self.graph, base, self.options.solver)


def _by_cases(abstraction: InclusionAbstraction, query: Query) -> Decision:
    found = cegar.decide(abstraction, query)
    method = f"2-qbf ({found.solver})"
    if found.verdict is Verdict.ENTAILED:
        return Decision(found.verdict, method, evidence=ByCases(abstraction.analyse()))
    if (model := found.countermodel) is None:
        return Decision(found.verdict, "none", found.reason)
    if not abstraction.exact and not isinstance(model(), Completion):
        method = "finite model"
    return Decision(found.verdict, method, evidence=Countermodel(lambda: model().facts))
