"""Turtle and TriG, with a literal allowed as a subject and a blank node as a predicate.

This is recursive descent over the grammar of RDF 1.1 Turtle, section 6.5. A rule that nests is a
generator, which yields the rule that it would call, so that depth costs no stack.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count

from kgentail.io import tokens
from kgentail.io.source.document import ANONYMOUS, Batch, Document
from kgentail.io.source.text import error_after
from kgentail.io.tokens import BLANK, IRI, LOOSE_LANGUAGE, NAME_START, TokenError
from kgentail.nesting import Nested, unwind
from kgentail.runtime import check_deadline
from kgentail.store.terms import spelling
from kgentail.store.vocabulary import RDF, XSD

_TOKEN = re.compile(
    rf"{tokens.SPACE}(?:(?P<name>{tokens.PREFIXED_NAME})|(?P<iri>{IRI})|(?P<blank>{BLANK})"
    rf"|(?P<string>{tokens.STRINGS})|(?P<number>{tokens.NUMBER})"
    rf"|(?P<other>@{LOOSE_LANGUAGE}|{NAME_START}{tokens.NAME_PART}*+|\^\^|<<|--|\{{\||\"\"\"|'''|.?))",
    re.DOTALL,
)
_PLAIN_NAME = re.compile(r"([A-Za-z][\w-]*+|):(\w[\w-]*+)", re.ASCII)
_TYPE, _FIRST, _REST, _NIL = (f"<{RDF}{name}>" for name in ("type", "first", "rest", "nil"))


def parse_turtle(text: str, document: Document, graphs: bool) -> Batch:
    """The triples of a text. With ``graphs`` the text may be TriG."""
    parser = _Parser(text, document, graphs)
    try:
        unwind(parser.statements(), document.name)
    except TokenError as failure:
        before = text[: parser.match.start(parser.kind)]
        raise error_after(document.name, before, str(failure), document.line) from None
    return Batch.of_quads(parser.terms, parser.names_up_to_here(""))


def term_reader(directives: str, document: Document) -> Callable[[list[str]], list[str]]:
    """What gives the texts of single terms after some directives. Both may raise ``TokenError``."""
    header = _Parser(directives, document, graphs=False)
    unwind(header.statements(), document.name)
    prefixes, settled = document.prefixes, replace(document, given_base=header.base)

    def plain(word: str) -> str | None:
        name = _PLAIN_NAME.fullmatch(word)
        return f"<{prefixes[name[1]]}{name[2]}>" if name and name[1] in prefixes else None

    def texts_of(words: list[str]) -> list[str]:
        texts = list(map(plain, words))
        others = [word for word, text in zip(words, texts, strict=True) if not text]
        read = _Parser(" ".join(others), settled, graphs=False).each_term(others)
        return [text or next(read) for text in texts]

    return texts_of


class _Parser:
    def __init__(self, text: str, document: Document, graphs: bool) -> None:
        self.terms: list[str] = []
        self._names: list[str] = []  # of the graph of each triple
        self._document = document
        self._graphs = graphs
        self.base = document.base
        self._matches = _TOKEN.finditer(text)
        self._anonymous = map(f"{ANONYMOUS}{{}}".format, count())
        self._resources: dict[str, str] = {}  # under the current prefixes and base
        self._advance()

    def statements(self) -> Nested[None]:
        while self._token:
            if self._directive():
                continue
            if self._graphs and self._token.upper() == "GRAPH":
                self._advance()
                yield from self._graph(self._graph_name())
            elif self._graphs and self._token == "{":
                yield from self._graph("")
            elif (yield from self._triples(may_name_graph=self._graphs)):
                self._expect(".")

    def each_term(self, words: list[str]) -> Iterator[str]:
        """The terms of a text that is these words, with a space between them."""
        end = 0
        for word in words:
            is_next = self.match.start(self.kind) == end
            term, end = self._term(), end + len(word) + 1
            if not (is_next and term and self.match.start() == end - 1):
                raise TokenError(f"{tokens.quoted(word)} is not one term")
            yield term

    def names_up_to_here(self, name: str) -> list[str]:
        """Put the triples that have no graph yet in one. Returns the graph of each triple."""
        self._names += [name] * (len(self.terms) // 3 - len(self._names))
        return self._names

    def _directive(self) -> bool:
        dotted = self._token.startswith("@")
        keyword = self._token[1:] if dotted else self._token.lower()
        if keyword not in ("prefix", "base", "version"):
            return False
        self._advance()
        if keyword == "base":
            self.base = self._reference()
        elif keyword == "prefix":
            prefix, _, local = self._token.partition(":")
            if self.kind != "name" or local:
                raise self._unexpected("a prefix, such as 'ex:'")
            tokens.check_name(prefix)
            self._advance()
            self._document.prefixes[prefix] = self._reference()
        elif self.kind == "string":
            self._advance()
        else:
            raise self._unexpected("a version, in quotes")
        self._resources.clear()
        if dotted:
            self._expect(".")
        return True

    def _graph_name(self) -> str:
        if self._accept("["):
            self._expect("]")
            return next(self._anonymous)
        if name := self._resource():
            return name
        raise self._unexpected("the name of a graph")

    def _graph(self, name: str) -> Nested[None]:
        self.names_up_to_here("")
        self._expect("{")
        while self._token != "}":
            yield from self._triples(may_name_graph=False)
            if not self._accept("."):
                break
        self._expect("}")
        self.names_up_to_here(name)

    def _triples(self, may_name_graph: bool) -> Nested[bool]:
        """Read a subject and what is said of it; or a whole named graph, and return False."""
        opening, before = self._token, len(self.terms)
        subject = self._term() or (yield self._nested("a subject"))
        described = opening == "[" and len(self.terms) > before
        if (
            may_name_graph
            and self._token == "{"
            and not (described or opening == "(" or subject[0] == '"')
        ):
            yield from self._graph(subject)
            return False
        if not (described and self._token in (".", "}")):
            yield from self._properties(subject)
        return True

    def _properties(self, subject: str) -> Nested[None]:
        while True:
            if self._token == "[":
                predicate = yield self._nested("a predicate")
            elif not (predicate := _TYPE if self._accept("a") else self._resource() or ""):
                raise self._unexpected("a predicate")
            while True:
                check_deadline()
                value = self._term() or (yield self._nested("an object"))
                self.terms += subject, predicate, value
                if not self._accept(","):
                    break
            if self._token != ";":
                return
            while self._accept(";"):
                pass
            if self._token in (".", "]", "}"):
                return

    def _nested(self, role: str) -> Nested[str]:
        """A blank node in brackets, or a list."""
        if self._accept("["):
            node = next(self._anonymous)
            if self._token != "]":
                yield from self._properties(node)
            self._expect("]")
            return node
        if not self._accept("("):
            raise self._unexpected(role)
        head = node = _NIL if self._token == ")" else next(self._anonymous)
        while node != _NIL:
            check_deadline()
            item = self._term() or (yield self._nested("an item or ')'"))
            rest = _NIL if self._token == ")" else next(self._anonymous)
            self.terms += node, _FIRST, item, node, _REST, rest
            node = rest
        self._advance()
        return head

    def _term(self) -> str | None:
        """A term that does not nest, if one comes next."""
        token, kind = self._token, self.kind
        if kind == "string":
            return self._literal()
        if kind != "number" and token not in ("true", "false"):
            return self._resource()
        self._advance()
        return tokens.number(token) if kind == "number" else f'"{token}"^^<{XSD}boolean>'

    def _literal(self) -> str:
        lexical = tokens.string_value(self._token)
        self._advance()
        if self._accept("^^"):
            if self.kind not in ("name", "iri"):
                raise self._unexpected("a datatype")
            return tokens.typed(lexical, str(self._resource())[1:-1])
        language = tokens.language(self._token[1:]) if self._token.startswith("@") else None
        if language:
            self._advance()
        return spelling.literal(lexical, language=language)

    def _resource(self) -> str | None:
        """An IRI or a labelled blank node, if one comes next."""
        token = self._token
        if not (text := self._resources.get(token)):
            if self.kind == "name":
                prefix, _, local = token.partition(":")
                if prefix not in self._document.prefixes:
                    raise TokenError(f"the prefix {tokens.quoted(prefix + ':')} is not declared")
                local = tokens.check_name(local).replace("\\", "")
                text = f"<{self._document.prefixes[prefix]}{local}>"
            elif self.kind == "iri":
                text = f"<{tokens.iri_value(token, self.base)}>"
            elif self.kind == "blank":
                text = f"_:{tokens.check_name(token[2:])}"
            else:
                return None
            self._resources[token] = text
        self._advance()
        return text

    def _reference(self) -> str:
        if self.kind != "iri":
            raise self._unexpected("an IRI in angle brackets")
        value = tokens.iri_value(self._token, self.base)
        self._advance()
        return value

    def _advance(self) -> None:
        self.match = match = next(self._matches)
        self.kind = kind = match.lastgroup or ""
        self._token = match[kind]

    def _accept(self, token: str) -> bool:
        if self._token != token:
            return False
        self._advance()
        return True

    def _expect(self, token: str) -> None:
        if not self._accept(token):
            raise self._unexpected(f"'{token}'")

    def _unexpected(self, expected: str) -> TokenError:
        if self._token.upper() in ("ASK", "SELECT", "CONSTRUCT"):
            return TokenError("this is a SPARQL query, where a graph is expected")
        end = "the end of the file; is it truncated?"
        return TokenError(tokens.unexpected(expected, self._token, end))
