"""Individuals that are alike share one solution, and that changes no answer."""

from random import Random

import pytest

import support
from kgentail import Reasoner
from oracles.hi_horn.syntax import functional, spelled
from oracles.owl_dl.ontologies import CLASSES, INDIVIDUALS, ROLES, RandomOntology
from techniques.routes import asked, turn_down

TICKETS = """FunctionalObjectProperty(:status) DifferentIndividuals(:open :closed)
    SubClassOf(:Ticket ObjectSomeValuesFrom(:status ObjectOneOf(:open :closed)))
    EquivalentClasses(:Open ObjectHasValue(:status :open))
    ObjectPropertyAssertion(:status :t0 :open)
""" + " ".join(f"ClassAssertion(:Ticket :t{n})" for n in range(100))


def test_an_enumeration_is_searched_once_for_all_that_leave_it_unstated(ontology):
    asker = ontology(TICKETS)
    found = asker.reasoner.query(f"{support.PREFIXES} SELECT ?x {{ ?x a :Open }}")
    assert spelled(found) == {(":t0",)}
    assert len(asker.reasoner._logic.theory.session().search.premodel.elements) < 10


def test_a_shared_edge_is_given_up_when_its_nominal_changes(ontology):
    asker = ontology(
        f"{TICKETS} SubClassOf(:Alarm ObjectAllValuesFrom(ObjectInverseOf(:status) :Hot))"
    )
    assert asker.rows("?x", "?x :status [ ]") == {f":t{n}" for n in range(100)}
    assert not asker.holds(":open a [ owl:complementOf :Alarm ]")
    assert not asker.holds(":closed a [ owl:complementOf :Alarm ]")
    assert asker.rows("?x ?y", "?x :status ?y") == {":t0 :open"}


def crowded(seed):
    """A random ontology with a dozen more individuals, of few kinds, and maybe an enumeration."""
    axioms, random = RandomOntology(seed).axioms, Random(seed)
    crowd, one = [f":n{number}" for number in range(12)], random.choice
    kinds = random.sample(CLASSES, 2)
    axioms += [("ClassAssertion", one(kinds), name) for name in crowd]
    for name in random.sample(crowd, random.randint(0, 8)):
        axioms.append(("ObjectPropertyAssertion", one(ROLES), name, one([*crowd, *INDIVIDUALS])))
    if seed % 5 == 0:
        axioms.append(("SubClassOf", kinds[1], ("ObjectHasSelf", ":s")))
    if seed % 2:
        listed = "ObjectOneOf", *random.sample(INDIVIDUALS, 2)
        axioms.append(("SubClassOf", kinds[0], ("ObjectSomeValuesFrom", one(ROLES), listed)))
    return functional(axioms)


@pytest.mark.slow(but_every=20)
@pytest.mark.parametrize("seed", range(100))
def test_against_the_search_of_every_individual(seed, tmp_path, monkeypatch):
    turn_down(monkeypatch, {"OWL_DL_SHARING_NODES": 1, "OWL_DL_LARGE_GROUP": 1})
    path = tmp_path / "ontology.ofn"
    path.write_text(crowded(seed))
    patterns = [f"?x a {name}" for name in CLASSES]
    patterns += [f"?x {role} {name}" for role, name in zip(ROLES, INDIVIDUALS, strict=False)]
    patterns += ["?x :r [ a :A ]", "[ a :B ] :t ?x", "{ ?x a :A } UNION { ?x :s [ ] }"]
    patterns.append("{ ?x :r :a } UNION { ?x :r :b } UNION { ?x :s :c } UNION { ?x a :C }")

    def answers():
        reasoner = Reasoner(path, "owl-dl")
        if not reasoner.consistent():
            return None
        found = [reasoner.query(f"{support.PREFIXES} SELECT ?x {{ {each} }}") for each in patterns]
        found.append(reasoner.query(f"{support.PREFIXES} SELECT ?x ?y {{ ?x :r ?y }}"))
        return [(spelled(each), each.reason) for each in found]

    assert asked(answers)[0] == asked(answers, ["abox-abstraction", "alike-rows"])[0]
