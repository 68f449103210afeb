"""Bindings that the Horn chase settles get the rows that a search for each gives."""

from random import Random

import pytest

from kgentail import Reasoner
from kgentail_kernel import thresholds
from oracles.owl_dl import comparison
from oracles.owl_dl.nearly_el import nearly_el
from oracles.owl_dl.ontologies import RandomOntology

PATTERNS = [
    *(f"?x {predicate} ?y" for predicate in ("rdfs:domain", "rdfs:range", "owl:inverseOf")),
    *(
        f"?x a owl:{kind}Property"
        for kind in ("Functional", "Transitive", "Symmetric", "Irreflexive")
    ),
    "?x rdfs:range xsd:integer",
    "?x owl:propertyDisjointWith ?y",
    "?x owl:disjointWith [ owl:onProperty :r ; owl:someValuesFrom owl:Thing ]",
    "?x rdfs:subClassOf [ owl:onProperty :t ; owl:someValuesFrom ?y ]",
    "?x rdfs:subClassOf [ owl:onProperty :r ; owl:allValuesFrom ?y ]",
    "[ owl:onProperty :s ; owl:allValuesFrom ?x ] rdfs:subClassOf ?y",
]
SHAPES = [
    "SubClassOf({A} {B})",
    "SubClassOf({A} ObjectUnionOf({B} {C}))",
    "SubClassOf({A} ObjectUnionOf({B} ObjectSomeValuesFrom({r} {C})))",
    "SubClassOf({A} ObjectUnionOf({B} ObjectMaxCardinality(2 {r} {C})))",
    "SubClassOf({A} ObjectSomeValuesFrom({r} {B}))",
    "SubClassOf({A} ObjectSomeValuesFrom({r} {B}))",
    "SubClassOf({A} ObjectAllValuesFrom({r} {B}))",
    "SubClassOf({A} ObjectExactCardinality(2 {r} {B}))",
    "SubClassOf({A} ObjectMinCardinality(3 {r} {B}))",
    "SubClassOf({A} ObjectMaxCardinality(2 {r}))",
    "SubClassOf({A} ObjectMaxCardinality(1 {r} {B}))",
    "SubClassOf({A} ObjectHasSelf(:r))",
    "SubClassOf(ObjectSomeValuesFrom({r} {A}) {B})",
    "SubObjectPropertyOf(:s {r})",
    "ObjectPropertyRange({r} {A})",
    "DisjointClasses({A} {B})",
]


def nearly_met(seed):
    """Unions and counts that the Horn axioms often, but not always, satisfy by the way."""
    rng, axioms = Random(seed), []
    for shape in rng.choices(SHAPES, k=9):
        a, b, c = rng.sample([":A", ":B", ":C", ":D"], 3)
        role = rng.choice([":r", ":t", ":t", "ObjectInverseOf(:t)"])
        axioms.append(shape.format(A=a, B=b, C=c, r=role))
    return f"Prefix(:=<http://example.org/>) Ontology({' '.join(axioms)})"


ONTOLOGIES = {
    "met": nearly_met,
    "el": lambda seed: nearly_el(Random(seed)),
    "dl": lambda seed: comparison.functional(comparison.document(RandomOntology(seed))),
}


def rows(path):
    reasoner = Reasoner(path, "owl-dl")
    if not reasoner.consistent():
        return []
    answers = [reasoner.query(f"SELECT ?x ?y {{ {pattern} }}") for pattern in PATTERNS]
    return [(set(each), each.reason) for each in answers]


@pytest.mark.parametrize("kind", ONTOLOGIES)
@pytest.mark.parametrize("seeds", [range(3), pytest.param(range(3, 25), marks=pytest.mark.slow)])
def test_the_same_rows(seeds, kind, tmp_path, monkeypatch):
    for seed in seeds:
        (path := tmp_path / "ontology.ofn").write_text(ONTOLOGIES[kind](seed))
        monkeypatch.setattr(thresholds, "CHECKED_CHASE_BINDINGS", 10**9)
        expected = rows(path)
        monkeypatch.setattr(thresholds, "CHECKED_CHASE_BINDINGS", 1)
        assert rows(path) == expected, seed


def test_a_value_of_every_object_that_needs_cases(ontology, monkeypatch):
    monkeypatch.setattr(thresholds, "CHECKED_CHASE_BINDINGS", 1)
    asker = ontology(
        """SubClassOf(owl:Thing DataSomeValuesFrom(:p xsd:boolean))
        SubClassOf(DataHasValue(:p "true"^^xsd:boolean) :B)
        SubClassOf(DataHasValue(:p "false"^^xsd:boolean) :B)
        SubClassOf(:Q ObjectSomeValuesFrom(:r :C))"""
    )
    below = "?x rdfs:subClassOf [ owl:onProperty :r ; owl:someValuesFrom :B ]"
    assert ":Q" in asker.rows("?x", below)


def test_the_rules_of_el_leave_open_a_union_beside_a_name_in_a_filler(ontology, monkeypatch):
    monkeypatch.setattr(thresholds, "EL_CLASSES", 1)
    asker = ontology(
        """SubClassOf(:X ObjectSomeValuesFrom(:r ObjectIntersectionOf(:A ObjectUnionOf(:B :C))))
        SubClassOf(:B :D) SubClassOf(:C :D) SubClassOf(ObjectSomeValuesFrom(:r :D) :Y)"""
    )
    assert ":X :Y" in asker.rows("?x ?y", "?x rdfs:subClassOf ?y")
