"""The check refuses a pre-model that is no model, whatever the search says."""

import pytest

from kgentail import Verdict
from kgentail.logics.owl.tableau.search import individuals, neighbourhoods, saturation, types

CHOICE = "ClassAssertion(ObjectUnionOf(:A :B) :a)"
BOTH = "SubClassOf(:A {0}) SubClassOf(:B {0})".format


@pytest.mark.parametrize(
    ("owner", "method", "stub", "axioms", "fault"),
    [
        (saturation.Saturation, "_follow_concept", None, BOTH(":C"), "a clause is false"),
        (
            neighbourhoods.Neighbourhood,
            "complete",
            (),
            BOTH("ObjectSomeValuesFrom(:r :C)"),
            "successors are missing",
        ),
        (
            neighbourhoods.Neighbourhood,
            "_broken",
            None,
            BOTH("ObjectIntersectionOf(ObjectMinCardinality(3 :r) ObjectMaxCardinality(2 :r))"),
            "too many successors",
        ),
        (
            saturation.Saturation,
            "_follow_edge",
            None,
            BOTH("ObjectIntersectionOf(ObjectHasValue(:r :b) ObjectAllValuesFrom(:r :C))"),
            "a universal restriction is false",
        ),
        (
            individuals.Individuals,
            "_separation",
            [],
            BOTH("ObjectOneOf(:b)") + " DifferentIndividuals(:a :b)",
            "different individuals are equal",
        ),
    ],
)
def test_a_search_that_skips_a_rule_gives_no_verdict(
    ontology, monkeypatch, owner, method, stub, axioms, fault
):
    monkeypatch.setattr(owner, method, lambda *_: stub)
    result = ontology(f"{CHOICE} {axioms}").result(":a a :D")
    assert result.verdict is Verdict.UNKNOWN and fault in result.reason


def test_the_check_reaches_the_types_below_the_first_level(ontology, monkeypatch):
    examine, examined = types.Types._examine, []

    def only_the_first(self, candidate):
        if not examined:
            examine(self, candidate)
        candidate.examined = True
        examined.append(candidate)

    monkeypatch.setattr(types.Types, "_examine", only_the_first)
    deep = "ObjectSomeValuesFrom(:r ObjectSomeValuesFrom(:s ObjectSomeValuesFrom(:t :C)))"
    result = ontology(f"{CHOICE} {BOTH(deep)}").result(":a a :D")
    assert examined[0].children and not examined[1].children
    assert result.verdict is Verdict.UNKNOWN and "successors are missing" in result.reason


@pytest.mark.parametrize("others", [1, 100])
def test_individuals_that_are_alike_do_not_all_become_one_nominal(ontology, others):
    names = "".join(f"Declaration(NamedIndividual(:b{n}))" for n in range(others))
    axioms = f"{names} Declaration(NamedIndividual(:c)) DifferentIndividuals(:a :c)"
    everything = "SubClassOf(owl:Thing ObjectUnionOf(ObjectOneOf(:a) :C))"
    empty = "SubClassOf(:C ObjectMinCardinality(3 :s)) SubClassOf(:C ObjectMaxCardinality(2 :s))"
    assert ontology(f"{axioms} {everything}").rows("?x", "?x a :C") == {":c"}
    assert not ontology(f"{axioms} {everything} {empty}").consistent()
