"""Seeded random ontologies in which a parent pushes much down, and some of it comes back."""

CLASSES = [f":C{number}" for number in range(9)]
SIMPLE = (":r", ":s")
ROLES = (*SIMPLE, ":t", ":u")


def anatomy(random):
    """The text, in the functional syntax. Each seed stresses its own mix of what is beyond EL."""
    one = random.choice
    unions, counts, nominals, values, loops = (one((0, 0, 1, 3)) for _ in range(5))

    def pick(*options):
        weights, makers = zip(*options, strict=True)
        return random.choices(makers, weights)[0]()

    def role(names=ROLES):
        return one(names) if random.random() < 0.55 else f"ObjectInverseOf({one(names)})"

    def name():
        return one(CLASSES)

    def filler():
        return pick(
            (8, name),
            (1, lambda: "owl:Thing"),
            (2, lambda: f"ObjectSomeValuesFrom({role()} {name()})"),
            (1, lambda: f"ObjectIntersectionOf({name()} {name()})"),
            (unions, lambda: f"ObjectUnionOf({name()} {name()})"),
            (nominals / 2, lambda: f"ObjectOneOf({one((':a', ':b', ':a :b'))})"),
        )

    def data():
        ranges = ("xsd:boolean", "xsd:integer", "xsd:byte", 'DataOneOf("1"^^xsd:integer "a")')
        kind = one(("SomeValuesFrom(", "AllValuesFrom(", "MinCardinality(3 ", "MaxCardinality(1 "))
        return f"Data{kind}:p {one(ranges)})"

    def counting():
        kind = one(("Min", "Max", "Max", "Exact"))
        return f"Object{kind}Cardinality({one((1, 1, 2, 3))} {role(SIMPLE)} {filler()})"

    def head():
        return pick(
            (3, name),
            (10, lambda: f"ObjectSomeValuesFrom({role()} {filler()})"),
            (2, lambda: f"ObjectAllValuesFrom({role()} {filler()})"),
            (unions, lambda: f"ObjectUnionOf({name()} {head()})"),
            (counts * 1.5, counting),
            (nominals, lambda: f"ObjectHasValue({role()} {one((':a', ':b'))})"),
            (values, data),
            (loops / 2, lambda: f"ObjectHasSelf({one(SIMPLE)})"),
        )

    def body():
        some = f"ObjectSomeValuesFrom({role()} {filler()})"
        rare = (unions + counts + values + loops) / 4
        part = pick((6, lambda: some), (rare, head))
        return f"ObjectIntersectionOf({name()} {part})" if random.random() < 0.6 else part

    makers = [
        (12, lambda: f"SubClassOf({name()} {head()})"),
        (6, lambda: f"SubClassOf({body()} {name()})"),
        (2, lambda: f"EquivalentClasses({name()} {body()})"),
        (1.2, lambda: f"DisjointClasses({' '.join(random.sample(CLASSES, 2))})"),
        (0.7, lambda: f"ObjectPropertyRange({role()} {filler()})"),
        (1, lambda: "SubObjectPropertyOf({} {})".format(*sorted(random.sample(ROLES, 2)))),
        (1, lambda: f"TransitiveObjectProperty({one(ROLES[2:])})"),
        (0.7, lambda: f"SubObjectPropertyOf(ObjectPropertyChain({role(ROLES[:3])} :s) :u)"),
        (counts / 2, lambda: f"FunctionalObjectProperty({role(SIMPLE)})"),
        (counts / 4, lambda: f"DisjointObjectProperties(:r {role(SIMPLE)})"),
        (loops / 4, lambda: f"{one(('Reflexive', 'Irreflexive'))}ObjectProperty({one(SIMPLE)})"),
        (nominals / 2, lambda: f"ClassAssertion({head()} {one((':a', ':b'))})"),
        (nominals / 6, lambda: one(["DifferentIndividuals(:a :b)", "SameIndividual(:a :b)"])),
        (nominals / 4, lambda: f"ObjectPropertyAssertion({one(ROLES)} :a :b)"),
    ]
    axioms = [pick(*makers) for _ in range(random.randint(8, 20))]
    return "Prefix(:=<http://e/>) Ontology(\n" + "\n".join(axioms) + ")"
