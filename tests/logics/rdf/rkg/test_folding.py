"""Copies of a graph fold into it, with the graph's own verdict and a certificate for them all."""

import re
from random import Random

import pytest

from kgentail import Reasoner, verify
from kgentail_kernel import thresholds
from support import PREFIXES, cases, write

NAME = r"(?<!\w):\w+"
COSTLY = [
    pytest.param(case, id=name)
    for (case,), _, name in cases("rkg")
    if case["kind"] in ("self-describing", "split")
]


def copied(case, copies):
    """Each copy maps onto the first, which is the graph, so all together entail no more."""
    random = Random(case["id"])
    shared = {name for name in re.findall(NAME, case["graph"]) if random.random() < 0.25}

    def copy(suffix):
        return re.sub(NAME, lambda name: name[0] + suffix * (name[0] not in shared), case["graph"])

    return "\n".join([case["graph"], *(copy(f"_{number}") for number in range(1, copies))])


@pytest.mark.slow(but_every=8)
@pytest.mark.parametrize("case", COSTLY)
def test_sixty_copies_have_the_verdict_of_one(case, tmp_path):
    reasoner = Reasoner(write(tmp_path, "graph.ttl", copied(case, 60)))
    result = reasoner.entails(PREFIXES + case["query"], timeout=60)
    assert result.verdict.value == ("entailed" if case["entailed"] else "not entailed")


@pytest.mark.slow(but_every=4)
@pytest.mark.parametrize("case", COSTLY)
def test_the_checker_accepts_the_certificate_for_the_whole_graph(case, tmp_path, monkeypatch):
    monkeypatch.setattr(thresholds, "RKG_FOLDED_NAMES", 1)
    graph, query = write(tmp_path, "graph.ttl", copied(case, 4)), PREFIXES + case["query"]
    result = Reasoner(graph).entails(query, timeout=60)
    result.write_certificate(certificate := tmp_path / "certificate.json")
    checked = verify(graph, query, certificate)
    assert (checked.reason, checked.verdict) == (None, result.verdict)
    assert result.explain()
