"""Certificates in memory, for tests that read, damage or forge them."""

from kgentail import Reasoner, checker
from kgentail.io.loader import load_graph
from kgentail.sparql import read_query
from oracles.rkg import RESERVED
from support import write

PAPER = ":a :R :b . :b :R :a . :t a :b . :a a rdfs:Class ."
XSD = "@prefix xsd: <http://www.w3.org/2001/XMLSchema#> ."
BY_CASES = "ASK { ?x :R ?y . ?z a ?y . ?x rdfs:subClassOf :b }"


def claim_of(sources, query, semantics="rkg"):
    """The inputs read afresh, as ``verify`` reads them."""
    graph = load_graph(sources)
    return checker.Claim(graph, query and read_query(query, graph)[0], semantics)


def certificate_of(result, folder):
    path = folder / "certificate.json"
    result.write_certificate(path)
    return checker.parse(path.read_text(), path.name)


def certified(folder, graph, query, semantics="rkg"):
    """The certificate for some Turtle and a query, and the claim that it is about."""
    path = write(folder, "graph.ttl", graph)
    result = Reasoner(path, semantics).entails(query)
    return certificate_of(result, folder), claim_of(path, query, semantics)


def rejection(certificate, claim):
    """Why the checker rejects a certificate, or None."""
    try:
        checker.check(certificate, claim)
    except checker.Rejected as rejected:
        return str(rejected)
    return None


def named(triples):
    """Triples of numbers, or patterns, in the oracle's terms."""

    def name(term):
        return f"?{-term}" if term < 0 else RESERVED[term] if term < 8 else f":{term}"

    return [tuple(map(name, triple)) for triple in triples]


def facts_of(blocks):
    return {(s, p, o) for subjects, p, objects in blocks for s in subjects for o in objects}
