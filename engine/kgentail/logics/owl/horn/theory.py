"""The theory of an ontology under HiLog semantics: its verdicts, answers and report."""

from collections.abc import Sequence

import numpy as np

from kgentail.decision import Answers, Decision
from kgentail.logics.owl.horn.chase.contexts import reaching
from kgentail.logics.owl.horn.chase.model import UniversalModel
from kgentail.logics.owl.horn.el_classification import ElClassification, classify_el
from kgentail.logics.owl.horn.query.finite_model import UniversalCountermodel
from kgentail.logics.owl.horn.query.inequalities import Inequalities
from kgentail.logics.owl.horn.query.membership import clashing, classify
from kgentail.logics.owl.horn.query.role_hierarchy import classify_roles
from kgentail.logics.owl.horn.query.unravelling import Unravelling
from kgentail.logics.owl.theory import Theory
from kgentail.owl.assumed import assumed_individuals
from kgentail.owl.axioms import DisjointRoles, Statement, SubClass, Unsupported
from kgentail.owl.expressions import AtLeast, Datatype, OneOf
from kgentail.owl.literals import SAMPLES
from kgentail.owl.ontology import Ontology
from kgentail.query import Atom, Branch, Query, substitute, variables_of
from kgentail.store.relations.algebra import NOTHING, Relation, union
from kgentail.store.terms.dictionary import LITERAL
from kgentail.store.terms.scratch import lasting
from kgentail.store.vocabulary import SUBCLASS, SUBPROPERTY, TYPE
from kgentail.verdict import Verdict
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids, Mask
from kgentail_kernel.bitsets import mask_of


class HornTheory(Theory):
    """Horn-SROIQ has a universal model, so a union holds only if one of its branches does."""

    is_convex = predicates_are_roles = has_metamodelling = answers_about_assumed = True

    @lasting
    def model(self) -> UniversalModel:
        """The result of the chase."""
        return UniversalModel(self.ontology, self.options.unique_names)

    @lasting
    def unravelling(self) -> Unravelling:
        """The model, ready for queries."""
        return Unravelling(self.model)

    def unsupported(self) -> Sequence[Unsupported]:
        return self.model.unsupported

    def clash(self) -> str | None:
        return self.model.clash

    def decide(self, query: Query) -> Decision:
        theory, incompleteness = self._knowing(query)
        decision = theory._decide(query)
        if incompleteness and decision.verdict is Verdict.NOT_ENTAILED:
            return Decision(Verdict.UNKNOWN, decision.method, incompleteness)
        return decision

    def _decide(self, query: Query) -> Decision:
        if any(map(self._has_inequality, query.branches)):
            return Inequalities(self.unravelling).decide(query)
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
        evidence = UniversalCountermodel(
            self.model,
            max(map(len, query.branches), default=0),
            lambda other: any(other.named_match(branch) is not None for _, branch in branches),
        )
        method = "unravelling" if is_unravelled else "chase"
        return Decision(Verdict.NOT_ENTAILED, method, evidence=evidence)

    def answers(self, query: Query, selected: Sequence[int]) -> Answers:
        theory, incompleteness = self._knowing(query)
        if any(map(self._has_inequality, query.branches)):
            found = Inequalities(theory.unravelling).answers(query, selected)
            return Answers(found.rows, found.incompleteness or incompleteness)
        return Answers(theory.unravelling.answers(query.branches, selected), incompleteness)

    def _has_inequality(self, branch: Branch) -> bool:
        return any(atom[1] == self.ontology.vocabulary.different_from for atom in branch)

    def _knowing(self, query: Query) -> tuple["HornTheory", str | None]:
        """A theory that knows the query's new objects and datatypes, and any doubt they bring."""
        vocabulary, literals = self.ontology.vocabulary, self.model.values.literals
        classes = {o for branch in query.branches for _, p, o in branch if p == TYPE and o >= 0}
        datatypes = set(filter(vocabulary.is_datatype, classes))
        known = set(filter(literals.knows, datatypes))
        incompleteness = (
            "the query names a datatype whose values are not known" if datatypes - known else None
        )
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
            return self, incompleteness
        theory = self.assuming(reading, existing, detached=False)
        gaps = set(theory.unsupported()).difference(self.unsupported())
        return theory, next(
            (f"the query's datatypes meet {gap.construct}" for gap in gaps), incompleteness
        )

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
        if self._has_inequality(branch) or any(values.intersection(atom) for atom in built_in):
            return True
        known = dict.fromkeys(new, vocabulary.thing)
        spelled = arrays.ids(sorted(values))
        known.update(zip(spelled.tolist(), literals.representatives(spelled).tolist(), strict=True))
        branch = substitute(branch, known)
        return self.unravelling.can_match(branch) and self.unravelling.holds(branch)

    def assuming(
        self, statements: Sequence[Statement], assertions: Sequence[Atom], *, detached: bool
    ) -> "HornTheory":
        # Only a nominal can lead from the assumed individuals to the data.
        detached = detached and not self.model.chase.rules.nominals
        ontology = self._without_data if detached else self.ontology
        if detached and self.model.chase.partition.merged:
            assertions = [*assertions, *self._equalities(ontology.extended(statements, assertions))]
        if statements:
            return HornTheory(ontology.extended(statements, assertions), self.options)
        model = (self._model_without_data if detached else self.model).assuming(assertions)
        theory = HornTheory(model.ontology, self.options)
        theory.model = model
        return theory

    def _assuming_alone(self, assertions: Sequence[Atom]) -> UniversalModel:
        return self.assuming((), assertions, detached=True).model

    @lasting
    def _model_without_data(self) -> UniversalModel:
        ontology = self._without_data.extended((), self._equalities(self._without_data))
        return UniversalModel(ontology, self.options.unique_names, self.model.tbox)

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

    def hierarchy(self, predicate: int, lower: Ids) -> Relation:
        if predicate == SUBCLASS:
            found: Relation = NOTHING
            if len(lower) >= thresholds.EL_CLASSES and self._within_el:
                found = self._within_el.above
                if not len(lower := arrays.difference(lower, self._within_el.settled)):
                    return found
            more, left_open = classify(self.model.chase.rules, lower, self.names(predicate))
            found = union(found, more)
            left_open = self.unsettled(left_open, found)
        else:
            found, left_open = classify_roles(self.model, lower, self._assuming_alone)
        return union(found, super().hierarchy(predicate, left_open))

    @lasting
    def _within_el(self) -> ElClassification | None:
        return classify_el(self.model.chase.rules, self.names(SUBCLASS))

    def entangled(self, extended: Theory, individuals: Ids) -> Mask:
        assert isinstance(extended, HornTheory)
        model, has_nominals = extended.model, bool(self.model.chase.rules.nominals)
        if not has_nominals or model.tbox.equivalences != self.model.tbox.equivalences:
            return np.full(len(individuals), has_nominals)
        near = arrays.ids(sorted(each.number for each in reaching(model.chase.contexts.rooted)))
        return arrays.member(model.chase.context_of[model.find(individuals)], near)

    def plainly_clash(self, cases: Sequence[Sequence[Atom]]) -> Mask:
        return clashing(self.model.chase.rules, cases, set(self.ontology.roles.tolist()))

    @lasting
    def _tests_values(self) -> bool:
        """Whether it can matter which value of its datatypes an unknown value is."""
        rules, data_roles = self.model.chase.rules, self.model.values.roles
        inside, literals = self.ontology.parts, self.ontology.literals
        return bool(rules.datatypes) and bool(
            rules.read_datatypes
            or any(part.role.name in data_roles for part in inside.of(AtLeast))
            or any(member in literals for part in inside.of(OneOf) for member in part.members)
            or any(r.name in data_roles for part in inside.of(DisjointRoles) for r in part.roles)
        )

    def hierarchy_gap(self, predicate: int, lower: Ids) -> str | None:
        """A member of a class may demand a value that only cases decide, such as a boolean."""
        if not self._tests_values:
            return None
        new, known = (
            assumed_individuals(self.ontology.graph.terms).__next__,
            set(self.unsupported()),
        )
        data_roles = self.model.values.roles if predicate == SUBPROPERTY else set()
        cases = [
            [(new(), TYPE, name) if predicate == SUBCLASS else (new(), name, new())]
            for name in lower.tolist()
            if name not in data_roles or not self._has_instance(name, new())
        ]
        pending = [
            [case[0] for case, no in zip(cases, self.plainly_clash(cases), strict=True) if not no]
        ]
        while pending:
            extended = self.assuming((), group := pending.pop(), detached=True)
            if extended.clash():
                pending += (group[::2], group[1::2]) if len(group) > 1 else ()
            elif gap := next((each for each in extended.unsupported() if each not in known), None):
                shown = gap.axiom.show(self.ontology.graph)
                return f"the hierarchy may turn on {gap.construct}, in {shown}"
        return None

    def _has_instance(self, role: int, subject: int) -> bool:
        """Whether a data property can have a literal, and then has no more than the roles above."""
        own = arrays.ids([role])
        for text in (*SAMPLES, '"a"'):
            value = self.ontology.graph.terms.intern(text)
            extended = self.assuming((), [(subject, role, value)], detached=True)
            if not extended.clash() and set(extended.unsupported()) <= set(self.unsupported()):
                held = extended.answers(Query((((subject, ~0, value),),), ("?p",)), [~0]).rows
                if len(held) <= len(self.hierarchy(SUBPROPERTY, own).objects(own)):
                    return True
        return False

    def inspect(self) -> dict[str, object]:
        ontology, model = self.ontology, self.model
        show = ontology.graph.show
        kinds = {
            "class": ontology.classes,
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
