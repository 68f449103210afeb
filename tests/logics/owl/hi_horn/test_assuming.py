"""Assumptions extend a chase, and give what a chase from the start gives."""

import random

import pytest

from kgentail import runtime
from kgentail.logics.owl.horn.chase.model import UniversalModel
from kgentail.logics.owl.horn.query.unravelling import Unravelling
from kgentail.store.vocabulary import TYPE


def _model_and_names(knowledge):
    logic = knowledge.reasoner._logic
    return logic.theory.model, lambda name: logic.graph.terms.intern(f"<http://example.org/{name}>")


def test_rows_with_inequalities_normalise_once_and_chase_the_data_once(base):
    data = (f":a{n} :r :b{n} ; :f [ a :A ] . :b{n} :f [ a :B ] ." for n in range(30))
    knowledge = base(":f a owl:FunctionalProperty . :A owl:disjointWith :B ." + "\n".join(data))
    with runtime.running() as run:
        assert len(knowledge.rows("?x ?y", "?x :r ?y . ?x owl:differentFrom ?y")) == 30
    counts = run.counts
    assert (counts["normalisations"], counts["chases"]) == (1, 1)


def test_a_clash_names_its_assumptions_and_its_axiom(base):
    model, name = _model_and_names(base(":A owl:disjointWith :B . :C ⊑ :B . :a a :A ."))
    needed = [
        (name("x"), TYPE, name("C")),
        (name("x"), model.ontology.vocabulary.same_as, name("a")),
    ]
    spare = [(name(f"y{n}"), TYPE, name("C")) for n in range(9)]
    core = model.core([*spare[:4], needed[0], *spare[4:], needed[1]])
    assert core == needed
    assert ":A owl:disjointWith :B" in model.assuming(core).clash


@pytest.mark.slow(but_every=5)
@pytest.mark.parametrize("seed", range(60))
def test_extending_agrees_with_starting_again(base, seed):
    rng = random.Random(seed)
    forms = ["some({r}, {c})", "only({r}, {c})", "max(1, {r}, {c})", "one(:a)", "{c}", "not({c})"]
    forms.append("some({r}, one(:b))")
    axioms = [
        f":{rng.choice('ABC')} ⊑ {rng.choice(forms)} .".format(
            r=rng.choice([":r", ":s", "inv(:r)"]), c=f":{rng.choice('ABC')}"
        )
        for _ in range(6)
    ]
    model, name = _model_and_names(base(" ".join(axioms) + ":a :r :b . :b :s :c . :c a :A ."))
    same_as = model.ontology.vocabulary.same_as

    def facts(model):
        if model.clash:
            return None
        patterns = [(~0, TYPE, ~1), (~0, same_as, ~1), (~0, name("r"), ~1), (~0, name("s"), ~1)]
        answers = Unravelling(model).answers
        return [sorted(answers([(atom,)], [~0, ~1]).tolist()) for atom in patterns]

    first, before = model, facts(model)
    for _ in range(6):
        one, other = (name(rng.choice("abcxy")) for _ in range(2))
        role = rng.choice([name("r"), name("s"), same_as])
        model = model.assuming(
            [rng.choice([(one, TYPE, name(rng.choice("ABN"))), (one, role, other)])]
        )
        assert facts(model) == facts(UniversalModel(model.ontology, False))
    assert facts(first) == before


def test_a_union_of_axioms_is_not_multiplied_out(base):
    knowledge = base(":A ⊑ :B . :B ⊑ :C, :D .")
    others = (f"{{ :X{n} ⊑ :Y . :X{n} ⊑ :Z }}" for n in range(30))
    assert knowledge.entails(" UNION ".join([*others, "{ :A ⊑ :C . :A ⊑ :D }"]))


def test_assuming_a_bottom_property_brings_its_emptiness(base):
    knowledge = base("owl:bottomObjectProperty a owl:ObjectProperty . :a :r :b .")
    assert knowledge.entails("owl:bottomObjectProperty owl:propertyDisjointWith :r")
