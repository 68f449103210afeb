"""The direct hierarchy against its definition, and what the command makes of it."""

import json
from itertools import pairwise, product
from random import Random

import pytest
import rdflib
from rdflib import OWL, RDFS

import support
from kgentail import Error, Reasoner
from kgentail.logics import SEMANTICS

EX = rdflib.Namespace("http://example.org/")
WITH_HIERARCHY = [name for name in SEMANTICS if name not in ("simple", "rdf")]
ZOO = """
:Cat rdfs:subClassOf :Pet, :Animal . :Pet rdfs:subClassOf :Animal .
:Z0042 rdfs:label "feline"@en, "Katze"@de ; owl:equivalentClass :Cat .
:Kitten rdfs:subClassOf :Cat .
:owns rdfs:domain :Owner .
:Breeder rdfs:subClassOf [ owl:onProperty :owns ; owl:someValuesFrom :Cat ] .
:tom a :Kitten .
"""
BROKEN = """
:Owner owl:disjointWith :Pet . :Boss rdfs:subClassOf :Pet, :Breeder . :Chief rdfs:subClassOf :Boss .
:Staff rdfs:subClassOf [ owl:onProperty :serves ; owl:someValuesFrom :Boss ] .
"""


@pytest.fixture
def classify(tmp_path):
    def run(text, *options, semantics="hi-horn"):
        path = support.write(tmp_path, "zoo.ttl", text)
        return support.command("classify", path, "-s", semantics, *options)

    return run


@pytest.mark.parametrize("semantics", WITH_HIERARCHY)
def test_random_hierarchies_against_the_definition(semantics):
    for seed in range(25):
        random = Random(seed)
        names = [EX[f"C{n}"] for n in range(9)]
        below = {tuple(random.sample(names, 2)) for _ in range(random.randint(5, 13))}
        names = {name for pair in below for name in pair}
        found = Reasoner([(a, RDFS.subClassOf, b) for a, b in below], semantics).classify()
        below |= {(name, name) for name in names}
        for middle, lower, upper in product(names, repeat=3):
            if {(lower, middle), (middle, upper)} <= below:
                below.add((lower, upper))
        strict = {(a, b) for a, b in below if (b, a) not in below}
        direct = {(a, b) for a, b in strict if not any({(a, c), (c, b)} <= strict for c in names)}
        assert found.complete and not found.unsatisfiable
        for name in names:
            assert found.parents(name) == {b for a, b in direct if a == name}
            assert found.children(name) == {a for a, b in direct if b == name}
            assert found.equivalents(name) == {b for a, b in below - strict if a == name != b}
        assert found.children(OWL.Thing) == names - {a for a, _ in direct}


@pytest.mark.slow
@pytest.mark.parametrize("semantics", ["rkg", "rdfs", "defeasible"])
def test_the_subsumptions_of_a_chain_are_not_listed(semantics):
    # There are 50 million of them. Every other link is a blank node, which has no place.
    chain = [rdflib.BNode() if n % 2 else EX[f"C{n}"] for n in range(10_001)]
    stated = [*pairwise(chain), (EX.C0, EX.C8), (chain[7], chain[3])]
    found = Reasoner([(a, RDFS.subClassOf, b) for a, b in stated], semantics).classify()
    assert found.parents(EX.C0) == {EX.C2}
    assert found.parents(EX.C2) == found.children(EX.C8) == {EX.C4, EX.C6}
    assert found.children(OWL.Thing) == {EX.C10000}


def test_from_python(tmp_path):
    found = Reasoner(support.write(tmp_path, "zoo.ttl", ZOO + BROKEN), "hi-horn").classify()
    assert found.unsatisfiable == found.equivalents(OWL.Nothing) == {EX.Boss, EX.Chief, EX.Staff}
    assert found.parents(":Kitten") == found.parents(str(EX.Kitten)) == {EX.Cat, EX.Z0042}
    assert found.instances(EX.Animal) == {EX.tom}
    assert (found.parents(EX.Boss), found.equivalents(EX.Boss)) == (set(), {EX.Chief, EX.Staff})
    with pytest.raises(Error, match="not a named class"):
        found.parents(EX.tom)


def test_the_tree(classify):
    done = classify(ZOO)
    assert done.returncode == 0
    assert done.stdout.splitlines() == [
        "classes: 7 (* marks a class whose parent is inferred)",
        "  :Animal",
        "    :Pet",
        '      :Cat = :Z0042 "feline"',
        "        :Kitten",
        "  :Owner",
        "    :Breeder *",
    ]


def test_roots_are_told_from_the_classes_that_depend_on_them(classify):
    done = classify(ZOO + BROKEN, "--explain", "--format", "json")
    found = json.loads(done.stdout)
    assert (done.returncode, found["complete"]) == (1, True)
    assert found["unsatisfiable"] == [str(EX.Boss), str(EX.Chief), str(EX.Staff)]
    assert found["parents"][str(EX.Breeder)] == [str(EX.Owner)]
    assert found["equivalents"] == {str(EX.Cat): [str(EX.Z0042)], str(EX.Z0042): [str(EX.Cat)]}
    assert {
        name: (each["depends_on"], len(each["axioms"]))
        for name, each in found["explanations"].items()
    } == {
        str(EX.Boss): ([], 5),
        str(EX.Chief): ([str(EX.Boss)], 1),
        str(EX.Staff): ([str(EX.Boss)], 1),
    }
    assert classify(ZOO + BROKEN, "--explain").stdout.splitlines()[:2] == [
        "unsatisfiable classes: 3",
        "  :Boss (root cause)",
    ]


def test_the_table_the_triples_and_the_picture(classify, tmp_path):
    output, picture = tmp_path / "direct.ttl", tmp_path / "zoo.dot"
    done = classify(ZOO + BROKEN, "--format", "tsv", "-o", output, "--draw", picture)
    assert f"{EX.Breeder}\tsubClassOf\t{EX.Owner}\tno" in done.stdout.splitlines()
    assert f"{EX.Pet}\tsubClassOf\t{EX.Animal}\tyes" in done.stdout.splitlines()
    direct = rdflib.Graph().parse(output)
    assert set(direct.objects(EX.Cat, RDFS.subClassOf)) == {EX.Pet}
    assert set(direct.objects(EX.Boss)) == {OWL.Nothing}
    assert len(direct) == len(done.stdout.splitlines()) - 1
    assert picture.read_text().count("style=dashed") == 1


def test_a_class_that_has_everything_is_on_top(classify):
    done = classify("owl:Thing rdfs:subClassOf :All . :A rdfs:subClassOf :B .")
    assert done.stdout.splitlines()[1:] == ["  :All = owl:Thing", "    :B *", "      :A"]


def test_statuses(classify):
    done = classify(ZOO + BROKEN + ":tom a :Boss .", "--explain")
    assert (done.returncode, done.stdout.split()[0]) == (1, "inconsistent")
    assert "No model satisfies" in done.stdout
    done = classify(":A rdfs:subClassOf [ owl:unionOf (:B :C) ] .", "--format", "json")
    assert (done.returncode, json.loads(done.stdout)["complete"]) == (3, False)
    done = classify(
        ":A rdfs:subClassOf :B, :C . :B owl:disjointWith :C .", "--explain", semantics="defeasible"
    )
    assert (done.returncode, done.stdout.count("\n      ")) == (1, 3)
    done = classify(ZOO, semantics="simple")
    assert (done.returncode, "has no hierarchy" in done.stderr) == (2, True)
