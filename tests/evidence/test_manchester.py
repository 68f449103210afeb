"""OWL axioms as sentences, in explanations and in pictures."""

import pytest

import support
from kgentail import Reasoner
from kgentail.evidence.explanation import Wording
from kgentail.evidence.render.manchester import sentences
from kgentail.io.loader import load_graph

MORE = """@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
@prefix swrl: <http://www.w3.org/2003/11/swrl#> .
"""
ON = "a owl:Restriction ; owl:onProperty :p ;"
EXPRESSIONS = {
    f"{ON} owl:someValuesFrom [ owl:unionOf ( :B :C ) ]": ":p some (:B or :C)",
    f"{ON} owl:allValuesFrom [ owl:complementOf :B ]": ":p only (not :B)",
    f"{ON} owl:hasValue :b": ":p value :b",
    f"{ON} owl:hasSelf true": ":p Self",
    f"{ON} owl:maxCardinality '2'^^xsd:nonNegativeInteger": ":p max 2",
    f"{ON} owl:qualifiedCardinality 1 ; owl:onClass :B": ":p exactly 1 :B",
    "owl:onProperty [ owl:inverseOf :p ] ; owl:minCardinality 3": "inverse (:p) min 3",
    "owl:onProperties ( :p :q ) ; owl:someValuesFrom :D": "(:p, :q) some :D",
    "a owl:Class ; owl:intersectionOf ( :B [ owl:oneOf ( :a :b ) ] )": ":B and {:a, :b}",
    f"{ON} owl:someValuesFrom [ a rdfs:Datatype ; owl:onDatatype xsd:string ; "
    "owl:withRestrictions ( [ xsd:minInclusive 'a' ] [ xsd:pattern 'a*' ] ) ]": (
        ':p some xsd:string[>= "a", pattern "a*"]'
    ),
}
AXIOMS = {
    "[ owl:unionOf ( :A :B ) ] rdfs:subClassOf :C": ":A or :B SubClassOf :C",
    ":A owl:unionOf ( :B :C )": ":A EquivalentTo :B or :C",
    ":A owl:disjointUnionOf ( :B :C )": ":A DisjointUnionOf :B, :C",
    ":A owl:hasKey ( :p :q )": ":A HasKey :p, :q",
    ":p owl:propertyChainAxiom ( :q [ owl:inverseOf :r ] )": (
        ":p SubPropertyChain :q o inverse (:r)"
    ),
    ":p owl:inverseOf :q": ":p InverseOf :q",
    "[ owl:inverseOf :p ] a owl:FunctionalProperty": "inverse (:p) Characteristics Functional",
    "[] a owl:AllDisjointClasses ; owl:members ( :A :B :C )": "DisjointClasses: :A, :B, :C",
    "[] a owl:AllDifferent ; owl:distinctMembers ( :a :b )": "DifferentIndividuals: :a, :b",
    "[] a owl:NegativePropertyAssertion ; owl:sourceIndividual :a ; owl:assertionProperty :p ; "
    "owl:targetValue 'x'": ':a not :p "x"',
    ":A rdfs:subClassOf :B . [] a owl:Axiom ; owl:annotatedSource :A ; owl:annotatedTarget :B ; "
    "owl:annotatedProperty rdfs:subClassOf ; rdfs:comment 'why'": (
        ':A SubClassOf :B [Annotations: rdfs:comment "why"]'
    ),
    "[] a swrl:Imp ; swrl:body ( [ a swrl:ClassAtom ; swrl:classPredicate :A ; swrl:argument1 :x ] "
    "[ a swrl:BuiltinAtom ; swrl:builtin :odd ; swrl:arguments ( :x ) ] ) ; swrl:head ( "
    "[ a swrl:SameIndividualAtom ; swrl:argument1 :x ; swrl:argument2 :b ] ) . "
    ":x a swrl:Variable": "Rule: :A(?x), :odd(?x) -> SameAs(?x, :b)",
    **{f":A rdfs:subClassOf [ {key} ]": f":A SubClassOf {to}" for key, to in EXPRESSIONS.items()},
}


@pytest.fixture
def read(tmp_path):
    def lines(text):
        graph = load_graph(support.write(tmp_path, "graph.ttl", f"{MORE}{text} ."))
        triples = list(map(tuple, graph.triples.scan().tolist()))
        return list(map(str, sentences(Wording(graph, as_owl=True), [triples])))

    return lines


@pytest.mark.parametrize(("turtle", "sentence"), AXIOMS.items(), ids=AXIOMS.values())
def test_each_kind_of_axiom_is_one_sentence(turtle, sentence, read):
    assert read(turtle) == [sentence]


def test_an_anonymous_individual_keeps_its_label(read):
    typing, edge = read("_:x a [ owl:complementOf :A ] ; :p :b")
    assert (typing.split()[1:], edge.split()[1:]) == (["Type", "not", ":A"], [":p", ":b"])
    assert typing.split()[0] == edge.split()[0]


@pytest.mark.parametrize(
    ("turtle", "triples"),
    [
        (":A rdfs:subClassOf [ owl:onProperty :p ]", 2),
        (":A rdfs:subClassOf _:x . _:x owl:complementOf _:x", 2),
        (":A owl:unionOf _:x . _:x rdf:first :B ; rdf:rest _:x", 3),
    ],
)
def test_what_is_malformed_is_shown_triple_by_triple(turtle, triples, read):
    assert len(read(turtle)) == triples


def test_shared_nodes_do_not_blow_up(read):
    doubling = " . ".join(f"_:n{n} owl:unionOf ( _:n{n + 1} _:n{n + 1} )" for n in range(60))
    (line,) = read(f":A rdfs:subClassOf _:n0 . {doubling}")
    assert "..." in line
    assert len(line) < 5000


CELLS = """:C001 rdfs:label 'neuron' ;
    rdfs:subClassOf [ owl:onProperty :in ; owl:someValuesFrom :Brain ] .
:Organ owl:disjointWith :Idea . :Brain rdfs:subClassOf :Organ ."""
IN = "ASK {{ :C001 rdfs:subClassOf [ owl:onProperty :in ; owl:someValuesFrom {} ] }}".format


@pytest.mark.parametrize("semantics", ["dl-lite", "hi-horn", "owl-dl"])
def test_a_yes_reads_from_the_subject_on_and_a_no_shows_the_query(semantics, tmp_path):
    reasoner = Reasoner(support.write(tmp_path, "cells.ttl", CELLS), semantics)
    yes, no = reasoner.entails(IN(":Organ")), reasoner.entails(IN(":Idea"))
    assert yes.explain().splitlines()[1:3] == [
        '    :C001 "neuron" SubClassOf :in some :Brain',
        "    :Brain SubClassOf :Organ",
    ]
    assert no.explain().splitlines()[-2:] == [
        "The graph does not entail:",
        '    :C001 "neuron" SubClassOf :in some :Idea',
    ]
    for result in (yes, no):
        result.draw(picture := tmp_path / "picture.dot")
        assert ":in some :Brain" in picture.read_text()
        assert "_:" not in picture.read_text()
