"""On random problems, each verdict has a certificate, and no certificate has the wrong verdict."""

import copy
import json
from random import Random

import pytest
import rdflib

from evidence.certifying import XSD, claim_of, rejection
from kgentail import Error, Reasoner, UndecidedError, checker
from kgentail.evidence.certificate import serialise
from kgentail.evidence.refutation import refute
from kgentail.query import Query
from kgentail_encoders import reductions
from support import write

SCHEMA = ["a", "rdfs:subClassOf", "rdfs:subPropertyOf", "rdfs:domain", "rdfs:range"]
NAMES = [":a", ":b", ":c"]
KINDS = ["xsd:boolean", "xsd:integer", "xsd:nonNegativeInteger", "xsd:nonPositiveInteger"]
VALUES = ["true", "1", "01", "-1", "'s'", "'x'^^xsd:integer", "'y'^^:unknown"]
SPECIAL = ["rdfs:Datatype", "rdfs:ContainerMembershipProperty", "rdfs:Literal", "rdfs:member"]
CLASSES, PROPERTIES = [":A", ":B", ":C", ":D"], [":p", ":q", ":r"]
JUNK = [None, True, -1, 0, 10**30, 1.5, "", "0", "d 1 0 1", '"\\U', '"', [], [[]], {}, [0, 0, 0]]


def plain_triple(random):
    terms = NAMES * 4 + ["rdfs:Class", "rdf:Property", "rdfs:Resource"]
    return random.choice(terms), random.choice(SCHEMA * 2 + NAMES), random.choice(terms)


def rdfs_triple(random):
    s, p, o = plain_triple(random)
    odd = random.choice([KINDS, KINDS, VALUES, SPECIAL, ["rdf:_1", "rdf:_2"]])
    if random.random() < 0.15:
        s = random.choice(odd)
    return s, p, random.choice(odd) if random.random() < 0.4 else o


def defeasible_triple(random):
    of_classes = ["rdfs:subClassOf", "owl:disjointWith", *["kge:typicallySubClassOf"] * 3]
    of_properties = ["rdfs:subPropertyOf", "owl:propertyDisjointWith"]
    shapes = [
        *[(CLASSES, of_classes, CLASSES)] * 4,
        *[(PROPERTIES, [*of_properties, *["kge:typicallySubPropertyOf"] * 2], PROPERTIES)] * 2,
        (PROPERTIES, SCHEMA[3:], CLASSES),
        (NAMES, PROPERTIES, NAMES),
        (NAMES, ["a"], CLASSES),
    ]
    return tuple(map(random.choice, random.choice(shapes)))


TRIPLES = {"rdf": rdfs_triple, "rdfs": rdfs_triple, "defeasible": defeasible_triple}


def certificates(semantics, seed, folder):
    """Certificates with their claims, for two graphs that differ a little and a few queries."""
    random, triple = Random(seed), TRIPLES.get(semantics, plain_triple)
    triples = [triple(random) for _ in range(9 if semantics == "defeasible" else 4)]

    def atom():
        drawn = random.choice(triples) if random.random() < 0.2 else triple(random)
        others = ["?x", "?x", "?y", ":new"]
        return " ".join(random.choice(others) if random.random() < 0.25 else t for t in drawn)

    queries = [
        f"PREFIX xsd: <{rdflib.XSD}> ASK {{ {{ {atom()} }} UNION {{ {atom()} . {atom()} }} }}"
        for _ in range(4)
    ]
    options = {"datatypes": KINDS} if semantics.startswith("rdf") else {}
    for size in (len(triples), len(triples) - 2):
        path = write(
            folder, "graph.ttl", XSD + "".join(f"{s} {p} {o} ." for s, p, o in triples[:size])
        )
        reasoner = Reasoner(path, semantics, **options)
        logic = reasoner._logic
        for query in [None, *queries]:
            try:
                if query is None:
                    with reasoner._running(None):
                        made = logic.certify(None, logic.decide(Query(())))
                    text = b"".join(serialise(made)).decode()
                    expected = "consistent" if reasoner.consistent() else "inconsistent"
                else:
                    result = reasoner.entails(query, timeout=10)
                    result.write_certificate(folder / "proof.json")
                    text, expected = (folder / "proof.json").read_text(), result.verdict.value
            except UndecidedError as refusal:
                assert "cases over the values" in str(refusal) or "is unknown" in str(refusal)
                continue
            certificate = checker.parse(text, "proof.json")
            assert certificate["verdict"] == expected
            yield certificate, claim_of(path, query, semantics)


def is_yes(certificate):
    return certificate["verdict"] in ("entailed", "inconsistent")


def readdressed(certificate, claim, other):
    """The certificate with the envelope of another claim, and with that one's names too."""
    verdict = checker.document.VERDICTS[claim.kind][not is_yes(certificate)]
    forged = copy.deepcopy(certificate) | claim.digests() | {"claim": claim.kind}
    forged["verdict"] = verdict
    if not forged.get("choices"):
        forged["terms"] += [term for term in other["terms"] if term not in forged["terms"]]
    if "no_match" in forged:
        forged["no_match"] = (forged["no_match"] + [[], []])[: len(claim.branches)]
    return forged


def damaged(certificate, random, keys=None):
    """A copy with one value changed, dropped or doubled."""
    holder = forged = copy.deepcopy(certificate)
    key = random.choice(keys or [key for key in holder if key not in ("format", "graph", "query")])
    while isinstance(holder[key], list | dict) and holder[key] and random.random() < 0.9:
        holder = holder[key]
        key = random.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
    if isinstance(holder[key], int) and random.random() < 0.8:
        holder[key] = random.choice([-holder[key], random.randrange(len(forged["terms"]) + 4)])
    elif isinstance(holder, list) and random.random() < 0.7:
        holder[key : key + 1] = random.choice([[], [holder[key], holder[key]]])
    else:
        holder[key] = random.choice(JUNK)
    return forged


def accepted(certificate, claim):
    try:
        parsed = checker.parse(json.dumps(certificate), "forged")
    except Error:
        return False
    return rejection(parsed, claim) is None


@pytest.mark.slow(but_every=13)
@pytest.mark.parametrize("semantics", ["simple", "rkg", "rdf", "rdfs", "defeasible"])
@pytest.mark.parametrize("seed", range(12))
def test_no_forgery_proves_the_opposite(semantics, seed, tmp_path):
    random, made = Random(seed), list(certificates(semantics, seed, tmp_path))
    assert len(made) > 4
    for certificate, claim in made:
        assert rejection(certificate, claim) is None
        opposite = [each for each, _ in made if is_yes(each) != is_yes(certificate)]
        for other in opposite:
            forged = readdressed(other, claim, certificate)
            assert not accepted(forged, claim)
            for _ in range(2):
                changed = damaged(forged, random)
                # Other datatypes make another claim, which may well be true.
                assert changed["options"] != forged["options"] or not accepted(changed, claim)
        for _ in range(5):
            changed = damaged(certificate, random)
            assert not accepted(changed, claim) or changed["verdict"] == certificate["verdict"]


@pytest.mark.slow(but_every=12)
@pytest.mark.parametrize("seed", range(24))
def test_a_strategy_is_refuted_only_if_it_wins(seed, tmp_path):
    """The forger here has a solver, and so mends the refutation after each change."""
    random = Random(seed)
    universal, clauses = reductions.chen_interian(3, 4, 6, random)
    # The two queries differ in one predicate, so a strategy for one is a whole match of the other.
    first, spare = min(universal), [8, 8]
    problem, unless = (
        reductions.forall_exists_rkg(universal, [*clauses, spare, [first, other]])
        for other in (-first, first)
    )
    path = write(tmp_path, "graph.ttl", problem.graph)
    Reasoner(path).entails(problem.query).write_certificate(tmp_path / "proof.json")
    certificate = json.loads((tmp_path / "proof.json").read_text())
    assert certificate["verdict"] == "entailed"
    assert accepted(certificate, claim_of(path, problem.query))
    assert not Reasoner(path).entails(unless.query)
    claim, tried = claim_of(path, unless.query), 0
    for _ in range(40):
        forged = damaged(certificate | claim.digests(), random, ["steps", "gates", "strategy"])
        try:
            forged = checker.parse(json.dumps(forged), "forged")
            formula = checker.proofs.failure_of_strategy(forged, claim, checker.calculus_of(forged))
        except (Error, checker.Rejected):
            continue
        tried += 1
        assert not accepted(forged, claim)
        with pytest.raises(AssertionError, match="satisfiable"):
            refute(formula.clauses)
    assert tried
