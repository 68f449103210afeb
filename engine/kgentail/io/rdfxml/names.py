"""What the names and the attribute values of RDF/XML mean (RDF 1.1 XML Syntax, 5.1 and 6.1.4)."""

import re

from kgentail.io import tokens
from kgentail.io.rdfxml.guard import split_name
from kgentail.io.source.document import ANONYMOUS
from kgentail.io.tokens import TokenError, quoted
from kgentail.store.vocabulary import RDF

_XML = "http://www.w3.org/XML/1998/namespace"
_SYNTAX = ("about", "resource", "ID", "nodeID", "datatype", "parseType")
_RESERVED = (*_SYNTAX, "RDF", "aboutEach", "aboutEachPrefix", "bagID")
_UNQUALIFIED = ("about", "resource", "ID", "parseType", "type")
_NAME = re.compile(rf"(?:_|{tokens.NAME_START})(?:\.|{tokens.NAME_PART})*+")


def element(name: str) -> str:
    """The IRI of an element, as a text."""
    namespace, local, _ = split_name(name)
    if not namespace:
        raise TokenError(f"{quoted(local)} has no namespace, so this is not RDF/XML")
    return f"<{tokens.absolute(namespace + local, None)}>"


def node_element(name: str) -> str:
    """The IRI of an element that stands for a node."""
    return _allowed(element(name), "li", "a node")


def property_element(name: str) -> str:
    """The IRI of an element that stands for a property."""
    return _allowed(element(name), "Description", "a property")


def attribute(name: str) -> str:
    """A word of the syntax, the IRI of a property, or nothing for an attribute to ignore."""
    namespace, local, prefix = split_name(name)
    if namespace == _XML and local in ("lang", "base"):
        return local
    if (prefix or local).lower().startswith("xml"):
        return ""
    if not namespace and local in _UNQUALIFIED:
        namespace = RDF
    if namespace == RDF and local in _SYNTAX:
        return local
    text = f"<{RDF}{local}>" if namespace == RDF else element(name)
    return _allowed(_allowed(text, "li", "an attribute"), "Description", "an attribute")


def identifier(value: str) -> str:
    """The value of ``rdf:ID`` or ``rdf:nodeID``."""
    if not _NAME.fullmatch(value):
        raise TokenError(f"{quoted(value)} is not an XML name, as rdf:ID and rdf:nodeID require")
    return tokens.check_name(value)


def blank(value: str) -> str:
    """The blank node of an ``rdf:nodeID``, which unlike a label may end with a dot."""
    return (ANONYMOUS if value.endswith(".") else "_:") + identifier(value)


def language(value: str) -> str:
    """The value of ``xml:lang``."""
    if value and not re.fullmatch(tokens.LANGUAGE, value):
        raise TokenError(f"{quoted(value)} is not a language tag")
    return value


def _allowed(text: str, also_reserved: str, role: str) -> str:
    if (local := text[:-1].removeprefix(f"<{RDF}")) in (*_RESERVED, also_reserved):
        raise TokenError(f"rdf:{local} may not be {role}")
    return text
