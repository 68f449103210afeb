"""The theory of an ontology under HiLog semantics: its verdicts, answers and report."""

from collections.abc import Sequence

import numpy as np

from kgentail.decision import Answers, Decision
from kgentail.logics.owl.horn.chase.model import UniversalModel
from kgentail.logics.owl.horn.query.inequalities import Inequalities
from kgentail.logics.owl.horn.query.membership import classify
from kgentail.logics.owl.horn.query.role_hierarchy import classify_roles
from kgentail.logics.owl.horn.query.unravelling import Unravelling
from kgentail.logics.owl.logic import OwlLogic
from kgentail.logics.owl.syntax.axioms import Statement, SubClass, Unsupported
from kgentail.logics.owl.syntax.expressions import Datatype
from kgentail.logics.owl.syntax.ontology import Ontology
from kgentail.logics.owl.theory import Theory
from kgentail.query import Atom, Branch, Query, substitute, variables_of
from kgentail.store.relations.algebra import Relation, union
from kgentail.store.terms.scratch import lasting
from kgentail.store.vocabulary import SUBCLASS, TYPE
from kgentail.verdict import Verdict
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids


class HiHornTheory(Theory):
    """Horn-SROIQ has a universal model, so a union holds only if one of its branches does."""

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
        if not open_branches or not len(self.unravelling.compact.nodes):
            return Decision(Verdict.NOT_ENTAILED, "chase")
        holds = any(map(self.unravelling.holds, open_branches))
        return Decision(Verdict.ENTAILED if holds else Verdict.NOT_ENTAILED, "unravelling")

    def answers(self, query: Query, selected: Sequence[int]) -> Answers:
        theory, incompleteness = self._knowing(query)
        if any(map(self._has_inequality, query.branches)):
            found = Inequalities(theory.unravelling).answers(query, selected)
            return Answers(found.rows, found.incompleteness or incompleteness)
        return Answers(theory.unravelling.answers(query.branches, selected), incompleteness)

    def _has_inequality(self, branch: Branch) -> bool:
        return any(atom[1] == self.ontology.vocabulary.different_from for atom in branch)

    def _knowing(self, query: Query) -> tuple["HiHornTheory", str | None]:
        """A theory that knows the query's new objects and datatypes, and any doubt they bring."""
        vocabulary, literals = self.ontology.vocabulary, self.model.values.literals
        classes = {o for branch in query.branches for _, p, o in branch if p == TYPE and o >= 0}
        datatypes = set(filter(vocabulary.is_datatype, classes))
        known = set(filter(literals.knows, datatypes))
        incompleteness = (
            "the query names a datatype whose values are not known" if datatypes - known else None
        )
        unread = known - self.model.chase.rules.read_datatypes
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
    ) -> "HiHornTheory":
        # Only a nominal can lead from the assumed individuals to the data.
        detached = detached and not self.model.chase.rules.nominals
        ontology = self._without_data if detached else self.ontology
        if detached and self.model.chase.partition.merged:
            assertions = [*assertions, *self._equalities(ontology.extended(statements, assertions))]
        if statements:
            return HiHornTheory(ontology.extended(statements, assertions), self.options)
        model = (self._model_without_data if detached else self.model).assuming(assertions)
        theory = HiHornTheory(model.ontology, self.options)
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

    def names(self, predicate: int) -> Ids:
        return self.model.equals(super().names(predicate))

    def hierarchy(self, predicate: int, lower: Ids) -> Relation:
        if predicate == SUBCLASS:
            found, left_open = classify(self.model.chase.rules, lower, self.names(predicate))
        else:
            found, left_open = classify_roles(self.model, lower, self._assuming_alone)
        return union(found, super().hierarchy(predicate, left_open))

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


class HiHorn(OwlLogic, semantics="hi-horn"):
    """Hi(Horn-SROIQ)."""

    theory_type = HiHornTheory
