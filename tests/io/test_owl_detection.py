"""The OWL syntaxes are told from RDF and from each other by their content."""

import pytest

from kgentail import Error
from kgentail.io.loader import load_graph
from kgentail.io.source.document import Text
from kgentail.runtime import running

SAMPLES = {
    "ofn": "# note\nPrefix(:=<http://e/>)\nOntology(SubClassOf(:A :B))",
    "omn": "Prefix: : <http://e/>\nOntology: <http://e/o>\nClass: :B\nClass: :A\n  SubClassOf: :B",
    "owx": '<?xml version="1.0" encoding="UTF-16"?><!DOCTYPE Ontology [<!ENTITY e "http://e/">]>'
    '<!-- <rdf:RDF> --><Ontology xmlns="http://www.w3.org/2002/07/owl#">'
    '<SubClassOf><Class IRI="&e;A"/><Class IRI="&e;B"/></SubClassOf></Ontology>',
}
SUBCLASS = ("<http://e/A>", "<http://www.w3.org/2000/01/rdf-schema#subClassOf>", "<http://e/B>")


@pytest.mark.parametrize("syntax", SAMPLES)
def test_by_content_extension_and_option(syntax, rdf):
    for path, given in [("a.owl", None), ("-", None), (f"a.{syntax}", None), ("a.ttl", syntax)]:
        assert SUBCLASS in rdf.read(SAMPLES[syntax], path, input_format=given)


@pytest.mark.parametrize("syntax", ["ofn", "owx"])
def test_a_truncated_file_is_an_error(syntax):
    with pytest.raises(Error, match=r"a\.owl"):
        load_graph(Text(SAMPLES[syntax][:-1], "a.owl"))


def test_a_deep_expression_is_read_up_to_the_limit():
    text = "Ontology(SubClassOf(<a:a> " + "ObjectComplementOf(" * 3000 + "<a:b>" + ")" * 3002
    assert len(load_graph(Text(text)).triples) == 6002
    with running(limits={"nesting-depth": 2000}), pytest.raises(Error, match="nesting-depth"):
        load_graph(Text(text))


def test_look_alikes_are_rdf(rdf):
    assert len(rdf.read("Prefix : <http://e/> :a :p :b .", "a.owl")) == 1
    root = '<Ontology xmlns="http://www.w3.org/2002/07/owl#" xmlns:r="{}" r:about="a:o"/>'
    assert len(rdf.read(root.format("http://www.w3.org/1999/02/22-rdf-syntax-ns#"), "a.owl")) == 1
