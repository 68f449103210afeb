"""The tests of the W3C's OWL 2 conformance suite for OWL 2 DL's direct semantics."""

import pytest

from kgentail import Error
from oracles import owl_conformance

_COUNTED_BY_A_NOMINAL = {f"WebOnt-description-logic-{number}" for number in (906, 907, 910)}
"""A nominal counts hundreds of objects or more, which is past the limit invented-individuals."""


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::kgentail.InputWarning")
def test_every_test_of_owl_2_dl_is_decided_rightly(tmp_path):
    cases = [case for case in owl_conformance.approved() if "DL" in case.species]
    outcomes = {case.name: owl_conformance.run(case, "owl-dl", tmp_path, 60) for case in cases}
    assert len(outcomes) == 266
    assert {name: each for name, each in outcomes.items() if each[0] != "right"} == {}


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::kgentail.InputWarning")
def test_the_unapproved_tests_of_owl_2_dl(tmp_path):
    cases = {
        case.name: case
        for case in owl_conformance.unapproved()
        if "DL" in case.species and "Premise" in case.documents
    }
    assert len(cases) == 48
    # One of its literals holds XML elements, though it has an rdf:datatype.
    with pytest.raises(Error, match="rdf:RDF"):
        owl_conformance.run(cases.pop("FS2RDF-literals-ar"), "owl-dl", tmp_path)
    # It is listed as inconsistent, but the class "finite" may be empty, and then {d} is a model.
    mistaken = cases.pop("WebOnt-description-logic-909")
    assert owl_conformance.run(mistaken, "owl-dl", tmp_path) == ("wrong", "consistency")
    for name, case in cases.items():
        outcome, remark = owl_conformance.run(case, "owl-dl", tmp_path, 60)
        if name not in _COUNTED_BY_A_NOMINAL or outcome != "unknown":
            assert outcome == "right", (name, remark)
