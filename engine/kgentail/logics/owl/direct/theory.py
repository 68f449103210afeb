"""The theory of an ontology under the direct semantics: which method takes each question."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Self, TypeVar

import numpy as np

from kgentail.decision import Answers, Decision
from kgentail.errors import UndecidedError
from kgentail.logics.base import Options
from kgentail.logics.owl.direct.horn_part import HornPart, horn_rules, needs_cases
from kgentail.logics.owl.direct.idle import without_idle_axioms
from kgentail.logics.owl.direct.supposition import NO_WAY, Supposition
from kgentail.logics.owl.horn.el_classification import ElClassification, classify_el
from kgentail.logics.owl.horn.tbox.normalisation import HornTBox
from kgentail.logics.owl.horn.theory import HornTheory
from kgentail.logics.owl.tableau.questions import answers, fresh_entities
from kgentail.logics.owl.tableau.questions.hierarchies import ClassHierarchy, roles_above
from kgentail.logics.owl.tableau.questions.premises import Premises, premises_of
from kgentail.logics.owl.tableau.questions.rolling_up import NeedsUniversalRole
from kgentail.logics.owl.tableau.questions.session import Session
from kgentail.logics.owl.tableau.tbox.compiler import CompiledOntology, uses_universal_role
from kgentail.logics.owl.theory import Theory
from kgentail.owl.axioms import (
    Axiom,
    Different,
    Member,
    Statement,
    Unrelated,
    Unsupported,
)
from kgentail.owl.ontology import Ontology
from kgentail.query import Atom, Query
from kgentail.runtime import log, phase
from kgentail.store.relations.algebra import Pairs, Relation, union
from kgentail.store.terms.scratch import lasting
from kgentail.store.vocabulary import SUBCLASS
from kgentail.verdict import Verdict
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids, Mask

_Found = TypeVar("_Found")


class DirectTheory(Theory):
    """A Horn ontology goes to the Horn chase, and all else to a session, which takes a lock.

    If it is not known whether there is a model, ``clash`` finds none and ``doubt`` says why. A
    theory that comes from ``assuming`` then raises ``UndecidedError`` from ``unsupported``, which
    is what a caller looks at before it trusts a no.
    """

    answers_about_assumed = True

    def __init__(self, ontology: Ontology, options: Options, is_assumed: bool = False) -> None:
        super().__init__(ontology, options)
        self._is_assumed = is_assumed
        self._stated: Ids | None = None
        """In the theory for a question, the literals of the ontology that the user gave."""
        self._sessions: dict[bool, Session] = {}
        self._above_names: dict[tuple[int, int], Ids] = {}
        self._classes: ClassHierarchy | None = None
        self._doubt: str | None = None

    @lasting
    def horn(self) -> HornPart | None:
        """The Horn chase, if it decides the whole ontology."""
        path = None if any(map(needs_cases, self._tbox.unsupported)) else self._chased
        if path and path.is_sound and (path.model.clash or path.is_exact):
            return path
        log.info("owl-dl: the Horn chase does not decide this ontology")
        return None

    @lasting
    def _horn_part(self) -> HornPart | None:
        path = self.horn or self._chased
        return path if path.is_sound else None

    @lasting
    def _tbox(self) -> HornTBox:
        return horn_rules(self.ontology)

    @lasting
    def _chased(self) -> HornPart:
        return HornPart.of(self.ontology, self.options, self._tbox)

    @lasting
    def _within_el(self) -> ElClassification | None:
        return classify_el(self._tbox.rules, self.names(SUBCLASS), self._tbox.unread)

    @property
    def is_convex(self) -> bool:  # type: ignore[override]
        return self.horn is not None

    def session(self, universal: bool = False) -> Session:
        """The session that is kept. The caller is inside ``lifetime``."""
        if universal not in self._sessions or self._sessions[universal].is_worn:
            self._sessions[universal] = self._new_session(universal)
        return self._sessions[universal]

    def _new_session(self, universal: bool) -> Session:
        compiled = CompiledOntology(self.ontology, universal, self._stated)
        return Session(compiled, self.options.unique_names)

    def _like(self, ontology: Ontology, is_assumed: bool) -> Self:
        """The theory of another ontology, whose rules range over the same literals."""
        theory = type(self)(ontology, self.options, is_assumed)
        theory._stated = self.ontology.literals if self._stated is None else self._stated
        return theory

    def unsupported(self) -> Sequence[Unsupported]:
        if self._is_assumed and (doubt := self.doubt()):
            raise UndecidedError(doubt)
        return self._left_out

    @lasting
    def _left_out(self) -> list[Unsupported]:
        gaps = self.horn.model.unsupported if self.horn else self.session().compiled.unsupported
        return without_idle_axioms(gaps, self.ontology)

    def clash(self) -> str | None:
        if self.horn:
            return self.horn.model.clash
        with self.lifetime:
            try:
                is_consistent, self._doubt = self.session().is_consistent(), None
            except UndecidedError as stop:
                is_consistent, self._doubt = True, str(stop)
            return None if is_consistent else self._clash

    def doubt(self) -> str | None:
        """Why the last call of ``clash`` could not tell whether there is a model."""
        return self._doubt

    @lasting
    def _clash(self) -> str:
        if not self._is_assumed and self._horn_part and self._horn_part.model.clash:
            return self._horn_part.model.clash
        return NO_WAY

    def decide(self, query: Query) -> Decision:
        if self.horn and self.horn.takes(query):
            decision = self.horn.theory.decide(query)
            if decision.verdict is not Verdict.UNKNOWN:
                return Decision(decision.verdict, "chase", match=decision.match)
        decision = self.by_cases(query)
        part = self._taking(query) if decision.verdict is Verdict.UNKNOWN else None
        if part and part.theory.decide(query).verdict is Verdict.ENTAILED:
            return Decision(Verdict.ENTAILED, "chase")
        return decision

    def by_cases(self, query: Query) -> Decision:
        """The verdict of a session, which after a no has the model."""
        try:
            return self._asking(query, answers.decide)
        except UndecidedError as stop:
            return Decision(Verdict.UNKNOWN, "cases", str(stop))

    def answers(self, query: Query, selected: Sequence[int]) -> Answers:
        found = self.horn.answers(query, selected) if self.horn and self.horn.takes(query) else None
        if found and found.incompleteness is None:
            return found

        def chased() -> Ids | None:
            """The Horn chase also finds the matches that need objects without a name."""
            part = self._taking(query)
            return part.answers(query, selected).rows if part else None

        theory = self._for_values if self._selects_values(query, selected) else self
        return theory._asking(
            query, lambda s, q: answers.Candidates(s, q, selected, chased).answers()
        )

    def _selects_values(self, query: Query, selected: Sequence[int]) -> bool:
        with self.lifetime:
            roles = self.session().compiled.data.roles
        atoms = (atom for branch in query.branches for atom in branch)
        return any(value in selected and (p < 0 or p in roles) for _, p, value in atoms)

    @lasting
    def _for_values(self) -> "DirectTheory":
        """A theory that knows each literal of the graph whose value a model may have to use."""
        with self.lifetime:
            scarce = fresh_entities.scarce_literals(self.session())
        if not scarce:
            return self
        return self._like(fresh_entities.mentioning(self.ontology, scarce), self._is_assumed)

    def _taking(self, query: Query) -> HornPart | None:
        part = self._horn_part
        return part if part and not part.model.clash and part.takes(query) else None

    def _asking(self, query: Query, ask: Callable[[Premises, Query], _Found]) -> _Found:
        """Put a query to a session that knows its terms."""
        with self.lifetime:
            known = fresh_entities.within(Premises(self.session()), query)
        theory = self
        if known is None:
            ontology = fresh_entities.introduced(self.ontology, query)
            theory, known = self._like(ontology, is_assumed=True), query
        with theory.lifetime:
            try:
                return ask(Premises(theory.session()), known)
            except NeedsUniversalRole:
                return ask(Premises(theory.session(universal=True)), known)

    @lasting
    def has_nominals(self) -> bool:
        """The universal role counts too, since it is spelled with a nominal."""
        return super().has_nominals or uses_universal_role(self.ontology)

    def assuming(
        self, statements: Sequence[Statement], assertions: Sequence[Atom], *, detached: bool
    ) -> Theory:
        if self.horn:
            path = HornPart(self.horn.theory.assuming(statements, assertions, detached=detached))
            theory = DirectTheory(path.theory.ontology, self.options, is_assumed=True)
            theory.horn = path if path.is_sound and (path.model.clash or path.is_exact) else None
            return theory

        def whole() -> Theory:
            ontology = self._without_data if detached and not self.has_nominals else self.ontology
            return self._like(ontology.extended(statements, assertions), is_assumed=True)

        base = self._schema if detached else self
        with base.lifetime:
            premises = premises_of(base.session(), statements, assertions)
        return Supposition(base, premises, whole) if premises else whole()

    @lasting
    def cautious(self) -> Theory | None:
        if self.horn:
            return None
        axioms = (each for each in self.ontology.axioms if not _is_about_individuals(each))
        ontology = replace(self.ontology, axioms=tuple(axioms), is_cautious=True).without_data()
        theory = HornTheory(ontology, self.options)
        # A value that needs cases is reported and is no clash. If every object has one, then no
        # assumption would show it as a new gap.
        unforeseen = set(theory.unsupported()).difference(theory.model.tbox.unsupported)
        return None if theory.clash() or unforeseen else theory

    def entangled(self, extended: Theory, individuals: Ids) -> Mask:
        if self.horn and isinstance(extended, DirectTheory) and extended.horn:
            return self.horn.theory.entangled(extended.horn.theory, individuals)
        return np.full(len(individuals), self.has_nominals)

    def plainly_clash(self, cases: Sequence[Sequence[Atom]]) -> Mask:
        if self.horn:
            return self.horn.theory.plainly_clash(cases)
        clashes = (self.assuming((), case, detached=False).clash() for case in cases)
        return np.fromiter(map(bool, clashes), np.bool_, len(cases))

    def hierarchy(self, predicate: int, lower: Ids) -> Relation:
        return self._hierarchy(predicate, lower)[0]

    def hierarchy_gap(self, predicate: int, lower: Ids) -> str | None:
        if self._is_chased(predicate, lower):
            return None
        return self._hierarchy(predicate, lower)[1]

    def _is_chased(self, predicate: int, lower: Ids) -> bool:
        horn = self.horn
        return bool(
            horn and not horn.has_nominals and not horn.theory.hierarchy_gap(predicate, lower)
        )

    def _hierarchy(self, predicate: int, lower: Ids) -> tuple[Relation, str | None]:
        if self.horn and self._is_chased(predicate, lower):
            return self.horn.theory.hierarchy(predicate, lower), None
        if predicate == SUBCLASS and len(lower) >= thresholds.EL_CLASSES and self._within_el:
            lower = arrays.difference(lower, self._within_el.settled)
            rest, doubt = self._searched(predicate, lower)
            return union(self._within_el.above, rest), doubt
        return self._searched(predicate, lower)

    def _searched(self, predicate: int, lower: Ids) -> tuple[Relation, str | None]:
        """The hierarchy above some names, by a search for each, and why it may lack pairs."""
        everything, doubt, found = self.names(predicate), self._doubt, []
        always = [self.ontology.vocabulary.thing] * (predicate == SUBCLASS)
        with self.lifetime, self._schema.lifetime, phase("classify"):
            above = (
                self._schema._classes_above if predicate == SUBCLASS else self._schema._roles_above
            )
            for name in lower.tolist():
                if (known := self._above_names.get((predicate, name))) is None:
                    try:
                        names = above(name) if name in everything else []
                        known = everything if names is None else arrays.ids([*names, name, *always])
                        self._above_names[predicate, name] = known
                    except UndecidedError as stop:
                        doubt = doubt or f"for {self.ontology.graph.show(name)}, {stop}"
                        known = arrays.ids([name, *always])
                found.append(known)
        pairs = Pairs(lower.repeat(arrays.ids(map(len, found))), arrays.concatenate(found))
        return Pairs(*pairs.pairs(None, arrays.union([everything, lower]))), doubt

    def _classes_above(self, name: int) -> list[int] | None:
        session = self.session()
        if self._classes is None or self._classes.session is not session:
            self._classes = ClassHierarchy(session)
        return self._classes.above(name)

    def _roles_above(self, name: int) -> list[int] | None:
        return roles_above(self.session(), name)

    @lasting
    def _schema(self) -> "DirectTheory":
        """A theory with the same hierarchies, without the data if that is much and irrelevant."""
        size = thresholds.OWL_DL_AXIOMS_PER_ASSERTION * len(self.ontology.assertions)
        if self.has_nominals or size <= len(self.ontology.axioms):
            return self
        return self._like(self._without_data, is_assumed=False)


def _is_about_individuals(axiom: Axiom) -> bool:
    return any(isinstance(each, Member | Different | Unrelated) for each in axiom.statements)
