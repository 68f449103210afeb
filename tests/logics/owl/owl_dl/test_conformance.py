"""The approved tests of the W3C's OWL 2 conformance suite for OWL 2 DL's direct semantics."""

import pytest

from oracles import owl_conformance


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::kgentail.InputWarning")
def test_every_test_of_owl_2_dl_is_decided_rightly(tmp_path):
    cases = [case for case in owl_conformance.approved() if "DL" in case.species]
    outcomes = {case.name: owl_conformance.run(case, "owl-dl", tmp_path, 60) for case in cases}
    assert len(outcomes) == 266
    assert {name: each for name, each in outcomes.items() if each[0] != "right"} == {}
