"""The recorded cases of negation, whose answers come from first-order provers."""

import pytest

import support
from kgentail import Reasoner, Verdict


@pytest.mark.parametrize("semantics", ["dl-lite", pytest.param("owl-dl", marks=pytest.mark.slow)])
@pytest.mark.parametrize("case", support.cases("negation"))
def test_recorded_case(case, semantics, tmp_path):
    reasoner = Reasoner(support.write(tmp_path, "graph.ttl", case["graph"]), semantics)
    result = reasoner.entails(support.PREFIXES + case["query"], timeout=10)
    assert result.verdict is (Verdict.ENTAILED if case["entailed"] else Verdict.NOT_ENTAILED)
