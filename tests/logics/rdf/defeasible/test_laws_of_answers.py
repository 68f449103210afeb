"""What is written is an answer, and rows, verdicts and the closure agree, whatever the triples."""

import random

import pytest
import rdflib
from rdflib import OWL, RDF, RDFS, Literal

from kgentail import Reasoner

EX, KGE = rdflib.Namespace("http://example.org/"), rdflib.Namespace("urn:kgentail:")
NAMES = [EX[name] for name in "abcde"]
OBJECTS = [*NAMES * 3, OWL.Thing, rdflib.XSD.integer, Literal("x"), Literal(1)]
PREDICATES = [
    *[KGE.typicallySubClassOf, KGE.typicallySubPropertyOf] * 3,
    *[RDFS.subClassOf, RDFS.subPropertyOf, OWL.disjointWith, OWL.propertyDisjointWith],
    *[RDF.type, RDFS.domain, RDFS.range, RDFS.label, OWL.onProperty, EX.a, EX.p],
]


@pytest.mark.parametrize("semantics", ["defeasible", "lexicographic"])
def test_laws(semantics):
    rng = random.Random(3)
    for _ in range(30):
        graph = [tuple(map(rng.choice, (NAMES, PREDICATES, OBJECTS))) for _ in range(14)]
        reasoner = Reasoner(graph, semantics)
        listed = [tuple(row) for row in reasoner.query("SELECT ?s ?p ?o { ?s ?p ?o }")]
        rows = set(listed)
        assert len(rows) == len(listed) and rows >= set(graph), graph
        proper = {row for row in rows if not any(isinstance(t, Literal) for t in row[:2])}
        assert proper <= set(reasoner.closure(tautologies=True)) <= rows, graph
        terms = sorted({term for triple in graph for term in triple} & {*OBJECTS, EX.p})
        for _ in range(8):
            s, p, o = triple = rng.choice(terms), rng.choice(graph)[1], rng.choice(terms)
            verdict = reasoner.entails(f"ASK {{ {s.n3()} {p.n3()} {o.n3()} }}")
            assert bool(verdict) == (triple in rows), (graph, triple)
            for pattern, expected in (
                (f"?x {p.n3()} {o.n3()}", {r[0] for r in rows if r[1:] == (p, o)}),
                (f"{s.n3()} {p.n3()} ?x", {r[2] for r in rows if r[:2] == (s, p)}),
                (f"?x {p.n3()} ?y", {r[0] for r in rows if r[1] == p}),
                (f"?y {p.n3()} ?x", {r[2] for r in rows if r[1] == p}),
                (f"?x {p.n3()} ?x", {r[0] for r in rows if r[1:] == (p, r[0])}),
            ):
                found = {row[0] for row in reasoner.query(f"SELECT ?x {{ {pattern} }}")}
                assert found == expected, (graph, pattern)
