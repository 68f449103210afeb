"""SOURCE COPIES TARGET...: copies of an OBO ontology in RDF/XML, in the syntax of each target.

Each copy has its own terms and blank nodes. Properties and literals are shared.
"""

import sys

import pyoxigraph
from pyoxigraph import BlankNode, NamedNode, RdfFormat, Triple

OBO = "http://purl.obolibrary.org/obo/"
source, copies, *targets = sys.argv[1:]
triples = [quad.triple for quad in pyoxigraph.parse(path=source, format=RdfFormat.RDF_XML)]
properties = {each.predicate for each in triples}


def renamed(term: object, copy: int) -> object:
    if isinstance(term, BlankNode):
        return BlankNode(f"c{copy}x{term.value}")
    if isinstance(term, NamedNode) and term.value.startswith(OBO) and term not in properties:
        return NamedNode(f"{term.value}_{copy}")
    return term


copied = dict.fromkeys(
    Triple(*(renamed(term, copy) for term in each))
    for copy in range(int(copies))
    for each in triples
)
prefixes = {"obo": OBO, "owl": "http://www.w3.org/2002/07/owl#"}
prefixes["rdfs"] = "http://www.w3.org/2000/01/rdf-schema#"
prefixes["oboInOwl"] = "http://www.geneontology.org/formats/oboInOwl#"
for target in targets:
    pyoxigraph.serialize(copied, target, prefixes=prefixes)
