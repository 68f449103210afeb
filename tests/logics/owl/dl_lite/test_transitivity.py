"""The sparse clauses for equality, against the connected components that they stand for."""

import itertools
import random

import pytest

from kgentail.logics.owl.ql.inequalities.transitivity import transitivity
from kgentail_kernel.graphs import reach


def joined(edges, name):
    return reach([name], lambda own: [end for edge in edges if own in edge for end in edge])


@pytest.mark.parametrize("seed", range(10))
def test_the_clauses_force_just_what_paths_join(seed):
    generator = random.Random(seed)
    pairs = list(map(frozenset, itertools.combinations(range(9), 2)))
    for _ in range(30):
        edges = generator.sample(pairs, generator.randint(4, 16))
        near = [p for p in pairs if p not in edges and p <= joined(edges, min(p))]
        asked = generator.sample(near, generator.randint(0, len(near)))
        apart = set(asked[: generator.randint(0, 3)])

        def possible(*pair, apart=apart):
            return frozenset(pair) not in apart

        clauses = list(transitivity(map(tuple, edges), map(tuple, asked), possible))
        merged = generator.sample(edges, generator.randint(0, len(edges)))
        forced, size = set(merged), -1
        while size != (size := len(forced)):
            forced |= {
                frozenset((a, c))
                for a, b, c in clauses
                if {frozenset((a, b)), frozenset((b, c))} <= forced
            }
        expected = {pair for pair in pairs if pair <= joined(merged, min(pair))}
        assert forced <= expected
        assert bool(forced & apart) == bool(expected & apart)
        assert forced & apart or forced >= expected.intersection([*edges, *asked])


def test_a_cycle_takes_linearly_many_clauses():
    edges = [(n, (n + 1) % 500) for n in range(500)]
    assert len(list(transitivity(edges, [], lambda *_: True))) == 3 * 498
