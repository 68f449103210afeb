"""Untidy ontologies that the OWL API loads: with a warning, and with --lenient at most."""

import re

import pytest

import support
from kgentail import Error, InputWarning, Reasoner, Verdict

pytestmark = pytest.mark.filterwarnings("error::kgentail.InputWarning")

RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
XML = f"""<r:RDF xmlns:r="{RDF}">
    <r:Description r:about="a:s"><p xmlns="a:" {{}}>x</p></r:Description></r:RDF>"""


def verdicts(folder, text, *patterns, **options):
    reasoner = Reasoner(support.write(folder, "g.ttl", text), "owl-dl", **options)
    return [reasoner.entails(f"ASK {{ {each} }}").verdict for each in patterns]


@pytest.mark.parametrize(
    ("name", "text", "triple"),
    [
        ("a.rdf", XML.format('xml:lang="9 to 5"'), ("<a:s>", "<a:p>", '"x"')),
        ("a.rdf", XML.format('xml:lang=" en "'), ("<a:s>", "<a:p>", '"x"@en')),
        ("a.rdf", XML.format(f'r:datatype="{RDF}langString"'), ("<a:s>", "<a:p>", '"x"')),
        ("a.ofn", 'Ontology(AnnotationAssertion(<a:p> <a:s> "x"@9))', ("<a:s>", "<a:p>", '"x"')),
        (
            "a.obo",
            f'[Term]\nid: urn:s\nproperty_value: urn:p "x" {RDF}langString',
            ("<urn:s>", "<urn:p>", '"x"'),
        ),
        (
            "a.obo",
            '[Term]\nid: urn:s\nproperty_value: "urn:p" urn:o',
            ("<urn:s>", "<urn:p>", "<urn:o>"),
        ),
    ],
)
def test_slips_of_syntax(rdf, route, name, text, triple):
    with pytest.raises(Error, match="--lenient"):
        rdf.read(text, name)
    with pytest.warns(InputWarning, match="--lenient"):
        assert triple in rdf.read(text, name, lenient=True)


@pytest.mark.parametrize(
    "leftover",
    [
        "[] owl:qualifiedCardinality 1",
        "[] a owl:Restriction ; owl:onProperty :p",
        "[] owl:unionOf [ rdf:first :A ]",
        "[] a owl:AllDifferent",
        "[] owl:members ( :A :B )",
    ],
)
def test_a_leftover_node_gets_a_warning_only(tmp_path, leftover):
    with pytest.warns(InputWarning, match="no axiom uses this node"):
        found = verdicts(
            tmp_path, f":a a :A . :A rdfs:subClassOf :B . {leftover} .", ":a a :B", ":a a :C"
        )
    assert found == [Verdict.ENTAILED, Verdict.NOT_ENTAILED]


@pytest.mark.parametrize(
    "operands",
    [
        "( :B [ owl:onProperty :p ] )",
        "( :B [ owl:someValuesFrom :C ] )",
        "( :B [ owl:onProperty :p ; owl:minQualifiedCardinality 2 ] )",
        '( :B [ owl:onProperty :p ; owl:minCardinality "many" ] )',
        "[ rdf:first :B ; rdf:rest [ rdf:first :D ] ]",
    ],
)
def test_an_incomplete_expression_needs_lenient(tmp_path, operands):
    text = f":A owl:equivalentClass [ owl:intersectionOf {operands} ] ."
    asked = ":A rdfs:subClassOf :B", ":B rdfs:subClassOf :A"
    with pytest.raises(Error, match=r"malformed OWL.*--lenient"):
        verdicts(tmp_path, text, *asked)
    with pytest.warns(InputWarning, match="--lenient"):
        found = verdicts(tmp_path, text, *asked, lenient=True)
    assert found == [Verdict.ENTAILED, Verdict.NOT_ENTAILED]


@pytest.mark.parametrize("lenient", [False, True])
def test_an_ambiguous_restriction_is_not_guessed_at(tmp_path, lenient):
    text = ":A rdfs:subClassOf [ owl:onProperty :p ; owl:someValuesFrom :B, :C ] ."
    with pytest.raises(Error, match="malformed OWL") as refusal:
        verdicts(tmp_path, text, ":a a :A", lenient=lenient)
    assert "--lenient" not in str(refusal.value)


@pytest.mark.parametrize("part", ['owl:hasSelf " true "', r'owl:minCardinality "\n 1\n"'])
def test_space_around_a_truth_value_or_a_count(tmp_path, part):
    text = f":a a [ owl:onProperty :p ; {part} ] . :p rdfs:domain :A ."
    assert verdicts(tmp_path, text, ":a a :A") == [Verdict.ENTAILED]


def test_a_property_that_is_also_an_annotation_property_is_named(tmp_path):
    text = ':p a owl:DatatypeProperty, owl:AnnotationProperty ; rdfs:domain :A . :a :p "x" .'
    words = ":p: declared as both a data property and an annotation property"
    with pytest.warns(InputWarning, match=re.escape(words)):
        assert verdicts(tmp_path, text, ":a a :A") == [Verdict.ENTAILED]
