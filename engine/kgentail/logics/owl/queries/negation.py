"""Negated class and property atoms, read from the axioms that spell them in a query.

``?x a [ owl:complementOf :A ]`` is an axiom with a variable, and as such is tried name by name. But
the object that lacks the class may be another in each model. So a theory that can is given the
whole union, with the negations as atoms.
"""

from collections.abc import Iterable, Sequence

from kgentail.logics.owl.queries.ranges import VariableRanges
from kgentail.logics.owl.queries.readings import Conjunction, together
from kgentail.logics.owl.queries.reduction import Reducer, conjoined, is_positive
from kgentail.logics.owl.signed_query import SignedQuery
from kgentail.owl import vocabulary as owl
from kgentail.owl.axioms import Member, Statement, Unrelated
from kgentail.owl.expressions import And, Expression, Named, Not, OneOf, Or, Some, edge
from kgentail.query import Atom, Branch, variables_of
from kgentail.store.vocabulary import TYPE


class _NotAtoms(Exception):
    """A part of the query is neither an atom nor the negation of one."""


class NegationReader:
    """Reads the conjunctions of one query."""

    def __init__(self, ranges: VariableRanges, reducer: Reducer) -> None:
        self._ranges, self._vocabulary, self._reducer = ranges, ranges.vocabulary, reducer
        self._negated: dict[int, int] = {}

    def read(self, conjunctions: Iterable[Conjunction]) -> SignedQuery | None:
        """The union, if it has a negated atom and no other axiom, and names all that it denies."""
        try:
            branches = [branch for each in conjunctions for branch in self._branches(each)]
        except _NotAtoms:
            return None
        if not self._negated:
            return None
        names = tuple(self._reducer.names)
        return SignedQuery(tuple(map(self._guarded, branches)), names, self._negated)

    def _branches(self, conjunction: Conjunction) -> list[Branch]:
        reading = together(part[0] for part in conjunction)
        if reading.domains or any(len(part) > 1 for part in conjunction):
            raise _NotAtoms
        unions: list[Sequence[Branch]] = [reading.union]
        for lookup in reading.lookups:
            if len(lookup.claims) != 1 or lookup.claims[0].domains:
                raise _NotAtoms
            unions += map(self._statement, lookup.claims[0].statements)
        return conjoined(unions)

    def _statement(self, statement: Statement) -> list[Branch]:
        match statement:
            case Member(individual, of):
                return self._member(individual, of)
            case Unrelated(subject, role, value):
                return [(self._denial(edge(role, subject, value)),)]
        raise _NotAtoms

    def _member(self, term: int, of: Expression) -> list[Branch]:
        is_thing = term, TYPE, self._vocabulary.thing
        match of:
            case _ if is_positive(of):
                union = self._reducer.unfold(term, of)
                if any(p < 0 or (p == TYPE and o < 0) for atoms in union for _, p, o in atoms):
                    raise _NotAtoms
                return [atoms or (is_thing,) for atoms in union]
            case And(operands):
                return conjoined([self._member(term, operand) for operand in operands])
            case Or(operands):
                return [branch for operand in operands for branch in self._member(term, operand)]
            case Not(Or([_, *_] as operands)):
                return self._member(term, And(tuple(map(Not, operands))))
            case Not(And([_, *_] as operands)):
                return self._member(term, Or(tuple(map(Not, operands))))
            case Not(Named(name)) if name >= 0:
                return [(is_thing, self._denial((term, TYPE, name)))]
            case Not(Some(role, OneOf([value]))):
                return [(is_thing, self._denial(edge(role, term, value)))]
        raise _NotAtoms

    def _denial(self, atom: Atom) -> Atom:
        subject, predicate, value = atom
        built_in = self._vocabulary.group(f"{owl.UNIVERSAL_ROLES} {owl.EMPTY_ROLES}")
        if predicate < 0 or predicate in built_in | self._ranges.annotation_properties:
            raise _NotAtoms
        denying = self._ranges.ontology.graph.terms.intern(f"_:not {predicate}")
        self._negated[denying] = predicate
        return subject, denying, value

    def _guarded(self, branch: Branch) -> Branch:
        """The branch made safe: a variable that is only denied things stands for an individual."""
        differ = self._vocabulary.different_from
        denials = [atom for atom in branch if atom[1] in self._negated]
        safe = variables_of(atom for atom in branch if atom not in denials and atom[1] != differ)
        unsafe = [variable for variable in variables_of(denials) if variable not in safe]
        if any(
            o in unsafe and self._negated[p] in self._ranges.ontology.data_roles
            for _, p, o in denials
        ):
            raise _NotAtoms
        guards = ((variable, TYPE, self._vocabulary.thing) for variable in unsafe)
        return tuple(dict.fromkeys([*branch, *guards]))
