"""Queries, hierarchies and evidence."""

import pytest

import support
from kgentail import Reasoner, Verdict

OEDIPUS = """ObjectPropertyAssertion(:child :iocaste :oedipus)
    ObjectPropertyAssertion(:child :iocaste :polyneikes)
        ObjectPropertyAssertion(:child :oedipus :polyneikes)
    ObjectPropertyAssertion(:child :polyneikes :thersandros) ClassAssertion(:Killer :oedipus)
    ClassAssertion(:Innocent :thersandros) SubClassOf(owl:Thing ObjectUnionOf(:Killer :Innocent))"""


def test_the_method_says_what_decided(ontology):
    asker = ontology(OEDIPUS)
    asked = ":oedipus a :Killer", ":polyneikes a :Killer", "?x a :Killer ; :child [ a :Innocent ]"
    assert [asker.result(each).method for each in asked] == ["chase", "model", "refutation"]


def test_a_row_that_has_a_different_match_in_each_case(ontology):
    pattern = "?x :child ?y . ?y a :Killer ; :child ?z . ?z a :Innocent"
    assert ontology(OEDIPUS).rows("?x", pattern) == {":iocaste"}
    assert ontology(OEDIPUS).rows("?x ?y", pattern) == set()


def test_a_cycle_of_variables_on_names(ontology):
    colours = "SubClassOf(owl:Thing ObjectUnionOf(:Red :Blue)) SymmetricObjectProperty(:e)"
    edge = "ObjectPropertyAssertion(:e :{} :{})".format
    same = "?x :e ?y . ?y :e ?x . ?x a ?colour . ?y a ?colour . ?colour a :Colour"
    named = "ClassAssertion(:Colour :Red) ClassAssertion(:Colour :Blue)"
    for ring, entailed in (("abcde", True), ("abcd", False)):
        edges = " ".join(map(edge, ring, ring[1:] + ring[0]))
        assert ontology(f"{colours} {named} {edges}").holds(same) == entailed


def test_a_cycle_among_unnamed_objects_is_unknown_unless_a_bound_settles_it(ontology):
    asker = ontology(
        """SubClassOf(:A ObjectSomeValuesFrom(:r :A)) SubClassOf(:A ObjectUnionOf(:B :C))
        SubObjectPropertyOf(:r :s) ClassAssertion(:A :a)"""
    )
    assert asker.holds("?x :r ?y . ?x :s ?y")
    assert not asker.holds("?x :r ?y . ?y :t ?x")
    result = asker.result("?x :r ?y . ?y :r ?z . ?z :r ?x")
    assert result.verdict is not Verdict.ENTAILED
    assert result.verdict is Verdict.NOT_ENTAILED or "without a name" in result.reason


def test_a_walk_through_an_unnamed_object_joins_no_strangers(ontology):
    asker = ontology(
        """SubClassOf(:Person ObjectUnionOf(ObjectSomeValuesFrom(:parent :Man)
        ObjectSomeValuesFrom(:parent :Woman)))
        SubObjectPropertyOf(ObjectPropertyChain(:parent ObjectInverseOf(:parent)) :kin)
        ClassAssertion(:Person :a) ClassAssertion(:Person :b)"""
    )
    assert asker.rows("?x ?y", "?x :kin ?y") == {":a :a", ":b :b"}


@pytest.mark.parametrize("more", ["", "SubClassOf(:X ObjectUnionOf(:Y :Z))"])
def test_the_uses_of_a_name_are_unrelated(ontology, more):
    asker = ontology(
        f"""SameIndividual(:A :B) ClassAssertion(:A :a) ClassAssertion(:Kind :A) {more}
        AnnotationAssertion(rdfs:label :A "A")"""
    )
    assert not asker.holds(":a a :B") and not asker.holds(":A rdfs:subClassOf :B")
    assert asker.rows("?c", "?c a :Kind") == {":A", ":B"}
    assert asker.rows("?c", "?c rdfs:label ?l") == {":A"}
    assert asker.rows("?x", "?x a owl:Thing") == {":a", ":A", ":B"}


def test_a_name_that_the_ontology_lacks_is_some_object(ontology):
    asker = ontology(f"{OEDIPUS} SubClassOf(ObjectUnionOf(:Killer :Innocent) :Mortal)")
    assert asker.holds(":nobody a :Mortal") and not asker.holds(":nobody a :Killer")


def test_unique_names(ontology):
    axioms = "ClassAssertion(ObjectOneOf(:b :c) :a)"
    assert ontology(axioms).consistent() and not ontology(axioms, unique_names=True).consistent()


def test_the_roles_above_a_role(ontology):
    asker = ontology(
        """SubObjectPropertyOf(ObjectPropertyChain(:r :loop) :t) SubClassOf(:A ObjectHasSelf(:loop))
        SubClassOf(:B ObjectHasSelf(:loop)) ObjectPropertyRange(:r ObjectUnionOf(:A :B))
        ObjectPropertyDomain(:never ObjectIntersectionOf(:A ObjectComplementOf(:A)))"""
    )
    assert asker.rows("?p", ":r rdfs:subPropertyOf ?p") == {":r", ":t"}
    assert asker.rows("?p", "?p rdfs:subPropertyOf :loop") == {":loop", ":never"}


def test_many_alike_individuals_share_one_solution(ontology):
    data = " ".join(f"ObjectPropertyAssertion(:takes :s{n} :c{n % 7})" for n in range(300))
    asker = ontology(
        f"""ObjectPropertyDomain(:takes ObjectUnionOf(:Junior :Senior))
        DisjointClasses(:Junior :Senior)
        SubClassOf(:Junior :Student) SubClassOf(:Senior :Student) {data}
        ClassAssertion(ObjectAllValuesFrom(ObjectInverseOf(:takes)
        ObjectComplementOf(:Junior)) :c0)"""
    )
    assert len(asker.rows("?x", "?x a :Student")) == 300
    assert asker.rows("?x", "?x a :Senior") == {f":s{n}" for n in range(0, 300, 7)}
    assert asker.rows("?x", "?x a :Junior") == set()


def test_a_justification_comes_from_the_core(ontology, caplog):
    noise = " ".join(f"SubClassOf(:Killer ObjectUnionOf(:N{n} :M{n}))" for n in range(40))
    asker = ontology(f"{OEDIPUS} {noise}")
    with caplog.at_level("INFO", "kgentail"):
        said = asker.result(":iocaste :child [ a :Killer ; :child [ a :Innocent ] ]").explain()
    assert "these 7 axioms" in said and ":N" not in said
    assert "the refutation uses" in caplog.text
    clash = ontology(
        f"{OEDIPUS} {noise} ClassAssertion(ObjectComplementOf(ObjectUnionOf(:Killer :Innocent)) :a)"
    )
    assert "these 2 axioms" in clash.result(":b a :B").explain()


@pytest.mark.parametrize("kinds", [":B", "ObjectUnionOf(:B :C)"])
def test_a_countermodel_is_a_model_without_a_match(ontology, tmp_path, kinds):
    asker = ontology(
        f"""SubClassOf(:A ObjectMinCardinality(2 :r :A)) SubClassOf(:A {kinds})
        IrreflexiveObjectProperty(:r) ClassAssertion(:A :a)"""
    )
    model = asker.result(":a :r [ a :D ]").countermodel()
    plain = Reasoner(model, "simple")

    def found(pattern):
        return bool(plain.entails(f"{support.PREFIXES} ASK {{ {pattern} }}"))

    assert not found("?x a :D") and not found("?x :r ?x")
    assert not found(
        "?x a :A FILTER NOT EXISTS { ?x :r ?y, ?z . ?y a :A . ?z a :A FILTER (?y != ?z) }"
    )
    assert not found("?x a :A MINUS { ?x a :B } MINUS { ?x a :C }")


def test_a_time_out_leaves_the_reasoner_usable(ontology):
    pigeons, holes = (
        " ".join(f":{kind}{n}" for n in range(size)) for kind, size in (("p", 14), ("h", 13))
    )
    asker = ontology(
        f"""DifferentIndividuals({pigeons}) SubClassOf(:Full ObjectAllValuesFrom(:r
        ObjectOneOf({holes})))
        {" ".join(f"ObjectPropertyAssertion(:r :loft {each})" for each in pigeons.split())}
        ClassAssertion(ObjectUnionOf(:Roomy :Full) :loft)
        SubClassOf(ObjectUnionOf(:Roomy :Full) :Loft)"""
    )
    assert "timed out" in asker.result(":loft a :Roomy", timeout=0.5).reason
    assert asker.holds(":loft a :Loft") and not asker.holds(":loft a :Full")
