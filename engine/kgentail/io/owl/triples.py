"""The objects of py-horned-owl as triples (OWL 2 Mapping to RDF Graphs, section 2).

The library's own RDF writer would cost a second parse, and needs every property to have an XML
name. Here an object of a kind that is not known is an error, so nothing can be dropped.
"""

from collections.abc import Iterable, Iterator
from itertools import count, pairwise
from typing import Any

from kgentail.errors import Error
from kgentail.runtime import check_deadline
from kgentail.store.terms import spelling
from kgentail.store.vocabulary import PREFIXES

Triple = tuple[str, str, str]

_NAMESPACES = PREFIXES | {"swrl": "http://www.w3.org/2003/11/swrl#"}

_NAMED = {
    "Class": "owl:Class",
    "Datatype": "rdfs:Datatype",
    "ObjectProperty": "owl:ObjectProperty",
    "DataProperty": "owl:DatatypeProperty",
    "AnnotationProperty": "owl:AnnotationProperty",
    "NamedIndividual": "owl:NamedIndividual",
}

# A kind of object that is one blank node: its class, then a predicate and a field for each triple.
_NODES = {
    "InverseObjectProperty": "- owl:inverseOf first",
    "ObjectIntersectionOf": "owl:Class owl:intersectionOf first",
    "ObjectUnionOf": "owl:Class owl:unionOf first",
    "ObjectComplementOf": "owl:Class owl:complementOf first",
    "ObjectOneOf": "owl:Class owl:oneOf first",
    "ObjectSomeValuesFrom": "owl:Restriction owl:onProperty ope owl:someValuesFrom bce",
    "ObjectAllValuesFrom": "owl:Restriction owl:onProperty ope owl:allValuesFrom bce",
    "ObjectHasValue": "owl:Restriction owl:onProperty ope owl:hasValue i",
    "DataSomeValuesFrom": "owl:Restriction owl:onProperty dp owl:someValuesFrom dr",
    "DataAllValuesFrom": "owl:Restriction owl:onProperty dp owl:allValuesFrom dr",
    "DataHasValue": "owl:Restriction owl:onProperty dp owl:hasValue l",
    "DataIntersectionOf": "rdfs:Datatype owl:intersectionOf first",
    "DataUnionOf": "rdfs:Datatype owl:unionOf first",
    "DataComplementOf": "rdfs:Datatype owl:datatypeComplementOf first",
    "DataOneOf": "rdfs:Datatype owl:oneOf first",
    "DatatypeRestriction": "rdfs:Datatype owl:onDatatype first owl:withRestrictions second",
    "NegativeObjectPropertyAssertion": """owl:NegativePropertyAssertion
        owl:sourceIndividual source owl:assertionProperty ope owl:targetIndividual target""",
    "NegativeDataPropertyAssertion": """owl:NegativePropertyAssertion
        owl:sourceIndividual source owl:assertionProperty dp owl:targetValue target""",
    "Rule": "swrl:Imp swrl:body body swrl:head head",
    "ClassAtom": "swrl:ClassAtom swrl:classPredicate pred swrl:argument1 arg",
    "DataRangeAtom": "swrl:DataRangeAtom swrl:dataRange pred swrl:argument1 arg",
    "BuiltInAtom": "swrl:BuiltinAtom swrl:builtin pred swrl:arguments args",
    "SameIndividualAtom": "swrl:SameIndividualAtom swrl:argument1 first swrl:argument2 second",
    "DifferentIndividualsAtom": """swrl:DifferentIndividualsAtom
        swrl:argument1 first swrl:argument2 second""",
}
_PROPERTY_ATOMS = {
    "ObjectPropertyAtom": "swrl:IndividualPropertyAtom",
    "DataPropertyAtom": "swrl:DatavaluedPropertyAtom",
}

# A kind of axiom that is one triple: each place is a field or a built-in name.
_TRIPLES = {
    "SubClassOf": "sub rdfs:subClassOf sup",
    "DisjointUnion": "first owl:disjointUnionOf second",
    "SubObjectPropertyOf": "sub rdfs:subPropertyOf sup",
    "SubDataPropertyOf": "sub rdfs:subPropertyOf sup",
    "SubAnnotationPropertyOf": "sub rdfs:subPropertyOf sup",
    "InverseObjectProperties": "first owl:inverseOf second",
    "ObjectPropertyDomain": "ope rdfs:domain ce",
    "ObjectPropertyRange": "ope rdfs:range ce",
    "DataPropertyDomain": "dp rdfs:domain ce",
    "DataPropertyRange": "dp rdfs:range dr",
    "AnnotationPropertyDomain": "ap rdfs:domain iri",
    "AnnotationPropertyRange": "ap rdfs:range iri",
    "FunctionalDataProperty": "first rdf:type owl:FunctionalProperty",
    "DatatypeDefinition": "kind owl:equivalentClass range",
    "HasKey": "ce owl:hasKey vpe",
    "ClassAssertion": "i rdf:type ce",
    "ObjectPropertyAssertion": "source ope target",
    "DataPropertyAssertion": "source dp target",
    **{f"Declare{kind}": f"first rdf:type {name}" for kind, name in _NAMED.items()},
    **{
        f"{trait}ObjectProperty": f"first rdf:type owl:{trait}Property"
        for trait in (
            *("Functional", "InverseFunctional", "Reflexive", "Irreflexive"),
            *("Symmetric", "Asymmetric", "Transitive"),
        )
    },
}

# A kind of axiom on any number of operands: the predicate for two, and the class for more.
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


def _built_in(name: str) -> str:
    prefix, _, local = name.partition(":")
    return f"<{_NAMESPACES[prefix]}{local}>"


def _kind(part: object) -> str:
    return type(part).__name__


class TripleWriter:
    """Maps the components of one document, which is called ``name`` in errors."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._triples: list[Triple] = []
        self._blank_nodes = (f"_:n{number}" for number in count())

    def ontology(self, components: Iterable[Any]) -> list[Triple]:
        """The triples of all the components."""
        parts = [(each.component, each.ann) for each in components]
        identity = next((part for part, _ in parts if _kind(part) == "OntologyID"), None)
        header = self._term(identity.iri) if identity and identity.iri else next(self._blank_nodes)
        self._add(header, "rdf:type", _built_in("owl:Ontology"))
        if identity and identity.viri:
            self._add(header, "owl:versionIRI", self._term(identity.viri))
        for part, annotations in parts:
            check_deadline()
            match _kind(part):
                case "OntologyID" | "DocIRI":
                    pass
                case "Import":
                    self._add(header, "owl:imports", self._term(part.first))
                case "OntologyAnnotation":
                    self._annotate(header, [part.first])
                case _:
                    for main in self._axiom(part):
                        self._state(main, annotations, "owl:Axiom")
        return self._triples

    def _axiom(self, axiom: Any) -> Iterator[Triple | str]:
        """The main triples of an axiom, or the blank node that stands for it."""
        kind, term = _kind(axiom), self._term
        if kind == "SubObjectPropertyOf" and isinstance(axiom.sub, list):
            yield term(axiom.sup), _built_in("owl:propertyChainAxiom"), term(axiom.sub)
        elif kind == "ObjectPropertyAssertion" and _kind(axiom.ope) == "InverseObjectProperty":
            yield term(axiom.target), term(axiom.ope.first), term(axiom.source)
        elif kind == "AnnotationAssertion":
            yield term(axiom.subject), term(axiom.ann.ap), term(axiom.ann.av)
        elif kind in _TRIPLES:
            subject, predicate, value = (
                _built_in(place) if ":" in place else term(getattr(axiom, place))
                for place in _TRIPLES[kind].split()
            )
            yield subject, predicate, value
        elif kind in _SETS:
            binary, many = _SETS[kind]
            if many and len(axiom.first) > 2:
                yield self._node(many, [("owl:members", term(axiom.first))])
            else:
                yield from ((term(a), _built_in(binary), term(b)) for a, b in pairwise(axiom.first))
        else:
            yield term(axiom)

    def _state(self, main: Triple | str, annotations: Iterable[Any], kind: str) -> None:
        if not isinstance(main, str):
            self._triples.append(main)
            if not annotations:
                return
            places = ("owl:annotatedSource", "owl:annotatedProperty", "owl:annotatedTarget")
            main = self._node(kind, zip(places, main, strict=True))
        self._annotate(main, annotations)

    def _annotate(self, node: str, annotations: Iterable[Any]) -> None:
        for note in annotations:
            self._state(
                (node, self._term(note.ap), self._term(note.av)), note.ann, "owl:Annotation"
            )

    def _add(self, subject: str, predicate: str, value: str) -> None:
        self._triples.append((subject, _built_in(predicate), value))

    def _node(self, kind: str, properties: Iterable[tuple[str, str]]) -> str:
        node = next(self._blank_nodes)
        if kind != "-":
            self._add(node, "rdf:type", _built_in(kind))
        for predicate, value in properties:
            self._add(node, predicate, value)
        return node

    def _term(self, part: Any) -> str:
        """The term for a part of an axiom, whose own triples are added on the way."""
        kind, term = _kind(part), self._term
        if kind in _NAMED:
            return term(part.first)
        if kind in _NODES:
            own, *layout = _NODES[kind].split()
            values = [term(getattr(part, field)) for field in layout[1::2]]
            return self._node(own, zip(layout[::2], values, strict=True))
        if kind in _PROPERTY_ATOMS:
            places = ("swrl:propertyPredicate", "swrl:argument1", "swrl:argument2")
            values = [term(each) for each in (part.pred, *part.args)]
            return self._node(_PROPERTY_ATOMS[kind], zip(places, values, strict=True))
        if kind.endswith("Cardinality"):
            return self._cardinality(kind, part)
        match kind:
            case "IRI":
                return spelling.iri(str(part))
            case "AnonymousIndividual":
                return f"_:i{part.first.removeprefix('_:').encode().hex()}"
            case "SimpleLiteral":
                return spelling.literal(part.literal)
            case "LanguageLiteral":
                return spelling.literal(part.literal, language=part.lang)
            case "DatatypeLiteral":
                return spelling.literal(part.literal, str(part.datatype_iri))
            case "Variable":
                self._add(variable := term(part.first), "rdf:type", _built_in("swrl:Variable"))
                return variable
            case "ObjectHasSelf":
                true = spelling.literal("true", PREFIXES["xsd"] + "boolean")
                return self._node(
                    "owl:Restriction", [("owl:onProperty", term(part.first)), ("owl:hasSelf", true)]
                )
            case "FacetRestriction":
                facet = str(part.f).rpartition(".")[2]
                prefix = "rdf" if facet == "LangRange" else "xsd"
                return self._node("-", [(f"{prefix}:{facet[0].lower()}{facet[1:]}", term(part.l))])
            case "list":
                rest = _built_in("rdf:nil")
                for item in reversed(part):
                    rest = self._node("-", [("rdf:first", term(item)), ("rdf:rest", rest)])
                return rest
        raise Error(f"{self._name}: the OWL construct {kind} cannot be read")

    def _cardinality(self, kind: str, part: Any) -> str:
        is_data = kind.startswith("Data")
        role, filler = map(self._term, (part.dp, part.dr) if is_data else (part.ope, part.bce))
        qualified = filler != _built_in("rdfs:Literal" if is_data else "owl:Thing")
        bound = "min" if "Min" in kind else "max" if "Max" in kind else ""
        name = f"{bound}{'Qualified' * qualified}Cardinality"
        amount = spelling.literal(str(part.n), PREFIXES["xsd"] + "nonNegativeInteger")
        properties = [("owl:onProperty", role), (f"owl:{name[0].lower()}{name[1:]}", amount)]
        if qualified:
            properties.append(("owl:onDataRange" if is_data else "owl:onClass", filler))
        return self._node("owl:Restriction", properties)
