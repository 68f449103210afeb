"""Any triples over OWL's vocabulary, as a graph or as a query, get an answer or a clear error."""

import contextlib
import random
import re

import pytest

import support
from kgentail import Error, Reasoner
from kgentail.logics import SEMANTICS
from kgentail.logics.base import Feature, logic_named
from kgentail.owl import vocabulary as owl

pytestmark = pytest.mark.filterwarnings("ignore::kgentail.InputWarning")

PREDICATES = [
    *f"{owl.NOT_ROLES} {owl.EMPTY_ROLES} xsd:minInclusive rdfs:label".split(),
    *["rdf:type", "rdf:first", "rdf:rest", "owl:onProperty", "rdfs:subClassOf", ":p"] * 6,
]
KINDS = re.sub(r"swrl:\w+", "", f"{owl.DECLARATIONS} {owl.CHARACTERISTICS} {owl.AXIOM_NODES}")
TERMS = [
    *[":a", ":A", ":p", "_:x", "_:y", "_:z"] * 4,
    *[
        "owl:Thing",
        "owl:Nothing",
        "rdfs:Resource",
        "rdfs:Literal",
        "xsd:int",
        "rdf:nil",
        "rdf:type",
    ],
    *["owl:topObjectProperty", "owl:bottomDataProperty", "0", "2", "true", '"x"'],
]


def soup(rng, amount, variables=()):
    def term(pool):
        return rng.choice(variables if variables and rng.random() < 0.3 else pool)

    def value():
        shape = rng.choice(
            ["{}"] * 5 + ["( {} )", "( {} {} )", "()", "[ {2} {0} ; owl:onProperty {1} ]"]
        )
        return shape.format(term(TERMS), term(TERMS), rng.choice(owl.QUANTIFIERS.split()))

    def triple():
        predicate = term(PREDICATES)
        is_kind = predicate == "rdf:type" and rng.random() < 0.5
        subject = term([each for each in TERMS if ":" in each])
        return f"{subject} {predicate} {rng.choice(KINDS.split()) if is_kind else value()} ."

    return " ".join(triple() for _ in range(amount))


@pytest.mark.parametrize("seeds", [range(25), pytest.param(range(25, 600), marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    "semantics", [name for name in SEMANTICS if Feature.OWL in logic_named(name).features]
)
def test_triples_in_any_order(tmp_path, semantics, seeds):
    answered, faults = 0, []
    for seed in seeds:
        rng = random.Random(seed)
        text = "@prefix xsd: <http://www.w3.org/2001/XMLSchema#> . " + soup(rng, rng.randint(1, 6))
        reasoner = Reasoner(
            support.write(tmp_path, "g.ttl", text), semantics, ignore_unsupported=True
        )
        query = None
        try:
            reasoner.inspect()
            with contextlib.suppress(Error):
                reasoner.closure(tautologies=seed % 2 == 0)
            for head in ("ASK", "SELECT ?u", "SELECT ?u ?v", "SELECT ?v"):
                branches = (soup(rng, rng.randint(1, 2), ["?u", "?v"]) for _ in range(1 + seed % 2))
                query = f"{head} {{ {{ {' } UNION { '.join(branches)} }} }}".replace("_:", "?")
                with contextlib.suppress(Error):
                    reasoner.query(query, timeout=10)
                    answered += 1
        except Exception as fault:
            faults.append((repr(fault), text, query))
    assert faults == []
    assert answered > 2 * len(seeds)
