"""Any sequence of updates gives what a fresh load gives, and changes no earlier reasoner."""

import gc
from collections import Counter
from random import Random

import numpy as np
import pytest
from rdflib import OWL, RDF, RDFS, BNode, Literal, Namespace, URIRef

from kgentail import Error, Reasoner
from kgentail.logics import SEMANTICS
from kgentail.store.triples import Triples

pytestmark = pytest.mark.filterwarnings("ignore::kgentail.InputWarning")

EX = Namespace("http://example.org/")
INTEGER = URIRef("http://www.w3.org/2001/XMLSchema#integer")
QUERIES = [
    "SELECT * { ?x a ?c }",
    f"SELECT * {{ ?x <{EX.p0}> ?y }}",
    f"SELECT * {{ ?x <{EX.value}> 1 }}",
    "SELECT * { ?c rdfs:subClassOf ?d }",
    f"SELECT ?x {{ ?x <{EX.p1}> [ a <{EX.C0}> ] }}",
    f"SELECT ?x {{ {{ <{EX.C1}> rdfs:subClassOf ?x }} UNION {{ [] a <{EX.C1}>, ?x }} }}",
]


def draw(random, step, schema):
    """Some triples. New names keep coming, so that the numbers of old ones get used again."""

    def name(kind):
        return EX[f"{kind}{random.choice([0, 1, 2, random.randrange(step + 1)])}"]

    def someone():
        return BNode(f"b{random.randrange(3)}") if random.random() < 0.1 else name("i")

    if random.random() >= schema:
        number = Literal(
            random.choice(["1", "1", "1", "01", str(step)]), datatype=INTEGER, normalize=False
        )
        facts = (RDF.type, name("C")), (name("p"), someone()), (EX.value, number)
        facts += ((RDF[f"_{1 + step % 3}"], Literal(f"text {step}")),)
        return [(someone(), *random.choice(facts))]
    some = BNode(f"r{step}")
    return random.choice(
        [
            [(name("C"), RDFS.subClassOf, name("C"))],
            [(name("p"), RDFS.subPropertyOf, name("p"))],
            [(name("p"), random.choice([RDFS.domain, RDFS.range]), name("C"))],
            [(name("C"), OWL.disjointWith, EX.C2)],
            [(name("i"), OWL.sameAs, name("i"))],
            [(EX.value, RDFS.range, INTEGER)],
            [
                (name("C"), RDFS.subClassOf, some),
                (some, OWL.onProperty, name("p")),
                (some, OWL.someValuesFrom, name("C")),
            ],
        ]
    )


def observed(reasoner):
    if not reasoner.consistent():
        return None
    return [Counter(reasoner.query(query)) for query in QUERIES], set(reasoner.closure())


@pytest.mark.slow(but_every=3)
@pytest.mark.parametrize("seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in (1, 2, 3))])
@pytest.mark.parametrize("semantics", SEMANTICS)
def test_against_a_fresh_load(semantics, seed):
    random = Random(seed)
    options = {"datatypes": "xsd:integer"} if semantics in ("rdf", "rdfs") else {}
    groups = [draw(random, 0, 0.5) for _ in range(8)]
    triples = {triple for group in groups for triple in group}
    reasoner, earlier = Reasoner(triples, semantics, **options), []
    for step in range(1, 16):
        leaving = [groups.pop(random.randrange(len(groups))) for _ in range(len(groups) // 5)]
        coming = [draw(random, step, 0.15) for _ in range(random.randrange(4))]
        groups += coming
        remove, add = ({triple for group in side for triple in group} for side in (leaving, coming))
        triples = (triples - remove) | add
        reasoner = reasoner.updated(add=add, remove=remove)
        if step % 5 != 3:  # Some editions are never asked anything.
            expected = observed(Reasoner(triples, semantics, **options))
            assert observed(reasoner) == expected, step
            earlier += [(reasoner, expected)] * (step % 7 == 0)
        gc.collect(1)
    for reasoner, expected in earlier:
        assert observed(reasoner) == expected


@pytest.mark.slow(but_every=9)
@pytest.mark.parametrize("semantics", SEMANTICS)
def test_the_terms_of_removed_triples_go(semantics):
    reasoner, sizes, last = Reasoner([(EX.Cat, RDFS.subClassOf, EX.Pet)], semantics), [], []
    for step in range(40):
        new = [(EX[f"cat{step}-{n}"], RDF.type, EX.Cat) for n in range(20)]
        # One term comes back with every update, and one stays for good.
        new.append((new[0][0], EX.livesIn, EX.shelter))
        reasoner = reasoner.updated(add=[*new, (EX[f"day{step}"], RDF.type, EX.Day)])
        reasoner, last = reasoner.updated(remove=last), new
        assert len(reasoner.query(f"SELECT ?x {{ ?x a <{EX.Cat}> }}")) == 20
        gc.collect(1)
        if step % 10 == 9:
            gc.collect()
            sizes.append(len(reasoner._logic.graph.terms))
    assert sizes[-1] < sizes[1] + 100


def test_changed_triples_are_those_of_sets():
    random = np.random.default_rng(0)
    for _ in range(300):
        old, add, remove = (random.integers(0, 4, (random.integers(n), 3)) for n in (40, 8, 20))
        had, wanted, unwanted = (set(map(tuple, rows.tolist())) for rows in (old, add, remove))
        new, added, removed = Triples(old).changed(add, remove)
        expected = (had - unwanted) | wanted
        assert (
            new.scan().tolist()
            == Triples(np.array([*expected], int).reshape(-1, 3)).scan().tolist()
        )
        assert set(map(tuple, added.tolist())) == expected - had
        assert set(map(tuple, removed.tolist())) == had - expected


def test_an_import_is_missing_until_its_ontology_is_added():
    reasoner = Reasoner([(EX.a, RDF.type, EX.A)], "dl-lite").updated(
        add=[(EX.o, OWL.imports, EX.more)]
    )
    assert reasoner.entails(f"ASK {{ <{EX.a}> a <{EX.B}> }}").verdict.value == "unknown"
    assert not reasoner.updated(add=[(EX.more, RDF.type, OWL.Ontology)]).entails(
        f"ASK {{ <{EX.a}> a <{EX.B}> }}"
    )


@pytest.mark.parametrize("bad", ["more.ttl", 7, [(EX.a, EX.p)], [(EX.a, EX.p, "text")]])
def test_what_is_no_triples_is_refused(bad):
    with pytest.raises(Error, match=r"rdflib|RDF term"):
        Reasoner([(EX.a, RDF.type, EX.A)]).updated(add=bad)
