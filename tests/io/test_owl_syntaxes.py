"""Functional syntax, OWL/XML and Manchester syntax give the triples that OWL's mapping defines."""

import pytest

import support
from kgentail import Error, InputWarning, entails
from kgentail.io.loader import load_graph
from kgentail.io.source.document import Text

PAIRS = [
    (
        "SubClassOf(:A ObjectSomeValuesFrom(ObjectInverseOf(:p) owl:Thing))",
        ":A rdfs:subClassOf [ a owl:Restriction ; owl:onProperty [ owl:inverseOf :p ] ; "
        "owl:someValuesFrom owl:Thing ]",
    ),
    (
        "EquivalentClasses(:A ObjectComplementOf(ObjectHasSelf(:p)))",
        ":A owl:equivalentClass [ a owl:Class ; owl:complementOf [ a owl:Restriction ; "
        "owl:onProperty :p ; owl:hasSelf true ] ]",
    ),
    (
        "SubClassOf(:A ObjectMaxCardinality(1 :p :B))",
        ":A rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :p ; owl:onClass :B ; "
        'owl:maxQualifiedCardinality "1"^^xsd:nonNegativeInteger ]',
    ),
    (
        "Declaration(DataProperty(:u)) SubClassOf(:A DataExactCardinality(2 :u))",
        ":u a owl:DatatypeProperty . "
        ":A rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :u ; owl:cardinality "
        '"2"^^xsd:nonNegativeInteger ]',
    ),
    (
        'DataPropertyRange(:u DatatypeRestriction(xsd:integer xsd:minInclusive "1"^^xsd:integer))',
        ":u rdfs:range [ a rdfs:Datatype ; owl:onDatatype xsd:integer ; owl:withRestrictions ( [ "
        "xsd:minInclusive 1 ] ) ]",
    ),
    ("DisjointClasses(:A :B :C)", "[] a owl:AllDisjointClasses ; owl:members ( :A :B :C )"),
    ("SameIndividual(:a :b :c)", ":a owl:sameAs :b . :b owl:sameAs :c"),
    ("SubObjectPropertyOf(ObjectPropertyChain(:p :q) :r)", ":r owl:propertyChainAxiom ( :p :q )"),
    ("InverseFunctionalObjectProperty(:p)", ":p a owl:InverseFunctionalProperty"),
    ("HasKey(:A (:p) (:u))", ":A owl:hasKey ( :p :u )"),
    (
        "ObjectPropertyAssertion(ObjectInverseOf(:p) :a _:x) ClassAssertion(:a _:x)",
        "[ a :a ] :p :a",
    ),
    (
        'DataPropertyAssertion(:u :a "01"^^xsd:integer) DataPropertyAssertion(:u :a "")',
        ':a :u 01, ""',
    ),
    (
        "NegativeObjectPropertyAssertion(:p :a :b)",
        "[] a owl:NegativePropertyAssertion ; owl:sourceIndividual :a ; owl:assertionProperty :p ; "
        "owl:targetIndividual :b",
    ),
    (
        'SubClassOf(Annotation(rdfs:comment "why"@en) :A :B)',
        ":A rdfs:subClassOf :B . [] a owl:Axiom ; owl:annotatedSource :A ; owl:annotatedProperty "
        'rdfs:subClassOf ; owl:annotatedTarget :B ; rdfs:comment "why"@en',
    ),
    (
        "Import(:elsewhere) Declaration(Class(:A)) Declaration(NamedIndividual(:A))",
        ":o owl:imports :elsewhere . :A a owl:Class, owl:NamedIndividual",
    ),
]
XML = """<Ontology xmlns="http://www.w3.org/2002/07/owl#" xml:base="http://example.org/o">
<Prefix name="" IRI="http://example.org/other#"/>{}</Ontology>"""


def read_owl(text, syntax, name):
    graph = load_graph(Text(text, name), syntax)
    return {tuple(graph.terms.texts(row)) for row in graph.triples.scan()}, graph.prefixes


def assert_same(folder, path, turtle):
    prefix = "PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>"
    expected = support.write(folder, "expected.ttl", f"{prefix} {turtle} .")
    assert entails(path, expected, "simple")
    assert entails(expected, path, "simple")


@pytest.mark.parametrize("syntax", ["ofn", "owx"])
@pytest.mark.parametrize(("functional", "turtle"), PAIRS, ids=[pair[0][:40] for pair in PAIRS])
@pytest.mark.filterwarnings("ignore:owl.imports")
def test_mapping(tmp_path, syntax, functional, turtle):
    support.need_module("pyhornedowl")
    import pyhornedowl

    text = f"Prefix(:=<http://example.org/>) Ontology(<http://example.org/o> {functional})"
    if syntax == "owx":
        prefixes = {"owl": "2002/07/owl", "xsd": "2001/XMLSchema", "rdfs": "2000/01/rdf-schema"}
        declared = "".join(
            f"Prefix({p}:=<http://www.w3.org/{iri}#>)" for p, iri in prefixes.items()
        )
        text = pyhornedowl.open_ontology_from_string(declared + text, "ofn").save_to_string("owx")
    (path := tmp_path / f"ontology.{syntax}").write_text(text)
    assert_same(tmp_path, path, f":o a owl:Ontology . {turtle}")


def test_manchester_syntax(tmp_path):
    (path := tmp_path / "ontology.omn").write_text(
        "Prefix: : <http://example.org/>\nOntology:\nClass: A SubClassOf: p some owl:Thing\n"
    )
    restriction = "[ a owl:Restriction ; owl:onProperty :p ; owl:someValuesFrom owl:Thing ]"
    assert_same(
        tmp_path, path, f"[] a owl:Ontology . :A a owl:Class ; rdfs:subClassOf {restriction}"
    )


@pytest.mark.parametrize("prefix", ["http", "urn"])
def test_a_prefix_in_xml_leaves_full_iris_alone(prefix):
    body = f"""<Prefix name="{prefix}" IRI="http://"/>
        <SubClassOf><Class IRI="urn:x:A"/><Class IRI="#B"/></SubClassOf>"""
    [(below, _, above)] = [t for t in read_owl(XML.format(body), "owx", "f")[0] if t[0][0] == "<"]
    assert (below, above) == ("<urn:x:A>", "<http://example.org/o#B>")


@pytest.mark.parametrize(
    ("syntax", "text"),
    [
        ("ofn", "Ontology(Declaration(Class(<a:b c>)))"),
        ("omn", "Ontology: Class: <a:b c>"),
        ("owx", XML.format('<Declaration><Class IRI="a:b c"/></Declaration>')),
    ],
)
def test_lenient(rdf, syntax, text):
    with pytest.warns(InputWarning, match="a space"):
        assert "<a:b%20c>" in {s for s, _, _ in rdf.read(text, input_format=syntax, lenient=True)}


@pytest.mark.parametrize(("base", "written"), [("http://e/o", "/A"), ("http://e/o#", "A")])
def test_the_relative_iris_of_the_owl_api(rdf, base, written):
    text = f"""<Ontology xmlns="http://www.w3.org/2002/07/owl#" xml:base="{base}">
        <Declaration><Class IRI="{written}"/></Declaration></Ontology>
        <!-- Generated by the OWL API (version 5.1.9) -->"""
    for lenient, iri in ((False, "<http://e/A>"), (True, f"<{base}{written}>")):
        with pytest.warns(InputWarning, match="the OWL API means .*--lenient"):
            assert iri in {s for s, _, _ in rdf.read(text, input_format="owx", lenient=lenient)}


def test_an_empty_enumeration_has_no_instance():
    text = "Prefix(:=<http://e/>) Ontology(SubClassOf(:A ObjectOneOf()))"
    assert entails(Text(text), "ASK { :A rdfs:subClassOf owl:Nothing }", "owl-dl")


@pytest.mark.parametrize(
    "axioms",
    [
        'AnnotationPropertyDomain(:n :A) AnnotationAssertion(:n :a "v")',
        "AnnotationPropertyRange(:n :A) AnnotationAssertion(:n :b :a)",
        "SubClassOf(owl:Thing ObjectOneOf(:a)) ClassAssertion(DataMinCardinality(2 :u) :a)",
    ],
)
def test_a_property_without_a_declaration_keeps_its_kind(axioms):
    text = f"Prefix(:=<http://e/>) Ontology(Declaration(Class(:A)) {axioms})"
    assert not entails(Text(text), "ASK { :a a :A }", "owl-dl")


def test_xml_resolves_against_its_base():
    body = """<DataPropertyAssertion><DataProperty abbreviatedIRI=":u"/><NamedIndividual IRI="a"/>
        <Literal/></DataPropertyAssertion>"""
    triples, prefixes = read_owl(XML.format(body), "owx", "file")
    assert ("<http://example.org/a>", "<http://example.org/other#u>", '""') in triples
    assert prefixes == {"": "http://example.org/other#"}


@pytest.mark.parametrize(
    ("syntax", "text", "said"),
    [
        (
            "ofn",
            "Ontology(\n SubClassOf(owl:Thing owl:Thing)",
            "file: line 2, column 33: .*cut short",
        ),
        ("ofn", "Ontology(\n SubClassOf(x:A x:B))", "file: line 2, column 13: .*undefined prefix"),
        ("omn", "Ontology:\nClass: owl:Thing SubClassOf:", "file: line 2, .*cut short"),
        ("owx", XML.format("")[:-5], "file: line 2, .*truncated"),
        ("owx", XML.format('<x:Rule xmlns:x="urn:x"/>'), "not OWL's"),
        ("owx", XML.format("<Rumour/>"), "Rumour"),
        ("owx", XML.format('<Declaration>A<Class IRI="A"/></Declaration>'), "the text 'A'"),
        ("owx", XML.format('<Class IRI="A"/>'), "out of place"),
        ("owx", XML.format("<Declaration><Class/></Declaration>"), "lacks the attribute IRI"),
        (
            "owx",
            XML.format('<SubClassOf><Class IRI="A"/><Datatype IRI="B"/></SubClassOf>'),
            r"line 2, .*SubClassOf\(class-expression class-expression\)",
        ),
        ("ofn", 'Ontology(SubClassOf(<a:A> "x"))', "other operands"),
        ("ofn", "Ontology(SubClassOf(<a:A> <a:B> <a:C>))", "too many"),
        ("ofn", "Ontology(ObjectComplementOf(<a:A>))", "expected an axiom"),
        ("ofn", "Ontology() SubClassOf(<a:A> <a:B>)", "nothing after"),
        ("ofn", "Ontology(Subclassof(<a:A> <a:B>))", "no construct"),
        ("ofn", "Ontology(SubClassOf(<a:A> <a:B C>))", "--lenient"),
        (
            "owx",
            XML.format('<Declaration><Class IRI="A"/><Class IRI="B"/></Declaration>'),
            "too many",
        ),
        (
            "owx",
            XML.format('<Declaration><Class abbreviatedIRI="x:A"/></Declaration>'),
            "not declared",
        ),
    ],
)
def test_nothing_is_dropped(syntax, text, said):
    with pytest.raises(Error, match=said):
        read_owl(text, syntax, "file")
