"""Axioms from their triples (OWL 2 Mapping to RDF Graphs, 3.2.5)."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from kgentail.owl import vocabulary as owl
from kgentail.owl.axioms import (
    Axiom,
    Different,
    DisjointClasses,
    DisjointRoles,
    HasKey,
    Malformed,
    Member,
    Opaque,
    Statement,
    SubClass,
    SubRole,
    Universal,
    Unrelated,
)
from kgentail.owl.expression_parser import (
    ExpressionParser,
    UnreadableError,
    class_named,
    malformed,
)
from kgentail.owl.expressions import (
    NOTHING,
    THING,
    All,
    AtMost,
    Expression,
    HasSelf,
    Or,
    Role,
    Some,
)
from kgentail.owl.rule_parser import read_rule
from kgentail.query import Atom
from kgentail.runtime import check_deadline
from kgentail.store.terms.dictionary import IRI
from kgentail.store.vocabulary import SUBCLASS, TYPE
from kgentail_kernel import arrays
from kgentail_kernel.caching import cached_property

_CHARACTERISTICS: dict[str, Callable[[Role], Statement]] = {
    "owl:FunctionalProperty": lambda role: SubClass(THING, AtMost(1, role, THING)),
    "owl:InverseFunctionalProperty": lambda role: SubClass(THING, AtMost(1, role.inverse, THING)),
    "owl:TransitiveProperty": lambda role: SubRole((role, role), role),
    "owl:SymmetricProperty": lambda role: SubRole((role,), role.inverse),
    "owl:AsymmetricProperty": lambda role: DisjointRoles((role, role.inverse)),
    "owl:ReflexiveProperty": lambda role: SubClass(THING, HasSelf(role)),
    "owl:IrreflexiveProperty": lambda role: SubClass(HasSelf(role), NOTHING),
}
_TRUE_OF_TOP = "owl:TransitiveProperty owl:SymmetricProperty owl:ReflexiveProperty"


class AxiomParser(ExpressionParser):
    """Finds every axiom that is more than one plain assertion."""

    def axioms(self, annotation_properties: frozenset[int]) -> list[Axiom]:
        """The axioms, and then the leftovers."""
        found = self.stated_axioms(annotation_properties)
        return found + self.leftovers(found)

    def stated_axioms(self, annotation_properties: frozenset[int]) -> list[Axiom]:
        """The axioms that have a main triple, or that define a name."""
        meaningless = self.vocabulary.group("rdfs:subPropertyOf rdfs:domain rdfs:range")
        found = [
            self._inclusion_of_names(main) or self._axiom(partial(self._statements, *main), main)
            for main in self._main_triples()
            if main[0] not in annotation_properties or main[1] not in meaningless
        ]
        names = [node for node in self.defined if not self.is_blank(node)]
        return found + [self._axiom(partial(self._definition, name), root=name) for name in names]

    def leftovers(self, axioms: list[Axiom]) -> list[Axiom]:
        """What belongs to none of the axioms. A sound expression among it has no statements."""
        found = []
        read = {node for axiom in axioms for node, _, _ in axiom.triples[1:]}
        for node in self.expression_nodes:
            if node not in read:
                found.append(self._axiom(partial(self._unused, node), root=node))
                read.update(part for part, _, _ in found[-1].triples)
        return found + self._strays(axioms + found)

    def _strays(self, axioms: list[Axiom]) -> list[Axiom]:
        """Parts of an axiom on a node that does not say which axiom it is."""
        rows = self.graph.triples.scan(None, self.vocabulary.among(owl.AXIOM_PARTS)).tolist()
        used = {triple for axiom in axioms for triple in axiom.triples} if rows else set()
        fault = Malformed("no rdf:type says which axiom this is part of")
        return [Axiom((fault,), (triple,)) for triple in map(tuple, rows) if triple not in used]

    def _main_triples(self) -> Iterator[Atom]:
        triples, among = self.graph.triples, self.vocabulary.among
        inverse_of = self.vocabulary["owl:inverseOf"]
        columns = (each.tolist() for each in triples.columns(None, among(owl.AXIOM_PREDICATES)))
        for subject, predicate, value in zip(*columns, strict=True):
            if predicate != inverse_of or not self.is_inverse(subject):
                yield subject, predicate, value
        expressions = arrays.ids(sorted(self.expression_nodes))
        kinds = arrays.union([among(f"{owl.CHARACTERISTICS} {owl.AXIOM_NODES}"), expressions])
        for subject, _, kind in triples.scan(None, arrays.ids([TYPE]), kinds).tolist():
            yield subject, TYPE, kind
        typed = set(self.typed("owl:NegativePropertyAssertion"))
        for subject, predicate, value in triples.scan(None, among("owl:sourceIndividual")).tolist():
            if subject not in typed:
                yield subject, predicate, value

    def _inclusion_of_names(self, main: Atom) -> Axiom | None:
        """Most axioms of a large ontology are these, and they need none of the bookkeeping."""
        subject, predicate, value = main
        if predicate != SUBCLASS or subject not in self._iris or value not in self._iris:
            return None
        return Axiom((SubClass(self.expression(subject), self.expression(value)),), (main,))

    @cached_property
    def _iris(self) -> set[int]:
        nodes = np.concatenate(self.graph.triples.relation(SUBCLASS).pairs())
        return set(nodes[self.graph.terms.kinds(nodes) == IRI].tolist())

    def _axiom(self, read: Callable[[], Sequence[Statement]], *main: Atom, root: int = -1) -> Axiom:
        """The axiom of a main triple, or else of the triples that define the node ``root``."""
        check_deadline()
        self.begin(*main)
        try:
            statements = read()
            if self.is_universal and statements:
                statements = [
                    Universal("owl:topObjectProperty used as a role", (), tuple(statements))
                ]
        except UnreadableError as failure:
            statements = [failure.statement]
            self._take_the_rest(root)
        used = tuple(self.used)
        marked = [replace(s, triples=used) if isinstance(s, Opaque) else s for s in statements]
        return Axiom(tuple(marked), used)

    def _take_the_rest(self, root: int) -> None:
        """Claim what is left of an unreadable axiom, so that it is not mistaken for data."""
        for name, values in self.defined.get(root, {}).items():
            self.used.update(((root, self.vocabulary[name], value), None) for value in values)
        subject, predicate, _ = next(iter(self.used))
        pending = [value for _, _, value in self.used]
        if predicate != TYPE:
            pending.append(subject)
        parts = f"{owl.EXPRESSION_PARTS} {owl.FACETS} rdf:first rdf:rest".split()
        seen = set(pending)
        for node in pending:
            if self.is_blank(node):
                for name in parts:
                    for value in self.stated(node, name):
                        self.used[node, self.vocabulary[name], value] = None
                        if value not in seen:
                            seen.add(value)
                            pending.append(value)

    def _definition(self, name: int) -> list[Statement]:
        named = class_named(name, self.vocabulary)
        return [part for other in self.definitions(name) for part in _equivalence(named, other)]

    def _unused(self, node: int) -> list[Statement]:
        self.expression(node)
        return []

    def _statements(self, subject: int, predicate: int, value: int) -> Sequence[Statement]:
        expression, role = self.expression, self.role
        is_top = subject == self.vocabulary["owl:topObjectProperty"]
        if predicate == TYPE:
            if value in self.expression_nodes:
                return [Member(subject, expression(value))]
            if is_top and value in self.vocabulary.group(_TRUE_OF_TOP):
                return []
            if self.vocabulary.name(value) == "swrl:Imp":
                return read_rule(self, subject)
            return [self._typed_statement(subject, self.vocabulary.name(value))]
        match self.vocabulary.name(predicate):
            case "rdfs:domain" | "rdfs:range" if is_top:
                return [SubClass(THING, expression(value))]
            case "rdfs:subClassOf":
                return [SubClass(expression(subject), expression(value))]
            case "owl:equivalentClass":
                return _equivalence(expression(subject), expression(value))
            case "owl:disjointWith":
                return [DisjointClasses((expression(subject), expression(value)))]
            case "owl:disjointUnionOf":
                parts = self.expressions(value)
                return [*_equivalence(expression(subject), Or(parts)), DisjointClasses(parts)]
            case "rdfs:subPropertyOf":
                if value in self.vocabulary.group(owl.UNIVERSAL_ROLES):
                    return []
                return self._role_inclusion([subject], value)
            case "owl:equivalentProperty" | "owl:inverseOf" if self._is_top(
                subject
            ) or self._is_top(value):
                return self._role_inclusion([subject], value) + self._role_inclusion(
                    [value], subject
                )
            case "owl:equivalentProperty":
                return _same_role(role(subject), role(value))
            case "owl:inverseOf":
                return _same_role(role(subject), role(value).inverse)
            case "owl:propertyDisjointWith":
                return [DisjointRoles((role(subject), role(value)))]
            case "owl:propertyChainAxiom":
                if chain := self.items(value):
                    return self._role_inclusion(chain, subject)
                raise malformed("a property chain is empty")
            case "rdfs:domain":
                return [SubClass(Some(role(subject), THING), expression(value))]
            case "rdfs:range":
                return [SubClass(THING, All(role(subject), expression(value)))]
            case "owl:sourceIndividual":
                return [self._typed_statement(subject, "owl:NegativePropertyAssertion")]
            case "owl:hasKey":
                # Along the universal role, any two named individuals share a named neighbour.
                keys = [node for node in self.items(value) if not self._is_top(node)]
                return [HasKey(expression(subject), tuple(map(role, keys)))]
        is_missing = value in self.graph.missing_imports
        return [Opaque("an import that is not among the inputs")] if is_missing else []

    def _role_inclusion(self, chain: Sequence[int], sup: int) -> list[Statement]:
        """In a chain too, the universal role is a step and a step back."""
        members: list[Role] = []
        for node in chain:
            if self._is_top(node):
                self.is_universal, top = True, Role(self.vocabulary["owl:topObjectProperty"])
                members += top, top.inverse
            else:
                members.append(self.role(node))
        return [] if self._is_top(sup) else [SubRole(tuple(members), self.role(sup))]

    def _typed_statement(self, node: int, kind: str) -> Statement:
        if kind in _CHARACTERISTICS:
            return _CHARACTERISTICS[kind](self.role(node))
        if kind == "owl:NegativePropertyAssertion":
            _, source = self.the(node, "owl:sourceIndividual", kind)
            _, role = self.the(node, "owl:assertionProperty", kind)
            _, target = self.the(node, "owl:targetIndividual owl:targetValue", kind)
            if self._is_top(role):
                return Member(source, NOTHING)
            return Unrelated(source, self.role(role), target)
        _, head = self.the(node, "owl:members owl:distinctMembers", kind)
        if kind == "owl:AllDifferent":
            return Different(tuple(self.items(head)))
        if kind == "owl:AllDisjointClasses":
            return DisjointClasses(self.expressions(head))
        return DisjointRoles(self.roles(head))


def _equivalence(one: Expression, other: Expression) -> list[Statement]:
    return [SubClass(one, other), SubClass(other, one)]


def _same_role(one: Role, other: Role) -> list[Statement]:
    return [SubRole((one,), other), SubRole((other,), one)]
