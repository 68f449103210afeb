"""Knowledge bases as Turtle for kgentail, and in functional syntax for HermiT."""

from collections.abc import Iterable, Iterator
from typing import Any

from oracles.hi_horn.bases import THING, Atom, Tree

NAMESPACE = "http://example.org/"
_PREFIXES = {
    "": NAMESPACE,
    "owl": "http://www.w3.org/2002/07/owl#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
}
_COUNTED = "{} ; owl:onProperty {} ; owl:onClass {}"
_TURTLE = {
    "ObjectInverseOf": "[ owl:inverseOf {} ]",
    "ObjectOneOf": "[ owl:oneOf ( {} ) ]",
    "ObjectComplementOf": "[ owl:complementOf {} ]",
    "ObjectIntersectionOf": "[ owl:intersectionOf ( {} {} ) ]",
    "ObjectUnionOf": "[ owl:unionOf ( {} {} ) ]",
    "ObjectHasSelf": "[ owl:onProperty {} ; owl:hasSelf true ]",
    "ObjectSomeValuesFrom": "[ owl:onProperty {} ; owl:someValuesFrom {} ]",
    "ObjectAllValuesFrom": "[ owl:onProperty {} ; owl:allValuesFrom {} ]",
    "ObjectMinCardinality": f"[ owl:minQualifiedCardinality {_COUNTED} ]",
    "ObjectMaxCardinality": f"[ owl:maxQualifiedCardinality {_COUNTED} ]",
    "SubClassOf": "{} rdfs:subClassOf {} .",
    "SubObjectPropertyOf": "{} rdfs:subPropertyOf {} .",
    "FunctionalObjectProperty": "{} a owl:FunctionalProperty .",
    "AsymmetricObjectProperty": "{} a owl:AsymmetricProperty .",
    "DisjointObjectProperties": "{} owl:propertyDisjointWith {} .",
    "ObjectPropertyRange": "{} rdfs:range {} .",
    "ClassAssertion": "{1} a {0} .",
    "ObjectPropertyAssertion": "{1} {0} {2} .",
    "SameIndividual": "{} owl:sameAs {} .",
    "DifferentIndividuals": "{} owl:differentFrom {} .",
}


def turtle(axioms: Iterable[Tree]) -> str:
    """A Turtle document."""
    prefixes = (f"PREFIX {name}: <{iri}>" for name, iri in _PREFIXES.items())
    return "\n".join([*prefixes, *map(_turtle, axioms), ""])


def _turtle(tree: Tree) -> str:
    match tree:
        case ("SubObjectPropertyOf", ("ObjectPropertyChain", *chain), sup):
            return f"{sup} owl:propertyChainAxiom ( {' '.join(map(_turtle, chain))} ) ."
        case (keyword, *parts):
            return _TURTLE[keyword].format(*map(_turtle, parts))
    return str(tree)


def functional(axioms: Iterable[Tree]) -> str:
    """An ontology on one line."""
    return f"Prefix(:=<{NAMESPACE}>) {_functional(('Ontology', *axioms))}"


def _functional(tree: Tree) -> str:
    match tree:
        case ("SubObjectPropertyOf", ("ObjectInverseOf", sub), ("ObjectInverseOf", sup)):
            # The same axiom. HermiT 1.3.8 reads t⁻ ⊑ u⁻ wrongly if t is non-simple.
            return _functional(("SubObjectPropertyOf", sub, sup))
        case (keyword, *parts):
            return f"{keyword}({' '.join(map(_functional, parts))})"
    return str(tree)


def pattern(atoms: Iterable[Atom]) -> str:
    """A SPARQL group."""
    return "{ " + " . ".join(map(" ".join, atoms)) + " }"


def spelled(rows: Iterable[Any]) -> set[tuple[str, ...]]:
    """The rows of an answer, with prefixed names."""
    return {tuple(str(term).replace(NAMESPACE, ":") for term in row) for row in rows}


def atoms_of(term: str, tree: Tree, path: str = "?v") -> Iterator[Atom]:
    """The atoms which say that a term is in a class from ``Generator.tree_query``."""
    match tree:
        case ("ObjectIntersectionOf", left, right):
            yield from atoms_of(term, left, path + "l")
            yield from atoms_of(term, right, path + "r")
        case ("ObjectSomeValuesFrom", role, filler):
            yield _edge(term, role, path)
            yield from atoms_of(path, filler, path + "s") if filler != THING else ()
        case ("ObjectHasSelf", role):
            yield _edge(term, role, term)
        case ("ObjectOneOf", name):
            yield term, "owl:sameAs", name
        case name:
            yield term, "a", name


def _edge(subject: str, role: Tree, value: str) -> Atom:
    return (value, role[1], subject) if isinstance(role, tuple) else (subject, role, value)
