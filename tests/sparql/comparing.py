"""Our rows and Oxigraph's in one form, and random queries to put to both."""

import itertools
import math
import random
from collections import Counter

import pyoxigraph

from kgentail import Reasoner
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


def agreed_rows(reasoner, store, queries):
    """The rows of each query that Oxigraph reads, once it is checked that ours are the same."""
    found = []
    for query in queries:
        try:
            found.append(theirs(store, query))
        except SyntaxError:  # a BIND of a variable that is bound already
            continue
        assert Counter(ours(reasoner, query)) == Counter(found[-1]), query
    return found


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


def store_of(triples):
    store = pyoxigraph.Store()
    lines = (" ".join(map(from_rdflib, triple)) + " ." for triple in triples)
    store.load("\n".join(lines), pyoxigraph.RdfFormat.N_TRIPLES)
    return store


def entailed_store(reasoner):
    """The triples that the patterns of single triples find, for Oxigraph to query."""
    verbs = ("?p", "a", "rdfs:subClassOf")
    return store_of(t for v in verbs for t in reasoner.query(f"CONSTRUCT WHERE {{ ?s {v} ?o }}"))
