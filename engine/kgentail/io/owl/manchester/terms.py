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
FRAMES = (
    *("Class:", "Datatype:", "Individual:"),
    *("ObjectProperty:", "DataProperty:", "AnnotationProperty:"),
)
_RESERVED = {"and", "or", "not", "that", "some", "only", "value", "min", "max", "exactly", "Self"}
_IN_WORD = r'[^\s()\[\]{}<>",#=@^?\\]'
_DIGITS = r"(?:[0-9]++(?:\.[0-9]*+)?|\.[0-9]++)(?:[eE][+-]?[0-9]++)?"
_AFTER_KEYWORD = (
    r'|(?P<iri><(?![=\s"]|[+-]?[\d.])[^<>\r\n]*+>)'
    rf"|(?P<string>{lexical.STRING})|(?P<language>@[\w-]++)"
    rf"|(?P<number>(?:[+-]?{_DIGITS}[fF]?|-?INFf|NaNf)(?!{_IN_WORD}))"
    rf"|(?P<sign>->|[<>]=|\^\^)|(?P<word>(?:{_IN_WORD}++|\\.)++)|(?P<other>.?))"
)
_SHORT_DATATYPES = ("integer", "decimal", "float", "string")
_XSD_NAMES = """double boolean long int short byte nonNegativeInteger positiveInteger
    nonPositiveInteger negativeInteger unsignedLong unsignedInt unsignedShort unsignedByte
    normalizedString token language Name NCName NMTOKEN anyURI hexBinary base64Binary dateTime
    dateTimeStamp date time duration gYear gYearMonth gMonth gMonthDay gDay"""
# The prefixes of the built-in names that may stand bare, unless a frame gives them a meaning.
_BARE_DATATYPES = dict.fromkeys((*_SHORT_DATATYPES, *_XSD_NAMES.split()), "xsd") | {
    "Literal": "rdfs",
    "PlainLiteral": "rdf",
    "XMLLiteral": "rdf",
    "langString": "rdf",
    "real": "owl",
    "rational": "owl",
}
_BARE_IN_OWL = (
    *("Thing", "Nothing", "topObjectProperty", "bottomObjectProperty"),
    *("topDataProperty", "bottomDataProperty"),
)


def _token_pattern(text: str) -> re.Pattern[str]:
    """A keyword that a document declares as a prefix, such as ``Domain:``, may begin a name."""
    prefixes = set(re.findall(r"Prefix:\s*+(\w++):", text))
    keywords = (
        f"{word}:(?!{_IN_WORD})" if word in prefixes else f"{word}:" for word in _KEYWORDS.split()
    )
    return re.compile(
        f"{tokens.SPACE}(?:(?P<keyword>{'|'.join(keywords)}){_AFTER_KEYWORD}", re.DOTALL
    )


class TermReader:
    """A place among the tokens. ``token`` is empty at the end."""

    def __init__(self, text: str, document: Document) -> None:
        self.text, self.document = text, document
        self._tokens = []
        for match in _token_pattern(text).finditer(text):
            if (kind := match.lastgroup or "") == "keyword":
                check_deadline()
            self._tokens.append((kind, match[kind], match.start(kind)))
        self._names: dict[str, str] = {}
        self.framed: dict[str, set[str]] = {}
        """The keywords of the frames that each token is the subject of. It is then a name."""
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

    def accept_operator(self, word: str) -> bool:
        """Pass ``not`` or ``inverse``, unless it has a frame and no operand follows it."""
        if self.token == word and word in self.framed:
            kind, following, _ = self._tokens[min(self.index + 1, len(self._tokens) - 1)]
            is_infix = following in _RESERVED - {"not"} and following not in self.framed
            if (kind not in ("word", "iri") and following not in ("(", "{")) or is_infix:
                return False
        return self.accept(word)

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
        is_word = self.token in self.framed or (self.kind == "word" and self.token not in _RESERVED)
        return self.kind == "iri" or (is_word and not self.token.startswith("_:"))

    def at_bare_datatype(self) -> bool:
        """Whether a built-in datatype without its prefix comes next."""
        return self.token in _BARE_DATATYPES and not self.has_frame("Class:")

    def has_frame(self, *keywords: str) -> bool:
        """Whether the token is a name with a frame of one of these kinds, under any spelling."""
        spellings = [
            self.token,
            f":{self.token}",
            f"<{self.document.prefixes.get('')}{self.token}>",
        ]
        return any(key in self.framed.get(each, ()) for each in spellings for key in keywords)

    def at_literal(self) -> bool:
        return self.kind in ("string", "number") or self.token in ("true", "false")

    def peek_name(self, role: str = "an IRI") -> str:
        """The text of the IRI that comes next. One without a colon has the empty prefix."""
        if (token := self.token) not in self._names:
            check_deadline()
            if not self.at_name():
                raise self.unexpected(role)
            spelled = token if self.kind == "iri" or ":" in token else f":{token}"
            if token in _BARE_IN_OWL and not self._is_framed_elsewhere():
                spelled = built_in(f"owl:{token}")
            if token.endswith(":") and token[:-1] not in self.document.prefixes:
                raise TokenError(f"{quoted(token)} is no keyword, and no prefix that is declared")
            self._names[token] = lexical.iri(spelled, self.document.prefixes, self.document.base)
        return self._names[token]

    def _is_framed_elsewhere(self) -> bool:
        """Whether a frame puts a bare name into the namespace of the empty prefix."""
        return "" in self.document.prefixes and self.has_frame(*FRAMES)

    def name(self, role: str = "an IRI") -> str:
        name = self.peek_name(role)
        self.advance()
        return name

    def datatype(self) -> str:
        is_own = self.token not in _SHORT_DATATYPES and "" in self.document.prefixes
        if self.token in _BARE_DATATYPES and not (is_own and self.has_frame("Datatype:")):
            return built_in(f"{_BARE_DATATYPES[self.token]}:{self.advance()}")
        return self.name("a datatype")

    def individual(self) -> str:
        if self.kind == "word" and self.token.startswith("_:"):
            return anonymous_individual(self.advance())
        return self.name("an individual")

    def value(self) -> str:
        """A literal or an individual."""
        return self.literal() if self.at_literal() else self.individual()

    def bound(self, datatype: str) -> str:
        """The literal of a facet. A bare number is one of the floats that the facet restricts."""
        if self.kind == "number" and datatype in (built_in("xsd:double"), built_in("xsd:float")):
            return literal(re.sub("(?<!IN)[fF]$", "", self.advance()), datatype[1:-1])
        return self.literal()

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
