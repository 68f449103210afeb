"""Under simple entailment the front end is plain SPARQL, so another engine can check it."""

import itertools
import math
import random
import re
from collections import Counter

import pyoxigraph
import pytest

from kgentail import Error, Reasoner
from kgentail.io.rdflib_terms import from_rdflib
from kgentail.store.terms.spelling import parse_literal
from kgentail.store.vocabulary import XSD
from support import PREFIXES, write

PROLOGUE = f"{PREFIXES}PREFIX xsd: <{XSD}>\n"
NODES = [":a", ":b", ":c"]
VARIABLES = ["?x", "?y", "?z", "?w"]


def comparable(text):
    """A term, with a number reduced to its value: Oxigraph rewrites lexical forms."""
    if text.startswith('"'):
        lexical, datatype, _ = parse_literal(text)
        if datatype.removeprefix(XSD) in ("integer", "decimal", "float", "double"):
            return datatype, "NaN" if math.isnan(float(lexical)) else f"{float(lexical) + 0:.6g}"
    return "_:" if text.startswith("_") else text


def ours(reasoner, query):
    rows = (row.asdict() for row in reasoner.query(PROLOGUE + query))
    return [frozenset((k, comparable(from_rdflib(v))) for k, v in row.items()) for row in rows]


def theirs(store, query):
    rows = store.query(PROLOGUE + query)
    return [
        frozenset((v.value, comparable(str(row[v]))) for v in rows.variables if row[v] is not None)
        for row in rows
    ]


def both(folder, turtle):
    path = write(folder, "graph.ttl", turtle)
    store = pyoxigraph.Store()
    store.load(path=path)
    return Reasoner(path, "simple"), store


class Queries(random.Random):
    """Random queries over a small vocabulary, so that most of them have answers."""

    def graph(self):
        objects = [*NODES, "1", "2", '"s"']
        triples = itertools.product(NODES, [":p", ":q"], objects)
        return "\n".join(" ".join(triple) + " ." for triple in triples if self.random() < 0.3)

    def triple(self):
        subject = self.choice([*VARIABLES, *VARIABLES, ":a", "[]"])
        verb = self.choice([":p", ":q", ":p", ":q", "?v", ":p/:q", "^:p"])
        return f"{subject} {verb} {self.choice([*VARIABLES, *VARIABLES, ':b', '[ :q ?x ]'])} ."

    def condition(self, depth):
        a, b = self.sample(VARIABLES, 2)
        flat = [f"BOUND({a})", f"{a} = {b}", f"{a} != :a", f"{a} < 2", f"isIRI({a})"]
        if depth <= 0 or self.random() < 0.4:
            return self.choice(flat)
        inner = f"{self.triple()} {self.choice(['', f'FILTER({self.condition(depth - 1)})'])}"
        return self.choice(
            [
                f"!({self.condition(depth - 1)})",
                f"({self.condition(depth - 1)} || {self.condition(depth - 1)})",
                f"({self.condition(depth - 1)} && {self.condition(depth - 1)})",
                f"EXISTS {{ {inner} }}",
                f"NOT EXISTS {{ {inner} }}",
            ]
        )

    def step(self, depth):
        a, b = self.sample(VARIABLES, 2)
        kind = self.randrange(12 if depth else 3)
        if kind < 3:
            return self.triple()
        group = self.group(depth - 1)
        return [
            group,
            f"{group} UNION {self.group(depth - 1)}",
            f"OPTIONAL {group}",
            f"OPTIONAL {group}",
            f"MINUS {group}",
            f"FILTER({self.condition(2)})",
            f"BIND(COALESCE({a} + 1, {b}) AS {self.choice(['?n', *VARIABLES])})",
            f"VALUES ({a} {b}) {{ (:a UNDEF) (:b 1) (:b 1) (UNDEF :c) }}",
            f"{{ {self.select(depth - 1)} }}",
        ][kind - 3]

    def group(self, depth):
        return "{ " + " ".join(self.step(depth) for _ in range(self.randint(1, 3))) + " }"

    def select(self, depth):
        a, b = self.sample(VARIABLES, 2)
        where = self.group(depth)
        return self.choice(
            [
                f"SELECT * {where}",
                f"SELECT {a} {b} {where}",
                f"SELECT DISTINCT {a} {b} {where}",
                f"SELECT {a} (COUNT({self.choice(['*', b, f'DISTINCT {b}'])}) AS ?k) {where} "
                f"GROUP BY {a}",
            ]
        )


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
