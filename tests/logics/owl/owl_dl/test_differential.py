"""A slice of the comparison with HermiT in scripts/differential.py."""

from collections import Counter
from contextlib import closing

import pytest

import support
from kgentail_kernel import thresholds
from kgentail_kernel.techniques import Technique
from oracles.hi_horn.hermit import Hermit
from oracles.owl_dl import comparison, first_order, sorted_comparison
from oracles.owl_dl.ontologies import RandomOntology
from thresholds.low import LOW


@pytest.fixture(scope="module")
def hermit():
    support.need_module("owlready2")
    support.need_program("javac")
    support.need_program("cvc5")
    with closing(Hermit(seconds=1)) as process:
        yield process


def compare(seeds, hermit, folder):
    tally, path = Counter(), folder / "ontology.ofn"
    assert [said for seed in seeds for said in comparison.compare(seed, hermit, path, tally)] == []
    assert not [name for name in tally if name.startswith("unknown")]
    assert min(tally["entailed"], tally["not entailed"], tally["inconsistent"]) > 0
    assert tally["needed cases"] > len(seeds) / 2


@pytest.mark.parametrize("seeds", [range(40), pytest.param(range(40, 400), marks=pytest.mark.slow)])
def test_against_hermit(seeds, hermit, tmp_path):
    compare(seeds, hermit, tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("seeds", [range(20), pytest.param(range(20, 300), marks=pytest.mark.slow)])
def test_against_hermit_on_the_paths_of_large_inputs(seeds, hermit, tmp_path, monkeypatch):
    for name, value in LOW.items():
        monkeypatch.setattr(thresholds, name, value)
    compare([1000 + seed for seed in seeds], hermit, tmp_path)


@pytest.mark.parametrize("seeds", [range(2), pytest.param(range(2, 90), marks=pytest.mark.slow)])
def test_sorts_are_kept_apart_on_every_route(seeds, hermit, tmp_path):
    tally, names = Counter(), [each.value for each in Technique]
    for seed in seeds:
        assert sorted_comparison.compare(seed, hermit, tmp_path, tally, names) == []
    for semantics in ("dl-lite", "hi-horn", "owl-dl"):
        assert min(tally[f"{semantics}: entailed"], tally[f"{semantics}: not entailed"]) > 0


@pytest.mark.slow
def test_the_referee_agrees_with_hermit(hermit):
    ontologies = list(map(RandomOntology, range(12)))
    verdicts = [hermit.is_consistent(comparison.document(each)) for each in ontologies]
    assert [first_order.is_consistent(each.axioms) for each in ontologies] == verdicts
    assert set(verdicts) == {True, False}
