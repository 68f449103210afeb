"""Literals and datatypes."""


def test_a_functional_property_has_one_value(base):
    text = ":p a owl:FunctionalProperty . :a :p 1 ."
    assert base(text + ':a :p "01"^^xsd:byte .').consistent()
    assert base(text + ':a :p "x"^^:unknown .').consistent()
    assert not base(text + ":a :p 2 .").consistent()
    assert not base(text + ':a :p "1" .').consistent()


def test_literals_match_by_value(base):
    found = base(':a :p 1 . :b :p 1.0 . :c :p 2 . some(:p, one("+2"^^xsd:int)) ⊑ :Two .')
    assert found.rows("?x", '?x :p "01"^^xsd:short') == ["a", "b"]
    assert found.rows("?x", "?x a :Two") == ["c"]


def test_a_range_is_checked(base):
    text = ":p rdfs:range xsd:nonNegativeInteger . :q rdfs:subPropertyOf :p ."
    assert base(text + ":a :q 3 .").consistent()
    assert not base(text + ":a :q -3 .").consistent()
    assert not base(text + ":a a some(:q, xsd:string) .").consistent()


def test_a_datatype_on_the_left(base):
    found = base("""some(:p, xsd:decimal) ⊑ :N . :p rdfs:domain :D .
        :a :p 1 . :b :p "1" . :c a some(:p, xsd:integer) .""")
    assert found.rows("?x", "?x a :N") == ["a", "c"]
    assert found.rows("?x", "?x a :D") == ["a", "b", "c"]
    assert found.rows("?x", "?x :p [ a xsd:string ]") == ["b"]


def test_a_value_is_not_a_thing(base):
    found = base('owl:Thing ⊑ :A, self(:r) . :a :p "x" ; a some(:q, xsd:string) .')
    assert not found.entails(":a :p [ a :A ]")
    assert not found.entails(":a :q ?v . ?v :r ?v")


def test_a_value_that_needs_cases_gives_no_false_no(base):
    found = base(
        ":a a some(:p, xsd:boolean) . some(:p, one(true)) ⊑ :A . some(:p, one(false)) ⊑ :A ."
    )
    assert found.verdict(":a a :A") == "unknown"
    signs = "{ :a :p [ a xsd:negativeInteger ] } UNION { :a :p [ a xsd:nonNegativeInteger ] }"
    assert base(":a a some(:p, xsd:integer) .").verdict(signs) == "unknown"


def test_a_finite_datatype_is_enough_for_finitely_many_values(base):
    text = ":a a :A . :A ⊑ some(:age, xsd:int) ."
    assert base(text).verdict(":a :age 1") == "not entailed"
    twins = "?x :age ?v ; :t [ :age ?v ]"
    assert (
        base(text + ":A ⊑ some(:t, :A) . :t a owl:TransitiveProperty .").verdict(twins) == "unknown"
    )


def test_a_datatype_in_a_class_assertion(base):
    assert base(":a :p [ a xsd:long ] .").entails(":a :p [ a xsd:decimal ]")
    assert not base(":a :p [ a xsd:long, xsd:string ] .").consistent()
    assert base(":a :p [ a xsd:boolean ] .").verdict(":a :p true") == "unknown"
    assert base(":a :p [ a rdf:HTML ] .").entails(":a :p [ a rdf:HTML ]")
    assert base(':a :p "x"^^rdf:HTML .').verdict(":a :p [ a rdf:HTML ]") == "unknown"
