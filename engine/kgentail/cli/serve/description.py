"""The endpoint's SPARQL 1.1 Service Description."""

from kgentail.cli.serve import negotiation
from kgentail.cli.serve.messages import Reply, refusal
from kgentail.store.vocabulary import KGE

_ENTAILMENT = "http://www.w3.org/ns/entailment/"
_REGIMES = {
    "simple": f"{_ENTAILMENT}Simple",
    "rdf": f"{_ENTAILMENT}RDF",
    "rdfs": f"{_ENTAILMENT}RDFS",
}
"""Under these the rows are those of a W3C regime. The other semantics get an IRI of our own."""


def service_description(endpoint: str, semantics: str, accept: str) -> Reply:
    """What the endpoint offers, in the RDF syntax that the client prefers."""
    if (media_type := negotiation.choose(accept, negotiation.TRIPLES)) is None:
        return refusal(406, negotiation.not_acceptable(negotiation.TRIPLES))
    turtle = f"""\
@prefix sd: <http://www.w3.org/ns/sparql-service-description#> .
@prefix formats: <http://www.w3.org/ns/formats/> .

[] a sd:Service ;
    sd:endpoint <{endpoint}> ;
    sd:supportedLanguage sd:SPARQL11Query ;
    sd:defaultEntailmentRegime <{_REGIMES.get(semantics, KGE + semantics)}> ;
    sd:resultFormat formats:SPARQL_Results_JSON, formats:SPARQL_Results_XML,
        formats:SPARQL_Results_CSV, formats:SPARQL_Results_TSV,
        formats:Turtle, formats:N-Triples, formats:RDF_XML, formats:JSON-LD .
""".encode()
    body = turtle if media_type == "text/turtle" else negotiation.translate(turtle, media_type)
    return Reply(200, body, media_type)
