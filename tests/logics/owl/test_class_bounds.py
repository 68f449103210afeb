"""The upper bound, its slice and the specimens give what the route without them gives."""

import logging
from random import Random

import pytest

from kgentail import Reasoner
from kgentail_kernel import thresholds
from oracles.hi_horn.syntax import functional
from oracles.owl_dl.anatomies import anatomy
from oracles.owl_dl.comparison import document
from oracles.owl_dl.nearly_el import nearly_el
from oracles.owl_dl.ontologies import RandomOntology

pytestmark = pytest.mark.filterwarnings("ignore::kgentail.InputWarning")

ROUTES = {
    "owl-dl": (["el"], ["el", "upper-bound"], ["el", "horn-chase", "contexts"]),
    "hi-horn": (["el"],),
}


def ontology(seed):
    if seed % 4 == 1:
        return functional(document(RandomOntology(seed)))
    return (anatomy if seed % 8 else nearly_el)(Random(seed))


def hierarchy(path, semantics, disable):
    reasoner = Reasoner(path, semantics, disable=disable, ignore_unsupported=True)
    if reasoner.inspect()["consistent"] is False:
        return None
    answers = reasoner.query("SELECT ?x ?y { ?x rdfs:subClassOf ?y }")
    return set(answers), answers.complete


@pytest.fixture
def eager(monkeypatch):
    monkeypatch.setattr(thresholds, "SHARED_TREE_CLASSES", 1)
    monkeypatch.setattr(thresholds, "UPPER_BOUND_UNIVERSALS", 0)


@pytest.mark.usefixtures("eager")
@pytest.mark.parametrize("semantics", ROUTES)
@pytest.mark.parametrize("seeds", [range(12), pytest.param(range(12, 200), marks=pytest.mark.slow)])
def test_the_same_hierarchy(seeds, semantics, tmp_path, caplog):
    caplog.set_level(logging.INFO, "kgentail")
    for seed in seeds:
        (path := tmp_path / "ontology.ofn").write_text(ontology(seed))
        expected = hierarchy(path, semantics, ["el", "upper-bound", "specimens"])
        for disable in ROUTES[semantics]:
            assert hierarchy(path, semantics, disable) == expected, (seed, disable)
    settled = [record.args[0] for record in caplog.records if "upper bound" in record.msg]
    assert sum(settled) > 2 * len(seeds)


@pytest.mark.usefixtures("eager")
@pytest.mark.parametrize("disable", [["el"], ["el", "upper-bound"]])
@pytest.mark.parametrize(
    ("axioms", "empty"),
    [
        ("SubObjectPropertyOf(:r :s) DisjointObjectProperties(:r :s)", True),
        ("DisjointObjectProperties(:r :r)", True),
        ("SubClassOf(:A ObjectMaxCardinality(2 :r))", False),
        ("SubClassOf(:A ObjectMinCardinality(3 :r :B)) SubClassOf(:B ObjectOneOf(:a :b))", True),
    ],
)
def test_what_only_the_neighbours_rule_out(axioms, empty, disable, tmp_path):
    always = "SubClassOf(:A ObjectSomeValuesFrom(:r :B)) SubClassOf(:B ObjectUnionOf(:C :D))"
    (path := tmp_path / "ontology.ofn").write_text(
        f"Prefix(:=<http://e/>) Ontology({always} {axioms})"
    )
    found = Reasoner(path, "owl-dl", disable=disable).classify()
    assert [str(name) for name in found.unsatisfiable] == (["http://e/A"] if empty else [])


@pytest.mark.usefixtures("eager")
def test_a_rule_reads_the_class_of_a_nominal(tmp_path):
    rule = "DLSafeRule(Body(ClassAtom(:A Variable(:x))) Head(ClassAtom(:B Variable(:x))))"
    axioms = f"SubClassOf(:A ObjectOneOf(:a)) SubClassOf(:C ObjectUnionOf(:D :E)) {rule}"
    (path := tmp_path / "ontology.ofn").write_text(f"Prefix(:=<http://e/>) Ontology({axioms})")
    parents = Reasoner(path, "owl-dl", disable=["el"]).classify().parents(":A")
    assert [str(name) for name in parents] == ["http://e/B"]
