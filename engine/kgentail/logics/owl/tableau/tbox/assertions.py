"""Assertions as axioms, for a bare search: one that takes no fact from the chase."""

from dataclasses import replace

from kgentail.owl.axioms import Axiom, Different, Member, Statement
from kgentail.owl.expression_parser import class_named
from kgentail.owl.expressions import OneOf, Role, Some
from kgentail.owl.ontology import Ontology
from kgentail.query import Atom
from kgentail.store.triples import Triples
from kgentail.store.vocabulary import TYPE


def with_assertions_as_axioms(ontology: Ontology) -> Ontology:
    """The ontology with an axiom for each plain assertion, so that each fact has an origin.

    The assertions stay, since they say which terms are data values. Only those that a bare chase
    would still read are taken out.
    """
    rows = ontology.assertions.scan()
    triples = map(tuple, rows.tolist())
    axioms = (Axiom((_statement(ontology, triple),), (triple,)) for triple in triples)
    unread = Triples(rows[rows[:, 1] != ontology.vocabulary.different_from])
    return replace(ontology, axioms=(*ontology.axioms, *axioms), assertions=unread)


def _statement(ontology: Ontology, triple: Atom) -> Statement:
    subject, predicate, value = triple
    if predicate == TYPE:
        return Member(subject, class_named(value, ontology.vocabulary))
    if predicate == ontology.vocabulary.different_from:
        return Different((subject, value))
    if predicate == ontology.vocabulary.same_as:
        return Member(subject, OneOf((value,)))
    return Member(subject, Some(Role(predicate), OneOf((value,))))
