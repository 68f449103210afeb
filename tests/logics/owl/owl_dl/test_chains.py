"""Chains that are irregular, and chains through the universal role."""

import random
from itertools import product

import pytest

import support
from kgentail import Reasoner, Verdict
from kgentail.io.source.document import Text
from kgentail_kernel.techniques import Technique, switched_off
from oracles.hi_horn.syntax import NAMESPACE, spelled

pytestmark = pytest.mark.filterwarnings("ignore::kgentail.InputWarning")

CLASSES, ROLES = [":A", ":B", ":C", ":D", ":E"], [":r", ":s", ":t"]
INDIVIDUALS = [":a", ":b", ":c", ":d"]
TOP = "owl:topObjectProperty"


def reasoner(axioms, semantics="owl-dl"):
    return Reasoner(Text(f"Prefix(:=<{NAMESPACE}>) Ontology({axioms})", "chains.ofn"), semantics)


def pairs(asked, predicate):
    answers = asked.query(f"{support.PREFIXES} SELECT ?x ?y {{ ?x {predicate} ?y }}")
    return {tuple(row) for row in spelled(answers)}


def chain(members, sup):
    sub = members[0] if len(members) == 1 else f"ObjectPropertyChain({' '.join(members)})"
    return f"SubObjectPropertyOf({sub} {sup})"


def el_completion(chains, asserted, tested, types, edges):
    """The canonical model of EL, with an element for each class and each individual."""
    types, edges, size = {*types, *((each, each) for each in CLASSES)}, set(edges), -1
    while size < (size := len(types) + len(edges)):
        edges |= {(x, r, b) for a, r, b in asserted for x, has in types if has == a}
        types |= {(x, b) for r, a, b in tested for x, p, y in edges if p == r and (y, a) in types}
        for members, sup in chains:
            paths = {(x, x) for x in (*CLASSES, *INDIVIDUALS)}
            for member in members:
                paths = {(x, z) for x, y in paths for at, p, z in edges if (at, p) == (y, member)}
            edges |= {(x, sup, y) for x, y in paths}
    return types, edges


@pytest.mark.slow(but_every=25)
@pytest.mark.parametrize("seed", range(100))
def test_any_chains_give_what_the_completion_of_el_does(seed):
    draw = random.Random(seed)

    def some(amount, *columns):
        return [tuple(map(draw.choice, columns)) for _ in range(amount)]

    chains = [
        (draw.choices(ROLES, k=draw.choice([1, 2, 2, 3])), draw.choice(ROLES)) for _ in range(4)
    ]
    asserted, tested = some(5, CLASSES, ROLES, CLASSES), some(3, ROLES, CLASSES, CLASSES)
    types, edges = some(2, INDIVIDUALS, CLASSES), some(5, INDIVIDUALS, ROLES, INDIVIDUALS)
    axioms = [chain(*each) for each in chains]
    axioms += (f"Declaration(Class({each}))" for each in CLASSES)
    axioms += (f"SubClassOf({a} ObjectSomeValuesFrom({r} {b}))" for a, r, b in asserted)
    axioms += (f"SubClassOf(ObjectSomeValuesFrom({r} {a}) {b})" for r, a, b in tested)
    axioms += (f"ClassAssertion({a} {x})" for x, a in types)
    axioms += (f"ObjectPropertyAssertion({r} {x} {y})" for x, r, y in edges)
    types, edges = el_completion(chains, asserted, tested, types, edges)
    semantics, more = [
        ("owl-dl", ""),
        ("hi-horn", ""),
        ("owl-dl", "SubClassOf(:X ObjectUnionOf(:Y :Z))"),
    ][seed % 3]
    asked = reasoner(" ".join([*axioms, more]), semantics)
    found = pairs(asked, "rdfs:subClassOf") & set(product(CLASSES, CLASSES))
    found |= pairs(asked, "a") & set(product(INDIVIDUALS, CLASSES))
    assert found == types
    for role in ROLES:
        assert pairs(asked, role) == {(x, y) for x, p, y in edges if p == role and y in INDIVIDUALS}


@pytest.mark.parametrize("semantics", ["owl-dl", "hi-horn"])
def test_a_chain_nests_to_any_depth_between_names_and_is_still_reported(semantics):
    depth = 30
    steps = (
        f"ObjectPropertyAssertion(:r :x{n + 1} :x{n}) ObjectPropertyAssertion(:s :y{n + 1} :y{n})"
        for n in range(depth)
    )
    asked = reasoner(
        f"""{chain([":r", ":t", "ObjectInverseOf(:s)"], ":t")} {" ".join(steps)}
        ObjectPropertyAssertion(:t :x0 :y0)""",
        semantics,
    )
    assert pairs(asked, ":t") == {(f":x{n}", f":y{n}") for n in range(depth + 1)}
    result = asked.entails(f"{support.PREFIXES} ASK {{ :x1 :t :y2 }}")
    assert result.verdict is Verdict.UNKNOWN and "irregular" in result.reason


def test_an_irregular_chain_reaches_the_range_of_its_last_member(ontology):
    asker = ontology(
        f"""{chain([":r", ":t", ":s"], ":t")} ObjectPropertyRange(:s :R)
        SubClassOf(:A ObjectSomeValuesFrom(:r
            ObjectSomeValuesFrom(:t ObjectSomeValuesFrom(:s :B))))"""
    )
    assert asker.holds(":A rdfs:subClassOf [ owl:onProperty :t ; owl:someValuesFrom :R ]")
    assert asker.holds(":A rdfs:subClassOf [ owl:onProperty :t ; owl:someValuesFrom :B ]")


def test_a_product_of_two_classes(ontology):
    asker = ontology(
        f"""EquivalentClasses(:Whale ObjectHasSelf(:w)) EquivalentClasses(:Shrimp ObjectHasSelf(:s))
        {chain([":w", TOP, ":s"], ":bigger")}
        ClassAssertion(:Whale :moby) ClassAssertion(:Whale :willy)
        ClassAssertion(:Shrimp :pink) ClassAssertion(ObjectSomeValuesFrom(:eats :Shrimp) :cod)"""
    )
    assert asker.rows("?x ?y", "?x :bigger ?y") == {":moby :pink", ":willy :pink"}
    assert asker.holds(":cod :eats ?y . :moby :bigger ?y")
    assert asker.holds(":Whale rdfs:subClassOf [ owl:onProperty :bigger ; owl:hasValue :pink ]")
    assert not asker.holds(":pink :bigger :moby") and not asker.holds(":moby :bigger :cod")
    assert not asker.holds(":w rdfs:subPropertyOf :bigger")
    assert not asker.holds(":bigger owl:propertyChainAxiom ( :w :eats )")
    assert asker.holds(":bigger owl:propertyChainAxiom ( :w :eats :s )")
    assert asker.rows("?p", ":moby ?p :pink FILTER (?p != owl:topObjectProperty)") == {":bigger"}
    assert ":w o owl:topObjectProperty o :s" in str(asker.result(":moby :bigger :pink").explain())


@pytest.mark.parametrize(
    "axiom",
    [
        chain([TOP], ":all"),
        chain([TOP, TOP], ":all"),
        chain([f"ObjectInverseOf({TOP})"], "ObjectInverseOf(:all)"),
        f"EquivalentObjectProperties(:all {TOP})",
        f"InverseObjectProperties(:all {TOP})",
    ],
)
def test_a_property_above_the_universal_one(ontology, axiom):
    asker = ontology(
        f"""{axiom} {chain([":r", ":r"], TOP)} ObjectPropertyAssertion(:r :a :b)
        DataPropertyAssertion(:p :a "x")"""
    )
    assert asker.rows("?x ?y", "?x :all ?y") == {":a :a", ":a :b", ":b :a", ":b :b"}
    assert asker.holds(":new :all :other") and asker.holds(":r rdfs:subPropertyOf :all")
    assert asker.holds(
        ":all a owl:SymmetricProperty, owl:ReflexiveProperty, owl:TransitiveProperty"
    )
    assert not asker.holds(":all rdfs:subPropertyOf :r") and not asker.holds(":b :r :a")
    assert not asker.holds(":p rdfs:subPropertyOf :all")
    assert not ontology(f"{axiom} NegativeObjectPropertyAssertion(:all :a :b)").consistent()


@pytest.mark.slow(but_every=20)
@pytest.mark.parametrize("seed", range(40))
def test_a_chain_through_the_universal_role_on_plain_data(seed):
    draw = random.Random(seed)
    members = draw.choices([":r", ":s", TOP], k=draw.randint(1, 2))
    members.insert(draw.randint(0, len(members)), TOP)
    edges = {TOP: set(product(INDIVIDUALS, INDIVIDUALS))}
    axioms = [chain(members, ":t"), *(f"Declaration(NamedIndividual({x}))" for x in INDIVIDUALS)]
    for role in (":r", ":s"):
        edges[role] = set(draw.sample(sorted(edges[TOP]), draw.randint(0, 3)))
        axioms += (f"ObjectPropertyAssertion({role} {x} {y})" for x, y in sorted(edges[role]))
    paths = {(x, x) for x in INDIVIDUALS}
    for member in members:
        paths = {(x, z) for x, y in paths for at, z in edges[member] if at == y}
    for techniques in ((), (Technique.BULK_CHASE,)):
        with switched_off(techniques):
            assert pairs(reasoner(" ".join(axioms)), ":t") == paths


@pytest.mark.slow(but_every=30)
@pytest.mark.parametrize("seed", range(60))
def test_the_universal_role_is_a_role_that_relates_everything(seed):
    """The other ontology has an ordinary role, made universal by a nominal and transitivity."""
    draw = random.Random(seed)

    def expression():
        name, other, role = draw.choice(CLASSES), draw.choice(CLASSES), draw.choice(ROLES)
        restrictions = [
            f"Object{kind}ValuesFrom({role} {name})" for kind in ("Some", "Some", "All")
        ]
        return draw.choice([name, name, f"ObjectUnionOf({name} {other})", *restrictions])

    members = draw.choices([":r", ":s"], k=draw.randint(0, 2))
    members.insert(draw.randint(0, len(members)), TOP)
    axioms = [chain(members, ":t"), *(f"Declaration(Class({each}))" for each in CLASSES)]
    axioms += (f"SubClassOf({expression()} {expression()})" for _ in range(5))
    axioms += (f"ClassAssertion({expression()} {each})" for each in INDIVIDUALS[:2])
    axioms.append("ObjectPropertyAssertion(:r :a :b) Declaration(ObjectProperty(:s))")
    written = " ".join(axioms)
    everything = """SubClassOf(owl:Thing ObjectHasValue(:u :a))
        SymmetricObjectProperty(:u) TransitiveObjectProperty(:u)"""
    ours, other = reasoner(written), reasoner(f"{written.replace(TOP, ':u')} {everything}")
    names = set(product([*CLASSES, *ROLES, *INDIVIDUALS], repeat=2))
    for predicate in ("rdfs:subClassOf", "rdfs:subPropertyOf", "a", ":t"):
        expected = pairs(other, predicate) & names
        assert pairs(ours, predicate) & names == expected
        for semantics in ("hi-horn", "dl-lite"):
            assert pairs(reasoner(written, semantics), predicate) & names <= expected
