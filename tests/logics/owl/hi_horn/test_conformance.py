"""The approved EL, QL and RL tests of the W3C, with the counts that docs/hi-horn.md gives."""

from oracles import owl_conformance


def test_the_profiles(tmp_path):
    cases = owl_conformance.approved("EL", "QL", "RL")
    outcomes = {case.name: owl_conformance.run(case, "hi-horn", tmp_path)[0] for case in cases}
    assert len(outcomes) == 88
    assert {name: outcome for name, outcome in outcomes.items() if outcome != "right"} == {
        **{f"New-Feature-Keys-00{number}": "unknown" for number in (1, 2, 3, 4, 5, 7)},
        # owl:Thing = {s}. HiLog needs two objects, as owl:Thing and owl:Nothing differ.
        "WebOnt-Thing-004": "wrong",
    }
