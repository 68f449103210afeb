"""``kgentail query`` and ``kgentail closure``: formats, statuses and hints."""

import csv
import gzip
import io
import os
import pty
import subprocess
import sys
from collections import Counter

import pyoxigraph
import pytest

from kgentail.cli import main
from kgentail_kernel import thresholds
from support import write

OWL = "PREFIX owl: <http://www.w3.org/2002/07/owl#>\n"
AWKWARD = r""":s :p "a,b", "say \"x\"", "two\nlines\r", "tab\t", "<&>]]>", "é😀"@fr, "", 01, -5,
  "\\n", "\u0085\u202E", "x"^^:type, <http://example.org/a,b&c>, [], :dot\. .
:t :q :s ."""
ALL = "SELECT ?s ?o ?none ?t { ?s ?p ?o OPTIONAL { ?t :q ?s } }"


@pytest.fixture
def run(tmp_path, capsysbinary):
    def call(name, graph, *arguments):
        status = main([name, str(write(tmp_path, "g.ttl", OWL + graph)), *map(str, arguments)])
        out, err = capsysbinary.readouterr()
        return status, out.decode(), err.decode()

    return call


def spelled(term):
    return "_:" if isinstance(term, pyoxigraph.BlankNode) else str(term)


@pytest.mark.parametrize("syntax", ["tsv", "json", "xml"])
def test_exact_formats(run, tmp_path, monkeypatch, syntax):
    monkeypatch.setattr(thresholds, "WRITTEN_ROWS_PER_BATCH", 4)
    status, out, _ = run("query", AWKWARD, "-s", "simple", "--format", syntax, "-q", ALL)
    kind = pyoxigraph.QueryResultsFormat.from_extension(syntax)
    rows = Counter(tuple(map(spelled, row)) for row in pyoxigraph.parse_query_results(out, kind))
    assert status == 0
    assert rows == Counter(
        (str(s), spelled(o), "None", "None" if "/t" in str(s) else "<http://example.org/t>")
        for s, _, o, _ in pyoxigraph.parse(path=tmp_path / "g.ttl")
    )
    assert not set(out) & set("\r\x85\u202e")
    for query, answer in (("ASK { :t :q :s }", True), ("ASK { :s :q :t }", False)):
        status, out, _ = run("query", AWKWARD, "--format", syntax, "-q", query)
        assert (status, bool(pyoxigraph.parse_query_results(out.strip(), kind))) == (0, answer)
    _, out, _ = run("query", "", "-s", "simple", "--format", syntax, "-q", ALL)
    assert list(pyoxigraph.parse_query_results(out, kind)) == []


def test_xml_refuses_what_it_cannot_hold(run):
    status, out, err = run("query", r':s :p "\u0001" .', "--format", "xml", "-q", ALL)
    assert (status, out) == (2, "")
    assert "--format json" in err


def test_csv_opens_no_formula(run):
    graph = r""":s :p "=1+1", "+x"@en, "-5", "@a", "\t=x", " =x", "=x"^^:t, -5, "a,\"b\"\n", "",
        "-1+x"^^<http://www.w3.org/2001/XMLSchema#integer>, <http://example.org/a,b> ."""
    _, out, _ = run("query", graph, "--format", "csv", "-q", "SELECT ?o { :s :p ?o }")
    header, *rows = csv.reader(io.StringIO(out, newline=""))
    assert (header, out[:3]) == (["o"], "o\r\n")
    assert Counter(cell for (cell,) in rows) == Counter(
        ["'" + text for text in ("=1+1", "+x", "-5", "@a", "\t=x", " =x", "=x", "-1+x")]
        + ["-5", 'a,"b"\n', "", "http://example.org/a,b"]
    )


def test_table(run):
    query = "PREFIX e: <urn:e:> SELECT ?o ?x { ?s :p ?o OPTIONAL { ?o :q ?x } } ORDER BY ?o"
    _, out, _ = run("query", ':s :p :a, "漢字", 10 . :a :q <urn:e:x> .', "-q", query)
    assert out == '?o      ?x\n------  ---\n:a      e:x\n10\n"漢字"\n'


@pytest.mark.parametrize("syntax", ["table", "csv", "tsv", "json"])
def test_no_control_character_reaches_a_terminal(tmp_path, syntax):
    graph = write(tmp_path, "g.ttl", r':s :p "\u001B[2J\u009B\u0007" .')
    screen, terminal = pty.openpty()
    line = [sys.executable, "-m", "kgentail", "query", graph, "--format", syntax, "--quiet"]
    subprocess.run([*line, "-q", "SELECT ?o { :s :p ?o }"], stdout=terminal, check=True)
    shown = os.read(screen, 4096).decode()
    os.close(screen)
    os.close(terminal)
    assert "[2J" in shown
    assert not set(shown) & set("\x1b\x9b\x07")


def test_the_command_never_imports_rdflib(tmp_path):
    graph = write(tmp_path, "g.ttl", ":a :p 1 .")
    arguments = ["query", str(graph), "-q", "SELECT DISTINCT ?o { :a :p ?o FILTER(?o) } LIMIT 5"]
    script = (
        f"import sys, kgentail.cli as c; sys.exit(c.main({arguments}) or 'rdflib' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)


def test_statuses(run):
    select = ("-s", "dl-lite", "-q", "SELECT ?x { ?x a :A }")
    outside = ":a a :A . :A rdfs:subClassOf [ owl:unionOf (:B :C) ] ."
    status, out, err = run("query", outside, *select)
    assert (status, out.split()[-1]) == (3, ":a")
    assert "incomplete: " in err
    assert run("query", outside, "-s", "dl-lite", "-q", "ASK { :a a :B }")[:2] == (3, "")
    assert run("closure", outside, "-s", "dl-lite")[0] == 3
    status, out, err = run("query", ":A owl:disjointWith :B . :a a :A, :B .", *select)
    assert (status, out) == (2, "")
    assert "inconsistent" in err and ":B" in err
    status, out, err = run("query", ":a a :A .", *select, "--timeout", 0)
    assert (status, out) == (3, "")
    assert "timed out" in err


def triples(text):
    quads = pyoxigraph.parse(text, pyoxigraph.RdfFormat.TURTLE)
    return Counter(tuple(map(spelled, quad.triple)) for quad in quads)


def test_construct_prints_triples(run):
    _, out, _ = run("query", ":a :p :b .", "-q", "CONSTRUCT { ?o :q ?s } { ?s :p ?o }")
    assert out == "<http://example.org/b> <http://example.org/q> <http://example.org/a> .\n"


@pytest.mark.parametrize("semantics", ["rdfs", "rkg"])
def test_closure_is_legal_and_informative(run, semantics):
    graph = ":p rdfs:range :C ; rdfs:subPropertyOf [ rdfs:domain :D ] . :a :p :b, 'text' ."
    _, some, _ = run("closure", graph, "-s", semantics)
    _, everything, _ = run("closure", graph, "-s", semantics, "--all")
    typed = {(s[-2], o.split("/")[-1]) for s, p, o in triples(some) if p.endswith("#type>")}
    assert {("a", "D>"), ("b", "C>")} <= typed
    assert "#Resource>" not in some
    assert "#Resource>" in everything
    assert triples(some) < triples(everything)


@pytest.mark.parametrize("name", ["out.nt", "out.TTL", "out.ttl.gz", "out"])
def test_closure_writes_by_extension(run, tmp_path, name):
    path = tmp_path / name
    graph = f"PREFIX x.y: <urn:x:> {AWKWARD} :t a :A, :B, <urn:x:²>, x.y:é ; :r true, 1.0, 1e0 ."
    assert run("closure", graph, "-s", "simple", "-o", path)[:2] == (0, "")
    written = gzip.decompress(path.read_bytes()) if name.endswith(".gz") else path.read_bytes()
    assert triples(written) == triples((tmp_path / "g.ttl").read_bytes())
    assert written.startswith(b"@prefix") == (".ttl" in name.lower())


def test_closure_refuses_its_input_and_other_syntaxes(run, tmp_path):
    assert "is an input" in run("closure", ":a :p :b .", "-o", tmp_path / "g.ttl")[2]
    assert "Turtle" in run("closure", ":a :p :b .", "-o", tmp_path / "out.rdf")[2]
    assert [path.name for path in tmp_path.iterdir()] == ["g.ttl"]


def test_closure_tells_of_input_triples_that_it_leaves_out(run):
    _, out, err = run("closure", ":a :p :b . 'text' :p :b .", "-s", "simple")
    assert len(triples(out)) == 1
    assert "not legal RDF" in err


@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize(
    ("pattern", "meant"),
    [
        ("?x a <https://example.org/Person>", ":Person"),
        ("?x a :person", ":Person"),
        ("?x a <http://example.org#Person>", ":Person"),
        ("?x a :Persn", ":Person"),
        (":Ann :age ?x", ":ann"),
        ("?x rdfs:subclassOf :Person", "rdfs:subClassOf"),
        ("?x :age '30'", '"30"^^xsd:integer'),
        ("?x a :Person ; :Age ?n FILTER(?n > 1)", ":age"),
        ("?x a :Animal", None),
        ("?x :age :Person", None),
    ],
)
def test_near_misses_are_pointed_out(run, monkeypatch, large, pattern, meant):
    if large:
        monkeypatch.setattr(thresholds, "MISSPELLING_SCANNED_TERMS", 4)
    for name, form in (("entails", "ASK"), ("query", "SELECT *")):
        arguments = (name, ":ann a :Person ; :age 30 .", "-q", f"{form} {{ {pattern} }}")
        _, out, err = run(*arguments)
        assert "hint" not in out
        assert err.endswith(f"did you mean {meant}?\n") if meant else not err
        assert not run(*arguments, "--quiet")[2]


def test_unread_owl_is_pointed_out(run):
    graph = ":p owl:inverseOf :q ; a owl:SymmetricProperty . :a :p :b ."
    _, _, err = run("entails", graph, "-q", "ASK { :b :q :a }")
    assert "owl:inverseOf, owl:SymmetricProperty" in err and "hi-horn" in err
    assert run("entails", graph, "-q", "ASK { :a :p :b }")[2] == err
    assert not run("entails", graph, "-q", "ASK { :a :p :a }", "-s", "dl-lite")[2]


@pytest.mark.parametrize("command", ["query", "entails"])
@pytest.mark.parametrize(("data", "hinted"), [("", True), (":A rdfs:subClassOf :B .", False)])
def test_an_empty_graph_pattern_hints_at_the_schema(run, tmp_path, command, data, hinted):
    named = f"urn:g={write(tmp_path, 'data.ttl', f':a a :C . {data}')}"
    query = (
        "SELECT ?x { GRAPH ?g { ?x a :B } }"
        if command == "query"
        else "ASK { GRAPH <urn:g> { :a a :B } }"
    )
    _, _, err = run(command, ":A rdfs:subClassOf :B .", "--named", named, "-q", query)
    assert ("<urn:g> lacks the schema that stands in the default graph" in err) == hinted
