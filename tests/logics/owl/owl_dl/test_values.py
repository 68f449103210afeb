"""Datatypes with their facets, unions and complements."""

import pytest

from kgentail import Reasoner, Verdict
from kgentail.io.source.document import Text


def restricted(datatype, *facets):
    return f"DatatypeRestriction(xsd:{datatype} {' '.join(f'xsd:{each}' for each in facets)})"


def integer(number):
    return f'"{number}"^^xsd:integer'


def moment(text):
    return f'"{text}"^^xsd:dateTime'


@pytest.mark.parametrize(
    ("values", "size"),
    [
        ("xsd:boolean", 2),
        ("xsd:byte", 256),
        ("xsd:short", 65_536),
        ("DataIntersectionOf(xsd:byte DataComplementOf(xsd:unsignedInt))", 128),
        ("DataUnionOf(xsd:boolean xsd:unsignedByte)", 258),
        (restricted("integer", f"minExclusive {integer(3)}", 'maxInclusive "9.5"^^xsd:decimal'), 6),
        (restricted("decimal", f"minInclusive {integer(1)}", f"maxInclusive {integer(1)}"), 1),
        (restricted("float", 'minInclusive "0"^^xsd:float', 'maxInclusive "0"^^xsd:float'), 2),
        (restricted("hexBinary", f"maxLength {integer(1)}"), 257),
        (restricted("string", f"length {integer(0)}"), 1),
        (restricted("string", 'pattern "S|M|L"'), 3),
        (restricted("string", 'pattern "[A-Z]{2}[0-9]*"', f"maxLength {integer(3)}"), 676 * 11),
        (restricted("language", f"length {integer(1)}"), 52),
        (
            restricted("gYear", 'minInclusive "2001"^^xsd:gYear', 'maxExclusive "2003"^^xsd:gYear'),
            1683,
        ),
        (f'DataOneOf({integer(1)} "1.0"^^xsd:decimal "1" "1"^^xsd:double)', 3),
    ],
)
def test_a_finite_datatype_counts(ontology, values, size):
    least = "ClassAssertion(DataMinCardinality({} :p {}) :a)".format
    assert ontology(least(size, values)).consistent()
    assert not ontology(least(size + 1, values)).consistent()


def test_a_long_list_of_codes(ontology):
    codes = " ".join(f'"c{number}"' for number in range(300))
    axioms = f"""DataPropertyRange(:code DataOneOf({codes})) DataPropertyAssertion(:code :a "c299")
        ClassAssertion(DataSomeValuesFrom(:code {restricted("string", 'pattern ".*200"')}) :b)"""
    asker = ontology(axioms)
    assert asker.holds(':b :code "c200"') and not asker.holds(':a :code "c200"')
    assert not ontology(f'{axioms} DataPropertyAssertion(:code :a "c300")').consistent()


def test_a_value_that_must_be_one_of_a_few_is_an_answer(ontology):
    few = restricted("int", f"minInclusive {integer(1)}", f"maxInclusive {integer(3)}")
    asker = ontology(
        f"""ClassAssertion(DataMinCardinality(3 :p {few}) :a)
        ClassAssertion(DataSomeValuesFrom(:p xsd:boolean) :b)
        DataPropertyAssertion(:p :c {integer(2)})"""
    )
    assert asker.rows("?x ?v", "?x :p ?v") == {":a 1", ":a 2", ":a 3", ":c 2"}
    assert asker.holds(":a :p 3") and not asker.holds(":a :p 4")
    assert asker.holds("{ :b :p true } UNION { :b :p false }") and not asker.holds(":b :p true")


def test_intervals_that_cover_a_datatype(ontology):
    young, old = (
        restricted("integer", f"{f} {integer(18)}") for f in ("maxExclusive", "minInclusive")
    )
    asker = ontology(
        f"""SubClassOf(:Person DataSomeValuesFrom(:age xsd:nonNegativeInteger))
        DatatypeDefinition(:young {young}) EquivalentClasses(:Minor DataSomeValuesFrom(:age :young))
        EquivalentClasses(:Adult DataSomeValuesFrom(:age {old})) FunctionalDataProperty(:age)
        DataPropertyAssertion(:age :kid "017"^^xsd:int)
        DataPropertyAssertion(:age :mum {integer(18)})"""
    )
    assert asker.holds(":Person rdfs:subClassOf [ owl:unionOf ( :Minor :Adult ) ]")
    assert asker.holds(":Minor owl:disjointWith :Adult")
    assert asker.rows("?x", "?x a :Minor") == {":kid"}
    assert asker.rows("?x", "?x a :Adult") == {":mum"}


def test_a_moment_without_a_zone_is_in_order_only_if_it_is_in_every_zone(ontology):
    after = restricted("dateTime", f"minInclusive {moment('2020-01-01T00:00:00Z')}")
    asker = ontology(
        f"""EquivalentClasses(:New DataSomeValuesFrom(:at {after}))
        DataPropertyAssertion(:at :a {moment("2019-12-31T23:00:00-02:00")})
        DataPropertyAssertion(:at :b {moment("2020-01-01T10:00:00")})
        DataPropertyAssertion(:at :c {moment("2020-01-01T15:00:00")})"""
    )
    assert asker.rows("?x", "?x a :New") == {":a", ":c"}


def test_a_pattern_decides_stated_values_and_finds_its_own(ontology):
    code = restricted("string", 'pattern "[A-Z]{2}-(x|y)?[0-9]+"')
    axioms = f"""EquivalentClasses(:Coded DataSomeValuesFrom(:code {code}))
        DataPropertyAssertion(:code :a "AB-12") DataPropertyAssertion(:code :b "AB-12 ")
        ClassAssertion(:Coded :c) ClassAssertion(DataSomeValuesFrom(:code xsd:string) :d)"""
    assert ontology(axioms).rows("?x", "?x a :Coded") == {":a", ":c"}
    assert not ontology(f"{axioms} DataPropertyRange(:code {code})").consistent()


def test_two_patterns_that_do_not_meet(ontology):
    one, other = (restricted("string", f'pattern "{each}+"') for each in "ab")
    axioms = f"""ClassAssertion(DataSomeValuesFrom(:p DataIntersectionOf({one} {other})) :a)
        ClassAssertion(:A :a)"""
    assert not ontology(axioms).consistent()
    asker = ontology(axioms, limits={"pattern-states": 1})
    assert asker.holds(":a a :A")
    result = asker.result(":a a :B")
    assert result.verdict is Verdict.UNKNOWN and "pattern-states" in result.reason


@pytest.mark.parametrize(
    ("narrow", "wide"),
    [
        *(
            [restricted(name, f'minInclusive "{each}"^^xsd:{name}') for each in bounds]
            for name, *bounds in [
                ("date", "2020-01-01", "2010-01-01"),
                ("date", "2020-01-03Z", "2020-01-01"),
                ("gYear", "2020", "-0044"),
                ("gYearMonth", "2020-02", "2020-01"),
                ("gMonthDay", "--03-01", "--02-29"),
                ("time", "12:00:00", "09:30:00"),
                ("dayTimeDuration", "P1D", "PT23H"),
            ]
        ),
        [restricted("string", f'pattern "{each}"') for each in ("[0-9]{5}", r"\\d+")],
        [restricted("string", 'pattern "[a-z]{2,3}"'), "xsd:language"],
        [restricted("anyURI", 'pattern "urn:.+"'), restricted("anyURI", f"minLength {integer(5)}")],
        [f'DatatypeRestriction(rdf:PlainLiteral rdf:langRange "{r}")' for r in ("en-GB", "en")],
    ],
)
def test_one_range_within_another(ontology, narrow, wide):
    asker = ontology(
        f"""EquivalentClasses(:Narrow DataSomeValuesFrom(:p {narrow}))
        EquivalentClasses(:Wide DataSomeValuesFrom(:p {wide}))"""
    )
    assert asker.holds(":Narrow rdfs:subClassOf :Wide")
    assert not asker.holds(":Wide rdfs:subClassOf :Narrow")


@pytest.mark.filterwarnings("ignore::kgentail.InputWarning")
def test_a_facet_that_does_not_apply_is_unsupported(ontology):
    odd = restricted("boolean", f"minLength {integer(2)}")
    asker = ontology(f"SubClassOf(:A DataAllValuesFrom(:p {odd})) ClassAssertion(:A :a)")
    assert "a datatype or a facet outside OWL 2" in asker.result(":a a :B").reason


def test_unnamed_values_that_must_overlap_are_not_taken_for_different(ontology):
    def sharing(last):
        few = restricted("integer", f"minInclusive {integer(1)}", f"maxInclusive {integer(last)}")
        asker = ontology(
            f"""ClassAssertion(DataMinCardinality(3 :p {few}) :a)
            ClassAssertion(DataMinCardinality(3 :q {few}) :b)"""
        )
        return asker.result(":a :p ?v . :b :q ?v").verdict

    assert sharing(5) is not Verdict.NOT_ENTAILED
    assert sharing(6) is Verdict.NOT_ENTAILED


def test_most_characters_are_name_characters(ontology):
    one = restricted("token", f"length {integer(1)}")
    others = f"DataIntersectionOf({one} DataComplementOf(xsd:NMTOKEN))"
    least = "ClassAssertion(DataMinCardinality({} :p {}) :a)".format
    assert ontology(least(100_000, others)).result(":a a :B").verdict is Verdict.NOT_ENTAILED
    assert not ontology(least(200_000, others)).consistent()


def test_a_bound_beyond_the_floating_point_numbers(ontology):
    below = restricted("integer", f"maxInclusive {integer(10**400)}")
    asker = ontology(
        f"""EquivalentClasses(:Small DataSomeValuesFrom(:p {below}))
        DataPropertyAssertion(:p :a {integer(10**400)})
        DataPropertyAssertion(:p :b {integer(10**400 + 1)})"""
    )
    assert asker.rows("?x", "?x a :Small") == {":a"}


@pytest.mark.filterwarnings("ignore::kgentail.InputWarning")
def test_a_wildcard_inside_a_language_range_is_not_read_as_a_subtag(ontology):
    german = 'DatatypeRestriction(rdf:PlainLiteral rdf:langRange "de-*-DE")'
    asker = ontology(
        f"""EquivalentClasses(:German DataSomeValuesFrom(:p {german}))
        DataPropertyAssertion(:p :a "x"@de-Latn-DE)"""
    )
    assert asker.result(":a a :German").verdict is not Verdict.NOT_ENTAILED


def test_the_universal_role_reaches_no_string_that_a_pattern_may_have(ontology):
    few = restricted("string", 'pattern "[bc]{3}x"', 'pattern "cb.."')
    asker = ontology(
        f"""SubClassOf(owl:Thing ObjectOneOf(:a)) ClassAssertion(DataMinCardinality(2 :p {few}) :a)
        ClassAssertion(ObjectAllValuesFrom(owl:topObjectProperty ObjectOneOf(:a)) :a)"""
    )
    assert asker.result(":a a :B").verdict is not Verdict.ENTAILED


def test_a_query_may_demand_every_value_of_a_large_datatype(ontology):
    asker = ontology("DataPropertyRange(:p xsd:unsignedInt) SubClassOf(:A ObjectUnionOf(:B :C))")
    has_it = """[ owl:onProperty :p ; owl:minCardinality {} ]
        rdfs:subClassOf [ owl:onProperty :p ; owl:hasValue 100000 ]""".format
    assert not asker.holds(has_it(2**32 - 1)) and asker.holds(has_it(2**32))


@pytest.mark.parametrize("values", [":whole", "DataIntersectionOf(xsd:integer xsd:decimal)"])
def test_a_value_of_an_undeclared_property_in_a_horn_ontology_is_no_thing(ontology, values):
    asker = ontology(
        f"""DatatypeDefinition(:whole xsd:integer) SubClassOf(owl:Thing :K)
        ClassAssertion(DataSomeValuesFrom(:p {values}) :a)"""
    )
    assert asker.holds(":a :p ?v") and not asker.holds(":a :p ?v . ?v a :K")


@pytest.mark.parametrize("semantics", ["owl-dl", "hi-horn", "dl-lite"])
def test_any_literal_is_no_thing_though_its_property_is_not_declared(semantics):
    axioms = """Prefix(:=<http://e/>) Ontology(SubClassOf(owl:Thing :K)
        ClassAssertion(DataSomeValuesFrom(:q rdfs:Literal) :a))"""
    reasoner = Reasoner(Text(axioms, "values.ofn"), semantics)
    assert reasoner.entails("ASK { :a :q ?v }")
    assert not reasoner.entails("ASK { :a :q ?v . ?v a :K }")


def test_json_has_values_of_its_own(ontology):
    def having(*texts):
        said = (f'DataPropertyAssertion(:p :a "{text}"^^rdf:JSON)' for text in texts)
        schema = "FunctionalDataProperty(:p) DataPropertyRange(:p rdf:JSON) "
        return ontology(schema + " ".join(said))

    assert having("[1, true]", "[ 1.0,true ]").consistent()
    assert not having("[1]", "[2]").consistent()
    assert not having("[NaN]").consistent()
    assert not having("[1]").holds(":a :p [ a xsd:string ]")
