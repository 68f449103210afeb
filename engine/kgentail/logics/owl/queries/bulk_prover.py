"""The bindings for which a statement with variables follows, many in one run.

A statement reduces to assumptions and a goal. Variables of the goal alone are simply selected.
For the variables of the assumptions, each binding gets a copy with individuals of its own, and all
copies are assumed at once. A batch that clashes is halved. Copies can affect one another only
through named individuals, so one that reaches a name is tried again by itself.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import chain, product

import numpy as np

from kgentail.errors import UndecidedError
from kgentail.logics.owl.queries.factors import Factors, no_rows, united
from kgentail.logics.owl.queries.prover import Prover, undecided
from kgentail.logics.owl.queries.ranges import VariableRanges
from kgentail.logics.owl.queries.readings import AxiomClaim
from kgentail.logics.owl.queries.reduction import Obligation, Reducer
from kgentail.logics.owl.syntax.axioms import (
    Different,
    DisjointClasses,
    DisjointRoles,
    HasKey,
    Member,
    Opaque,
    Statement,
    SubClass,
    SubRole,
    Unrelated,
)
from kgentail.logics.owl.syntax.expressions import (
    NOTHING,
    THING,
    Expression,
    Named,
    Not,
    OneOf,
    Role,
)
from kgentail.logics.owl.syntax.signature import PartsByKind, is_ground, names, renamed
from kgentail.logics.owl.theory import Theory
from kgentail.query import Atom, Branch, Query, substitute, variables_of
from kgentail.runtime import check_deadline, count, exceeds, limit, log
from kgentail.store.vocabulary import RESOURCE, SUBCLASS, SUBPROPERTY
from kgentail.verdict import Verdict
from kgentail_kernel import arrays, joins, thresholds
from kgentail_kernel.arrays import Ids
from kgentail_kernel.joins import Table


def _too_many_pairs(name: str) -> str:
    what = "a variable predicate may be a disjointness or an inequality, and testing all pairs"
    return f"{exceeds(name, what)}, or name the predicate or one end"


class BulkProver:
    """Serves one question. ``gaps`` collects the reasons why bindings may be missing."""

    def __init__(self, ranges: VariableRanges, prover: Prover, labels: Sequence[str]) -> None:
        self._ranges, self._prover, self._labels = ranges, prover, labels
        self._theory, self._vocabulary = ranges.theory, ranges.vocabulary
        self.gaps: list[str] = []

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
        for statement in sorted(claim.statements, key=_assumed_names) if found else ():
            variables = _variables(statement)
            is_negative = isinstance(statement, DisjointClasses | DisjointRoles | Different)
            if isinstance(statement, HasKey | Opaque) and (variables or unasked):
                self._give_up(undecided(statement), found)
            elif unasked and is_negative and found.count(variables) > limit("predicate-pairs"):
                self._give_up(_too_many_pairs("predicate-pairs"), found)
            elif edge := self.inclusion(statement):
                self._include(edge, found)
            else:
                effort = limit("predicate-effort") if unasked and is_negative else math.inf
                found.add(united(self._by_shape(statement, found, effort), variables))
            if not found:
                return

    def _give_up(self, reason: str, found: Factors) -> None:
        self.gaps.append(reason)
        found.add(no_rows(()))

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
        self.gaps += filter(None, [self._theory.hierarchy_gap(edge[1], lower)])
        pairs = np.stack(hierarchy.pairs(lower, upper), axis=1)
        pairs = pairs[pairs[:, 0] == pairs[:, 1]] if edge[0] == edge[2] else pairs
        found.add(Table(variables, pairs[:, [edge[::2].index(each) for each in variables]]))

    def _by_shape(self, statement: Statement, found: Factors, effort: float) -> Iterator[Table]:
        """A built-in name changes the shape of an expression, so each is put in by itself."""
        variables, vocabulary = _variables(statement), self._vocabulary
        classes = found.domains(names([statement])["class"])
        built_in = arrays.distinct(arrays.ids([vocabulary.thing, vocabulary.nothing, RESOURCE]))
        built_in = arrays.union([built_in, self._ranges.datatypes]) if classes else built_in
        choices = (
            [variable, *arrays.intersection(among, built_in).tolist()]
            for variable, among in classes.items()
        )
        for chosen in product(*choices):
            check_deadline()
            values = {v: term for v, term in zip(classes, chosen, strict=True) if term >= 0}
            part = found.on(variables)
            part.restrict(
                (v, arrays.ids([values[v]]) if v in values else arrays.difference(among, built_in))
                for v, among in classes.items()
            )
            if part:
                try:
                    self._prove(renamed(statement, values, vocabulary), part, effort)
                except UndecidedError as stop:  # The rows that are written, or found, still stand.
                    self._give_up(str(stop), part)
                yield part.table(variables)

    def _prove(self, statement: Statement, found: Factors, effort: float) -> None:
        if is_ground([statement]):
            decision = self._prover.follows(statement)
            if decision.verdict is not Verdict.ENTAILED:
                self.gaps += filter(None, [decision.reason])
                found.add(no_rows(()))
            return
        answers, variables = None, _variables(statement)
        match statement:
            case Member(_, Not(of)) if is_ground([SubClass(of, NOTHING)]):
                answers = self._prover.outsiders(of)
            case Different((one, other)):
                atoms = ((one, self._vocabulary.different_from, other),)
                answers = self._theory.answers(Query((atoms,), tuple(self._labels)), variables)
        if answers is not None:
            self.gaps += filter(None, [answers.incompleteness])
            found.add(Table(tuple(variables), answers.rows))
            return
        reducer = Reducer(self._ranges.ontology, self._labels)
        detached = not names([statement])["object"]
        for obligation in list(reducer.obligations(statement)):
            batches = _Batches(self._theory, self._prover, reducer, obligation, detached, effort)
            if len(classes := _all_paired(statement, found)):
                found.add(self._disjoint_pairs(batches, classes, variables))
            else:
                batches.narrow(found, variables)
            self.gaps += batches.gaps
            if not found:
                return

    def _disjoint_pairs(self, batches: "_Batches", classes: Ids, variables: Sequence[int]) -> Table:
        """Disjointness is symmetric and inherited, so pairs are tried once, from the top down."""
        lower, upper = self._ranges.hierarchy(SUBCLASS, classes).pairs(classes, classes)
        below = np.eye(len(classes), dtype=np.bool_)
        below[np.searchsorted(classes, upper), np.searchsorted(classes, lower)] = True
        depths, disjoint = below.sum(axis=0), np.zeros_like(below)
        pairs = np.column_stack(np.triu_indices(len(classes)))
        levels = depths[pairs].sum(axis=1)
        for level in arrays.distinct(levels).tolist():
            tried = pairs[levels == level]
            tried = tried[~disjoint[tried[:, 0], tried[:, 1]]]
            if not len(tried) or batches.effort < 0:
                continue
            found = Factors([Table(tuple(variables), classes[tried])])
            batches.narrow(found, variables)
            for one, other in np.searchsorted(classes, found.table(variables).rows).tolist():
                check_deadline()
                disjoint[np.ix_(below[one], below[other])] = True
            disjoint |= disjoint.T
        return Table(tuple(variables), classes[np.argwhere(disjoint)])


def _all_paired(statement: Statement, found: Factors) -> Ids:
    """The classes, if the statement asks which of all their pairs are disjoint."""
    match statement:
        case DisjointClasses((Named(one), Named(other))) if one != other and max(one, other) < 0:
            classes, others = found.domains((one, other)).values()
            amount = found.count((one, other))
            if np.array_equal(classes, others) and len(classes) ** 2 == amount:
                return classes if amount <= limit("axiom-bindings") else arrays.EMPTY
    return arrays.EMPTY


class _Batches:
    """The bindings that meet one obligation."""

    def __init__(
        self,
        theory: Theory,
        prover: Prover,
        reducer: Reducer,
        obligation: Obligation,
        detached: bool,
        effort: float,
    ) -> None:
        self._theory, self._prover, self._reducer = theory, prover, reducer
        self._obligation, self._detached = obligation, detached
        assumed = {term for atom in obligation.assertions for term in atom}
        assumed.update(*names(obligation.statements).values())
        self._left = tuple(sorted(term for term in assumed if term < 0))
        """The variables of the assumptions."""
        self._fresh = [each for each in reducer.assumed if each in assumed]
        self._right: tuple[int, ...] = ()
        """The other variables of the statement that the goal has."""
        self._pool: list[int] = []
        self.effort = effort
        """What is left to spend, in assumed individuals."""
        self.gaps: list[str] = []

    def narrow(self, found: Factors, variables: Sequence[int]) -> None:
        """Keep the bindings that meet the obligation, as far as the effort shows."""
        asked = {term for branch in self._obligation.goal for atom in branch for term in atom}
        self._right = tuple(v for v in variables if v in asked and v not in self._left)
        if found.count(self._left) > limit("axiom-bindings"):
            self.gaps.append(
                exceeds("axiom-bindings", "an axiom of the query")
                + ", or put a name in the place of one of its variables"
            )
            found.add(no_rows(()))
            return
        bindings, both = found.table(self._left).rows, (*self._left, *self._right)
        log.info("axioms in the query: assuming %d binding(s)", len(bindings))
        tables, bindings = self._cautiously(bindings)
        others, clashing = self._settle(bindings)
        vacuous = found.on(both)
        vacuous.add(Table(self._left, clashing))
        found.add(united([*tables, *others, vacuous.table(both)], both))

    def _cautiously(self, bindings: Ids) -> tuple[list[Table], Ids]:
        """The rows of the bindings that a quicker theory settles, and the other bindings."""
        obligation, vocabulary = self._obligation, self._theory.ontology.vocabulary
        if (
            not self._detached
            or len(bindings) < thresholds.CAUTIOUS_BINDINGS
            or PartsByKind(obligation.statements).of(OneOf, Unrelated)
            or any(atom[1] == vocabulary.different_from for atom in chain(*obligation.goal))
            or not (prover := self._prover.cautious)
        ):
            return [], bindings
        quick = _Batches(prover.theory, prover, self._reducer, obligation, True, self.effort)
        quick._right = self._right
        copies = quick._copies(bindings)[0]
        hard = quick._evident(copies) | np.array(list(map(self._has_values, copies)))
        tables, ruled_out = quick._settle(bindings[~hard])
        return (
            ([], bindings) if quick.gaps else (tables, np.concatenate([bindings[hard], ruled_out]))
        )

    def _settle(self, bindings: Ids) -> tuple[list[Table], Ids]:
        """The rows of the bindings that can be assumed, and the bindings that cannot."""
        clashing, tables = [bindings[:0]], []
        parts = np.array_split(bindings, 1 + len(bindings) // thresholds.ASSUMED_COPIES_PER_BATCH)
        pending = [(part, False) for part in parts]
        while pending:
            check_deadline()
            rows, screened = pending.pop()
            if not len(rows):
                continue
            copies, individuals = self._copies(rows)
            if not screened and not self._obligation.goal:  # A clash is what is asked for.
                evident = self._evident(copies)
                clashing.append(rows[evident])
                pending.append((rows[~evident], True))
                continue
            weight = (
                1 + self._theory.has_nominals * len(rows) / thresholds.ASSUMED_COPIES_PER_DOUBLING
            )
            self.effort -= weight * len(rows) + thresholds.ASSUMED_COPIES_PER_RUN
            if self.effort < 0:
                self.gaps.append(_too_many_pairs("predicate-effort"))
                break
            theory = self._assuming(copies)
            if theory.clash():
                if len(rows) == 1:
                    clashing.append(rows)
                elif not screened and (evident := self._evident(copies)).any():
                    clashing.append(rows[evident])
                    pending.append((rows[~evident], True))
                else:
                    pending += ((half, True) for half in np.array_split(rows, 2))
            elif len(rows) == 1:
                tables.append(self._alone(theory, copies[0], rows))
            elif (gap := self._prover.new_gap(theory, self._reducer)) and (
                valued := np.array(list(map(self._has_values, copies)))
            ).any():
                groups = np.array_split(rows, 2) if valued.all() else (rows[valued], rows[~valued])
                pending += ((group, True) for group in groups)
            else:
                self.gaps += filter(None, [gap])
                table, doubtful = self._together(theory, rows, individuals)
                tables.append(table)
                pending += ((row[np.newaxis], True) for row in doubtful)
        return tables, np.concatenate(clashing)

    def _copies(self, rows: Ids) -> tuple[list[Obligation], Ids]:
        """The obligation for each binding, and a row of new individuals for each."""
        needed = len(rows) * len(self._fresh)
        self._pool = self._pool or list(self._fresh)
        while len(self._pool) < needed:
            check_deadline()
            self._pool.append(self._reducer.individual())
        individuals = arrays.ids(self._pool[:needed]).reshape(len(rows), len(self._fresh))
        keys, vocabulary = (*self._left, *self._fresh), self._theory.ontology.vocabulary
        copies = []
        for row in np.hstack([rows, individuals]).tolist():
            check_deadline()
            copies.append(self._obligation.renamed(dict(zip(keys, row, strict=True)), vocabulary))
        return copies, individuals

    def _assuming(self, copies: Sequence[Obligation]) -> Theory:
        statements = [statement for copy in copies for statement in copy.statements]
        assertions = [atom for copy in copies for atom in copy.assertions]
        if not statements and not assertions:
            return self._theory
        count("batches of assumptions")
        return self._theory.assuming(statements, assertions, detached=self._detached)

    def _evident(self, copies: Sequence[Obligation]) -> arrays.Mask:
        return self._theory.plainly_clash([copy.assertions for copy in copies])

    def _has_values(self, copy: Obligation) -> bool:
        return bool(self._prover.data_values(copy))

    def _ask(self, theory: Theory, goal: Sequence[Branch], selected: Sequence[int]) -> Ids:
        query = Query(tuple(goal), tuple(self._reducer.names))
        if not goal:
            return no_rows(selected).rows
        if not selected:
            decision = theory.decide(query)
            if decision.verdict is Verdict.UNKNOWN:
                self.gaps.append(decision.reason or "an axiom of the query is not decided")
            return np.empty((int(decision.verdict is Verdict.ENTAILED), 0), np.int64)
        answers = theory.answers(query, selected)
        self.gaps += filter(None, [answers.incompleteness])
        return answers.rows

    def _alone(self, theory: Theory, copy: Obligation, row: Ids) -> Table:
        """The rows of one binding. Those of its instances bound what a gap may hide."""
        certain = self._ask(theory, copy.goal, self._right)
        gap = self._prover.new_gap(theory, self._reducer)
        if gap and (self._right or not len(certain)):
            possible = None
            for instance, goal in self._prover.instances(copy, self._reducer, self._detached):
                rows = set(map(tuple, self._ask(instance, goal, self._right).tolist()))
                possible = rows if possible is None else rows & possible
                if possible <= set(map(tuple, certain.tolist())):
                    break
            else:
                self.gaps.append(gap)
        return joins.join(Table(self._left, row), Table(self._right, certain))

    def _together(self, theory: Theory, rows: Ids, individuals: Ids) -> tuple[Table, Ids]:
        """The rows of a consistent batch, and the bindings that must be tried alone."""
        both, labels = (*self._left, *self._right), self._reducer.names
        if not self._obligation.goal:
            return no_rows(both), rows[:0]
        stand_ins = {each: ~(len(labels) + n) for n, each in enumerate(self._fresh)}
        labels += (f"?assumed{len(labels) + n}" for n in range(len(stand_ins)))
        goal = [substitute(branch, stand_ins) for branch in self._obligation.goal]
        columns = (*both, *stand_ins.values())
        used = {tuple(v for v in columns if v in variables_of(branch)) for branch in goal}
        if len(used) > 1 or not (selected := used.pop()) or not theory.answers_about_assumed:
            return no_rows(both), rows
        copies = Table((*self._left, *stand_ins.values()), np.hstack([rows, individuals]))
        met = joins.join(copies, Table(selected, self._ask(theory, goal, selected)))
        doubtful: arrays.Mask = np.ones(len(met.rows), np.bool_)
        if self._detached:
            own = joins.columns(met, list(stand_ins.values()))
            near = self._theory.entangled(theory, own.ravel()).reshape(own.shape)
            doubtful = near.sum(axis=1) > 0
        again = arrays.distinct_rows(joins.columns(met, self._left)[doubtful])
        return Table(both, arrays.distinct_rows(joins.columns(met, both)[~doubtful])), again


def _variables(statement: Statement) -> list[int]:
    return sorted({term for terms in names([statement]).values() for term in terms if term < 0})


def _assumed_names(statement: Statement) -> int:
    """Of the two halves of an equivalence, the one with less to try goes first."""
    return len(_variables(SubClass(statement.sub, THING))) if isinstance(statement, SubClass) else 0
