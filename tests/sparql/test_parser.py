"""The parser: what it reads, what it refuses, and what it says then."""

import bz2
import gzip
import random
import re

import pyoxigraph
import pytest
import rdflib

from kgentail import Error, Reasoner
from kgentail.io.loader import load_graph
from kgentail.io.rdflib_terms import from_rdflib
from kgentail.runtime import running
from kgentail.sparql import read_query
from kgentail.sparql.syntax.parser import parse
from kgentail.store.vocabulary import XSD
from support import PREFIXES, command, data, write


def spelled(source):
    graph = load_graph([])
    query, _ = read_query(PREFIXES + source if isinstance(source, str) else source, graph)
    return [
        sorted(" ".join(query.names[~t] if t < 0 else graph.terms.text(t) for t in a) for a in part)
        for part in query.branches
    ]


@pytest.mark.parametrize(
    ("written", "text"),
    [
        ("01", f'"01"^^<{XSD}integer>'),
        ("+1.50", f'"+1.50"^^<{XSD}decimal>'),
        ("1.E3", f'"1.E3"^^<{XSD}double>'),
        ("TRUE", f'"true"^^<{XSD}boolean>'),
        ("'maybe'^^xsd:boolean", f'"maybe"^^<{XSD}boolean>'),
        ("'x'^^xsd:string", '"x"'),
        ("'x'@EN-gb", '"x"@en-gb'),
        ("'''a\n\"b\"\t''c'''", '"a\\n\\"b\\"\\t\'\'c"'),
        (r'"\u00e9\U0001F600\\u0041 # no comment"', '"é😀\\\\u0041 # no comment"'),
        (r":a\,b%20c.d", "<http://example.org/a,b%20c.d>"),
        (r":caf\u00E9", "<http://example.org/café>"),
        (":café·", "<http://example.org/café·>"),
        ("$x", "?x"),
    ],
)
def test_terms_keep_their_spelling(written, text):
    assert spelled(f"ASK {{ ?s ?p {written} . # comment }}\r }}") == [[f"?s ?p {text}"]]


def test_any_term_stands_anywhere():
    assert spelled("BASE <http://e/a/b> BASE <../c/> ask{'s' _:p <o#>}") == [
        ['"s" _:p <http://e/c/o#>']
    ]


def test_anonymous_nodes_differ_from_labelled_ones():
    [[atom]] = spelled("ASK { [] _:b0 _:b1 }")
    assert len(set(atom.split())) == 3


def test_joins_of_unions_are_distributed_under_a_limit():
    text = "ASK { ?a ?a ?a { ?b ?b ?b } UNION { ?c ?c ?c } { ?d ?d ?d } UNION {} }"
    assert ["".join(atom[1] for atom in part) for part in spelled(text)] == [
        "abd",
        "ab",
        "acd",
        "ac",
    ]
    with pytest.raises(Error, match="--limit union-branches"):
        spelled("ASK {" + "{ ?x :p ?y } UNION { ?x :q ?y }" * 100 + "}")


def test_long_and_deep_queries():
    chain = " . ".join(f"?v{i} :p ?v{i + 1}" for i in range(50_000))
    assert len(spelled(f"ASK {{ {chain} }}")[0]) == 50_000
    assert len(spelled("ASK { ?s ?p (" + "1 " * 20_000 + ") }")[0]) == 40_001
    nested = "ASK " + "{" * 3000 + "?s :p " + "[ :p " * 3000 + "1" + "]" * 3000 + "}" * 3000
    assert len(spelled(nested)[0]) == 3001
    with running(limits={"nesting-depth": 100}), pytest.raises(Error, match="nesting-depth"):
        spelled(nested)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ASK {\r\n  ?s ?p }", "line 2, column 9: expected an object, found '}'"),
        ("ASK { ?s ?p ?o", "column 15: expected .* found the end of the query"),
        ("ASK { ?s ?p ?o ?x }", "expected '.' or '}'"),
        ("ASK { ?s ?p ?o } }", "expected the end of the query"),
        ("ASK { ?s ex:p ?o }", "column 10: the prefix 'ex:' is declared neither"),
        ("ASK { ?s ?p 'open }", "is not closed"),
        ("ASK { ?s ?p <a b> }", "holds a space"),
        (r"ASK { ?s ?p '\q' }", "not a valid escape"),
        (r"ASK { ?s ?p '\U00110000' }", "not a valid escape"),
        ("ASK { ?s\xa0?p ?o }", r"may not hold .*U\+00A0"),
        ("ASK { FILTER(STR()) }", "STR takes 1 argument"),
        ("ASK { FILTER(COUNT(*)) }", "an aggregate may stand only"),
        ("ASK { ?s ?p ?o BIND(1 AS ?o) }", r"\?o is already bound"),
        ("ASK { VALUES (?a ?b) { (1) } }", "does not have 2"),
        ("SELECT ?s (COUNT(*) AS ?n) { ?s ?p ?o }", r"\?s is neither grouped"),
        ("ASK { SERVICE <urn:s> { ?s ?p ?o } }", "SERVICE is not supported"),
        ("ASK { GRAPH 1 { ?s ?p ?o } }", "expected a variable or an IRI"),
        ("ASK { SELECT * FROM <urn:g> {} }", "expected '{', found 'FROM'"),
        ("DESCRIBE { ?s ?p ?o }", "a variable or an IRI"),
        ("INSERT DATA { <urn:a> <urn:b> 1 }", "INSERT is not supported"),
        ("ASK { ?s (a/?p)* ?o }", "column 10: a path with .* cannot hold a variable"),
        ("CONSTRUCT { ?s a+ ?o } {}", "template cannot hold a property path"),
        ("ASK FROM <urn:g> { ?s ?p ?o }", "triple patterns and UNION alone"),
        ("ASK { FILTER(<urn:f>(1)) }", "the function <urn:f> is not supported"),
        ("ASK { ?s ?p ?o FILTER(?o) }", "triple patterns and UNION alone"),
    ],
)
def test_errors_name_file_place_and_cause(tmp_path, text, message):
    path = tmp_path / "q.rq"
    path.write_bytes(text.encode())
    with pytest.raises(Error, match=message) as raised:
        spelled(path)
    assert "alone" in message or str(raised.value).startswith(f"{path}: line ")


@pytest.mark.parametrize("text", ["# é\nASK {\n_:x :p 'é' }", "# SELECT\n_:x :p 'é' ."])
@pytest.mark.parametrize(
    ("name", "encode"),
    [
        ("plain", str.encode),
        ("a #1 é.TXT", lambda text: text.encode("utf-8-sig")),
        ("wide", lambda text: text.replace("\n", "\r\n").encode("utf-16")),
        ("mac", lambda text: text.replace("\n", "\r").encode()),
        ("q.gz", lambda text: gzip.compress(text.encode())),
        ("packed", lambda text: bz2.compress(text.encode())),
    ],
)
def test_query_files_in_any_form(tmp_path, text, name, encode):
    path = tmp_path / name
    path.write_bytes(encode(PREFIXES + text))
    assert spelled(path) == [['_:x <http://example.org/p> "é"']]


def test_an_rdflib_graph_is_a_query(tmp_path):
    reasoner = Reasoner(write(tmp_path, "g.ttl", ":a :p :b ."), "simple")
    assert reasoner.entails(rdflib.Graph().parse(data=PREFIXES + "_:x :p _:y .", format="ttl"))
    assert not reasoner.entails(rdflib.Graph().parse(data=PREFIXES + "_:x :p _:x .", format="ttl"))
    assert reasoner.entails(rdflib.Graph())
    with pytest.raises(Error, match="SPARQL text, a path or an rdflib graph"):
        reasoner.entails(7)


@pytest.mark.parametrize("text", ["ASK { :a :p ?x }", ":a :p [] .", PREFIXES + ":a :p [] ."])
def test_a_query_on_standard_input_may_use_the_graphs_prefixes(tmp_path, text):
    graph = write(tmp_path, "g.ttl", ":a :p :b .")
    done = command("entails", graph, "-", "-s", "simple", input=text)
    assert (done.returncode, done.stderr) == (0, "")


SEEDS = [
    "SELECT DISTINCT ?s (SUM(?o) + 1 AS ?n) WHERE { ?s a :C ; :p ?o , 'x'@en , -1.5e3 . } "
    "GROUP BY ?s HAVING ( COUNT( * ) > 2 ) ORDER BY DESC( ?n ) ?s LIMIT 5 OFFSET 2",
    "ASK { [ :p ( 1 ?x [] ) ] :q/^:r|a _:b . { ?x :p <o> } UNION { } FILTER ( ?x IN ( 1 , 2 ) ) }",
    "SELECT * { ?s :p ?o OPTIONAL { ?o :q '''z''' } MINUS { ?s :r true } BIND ( -?o * 2 AS ?d ) "
    "FILTER NOT EXISTS { ?s :p 1 } VALUES ( ?s ?t ) { ( :a UNDEF ) } { SELECT ?s { ?s ?p ?o } } }",
    "DESCRIBE ?s :a FROM :g FROM NAMED :h { GRAPH ?g { ?s ( a | ^ :q ) * / ! ( a | ^ :r ) + ?o } }",
    'CONSTRUCT { ?s :p [ :q "a\\n"^^:t ] } WHERE { ?s ?p ?o FILTER regex( str( ?o ) , "a" ) }',
]


def mutants(seed, amount, words, separator):
    """The seed queries with a few words dropped, inserted or replaced."""
    rng = random.Random(seed)
    choices = re.findall(words, " ".join(SEEDS) + " \\ # \n é $ % \0 <<")
    for _ in range(amount):
        parts = re.findall(words, rng.choice(SEEDS))
        for _ in range(rng.randint(1, 3)):
            place = rng.randrange(len(parts))
            parts[place : place + rng.randint(0, 2)] = rng.sample(choices, rng.randint(0, 1))
        yield PREFIXES + separator.join(parts[: rng.choice([None, None, None, place])])


def refusal(text, graph):
    try:
        parse(text, None, graph)
    except Error as error:
        assert re.match(r"query: line \d+, column \d+: ", str(error))
        return str(error)
    return None


def test_damaged_queries_get_located_errors():
    graph = load_graph([])
    refusals = [refusal(text, graph) for text in mutants(0, 2000, r"\s+|[\w?:]+|.", "")]
    assert 100 < refusals.count(None) < 1900


def test_what_oxigraph_reads_is_read_or_refused_by_name():
    graph, store = load_graph([]), pyoxigraph.Store()
    for text in mutants(0, 2000, r"\S+", " "):
        cause = refusal(text, graph)
        if cause and not re.search("not supported|an aggregate may stand only", cause):
            with pytest.raises(SyntaxError):
                store.query(text, base_iri="http://example.org/")


def test_the_turtle_suite_read_as_patterns():
    """A CONSTRUCT of a Turtle file's triples makes the graph that Oxigraph reads from it."""
    directives = re.compile(r"(?:\s|#.*|@?(?:prefix|base)[^<]*<[^>]*>\s*\.?)*+", re.IGNORECASE)
    reasoner, compared = Reasoner([], "simple"), 0
    base = "http://example.org/"
    for path in sorted((data("w3c-syntax") / "rdf-turtle").glob("*.ttl")):
        text = path.read_bytes().decode(errors="replace")
        head = directives.match(text).end()
        if re.search("bad|test-38", path.name) or re.search("(?i)@?(prefix|base) ", text[head:]):
            continue
        made = reasoner.query(f"BASE <{base}> {text[:head]} CONSTRUCT {{{text[head:]}\n}} {{}}")
        lines = "\n".join(" ".join(map(from_rdflib, triple)) + " ." for triple in made)
        ours, theirs = (
            pyoxigraph.Dataset(pyoxigraph.parse(t, pyoxigraph.RdfFormat.TURTLE, base_iri=base))
            for t in (lines, text)
        )
        for dataset in (ours, theirs):
            dataset.canonicalize(pyoxigraph.CanonicalizationAlgorithm.UNSTABLE)
        assert set(ours) == set(theirs), path.name
        compared += 1
    assert compared > 200


@pytest.mark.parametrize(
    "text",
    [
        "ASK { [ :p|:q ?x ] }",
        "ASK { [ ^:p ?x ] . [ :p/:q ?x ; ] . ( 1 ) . ( [ :p|:q 2 ] ) }",
        "ASK { ?s :p ?o ;; . FILTER(?o<<urn:a>) . }",
        "ASK { ?s :p 1. ?s :p [\n] , (\n) ; a?c }",
        "SELECT(1AS?n){}GROUP BY(1)STR(?x)HAVING(1)(2)ORDER BY ASC(?n)(?n)OFFSET 1LIMIT 1",
        "SELECT REDUCED * { VALUES () { () () } {} UNION {} UNION { SELECT * {} VALUES ?x {} } }",
        "ASK { FILTER(1 NOT IN () || !BOUND($x) && -1 -1 * +2 / - 3 >= CONCAT()) }",
        "CONSTRUCT {} {} VALUES (?x) { (UNDEF) (-1) (true) ('a'@en) }",
    ],
)
def test_corners_of_the_grammar(text):
    assert refusal(PREFIXES + text, load_graph([])) is None


@pytest.mark.parametrize(
    "text", ["[]", "()", "[] .", "?s ?p ?o . .", "?s :p|| :q ?o", "?s ^ ^:p ?o"]
)
def test_what_the_grammar_forbids(text):
    assert refusal(f"{PREFIXES}ASK {{ {text} }}", load_graph([]))
