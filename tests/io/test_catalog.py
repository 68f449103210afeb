"""Imports and JSON-LD contexts come from local files, through a catalog or a folder."""

import gzip
import json

import pytest

from kgentail import Error, InputWarning
from kgentail.io.loader import load_graph
from kgentail.runtime import running

pytestmark = pytest.mark.filterwarnings("error::kgentail.InputWarning")


def ontology(path, name, *imports, version=None):
    """Write an ontology whose one fact is about a blank node, so that a second reading shows."""
    path.parent.mkdir(parents=True, exist_ok=True)
    said = [f"owl:imports <http://e/{other}>" for other in imports]
    said += [f"owl:versionIRI <http://e/{version}>"] if version else []
    text = (
        "@prefix owl: <http://www.w3.org/2002/07/owl#> . "
        f'<http://e/{name}> a owl:Ontology ; {" ; ".join(said)} . [] <a:in> "{path.stem}" .'
    ).encode()
    path.write_bytes(gzip.compress(text) if path.suffix == ".gz" else text)
    return path


def catalog(folder, entries, name="catalog-v001.xml"):
    namespace = "urn:oasis:names:tc:entity:xmlns:xml:catalog"
    (folder / name).write_text(f'<catalog prefer="public" xmlns="{namespace}">{entries}</catalog>')
    return folder / name


def stems(rdf, graph):
    return sorted(value[1:-1] for _, name, value in rdf.triples(graph) if name == "<a:in>")


def test_a_folder_with_cycles_and_version_iris(tmp_path, rdf):
    top = ontology(tmp_path / "top.ttl", "top", "b/2", "c/")
    ontology(tmp_path / "deep" / "new.ttl.gz", "b", "top", "c", version="b/2")
    ontology(tmp_path / "old.ttl", "b", version="b/1")
    ontology(tmp_path / "c.owl", "c", "b", "c")
    ontology(tmp_path / "unused.ttl", "unused")
    (tmp_path / "broken.ttl").write_text("Ontology ?")
    graph = load_graph(top, "turtle", catalog=tmp_path)
    assert stems(rdf, graph) == ["c", "new.ttl", "top"]
    assert not graph.missing_imports
    assert len(graph.files) == 3


def test_two_versions_of_an_import_are_not_guessed_between(tmp_path):
    top = ontology(tmp_path / "top.ttl", "top", "b")
    ontology(tmp_path / "new.ttl", "b", version="b/2")
    ontology(tmp_path / "old.ttl", "b", version="b/1")
    with pytest.raises(Error, match=r"both .*new\.ttl and .*old\.ttl"):
        load_graph(top, catalog=tmp_path)


def test_the_entries_of_an_xml_catalog(tmp_path, rdf):
    top = ontology(tmp_path / "top.ttl", "top", "a", "alias", "lib/b.ttl", "x/c", "d/1")
    ontology(tmp_path / "my imports" / "a.ttl", "other-name", "top")
    ontology(tmp_path / "mirror" / "b.ttl", "b")
    ontology(tmp_path / "c.ttl", "c")
    ontology(tmp_path / "d.ttl", "d", version="d/1")
    catalog(tmp_path, '<uri name="http://e/d" uri="d.ttl"/><nextCatalog catalog="n.xml"/>', "n.xml")
    path = catalog(
        tmp_path,
        """<group id="Folder Repository" xml:base="my%20imports/">
          <uri id="Auto" name="http://e/a" uri="a.ttl"/></group>
        <uri name="http://e/alias" uri="my imports\\a.ttl"/>
        <rewriteURI uriStartString="http://e/lib/" rewritePrefix="mirror/"/>
        <uriSuffix uriSuffix="/c" uri="c.ttl"/><nextCatalog catalog="n.xml"/>""",
    )
    for given in (path, tmp_path):
        graph = load_graph(top, catalog=given)
        assert stems(rdf, graph) == ["a", "b", "c", "d", "top"]
        assert str(path) in graph.files


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ("", "does not have it"),
        ('<uri name="http://e/a" uri="gone.ttl"/>', "gone.ttl, which is no file"),
        ('<uri name="http://e/a" uri="http://example.invalid/a"/>', "nothing is fetched"),
    ],
)
def test_what_the_catalog_lacks_is_missing(tmp_path, entry, cause):
    top = ontology(tmp_path / "top.ttl", "top", "a")
    with pytest.warns(InputWarning, match=cause):
        graph = load_graph(top, catalog=catalog(tmp_path, entry))
    assert graph.missing_imports == {graph.terms.find("<http://e/a>")}


@pytest.mark.parametrize("imported", ["lib/../a.ttl", "lib/%2E%2E%2Fa.ttl"])
def test_an_import_cannot_leave_the_folder_of_a_rewrite(tmp_path, rdf, imported):
    top = ontology(tmp_path / "top.ttl", "top", imported)
    ontology(tmp_path / "a.ttl", "a")
    path = catalog(tmp_path, '<rewriteURI uriStartString="http://e/lib/" rewritePrefix="lib/"/>')
    with pytest.warns(InputWarning, match="leads out of"):
        assert stems(rdf, load_graph(top, catalog=path)) == ["top"]


def test_a_catalog_beside_the_file_is_named_and_not_used(tmp_path, rdf):
    top = ontology(tmp_path / "top.ttl", "top", "a")
    ontology(tmp_path / "a.ttl", "a")
    catalog(tmp_path, '<uri name="http://e/a" uri="a.ttl"/>')
    with pytest.warns(InputWarning, match=r"--catalog \S*catalog-v001\.xml"):
        assert stems(rdf, load_graph(top)) == ["top"]


def test_a_bad_catalog_is_an_error(tmp_path):
    top = ontology(tmp_path / "top.ttl", "top")
    (tmp_path / "other.xml").write_text("<other/>")
    for path, cause in [
        (tmp_path / "none", "cannot read"),
        (top, "neither an XML catalog nor a folder"),
        (tmp_path / "other.xml", "no XML catalog"),
        (catalog(tmp_path, '\n<uri name="a:b"/>'), "line 2.*lacks its 'uri'"),
    ]:
        with pytest.raises(Error, match=cause):
            load_graph(top, catalog=path)


def test_contexts(tmp_path, rdf):
    def write(name, content):
        (tmp_path / name).write_text(json.dumps(content))
        return tmp_path / name

    write("main.jsonld", {"@context": ["more", {"p": "a:p", "@base": "http://ignored/"}]})
    write("more.json", {"@context": {"@import": "last", "q": {"@id": "a:q", "@context": "in"}}})
    write("last.json", {"@context": {"q": "a:overridden", "r": "a:r"}})
    write("in.json", {"@context": {"p": "a:inner"}})
    body = {"@id": "s", "p": "1", "r": "2", "q": {"@id": "o", "p": "3"}}
    data = write("d.json", {"@context": [{"@base": "a:/"}, "http://e/main.jsonld"], **body})
    assert rdf.triples(load_graph(data, catalog=tmp_path)) == {
        ("<a:/s>", "<a:p>", '"1"'),
        ("<a:/s>", "<a:r>", '"2"'),
        ("<a:/s>", "<a:q>", "<a:/o>"),
        ("<a:/o>", "<a:inner>", '"3"'),
    }
    with pytest.raises(Error, match=r"http://e/main\.jsonld.*--catalog"):
        load_graph(data)
    with pytest.raises(Error, match=r"http://e/more.*add it to the catalog"):
        entry = '<uri name="http://e/main.jsonld" uri="main.jsonld"/>'
        load_graph(data, catalog=catalog(tmp_path, entry))
    write("more.json", {"@context": "main.jsonld"})
    with pytest.raises(Error, match="includes itself"):
        load_graph(data, catalog=tmp_path)


def uri(name, file):
    return f'<uri name="http://e/{name}" uri="{file}.ttl"/>'


REWRITE = '<rewriteURI uriStartString="http://e/a" rewritePrefix="right.ttl"/>'
DELEGATE = '<delegateURI uriStartString="http://e/{}" catalog="{}.xml"/>'
NEXT = '<nextCatalog catalog="{}.xml"/>'


@pytest.mark.parametrize(
    "entries",
    [
        uri("a/", "wrong") + uri("a#", "wrong") + uri("a", "right"),
        uri("a", "right") + uri("a", "wrong"),
        '<system systemId="http://e/a" uri="wrong.ttl"/>' + uri("a", "right"),
        REWRITE.replace("right", "wrong") + uri("a", "right"),
        uri("a/", "wrong") + REWRITE,
        '<uriSuffix uriSuffix="/a" uri="wrong.ttl"/>' + REWRITE,
        '<uriSuffix uriSuffix="a" uri="wrong.ttl"/><uriSuffix uriSuffix="/a" uri="right.ttl"/>',
        NEXT.format("wrong") + REWRITE,
        NEXT.format("wrong") + DELEGATE.format("", "right"),
        DELEGATE.format("", "wrong") + DELEGATE.format("a", "right"),
        DELEGATE.format("b", "wrong") + NEXT.format("right"),
        NEXT.format("further") + NEXT.format("wrong"),
        uri("a/", "wrong") + NEXT.format("right"),
        uri("a/", "right"),
    ],
)
def test_the_order_of_entries(tmp_path, rdf, entries):
    for name in ("right", "wrong"):
        ontology(tmp_path / f"{name}.ttl", name)
        catalog(tmp_path, uri("a", name), f"{name}.xml")
    catalog(tmp_path, NEXT.format("further") + NEXT.format("right"), "further.xml")
    top = ontology(tmp_path / "top.ttl", "top", "a")
    assert stems(rdf, load_graph(top, catalog=catalog(tmp_path, entries))) == ["right", "top"]


def test_iris_that_differ_by_a_slash_may_be_two_ontologies(tmp_path, rdf):
    top = ontology(tmp_path / "top.ttl", "top", "a", "a/")
    ontology(tmp_path / "one.ttl", "a")
    ontology(tmp_path / "two.ttl", "a/")
    assert stems(rdf, load_graph(top, catalog=tmp_path)) == ["one", "top", "two"]


@pytest.mark.parametrize("stub", ["", '; <a:label> "b"', "; owl:versionIRI <http://e/b/1>"])
def test_an_import_that_is_typed_as_an_ontology_is_read(tmp_path, rdf, stub):
    top = ontology(tmp_path / "top.ttl", "top", "b")
    top.write_text(top.read_text() + f"<http://e/b> a owl:Ontology {stub} .")
    ontology(tmp_path / "other.ttl", "b")
    assert stems(rdf, load_graph(top, catalog=tmp_path)) == ["other", "top"]


def test_an_ontology_that_is_only_mentioned_is_missing(tmp_path):
    top = ontology(tmp_path / "top.ttl", "top", "b")
    other = ontology(tmp_path / "other.ttl", "other")
    mention = "<http://e/other> owl:priorVersion <http://e/b> . <http://e/b> a owl:Ontology ."
    other.write_text(other.read_text() + mention)
    with pytest.warns(InputWarning, match="<http://e/b> is not followed"):
        assert load_graph([top, other], catalog=tmp_path).missing_imports


def test_an_import_that_was_merged_into_the_file_is_not_missing(tmp_path):
    top = ontology(tmp_path / "top.ttl", "top", "b")
    top.write_text(top.read_text() + ontology(tmp_path / "b.ttl", "b", version="b/1").read_text())
    assert not load_graph(top).missing_imports


def linked_data(folder, context, document, **options):
    (folder / "c.jsonld").write_text(json.dumps({"@context": context}))
    (folder / "d.jsonld").write_text(json.dumps(document))
    return load_graph(folder / "d.jsonld", catalog=folder, **options)


def test_a_context_in_each_record_means_what_it_does_when_pasted_in(tmp_path, rdf):
    context = {f"t{n}": f"e:t{n}" for n in range(300)} | {
        "@vocab": "v:",
        "v": "http://v/",
        "e": "http://e/",
        "f": "http://f/",
        "id": "@id",
        "é": {"@id": "t7", "@type": "@vocab"},
        "in": {"@id": "e:in", "@context": {"t1": "f:inner"}},
    }
    bodies = [{"id": f"e:{n}", f"t{n}": n, "é": "t9", "in": {"t1": 1, "x": 2}} for n in range(40)]
    records = [body | {"@context": "http://e/c.jsonld"} for body in bodies]
    with running(limits={"entity-expansion": 20_000}):
        graph = linked_data(tmp_path, context, records)
    pasted = rdf.read(json.dumps({"@context": context, "@graph": bodies}), "d.jsonld")
    assert rdf.shape(rdf.triples(graph)) == rdf.shape(pasted)


@pytest.mark.parametrize("before", [[], [None], [{"in": "a:other"}]])
def test_a_scoped_context_may_name_its_own_document(tmp_path, rdf, before):
    own = {"in": {"@id": "a:in", "@context": "http://e/c.jsonld"}, "n": "a:n"}
    document = {"@id": "a:7", "n": "7"}
    for level in reversed(range(7)):
        document = {"@id": f"a:{level}", "in": document}
    graph = linked_data(tmp_path, [*before, own], {"@context": "http://e/c.jsonld", **document})
    chain = {(f"<a:{n}>", "<a:in>", f"<a:{n + 1}>") for n in range(7)}
    assert rdf.triples(graph) == chain | {("<a:7>", "<a:n>", '"7"')}
