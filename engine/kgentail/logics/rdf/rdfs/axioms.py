"""The axiomatic triples of RDF 1.1 Semantics, sections 8 and 9."""

import re

from kgentail.store.terms.dictionary import Terms
from kgentail.store.vocabulary import PREFIXES, RDF
from kgentail_kernel.arrays import Ids

MEMBERSHIP = re.compile(f"<{re.escape(RDF)}_[1-9][0-9]*>")
"""The texts of ``rdf:_1``, ``rdf:_2`` and so on, whose axioms are added as they are needed."""

_RDF_PROPERTIES = ("type", "subject", "predicate", "object", "first", "rest", "value")

_DOMAINS_AND_RANGES = {
    "rdf:type": ("rdfs:Resource", "rdfs:Class"),
    "rdf:subject": ("rdf:Statement", "rdfs:Resource"),
    "rdf:predicate": ("rdf:Statement", "rdfs:Resource"),
    "rdf:object": ("rdf:Statement", "rdfs:Resource"),
    "rdf:first": ("rdf:List", "rdfs:Resource"),
    "rdf:rest": ("rdf:List", "rdf:List"),
    "rdf:value": ("rdfs:Resource", "rdfs:Resource"),
    "rdfs:domain": ("rdf:Property", "rdfs:Class"),
    "rdfs:range": ("rdf:Property", "rdfs:Class"),
    "rdfs:subPropertyOf": ("rdf:Property", "rdf:Property"),
    "rdfs:subClassOf": ("rdfs:Class", "rdfs:Class"),
    "rdfs:member": ("rdfs:Resource", "rdfs:Resource"),
    "rdfs:seeAlso": ("rdfs:Resource", "rdfs:Resource"),
    "rdfs:isDefinedBy": ("rdfs:Resource", "rdfs:Resource"),
    "rdfs:comment": ("rdfs:Resource", "rdfs:Literal"),
    "rdfs:label": ("rdfs:Resource", "rdfs:Literal"),
}

OF_RDF = (
    *((f"rdf:{name}", "rdf:type", "rdf:Property") for name in _RDF_PROPERTIES),
    ("rdf:nil", "rdf:type", "rdf:List"),
)

OF_RDFS = (
    *OF_RDF,
    *((name, "rdfs:domain", sides[0]) for name, sides in _DOMAINS_AND_RANGES.items()),
    *((name, "rdfs:range", sides[1]) for name, sides in _DOMAINS_AND_RANGES.items()),
    *((f"rdf:{name}", "rdfs:subClassOf", "rdfs:Container") for name in ("Alt", "Bag", "Seq")),
    ("rdfs:ContainerMembershipProperty", "rdfs:subClassOf", "rdf:Property"),
    ("rdfs:Datatype", "rdfs:subClassOf", "rdfs:Class"),
    ("rdfs:isDefinedBy", "rdfs:subPropertyOf", "rdfs:seeAlso"),
)


def number(terms: Terms, *names: str) -> Ids:
    """The numbers of prefixed names."""
    parts = (name.split(":") for name in names)
    return terms.intern_all(f"<{PREFIXES[prefix]}{local}>" for prefix, local in parts)
