"""What the names and the attribute values of RDF/XML mean (RDF 1.1 XML Syntax, 5.1 and 6.1.4)."""

import re

from kgentail.io import tokens
from kgentail.io.rdfxml.guard import split_name
from kgentail.io.source.document import ANONYMOUS
from kgentail.io.tokens import TokenError, quoted
from kgentail.store.vocabulary import RDF

ROOT, DESCRIPTION, ITEM, TYPE, FIRST, REST, NIL = (
    f"<{RDF}{name}>" for name in ("RDF", "Description", "li", "type", "first", "rest", "nil")
)
_XML = "http://www.w3.org/XML/1998/namespace"
_ITS = "http://www.w3.org/2005/11/its"
_NEWER = ((RDF, "annotation"), (RDF, "annotationNodeID"), (_ITS, "dir"))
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
    if (namespace, local) in _NEWER:
        raise newer_syntax(f"the attribute {prefix}:{local}")
    if namespace in (RDF, _ITS) and local == "version":
        return ""
    if not namespace and local in _UNQUALIFIED:
        namespace = RDF
    if namespace == RDF and local in _SYNTAX:
        return local
    text = f"<{RDF}{local}>" if namespace == RDF else element(name)
    return _allowed(_allowed(text, "li", "an attribute"), "Description", "an attribute")


def identifier(value: str) -> str:
    """The value of ``rdf:ID`` or ``rdf:nodeID``."""
    if not _is_name(value):
        mistake = f"{quoted(value)} is not an XML name, as rdf:ID and rdf:nodeID require"
        if not value:
            raise TokenError(mistake)
        tokens.tolerate(mistake, "takes it as it is")
    return value


def blank(value: str) -> str:
    """The blank node of an ``rdf:nodeID``, which unlike a label may end with a dot."""
    is_label = _is_name(identifier(value)) and not value.endswith(".")
    return f"_:{value}" if is_label else f"{ANONYMOUS}:{value}"


def language(value: str) -> str:
    """The value of ``xml:lang``."""
    return value and tokens.language(value)


def newer_syntax(what: str) -> TokenError:
    """The error for a piece of RDF 1.2, which RDF 1.1 would read as something else."""
    return TokenError(f"{what} is {tokens.RDF_1_2}")


def _is_name(value: str) -> bool:
    try:
        return bool(_NAME.fullmatch(tokens.check_name(value)))
    except TokenError:
        return False


def _allowed(text: str, also_reserved: str, role: str) -> str:
    if (local := text[:-1].removeprefix(f"<{RDF}")) in (*_RESERVED, also_reserved):
        raise TokenError(f"rdf:{local} may not be {role}")
    return text
