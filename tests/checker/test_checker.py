"""Each part of the checker against brute force."""

import itertools
from random import Random

import pytest
from pysat.solvers import Glucose4

from evidence.certifying import certified, facts_of, named, rejection
from kgentail.checker.matches import MatchFormula
from kgentail.checker.refutations import refutes
from kgentail.checker.rules import KINDS, RULES, InclusionChoice
from kgentail.evidence.refutation import refute
from kgentail.solvers.sat import cadical
from kgentail.store.vocabulary import RANGE, SUBCLASS, SUBPROPERTY, TYPE
from kgentail_encoders.reductions import random_cnf
from oracles import rkg as oracle
from oracles import rkg_problems as problems

# Each has no match in some model, and they lead to models with much and with little empty.
UNMATCHED = ["ASK { :none :none :none }", "ASK { :none rdfs:subClassOf :none }"]


def satisfiable(clauses):
    with Glucose4(bootstrap_with=clauses) as solver:
        return solver.solve()


@pytest.fixture(scope="module")
def countermodels(tmp_path_factory):
    folder, random = tmp_path_factory.mktemp("models"), Random(0)
    graphs = [problems.turtle(problems.graph(random, 0.3)) for _ in range(6)]
    graphs.append("rdfs:domain rdfs:range :A . rdfs:range rdfs:range :B . :p a rdf:Property .")
    found = [certified(folder, graph, query) for graph in graphs for query in UNMATCHED]
    return [each for each in found if each[0]["verdict"] == "not entailed"]


def breaks(rule, model, objects):
    """Whether a model has an instance of the premises without the conclusion."""
    *premises, conclusion = named(rule)
    if not premises:
        subjects = named([objects])[0] if conclusion[0][0] == "?" else conclusion[:1]
        return any((subject, *conclusion[1:]) not in model for subject in subjects)
    relevant = [fact for fact in model if any(p[1][0] == "?" or p[1] == fact[1] for p in premises)]
    found = oracle.matches(relevant, premises)
    return any(tuple(match.get(t, t) for t in conclusion) not in model for match in found)


def test_the_rules_hold_in_models(countermodels):
    for certificate, _ in countermodels[::3]:
        facts = facts_of(certificate["model"])
        model, objects = set(named(facts)), {fact[0] for fact in facts}
        assert oracle.violation(model) is None
        for rule in itertools.chain(*RULES.values()):
            assert not breaks(rule, model, objects), rule


def counterexamples(facts, left, inclusion, right):
    if inclusion == SUBCLASS:
        return [
            (x, x) for x, p, c in facts if (p, c) == (TYPE, left) and (x, p, right) not in facts
        ]
    pairs = [(x, y) for x, p, y in facts if p == left]
    if inclusion == SUBPROPERTY:
        return [(x, y) for x, y in pairs if (x, right, y) not in facts]
    return [pair for pair in pairs if (pair[inclusion == RANGE], TYPE, right) not in facts]


def test_the_rules_of_choices_hold_in_models(countermodels):
    random, outcomes = Random(0), set()
    for certificate, _ in countermodels:
        facts = facts_of(certificate["model"])
        model, objects = set(named(facts)), sorted({fact[0] for fact in facts})
        for (inclusion, emptiness), left in itertools.product(sorted(KINDS), objects[:12]):
            right = None if emptiness else random.choice(objects[:12])
            found = counterexamples(facts, left, inclusion, right)
            choice, true = InclusionChoice(left, inclusion, right, 1000), not found
            witness = dict(zip((1000, 1001), found[0] if found else (0, 0), strict=True))

            def meant(atoms, witness=witness):
                return [tuple(witness.get(term, term) for term in atom) for atom in atoms]

            assert not any(breaks(meant(rule), model, objects) for rule in choice.rules[true])
            if true in choice.forbidden:
                assert not list(oracle.matches(model, named(meant([choice.forbidden[true]]))))
            outcomes.add((inclusion, emptiness, true))
    assert len(outcomes) == 2 * len(KINDS)


def test_models_are_those_of_the_definition(countermodels):
    random, outcomes = Random(0), set()
    for certificate, claim in countermodels:
        facts = facts_of(certificate["model"])
        objects = sorted({fact[0] for fact in facts})
        for _ in range(40):
            extra = random.choice(objects), random.choice(objects[:12]), random.choice(objects)
            changed = facts ^ {random.choice([extra, extra, random.choice(sorted(facts))])}
            blocks = [[[s], p, [o]] for s, p, o in changed]
            reason = rejection(certificate | {"model": blocks}, claim) or ""
            if "lacks" not in reason:
                is_model = not reason or "may have a match" in reason
                assert is_model == (oracle.violation(set(named(changed))) is None), reason
                outcomes.add(is_model)
    assert outcomes == {True, False}


def test_the_formula_is_satisfiable_exactly_if_there_is_a_match():
    random, outcomes = Random(0), []

    def some():
        return frozenset(random.sample(range(4), random.randint(1, 2)))

    def term():
        return random.randrange(4) if random.random() < 0.1 else -random.randint(1, 4)

    for _ in range(600):
        blocks = [(some(), random.randrange(3), some()) for _ in range(random.randint(1, 5))]
        branch = tuple((term(), term(), term()) for _ in range(random.randint(0, 4)))
        clauses = MatchFormula(branch, blocks).clauses
        matched = any(True for _ in oracle.matches(named(facts_of(blocks)), named(branch)))
        assert matched == (all(clauses) and satisfiable(clauses))
        assert matched or refutes(clauses, refute(clauses))
        outcomes.append(matched)
    assert 100 < sum(outcomes) < 500


def test_the_checker_accepts_refutations_and_nothing_else():
    random, refuted = Random(0), 0
    for _ in range(60):
        clauses = random_cnf(25, 120, random)
        if satisfiable(clauses):
            continue
        refuted += 1
        proof = refute(clauses)
        assert refutes(clauses, proof)
        # A tautology in a clause's place keeps the numbers that the hints cite.
        for position in random.sample(range(len(clauses)), len(clauses)):
            if not satisfiable(clauses):
                clauses[position] = [1, -1]
        assert not refutes(clauses, proof)
    assert refuted > 20


def test_no_lines_refute_satisfiable_clauses():
    random = Random(0)

    def clause():
        return [random.choice((1, -1)) * random.randint(1, 5) for _ in range(random.randint(1, 3))]

    for _ in range(300):
        clauses, proof = [clause() for _ in range(9)], []
        if satisfiable(clauses):
            for _ in range(20):
                line = random.choice(["", "", "d "]) + " ".join(map(str, [*clause(), 0]))
                assert not refutes(clauses, [*proof, line, "0"])
                proof += [line] if line.startswith("d") or implied(clauses, line) else []


def test_no_hints_refute_satisfiable_clauses():
    random, learnt = Random(0), 0

    def clause(least):
        return [
            random.choice((1, -1)) * random.randint(1, 4) for _ in range(random.randint(least, 2))
        ]

    for _ in range(100):
        clauses, proof = [clause(1) for _ in range(6)], []
        if satisfiable(clauses):
            for _ in range(40):
                hints = random.choices(range(1, len(clauses) + len(proof) + 3), k=3)
                line = " ".join(map(str, [*clause(0), 0, *hints]))
                assert not refutes(clauses, [*proof, line])
                # With an empty clause given, the answer says whether the lines are accepted.
                if refutes([*clauses[:-1], []], [line]) and max(hints) < len(clauses):
                    assert implied(clauses, line[: f" {line}".index(" 0 ") + 1])
                    proof.append(line)
                    learnt += 1
    assert learnt > 20


def test_a_solver_without_hints_gives_a_proof_too(monkeypatch):
    monkeypatch.setattr(cadical, "_extension_works", lambda tracing: False)
    clauses = random_cnf(25, 200, Random(0))
    proof = refute(clauses)
    assert proof and all(line.endswith(" 0") for line in proof)
    assert refutes(clauses, proof)


def implied(clauses, line):
    return not satisfiable(clauses + [[-int(word)] for word in line.split()[:-1]])
