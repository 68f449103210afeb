"""A datatype of an ontology, with its facets, as the package ``datatypes`` takes it."""

from kgentail.datatypes.facets import Facet, Restricted, fault
from kgentail.owl.expressions import Datatype
from kgentail.owl.ontology import Ontology


def restricted(datatype: Datatype, ontology: Ontology) -> Restricted | str:
    """The values of a datatype, or else in words why they are not known."""
    literals, vocabulary, graph = ontology.values, ontology.vocabulary, ontology.graph
    if not vocabulary.is_datatype(datatype.name) or not literals.knows(datatype.name):
        return f"the values of {graph.show(datatype.name)} are not known"
    iri, facets = graph.terms.text(datatype.name)[1:-1], []
    for name, given in datatype.facets:
        value = literals.value(given) if graph.terms.text(given)[0] == '"' else None
        if value is None:
            cause: str | None = "has no known value"
        else:
            facets.append(Facet(vocabulary.name(name).partition(":")[2], value))
            cause = "is ill-typed" if value.space == "ill-typed" else fault(iri, facets[-1])
        if cause:
            facet = f"{graph.show(name)} {graph.show(given):.80}"
            return f"on {graph.show(datatype.name)}, {facet} {cause}"
    return Restricted(iri, tuple(facets))


def show_datatype(datatype: Datatype, ontology: Ontology) -> str:
    """As in ``xsd:integer[xsd:minInclusive 0]``."""
    show = ontology.graph.show
    facets = ", ".join(f"{show(name)} {show(given)}" for name, given in datatype.facets)
    return f"{show(datatype.name)}[{facets}]" if facets else show(datatype.name)
