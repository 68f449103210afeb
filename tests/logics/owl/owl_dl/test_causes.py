"""Messages name the value, the chain, the facet or the rule that is at fault."""

import pytest

from kgentail import InputWarning, Reasoner
from kgentail.io.source.document import Text

AGES = "DatatypeRestriction(xsd:integer xsd:minInclusive {} xsd:maxInclusive {})".format(
    '"0"^^xsd:integer', '"150"^^xsd:integer'
)
SHOWN = 'xsd:integer[xsd:minInclusive "0"^^xsd:integer, xsd:maxInclusive "150"^^xsd:integer]'
UNNAMED = "a data range of the axioms"


def reasoner(axioms, semantics="owl-dl"):
    return Reasoner(Text(f"Prefix(:=<http://e/>) Ontology({axioms})", "causes.ofn"), semantics)


@pytest.mark.parametrize(
    ("axioms", "required"),
    [
        (f"DataPropertyRange(:age {AGES})", SHOWN),
        (f"DataPropertyRange(:age {AGES}) DataPropertyRange(:size xsd:byte)", SHOWN),
        (
            f"""DatatypeDefinition(:years {AGES}) DataPropertyRange(:p :years)
            SubDataPropertyOf(:age :p)""",
            SHOWN,
        ),
        (
            f"SubClassOf(:Person DataAllValuesFrom(:age {AGES})) DataPropertyDomain(:age :Person)",
            SHOWN,
        ),
        (f"DataPropertyRange(:age DataUnionOf({AGES} xsd:string))", UNNAMED),
        ('DataPropertyRange(:age DataOneOf("30"^^xsd:int "31"^^xsd:int))', UNNAMED),
        ('DataPropertyRange(:age DataComplementOf(DataOneOf("277"^^xsd:integer)))', ""),
    ],
)
def test_the_value_that_is_outside_a_data_range(axioms, required):
    clash = reasoner(
        f"""{axioms} DataPropertyAssertion(:age :ann "30"^^xsd:integer)
        DataPropertyAssertion(:age :bob "277"^^xsd:integer)"""
    ).inspect()["clash"]
    assert "277" in clash and ":ann" not in clash
    if required:
        assert clash.endswith(f" must be in {required}, and is not; it is the :age of :bob")


def test_a_value_that_fits_is_not_blamed():
    clash = reasoner(
        f"""DataPropertyRange(:age {AGES}) DataPropertyAssertion(:age :ann "30"^^xsd:integer)
        ClassAssertion(ObjectUnionOf(:A :B) :ann) SubClassOf(ObjectUnionOf(:A :B) owl:Nothing)"""
    ).inspect()["clash"]
    assert "30" not in clash


@pytest.mark.filterwarnings("ignore::kgentail.InputWarning")
@pytest.mark.parametrize("semantics", ["owl-dl", "hi-horn"])
@pytest.mark.parametrize(
    ("axioms", "cause"),
    [
        (
            """SubObjectPropertyOf(ObjectPropertyChain(:road :bridge) :route)
            InverseObjectProperties(:back :route) SubObjectPropertyOf(:back :up)
            AsymmetricObjectProperty(:up)""",
            ":up is made so by :route owl:propertyChainAxiom ( :road :bridge )",
        ),
        (
            """TransitiveObjectProperty(:s) TransitiveObjectProperty(:r)
            IrreflexiveObjectProperty(:r)""",
            ":r is made so by :r a owl:TransitiveProperty",
        ),
        (
            'DataPropertyRange(:p DatatypeRestriction(xsd:double xsd:minInclusive "0"^^xsd:int))',
            'on xsd:double, xsd:minInclusive "0"^^xsd:int is a bound of the wrong type',
        ),
        (
            'DataPropertyRange(:p DatatypeRestriction(xsd:string xsd:pattern "(a"))',
            'on xsd:string, xsd:pattern "(a" is invalid: a group is not closed',
        ),
        (
            'DataPropertyRange(:p DatatypeRestriction(xsd:integer xsd:pattern "1"))',
            'on xsd:integer, xsd:pattern "1" does not apply',
        ),
    ],
)
def test_why_an_axiom_is_left_out(semantics, axioms, cause):
    [gap] = reasoner(axioms, semantics).inspect()["unsupported_axioms"]
    assert gap["construct"].endswith(f": {cause}")


def test_a_rule_that_is_left_out_is_shown_as_a_rule():
    asked = reasoner(
        """DLSafeRule(Body(ClassAtom(:Parent Variable(:x))
            ObjectPropertyAtom(:hasChild Variable(:x) Variable(:y)))
            Head(ClassAtom(:Child Variable(:y))))""",
        "hi-horn",
    )
    rule = ":Parent(?x), :hasChild(?x, ?y) -> :Child(?y)"
    with pytest.warns(InputWarning) as caught:
        result = asked.entails("ASK { :a a :Child }")
    assert rule in str(caught[0].message) and rule in result.reason
    assert [gap["axiom"] for gap in asked.inspect()["unsupported_axioms"]] == [rule]
