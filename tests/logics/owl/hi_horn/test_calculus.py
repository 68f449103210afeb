"""Where the constructs meet. Each knowledge base needs its last axiom for its conclusion."""

import pytest

CONCLUSIONS = {
    "a child's successor is the parent": (
        ":a a some(:r, :B) . :B ⊑ some(inv(:r), :C) .",
        ":r a owl:InverseFunctionalProperty .",
        ":a a :C",
    ),
    "and gives the edge its role": (
        ":a a some(:r, :B) . :B ⊑ some(:s, :C) . :s rdfs:subPropertyOf inv(:q) ."
        ":r rdfs:subPropertyOf :q .",
        ":B ⊑ max(1, inv(:q), owl:Thing) .",
        ":a :r ?x . ?x :s :a",
    ),
    "a child with a loop is the parent": (
        ":a a some(:r, and(:B, self(:r))) .",
        ":r a owl:InverseFunctionalProperty .",
        ":a a :B ; :r :a",
    ),
    "a loop is the only successor": (
        ":a a some(:q, :A) . :A ⊑ self(:r), some(:r, :B) .",
        ":r a owl:FunctionalProperty .",
        "?x a :A, :B",
    ),
    "a named successor meets an existential": (
        ":a a some(:r, and(:B, :C)) ; :r :b . :b a :B .",
        ":a a max(1, :r, :B) .",
        ":b a :C",
    ),
    "two existentials are one": (
        ":a a some(:r, :B), some(:r, :C) . and(:B, :C) ⊑ only(inv(:r), :D) .",
        ":r a owl:FunctionalProperty .",
        ":a a :D",
    ),
    "an equality makes a loop": (":a :r :b . self(:r) ⊑ :S .", ":a owl:sameAs :b .", ":b a :S"),
    "a nominal carries facts far away": (
        ":a a some(:r, some(:r, one(:o))) . some(:r, some(:r, :G)) ⊑ :H .",
        ":b a some(:s, and(one(:o), :G)) .",
        ":a a :H",
    ),
    "only through a chain and an inverse": (
        ":a a only(:t, :B) ; :r :b . :c :s :b . :d :s :c .",
        ":t owl:propertyChainAxiom ( :r inv(:s) ), ( :t inv(:s) ) .",
        ":d a :B",
    ),
    "a chain below an inverse": (
        ":a :t :b . :b :t :c . :t owl:inverseOf :u . :u rdfs:subPropertyOf :v .",
        ":t a owl:TransitiveProperty .",
        ":c :v :a",
    ),
    "a Horn disjunction on the right": (":a a :A, :B .", ":A ⊑ or(not(:B), :C) .", ":a a :C"),
    "a contraposition": (":a a :B .", "not(:A) ⊑ not(:B) .", ":a a :A"),
    "at most one, said on the left": (
        ":a :r :b, :c .",
        "min(2, :r, owl:Thing) ⊑ owl:Nothing .",
        ":b owl:sameAs :c",
    ),
    "a name that only the query has": (
        ":a a :A .",
        "owl:Thing ⊑ some(:r, one(:a)) .",
        ":new :r :a",
    ),
    "a subclass by an existential": (
        ":A ⊑ some(:r, :B) . :B ⊑ :C .",
        "some(:r, :C) ⊑ :D .",
        "?c ⊑ :D . ?c owl:sameAs :A",
    ),
    "a subclass by the data": (
        ":A ⊑ some(:r, one(:o)) . some(:r, :C) ⊑ :D .",
        ":o a :C .",
        ":A ⊑ :D",
    ),
}

CLASHES = {
    "two successors and room for one": (":a a min(2, :r, :B) .", ":r a owl:FunctionalProperty ."),
    "two successors with one name": (":a a min(3, :r, :B) .", ":B ⊑ one(:o) ."),
    "two successors that a root counts": (
        ":a a min(2, :r, some(:s, one(:o))) .",
        ":s a owl:InverseFunctionalProperty .",
    ),
    "two successors that are their parent": (
        ":a a min(2, :r, self(:r)) .",
        ":r a owl:InverseFunctionalProperty .",
    ),
    "disjoint roles on a merged edge": (
        ":a a some(:r, :B), some(:s, :B) . :r owl:propertyDisjointWith :s ."
        ":r rdfs:subPropertyOf :q . :s rdfs:subPropertyOf :q .",
        ":q a owl:FunctionalProperty .",
    ),
    "disjoint roles to two names of one root": (
        ":a a some(:q, and(some(:r, one(:o)), some(:s, one(:p)))) ."
        ":r owl:propertyDisjointWith :s .",
        ":o owl:sameAs :p .",
    ),
    "an edge back to the parent": (
        ":a a some(:r, some(:r, one(:o))) . :r a owl:AsymmetricProperty .",
        ":a owl:sameAs :o .",
    ),
    "an asymmetric loop": (":a a some(:q, self(:r)) .", ":r a owl:AsymmetricProperty ."),
    "a negative assertion through a chain": (
        "[] a owl:NegativePropertyAssertion ; owl:sourceIndividual :a ; owl:assertionProperty :t ;"
        "owl:targetIndividual :c . :a :t :b . :b :t :c .",
        ":t a owl:TransitiveProperty .",
    ),
    "the last two of many disjoint classes": (
        "[] a owl:AllDisjointClasses ; owl:members ( :A :B :C :D ) . :a a :B .",
        ":B ⊑ :D .",
    ),
    "all different": (
        "[] a owl:AllDifferent ; owl:members ( :a :b :c ) . :x :r :a, :c .",
        ":r a owl:FunctionalProperty .",
    ),
}


@pytest.mark.parametrize(("text", "last", "pattern"), CONCLUSIONS.values(), ids=CONCLUSIONS)
def test_conclusion(base, text, last, pattern):
    assert not base(text).entails(pattern)
    assert base(f"{text} {last}").entails(pattern)


@pytest.mark.parametrize(("text", "last"), CLASHES.values(), ids=CLASHES)
def test_clash(base, text, last):
    assert base(text).consistent()
    assert not base(f"{text} {last}").consistent()


def test_a_clash_names_the_individual_and_the_axiom(base):
    report = base(":A owl:disjointWith :B . :x a :A, :B . :y a :A .").inspect()
    assert report["clash"].startswith(":x violates :A owl:disjointWith :B")


@pytest.mark.parametrize(
    ("axiom", "construct"),
    [
        (":A ⊑ or(:B, :C) .", "a disjunction"),
        (":A ⊑ one(:b, :c) .", "an enumeration as a superclass"),
        ("only(:r, :B) ⊑ :C .", "a universal restriction as a subclass"),
        (":A ⊑ some(:r, or(:B, :C)) .", "a disjunction"),
        (":A ⊑ max(2, :r, :B) .", "a maximum cardinality over 1"),
        (":A ⊑ max(1, :r, not(:B)) .", "at most one of a class that is not Horn"),
        (":t a owl:FunctionalProperty .", "non-simple"),
        (":A ⊑ min(2, :t, :B) .", "non-simple"),
        (":t a owl:IrreflexiveProperty .", "non-simple"),
        (":t owl:propertyDisjointWith :r .", "non-simple"),
        (":r owl:propertyChainAxiom ( :s :r :s ) .", "an irregular property chain"),
        (":r owl:propertyChainAxiom ( inv(:r) :r ) .", "an irregular property chain"),
        (":t owl:propertyChainAxiom ( :r :s ) ; rdfs:subPropertyOf :r .", "irregular"),
        (":A owl:hasKey ( :r ) .", "a key"),
    ],
)
def test_an_unsupported_axiom_is_reported_and_only_weakens_a_no(base, axiom, construct):
    text = f":a a :A . :A ⊑ :D . :t a owl:TransitiveProperty . {axiom}"
    found = base(text)
    (gap,) = found.inspect()["unsupported_axioms"]
    assert construct in gap["construct"]
    assert (found.verdict(":a a :D"), found.verdict(":a a :E")) == ("entailed", "unknown")
    assert base(text, ignore_unsupported=True).verdict(":a a :E") == "not entailed"


def test_the_horn_half_of_an_equivalence_is_used(base):
    found = base(
        ":A owl:equivalentClass or(:B, :C) . :E ⊑ and(:F, or(:B, :C)) . :b a :B . :e a :E ."
    )
    assert found.verdict(":b a :A . :e a :F") == "entailed"
    assert len(found.inspect()["unsupported_axioms"]) == 2


def test_axioms_that_share_an_unsupported_filler_are_all_reported(base):
    found = base(":A ⊑ some(:r, or(:B, :C)) . :D ⊑ some(:s, or(:B, :C)) .")
    assert len(found.inspect()["unsupported_axioms"]) == 2
