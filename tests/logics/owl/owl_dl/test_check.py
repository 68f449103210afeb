"""The check refuses a pre-model that is no model, whatever the search says."""

from collections import Counter
from random import Random

import pytest

from kgentail import Reasoner, UndecidedError, Verdict
from kgentail.logics.owl.tableau.models.check import CheckedPremodel
from kgentail.logics.owl.tableau.models.premodel import Element
from kgentail.logics.owl.tableau.search import individuals, neighbourhoods, saturation, types
from oracles.hi_horn.syntax import functional
from oracles.owl_dl.comparison import document
from oracles.owl_dl.ontologies import RandomOntology
from support import PREFIXES

CHOICE = "ClassAssertion(ObjectUnionOf(:A :B) :a)"
BOTH = "SubClassOf(:A {0}) SubClassOf(:B {0})".format


@pytest.mark.parametrize(
    ("owner", "method", "stub", "axioms", "fault"),
    [
        (saturation.Saturation, "_follow_concept", None, BOTH(":C"), "a clause is false"),
        (
            neighbourhoods.Neighbourhood,
            "complete",
            (),
            BOTH("ObjectSomeValuesFrom(:r :C)"),
            "successors are missing",
        ),
        (
            neighbourhoods.Neighbourhood,
            "_broken",
            None,
            BOTH("ObjectIntersectionOf(ObjectMinCardinality(3 :r) ObjectMaxCardinality(2 :r))"),
            "too many successors",
        ),
        (
            saturation.Saturation,
            "_follow_edge",
            None,
            BOTH("ObjectIntersectionOf(ObjectHasValue(:r :b) ObjectAllValuesFrom(:r :C))"),
            "a universal restriction is false",
        ),
        (
            individuals.Individuals,
            "_separation",
            [],
            BOTH("ObjectOneOf(:b)") + " DifferentIndividuals(:a :b)",
            "different individuals are equal",
        ),
    ],
)
def test_a_search_that_skips_a_rule_gives_no_verdict(
    ontology, monkeypatch, owner, method, stub, axioms, fault
):
    monkeypatch.setattr(owner, method, lambda *_: stub)
    result = ontology(f"{CHOICE} {axioms}").result(":a a :D")
    assert result.verdict is Verdict.UNKNOWN and fault in result.reason


def test_the_check_reaches_the_types_below_the_first_level(ontology, monkeypatch):
    examine, examined = types.Types._examine, []

    def only_the_first(self, candidate):
        if not examined:
            examine(self, candidate)
        candidate.examined = True
        examined.append(candidate)

    monkeypatch.setattr(types.Types, "_examine", only_the_first)
    deep = "ObjectSomeValuesFrom(:r ObjectSomeValuesFrom(:s ObjectSomeValuesFrom(:t :C)))"
    result = ontology(f"{CHOICE} {BOTH(deep)}").result(":a a :D")
    assert examined[0].children and not examined[1].children
    assert result.verdict is Verdict.UNKNOWN and "successors are missing" in result.reason


@pytest.mark.parametrize("others", [1, 100])
def test_individuals_that_are_alike_do_not_all_become_one_nominal(ontology, others):
    names = "".join(f"Declaration(NamedIndividual(:b{n}))" for n in range(others))
    axioms = f"{names} Declaration(NamedIndividual(:c)) DifferentIndividuals(:a :c)"
    everything = "SubClassOf(owl:Thing ObjectUnionOf(ObjectOneOf(:a) :C))"
    empty = "SubClassOf(:C ObjectMinCardinality(3 :s)) SubClassOf(:C ObjectMaxCardinality(2 :s))"
    assert ontology(f"{axioms} {everything}").rows("?x", "?x a :C") == {":c"}
    assert not ontology(f"{axioms} {everything} {empty}").consistent()


def spoilt(elements, changes, edits, draw):
    """The same change, with one fault: a concept, an edge or an equality that is lost or added."""
    changes, edits = dict(changes), {node: dict(each) for node, each in edits.items()}
    node, other = draw.choices(sorted({*elements, *changes}), k=2)
    element, far = ({**elements, **changes}[each] for each in (node, other))
    match draw.randrange(4):
        case 0:
            concept = draw.choice(sorted(element.label | far.label))
            changes[node] = element._replace(label=element.label ^ {concept})
            edits.pop(node, None)
        case 1:
            changes[node] = Element(other, far.label, {}, ())
            edits.pop(node, None)
        case kind:
            role = draw.choice([None, *range(6)])
            for near, to, flip in [(node, other, 0), (other, node, 1)][: kind - 1]:
                edges = edits_applied({**elements, **changes}, edits)[near].edges
                roles = 0 if role is None else edges.get(to, 0) ^ 1 << (role ^ flip)
                if near in changes:
                    changes = edits_applied(changes, {near: {to: roles}})
                else:
                    edits.setdefault(near, {})[to] = roles
    return changes, edits


def edits_applied(elements, edits):
    edited = dict(elements)
    for node, some in edits.items():
        edges = {other: roles for other, roles in (elements[node].edges | some).items() if roles}
        edited[node] = elements[node]._replace(edges=edges)
    return edited


@pytest.mark.parametrize("seeds", [range(25), pytest.param(range(25, 400), marks=pytest.mark.slow)])
def test_a_change_passes_only_if_the_whole_would(seeds, tmp_path, monkeypatch):
    update, tally, draw = CheckedPremodel.update, Counter(), Random(0)

    def passes(premodel, changes, edits):
        try:
            update(premodel, changes, edits)
        except UndecidedError:
            return False
        return True

    def compared(premodel, changes, edits):
        for _ in range(10 if premodel.elements else 0):
            wrong = spoilt(premodel.elements, changes, edits, draw)
            before = CheckedPremodel(premodel.chased)
            if passes(before, premodel.elements, {}):
                whole = edits_applied(premodel.elements | wrong[0], wrong[1])
                found = passes(before, *wrong), passes(CheckedPremodel(premodel.chased), whole, {})
                tally[found] += 1
        update(premodel, changes, edits)

    monkeypatch.setattr(CheckedPremodel, "update", compared)
    for seed in seeds:
        (path := tmp_path / "o.ofn").write_text(functional(document(RandomOntology(seed))))
        reasoner = Reasoner(path, "owl-dl", disable=["horn-chase"])
        if reasoner.consistent():
            for pattern in ("?x a :A", "?x owl:sameAs ?y", "?x :r ?y"):
                assert not reasoner.query(f"{PREFIXES} SELECT * {{ {pattern} }}").reason
    assert tally[True, True] and tally[False, False] and not tally[True, False]
