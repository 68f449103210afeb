"""SPARQL 1.1 queries, from text to algebra.

rdflib's parser overflows the stack at some 85 patterns, rewrites literals, and takes longer to
import than a small question takes to answer; queries from reductions have 50,000 patterns.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Literal, NoReturn, TypeVar

from kgentail.nesting import Nested, unwind
from kgentail.query import Atom
from kgentail.sparql import algebra
from kgentail.sparql.algebra import (
    UNBOUND,
    Bind,
    Dataset,
    Element,
    InGraph,
    InlineData,
    Operator,
    ParsedQuery,
    PathLink,
    PathPattern,
    Pattern,
    Select,
    Side,
    ValueExpression,
)
from kgentail.sparql.syntax.expression_parser import ValueExpressionParser
from kgentail.sparql.syntax.tokens import END
from kgentail.sparql.syntax.triple_parser import PATH_SIGNS
from kgentail.store.graph import Graph

T = TypeVar("T")

_UPDATES = ["INSERT", "DELETE", "LOAD", "CLEAR", "CREATE", "DROP", "COPY", "MOVE", "ADD", "WITH"]
_REFUSED = {
    "SERVICE": "nothing is fetched",
} | dict.fromkeys(_UPDATES, "it is an update, and the input is never changed")

OPENING_KEYWORDS = frozenset(["SELECT", "ASK", "CONSTRUCT", "DESCRIBE", *_UPDATES])


def parse(text: str, path: Path | None, graph: Graph, base: str | None = None) -> ParsedQuery:
    """Parse a query about a graph. ``path`` is the file that held it, and by default its base."""
    parser = _Parser(text, path, graph)
    parser.base = base or parser.base
    return unwind(parser.query(), parser.origin)


class _Parser(ValueExpressionParser):
    def __init__(self, text: str, path: Path | None, graph: Graph) -> None:
        super().__init__(text, path, graph)
        self.atoms: list[Atom] = []
        self.groups = self._narrows = False
        self._dataset: Dataset | None = None
        self._in_named_graph = False
        self._graphs_read: set[Literal["default", "named"]] = set()
        self._graph_names: list[int] = []

    def query(self) -> Nested[ParsedQuery]:
        self.prologue()
        form: Literal["SELECT", "ASK", "CONSTRUCT", "DESCRIBE"]
        template: tuple[Atom, ...] = ()
        described: tuple[int, ...] = ()
        if self.peek() == "SELECT":
            form, select = "SELECT", (yield from self._select(outermost=True))
        elif self.accept("ASK"):
            self._dataset_clauses()
            form, select = "ASK", Select((yield from self._where()))
            yield from self._modifiers(select)
        elif self.accept("CONSTRUCT"):
            form, (template, select) = "CONSTRUCT", (yield from self._construct())
        elif self.accept("DESCRIBE"):
            form, (described, select) = "DESCRIBE", (yield from self._describe())
        else:
            self._refuse_or_expect("SELECT, ASK, CONSTRUCT or DESCRIBE")
        if self.peek() != END:
            self.expected("the end of the query")
        return ParsedQuery(
            form,
            select,
            tuple(self.names),
            self.atoms,
            template,
            self.base,
            self.declared,
            volatile=self.volatile,
            groups=self.groups,
            narrows=self._narrows or "named" in self._graphs_read,
            described=described,
            dataset=self._dataset,
            reads_default_graph=form == "DESCRIBE" or self._graphs_read != {"named"},
            graph_names=tuple(self._graph_names),
        )

    def _dataset_clauses(self) -> None:
        default: list[str] = []
        named: list[str] = []
        while self.accept("FROM"):
            (named if self.accept("NAMED") else default).append(self.iri())
        if default or named:
            self._dataset = Dataset(tuple(default), tuple(named))

    def _refuse_or_expect(self, what: str) -> NoReturn:
        if (word := self.peek()) in _REFUSED:
            self.fail(f"{word} is not supported: {_REFUSED[word]}")
        self.expected(what)

    def _named(self, variables: algebra.Variables) -> tuple[int, ...]:
        return tuple(v for v in sorted(variables, reverse=True) if self.names[~v][0] == "?")

    def _select(self, outermost: bool = False) -> Nested[Select]:
        self.expect("SELECT")
        start = self.at
        select = Select(
            InlineData((), []), distinct=self.accept("DISTINCT") or self.accept("REDUCED")
        )
        self.aggregates = select.aggregates
        columns: list[int] = []
        everything = self.accept("*")
        while not everything and (not columns or self.peek() == "(" or self.at_variable()):
            if self.peek() == "(":
                select.computed.append((yield from self._bind()))
                columns.append(select.computed[-1].variable)
            else:
                columns.append(
                    self.term() if self.at_variable() else self.expected("'*' or a variable")
                )
        if outermost:
            self._dataset_clauses()
        select.where = yield from self._where()
        yield from self._modifiers(select)
        given = select.values.binds if select.values else frozenset()
        select.columns = tuple(dict.fromkeys(columns)) or self._named(select.where.binds | given)
        self._check_scope(select, start)
        return select

    def _check_scope(self, select: Select, start: int) -> None:
        scope = set(select.where.binds)
        visible = {key.variable for key in select.keys} | {a.variable for a in select.aggregates}
        visible.update(select.values.binds if select.values else ())
        read = set(select.columns)
        for bind in select.computed:
            if bind.variable in (visible if select.groups else scope):
                self.fail(f"{self.names[~bind.variable]} is already bound before its AS", start)
            scope.add(bind.variable)
            visible.add(bind.variable)
            read |= bind.mentions
        for variable in self._named(frozenset(read - visible)) if select.groups else ():
            self.fail(f"{self.names[~variable]} is neither grouped by nor aggregated", start)

    def _construct(self) -> Nested[tuple[tuple[Atom, ...], Select]]:
        self._dataset_clauses()
        short = self._dataset is not None or self.peek() == "WHERE"
        if short:
            self.expect("WHERE")
        self.expect("{")
        start = self.at
        pattern = (yield from self.triples()).pattern()
        if PATH_SIGNS.intersection(self.tokens[start : self.at]):
            self.fail("a CONSTRUCT template cannot hold a property path", start)
        self.expect("}")
        if short:
            self.atoms += pattern.branches[0]
        else:
            self._dataset_clauses()
        select = Select(pattern if short else (yield from self._where()))
        select.columns = self._named(pattern.binds)
        yield from self._modifiers(select)
        return pattern.branches[0], select

    def _describe(self) -> Nested[tuple[tuple[int, ...], Select]]:
        terms: list[int] = []
        everything = self.accept("*")
        while not everything and (self.at_variable() or self.at_iri()):
            terms.append(self.term())
        if not (everything or terms):
            self.expected("'*', a variable or an IRI")
        self._dataset_clauses()
        select = Select(Pattern(((),)))
        if self.peek() in ("WHERE", "{"):
            select.where = yield from self._where()
        yield from self._modifiers(select)
        given = select.values.binds if select.values else frozenset()
        variables = select.where.binds | given if everything else algebra.read_by(terms)
        select.columns = self._named(variables)
        described = tuple(term for term in terms if term >= 0)
        self.atoms += ((term, self.fresh(), self.fresh()) for term in described)
        return described, select

    def _where(self) -> Nested[Operator]:
        self.accept("WHERE")
        if self.peek() != "{":
            self._refuse_or_expect("'{'")
        return (yield from self.group())

    def _modifiers(self, select: Select) -> Nested[None]:
        self.aggregates = None
        if self.accept("GROUP"):
            self.expect("BY")
            select.keys = yield from self._conditions(self._key)
        self.aggregates = select.aggregates
        if self.accept("HAVING"):
            select.having = yield from self._conditions(self.constraint)
        if self.accept("ORDER"):
            self.expect("BY")
            select.order = yield from self._conditions(self._ordering)
        self.aggregates = None
        self.groups |= select.groups
        slices: dict[str, int] = {}
        while self.peek() in {"LIMIT", "OFFSET"} - slices.keys():
            word = self.take()
            if not (self.peek().isascii() and self.peek().isdecimal()):
                self.expected("a whole number")
            slices[word] = int(self.take().lstrip("0")[:19] or "0")  # no table has more rows
        select.offset, select.limit = slices.get("OFFSET", 0), slices.get("LIMIT")
        if self.accept("VALUES"):
            select.values = self._values()

    def _conditions(self, read: Callable[[], Nested[T]]) -> Nested[list[T]]:
        found = [(yield from read())]
        while self.at_variable() or self.at_call() or self.peek() in ("(", "ASC", "DESC"):
            found.append((yield from read()))
        return found

    def _key(self) -> Nested[Bind]:
        if self.accept("("):
            key = yield from self.expression()
            name = self.variable() if self.accept("AS") else None
            self.expect(")")
        else:
            name, key = None, self.term() if self.at_variable() else (yield from self.constraint())
        return Bind(name or (key if isinstance(key, int) and key < 0 else self.fresh()), key)

    def _ordering(self) -> Nested[tuple[ValueExpression, bool]]:
        if self.at_variable():
            return self.term(), False
        descending = self.peek() in ("ASC", "DESC") and self.take() == "DESC"
        return (yield from self.constraint()), descending

    def _bind(self) -> Nested[Bind]:
        self.expect("(")
        expression = yield from self.expression()
        self.expect("AS")
        variable = self.variable()
        self.expect(")")
        return Bind(variable, expression)

    def _values(self) -> InlineData:
        single = self.at_variable()
        start, columns = self.at, [self.term()] if single else self._row(self.variable)
        if len(set(columns)) < len(columns):
            self.fail("VALUES names a variable twice", start)
        self.expect("{")
        rows = []
        while not self.accept("}"):
            start = self.at
            rows.append([self._cell()] if single else self._row(self._cell))
            if len(rows[-1]) != len(columns):
                self.fail(f"this row does not have {len(columns)} value(s)", start)
        return InlineData(tuple(columns), rows)

    def _row(self, read: Callable[[], int]) -> list[int]:
        self.expect("(")
        row = []
        while not self.accept(")"):
            row.append(read())
        return row

    def _cell(self) -> int:
        what = "an IRI, a literal or UNDEF"
        if self.at_variable() or self.peek().startswith("_:"):
            self.expected(what)
        return UNBOUND if self.accept("UNDEF") else self.term(what)

    def group(self) -> Nested[Operator]:
        outer, self.aggregates = self.aggregates, None
        self.expect("{")
        part = yield from (self._select() if self.peek() == "SELECT" else self._steps())
        self.expect("}")
        self.aggregates = outer
        return part

    def _graph(self) -> Nested[InGraph]:
        if not (self.at_variable() or self.at_iri()):
            self.expected("a variable or an IRI")
        name, outer = self.term(), self._in_named_graph
        self._graphs_read.add("named")
        self._graph_names.append(name)
        self._in_named_graph = True
        body = yield self.group()
        self._in_named_graph = outer
        return InGraph(name, body)

    def _steps(self) -> Nested[Operator]:
        steps: list[Element] = []
        filters: list[ValueExpression] = []
        while (word := self.peek()) != "}":
            if self.at_triples():
                block = yield from self.triples()
                pattern = block.pattern()
                steps += [pattern, *block.paths] if any(pattern.branches) else block.paths
                self._narrows |= bool(block.paths)
                if not self._in_named_graph:
                    self._graphs_read.add("default")
                    self.atoms += (atom for branch in pattern.branches for atom in branch)
                    self.atoms += (atom for path in block.paths for atom in _atoms_of(path))
                continue
            if word == "{":
                parts = [(yield self.group())]
                while self.accept("UNION"):
                    parts.append((yield self.group()))
                steps.append(algebra.union(parts) if len(parts) > 1 else parts[0])
            elif self.accept("GRAPH"):
                steps.append((yield from self._graph()))
            elif self.accept("FILTER"):
                filters.append((yield from self.constraint()))
            elif word in ("OPTIONAL", "MINUS"):
                steps.append(Side(self.take(), (yield self.group())))
            elif self.accept("BIND"):
                bind = yield from self._bind()
                if any(bind.variable in step.binds for step in steps):
                    name = self.names[~bind.variable]
                    self.fail(f"{name} is already bound before its BIND", self.at - 2)
                steps.append(bind)
            elif self.accept("VALUES"):
                steps.append(self._values())
            else:
                self._refuse_or_expect("a triple pattern or '}'")
            self.accept(".")
        return algebra.group(steps, filters, self.volatile)


def _atoms_of(pattern: PathPattern) -> list[Atom]:
    """The names in a path as triple patterns, among which a misspelling can be looked for."""
    links = (part for part in algebra.parts_of(pattern.path) if isinstance(part, PathLink))
    return [(pattern.start, link.predicate, pattern.end) for link in links]
