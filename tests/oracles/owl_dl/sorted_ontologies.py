"""Seeded random ontologies in which data values meet what holds of every individual.

Each comes with claims of every kind. A claim has a denial: axioms that a model can meet just if
the claim fails in it. The denials use no reduction of kgentail's, and ask HermiT only for a model.
"""

from typing import NamedTuple

from oracles.owl_dl.first_order import SOMEONE
from oracles.owl_dl.ontologies import (
    CLASSES,
    DATA_ROLES,
    INDIVIDUALS,
    NOTHING,
    NUMBERS,
    ROLES,
    SIMPLE_ROLES,
    THING,
    TRUTHS,
    RandomOntology,
)

DATATYPES = (":T", ":U")
LITERAL, TOP = "rdfs:Literal", "owl:topObjectProperty"
NEW_DATA_ROLE = ":new"
"""Only a claim declares it."""

_BUILT_IN = ("xsd:integer", "xsd:int", "xsd:nonNegativeInteger", "xsd:string", "xsd:decimal")
_WITNESS = ":witness"
_SEVEN, _MINUS_ONE, _HUGE, _TINY = (f'"{n}"^^xsd:integer' for n in (7, -1, 10**12, -(10**12)))
_INTEGERS = (*NUMBERS, _SEVEN, _MINUS_ONE, _HUGE, _TINY)
_HALF, _TEXT = '"0.5"^^xsd:decimal', '"text"^^xsd:string'
_EVERY_KIND_OF_VALUE = (*_INTEGERS, *TRUTHS, _HALF, _TEXT, '"1"^^xsd:double')
"""No data range here tells any other value from all of these."""

_MEMBERS = {
    "xsd:integer": _INTEGERS,
    "xsd:int": (*NUMBERS, _SEVEN, _MINUS_ONE),
    "xsd:nonNegativeInteger": (*NUMBERS, _SEVEN, _HUGE),
    "xsd:decimal": (*_INTEGERS, _HALF),
    "xsd:string": (_TEXT,),
    "xsd:boolean": TRUTHS,
    LITERAL: _EVERY_KIND_OF_VALUE,
}

UNRELATED = (
    ("EquivalentClasses", ":Fruit", ("ObjectUnionOf", ":Apple", ":Pear")),
    ("SubClassOf", ":Cart", ("ObjectMaxCardinality", 4, ":wheel", THING)),
    ("SubClassOf", ":Cart", ("ObjectSomeValuesFrom", ":wheel", ":Wheel")),
    ("DataPropertyRange", ":ripe", "xsd:boolean"),
    ("SubClassOf", ":Cart", ("ObjectSomeValuesFrom", TOP, ":Wheel")),
    ("HasKey", ":Cart", ("", ":wheel"), ("",)),
)
"""Axioms over new names, with models of every size. Each takes an ontology onto another route."""


class Claim(NamedTuple):
    """``asked`` is an axiom, or the pattern of an ASK."""

    asked: tuple | str
    denial: list


def declarations(data_roles=DATA_ROLES):
    kinds = {
        "Class": CLASSES,
        "ObjectProperty": ROLES,
        "DataProperty": data_roles,
        "Datatype": DATATYPES,
        "NamedIndividual": INDIVIDUALS,
    }
    return [("Declaration", (kind, name)) for kind, names in kinds.items() for name in names]


class SortedOntology(RandomOntology):
    """Two in three are within DL-Lite or Horn but for chance, so that each engine gets its turn."""

    def __init__(self, seed):
        super().__init__(seed)
        draw = self.random
        self._is_plain, self._defined = seed % 3 > 0, []
        self._data = 6
        self.axioms = [] if self._is_plain else draw.sample(self.axioms, 3)
        for name in DATATYPES[: draw.choice((0, 0, 1, 2) if self._is_plain else (1, 2))]:
            self.axioms.append(("DatatypeDefinition", name, self._data_range(1)))
            self._defined.append(name)
        self.definitions = {each[1]: each[2] for each in self.axioms if each[1] in DATATYPES}
        self.axioms += (self._about_everything() for _ in range(draw.randint(1, 2)))
        self.axioms += (self._about_data() for _ in range(draw.randint(2, 5)))
        self._is_plain = False

    def _data_range(self, depth):
        if not hasattr(self, "_defined"):
            return super()._data_range(depth)
        one, rich = self.random.choice, not self._is_plain
        return self.pick(
            (3, lambda: one((*_BUILT_IN, LITERAL))),
            (len(self._defined) * 2, lambda: one(self._defined)),
            (4 * rich + 0.3, lambda: RandomOntology._data_range(self, depth)),
            (depth * rich, lambda: ("DataIntersectionOf", *map(self._data_range, (0, 0)))),
        )

    def _about_everything(self):
        one = self.random.choice
        return self.pick(
            (5, lambda: ("SubClassOf", THING, one(CLASSES))),
            (1, lambda: ("SubClassOf", THING, ("ObjectOneOf", *INDIVIDUALS[: one((1, 2))]))),
            (1, lambda: ("SubClassOf", THING, self._has_value(one(DATA_ROLES)))),
            (1, lambda: ("ReflexiveObjectProperty", one(SIMPLE_ROLES))),
            (1, lambda: ("DisjointClasses", *self.random.sample(CLASSES, 2))),
        )

    def _has_value(self, role):
        return "DataSomeValuesFrom", role, self._data_range(1)

    def _about_data(self):
        one, rich = self.random.choice, not self._is_plain
        role, name, literal = one(DATA_ROLES), one(CLASSES), one((*NUMBERS, *TRUTHS))
        return self.pick(
            (4, lambda: ("DataPropertyRange", role, self._data_range(1))),
            (2, lambda: ("DataPropertyDomain", role, name)),
            (2, lambda: ("SubClassOf", name, self._has_value(role))),
            (1, lambda: ("SubClassOf", self._has_value(role), name)),
            (2, lambda: ("SubClassOf", name, one(CLASSES))),
            (1, lambda: ("SubClassOf", name, ("ObjectSomeValuesFrom", self.role(), one(CLASSES)))),
            (1, lambda: ("SubDataPropertyOf", *DATA_ROLES)),
            (1, lambda: ("FunctionalDataProperty", role)),
            (1, lambda: ("DataPropertyAssertion", role, one(INDIVIDUALS), literal)),
            (1, lambda: ("ClassAssertion", name, one(INDIVIDUALS))),
            (0.5 + rich, self._key),
            (2 * rich, lambda: ("SubClassOf", name, self._data_restriction())),
        )

    def _key(self):
        one = self.random.choice
        objects, values = one((([], [":p"]), ([], [":q"]), ([":r"], []), ([":r"], [":p"])))
        return "HasKey", one(CLASSES), ("", *objects), ("", *values)

    def claims(self, amount):
        """Some claims at random, and one more where the domain is closed."""
        found = [self._claim() for _ in range(amount)]
        if any(each[1] == THING and each[2][0] == "ObjectOneOf" for each in self.axioms):
            found.append(self._claim_on_new_property())
        return found

    def _claim(self):
        return self.pick(
            (4, self._claim_on_data_property),
            (4, self._claim_on_classes),
            (3, self._claim_on_datatypes),
            (2, self._claim_across_sorts),
            (1.5, self._claim_of_key),
        )

    def _claim_on_data_property(self):
        draw = self.random
        role, other = draw.sample((*DATA_ROLES, *DATA_ROLES, NEW_DATA_ROLE), 2)
        values, name = self._data_range(1), draw.choice(CLASSES)
        below = [("SubDataPropertyOf", _WITNESS, role), *_some(_any_value(_WITNESS))]
        outside = "DataSomeValuesFrom", role, ("DataComplementOf", values)
        claims = [
            Claim(("DataPropertyRange", role, values), _some(outside)),
            Claim(("DataPropertyRange", role, values), _some(outside)),
            Claim(("DataPropertyDomain", role, name), _some(_any_value(role), _not(name))),
            Claim(("FunctionalDataProperty", role), _some(("DataMinCardinality", 2, role))),
        ]
        if role != other:
            both = [*below, ("SubDataPropertyOf", _WITNESS, other)]
            apart = _some(
                _either(_both(_has(role, v), _not(_has(other, v))) for v in _EVERY_KIND_OF_VALUE)
            )
            claims.append(Claim(("DisjointDataProperties", role, other), both))
            claims.append(Claim(("SubDataPropertyOf", role, other), apart))
        return draw.choice(claims)

    def _claim_on_new_property(self):
        """A domain of few individuals would bound its successors, if they were individuals."""
        few = "DataMaxCardinality", self.random.choice((2, 3)), NEW_DATA_ROLE
        return Claim(("SubClassOf", THING, few), _some(_not(few)))

    def _claim_on_classes(self):
        one = self.random.choice

        def counting():
            bound, amount = one(("Min", "Max", "Max")), one((1, 2, 2, 3, 4, 6))
            if one((True, True, False)):
                filler = one(([], [self._data_range(1)]))
                role = one((*DATA_ROLES, *DATA_ROLES, NEW_DATA_ROLE))
                return f"Data{bound}Cardinality", amount, role, *filler
            return f"Object{bound}Cardinality", amount, self.role(SIMPLE_ROLES), self.expression(0)

        def anywhere():
            kind = one(("ObjectSomeValuesFrom", "ObjectAllValuesFrom"))
            found = kind, TOP, self.expression(one((0, 0, 1)))
            return one((found, found, ("ObjectAllValuesFrom", self.role(), found)))

        def side(named):
            return self.pick(
                (named, lambda: one((*CLASSES, THING))),
                (3, counting),
                (2, anywhere),
                (2, self._data_restriction),
            )

        sub, sup = side(12), side(1)
        return Claim(("SubClassOf", sub, sup), _some(sub, _not(sup)))

    def _claim_on_datatypes(self):
        """These are judged by their values, since HermiT errs on some unions of enumerations."""
        draw = self.random
        if self.definitions and draw.random() < 0.6:
            name, values = draw.choice(sorted(self.definitions.items()))
            if values[0] in ("DataUnionOf", "DataIntersectionOf", "DataOneOf"):
                values = values[0], *values[:0:-1]
            values = draw.choice((values, ("DataUnionOf", values, values), self._data_range(1)))
            holds = self._values(name) == self._values(values)
            return Claim(("DatatypeDefinition", name, values), _some(NOTHING if holds else THING))
        names = (*_BUILT_IN, "xsd:boolean", LITERAL, *self.definitions)
        in_use = [name for name in names if f"'{name}'" in repr(self.axioms)]
        names = in_use if len(in_use) > 1 else names
        sub, sup = sorted(draw.sample(names, 2), key=lambda name: len(self._values(name)))
        holds = self._values(sub) <= self._values(sup)
        return Claim(f"{sub} rdfs:subClassOf {sup}", _some(NOTHING if holds else THING))

    def _values(self, tree):
        """Those of ``_EVERY_KIND_OF_VALUE`` that lie in a data range."""
        match tree:
            case ("DataOneOf", *literals):
                return set(literals)
            case ("DatatypeRestriction", _, _, low, _, high):
                return set(NUMBERS[NUMBERS.index(low) : NUMBERS.index(high) + 1])
            case ("DataComplementOf", inner):
                return self._values(LITERAL) - self._values(inner)
            case ("DataUnionOf", one, other):
                return self._values(one) | self._values(other)
            case ("DataIntersectionOf", one, other):
                return self._values(one) & self._values(other)
        return self._values(self.definitions[tree]) if tree in DATATYPES else set(_MEMBERS[tree])

    def _claim_across_sorts(self):
        """No value is in a class, so these hold only where there is no value."""
        one = self.random.choice
        role, name = one(DATA_ROLES), one(CLASSES)
        datatype = one((*_BUILT_IN, *self.definitions, *self.definitions))
        inhabited = _some(THING if self._values(datatype) else NOTHING)
        return one(
            (
                Claim(f"{role} rdfs:range {name}", _some(_any_value(role))),
                Claim(f"{datatype} rdfs:subClassOf {name}", inhabited),
                Claim(f"[] {role} [ a {name} ]", []),
            )
        )

    def _claim_of_key(self):
        stated = [each for each in self.axioms if each[0] == "HasKey"]
        _, _, objects, values = self.random.choice([self._key(), *stated, *stated])
        name = self.random.choice(CLASSES)
        denial = [("DifferentIndividuals", ":one", ":other")]
        for member in (":one", ":other"):
            denial.append(("ClassAssertion", name, member))
            denial += (("ObjectPropertyAssertion", role, member, ":shared") for role in objects[1:])
        for role in values[1:]:
            at_both = (
                _both(*(_at(member, _has(role, value)) for member in (":one", ":other")))
                for value in _EVERY_KIND_OF_VALUE
            )
            denial += _some(_either(at_both))
        return Claim(("HasKey", name, objects, values), denial)


def _some(*classes):
    return [("ClassAssertion", each, SOMEONE) for each in classes]


def _any_value(role):
    return "DataSomeValuesFrom", role, LITERAL


def _has(role, value):
    return "DataHasValue", role, value


def _at(individual, of):
    return "ObjectSomeValuesFrom", ":at", _both(("ObjectOneOf", individual), of)


def _both(*classes):
    return "ObjectIntersectionOf", *classes


def _either(classes):
    return "ObjectUnionOf", *classes


def _not(tree):
    return "ObjectComplementOf", tree
