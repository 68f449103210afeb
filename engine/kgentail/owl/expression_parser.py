"""Class expressions, roles and lists from their triples (OWL 2 Mapping to RDF Graphs, 3.2.4).

Declarations are not needed: the place where a name stands says what it is.
"""

import re
import sys
from functools import cache

from kgentail.owl import vocabulary as owl
from kgentail.owl.axioms import Malformed, Opaque
from kgentail.owl.expressions import (
    NOTHING,
    THING,
    All,
    And,
    AtLeast,
    AtMost,
    Datatype,
    Expression,
    HasSelf,
    Named,
    Not,
    OneOf,
    Or,
    Role,
    Some,
    negation,
)
from kgentail.query import Atom
from kgentail.runtime import exceeds, limit
from kgentail.store.graph import Graph
from kgentail.store.vocabulary import RESOURCE, TYPE

_FRAMES_PER_LEVEL = 10
"""Code recurses on expressions, so none is read that would take more frames than Python allows."""

_ON_VALUES = ("owl:someValuesFrom", "owl:allValuesFrom", "owl:hasValue")
_SPACE = r"(?:\s|\\[nrt])*"
"""XML Schema ignores white space around a number or a truth value. A text has some escaped."""
_COUNT = re.compile(rf'"{_SPACE}\+?(\d{{1,18}})(\.0*)?{_SPACE}"')
_TRUE = re.compile(rf'"{_SPACE}(true|1){_SPACE}"', re.IGNORECASE)


@cache
def _words(names: str) -> frozenset[str]:
    return frozenset(names.split())


_EXPRESSION_PARTS = _words(owl.EXPRESSION_PARTS)


class UnreadableError(Exception):
    """An axiom cannot be given as statements; ``statement`` stands for it."""

    def __init__(self, statement: Opaque) -> None:
        self.statement = statement


class IncompleteError(UnreadableError):
    """A node lacks a part. Unlike one with a part too many, it can be read without a guess."""


def count_in(text: str) -> int | None:
    """The number that a term stands for as a cardinality."""
    digits = _COUNT.match(text)
    return int(digits[1]) if digits else None


def malformed(fault: str) -> UnreadableError:
    """The failure for triples that are not OWL."""
    return UnreadableError(Malformed(fault))


def class_named(name: int, vocabulary: owl.Vocabulary) -> Expression:
    """What a name means where a class is expected."""
    if name in (vocabulary.thing, RESOURCE):
        return THING
    if name == vocabulary.nothing:
        return NOTHING
    return Datatype(name) if vocabulary.is_datatype(name) else Named(name)


class ExpressionParser:
    """Reads the parts of one axiom at a time, and notes in ``used`` the triples that it reads."""

    def __init__(self, graph: Graph, vocabulary: owl.Vocabulary) -> None:
        self.graph = graph
        self.vocabulary = vocabulary
        self.used: dict[Atom, None] = {}
        self.is_universal = False
        """Whether the axiom has quantified over ``owl:topObjectProperty``."""
        self.lenient = graph.lenient
        self.repairs: dict[str, dict[int, str]] = {}
        """For each remedy of a lenient reading, the nodes that needed it, with their faults."""
        self._parts = 0
        self._open: list[int] = []
        self._objects: dict[int, dict[int, list[int]]] = {}
        self.defined = self._index(owl.EXPRESSION_PARTS)
        """The triples that define each node."""
        self._restrictions = set(self.typed("owl:Restriction"))
        self.expression_nodes = set(filter(self.is_blank, {*self.defined, *self._restrictions}))
        self._classes: dict[int, Expression] = {}
        self._roles: dict[int, Role] = {}
        self._most_open = min(
            limit("expression-depth"), sys.getrecursionlimit() // _FRAMES_PER_LEVEL
        )
        self._most_parts = limit("expression-size")

    def _index(self, predicates: str) -> dict[int, dict[str, list[int]]]:
        found: dict[int, dict[str, list[int]]] = {}
        for predicate in self.vocabulary.among(predicates).tolist():
            name, columns = self.vocabulary.name(predicate), self.graph.triples.relation(predicate)
            for node, value in zip(*(column.tolist() for column in columns.pairs()), strict=True):
                found.setdefault(node, {}).setdefault(name, []).append(value)
        return found

    def typed(self, classes: str) -> list[int]:
        """The nodes that are stated to be in one of some built-in classes."""
        members = self.graph.triples.relation(TYPE).subjects(self.vocabulary.among(classes))
        return list(members.tolist())

    def begin(self, *main: Atom) -> None:
        """Start on another axiom."""
        self.used, self._parts, self._open = dict.fromkeys(main), 0, []
        self.is_universal = False

    def is_blank(self, node: int) -> bool:
        """Whether a term is a blank node."""
        return self.graph.terms.text(node)[0] == "_"

    def stated(self, node: int, name: str) -> list[int]:
        """The objects of a node for a built-in predicate, without noting them as used."""
        predicate = self.vocabulary[name]
        if predicate not in self._objects:
            index = self._objects[predicate] = {}
            subjects, objects = self.graph.triples.relation(predicate).pairs()
            for subject, value in zip(subjects.tolist(), objects.tolist(), strict=True):
                index.setdefault(subject, []).append(value)
        return self._objects[predicate].get(node, [])

    def the(self, node: int, names: str, what: str) -> tuple[str, int]:
        """The one predicate among ``names`` that ``what`` must have, and its one object."""
        if (parts := self.defined.get(node)) and _words(names) <= _EXPRESSION_PARTS:
            found = [(name, v) for name in parts if name in _words(names) for v in parts[name]]
        else:
            found = [(name, value) for name in names.split() for value in self.stated(node, name)]
        for name, value in found:
            self.used[node, self.vocabulary[name], value] = None
        if len(found) > 1:
            clashing = " and ".join(filter(dict(found).__contains__, names.split()))
            raise malformed(f"{what} has {len(found)} values for {clashing}, and may have one")
        if not found:
            first, *others = names.split()
            fault = f"{what} has no {first}{' or the like' if others else ''}"
            raise IncompleteError(Malformed(fault))
        return found[0]

    def items(self, head: int) -> list[int]:
        """The members of a list."""
        members: dict[int, int] = {}
        while head != self.vocabulary["rdf:nil"]:
            if head in members:
                raise malformed("a list runs in a circle")
            if members and not self.is_blank(head) and not self.stated(head, "rdf:first"):
                raise malformed(f"a list ends in {self.graph.show(head)}, and not in rdf:nil")
            members[head] = self.the(head, "rdf:first", "a list")[1]
            if self.lenient and not self.stated(head, "rdf:rest"):
                self.repairs.setdefault("ends the list there", {})[head] = "a list has no rdf:rest"
                break
            head = self.the(head, "rdf:rest", "a list")[1]
        return list(members.values())

    def is_inverse(self, node: int) -> bool:
        """Whether a node is the expression ``[ owl:inverseOf p ]``, and no property of its own."""
        return (
            self.is_blank(node)
            and len(self.stated(node, "owl:inverseOf")) == 1
            and not len(self.graph.triples.relation(node))
        )

    def _is_top(self, node: int) -> bool:
        """Whether a node is ``owl:topObjectProperty`` or its inverse, which is the same."""
        top = self.vocabulary["owl:topObjectProperty"]
        if self.is_inverse(node) and self.stated(node, "owl:inverseOf") == [top]:
            return self.the(node, "owl:inverseOf", "an inverse")[1] == top
        return node == top

    def role(self, node: int) -> Role:
        """The role that a node stands for."""
        if node in self._roles:
            return self._roles[node]
        if self.is_inverse(node):
            self._enter(node)
            inverted = self.role(self.the(node, "owl:inverseOf", "an inverse")[1])
            self._open.pop()
            return inverted.inverse
        if node in self.vocabulary.group(owl.NOT_ROLES):
            raise UnreadableError(Opaque(f"{self.vocabulary.name(node)} used as a role"))
        return self._roles.setdefault(node, Role(self._not_literal(node, "property")))

    def roles(self, head: int) -> tuple[Role, ...]:
        """The roles of a list."""
        return tuple(map(self.role, self.items(head)))

    def expression(self, node: int) -> Expression:
        """The class expression or data range that a node stands for."""
        if node in self._classes:
            return self._classes[node]
        if node not in self.expression_nodes:
            named = class_named(self._not_literal(node, "class"), self.vocabulary)
            return self._classes.setdefault(node, named)
        self._enter(node)
        first, *others = self.definitions(node)
        self._open.pop()
        if others:
            raise malformed("a class expression has several constructors")
        return first

    def expressions(self, head: int) -> tuple[Expression, ...]:
        """The class expressions of a list."""
        return tuple(map(self.expression, self.items(head)))

    def definitions(self, node: int) -> list[Expression]:
        """The expressions that a node's own triples equate it with; a name may have several."""
        parts = self.defined.get(node, {})
        found = []
        if not _words(owl.BOOLEANS).isdisjoint(parts):
            for name in owl.BOOLEANS.split():
                for value in parts.get(name, ()):
                    self.used[node, self.vocabulary[name], value] = None
                    found.append(self._boolean(name, value))
        if "owl:onDatatype" in parts or "owl:withRestrictions" in parts:
            found.append(self._restricted_datatype(node))
        if not found or not _words(owl.RESTRICTION_PARTS).isdisjoint(parts):
            found.append(self._restriction_or_name(node))
        return found

    def _boolean(self, name: str, value: int) -> Expression:
        match name:
            case "owl:intersectionOf":
                return And(self.expressions(value))
            case "owl:unionOf":
                return Or(self.expressions(value))
            case "owl:oneOf":
                members = tuple(self.items(value))
                return OneOf(members) if members else NOTHING
        return Not(self.expression(value))

    def _restricted_datatype(self, node: int) -> Expression:
        _, base = self.the(node, "owl:onDatatype", "a data range")
        _, head = self.the(node, "owl:withRestrictions", "a data range")
        facets = [self.the(item, owl.FACETS, "a facet") for item in self.items(head)]
        return Datatype(base, tuple((self.vocabulary[name], value) for name, value in facets))

    def _restriction_or_name(self, node: int) -> Expression:
        """A lenient reading takes an incomplete restriction for a class, as the OWL API does."""
        depth = len(self._open)
        try:
            return self._restriction(node)
        except IncompleteError as failure:
            if not self.lenient or len(self._open) > depth:  # in the latter case, it is a filler's
                raise
            remedy = "reads it as a class without a definition"
            self.repairs.setdefault(remedy, {})[node] = failure.statement.construct
        parts = self.defined.get(node, {})
        for name in owl.RESTRICTION_PARTS.split():
            for value in parts.get(name, ()):
                self.used[node, self.vocabulary[name], value] = None
        return class_named(node, self.vocabulary)

    def _restriction(self, node: int) -> Expression:
        if node in self._restrictions:
            self.used[node, TYPE, self.vocabulary["owl:Restriction"]] = None
        on, target = self.the(node, "owl:onProperty owl:onProperties", "a restriction")
        quantifier, value = self.the(node, owl.QUANTIFIERS, "a restriction")
        if on == "owl:onProperties":
            self.items(target)
            raise UnreadableError(Opaque("a restriction on several properties"))
        if quantifier in _ON_VALUES and self._is_top(target):
            self.is_universal, top = True, Role(self.vocabulary["owl:topObjectProperty"])
            back = self._quantified(quantifier, top.inverse, value)
            return type(back)(top, back)
        role = self.role(target)
        if quantifier in _ON_VALUES:
            return self._quantified(quantifier, role, value)
        if quantifier != "owl:hasSelf":
            return self._cardinality(node, quantifier, role, value)
        if not _TRUE.match(self.graph.terms.text(value)):
            raise malformed(f"owl:hasSelf is {self.graph.show(value)}, and must be true")
        return HasSelf(role)

    def _quantified(self, quantifier: str, role: Role, value: int) -> Some | All:
        if quantifier == "owl:allValuesFrom":
            return All(role, self.expression(value))
        return Some(role, OneOf((value,)) if quantifier == "owl:hasValue" else self._filler(value))

    def _cardinality(self, node: int, quantifier: str, role: Role, value: int) -> Expression:
        count = count_in(self.graph.terms.text(value))
        if count is None:
            fault = f"{quantifier} is {self.graph.show(value)}, which is not a count"
            raise IncompleteError(Malformed(fault))
        filler: Expression = THING
        qualifiers = "owl:onClass owl:onDataRange"
        if "ualified" in quantifier or self.defined[node].keys() & qualifiers.split():
            filler = self._filler(self.the(node, qualifiers, "a qualified restriction")[1])
        least = AtLeast(count, role, filler) if count > 1 else Some(role, filler)
        most = AtMost(count, role, filler) if count else All(role, negation(filler))
        if quantifier.startswith("owl:min"):
            return least if count else THING
        return most if quantifier.startswith("owl:max") or not count else And((least, most))

    def _filler(self, node: int) -> Expression:
        return THING if node == self.vocabulary["rdfs:Literal"] else self.expression(node)

    def _not_literal(self, node: int, expected: str) -> int:
        if self.graph.terms.text(node)[0] == '"':
            raise malformed(f"the literal {self.graph.show(node)} stands where a {expected} must")
        return node

    def _enter(self, node: int) -> None:
        """Open a node. The caller takes it off ``_open`` again, unless the axiom fails."""
        if node in self._open:
            raise malformed("an expression contains itself")
        self._parts += 1
        if len(self._open) >= self._most_open:
            if self._most_open < limit("expression-depth"):
                raise UnreadableError(Opaque("an expression too deep for Python's recursion limit"))
            raise UnreadableError(Opaque(exceeds("expression-depth", "an expression whose depth")))
        # Shared blank nodes can spell an expression exponentially larger than its triples.
        if self._parts > self._most_parts:
            raise UnreadableError(Opaque(exceeds("expression-size", "an expression whose size")))
        self._open.append(node)
