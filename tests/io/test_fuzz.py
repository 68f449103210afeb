"""Mutated documents: every route gives the same graph or a clear error, as pyoxigraph does.

``KGENTAIL_FUZZ=100`` runs a hundred times as many.
"""

import os
import random
import re

import pyoxigraph
import pytest

from kgentail import Error
from kgentail.io.loader import load_graph
from kgentail.io.source.document import Batch, Text
from kgentail_kernel import thresholds

ROUNDS = 600 * int(os.environ.get("KGENTAIL_FUZZ", "1"))
XSD = "http://www.w3.org/2001/XMLSchema#"
RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
OWL = "http://www.w3.org/2002/07/owl#"

LINES = rf"""<http://e/a> <http://e/p> <https://e/b> .
<http://e/a> <urn:p> "x" .
_:b1 <http://e/p> "two words <a:b> . # more"@EN-gb .
# a comment <http://e/a> <http://e/p> .

<http://e/a>	<http://e/p>  "1"^^<{XSD}integer>.
<http://e/\u0061> <a:p> "x"^^<{XSD}string> . # again
  _:b.c <http://e/p> _:b1.
"s" _:p "\t\"\\ \u00e9é\U0001F600\'" .
<http://e/{"long/" * 60}a> <http://e/p> <http://e/{"long/" * 60}b> .
<a:s><a:p>""@de.
"""
QUADS = LINES + '<a:s> <a:p> "x _:y" <http://e/g> .\n<a:s> <a:p> <a:o> _:g.\n'
TURTLE = rf'''@prefix : <http://e/> . PREFIX x.y: <a/../b#> @base <http://e/c/d?q> .
:a a :B ; :p :b , <../x> , <#f>, x.y:z\~%41.b ;; :q [ :r ( 1 -2.5 3e0 () [] "x"@en ) ] .
[ :p true ] . [] :p """a "" \n
b""" , 'c'^^:t , {"'" * 3}d{"'" * 3} . # comment
( :a ) :é _:b1 . _:b1 :0 "1"^^<{XSD}string> .
'''
TRIG = TURTLE + ":g { :a :p :b . :a :q [] } GRAPH _:g { [ :p 1 ] } { :a :p 2. } [] { }\n"
XML = f"""<?xml version="1.0"?><!DOCTYPE r [<!ENTITY e "http://e/"><!ENTITY f '&e;f'>]>
<rdf:RDF xmlns:rdf="{RDF}" xmlns:e="&e;" xml:base="http://e/b/c">
<e:A rdf:about="&f;" e:n="v" xml:lang="en"><e:p rdf:resource="../x"/><rdf:li>t<![CDATA[<]]></rdf:li>
<e:q rdf:ID="i" rdf:parseType="Collection"><rdf:Description rdf:nodeID="n"/><e:B/></e:q>
<e:r rdf:parseType="Resource"><e:s rdf:datatype="{XSD}int">01</e:s></e:r>
<e:t rdf:parseType="Literal"><e:b a="1">x</e:b><!--c--></e:t><e:u><e:C rdf:ID="j"/></e:u>
<e:v e:w="1" rdf:type="#T"/></e:A></rdf:RDF>"""
JSON = """{"@context": {"e": "http://e/", "l": {"@id": "e:l", "@container": "@list"}},
"@id": "e:g", "@graph": [{"@id": "_:a", "@type": "e:T", "l": [1, 2.5, {"e:p": true}],
"e:q": {"@value": "x", "@language": "EN"}, "@reverse": {"e:r": {"@id": "b"}}}]}"""

REGULAR_TURTLE = rf'''@prefix : <http://e/> . PREFIX x: <a/b#> @base <http://e/c/d?q> .
:a a :B ; :p :b , <x,(y)> , <#f>,x:z.b ;; :q [ :r ( 1 -2.5 3e0 () [] "x"@EN (:a [:p :b]) ) ] .
  # a "comment .
[ :p true ] . [] :p """a "" " \n
# b.""" , "c\\\\"^^:t , "d \" ; # e\t", "" ; .
( :a ) :é _:b1 . _:b1 :0 "1"^^<{XSD}string> .
"s" _:p <http://e/b>, [], "é"@de; a[a :C].
'''
REGULAR_XML = f"""<!DOCTYPE r [<!ENTITY e "http://e/">]>
<rdf:RDF xmlns:rdf="{RDF}" xmlns:e="&e;" xml:base="http://e/b/c" xml:lang="de">
<!-- one -->
<e:A rdf:about="&e;f">
  <e:p rdf:resource="../x"/> <e:p rdf:resource="http://e/y" /><e:p rdf:nodeID="n"></e:p>
  <e:q rdf:parseType="Collection"><rdf:Description rdf:nodeID="n"/><!-- - --><e:B/>
    <e:C><e:q rdf:parseType="Collection"/></e:C></e:q>
</e:A>
<rdf:Description>
  <e:s rdf:datatype="{XSD}int">01</e:s><e:s rdf:datatype="{XSD}string">a > "b"\\n&amp;&#10;</e:s>
  <e:t xml:lang="EN">é
  x</e:t><e:t/><e:t> </e:t><e:t xml:lang=""></e:t>
  <u xmlns="http://f/"><e:C rdf:about="#j"><e:v>w</e:v></e:C></u>
</rdf:Description>
<e:D rdf:about="http://e/d"/>
<e:E/>
</rdf:RDF>
"""
REGULAR_FUNCTIONAL = r"""Prefix(:=<http://e/>) Prefix(x:=<a#>)
Ontology(<http://e/o> <v>
Import(<http://e/o>)
Annotation(Annotation(:n "1") :m "two
Lines (x:y)"@EN)
# Class: :A (the "first
Declaration(Class(:A))
SubClassOf(:A ObjectMinCardinality(2 :p :B))
SubClassOf(:B ObjectMinCardinality(2 :p owl:Thing))
SubClassOf(x:C DataMaxCardinality(10 :u rdfs:Literal))
SubClassOf(Annotation(rdfs:comment "a \"b\" # c") <#D>
  ObjectIntersectionOf(:A :A ObjectHasSelf(:p)))
ObjectPropertyAssertion(ObjectInverseOf(:p) :a _:b) SameIndividual(:a :b _:b)
DataPropertyAssertion(:u :a "x@de"^^rdf:PlainLiteral)
DataPropertyAssertion(:u :b "1"^^xsd:integer)
SubAnnotationPropertyOf(rdfs:label :n)
SubAnnotationPropertyOf(:m :n)
HasKey(:A (:p) ())
)
"""
REGULAR_OWL_XML = f"""<Ontology xmlns="{OWL}" xml:base="http://e/b">
 <Prefix name="e" IRI="http://e/"/>
 <Annotation><AnnotationProperty abbreviatedIRI="e:m"/><Literal>o</Literal></Annotation>
 <SubClassOf>
  <Class IRI="#A"/>
  <ObjectMinCardinality cardinality="2"><ObjectProperty IRI="p"/><Class IRI="{OWL}Thing"/>
  </ObjectMinCardinality>
 </SubClassOf>
 <DisjointClasses><Class IRI="e:B"/><Class IRI="#A"></Class><Class IRI="#A"/></DisjointClasses>
 <AnnotationAssertion>
  <AnnotationProperty abbreviatedIRI="rdfs:label"/><IRI>#A</IRI><Literal xml:lang="EN">é "a"
 &amp; b</Literal>
 </AnnotationAssertion>
 <AnnotationAssertion>
  <AnnotationProperty IRI="n"/><AbbreviatedIRI>e:B</AbbreviatedIRI><Literal>c d</Literal>
 </AnnotationAssertion>
 <DataPropertyAssertion><DataProperty IRI="u"/><AnonymousIndividual nodeID="x"/><Literal/>
 </DataPropertyAssertion>
</Ontology>
<!-- end -->
"""

PIECES = [
    *" \t\n\r\0\x0b\x7f\x85\xa0\u00d7\u0301\ufeff\uffff.,;:#@^_-\"'<>\\[](){}|~%/?&=a1eE",
    *(
        "\r\n",
        '"""',
        "^^",
        "_:",
        "\\u",
        "\\uD800",
        "\\u0020",
        " . ",
        "<a:b>",
        "--ltr",
        "<<",
        "true",
        *("\nA", "\n <A", ' xml:base="/z/"', '<Prefix name="e" IRI="f:"/>', '<Class IRI="a"/>'),
        *("<!--", "-->", "<![CDATA[", "]]>", "&e;", "&#0;", "<e:x/>", ' e:y="1"', "\n# "),
    ),
]
TOKEN = re.compile(r"\s+|\w+|.", re.DOTALL)

pytestmark = pytest.mark.filterwarnings("ignore::kgentail.InputWarning")


def mutants(seed):
    chance = random.Random(len(seed))
    yield seed
    for _ in range(ROUNDS):
        parts = TOKEN.findall(seed) if chance.random() < 0.6 else re.split("( )", seed)
        for _ in range(chance.choice((1, 1, 2, 3))):
            at = chance.randrange(len(parts))
            new = chance.choice(("", chance.choice(PIECES), chance.choice(parts)))
            parts[at : at + chance.choice((0, 1, 1, 3))] = [new]
        yield "".join(parts)


def outcome(text, syntax):
    """The terms in order and the triples as numbers, or the message."""
    try:
        graph = load_graph(Text(text, "input", "http://e/"), syntax)
    except Error as error:
        assert str(error).startswith("input: ")
        return str(error)
    terms = [graph.terms.text(number) for number in range(len(graph.terms))]
    return terms, graph.triples.scan().tolist()


def triples(result):
    terms, rows = result
    return [[terms[number] for number in row] for row in rows]


def by_pyoxigraph(text, extension):
    syntax = pyoxigraph.RdfFormat.from_extension(extension)
    if re.search(r"<<|--(ltr|rtl)|[^\\]~|\{\|", text):  # RDF 1.2
        return None
    if re.search(r"@base\s*<(?!http://e/c/d\?q>)", text):  # see test_dot_segments_under_an_odd_base
        return None
    try:
        return [quad.triple for quad in pyoxigraph.parse(text, syntax, base_iri="http://e/")]
    except SyntaxError:
        return None


@pytest.mark.slow(but_every=2)
@pytest.mark.parametrize(("seed", "syntax"), [(LINES, "nt"), (QUADS, "nq")], ids=["nt", "nq"])
def test_bulk_gives_exactly_what_the_line_parser_gives(seed, syntax, monkeypatch):
    for text in mutants(seed):
        monkeypatch.setattr(thresholds, "NTRIPLES_BULK_BYTES", 10**9)
        expected = outcome(text, syntax)
        monkeypatch.setattr(thresholds, "NTRIPLES_BULK_BYTES", 0)
        assert outcome(text, syntax) == expected, text


@pytest.mark.slow(but_every=3)
@pytest.mark.parametrize("block", [300, 10_000])
@pytest.mark.parametrize(
    ("seed", "syntax", "threshold"),
    [
        (REGULAR_TURTLE, "turtle", "TURTLE_BULK_BYTES"),
        (REGULAR_XML, "rdfxml", "RDF_XML_BULK_BYTES"),
        (REGULAR_FUNCTIONAL, "ofn", "OWL_TEMPLATE_CHARACTERS"),
        (REGULAR_OWL_XML, "owx", "OWL_TEMPLATE_CHARACTERS"),
    ],
    ids=["ttl", "xml", "ofn", "owx"],
)
def test_blocks_in_bulk_give_exactly_what_the_parser_gives(
    seed, syntax, threshold, block, monkeypatch
):
    batches = []
    batch = Batch.by_first_use
    monkeypatch.setattr(Batch, "by_first_use", lambda *parts: batches.append(0) or batch(*parts))
    monkeypatch.setattr(thresholds, "READ_BLOCK_BYTES", block)
    for number, text in enumerate(mutants(seed)):
        monkeypatch.setattr(thresholds, threshold, 10**9)
        expected = outcome(text, syntax)
        monkeypatch.setattr(thresholds, threshold, 0)
        assert outcome(text, syntax) == expected, text
        assert number or (batches and not isinstance(expected, str))
    assert len(batches) > ROUNDS / 20


@pytest.mark.parametrize(
    ("seed", "syntax"),
    [(QUADS.replace('"s" _:p', "_:s <a:p>"), "nq"), (TURTLE, "ttl"), (TRIG, "trig")],
    ids=["nq", "ttl", "trig"],
)
def test_our_parsers_read_all_that_pyoxigraph_reads(seed, syntax, rdf):
    compared = 0
    for text in mutants(seed):
        result = outcome(text, syntax)
        if (expected := by_pyoxigraph(text.removeprefix("\ufeff"), syntax)) is not None:
            compared += 1
            assert not isinstance(result, str), (result, text)
            assert rdf.shape(triples(result)) == rdf.shape(expected), text
    assert compared > ROUNDS / 20


@pytest.mark.parametrize(
    ("seed", "syntax"), [(XML, "rdfxml"), (JSON, "jsonld")], ids=["xml", "json"]
)
def test_whatever_is_read_is_canonical(seed, syntax, rdf):
    read = 0
    for text in mutants(seed):
        if not isinstance(result := outcome(text, syntax), str):
            read += 1
            lines = "".join(f"{s} {p} {o} .\n" for s, p, o in triples(result))
            assert rdf.read(lines + "\n", "again.nt") == set(map(tuple, triples(result))), text
    assert read > ROUNDS / 20


def test_turtle_reads_alike_at_any_length(monkeypatch, rdf):
    # Without dot segments, so that the long route is taken.
    for text in mutants(TRIG.replace("../", "up/")):
        monkeypatch.setattr(thresholds, "TURTLE_NATIVE_CHARACTERS", 10**9)
        short = outcome(text, "trig")
        monkeypatch.setattr(thresholds, "TURTLE_NATIVE_CHARACTERS", 0)
        long = outcome(text, "trig")
        assert long == short or rdf.shape(triples(long)) == rdf.shape(triples(short)), text


@pytest.mark.parametrize(
    ("base", "expected"), [("http:/?q", "<http:/x>"), ("http:./e/c/d", "<http:e/x>")]
)
def test_dot_segments_under_an_odd_base(base, expected, route, rdf):
    """Found by fuzzing: pyoxigraph gives other IRIs than RFC 3986, section 5.2."""
    assert rdf.read(f"@base <{base}> . <a:s> <a:p> <../x> .") == {("<a:s>", "<a:p>", expected)}


@pytest.mark.parametrize("seed", [QUADS, TRIG, XML, JSON], ids=["nq", "trig", "xml", "json"])
def test_detection_never_fails_unclearly(seed):
    assert not isinstance(outcome(seed, None), str)
    assert any(
        isinstance(result, str) for result in [outcome(text, None) for text in mutants(seed)]
    )
