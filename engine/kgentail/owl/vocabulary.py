"""OWL's own terms, sorted by the part that they play in the mapping to RDF."""

from kgentail.store.terms.dictionary import Terms
from kgentail.store.terms.scratch import Lifetime
from kgentail.store.vocabulary import PREFIXES, XSD
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids

_NAMESPACES = PREFIXES | {"swrl": "http://www.w3.org/2003/11/swrl#"}

BOOLEANS = "owl:intersectionOf owl:unionOf owl:complementOf owl:datatypeComplementOf owl:oneOf"
QUANTIFIERS = """owl:someValuesFrom owl:allValuesFrom owl:hasValue owl:hasSelf
    owl:cardinality owl:minCardinality owl:maxCardinality
    owl:qualifiedCardinality owl:minQualifiedCardinality owl:maxQualifiedCardinality"""
RESTRICTION_PARTS = f"{QUANTIFIERS} owl:onProperty owl:onProperties owl:onClass owl:onDataRange"
EXPRESSION_PARTS = f"{BOOLEANS} {RESTRICTION_PARTS} owl:onDatatype owl:withRestrictions"
FACETS = """xsd:minInclusive xsd:maxInclusive xsd:minExclusive xsd:maxExclusive xsd:length
    xsd:minLength xsd:maxLength xsd:pattern xsd:totalDigits xsd:fractionDigits rdf:langRange"""

AXIOM_PREDICATES = """rdfs:subClassOf owl:equivalentClass owl:disjointWith owl:disjointUnionOf
    rdfs:subPropertyOf owl:equivalentProperty owl:propertyDisjointWith owl:inverseOf
    owl:propertyChainAxiom rdfs:domain rdfs:range owl:hasKey owl:imports"""
AXIOM_PARTS = """owl:members owl:distinctMembers
    owl:sourceIndividual owl:assertionProperty owl:targetIndividual owl:targetValue"""
AXIOM_NODES = """owl:AllDifferent owl:AllDisjointClasses owl:AllDisjointProperties
    owl:NegativePropertyAssertion swrl:Imp"""
CHARACTERISTICS = """owl:FunctionalProperty owl:InverseFunctionalProperty owl:TransitiveProperty
    owl:SymmetricProperty owl:AsymmetricProperty owl:ReflexiveProperty owl:IrreflexiveProperty"""
UNIVERSAL_ROLES = "owl:topObjectProperty owl:topDataProperty"
EMPTY_ROLES = "owl:bottomObjectProperty owl:bottomDataProperty"
NOT_ROLES = f"""{AXIOM_PREDICATES} {AXIOM_PARTS} {EXPRESSION_PARTS} {UNIVERSAL_ROLES}
    rdf:type owl:sameAs owl:differentFrom"""

CLASS_DECLARATIONS = "owl:Class rdfs:Class owl:DeprecatedClass"
ROLE_DECLARATIONS = "owl:ObjectProperty owl:DatatypeProperty rdf:Property owl:DeprecatedProperty"
ANNOTATION_DECLARATIONS = "owl:AnnotationProperty owl:OntologyProperty"
ANNOTATED_NODES = "owl:Ontology owl:Axiom owl:Annotation swrl:Variable"
DECLARATIONS = f"""{CLASS_DECLARATIONS} {ROLE_DECLARATIONS} {ANNOTATION_DECLARATIONS}
    {ANNOTATED_NODES} owl:NamedIndividual rdfs:Datatype owl:DataRange owl:Restriction rdf:List"""
ANNOTATION_PROPERTIES = """rdfs:label rdfs:comment rdfs:seeAlso rdfs:isDefinedBy owl:deprecated
    owl:versionInfo owl:versionIRI owl:priorVersion owl:backwardCompatibleWith owl:incompatibleWith
    owl:annotatedSource owl:annotatedProperty owl:annotatedTarget"""

_DATATYPES_OUTSIDE_XSD = """rdfs:Literal rdf:PlainLiteral rdf:langString rdf:XMLLiteral rdf:HTML
    rdf:JSON owl:real owl:rational"""


class Vocabulary:
    """``vocabulary["owl:Thing"]`` is that term's number."""

    def __init__(self, terms: Terms) -> None:
        self._terms, self._lifetime = terms, Lifetime()
        self._numbers: dict[str, int] = {}
        self._names: dict[int, str] = {}
        self._groups: dict[str, frozenset[int]] = {}
        self.thing = self["owl:Thing"]
        self.nothing = self["owl:Nothing"]
        self.same_as = self["owl:sameAs"]
        self.different_from = self["owl:differentFrom"]

    def __getitem__(self, name: str) -> int:
        if name not in self._numbers:
            prefix, _, local = name.partition(":")
            with self._lifetime:
                number = self._terms.intern(f"<{_NAMESPACES[prefix]}{local}>")
            self._names[number], self._numbers[name] = name, number
        return self._numbers[name]

    def name(self, term: int) -> str:
        """The prefixed name of a built-in term, which another ontology may have looked up."""
        if term in self._names:
            return self._names[term]
        iri = self._terms.text(term)[1:-1]
        prefix = next(each for each, start in _NAMESPACES.items() if iri.startswith(start))
        return f"{prefix}:{iri.removeprefix(_NAMESPACES[prefix])}"

    def group(self, names: str) -> frozenset[int]:
        """The numbers of some names, given with spaces between them."""
        if names not in self._groups:
            self._groups[names] = frozenset(self[name] for name in names.split())
        return self._groups[names]

    def among(self, names: str) -> Ids:
        """``group`` as a sorted array."""
        return arrays.ids(sorted(self.group(names)))

    def is_datatype(self, term: int) -> bool:
        """Whether a term names a built-in datatype. Any other datatype is read as a class."""
        in_xsd = term >= 0 and self._terms.text(term).startswith(f"<{XSD}")
        return in_xsd or term in self.group(_DATATYPES_OUTSIDE_XSD)
