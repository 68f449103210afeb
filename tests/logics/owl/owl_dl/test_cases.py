"""The recorded cases, whose answers come from first-order provers."""

import pytest

import support
from kgentail import Reasoner, Verdict


@pytest.mark.parametrize("case", support.cases("owl-dl"))
def test_recorded_case(case, tmp_path):
    reasoner = Reasoner(support.write(tmp_path, "graph.ttl", case["graph"]), "owl-dl")
    result = reasoner.entails(support.PREFIXES + case["query"], timeout=10)
    assert result.verdict is (Verdict.ENTAILED if case["entailed"] else Verdict.NOT_ENTAILED)
    assert reasoner.consistent() == (case["kind"] != "inconsistent")
