"""One rule says what a data property is, whichever logic asks."""

import re
import warnings

import pytest
from rdflib import URIRef

import support
from kgentail import InputWarning, Reasoner, Verdict
from kgentail.io.loader import load_graph
from kgentail.owl.axioms import Unrelated
from kgentail.owl.expressions import Role
from kgentail.owl.reader import read_ontology

XSD = "PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> "
SWRL = "<http://www.w3.org/2003/11/swrl#"
RULE = f"""[] a {SWRL}Imp> ; {SWRL}head> () ; {SWRL}body> ( [ a {SWRL}DatavaluedPropertyAtom> ;
    {SWRL}propertyPredicate> :p ; {SWRL}argument1> :a ; {SWRL}argument2> :v ] ) .
    :v a {SWRL}Variable> ."""


def restricted(how):
    return f":A rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :p ; {how} ] ."


DATA = [
    ":p a owl:DatatypeProperty . :a :p :b .",
    restricted("owl:minQualifiedCardinality 2 ; owl:onDataRange xsd:integer"),
    restricted("owl:maxQualifiedCardinality 2 ; owl:onDataRange xsd:integer"),
    restricted("owl:someValuesFrom rdfs:Literal"),
    restricted("owl:hasValue 3"),
    ":p rdfs:range :T . :T a rdfs:Datatype .",
    ":p rdfs:range :T . :T owl:equivalentClass :U . :U owl:equivalentClass xsd:int .",
    ":a :p 3 .",
    ":a :p 3, :b .",
    "[] owl:sourceIndividual :a ; owl:assertionProperty :p ; owl:targetValue 3 .",
    ":p rdfs:subPropertyOf owl:topDataProperty ; rdfs:domain :A .",
    ":p rdfs:subPropertyOf owl:bottomDataProperty .",
    ":p rdfs:subPropertyOf :q . :q a owl:DatatypeProperty .",
    ":r rdfs:subPropertyOf :q . :q rdfs:subPropertyOf :p . :a :r 3 .",
    ":p owl:propertyDisjointWith :q . :q rdfs:range xsd:int .",
    RULE,
]
OBJECT = [
    ":p a owl:ObjectProperty . :a :p 3 .",
    ":p rdfs:domain :A .",
    restricted("owl:someValuesFrom :B"),
    ":q rdfs:subPropertyOf :p . :a :q 3 ; :p :b .",
    ":q rdfs:subPropertyOf :p . :a :q 3 . :p a owl:TransitiveProperty .",
]


@pytest.mark.filterwarnings("ignore::kgentail.InputWarning")
@pytest.mark.parametrize("semantics", ["dl-lite", "hi-horn", "owl-dl"])
def test_a_property_has_one_sort(tmp_path, semantics):
    for text in DATA + OBJECT:
        path = support.write(tmp_path, "graph.ttl", XSD + text)
        reasoner = Reasoner(path, semantics, ignore_unsupported=True)
        assert bool(reasoner.entails("ASK { :p a owl:DatatypeProperty }")) == (text in DATA), text
        assert bool(reasoner.entails("ASK { :p a owl:ObjectProperty }")) == (text in OBJECT), text


@pytest.mark.parametrize("semantics", ["dl-lite", "hi-horn", "owl-dl"])
def test_an_individual_among_the_values_is_no_literal(tmp_path, semantics):
    reasoner = Reasoner(support.write(tmp_path, "graph.ttl", ":a :p 3, :b ."), semantics)
    assert not reasoner.entails("ASK { :b a rdfs:Literal }")


def test_an_extension_decides_open_sorts_and_keeps_the_others(tmp_path):
    text = ":a :age 3 ; :knows :b . :open rdfs:subPropertyOf :above ."
    ontology = read_ontology(load_graph([support.write(tmp_path, "graph.ttl", text)]))
    names = {ontology.graph.show(role): role for role in ontology.roles.tolist()}
    someone, three = int(ontology.individuals[0]), int(ontology.literals[0])

    def data_roles(each):
        return set(map(each.graph.show, each.data_roles.tolist()))

    assert data_roles(ontology) == data_roles(ontology.without_data()) == {":age"}
    extended = ontology.without_data().extended(
        [Unrelated(someone, Role(names[":knows"]), three)],
        [(someone, names[":age"], someone), (someone, names[":open"], three)],
    )
    assert data_roles(extended) == {":age", ":open", ":above"}


LOGICS = ["dl-lite", "hi-horn", "owl-dl"]
ROUTES = [
    *((semantics, "", []) for semantics in LOGICS),
    ("owl-dl", ":Fruit owl:unionOf ( :Apple :Pear ) .", []),
    ("owl-dl", "", ["all"]),
]
"""A logic, an unrelated axiom, and the techniques that are off."""

ENTITY = """owl:Thing rdfs:subClassOf :Entity . :weight a owl:DatatypeProperty .
    :net rdfs:subPropertyOf :weight ; rdfs:range xsd:int . :holds a owl:ObjectProperty .
    :crate :weight 5 ; :by "Ann", :bob . :box :weight [] . :open rdfs:domain :Crate .
    :Code a rdfs:Datatype .
    :box a [ owl:onProperty :by ; owl:minCardinality 1 ] .
    :bag a [ owl:onProperty :by ; owl:someValuesFrom :Firm ] ."""
CODES = """owl:Thing rdfs:subClassOf :Entity . :Part a owl:Class .
    :Void rdfs:subClassOf owl:Nothing .
    :Code a rdfs:Datatype ; owl:equivalentClass xsd:string . :Tag owl:equivalentClass :Code .
    :Empty a rdfs:Datatype ; owl:equivalentClass [ owl:intersectionOf ( xsd:int xsd:string ) ] .
    xsd:int a rdfs:Class . :code rdfs:range :Code . :bolt :code "b" ."""


def on(role, how):
    return f"[ owl:onProperty {role} ; {how} ]"


@pytest.fixture(params=ROUTES, ids=str)
def load(request, tmp_path):
    semantics, unrelated, disable = request.param

    def reasoner(text, **options):
        path = support.write(tmp_path, "graph.ttl", f"{XSD}{text} {unrelated}")
        return Reasoner(path, semantics, disable=disable, **options)

    reasoner.is_complete = semantics == "owl-dl"
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        yield reasoner


def check(reasoner, verdicts, may_be_unknown=False):
    for pattern, holds in verdicts.items():
        found = reasoner.entails(f"{XSD} ASK {{ {pattern} }}", timeout=30)
        if not (may_be_unknown and found.verdict is Verdict.UNKNOWN):
            assert found.verdict is (Verdict.ENTAILED if holds else Verdict.NOT_ENTAILED), pattern


def rows(reasoner, pattern):
    found = reasoner.query(f"{XSD} SELECT ?x {{ {pattern} }}")
    return {re.split("[/#]", str(term))[-1] for (term,) in found if isinstance(term, URIRef)}


def test_a_value_is_no_individual(load):
    verdicts = {
        ":weight rdfs:range :Entity": False,
        ":net rdfs:range :Entity": False,
        ":by rdfs:range :Entity": False,
        ":by rdfs:range rdfs:Literal": False,
        ":holds rdfs:range :Entity": True,
        ":open rdfs:range :Entity": True,
        ":weight rdfs:range rdfs:Literal": True,
        ":weight rdfs:domain :Entity": True,
        ":net rdfs:range xsd:integer": True,
        ":crate :weight [ a :Entity ]": False,
        ":box :weight [ a :Entity ]": False,
        ":box :by []": True,
        ":box :by [ a :Entity ]": False,
        ":box :by [ a rdfs:Literal ]": False,
        ":bag :by [ a :Entity ]": True,
        ":box :weight [ a rdfs:Literal ]": True,
        f":crate a {on(':weight', 'owl:allValuesFrom :Entity')}": False,
        "xsd:int rdfs:subClassOf xsd:integer": True,
        "xsd:integer rdfs:subClassOf xsd:int": False,
        "xsd:int owl:disjointWith xsd:string": True,
        "xsd:int rdfs:subClassOf :Entity": False,
        "xsd:int rdfs:subClassOf owl:Thing": False,
        ":Code rdfs:subClassOf :Entity": False,
        ":Code rdfs:subClassOf rdfs:Literal": True,
        ":Entity rdfs:subClassOf rdfs:Literal": False,
        ":new rdfs:range :Entity": True,
        ":new a owl:DatatypeProperty ; rdfs:range :Entity": False,
        ":new a owl:DatatypeProperty ; rdfs:range rdfs:Literal": True,
        ":New a rdfs:Datatype ; rdfs:subClassOf :Entity": False,
    }
    check(reasoner := load(ENTITY), verdicts)
    assert rows(reasoner, "?x rdfs:range :Entity") == {"holds", "open"}
    assert "Entity" not in rows(reasoner, ":net rdfs:range ?x")


def test_a_closed_domain_does_not_bound_the_values(load):
    def at_most(role, how):
        return f"owl:Thing rdfs:subClassOf {on(role, how)}"

    verdicts = {
        ":old a owl:FunctionalProperty": False,
        at_most(":new", "owl:maxQualifiedCardinality 2 ; owl:onDataRange rdfs:Literal"): False,
        at_most(":open", "owl:maxQualifiedCardinality 2 ; owl:onDataRange xsd:int"): False,
        ":new a owl:DatatypeProperty . " + at_most(":new", "owl:maxCardinality 2"): False,
    }
    text = "owl:Thing owl:oneOf ( :a :b ) . :old a owl:DatatypeProperty . :open rdfs:domain :A ."
    check(reasoner := load(text), verdicts, may_be_unknown=not load.is_complete)
    if load.is_complete:
        check(reasoner, {at_most(":new", "owl:maxCardinality 2"): True})


def test_a_datatype_is_no_class(load):
    reasoner, datatypes = load(CODES, ignore_unsupported=True), {"Code", "Tag", "Empty", "int"}
    assert rows(reasoner, "?x rdfs:subClassOf owl:Nothing") == {"Nothing", "Void"}
    for pattern in (
        "?x a owl:Class",
        "?x rdfs:subClassOf :Entity",
        "?x rdfs:subClassOf ?y",
        ":Void rdfs:subClassOf ?x",
        "owl:Nothing rdfs:subClassOf ?x",
        ":Void owl:disjointWith ?x",
        "?x ?p :Entity FILTER (?p = rdfs:subClassOf)",
    ):
        assert "Part" in (found := rows(reasoner, pattern)) and not found & datatypes, pattern
    assert rows(reasoner, "?x a rdfs:Datatype") == {"Code", "Tag", "Empty"}
    assert rows(reasoner, ":code rdfs:range ?x") >= {"Code", "Tag", "string"}
    assert rows(reasoner, ":bolt :code ?value . ?value a ?x") >= {"Code", "Tag", "string"}
    assert rows(reasoner, ":Tag rdfs:subClassOf ?x") >= {"Code", "Tag", "string"}
    assert reasoner.inspect()["unsatisfiable_classes"] == [":Void"]
    assert reasoner.inspect()["classes"] in (3, 6)
    assert [str(each)[-4:] for each in reasoner.classify().unsatisfiable] == ["Void"]


def test_equal_definitions_of_a_datatype_entail_each_other(load):
    def defined(members):
        return f":Code a rdfs:Datatype ; owl:equivalentClass [ owl:unionOf ( {members} ) ]"

    verdicts = {
        defined("xsd:string xsd:integer"): True,
        defined("xsd:string xsd:nonNegativeInteger xsd:negativeInteger"): True,
        defined("xsd:string xsd:int"): False,
        "[ owl:datatypeComplementOf :Code ] owl:disjointWith xsd:int": True,
    }
    reasoner = load(defined("xsd:integer xsd:string") + " .")
    check(reasoner, verdicts, may_be_unknown=not load.is_complete)


@pytest.mark.parametrize("unique_names", [False, True])
def test_keys_in_a_query(load, unique_names):
    text = """:Van rdfs:subClassOf :Car . :Car owl:hasKey ( :plate ) .
        :plate a owl:DatatypeProperty .
        :tag rdfs:subPropertyOf :plate . :Bike owl:hasKey ( :owner ) . :owner rdfs:range :Person .
        :drives a owl:InverseFunctionalProperty . :Void rdfs:subClassOf owl:Nothing ."""
    verdicts = {
        ":Van owl:hasKey ( :plate )": True,
        ":Van owl:hasKey ( :tag :owner )": True,
        ":Bike owl:hasKey ( :owner :plate )": True,
        ":Person owl:hasKey ( :drives )": True,
        ":Void owl:hasKey ( :owner )": True,
        ":Bike owl:hasKey ( :plate )": False,
        ":Van owl:hasKey ( :owner )": False,
    }
    reasoner = load(text, unique_names=unique_names)
    check(reasoner, verdicts, may_be_unknown=not load.is_complete)
    if load.is_complete:
        assert rows(reasoner, "?x owl:hasKey ( :tag )") == {"Car", "Van", "Void", "Nothing"}


def test_the_universal_role_in_a_query(load):
    def somewhere(name):
        return on("owl:topObjectProperty", f"owl:someValuesFrom {name}")

    def everywhere(name):
        return on("owl:topObjectProperty", f"owl:allValuesFrom {name}")

    text = f""":Lamp rdfs:subClassOf {on(":holds", "owl:someValuesFrom :Bulb")} . :a a :Desk .
        :Bulb rdfs:subClassOf :Part ."""
    verdicts = {
        f":Lamp rdfs:subClassOf {somewhere(':Bulb')}": True,
        f":Bulb rdfs:subClassOf {somewhere(':Lamp')}": False,
        f":Bulb rdfs:subClassOf {somewhere(':Desk')}": True,
        f"{somewhere(':Lamp')} rdfs:subClassOf {somewhere(':Part')}": True,
        f"{everywhere(':Bulb')} rdfs:subClassOf {everywhere(':Part')}": True,
        f":a a {somewhere(':Desk')}": True,
        f"[] a {somewhere(':Desk')}": True,
        f"[] a {somewhere(':Lamp')}": False,
        f":a a {everywhere(':Desk')}": False,
        f":a a {on('[ owl:inverseOf owl:topObjectProperty ]', 'owl:hasValue :b')}": True,
        "owl:topObjectProperty rdfs:subPropertyOf :holds": False,
        ":holds owl:propertyChainAxiom ( owl:topObjectProperty :holds )": False,
        ":holds owl:propertyChainAxiom ( owl:topObjectProperty owl:bottomObjectProperty )": True,
        ":Desk owl:hasKey ( owl:topObjectProperty )": False,
        """[] owl:sourceIndividual :a ; owl:assertionProperty owl:topObjectProperty ;
            owl:targetIndividual :a""": False,
    }
    check(reasoner := load(text), verdicts)
    assert rows(reasoner, f"?x rdfs:subClassOf {somewhere(':Part')}") == {
        *("Lamp", "Bulb", "Part", "Nothing")
    }


@pytest.mark.parametrize("size", [4, 12, 10**15])
def test_a_cardinality_of_any_size_in_a_query(tmp_path, size):
    def below(name, role, how):
        return f"{name} rdfs:subClassOf {on(role, how)}"

    text = f""":month rdfs:range [ owl:onDatatype xsd:integer ;
        owl:withRestrictions ( [ xsd:minInclusive 1 ] [ xsd:maxInclusive {size} ] ) ] .
        {below(":Bus", ":seat", f"owl:cardinality {size}")} . :Bus owl:unionOf ( :Old :New ) ."""
    verdicts = {
        below("owl:Thing", ":month", f"owl:maxCardinality {size}"): True,
        below("owl:Thing", ":month", f"owl:maxCardinality {size - 1}"): False,
        below(":Old", ":seat", f"owl:maxCardinality {size + 1}"): True,
        below(":Old", ":seat", f"owl:maxCardinality {size - 1}"): False,
        below(":Old", ":seat", f"owl:minCardinality {size - 1}"): True,
        below(":Old", ":seat", f"owl:minCardinality {size + 1}"): False,
    }
    check(Reasoner(support.write(tmp_path, "graph.ttl", XSD + text), "owl-dl"), verdicts)


@pytest.mark.parametrize(
    "kind", [f"{SWRL}Variable>", "owl:Axiom", "owl:Annotation", "owl:Ontology", "rdf:List"]
)
@pytest.mark.parametrize("semantics", LOGICS)
def test_no_declaration_hides_the_facts_of_a_name(tmp_path, semantics, kind):
    def load(text):
        return Reasoner(support.write(tmp_path, "graph.ttl", text), semantics)

    schema = ":Cook owl:disjointWith :Guest . :eats a owl:ObjectProperty ; rdfs:domain :Guest ."
    assert not load(f"{schema} :p1 a {kind}, :Cook ; :eats :soup .").consistent()
    for fact in ("a :Guest", ":eats :soup"):
        claim = support.write(tmp_path, "claim.ttl", f"[] a owl:Ontology . :p1 a {kind} ; {fact} .")
        assert not load(schema).entails(claim)
        assert load(f"{schema} :p1 :eats :soup .").entails(claim)


@pytest.mark.parametrize("order", [1, -1])
def test_a_rule_tells_a_variable_from_the_individual_with_its_iri(tmp_path, order):
    atoms = ["ClassAtom(:Cook Variable(:p1))", "ClassAtom(:Chef :p1)"][::order]
    rule = f"DLSafeRule(Body({' '.join(atoms)}) Head(ObjectPropertyAtom(:obeys Variable(:p1) :p1)))"
    facts = "ClassAssertion(:Chef :p1) ClassAssertion(:Cook :p2) ClassAssertion(:Chef :p3)"
    path = tmp_path / "staff.ofn"
    path.write_text(f"Prefix(:=<http://example.org/>) Ontology({facts} {rule})", encoding="utf-8")
    check(Reasoner(path, "owl-dl"), {":p2 :obeys :p1": True, ":p2 :obeys :p3": False})
