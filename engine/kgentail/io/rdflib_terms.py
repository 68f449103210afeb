"""Between our texts and rdflib's terms, with every lexical form left as it is."""

from rdflib.term import BNode, Literal, Node, URIRef, XSDToPython

from kgentail.errors import Error
from kgentail.store.terms import spelling
from kgentail.store.vocabulary import XSD

_BOOLEAN = URIRef(f"{XSD}boolean")


def from_rdflib(node: object) -> str:
    """The text of an rdflib term."""
    if isinstance(node, URIRef):
        return spelling.iri(str(node))
    if isinstance(node, BNode):
        return f"_:{node}"
    if isinstance(node, Literal):
        return spelling.literal(str(node), node.datatype, node.language)
    raise Error(f"{node!r} is not an RDF term: expected an rdflib URIRef, BNode or Literal")


def to_rdflib(text: str) -> Node:
    """The rdflib term with this text."""
    if text.startswith("<"):
        return _uri(spelling.parse_iri(text))
    if text.startswith("_"):
        return BNode(text[2:])
    lexical, datatype, language = spelling.parse_literal(text)
    if language or datatype == spelling.STRING:
        return Literal(lexical, lang=language)
    kind = _uri(datatype)
    well_typed = _has_value(lexical, kind)
    if well_typed and str(typed := Literal(lexical, datatype=kind, normalize=False)) == lexical:
        return typed
    # rdflib would log a traceback for an ill-typed literal, and squeezes the white space of some
    # types even when told not to normalise.
    exact = Literal(lexical)
    exact._datatype, exact._ill_typed = kind, not well_typed
    exact._value = lexical if well_typed else None
    return exact


def _uri(iri: str) -> URIRef:
    """The constructor would log a warning for an odd IRI, which only rdflib can have given us."""
    return str.__new__(URIRef, iri)


def _has_value(lexical: str, datatype: URIRef) -> bool:
    if datatype == _BOOLEAN:
        return lexical in ("true", "false", "1", "0")
    try:
        (XSDToPython.get(datatype) or str)(lexical)
    except Exception:
        return False
    return True
