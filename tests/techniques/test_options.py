"""``--disable`` and the route, as users meet them."""

import json
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import pytest

import support
from kgentail import InputWarning, Reasoner
from kgentail_encoders import reductions
from kgentail_kernel.techniques import Technique

TRIANGLE = [support.ROOT / "instances" / "simple-triangle" / n for n in ("graph.ttl", "query.rq")]


def test_an_unknown_name_draws_a_warning_that_lists_the_names():
    with pytest.warns(InputWarning, match="no technique 'symetry'") as caught:
        reasoner = Reasoner(TRIANGLE[0], "simple", disable=["symetry", "joins"])
    assert all(technique.value in str(caught[0].message) for technique in Technique)
    assert reasoner.entails(TRIANGLE[1]).method == "cnf"


@pytest.mark.slow
def test_the_statistics_show_the_route():
    route = Reasoner(TRIANGLE[0], "simple").entails(TRIANGLE[1]).route
    assert "joins" in route
    arguments = "entails", *TRIANGLE, "-s", "simple", "--stats"
    assert json.loads(support.command(*arguments, "--json").stdout)["route"] == route
    done = support.command(*arguments, "--disable", "joins", "--disable", "symetry")
    (line,) = (each for each in done.stderr.splitlines() if each.startswith("route:"))
    assert "pruning" in line and "joins" not in line
    assert "no technique 'symetry'" in done.stderr


def test_threads_keep_their_own_switches():
    reasoners = [Reasoner(TRIANGLE[0], "simple", disable=names) for names in ([], ["all"])] * 20
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda each: each.entails(TRIANGLE[1]), reasoners))
    assert [bool(each.route) for each in results] == [True, False] * 20


def test_with_all_off_the_export_is_the_direct_encoding(tmp_path):
    """A variable for each vertex and colour; a clause for each vertex, and each edge and colour."""
    problem = reductions.colouring(combinations(range(4), 2), colours=3)
    graph, formula = support.write(tmp_path, "graph.ttl", problem.graph), tmp_path / "plain.cnf"
    Reasoner(graph, "simple", disable="all").encode(problem.query, formula)
    assert f"p cnf {4 * 3} {4 + 6 * 3}" in formula.read_text().splitlines()
