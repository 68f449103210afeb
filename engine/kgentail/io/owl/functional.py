"""OWL's functional syntax (OWL 2 Structural Specification, sections 2, 3.7 and 13)."""

import re
from collections.abc import Generator, Iterator

from kgentail.io import tokens
from kgentail.io.owl import lexical, structure
from kgentail.io.owl.lexical import STRING, unexpected
from kgentail.io.owl.structure import CONSTRUCTS, LITERAL, NAME, Stack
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


def read_functional(document: Document) -> Iterator[Batch]:
    """The triples of a document."""
    text, writer = document.read(), TripleWriter()
    document.prefixes = STANDARD_PREFIXES | document.prefixes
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
        start = self._prologue()
        iris: list[str] = []
        while len(iris) < 2 and (match := self._token(start))["term"]:
            iris.append(self._name(match["term"]))
            start = match.end()
        self._stack.ontology = ontology or self._writer.header(*iris)
        match = self._token((yield from self._axioms(start)))
        if match["other"] != "":
            raise unexpected("nothing after the ontology", match[match.lastgroup or 0])
        yield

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
                    string, language, datatype = match.group("string", "language", "datatype")
                    datatype = datatype and self._name(datatype)[1:-1]
                    sorts.append(LITERAL)
                    values.append(literal(lexical.string_value(string), datatype, language))
                else:
                    raise unexpected(
                        "an operand or ')'" if opened else "an axiom or ')'", match[group]
                    )
        except TokenError:
            self.place = match.start(group)
            raise
        return match.end()

    def _push(self, token: str) -> None:
        if token.startswith("_:"):
            sort, value = structure.ANONYMOUS_INDIVIDUAL, anonymous_individual(token)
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
