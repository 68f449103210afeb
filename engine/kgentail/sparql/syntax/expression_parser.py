"""The layer of the SPARQL parser that reads expressions, by operator precedence."""

from abc import ABC, abstractmethod

from kgentail.nesting import Nested
from kgentail.sparql.algebra import VOLATILE, Aggregate, Call, Exists, Operator, ValueExpression
from kgentail.sparql.syntax.triple_parser import TripleParser
from kgentail.store.terms import spelling

_UNARY = {"!": "!", "+": "PLUS", "-": "MINUS"}
_COMPARISON = 3
_PRECEDENCE = {"||": 1, "&&": 2, "+": 4, "-": 4, "*": 5, "/": 5} | dict.fromkeys(
    ["=", "!=", "<", ">", "<=", ">=", "IN", "NOT"], _COMPARISON
)
_AGGREGATES = ("COUNT", "SUM", "MIN", "MAX", "AVG", "SAMPLE", "GROUP_CONCAT")
_ARITIES = {
    name: arities
    for arities, names in {
        (0,): "RAND NOW UUID STRUUID",
        (0, 1): "BNODE",
        (1,): "BOUND STR LANG DATATYPE IRI URI ABS CEIL FLOOR ROUND STRLEN UCASE LCASE "
        "ENCODE_FOR_URI YEAR MONTH DAY HOURS MINUTES SECONDS TIMEZONE TZ MD5 SHA1 SHA256 SHA384 "
        "SHA512 ISIRI ISURI ISBLANK ISLITERAL ISNUMERIC",
        (2,): "LANGMATCHES CONTAINS STRSTARTS STRENDS STRBEFORE STRAFTER STRLANG STRDT SAMETERM",
        (2, 3): "REGEX SUBSTR",
        (3,): "IF",
        (3, 4): "REPLACE",
        (): "CONCAT COALESCE",
    }.items()
    for name in names.split()
}


class ValueExpressionParser(TripleParser, ABC):
    """Reads expressions. An aggregate goes to ``aggregates``, and a variable takes its place."""

    aggregates: list[Aggregate] | None = None
    """None where no aggregate is allowed."""
    volatile = False

    @abstractmethod
    def group(self) -> Nested[Operator]:
        """A group graph pattern, in braces."""

    def at_call(self) -> bool:
        """Whether a function call, an aggregate or an EXISTS comes next."""
        word = self.peek()
        return word in _ARITIES or word in (*_AGGREGATES, "NOT", "EXISTS") or self.at_iri()

    def constraint(self) -> Nested[ValueExpression]:
        """What FILTER takes: a call, or any expression in parentheses."""
        if not (self.at_call() or self.peek() == "("):
            self.expected("'(' or a function call")
        return (yield from self._primary())

    def expression(self, weakest: int = 1) -> Nested[ValueExpression]:
        """An expression whose outer operators bind at least this tightly."""
        if self.peek() in _UNARY:
            left: ValueExpression = Call(_UNARY[self.take()], [(yield from self._primary())])
        else:
            left = yield from self._primary()
        compared = False
        while True:
            operator = self.peek()
            signed = len(operator) > 1 and operator[0] in "+-"  # ``?x -1`` is a subtraction
            level = _PRECEDENCE.get("+" if signed else operator, 0)
            if level < weakest or (compared and level == _COMPARISON):
                return left
            compared = level <= _COMPARISON
            self.at += not signed
            if operator in ("IN", "NOT"):
                if operator == "NOT":
                    self.expect("IN")
                options = yield from self._arguments()
                left = Call("IN", [left, *options])
                left = Call("!", [left]) if operator == "NOT" else left
            else:
                right = yield from self.expression(level + 1)
                left = Call("+" if signed else operator, [left, right])

    def _primary(self) -> Nested[ValueExpression]:
        word, start = self.peek(), self.at
        if self.accept("("):
            inner: ValueExpression = yield self.expression()
            self.expect(")")
            return inner
        if word in _AGGREGATES:
            return (yield from self._aggregate())
        if word in ("NOT", "EXISTS"):
            self.accept("NOT")
            self.expect("EXISTS")
            exists = Exists((yield self.group()))
            return Call("!", [exists]) if word == "NOT" else exists
        if word in _ARITIES:
            self.at += 1
            arities: tuple[int, ...] = _ARITIES[word]
        elif self.at_iri() and self.tokens[start + 1] == "(":
            from kgentail.functions.casts import TARGETS

            if (function := self.iri()) not in TARGETS:
                self.fail(f"the function {self.tokens[start]} is not supported", start)
            word, arities = spelling.iri(function), (1,)
        elif word.startswith("_:"):
            self.expected("an expression")
        else:
            return self.term("an expression")
        arguments = yield from self._arguments()
        if arities and len(arguments) not in arities:
            allowed = " or ".join(map(str, arities))
            self.fail(f"{self.tokens[start]} takes {allowed} argument(s)", start)
        if word == "BOUND" and not (isinstance(arguments[0], int) and arguments[0] < 0):
            self.fail("BOUND takes a variable", start)
        self.volatile |= word in VOLATILE
        return Call(word, arguments)

    def _arguments(self) -> Nested[list[ValueExpression]]:
        self.expect("(")
        arguments: list[ValueExpression] = []
        while not self.accept(")"):
            if arguments and not self.accept(","):
                self.expected("',' or ')'")
            arguments.append((yield self.expression()))
        return arguments

    def _aggregate(self) -> Nested[int]:
        found, self.aggregates = self.aggregates, None
        if found is None:
            self.fail("an aggregate may stand only in SELECT, HAVING or ORDER BY, and not nested")
        name = self.take()
        self.expect("(")
        distinct = self.accept("DISTINCT")
        argument = None if name == "COUNT" and self.accept("*") else (yield self.expression())
        separator = " "
        if name == "GROUP_CONCAT" and self.accept(";"):
            self.expect("SEPARATOR")
            self.expect("=")
            separator = self.string()
        self.expect(")")
        self.aggregates = found
        found.append(Aggregate(self.fresh(), name, argument, distinct, separator))
        return found[-1].variable
