"""``--semantics rkg``: the chase, then two models, and only then reasoning by cases."""

import contextlib
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from kgentail.cases import certain_answers
from kgentail.errors import Error, UndecidedError
from kgentail.logics.base import Answers, Decision, Logic
from kgentail.logics.rdf.closure import Closure
from kgentail.logics.rdf.closure.tautologies import informative
from kgentail.logics.rdf.rkg import chase
from kgentail.logics.rdf.rkg.abstraction import Refinement
from kgentail.logics.rdf.rkg.choices.witnesses import Witnesses
from kgentail.logics.rdf.rkg.evidence import Countermodel, InChase
from kgentail.logics.rdf.rkg.models.completion import ModelTooLarge, build_model
from kgentail.matching import Matcher, match_any
from kgentail.query import Query, variables_of
from kgentail.store.facts import Facts
from kgentail.store.triples import Triples
from kgentail.store.vocabulary import SUBCLASS, SUBPROPERTY
from kgentail.verdict import Verdict
from kgentail_encoders.problem import Problem
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids


class Rkg(Logic):
    """RDFS with inclusions read as inclusions of sets."""

    def decide(self, query: Query) -> Decision:
        names = self._new_names(query)
        base = chase.with_names(self._chase, names)
        if match := match_any(base, query):
            return Decision(Verdict.ENTAILED, "chase", match=match, evidence=InChase(base))
        if chase.avoids(query, self._world_dependent):
            evidence = Countermodel(lambda: self._countermodel(query, base, names))
            return Decision(Verdict.NOT_ENTAILED, "chase", evidence=evidence)
        if self._outweighs_schema(query):
            refinement = self._refinement(base)
            if analysis := refinement.saturate():
                return refinement.decide_at_once(query, analysis)
        return self._by_models(query, base, names, fills=(True, False))

    def answers(self, query: Query, selected: Sequence[int]) -> Answers:
        names = self._new_names(query)
        base = chase.with_names(self._chase, names)
        lower = Matcher(base).select_any(query, selected, base.nodes)
        if chase.avoids(query, self._world_dependent):
            return Answers(lower)
        # The model in which nothing is empty goes first: the other has every inclusion of every
        # empty class, which can be far too many to list.
        try:
            gap = Matcher(self._bound(names, fill=True)).select_any(query, selected, base.nodes)
        except ModelTooLarge as cause:
            return Answers(lower, str(cause))
        gap = gap[arrays.member(gap.ravel(), base.nodes).reshape(gap.shape).all(axis=1)]
        gap = gap[~arrays.member_rows(gap, lower)]
        if len(gap):
            with contextlib.suppress(ModelTooLarge):
                gap = certain_answers.rows_in(self._bound(names, fill=False), query, selected, gap)
        if not len(gap):
            return Answers(lower)
        by_cases = self._refinement(base).certain_rows(query, selected, gap)
        return Answers(np.concatenate([lower, by_cases.rows]), by_cases.incompleteness)

    def reasons_by_cases(self, query: Query, selected: Sequence[int]) -> bool:
        if chase.avoids(query, self._world_dependent):
            return False
        # An answer matches in every model, so one model with no further row rules out cases.
        names = self._new_names(query)
        base, model = chase.with_names(self._chase, names), self._bound(names, fill=True)
        for branch in query.branches:
            shape = [variable for variable in variables_of(branch) if variable in selected]
            named = dict.fromkeys(shape, base.nodes)
            lower, upper = (Matcher(facts).select(branch, shape, named) for facts in (base, model))
            if len(upper) > len(lower):
                return True
        return False

    def closure(self, tautologies: bool) -> Answers:
        found = self.answers(Query((((-1, -2, -3),),)), (-1, -2, -3))
        if tautologies:
            return found
        always = chase.close(Triples())
        return Answers(informative(found.rows, self.graph.triples, always), found.incompleteness)

    def bounds(self, names: Ids) -> tuple[Closure, Closure]:
        names = arrays.difference(names, self._chase.nodes)
        return chase.with_names(self._chase, names), self._bound(names, fill=True)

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
        if chase.avoids(query, self._world_dependent):
            return certain_answers.problem(certain_answers.Cases.without_choices(base), query)
        analysis = self._refinement(base).saturate()
        if analysis is None and not chase.is_self_describing(base):
            # Only some worlds breed. The choices that settle this one query make a formula with
            # the right value: one that is true is a proof, and no proof exists after a no.
            refinement = self._refinement(base)
            if refinement.decide(query).verdict is not Verdict.UNKNOWN:
                analysis = refinement.analyse()
        if analysis is None:
            raise Error(
                "no finite formula is known to decide this query: the graph, or one of its worlds, "
                "is self-describing, so its witnesses need witnesses without end"
            )
        return certain_answers.problem(analysis.cases, query)

    @cached_property
    def _chase(self) -> Closure:
        return chase.close(self.graph.triples)

    @cached_property
    def _world_dependent(self) -> set[int] | None:
        return chase.world_dependent_predicates(self._chase)

    @cached_property
    def _witnesses(self) -> Witnesses:
        return Witnesses(self.graph.terms)

    @cached_property
    def _bounds(self) -> dict[bool, Closure]:
        return {}

    def _bound(self, names: Ids, *, fill: bool) -> Closure:
        """The model in which no class or property is empty, or all that can be are."""
        if fill not in self._bounds:
            self._bounds[fill] = build_model(self._chase, self._witnesses, {}, fill=fill).facts
        if len(names) and chase.is_self_describing(self._bounds[fill]):
            base = chase.with_names(self._chase, names)
            return build_model(base, self._witnesses, {}, fill=fill).facts
        return chase.with_names(self._bounds[fill], names)

    def _by_models(
        self, query: Query, base: Closure, names: Ids, fills: Sequence[bool]
    ) -> Decision:
        """The verdict from the two extreme models, or else by cases."""
        refinement = self._refinement(base)
        # The models of a self-describing graph are costly, so there a proof is tried first.
        for fill in () if chase.is_self_describing(base) else fills:
            with contextlib.suppress(ModelTooLarge):
                model = self._bound(names, fill=fill)
                if match_any(model, query) is None:
                    return refinement.refuted_by(model, "countermodel")
        return refinement.decide(query)

    def _countermodel(self, query: Query, base: Closure, names: Ids) -> Facts:
        """A model without a match, for a query that is known to have one."""
        decision = self._by_models(query, base, names, fills=(False,))
        if not isinstance(decision.evidence, Countermodel):
            raise UndecidedError(decision.reason)
        return decision.evidence.facts()

    def _new_names(self, query: Query) -> Ids:
        return arrays.difference(arrays.ids(sorted(query.constants())), self._chase.nodes)

    def _outweighs_schema(self, query: Query) -> bool:
        """Whether each match costs more than all the choices do, so that one formula is best."""
        schema = len(self._chase.subclasses.nodes) + len(self._chase.subproperties.nodes)
        large = sum(map(len, query.branches)) > max(schema, thresholds.RKG_ONE_FORMULA_ATOMS)
        return large and not chase.is_self_describing(self._chase)

    def _refinement(self, base: Closure) -> Refinement:
        return Refinement(self.graph, base, self._witnesses, self.options.solver)
