"""Random graphs, against the entailment rules applied one triple at a time."""

import itertools
import random

import pytest
import rdflib
from rdflib import RDF, RDFS, Literal

from kgentail import Reasoner
from kgentail.logics.rdf.rdfs import axioms

XSD = rdflib.Namespace(str(rdflib.XSD))
EX = rdflib.Namespace("http://example.org/")
SCHEMA = [RDF.type, RDFS.subClassOf, RDFS.subPropertyOf, RDFS.domain, RDFS.range]
CLASSES = [RDFS.Resource, RDFS.Class, RDF.Property, RDFS.Datatype, RDFS.ContainerMembershipProperty]
TRUE, FALSE = Literal(True), Literal(False)
VALUES = {
    Literal("a"): {XSD.string},
    Literal("a", lang="en"): {RDF.langString},
    TRUE: {XSD.boolean},
    FALSE: {XSD.boolean},
    Literal(0): {XSD.integer, XSD.nonNegativeInteger, XSD.nonPositiveInteger},
    **{Literal(n): {XSD.integer, XSD.nonNegativeInteger} for n in (1, 2)},
    **{Literal(n): {XSD.integer, XSD.nonPositiveInteger} for n in (-1, -2)},
}
DATATYPES = sorted(set().union(*VALUES.values()))


def axiomatic(semantics, names):
    expand = rdflib.Graph().namespace_manager.expand_curie
    table = axioms.OF_RDFS if semantics == "rdfs" else axioms.OF_RDF
    triples = {tuple(map(expand, triple)) for triple in table}
    triples |= {(value, RDF.type, kind) for value in VALUES for kind in VALUES[value]}
    for membership in (RDF._1, RDF._2, RDF._3):
        triples.add((membership, RDF.type, RDF.Property))
        if semantics == "rdfs":
            triples.add((membership, RDF.type, RDFS.ContainerMembershipProperty))
            triples |= {(membership, side, RDFS.Resource) for side in (RDFS.domain, RDFS.range)}
    if semantics == "rdfs":
        triples |= {(kind, RDF.type, RDFS.Datatype) for kind in DATATYPES}
        triples |= {(name, RDF.type, RDFS.Resource) for name in names}
    return triples


def close(triples, semantics):
    a, sc, sp, domain, range_ = SCHEMA
    resource, kind, prop, datatype, membership = CLASSES
    by_type = {kind: (sc, resource), datatype: (sc, RDFS.Literal), membership: (sp, RDFS.member)}
    while True:
        new = {(p, a, prop) for _, p, _ in triples}
        above = {}
        for s, p, o in triples:
            above.setdefault((s, p), []).append(o)
        for s, p, o in triples if semantics == "rdfs" else ():
            new |= {(s, a, resource), (o, a, resource)}
            new |= {(s, a, c) for c in above.get((p, domain), ())}
            new |= {(o, a, c) for c in above.get((p, range_), ())}
            new |= {(s, q, o) for q in above.get((p, sp), ())}
            if p in (a, sc, sp):
                new |= {(s, p, c) for c in above.get((o, sp if p == sp else sc), ())}
            if p == a and o in by_type:
                new.add((s, *by_type[o]))
            if p == a and o in (kind, prop):
                new.add((s, sc if o == kind else sp, s))
        if new <= triples:
            return triples
        triples = triples | new


def models(graph, semantics, names, loose):
    """The least model for each way in which the loose names may denote values, or none."""
    for choice in itertools.product(*([name, *VALUES] for name in loose)):
        meant = dict(zip(loose, choice, strict=True))
        premises = {*graph, *axiomatic(semantics, names)}
        model = close({tuple(meant.get(t, t) for t in each) for each in premises}, semantics)
        typed = [(s, o) for s, p, o in model if p == RDF.type and o in DATATYPES]
        if all(kind in VALUES.get(term, ()) for term, kind in typed):
            yield meant, model


def matches(atoms, meant, model):
    rows = [{}]
    for atom in atoms:
        extended = []
        for row, triple in itertools.product(rows, model):
            row = dict(row)
            if all(
                (row.setdefault(t, v) if isinstance(t, rdflib.Variable) else meant.get(t, t)) == v
                for t, v in zip(atom, triple, strict=True)
            ):
                extended.append(row)
        rows = extended
    return bool(rows)


def check(graph, semantics, queries, names, loose=()):
    reasoner = Reasoner(graph, semantics, datatypes=DATATYPES)
    worlds = list(models(graph, semantics, names, loose))
    assert reasoner.consistent() == bool(worlds), graph
    verdicts = []
    for query in queries:
        branches = (" . ".join(" ".join(t.n3() for t in atom) for atom in each) for each in query)
        text = "ASK { { " + " } UNION { ".join(branches) + " } }"
        expected = all(any(matches(each, *world) for each in query) for world in worlds)
        result = reasoner.entails(text)
        assert bool(result) == expected, (graph, text)
        verdicts.append((expected, result.method))
    return verdicts


@pytest.mark.parametrize("semantics", ["rdf", "rdfs"])
def test_graphs_that_redefine_the_vocabulary(semantics):
    generator = random.Random(3)
    names = [EX.a, EX.b, EX.c, RDF._1]
    terms = names * 3 + SCHEMA + CLASSES + [RDFS.Literal, RDFS.member]
    asked = [*terms, EX.new, EX.other, RDF._2, RDF._3, Literal(1), *map(rdflib.Variable, "xxyy")]
    verdicts = []
    for _ in range(40):
        predicates = generator.choices(SCHEMA * 2 + names, k=5)
        graph = [(generator.choice(terms), p, generator.choice(terms)) for p in predicates]
        atoms = [(generator.choice(asked), p, generator.choice(asked)) for p in SCHEMA * 4]
        queries = [[[atom]] for atom in atoms] + [[generator.sample(atoms, 2)] for _ in range(3)]
        verdicts += check(graph, semantics, queries, [*names, EX.new, EX.other])
    assert {verdict for verdict, _ in verdicts} == {True, False}


@pytest.mark.slow
@pytest.mark.parametrize(("semantics", "graphs"), [("rdf", 30), ("rdfs", 10)])
def test_names_that_denote_values(semantics, graphs):
    generator = random.Random(4)
    loose, kinds = [EX.x, EX.y], [kind for kind in DATATYPES if "tring" not in kind]
    things = [*loose, *loose, TRUE, FALSE, Literal(0), rdflib.Variable("v")]
    pick = generator.choice
    verdicts = []
    for _ in range(graphs):
        graph = [(name, RDF.type, pick([XSD.boolean, *kinds])) for name in loose]
        graph += [(pick(loose), RDF.type, pick(kinds)) for _ in range(pick([0, 0, 1]))]
        graph += [(EX.a, EX.p, pick(things[3:-1])) for _ in range(4)]
        graph += [(pick(kinds), RDFS.subClassOf, EX.C) for _ in range(2)]
        atoms = [(EX.a, EX.p, thing) for thing in things]
        atoms += [(pick(things), RDF.type, kind) for kind in [*kinds, EX.C, EX.C]]
        queries = [
            [generator.sample(atoms, pick([1, 2])) for _ in range(pick([1, 2, 3]))]
            for _ in range(25)
        ]
        verdicts += check(graph, semantics, queries, [EX.a], loose)
    assert {(True, "datatype cases"), (False, "datatype cases")} <= set(verdicts)
