from oracles import owl_conformance


def test_every_approved_ql_test_is_right(tmp_path):
    cases = owl_conformance.approved("QL")
    outcomes = {case.name: owl_conformance.run(case, "dl-lite", tmp_path) for case in cases}
    assert len(outcomes) == 45
    assert {name: outcome for name, outcome in outcomes.items() if outcome[0] != "right"} == {}


def test_ontologies_of_other_profiles_get_no_wrong_verdict(tmp_path):
    cases = owl_conformance.approved("EL", "RL")
    outcomes = {case.name: owl_conformance.run(case, "dl-lite", tmp_path)[0] for case in cases}
    assert set(outcomes.values()) == {"right", "unknown"}
