"""Each semantics obeys laws 1 to 4 on pieces of small random graphs."""

import random
from collections import Counter

import pytest

import support
from kgentail.io.loader import load_graph
from kgentail.logics import SEMANTICS
from kgentail.logics.base import Feature, logic_named
from oracles.laws import Judge, check_random_graph

pytestmark = pytest.mark.filterwarnings("ignore::kgentail.InputWarning")


@pytest.mark.slow(but_every=2)
@pytest.mark.parametrize(
    "seeds", [range(12), pytest.param(range(12, 200), marks=pytest.mark.slow)], ids=["few", "many"]
)
@pytest.mark.parametrize("semantics", SEMANTICS)
def test_the_laws_hold(tmp_path, semantics, seeds):
    def load(text):
        return load_graph(support.write(tmp_path, "graph.ttl", text))

    valued = Feature.DATATYPES in logic_named(semantics).features
    options = {"datatypes": ("all",)} if valued else {}
    tally = sum((check_random_graph(semantics, s, load, **options) for s in seeds), Counter())
    assert tally["questions"] >= 3 * len(seeds)
    assert tally["other tuples"] >= len(seeds)


@pytest.mark.slow
@pytest.mark.parametrize("semantics", SEMANTICS)
def test_the_laws_hold_on_owl_time(semantics):
    graph = load_graph(support.data("ontologies") / "time.ttl")
    judge, rng = Judge(graph, semantics, timeout=3, ignore_unsupported=True), random.Random(0)
    for _ in range(40):
        judge.check(rng)
    assert judge.tally["questions"] >= 20
