"""Under the OWL logics, DESCRIBE of one term has the closure's triples without listing them all."""

import pytest
from rdflib import RDF, URIRef

import support
from kgentail import Reasoner
from kgentail_kernel import thresholds

pytestmark = pytest.mark.filterwarnings("ignore::kgentail.InputWarning")

GRAPH = """owl:Thing rdfs:subClassOf :Any .
    :A rdfs:subClassOf :B, [ owl:onProperty :p ; owl:someValuesFrom :C ] ; rdfs:label "a" .
    :B owl:equivalentClass :C ; owl:disjointWith :D . :Empty rdfs:subClassOf :A, :D .
    :p rdfs:subPropertyOf :q . :q a owl:FunctionalProperty ; rdfs:domain :B ; owl:inverseOf :r .
    :a a :A ; :p [ :size 5 ] ; owl:sameAs :b . :b :size 5.0 . :C a :D ."""


@pytest.mark.parametrize("semantics", ["owl-dl", "hi-horn", "dl-lite"])
def test_each_term_has_its_part_of_the_closure(tmp_path, semantics, monkeypatch):
    reasoner = Reasoner(support.write(tmp_path, "graph.ttl", GRAPH), semantics)
    closure = reasoner.closure()
    monkeypatch.setattr(thresholds, "DESCRIBED_SINGLE_TERMS", 16)
    monkeypatch.setattr(type(reasoner._logic), "closure", None)
    for name in ("Any", "A", "B", "C", "D", "Empty", "p", "q", "r", "size", "a", "b", "absent"):
        term = URIRef(f"http://example.org/{name}")
        assert set(reasoner.query(f"DESCRIBE :{name}").graph) == set(closure.cbd(term)), name
    kinds = reasoner.query("DESCRIBE :b").graph.objects(URIRef("http://example.org/b"), RDF.type)
    assert {kind.rpartition("/")[2] for kind in kinds} == {"A", "B", "C", "Any"}
