"""What a description logic implements. ``OwlLogic`` makes a whole ``Logic`` of it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Generic, TypeVar

import numpy as np

from kgentail.decision import Answers, Consistency, Decision, Subsumptions
from kgentail.logics.base import Options
from kgentail.logics.owl.planner import UNTRIED, Schedule, plan
from kgentail.logics.owl.signed_query import SignedQuery
from kgentail.owl.axioms import HasKey, Opaque, Statement, Unsupported
from kgentail.owl.expressions import OneOf
from kgentail.owl.ontology import Ontology
from kgentail.query import Atom, Query
from kgentail.reasons import Stopped
from kgentail.runtime import stopped
from kgentail.store.relations.algebra import NOTHING, Pairs, Product, Relation, union
from kgentail.store.terms.scratch import Lifetime, lasting
from kgentail.store.vocabulary import SUBCLASS
from kgentail.verdict import Verdict
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids, Mask
from kgentail_kernel.techniques import Technique, take

AnyTheory = TypeVar("AnyTheory", bound="Theory", covariant=True)


@dataclass(eq=False)
class TheoryTask(Generic[AnyTheory]):
    """What the steps of a schedule work on. By itself it asks whether a theory has a model."""

    theory: AnyTheory


@dataclass(eq=False)
class QueryTask(TheoryTask[AnyTheory]):
    """Asks for the verdict or the rows of a query. A subclass keeps what its steps share."""

    query: Query
    selected: Sequence[int]


@dataclass(eq=False)
class HierarchyTask(TheoryTask[AnyTheory]):
    """Asks what lies above some names, by ``rdfs:subClassOf`` or ``rdfs:subPropertyOf``."""

    predicate: int
    names: Ids


class Theory(ABC):
    """The consequences of the supported part of one ontology, found by the steps of ``schedule``.

    Its queries hold no axioms, only atoms: ``rdf:type`` with a class, a datatype or a variable,
    roles, ``owl:sameAs``, ``owl:differentFrom`` and annotations. It answers as if the unsupported
    axioms were not there, and as if it had a model; ``OwlLogic`` weakens the results by both. An
    axiom is decided by building another theory on an extended ontology, so the constructor is
    cheap and work is done on demand. The individuals that such an extension assumes are blank
    nodes, which ``unique_names`` spares.
    """

    schedule: ClassVar[Schedule]
    query_task: ClassVar[type[QueryTask["Theory"]]] = QueryTask
    method_if_unknown: ClassVar[str] = "none"

    is_convex: ClassVar[bool] = False
    """Whether a union without inequalities is entailed only if one of its branches is."""

    predicates_are_roles: ClassVar[bool] = False
    """Whether a variable predicate that is not selected is, by definition, a role."""

    has_metamodelling: ClassVar[bool] = False
    """Whether names that are equal as individuals are equal as classes and roles too."""

    counts: ClassVar[bool] = False
    """Whether it reasons with cardinalities of any size, so that none need be spelled out."""

    answers_about_assumed: ClassVar[bool] = True
    """Whether rows range over ``Ontology.answerable``, so that many assumptions share a query."""

    def __init__(self, ontology: Ontology, options: Options) -> None:
        self.ontology = ontology
        self.options = options
        self.lifetime = Lifetime()
        self.known_consistency: Consistency | None = None
        self._cut_short_by: Stopped | None = None

    def consistency(self) -> Consistency:
        """Whether there is a model. A check that a stop has cut short stays open in that run.

        Its caller has gone on as if there were no clash. If a second look found one, nothing would
        be left to say that the work in between is incomplete.
        """
        if (stop := stopped()) and stop is self._cut_short_by:
            return Consistency(None, stop)
        found = self.known_consistency
        if found is None:
            found = plan(self.schedule.consistency, TheoryTask(self), Consistency(None, UNTRIED))
            if isinstance(found.incompleteness, Stopped):
                self._cut_short_by = found.incompleteness
            else:
                self.known_consistency = found
        return found

    def decide(self, query: Query) -> Decision:
        """Whether the query matches in every model. No clash is known."""
        is_negated = isinstance(query, SignedQuery)
        steps = self.schedule.negated_verdict if is_negated else self.schedule.verdict
        unknown = Decision(Verdict.UNKNOWN, self.method_if_unknown, UNTRIED)
        return plan(steps, self.query_task(self, query, ()), unknown)

    def answers(self, query: Query, selected: Sequence[int]) -> Answers:
        """As ``Logic.answers``. No clash is known."""
        steps = self.schedule.negated_rows if isinstance(query, SignedQuery) else self.schedule.rows
        return plan(steps, self.query_task(self, query, selected), no_answers(selected))

    def hierarchy(self, predicate: int, lower: Ids) -> Subsumptions:
        """The entailed pairs of ``rdfs:subClassOf`` or ``rdfs:subPropertyOf``. No clash is known.

        The relation is among ``names(predicate)`` and ``lower``, and may lack the pairs whose
        subject is not in ``lower``.
        """
        if not len(lower):
            return Subsumptions(NOTHING, lower)
        steps = self.schedule.classes if predicate == SUBCLASS else self.schedule.roles
        task = HierarchyTask(self, predicate, lower)
        found = plan(steps, task, Subsumptions(NOTHING, lower, UNTRIED))
        if not len(found.open):
            return found
        pairs = union(found.pairs, Pairs(found.open, found.open))
        if predicate == SUBCLASS:
            pairs = union(pairs, Product(found.open, arrays.ids([self.ontology.vocabulary.thing])))
        return Subsumptions(pairs, found.open, found.incompleteness)

    def quick_subsumptions(self) -> Relation | None:
        """As ``Logic.quick_subsumptions``, if the theory can do better than what is stated."""
        return None

    @abstractmethod
    def unsupported(self) -> Sequence[Unsupported]:
        """The axioms that are left out, in whole or in part."""

    def inspect(self) -> dict[str, object]:
        """What ``kgentail inspect`` shows beyond the signature and the unsupported axioms."""
        return {}

    @abstractmethod
    def assuming(
        self, statements: Sequence[Statement], assertions: Sequence[Atom], *, detached: bool
    ) -> "Theory":
        """The theory of the extended ontology. No clash is known in this one.

        ``detached`` promises that the assumptions, and the query that follows, use none of the
        ontology's individuals as an individual, so that the data can often be left out.
        """

    @lasting
    def has_nominals(self) -> bool:
        """Whether an axiom names an individual or a value inside a class."""
        return bool(self.ontology.parts.of(OneOf))

    @property
    def makes_values(self) -> bool:
        """Whether rows may hold literals that rules have made, and that the graph lacks."""
        return False

    def entangled(self, extended: "Theory", individuals: Ids) -> Mask:
        """Which individuals of a detached, consistent extension may reach a named individual.

        The others, and whatever they are linked to, neither affect the rest nor are affected.
        """
        statements = (each for axiom in self.ontology.axioms for each in axiom.statements)
        joins = self.has_nominals or any(isinstance(each, HasKey | Opaque) for each in statements)
        return np.full(len(individuals), joins)

    def plainly_clash(self, cases: Sequence[Sequence[Atom]]) -> Mask:
        """Some of the sets of assertions that cannot be assumed: those that are cheap to tell."""
        if len(cases) and take(Technique.PLAIN_CLASHES):
            return self._plain_clashes(cases)
        return np.zeros(len(cases), np.bool_)

    def _plain_clashes(self, cases: Sequence[Sequence[Atom]]) -> Mask:
        return np.zeros(len(cases), np.bool_)

    @property
    def checked_schema(self) -> "Theory | None":
        """A quicker theory without data, all of whose results hold here too.

        It takes detached assumptions that enumerate nothing, and queries without inequalities.
        """
        return None

    def may_lack_facts(self, individuals: Ids) -> Mask:
        """In an extension of ``checked_schema``, the individuals of which more may follow."""
        return np.zeros(len(individuals), np.bool_)

    def objects(self) -> Ids:
        """The set of the terms that denote an individual or a value."""
        return arrays.union([self.ontology.individuals, self.ontology.literals])

    def names(self, predicate: int) -> Ids:
        """The classes for ``rdfs:subClassOf``, and the roles for ``rdfs:subPropertyOf``."""
        if predicate == SUBCLASS:
            return arrays.difference(self.ontology.all_classes, self.ontology.datatypes)
        return self.ontology.roles

    @lasting
    def known_above(self) -> dict[tuple[int, int], Ids]:
        """For a predicate and a name that a step has settled by itself, all the names above it."""
        return {}

    @lasting
    def _without_data(self) -> Ontology:
        return self.ontology.without_data()


def no_answers(selected: Sequence[int]) -> Answers:
    """The bounds on rows of which nothing is known yet."""
    return Answers(np.empty((0, len(selected)), np.int64), UNTRIED)


def as_rows(decision: Decision) -> Answers:
    """A verdict as the one row, or none, of a query that selects nothing."""
    rows = np.empty((int(decision.verdict is Verdict.ENTAILED), 0), np.int64)
    return Answers(rows, decision.incompleteness)
