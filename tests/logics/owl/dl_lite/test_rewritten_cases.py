"""The recorded cases, rewritten and run by pyoxigraph on the data without its axioms."""

import pyoxigraph
import pytest
import rdflib

import support
from kgentail import Error, Reasoner, runtime

UNIONS = [
    case
    for (case,), _, _ in support.cases("dl-lite")
    if "UNION" in case["query"] and case["kind"] != "inconsistent"
]


def bare_data(turtle):
    """The assertions: the triples between names, but for OWL's and RDFS's own."""
    store = pyoxigraph.Store()
    for s, p, o in rdflib.Graph().parse(data=support.PREFIXES + turtle, format="turtle"):
        is_own = p.startswith("http://example.org/") or p == rdflib.OWL.differentFrom
        if is_own or (p == rdflib.RDF.type and o.startswith("http://example.org/")):
            store.add(pyoxigraph.Quad(*map(pyoxigraph.NamedNode, (s, p, o))))
    return store


@pytest.mark.slow(but_every=3)
@pytest.mark.parametrize("case", UNIONS, ids=lambda case: case["id"])
def test_a_rewritten_union_agrees_with_entails(case, tmp_path):
    reasoner = Reasoner(support.write(tmp_path, "graph.ttl", case["graph"]), "dl-lite")
    query = support.PREFIXES + case["query"]
    found = bare_data(case["graph"]).query(reasoner.rewrite(query, timeout=10))
    assert bool(found) == bool(reasoner.entails(query)) == case["entailed"]


def test_the_limit_bounds_the_ways_to_merge(tmp_path):
    reasoner = Reasoner(support.write(tmp_path, "graph.ttl", ":a :p :b ."), "dl-lite")
    branches = " UNION ".join(f"{{ :n{n} owl:differentFrom :m{n} }}" for n in range(30))
    with (
        pytest.raises(Error, match="union-branches"),
        runtime.running(limits={"union-branches": 99}),
    ):
        reasoner.rewrite(f"{support.PREFIXES} ASK {{ {branches} }}")
