"""Each kind of relation against the set of pairs that it stands for."""

from random import Random

import numpy as np
import pytest

from kgentail.store.relations.algebra import Composition, Pairs, Product, union
from kgentail.store.relations.hierarchy import Hierarchy
from kgentail.store.triples import Triples
from kgentail_kernel import arrays, thresholds


def subset(random, size):
    return arrays.ids(sorted(random.sample(range(size), random.randint(0, size))))


def stored(random, size):
    pairs = [
        (random.randrange(size), random.randrange(size)) for _ in range(random.randint(0, 2 * size))
    ]
    return Pairs(*np.array(pairs, np.int64).reshape(-1, 2).T), set(pairs)


def product(random, size):
    left, right = subset(random, size), subset(random, size)
    return Product(left, right), {(a, b) for a in left.tolist() for b in right.tolist()}


def hierarchy(random, size):
    edges, pairs = stored(random, size)
    nodes = subset(random, size)
    reach = np.zeros((size, size), bool)
    for a, b in pairs:
        reach[a, b] = reach[a, a] = reach[b, b] = True
    reach[nodes, nodes] = True
    for middle in range(size):
        reach |= np.outer(reach[:, middle], reach[middle])
    return Hierarchy(edges, nodes), set(map(tuple, np.argwhere(reach).tolist()))


def composition(random, size):
    (first, left), (second, right) = stored(random, size), hierarchy(random, size)
    return Composition(first, second), {(a, d) for a, b in left for c, d in right if b == c}


def either(random, size):
    (first, left), (second, right) = stored(random, size), product(random, size)
    return union(first, second), left | right


@pytest.mark.parametrize("kind", [stored, product, hierarchy, composition, either])
@pytest.mark.parametrize(("size", "trials"), [(6, 30), (25, 15), (150, 1)])
@pytest.mark.parametrize("small", [0, 512])
def test_relation_is_its_pairs(kind, size, trials, small, monkeypatch):
    monkeypatch.setattr(thresholds, "HIERARCHY_ARRAY_EDGES", small)
    for seed in range(trials):
        random = Random(seed)
        relation, pairs = kind(random, size)
        options = [None, subset(random, size), subset(random, size)[:2]]
        for subjects in options:
            for objects in options:
                left = range(size) if subjects is None else set(subjects.tolist())
                right = range(size) if objects is None else set(objects.tolist())
                listed = np.column_stack(relation.pairs(subjects, objects)).tolist()
                wanted = [(a, b) for a, b in sorted(pairs) if a in left and b in right]
                assert sorted(map(tuple, listed)) == wanted
            assert relation.objects(subjects).tolist() == sorted({b for a, b in pairs if a in left})
            assert relation.subjects(subjects).tolist() == sorted(
                {a for a, b in pairs if b in left}
            )
        asked = np.indices((size, size)).reshape(2, -1)
        assert set(map(tuple, asked.T[relation.contains(*asked)].tolist())) == pairs


def test_a_deep_chain_is_tested_without_being_listed():
    nodes = np.arange(30_000)
    chain = Hierarchy(Pairs(nodes[:-1], nodes[1:]))
    assert chain.contains(nodes, nodes[::-1]).sum() == 15_000


@pytest.mark.parametrize("largest", [20, 2**31 - 1])
def test_triples_are_a_set_whatever_the_size_of_their_numbers(largest):
    rows = largest - np.random.default_rng(0).integers(0, 12, (2000, 3))
    assert sorted(map(tuple, Triples(rows).scan().tolist())) == sorted({*map(tuple, rows.tolist())})


def test_wide_rows_keep_their_order():
    rows = np.random.default_rng(0).choice([0, 7, 2**30], (3000, 9))
    assert arrays.distinct_rows(rows).tolist() == np.unique(rows, axis=0).tolist()
