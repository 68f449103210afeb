"""The kernel's examples, and its primitives against their definitions."""

import doctest
from itertools import combinations, product
from random import Random

import numpy as np
import pytest

from kgentail_kernel import arrays, bitsets, graphs, union_find


@pytest.mark.parametrize("module", [arrays, bitsets, graphs, union_find])
def test_examples(module):
    failed, tried = doctest.testmod(module)
    assert tried and not failed


def random_graphs():
    random = Random(0)
    for _ in range(150):
        nodes = range(random.randint(1, 9))
        count = random.randint(0, 14)
        yield nodes, [(random.choice(nodes), random.choice(nodes)) for _ in range(count)]


def distances(nodes, edges):
    far = {(a, b): 0 if a == b else 1 if (a, b) in edges else np.inf for a in nodes for b in nodes}
    for via, a, b in product(nodes, repeat=3):
        far[a, b] = min(far[a, b], far[a, via] + far[via, b])
    return far


def test_searches_and_components_agree_with_floyd_warshall():
    for nodes, edges in random_graphs():
        far, steps = distances(nodes, edges), graphs.adjacency(edges)
        lists = [steps.get(node, []) for node in nodes]
        masks = bitsets.Reach(steps)
        reached = [{b for b in nodes if far[a, b] < np.inf} for a in nodes]
        for a in nodes:
            order = graphs.breadth_first([a, a], lists.__getitem__)
            assert [far[a, b] for b in order] == sorted(far[a, b] for b in reached[a])
            assert set(order) == graphs.reach([a], lists.__getitem__) == reached[a]
            assert set(bitsets.bits(masks[a])) == reached[a]
        components = list(graphs.strong_components(lists, nodes))
        assert components == list(graphs.strong_components(lists.__getitem__, nodes))
        place = {node: at for at, members in enumerate(components) for node in members}
        assert sum(map(len, components)) == len(nodes)
        assert all(place[a] >= place[b] for a, b in edges)
        for a, b in product(nodes, nodes):
            assert (place[a] == place[b]) == (a in reached[b] and b in reached[a])


def test_union_find_gives_the_least_connected_node():
    for nodes, edges in random_graphs():
        far = distances(nodes, edges + [(b, a) for a, b in edges])
        parts = union_find.UnionFind(len(nodes))
        parts.unite(*np.array(edges, np.int64).reshape(-1, 2).T)
        least = [min(b for b in nodes if far[a, b] < np.inf) for a in nodes]
        assert parts.find(np.array(nodes)).tolist() == least


def test_elimination_takes_the_least_degree_and_then_the_tie_break():
    for _, edges in random_graphs():
        pairs = {frozenset(edge) for edge in edges}
        left = set().union(*pairs)
        order = graphs.elimination_order(graphs.primal_graph(edges), lambda n: -(n % 3), {0})
        for node, around in order:
            near = {a: {b for b in left - {a} if frozenset((a, b)) in pairs} for a in left}
            assert node == min((len(near[a]), -(a % 3), a) for a in left - {0})[2]
            assert around == near[node]
            pairs.update(map(frozenset, combinations(around, 2)))
            left.remove(node)
        assert left <= {0}


@pytest.mark.parametrize("size", [0, 1, 20, 1000])
def test_group_by(size):
    keys = np.random.default_rng(size).integers(0, 9, size)
    expected = [(key, np.flatnonzero(keys == key).tolist()) for key in sorted(set(keys))]
    assert [(key, at.tolist()) for key, at in arrays.groups(keys)] == expected
    first, numbers = arrays.group_numbers(keys)
    assert first.tolist() == [at[0] for _, at in expected]
    assert (keys[first][numbers] == keys).all()
