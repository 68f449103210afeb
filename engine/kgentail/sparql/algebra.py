"""A parsed query: unions of patterns at the leaves, and SPARQL's operators above them.

Terms and variables are numbered as in ``kgentail.query``. Each node knows the variables that it
``binds`` (those in scope after it) and those that it ``mentions``.
"""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from kgentail import runtime
from kgentail.nesting import Nested
from kgentail.query import Atom, Branch, variables_of
from kgentail_kernel.caching import cached_property

Variables = frozenset[int]
UNBOUND = -1
"""The cell of a variable without a value, and the value of an expression in error."""

VOLATILE = frozenset(["RAND", "UUID", "STRUUID", "BNODE"])


@dataclass(eq=False)
class Pattern:
    """A union of basic graph patterns, which goes to the logic whole."""

    branches: tuple[Branch, ...]

    @cached_property
    def binds(self) -> Variables:
        return frozenset(variables_of(itertools.chain.from_iterable(self.branches)))

    @property
    def mentions(self) -> Variables:
        return self.binds

    def always_binds(self) -> Variables:
        """The variables that occur in every branch."""
        return self.binds.intersection(*map(variables_of, self.branches))


def conjunction(parts: Sequence[Pattern]) -> Pattern:
    """The join of patterns, distributed over their unions."""
    if len(parts) == 1:
        return parts[0]
    what = "multiplying out the query's unions"
    amount = math.prod(len(part.branches) for part in parts)
    runtime.enforce("union-branches", amount, what)
    size = sum(sum(map(len, part.branches)) * amount // len(part.branches) for part in parts)
    runtime.enforce("encoding-size", size if amount > 1 else 0, what)
    branches = []
    for choice in itertools.product(*(part.branches for part in parts)):
        runtime.check_deadline()
        branches.append(tuple(itertools.chain.from_iterable(choice)))
    return Pattern(tuple(branches))


def disjunction(parts: Iterable[Pattern]) -> Pattern:
    """The union of patterns."""
    branches = tuple(branch for part in parts for branch in part.branches)
    runtime.enforce("union-branches", len(branches), "the query's union")
    return Pattern(branches)


@dataclass(frozen=True)
class PathLink:
    """One step along a predicate or, if ``inverse``, against it."""

    predicate: int
    inverse: bool = False


@dataclass(frozen=True)
class NegatedSet:
    """One step along, or against, any predicate but these."""

    predicates: frozenset[int]
    inverse: bool = False


@dataclass(eq=False)
class CompoundPath:
    """A sequence ``/``, an alternative ``|``, or one of ``*``, ``+`` and ``?`` on one operand."""

    operator: str
    operands: Sequence["PropertyPath"]


PropertyPath = PathLink | NegatedSet | CompoundPath


def parts_of(path: PropertyPath) -> list[PropertyPath]:
    """The path, and every path within it."""
    parts = [path]
    for part in parts:
        parts += part.operands if isinstance(part, CompoundPath) else ()
    return parts


def inverted(path: PropertyPath) -> Nested[PropertyPath]:
    """``^path``, with the inversion moved down to the single steps."""
    if not isinstance(path, CompoundPath):
        return replace(path, inverse=not path.inverse)
    operands = []
    for operand in reversed(path.operands):
        operands.append((yield inverted(operand)))
    return CompoundPath(path.operator, operands)


@dataclass(eq=False)
class PathPattern:
    """A property path that is no union of patterns, between two terms or variables."""

    start: int
    path: PropertyPath
    end: int

    def __post_init__(self) -> None:
        self.binds: Variables = read_by([self.start, self.end])
        self.mentions: Variables = self.binds


@dataclass(eq=False)
class Call:
    """An operator, a built-in function in capitals, or a function's IRI in angle brackets."""

    name: str
    arguments: Sequence["ValueExpression"]

    def __post_init__(self) -> None:
        self.mentions: Variables = read_by(self.arguments)


@dataclass(eq=False)
class Exists:
    """``EXISTS { body }``"""

    body: "Operator"

    def __post_init__(self) -> None:
        self.mentions: Variables = self.body.mentions


ValueExpression = int | Call | Exists


def read_by(expressions: Iterable[ValueExpression]) -> Variables:
    """The variables that expressions read."""
    found: set[int] = set()
    for expression in expressions:
        if not isinstance(expression, int):
            found |= expression.mentions
        elif expression < 0:
            found.add(expression)
    return frozenset(found)


@dataclass(eq=False)
class Bind:
    """``expression AS variable``"""

    variable: int
    expression: ValueExpression

    def __post_init__(self) -> None:
        self.binds: Variables = frozenset([self.variable])
        self.mentions: Variables = self.binds | read_by([self.expression])


@dataclass(eq=False)
class InlineData:
    """Rows written in the query."""

    columns: tuple[int, ...]
    rows: list[list[int]]

    def __post_init__(self) -> None:
        self.binds: Variables = frozenset(self.columns)
        self.mentions: Variables = self.binds


@dataclass(eq=False)
class Side:
    """``OPTIONAL { body }`` or ``MINUS { body }``, applied to what precedes it in its group."""

    operator: str
    body: "Operator"

    def __post_init__(self) -> None:
        self.binds: Variables = self.body.binds if self.operator == "OPTIONAL" else frozenset()
        self.mentions: Variables = self.body.mentions


@dataclass(eq=False)
class Union:
    """A union in which some part is more than a pattern."""

    parts: Sequence["Operator"]

    def __post_init__(self) -> None:
        self.binds: Variables = frozenset().union(*(part.binds for part in self.parts))
        self.mentions: Variables = frozenset().union(*(part.mentions for part in self.parts))


@dataclass(eq=False)
class Group:
    """Steps that are applied in order, and the filters on their result."""

    steps: Sequence["Element"]
    filters: Sequence[ValueExpression]

    def __post_init__(self) -> None:
        self.binds: Variables = frozenset().union(*(step.binds for step in self.steps))
        self.mentions: Variables = read_by(self.filters).union(*(s.mentions for s in self.steps))


@dataclass(eq=False)
class InGraph:
    """``GRAPH name { body }``"""

    name: int
    body: "Operator"

    def __post_init__(self) -> None:
        self.binds: Variables = self.body.binds | read_by([self.name])
        self.mentions: Variables = self.body.mentions | self.binds


@dataclass(eq=False)
class Aggregate:
    """An aggregate, whose value ``variable`` holds. ``argument`` is None for ``COUNT(*)``."""

    variable: int
    name: str
    argument: ValueExpression | None
    distinct: bool
    separator: str


@dataclass(eq=False)
class Select:
    """A query or subquery, its fields in the order in which they apply."""

    where: "Operator"
    keys: list[Bind] = field(default_factory=list)
    aggregates: list[Aggregate] = field(default_factory=list)
    having: list[ValueExpression] = field(default_factory=list)
    values: InlineData | None = None
    computed: list[Bind] = field(default_factory=list)
    order: list[tuple[ValueExpression, bool]] = field(default_factory=list)
    """Each sort key, and whether it descends."""
    columns: tuple[int, ...] = ()
    distinct: bool = False
    offset: int = 0
    limit: int | None = None

    @property
    def binds(self) -> Variables:
        return frozenset(self.columns)

    @property
    def mentions(self) -> Variables:
        return self.binds

    @property
    def groups(self) -> bool:
        """Whether the solutions are aggregated."""
        return bool(self.keys or self.aggregates)

    @property
    def counts(self) -> bool:
        """Whether the result depends on how often each solution comes."""
        if not self.groups:
            return not self.distinct
        return any(
            a.name not in ("MIN", "MAX", "SAMPLE") and not a.distinct for a in self.aggregates
        )

    def plain_pattern(self) -> Pattern | None:
        """The pattern, if the query does nothing but project it."""
        modified = self.groups or self.having or self.values or self.computed or self.order
        if modified or self.offset or self.limit is not None:
            return None
        return self.where if isinstance(self.where, Pattern) else None


Operator = Pattern | PathPattern | InlineData | Union | Group | InGraph | Select
"""What has solutions of its own."""

Element = Operator | Bind | Side


@dataclass(frozen=True)
class Dataset:
    """The IRIs after FROM, whose graphs merge into the default graph, and after FROM NAMED."""

    default: tuple[str, ...] = ()
    named: tuple[str, ...] = ()


@dataclass(eq=False)
class ParsedQuery:
    """A whole query. ``names[i]`` is variable ``~i``; ``atoms`` are its default graph's patterns.

    A variable of ``template`` that is not among the columns is a blank node, new for each row.
    """

    form: Literal["SELECT", "ASK", "CONSTRUCT", "DESCRIBE"]
    select: Select
    names: tuple[str, ...]
    atoms: Sequence[Atom]
    template: Sequence[Atom] = ()
    base: str = ""
    prefixes: dict[str, str] = field(default_factory=dict)
    volatile: bool = False
    """Whether it calls a function such as RAND, whose value differs between equal rows."""
    groups: bool = False
    """Whether it or a subquery aggregates, so that rows are counted under every semantics."""
    narrows: bool = False
    """Whether it has a path or a GRAPH, which do less work for variables that are bound already."""
    described: tuple[int, ...] = ()
    """The IRIs after DESCRIBE. The variables there are the columns."""
    dataset: Dataset | None = None
    """None stands for the input's own default graph and named graphs."""
    reads_default_graph: bool = True
    """False if it has GRAPH, and no pattern outside that."""
    graph_names: tuple[int, ...] = ()
    """The IRIs and the variables after GRAPH."""

    @property
    def gives_triples(self) -> bool:
        """Whether the result is a graph."""
        return self.form in ("CONSTRUCT", "DESCRIBE")


def group(steps: Iterable[Element], filters: Sequence[ValueExpression], volatile: bool) -> Operator:
    """A group with its patterns merged wherever that commutes with the steps between them.

    A variable that two separate patterns share must be selected, and so could no longer stand
    for an object that the graph does not name. Nothing commutes with a ``volatile`` function,
    which must be called once for each row of what precedes it.
    """
    merged: list[Element | list[Pattern]] = []
    patterns: list[Pattern] | None = None
    blocked: set[int] = set()
    for step in steps:
        if not isinstance(step, Pattern):
            merged.append(step)
            if patterns and isinstance(step, Bind | Side):
                blocked |= step.mentions.difference(*(part.always_binds() for part in patterns))
                patterns = None if volatile else patterns
        elif patterns and (not blocked or blocked.isdisjoint(step.binds)):
            patterns.append(step)
        else:
            patterns, blocked = [step], set()
            merged.append(patterns)
    joined = [conjunction(step) if isinstance(step, list) else step for step in merged or [[]]]
    if len(joined) == 1 and not filters and isinstance(joined[0], Pattern):
        return joined[0]
    return Group(joined, filters)


def union(parts: Sequence[Operator]) -> Operator:
    """A union whose patterns stay one query, since it may be entailed though none of them is."""
    patterns = [part for part in parts if isinstance(part, Pattern)]
    others = [part for part in parts if not isinstance(part, Pattern)]
    merged: list[Operator] = [disjunction(patterns), *others] if patterns else [*others]
    return merged[0] if len(merged) == 1 else Union(merged)
