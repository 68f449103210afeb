"""The test ontologies of the reasoner ELK, with the answers that it expects."""

import json

import pytest

import support
from kgentail import Reasoner, UndecidedError, Verdict
from kgentail.io.source.document import Text

OWL = "http://www.w3.org/2002/07/owl#"
PREDICATES = {
    "subsumptions": "rdfs:subClassOf",
    "subproperties": "rdfs:subPropertyOf",
    "types": "a",
}
NAMED = "FILTER (isIRI(?x) && isIRI(?y))"
IRREGULAR = {
    "classification/PropertyChainsWithInverses.taxonomy",
    "classification/RoleCompositionSymmetry.taxonomy",
}


def pairs(reasoner, predicate):
    """As ELK lists them: nothing built in, and an empty class only below owl:Nothing."""
    answers = reasoner.query(f"{support.PREFIXES} SELECT * {{ ?x {predicate} ?y {NAMED} }}")
    rows = {(str(x), str(y)) for x, y in answers}
    rows = {(x, y) for x, y in rows if x != y and not x.startswith("http://www.w3.org/")}
    empty = {(x, y) for x, y in rows if y == OWL + "Nothing"}
    named = {(x, y) for x, y in rows if not y.startswith("http://www.w3.org/")}
    return empty | {(x, y) for x, y in named if (x, OWL + "Nothing") not in empty}, answers.reason


def outcome(case):
    reasoner = Reasoner(Text(case["ontology"], "ontology.ofn"), "owl-dl")
    question, expected = case["question"], case["expected"]
    if question["kind"] == "consistent":
        try:
            return "right" if reasoner.consistent() == expected else "wrong"
        except UndecidedError:
            return "unknown"
    if question["kind"] == "entails":
        result = reasoner.entails(Text(question["axioms"], "question.ofn"))
        if result.verdict is Verdict.UNKNOWN:
            return "unknown"
        return "right" if bool(result) == expected else "wrong"
    found, reason = pairs(reasoner, PREDICATES[question["kind"]])
    if found != set(map(tuple, expected)):
        return "wrong"
    return "unknown" if reason else "right"


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::kgentail.InputWarning")
def test_none_is_wrong_and_only_irregular_chains_leave_one_open():
    lines = (support.data("elk-tests") / "cases.jsonl").read_text(encoding="utf-8").splitlines()
    outcomes = {case["id"]: outcome(case) for case in map(json.loads, lines)}
    assert len(outcomes) == 175
    others = {name: each for name, each in outcomes.items() if each != "right"}
    assert others == dict.fromkeys(IRREGULAR, "unknown")
