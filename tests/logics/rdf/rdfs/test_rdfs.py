"""What users see: clashes, values, rows under the regimes, and the closure."""

import json

import pytest

import support
from kgentail import Error, Reasoner, Verdict, entails
from kgentail_kernel.thresholds import DEFAULT_LIMITS

BOOLEAN = ":a :p true, false . :x a xsd:boolean ; :q :b ."


@pytest.fixture
def save(tmp_path):
    prefix = "PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>\n"
    return lambda text, name="graph.ttl": support.write(tmp_path, name, prefix + text)


@pytest.fixture
def load(save):
    return lambda text, datatypes="all": Reasoner(save(text), "rdfs", datatypes=datatypes)


def column(rows):
    return sorted(str(row[0]).rpartition("/")[2].rpartition("#")[2] for row in rows)


@pytest.mark.parametrize(
    ("graph", "reason"),
    [
        (':a :p "300"^^xsd:byte', "ill-typed"),
        (':a :p "a\\u0000"', "ill-typed"),
        (":a :p -1 . :p rdfs:range xsd:unsignedInt", "must be in xsd:unsignedInt"),
        (":a :p 1.0e0 . :p rdfs:range xsd:decimal", "must be in xsd:decimal"),
        (":a a xsd:boolean, xsd:date", "share no value"),
        ("xsd:decimal rdfs:subClassOf xsd:integer", "some are not"),
        ("rdf:type rdfs:domain xsd:string", "some are not"),
        ("xsd:int a xsd:string", "is a datatype"),
        (
            ":x a xsd:boolean . :a :x :b . :b a xsd:date ."
            "true rdfs:range xsd:int . false rdfs:range xsd:int",
            "no choice of values",
        ),
    ],
)
def test_clashes(graph, reason, save):
    done = support.command("consistent", save(graph + " ."), "-s", "rdfs", "--datatypes", "all")
    assert done.returncode == 1
    assert reason in done.stdout


@pytest.mark.parametrize(
    ("graph", "query", "expected"),
    [
        (":x a xsd:byte", ":x a xsd:decimal", True),
        (":x a xsd:byte", "xsd:byte rdfs:subClassOf xsd:decimal", False),
        (":x a xsd:byte", ":x a xsd:unsignedByte", False),
        (":x a xsd:byte, xsd:positiveInteger", ":x a xsd:unsignedByte", True),
        (":a :p :x . :x a xsd:unsignedInt, xsd:nonPositiveInteger", ":a :p 0.0", True),
        (":a :p :x . :x a xsd:boolean", "{ :a :p true } UNION { :a :p false }", True),
        (":a :p :x . :x a xsd:boolean", ":a :p true", False),
        (":a :p 01, 1.0 . :b :p 1", "?s :p ?v . :b :p ?v . :a :p 1.00", True),
        (":a :p :b", "?v a xsd:gDay . ?m a rdfs:ContainerMembershipProperty", True),
        (":a :p :b", "rdf:_77 rdfs:subPropertyOf rdfs:member", True),
        (":a :p :b", "rdf:_077 rdfs:subPropertyOf rdfs:member", False),
        (":a :p :b", "rdf:_7 rdfs:subPropertyOf rdf:_8", False),
        (":p rdfs:subPropertyOf [ rdfs:domain :C ] . :a :p :b", ":a a :C", True),
    ],
)
def test_entailment(graph, query, expected, load):
    assert bool(load(graph + " .").entails(f"ASK {{ {query} }}")) == expected


def test_rows_that_hold_by_cases(load):
    reasoner = load(BOOLEAN)
    assert column(reasoner.query("SELECT ?o { :a :p ?o }")) == ["false", "true", "x"]
    assert column(reasoner.query("SELECT ?s { ?s :q :b }")) == ["x"]
    assert reasoner.inspect()["names_that_denote_values"] == [":x"]


def test_too_many_cases_are_unknown_and_never_a_no(load, monkeypatch):
    """Two nodes of an odd cycle of booleans are the same, which takes many cases to see."""
    cycle = "".join(f":x{n} a xsd:boolean ; :next :x{(n + 1) % 5} . " for n in range(5))
    assert load(cycle).entails("ASK { ?x :next ?x }").verdict is Verdict.ENTAILED
    monkeypatch.setitem(DEFAULT_LIMITS, "datatype-cases", 3)
    result = load(cycle).entails("ASK { ?x :next ?x }")
    assert result.verdict is Verdict.UNKNOWN
    assert "3 cases" in result.reason
    assert not load(cycle).query("SELECT ?y { ?x :next ?x . ?y a xsd:boolean }").complete


def test_the_regime_allows_only_legal_triples_where_entailment_allows_any(load, save):
    reasoner = load(':a :p "text" . :p rdfs:range :C .')
    assert reasoner.entails(save(":a :p [ a :C ] .", "query.ttl"))
    assert column(reasoner.query("SELECT ?x { ?x a :C }")) == []
    assert reasoner.query("ASK { ?x a :C }").askAnswer is False
    rows = reasoner.query("SELECT ?m { ?m a rdfs:ContainerMembershipProperty . :a :p [] }")
    assert column(rows) == []


def test_a_value_comes_in_the_spelling_of_its_fact(load):
    graph = ":a :p 1 . :b :p 1.0 ."
    assert column(load(graph).query("SELECT ?s { ?s :p 001 }")) == ["a", "b"]
    assert column(load(graph, "").query("SELECT ?s { ?s :p 1 }")) == ["a"]
    assert len(load(graph).query("SELECT ?o { :a :p ?o }")) == 1


def test_closure(load):
    reasoner = load(":a rdf:_2 :b ; a :A . :A rdfs:subClassOf :B .", "")
    short = {tuple(column([(term,)])[0] for term in triple) for triple in reasoner.closure()}
    assert short == {
        ("a", "_2", "b"),
        ("a", "member", "b"),
        ("a", "type", "A"),
        ("a", "type", "B"),
        ("A", "subClassOf", "B"),
        ("A", "type", "Class"),
        ("B", "type", "Class"),
    }
    assert len(reasoner.closure(tautologies=True)) > 100


def test_further_queries_repeat_no_chase(load):
    reasoner = load(":a :p 1 .")
    assert "chase" in reasoner.entails("ASK { :a :p 1 }").stats["phases"]
    result = reasoner.entails("ASK { :new a rdfs:Resource . rdf:_9 a rdf:Property . :a :p 01 }")
    assert result
    assert "chase" not in result.stats["phases"]


def test_inspect(save):
    done = support.command("inspect", save(":a :p 1 ."), "-s", "rdf", "--json")
    assert json.loads(done.stdout)["recognised_datatypes"] == ["rdf:langString", "xsd:string"]


@pytest.mark.parametrize("name", ["xsd:integr", "rdf:HTML", "rdfs:Literal"])
def test_a_datatype_that_cannot_be_recognised(name, save):
    with pytest.raises(Error, match="cannot recognise the datatype"):
        entails(save(":a :p 1 ."), "ASK { }", "rdf", datatypes=name)
