"""Random graphs, against propositional rational closure by SAT and against the rules of ρdf⊥."""

import itertools
import random

import rdflib
from pysat.solvers import Solver
from rdflib import OWL, RDF, RDFS

from kgentail import Reasoner

EX, KGE = rdflib.Namespace("http://example.org/"), rdflib.Namespace("urn:kgentail:")
CLASSES, PROPERTIES = [EX[name] for name in "ABCDEFG"], [EX[name] for name in "pqrs"]
SC, TYPICALLY_SC, APART_C = RDFS.subClassOf, KGE.typicallySubClassOf, OWL.disjointWith
SP, TYPICALLY_SP, APART_P = RDFS.subPropertyOf, KGE.typicallySubPropertyOf, OWL.propertyDisjointWith
STRICT = {TYPICALLY_SC: SC, TYPICALLY_SP: SP}
SIDES = (RDFS.domain, RDFS.range)


def random_graph(generator):
    """Most edges point one way, since cycles and empty classes would crowd out the ranks."""
    graph = set()
    for terms, predicates in (
        (CLASSES, [SC] * 2 + [TYPICALLY_SC] * 7 + [APART_C] * generator.randint(1, 3)),
        (PROPERTIES, [SP, TYPICALLY_SP, TYPICALLY_SP, TYPICALLY_SP, APART_P]),
    ):
        for predicate in generator.sample(predicates, len(predicates) - generator.randint(0, 2)):
            ends = generator.choices(terms, k=2)
            if generator.random() < 0.9:
                ends = sorted(generator.sample(terms, 2))
            graph.add((ends[0], predicate, ends[1]))
    for side in generator.choices(SIDES, k=3):
        graph.add((generator.choice(PROPERTIES), side, generator.choice(CLASSES)))
    return sorted(graph)


def satisfiable(triples, *assumed):
    """Properties speak of a pair, so each class is an atom for its subject and for its object."""
    numbers = {}

    def atom(term, side=RDFS.domain):
        return numbers.setdefault((term, side if term in CLASSES else None), len(numbers) + 1)

    with Solver() as solver:
        for (s, p, o), side in itertools.product(triples, SIDES):
            if p == side or p not in SIDES:
                sign = -1 if p in (APART_C, APART_P) else 1
                solver.add_clause([-atom(s, side), sign * atom(o, side)])
        return solver.solve([sign * atom(term) for sign, term in assumed])


def stages(graph):
    """The strict triples with D0, D1 and so on, until nothing changes."""
    strict = [triple for triple in graph if triple[1] not in STRICT]
    defaults = [triple for triple in graph if triple[1] in STRICT]
    while True:
        yield strict + defaults
        kept = [each for each in defaults if not satisfiable(strict + defaults, (1, each[0]))]
        if kept == defaults:
            return
        defaults = kept


def pairs(reasoner, predicate):
    return {tuple(row) for row in reasoner.query(f"SELECT ?s ?o {{ ?s {predicate.n3()} ?o }}")}


def test_defaults_and_ranks_agree_with_sat():
    generator, seen = random.Random(6), set()
    for _ in range(150):
        graph = random_graph(generator)
        reasoner, theories = Reasoner(graph, "defeasible"), list(stages(graph))
        used, ranks = {term for triple in graph for term in triple}, {}
        for terms, typically in ((CLASSES, TYPICALLY_SC), (PROPERTIES, TYPICALLY_SP)):
            rows = pairs(reasoner, typically)
            for s in terms:
                rank = next(
                    (i for i, each in enumerate(theories) if satisfiable(each, (1, s))), None
                )
                ranks[s] = "infinite" if rank is None else rank
                asked = generator.choice(terms)
                for o in set(terms) - {s}:
                    expected = rank is None or not satisfiable(theories[rank], (1, s), (-1, o))
                    assert ((s, o) in rows) == (expected and o in used), (graph, s, o)
                    if o == asked:
                        ask = f"ASK {{ {s.n3()} {typically.n3()} {o.n3()} }}"
                        assert bool(reasoner.entails(ask)) == expected, (graph, ask)
        for entry in reasoner.inspect()["defeasible_triples"]:
            assert entry["rank"] == ranks[rdflib.URIRef(entry["triple"].split()[0][1:-1])]
        seen |= set(ranks.values())
    assert seen >= {0, 1, 2, "infinite"}


def by_rules(triples, classes, properties):
    while True:
        new = set()
        for s, p, o in triples:
            if p in (APART_C, APART_P):
                new.add((o, p, s))
                new |= {(s, p, b) for b in (classes if p == APART_C else properties) if s == o}
        for (a, p, b), (c, q, d) in itertools.product(triples, repeat=2):
            if b == c and (p, q) in ((SC, SC), (SP, SP), (SC, APART_C), (SP, APART_P)):
                new.add((a, q, d))
            if b == c and (p, q) == (RDF.type, SC):
                new.add((a, p, d))
            if p == c and q == SP:
                new.add((a, d, b))
            if p == c and q in SIDES:
                new.add((a if q == RDFS.domain else b, RDF.type, d))
            if p == q and p in SIDES and (b, APART_C, d) in triples:
                new.add((a, APART_P, c))
        if new <= triples:
            return triples
        triples |= new


def test_strict_triples_agree_with_the_rules():
    generator = random.Random(7)
    for _ in range(40):
        graph = random_graph(generator)
        graph += [(EX.x, generator.choice(PROPERTIES), EX.y), (EX.y, RDF.type, CLASSES[1])]
        used = {term for triple in graph for term in triple}
        premises = {triple for triple in graph if triple[1] not in STRICT}
        for s, p, _ in list(stages(graph[:-2]))[-1]:
            if p in STRICT:
                premises.add((s, APART_C if p == TYPICALLY_SC else APART_P, s))
        expected = by_rules(premises, used & {*CLASSES}, used & {*PROPERTIES})
        reasoner = Reasoner(graph, "defeasible")
        found = {triple for triple in reasoner.closure(tautologies=True) if triple[1] not in STRICT}
        assert found == expected, graph
        for terms, apart in ((CLASSES, APART_C), (PROPERTIES, APART_P)):
            for _ in range(4):
                s, o = generator.choices(sorted(used & {*terms}), k=2)
                ask = f"ASK {{ {s.n3()} {apart.n3()} {o.n3()} }}"
                assert bool(reasoner.entails(ask)) == ((s, apart, o) in expected), (graph, ask)
