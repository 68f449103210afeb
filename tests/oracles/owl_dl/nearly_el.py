"""Seeded random ontologies like those of the life sciences: EL, with a few axioms beyond it."""

CLASSES = [f":C{number}" for number in range(14)]
ROLES = (":r", ":s", ":t", ":u")


def nearly_el(random):
    """The text, in the functional syntax. Only :t and :u are implied by chains."""
    one = random.choice

    def expression(depth):
        if not depth or random.random() < 0.3:
            return one(CLASSES) if random.random() < 0.95 else "owl:Thing"
        if random.random() < 0.6:
            return f"ObjectSomeValuesFrom({one(ROLES)} {expression(depth - 1)})"
        return f"ObjectIntersectionOf({expression(depth - 1)} {expression(depth - 1)})"

    def beyond():
        name, simple = one(CLASSES), one(ROLES[:2])
        return one(
            [
                f"ObjectAllValuesFrom({one(ROLES)} {name})",
                f"ObjectSomeValuesFrom(ObjectInverseOf({one(ROLES)}) {name})",
                f"ObjectUnionOf({name} {expression(1)})",
                f"ObjectComplementOf({expression(1)})",
                f"ObjectMaxCardinality({one((1, 2))} {simple})",
                f"ObjectMinCardinality(2 {simple} {name})",
                f"ObjectHasSelf({simple})",
                f"ObjectHasValue({simple} :a)",
                "ObjectOneOf(:a)",
                "DataSomeValuesFrom(:p xsd:boolean)",
                f"DataAllValuesFrom(:p xsd:{one(('integer', 'boolean'))})",
            ]
        )

    makers = [
        (8, lambda: f"SubClassOf({one(CLASSES)} {expression(2)})"),
        (3, lambda: f"SubClassOf({expression(2)} {one(CLASSES)})"),
        (4, lambda: f"EquivalentClasses({one(CLASSES)} {expression(2)})"),
        (0.7, lambda: f"DisjointClasses({' '.join(random.sample(CLASSES, 2))})"),
        (1.2, lambda: f"ObjectProperty{one(('Domain', 'Range'))}({one(ROLES)} {expression(1)})"),
        (1, lambda: "SubObjectPropertyOf({} {})".format(*sorted(random.sample(ROLES, 2)))),
        (0.7, lambda: f"TransitiveObjectProperty({one(ROLES[2:])})"),
        (0.7, lambda: f"SubObjectPropertyOf(ObjectPropertyChain({one(ROLES[:3])} :s) :u)"),
        (1.5, lambda: f"SubClassOf({one(CLASSES)} {beyond()})"),
        (
            0.5,
            lambda: f"SubClassOf(ObjectIntersectionOf({one(CLASSES)} {beyond()}) {one(CLASSES)})",
        ),
        (0.2, lambda: f"{one(('', 'Inverse'))}FunctionalObjectProperty({one(ROLES[:2])})"),
        (0.2, lambda: one(["InverseObjectProperties(:r :s)", "DisjointObjectProperties(:r :s)"])),
        (0.2, lambda: f"ClassAssertion({one(CLASSES)} :a)"),
    ]
    weights, options = zip(*makers, strict=True)
    axioms = [make() for make in random.choices(options, weights, k=random.randint(8, 20))]
    return "Prefix(:=<http://e/>) Ontology(\n" + "\n".join(axioms) + ")"
