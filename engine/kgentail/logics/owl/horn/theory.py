"""One ontology under HiLog semantics: its Horn rules, its universal model, and extensions."""

from collections.abc import Sequence
from typing import ClassVar, Self

import numpy as np

from kgentail.decision import Decision
from kgentail.logics.owl.horn.chase.contexts import reaching
from kgentail.logics.owl.horn.chase.model import UniversalModel, horn_rules
from kgentail.logics.owl.horn.classes.horn_classes import HornClasses
from kgentail.logics.owl.horn.el_classification import ElClassification, classify_el
from kgentail.logics.owl.horn.query.membership import clashing
from kgentail.logics.owl.horn.query.unravelling import Unravelling
from kgentail.logics.owl.horn.tbox.normalisation import HornTBox
from kgentail.logics.owl.theory import Theory
from kgentail.owl.axioms import Statement, SubClass, Unsupported
from kgentail.owl.expressions import Datatype
from kgentail.owl.ontology import Ontology
from kgentail.query import Atom, Branch, Query, substitute, variables_of
from kgentail.reasons import LeftOut, Reason
from kgentail.store.relations.algebra import Relation
from kgentail.store.terms.dictionary import LITERAL
from kgentail.store.terms.scratch import lasting
from kgentail.store.vocabulary import SUBCLASS, TYPE
from kgentail.verdict import Verdict
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids, Mask
from kgentail_kernel.bitsets import mask_of
from kgentail_kernel.techniques import Technique, take


class HornTheory(Theory):
    """Horn-SROIQ has a universal model, so a union holds only if one of its branches does."""

    is_convex = predicates_are_roles = has_metamodelling = True
    model_type: ClassVar[type[UniversalModel]] = UniversalModel

    @lasting
    def tbox(self) -> HornTBox:
        """The axioms as Horn rules. The chase compiles them again if it finds classes equal."""
        return horn_rules(self.ontology, tbox_type=self.model_type.tbox_type)

    @lasting
    def model(self) -> UniversalModel:
        """The result of the chase."""
        return self.model_type(self.ontology, self.options.unique_names, self.tbox)

    @lasting
    def unravelling(self) -> Unravelling:
        """The model, ready for queries."""
        return Unravelling(self.model)

    def unsupported(self) -> Sequence[Unsupported]:
        return self.model.unsupported

    def match(self, query: Query) -> Decision:
        """Whether a query without inequalities matches in the universal model."""
        branches = [
            (n, branch)
            for n, branch in enumerate(query.branches)
            if self.unravelling.can_match(branch)
        ]
        for number, branch in branches:
            if (match := self.unravelling.named_match(branch)) is not None:
                named = arrays.member(arrays.ids(match.values()), self.model.names).all()
                return Decision(Verdict.ENTAILED, "chase", match=(number, match) if named else None)
        open_branches = [branch for _, branch in branches if variables_of(branch)]
        is_unravelled = open_branches and len(self.unravelling.compact.nodes)
        if is_unravelled and any(map(self.unravelling.holds, open_branches)):
            return Decision(Verdict.ENTAILED, "unravelling")
        from kgentail.logics.owl.horn.query.finite_model import UniversalCountermodel

        evidence = UniversalCountermodel(
            self.model,
            max(map(len, query.branches), default=0),
            lambda other: any(other.named_match(branch) is not None for _, branch in branches),
        )
        method = "unravelling" if is_unravelled else "chase"
        return Decision(Verdict.NOT_ENTAILED, method, evidence=evidence)

    def has_inequality(self, branch: Branch) -> bool:
        """Whether a branch has ``owl:differentFrom``."""
        return any(atom[1] == self.ontology.vocabulary.different_from for atom in branch)

    def knowing(self, query: Query) -> tuple[Self, Reason | None]:
        """A theory that has the query's new objects and datatypes, and why it may miss matches."""
        vocabulary, literals = self.ontology.vocabulary, self.model.values.literals
        classes = {o for branch in query.branches for _, p, o in branch if p == TYPE and o >= 0}
        datatypes = set(filter(vocabulary.is_datatype, classes))
        known = set(filter(literals.knows, datatypes))
        reason = self.model.incompleteness
        if datatypes - known:
            reason = LeftOut("the query names a datatype whose values are not known")
        unread = known - self.model.chase.rules.read_datatypes
        constants = self.ontology.graph.terms.kinds(arrays.ids(query.constants()))
        if unread and not (self._has_typed_values or LITERAL in constants):
            unread &= vocabulary.group("rdfs:Literal")
        reading = [SubClass(Datatype(name), Datatype(name)) for name in unread]
        existing = []
        for branch in query.branches:
            new = self.unravelling.unknown(
                {t for s, p, o in branch for t in ((s,) if p == TYPE else (s, o))}
            )
            if new and (reading or self._may_hold(branch, new)):
                existing += [(name, vocabulary.same_as, name) for name in new]
        if not existing and not reading:
            return self, reason
        theory = self.assuming(reading, existing, detached=False)
        for gap in set(theory.unsupported()).difference(self.unsupported()):
            return theory, LeftOut(f"the query's datatypes meet {gap.construct}")
        return theory, reason or theory.model.incompleteness

    @lasting
    def _has_typed_values(self) -> bool:
        """Whether anything may be in a datatype, beyond being a data value at all."""
        chase = self.model.chase
        typed = mask_of(chase.rules.datatypes.values())
        return bool(len(self.ontology.literals)) or any(
            each.label & typed for each in chase.contexts
        )

    def _may_hold(self, branch: Branch, new: list[int]) -> bool:
        """Whether new objects are worth a second chase. What holds of a new name holds of any."""
        vocabulary, literals = self.ontology.vocabulary, self.model.values.literals
        values = {name for name in new if self.ontology.graph.terms.text(name)[0] == '"'}
        built_in = (atom for atom in branch if atom[1] in (TYPE, vocabulary.same_as))
        if self.has_inequality(branch) or any(values.intersection(atom) for atom in built_in):
            return True
        known = dict.fromkeys(new, vocabulary.thing)
        spelled = arrays.ids(sorted(values))
        known.update(zip(spelled.tolist(), literals.representatives(spelled).tolist(), strict=True))
        branch = substitute(branch, known)
        return self.unravelling.can_match(branch) and self.unravelling.holds(branch)

    def assuming(
        self, statements: Sequence[Statement], assertions: Sequence[Atom], *, detached: bool
    ) -> Self:
        # Only a nominal can lead from the assumed individuals to the data.
        detached = detached and not self.model.chase.rules.nominals
        detached = detached and take(Technique.SCHEMA_ONLY)
        ontology = self._without_data if detached else self.ontology
        if detached and self.model.chase.partition.merged:
            assertions = [*assertions, *self._equalities(ontology.extended(statements, assertions))]
        if statements:
            return type(self)(ontology.extended(statements, assertions), self.options)
        model = (self._model_without_data if detached else self.model).assuming(assertions)
        theory = type(self)(model.ontology, self.options)
        theory.model, theory.tbox = model, model.tbox
        return theory

    def model_assuming(self, assertions: Sequence[Atom]) -> UniversalModel:
        """The model of the axioms with some assertions about new individuals."""
        return self.assuming((), assertions, detached=True).model

    @lasting
    def _model_without_data(self) -> UniversalModel:
        ontology = self._without_data.extended((), self._equalities(self._without_data))
        return self.model_type(ontology, self.options.unique_names, self.model.tbox)

    def _equalities(self, ontology: Ontology) -> list[Atom]:
        """The equalities that the data entails for the classes and roles of another ontology."""
        model, same_as = self.model, ontology.vocabulary.same_as
        names = model.equals(arrays.union([model.classes, ontology.classes, ontology.roles]))
        groups = model.equal_groups(arrays.intersection(names, model.things))
        return [(group[0], same_as, name) for group in groups for name in group[1:]]

    def objects(self) -> Ids:
        return self.model.names

    def names(self, predicate: int) -> Ids:
        return self.model.equals(super().names(predicate))

    def quick_subsumptions(self) -> Relation | None:
        return self.within_el.above if take(Technique.EL) else None

    @lasting
    def within_el(self) -> ElClassification:
        """What the rules of EL find for the axioms alone. This needs no chase."""
        return classify_el(self.tbox.rules, self.ontology.all_classes)

    @lasting
    def el_under_equalities(self) -> ElClassification:
        """The same, where names that the chase has found equal are equivalent classes."""
        if self.model.tbox is self.tbox and not self.model.chase.partition.merged:
            return self.within_el
        return classify_el(self.model.chase.rules, self.names(SUBCLASS))

    @lasting
    def classes(self) -> HornClasses:
        """What the steps of a classification hand on to each other."""
        return HornClasses(self.model.chase.rules, self.names(SUBCLASS))

    def entangled(self, extended: Theory, individuals: Ids) -> Mask:
        assert isinstance(extended, HornTheory)
        model, has_nominals = extended.model, bool(self.model.chase.rules.nominals)
        if not has_nominals or model.tbox.equivalences != self.model.tbox.equivalences:
            return np.full(len(individuals), has_nominals)
        near = arrays.ids(sorted(each.number for each in reaching(model.chase.contexts.rooted)))
        return arrays.member(model.chase.context_of[model.find(individuals)], near)

    def _plain_clashes(self, cases: Sequence[Sequence[Atom]]) -> Mask:
        return clashing(self.model.chase.rules, cases, set(self.ontology.roles.tolist()))

    def inspect(self) -> dict[str, object]:
        ontology, model = self.ontology, self.model
        show = ontology.graph.show
        kinds = {
            "class": ontology.proper_classes,
            "role": ontology.roles,
            "individual": ontology.individuals,
        }
        everything = np.concatenate(list(kinds.values()))
        several = np.flatnonzero(np.bincount(everything) > 1)
        uses = {kind: arrays.member(several, names) for kind, names in kinds.items()}
        merged = [] if model.clash else model.equal_groups(model.things)
        return {
            "merged_names": sorted(sorted(map(show, group)) for group in merged),
            "names_with_several_uses": [
                {"name": show(name), "uses": [kind for kind in kinds if uses[kind][position]]}
                for position, name in enumerate(several.tolist())
            ],
        }
