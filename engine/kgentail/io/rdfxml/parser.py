"""RDF/XML: the grammar of RDF 1.1 XML Syntax, section 7, over the events of expat.

pyoxigraph's reader would need a pass of expat first, to find a truncation. It also refuses some
CDATA sections and entity declarations, and its errors name no line.

Elements alternate between nodes and properties. Each open one has a ``_Frame``, which says what
its children are.
"""

from dataclasses import dataclass, replace
from functools import cache
from itertools import count

from kgentail.io import tokens
from kgentail.io.rdfxml import names
from kgentail.io.rdfxml.guard import XmlReader
from kgentail.io.rdfxml.literal import CanonicalXml
from kgentail.io.source.document import ANONYMOUS, Document
from kgentail.io.tokens import TokenError, quoted
from kgentail.runtime import enforce, limit
from kgentail.store.terms.spelling import literal
from kgentail.store.vocabulary import RDF

_NODES, _PROPERTIES, _VALUE, _ITEMS, _NOTHING = range(5)
_SPACE = " \t\r\n"


@dataclass(slots=True)
class _Frame:
    children: int
    base: str
    language: str
    subject: str = ""
    predicate: str = ""
    statement: str = ""
    """The IRI that reifies the triple of this element, if it has one."""
    datatype: str = ""
    items: int = 0


class RdfXmlParser:
    """Listens to a reader, and collects the terms of the triples."""

    def __init__(self, reader: XmlReader, document: Document) -> None:
        self.terms: list[str] = []
        self.prefixes: set[str] = set()
        self._parser, self._document = reader.parser, document
        self._stack = [_Frame(_NODES, document.base, "")]
        self._complete = _Frame(_NOTHING, "", "")
        self._depth_limit = limit("nesting-depth")
        self._characters: list[str] = []
        self._text_start = 0
        self._identifiers: set[str] = set()
        self._anonymous = map(f"{ANONYMOUS}{{}}".format, count())
        self._node_element = cache(names.node_element)
        self._property_element = cache(names.property_element)
        self._attribute = cache(names.attribute)
        self._iri = cache(lambda reference, base: f"<{tokens.absolute(reference, base)}>")
        self._parser.StartNamespaceDeclHandler = self.declare
        self._listen()
        self._parser.StartElementHandler = self._start_root

    def root(self) -> tuple[str, str] | None:
        """The base and the language of ``rdf:RDF``, if its next child may begin."""
        frame = self._stack[-1]
        is_top = len(self._stack) == 2 and frame.children == _NODES
        if not is_top or "".join(self._characters).strip(_SPACE):
            return None
        self._characters.clear()
        return frame.base, frame.language

    def _listen(self) -> None:
        parser = self._parser
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._characters.append
        parser.CommentHandler = parser.ProcessingInstructionHandler = None

    def declare(self, prefix: str | None, namespace: str | None) -> None:
        """Note a prefix, of which the first declaration counts."""
        self.prefixes.add(prefix or "")
        if namespace:
            self._document.prefixes.setdefault(prefix or "", namespace)

    def _start_root(self, name: str, attributes: dict[str, str]) -> None:
        self._listen()
        if names.element(name) == names.ROOT:
            frame, _ = self._frame(self._stack[0], attributes)  # the rest say nothing here
            self._stack.append(replace(frame, children=_NODES))
        else:
            self._start(name, attributes)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._text_start = len(self._characters)
        stack = self._stack
        parent = stack[-1]
        if len(stack) > self._depth_limit:
            enforce("nesting-depth", len(stack), f"{self._document.name}: the nesting")
        if parent.children != _PROPERTIES:
            stack.append(self._node(parent, self._node_element(name), attributes))
            return
        predicate = self._property_element(name)
        if predicate == names.ITEM:
            parent.items += 1
            predicate = f"<{RDF}_{parent.items}>"
        # The two forms that make up most of any file come first.
        if not attributes:
            stack.append(_Frame(_VALUE, parent.base, parent.language, parent.subject, predicate))
            return
        if len(attributes) == 1:
            [(key, value)] = attributes.items()
            if self._attribute(key) == "resource":
                self.terms += parent.subject, predicate, self._iri(value, parent.base)
                stack.append(self._complete)
                return
        stack.append(self._property(parent, predicate, attributes))

    def _end(self, _: str) -> None:
        frame = self._stack.pop()
        if frame is self._complete:
            return
        if frame.children == _VALUE:
            lexical = "".join(self._characters[self._text_start :])
            del self._characters[self._text_start :]
            if frame.datatype:
                self._say(frame, tokens.typed(lexical, frame.datatype))
            else:
                self._say(frame, literal(lexical, None, frame.language))
            return
        # What no literal has taken must be white space. Looking at every tag would be slower.
        if stray := "".join(self._characters).strip(_SPACE):
            raise TokenError(f"the text {quoted(stray)} before this tag is no property's value")
        self._characters.clear()
        if frame.children == _ITEMS:
            self._say(frame, names.NIL)

    def _frame(self, parent: _Frame, attributes: dict[str, str]) -> tuple[_Frame, dict[str, str]]:
        """A frame with the element's base and language, and its other attributes by meaning."""
        frame = _Frame(_PROPERTIES, parent.base, parent.language)
        rest = {}
        for key, value in attributes.items():
            meaning = self._attribute(key)
            if meaning == "base":
                frame.base = tokens.absolute(value, parent.base)
            elif meaning == "lang":
                frame.language = names.language(value)
            elif meaning in rest:
                raise TokenError(f"the attribute {meaning} is given twice")
            elif meaning:
                rest[meaning] = value
        return frame, rest

    def _node(self, parent: _Frame, kind: str, attributes: dict[str, str]) -> _Frame:
        frame, rest = self._frame(parent, attributes)
        if "ID" in rest:
            node = self._identified(rest.pop("ID"), frame.base)
        else:
            node = self._resource(rest, "about", frame.base)
        frame.subject = node
        if parent.children == _ITEMS:
            cell = next(self._anonymous)
            self._say(parent, cell)
            self.terms += cell, names.FIRST, node
            parent.subject, parent.predicate, parent.statement = cell, names.REST, ""
        elif parent.children == _VALUE and not parent.datatype:
            self._say(parent, node)
            parent.children = _NOTHING
        elif parent.children != _NODES:
            raise TokenError("the property around this element has a value already")
        if kind != names.DESCRIPTION:
            self.terms += node, names.TYPE, kind
        if rest:
            self._describe(node, rest, frame)
        return frame

    def _property(self, parent: _Frame, predicate: str, attributes: dict[str, str]) -> _Frame:
        frame, rest = self._frame(parent, attributes)
        frame.children, frame.subject, frame.predicate = _VALUE, parent.subject, predicate
        if "ID" in rest:
            frame.statement = self._identified(rest.pop("ID"), frame.base)
        if len(rest) == 1 and "datatype" in rest:
            frame.datatype = self._iri(rest["datatype"], frame.base)[1:-1]
        elif len(rest) == 1 and "parseType" in rest:
            if rest["parseType"] == "Collection":
                frame.children = _ITEMS
            elif rest["parseType"] == "Resource":
                self._say(frame, node := next(self._anonymous))
                return replace(frame, children=_PROPERTIES, subject=node)
            elif rest["parseType"] == "Triple":
                raise names.newer_syntax('rdf:parseType="Triple"')
            else:
                self._read_literal(frame)
        elif rest:
            self._say(frame, node := self._resource(rest, "resource", frame.base))
            self._describe(node, rest, frame)
            frame.children = _NOTHING
        return frame

    def _read_literal(self, frame: _Frame) -> None:
        content = CanonicalXml()
        content.listen(self._parser)
        frame.datatype = f"{RDF}XMLLiteral"

        def end(name: str) -> None:
            if content.open:
                content.end()
            else:
                self._listen()
                self._characters += content.parts
                self._end(name)

        self._parser.EndElementHandler = end

    def _resource(self, attributes: dict[str, str], key: str, base: str) -> str:
        if key in attributes:
            return self._iri(attributes.pop(key), base)
        if "nodeID" in attributes:
            return names.blank(attributes.pop("nodeID"))
        return next(self._anonymous)

    def _identified(self, value: str, base: str) -> str:
        iri: str = self._iri(f"#{names.identifier(value)}", base)
        if iri in self._identifiers:
            tokens.tolerate(f"rdf:ID {quoted(value)} is used twice", "reads it as rdf:about")
        self._identifiers.add(iri)
        return iri

    def _describe(self, node: str, attributes: dict[str, str], frame: _Frame) -> None:
        for predicate, value in attributes.items():
            if predicate[0] != "<":
                raise TokenError(
                    f"rdf:{predicate} does not fit this element, or its other attributes"
                )
            if predicate == names.TYPE:
                self.terms += node, names.TYPE, self._iri(value, frame.base)
            else:
                self.terms += node, predicate, literal(value, None, frame.language)

    def _say(self, frame: _Frame, value: str) -> None:
        self.terms += frame.subject, frame.predicate, value
        if statement := frame.statement:
            self.terms += statement, names.TYPE, f"<{RDF}Statement>"
            self.terms += statement, f"<{RDF}subject>", frame.subject
            self.terms += statement, f"<{RDF}predicate>", frame.predicate
            self.terms += statement, f"<{RDF}object>", value
