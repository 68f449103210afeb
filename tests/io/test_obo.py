"""The OBO format means what its mapping to OWL says."""

import lzma

import pytest

import support
from kgentail import Error, InputWarning
from kgentail.io.loader import load_graph

pytestmark = pytest.mark.filterwarnings("error::kgentail.InputWarning")

OBO, OWL = "http://purl.obolibrary.org/obo/", "http://www.w3.org/2002/07/owl#"
PREFIXES = f"""Prefix(:=<{OBO}X_>) Prefix(obo:=<{OBO}>) Prefix(x:=<{OBO}x#>)
    Prefix(o:=<http://www.geneontology.org/formats/oboInOwl#>)"""
DECLARING = ("Class", "ObjectProperty", "AnnotationProperty", "NamedIndividual")
SOME = "ObjectSomeValuesFrom(x:r :2)"

TERMS = {
    "is_a: X:2 ! two {a=b}": "SubClassOf(:1 :2)",
    'is_a: X:2 {source="a, \\"b\\"", X:9=c} ! two': 'SubClassOf(Annotation(o:source "a, \\"b\\"") '
    'Annotation(:9 "c") :1 :2)',
    "disjoint_from: Y:a_b\nequivalent_to: http://e/c": "DisjointClasses(:1 <" + OBO + "Y#_a_b>) "
    "EquivalentClasses(:1 <http://e/c>)",
    "relationship: r X:2": f"SubClassOf(:1 {SOME})",
    'relationship: r X:2 {cardinality="2"}': "SubClassOf(:1 ObjectExactCardinality(2 x:r :2))",
    "relationship: r X:2 {maxCardinality=0}": "SubClassOf(:1 ObjectAllValuesFrom(x:r "
    "ObjectComplementOf(:2)))",
    "relationship: r X:2 {minCardinality=1, maxCardinality=3}": "SubClassOf(:1 "
    "ObjectIntersectionOf(ObjectMinCardinality(1 x:r :2) ObjectMaxCardinality(3 x:r :2)))",
    'relationship: r X:2 {all_only="true"}': "SubClassOf(:1 ObjectAllValuesFrom(x:r :2))",
    "relationship: r X:2 {all_only=true, all_some=true}": "SubClassOf(:1 "
    f"ObjectIntersectionOf({SOME} ObjectAllValuesFrom(x:r :2)))",
    'is_a: X:3 {gci_relation="r", gci_filler="X:2"}': f"SubClassOf("
    f"ObjectIntersectionOf(:1 {SOME}) :3)",
    "intersection_of: X:3\n[Term]\nid: X:1\nintersection_of: r X:2": "EquivalentClasses(:1 "
    f"ObjectIntersectionOf(:3 {SOME}))",
    "union_of: X:2\nunion_of: X:3": "EquivalentClasses(:1 ObjectUnionOf(:2 :3))",
    "relationship: r X:2\n[Typedef]\nid: r\nis_metadata_tag: true": "AnnotationAssertion("
    "x:r :1 :2) "
    'AnnotationAssertion(o:is_metadata_tag x:r "true"^^xsd:boolean)',
    "relationship: r X:2\n[Typedef]\nid: r\nis_class_level: true": "SubClassOf(:1 "
    'ObjectHasValue(x:r :2)) AnnotationAssertion(o:is_class_level x:r "true"^^xsd:boolean)',
    "relationship: r X:2\n[Typedef]\nid: r\nxref: A:1\nxref: BFO:5": "SubClassOf(:1 "
    'ObjectSomeValuesFrom(obo:BFO_5 :2)) AnnotationAssertion(o:shorthand obo:BFO_5 "r") '
    'AnnotationAssertion(o:hasDbXref obo:BFO_5 "A:1") '
    'AnnotationAssertion(o:hasDbXref obo:BFO_5 "BFO:5")',
    "name: 1-{2} wow!\\W\\! lo\\\nng ! note": "AnnotationAssertion("
    'rdfs:label :1 "1-{2} wow! ! long")',
    'def: "a! \\"{b}" [A:1\\,2 "c, ]", http\\://e/d]': "AnnotationAssertion(Annotation(Annotation("
    'rdfs:label "c, ]") o:hasDbXref "A:1,2") Annotation(o:hasDbXref "http://e/d") '
    'obo:IAO_0000115 :1 "a! \\"{b}")',
    'synonym: "a" EXACT t []\nnarrow_synonym: "b" []\nsynonym: "c" []': "AnnotationAssertion("
    'Annotation(o:hasSynonymType x:t) o:hasExactSynonym :1 "a") '
    'AnnotationAssertion(o:hasNarrowSynonym :1 "b") '
    'AnnotationAssertion(o:hasRelatedSynonym :1 "c")',
    'xref: W:a, b "c"': 'AnnotationAssertion(Annotation(rdfs:label "c") o:hasDbXref :1 "W:a, b")',
    'property_value: X:8 "1" xsd:integer\nproperty_value: X:8 X:2': "AnnotationAssertion(:8 :1 "
    '"1"^^xsd:integer) AnnotationAssertion(:8 :1 :2)',
    "[Typedef]\nid: r\nis_a: s\ninverse_of: t\ndomain: X:1\nrange: X:2\nis_transitive: true\n"
    "is_symmetric: false\ntransitive_over: s\nholds_over_chain: s t": "SubObjectPropertyOf("
    "x:r x:s) "
    "InverseObjectProperties(x:r x:t) ObjectPropertyDomain(x:r :1) ObjectPropertyRange(x:r :2) "
    'TransitiveObjectProperty(x:r) AnnotationAssertion(o:is_symmetric x:r "false"^^xsd:boolean) '
    "SubObjectPropertyOf(ObjectPropertyChain(x:r x:s) x:r) "
    "SubObjectPropertyOf(ObjectPropertyChain(x:s x:t) x:r)",
    "[Instance]\nid: X:i\ninstance_of: X:1\nrelationship: r X:j": "ClassAssertion(:1 :i) "
    "ObjectPropertyAssertion(x:r :i :j)",
}


def said(triples):
    """The triples, less declarations and the annotations that repeat identifiers."""
    declaring = {f"<{OWL}{kind}>" for kind in DECLARING}
    return {
        (subject, predicate, value)
        for subject, predicate, value in triples
        if not (predicate.endswith("#id>") or (subject[0] == "<" and value in declaring))
    }


@pytest.mark.parametrize("clauses", TERMS)
def test_stanzas(rdf, clauses):
    read = rdf.read(f"ontology: x\n\n[Term]\nid: X:1\n{clauses}\n", "-")
    meant = rdf.read(f"{PREFIXES} Ontology(obo:x.owl {TERMS[clauses]})")
    assert rdf.shape(said(read)) == rdf.shape(said(meant))


def test_the_header(rdf):
    text = """! a comment\r\nformat-version: 1.4\ndata-version: 7\nontology: x\nimport: x
idspace: E http://e/ "examples"\ndefault-namespace: n\nsubsetdef: slim "few"
owl-axioms: SubClassOf(:X_1\nowl-axioms: ObjectComplementOf(:X_2))
[Term]\nid: E:1\nsubset: slim\n[Term]\nid: X:1\nnamespace: m"""
    meant = f"""{PREFIXES} Ontology(obo:x.owl <{OBO}x/7/x.owl> Import(obo:x.owl)
        Annotation(o:hasOBOFormatVersion "1.4") Annotation(o:default-namespace "n")
        SubAnnotationPropertyOf(x:slim o:SubsetProperty)
        AnnotationAssertion(rdfs:comment x:slim "few")
        SubClassOf(:1 ObjectComplementOf(:2)) AnnotationAssertion(o:inSubset <http://e/1> x:slim)
        AnnotationAssertion(o:hasOBONamespace <http://e/1> "n")
        AnnotationAssertion(o:hasOBONamespace :1 "m"))"""
    assert rdf.shape(said(rdf.read(text))) == rdf.shape(said(rdf.read(meant)))


def test_what_is_used_is_declared(rdf):
    read = rdf.read("[Term]\nid: X:1\nrelationship: X:r X:2\nproperty_value: X:a X:3")
    kinds = {
        subject[len(OBO) + 1 : -1]: kind[len(OWL) + 1 : -1]
        for subject, _, kind in read - said(read)
        if kind[0] == "<"
    }
    expected = {
        "X_1": "Class",
        "X_2": "Class",
        "X_r": "ObjectProperty",
        "X_a": "AnnotationProperty",
    }
    assert kinds.items() >= expected.items()


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ("is_a X2", "expected 'tag: value'"),
        ("is_a:", "expected 1 value"),
        ("is_a: X:2 X:3", "expected 1 value"),
        ("relationship: r", "expected 2 values"),
        ('def: "cut sho', 'expected "text"'),
        ('synonym: "a" EXAKT t []', "expected one of EXACT"),
        ("is_obsolete: yes", "true or false"),
        ("is_a: X:2 {a=", "not closed"),
        ("relationship: r X:2 {cardinality=many}", "not a cardinality"),
        ("is_a: X:2 {gci_relation=r}", "need each other"),
        ("id: X:2", "a second id"),
        ("[Term]\nname: a", "no id"),
        ("[Thing]\nid: X:2", r"found \[Thing\]"),
        ("[Term]\nid: X:2\nintersection_of: X:1", "one intersection_of.*--lenient"),
    ],
)
def test_errors_name_the_line(rdf, lines, cause):
    with pytest.raises(Error, match=rf"a\.obo: line 5: .*{cause}"):
        rdf.read(f"[Term]\nid: X:1\nname: a\\\nb\n{lines}", "a.obo")


def test_a_tag_without_a_meaning_is_named(rdf):
    with pytest.warns(InputWarning, match="line 3: the tag 'isa'"):
        rdf.read("[Term]\nid: X:1\nisa: X:2\nisa: X:3")


def test_imports_through_a_folder(tmp_path, rdf):
    (tmp_path / "a.obo").write_text(f"ontology: a\nimport: {OBO}b.obo\nimport: sub/c.obo")
    (tmp_path / "other.obo.xz").write_bytes(lzma.compress(b"ontology: b\n[Term]\nid: B:1"))
    (tmp_path / "sub").mkdir()
    (tmp_path / "sub" / "c.obo").write_text("[Term]\nid: C:1")
    graph = load_graph(tmp_path / "a.obo", catalog=tmp_path)
    assert {f"<{OBO}B_1>", f"<{OBO}C_1>"} <= {subject for subject, _, _ in rdf.triples(graph)}


def test_the_sequence_ontology_says_what_its_owl_release_does(rdf):
    def facts(name):
        triples = rdf.triples(load_graph(support.data("ontologies") / name))
        named = {triple for triple in triples if "_" not in (triple[0][0], triple[2][0])}
        return {triple for triple in named if triple[0].startswith(f"<{OBO}SO_")}, len(
            triples - named
        )

    assert facts("so.obo") == facts("so.owl.xz")


@pytest.mark.parametrize(
    ("stanza", "tag"),
    [
        ("[Typedef]\nid: X:1\nrelationship: r X:2", "relationship"),
        ("[Term]\nid: X:1\nproperty_value: r X:2", "property_value"),
        ("[Typedef]\nid: X:1\nis_metadata_tag: true\ninverse_of: r", "inverse_of"),
    ],
)
def test_an_annotation_never_uses_a_relation(rdf, stanza, tag):
    with pytest.warns(InputWarning, match=f"'{tag}'.*kept as an annotation"):
        read = rdf.read(f"ontology: x\n{stanza}\n[Typedef]\nid: r")
    assert any(predicate.endswith(f"#{tag}>") for _, predicate, _ in read)
    assert not any(f"<{OBO}x#r>" in triple[1:] for triple in read)


@pytest.mark.parametrize("junction", ["Intersection", "Union"])
def test_the_view_relation_of_the_header(rdf, junction):
    tag = f"{junction.lower()}_of"
    text = (
        f"ontology: x\nlogical-definition-view-relation: r\n[Term]\nid: X:1\n{tag}: X:2\n{tag}: X:3"
    )
    meant = f"""{PREFIXES} Ontology(obo:x.owl Annotation(o:logical-definition-view-relation "r")
        EquivalentClasses(:1 ObjectSomeValuesFrom(x:r Object{junction}Of(:2 :3))))"""
    assert rdf.shape(said(rdf.read(text))) == rdf.shape(said(rdf.read(meant)))
