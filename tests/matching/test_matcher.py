"""The matcher against brute force, on each of its paths."""

import itertools
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kgentail.matching import Matcher
from kgentail.query import substitute, variables_of
from kgentail.store.facts import Merged, Relations
from kgentail.store.relations.hierarchy import Hierarchy
from kgentail.store.triples import Triples
from kgentail_kernel import thresholds

PATHS = {
    "default": [],
    "cnf": [(thresholds, "JOIN_NEVER_WIDTH", 0)],
    "in halves": [(thresholds, "JOIN_CELLS", 0), (thresholds, "JOIN_ORDERING_ROWS", 0)],
    "guess and test": [
        (thresholds, "GUESS_CANDIDATES", 0),
        (thresholds, "IMPLIED_PAIRS_LISTED", 0),
    ],
}


def store(triples):
    return Triples(np.array(list(triples), np.int64).reshape(-1, 3))


def check(facts, atoms, selected):
    triples = set(map(tuple, facts.scan().tolist()))
    variables = variables_of(atoms)
    terms = {term for triple in triples for term in triple}
    assignments = (
        dict(zip(variables, values, strict=True))
        for values in itertools.product(terms, repeat=len(variables))
    )
    matches = [each for each in assignments if triples.issuperset(substitute(atoms, each))]
    found = Matcher(facts).find(atoms)
    assert found in matches if matches else found is None
    rows = sorted(map(tuple, Matcher(facts).select(atoms, selected).tolist()))
    assert rows == sorted({tuple(match[each] for each in selected) for match in matches})
    return bool(matches)


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(
    st.lists(st.tuples(*[st.integers(0, 3)] * 3), max_size=25),
    st.lists(st.tuples(*[st.integers(-4, 2)] * 3), max_size=6),
    st.integers(0, 4),
)
def test_any_term_in_any_position(triples, atoms, wanted):
    check(store(triples), atoms, variables_of(atoms)[:wanted])


@pytest.mark.slow(but_every=2)
@pytest.mark.parametrize("path", PATHS)
def test_cyclic_queries(path, monkeypatch):
    for module, name, value in PATHS[path]:
        monkeypatch.setattr(module, name, value)
    outcomes = set()
    for seed in range(120):
        random = Random(seed)
        pairs = list(itertools.permutations(range(5), 2))
        stated = store(
            (a, p, b) for p in (0, 1) for a, b in random.sample(pairs, random.randint(4, 14))
        )
        facts = Merged(stated, Relations({2: Hierarchy(stated.relation(1))}))
        links = random.sample(pairs[:16], random.randint(3, 9))
        atoms = [(~a, random.choice([0, 0, 0, 1, 2, -5]), ~b) for a, b in links]
        variables = variables_of(atoms)
        outcomes.add(check(facts, atoms, random.sample(variables, random.randint(0, 3))))
    assert outcomes == {True, False}


def test_an_acyclic_query_needs_no_solver_however_large_its_join():
    complete = store((a, 0, b) for a in range(1, 60) for b in range(1, 60))
    path = [(~step, 0, ~(step + 1)) for step in range(2000)]
    found = Matcher(complete)
    assert len(found.find(path)) == 2001
    assert found.find([*path, (~2000, 0, 0)]) is None
    assert found.method == "joins"


def test_a_long_list_of_equal_items_matches_itself():
    def cells(name):
        pairs = itertools.pairwise(range(20_000))
        return [row for a, b in pairs for row in ((name(a), 0, 2), (name(a), 1, name(b)))]

    facts = store([(3, 2, 4), *cells(lambda cell: cell + 4)])
    match = Matcher(facts).find([(3, 2, -1), *cells(lambda cell: ~cell)])
    assert match == {~cell: cell + 4 for cell in range(20_000)}


def test_a_wide_query_goes_to_the_solver():
    def clique(size, name):
        return [(name(a), 0, name(b)) for a, b in itertools.permutations(range(size), 2)]

    found = Matcher(store(clique(13, lambda node: node + 1)))
    assert len(set(found.find(clique(13, lambda node: ~node)).values())) == 13
    assert found.method == "cnf"
