"""LUBM's reference answers, and shapes that are deep."""

import csv

import pytest

import support
from kgentail import Reasoner

DEPTH = 3000


@pytest.fixture(scope="module")
def lubm():
    folder = support.data("lubm")
    files = [folder / "univ-bench.owl", *sorted((folder / "data").glob("*.owl"))]
    return folder, Reasoner(files, "hi-horn")


@pytest.mark.parametrize("number", range(1, 15))
def test_lubm(lubm, number):
    folder, reasoner = lubm
    with (folder / "answers" / f"answers_query{number}.csv").open(newline="") as lines:
        _, *expected = filter(None, csv.reader(lines))
    found = reasoner.query(folder / "queries" / f"q{number}.rq")
    assert found.complete
    assert sorted([str(term) for term in row] for row in found) == sorted(expected)


def repeated(line):
    return "".join(line.format(n, n + 1) + "\n" for n in range(DEPTH))


def test_a_deep_taxonomy(base):
    found = base(repeated(":C{0} ⊑ :C{1} . :a{0} a :C{0} .") + ":C2000 ⊑ some(:r, :B) .")
    assert len(found.rows("?x", "?x a :C999")) == 1000
    assert len(found.rows("?x", "?x :r [ a :B ]")) == 2001
    assert len(found.rows("?c", "?c ⊑ :C999")) in (1000, 1001)  # owl:Nothing may be listed


def test_a_long_transitive_chain(base):
    found = base(
        repeated(":a{0} :t :a{1} .") + ":t a owl:TransitiveProperty . :a0 a only(:t, :B) ."
    )
    assert len(found.rows("?x", ":a0 :t ?x . ?x a :B")) == DEPTH
    assert not found.entails("?x :t ?x")


def test_a_long_cascade_of_equalities(base):
    text = repeated(":a{0} :f :a{1} . :b{0} :f :b{1} .")
    found = base(text + ":f a owl:FunctionalProperty . :a0 owl:sameAs :b0 .")
    assert found.rows("?x", f"?x owl:sameAs :a{DEPTH}") == [f"a{DEPTH}", f"b{DEPTH}"]


def test_a_deep_anonymous_tree(base):
    found = base(repeated(":C{0} ⊑ some(:r, :C{1}) .") + ":a a :C0 . :r a owl:TransitiveProperty .")
    assert found.rows("?x", f"?x :r [ a :C{DEPTH} ]") == ["a"]


def test_classifying_with_an_existential_in_every_class(base):
    lines = (f":C{n} ⊑ :C{n // 2}, some(:r, :F{n}) . :F{n} ⊑ :F{n // 2} ." for n in range(2, 2048))
    found = base("\n".join(lines) + ":E owl:equivalentClass and(:C2, some(:r, :F5)) .")
    below = [f"C{n}" for n in range(2048) if f"{n:b}".startswith("101")]
    assert found.rows("?c", "?c ⊑ :E") == sorted([*below, "E", "Nothing"])


def test_the_role_hierarchy_of_a_large_vocabulary():
    path, query = support.data("vocabularies") / "crm.nq", "SELECT * { ?p rdfs:subPropertyOf ?q }"
    found, expected = (Reasoner(path, logic).query(query) for logic in ("hi-horn", "dl-lite"))
    assert set(found) == set(expected)
