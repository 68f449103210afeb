"""Input that could be taken for something else is read rightly, or refused by name."""

import json
import os
import pickle
from decimal import Decimal

import pytest
import rdflib

from kgentail import Error, InputWarning
from kgentail.io import rdflib_terms
from kgentail.io.loader import load_graph
from kgentail.io.rdflib_terms import from_rdflib, to_rdflib
from kgentail.io.source.document import Text
from kgentail.store.terms.spelling import resolve

XSD = rdflib.Namespace(str(rdflib.XSD))
XML = """<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:e="a:"
xmlns:its="http://www.w3.org/2005/11/its">{}</rdf:RDF>"""


@pytest.mark.parametrize(
    "said",
    [
        '<e:p rdf:parseType="Triple"><e:C rdf:about="a:o"/></e:p>',
        '<e:p rdf:annotation="a:n" rdf:resource="a:o"/>',
        '<e:p rdf:annotationNodeID="n">x</e:p>',
        '<e:p its:dir="rtl" xml:lang="ar"/>',
    ],
)
def test_rdf_1_2_in_xml_is_refused(rdf, said):
    with pytest.raises(Error, match=r"line 2.*RDF 1\.2"):
        rdf.read(XML.format(f"<rdf:Description>{said}</rdf:Description>"))


def test_a_version_is_no_property(rdf):
    node = '<rdf:Description rdf:version="1.2" its:version="2.0" rdf:about="a:s" e:p="x"/>'
    assert rdf.read(XML.format(node)) == {("<a:s>", "<a:p>", '"x"')}


@pytest.mark.parametrize(
    ("given", "datatype", "meant"),
    [
        ("INF", XSD.double, "INF"),
        ("-INF", XSD.float, "-INF"),
        ("NaN", XSD.double, "NaN"),
        (float("inf"), XSD.double, "INF"),
        (Decimal("-Infinity"), XSD.double, "-INF"),
        ("P0Y", XSD.yearMonthDuration, "P0M"),
        (1e-7, XSD.decimal, "0.0000001"),
        ("inf", XSD.token, "inf"),
    ],
)
def test_what_rdflib_respells_stays_well_typed(given, datatype, meant):
    assert from_rdflib(rdflib.Literal(given, datatype=datatype)) == f'"{meant}"^^<{datatype}>'


@pytest.mark.parametrize("lexical", ["inf", "INF", "nan"])
def test_our_own_literals_come_back_as_they_were(lexical):
    text = f'"{lexical}"^^<{XSD.double}>'
    assert from_rdflib(to_rdflib(text)) == text


def test_without_rdflibs_private_fields(monkeypatch):
    class Sealed(rdflib.Literal):
        def __new__(cls, *arguments, **options):
            made = rdflib.Literal(*arguments, **options)
            return made if options else str(made)  # a plain string takes no attribute

    monkeypatch.setattr(rdflib_terms, "Literal", Sealed)
    made = to_rdflib(f'"many"^^<{XSD.integer}>')
    assert (str(made), made.datatype, made.ill_typed) == ("many", XSD.integer, True)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ({"graphs": [{"id": "a:o", "nodes": []}]}, "OBO Graphs JSON"),
        ({"@context": {"e": "a:"}, "name": {"first": "x"}}, "no triple comes.*'name'"),
        ([{"name": "x"}], "no triple comes"),
    ],
)
def test_json_without_triples_is_refused(rdf, route, content, cause):
    with pytest.raises(Error, match=cause):
        rdf.read(json.dumps(content), "a.json")


@pytest.mark.parametrize("content", [{"@graph": []}, {"rows": []}, [1, 2]])
def test_other_json_without_triples_is_named(rdf, route, content):
    with pytest.warns(InputWarning, match="states no triple"):
        assert not rdf.read(json.dumps(content), "a.json")


@pytest.mark.parametrize("base", ["http://a/b/./d;p?q", "http://a/b/../c/", "http://a/b/c/.."])
def test_json_ld_resolves_as_rfc_3986_does(rdf, route, base):
    references = ["g", "./g", "../g", "/g", "?y", "#s", "", "d;p", "http://x/./y"]
    values = {"a:p": [{"@id": reference} for reference in references]}
    expected = {f"<{resolve(base, reference)}>" for reference in references}
    declared = rdf.read(json.dumps({"@context": {"@base": base}, **values}), "a.json")
    assert {value for _, _, value in declared} == expected
    assert {value for _, _, value in rdf.read(json.dumps(values), "a.json", base)} == expected


def test_an_iri_in_json_ld_cannot_pass_for_two_terms(rdf, route):
    with pytest.warns(InputWarning, match="ignores"):
        found = rdf.read(json.dumps({"@id": "a:s", "a:p": ["x", {"@id": "a:o> <a:g"}]}), "a.json")
    assert found == {("<a:s>", "<a:p>", '"x"')}


SPACED = {
    "nt": '<a:s t> <a:p> "x"@en_GB .',
    "nq": '<a:s t> <a:p> "x"@en_GB <a:g> .',
    "ttl": '@prefix e: <a:> . <a:s t> e:p "x"@en_GB .',
    "trig": '{ < a:s t> <a:p> "x"@en_GB }',
    "rdf": XML.format('<rdf:Description rdf:about="a:s t" xml:lang="en_GB" e:p="x"/>'),
    "json": '{"@id": "a:s t", "a:p": {"@value": "x", "@language": "en_GB"}}',
}


@pytest.mark.parametrize("extension", SPACED)
def test_lenient_reads_a_space_and_a_locale(rdf, route, extension):
    with pytest.raises(Error, match="--lenient"):
        rdf.read(SPACED[extension], f"a.{extension}")
    with pytest.warns(InputWarning, match="--lenient") as caught:
        found = rdf.read(SPACED[extension], f"a.{extension}", lenient=True)
    assert ("<a:s%20t>", "<a:p>", '"x"@en-gb') in found
    assert len(caught) == 2


def test_lenient_reads_odd_and_repeated_identifiers(rdf):
    text = XML.format('<rdf:Description rdf:ID="1.0"><e:p rdf:nodeID="2 b"/></rdf:Description>' * 2)
    with pytest.raises(Error, match=r"'1\.0' is not an XML name.*--lenient"):
        rdf.read(text)
    with pytest.warns(InputWarning):
        [(subject, _, value)] = rdf.read(text, lenient=True)
    assert (subject, value[:3]) == ("<http://e/#1.0>", "_:b")


def test_a_parse_error_can_be_pickled(rdf):
    with pytest.raises(Error) as caught:
        rdf.read("\n<a:s> ?")
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (str(copy), copy.line) == (str(caught.value), 2)


def test_without_a_working_directory(tmp_path, monkeypatch, rdf):
    (gone := tmp_path / "gone").mkdir()
    monkeypatch.chdir(gone)
    os.rmdir(gone)
    assert len(load_graph(Text("@prefix : <a:> . :s :p :o .")).triples) == 1
    with pytest.raises(Error, match="cannot read"):
        load_graph("a.ttl", "turtle")
