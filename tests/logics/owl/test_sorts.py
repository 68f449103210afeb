"""One rule says what a data property is, whichever logic asks."""

import pytest

import support
from kgentail import Reasoner
from kgentail.io.loader import load_graph
from kgentail.owl.axioms import Unrelated
from kgentail.owl.expressions import Role
from kgentail.owl.reader import read_ontology

XSD = "PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> "
SWRL = "<http://www.w3.org/2003/11/swrl#"
RULE = f"""[] a {SWRL}Imp> ; {SWRL}head> () ; {SWRL}body> ( [ a {SWRL}DatavaluedPropertyAtom> ;
    {SWRL}propertyPredicate> :p ; {SWRL}argument1> :a ; {SWRL}argument2> :v ] ) .
    :v a {SWRL}Variable> ."""


def restricted(how):
    return f":A rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :p ; {how} ] ."


DATA = [
    ":p a owl:DatatypeProperty . :a :p :b .",
    restricted("owl:minQualifiedCardinality 2 ; owl:onDataRange xsd:integer"),
    restricted("owl:maxQualifiedCardinality 2 ; owl:onDataRange xsd:integer"),
    restricted("owl:someValuesFrom rdfs:Literal"),
    restricted("owl:hasValue 3"),
    ":p rdfs:range :T . :T a rdfs:Datatype .",
    ":p rdfs:range :T . :T owl:equivalentClass :U . :U owl:equivalentClass xsd:int .",
    ":a :p 3 .",
    ":a :p 3, :b .",
    "[] owl:sourceIndividual :a ; owl:assertionProperty :p ; owl:targetValue 3 .",
    ":p rdfs:subPropertyOf owl:topDataProperty ; rdfs:domain :A .",
    ":p rdfs:subPropertyOf owl:bottomDataProperty .",
    ":p rdfs:subPropertyOf :q . :q a owl:DatatypeProperty .",
    ":r rdfs:subPropertyOf :q . :q rdfs:subPropertyOf :p . :a :r 3 .",
    ":p owl:propertyDisjointWith :q . :q rdfs:range xsd:int .",
    RULE,
]
OBJECT = [
    ":p a owl:ObjectProperty . :a :p 3 .",
    ":p rdfs:domain :A .",
    restricted("owl:someValuesFrom :B"),
    ":q rdfs:subPropertyOf :p . :a :q 3 ; :p :b .",
    ":q rdfs:subPropertyOf :p . :a :q 3 . :p a owl:TransitiveProperty .",
]


@pytest.mark.filterwarnings("ignore::kgentail.InputWarning")
@pytest.mark.parametrize("semantics", ["dl-lite", "hi-horn", "owl-dl"])
def test_a_property_has_one_sort(tmp_path, semantics):
    for text in DATA + OBJECT:
        path = support.write(tmp_path, "graph.ttl", XSD + text)
        reasoner = Reasoner(path, semantics, ignore_unsupported=True)
        assert bool(reasoner.entails("ASK { :p a owl:DatatypeProperty }")) == (text in DATA), text
        assert bool(reasoner.entails("ASK { :p a owl:ObjectProperty }")) == (text in OBJECT), text


@pytest.mark.parametrize("semantics", ["dl-lite", "hi-horn", "owl-dl"])
def test_an_individual_among_the_values_is_no_literal(tmp_path, semantics):
    reasoner = Reasoner(support.write(tmp_path, "graph.ttl", ":a :p 3, :b ."), semantics)
    assert not reasoner.entails("ASK { :b a rdfs:Literal }")


def test_an_extension_decides_open_sorts_and_keeps_the_others(tmp_path):
    text = ":a :age 3 ; :knows :b . :open rdfs:subPropertyOf :above ."
    ontology = read_ontology(load_graph([support.write(tmp_path, "graph.ttl", text)]))
    names = {ontology.graph.show(role): role for role in ontology.roles.tolist()}
    someone, three = int(ontology.individuals[0]), int(ontology.literals[0])

    def data_roles(each):
        return set(map(each.graph.show, each.data_roles.tolist()))

    assert data_roles(ontology) == data_roles(ontology.without_data()) == {":age"}
    extended = ontology.without_data().extended(
        [Unrelated(someone, Role(names[":knows"]), three)],
        [(someone, names[":age"], someone), (someone, names[":open"], three)],
    )
    assert data_roles(extended) == {":age", ":open", ":above"}
