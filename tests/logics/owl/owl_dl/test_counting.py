"""Cardinalities: large ones, and those that meet inverses and nominals."""

import random
from itertools import product

import pytest

from kgentail import UndecidedError
from kgentail.logics.owl.tableau.search.integers import whole_solution

MILLION = 10**6


@pytest.mark.parametrize(
    ("most", "disjoint", "consistent"),
    [
        (2 * MILLION, True, True),
        (2 * MILLION - 1, True, False),
        (MILLION, False, True),
        (MILLION - 1, False, False),
    ],
)
def test_a_million_successors_of_two_kinds(ontology, most, disjoint, consistent):
    asker = ontology(
        f"""ClassAssertion(ObjectMinCardinality({MILLION} :r :A) :a)
        ClassAssertion(ObjectMinCardinality({MILLION} :r :B) :a)
        ClassAssertion(ObjectMaxCardinality({most} :r) :a) ObjectPropertyAssertion(:r :a :b)
        {"DisjointClasses(:A :B)" * disjoint}"""
    )
    assert asker.consistent() == consistent


def test_a_million_in_a_query(ontology):
    asker = ontology(
        f"""SubClassOf(:C ObjectUnionOf(:A :B)) SubClassOf(:A ObjectMinCardinality({MILLION} :r :A))
        SubClassOf(:B ObjectMinCardinality({2 * MILLION} :r)) ClassAssertion(:C :a)"""
    )
    least = ":a a [ owl:onProperty :r ; owl:minCardinality {} ]".format
    assert asker.holds(least(MILLION)) and not asker.holds(least(MILLION + 1))
    most = ":C owl:disjointWith [ owl:onProperty :r ; owl:maxCardinality {} ]".format
    assert asker.holds(most(MILLION - 1)) and not asker.holds(most(MILLION))


def test_an_ontology_with_only_infinite_models(ontology):
    asker = ontology(
        """SubClassOf(:N ObjectSomeValuesFrom(:next :N)) InverseFunctionalObjectProperty(:next)
        SubClassOf(:N ObjectUnionOf(:Odd :Even)) ClassAssertion(:N :zero)
        ClassAssertion(ObjectAllValuesFrom(ObjectInverseOf(:next) owl:Nothing) :zero)"""
    )
    assert asker.consistent()
    with pytest.raises(UndecidedError, match="infinite"):
        asker.result(":zero a :Odd").countermodel()


@pytest.mark.parametrize(("needed", "consistent"), [(5, True), (6, False)])
def test_a_nominal_bounds_the_size_of_the_domain(ontology, needed, consistent):
    asker = ontology(
        f"""SubClassOf(owl:Thing ObjectHasValue(:seen :spy))
        ClassAssertion(ObjectMaxCardinality(5 ObjectInverseOf(:seen)) :spy)
        ClassAssertion(ObjectSomeValuesFrom(:r ObjectMinCardinality({needed} :r)) :a)"""
    )
    assert asker.consistent() == consistent


@pytest.mark.parametrize(
    "visits",
    [
        "ObjectSomeValuesFrom(:visits :Tenant)",
        "ObjectSomeValuesFrom(:knows ObjectSomeValuesFrom(:visits :Tenant))",
        "ObjectMinCardinality(3 :visits :Tenant)",
        "ObjectMinCardinality(2 :knows ObjectMinCardinality(5 :visits :Tenant))",
        """ObjectIntersectionOf(
            ObjectSomeValuesFrom(:visits ObjectIntersectionOf(:Tenant :A))
            ObjectSomeValuesFrom(:visits ObjectIntersectionOf(:Tenant ObjectComplementOf(:A))))""",
    ],
)
@pytest.mark.parametrize("room", [100, MILLION])
def test_a_nominal_with_room_names_only_the_neighbours_it_needs(ontology, visits, room):
    asker = ontology(
        f"""SubClassOf(:Tenant ObjectHasValue(:livesIn :tower))
        ClassAssertion(ObjectMaxCardinality({room} ObjectInverseOf(:livesIn)) :tower)
        ObjectPropertyAssertion(:livesIn :ann :tower) ClassAssertion({visits} :courier)"""
    )
    assert asker.consistent()
    assert asker.holds(
        ":tower a [ owl:onProperty [ owl:inverseOf :livesIn ] ; owl:someValuesFrom :Tenant ]"
    )
    assert not asker.holds(":ann a :Tenant")


def test_a_nominal_that_counts_too_many_names_its_limit(ontology):
    asker = ontology(
        f"""SubClassOf(:A ObjectHasValue(:seen :spy))
        ClassAssertion(ObjectMaxCardinality({MILLION} ObjectInverseOf(:seen)) :spy)
        ClassAssertion(ObjectMinCardinality({MILLION} :r :A) :a)""",
        limits={"invented-individuals": 4},
    )
    result = asker.result(":a a :A", timeout=60)
    assert "invented-individuals=4" in result.reason


def test_neighbours_that_must_be_equal_in_some_way(ontology):
    asker = ontology(
        """ClassAssertion(ObjectMaxCardinality(2 :r) :a) DifferentIndividuals(:b :c)
        ObjectPropertyAssertion(:r :a :b) ObjectPropertyAssertion(:r :a :c)
        ObjectPropertyAssertion(:r :a :d) ClassAssertion(:A :b) ClassAssertion(:A :c)"""
    )
    assert asker.rows("?x", "?x a :A") == {":b", ":c", ":d"}
    assert asker.holds("{ :d owl:sameAs :b } UNION { :d owl:sameAs :c }")
    assert not asker.holds(":d owl:sameAs :b")


def test_one_bound_that_is_stated_twice_counts_once(ontology):
    asker = ontology(
        """SubClassOf(ObjectUnionOf(:C :C) ObjectMaxCardinality(1 ObjectInverseOf(:r)))
        ClassAssertion(ObjectUnionOf(ObjectSomeValuesFrom(:r :C) :B) :a)"""
    )
    assert not asker.holds(":a a :B")


def test_whole_solutions_against_trying_them_all():
    found = set()
    for seed in range(300):
        draw = random.Random(seed)
        rows = [([draw.randint(-2, 2) for _ in range(3)], draw.randint(-4, 4)) for _ in range(4)]
        rows.append(([1, 1, 1], 5))

        def fits(values, rows=rows):
            return all(sum(map(int.__mul__, factors, values)) <= most for factors, most in rows)

        solution = whole_solution(rows, 3)
        assert (solution is not None) == any(map(fits, product(range(6), repeat=3)))
        assert solution is None or (fits(solution) and min(solution) >= 0)
        found.add(solution is None)
    assert found == {True, False}


def test_what_is_learnt_of_a_nominal_is_not_said_of_every_object(ontology):
    asker = ontology(
        """SubClassOf(:A ObjectSomeValuesFrom(:r ObjectUnionOf(:Left :Right))) ClassAssertion(:A :o)
        SubClassOf(:Left ObjectIntersectionOf(ObjectHasValue(:s :o) ObjectAllValuesFrom(:s :B)))
        SubClassOf(:Right ObjectIntersectionOf(ObjectHasValue(:t :o) ObjectAllValuesFrom(:t :B)))
        ClassAssertion(ObjectUnionOf(:A :C) :c)"""
    )
    assert asker.holds(":o a :B")
    assert asker.rows("?c", ":A rdfs:subClassOf ?c").isdisjoint([":B"])
    assert not asker.holds("{ :c a :B } UNION { :c a :C }")


def test_a_bound_in_a_query_counts_neighbours_that_share_a_solution(ontology):
    pairs = (f"ObjectPropertyAssertion(:r :a :b{n}) ClassAssertion(:K :b{n})" for n in range(70))
    asker = ontology(
        f"""SubClassOf(:K ObjectUnionOf(:C :D)) SubClassOf(:C :B) SubClassOf(:D :B)
        {" ".join(pairs)}""",
        unique_names=True,
    )
    least = ":a a [ owl:onProperty :r ; owl:minQualifiedCardinality {} ; owl:onClass :B ]".format
    assert asker.holds(least(2)) and asker.holds(least(70)) and not asker.holds(least(71))
