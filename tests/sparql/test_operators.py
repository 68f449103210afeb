"""SPARQL's operators over certain answers."""

import sys

import pytest
import rdflib
from rdflib.plugins import sparql

from kgentail import Error, Reasoner, UndecidedError, Verdict
from kgentail_kernel.thresholds import DEFAULT_LIMITS
from support import write

PAPER = ":a :R :b . :b :R :a . :t a :b . :a a rdfs:Class ."
BY_CASES = "?x :R ?y . ?z a ?y . ?x rdfs:subClassOf :b"
PARENTS = """:Person rdfs:subClassOf [ owl:onProperty :parent ; owl:someValuesFrom :Person ] .
:ann a :Person ; :age 30 ; :parent :bob . :bob a :Person ; :age 60 ."""


@pytest.fixture
def reasoner(tmp_path):
    def make(graph, semantics="rkg"):
        owl = "PREFIX owl: <http://www.w3.org/2002/07/owl#>\n"
        return Reasoner(write(tmp_path, "g.ttl", owl + graph), semantics)

    return make


def cells(result):
    """The rows in order, each as its local names, with - for an unbound cell."""
    return sorted(" ".join("-" if c is None else c.split("/")[-1] for c in row) for row in result)


def test_a_row_that_holds_only_by_cases(reasoner):
    paper = reasoner(PAPER)
    assert cells(paper.query("SELECT ?x { ?x :R ?y . ?z a ?y . ?x rdfs:subClassOf :b }")) == []
    query = "SELECT ?r { ?x ?r ?y . ?z a ?y . ?x rdfs:subClassOf :b FILTER(?r = :R) }"
    assert cells(paper.query(query)) == ["R"]


@pytest.mark.parametrize(
    ("operator", "entailed"),
    [
        ("FILTER(true)", True),
        ("FILTER(false)", False),
        ("BIND(1 AS ?n) FILTER(?n < 2)", True),
        ("FILTER(isIRI(?x))", False),  # no one ?x serves every model
        ("OPTIONAL { :a :R ?o }", True),
        ("MINUS { ?other :R :b }", True),
        ("FILTER NOT EXISTS { :a :R :b }", False),
    ],
)
def test_a_variable_that_an_operator_reads_is_selected(reasoner, operator, entailed):
    paper = reasoner(PAPER)
    assert bool(paper.entails(f"ASK {{ {BY_CASES} {operator} }}")) is entailed
    assert paper.query(f"ASK {{ {BY_CASES} {operator} }}").askAnswer is entailed


def test_patterns_around_an_operator_stay_one(reasoner):
    query = "ASK { ?x :R ?y . ?z a ?y BIND(1 AS ?n) VALUES ?k { 1 } ?x rdfs:subClassOf :b }"
    assert reasoner(PAPER).entails(query)


@pytest.mark.parametrize(
    ("query", "rows"),
    [
        ("SELECT ?x { ?x :parent ?y }", ["ann", "bob"]),
        ("SELECT ?x { ?x :parent/:parent/:parent [] }", ["ann", "bob"]),
        ("SELECT * { ?x :parent ?y }", ["ann bob"]),
        ("SELECT ?x { ?x :parent ?y FILTER(BOUND(?y)) }", ["ann"]),
        ("SELECT ?x { ?x :parent ?y ; :age ?n FILTER(?n > 40) }", ["bob"]),
        ("SELECT ?x ?y { ?x a :Person OPTIONAL { ?x :parent ?y } }", ["ann bob", "bob -"]),
        ("SELECT ?x { ?x a :Person MINUS { ?x :parent ?y } }", []),
        ("SELECT ?x { ?x a :Person FILTER NOT EXISTS { ?x :parent ?y } }", []),
        ("SELECT (COUNT(?x) AS ?n) { ?x :parent ?y }", ["2"]),
        ("SELECT (COUNT(*) AS ?n) { ?x :parent ?y }", ["1"]),
    ],
)
@pytest.mark.parametrize("semantics", ["dl-lite", "hi-horn"])
def test_other_variables_stay_existential(reasoner, semantics, query, rows):
    assert cells(reasoner(PARENTS, semantics).query(query)) == rows


@pytest.mark.parametrize(
    ("semantics", "times"), [("simple", 2), ("rdf", 2), ("rdfs", 2), ("rkg", 1), ("defeasible", 1)]
)
def test_multiplicities(reasoner, semantics, times):
    asked = reasoner(":a :p :b, :c .", semantics)
    for where in (
        "?x :p ?y",
        "?x :p []",
        "{ ?x :p :b } UNION { ?x :p :c }",
        "?x :p ?y FILTER(?y != :a)",
    ):
        assert cells(asked.query(f"SELECT ?x {{ {where} }}")) == ["a"] * times
        assert cells(asked.query(f"SELECT DISTINCT ?x {{ {where} }}")) == ["a"]


def test_a_sum_over_a_subquery_counts_each_of_its_rows(reasoner):
    asked = reasoner(":a :pay 5 . :b :pay 5 .")
    assert cells(asked.query("SELECT (SUM(?n) AS ?t) { SELECT ?x ?n { ?x :pay ?n } }")) == ["10"]
    assert cells(asked.query("SELECT (SUM(?n) AS ?t) { ?x :pay ?n }")) == ["10"]


def test_branches_that_bind_different_variables(reasoner, monkeypatch):
    asked = reasoner(":A a rdfs:Class . :B a rdfs:Class . :i :p :j .")
    plain = "SELECT ?x ?y { { ?x :p :j } UNION { :i :p ?y } UNION { :i :p :j } }"
    assert cells(asked.query(plain)) == ["- -", "- j", "i -"]
    one = "SELECT ?x { { ?x rdfs:subClassOf :B } UNION { [] a :A } }"
    assert cells(asked.query(one)) == ["A", "B"]
    two = "SELECT ?x ?y { { ?x rdfs:subClassOf :B } UNION { [] a ?y FILTER(false) } }"
    assert cells(asked.query(two)) == ["B -"]
    across = "SELECT ?x ?y { { ?x rdfs:subClassOf :B } UNION { [] a ?y . ?y a rdfs:Class } }"
    result = asked.query(across)
    assert result.complete
    assert [row for row in cells(result) if "rdf" not in row] == ["A A", "B -"]
    monkeypatch.setitem(DEFAULT_LIMITS, "union-cells", 1)
    result = asked.query(across.replace("rdfs:Class }", "rdfs:Class } UNION { ?x :p ?y }"))
    assert {"B -", "i j"} <= set(cells(result))
    assert result.complete == ("A A" in cells(result))


OUTSIDE = ":a a :A . :A rdfs:subClassOf [ owl:unionOf (:B :C) ] ."


@pytest.mark.parametrize(
    ("query", "operator"),
    [
        ("SELECT * { ?x a :A OPTIONAL { ?x a :B } }", "OPTIONAL"),
        ("SELECT * { ?x a :A MINUS { ?x a :B } }", "MINUS"),
        ("SELECT * { ?x a :A FILTER NOT EXISTS { ?x a :B } }", "NOT EXISTS"),
        ("SELECT (COUNT(*) AS ?n) { ?x a :A }", "COUNT"),
        ("SELECT * { ?x a :A } ORDER BY ?x LIMIT 1", "ORDER BY"),
    ],
)
def test_missing_rows_never_become_wrong_rows(reasoner, query, operator):
    asked = reasoner(OUTSIDE, "dl-lite")
    with pytest.raises(UndecidedError, match=f"{operator}.* needs every answer"):
        asked.query(query)
    assert asked.entails(f"ASK {{ {query} }}").verdict is Verdict.UNKNOWN


def test_monotone_operators_pass_the_doubt_on(reasoner):
    asked = reasoner(OUTSIDE, "dl-lite")
    result = asked.query("SELECT ?x { ?x a :A FILTER(isIRI(?x)) FILTER EXISTS { ?x a :A } }")
    assert (cells(result), result.complete) == (["a"], False)
    assert "outside the logic" in result.reason
    assert asked.entails("ASK { ?x a :A FILTER(isIRI(?x)) }")
    assert asked.entails("ASK { ?x a :B FILTER(isIRI(?x)) }").verdict is Verdict.UNKNOWN
    with pytest.raises(UndecidedError):
        bool(asked.query("ASK { :a a :B }"))


def test_an_inconsistent_graph(reasoner):
    asked = reasoner(":A owl:disjointWith :B . :a a :A, :B .", "dl-lite")
    with pytest.raises(Error, match=r"inconsistent.*:A"):
        asked.query("SELECT ?x { ?x a :A }")
    result = asked.entails("ASK { ?x a :C FILTER(isIRI(?x)) }")
    assert result
    assert "inconsistent" in result.reason


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("STR(01)", "01"),
        ("STRDT('01', xsd:integer)", "01"),
        ("01 = 1 && !sameTerm(01, 1)", "true"),
        ("sameTerm('x', 'x'^^xsd:string) && sameTerm('x'@EN, 'x'@en)", "true"),
        ("!'a'@en || 'maybe'^^xsd:boolean || 1 < 'NaN'^^xsd:double", "false"),
        ("false < true", "true"),
        (":a < :a", "-"),
        ("?unbound || true", "true"),
        ("0 / 2.5", "0.0"),
        ("1 / 3", "0." + "3" * 28),
        ("0.1 + 0.2", "0.3"),
        ("'7'^^xsd:byte * 100000000000000000000", "7" + "0" * 20),
        ("SUBSTR('abc', 0, 2)", "a"),
        ("REGEX('a\\n', 'a$')", "false"),
        ("STRAFTER(STR(IRI('http://e/x')), '//e')", "x"),
        ("isBlank(BNODE()) && BNODE('a') = BNODE('a') && NOW() = NOW()", "true"),
        ("0 <= RAND() && RAND() < 1 && UUID() != UUID()", "true"),
        ("'2020-01-02'^^xsd:date > '-0044-03-15'^^xsd:date", "true"),
    ],
)
def test_expressions(reasoner, expression, value):
    assert cells(reasoner("", "simple").query(f"SELECT ({expression} AS ?v) {{}}")) == [value]


@pytest.mark.parametrize("semantics", ["simple", "rkg"])
def test_a_new_node_is_made_before_the_patterns_that_follow(reasoner, semantics):
    asked = reasoner(":a a :A ; :p 1, 2 . :b a :A ; :p 3 .", semantics)
    rows = list(asked.query("SELECT ?new ?n { ?x a :A BIND(BNODE() AS ?new) ?x :p ?n }"))
    assert (len(rows), len({row.new for row in rows})) == (3, 2)


def test_construct(reasoner):
    asked = reasoner(":p rdfs:subPropertyOf :q . :a :p :b, 'text' .", "rdfs")
    made = asked.query("CONSTRUCT { ?o :from ?s . ?s :to [ :is ?o ; :no ?none ] } { ?s :q ?o }")
    assert len(made) == len(made.graph) == 5  # a literal is no subject
    assert len(set(made.graph.objects(None, rdflib.URIRef("http://example.org/to")))) == 2
    assert len(asked.query("CONSTRUCT WHERE { ?s :q ?o }")) == 2
    assert len(asked.query("CONSTRUCT { :a :b :c } { ?s :none ?o }")) == 0
    with pytest.raises(Error, match="CONSTRUCT"):
        asked.entails("CONSTRUCT WHERE { ?s :q ?o }")


@pytest.mark.slow
@pytest.mark.parametrize("semantics", ["simple", "rkg"])
def test_large_queries_leave_global_state_alone(reasoner, semantics):
    def state():
        return rdflib.NORMALIZE_LITERALS, dict(sparql.CUSTOM_EVALS), sys.getrecursionlimit()

    before, asked = state(), reasoner(":a :p :b . :b :p :a .", semantics)
    chain = " . ".join(f"?v{i} :p ?v{i + 1}" for i in range(2000))
    assert cells(asked.query(f"SELECT ?v1 {{ {chain} FILTER(?v2000 != :a) }}")) == ["a"]
    either = " || ".join(f"?x = :n{i}" for i in range(2000))
    nested = "(" * 2000 + "?x = :a" + ")" * 2000
    assert cells(asked.query(f"SELECT ?x {{ ?x :p ?y FILTER({either} || {nested}) }}")) == ["a"]
    optionals = "?x :p ?y OPTIONAL { " * 1100 + "}" * 1100
    assert len(asked.query(f"SELECT * {{ {optionals} }}")) == 2
    assert state() == before
