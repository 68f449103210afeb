"""Public ontologies: their hierarchies and the types of their individuals are Konclude's."""

import lzma
from collections import Counter

import pytest
from rdflib import OWL, RDFS, Dataset

import support
from kgentail import Reasoner
from oracles.owl_dl import konclude

_FAMILY = "http://www.co-ode.org/roberts/family-tree.owl#"
slow = pytest.mark.slow
pytestmark = pytest.mark.filterwarnings("ignore::kgentail.InputWarning")


def rows(reasoner, pattern):
    answers = reasoner.query(f"{support.PREFIXES} SELECT ?x ?y {{ {pattern} }}")
    assert answers.reason is None
    return {(str(x), str(y)) for x, y in answers}


def hierarchy(path):
    below = rows(Reasoner(path, "owl-dl"), "?x rdfs:subClassOf ?y")
    empty = {x for x, y in below if y == konclude.OWL + "Nothing" and x != y}
    ours = {
        pair
        for pair in below
        if len(set(pair) - empty) == 2 and all(each.startswith("http") for each in pair)
        if not any(each.startswith(konclude.OWL) for each in pair)
    }
    return empty, ours


def readable(path, folder):
    """The file as Konclude takes it: not compressed."""
    if path.suffix == ".xz":
        (plain := folder / path.stem).write_bytes(lzma.decompress(path.read_bytes()))
        return plain
    return path


@pytest.mark.parametrize(
    ("name", "pairs", "unsatisfiable"),
    [
        ("pizza.owl", 500, 2),
        ("bfo-core.owl", 121, 0),
        pytest.param("wine.owl", 653, 0, marks=slow),
        pytest.param("ro.owl", 158, 0, marks=slow),
        pytest.param("galen.owx", 28_007, 0, marks=slow),
        pytest.param("roberts-family.owx", 413, 0, marks=slow),
        pytest.param("so.owl.xz", 15_058, 0, marks=slow),
    ],
)
def test_the_hierarchy_is_koncludes(name, pairs, unsatisfiable, tmp_path):
    path = support.data("ontologies") / name
    empty, ours = hierarchy(path)
    assert (len(ours), len(empty)) == (pairs, unsatisfiable)
    support.need_program("Konclude")
    assert (empty, ours) == konclude.hierarchy(readable(path, tmp_path), tmp_path)


@pytest.mark.slow
def test_the_hierarchy_of_schema_org_is_koncludes(tmp_path):
    """Konclude takes no ``rdfs:Class`` for a class, so it gets the class axioms as OWL."""
    path = support.data("vocabularies") / "schema.nq"
    kinds = {RDFS.subClassOf: "SubClassOf", OWL.equivalentClass: "EquivalentClasses"}
    quads = Dataset().parse(path).quads()
    axioms = (f"{kinds[p]}(<{s}> <{o}>)" for s, p, o, _ in quads if p in kinds)
    (tmp_path / "schema.ofn").write_text(f"Ontology({' '.join(axioms)})")
    empty, ours = hierarchy(path)
    assert len(ours) > 3_000
    support.need_program("Konclude")
    assert (empty, ours) == konclude.hierarchy(tmp_path / "schema.ofn", tmp_path)


def types(reasoner):
    typed = rows(reasoner, "?x a owl:Thing, ?y . ?y a owl:Class")
    return {(member, kind) for member, kind in typed if not kind.startswith(konclude.OWL)}


@slow
def test_the_types_of_the_wines_are_koncludes(tmp_path):
    support.need_program("Konclude")
    path = support.data("ontologies") / "wine.owl"
    theirs = konclude.types(path, tmp_path)
    for one, other in rows(Reasoner(path, "simple"), "?x owl:sameAs ?y"):
        kinds = [kind for member, kind in theirs if member in (one, other)]
        theirs.update((member, kind) for member in (one, other) for kind in kinds)
    assert types(Reasoner(path, "owl-dl")) == theirs


@slow
def test_the_types_of_the_family_are_koncludes_and_those_that_it_misses(tmp_path):
    """Konclude 0.7 finds one member of PersonWithManySibling. The file says that all differ."""
    support.need_program("Konclude")
    path = support.data("ontologies") / "roberts-family.owx"
    pairs = rows(
        Reasoner(path, "hi-horn", ignore_unsupported=True), f"?x <{_FAMILY}directSiblingOf> ?y"
    )
    siblings = Counter(one for one, _ in pairs)
    many = {(one, f"{_FAMILY}PersonWithManySibling") for one in siblings if siblings[one] >= 4}
    # Now and then a run finds a second member, so the count is of those that it finds each time.
    runs = [konclude.types(path, tmp_path) for _ in range(3)]
    assert (len(many), len(many - set.intersection(*runs))) == (60, 59)
    ours = types(Reasoner(path, "owl-dl"))
    for theirs in runs:
        assert ours == theirs | many


@pytest.mark.parametrize(
    ("folder", "files", "constructs"),
    [
        ("vocabularies", "schema.nq", []),
        ("vocabularies", "prov.nq", ["an import"]),
        ("ontologies", "time.ttl", []),
        pytest.param("ontologies", "fibo/*.rdf", ["an import", "a restriction has 2"], marks=slow),
    ],
)
def test_only_what_is_not_owl_2_is_left_out(folder, files, constructs):
    paths = sorted(support.data(folder).glob(files))
    reasoner = Reasoner(paths, "owl-dl", ignore_unsupported=True)
    report = reasoner.inspect()
    assert report["consistent"] and reasoner.classify().complete
    left_out = [each["construct"] for each in report["unsupported_axioms"]]
    assert [each for each in left_out if not each.startswith(tuple(constructs))] == []
