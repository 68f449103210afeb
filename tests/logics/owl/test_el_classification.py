"""Classifying all classes at once gives what the labels, and the search, give class by class."""

import logging
from random import Random

import pytest

from kgentail import Reasoner
from kgentail_kernel import thresholds
from support import write

CLASSES = [f":C{number}" for number in range(14)]
ROLES = (":r", ":s", ":t", ":u")

pytestmark = pytest.mark.filterwarnings("ignore::kgentail.InputWarning")


def random_ontology(random):
    """Mostly EL, with now and then an axiom beyond it. Only :t and :u are implied by chains."""
    one = random.choice

    def expression(depth):
        if not depth or random.random() < 0.3:
            return one(CLASSES) if random.random() < 0.95 else "owl:Thing"
        if random.random() < 0.6:
            return f"ObjectSomeValuesFrom({one(ROLES)} {expression(depth - 1)})"
        return f"ObjectIntersectionOf({expression(depth - 1)} {expression(depth - 1)})"

    def beyond():
        name, simple = one(CLASSES), one(ROLES[:2])
        return one(
            [
                f"ObjectAllValuesFrom({one(ROLES)} {name})",
                f"ObjectSomeValuesFrom(ObjectInverseOf({one(ROLES)}) {name})",
                f"ObjectUnionOf({name} {expression(1)})",
                f"ObjectComplementOf({expression(1)})",
                f"ObjectMaxCardinality({one((1, 2))} {simple})",
                f"ObjectMinCardinality(2 {simple} {name})",
                f"ObjectHasSelf({simple})",
                f"ObjectHasValue({simple} :a)",
                "ObjectOneOf(:a)",
                "DataSomeValuesFrom(:p xsd:boolean)",
                f"DataAllValuesFrom(:p xsd:{one(('integer', 'boolean'))})",
            ]
        )

    makers = [
        (8, lambda: f"SubClassOf({one(CLASSES)} {expression(2)})"),
        (3, lambda: f"SubClassOf({expression(2)} {one(CLASSES)})"),
        (4, lambda: f"EquivalentClasses({one(CLASSES)} {expression(2)})"),
        (0.7, lambda: f"DisjointClasses({' '.join(random.sample(CLASSES, 2))})"),
        (1.2, lambda: f"ObjectProperty{one(('Domain', 'Range'))}({one(ROLES)} {expression(1)})"),
        (1, lambda: "SubObjectPropertyOf({} {})".format(*sorted(random.sample(ROLES, 2)))),
        (0.7, lambda: f"TransitiveObjectProperty({one(ROLES[2:])})"),
        (0.7, lambda: f"SubObjectPropertyOf(ObjectPropertyChain({one(ROLES[:3])} :s) :u)"),
        (1.5, lambda: f"SubClassOf({one(CLASSES)} {beyond()})"),
        (
            0.5,
            lambda: f"SubClassOf(ObjectIntersectionOf({one(CLASSES)} {beyond()}) {one(CLASSES)})",
        ),
        (0.2, lambda: f"{one(('', 'Inverse'))}FunctionalObjectProperty({one(ROLES[:2])})"),
        (0.2, lambda: one(["InverseObjectProperties(:r :s)", "DisjointObjectProperties(:r :s)"])),
        (0.2, lambda: f"ClassAssertion({one(CLASSES)} :a)"),
    ]
    weights, options = zip(*makers, strict=True)
    axioms = [make() for make in random.choices(options, weights, k=random.randint(8, 20))]
    return "Prefix(:=<http://e/>) Ontology(\n" + "\n".join(axioms) + ")"


def hierarchy(path, semantics):
    reasoner = Reasoner(path, semantics)
    if reasoner.inspect()["consistent"] is False:
        return None
    answers = reasoner.query("SELECT ?x ?y { ?x rdfs:subClassOf ?y }")
    found = reasoner.classify()
    names = {x for x, _ in answers if x.startswith("http://e/")} - found.unsatisfiable
    return set(answers), answers.reason, {name: found.parents(name) for name in names}


@pytest.mark.parametrize("semantics", ["owl-dl", "hi-horn"])
@pytest.mark.parametrize("seeds", [range(25), pytest.param(range(25, 200), marks=pytest.mark.slow)])
def test_the_same_hierarchy(seeds, semantics, tmp_path, monkeypatch, caplog):
    caplog.set_level(logging.INFO, "kgentail")
    for seed in seeds:
        (path := tmp_path / "ontology.ofn").write_text(random_ontology(Random(seed)))
        monkeypatch.setattr(thresholds, "EL_CLASSES", 10**9)
        expected = hierarchy(path, semantics)
        monkeypatch.setattr(thresholds, "EL_CLASSES", 1)
        assert hierarchy(path, semantics) == expected, seed
    settled = [record.args[0] for record in caplog.records if "rules of EL" in record.msg]
    assert sum(settled) > 5 * len(seeds)


@pytest.mark.parametrize("semantics", ["owl-dl", "hi-horn"])
def test_a_deep_chain_is_classified_without_its_pairs(semantics, tmp_path):
    chain = (f":C{number + 1} rdfs:subClassOf :C{number} ." for number in range(30_000))
    graph = write(tmp_path, "chain.ttl", "\n".join([*chain, ":C29999 owl:disjointWith :C30000 ."]))
    found = Reasoner(graph, semantics).classify(timeout=60)
    assert [str(name)[-6:] for name in (*found.parents(":C29999"), *found.unsatisfiable)] == [
        "C29998",
        "C30000",
    ]
