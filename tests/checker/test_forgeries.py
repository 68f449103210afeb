"""The checker rejects what is damaged, forged, or about something else."""

import copy
import json
from pathlib import Path
from random import Random

import pytest

from evidence.certifying import BY_CASES, PAPER, certified, claim_of, facts_of, named, rejection
from kgentail import Error, checker
from kgentail.checker.document import FORMAT
from kgentail.store.vocabulary import CLASS, RESERVED, RESOURCE, SUBCLASS, TYPE
from kgentail_encoders import reductions
from oracles.rkg import violation
from support import write

WITH_A_CLASH = (
    ":p rdfs:domain :A . :q a rdf:Property .",
    "ASK { { ?x a :A } UNION { :p rdfs:subPropertyOf :q } }",
)
A, B, FIRST_WITNESS = 8, 9, 10


def without(certificate, key, position):
    return certificate | {key: certificate[key][:position] + certificate[key][position + 1 :]}


def of_version_1(folder, graph, query):
    """A yes by cases as an earlier release wrote it, and its claim."""
    name = "version-1-yes.json" if graph == PAPER else "version-1-clash.json"
    text = (Path(__file__).parent.parent / "evidence" / name).read_text()
    return checker.parse(text, name), claim_of(write(folder, "graph.ttl", graph), query)


@pytest.mark.parametrize("problem", [(PAPER, BY_CASES), WITH_A_CLASH])
def test_every_choice_step_and_branch_of_a_strategy_is_needed(problem, tmp_path):
    certificate, claim = certified(tmp_path, *problem)
    assert rejection(certificate, claim) is None
    assert bool(certificate["clashes"]) == (problem is WITH_A_CLASH)
    for key in ("choices", "steps", "clashes", "strategy"):
        for position in range(len(certificate[key])):
            assert rejection(without(certificate, key, position), claim), (key, position)


def test_a_gate_or_a_condition_cannot_say_what_it_likes(tmp_path):
    certificate, claim = certified(tmp_path, PAPER, BY_CASES)
    first = len(certificate["choices"]) + 1
    for gates in ([[-first]], [[first + 1], [-first]], [[0]]):
        assert "no earlier input" in rejection(certificate | {"gates": gates}, claim)
    for literal in (0, first + len(certificate["gates"])):
        forged = copy.deepcopy(certificate)
        forged["strategy"][0]["lists"][0][0].append([literal, 0])
        assert "no choice or gate" in rejection(forged, claim)
    for position in range(len(certificate["steps"]) + 1):
        for literal in (1, -1, 0, first):
            forged = certificate | {"clashes": [[literal, position]]}
            if literal != 1 or position == len(certificate["steps"]):
                assert "no contradiction" in rejection(forged, claim)


@pytest.mark.parametrize("problem", [(PAPER, BY_CASES), WITH_A_CLASH])
def test_every_step_and_case_is_needed(problem, tmp_path):
    certificate, claim = of_version_1(tmp_path, *problem)
    assert rejection(certificate, claim) is None
    assert bool(certificate["impossible"]) == (problem is WITH_A_CLASH)
    for key in ("choices", "steps", "cases", "impossible"):
        for position in range(len(certificate[key])):
            assert rejection(without(certificate, key, position), claim), (key, position)


@pytest.mark.parametrize("problem", [(PAPER, BY_CASES), WITH_A_CLASH])
def test_no_term_of_a_step_or_a_match_can_change(problem, tmp_path):
    certificate, claim = of_version_1(tmp_path, *problem)
    for key, field in (("steps", "fact"), ("cases", "match"), ("impossible", "fact")):
        for entry in certificate[key]:
            for place, term in enumerate(list(entry[field])):
                for other in set(range(len(certificate["terms"]) + 6)) - {term}:
                    entry[field][place] = other
                    assert rejection(certificate, claim), (key, entry)
                entry[field][place] = term


def test_a_case_cannot_drop_or_flip_an_assumption(tmp_path):
    certificate, claim = of_version_1(tmp_path, PAPER, BY_CASES)
    for when in ([], [-1], [2], [0]):
        forged = copy.deepcopy(certificate)
        next(case for case in forged["cases"] if case["when"] == [1])["when"] = when
        assert rejection(forged, claim)
    uncovered = without(certificate, "cases", 0)
    for cover in (["0"], ["1 0", "0"], ["-1 0", "0"]):
        assert "cover" in rejection(uncovered | {"cover": cover}, claim)


def test_a_model_can_lose_a_fact_only_if_it_stays_a_model(tmp_path):
    certificate, claim = certified(tmp_path, PAPER, "ASK { ?x a :a }")
    facts, terms = facts_of(certificate["model"]), dict(enumerate(certificate["terms"]))
    spare = 0
    for fact in facts:
        rest = facts - {fact}
        is_stated = tuple(map(terms.get, fact)) in claim.triples
        still_proves = not is_stated and violation(set(named(rest))) is None
        damaged = certificate | {"model": [[[s], p, [o]] for s, p, o in rest]}
        assert (rejection(damaged, claim) is None) == still_proves, fact
        spare += still_proves
    assert spare < len(facts) / 10


def test_a_model_with_a_match_is_rejected(tmp_path):
    certificate, _ = certified(tmp_path, PAPER, "ASK { ?x a :a }")
    claim = claim_of(tmp_path / "graph.ttl", BY_CASES)
    for proof in ([], ["0"], ["1 0", "-1 0", "0"]):
        forged = certificate | claim.digests() | {"no_match": [proof]}
        assert "may have a match" in rejection(forged, claim)
    assert "each branch" in rejection(certificate | claim.digests() | {"no_match": []}, claim)


def test_a_model_must_hold_the_names_of_the_query(tmp_path):
    certificate, _ = certified(tmp_path, PAPER, "ASK { ?x a :a }")
    claim = claim_of(tmp_path / "graph.ttl", "ASK { :new a rdfs:Resource }")
    forged = certificate | claim.digests()
    assert "lacks the query's term" in rejection(forged, claim)
    name = claim.branches[0][0][0]
    assert rejection(forged | {"terms": [*forged["terms"], name]}, claim)


def test_a_proof_of_no_match_cannot_be_cut(tmp_path):
    problem = reductions.colouring(reductions.random_graph(50, 125, Random(1)), 3)
    certificate, claim = certified(tmp_path, problem.graph, problem.query, "simple")
    (proof,) = certificate["no_match"]
    for damaged in ([], proof[:2], ["0"], proof[-1:]):
        assert "may have a match" in rejection(certificate | {"no_match": [damaged]}, claim)


@pytest.mark.parametrize("query", [BY_CASES, "ASK { ?x a :a }"])
def test_another_graph_query_or_semantics(query, tmp_path):
    certificate, _ = certified(tmp_path, PAPER, query)
    same = write(tmp_path, "same.ttl", ":a a rdfs:Class . :t a :b . :b :R :a . :a :R :b .")
    assert rejection(certificate, claim_of(same, query.replace("?x", "?renamed"))) is None
    larger = write(tmp_path, "larger.ttl", f"{PAPER} :u a :a .")
    assert rejection(certificate, claim_of(larger, query)) == "it belongs to another graph"
    other = claim_of(same, "ASK { ?x :R ?y }")
    assert rejection(certificate, other) == "it belongs to another query"
    assert rejection(certificate, claim_of(same, query, "simple")) == "it is for rkg, not simple"


@pytest.mark.parametrize(
    ("query", "graph", "semantics", "reason"),
    [
        (BY_CASES, PAPER.replace(":t a :b .", ""), "rkg", "does not follow by the rule 'stated'"),
        (BY_CASES, PAPER, "simple", "only rkg has choices"),
        ("ASK { :b a rdfs:Class }", PAPER, "simple", "does not follow by the rule"),
        ("ASK { ?x a :a }", f"{PAPER} :t a :a .", "rkg", "its model lacks"),
    ],
)
def test_forged_digests_do_not_help(query, graph, semantics, reason, tmp_path):
    certificate, _ = certified(tmp_path, PAPER, query)
    claim = claim_of(write(tmp_path, "other.ttl", graph), query, semantics)
    assert reason in rejection(certificate | claim.digests() | {"semantics": semantics}, claim)


def test_a_simple_countermodel_is_none_under_rkg(tmp_path):
    certificate, _ = certified(tmp_path, PAPER, BY_CASES, "simple")
    claim = claim_of(tmp_path / "graph.ttl", BY_CASES)
    assert "no resource" in rejection(certificate | {"semantics": "rkg"}, claim)


def step(fact, rule, *premises, choice=0):
    return {"fact": list(fact), "rule": rule, "from": list(premises), "choice": choice}


def case(when, branch, *match):
    return {"when": when, "branch": branch, "match": list(match)}


EMPTY_A = [A, SUBCLASS, None]
CLASSES = [step((A, TYPE, CLASS), "stated"), step((B, TYPE, CLASS), "stated")]
A_BELOW_B = step((A, SUBCLASS, B), "choice", 0, 1, choice=1)
INSTANCE_OF_A = step((FIRST_WITNESS, TYPE, A), "choice", choice=-1)


def forged(folder, pattern, **body):
    """The rejection of a yes about the graph in which :a and :b are classes."""
    graph = write(folder, "graph.ttl", "<urn:a> a rdfs:Class . <urn:b> a rdfs:Class .")
    claim = claim_of(graph, f"PREFIX : <urn:> ASK {{ {pattern} }}")
    head = {"format": FORMAT, "version": 1, "semantics": "rkg", "verdict": "entailed"}
    empty = {key: [] for key in ("choices", "steps", "cases", "impossible", "cover")}
    terms = {"terms": [*RESERVED, "<urn:a>", "<urn:b>"]}
    text = json.dumps(head | claim.digests() | terms | empty | body)
    return rejection(checker.parse(text, "forged"), claim)


def test_a_proof_written_by_hand(tmp_path):
    pattern = "{ :a rdfs:subClassOf :b } UNION { ?x a :a }"
    steps, cases = [*CLASSES, A_BELOW_B, INSTANCE_OF_A], [case([1], 0), case([-1], 1, 10)]
    assert forged(tmp_path, pattern, choices=[EMPTY_A], steps=steps, cases=cases) is None


def test_a_witness_is_no_name(tmp_path):
    steps = [*CLASSES, A_BELOW_B, step((B, TYPE, A), "choice", choice=-1)]
    body = {"choices": [EMPTY_A], "steps": steps, "cases": [case([1], 0), case([-1], 1)]}
    assert "step 3" in forged(tmp_path, "{ :a rdfs:subClassOf :b } UNION { :b a :a }", **body)


def test_two_choices_share_no_witness(tmp_path):
    steps = [INSTANCE_OF_A, step((FIRST_WITNESS, TYPE, B), "choice", choice=-2)]
    choices = [EMPTY_A, [B, SUBCLASS, None]]
    assert "step 1" in forged(tmp_path, "?x a :a , :b", choices=choices, steps=steps)


def test_a_choice_is_not_about_its_own_witness(tmp_path):
    for choice in ([FIRST_WITNESS, SUBCLASS, None], [A, SUBCLASS, FIRST_WITNESS + 1]):
        assert "later witness" in forged(tmp_path, "?x a ?x", choices=[choice])


def test_an_empty_class_is_below_classes_only(tmp_path):
    for premises in ((), (0,), (0, 2)):
        vacuous = step((A, SUBCLASS, TYPE), "choice", *premises, choice=1)
        steps = [*CLASSES, step((TYPE, TYPE, RESOURCE), "resource"), vacuous]
        assert "step 3" in forged(tmp_path, "?x a ?x", choices=[EMPTY_A], steps=steps)


def test_a_step_cannot_hide_its_assumption_or_cite_itself(tmp_path):
    body = {"choices": [EMPTY_A], "cases": [case([], 0)]}
    circular = step((A, SUBCLASS, B), "transitive", 2, 2)
    for last in (A_BELOW_B, A_BELOW_B | {"choice": 0}, circular):
        assert forged(tmp_path, ":a rdfs:subClassOf :b", steps=[*CLASSES, last], **body)


def test_an_impossible_case_needs_a_contradiction(tmp_path):
    body = {"choices": [EMPTY_A], "steps": [*CLASSES, A_BELOW_B, INSTANCE_OF_A]}
    for literal in (1, -1, 0, 2):
        clash = {"when": [-1], "choice": literal, "fact": INSTANCE_OF_A["fact"]}
        rest = {"cases": [case([1], 0)], "impossible": [clash]}
        assert "no contradiction" in forged(tmp_path, ":a rdfs:subClassOf :b", **body, **rest)


def test_a_match_is_whole_and_the_vocabulary_fixed(tmp_path):
    assert "whole match" in forged(tmp_path, "?x a :a", cases=[case([], 0)])
    assert "no branch" in forged(tmp_path, "?x a :a", cases=[case([], 1)])
    assert "cover" in forged(tmp_path, "?x a :a")
    assert "reserved" in forged(tmp_path, "?x a :a", terms=["<urn:a>", *RESERVED[1:]])
    assert "twice" in forged(tmp_path, "?x a :a", terms=[*RESERVED, "<urn:a>", "<urn:a>"])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 2', '"version": 3', "has version 3; 1 to 2 are supported"),
        ('"options": {}', '"options": {"odd": 1}', "unknown key 'odd'"),
        ('"strategy"', '"model"', r"\.evidence must be strategy or cases"),
        ('"entailment"', '"consistency"', r"\.verdict must be inconsistent or consistent"),
        ('"version": 2', '"version": true', "has version True"),
        ('"format"', '"shape"', "not a certificate"),
        ('"verdict": "entailed"', '"verdict": []', r"\.verdict must be entailed or not entailed"),
        ('"verdict"', '"verdict": "not entailed", "verdict"', "repeats a key"),
        ('"steps"', '"stairs"', r"\.steps is missing"),
        ('"branch": 0', '"branch": -1', r"\.strategy\[0\]\.branch must be an integer from 0 up"),
        ('"fact": [', '"fact": [0, ', r"\.steps\[0\]\.fact must have 3 items"),
        ('"refutation": [', '"refutation": ["1 0 2 0"], "old": [', "a line of a refutation"),
        ("{", "[" * 100_000, "bad JSON"),
    ],
    ids=lambda value: value[:20],
)
def test_a_corrupt_file(old, new, message, tmp_path):
    text = json.dumps(certified(tmp_path, PAPER, BY_CASES)[0])
    with pytest.raises(Error, match=f"^proof.json: .*{message}"):
        checker.parse(text.replace(old, new, 1), "proof.json")


def test_no_damage_crashes_the_checker(tmp_path):
    random = Random(0)
    junk = [None, True, -1, 0, 3, 10**30, 1.5, "", "0", [], [[]], {}, [0, 0, 0]]
    outcomes = set()
    for query in (BY_CASES, "ASK { ?x a :a }"):
        certificate, claim = certified(tmp_path, PAPER, query)
        for _ in range(500):
            holder = damaged = copy.deepcopy(certificate)
            key = random.choice(list(holder))
            while isinstance(holder[key], list | dict) and holder[key] and random.random() < 0.9:
                holder = holder[key]
                key = random.choice(
                    list(holder) if isinstance(holder, dict) else range(len(holder))
                )
            holder[key] = random.choice(junk)
            try:
                outcomes.add(bool(rejection(checker.parse(json.dumps(damaged), "x"), claim)))
            except Error:
                outcomes.add("corrupt")
    assert outcomes >= {True, "corrupt"}
