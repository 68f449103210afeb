"""What the two OWL logics share: axioms in queries, unsupported axioms, malformed input."""

import pytest

import support
from kgentail import Error, InputWarning, Reasoner, UndecidedError, Verdict
from kgentail.io.loader import load_graph
from kgentail.owl.reader import read_ontology
from kgentail.owl.vocabulary import Vocabulary
from kgentail.store.terms.dictionary import Terms

SCHOOL = """
:Pupil rdfs:subClassOf :Person, [ owl:onProperty :attends ; owl:someValuesFrom :Course ] ;
    rdfs:label "pupil" .
:Prefect rdfs:subClassOf :Pupil .
:Course owl:disjointWith :Person .
:Ghost rdfs:subClassOf :Course, :Pupil .
:attends rdfs:subPropertyOf :knows ; owl:inverseOf :attendedBy ; rdfs:domain :Person ;
    rdfs:range :Course .
:ann a :Prefect . :maths a :Course .
"""
CHOICE = ":A rdfs:subClassOf :B, [ owl:unionOf ( :C :D ) ] . :a a :A ."


@pytest.fixture(params=["dl-lite", "hi-horn"])
def load(request, tmp_path):
    def reasoner(text, **options):
        return Reasoner(support.write(tmp_path, "graph.ttl", text), request.param, **options)

    return reasoner


def column(reasoner, pattern):
    result = reasoner.query(f"SELECT ?x {{ {pattern} }}")
    assert result.complete
    return " ".join(sorted(str(row[0]).rpartition("/")[2] for row in result))


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        (":Prefect rdfs:subClassOf :Person", True),
        (":Person rdfs:subClassOf :Prefect", False),
        (":New rdfs:subClassOf :New, owl:Thing", True),
        (":Ghost owl:equivalentClass owl:Nothing", True),
        (":Prefect owl:disjointWith :Course", True),
        (":Prefect owl:disjointWith :Pupil", False),
        (":Prefect rdfs:subClassOf [ owl:onProperty :knows ; owl:someValuesFrom :Course ]", True),
        (":Prefect rdfs:subClassOf [ owl:onProperty :knows ; owl:someValuesFrom :Person ]", False),
        (":Prefect rdfs:subClassOf [ owl:onProperty :attends ; owl:allValuesFrom :Course ]", True),
        (":Prefect rdfs:subClassOf [ owl:onProperty :attends ; owl:maxCardinality 1 ]", False),
        (":Course rdfs:subClassOf [ owl:onProperty :attends ; owl:maxCardinality 1 ]", True),
        (
            "[ owl:unionOf ( :Pupil :Course ) ] rdfs:subClassOf [ owl:unionOf ( :Course :Person "
            ") ]",
            True,
        ),
        ("[ owl:oneOf ( :ann ) ] rdfs:subClassOf :Pupil", True),
        ("[ owl:oneOf ( :ann :maths ) ] rdfs:subClassOf :Pupil", False),
        (":attendedBy rdfs:range :Person ; rdfs:subPropertyOf [ owl:inverseOf :knows ]", True),
        (
            ":attends a owl:AsymmetricProperty, owl:IrreflexiveProperty, owl:TransitiveProperty",
            True,
        ),
        (":knows a owl:TransitiveProperty", False),
        (":knows a owl:FunctionalProperty", False),
        (
            ":ann a [ owl:onProperty :knows ; owl:minCardinality 1 ], [ owl:complementOf :Course ]",
            True,
        ),
        (":bob a [ owl:complementOf :Course ]", False),
        ("{ :bob a [ owl:complementOf :Pupil ] } UNION { :bob a :Person }", True),
        ("{ :Person rdfs:subClassOf :Pupil } UNION { :Course rdfs:subClassOf :Pupil }", False),
        ("[] a owl:AllDifferent ; owl:members ( :ann :maths )", True),
        (
            "[] owl:sourceIndividual :maths ; owl:assertionProperty :attends ; "
            "owl:targetIndividual :ann",
            True,
        ),
        (":ann a ?c . ?c owl:disjointWith :Course", True),
        (":Pupil a owl:Class", True),
        (":Nonsense a owl:Class", False),
        (':Pupil rdfs:label "pupil"', True),
        (':Prefect rdfs:label "pupil"', False),
        ('[] a owl:Ontology . :Prefect rdfs:label "pupil" . :New a owl:Class', True),
    ],
)
def test_axioms_in_a_query(load, pattern, expected):
    assert bool(load(SCHOOL).entails(f"ASK {{ {pattern} }}")) == expected


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("?x rdfs:subClassOf :Pupil", "Ghost Prefect Pupil owl#Nothing"),
        (":Prefect rdfs:subClassOf ?x", "Person Prefect Pupil owl#Thing"),
        ("?x rdfs:subPropertyOf :knows", "attends knows"),
        ("?x owl:disjointWith :Pupil", "Course Ghost owl#Nothing"),
        ("?x rdfs:domain :Course", "attendedBy"),
        ("?x a ?c . ?c rdfs:subClassOf :Person", "ann"),
        ("?x rdfs:subClassOf :Person ; rdfs:label ?label", "Pupil"),
        (
            "?x rdfs:subClassOf [ owl:onProperty :knows ; owl:someValuesFrom :Course ]",
            "Ghost Prefect Pupil owl#Nothing",
        ),
        ("?x a [ owl:onProperty :knows ; owl:someValuesFrom :Course ]", "ann"),
        ("?x a [ owl:complementOf :Pupil ]", "maths"),
        ("?x a [ owl:complementOf :Ghost ] ; a :Course", "maths"),
        ("?x a [ owl:complementOf [ owl:unionOf ( :Pupil :Prefect ) ] ]", "maths"),
        ("?x a owl:Class", "Course Ghost Person Prefect Pupil owl#Nothing owl#Thing"),
        ("?r owl:onProperty ?x", "attends"),
    ],
)
def test_variables_in_axioms(load, pattern, expected):
    assert column(load(SCHOOL), pattern) == expected


def test_literals_denote_values(load):
    xsd = "http://www.w3.org/2001/XMLSchema#"
    ranged = f":age rdfs:range <{xsd}integer> . "
    assert load(ranged + ":a :age 1.0 .").entails('ASK { :a :age "01"^^xsd:int }')
    assert not load(ranged + ":a :age 1 .").entails("ASK { :a :age 1.0e0 }")
    assert load(ranged).entails("ASK { :age rdfs:range xsd:decimal }")
    assert not load(ranged + ":a :age 1.5 .").consistent()
    assert not load(ranged + f':a :age "one"^^<{xsd}integer> .').consistent()
    assert load(ranged + ':a :age "one"^^:numeral .').consistent()


def test_a_conclusion_file(load, tmp_path):
    conclusion = ":Prefect a owl:Class ; rdfs:subClassOf :Person . :ann :knows [ a :Course ] ."
    assert load(SCHOOL).entails(support.write(tmp_path, "yes.ttl", conclusion))
    assert not load(SCHOOL).entails(
        support.write(tmp_path, "no.ttl", conclusion + ":ann a :Course .")
    )


def test_closure_and_the_graph_view(load):
    reasoner = load(SCHOOL)
    triples = {
        " ".join(term.rpartition("/")[2].rpartition("#")[2] for term in t)
        for t in reasoner.closure()
    }
    assert {"ann type Person", "Prefect subClassOf Person", "Pupil label pupil"} <= triples
    assert not {"Pupil subClassOf Pupil", "ann sameAs ann", "ann type Thing"} & triples
    view = reasoner.as_graph()
    assert all(triple in view for triple in reasoner.closure())


def test_an_unsupported_axiom_weakens_only_the_negative_verdicts(load):
    reasoner = load(CHOICE)
    assert reasoner.entails("ASK { :a a :B }")
    result = reasoner.entails("ASK { :a a :C }")
    assert result.verdict is Verdict.UNKNOWN
    assert ":A rdfs:subClassOf [ owl:unionOf ( :C :D ) ]" in result.reason
    assert not reasoner.query("SELECT ?x { ?x a :B }").complete
    assert len(reasoner.inspect()["unsupported_axioms"]) == 1
    with pytest.raises(UndecidedError):
        reasoner.consistent()
    assert not load(CHOICE + ":a a owl:Nothing .").consistent()


def test_ignoring_unsupported_axioms(load):
    reasoner = load(CHOICE, ignore_unsupported=True)
    assert reasoner.consistent()
    assert not reasoner.entails("ASK { :a a :C }")
    assert reasoner.entails("ASK { :A rdfs:subClassOf [ owl:unionOf ( :C :D ) ] }")
    assert not reasoner.entails("ASK { :A rdfs:subClassOf [ owl:unionOf ( :D :C ) ] }")


@pytest.mark.parametrize(
    "graph",
    [
        ":o owl:imports :elsewhere .",
        ":p rdfs:subPropertyOf rdfs:subClassOf .",
        "[] a <http://www.w3.org/2003/11/swrl#Imp> .",
        ":A rdfs:subClassOf "
        + "[ owl:onProperty :p ; owl:someValuesFrom " * 500
        + ":B"
        + "]" * 500
        + ".",
    ],
    ids=["import", "vocabulary", "rule", "depth"],
)
@pytest.mark.filterwarnings("ignore:owl.imports")
def test_what_cannot_be_read_is_reported(load, graph):
    report = load(graph).inspect()
    assert (len(report["unsupported_axioms"]), report["consistent"], report["assertions"]) == (
        1,
        None,
        0,
    )


def test_a_key_in_a_query_is_decided(load):
    found = load(SCHOOL).entails("ASK { :Pupil owl:hasKey ( :knows ) }")
    assert found.verdict is Verdict.NOT_ENTAILED


@pytest.mark.parametrize(
    ("superclass", "fault"),
    [
        ("[ a owl:Restriction ; owl:someValuesFrom :B ]", "no owl:onProperty"),
        ("[ a owl:Restriction ; owl:onProperty :p ]", "no owl:someValuesFrom"),
        ("[ owl:onProperty :p, :q ; owl:someValuesFrom :B ]", "2 values for owl:onProperty"),
        ("[ owl:onProperty :p ; owl:minCardinality -1 ]", "not a count"),
        ("[ owl:onProperty :p ; owl:minQualifiedCardinality 1 ]", "no owl:onClass"),
        ("[ owl:unionOf [ rdf:first :B ] ]", "no rdf:rest"),
        ("[ owl:unionOf _:l ] . _:l rdf:first :B ; rdf:rest _:l", "circle"),
        ("_:c . _:c owl:complementOf _:c", "contains itself"),
        ('"B"', "literal"),
    ],
)
def test_malformed_input_is_reported_with_its_subject(load, superclass, fault):
    graph = f":Broken rdfs:subClassOf {superclass} ."
    with pytest.raises(Error, match=f"{fault}.*:Broken"):
        load(graph).consistent()
    assert load(graph, ignore_unsupported=True).consistent()


def test_a_misspelt_owl_term_draws_a_warning(load):
    with pytest.warns(InputWarning, match="owl:subClassOf"):
        load(":A owl:subClassOf :B .").consistent()


@pytest.mark.parametrize(
    "name", ["lubm/univ-bench.owl", "vocabularies/gufo.ttl", "vocabularies/foaf.nq"]
)
def test_every_triple_is_in_one_part_of_the_ontology(name):
    folder, file = name.split("/")
    graph = load_graph(support.data(folder) / file)
    ontology = read_ontology(graph)
    parts = [*{triple for axiom in ontology.axioms for triple in axiom.triples}]
    parts += map(tuple, ontology.assertions.scan().tolist() + ontology.annotations.scan().tolist())
    assert sorted(parts) == sorted(map(tuple, graph.triples.scan().tolist()))


def test_a_class_variable_is_not_looked_up_as_a_term():
    """The last terms of a dictionary are what negative numbers would index."""
    terms = Terms()
    vocabulary = Vocabulary(terms)
    assert not vocabulary.is_datatype(vocabulary.thing)
    assert vocabulary.is_datatype(vocabulary["xsd:integer"])
    assert not vocabulary.is_datatype(~0)


def test_a_clash_names_the_empty_role(load):
    clash = load(":a owl:bottomObjectProperty :b .").inspect()["clash"]
    assert clash.endswith("violates the emptiness of owl:bottomObjectProperty")


def test_what_is_said_of_the_top_role(load):
    top = "owl:topObjectProperty a owl:TransitiveProperty ; rdfs:range :B ; rdfs:domain :C ."
    reasoner = load(f"{top} :a a :A .")
    assert reasoner.entails("ASK { :a a :B, :C . owl:topObjectProperty a owl:SymmetricProperty }")
    assert not reasoner.entails("ASK { :b a :A }")


def test_a_list_that_ends_in_a_name_says_so(load):
    with pytest.raises(Error, match="a list ends in :nil, and not in rdf:nil"):
        load(":A owl:unionOf [ rdf:first :B ; rdf:rest :nil ] .").consistent()


@pytest.mark.filterwarnings("ignore:owl.imports")
def test_an_axiom_that_no_logic_reads_follows_from_itself(load):
    text = ":o owl:imports :other . :p rdfs:subPropertyOf rdf:type ."
    assert load(text).entails(f"ASK {{ {text} }}")
    assert load(text).entails("ASK { :q rdfs:subPropertyOf rdf:type }").verdict is Verdict.UNKNOWN
    ignoring = load(text, ignore_unsupported=True)
    assert ignoring.entails(f"ASK {{ {text} }}")
