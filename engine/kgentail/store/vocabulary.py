"""The well-known namespaces, and the terms whose numbers are the same in every graph."""

RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
RDFS = "http://www.w3.org/2000/01/rdf-schema#"
OWL = "http://www.w3.org/2002/07/owl#"
XSD = "http://www.w3.org/2001/XMLSchema#"
KGE = "urn:kgentail:"

PREFIXES = {"rdf": RDF, "rdfs": RDFS, "owl": OWL, "xsd": XSD, "kge": KGE}

RESERVED = (
    f"<{RDF}type>",
    f"<{RDFS}subClassOf>",
    f"<{RDFS}subPropertyOf>",
    f"<{RDFS}domain>",
    f"<{RDFS}range>",
    f"<{RDFS}Resource>",
    f"<{RDFS}Class>",
    f"<{RDF}Property>",
)
TYPE, SUBCLASS, SUBPROPERTY, DOMAIN, RANGE, RESOURCE, CLASS, PROPERTY = range(len(RESERVED))

INCLUSIONS = (SUBCLASS, SUBPROPERTY, DOMAIN, RANGE)
RESERVED_PROPERTIES = (TYPE, *INCLUSIONS)

BUILT_IN_STARTS = tuple(f"<{namespace}" for namespace in (RDF, RDFS, OWL, XSD))
"""How the texts of the names of RDF, RDFS, OWL and XML Schema begin."""
