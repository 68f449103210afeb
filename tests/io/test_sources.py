"""Merging: blank nodes, prefixes, imports, and rdflib's objects."""

import io
import warnings

import pytest
import rdflib
from rdflib import BNode, Literal, URIRef

from kgentail import Error, InputWarning
from kgentail.io.loader import load_graph
from kgentail.io.rdflib_terms import from_rdflib, to_rdflib
from kgentail.io.source.document import Text
from kgentail.store.vocabulary import RDF, XSD

A, P, B = (URIRef(f"a:{name}") for name in "apb")
ANONYMOUS = {
    "ttl": "@prefix : <a:> . [ :p [ :p _:b9, _:b10, _:abcdefabcdefabcdefabcdefabcdefab ] ] .",
    "rdf": f'<rdf:Description xmlns:rdf="{RDF}" xmlns="a:"><p rdf:parseType="Resource">'
    '<p rdf:nodeID="b9"/><p rdf:nodeID="b10"/><p rdf:nodeID="abcdefabcdefabcdefabcdefabcdefab"/>'
    "</p></rdf:Description>",
    "jsonld": '{"a:p": {"a:p": [{"@id": "_:b9"}, {"@id": "_:b10"},'
    '{"@id": "_:abcdefabcdefabcdefabcdefabcdefab"}]}}',
}


def blanks(rows):
    return {term for row in rows for term in row if term[0] == "_"}


@pytest.mark.parametrize("extension", ANONYMOUS)
def test_labels_are_kept_and_the_rest_are_the_same_each_time(extension, route, rdf):
    first, second = (rdf.read(ANONYMOUS[extension], f"a.{extension}") for _ in range(2))
    assert first == second
    assert len(blanks(first)) == 5
    assert blanks(first) > {"_:b9", "_:b10", "_:abcdefabcdefabcdefabcdefabcdefab"}


def test_sources_share_no_blank_node(route, rdf):
    one = Text("_:x <a:p> _:x .\n", "a.nt")
    graph = load_graph([Text("[] <a:q> 1 ."), one, one, [(BNode("b8"), P, BNode("x"))]])
    rows = rdf.triples(graph)
    assert len(blanks(rows)) == 5
    assert ("_:x", "<a:p>", "_:x") in rows
    assert sum(s == o for s, _, o in rows) == 2
    assert any(row[:2] == ("_:b8", "<a:p>") for row in rows)
    later = load_graph(one, terms=graph.terms)
    assert later.terms is graph.terms
    assert not blanks(rdf.triples(later)) & blanks(rows)


@pytest.mark.parametrize("path", ["a.ttl", "a.nt"])
def test_generalised_triples(path, route, rdf):
    assert rdf.read('"a b"@EN _:p "c" .\n', path) == {('"a b"@en', "_:p", '"c"')}
    with pytest.raises(Error, match="line 1, column 7: expected a predicate"):
        rdf.read('<a:s> "p" <a:o> .\n', path)


@pytest.mark.parametrize("value", ["<<( <a:a> <a:b> <a:c> )>>", '"x"@en--ltr'])
@pytest.mark.parametrize("path", ["a.ttl", "a.nt"])
def test_rdf_1_2_is_refused_by_name(value, path, route, rdf):
    with pytest.raises(Error, match=r"RDF 1\.2"):
        rdf.read(f"<a:s> <a:p> {value} .", path)


def test_the_first_file_to_declare_a_prefix_wins():
    bound = rdflib.Graph()
    bound.bind("x", "c:")
    bound.bind("z", "c:")
    graph = load_graph([bound, Text("PREFIX x: <a:>"), Text("PREFIX x: <b:> PREFIX y: <b:>")])
    assert [graph.prefixes[name] for name in "xyz"] == ["a:", "b:", "c:"]


def test_an_import_that_was_not_given_is_named():
    owl = "PREFIX owl: <http://www.w3.org/2002/07/owl#> "
    main = Text(owl + "<a:main> owl:imports <a:given>, <a:v1>, <a:absent> .")
    with pytest.warns(InputWarning) as caught:
        load_graph([main, Text(owl + "<a:given#> a owl:Ontology; owl:versionIRI <a:v1> .")])
    assert [str(warning.message).split()[1] for warning in caught] == ["<a:absent>"]


def test_json_ld_names_what_it_ignores(rdf):
    text = '{"@id": "a:a", "a:p": {"@id": "a:b"}, "name": {"a:q": 1}}'
    with pytest.warns(InputWarning, match="ignores what is said with 'name'"):
        assert rdf.read(text, "a.jsonld") == {("<a:a>", "<a:p>", "<a:b>")}


def test_each_form_of_source(rdf):
    graph = rdflib.Graph().add((A, P, B))
    both = rdflib.graph.ReadOnlyGraphAggregate([graph, graph])
    for source in (
        graph,
        [graph],
        [both],
        [(A, P, B)],
        {(A, P, B)},
        iter(graph),
        (graph, [[A, P, B]]),
    ):
        assert rdf.triples(load_graph(source)) == {("<a:a>", "<a:p>", "<a:b>")}
    assert len(load_graph([]).triples) == 0


@pytest.mark.parametrize(
    "source",
    [None, 3, b"a.ttl", A, io.StringIO(), [3], (A, P, B), [(A, P)], [("a", "p", "b")], ["-", "-"]],
    ids=lambda source: type(source).__name__,
)
def test_what_is_no_source(source):
    with pytest.raises(Error):
        load_graph(source)


def test_a_dataset_is_the_union_of_its_graphs_and_a_graph_only_itself(rdf):
    dataset = rdflib.Dataset()
    dataset.graph(URIRef("urn:x-rdflib:default")).add((BNode("x"), P, A))
    named = dataset.graph(URIRef("a:g")).add((BNode("x"), P, B))
    with warnings.catch_warnings(action="error"):
        assert {row[::2] for row in rdf.triples(load_graph(dataset))} == {
            ("_:x", "<a:a>"),
            ("_:x", "<a:b>"),
        }
    assert len(load_graph(named).triples) == 1


def test_a_graph_is_not_changed():
    graph = rdflib.Graph().add((A, P, B))
    load_graph(graph)
    assert not list(graph.store.namespaces())


def test_rdflibs_spellings_of_one_literal_are_one():
    values = [
        Literal("x"),
        Literal("x", datatype=f"{XSD}string"),
        Literal("x", "en"),
        Literal("x", "EN"),
    ]
    assert len(load_graph([(A, P, value) for value in values]).triples) == 2


@pytest.mark.parametrize(
    "text",
    [
        f'"01"^^<{XSD}integer>',
        f'"one"^^<{XSD}integer>',
        f'"maybe"^^<{XSD}boolean>',
        f'" a\\t b"^^<{XSD}token>',
        f'"<a"^^<{RDF}XMLLiteral>',
        '"\\"\\\\\\u0000"@en',
        "<a:é>",
        "_:x",
    ],
)
def test_terms_go_to_rdflib_and_back_unchanged_and_in_silence(text, caplog):
    with warnings.catch_warnings(action="error"):
        assert from_rdflib(to_rdflib(text)) == text
    assert not caplog.records
    assert rdflib.NORMALIZE_LITERALS
