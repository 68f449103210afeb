"""OWL's functional syntax (OWL 2 Structural Specification, sections 2, 3.7 and 13)."""

import re
from collections.abc import Generator, Iterator
from types import MappingProxyType

from kgentail.io import tokens
from kgentail.io.bulk.blocks import require
from kgentail.io.owl import lexical, structure
from kgentail.io.owl.lexical import STRING, unexpected
from kgentail.io.owl.structure import ANONYMOUS_INDIVIDUAL, CONSTRUCTS, LITERAL, NAME, Stack
from kgentail.io.owl.templates import Dialect, by_templates, filled_templates
from kgentail.io.owl.triples import STANDARD_PREFIXES, TripleWriter, anonymous_individual, literal
from kgentail.io.source.document import Batch, Document
from kgentail.io.source.text import error_after
from kgentail.io.tokens import IRI, SPACE, TokenError
from kgentail.runtime import check_deadline, enforce, limit
from kgentail_kernel import thresholds

_WORD = r'(?:[^\s()<>"#=@^\\]++|\\.)++'
_TERM = rf"{IRI}|{_WORD}"
_TOKEN = re.compile(
    rf"{SPACE}(?:(?P<close>\))|(?P<open>[A-Za-z]*+){SPACE}\(|(?P<term>{_TERM})"
    rf"|(?P<literal>(?P<string>{STRING})(?:{SPACE}(?:@(?P<language>[\w-]++)"
    rf"|\^\^{SPACE}(?P<datatype>{_TERM})))?)|(?P<other>.?))",
    re.DOTALL,
)
_PREFIX = re.compile(rf"{SPACE}([^\s:()=]*+):{SPACE}={SPACE}({IRI}){SPACE}\)")
_PLAIN_STRING = re.compile(r'"[ !#-\[\]-~]*+"')
"""A string that is the text of its own term."""


def read_functional(document: Document) -> Iterator[Batch]:
    """The triples of a document."""
    text, writer = document.read(), TripleWriter()
    document.prefixes = STANDARD_PREFIXES | document.prefixes
    if batches := by_templates(_FunctionalDialect(text, document), text):
        yield from batches
        return
    parser = FunctionalParser(text, document, writer)
    try:
        for _ in parser.steps():
            yield writer.take()
    except TokenError as failure:
        raise error_after(document.name, text[: parser.place], str(failure)) from None


class FunctionalParser:
    """Parses a text. After a ``TokenError``, ``place`` is where it stands."""

    def __init__(self, text: str, document: Document, writer: TripleWriter) -> None:
        self.place = 0
        self._text, self._document, self._writer = text, document, writer
        self._stack = Stack(writer)
        self._names: dict[str, str] = {}

    def steps(self, ontology: str = "") -> Iterator[None]:
        """Write the triples, with a pause after each batch. ``ontology`` replaces the header."""
        return self._last_axioms(self._header(ontology))

    def _header(self, ontology: str = "") -> int:
        """Read the prefixes and the name of the ontology, and return the place after them."""
        start = self._prologue()
        iris: list[str] = []
        while len(iris) < 2 and (match := self._token(start))["term"]:
            iris.append(self._name(match["term"]))
            start = match.end()
        self._stack.ontology = ontology or self._writer.header(*iris)
        return start

    def _token(self, start: int) -> re.Match[str]:
        match = _TOKEN.match(self._text, start)
        assert match, "the last alternative may be empty"
        self.place = match.start(match.lastgroup or 0)
        return match

    def _prologue(self) -> int:
        match = self._token(0)
        while match["open"] == "Prefix":
            if not (declared := _PREFIX.match(self._text, match.end())):
                raise TokenError("expected a declaration such as Prefix(ex:=<http://example.org/>)")
            iri = tokens.absolute(declared[2][1:-1], self._document.base)
            self._document.prefixes[declared[1]] = iri
            match = self._token(declared.end())
        if match["open"] != "Ontology":
            raise unexpected("'Prefix(' or 'Ontology('", match[match.lastgroup or 0])
        return match.end()

    def _last_axioms(self, start: int) -> Iterator[None]:
        match = self._token((yield from self._axioms(start)))
        if match["other"] != "":
            raise unexpected("nothing after the ontology", match[match.lastgroup or 0])
        yield

    def _axioms(self, start: int) -> Generator[None, None, int]:
        """Read up to the bracket that closes the ontology, and return the place after it."""
        stack, writer, names = self._stack, self._writer, self._names
        sorts, values, opened = stack.sorts, stack.values, stack.open
        deepest, full = limit("nesting-depth"), 3 * thresholds.PARSED_TRIPLES_PER_BATCH
        try:
            for match in _TOKEN.finditer(self._text, start):
                group = match.lastgroup or ""
                if group == "term" and opened:
                    if name := names.get(token := match["term"]):
                        sorts.append(NAME)
                        values.append(name)
                    else:
                        self._push(token)
                elif group == "open":
                    if (kind := match["open"]) not in CONSTRUCTS:
                        raise structure.unknown(kind)
                    opened.append((kind, len(sorts)))
                    if len(opened) > deepest:
                        enforce("nesting-depth", len(opened), f"{self._document.name}: the nesting")
                elif group == "close":
                    if not opened:
                        break
                    stack.close()
                    if len(writer.terms) > full and not opened:
                        check_deadline()
                        yield
                elif group == "literal" and opened:
                    self._push_literal(match)
                else:
                    raise unexpected(
                        "an operand or ')'" if opened else "an axiom or ')'", match[group]
                    )
        except TokenError:
            self.place = match.start(group)
            raise
        return match.end()

    def _push_literal(self, match: re.Match[str]) -> None:
        string, language, datatype = match.group("string", "language", "datatype")
        datatype = datatype and self._name(datatype)[1:-1]
        self._stack.sorts.append(LITERAL)
        self._stack.values.append(literal(lexical.string_value(string), datatype, language))

    def _push(self, token: str) -> None:
        if token.startswith("_:"):
            sort, value = ANONYMOUS_INDIVIDUAL, anonymous_individual(token)
        elif token.isascii() and token.isdigit():
            sort, value = structure.NUMBER, token
        else:
            sort, value = NAME, self._name(token)
        self._stack.sorts.append(sort)
        self._stack.values.append(value)

    def _name(self, token: str) -> str:
        if token not in self._names:
            if token[0] != "<" and ":" not in token:
                raise unexpected("an IRI", token)
            self._names[token] = lexical.iri(token, self._document.prefixes, self._document.base)
        return self._names[token]


class _FunctionalDialect(FunctionalParser, Dialect):
    """Takes each line that is indented like the first axiom for the start of one."""

    around_leaves = re.compile(
        rf"((?:[ \t\r\n)]++|[A-Za-z]*+\()*+)"
        rf"(?:#[^\r\n]*+|({STRING}(?:@[\w-]++|\^\^(?:{_TERM}))?|{_TERM}|.)|\Z)",
        re.DOTALL,
    )
    stand_ins = MappingProxyType(
        {NAME: " <{}> ", LITERAL: ' "{}" ', ANONYMOUS_INDIVIDUAL: " _:{} "}
    )

    def __init__(self, text: str, document: Document) -> None:
        self.writer = TripleWriter()
        super().__init__(text, document, self.writer)

    def batches(self) -> list[Batch]:
        text, start = self._text, self._header()
        self.ontology, stop = self._stack.ontology, text.rfind(")")
        margin = re.compile(r"\n[ \t]*+(?=[A-Z])").search(text, start)
        require(stop >= start and self._token(stop + 1)["other"] == "")
        boundary = re.compile(rf"{margin[0] if margin else '(?!)'}(?=[A-Z])")
        # A comment must not hide the closing bracket.
        require("#" not in text[text.rfind("\n", 0, stop) + 1 : stop])
        return [self.writer.take(), *filled_templates(self, text, start, stop, boundary)]

    def operands(self, leaves: list[str]) -> tuple[list[str], list[str]]:
        for leaf in leaves:
            if _PLAIN_STRING.fullmatch(leaf):
                self._stack.sorts.append(LITERAL)
                self._stack.values.append(leaf)
            elif leaf[0] == '"' and (match := _TOKEN.match(leaf)) and match["literal"]:
                self._push_literal(match)
            else:
                require(len(leaf) > 1 or leaf == ":" or leaf.isdigit())
                self._push(leaf)
        return self._stack.take()

    def parse(self, axioms: str) -> None:
        self._text = f"{axioms})"
        for _ in self._last_axioms(0):
            pass
