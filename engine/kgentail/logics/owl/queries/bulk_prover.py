"""The bindings for which a statement with variables follows.

An inclusion between names is read off a hierarchy. Any other statement reduces to obligations, each
with assumptions and a goal, and ``binding_batches`` finds the bindings that meet those.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from kgentail.errors import UndecidedError
from kgentail.logics.owl.queries.binding_batches import BindingBatches, too_many_pairs
from kgentail.logics.owl.queries.factors import Factors, united
from kgentail.logics.owl.queries.prover import Prover, undecided
from kgentail.logics.owl.queries.ranges import VariableRanges
from kgentail.logics.owl.queries.readings import AxiomClaim
from kgentail.logics.owl.queries.reduction import Reducer, is_detached, is_global, is_reducible
from kgentail.logics.owl.theory import as_rows
from kgentail.owl.axioms import (
    Different,
    DisjointClasses,
    DisjointRoles,
    Member,
    Statement,
    SubClass,
    SubRole,
)
from kgentail.owl.expressions import (
    NOTHING,
    THING,
    Expression,
    Named,
    Not,
    Role,
)
from kgentail.owl.signature import is_ground, names, renamed
from kgentail.query import Atom, Query, variables_of
from kgentail.reasons import reason_of
from kgentail.runtime import check_deadline, enforce, limit, salvaging, stopped
from kgentail.store.vocabulary import RESOURCE, SUBCLASS, SUBPROPERTY
from kgentail.verdict import Verdict
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids
from kgentail_kernel.interrupts import announce
from kgentail_kernel.joins import Table
from kgentail_kernel.techniques import Technique, take


class BulkProver:
    """Serves one question."""

    def __init__(self, ranges: VariableRanges, prover: Prover, labels: Sequence[str]) -> None:
        self._ranges, self._prover, self._labels = ranges, prover, labels
        self._theory, self._vocabulary = ranges.theory, ranges.vocabulary

    def narrow(
        self, claim: AxiomClaim, found: Factors, known: Table, *, unasked: bool = False
    ) -> None:
        """Keep the bindings for which a claim follows; it is ``unasked`` if a variable made it.

        Those that would only repeat a ``known`` row may be left out.
        """
        found.restrict(claim.domains)
        if found:
            sorts = self._ranges.of(claim.statements)
            found.restrict((v, among) for v, among in sorts if v not in claim.domains)
        if len(known.variables) == 1:
            had = arrays.distinct(known.rows[:, 0])
            domains = found.domains(known.variables)
            found.restrict({v: arrays.difference(among, had) for v, among in domains.items()})
        for statement in sorted(claim.statements, key=_assumed_names):
            if not found:
                return
            variables = _variables(statement)
            is_negative = isinstance(statement, DisjointClasses | DisjointRoles | Different)
            if not is_reducible(statement) and (variables or unasked):
                found.give_up(undecided(statement))
            elif unasked and is_negative and found.count(variables) > limit("predicate-pairs"):
                found.give_up(too_many_pairs("predicate-pairs"))
            elif edge := self.inclusion(statement):
                self._include(edge, found)
            else:
                effort = limit("predicate-effort") if unasked and is_negative else math.inf
                found.add(united(self._by_shape(statement, found, effort), variables))

    def inclusion(self, claim: Statement) -> Atom | None:
        """The claim as an edge of a hierarchy, if it is between names and has a variable."""
        match claim:
            case SubClass(sub, sup):
                lower, predicate, upper = self._name(sub), SUBCLASS, self._name(sup)
            case SubRole([Role(lower, False)], Role(upper, False)):
                predicate = SUBPROPERTY
            case _:
                return None
        if lower is None or upper is None or min(lower, upper) >= 0:
            return None
        known = self._theory.names(predicate)
        is_known = all(end < 0 or end in known for end in (lower, upper))
        return (lower, predicate, upper) if is_known else None

    def _name(self, expression: Expression) -> int | None:
        if isinstance(expression, Named):
            return expression.name
        extremes: dict[Expression, int] = {
            THING: self._vocabulary.thing,
            NOTHING: self._vocabulary.nothing,
        }
        return extremes.get(expression)

    def _include(self, edge: Atom, found: Factors) -> None:
        variables, domains = variables_of([edge]), found.domains(edge)
        lower, upper = (domains.get(end, arrays.ids([end])) for end in edge[::2])
        hierarchy = self._ranges.hierarchy(edge[1], lower)
        found.left_open(hierarchy.incompleteness)
        pairs = np.stack(hierarchy.pairs.pairs(lower, upper), axis=1)
        pairs = pairs[pairs[:, 0] == pairs[:, 1]] if edge[0] == edge[2] else pairs
        found.add(Table(variables, pairs[:, [edge[::2].index(each) for each in variables]]))

    def _by_shape(self, statement: Statement, found: Factors, effort: float) -> Iterator[Factors]:
        """The bindings, with some terms put into the statement one by one.

        A built-in class or a datatype changes the shape of an expression, and so does a property
        with successors of both sorts. And a goal with a property's name is cheaper than one that
        asks for all properties, of which only a few are wanted.
        """
        variables, vocabulary, used = _variables(statement), self._vocabulary, names([statement])
        domains, single = found.domains(variables), {}
        built_in = arrays.distinct(arrays.ids([vocabulary.thing, vocabulary.nothing, RESOURCE]))
        for variable in sorted(used["class"].intersection(domains)):
            special = arrays.union([built_in, self._ranges.all_datatypes])
            single[variable] = arrays.intersection(domains[variable], special)
        for variable in sorted(used["role"].intersection(domains).difference(single)):
            is_few = len(domains[variable]) <= thresholds.BOUND_ROLES
            is_narrowed = len(domains[variable]) < len(self._ranges.roles)
            if is_few and is_narrowed and take(Technique.BOUND_ROLES):
                single[variable] = domains[variable]
            else:
                mixed = arrays.ids(sorted(self._ranges.ontology.sorts.mixed_roles))
                single[variable] = arrays.intersection(domains[variable], mixed)
        for chosen in product(*([variable, *terms.tolist()] for variable, terms in single.items())):
            check_deadline()
            values = {v: term for v, term in zip(single, chosen, strict=True) if term >= 0}
            part = found.on(variables)
            for variable, terms in single.items():
                others = arrays.difference(domains[variable], terms)
                among = arrays.ids([values[variable]]) if variable in values else others
                part.restrict({variable: among})
            if part:
                with salvaging() as outcome:  # The rows that are written, or found, still stand.
                    try:
                        self._prove(renamed(statement, values, vocabulary), part, effort)
                    except UndecidedError as stop:
                        part.give_up(reason_of(stop))
                if outcome.failure:
                    part.give_up(outcome.failure)
                yield part

    def _prove(self, statement: Statement, found: Factors, effort: float) -> None:
        if is_ground([statement]):
            found.add(Factors.of((), as_rows(self._prover.follows(statement))))
            return
        answers, variables = None, _variables(statement)
        if is_global(statement):
            self._prove_each(statement, found)
            return
        match statement:
            case Member(_, Not(of)) if is_ground([SubClass(of, NOTHING)]):
                answers = self._prover.outsiders(of)
            case Different((one, other)):
                atoms = ((one, self._vocabulary.different_from, other),)
                answers = self._theory.answers(Query((atoms,), tuple(self._labels)), variables)
        if answers is not None:
            found.add(Factors.of(variables, answers))
            return
        reducer = Reducer(self._theory, self._labels)
        detached = is_detached(statement)
        for obligation in list(reducer.obligations(statement)):
            batches = BindingBatches(self._prover, reducer, obligation, detached, effort)
            classes = _all_paired(statement, found)
            if len(classes) and take(Technique.INHERITED_DISJOINTNESS):
                found.add(self._disjoint_pairs(batches, classes, variables))
            else:
                batches.narrow(found, variables)
            if not found:
                return

    def _prove_each(self, statement: Statement, found: Factors) -> None:
        """One binding at a time, where the assumptions for one would bear on the others."""
        variables = _variables(statement)
        enforce("axiom-bindings", found.count(variables), "an axiom of the query")
        bindings, held = found.table(variables).rows, []
        for row in bindings.tolist():
            values = dict(zip(variables, row, strict=True))
            decision = self._prover.follows(renamed(statement, values, self._vocabulary))
            found.left_open(decision.incompleteness)
            held.append(decision.verdict is Verdict.ENTAILED)
        found.add(Table(tuple(variables), bindings[np.array(held, np.bool_)]))

    def _disjoint_pairs(
        self, batches: BindingBatches, classes: Ids, variables: Sequence[int]
    ) -> Factors:
        """Disjointness is symmetric and inherited, so pairs are tried once, from the top down."""
        lower, upper = self._ranges.hierarchy(SUBCLASS, classes).pairs.pairs(classes, classes)
        announce(3 * len(classes) ** 2)
        below = np.eye(len(classes), dtype=np.bool_)
        below[np.searchsorted(classes, upper), np.searchsorted(classes, lower)] = True
        depths, disjoint = below.sum(axis=0), np.zeros_like(below)
        pairs = np.column_stack(np.triu_indices(len(classes)))
        levels = depths[pairs].sum(axis=1)
        reason = None
        for level in arrays.distinct(levels).tolist():
            tried = pairs[levels == level]
            tried = tried[~disjoint[tried[:, 0], tried[:, 1]]]
            if not len(tried):
                continue
            found = Factors([Table(tuple(variables), classes[tried])])
            batches.narrow(found, variables)
            for one, other in np.searchsorted(classes, found.table(variables).rows).tolist():
                check_deadline()
                disjoint[np.ix_(below[one], below[other])] = True
            disjoint |= disjoint.T
            reason = reason or found.incompleteness or stopped()
            if batches.effort < 0 or stopped():
                break
        return Factors([Table(tuple(variables), classes[np.argwhere(disjoint)])], reason)


def _all_paired(statement: Statement, found: Factors) -> Ids:
    """The classes, if the statement asks which of all their pairs are disjoint."""
    match statement:
        case DisjointClasses((Named(one), Named(other))) if one != other and max(one, other) < 0:
            classes, others = found.domains((one, other)).values()
            amount = found.count((one, other))
            if np.array_equal(classes, others) and len(classes) ** 2 == amount:
                return classes if amount <= limit("axiom-bindings") else arrays.EMPTY
    return arrays.EMPTY


def _variables(statement: Statement) -> list[int]:
    return sorted({term for terms in names([statement]).values() for term in terms if term < 0})


def _assumed_names(statement: Statement) -> int:
    """Of the two halves of an equivalence, the one with less to try goes first."""
    return len(_variables(SubClass(statement.sub, THING))) if isinstance(statement, SubClass) else 0
