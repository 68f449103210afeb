"""Conjunctive queries and meta-queries on the universal model, which may be infinite.

The compact model has every match of the canonical model, which is its unravelling, and some more.
So the matcher on it gives an upper bound. Most queries have no spurious match, and take one call
of the matcher. Any other goes through fork elimination, which splits it into cases, and a case is
dropped once its bound shows that it has nothing to add. The trees are never built, so neither
their depth nor their branching costs anything.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from kgentail import matching
from kgentail.logics.owl.horn.chase.model import UniversalModel
from kgentail.logics.owl.horn.query.compact_model import CompactModel
from kgentail.logics.owl.horn.query.facts import CompactFacts, Fixed
from kgentail.logics.owl.horn.query.fork_elimination import ForkEliminator, Subquery
from kgentail.query import Branch, Match, variables_of
from kgentail.runtime import check_deadline, count
from kgentail.store.relations.algebra import Pairs
from kgentail.store.vocabulary import TYPE
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids
from kgentail_kernel.caching import cached_property
from kgentail_kernel.interrupts import announce


class Unravelling:
    """Answers branches without inequalities, whose constants are all names of the model."""

    def __init__(self, model: UniversalModel) -> None:
        self.model = model
        self.compact = CompactModel(model)
        self._named = CompactFacts(self.compact, nodes=False)
        self._shared = ForkEliminator(CompactFacts(self.compact, nodes=True, named=self._named))

    def answers(self, branches: Sequence[Branch], selected: Sequence[int]) -> Ids:
        """The answers to a union without inequalities."""
        terms = self.model.ontology.graph.triples.nodes
        parts = [np.empty((0, len(selected)), np.int64)]
        for branch in filter(self.can_match, branches):
            used = variables_of(branch)
            columns = [variable for variable in dict.fromkeys(selected) if variable in used]
            classes = {value for _, predicate, value in branch if predicate == TYPE}
            names = [self._answerable[variable in classes] for variable in columns]
            rows = self._spelled(self.rows(branch, columns), names)
            for variable in set(selected).difference(used):
                announce(2 * (rows.size + len(rows)) * len(terms))
                rows = np.column_stack([rows.repeat(len(terms), axis=0), np.tile(terms, len(rows))])
                columns.append(variable)
            parts.append(rows[:, [columns.index(variable) for variable in selected]])
        return parts[-1] if len(parts) <= 2 else arrays.distinct_rows(np.concatenate(parts))

    def can_match(self, branch: Branch) -> bool:
        """Whether a branch names nothing that the model lacks."""
        built_in = {TYPE, self.model.ontology.vocabulary.same_as}
        terms = {term for s, p, o in branch for term in ((s, o) if p in built_in else (s, p, o))}
        return not self.unknown(
            terms - self.model.chase.rules.datatypes.keys() - self.model.values.stated
        )

    @cached_property
    def _answerable(self) -> tuple[Ids, Ids]:
        """The terms that a variable can take, and those that a class variable can."""
        names = arrays.intersection(self.model.names, self.model.ontology.answerable)
        return names, arrays.union([names, np.array([self.model.ontology.vocabulary.thing])])

    def unknown(self, terms: set[int]) -> list[int]:
        """The constants among some terms that are no names of the model."""
        constants = arrays.ids(term for term in terms if term >= 0)
        unknown: list[int] = arrays.difference(constants, self.model.names).tolist()
        return unknown

    def named_match(self, branch: Branch) -> Match | None:
        """A match of a branch that needs no anonymous node."""
        variables = variables_of(branch)
        for case in self._cases(self._named, branch, variables):
            if (found := self._match(self._named, case)) is not None:
                return dict(zip(variables, (found.get(t, t) for t in case.head), strict=True))
        return None

    def holds(self, branch: Branch) -> bool:
        """Whether a branch has a match."""
        return bool(len(self.rows(branch, ())))

    def rows(self, branch: Branch, selected: Sequence[int]) -> Ids:
        """The individuals, one for each group of equals, that some of a branch's variables take."""
        found = np.empty((0, len(selected)), np.int64)
        if set(selected).issuperset(variables_of(branch)) or not len(self.compact.nodes):
            named = self._cases(self._named, branch, selected)
            return self._select(self._named, named[0]) if named else found
        for eliminator, patience in self._stages():
            pending, tried = self._cases(eliminator.facts, branch, selected), 0
            while pending and (tried := tried + 1) <= patience:
                check_deadline()
                count("query cases")
                case = pending.pop()
                if selected:
                    rows = self._select(eliminator.facts, case)
                    new = rows[~arrays.member_rows(rows, found)] if len(found) else rows
                    cases = eliminator.split(case, None) if len(new) else []
                    found = np.concatenate([found, new]) if cases is None else found
                elif (cases := self._settle(eliminator, case, guess=tried == 1)) is None:
                    return np.empty((1, 0), np.int64)
                pending += reversed(cases or ())
            if not pending:
                break
        return found

    def _stages(self) -> Iterator[tuple[ForkEliminator, float]]:
        """The compact models to search, and for how many cases. A larger one is a tighter bound."""
        affordable = (
            len(self.model.roots) * len(self.compact.nodes) <= thresholds.COMPACT_MODEL_NODES
        )
        yield self._shared, thresholds.FORK_ELIMINATION_CASES if affordable else math.inf
        yield self._separate, math.inf

    @cached_property
    def _separate(self) -> ForkEliminator:
        return ForkEliminator(CompactFacts(CompactModel(self.model, separate=True), nodes=True))

    def _settle(
        self, eliminator: ForkEliminator, case: Subquery, guess: bool
    ) -> list[Subquery] | None:
        """None if a case has a match in the model, or else the cases that are left of it."""
        if (match := self._match(eliminator.facts, case)) is None:
            return []
        cases = eliminator.split(case, match)
        # A true query mostly holds with its forks closed, which is far quicker than a search.
        while guess and cases and (guesses := eliminator.closed_forks(case, match)):
            if (match := self._match(eliminator.facts, case := guesses[0])) is None:
                break
            if eliminator.split(case, match) is None:
                return None
        return cases

    def _spelled(self, rows: Ids, names: Sequence[Ids]) -> Ids:
        """The rows with each individual replaced by all its names in that column's set."""
        for column, allowed in enumerate(names):
            if self.model.chase.partition.merged:
                aliases = Pairs(self.model.find(allowed), allowed)
                owners, spellings = aliases.successors(rows[:, column])
                rows = rows[owners]
                rows[:, column] = spellings
            elif not (keep := arrays.member(rows[:, column], allowed)).all():
                rows = rows[keep]
        return rows

    def _cases(self, facts: CompactFacts, branch: Branch, head: Sequence[int]) -> list[Subquery]:
        """The branch in the terms of the facts, with its equalities applied; none if they fail."""
        same_as, member = self.model.ontology.vocabulary.same_as, facts.number(Fixed.MEMBER)
        atoms, equalities = [], []
        for subject, predicate, value in branch:
            ends = self._find(subject), self._find(value)
            if predicate == same_as:
                equalities.append(ends)
            else:
                atoms.append(
                    (ends[0], member if predicate == TYPE else self._find(predicate), ends[1])
                )
        return Subquery(tuple(atoms), tuple(head)).equating(equalities)

    def _find(self, term: int) -> int:
        return term if term < 0 else self.model.find(np.array([term])).item()

    @cached_property
    def _classes(self) -> Ids:
        return arrays.distinct(self.model.find(self.model.classes))

    def _domains(self, facts: CompactFacts, case: Subquery) -> dict[int, Ids]:
        """What selected variables, class variables and role variables range over."""
        member, used = facts.number(Fixed.MEMBER), set(variables_of(case.atoms))
        selected = (
            term for term in case.head if term < 0 and (facts.has_nodes or term not in used)
        )
        domains = dict.fromkeys(selected, self.model.roots)
        domains |= {value: self._classes for _, p, value in case.atoms if p == member and value < 0}
        crossings = case.crossing_variables(facts)
        for role in {role for _, role, _ in case.atoms if role < 0}:
            if role in crossings:
                domains[role] = facts.crossings.objects()
            else:
                domains[role] = arrays.intersection(facts.roles, domains.get(role, facts.roles))
        return domains

    def _match(self, facts: CompactFacts, case: Subquery) -> Match | None:
        return matching.find_match(facts, case.atoms, self._domains(facts, case))

    def _select(self, facts: CompactFacts, case: Subquery) -> Ids:
        variables = tuple(dict.fromkeys(term for term in case.head if term < 0))
        found = matching.select(facts, case.atoms, variables, self._domains(facts, case))
        if variables == case.head:
            return found
        columns = dict(zip(variables, found.T, strict=True))
        return np.stack(
            [columns.get(term, np.full(len(found), term)) for term in case.head], axis=1
        )
