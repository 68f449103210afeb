"""Keys, DL-safe rules and the universal role."""

import pytest

import support
from kgentail import Reasoner, Verdict
from oracles.hi_horn.syntax import NAMESPACE
from oracles.owl_dl import rules
from techniques.routes import turn_down

X, Y, Z = (f"Variable(:{name})" for name in "xyz")


def rule(body, head):
    return f"DLSafeRule(Body({body}) Head({head}))"


def test_a_rule_applies_by_cases_and_only_to_names(ontology):
    uncle = rule(
        f"ObjectPropertyAtom(:parent {X} {Y}) ObjectPropertyAtom(:brother {Y} {Z})",
        f"ObjectPropertyAtom(:uncle {X} {Z}) ClassAtom(:Nephew {X})",
    )
    asker = ontology(
        f"""{uncle} ObjectPropertyAssertion(:parent :a :b) ObjectPropertyAssertion(:parent :e :f)
        ClassAssertion(ObjectSomeValuesFrom(:brother ObjectOneOf(:c :d)) :b)
        ClassAssertion(ObjectSomeValuesFrom(:brother owl:Thing) :f)"""
    )
    assert asker.rows("?x", "?x a :Nephew") == {":a"}
    assert asker.rows("?x ?y", "?x :uncle ?y") == set()
    assert asker.holds("{ :a :uncle :c } UNION { :a :uncle :d }")


def test_a_rule_reads_transitive_roles_inequalities_and_values(ontology):
    big = 'DatatypeRestriction(xsd:integer xsd:minInclusive "10"^^xsd:integer)'
    body = f"""ObjectPropertyAtom(:in {X} {Y}) DifferentIndividualsAtom({X} {Y})
        DataPropertyAtom(:size {Y} {Z}) DataRangeAtom({big} {Z})"""
    asker = ontology(
        f"""{rule(body, f"ClassAtom(:InBig {X})")} TransitiveObjectProperty(:in)
        ObjectPropertyAssertion(:in :a :b) ObjectPropertyAssertion(:in :b :c)
        DataPropertyAssertion(:size :c "12"^^xsd:integer) DifferentIndividuals(:a :c)"""
    )
    assert asker.rows("?x", "?x a :InBig") == {":a"}


def test_a_rule_without_a_head_forbids_its_body(ontology):
    axioms = f"{rule(f'ClassAtom(:A {X})', '')} ClassAssertion(ObjectUnionOf(:A :B) :a)"
    assert ontology(axioms).holds(":a a :B")
    assert ontology(f"{axioms} ClassAssertion(ObjectSomeValuesFrom(:r :A) :a)").consistent()


@pytest.mark.filterwarnings("ignore::kgentail.InputWarning")
def test_an_unknown_built_in_is_unsupported_and_the_horn_logics_point_to_owl_dl(ontology, tmp_path):
    test = f"BuiltInAtom(<http://www.w3.org/2003/11/swrlb#tokenize> {X} {X})"
    asker = ontology(
        f"{rule(f'ClassAtom(:A {X}) {test}', f'ClassAtom(:B {X})')} ClassAssertion(:A :a)"
    )
    assert "a rule with the built-in swrlb:tokenize" in asker.result(":a a :B").reason
    assert asker.reasoner.inspect()["individuals"] == 1
    ontology(f"{rule(f'ClassAtom(:A {X})', f'ClassAtom(:B {X})')} ClassAssertion(:A :a)")
    result = Reasoner(tmp_path / "ontology.ofn", "hi-horn").entails("ASK { :a a :B }")
    assert result.verdict is Verdict.UNKNOWN and "owl-dl" in result.reason


def test_a_key_compares_values_that_no_literal_names(ontology):
    axioms = "HasKey(:A () (:p)) SubClassOf(:A DataSomeValuesFrom(:p xsd:boolean))"
    members = " ".join(f"ClassAssertion(:A :{name})" for name in "abc")
    asker = ontology(f"{axioms} {members} DifferentIndividuals(:a :b)")
    assert asker.holds("{ :c owl:sameAs :a } UNION { :c owl:sameAs :b }")
    assert not asker.holds(":c owl:sameAs :a")


def test_a_key_spares_blank_nodes(ontology):
    shared = " ".join(
        f'ClassAssertion(:A {x}) DataPropertyAssertion(:p {x} "1")' for x in (":a", ":b", "_:c")
    )
    asker = ontology(f"HasKey(:A () (:p)) {shared} ClassAssertion(:B :a) ClassAssertion(:C _:c)")
    assert asker.holds(":b a :B") and not asker.holds(":b a :C")


def test_the_universal_role(ontology):
    asker = ontology(
        """SubClassOf(:Alarm ObjectAllValuesFrom(owl:topObjectProperty :Awake))
        ClassAssertion(ObjectSomeValuesFrom(owl:topObjectProperty :Alarm) :a)
        ClassAssertion(:A :b)"""
    )
    assert asker.rows("?x", "?x a :Awake") == {":a", ":b"}
    assert asker.holds(":A rdfs:subClassOf :Awake") and asker.holds("?x a :Alarm")
    assert not asker.holds(":a a :Alarm")


def test_a_literal_of_the_query_fires_no_rule(ontology):
    three = '"3"^^xsd:integer'
    only = f"DatatypeRestriction(xsd:integer xsd:minInclusive {three} xsd:maxInclusive {three})"
    valued = rule(f"DataPropertyAtom(:p {X} {Y})", f"ClassAtom(:B {X})")
    axioms = f"{valued} ClassAssertion(DataSomeValuesFrom(:p {only}) :a)"
    asker = ontology(axioms)
    assert asker.holds(":a :p 3") and not asker.holds(":a a :B")
    assert not asker.holds(":a :p 3 . :a a :B")
    assert ontology(f"{axioms} DataPropertyAssertion(:p :b {three})").holds(":a a :B")


@pytest.mark.parametrize(
    "values", ["xsd:integer", "DataUnionOf(xsd:integer xsd:string)", "DataComplementOf(xsd:string)"]
)
def test_a_variable_that_stands_only_in_a_data_range(ontology, values):
    some = rule(f"ClassAtom(:A {X}) DataRangeAtom({values} {Y})", f"ClassAtom(:B {X})")
    asker = ontology(f'{some} ClassAssertion(:A :a) DataPropertyAssertion(:p :b "1"^^xsd:integer)')
    assert asker.rows("?x", "?x a :B") == {":a"}


def _consequences(asker):
    if not asker.consistent():
        return None
    found = set()
    for predicate in ("a", rules.SAME, *rules.ROLES, *rules.DATA):
        rows = asker.reasoner.query(f"{support.PREFIXES} SELECT * {{ ?x {predicate} ?y }}")
        assert rows.complete
        for row in rows:
            subject, value = (str(term).replace(NAMESPACE, ":") for term in row)
            value = int(value) if predicate in rules.DATA else value
            if subject in rules.NAMES and (predicate != "a" or value in rules.CLASSES):
                found.add((subject, predicate, value))
    return found


ROUTES = [(), "horn-chase", ("datalog", "rule-rolling"), "incremental-grounding", "all"]


@pytest.mark.slow(but_every=25)
@pytest.mark.parametrize("seed", range(100))
def test_against_naive_evaluation(seed, ontology, monkeypatch):
    if seed % 2:
        turn_down(monkeypatch)
    case = rules.RandomRules(seed)
    expected = case.certain()
    for disabled in ROUTES:
        assert _consequences(ontology(" ".join(case.axioms), disable=disabled)) == expected, (
            disabled
        )


def test_horn_keys_and_rules_need_no_search(ontology):
    path = f"ObjectPropertyAtom(:r {X} {Y}) ObjectPropertyAtom(:r {Y} {Z})"
    asker = ontology(
        f"""{rule(path, f"ObjectPropertyAtom(:s {X} {Z})")} HasKey(owl:Thing (:s) ())
        ObjectPropertyAssertion(:r :a :c) ObjectPropertyAssertion(:r :b :c)
        ObjectPropertyAssertion(:r :c :d)""",
        polynomial=True,
    )
    assert asker.holds(":a owl:sameAs :b") and not asker.holds(":a owl:sameAs :c")


@pytest.mark.parametrize("disabled", ROUTES)
@pytest.mark.parametrize("head", [f"ClassAtom(:D {X})", f"ObjectPropertyAtom(:s {X} {X})"])
def test_a_rule_on_a_nominal_bears_on_the_classes(ontology, head, disabled):
    asker = ontology(
        f"""{rule(f"ClassAtom(:B {X})", head)} ObjectPropertyDomain(:s :D)
        SubClassOf(:C ObjectIntersectionOf(ObjectHasValue(:r :a) ObjectAllValuesFrom(:r :B)))
        SubClassOf(:F ObjectSomeValuesFrom(:r :B)) SubClassOf(ObjectSomeValuesFrom(:r :D) :E)""",
        disable=disabled,
    )
    assert asker.rows("?c", "?c rdfs:subClassOf :E FILTER (isIRI(?c) && ?c != owl:Nothing)") == {
        ":C",
        ":E",
    }
    assert [*map(str, asker.reasoner.classify().parents(f"{NAMESPACE}C"))] == [f"{NAMESPACE}E"]
