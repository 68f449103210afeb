"""The tokens of Manchester syntax, and its IRIs and literals (section 2.1)."""

import re

from kgentail.io import tokens
from kgentail.io.owl import lexical
from kgentail.io.owl.triples import anonymous_individual, built_in, literal
from kgentail.io.source.document import Document
from kgentail.io.tokens import TokenError, quoted
from kgentail.runtime import check_deadline
from kgentail.store.vocabulary import XSD

_KEYWORDS = """Prefix Ontology Import Annotations Datatype Class ObjectProperty DataProperty
    AnnotationProperty Individual Rule EquivalentTo SubClassOf SuperClassOf DisjointWith
    DisjointUnionOf HasKey Domain Range Characteristics SubPropertyOf SuperPropertyOf InverseOf
    SubPropertyChain Types Facts SameAs DifferentFrom EquivalentClasses DisjointClasses
    EquivalentProperties DisjointProperties SameIndividual DifferentIndividuals Individuals"""
_RESERVED = {"and", "or", "not", "that", "some", "only", "value", "min", "max", "exactly", "Self"}
_IN_WORD = r'[^\s()\[\]{}<>",#=@^?\\]'
_DIGITS = r"(?:[0-9]++(?:\.[0-9]++)?|\.[0-9]++)(?:[eE][+-]?[0-9]++)?"
_TOKEN = re.compile(
    rf"{tokens.SPACE}(?:(?P<keyword>(?:{'|'.join(_KEYWORDS.split())}):)"
    r'|(?P<iri><(?![=\s"]|[+-]?[\d.])[^<>\r\n]*+>)'
    rf"|(?P<string>{lexical.STRING})|(?P<language>@[\w-]++)"
    rf"|(?P<number>(?:[+-]?{_DIGITS}[fF]?|-?INFf|NaNf)(?!{_IN_WORD}))"
    rf"|(?P<sign>->|[<>]=|\^\^)|(?P<word>(?:{_IN_WORD}++|\\.)++)|(?P<other>.?))",
    re.DOTALL,
)
SHORT_DATATYPES = ("integer", "decimal", "float", "string")


class TermReader:
    """A place among the tokens. ``token`` is empty at the end."""

    def __init__(self, text: str, document: Document) -> None:
        self.text, self.document = text, document
        self._tokens = []
        for match in _TOKEN.finditer(text):
            if (kind := match.lastgroup or "") == "keyword":
                check_deadline()
            self._tokens.append((kind, match[kind], match.start(kind)))
        self._names: dict[str, str] = {}
        self.move_to(0)

    def move_to(self, index: int) -> None:
        self.index = min(index, len(self._tokens) - 1)
        self.kind, self.token, self.place = self._tokens[self.index]

    def advance(self) -> str:
        """Pass the token, and return it."""
        token = self.token
        self.move_to(self.index + 1)
        return token

    def following(self) -> str:
        """The token after this one."""
        return self._tokens[min(self.index + 1, len(self._tokens) - 1)][1]

    def accept(self, token: str) -> bool:
        return self.token == token and bool(self.advance())

    def expect(self, token: str) -> None:
        if not self.accept(token):
            raise self.unexpected(f"'{token}'")

    def unexpected(self, expected: str) -> TokenError:
        return lexical.unexpected(expected, self.token)

    def keywords(self) -> list[tuple[str, int]]:
        """Each keyword, with the index of the token after it."""
        numbered = enumerate(self._tokens, 1)
        return [(token, after) for after, (kind, token, _) in numbered if kind == "keyword"]

    def at_name(self) -> bool:
        """Whether an IRI comes next."""
        is_word = self.kind == "word" and self.token not in _RESERVED
        return self.kind == "iri" or (is_word and not self.token.startswith("_:"))

    def at_literal(self) -> bool:
        return self.kind in ("string", "number") or self.token in ("true", "false")

    def peek_name(self, role: str = "an IRI") -> str:
        """The text of the IRI that comes next. One without a colon has the empty prefix."""
        if (token := self.token) not in self._names:
            check_deadline()
            if not self.at_name():
                raise self.unexpected(role)
            spelled = token if self.kind == "iri" or ":" in token else f":{token}"
            if token.endswith(":") and token[:-1] not in self.document.prefixes:
                raise TokenError(f"{quoted(token)} is no keyword, and no prefix that is declared")
            self._names[token] = lexical.iri(spelled, self.document.prefixes, self.document.base)
        return self._names[token]

    def name(self, role: str = "an IRI") -> str:
        name = self.peek_name(role)
        self.advance()
        return name

    def datatype(self) -> str:
        if self.token in SHORT_DATATYPES:
            return built_in(f"xsd:{self.advance()}")
        return self.name("a datatype")

    def individual(self) -> str:
        if self.kind == "word" and self.token.startswith("_:"):
            return anonymous_individual(self.advance())
        return self.name("an individual")

    def value(self) -> str:
        """A literal or an individual."""
        return self.literal() if self.at_literal() else self.individual()

    def literal(self) -> str:
        if not self.at_literal():
            raise self.unexpected("a literal")
        if self.kind == "string":
            string = lexical.string_value(self.token)
            self.advance()
            if self.accept("^^"):
                return literal(string, self.datatype()[1:-1])
            return literal(string, language=self.advance()[1:] if self.kind == "language" else "")
        if self.kind == "word":
            return literal(self.advance(), f"{XSD}boolean")
        number = self.advance()
        return literal(number[:-1], f"{XSD}float") if number[-1] in "fF" else tokens.number(number)
