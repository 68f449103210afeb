"""The layer of the SPARQL parser that reads triple patterns.

As in our graphs, any term may stand in any position.
"""

from dataclasses import dataclass, field

from kgentail.nesting import Nested
from kgentail.query import Atom
from kgentail.runtime import check_deadline
from kgentail.sparql.algebra import (
    CompoundPath,
    NegatedSet,
    PathLink,
    PathPattern,
    Pattern,
    PropertyPath,
    conjunction,
    disjunction,
    inverted,
    parts_of,
)
from kgentail.sparql.syntax.term_parser import TermParser
from kgentail.sparql.syntax.tokens import END
from kgentail.store.vocabulary import RDF, TYPE

KEYWORDS = frozenset(["FILTER", "BIND", "OPTIONAL", "MINUS", "VALUES", "GRAPH", "SERVICE"])
_AFTER_TRIPLES = KEYWORDS | {".", "]", "{", "}", END}
PATH_SIGNS = frozenset("/|^*+?!")
_AFTER_A_STEP = frozenset("/|*+?")


@dataclass
class TriplesBlock:
    """The triple patterns of one statement after another, and what their paths have become."""

    atoms: list[Atom] = field(default_factory=list)
    unions: list[Pattern] = field(default_factory=list)
    paths: list[PathPattern] = field(default_factory=list)

    def pattern(self) -> Pattern:
        """All but the ``paths``."""
        return conjunction([Pattern((tuple(self.atoms),)), *self.unions])


class TripleParser(TermParser):
    """Reads runs of triple patterns."""

    def at_triples(self) -> bool:
        """Whether a triple pattern must come next."""
        return self.peek() not in _AFTER_TRIPLES

    def triples(self) -> Nested[TriplesBlock]:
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
        return block

    def _properties(self, subject: int, block: TriplesBlock) -> Nested[None]:
        tokens = self.tokens
        while True:
            verb: PropertyPath | int | None = self.known.get(tokens[self.at])
            if verb is None or tokens[self.at + 1] in _AFTER_A_STEP:
                verb = yield from self._verb(block)
            else:
                self.at += 1
            while True:
                if tokens[self.at] in ("[", "("):
                    value = yield self._bracketed(block)
                else:
                    value = self.term("an object")
                if isinstance(verb, int):
                    block.atoms.append((subject, verb, value))
                elif not _translates(verb):
                    block.paths.append(PathPattern(subject, verb, value))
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

    def _verb(self, block: TriplesBlock) -> Nested[PropertyPath | int]:
        start = self.at
        path = yield from self._path(block)
        if isinstance(path, PathLink) and not path.inverse:
            return path.predicate
        for part in () if _translates(path) else parts_of(path):
            named = part.predicates if isinstance(part, NegatedSet) else ()
            if min(named, default=part.predicate if isinstance(part, PathLink) else 0) < 0:
                self.fail("a path with '*', '+', '?' or '!' cannot hold a variable", start)
        return path

    def _path(self, block: TriplesBlock) -> Nested[PropertyPath]:
        alternatives: list[PropertyPath] = []
        while not alternatives or self.accept("|"):
            steps: list[PropertyPath] = []
            while not steps or self.accept("/"):
                inverse = self.accept("^")
                step = yield from self._step(block)
                if self.peek() in ("*", "+", "?"):
                    step = CompoundPath(self.take(), [step])
                steps.append((yield inverted(step)) if inverse else step)
            alternatives.append(_compound("/", steps))
        return _compound("|", alternatives)

    def _step(self, block: TriplesBlock) -> Nested[PropertyPath]:
        if self.accept("!"):
            return self._negated_set()
        if self.peek() == "[":
            return PathLink((yield self._bracketed(block)))
        if not self.accept("("):
            return PathLink(self._predicate())
        step: PropertyPath = yield self._path(block)
        self.expect(")")
        return step

    def _predicate(self) -> int:
        if self.tokens[self.at] != "a":
            return self.term("a predicate")
        self.at += 1
        return TYPE

    def _negated_set(self) -> PropertyPath:
        """``!(:p|^:q)`` is a step along anything but ``:p``, or against anything but ``:q``."""
        listed = self.accept("(")
        if listed and self.accept(")"):
            return NegatedSet(frozenset())
        excluded: dict[bool, set[int]] = {}
        while not excluded or (listed and self.accept("|")):
            excluded.setdefault(self.accept("^"), set()).add(self._predicate())
        if listed:
            self.expect(")")
        return _compound("|", [NegatedSet(frozenset(excluded[way]), way) for way in excluded])

    def _translate(self, start: int, path: PropertyPath, end: int) -> Nested[Pattern]:
        """Sequences and alternatives become patterns, as in section 18.2.2.4 of SPARQL 1.1."""
        if isinstance(path, PathLink):
            start, end = (end, start) if path.inverse else (start, end)
            return Pattern((((start, path.predicate, end),),))
        assert isinstance(path, CompoundPath)
        if path.operator == "/":
            stops = [start, *(self.fresh() for _ in path.operands[1:]), end]
            legs = list(zip(stops, path.operands, stops[1:], strict=False))
        else:
            legs = [(start, leg, end) for leg in path.operands]
        parts = []
        for leg in legs:
            parts.append((yield self._translate(*leg)))
        return disjunction(parts) if path.operator == "|" else conjunction(parts)


def _translates(path: PropertyPath) -> bool:
    """Whether a path is short for a union of patterns."""
    return all(
        part.operator in "/|" if isinstance(part, CompoundPath) else isinstance(part, PathLink)
        for part in parts_of(path)
    )


def _compound(operator: str, operands: list[PropertyPath]) -> PropertyPath:
    return CompoundPath(operator, operands) if len(operands) > 1 else operands[0]
