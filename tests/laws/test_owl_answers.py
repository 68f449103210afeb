"""Small inputs on which the OWL logics once broke a law of answers, with their right values."""

import re
import warnings

import pytest

import support
from kgentail import InputWarning, Reasoner, Verdict
from kgentail.logics import SEMANTICS
from kgentail.logics.base import Feature, logic_named

pytestmark = pytest.mark.filterwarnings("ignore::kgentail.InputWarning")

OWL_LOGICS = [name for name in SEMANTICS if Feature.OWL in logic_named(name).features]
XSD = "@prefix xsd: <http://www.w3.org/2001/XMLSchema#> . "
SOME = ":A rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :p ; owl:someValuesFrom :B ] ."
ODD = ":Odd rdfs:subClassOf :Cheese, :Vegetable . :Cheese owl:disjointWith :Vegetable ."
PRICES = ":pen :qty 5 ; :price 5.0 . :ink :qty 2 ; :price 3.5 . :price rdfs:subPropertyOf :cost ."


def reasoner(folder, text, semantics, **options):
    return Reasoner(support.write(folder, "graph.ttl", XSD + text), semantics, **options)


@pytest.fixture(params=OWL_LOGICS)
def load(request, tmp_path):
    return lambda text, **options: reasoner(tmp_path, text, request.param, **options)


def short(term):
    return "_" if term.n3().startswith("_:") else re.sub(".*[/#]", "", term)


def rows(result):
    return sorted(" ".join(map(short, row)) for row in result)


@pytest.mark.parametrize(
    ("graph", "query", "expected"),
    [
        (SOME, "?c { ?r owl:someValuesFrom ?c }", ["B"]),
        (SOME, "?p ?c { ?r owl:onProperty ?p ; owl:someValuesFrom ?c }", ["p B"]),
        (SOME, "?r ?p { :A rdfs:subClassOf ?r . ?r owl:onProperty ?p }", ["_ p"]),
        (SOME, "?p ?c { :A rdfs:subClassOf [ owl:onProperty ?p ; owl:someValuesFrom ?c ] }",
         ["p B", "p Thing"]),
        (SOME + ":C rdfs:subClassOf :A .",
         "?q { :C rdfs:subClassOf [ owl:onProperty :p ; ?q :B ] }", ["someValuesFrom"]),
        (":A rdfs:subClassOf [ owl:intersectionOf ( :B :C ) ] .",
         "?a ?b { ?n owl:intersectionOf ( ?a ?b ) }", ["B C"]),
        (":A rdfs:subClassOf [ owl:intersectionOf ( :B :C ) ] . :a :likes ( :b ) .",
         "?m { ?list rdf:first ?m }", ["B", "C", "b"]),
        (":Pilot rdfs:subClassOf :Person . :ada a :Pilot ; :knows :ben .", "?p ?o { :ada ?p ?o }",
         ["knows ben", "type Person", "type Pilot", "type Thing"]),
        (":Cat owl:disjointWith :Dog . :Pug rdfs:subClassOf :Dog .", "?p { :Pug ?p :Cat }",
         ["disjointWith"]),
        (":age rdfs:range xsd:int .", "?p ?r { ?p rdfs:range ?r }", ["age Thing", "age int"]),
        (":flag rdfs:range xsd:boolean . :n rdfs:range xsd:int .", "?r { :flag rdfs:range ?r }",
         ["Thing", "boolean"]),
        (":knows rdfs:range :Person .", "?c { :knows rdfs:range ?c }", ["Person", "Thing"]),
        (ODD, "?c { ?c rdfs:subClassOf owl:Nothing }", ["Nothing", "Odd"]),
        (ODD, "?c { ?c rdfs:subClassOf :Cheese }", ["Cheese", "Nothing", "Odd"]),
        (":a a :A . :B a owl:Class .",
         "?x { ?x a :A . { [] a :B } UNION { :B rdfs:subClassOf :A } }", ["a"]),
        (PRICES, "?x ?v { ?x :price ?v }", ["ink 3.5", "pen 5.0"]),
        (PRICES, "?v { ?x :cost ?v }", ["3.5", "5.0"]),
        (PRICES, "?p ?v { :pen ?p ?v FILTER isLiteral(?v) }", ["cost 5.0", "price 5.0", "qty 5"]),
        (PRICES + ":pen :price 5 .", "?v { :pen :price ?v }", ["5", "5.0"]),
        (PRICES, "(SUM(?v) AS ?t) { SELECT ?x ?v { ?x :price ?v } }", ["8.5"]),
        (":p owl:inverseOf :q . :r rdfs:subPropertyOf :p .", "?a ?b { ?a owl:inverseOf ?b }",
         ["p q", "q p"]),
        (":p a owl:SymmetricProperty . :q owl:equivalentProperty :p . :r rdfs:subPropertyOf :p .",
         "?x { ?x a owl:SymmetricProperty }", ["p", "q"]),
        (":p rdfs:domain :A ; rdfs:range :B . :A owl:disjointWith :B . :q rdfs:domain :A .",
         "?x { ?x a owl:IrreflexiveProperty }", ["p"]),
    ],
)  # fmt: skip
def test_rows(load, graph, query, expected):
    result = load(graph).query(f"SELECT {query}")
    assert (rows(result), result.complete) == (expected, True)


@pytest.mark.parametrize(
    ("graph", "pattern", "expected"),
    [
        (":note a owl:AnnotationProperty ; rdfs:subPropertyOf rdfs:comment .",
         ":note rdfs:subPropertyOf rdfs:comment", True),
        (":flag rdfs:range xsd:boolean . :B a owl:Class .", ":flag rdfs:domain :B", False),
        (":u a owl:DatatypeProperty .", ":u rdfs:range rdfs:Literal", True),
        (":p owl:inverseOf :q .", "?x owl:inverseOf :p", True),
        (SOME, "[] owl:onProperty :p ; owl:someValuesFrom :A", False),
        (SOME, "[] owl:complementOf :A", False),
        (":a :knows :b .", ":a :knows :b . :knows a owl:DatatypeProperty", False),
        (SOME, ":New a owl:Class ; rdfs:subClassOf :New", True),
        (":o a owl:Ontology .", "?o a owl:Ontology ; rdfs:label ?label", False),
    ],
)  # fmt: skip
def test_verdicts(load, graph, pattern, expected):
    assert bool(load(graph).entails(f"ASK {{ {pattern} }}")) is expected


def test_datatypes_that_cover_one_another_give_no_quiet_no(load):
    graph = """:a a [ owl:onProperty :u ; owl:someValuesFrom xsd:integer ] .
        [ owl:onProperty :u ; owl:someValuesFrom xsd:nonNegativeInteger ]
            rdfs:subClassOf owl:Nothing ."""
    result = load(graph).entails("ASK { :a :u [ a xsd:negativeInteger ] }")
    assert result.verdict is not Verdict.NOT_ENTAILED


def test_a_hierarchy_that_turns_on_values_is_exact_or_marked(load):
    graph = """:A rdfs:subClassOf [ owl:onProperty :u ; owl:someValuesFrom xsd:boolean ] .
        [ owl:onProperty :u ; owl:hasValue true ] rdfs:subClassOf :B .
        [ owl:onProperty :u ; owl:hasValue false ] rdfs:subClassOf :B ."""
    result = load(graph).query("SELECT ?c { :A rdfs:subClassOf ?c }")
    assert "B" in rows(result) or not result.complete


def test_a_tested_boolean_does_not_put_the_property_hierarchy_in_doubt(tmp_path):
    graph = """:u rdfs:range xsd:boolean ; rdfs:subPropertyOf :v .
        [ owl:onProperty :u ; owl:hasValue true ] rdfs:subClassOf :B ."""
    result = reasoner(tmp_path, graph, "hi-horn").query("SELECT * { :u rdfs:subPropertyOf ?p }")
    assert (rows(result), result.complete) == (["u", "v"], True)


def test_the_closure_holds_what_the_queries_find(load):
    found = load(f"{ODD} :p rdfs:domain :Cheese . :q rdfs:subPropertyOf :p . {PRICES}")
    closure = rows(found.closure())
    assert {"Odd subClassOf Nothing", "q domain Cheese", "pen cost 5.0"} <= {*closure}
    assert not {"pen price 5", "pen cost 5", "q domain Thing"} & {*closure}
    assert "Vegetable disjointWith Cheese" in rows(found.closure(tautologies=True))
    assert found.inspect()["unsatisfiable_classes"] == [":Odd"]


def test_values_keep_their_spelling_under_recognised_datatypes(tmp_path):
    found = reasoner(tmp_path, PRICES, "rdfs", datatypes=["all"])
    assert rows(found.query("SELECT ?v { ?x :cost ?v }")) == ["3.5", "5.0"]


def test_a_failing_class_expression_is_explained_whole(load, tmp_path):
    graph = support.write(tmp_path, "graph.ttl", SOME + ":a a :A .")
    query = "ASK { :a a [ a owl:Restriction ; owl:onProperty :p ; owl:someValuesFrom :C ] }"
    done = support.command("entails", "-s", load("").semantics, graph, "-q", query, "--explain")
    assert done.returncode == 1
    assert ":C" in done.stdout


def test_an_import_counts_as_given_where_the_loader_says_so(load, tmp_path):
    main = support.write(tmp_path, "main.ttl", ":main owl:imports <http://example.org/base#> .")
    base = support.write(tmp_path, "base.ttl", ":base a owl:Ontology .")
    assert Reasoner([main, base], load("").semantics).consistent()


def test_inspect_lists_every_malformed_axiom(load):
    broken = "[ owl:onProperty :p ; owl:minQualifiedCardinality 0 ; owl:someValuesFrom :Item ]"
    report = load(f":Plan rdfs:subClassOf {broken} . :Index rdfs:subClassOf {broken} .").inspect()
    subjects = sorted(each["axiom"].split()[0] for each in report["unsupported_axioms"])
    assert (subjects, report["consistent"]) == ([":Index", ":Plan"], None)


def test_a_stray_cardinality_is_skipped_on_request(load):
    graph = ":spouse owl:maxCardinality 1 . :Cook rdfs:subClassOf :Person . :ada a :Cook ."
    assert load(graph, ignore_unsupported=True).entails("ASK { :ada a :Person }")


def test_the_reason_blames_what_was_written_and_names_a_semantics(tmp_path):
    graph = ":Busy owl:equivalentClass [ owl:onProperty :job ; owl:minCardinality 2 ] ."
    reason = reasoner(tmp_path, graph, "hi-horn").entails("ASK { :ada a :Busy }").reason
    assert "(a minimum cardinality as a subclass); --semantics owl-dl reads it" in reason


@pytest.mark.parametrize("ignore", [False, True])
@pytest.mark.parametrize("semantics", ["dl-lite", "hi-horn"])
@pytest.mark.parametrize(
    ("axioms", "is_owl_dl"),
    [
        (":A rdfs:subClassOf [ owl:unionOf ( :C :D ) ] .", True),
        (":A owl:hasKey ( :p ) .", True),
        (":p owl:propertyChainAxiom ( :q :p :q ) .", False),
        (":p rdfs:subPropertyOf rdf:type .", False),
    ],
)
def test_axioms_that_are_left_out_draw_one_warning(tmp_path, semantics, ignore, axioms, is_owl_dl):
    found = reasoner(tmp_path, axioms + ":a a :A .", semantics, ignore_unsupported=ignore)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        assert found.entails("ASK { :a a :A }")
        assert len(found.query("SELECT ?x { ?x a :A }")) == 1
    (text,) = (str(each.message) for each in caught)
    assert "\n" not in text
    assert ("owl-dl" in text) is is_owl_dl
