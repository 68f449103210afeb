"""Neighbours that must be merged, and the repair of a solution, against exhaustive search."""

from itertools import combinations, product
from random import Random

import pytest

from kgentail import runtime
from kgentail.logics.owl.tableau.search.repair import Solution


@pytest.mark.slow(but_every=10)
@pytest.mark.parametrize("seed", range(150))
def test_the_members_of_a_small_club(ontology, seed):
    """A model is a colouring of the members, in which the colours are the objects."""
    draw, members = Random(seed), range(7)
    most, pairs = draw.choice((2, 3)), list(combinations(members, 2))
    apart, likes = draw.sample(pairs, draw.randrange(3 * most)), draw.sample(pairs, 2)
    man, woman = draw.sample(members, 2)
    axioms = [f"ClassAssertion(ObjectMaxCardinality({most} :has) :club)"]
    axioms += (f"ObjectPropertyAssertion(:has :club :m{each})" for each in members)
    axioms += (f"DifferentIndividuals(:m{a} :m{b})" for a, b in apart)
    axioms += (f"ObjectPropertyAssertion(:likes :m{a} :m{b})" for a, b in likes)
    axioms += f"ClassAssertion(:Man :m{man})", f"ClassAssertion(:Woman :m{woman})"
    asker = ontology(" ".join([*axioms, "DisjointClasses(:Man :Woman)"]))
    models = [
        colours
        for colours in product(range(most), repeat=len(members))
        if all(colours[a] != colours[b] for a, b in (*apart, (man, woman)))
    ]
    assert asker.consistent() == bool(models)
    if models:

        def certain(holds):
            found = product(members, repeat=2)
            return {f":m{a} :m{b}" for a, b in found if all(holds(m, a, b) for m in models)}

        liking = certain(lambda m, a, b: any((m[a], m[b]) == (m[c], m[d]) for c, d in likes))
        assert asker.rows("?x ?y", "?x :likes ?y") == liking
        equal = certain(lambda m, a, b: m[a] == m[b])
        assert asker.rows("?x ?y", "?x owl:sameAs ?y") == equal | {":club :club"}
        men = {f":m{a}" for a in members if all(m[a] == m[man] for m in models)}
        assert asker.rows("?x", "?x a :Man") == men


def test_a_large_club_needs_one_choice_for_each_member(ontology):
    members = "".join(f"ObjectPropertyAssertion(:has :c{n % 2} :m{n})" for n in range(600))
    big = "EquivalentClasses(:Big ObjectMinCardinality(3 :has))"
    asker = ontology(f"{big} {members} DifferentIndividuals(:m301 :m403 :m599)")
    with runtime.running() as run:
        assert asker.rows("?x", "?x a :Big") == {":c1"}
    assert run.counts["choices"] < 2 * 600


@pytest.mark.parametrize("steps", [3, 10**6])
def test_a_repair_is_a_solution_and_is_found_if_there_are_enough_steps(steps):
    draw, variables = Random(0), range(1, 7)
    worlds = [set(each) for each in product(*((v, -v) for v in variables))]

    def literals(amount):
        return [draw.choice((v, -v)) for v in draw.sample(variables, amount)]

    for _ in range(40):
        solution, clauses = Solution(), []
        solution.replace(draw.choice(worlds))
        for _ in range(25):
            clauses.append(literals(draw.choice((1, 2, 2, 3, 3, 3, 3))))
            solution.add(clauses[-1])
            assumed, before = set(literals(2)), set(solution.true)
            models = [w for w in worlds if assumed <= w and not any(map(w.isdisjoint, clauses))]
            flips = solution.repair(assumed, {1, -2}, True, steps)
            if flips is None:
                assert solution.true == before and (steps == 3 or not models)
            else:
                assert solution.true in models and set(flips) == solution.true - before
