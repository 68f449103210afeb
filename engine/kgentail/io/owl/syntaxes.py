"""OWL functional syntax, OWL/XML and Manchester syntax, parsed by py-horned-owl."""

import re
from functools import cache
from itertools import dropwhile
from math import inf
from typing import Any, cast
from xml.etree import ElementTree

from kgentail.errors import Error, missing_extra
from kgentail.io.owl.triples import Triple, TripleWriter
from kgentail.io.source.text import error_after
from kgentail.store.terms import spelling
from kgentail.store.vocabulary import OWL, PREFIXES, RDF

_NAMES = {"ofn": "OWL functional syntax", "owx": "OWL/XML", "omn": "Manchester syntax"}
_DECLARATIONS = {"ofn": "Prefix({}:=<{}>) ", "omn": "Prefix: {}: <{}> "}
_STANDARD = {prefix: PREFIXES[prefix] for prefix in ("rdf", "rdfs", "xsd", "owl")}
_OPERANDS = {
    "Literal|.*IRI|Import|Prefix|Variable|Class|Datatype|(Object|Data|Annotation)Property": 0,
    "(Named|Anonymous)Individual": 0,
    "Ontology|(Equivalent|Disjoint).*|.*(IntersectionOf|UnionOf|OneOf|Chain|Individuals?)": inf,
    "HasKey|DatatypeRestriction|Body|Head|BuiltInAtom": inf,
    ".*(Property|Annotation)Assertion|.*PropertyAtom": 3,
    "Declaration|FacetRestriction|.*(ComplementOf|InverseOf|HasSelf|Property)": 1,
}
_BASE = "{http://www.w3.org/XML/1998/namespace}base"


def read_owl(text: str, syntax: str, name: str) -> tuple[list[Triple], dict[str, str]]:
    """The triples and the prefixes of a document in ``ofn``, ``owx`` or ``omn``."""
    try:
        import pyhornedowl
    except ImportError:
        raise missing_extra(f"{name}: {_NAMES[syntax]}", "owl") from None

    preamble = ""
    if syntax == "owx":
        text = _with_full_iris(text, name)
    else:
        # OWL predeclares these prefixes, and the parser does not. A later declaration wins.
        preamble = "".join(_DECLARATIONS[syntax].format(*pair) for pair in _STANDARD.items())
    try:
        ontology = pyhornedowl.open_ontology_from_string(preamble + text, cast(Any, syntax))
    except BaseException as failure:
        # A panic in Rust arrives as a BaseException of a class that cannot be imported.
        if not isinstance(failure, ValueError) and type(failure).__name__ != "PanicException":
            raise
        raise _complaint(str(failure), text, len(preamble), syntax, name) from None
    # The components come in an order that changes from run to run.
    triples = TripleWriter(name).ontology(sorted(ontology.get_components(), key=str))
    return triples, dict(iter(ontology.prefix_mapping))


def _complaint(message: str, text: str, skipped: int, syntax: str, name: str) -> Error:
    """The parser's debugging output, as a place and a cause."""
    stated = re.search(r'(?:ValidityError\(|message: )"((?:[^"\\]|\\.)*)"', message)
    cause = stated[1] if stated else "a syntax error"
    offset = re.search(r"Byte(?:Position|Span)\((\d+)[.\d]*\)\)$", message)
    if not offset or syntax == "owx":  # the parser saw our copy of the XML, not the file
        return Error(f"{name}: not valid {_NAMES[syntax]}: {cause}")
    before = text.encode()[: max(int(offset[1]) - skipped, 0)].decode(errors="ignore")
    near = text[len(before) :].strip().partition("\n")[0][:40]
    place = f"at '{near}'" if near else "at the end; is the file cut short?"
    return error_after(name, before, f"not valid {_NAMES[syntax]}: {cause} {place}")


@cache
def _most_operands(tag: str) -> float:
    return next((most for tags, most in _OPERANDS.items() if re.fullmatch(tags, tag)), 2)


def _with_full_iris(text: str, name: str) -> str:
    """The document with every IRI resolved and every element known to be OWL's.

    Left to itself, the parser skips foreign and surplus elements, takes an undeclared prefix for
    a scheme, and resolves relative IRIs against the empty prefix.
    """
    try:
        root = ElementTree.fromstring(text)
    except ElementTree.ParseError as failure:
        raise Error(f"{name}: not valid OWL/XML: {failure}") from None
    base = root.attrib.pop(_BASE, None) or root.get("ontologyIRI", "")
    declared = root.findall(f"{{{OWL}}}Prefix")
    prefixes = _STANDARD | {part.get("name", ""): part.get("IRI", "") for part in declared}

    def full(reference: str, abbreviated: bool) -> str:
        prefix, colon, local = reference.strip().partition(":")
        # horned-owl itself writes abbreviations where full IRIs belong.
        if not abbreviated and not (colon and prefix in prefixes and not local.startswith("//")):
            return spelling.resolve(base, reference.strip())
        if prefix not in prefixes:
            raise Error(f"{name}: not valid OWL/XML: the prefix of {reference} is not declared")
        return prefixes[prefix] + local

    for element in root.iter():
        if not element.tag.startswith(f"{{{OWL}}}"):
            raise Error(f"{name}: not valid OWL/XML: the element {element.tag} is not OWL's")
        element.tag = element.tag.partition("}")[2]
        most = _most_operands(element.tag)
        operands = dropwhile(lambda child: child.tag == f"{{{OWL}}}Annotation", element)
        if len(list(operands if most else element)) > most:
            raise Error(f"{name}: not valid OWL/XML: {element.tag} holds too many elements")
        if element.get("datatypeIRI") == RDF + "PlainLiteral":
            del element.attrib["datatypeIRI"]  # here the language is an attribute, not a suffix
        if element.tag in ("IRI", "AbbreviatedIRI"):
            element.tag, element.text = "IRI", full(element.text or "", element.tag != "IRI")
        for key in (
            element.attrib.keys() & {"IRI", "abbreviatedIRI"} if element.tag != "Prefix" else ()
        ):
            element.set("IRI", full(element.attrib.pop(key), key != "IRI"))
    root.set("xmlns", OWL)
    # On <Literal/> the parser fills the memory.
    return ElementTree.tostring(root, "unicode", short_empty_elements=False).replace("\r", "&#13;")
