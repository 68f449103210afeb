"""The lowest layer of the SPARQL parser: the prologue, terms and variables."""

import re
from collections.abc import Callable
from pathlib import Path

from kgentail.io.source.compression import name_of
from kgentail.io.tokens import SCHEME, TokenError, check_name, iri_value, number, string_value
from kgentail.sparql.syntax.tokens import Tokens
from kgentail.store.graph import Graph
from kgentail.store.terms import spelling
from kgentail.store.vocabulary import PREFIXES, XSD

_NUMBER = re.compile(r"[+-]?\.?[0-9]")


def _base_of(path: Path | None) -> str:
    """The query's file, or else the working directory; empty if that has been removed."""
    try:
        if path is None or str(path) == "-":
            return Path.cwd().as_uri().rstrip("/") + "/"
        return path.absolute().as_uri()
    except OSError:
        return ""


class TermParser(Tokens):
    """Numbers terms in the graph's dictionary, and variables in order of first appearance."""

    def __init__(self, text: str, path: Path | None, graph: Graph) -> None:
        super().__init__(text, name_of(path or "query"))
        self.intern = graph.terms.intern
        self.namespaces = PREFIXES | graph.prefixes
        self.declared: dict[str, str] = {}
        self.base = _base_of(path)
        self.names: list[str] = []
        self.known: dict[str, int] = {}
        """The number of each token that is a whole term, whatever follows it."""
        self._unused_label = "_:b"
        while self._unused_label in text:
            self._unused_label += "b"

    def prologue(self) -> None:
        """PREFIX and BASE declarations. Turtle's spelling of them is a slip that does no harm."""
        while (keyword := self.peek()).lstrip("@") in ("PREFIX", "BASE"):
            self.at += 1
            if keyword.endswith("BASE"):
                self.base = self._reference()
            else:
                prefix, colon, local = self.tokens[self.at].partition(":")
                if not colon or local or prefix[:1] in tuple("_<\"'"):
                    self.expected("a prefix such as 'ex:'")
                self._checked(check_name, prefix)
                self.namespaces[prefix] = self.declared[prefix] = self._reference()
            if keyword.startswith("@"):
                self.accept(".")

    def fresh(self) -> int:
        """A variable that the text does not name."""
        self.names.append(f"{self._unused_label}{len(self.names)}")
        return ~(len(self.names) - 1)

    def at_variable(self) -> bool:
        """Whether a named variable comes next."""
        token = self.tokens[self.at]
        return len(token) > 1 and token[0] in "?$"

    def variable(self) -> int:
        """A named variable."""
        return self.term() if self.at_variable() else self.expected("a variable")

    def at_iri(self) -> bool:
        """Whether an IRI or a prefixed name comes next."""
        token = self.tokens[self.at]
        if token.startswith("<"):
            return token.endswith(">")
        return ":" in token and token[0] not in "_\"'"

    def iri(self) -> str:
        """The IRI that an IRI token or a prefixed name stands for."""
        token = self.tokens[self.at]
        if not self.at_iri() or token.startswith("<"):
            return self._reference()
        prefix, _, local = token.partition(":")
        if prefix not in self.namespaces:
            self.fail(f"the prefix '{prefix}:' is declared neither here nor in a graph file")
        return self.namespaces[prefix] + self._checked(check_name, local).replace("\\", "")

    def term(self, what: str = "a term or a variable") -> int:
        """A variable, a labelled blank node, an IRI or a literal."""
        token = self.tokens[self.at]
        if (term := self.known.get(token)) is not None:
            self.at += 1
            return term
        if len(token) > 1 and token[0] in "\"'":
            return self.intern(self._literal())
        if self.at_iri():
            term = self.intern(spelling.iri(self.iri()))
        elif self.at_variable() or token.startswith("_:"):
            name = token.replace("$", "?")
            term = self.known.setdefault(name, ~len(self.names))
            if term == ~len(self.names):
                self.names.append(name)
            self._checked(check_name, name)
        elif token.lower() in ("true", "false"):
            term = self.intern(spelling.literal(self.take().lower(), f"{XSD}boolean"))
        elif _NUMBER.match(token):
            term = self.intern(self._checked(number, token))
        else:
            self.expected(what)
        self.known[token] = term
        return term

    def string(self) -> str:
        """The content of a quoted string."""
        token = self.tokens[self.at]
        if len(token) < 2 or token[0] not in "\"'":
            self.expected("a string")
        return self._checked(string_value, token)

    def _literal(self) -> str:
        lexical = self.string()
        if self.accept("^^"):
            return spelling.literal(lexical, self.iri())
        if self.peek().startswith("@") and self.peek() != "@":
            return spelling.literal(lexical, language=self.take()[1:])
        return spelling.literal(lexical)

    def _reference(self) -> str:
        token = self.tokens[self.at]
        if not (token.startswith("<") and token.endswith(">")):
            self.expected("an IRI")
        if not self.base and not re.match(SCHEME, token[1:]):
            self.fail("this IRI is relative, and the working directory is gone; declare a BASE")
        return self._checked(iri_value, token, self.base)

    def _checked(self, read: Callable[..., str], *arguments: str) -> str:
        """Pass the next token, once one of the Turtle reader's functions has accepted it."""
        try:
            value = read(*arguments)
        except TokenError as failure:
            self.fail(str(failure))
        self.at += 1
        return value
