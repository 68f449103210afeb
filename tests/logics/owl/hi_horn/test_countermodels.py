"""The model that is written for a no, checked against the definition of each axiom."""

from collections import Counter

import pytest

import support
from kgentail import Error, Reasoner, Verdict
from oracles.hi_horn.bases import CLASSES, INDIVIDUALS, ROLES, THING, Generator
from oracles.hi_horn.syntax import NAMESPACE, pattern, turtle


class Written:
    """An rdflib graph as an interpretation. Equal names are to have the same triples."""

    def __init__(self, graph):
        triples = [tuple(str(term).replace(NAMESPACE, ":") for term in each) for each in graph]
        self.least = {}
        for one, _, other in (each for each in triples if each[1].endswith("#sameAs")):
            self.least[one] = min(self.least.get(one, one), other)
        self.facts = {
            (
                self.find(s),
                "a" if p.endswith("#type") else p,
                o if p.endswith("#type") else self.find(o),
            )
            for s, p, o in triples
            if p in ROLES or (p.endswith("#type") and o in CLASSES)
        }
        ends = (end for s, p, o in self.facts for end in ((s,) if p == "a" else (s, o)))
        self.domain = set(ends)

    def find(self, name):
        return self.least.get(name, name)

    def pairs(self, role):
        match role:
            case ("ObjectInverseOf", name):
                return {(y, x) for x, y in self.pairs(name)}
            case ("ObjectPropertyChain", first, *rest):
                if not rest:
                    return self.pairs(first)
                onward = self.pairs(("ObjectPropertyChain", *rest))
                return {(x, z) for x, y in self.pairs(first) for v, z in onward if v == y}
        return {(s, o) for s, p, o in self.facts if p == role}

    def members(self, tree):
        match tree:
            case ("ObjectOneOf", name):
                return {self.find(name)}
            case ("ObjectHasSelf", role):
                return {x for x, y in self.pairs(role) if x == y}
            case ("ObjectComplementOf", inner):
                return self.domain - self.members(inner)
            case ("ObjectIntersectionOf", left, right):
                return self.members(left) & self.members(right)
            case ("ObjectUnionOf", left, right):
                return self.members(left) | self.members(right)
            case ("ObjectSomeValuesFrom", role, filler):
                return self.members(("ObjectMinCardinality", 1, role, filler))
            case ("ObjectAllValuesFrom", role, filler):
                return self.members(
                    ("ObjectMaxCardinality", 0, role, ("ObjectComplementOf", filler))
                )
            case ("ObjectMaxCardinality", count, role, filler):
                return self.domain - self.members(("ObjectMinCardinality", count + 1, role, filler))
            case ("ObjectMinCardinality", count, role, filler):
                inner = self.members(filler)
                amounts = Counter(x for x, y in self.pairs(role) if y in inner)
                return {x for x in amounts if amounts[x] >= count}
        return (
            self.domain if tree == THING else {s for s, p, o in self.facts if (p, o) == ("a", tree)}
        )

    def satisfies(self, axiom):
        match axiom:
            case ("SubClassOf", sub, sup):
                return self.members(sub) & self.domain <= self.members(sup)
            case ("ClassAssertion", of, name):
                return self.find(name) in self.members(of)
            case ("ObjectPropertyRange", role, of):
                return {y for _, y in self.pairs(role)} <= self.members(of)
            case ("FunctionalObjectProperty", role):
                return not self.members(("ObjectMinCardinality", 2, role, THING))
            case ("SubObjectPropertyOf", sub, sup):
                return self.pairs(sub) <= self.pairs(sup)
            case ("ObjectPropertyAssertion", role, subject, value):
                return (self.find(subject), self.find(value)) in self.pairs(role)
            case ("DisjointObjectProperties", one, other):
                return self.pairs(one).isdisjoint(self.pairs(other))
            case ("AsymmetricObjectProperty", role):
                return self.pairs(role).isdisjoint(self.pairs(("ObjectInverseOf", role)))
            case (keyword, one, other):
                return (self.find(one) == self.find(other)) == (keyword == "SameIndividual")

    def matches(self, atoms):
        rows = [{}]
        for s, p, o in atoms:
            facts = [(x, y) for x, verb, y in self.facts if verb == p]
            s, o = self.find(s), o if p == "a" else self.find(o)
            rows = [
                row | {s: x, o: y}
                for row in rows
                for x, y in facts
                if all(row.get(t, v if t[0] == "?" else t) == v for t, v in ((s, x), (o, y)))
                and (s != o or x == y)
            ]
        return bool(rows)


@pytest.mark.parametrize("punning", [pytest.param(False, marks=pytest.mark.slow), True])
def test_random_bases(tmp_path, punning):
    tally = Counter()
    for seed in range(60):
        base = Generator(seed, punning)
        reasoner = Reasoner(support.write(tmp_path, "graph.ttl", turtle(base.axioms)), "hi-horn")
        atoms = [(s, p, o) for s, p, o in base.query() if p in ROLES or (p == "a" and o in CLASSES)]
        result = reasoner.entails(f"{support.PREFIXES} ASK {pattern(atoms)}")
        if result.verdict is not Verdict.NOT_ENTAILED:
            continue
        try:
            model = Written(result.countermodel())
        except Error as error:
            assert "no folding" in str(error)
            tally["none"] += 1
            continue
        assert [axiom for axiom in base.axioms if not model.satisfies(axiom)] == [], seed
        assert not model.matches(atoms), seed
        tally["unnamed" if model.domain - {*INDIVIDUALS, *CLASSES, *ROLES} else "named"] += 1
    assert min(tally["named"], tally["unnamed"]) > 2 * tally["none"]


@pytest.mark.parametrize("semantics", ["hi-horn", "dl-lite"])
def test_an_axiom_fails_in_a_model_of_the_data_too(tmp_path, semantics):
    axioms = [
        ("SubClassOf", ":A", ("ObjectSomeValuesFrom", ":r", ":A")),
        ("SubClassOf", ":B", ":A"),
        ("ClassAssertion", ":B", ":a"),
    ]
    reasoner = Reasoner(support.write(tmp_path, "graph.ttl", turtle(axioms)), semantics)
    written = reasoner.entails(support.PREFIXES + "ASK { :A rdfs:subClassOf :B }").countermodel()
    model = Written(type(written)().parse(data=written.serialize(format="nt"), format="nt"))
    assert all(map(model.satisfies, axioms))
    assert not model.satisfies(("SubClassOf", ":A", ":B"))


def test_merged_names_are_written_as_the_same(base):
    reasoner = base(":a :r :b .").reasoner
    result = reasoner.entails(support.PREFIXES + "ASK { :a owl:differentFrom :b }")
    model = Written(result.countermodel())
    assert model.find(":a") == model.find(":b")


def test_a_base_with_only_infinite_models_has_none_at_hand(base):
    chain = ":a a :B , some(:r, :A) . :A ⊑ some(:r, :A) . :r rdfs:range :A ."
    reasoner = base(
        f"{chain} :A owl:disjointWith :B . :r a owl:InverseFunctionalProperty ."
    ).reasoner
    with pytest.raises(Error, match="no folding"):
        reasoner.entails(support.PREFIXES + "ASK { :a a :C }").countermodel()
