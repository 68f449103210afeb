"""Certain answers in DL-Lite: one match in the canonical model, and cases only where they count.

A single branch is entailed iff it matches with entailed inequalities: were one not entailed, its
two names could be merged. So is a union without inequalities. Other unions are decided by cases,
and so are negated atoms and inequalities on existential variables.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kgentail.cases import cegar, tabled
from kgentail.cases.certain_rows import certain_rows
from kgentail.cases.ctables import Cases
from kgentail.decision import Answers, Decision
from kgentail.errors import Error
from kgentail.logics.owl.ql.inequalities.distinctness import separations
from kgentail.logics.owl.ql.inequalities.equality_cases import (
    EqualityAbstraction,
    EqualityCases,
)
from kgentail.logics.owl.ql.inequalities.partitions import PartitionJoins
from kgentail.logics.owl.ql.model.abox import ABox
from kgentail.logics.owl.ql.model.canonical import labels_of
from kgentail.logics.owl.ql.model.clashes import find_clash
from kgentail.logics.owl.ql.model.countermodels import MergedNames
from kgentail.logics.owl.ql.model.prepared_query import PreparedQuery, newcomers
from kgentail.logics.owl.ql.negation.bounds import SignedQuestion
from kgentail.logics.owl.ql.tbox.closure import TBox
from kgentail.logics.owl.ql.tbox.normalisation import COVERING
from kgentail.logics.owl.signed_query import SignedQuery, has_existential
from kgentail.logics.owl.theory import Theory
from kgentail.matching import Matcher
from kgentail.owl.axioms import Statement, Unsupported
from kgentail.owl.constructs import Construct
from kgentail.query import Atom, Match, Query, variables_of
from kgentail.runtime import log, phase
from kgentail.store.relations.algebra import NOTHING, Relation, union
from kgentail.store.terms.scratch import lasting
from kgentail.store.vocabulary import SUBCLASS, TYPE
from kgentail.verdict import Verdict
from kgentail_encoders.problem import Problem
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids, Mask

_VARIABLE_NAMES = (
    "beside a variable class or property, an inequality on an existential variable is tried only "
    "between named objects that are known to differ"
)


class QlTheory(Theory):
    """The consequences of an ontology under DL-Lite_R with inequalities."""

    is_convex = answers_about_assumed = True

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
    def _clash(self) -> str | None:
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

    def clash(self) -> str | None:
        return self._clash

    def inspect(self) -> dict[str, object]:
        empty = self.tbox.subclasses.subjects(arrays.ids([self.ontology.vocabulary.nothing]))
        named = arrays.intersection(empty, self.ontology.classes).tolist()
        return {"unsatisfiable_classes": sorted(map(self.ontology.graph.show, named))}

    def hierarchy(self, predicate: int, lower: Ids) -> Relation:
        return self.tbox.subclasses if predicate == SUBCLASS else self.tbox.subproperties

    def entangled(self, extended: Theory, individuals: Ids) -> Mask:
        return np.zeros(len(individuals), np.bool_)

    def plainly_clash(self, cases: Sequence[Sequence[Atom]]) -> Mask:
        return np.fromiter(map(self.tbox.forbids, cases), np.bool_, len(cases))

    def assuming(
        self, statements: Sequence[Statement], assertions: Sequence[Atom], *, detached: bool
    ) -> "QlTheory":
        # The disjoint union of two models is a model, so consistent data has no say in an axiom.
        old = self._without_data if detached else self.ontology
        new = old.extended(statements, assertions)
        theory = QlTheory(new, self.options)
        if not statements and (len(new.classes), len(new.roles)) == (
            len(old.classes),
            len(old.roles),
        ):
            theory.tbox = self.tbox
        return theory

    def _prepare(self, query: Query, selected: Sequence[int]) -> PreparedQuery:
        same_as, differ = self.ontology.vocabulary.same_as, self.ontology.vocabulary.different_from
        theory = self
        if new := newcomers(self.model, query):
            theory = self.assuming((), [(term, same_as, term) for term in new], detached=False)
        compares = any(atom[1] == differ for branch in query.branches for atom in branch)
        return PreparedQuery(
            theory.model, theory._distinct if compares else NOTHING, query, selected
        )

    def _incompleteness(self, query: Query) -> str | None:
        """Datatypes can cover one another, so that an unknown value is in one branch or another."""
        asked = {o for branch in query.branches for _, p, o in branch if p == TYPE and o >= 0}
        tested = sum(map(self.ontology.values.knows, asked))
        if len(query.branches) > 1 and tested > 1 and self._unknown_values:
            return "a union of datatypes is not decided for a value that no literal spells"
        covering = not asked.isdisjoint(self.ontology.vocabulary.group(COVERING))
        if covering and self.tbox.valued and self._unknown_values:
            return "the query's datatype may hold a value that no literal spells, but only by cases"
        return None

    def _signed(self, query: Query, selected: Sequence[int]) -> SignedQuery | None:
        """The query, if it has a negated atom or an inequality on an existential variable."""
        if isinstance(query, SignedQuery):
            return query
        differs = has_existential(query, [self.ontology.vocabulary.different_from], selected)
        return SignedQuery(query.branches, query.names) if differs else None

    def _positive(self, query: SignedQuery) -> Query:
        return query.without({*query.negated, self.ontology.vocabulary.different_from})

    def _between_names(self, query: SignedQuery, selected: Sequence[int]) -> Ids:
        """The rows where each inequality is between names, of the branches that negate no more."""
        differ, found = self.ontology.vocabulary.different_from, []
        for branch in query.branches:
            if not any(atom[1] in query.negated for atom in branch):
                named = variables_of(atom for atom in branch if atom[1] == differ)
                columns = list(dict.fromkeys([*selected, *named]))
                prepared = self._prepare(Query((branch,), query.names), columns)
                found.append(prepared.rows(assume_distinct=False)[:, : len(selected)])
        if not selected:
            return np.empty((int(any(map(len, found))), 0), np.int64)
        return arrays.union_rows(found, len(selected))

    def _decide_signed(self, query: SignedQuery) -> Decision:
        decision = Decision(Verdict.UNKNOWN, "joins", _VARIABLE_NAMES)
        if _is_named(query):
            decision = SignedQuestion(self.model, self.options, query, ()).decide()
        elif len(self._between_names(query, ())):
            decision = Decision(Verdict.ENTAILED, "joins")
        if decision.verdict is Verdict.UNKNOWN:
            weaker = self.decide(self._positive(query))
            return weaker if weaker.verdict is Verdict.NOT_ENTAILED else decision
        if decision.verdict is Verdict.NOT_ENTAILED and (gap := self._incompleteness(query)):
            return Decision(Verdict.UNKNOWN, decision.method, gap)
        return decision

    def _answer_signed(self, query: SignedQuery, selected: Sequence[int]) -> Answers:
        upper = self.answers(self._positive(query), selected)
        found = Answers(upper.rows[:0], _VARIABLE_NAMES)
        if _is_named(query):
            found = SignedQuestion(self.model, self.options, query, selected).answers(upper.rows)
        if not found.incompleteness:
            return Answers(found.rows, upper.incompleteness)
        rows = arrays.union_rows([found.rows, self._between_names(query, selected)], len(selected))
        is_all = len(rows) == len(upper.rows)
        return Answers(rows, upper.incompleteness if is_all else found.incompleteness)

    def decide(self, query: Query) -> Decision:
        if signed := self._signed(query, ()):
            return self._decide_signed(signed)
        prepared = self._prepare(query, ())
        matcher = Matcher(prepared.facts)
        if first := matcher.find_any(prepared.query):
            match = self._named(prepared, first[1], variables_of(query.branches[first[0]]))
            proof = None if match is None else (first[0], match)
            return Decision(Verdict.ENTAILED, matcher.method, match=proof)
        method, unique_names = matcher.method, self.options.unique_names
        undecided = prepared.undecided()[:1]
        evidence = MergedNames(lambda: undecided, prepared.model, query, unique_names)
        if prepared.has_cases:
            abstraction = EqualityAbstraction(prepared, self.options.solver)
            found = cegar.decide(abstraction, prepared.query)
            method, model = f"2-qbf ({found.solver})", found.countermodel
            if model is None:
                return Decision(found.verdict, "none" if found.reason else method, found.reason)
            evidence = replace(evidence, merged=lambda: abstraction.latest.groups(model()))
        if incompleteness := self._incompleteness(query):
            return Decision(Verdict.UNKNOWN, method, incompleteness)
        return Decision(Verdict.NOT_ENTAILED, method, evidence=evidence)

    def _named(
        self, prepared: PreparedQuery, match: Match, variables: Sequence[int]
    ) -> Match | None:
        """The match with a term for each anonymous object, if it covers the variables."""
        anonymous = sorted({term for term in match.values() if term >= prepared.first_anonymous})
        invented = self.ontology.graph.terms.invent(len(anonymous)).tolist()
        terms = dict(zip(anonymous, invented, strict=True))
        whole = {variable: terms.get(term, term) for variable, term in match.items()}
        return whole if whole.keys() == set(variables) else None

    def problem(self, query: Query) -> Problem:
        """As ``Logic.problem``. There is no clash."""
        if signed := self._signed(query, ()):
            if not _is_named(signed):
                raise Error(f"a formula would not be exact: {_VARIABLE_NAMES}")
            return SignedQuestion(self.model, self.options, signed, ()).problem()
        prepared = self._prepare(query, ())
        if not prepared.has_cases:
            return tabled.problem(Cases.without_choices(prepared.facts), prepared.query)
        equalities = EqualityCases(prepared, prepared.query)
        return tabled.problem(equalities.cases, equalities.query)

    def answers(self, query: Query, selected: Sequence[int]) -> Answers:
        if not selected and self._signed(query, ()):
            decision = self.decide(query)
            holds = decision.verdict is Verdict.ENTAILED
            return Answers(np.empty((int(holds), 0), np.int64), decision.reason)
        if signed := self._signed(query, selected):
            return self._answer_signed(signed, selected)
        prepared = self._prepare(query, selected)
        rows = prepared.rows(assume_distinct=False)
        if not prepared.has_cases:
            return Answers(rows, self._incompleteness(query))
        gap = prepared.rows(assume_distinct=True)
        gap = gap[~arrays.member_rows(gap, rows)]
        if (bulk := PartitionJoins(prepared)).is_cheaper(len(gap)):
            log.info("dl-lite: %d row(s) are tried on each partition, by joins", len(gap))
            return Answers(np.concatenate([rows, bulk.certain(gap)]), self._incompleteness(query))
        abstraction = EqualityAbstraction(prepared, self.options.solver)
        found = certain_rows(abstraction, prepared.query, selected, rows, gap)
        return Answers(found.rows, found.incompleteness or self._incompleteness(query))


def _is_named(query: SignedQuery) -> bool:
    """Whether no variable stands for a class or a property."""
    return all(label >= 0 for branch in query.branches for label in labels_of(branch))
