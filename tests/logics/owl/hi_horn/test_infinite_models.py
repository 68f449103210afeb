"""In the unravelling long paths are there, and the folding's cycles are not."""

from itertools import pairwise

import pytest

ENDLESS = ":a a :A . :A ⊑ some(:r, :A) ."
VARIANTS = {
    "plain": "",
    "branching": ":A ⊑ some(:r, :B), some(:r, :C) . :B ⊑ :A . :C ⊑ :A .",
    "inverse": ":A ⊑ some(inv(:r), :A) .",
    "at most one": ":A ⊑ max(1, :r, owl:Thing), max(1, inv(:r), owl:Thing), some(inv(:r), :A) .",
    "nominal": ":A ⊑ some(:r, one(:o)) .",
    "all three": """:A ⊑ some(inv(:r), :A), max(1, inv(:r), :A), some(:s, one(:o)) .
                    :o a max(1, inv(:s), :B) . :a a :B .""",
    "at least two": ":A ⊑ min(2, :r, :A) .",
    "transitive": ":r a owl:TransitiveProperty .",
}


def path(length, start, end="?end", role=":r"):
    stops = [start, *(f"?x{n}" for n in range(1, length)), end]
    return " . ".join(f"{one} {role} {other}" for one, other in pairwise(stops))


@pytest.mark.slow(but_every=3)
@pytest.mark.parametrize("more", VARIANTS.values(), ids=VARIANTS)
def test_a_long_path_and_no_cycle(base, more):
    found = base(ENDLESS + more)
    assert found.entails(path(30, ":a") + " . ?end a :A")
    assert found.rows("?s", path(30, "?s")) == ["a"]
    for length in (1, 2, 3, 4, 30):
        assert not found.entails(path(length, "?s", "?s"))
    assert not found.entails(path(30, ":a", ":a"))


def test_a_symmetric_tree_has_even_cycles_only(base):
    found = base(ENDLESS + VARIANTS["branching"] + ":r a owl:SymmetricProperty .")
    assert [found.entails(path(n, "?s", "?s")) for n in (1, 2, 3, 30, 31)] == [0, 1, 0, 1, 0]


def test_a_root_that_counts_its_predecessors_ties_the_chain_into_a_loop(base):
    found = base(ENDLESS + ":A ⊑ some(:s, one(:o)) . :o a max(1, inv(:s), :A) .")
    assert found.entails(":a :r :a")


def test_a_unique_anonymous_object_is_shared(base):
    text = ":a a :A . :b a :A . :A ⊑ some(:r, :B) . :B ⊑ some(:s, one(:o)) ."
    shared = "?x :r ?z . ?y :r ?z"
    assert base(text).rows("?x ?y", shared) == ["a a", "b b"]
    unique = text + ":s a owl:InverseFunctionalProperty ."
    assert base(unique).rows("?x ?y", shared) == ["a a", "a b", "b a", "b b"]
    assert base(unique).rows("?z", ":a :r ?z") == []
    assert base(unique + ":r a owl:InverseFunctionalProperty .").entails(":a owl:sameAs :b")


def test_uniqueness_climbs_from_a_root(base):
    found = base(""":a a :A . :A ⊑ some(:r, :B) . :B ⊑ some(:r, :C) . :C ⊑ some(:r, :D) .
        :D ⊑ some(:r, one(:o)) . :r a owl:InverseFunctionalProperty . :b a :B . :b a :E .""")
    assert found.entails(":a :r :b")


def test_successors_of_different_parents_are_different(base):
    found = base(":a a :A, :P . :b a :A, :Q . :A ⊑ some(:r, some(:r, :B)) .")
    assert not found.entails("?p a :P ; :r ?x . ?q a :Q ; :r ?x")
    assert not found.entails(":a :r ?x . ?x :r ?z . :b :r ?y . ?y :r ?z")
    assert found.rows("?x ?y", "?x ?p ?z . ?y ?q ?z") == ["a a", "b b"]


def test_two_descents_to_one_object_lie_on_one_path(base):
    text = """:a a :A . :A ⊑ some(:t, :B), some(:t, :C) . :B ⊑ some(:t, :D) . :C ⊑ some(:t, :D) .
        :t a owl:TransitiveProperty ."""
    diamond = "?b a :B ; :t ?d . ?c a :C ; :t ?d"
    assert not base(text).entails(diamond)
    assert base(text + ":D ⊑ some(:t, :C) .").entails(diamond)


def test_a_chain_through_an_anonymous_object_joins_individuals(base):
    found = base(""":a a :A . :b a :A . :A ⊑ some(:r, some(:s, one(:o))) .
        :t owl:propertyChainAxiom ( :r :s ) . :u owl:propertyChainAxiom ( :r inv(:r) ) .""")
    assert found.rows("?x ?y", "?x :t ?y") == ["a o", "b o"]
    assert found.rows("?x ?y", "?x :u ?y") == ["a a", "b b"]


def test_a_role_variable_can_be_non_simple(base):
    found = base(ENDLESS + ":t owl:propertyChainAxiom ( :r :r :r ) .")
    assert found.rows("?p", path(3, "?s") + " . ?s ?p ?end") == ["t"]
    assert found.rows("?p", path(2, "?s") + " . ?s ?p ?end") == []


def test_no_path_leads_from_one_tree_to_another(base):
    found = base(ENDLESS + ":b a :A . :r a owl:SymmetricProperty .")
    assert not found.entails(path(30, ":a", ":b"))
    assert found.rows("?s ?end", path(30, "?s")) == ["a a", "b b"]
