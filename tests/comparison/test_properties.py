"""Random graphs: ``lean`` and ``diff`` against plain questions, one whole graph at a time."""

import random

import pytest
import rdflib
from rdflib import OWL, RDF, RDFS, BNode, Literal

from kgentail import Reasoner, Verdict
from kgentail.comparison import compare, lean
from kgentail.io.loader import load_graph
from kgentail.io.rdflib_terms import to_rdflib

EX, KGE = rdflib.Namespace("http://example.org/"), rdflib.Namespace("urn:kgentail:")
SCHEMA = [RDF.type, RDFS.subClassOf, RDFS.subPropertyOf, RDFS.domain, RDFS.range]
NAMES, BLANKS = [EX.a, EX.b, EX.p], [BNode(name) for name in "wxyz"]
ONES = [Literal(1), Literal("1.0", datatype=rdflib.XSD.decimal)]


def plain(generator):
    terms = BLANKS + NAMES[: generator.randrange(3)]
    return [generator.choice(terms), generator.choice([EX.p, EX.p, EX.q]), generator.choice(terms)]


def with_properties(generator):
    declaration = [generator.choice(NAMES + BLANKS), RDF.type, RDF.Property]
    return declaration if generator.random() < 0.3 else plain(generator)


def with_schema(generator, predicates=SCHEMA, objects=(RDFS.Class, RDF.Property, RDFS.Resource)):
    terms = NAMES * 2 + BLANKS[:2]
    triple = generator.choices(terms, k=3)
    triple[1] = generator.choice([*predicates, *predicates[:2], EX.p, EX.a])
    if objects and generator.random() < 0.2:
        triple[2] = generator.choice(objects)
    return triple


def with_values(generator):
    triple = with_schema(generator)
    if triple[1] not in SCHEMA and generator.random() < 0.6:
        triple[2] = generator.choice(ONES)
    return triple


def with_defaults(generator):
    typically = KGE.typicallySubClassOf
    return with_schema(generator, [typically, RDFS.subClassOf, OWL.disjointWith, *SCHEMA[::2]], ())


def with_axioms(generator):
    pick, classes, roles = generator.choice, [EX.A, EX.B, EX.C], [EX.p, EX.q]
    return pick(
        [
            [pick(NAMES[:2]), RDF.type, pick(classes)],
            [pick(NAMES[:2]), pick(roles), pick(NAMES[:2])],
            [pick(classes), RDFS.subClassOf, pick(classes)],
            [pick(roles), pick([RDFS.domain, RDFS.range]), pick(classes)],
            [pick(roles), RDFS.subPropertyOf, pick(roles)],
        ]
    )


SETTINGS = [
    pytest.param({"semantics": "simple"}, plain, 80, id="simple"),
    pytest.param({"semantics": "rdf"}, with_properties, 30, id="rdf"),
    pytest.param({"semantics": "rdfs"}, with_schema, 30, id="rdfs"),
    pytest.param({"semantics": "rdfs", "datatypes": "all"}, with_values, 15, id="datatypes"),
    pytest.param({"semantics": "rkg"}, with_schema, 30, id="rkg"),
    pytest.param({"semantics": "defeasible"}, with_defaults, 50, id="defeasible"),
    pytest.param({"semantics": "dl-lite"}, with_axioms, 15, id="dl-lite"),
    pytest.param({"semantics": "hi-horn"}, with_axioms, 15, id="hi-horn"),
]
pytestmark = pytest.mark.filterwarnings("ignore::kgentail.InputWarning")


def graph_of(triples):
    graph = rdflib.Graph()
    for triple in triples:
        graph.add(tuple(triple))
    return graph


def entails(graph, other, options):
    return Reasoner(graph_of(graph), **options).entails(graph_of(other)).verdict


def triples_of(rows, graph):
    return [tuple(map(to_rdflib, graph.terms.texts(row))) for row in rows]


@pytest.mark.slow(but_every=8)
@pytest.mark.parametrize(("options", "triple", "rounds"), SETTINGS)
def test_lean_is_equivalent_and_cannot_shrink(options, triple, rounds):
    generator, removed = random.Random(1), 0
    for _ in range(rounds):
        graph = graph_of(triple(generator) for _ in range(7))
        logic = Reasoner(graph, **options)._logic
        found = lean(logic)
        kept = triples_of(found.rows, logic.graph)
        assert set(kept) <= set(graph)
        assert entails(kept, graph, options) is Verdict.ENTAILED, list(graph)
        for one in kept:
            verdict = entails(set(kept) - {one}, kept, options)
            assert verdict is not Verdict.ENTAILED, (list(graph), one)
        removed += len(graph) - len(kept)
    assert removed > rounds // 3


@pytest.mark.slow(but_every=3)
@pytest.mark.parametrize(("options", "triple", "rounds"), SETTINGS)
def test_diff_lists_what_does_not_follow(options, triple, rounds):
    generator, outcomes = random.Random(2), set()
    for _ in range(rounds):
        old = [triple(generator) for _ in range(7)]
        renamed = dict(zip(BLANKS, generator.sample(BLANKS, len(BLANKS)), strict=True))
        new = [[renamed.get(term, term) for term in each] for each in [*old[1:], triple(generator)]]
        logic = Reasoner(graph_of(old), **options)._logic
        other = load_graph(graph_of(new), terms=logic.graph.terms)
        found = compare(logic, type(logic)(other, logic.options))
        missing = triples_of(found.missing, other)
        rest = set(triples_of(other.triples.scan(), other)) - set(missing)
        assert not len(found.undecided)
        assert entails(old, rest, options) is Verdict.ENTAILED, (old, new)
        for one in missing:
            assert entails(old, part_of(one, missing), options) is Verdict.NOT_ENTAILED, (old, new)
        outcomes.add(bool(missing))
    assert outcomes == {True, False}


def part_of(first, triples):
    part = [first]
    for triple in part:
        blanks = {term for term in triple if isinstance(term, BNode)}
        part += [other for other in triples if other not in part and blanks & set(other)]
    return part
