"""Under simple entailment the front end is plain SPARQL, so another engine can check it."""

import re
from collections import Counter

import pytest

from kgentail import Error
from sparql.comparing import PROLOGUE, Queries, both, ours, theirs


def compare_random_queries(folder, seed):
    make = Queries(seed)
    reasoner, store = both(folder, make.graph())
    answered = 0
    for query in (make.select(2) for _ in range(40)):
        try:
            expected = theirs(store, query)
        except SyntaxError:
            with pytest.raises(Error, match="already bound"):
                ours(reasoner, query)
            continue
        assert Counter(ours(reasoner, query)) == Counter(expected), query
        assert bool(reasoner.entails(f"{PROLOGUE}ASK {{ {query} }}")) == bool(expected), query
        answered += bool(expected)
    return answered


@pytest.mark.parametrize("seed", range(8))
def test_random_queries(tmp_path, seed):
    assert compare_random_queries(tmp_path, seed) > 5


VALUES = """:a 0 1 -2 3 2.5 -2.5 1.5e0 "0.25"^^xsd:float "NaN"^^xsd:double "INF"^^xsd:double true
    false "" "a" "Abc d" "b" "1" "1.5" "a"@en "Abc"@en-gb "x"^^:unknown "y"^^:unknown
    "2020-02-29T23:30:01.5-05:30"^^xsd:dateTime "2020-03-01T05:00:01.5Z"^^xsd:dateTime
    "-0044-03-15T12:00:00Z"^^xsd:dateTime UNDEF"""
UNARY = """! - + BOUND STR LANG DATATYPE ABS CEIL FLOOR ROUND STRLEN UCASE LCASE ENCODE_FOR_URI YEAR
    MONTH DAY HOURS MINUTES SECONDS TIMEZONE TZ MD5 SHA1 SHA256 SHA384 SHA512 isIRI isBlank
    isLiteral isNumeric xsd:string xsd:integer xsd:decimal xsd:float xsd:double xsd:boolean
    xsd:dateTime"""
BINARY = """LANGMATCHES CONTAINS STRSTARTS STRENDS STRBEFORE STRAFTER STRLANG sameTerm CONCAT
    COALESCE REGEX"""
EXPRESSIONS = [
    *(f"{name}(?x)" for name in UNARY.split()),
    *(f"{name}(?x, ?y)" for name in BINARY.split()),
    *(f"?x {sign} ?y" for sign in ["=", "!=", "<", ">", "&&", "||", "+", "*", "/"]),
    "?x -1 * 2",
    "?x IN (1, ?y)",
    "?x NOT IN (?y, 'a')",
    "IF(?x, ?y, 7)",
    "SUBSTR(?x, 2)",
    "SUBSTR(?x, 2, 2)",
    "STRDT(?x, :type)",
    "REGEX(?x, '^a B', 'ix')",
    "REPLACE(?x, '(b)|D', '[$1]', 'i')",
]

# The values on which Oxigraph departs from SPARQL 1.1; test_operators.py has what should happen.
DEPARTURES = {
    r"^!|&&|\|\||IF": r'"\w+"@\S+',
    r"^STR\(|xsd:string": "1.5e0",
    "STRLANG": '"[ab]" ',
    "[<>]": r'^:a|true|"NaN"\S+|\S+:unknown',
    " / ": r" 0(?= )",
}


@pytest.mark.parametrize("expression", EXPRESSIONS)
def test_functions(tmp_path, expression):
    reasoner, store = both(tmp_path, "")
    values = VALUES
    for sign, skipped in DEPARTURES.items():
        values = re.sub(skipped, "", values) if re.search(sign, expression) else values
    second = f"VALUES ?y {{ {values} }}" if "?y" in expression else ""
    query = f"SELECT * {{ VALUES ?x {{ {values} }} {second} BIND({expression} AS ?r) }}"
    assert set(ours(reasoner, query)) == set(theirs(store, query))


@pytest.mark.parametrize(
    "query",
    [
        "SELECT ?s (SUM(?o) AS ?t) (AVG(?o) AS ?m) { ?s :p ?o } GROUP BY ?s ORDER BY ?s",
        "SELECT ?s (MIN(?o) AS ?l) (MAX(?o) AS ?h) { ?s :p ?o } GROUP BY ?s ORDER BY DESC(?s)",
        "SELECT ?s { ?s :p ?o } GROUP BY ?s HAVING(COUNT(*) > 1) ORDER BY SUM(?o) ?s",
        "SELECT (SUM(DISTINCT ?o) AS ?t) (COUNT(DISTINCT *) AS ?n) { ?s :p ?o }",
        "SELECT (COUNT(*) AS ?n) (SUM(?o) AS ?t) (MAX(?o) AS ?h) { ?s :none ?o }",
        "SELECT ?s (COUNT(*) AS ?n) { ?s :none ?o } GROUP BY ?s",
        "SELECT (SUM(?o) AS ?t) { ?s ?p ?o }",
        "SELECT ?big (COUNT(*) AS ?n) { ?s :p ?o } GROUP BY (?o > 2 AS ?big) ORDER BY ?n",
        "SELECT (GROUP_CONCAT(?o; SEPARATOR='|') AS ?all) (SAMPLE(?s) AS ?one) { ?s :q ?o }",
        "SELECT ?o { ?s :p ?o } ORDER BY DESC(?o) ?s LIMIT 3 OFFSET 1",
        "SELECT DISTINCT ?s { ?s :p ?o } ORDER BY DESC(?o)",
        "SELECT ?s ?o { ?s :p 2 OPTIONAL { ?s :q ?o } } ORDER BY ?o",
        "SELECT ?s ?o { ?s :p ?o } ORDER BY ?o ?s VALUES ?s { :a :c }",
        "SELECT (?o * 2 AS ?d) (?d + 1 AS ?e) { :a :p ?o } ORDER BY ?e",
        "SELECT ?s { ?s (:q|^:r)/:p ?o } ORDER BY ?s",
    ],
)
def test_aggregates_and_order(tmp_path, query):
    graph = ':a :p 1, 2, 10 ; :q "one" . :b :p 2, 3.5 ; :r :c . :c :p 2e1, -4 .'
    reasoner, store = both(tmp_path, graph)
    assert ours(reasoner, query) == theirs(store, query)
