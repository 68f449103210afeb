"""Classifying all classes at once gives what the labels, and the search, give class by class."""

import logging
from random import Random

import pytest

from kgentail import Reasoner
from kgentail_kernel import thresholds
from oracles.owl_dl.nearly_el import nearly_el
from support import write

pytestmark = pytest.mark.filterwarnings("ignore::kgentail.InputWarning")


def hierarchy(path, semantics, disable=()):
    reasoner = Reasoner(path, semantics, disable=disable)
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
        (path := tmp_path / "ontology.ofn").write_text(nearly_el(Random(seed)))
        expected = hierarchy(path, semantics, disable="el")
        monkeypatch.setattr(thresholds, "EL_CLASSES", 1)
        assert hierarchy(path, semantics) == expected, seed
    settled = [record.args[0] for record in caplog.records if "rules of EL" in record.msg]
    assert sum(settled) > 5 * len(seeds)


@pytest.mark.slow
@pytest.mark.parametrize("semantics", ["owl-dl", "hi-horn"])
def test_a_deep_chain_is_classified_without_its_pairs(semantics, tmp_path):
    chain = (f":C{number + 1} rdfs:subClassOf :C{number} ." for number in range(30_000))
    graph = write(tmp_path, "chain.ttl", "\n".join([*chain, ":C29999 owl:disjointWith :C30000 ."]))
    found = Reasoner(graph, semantics).classify(timeout=60)
    assert [str(name)[-6:] for name in (*found.parents(":C29999"), *found.unsatisfiable)] == [
        "C29998",
        "C30000",
    ]
