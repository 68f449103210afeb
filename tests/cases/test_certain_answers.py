"""Matching in every world, against visiting each world."""

import itertools
from random import Random

import numpy as np
import pytest

from kgentail.cases import grounding
from kgentail.cases.certain_rows import certain_rows
from kgentail.cases.ctables import Block, Cases, Conditional
from kgentail.cases.tabled import ExactCases
from kgentail.query import Query, substitute
from kgentail.store.triples import Triples
from kgentail_encoders.problem import Worlds
from kgentail_kernel import thresholds

TERMS, CHOICES = range(4), 3
LITERALS = [-3, -2, -1, 1, 2, 3]


def draw(random):
    def triples(most):
        rows = [
            (random.choice(TERMS), random.randrange(3), random.choice(TERMS)) for _ in range(most)
        ]
        return np.array(rows)

    def side(literals):
        size = random.randint(1, 3)
        return Conditional(
            np.array(random.choices(TERMS, k=size)), np.array(random.choices(literals, k=size))
        )

    worlds = Worlds(CHOICES, [random.sample(LITERALS, 2) for _ in range(random.randint(0, 2))])
    blocks = [
        Block(side(LITERALS), random.randrange(2), side([0, 0, 0, *LITERALS])) for _ in range(3)
    ]
    rows = triples(10)
    known = Cases(
        Triples(triples(4)), worlds, rows, np.array(random.choices(LITERALS, k=10)), blocks
    )
    ends, middles = [-1, -1, -2, -2, -3, -3, 0, 1], [0, 0, 1, 1, 2, -1, -3]
    branches = tuple(
        tuple(
            (random.choice(ends), random.choice(middles), random.choice(ends))
            for _ in range(random.randint(1, 3))
        )
        for _ in range(random.randint(1, 3))
    )
    return known, Query(branches)


def facts_by_world(known):
    for signs in itertools.product((1, -1), repeat=CHOICES):
        true = {0, *(sign * choice for choice, sign in enumerate(signs, 1))}

        def present(values, conditions, true=true):
            return [
                v for v, c in zip(values.tolist(), conditions.tolist(), strict=True) if c in true
            ]

        if all(true.intersection(clause) for clause in known.worlds.clauses):
            facts = {
                *map(tuple, known.certain.scan().tolist() + present(known.rows, known.conditions))
            }
            for block in known.blocks:
                left = present(block.subjects.values, block.subjects.conditions)
                right = present(block.objects.values, block.objects.conditions)
                facts.update(itertools.product(left, [block.predicate], right))
            yield frozenset(choice for choice in true if choice > 0), facts


def first_values(facts, query):
    """The values of the first variable in all matches."""
    return {
        values[0]
        for values in itertools.product(TERMS, repeat=3)
        for branch in query.branches
        if facts.issuperset(substitute(branch, dict(zip((-1, -2, -3), values, strict=True))))
    }


@pytest.mark.slow(but_every=2)
@pytest.mark.parametrize("listing", [True, False])
def test_verdicts_and_rows(listing, monkeypatch):
    if not listing:
        monkeypatch.setattr(grounding, "_listed", lambda block: None)
        monkeypatch.setattr(thresholds, "CANDIDATE_ROWS_PER_FORMULA", 2)
    outcomes = set()
    for seed in range(250):
        known, query = draw(Random(seed))
        found = {world: first_values(facts, query) for world, facts in facts_by_world(known)}
        abstraction = ExactCases(known, "refinement")
        outcome = next(abstraction.propose(query, []))
        outcomes.add(outcome.holds)
        assert outcome.holds == all(found.values())
        if not outcome.holds:
            assert not found[frozenset(outcome.world())]
        candidates = np.array([TERMS]).T
        rows = certain_rows(abstraction, query, [-1], candidates[:0], candidates).rows
        assert sorted(rows.ravel().tolist()) == sorted(set(TERMS).intersection(*found.values()))
    assert outcomes == {True, False}
