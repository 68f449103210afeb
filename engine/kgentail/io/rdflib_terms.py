"""Between our texts and rdflib's terms, with every lexical form left as it is.

The exception is a form that rdflib itself writes for a value, and that the datatype lacks.
"""

from contextlib import suppress
from decimal import Decimal

from rdflib.term import BNode, Literal, Node, URIRef, XSDToPython

from kgentail.errors import Error
from kgentail.store.terms import spelling
from kgentail.store.vocabulary import XSD

_BOOLEAN = URIRef(f"{XSD}boolean")
_NOT_FINITE = {"inf": "INF", "-inf": "-INF", "nan": "NaN", "Infinity": "INF", "-Infinity": "-INF"}
_RESPELLED = {
    URIRef(f"{XSD}double"): _NOT_FINITE,
    URIRef(f"{XSD}float"): _NOT_FINITE,
    URIRef(f"{XSD}yearMonthDuration"): {"P0D": "P0M", "-P0D": "P0M"},
}
"""By datatype, what rdflib writes and what XML Schema does."""
_DECIMAL = URIRef(f"{XSD}decimal")


def from_rdflib(node: object) -> str:
    """The text of an rdflib term."""
    if isinstance(node, URIRef):
        return spelling.iri(str(node))
    if isinstance(node, BNode):
        return f"_:{node}"
    if isinstance(node, Literal):
        return spelling.literal(_lexical_form(node), node.datatype, node.language)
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
    well_typed = _has_value(lexical, kind) and lexical not in _RESPELLED.get(kind, ())
    if well_typed and str(typed := Literal(lexical, datatype=kind, normalize=False)) == lexical:
        return typed
    return _verbatim(lexical, kind, well_typed)


def _lexical_form(literal: Literal) -> str:
    lexical, datatype = str(literal), literal.datatype
    if datatype in _RESPELLED and not literal.ill_typed:
        return _RESPELLED[datatype].get(lexical, lexical)
    if datatype == _DECIMAL and isinstance(literal.value, float) and "e" in lexical:
        return f"{Decimal(lexical):f}"
    return lexical


def _verbatim(lexical: str, datatype: URIRef, well_typed: bool) -> Literal:
    """A literal made through rdflib's private fields, or by its constructor if those have changed.

    The constructor logs a traceback for an ill-typed literal, and squeezes the white space of some
    types even when told not to normalise.
    """
    with suppress(AttributeError):
        exact = Literal(lexical)
        fields = datatype, not well_typed, lexical if well_typed else None
        exact._datatype, exact._ill_typed, exact._value = fields
        if (exact.datatype, exact.ill_typed, exact.value) == fields:
            return exact
    return Literal(lexical, datatype=datatype, normalize=False)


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
