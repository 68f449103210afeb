"""A company's data under a Horn schema, with one more construct of OWL 2 in turn, at two sizes."""

from collections.abc import Iterable, Iterator
from random import Random
from typing import NamedTuple

from harness import Measurement, Row, Setting, Trial, kgentail, row_count

_BASE = "http://example.org/"
_TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"
_XSD = "http://www.w3.org/2001/XMLSchema#"
_PEOPLE = 75_000
"""They make a million triples."""

_SCHEMA = """
    SubClassOf(:Person :Agent) SubClassOf(:Org :Agent) SubClassOf(:Manager :Person)
    SubClassOf(:Company :Org) SubClassOf(:University :Org) SubClassOf(:Customer :Agent)
    DisjointClasses(:Person :Org :Order :Product :City)
    ObjectPropertyDomain(:worksFor :Person) ObjectPropertyRange(:worksFor :Org)
    InverseObjectProperties(:worksFor :employs) SymmetricObjectProperty(:knows)
    FunctionalObjectProperty(:reportsTo) ObjectPropertyRange(:reportsTo :Manager)
    FunctionalObjectProperty(:customer) ObjectPropertyRange(:customer :Customer)
    TransitiveObjectProperty(:partOf) DataPropertyRange(:age xsd:integer)
    DataPropertyRange(:total xsd:decimal) FunctionalDataProperty(:total)
    EquivalentClasses(:Employee ObjectIntersectionOf(:Person ObjectSomeValuesFrom(:worksFor :Org)))
"""

Triple = tuple[str, str, str]


def _literal(value: object, datatype: str) -> str:
    return f'"{value}"^^<{_XSD}{datatype}>'


def _company(people: int) -> Iterator[Triple]:
    """As in real data, many facts are left unstated, and some people are there twice."""
    pick, orgs, products = Random(1).randrange, people // 20, people // 5
    yield from ((f"city{n}", "a", "City") for n in range(50))
    for n in range(orgs):
        yield f"org{n}", "a", "Company" if n % 4 else "University"
        yield f"org{n}", "in", f"city{pick(50)}"
        if n % 10:
            yield f"org{n}", "partOf", f"org{n - 1 - pick(n % 10)}"
    for n in range(products):
        yield f"product{n}", "a", "Product"
        yield f"product{n}", "madeBy", f"org{pick(orgs)}"
    for n in range(people):
        person, order = f"person{n}", f"order{n}"
        yield person, "a", ("Person", "Man", "Woman")[n % 3]
        yield person, "a", "Person"
        yield person, "email", f'"{n - (n % 300 == 3) * 3}@example.org"'
        yield person, "knows", f"person{pick(people)}"
        if n % 5:
            yield person, "age", _literal(5 + pick(80), "integer")
        if n % 4:
            yield person, "worksFor", f"org{pick(orgs)}"
        if n % 10:
            yield person, "reportsTo", f"person{n - n % 10}"
        if n >= 30 and n % 2:
            father = 3 * pick(n // 3) + 1
            yield from ((person, "parent", f"person{father + each}") for each in range(1 + pick(2)))
        yield order, "a", "Order"
        yield order, "customer", f"person{pick(people)}"
        yield from ((order, "item", f"product{pick(products)}") for _ in range(1 + n % 2))
        yield order, "total", _literal(f"{pick(2000)}.{pick(10)}5", "decimal")
        if n % 2:
            yield order, "status", ("open", "closed", "held")[pick(3)]
        if n % 3:
            yield order, "paid", _literal(("true", "false")[pick(2)], "boolean")


def _n_triples(triple: Triple) -> str:
    terms = (_TYPE if t == "a" else t if t[0] == '"' else f"<{_BASE}{t}>" for t in triple)
    return " ".join(terms) + " ."


def _rule(body: str, head: str) -> str:
    """Atoms are given as ``Kind(predicate ?x ?y)``."""
    rule = f"DLSafeRule(Body({body}) Head({head}))"
    for name in "xyzvw":
        rule = rule.replace(f"?{name}", f"Variable(:{name})")
    return rule.replace("swrlb:", "<http://www.w3.org/2003/11/swrlb#").replace("! ", "> ")


class Construct(NamedTuple):
    """Some axioms, and the class whose members are asked for."""

    axioms: str
    asked: str = "Asked"


_SEXES = "DisjointUnion(:Person :Man :Woman)"
_STATUS = """FunctionalObjectProperty(:status) DifferentIndividuals(:open :closed :held)
    SubClassOf(:Order ObjectSomeValuesFrom(:status ObjectOneOf(:open :closed :held)))"""
_ADULT = 'DatatypeRestriction(xsd:integer xsd:minInclusive "18"^^xsd:integer)'
_BOUGHT = "ObjectPropertyAtom(:customer ?x ?y) ObjectPropertyAtom(:item ?x ?z)"


def _asked(expression: str, more: str = "") -> Construct:
    return Construct(f"EquivalentClasses(:Asked {expression}) {more}")


CONSTRUCTS = {
    "none": Construct("", "Employee"),
    "existential": Construct("SubClassOf(:Person ObjectSomeValuesFrom(:parent :Person))", "Agent"),
    "chain": _asked(
        "ObjectSomeValuesFrom(:within :University)",
        "SubObjectPropertyOf(ObjectPropertyChain(:worksFor :partOf) :within)",
    ),
    "Self": _asked("ObjectHasSelf(:knows)"),
    "disjoint properties": Construct(
        "DisjointObjectProperties(:worksFor :knows) AsymmetricObjectProperty(:madeBy)", "Employee"
    ),
    "key": Construct("HasKey(:Person () (:email))", "Employee"),
    "rule with a class": Construct(
        _rule(f"{_BOUGHT} ClassAtom(:Manager ?y)", "ClassAtom(:Asked ?z)")
    ),
    "rule with a property": _asked(
        "ObjectSomeValuesFrom(:bought :Product)",
        _rule(_BOUGHT, "ObjectPropertyAtom(:bought ?y ?z)"),
    ),
    "rule that compares": Construct(
        _rule(
            'DataPropertyAtom(:age ?x ?v) BuiltInAtom(swrlb:greaterThan! ?v "17"^^xsd:integer)',
            "ClassAtom(:Asked ?x)",
        )
    ),
    "rule that computes": _asked(
        "DataSomeValuesFrom(:tax rdfs:Literal)",
        _rule(
            'DataPropertyAtom(:total ?x ?v) BuiltInAtom(swrlb:divide! ?w ?v "5"^^xsd:integer)',
            "DataPropertyAtom(:tax ?x ?w)",
        ),
    ),
    "covering union": Construct(_SEXES, "Man"),
    "union that decides": Construct(f"{_SEXES} SubClassOf(:Man :Asked) SubClassOf(:Woman :Asked)"),
    "union with a key": Construct(f"{_SEXES} HasKey(:Person () (:email))", "Man"),
    "union in a range": _asked(
        "ObjectSomeValuesFrom(:worksFor :Company)",
        "ObjectPropertyRange(:worksFor ObjectUnionOf(:Company :University))",
    ),
    "union of neighbours": _asked("ObjectSomeValuesFrom(:knows :Man)", _SEXES),
    "complement": _asked("ObjectIntersectionOf(:Agent ObjectComplementOf(:Org))"),
    "universal": _asked("ObjectIntersectionOf(:Order ObjectAllValuesFrom(:customer :Manager))"),
    "enumeration": _asked("ObjectHasValue(:status :open)", _STATUS),
    "enumeration that decides": _asked(
        "ObjectSomeValuesFrom(:status :Known)",
        _STATUS
        + "".join(f" ClassAssertion(:Known :{name})" for name in ("open", "closed", "held")),
    ),
    "boolean": _asked(
        'DataHasValue(:paid "true"^^xsd:boolean)',
        "FunctionalDataProperty(:paid) SubClassOf(:Order DataSomeValuesFrom(:paid xsd:boolean))",
    ),
    "facet": _asked(f"DataSomeValuesFrom(:age {_ADULT})"),
    "at least": Construct("SubClassOf(:Order ObjectMinCardinality(2 :item))", "Employee"),
    "at least, defining": _asked("ObjectMinCardinality(2 :item)"),
    "at most": Construct("SubClassOf(:Person ObjectMaxCardinality(2 :parent))", "Employee"),
    "exactly, qualified": Construct(
        f"{_SEXES} SubClassOf(:Person ObjectExactCardinality(1 :parent :Woman))", "Woman"
    ),
}


def constructs(setting: Setting) -> Iterator[Trial]:
    for people in dict.fromkeys(setting.size(part, 100) for part in (_PEOPLE // 10, _PEOPLE)):
        data = setting.write(f"company-{people}.nt", map(_n_triples, _company(people)))
        for number, (name, (axioms, asked)) in enumerate(CONSTRUCTS.items()):
            text = f"Prefix(:=<{_BASE}>) Ontology({_SCHEMA} {axioms})"
            schema = setting.write(f"construct-{number}.ofn", [text])
            query = f"SELECT ?x {{ ?x a <{_BASE}{asked}> }}"
            command = kgentail(
                "query", "-s", "owl-dl", schema, data, "-q", query, "--format", "tsv"
            )
            yield Trial(f"{name}: {people:,} people", "kgentail", command, read=row_count)


def growth(measurements: list[Measurement]) -> Iterable[str]:
    """For each construct, the larger run against the smaller, and against the schema alone."""
    runs: dict[str, list[Measurement]] = {}
    for each in sorted(measurements, key=lambda each: len(each.case)):
        if not each.failure:
            runs.setdefault(each.case.partition(":")[0], []).append(each)
    plain = runs.get("none", [])
    for name, (small, large) in ((name, both) for name, both in runs.items() if len(both) == 2):
        beside = ""
        if plain:
            beside = f"; {large.cpu_seconds / plain[-1].cpu_seconds:.1f} times the schema alone"
        yield (
            f"{name}: {large.cpu_seconds / small.cpu_seconds:.1f} times the time and "
            f"{large.peak_megabytes / small.peak_megabytes:.1f} times the memory{beside}"
        )


ROWS = {
    "constructs": Row(
        "Data under each construct of OWL 2",
        "ten times the data takes at most twelve times the time and the memory",
        constructs,
        120,
        growth,
    )
}
