"""Equality in every position, variables in every position, and inequality."""

import pytest

import support

FOOTBALL = (support.ROOT / "instances" / "hi-horn-football" / "graph.ttl").read_text()


def test_the_football_example(base):
    found = base(FOOTBALL)
    classes = ["FootballTeam", "Football_team", "SportsTeam", "Thing"]
    assert found.rows("?c", ":BarcelonaDragons a ?c") == classes
    assert found.rows("?c", "?c a :SportsTeamTypeBySport") == classes[:2]
    assert found.entails(":FootballTeam owl:disjointWith :AllStarTeam")
    report = found.inspect()
    assert report["merged_names"] == [[":FootballTeam", ":Football_team"]]
    several = {entry["name"]: entry["uses"] for entry in report["names_with_several_uses"]}
    assert several == dict.fromkeys(report["merged_names"][0], ["class", "individual"])  # noqa: RUF024
    assert not base(FOOTBALL + ":FootballTeam ⊑ :AllStarTeam .").consistent()


def test_one_equality_leads_to_the_next(base):
    found = base(""":A owl:sameAs :B . :r a :A . :B ⊑ one(:f) . :f a owl:FunctionalProperty .
        :x :r :C, :D . :c a :C .""")
    assert found.entails(":c a :D")
    assert found.rows("?p ?y", ":x ?p ?y") == ["f C", "f D", "r C", "r D", "sameAs x", "type Thing"]


def test_equivalent_classes_are_not_equal(base):
    found = base(":A owl:equivalentClass :B . :A a :Meta .")
    assert not found.entails(":B a :Meta")


def test_thing_and_nothing_are_names_too(base):
    assert base(":A owl:sameAs owl:Thing . :x :r :y .").entails(":x a :A . :r a :A")
    assert not base(":A owl:sameAs owl:Nothing . :x a :A .").consistent()
    assert not base("owl:Thing ⊑ one(:a) .").consistent()


def test_a_non_simple_role_differs_from_every_other_name(base):
    text = ":t a owl:TransitiveProperty ; rdfs:subPropertyOf :above . :x :f :y ."
    assert base(text).entails(":t owl:differentFrom :x")
    assert base(text + "[] owl:sameAs :t .").consistent()
    assert base(text + ":f owl:sameAs :y .").consistent()
    assert "non-simple" in base(text + ":above owl:sameAs :y .").inspect()["clash"]


def test_what_class_and_role_variables_range_over(base):
    found = base(':a a :A, owl:NamedIndividual ; :r :b ; rdfs:label "x" ; owl:sameAs :c .')
    assert found.rows("?c", ":c a ?c") == ["A", "NamedIndividual", "Thing"]
    assert found.rows("?p ?o", ":c ?p ?o") == [
        "label x",
        "r b",
        "sameAs a",
        "sameAs c",
        "type A",
        "type NamedIndividual",
        "type Thing",
    ]
    assert not found.entails(":c ?p :A")


def test_class_and_role_variables_on_anonymous_objects(base):
    found = base(
        ":a a some(:r, :B) . :B ⊑ :C . :C a :Meta . :r rdfs:subPropertyOf :s . :s a :Meta ."
    )
    assert found.rows("?p ?c", ":a ?p ?x . ?x a ?c . ?p a :Meta . ?c a :Meta") == ["s C"]


def test_a_branch_may_lack_a_selected_variable(base):
    assert base(":a :r :b .").rows("?x", "{ ?x :r :b } UNION { ?y :r :c }") == ["a"]


def test_unique_names(base):
    text = ":a :r :b, [ a :C ] . :r a owl:FunctionalProperty ."
    assert base(text, unique_names=True).entails(":b a :C . :a owl:differentFrom :b")
    assert not base(text + ":a :r :c .", unique_names=True).consistent()


def test_names_differ_if_merging_them_clashes(base):
    found = base(""":a :f :x . :b :f :y . :c :f :z . :x a :X . :y a :Y . :X owl:disjointWith :Y .
        :f a owl:FunctionalProperty .""")
    assert found.rows("?p ?q", "?p :f [] . ?q :f [] . ?p owl:differentFrom ?q") == ["a b", "b a"]


def test_a_union_with_an_inequality_can_hold_by_cases(base):
    found = base(":a :p :b .")
    assert found.entails("{ :a :p :a } UNION { :a owl:differentFrom :b }")
    assert not found.entails("{ :a :q :a } UNION { :a owl:differentFrom :b }")


@pytest.mark.parametrize(
    ("text", "verdict"),
    [
        (":a :r :b, :c . :b owl:differentFrom :c .", "entailed"),
        (":a :r :b, :c .", "not entailed"),
        (":a a some(:s, :B) .", "not entailed"),
        (":a a min(2, :r, :B) .", "unknown"),
    ],
)
def test_an_inequality_between_existential_variables(base, text, verdict):
    assert base(text).verdict(":a :r ?x, ?y . ?x owl:differentFrom ?y") == verdict


@pytest.mark.parametrize(
    ("text", "axiom"),
    [
        (":A owl:sameAs :B .", ":A ⊑ :B"),
        (":A owl:sameAs :B .", ":A rdfs:subPropertyOf :B"),
        (":A owl:sameAs :B . :a a :A .", ":A owl:equivalentClass :B"),
        (":A owl:sameAs :B . :A a owl:FunctionalProperty .", ":B a owl:FunctionalProperty"),
        (":f a owl:FunctionalProperty . :k :f :A, :B .", "some(:A, :A) ⊑ some(:B, :B)"),
    ],
)
def test_an_axiom_may_use_an_individual_as_a_class_or_a_role(base, text, axiom):
    found = base(text)
    assert found.entails(axiom)
    assert not found.entails(axiom.replace(":B", ":New"))


def test_the_hierarchies_list_every_name_of_a_merged_object(base):
    found = base(":A owl:sameAs :B ; ⊑ :C . :r owl:sameAs :s . :q rdfs:subPropertyOf :r .")
    assert found.rows("?c", "?c ⊑ :C") == ["A", "B", "C", "Nothing"]
    assert found.rows("?c", ":B ⊑ ?c") == ["A", "B", "C", "Thing"]
    assert found.rows("?p", ":q rdfs:subPropertyOf ?p") == ["q", "r", "s"]


def test_a_non_simple_role_differs_from_a_name_of_the_query(base):
    assert base(":t a owl:TransitiveProperty .").entails(":t owl:differentFrom :new")


def test_a_role_that_equals_the_empty_one_is_empty(base):
    assert not base(":r owl:sameAs owl:bottomObjectProperty . :a :r :b .").consistent()


@pytest.mark.parametrize("name", ["owl:topObjectProperty", "rdf:type", "rdfs:subClassOf"])
def test_an_equality_with_built_in_vocabulary_is_reported(base, name):
    found = base(f":r owl:sameAs {name} . :a a :a .")
    assert found.verdict(":a :r :a") == "unknown"
    assert len(found.inspect()["unsupported_axioms"]) == 1


@pytest.mark.parametrize(
    "text",
    [
        ":p rdfs:subPropertyOf :q . :q owl:inverseOf :r . :r owl:inverseOf :s .",
        ":p rdfs:domain owl:Nothing . :q rdfs:subPropertyOf :r . :s a owl:ObjectProperty .",
        ":p a owl:ReflexiveProperty . :r owl:propertyChainAxiom (:p :q) . :s rdfs:domain :A .",
        """:p rdfs:subPropertyOf :r ; rdfs:domain some(:q, :A) . :q rdfs:subPropertyOf :r .
        :r a owl:FunctionalProperty . :s owl:sameAs :q .""",
        """:p rdfs:domain one(:a) ; rdfs:range one(:b) . :q rdfs:domain one(:a) ;
        rdfs:range one(:b) . :a :r :b . :s rdfs:domain :A .""",
    ],
)
def test_the_role_hierarchy_agrees_with_asking_for_each_pair(base, text):
    found = base(text)
    pairs = [f"{a} {b}" for a in "pqrs" for b in "pqrs"]
    expected = [
        pair for pair in pairs if found.entails(f":{pair[0]} rdfs:subPropertyOf :{pair[2]}")
    ]
    assert found.rows("?a ?b", "?a rdfs:subPropertyOf ?b") == expected
