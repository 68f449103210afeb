"""Imports and JSON-LD contexts come from local files, through a catalog or a folder."""

import gzip
import json

import pytest

from kgentail import Error, InputWarning
from kgentail.io.loader import load_graph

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
    write("in.json", {"@context": "main.jsonld"})
    with pytest.raises(Error, match="includes itself"):
        load_graph(data, catalog=tmp_path)
