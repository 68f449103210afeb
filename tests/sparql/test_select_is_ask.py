"""Under each semantics, SELECT returns just the tuples for which ASK says yes."""

import itertools
import random

import pytest

from kgentail import Reasoner, Verdict
from kgentail.logics import SEMANTICS
from support import write

THINGS, CLASSES, ROLES = [":a", ":b"], [":A", ":B"], [":p", ":q"]
NAMES = [*THINGS, *CLASSES, *ROLES]
DECLARATIONS = ":a a :Top . :b a :Top . :A rdfs:subClassOf :Top . :B rdfs:subClassOf :Top . " + (
    ":p rdfs:subPropertyOf :top . :q rdfs:subPropertyOf :top ."
)
DATA = ["T R T", "T R T", "T a C"]
SCHEMA = ["C rdfs:subClassOf C", "R rdfs:subPropertyOf R", "R rdfs:domain C", "R rdfs:range C"]
SOME = "C rdfs:subClassOf [ owl:onProperty R ; owl:someValuesFrom C ]"
EITHER = ["C rdfs:subClassOf [ owl:unionOf ( C C ) ]", "T a [ owl:unionOf ( C C ) ]"]
DEFAULTS = ["C owl:disjointWith C", "C kge:typicallySubClassOf C"]
EXTRA_AXIOMS = {
    "defeasible": DEFAULTS,
    "lexicographic": DEFAULTS,
    "dl-lite": [SOME, "R owl:inverseOf R", "C owl:disjointWith C"],
    "hi-horn": [SOME, "R owl:inverseOf R", "R a owl:FunctionalProperty"],
    "owl-dl": [SOME, *EITHER, "R owl:inverseOf R", "R a owl:FunctionalProperty"],
}
EXTRA_ATOMS = {
    "defeasible": [*SCHEMA, *DEFAULTS],
    "lexicographic": [*SCHEMA, *DEFAULTS],
    "dl-lite": [],
    "hi-horn": ["T owl:sameAs T"],
    "owl-dl": ["T owl:sameAs T"],
}


def fill(rng, shape, variables=()):
    """A triple of this shape: T, C and R become a thing, a class and a role, or a variable."""
    pools = {"T": THINGS, "C": CLASSES, "R": ROLES}

    def word(letter):
        if variables and rng.random() < (0.75 if letter == "T" else 0.3):
            return rng.choice(variables[letter])
        return rng.choice(pools[letter])

    return " ".join(word(part) if part in pools else part for part in shape.split()) + " ."


def random_problem(rng, semantics):
    axioms = DATA + SCHEMA + EXTRA_AXIOMS.get(semantics, [])
    graph = " ".join(fill(rng, rng.choice(axioms)) for _ in range(rng.randint(3, 7)))
    atoms = DATA + EXTRA_ATOMS.get(semantics, SCHEMA)
    variables = {"T": ["?x", "?y", "?z"], "C": ["?c"], "R": ["?r"]}
    if semantics in ("dl-lite", "owl-dl"):
        variables |= {"C": CLASSES, "R": ROLES}
    branches = [
        " ".join(fill(rng, rng.choice(atoms), variables) for _ in range(rng.randint(1, 2)))
        for _ in range(rng.randint(1, 2))
    ]
    return graph, " UNION ".join(f"{{ {branch} }}" for branch in branches)


def check(folder, semantics, seed):
    """Returns how many tuples were answers."""
    rng = random.Random(seed)
    graph, where = random_problem(rng, semantics)
    head = "PREFIX owl: <http://www.w3.org/2002/07/owl#> PREFIX kge: <urn:kgentail:> "
    reasoner = Reasoner(write(folder, "g.ttl", head + DECLARATIONS + graph), semantics)
    used = sorted({word for word in where.split() if word.startswith("?")})
    if not used or not reasoner.consistent():
        return 0
    selected = rng.sample(used, min(len(used), rng.randint(1, 2)))
    result = reasoner.query(f"SELECT {' '.join(selected)} {{ {where} }}")
    assert result.complete, (graph, where, result.reason)
    rows = [[cell and cell.replace("http://example.org/", ":") for cell in row] for row in result]
    answers = 0
    # Under the OWL logics a variable ranges over one sort of name, so tuples keep to their sorts.
    sorts = {"?c": CLASSES, "?r": ROLES}
    ranges = [
        sorts.get(v, THINGS) if semantics in ("dl-lite", "hi-horn", "owl-dl") else NAMES
        for v in selected
    ]
    for values in itertools.product(*ranges):
        bound = dict(zip(selected, values, strict=True))
        verdict = reasoner.entails(f"ASK {{ {' '.join(bound.get(w, w) for w in where.split())} }}")
        listed = any(all(c in (None, v) for c, v in zip(r, values, strict=True)) for r in rows)
        expected = Verdict.ENTAILED if listed else Verdict.NOT_ENTAILED
        assert verdict.verdict is expected, (graph, where, bound)
        answers += listed
    return answers


@pytest.mark.slow(but_every=3)
@pytest.mark.parametrize("semantics", SEMANTICS)
def test_select_returns_the_tuples_for_which_ask_says_yes(tmp_path, semantics):
    assert sum(check(tmp_path, semantics, seed) > 0 for seed in range(40)) >= 10
