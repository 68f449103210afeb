"""The constructs of OWL as triples (OWL 2 Mapping to RDF Graphs, section 2), and SWRL's rules.

Constructs have the names and the order of operands of the functional syntax. A parser builds them
from the inside out, so an operand is already the text of a term.
"""

from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import count, pairwise
from typing import Any, NamedTuple

from kgentail.io import tokens
from kgentail.io.ntriples.line_parser import canonical
from kgentail.io.source.document import ANONYMOUS, Batch
from kgentail.store.terms import spelling
from kgentail.store.vocabulary import PREFIXES, RDF

STANDARD_PREFIXES = {prefix: PREFIXES[prefix] for prefix in ("rdf", "rdfs", "xsd", "owl")}
_NAMESPACES = STANDARD_PREFIXES | {"swrl": "http://www.w3.org/2003/11/swrl#"}

ENTITIES = {
    "Class": "owl:Class",
    "Datatype": "rdfs:Datatype",
    "ObjectProperty": "owl:ObjectProperty",
    "DataProperty": "owl:DatatypeProperty",
    "AnnotationProperty": "owl:AnnotationProperty",
    "NamedIndividual": "owl:NamedIndividual",
}
"""Each kind of entity, with the class that declares one."""
CHARACTERISTICS = (
    *("Functional", "InverseFunctional", "Reflexive", "Irreflexive"),
    *("Symmetric", "Asymmetric", "Transitive"),
)

# A construct that is one blank node: its class, and a predicate for each operand. A predicate with
# a star takes the list of all the operands that are left.
_NODES = {
    "ObjectInverseOf": "- owl:inverseOf",
    "ObjectIntersectionOf": "owl:Class owl:intersectionOf*",
    "ObjectUnionOf": "owl:Class owl:unionOf*",
    "ObjectComplementOf": "owl:Class owl:complementOf",
    "ObjectOneOf": "owl:Class owl:oneOf*",
    "ObjectSomeValuesFrom": "owl:Restriction owl:onProperty owl:someValuesFrom",
    "ObjectAllValuesFrom": "owl:Restriction owl:onProperty owl:allValuesFrom",
    "ObjectHasValue": "owl:Restriction owl:onProperty owl:hasValue",
    "DataHasValue": "owl:Restriction owl:onProperty owl:hasValue",
    "DataIntersectionOf": "rdfs:Datatype owl:intersectionOf*",
    "DataUnionOf": "rdfs:Datatype owl:unionOf*",
    "DataComplementOf": "rdfs:Datatype owl:datatypeComplementOf",
    "DataOneOf": "rdfs:Datatype owl:oneOf*",
    "NegativeObjectPropertyAssertion": """owl:NegativePropertyAssertion
        owl:assertionProperty owl:sourceIndividual owl:targetIndividual""",
    "NegativeDataPropertyAssertion": """owl:NegativePropertyAssertion
        owl:assertionProperty owl:sourceIndividual owl:targetValue""",
    "DLSafeRule": "swrl:Imp swrl:body swrl:head",
    "ClassAtom": "swrl:ClassAtom swrl:classPredicate swrl:argument1",
    "DataRangeAtom": "swrl:DataRangeAtom swrl:dataRange swrl:argument1",
    "ObjectPropertyAtom": """swrl:IndividualPropertyAtom
        swrl:propertyPredicate swrl:argument1 swrl:argument2""",
    "DataPropertyAtom": """swrl:DatavaluedPropertyAtom
        swrl:propertyPredicate swrl:argument1 swrl:argument2""",
    "BuiltInAtom": "swrl:BuiltinAtom swrl:builtin swrl:arguments*",
    "SameIndividualAtom": "swrl:SameIndividualAtom swrl:argument1 swrl:argument2",
    "DifferentIndividualsAtom": "swrl:DifferentIndividualsAtom swrl:argument1 swrl:argument2",
}

# An axiom that is one triple from its first operand to its second.
_PREDICATES = {
    "SubClassOf": "rdfs:subClassOf",
    "InverseObjectProperties": "owl:inverseOf",
    "DatatypeDefinition": "owl:equivalentClass",
    **{f"Sub{kind}PropertyOf": "rdfs:subPropertyOf" for kind in ("Object", "Data", "Annotation")},
    **{f"{kind}PropertyDomain": "rdfs:domain" for kind in ("Object", "Data", "Annotation")},
    **{f"{kind}PropertyRange": "rdfs:range" for kind in ("Object", "Data", "Annotation")},
}
# An axiom that puts its operand in a class.
_CLASSES = {
    "FunctionalDataProperty": "owl:FunctionalProperty",
    **{f"{trait}ObjectProperty": f"owl:{trait}Property" for trait in CHARACTERISTICS},
    **{f"Declare{kind}": name for kind, name in ENTITIES.items()},
}
# An axiom on any number of operands: the predicate for two, and the class for more.
_SETS = {
    "EquivalentClasses": ("owl:equivalentClass", None),
    "EquivalentObjectProperties": ("owl:equivalentProperty", None),
    "EquivalentDataProperties": ("owl:equivalentProperty", None),
    "SameIndividual": ("owl:sameAs", None),
    "DisjointClasses": ("owl:disjointWith", "owl:AllDisjointClasses"),
    "DisjointObjectProperties": ("owl:propertyDisjointWith", "owl:AllDisjointProperties"),
    "DisjointDataProperties": ("owl:propertyDisjointWith", "owl:AllDisjointProperties"),
    "DifferentIndividuals": ("owl:differentFrom", "owl:AllDifferent"),
}


@cache
def built_in(name: str) -> str:
    """The text of a name such as ``owl:Class``."""
    prefix, _, local = name.partition(":")
    return f"<{_NAMESPACES[prefix]}{local}>"


TYPE, TRUE = built_in("rdf:type"), f'"true"^^{built_in("xsd:boolean")}'
_FIRST, _REST, _NIL = map(built_in, ("rdf:first", "rdf:rest", "rdf:nil"))
_AXIOM, _ANNOTATION, _SOURCE, _PROPERTY, _TARGET = (
    built_in(f"owl:{name}")
    for name in ("Axiom", "Annotation", "annotatedSource", "annotatedProperty", "annotatedTarget")
)


class Annotation(NamedTuple):
    """A property and its value, with the annotations of that statement."""

    property: str
    value: str
    annotations: "Sequence[Annotation]" = ()


Annotations = Sequence[Annotation]
Maker = Callable[[Sequence[str], Annotations], Any]
"""Adds the triples of a construct. Returns its term, if it is an expression."""


def literal(lexical: str, datatype: str = "", language: str = "") -> str:
    """The text of a literal. An ``rdf:PlainLiteral`` has its language, if any, after an ``@``."""
    if datatype == f"{RDF}PlainLiteral" and "@" in lexical:
        datatype, (lexical, _, language) = "", lexical.rpartition("@")
    return (
        tokens.typed(lexical, datatype)
        if datatype
        else spelling.literal(lexical, None, language and tokens.language(language))
    )


def anonymous_individual(label: str) -> str:
    """The blank node with a label, which may be one that N-Triples cannot spell."""
    text = f"_:{label.removeprefix('_:')}"
    return canonical(text) or f"{ANONYMOUS}:{text}"


class _Variable(str):
    """The IRI of a rule's variable."""


class TripleWriter:
    """Collects the triples of one document."""

    def __init__(self) -> None:
        self.terms: list[str] = []
        self._blank_nodes = map(f"{ANONYMOUS}{{}}".format, count())
        self._inverses: dict[str, str] = {}
        self._variables: dict[str, _Variable] = {}
        self._rule_constants: set[str] = set()
        self.maker = cache(self._maker)

    def take(self) -> Batch:
        """The triples since the last call."""
        terms, self.terms = self.terms, []
        return Batch(terms)

    def header(self, iri: str | None = None, version: str | None = None) -> str:
        """State the ontology, and return its term."""
        ontology = iri or next(self._blank_nodes)
        self.terms += ontology, TYPE, built_in("owl:Ontology")
        if version:
            self.terms += ontology, built_in("owl:versionIRI"), version
        return ontology

    def make(self, kind: str, *operands: str, annotations: Annotations = ()) -> str:
        """Add a construct. Returns its term, if it is an expression."""
        term: str = self.maker(kind)(operands, annotations)
        return term

    def state(
        self,
        subject: str,
        predicate: str,
        value: str,
        annotations: Annotations = (),
        kind: str = _AXIOM,
    ) -> None:
        """Add a triple, which is reified if it has annotations."""
        self.terms += subject, predicate, value
        if annotations:
            node = next(self._blank_nodes)
            self.terms += node, TYPE, kind, node, _SOURCE, subject
            self.terms += node, _PROPERTY, predicate, node, _TARGET, value
            self.annotate(node, annotations)

    def annotate(self, node: str, annotations: Annotations) -> None:
        """Add the annotations of an ontology, or of the node that stands for an axiom."""
        for predicate, value, inner in annotations:
            if inner:
                self.state(node, predicate, value, inner, _ANNOTATION)
            else:
                self.terms += node, predicate, value

    def _maker(self, kind: str) -> Maker:
        state = self.state
        if kind in _PREDICATES:
            predicate = built_in(_PREDICATES[kind])
            return lambda pair, notes: state(pair[0], predicate, pair[1], notes)
        if kind in _CLASSES:
            name = built_in(_CLASSES[kind])
            return lambda one, notes: state(one[0], TYPE, name, notes)
        if kind in _SETS:
            return partial(self._set, *_SETS[kind])
        if kind.endswith("Atom"):
            return partial(self._atom, kind)
        if kind.endswith("Cardinality"):
            return partial(self._cardinality, kind)
        return self._special_makers().get(kind) or partial(self._node, _NODES[kind])

    def _special_makers(self) -> dict[str, Maker]:
        state, listed = self.state, self._list

        def assertion(parts: Sequence[str], notes: Annotations) -> None:
            state(parts[1], parts[0], parts[2], notes)

        def with_list(name: str) -> Maker:
            return lambda parts, notes: state(parts[0], built_in(name), listed(parts[1:]), notes)

        def chain(parts: Sequence[str], notes: Annotations) -> None:
            state(parts[1], built_in("owl:propertyChainAxiom"), parts[0], notes)

        return {
            "Annotation": lambda pair, notes: Annotation(pair[0], pair[1], notes),
            "AnnotationAssertion": assertion,
            "DataPropertyAssertion": assertion,
            "ObjectPropertyAssertion": self._object_assertion,
            "ClassAssertion": lambda pair, notes: state(pair[1], TYPE, pair[0], notes),
            "DisjointUnion": with_list("owl:disjointUnionOf"),
            "HasKey": with_list("owl:hasKey"),
            "SubPropertyChainOf": chain,
            "ObjectInverseOf": self._inverse,
            "ObjectHasSelf": lambda one, _: self._restriction(one, "owl:hasSelf", TRUE),
            "DataSomeValuesFrom": lambda parts, _: self._data("owl:someValuesFrom", parts),
            "DataAllValuesFrom": lambda parts, _: self._data("owl:allValuesFrom", parts),
            "DatatypeRestriction": self._datatype_restriction,
            "Variable": self._variable,
        } | dict.fromkeys(("ObjectPropertyChain", "Body", "Head"), lambda parts, _: listed(parts))

    def _node(self, layout: str, operands: Sequence[str], annotations: Annotations = ()) -> str:
        kind, predicates, has_list = _layout(layout)
        if has_list:
            last = len(predicates) - 1
            operands = [*operands[:last], self._list(operands[last:])]
        node = next(self._blank_nodes)
        if kind:
            self.terms += node, TYPE, kind
        for predicate, value in zip(predicates, operands, strict=True):
            self.terms += node, predicate, value
        if annotations:
            self.annotate(node, annotations)
        return node

    def _list(self, items: Sequence[str]) -> str:
        rest = _NIL
        for item in reversed(items):
            cell = next(self._blank_nodes)
            self.terms += cell, _FIRST, item, cell, _REST, rest
            rest = cell
        return rest

    def _set(self, two: str, many: str | None, parts: Sequence[str], notes: Annotations) -> None:
        if many and len(parts) > 2:
            self._node(f"{many} owl:members*", parts, notes)
            return
        for first, second in pairwise(parts):
            self.state(first, built_in(two), second, notes)

    def _inverse(self, operands: Sequence[str], _: Annotations) -> str:
        self._inverses[node := self._node(_NODES["ObjectInverseOf"], operands)] = operands[0]
        return node

    def _object_assertion(self, operands: Sequence[str], annotations: Annotations) -> None:
        role, subject, value = operands
        if role in self._inverses:
            # The triple that defines the inverse was the last one, and nothing needs it now.
            if self.terms[-3:-2] == [role]:
                del self.terms[-3:]
            subject, role, value = value, self._inverses[role], subject
        self.state(subject, role, value, annotations)

    def _restriction(self, properties: Sequence[str], predicate: str, value: str) -> str:
        if len(properties) == 1:
            return self._node(f"owl:Restriction owl:onProperty {predicate}", [*properties, value])
        return self._node(f"owl:Restriction {predicate} owl:onProperties*", [value, *properties])

    def _data(self, predicate: str, operands: Sequence[str]) -> str:
        return self._restriction(operands[:-1], predicate, operands[-1])

    def _cardinality(self, kind: str, operands: Sequence[str], _: Annotations) -> str:
        number, role, *filler = operands
        is_data = kind.startswith("Data")
        qualified = filler not in ([], [built_in("rdfs:Literal" if is_data else "owl:Thing")])
        bound = "min" if "Min" in kind else "max" if "Max" in kind else ""
        name = f"{bound}{'Qualified' * qualified}Cardinality"
        amount = f'"{number.lstrip("0") or 0}"^^{built_in("xsd:nonNegativeInteger")}'
        node = self._restriction([role], f"owl:{name[0].lower()}{name[1:]}", amount)
        if qualified:
            self.terms += node, built_in("owl:onDataRange" if is_data else "owl:onClass"), *filler
        return node

    def _datatype_restriction(self, operands: Sequence[str], _: Annotations) -> str:
        facets = []
        for facet, value in zip(operands[1::2], operands[2::2], strict=True):
            facets.append(node := next(self._blank_nodes))
            self.terms += node, facet, value
        layout = "rdfs:Datatype owl:onDatatype owl:withRestrictions*"
        return self._node(layout, [operands[0], *facets])

    def _variable(self, operands: Sequence[str], _: Annotations) -> str:
        """In RDF one IRI cannot be both a variable and an individual of the rules."""
        if (iri := operands[0]) not in self._variables:
            is_taken = iri in self._rule_constants
            own = f"<urn:swrl:var#{tokens.percent_encoded(iri[1:-1])}>" if is_taken else iri
            self._variables[iri] = _Variable(own)
        self.terms += str(self._variables[iri]), TYPE, built_in("swrl:Variable")
        return self._variables[iri]

    def _atom(self, kind: str, operands: Sequence[str], _: Annotations) -> str:
        first = 0 if kind in ("SameIndividualAtom", "DifferentIndividualsAtom") else 1
        return self._node(_NODES[kind], [*operands[:first], *map(self._argument, operands[first:])])

    def _argument(self, term: str) -> str:
        """An individual whose IRI a variable has taken stands as a blank node that equals it."""
        if isinstance(term, _Variable):
            return str(term)
        self._rule_constants.add(term)
        if self._variables.get(term) != term:
            return term
        self.terms += (alias := next(self._blank_nodes)), built_in("owl:sameAs"), term
        return alias


@cache
def _layout(layout: str) -> tuple[str, list[str], bool]:
    kind, *predicates = layout.removesuffix("*").split()
    return built_in(kind) if kind != "-" else "", list(map(built_in, predicates)), "*" in layout
