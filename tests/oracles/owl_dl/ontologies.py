"""Seeded random ontologies in OWL 2 DL, as trees of the functional syntax.

The signature is tiny, so that inverses, counting, nominals and data keep meeting each other. The
role :t may be transitive or implied by a chain, and so is never counted.
"""

import random

CLASSES = (":A", ":B", ":C", ":D")
SIMPLE_ROLES = (":r", ":s")
ROLES = (*SIMPLE_ROLES, ":t")
DATA_ROLES = (":p", ":q")
INDIVIDUALS = (":a", ":b", ":c", ":d")
THING, NOTHING = "owl:Thing", "owl:Nothing"
NUMBERS = tuple(f'"{number}"^^xsd:integer' for number in range(4))
TRUTHS = ('"true"^^xsd:boolean', '"false"^^xsd:boolean')


class RandomOntology:
    """``axioms`` depends on the seed alone. Each seed stresses its own mix of constructs."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self._nominals, self._data, self._counting = (
            self.random.choice(weights) for weights in ((0, 1, 3), (0, 1, 4), (1, 2, 5))
        )
        self.axioms = [self._inclusion() for _ in range(self.random.randint(3, 7))]
        self.axioms += (self._role_axiom() for _ in range(self.random.randint(0, 3)))
        self.axioms += (self._assertion() for _ in range(self.random.randint(1, 7)))

    def pick(self, *options):
        """The value of one of some (weight, function) pairs."""
        weights, makers = zip(*options, strict=True)
        return self.random.choices(makers, weights)[0]()

    def role(self, names=ROLES):
        name = self.random.choice(names)
        return ("ObjectInverseOf", name) if self.random.random() < 0.35 else name

    def expression(self, depth):
        one, some = self.random.choice, self.random.sample
        if not depth:
            return self.pick(
                (9, lambda: one(CLASSES)),
                (3, lambda: ("ObjectComplementOf", one(CLASSES))),
                (1, lambda: THING),
                (self._nominals, lambda: ("ObjectOneOf", *some(INDIVIDUALS, one((1, 1, 2))))),
            )

        def inner():
            return self.expression(self.random.randrange(depth))

        def counting(kind, least):
            return kind, one((least, least, least + 1)), self.role(SIMPLE_ROLES), inner()

        return self.pick(
            (2, lambda: ("ObjectIntersectionOf", inner(), inner())),
            (4, lambda: ("ObjectUnionOf", inner(), inner())),
            (1, lambda: ("ObjectComplementOf", inner())),
            (4, lambda: ("ObjectSomeValuesFrom", self.role(), inner())),
            (3, lambda: ("ObjectAllValuesFrom", self.role(), inner())),
            (0.5, lambda: ("ObjectHasSelf", self.role(SIMPLE_ROLES))),
            (self._counting / 2, lambda: counting("ObjectMinCardinality", 2)),
            (self._counting, lambda: counting("ObjectMaxCardinality", 1)),
            (self._data, self._data_restriction),
        )

    def tree_query(self, depth):
        """A class that a tree-shaped pattern spells."""
        one = self.random.choice
        if not depth:
            return one((*CLASSES, THING, ("ObjectOneOf", one(INDIVIDUALS))))
        step = "ObjectSomeValuesFrom", self.role(), self.tree_query(depth - 1)
        return one((step, step, ("ObjectIntersectionOf", self.tree_query(depth - 1), step)))

    def _data_restriction(self):
        one = self.random.choice
        kind = one(("SomeValuesFrom", "AllValuesFrom", "MinCardinality", "MaxCardinality"))
        amount = [one((1, 2, 3))] * kind.endswith("Cardinality")
        return f"Data{kind}", *amount, one(DATA_ROLES), self._data_range(1)

    def _data_range(self, depth):
        def interval():
            low, high = sorted(self.random.choices(NUMBERS, k=2))
            facets = "xsd:minInclusive", low, "xsd:maxInclusive", high
            return "DatatypeRestriction", "xsd:integer", *facets

        return self.pick(
            (2, lambda: self.random.choice(("xsd:boolean", "xsd:integer"))),
            (3, interval),
            (2, lambda: ("DataOneOf", *self.random.sample((*NUMBERS, *TRUTHS), 2))),
            (depth, lambda: ("DataComplementOf", self._data_range(0))),
            (depth, lambda: ("DataUnionOf", self._data_range(0), self._data_range(0))),
        )

    def _inclusion(self):
        one, expression = self.random.choice, self.expression
        return self.pick(
            (6, lambda: ("SubClassOf", one(CLASSES), expression(2))),
            (3, lambda: ("SubClassOf", expression(1), expression(2))),
            (2, lambda: ("EquivalentClasses", one(CLASSES), expression(2))),
            (0.7, lambda: ("SubClassOf", THING, expression(1))),
        )

    def _role_axiom(self):
        one, role = self.random.choice, self.role

        def chain():
            other = role(SIMPLE_ROLES)
            members = one(((":t", other), (other, ":t"), (other, role(SIMPLE_ROLES))))
            return "SubObjectPropertyOf", ("ObjectPropertyChain", *members), ":t"

        return self.pick(
            (3, lambda: ("FunctionalObjectProperty", role(SIMPLE_ROLES))),
            (3, lambda: ("SubObjectPropertyOf", role(SIMPLE_ROLES), one(ROLES))),
            (2, lambda: ("TransitiveObjectProperty", ":t")),
            (2, chain),
            (1, lambda: ("DisjointObjectProperties", role([":r"]), ":s")),
            (0.5, lambda: ("AsymmetricObjectProperty", one(SIMPLE_ROLES))),
            (0.5, lambda: ("IrreflexiveObjectProperty", one(SIMPLE_ROLES))),
            (0.5, lambda: ("HasKey", one(CLASSES), ("", one(SIMPLE_ROLES)), ("",))),
            (self._data / 4, lambda: ("HasKey", one(CLASSES), ("",), ("", one(DATA_ROLES)))),
            (self._data / 2, lambda: ("FunctionalDataProperty", one(DATA_ROLES))),
            (self._data / 2, lambda: ("DataPropertyRange", one(DATA_ROLES), self._data_range(1))),
            (1.5, self._rule),
            (self._data / 3, lambda: ("SubDataPropertyOf", *DATA_ROLES)),
        )

    def _rule(self):
        one, (x, y) = self.random.choice, (("Variable", name) for name in (":x", ":y"))
        related = "ObjectPropertyAtom", one(SIMPLE_ROLES), x, y
        typed = "ClassAtom", one(CLASSES), one((x, y))
        body = one(([related], [related, typed], [("ClassAtom", one(CLASSES), v) for v in (x, y)]))
        heads = ("ClassAtom", one(CLASSES), x), ("ObjectPropertyAtom", one(SIMPLE_ROLES), y, x)
        return "DLSafeRule", ("Body", *body), ("Head", one((*heads, ("SameIndividualAtom", x, y))))

    def _assertion(self):
        one = self.random.choice
        someone, other = one(INDIVIDUALS), one(INDIVIDUALS)
        value = one(DATA_ROLES), someone, one((*NUMBERS, *TRUTHS))
        return self.pick(
            (4, lambda: ("ClassAssertion", one(CLASSES), someone)),
            (2, lambda: ("ClassAssertion", self.expression(2), someone)),
            (5, lambda: ("ObjectPropertyAssertion", one(ROLES), someone, other)),
            (0.4, lambda: ("NegativeObjectPropertyAssertion", one(SIMPLE_ROLES), someone, other)),
            (1.5, lambda: ("DifferentIndividuals", *self.random.sample(INDIVIDUALS, 2))),
            (self._data / 2, lambda: ("DataPropertyAssertion", *value)),
        )
