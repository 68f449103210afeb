"""The layer of the SPARQL parser that reads triple patterns.

As in our graphs, any term may stand in any position. Sequence, inverse and alternative paths
become patterns, as in section 18.2.2.4 of SPARQL 1.1; the other paths are refused.
"""

from dataclasses import dataclass, field

from kgentail.nesting import Nested
from kgentail.query import Atom
from kgentail.runtime import check_deadline
from kgentail.sparql.algebra import Pattern, conjunction, disjunction
from kgentail.sparql.syntax.term_parser import TermParser
from kgentail.sparql.syntax.tokens import END
from kgentail.store.vocabulary import RDF, TYPE

KEYWORDS = frozenset(["FILTER", "BIND", "OPTIONAL", "MINUS", "VALUES", "GRAPH", "SERVICE"])
_AFTER_TRIPLES = KEYWORDS | {".", "]", "{", "}", END}
_PATH_SIGNS = frozenset("/|*+?")

_Path = int | tuple[str, list["_Path"]]
"""A predicate, or one of the operators ``/``, ``|`` and ``^`` with its operands."""


@dataclass
class TriplesBlock:
    """The triple patterns of one statement after another, and the unions that paths made."""

    atoms: list[Atom] = field(default_factory=list)
    unions: list[Pattern] = field(default_factory=list)


class TripleParser(TermParser):
    """Reads runs of triple patterns."""

    def at_triples(self) -> bool:
        """Whether a triple pattern must come next."""
        return self.peek() not in _AFTER_TRIPLES

    def triples(self) -> Nested[Pattern]:
        """Triple patterns, with the dots between and after them."""
        block = TriplesBlock()
        while self.at_triples():
            check_deadline()
            start = self.at
            if self.tokens[start] in ("[", "("):
                subject = yield self._bracketed(block)
            else:
                subject = self.term("a triple pattern")
            # Brackets that are not empty are a whole pattern, and need no further properties.
            whole = self.tokens[start] in ("[", "(") and self.at > start + 2
            if not whole or self.at_triples():
                yield from self._properties(subject, block)
            if not self.accept("."):
                if self.at_triples():
                    self.expected("'.' or '}'")
                break
        return conjunction([Pattern((tuple(block.atoms),)), *block.unions])

    def _properties(self, subject: int, block: TriplesBlock) -> Nested[None]:
        tokens = self.tokens
        while True:
            verb: _Path | None = self.known.get(tokens[self.at])
            if verb is None or tokens[self.at + 1] in _PATH_SIGNS:
                verb = yield from self._path(block)
            else:
                self.at += 1
            while True:
                if tokens[self.at] in ("[", "("):
                    value = yield self._bracketed(block)
                else:
                    value = self.term("an object")
                if isinstance(verb, int):
                    block.atoms.append((subject, verb, value))
                else:
                    pattern = yield from self._translate(subject, verb, value)
                    block.unions.append(pattern)
                if tokens[self.at] != ",":
                    break
                self.at += 1
            if tokens[self.at] != ";":
                return
            while self.accept(";"):
                pass
            if not self.at_triples():
                return

    def _bracketed(self, block: TriplesBlock) -> Nested[int]:
        """A blank node with its properties, or a collection."""
        if self.take() == "[":
            node = self.fresh()
            if self.peek() != "]":
                yield from self._properties(node, block)
            self.expect("]")
            return node
        items = []
        while not self.accept(")"):
            nested = self.peek() in ("[", "(")
            items.append((yield self._bracketed(block)) if nested else self.term("an item or ')'"))
        first, rest, nil = (self.intern(f"<{RDF}{name}>") for name in ("first", "rest", "nil"))
        cells = [*(self.fresh() for _ in items), nil]
        for cell, item, following in zip(cells, items, cells[1:], strict=False):
            block.atoms += [(cell, first, item), (cell, rest, following)]
        return cells[0]

    def _path(self, block: TriplesBlock) -> Nested[_Path]:
        alternatives: list[_Path] = []
        while not alternatives or self.accept("|"):
            steps: list[_Path] = []
            while not steps or self.accept("/"):
                inverse = self.accept("^")
                step = yield from self._step(block)
                if self.peek() in ("*", "+", "?"):
                    self.fail(
                        f"the property path operator '{self.peek()}' is not supported, "
                        "since it does not translate to triple patterns"
                    )
                steps.append(("^", [step]) if inverse else step)
            alternatives.append(("/", steps) if len(steps) > 1 else steps[0])
        return ("|", alternatives) if len(alternatives) > 1 else alternatives[0]

    def _step(self, block: TriplesBlock) -> Nested[_Path]:
        token = self.tokens[self.at]
        step: _Path
        if token == "!":
            self.fail("negated property paths ('!') are not supported")
        elif token == "[":
            step = yield self._bracketed(block)
        elif self.accept("("):
            step = yield self._path(block)
            self.expect(")")
        elif token == "a":
            self.at += 1
            step = TYPE
        else:
            step = self.term("a predicate")
        return step

    def _translate(self, start: int, path: _Path, end: int) -> Nested[Pattern]:
        if isinstance(path, int):
            return Pattern((((start, path, end),),))
        operator, operands = path
        if operator == "/":
            stops = [start, *(self.fresh() for _ in operands[1:]), end]
            legs = list(zip(stops, operands, stops[1:], strict=False))
        else:
            legs = [(end, leg, start) if operator == "^" else (start, leg, end) for leg in operands]
        parts = []
        for leg in legs:
            parts.append((yield self._translate(*leg)))
        return disjunction(parts) if operator == "|" else conjunction(parts)
