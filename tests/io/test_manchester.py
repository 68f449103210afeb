"""Each rule of Manchester syntax's grammar means what its section 4 says, in functional syntax."""

import pytest

from kgentail import Error

FRAMES = "DataProperty: d DataProperty: e ObjectProperty: p Datatype: T"
DECLARATIONS = """Declaration(DataProperty(:d)) Declaration(DataProperty(:e))
    Declaration(ObjectProperty(:p)) Declaration(Datatype(:T))"""
ONE = '"1"^^xsd:integer'

DESCRIPTIONS = {
    "B or C and not D": "ObjectUnionOf(:B ObjectIntersectionOf(:C ObjectComplementOf(:D)))",
    "(B or C) and {a, _:x}": "ObjectIntersectionOf(ObjectUnionOf(:B :C) ObjectOneOf(:a _:x))",
    "B that not p some C and p Self": "ObjectIntersectionOf(:B "
    "ObjectComplementOf(ObjectSomeValuesFrom(:p :C)) ObjectHasSelf(:p))",
    "p only q some B or C": "ObjectUnionOf(ObjectAllValuesFrom(:p ObjectSomeValuesFrom(:q :B)) :C)",
    "inverse p value a": "ObjectHasValue(ObjectInverseOf(:p) :a)",
    "inverse (p) min 2": "ObjectMinCardinality(2 ObjectInverseOf(:p))",
    "p max 1 not B": "ObjectMaxCardinality(1 :p ObjectComplementOf(:B))",
    "p exactly 1 and B": "ObjectIntersectionOf(ObjectExactCardinality(1 :p) :B)",
    "notB and o and 3D and <http://e/a,b>": "ObjectIntersectionOf(:notB :o :3D <http://e/a,b>)",
    "p some Self": "ObjectHasSelf(:p)",
    "d some {-INFf, NaNf}": 'DataSomeValuesFrom(:d DataOneOf("-INF"^^xsd:float "NaN"^^xsd:float))',
    "p some Thing or Nothing": "ObjectUnionOf(ObjectSomeValuesFrom(:p owl:Thing) owl:Nothing)",
    "topObjectProperty some B": "ObjectSomeValuesFrom(owl:topObjectProperty :B)",
    "d only (int or Literal)": "DataAllValuesFrom(:d DataUnionOf(xsd:int rdfs:Literal))",
    "d some xsd:double[> 1, < 2.5f]": "DataSomeValuesFrom(:d DatatypeRestriction(xsd:double "
    'xsd:minExclusive "1"^^xsd:double xsd:maxExclusive "2.5"^^xsd:double))',
    "d some float[> -INFf, < 1.5]": "DataSomeValuesFrom(:d DatatypeRestriction(xsd:float "
    'xsd:minExclusive "-INF"^^xsd:float xsd:maxExclusive "1.5"^^xsd:float))',
    "d value 5.": 'DataHasValue(:d "5."^^xsd:decimal)',
    "d min 1": "DataMinCardinality(1 :d)",
    "d max 1 T": "DataMaxCardinality(1 :d :T)",
    "d exactly 1 Imported": "DataExactCardinality(1 :d :Imported)",
    "d some (integer or not string and T)": "DataSomeValuesFrom(:d DataUnionOf(xsd:integer "
    "DataIntersectionOf(DataComplementOf(xsd:string) :T)))",
    "imported only (not T)": "DataAllValuesFrom(:imported DataComplementOf(:T))",
    "imported max 1 decimal": "DataMaxCardinality(1 :imported xsd:decimal)",
    'imported some {1, "a"@en}': f'DataSomeValuesFrom(:imported DataOneOf({ONE} "a"@en))',
    "d some integer[<1,>1, <= 1, >= 1]": "DataSomeValuesFrom(:d DatatypeRestriction(xsd:integer "
    f"xsd:maxExclusive {ONE} xsd:minExclusive {ONE} xsd:maxInclusive {ONE} "
    f"xsd:minInclusive {ONE}))",
    'd only T[length 1, minLength 1, maxLength 1, pattern "a", langRange "en"]': "DataAllValuesFrom"
    f"(:d DatatypeRestriction(:T xsd:length {ONE} xsd:minLength {ONE} xsd:maxLength {ONE} "
    'xsd:pattern "a" rdf:langRange "en"))',
    "d value -1.5": 'DataHasValue(:d "-1.5"^^xsd:decimal)',
    "d value +1": 'DataHasValue(:d "+1"^^xsd:integer)',
    "d value 1.5e3f": 'DataHasValue(:d "1.5e3"^^xsd:float)',
    "d value .5F": 'DataHasValue(:d ".5"^^xsd:float)',
    'd value "1"^^integer': f"DataHasValue(:d {ONE})",
    'd value "a \\"#\\\\\n" # note\n': 'DataHasValue(:d "a \\"#\\\\\n")',
}
CLASS, INDIVIDUAL = "Declaration(Class(:A))", "Declaration(NamedIndividual(:a))"
NOTE, NOTED = 'Annotations: r "n"', 'Annotation(:r "n")'
DOCUMENTS = {
    f"<a:o> <a:v> Import: <a:o> {NOTE}": f"<a:o> <a:v> Import(<a:o>) {NOTED}",
    f"Datatype: T EquivalentTo: {NOTE} {{1}}": f"DatatypeDefinition({NOTED} :T DataOneOf({ONE}))",
    f"Class: A SubClassOf: B, {NOTE} C EquivalentTo: B, C DisjointWith: D": f"{CLASS} "
    f"SubClassOf(:A :B) SubClassOf({NOTED} :A :C) EquivalentClasses(:A :B) "
    "EquivalentClasses(:A :C) DisjointClasses(:A :D)",
    f"Class: A DisjointUnionOf: {NOTE} B, C HasKey: inverse p d": f"{CLASS} "
    f"DisjointUnion({NOTED} :A :B :C) HasKey(:A (ObjectInverseOf(:p)) (:d))",
    f"Class: A Annotations: Annotations: {NOTE} r 1 s _:x, s B": f"{CLASS} AnnotationAssertion("
    f"Annotation({NOTED} :r {ONE}) :s :A _:x) AnnotationAssertion(:s :A :B)",
    "ObjectProperty: p Domain: A Range: B SubPropertyOf: q EquivalentTo: r DisjointWith: s "
    "InverseOf: t SubPropertyChain: o o inverse q Characteristics: Transitive, Irreflexive": (
        "ObjectPropertyDomain(:p :A) ObjectPropertyRange(:p :B) SubObjectPropertyOf(:p :q) "
        "EquivalentObjectProperties(:p :r) DisjointObjectProperties(:p :s) "
        "InverseObjectProperties(:p :t) TransitiveObjectProperty(:p) IrreflexiveObjectProperty(:p) "
        "SubObjectPropertyOf(ObjectPropertyChain(:o ObjectInverseOf(:q)) :p)"
    ),
    "DataProperty: d Domain: A Range: float Characteristics: Functional SubPropertyOf: e "
    "EquivalentTo: f DisjointWith: g": "DataPropertyDomain(:d :A) DataPropertyRange(:d xsd:float) "
    "FunctionalDataProperty(:d) SubDataPropertyOf(:d :e) EquivalentDataProperties(:d :f) "
    "DisjointDataProperties(:d :g)",
    "AnnotationProperty: r Domain: A Range: B SubPropertyOf: s": "AnnotationPropertyDomain(:r :A) "
    "Declaration(AnnotationProperty(:r)) AnnotationPropertyRange(:r :B) "
    "SubAnnotationPropertyOf(:r :s)",
    "Individual: a Types: A Facts: p b, not p c, d 1, not e 1 SameAs: b DifferentFrom: c": (
        f"{INDIVIDUAL} ClassAssertion(:A :a) ObjectPropertyAssertion(:p :a :b) "
        f"NegativeObjectPropertyAssertion(:p :a :c) DataPropertyAssertion(:d :a {ONE}) "
        f"NegativeDataPropertyAssertion(:e :a {ONE}) SameIndividual(:a :b) "
        "DifferentIndividuals(:a :c)"
    ),
    "Class: A Individuals: _:x, a": f"{CLASS} ClassAssertion(:A _:x) ClassAssertion(:A :a)",
    "Rule: swrlb:equal(?:x, 1) -> ": "DLSafeRule(Body(BuiltInAtom("
    f"<http://www.w3.org/2003/11/swrlb#equal> Variable(:x) {ONE})) Head())",
    "Individual: _:x Types: A": "ClassAssertion(:A _:x)",
    f"EquivalentClasses: A, B DisjointClasses: {NOTE} A, B, C EquivalentProperties: d, e "
    "DisjointProperties: p, q, r SameIndividual: a, b DifferentIndividuals: a, b, c": (
        f"EquivalentClasses(:A :B) DisjointClasses({NOTED} :A :B :C) SameIndividual(:a :b) "
        "EquivalentDataProperties(:d :e) DisjointObjectProperties(:p :q :r) "
        "DifferentIndividuals(:a :b :c)"
    ),
    "Class: A SubClassOf: Thing Class: Thing": f"{CLASS} SubClassOf(:A :Thing) "
    "Declaration(Class(:Thing))",
    "Individual: 007 Facts: p 007, d 007": "Declaration(NamedIndividual(:007)) "
    'ObjectPropertyAssertion(:p :007 :007) DataPropertyAssertion(:d :007 "007"^^xsd:integer)',
    "Class: p some B SubClassOf: A": "SubClassOf(ObjectSomeValuesFrom(:p :B) :A)",
    "Rule: A(?:x), d(?:x, ?:y), T(?:y) -> SameAs(?:x, a)": "DLSafeRule(Body(ClassAtom(:A "
    "Variable(:x)) DataPropertyAtom(:d Variable(:x) Variable(:y)) DataRangeAtom(:T Variable(:y))) "
    "Head(SameIndividualAtom(Variable(:x) :a)))",
} | {
    f"Class: A SubClassOf: {description}": f"{CLASS} SubClassOf(:A {expression})"
    for description, expression in DESCRIPTIONS.items()
}


@pytest.mark.parametrize("document", DOCUMENTS)
def test_meaning(rdf, document):
    read = rdf.read(f"Prefix: : <http://e/> Ontology: {document} {FRAMES}")
    meant = rdf.read(f"Prefix(:=<http://e/>) Ontology({DOCUMENTS[document]} {DECLARATIONS})")
    assert rdf.shape(read) == rdf.shape(meant)


@pytest.mark.parametrize("word", ["value", "min", "some", "only", "that", "Self", "not", "007"])
@pytest.mark.parametrize(
    ("frame", "description", "expression"),
    [
        (
            "ObjectProperty",
            "B and @ min 1 B",
            "ObjectIntersectionOf(:B ObjectMinCardinality(1 :@ :B))",
        ),
        ("Class", "@ or p some @", "ObjectUnionOf(:@ ObjectSomeValuesFrom(:p :@))"),
    ],
)
def test_a_keyword_with_a_frame_is_a_name(rdf, word, frame, description, expression):
    text = f"Prefix: : <a:> Ontology: Class: A SubClassOf: {description} {frame}: @"
    meant = f"Prefix(:=<a:>) Ontology({CLASS} SubClassOf(:A {expression}) Declaration({frame}(:@)))"
    read = rdf.read(text.replace("@", word))
    assert rdf.shape(read) == rdf.shape(rdf.read(meant.replace("@", word)))


def test_a_keyword_may_be_a_prefix(rdf):
    read = rdf.read("Prefix: Domain: <a:> Ontology: ObjectProperty: Domain:p Domain: Domain:A")
    assert ("<a:p>", "<http://www.w3.org/2000/01/rdf-schema#domain>", "<a:A>") in read


def test_the_functional_axioms_that_horned_owl_appends(rdf):
    text = "Prefix: : <a:> Ontology: Class: A\n# General axioms\nSameIndividual(:a :b)"
    assert ("<a:a>", "<http://www.w3.org/2002/07/owl#sameAs>", "<a:b>") in rdf.read(text)
    with pytest.raises(Error, match=r"line 4, column 1: .*Rumour"):
        rdf.read(f"{text}\nRumour()")


@pytest.mark.parametrize(
    ("document", "said"),
    [
        ("Class: A Types: B", "column 10: expected a frame, or a section"),
        ("Class: A SubClassOf: B C", "column 24: .*found 'C'"),
        ("Class: A SubclassOf: B", "column 10: .*SubclassOf"),
        ("Class: A SubClassOf: p some", "expected a class expression"),
        ("Class: A SubClassOf: p min -1", "expected a cardinality"),
        ("Class: A SubClassOf: p value 1", "expected an individual"),
        ("Class: A SubClassOf: d some T[size 1]", "expected a facet"),
        ("Class: A SubClassOf: (B or C", r"expected '\)'"),
        ("DataProperty: d Characteristics: Transitive", "expected Functional"),
        ("DisjointClasses: A", "expected ','"),
        ("Class: x:A", "undefined prefix"),
    ],
)
def test_errors_name_the_place(rdf, document, said):
    with pytest.raises(Error, match=f"line 2, .*{said}"):
        rdf.read(f"Prefix: : <http://e/> Ontology:\n{document} {FRAMES}")
