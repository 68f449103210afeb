"""A damaged ontology is read or refused with an ``Error``, and what is read is canonical."""

import re
from random import Random

import pytest

from kgentail import Error
from kgentail.io.ntriples.line_parser import canonical

SAMPLES = {
    "ofn": """Prefix(:=<http://e/>) Ontology(:o :v Import(:o) Annotation(:r "a"@en)
        Declaration(Class(:A)) SubClassOf(Annotation(:r _:x) :A ObjectMinCardinality(1 :p :B))
        HasKey(:A (ObjectInverseOf(:p)) ()) SubObjectPropertyOf(ObjectPropertyChain(:p :q) :p)
        DataPropertyRange(:d DatatypeRestriction(:T :f "1"^^xsd:integer))
        DLSafeRule(Body(ClassAtom(:A Variable(:x))) Head()))""",
    "omn": """Prefix: : <http://e/> Ontology: o Annotations: r "a"@en DataProperty: d
        Class: A SubClassOf: B that inverse p min 1 (C or {a, _:x}), d some integer[> 1] HasKey: d
        Individual: a Facts: not d 1.5f ObjectProperty: p SubPropertyChain: p o q
        DisjointClasses: A, B Rule: A(?x), p(?x, a) -> SameAs(?x, a)""",
    "owx": """<Ontology xmlns="http://www.w3.org/2002/07/owl#" ontologyIRI="a:o" versionIRI="a:v">
        <Prefix name="e" IRI="a:"/><Import>a:o</Import><SubClassOf><Class abbreviatedIRI="e:A"/>
        <DataMinCardinality cardinality="1"><DataProperty IRI="#d"/><DatatypeRestriction>
        <Datatype IRI="#T"/><FacetRestriction facet="a:f"><Literal xml:lang="en">1</Literal>
        </FacetRestriction></DatatypeRestriction></DataMinCardinality></SubClassOf></Ontology>""",
    "obo": """ontology: x\ndata-version: 1\nidspace: E http://e/\nsynonymtypedef: t "u" EXACT
        import: y\nowl-axioms: SubClassOf(:A :B)\n[Term]\nid: X:1\nname: a {b="c"} ! d\nalt_id: X:0
        def: "a" [E:1 "b" {c=d}, E:2]\nsynonym: "a" EXACT t []\nrelationship: r E:2 {cardinality=1}
        union_of: X:2\nunion_of: X:3\nproperty_value: r "1" xsd:int\n[Typedef]\nid: r\nxref: RO:1
        is_a: s\nholds_over_chain: r s\nis_transitive: true""",
}


@pytest.mark.filterwarnings("ignore::kgentail.InputWarning")
@pytest.mark.parametrize("syntax", SAMPLES)
def test_mutations(rdf, syntax):
    assert len(rdf.read(SAMPLES[syntax], input_format=syntax)) > 10
    chance = Random(0)
    pieces = re.findall(r"<[^<>]*/>|\w+|\s+|.", SAMPLES[syntax])
    for _ in range(400):
        mutant = list(pieces)
        for _ in range(chance.randint(1, 2)):
            at = chance.randrange(len(mutant))
            other = chance.choices([*pieces, "\\", "\0", "é"], k=chance.randint(0, 2))
            mutant[at : at + chance.randint(0, 3)] = other
        try:
            triples = rdf.read("".join(mutant), input_format=syntax, lenient=chance.random() < 0.5)
        except Error:
            continue
        assert all(canonical(term) == term for triple in triples for term in triple)
