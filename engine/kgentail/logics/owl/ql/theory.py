"""One ontology under DL-Lite_R with inequalities: its closed TBox, and its canonical model."""

from collections.abc import Sequence
from typing import Self

import numpy as np

from kgentail.cases import tabled
from kgentail.cases.ctables import Cases
from kgentail.errors import Error
from kgentail.logics.owl.ql.inequalities.distinctness import separations
from kgentail.logics.owl.ql.inequalities.equality_cases import (
    EqualityCases,
)
from kgentail.logics.owl.ql.model.abox import ABox
from kgentail.logics.owl.ql.model.canonical import labels_of
from kgentail.logics.owl.ql.model.clashes import find_clash
from kgentail.logics.owl.ql.model.prepared_query import PreparedQuery, newcomers
from kgentail.logics.owl.ql.negation.bounds import SignedQuestion
from kgentail.logics.owl.ql.tbox.closure import TBox
from kgentail.logics.owl.ql.tbox.normalisation import COVERING
from kgentail.logics.owl.signed_query import SignedQuery, has_existential
from kgentail.logics.owl.theory import Theory
from kgentail.owl.axioms import Statement, Unsupported
from kgentail.owl.constructs import Construct
from kgentail.query import Atom, Query
from kgentail.reasons import GaveUp, Reason
from kgentail.runtime import log, phase
from kgentail.store.relations.algebra import NOTHING, Relation, union
from kgentail.store.terms.scratch import lasting
from kgentail.store.vocabulary import TYPE
from kgentail_encoders.problem import Problem
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids, Mask
from kgentail_kernel.techniques import Technique, take

VARIABLE_NAMES = GaveUp(
    "beside a variable class or property, an inequality on an existential variable is tried only "
    "between named objects that are known to differ"
)


class QlTheory(Theory):
    """The consequences of an ontology under DL-Lite_R with inequalities."""

    is_convex = True

    @lasting
    def tbox(self) -> TBox:
        """The axioms, without the data."""
        log.info("dl-lite: normalising %d axioms", len(self.ontology.axioms))
        with phase("normalise"):
            return TBox(self.ontology)

    @lasting
    def model(self) -> ABox:
        """The data, under the axioms."""
        with phase("chase"):
            return ABox(self.ontology, self.tbox)

    @lasting
    def clash(self) -> str | None:
        """Why there is no model, or None if there is one."""
        with phase("consistency"):
            return find_clash(self.model, self.options.unique_names)

    @lasting
    def _distinct(self) -> Relation:
        return union(
            *(distinct for distinct, _ in separations(self.model, self.options.unique_names))
        )

    @lasting
    def _unknown_values(self) -> set[tuple[int, ...]]:
        """The combinations of datatypes that hold a value which no literal spells."""
        tbox = self.tbox
        demanded = (tuple(tbox.value_types(role)) for role in tbox.generators)
        return {*self.model.open_values, *filter(None, demanded)}

    @lasting
    def _unsupported(self) -> list[Unsupported]:
        tbox, size = self.tbox, self.ontology.values.size
        few = sorted(
            datatypes
            for datatypes in self._unknown_values
            if 0 < size(datatypes) <= thresholds.FEW_VALUES
        )
        construct = Construct.VALUE_AMONG_FEW
        gaps = [Unsupported(tbox.datatypes[datatypes[0]], construct) for datatypes in few]
        return tbox.unsupported + gaps

    def unsupported(self) -> Sequence[Unsupported]:
        return self._unsupported

    def inspect(self) -> dict[str, object]:
        empty = self.tbox.subclasses.subjects(arrays.ids([self.ontology.vocabulary.nothing]))
        named = arrays.intersection(empty, self.ontology.classes).tolist()
        return {"unsatisfiable_classes": sorted(map(self.ontology.graph.show, named))}

    def entangled(self, extended: Theory, individuals: Ids) -> Mask:
        return np.zeros(len(individuals), np.bool_)

    def _plain_clashes(self, cases: Sequence[Sequence[Atom]]) -> Mask:
        return np.fromiter(map(self.tbox.forbids, cases), np.bool_, len(cases))

    def assuming(
        self, statements: Sequence[Statement], assertions: Sequence[Atom], *, detached: bool
    ) -> Self:
        # The disjoint union of two models is a model, so consistent data has no say in an axiom.
        old = self._without_data if detached and take(Technique.SCHEMA_ONLY) else self.ontology
        new = old.extended(statements, assertions)
        theory = type(self)(new, self.options)
        if not statements and (len(new.classes), len(new.roles)) == (
            len(old.classes),
            len(old.roles),
        ):
            theory.tbox = self.tbox
        return theory

    def prepare(self, query: Query, selected: Sequence[int]) -> PreparedQuery:
        """The query on a canonical model that has all its individuals."""
        same_as, differ = self.ontology.vocabulary.same_as, self.ontology.vocabulary.different_from
        theory = self
        if new := newcomers(self.model, query):
            theory = self.assuming((), [(term, same_as, term) for term in new], detached=False)
        compares = any(atom[1] == differ for branch in query.branches for atom in branch)
        return PreparedQuery(
            theory.model, theory._distinct if compares else NOTHING, query, selected
        )

    def datatype_cases(self, query: Query) -> Reason | None:
        """Datatypes can cover one another, so that an unknown value is in one branch or another."""
        asked = {o for branch in query.branches for _, p, o in branch if p == TYPE and o >= 0}
        tested = sum(map(self.ontology.values.knows, asked))
        if len(query.branches) > 1 and tested > 1 and self._unknown_values:
            return GaveUp("a union of datatypes is not decided for a value that no literal spells")
        covering = not asked.isdisjoint(self.ontology.vocabulary.group(COVERING))
        if covering and self.tbox.valued and self._unknown_values:
            return GaveUp(
                "the query's datatype may hold a value that no literal spells, but only by cases"
            )
        return None

    def signed(self, query: Query, selected: Sequence[int]) -> SignedQuery | None:
        """The query, if it has a negated atom or an inequality on an existential variable."""
        if isinstance(query, SignedQuery):
            return query
        differs = has_existential(query, [self.ontology.vocabulary.different_from], selected)
        return SignedQuery(query.branches, query.names) if differs else None

    def problem(self, query: Query) -> Problem:
        """As ``Logic.problem``. There is no clash."""
        if signed := self.signed(query, ()):
            if not has_only_names(signed):
                raise Error(f"a formula would not be exact: {VARIABLE_NAMES}")
            return SignedQuestion(self.model, self.options, signed, ()).problem()
        prepared = self.prepare(query, ())
        if not prepared.has_cases:
            return tabled.problem(Cases.without_choices(prepared.facts), prepared.query)
        equalities = EqualityCases(prepared, prepared.query)
        return tabled.problem(equalities.cases, equalities.query)


def has_only_names(query: SignedQuery) -> bool:
    """Whether no variable stands for a class or a property."""
    return all(label >= 0 for branch in query.branches for label in labels_of(branch))
