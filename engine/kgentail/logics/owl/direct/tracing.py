"""The axioms behind a refutation, from the clauses that its conflicts and cores were made of.

The question is put once more, to a search that gets nothing from the chase, so that every clause
still knows its axiom. That narrows a large ontology to little more than a justification.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Self

from kgentail.logics.base import Options
from kgentail.logics.owl.direct.theory import DirectTheory
from kgentail.logics.owl.tableau.questions.session import Session
from kgentail.logics.owl.tableau.tbox.compiler import CompiledOntology
from kgentail.owl.axioms import Axiom, Different, Member, Statement, SubRole
from kgentail.owl.expression_parser import class_named
from kgentail.owl.expressions import OneOf, Role, Some
from kgentail.owl.ontology import Ontology
from kgentail.query import Atom
from kgentail.store.triples import Triples
from kgentail.store.vocabulary import TYPE
from kgentail_kernel.graphs import adjacency, reach


class TracedTheory(DirectTheory):
    """Its sessions, and those of the theories that extend it, are all kept in one list."""

    def __init__(self, ontology: Ontology, options: Options, is_assumed: bool = False) -> None:
        super().__init__(_without_assertions(ontology), options, is_assumed)
        self.horn = self._horn_part = self._within_el = self.cautious = None
        self.is_known_consistent = False
        self._all_sessions: list[Session] = []

    def _new_session(self, universal: bool) -> Session:
        compiled = CompiledOntology(self.ontology, universal, self._stated)
        self._all_sessions.append(Session(compiled, self.options.unique_names, bare=True))
        return self._all_sessions[-1]

    def _like(self, ontology: Ontology, is_assumed: bool) -> Self:
        theory = super()._like(ontology, is_assumed)
        theory._all_sessions = self._all_sessions
        return theory

    def clash(self) -> str | None:
        return None if self.is_known_consistent else super().clash()

    def used_axioms(self) -> list[Axiom]:
        """The axioms that have had a part in a conflict."""
        return list({axiom: None for each in self._all_sessions for axiom in _used(each)})


def _used(session: Session) -> Iterator[Axiom]:
    axioms, roles = session.compiled.ontology.axioms, session.compiled.form.roles
    if not session.chased.is_consistent:
        yield from axioms
        return
    origins = sorted(session.search.lemmas.theorems.origins)
    yield from (axioms[origin.axiom] for origin in origins if origin.axiom is not None)
    inclusions = adjacency(
        (statement.sup.name, (statement, axiom))
        for axiom in axioms
        for statement in axiom.statements
        if isinstance(statement, SubRole)
    )
    walked = reach(
        (roles.names[each.automaton >> 1] for each in origins if each.automaton is not None),
        lambda name: (role.name for each, _ in inclusions.get(name, ()) for role in each.chain),
    )
    yield from (axiom for name in sorted(walked) for _, axiom in inclusions.get(name, ()))


def _without_assertions(ontology: Ontology) -> Ontology:
    """The ontology with an axiom in the place of each plain assertion."""
    triples = map(tuple, ontology.assertions.scan().tolist())
    axioms = (Axiom((_statement(ontology, triple),), (triple,)) for triple in triples)
    return replace(ontology, axioms=(*ontology.axioms, *axioms), assertions=Triples())


def _statement(ontology: Ontology, triple: Atom) -> Statement:
    subject, predicate, value = triple
    if predicate == TYPE:
        return Member(subject, class_named(value, ontology.vocabulary))
    if predicate == ontology.vocabulary.different_from:
        return Different((subject, value))
    if predicate == ontology.vocabulary.same_as:
        return Member(subject, OneOf((value,)))
    return Member(subject, Some(Role(predicate), OneOf((value,))))
