"""Which format a document is in, and who parses it."""

import os
import re
import warnings
from collections.abc import Iterator

from kgentail.errors import Error, InputWarning
from kgentail.io.source.compression import plain_path
from kgentail.io.source.document import Batch, Document

FORMATS = {
    "turtle": ("ttl", "n3"),
    "ntriples": ("nt",),
    "nquads": ("nq",),
    "trig": (),
    "rdfxml": ("rdf", "xml"),
    "jsonld": ("json",),
    "ofn": ("functional",),
    "owx": ("owlxml",),
    "omn": ("manchester",),
    "obo": (),
}
"""Each format with its other names. Any of them may be an extension."""

_NAMED = {name: main for main, others in FORMATS.items() for name in (main, *others)}
_SPACE = rb"(?:\s++|#[^\r\n]*+)*+"
# These openings are legal in no other format, so they overrule an extension.
_OPENING = re.compile(
    rb"\s*+(?:(?P<rdfxml><\?xml\s|<!--|<!(?i:DOCTYPE)\s|<[^\s<>/]++\s++[^\s<>=]++\s*=|<html>)"
    rb'|(?P<jsonld>\{\s*+"(?:[^"\\]|\\.)*+"\s*+:[\s"\[{0-9]|\[\s*+\{|(?:\[\s*+\]|\{\s*+\})\s*+\Z))'
    rb"|" + _SPACE + rb"(?:(?P<ofn>(?:Prefix|Ontology)\s*+\()"
    rb"|(?P<omn>Prefix:\s*+[^\s<:]*+:\s*+<|Ontology:(?:[\s<]|\Z)))"
    rb"|(?:\s++|![^\r\n]*+)*+(?P<obo>\[(?:Term|Typedef|Instance)\]"
    rb"|(?:format-version|data-version|default-namespace|ontology):[ \t]++\w)"
)
_ROOT = re.compile(
    rb"(?:<!--.*?-->|<[!?]|[^<]++)*+<(?:[^\s<>:]++:)?+([^\s<>/]++)([^>]*+)", re.DOTALL
)


def format_named(name: str) -> str:
    """The format that ``--input-format`` asks for."""
    if found := _NAMED.get(re.sub(r"[\W_]", "", str(name).lower())):
        return found
    raise Error(f"unknown input format '{name}'; the formats are {', '.join(FORMATS)}")


def may_be_graph(path: str) -> bool:
    """Whether a file has an extension that graphs have."""
    return _extension(path) in (*_NAMED, "owl", "rdfs")


def detect(document: Document) -> str | None:
    """The format of a document, or None for one of Turtle, TriG, N-Triples and N-Quads."""
    head = document.peek()
    extension = _extension(document.path)
    by_name = _NAMED.get(extension)
    if opening := _OPENING.match(head):
        return _kind_of_xml(head, document) if opening["rdfxml"] else opening.lastgroup
    if not head.strip():
        if extension == "owl" or by_name not in (None, "turtle", "trig", "ntriples", "nquads"):
            raise Error(f"{document.name}: the file is empty; is it truncated?")
        if not head:
            warnings.warn(f"{document.name} is empty", InputWarning, stacklevel=1)
    if by_name == "jsonld" and head.lstrip().startswith((b"{", b"[")):
        return by_name
    return None if by_name in ("rdfxml", "owx", "jsonld") else by_name


def parse(document: Document, syntax: str | None) -> Iterator[Batch]:
    """The triples of a document. Only the parser that is needed is imported."""
    if syntax in ("ntriples", "nquads"):
        from kgentail.io.ntriples.reader import read_lines

        return read_lines(document, quads=syntax == "nquads")
    if syntax in ("turtle", "trig", None):
        from kgentail.io.turtle.reader import read_turtle

        return read_turtle(document, graphs=syntax != "turtle", quads=syntax is None)
    if syntax == "rdfxml":
        from kgentail.io.rdfxml.reader import read_rdf_xml

        return read_rdf_xml(document)
    if syntax == "jsonld":
        from kgentail.io.json_ld.reader import read_json_ld

        return read_json_ld(document)
    if syntax == "obo":
        from kgentail.io.obo.reader import read_obo

        return read_obo(document)
    from kgentail.io.owl.reader import read_owl_syntax

    return read_owl_syntax(document, str(syntax))


def _extension(path: str) -> str:
    return os.path.splitext(plain_path(path))[1][1:].lower()


def _kind_of_xml(head: bytes, document: Document) -> str:
    root = _ROOT.match(head)
    if root and root[1].lower() == b"html":
        raise Error(f"{document.name}: this is a web page (HTML), not an RDF file")
    # RDF/XML may also have an ontology as its root, but then it declares the RDF namespace.
    described = root and re.search(rb":(about|ID|nodeID)\s*=", root[2])
    return "owx" if root and root[1] == b"Ontology" and not described else "rdfxml"
