"""The labelled cases once more, with the thresholds turned down."""

import pytest

import support
from kgentail import Reasoner
from kgentail_kernel import thresholds
from thresholds.low import LOW

LABELLED = sorted(path.stem for path in support.CASES.glob("*.jsonl"))


@pytest.mark.slow
@pytest.mark.parametrize("name", LABELLED)
def test_labelled_cases(name, tmp_path, monkeypatch):
    for threshold, value in LOW.items():
        monkeypatch.setattr(thresholds, threshold, value)
    wrong = []
    for number, ((case,), _, label) in enumerate(support.cases(name)):
        graph = support.write(tmp_path, "graph.ttl", case["graph"])
        reasoner = Reasoner(graph, case["semantics"], solver="refinement")
        result = reasoner.entails(support.PREFIXES + case["query"], timeout=60)
        if result.verdict.value != ("entailed" if case["entailed"] else "not entailed"):
            wrong.append((label, result))
        elif number % 10 == 0:
            assert result.explain()
    assert wrong == []
