"""OWL/XML (OWL 2 XML Serialization), over the events of expat."""

import warnings
from collections.abc import Iterator
from functools import cache

from kgentail.errors import InputWarning
from kgentail.io import tokens
from kgentail.io.owl import structure
from kgentail.io.owl.structure import CONSTRUCTS, ENTITY_SORTS, IRI, LITERAL, Stack
from kgentail.io.owl.triples import STANDARD_PREFIXES, TripleWriter, anonymous_individual, literal
from kgentail.io.rdfxml.guard import SEPARATOR, XmlReader, split_name
from kgentail.io.source.document import Batch, Document
from kgentail.io.tokens import TokenError, quoted
from kgentail.runtime import enforce, limit
from kgentail.store.terms.spelling import STRING, resolve
from kgentail.store.vocabulary import OWL, RDF

_BASE, _LANGUAGE = (
    SEPARATOR.join(["http://www.w3.org/XML/1998/namespace", name, "xml"])
    for name in ("base", "lang")
)
_SCHEMES = ("urn", "mailto", "tag", "file", "tel", "did")
_WITH_TEXT = ("Literal", "IRI", "AbbreviatedIRI", "Import")
_LEAVES = {*ENTITY_SORTS, *_WITH_TEXT, "AnonymousIndividual", "Variable", "Prefix"}
# Here the language is an attribute, and no part of the lexical form.
_UNTYPED = (f"{RDF}PlainLiteral", f"{RDF}langString")


def read_owl_xml(document: Document) -> Iterator[Batch]:
    """The triples of a document."""
    reader, writer = XmlReader(document.read(), document.name), TripleWriter()
    _Parser(reader, document, writer)
    for _ in reader.steps():
        yield writer.take()


def _element(name: str) -> str:
    namespace, kind, _ = split_name(name)
    if namespace != OWL:
        raise TokenError(f"the element {quoted(namespace + kind)} is not OWL's")
    if kind not in CONSTRUCTS and kind not in (*_LEAVES, "FacetRestriction", "Ontology"):
        raise structure.unknown(kind)
    return kind


class _Parser:
    def __init__(self, reader: XmlReader, document: Document, writer: TripleWriter) -> None:
        self._parser, self._document, self._writer = reader.parser, document, writer
        self._stack = Stack(writer)
        self._base = document.base
        self._outer_bases: list[tuple[int, str]] = []  # each with the depth at which it returns
        self._depth, self._depth_limit = 0, limit("nesting-depth")
        self._warned = False
        self._leaf = ""
        self._attributes: dict[str, str] = {}
        self._characters: list[str] = []
        self._element = cache(_element)
        self._resolved = cache(self._resolve)
        self._expanded = cache(self._expand)
        self._parser.StartElementHandler = self._start_root
        self._parser.EndElementHandler = self._end
        self._parser.CharacterDataHandler = self._characters.append

    def _start_root(self, name: str, attributes: dict[str, str]) -> None:
        if (kind := self._element(name)) != "Ontology":
            raise TokenError(f"the root is {quoted(kind)}, where OWL/XML has 'Ontology'")
        base = attributes.get(_BASE) or attributes.get("ontologyIRI", "")
        self._base = tokens.absolute(base, self._base)
        iris = (attributes.get(key) for key in ("ontologyIRI", "versionIRI"))
        header = [iri and self._resolved(iri, self._base) for iri in iris]
        self._stack.ontology = self._writer.header(*header)
        self._parser.StartElementHandler = self._start

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        kind, stack = self._element(name), self._stack
        if self._leaf:
            raise TokenError(f"{self._leaf} holds too many elements")
        self._depth += 1
        if _BASE in attributes:
            self._outer_bases.append((self._depth, self._base))
            self._base = tokens.absolute(attributes[_BASE], self._base)
        if kind in _LEAVES:
            self._leaf, self._attributes = kind, attributes
            if self._characters and kind in _WITH_TEXT:
                self._check_space()
        elif kind == "FacetRestriction" and stack.open:
            self._push(IRI, self._resolved(_needed(attributes, "facet", kind), self._base))
        elif kind in CONSTRUCTS:
            stack.open.append((kind, len(stack.sorts)))
            if self._depth > self._depth_limit:
                enforce("nesting-depth", self._depth, f"{self._document.name}: the nesting")
            if kind == "BuiltInAtom":
                self._push(IRI, self._named(kind, attributes))
            elif "cardinality" in attributes:
                number = attributes["cardinality"].strip().removeprefix("+")
                if not (number.isascii() and number.isdigit()):
                    raise TokenError(f"{quoted(number)} is not a cardinality")
                self._push(structure.NUMBER, number)
        else:
            raise TokenError(f"{kind} is out of place")

    def _end(self, name: str) -> None:
        stack = self._stack
        if kind := self._leaf:
            self._leaf = ""
            if kind in ENTITY_SORTS and stack.open:
                stack.sorts.append(ENTITY_SORTS[kind])
                stack.values.append(self._named(kind, self._attributes))
            else:
                self._end_leaf(kind, self._attributes)
        elif self._element(name) in CONSTRUCTS:
            stack.close()
            if self._characters and not stack.open:
                self._check_space()
        else:
            self._check_space()
        if self._outer_bases and self._outer_bases[-1][0] == self._depth:
            self._base = self._outer_bases.pop()[1]
        self._depth -= 1

    def _end_leaf(self, kind: str, attributes: dict[str, str]) -> None:
        stack, text = self._stack, ""
        if kind in _WITH_TEXT:
            text = "".join(self._characters)
            self._characters.clear()
        if bool(stack.open) == (kind in ("Prefix", "Import")):
            raise TokenError(f"{kind} is out of place")
        if kind == "Literal":
            datatype, language = attributes.get("datatypeIRI"), attributes.get(_LANGUAGE, "")
            untyped = not datatype or datatype in _UNTYPED or (language and datatype == STRING)
            datatype = "" if untyped else self._resolved(datatype, self._base)[1:-1]
            self._push(LITERAL, literal(text, datatype, language))
        elif kind == "IRI":
            self._push(IRI, self._resolved(text, self._base))
        elif kind == "AbbreviatedIRI":
            self._push(IRI, self._expanded(text))
        elif kind == "AnonymousIndividual":
            node = anonymous_individual(_needed(attributes, "nodeID", kind))
            self._push(structure.ANONYMOUS_INDIVIDUAL, node)
        elif kind == "Prefix":
            prefix = attributes.get("name", "").removesuffix(":")
            self._document.prefixes[prefix] = resolve(self._base, _needed(attributes, "IRI", kind))
            self._expanded.cache_clear()
            self._resolved.cache_clear()
        else:
            iri = self._resolved(text, self._base) if kind == "Import" else None
            stack.open.append((kind, len(stack.sorts)))
            self._push(IRI, iri or self._named(kind, attributes))
            stack.close()

    def _push(self, sort: str, value: str) -> None:
        self._stack.sorts.append(sort)
        self._stack.values.append(value)

    def _named(self, kind: str, attributes: dict[str, str]) -> str:
        if "abbreviatedIRI" in attributes:
            return self._expanded(attributes["abbreviatedIRI"])
        return self._resolved(_needed(attributes, "IRI", kind), self._base)

    def _resolve(self, reference: str, base: str) -> str:
        """A full IRI. horned-owl writes abbreviations in their place, which are recognised."""
        prefix, colon, local = reference.strip().partition(":")
        known = prefix in self._document.prefixes or prefix in STANDARD_PREFIXES
        if not (colon and known) or prefix in _SCHEMES or local.startswith("//"):
            return f"<{tokens.absolute(reference.strip(), base)}>"
        if prefix and prefix not in STANDARD_PREFIXES and not self._warned:
            self._warned = True
            cause = f"{quoted(reference)} should be a full IRI, and is read as an abbreviation"
            warnings.warn(f"{self._document.name}: {cause}", InputWarning, stacklevel=1)
        return self._expanded(reference)

    def _expand(self, abbreviation: str) -> str:
        prefix, _, local = abbreviation.strip().partition(":")
        namespace = self._document.prefixes.get(prefix) or STANDARD_PREFIXES.get(prefix)
        if not namespace:
            raise TokenError(f"the prefix of {quoted(abbreviation)} is not declared")
        return f"<{tokens.absolute(namespace + local, self._base)}>"

    def _check_space(self) -> None:
        if stray := "".join(self._characters).strip():
            raise TokenError(f"the text {quoted(stray)} before this tag is no literal and no IRI")
        self._characters.clear()


def _needed(attributes: dict[str, str], key: str, kind: str) -> str:
    if key not in attributes:
        raise TokenError(f"{kind} lacks the attribute {key}")
    return attributes[key]
