"""One ontology under the direct semantics: the engines that its steps use, and its extensions."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Self, TypeVar

import numpy as np

from kgentail.errors import UndecidedError
from kgentail.logics.base import Options
from kgentail.logics.owl.direct.checked_chase import checked_schema
from kgentail.logics.owl.direct.datalog_theory import DatalogTheory
from kgentail.logics.owl.direct.horn_part import HornPart, needs_cases
from kgentail.logics.owl.direct.idle import without_idle_axioms
from kgentail.logics.owl.direct.supposition import Supposition
from kgentail.logics.owl.horn.el_classification import ElClassification, classify_el
from kgentail.logics.owl.horn.safe_rules.names import MadeValues, has_built_ins
from kgentail.logics.owl.horn.tbox.normalisation import HornTBox
from kgentail.logics.owl.horn.theory import HornTheory
from kgentail.logics.owl.tableau.questions import fresh_entities
from kgentail.logics.owl.tableau.questions.answers import SessionQuery
from kgentail.logics.owl.tableau.questions.hierarchies import ClassHierarchy
from kgentail.logics.owl.tableau.questions.premises import Premises, premises_of
from kgentail.logics.owl.tableau.questions.rolling_up import NeedsUniversalRole
from kgentail.logics.owl.tableau.questions.session import Session, compile_ontology
from kgentail.logics.owl.tableau.tbox.compiler import CompiledOntology, uses_universal_role
from kgentail.logics.owl.theory import QueryTask, Theory
from kgentail.owl.axioms import HasKey, Rule, Statement, Unsupported
from kgentail.owl.ontology import Ontology
from kgentail.query import Atom, Query
from kgentail.runtime import restraint
from kgentail.store.relations.algebra import Relation
from kgentail.store.terms.scratch import lasting
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids, Mask
from kgentail_kernel.caching import cached_property
from kgentail_kernel.techniques import Technique, is_enabled, take

if TYPE_CHECKING:
    from kgentail.logics.owl.ql.theory import QlTheory

_Found = TypeVar("_Found")


class DirectTheory(Theory):
    """It has a Horn chase, and a session of the tableau, which is used inside ``lifetime``."""

    method_if_unknown = "cases"
    counts = True

    def __init__(self, ontology: Ontology, options: Options) -> None:
        super().__init__(ontology, options)
        self.is_assumed = False
        """Whether a question has added to the ontology that the user gave."""
        self.traced: list[Session] | None = None
        """If this is a list, it gets each session of this theory and of those that extend it."""
        self._stated = ontology.literals
        """The literals of the ontology that the user gave, to which a question may have added."""
        self._sessions: dict[bool, Session] = {}
        self._compiled: CompiledOntology | None = None
        """A clausal form that no session has taken yet."""
        self._classes: ClassHierarchy | None = None

    @lasting
    def _horn_theory(self) -> HornTheory:
        is_datalog = self._has_rules and self._states(self.ontology) and take(Technique.DATALOG)
        return (DatalogTheory if is_datalog else HornTheory)(self.ontology, self.options)

    @lasting
    def _has_rules(self) -> bool:
        statements = (each for axiom in self.ontology.axioms for each in axiom.statements)
        return any(isinstance(each, HasKey | Rule) for each in statements)

    @property
    def makes_values(self) -> bool:
        return self._has_rules and has_built_ins(self.ontology)

    def _states(self, ontology: Ontology) -> bool:
        """Whether the rules range over all the literals of an ontology."""
        return not len(arrays.difference(ontology.literals, self._stated))

    @lasting
    def _made(self) -> MadeValues:
        return MadeValues(self.ontology, self._stated)

    @lasting
    def horn_part(self) -> HornPart | None:
        """The chase of the Horn axioms, if all that it finds holds under the direct semantics."""
        part = HornPart(self._horn_theory)
        return part if part.is_sound else None

    @lasting
    def horn(self) -> HornPart | None:
        """The same, if it decides the whole ontology."""
        if any(map(needs_cases, self._horn_theory.tbox.unsupported)):
            return None
        part = self.horn_part
        return part if part and (part.model.clash or part.is_exact) else None

    @property
    def _horn_if_enabled(self) -> HornPart | None:
        return self.horn if is_enabled(Technique.HORN_CHASE) else None

    @property
    def is_convex(self) -> bool:  # type: ignore[override]
        return self.horn is not None

    def quick_subsumptions(self) -> Relation | None:
        return self.within_el.above if take(Technique.EL) else None

    @property
    def horn_tbox(self) -> HornTBox:
        """The Horn axioms as rules."""
        return self._horn_theory.tbox

    @lasting
    def within_el(self) -> ElClassification:
        """What the rules of EL find for the axioms."""
        return classify_el(self.horn_tbox.rules, self.ontology.all_classes, self.horn_tbox.unread)

    @lasting
    def dl_lite_part(self) -> "QlTheory":
        """The theory of the axioms that are within DL-Lite."""
        from kgentail.logics.owl.ql.theory import QlTheory

        return QlTheory(self.ontology, self.options)

    @lasting
    def checked_schema(self) -> Theory | None:
        return None if self._horn_if_enabled else checked_schema(self.ontology, self.options)

    def session(self, universal: bool = False) -> Session:
        """The session that is kept. The caller is inside ``lifetime``."""
        while universal not in self._sessions or self._sessions[universal].is_worn:
            compiled, self._compiled = self._compiled, None
            if universal or compiled is None or compiled.lacks_values:
                compiled = compile_ontology(self.ontology, universal, self._stated, self._made)
            self._sessions[universal] = Session(compiled, self.options.unique_names)
            if self.traced is not None:
                self.traced.append(self._sessions[universal])
        return self._sessions[universal]

    def with_made_values(self, work: Callable[[], _Found]) -> _Found:
        """Do some work in sessions, again and again while rules make values that those lack."""
        while True:
            known = len(self._made)
            try:
                found = work()
            except UndecidedError:
                if len(self._made) == known:
                    raise
            else:
                if len(self._made) == known:
                    return found

    def session_without_clash(self, universal: bool = False) -> Session:
        """The same, for a question. A check of consistency that was cut short can miss a clash."""
        session = self.session(universal)
        if not session.chased.is_consistent:
            raise UndecidedError("the chase met a clash after the check of consistency")
        return session

    def class_hierarchy(self) -> ClassHierarchy:
        """What that session has shown of the classes. The caller is inside ``lifetime``."""
        session = self.session_without_clash()
        if self._classes is None or self._classes.session is not session:
            self._classes = ClassHierarchy(session)
        return self._classes

    def like(self, ontology: Ontology, is_assumed: bool = True) -> Self:
        """The theory of another ontology, whose rules range over the same literals."""
        theory = type(self)(ontology, self.options)
        theory.is_assumed, theory.traced = is_assumed, self.traced
        theory._stated = self._stated
        return theory

    def unsupported(self) -> Sequence[Unsupported]:
        return self._left_out

    @lasting
    def _left_out(self) -> list[Unsupported]:
        if horn := self._horn_if_enabled:
            gaps = horn.model.unsupported
        elif self._sessions:
            gaps = next(iter(self._sessions.values())).compiled.unsupported
        else:
            self._compiled = compile_ontology(self.ontology, False, self._stated, self._made)
            gaps = self._compiled.unsupported
        return without_idle_axioms(gaps, self.ontology)

    @lasting
    def for_values(self) -> Self:
        """A theory that knows each literal of the graph whose value a model may have to use."""
        if not (scarce := fresh_entities.scarce_literals(self.session_without_clash())):
            return self
        return self.like(fresh_entities.mentioning(self.ontology, scarce), self.is_assumed)

    @lasting
    def schema(self) -> Self:
        """A theory with the same hierarchies, without the data if that is much and irrelevant."""
        size = thresholds.OWL_DL_AXIOMS_PER_ASSERTION * len(self.ontology.assertions)
        is_little = size <= len(self.ontology.axioms)
        if self.has_nominals or is_little or not take(Technique.SCHEMA_ONLY):
            return self
        return self.like(self._without_data, is_assumed=False)

    @lasting
    def has_nominals(self) -> bool:
        """The universal role counts too, since it is spelled with a nominal."""
        return super().has_nominals or uses_universal_role(self.ontology)

    def assuming(
        self, statements: Sequence[Statement], assertions: Sequence[Atom], *, detached: bool
    ) -> Theory:
        """By the Horn chase if that can go on, else within the search so far, else anew."""
        if horn := self._horn_if_enabled:
            extended = horn.theory.assuming(statements, assertions, detached=detached)
            theory = self.like(extended.ontology)
            if not self._has_rules or self._states(extended.ontology):
                theory._horn_theory = extended
            return theory

        def whole() -> Theory:
            is_apart = detached and not self.has_nominals and take(Technique.SCHEMA_ONLY)
            ontology = self._without_data if is_apart else self.ontology
            return self.like(ontology.extended(statements, assertions))

        if restraint() or not is_enabled(Technique.INCREMENTAL_SEARCH):
            return whole()
        base = self.schema if detached else self
        with base.lifetime:
            session = base.session()
            if any(rule.made for rule in session.compiled.rules):
                return whole()
            premises = premises_of(session, statements, assertions)
        if premises and take(Technique.INCREMENTAL_SEARCH):
            return Supposition(base, premises, partial(DirectTask, base, premises=premises), whole)
        return whole()

    def entangled(self, extended: Theory, individuals: Ids) -> Mask:
        horn = self._horn_if_enabled
        if horn and isinstance(extended, DirectTheory) and extended.horn:
            return horn.theory.entangled(extended.horn.theory, individuals)
        return np.full(len(individuals), self.has_nominals)

    def _plain_clashes(self, cases: Sequence[Sequence[Atom]]) -> Mask:
        if horn := self._horn_if_enabled:
            return horn.theory._plain_clashes(cases)
        if restraint() or not is_enabled(Technique.INCREMENTAL_SEARCH):
            return super()._plain_clashes(cases)
        extensions = (self.assuming((), case, detached=False) for case in cases)
        return np.array([bool(each.consistency().clash) for each in extensions], np.bool_)


@dataclass(eq=False)
class DirectTask(QueryTask[DirectTheory]):
    """A query, and the session that knows its terms. With ``premises``, that session is theirs."""

    premises: Premises | None = None
    _is_universal: bool = False
    _asked: SessionQuery | None = None

    def ask(self, work: Callable[[SessionQuery], _Found]) -> _Found:
        """Do some work on the query in the session, with the universal role if that needs it."""
        if self.premises is not None:
            self._asked = self._asked or SessionQuery(self.premises, self.query, self.selected)
            return work(self._asked)
        theory, query = self._known
        with theory.lifetime:
            try:
                return theory.with_made_values(lambda: work(self._in_session(theory, query)))
            except NeedsUniversalRole:
                self._is_universal = True
                return theory.with_made_values(lambda: work(self._in_session(theory, query)))

    def _in_session(self, theory: DirectTheory, query: Query) -> SessionQuery:
        session = theory.session_without_clash(self._is_universal)
        if self._asked is None or self._asked.session is not session:
            self._asked = SessionQuery(Premises(session), query, self.selected)
        return self._asked

    @cached_property
    def _known(self) -> tuple[DirectTheory, Query]:
        """A theory that has the query's terms, and the query in that theory's spellings."""
        theory, data_roles = self.theory, self.theory.ontology.data_roles
        atoms = (atom for branch in self.query.branches for atom in branch)
        if any(o in self.selected and (p < 0 or p in data_roles) for _, p, o in atoms):
            theory = theory.for_values
        with theory.lifetime:
            known = fresh_entities.within(Premises(theory.session_without_clash()), self.query)
        if known is None:
            return theory.like(fresh_entities.introduced(theory.ontology, self.query)), self.query
        return theory, known
