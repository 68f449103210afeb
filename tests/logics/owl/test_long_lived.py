"""A reasoner that has answered many queries answers as a fresh one does, and has not grown."""

import gc
import random
from concurrent.futures import ThreadPoolExecutor

import pytest

import support
from kgentail import Reasoner

_XSD = "http://www.w3.org/2001/XMLSchema#"
_GRAPH = """
:A rdfs:subClassOf :B, [ owl:onProperty :r ; owl:someValuesFrom :A ] .
:B owl:disjointWith :C .
:r rdfs:subPropertyOf :s .
:a a :A ; :r :b ; :age 1, 2.5 .
:c a :C ; :s :a ; :age 3 .
"""


def _query(rng):
    def name():
        return rng.choice([":a", ":b", ":c", f":new{rng.randrange(1000)}"])

    def kind():
        return rng.choice([":A", ":B", ":C", f":New{rng.randrange(1000)}"])

    def value():
        number = rng.randrange(6)
        typed = (f'"0{number}"^^<{_XSD}{datatype}>' for datatype in ("int", "string"))
        return rng.choice([f"{number}", f"{number}.0", f"{number}.50", *typed])

    return rng.choice(
        [
            f"ASK {{ {name()} :age {value()} }}",
            f"SELECT ?x {{ ?x :age {value()} }}",
            f"ASK {{ {value()} owl:sameAs {value()} }}",
            f"ASK {{ {value()} owl:differentFrom {value()} }}",
            f"ASK {{ {value()} a <{_XSD}integer> }}",
            f"ASK {{ {name()} :s [ :r [ a {kind()} ] ] }}",
            f"ASK {{ {kind()} rdfs:subClassOf {kind()} }}",
            f"ASK {{ {kind()} owl:disjointWith {kind()} }}",
            f"SELECT ?x {{ ?x owl:differentFrom {name()} }}",
            f"ASK {{ {{ :a :r {name()} }} UNION {{ :b owl:differentFrom {name()} }} }}",
            f"ASK {{ {name()} :role{rng.randrange(1000)} ?y }}",
        ]
    )


def _ask(reasoner, query):
    if query.startswith("ASK"):
        return reasoner.entails(query).verdict
    return sorted(map(tuple, reasoner.query(query)))


@pytest.mark.slow(but_every=4)
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("threads", [1, 4])
@pytest.mark.parametrize("semantics", ["dl-lite", "hi-horn"])
def test_answers_do_not_depend_on_earlier_queries(tmp_path, semantics, threads):
    path, rng = support.write(tmp_path, "graph.ttl", _GRAPH), random.Random(threads)
    queries = [_query(rng) for _ in range(120)]
    expected = [_ask(Reasoner(path, semantics), query) for query in queries]
    reasoner, found = Reasoner(path, semantics), []
    _ask(reasoner, "ASK { :A rdfs:subClassOf :B }")
    terms = reasoner._logic.graph.terms
    before = len(terms)
    with ThreadPoolExecutor(threads) as pool:
        for start in range(0, len(queries), 8):
            found += pool.map(lambda query: _ask(reasoner, query), queries[start : start + 8])
            gc.collect(1)
    assert found == expected
    assert len(terms) < before + 40
