"""Verdicts and certain answers, between what the chase knows and what one model has."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from kgentail.cases import cegar
from kgentail.cases.certain_rows import certain_rows
from kgentail.decision import Answers, Decision, Evidence
from kgentail.errors import UndecidedError
from kgentail.logics.owl.tableau.models.folded import FoldedModel
from kgentail.logics.owl.tableau.models.unravelled import finite_model
from kgentail.logics.owl.tableau.questions import realisation
from kgentail.logics.owl.tableau.questions.countermodels import Countermodels, upper_bound
from kgentail.logics.owl.tableau.questions.joint_denial import sift
from kgentail.logics.owl.tableau.questions.matches import matches
from kgentail.logics.owl.tableau.questions.premises import Premises
from kgentail.logics.owl.tableau.questions.role_composition import joining
from kgentail.matching import find_match
from kgentail.query import Branch, Query, variables_of
from kgentail.store.facts import Facts, Merged, Relations
from kgentail.store.relations.algebra import Pairs
from kgentail.store.vocabulary import TYPE
from kgentail.verdict import Verdict
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids
from kgentail_kernel.bitsets import bits


@dataclass(frozen=True)
class ModelEvidence(Evidence):
    """The model behind a no."""

    model: FoldedModel

    def facts(self) -> Facts:
        """The triples of the model, if it is finite."""
        return finite_model(self.model)


def decide(premises: Premises, query: Query) -> Decision:
    """Whether a query is entailed. Its individuals and datatypes are the session's own."""
    lower, terms = premises.session.lower, premises.session.compiled.data.terms
    for number, branch in enumerate(query.branches):
        variables = variables_of(branch)
        if (row := first_match(lower, branch, variables)) is not None:
            is_named = all(term < terms for term in row)
            match = number, dict(zip(variables, row, strict=True))
            return Decision(Verdict.ENTAILED, "chase", match=match if is_named else None)
    found = cegar.decide(Countermodels(premises), query)
    if found.countermodel:
        evidence = ModelEvidence(found.countermodel().folded()) if premises.are_empty else None
        return Decision(found.verdict, "model", evidence=evidence)
    method = "refutation" if found.verdict is Verdict.ENTAILED else "cases"
    return Decision(found.verdict, method, found.reason)


def first_match(lower: FoldedModel, branch: Branch, variables: Sequence[int]) -> list[int] | None:
    """The values of all variables in one match among what the chase knows."""
    if any(atom[1] == lower.naming.ontology.vocabulary.different_from for atom in branch):
        rows: list[list[int]] = matches(lower, lower.on_nodes, branch, variables, {})[:1].tolist()
        return next(iter(rows), None)
    roles = {p: lower.naming.roles for _, p, _ in branch if p < 0}
    found = find_match(lower.on_nodes, branch, roles)
    return None if found is None else [found[each] for each in variables]


class Candidates:
    """The rows of a query that are certain, and those that may be."""

    def __init__(
        self,
        premises: Premises,
        query: Query,
        selected: Sequence[int],
        chased: Callable[[], Ids | None],
    ) -> None:
        """``chased`` gives more certain rows, for a query with variables that are not selected."""
        self._chased = chased
        self._premises, self._query, self._selected = premises, query, selected
        session = self._session = premises.session
        ontology = session.compiled.ontology
        self._terms = arrays.union(
            [
                ontology.answerable,
                arrays.ids(sorted({ontology.vocabulary.thing, *premises.nodes.values()})),
            ]
        )
        self._joining = {branch: self._roles_between(branch) for branch in query.branches}
        self.lower = self._rows(premises.lower)

    def answers(self) -> Answers:
        """The certain answers."""
        try:
            found = self._answers()
        except UndecidedError as stop:
            found = Answers(self.lower, str(stop))
        if not (nodes := self._premises.nodes):
            return found
        rows = found.rows.flatten()
        places, terms = Pairs(arrays.ids(nodes.values()), arrays.ids(nodes)).successors(rows)
        rows[places] = terms
        return Answers(rows.reshape(found.rows.shape), found.incompleteness)

    def gap(self) -> Ids:
        """The rows of one model that are not known to be certain."""
        upper = self._rows(None)
        if len(self._selected) > 1 and len(upper) == len(self.lower):
            return upper[:0]
        return upper[~arrays.member_rows(upper, self.lower)]

    def _answers(self) -> Answers:
        if len(gap := self.gap()) and len(self._query.branches) == 1 and self._premises.are_empty:
            gap = self._with_certain_classes(gap)
        if len(gap) and self._may_pass_unnamed() and (rows := self._chased()) is not None:
            proved = arrays.member_rows(gap, rows)
            self.lower, gap = np.concatenate([self.lower, gap[proved]]), gap[~proved]
        if len(gap):
            proved_rows, gap = sift(self._premises, self._query, self._selected, gap)
            self.lower = np.concatenate([self.lower, proved_rows])
        if not len(gap):
            return Answers(self.lower)
        return certain_rows(
            Countermodels(self._premises), self._query, self._selected, self.lower, gap
        )

    def _may_pass_unnamed(self) -> bool:
        """Whether a match may lead through an object without a name."""
        roles, numbers = self._session.compiled.form.roles, self._session.naming.role_numbers
        atoms = [atom for branch in self._query.branches for atom in branch]
        walks = (p < 0 or (p in numbers and not roles.is_simple(numbers[p])) for _, p, _ in atoms)
        return not set(self._selected).issuperset(variables_of(atoms)) or any(walks)

    def _with_certain_classes(self, gap: Ids) -> Ids:
        """Settle the class atoms on names in bulk. Returns the rows that this leaves open."""
        session, proved = self._session, []
        classes = session.compiled.form.classes
        atoms = Pairs(arrays.ids(classes), arrays.ids(classes.values()))
        for subject, predicate, value in self._query.branches[0]:
            if predicate == TYPE and all(
                end >= 0 or end in self._selected for end in (subject, value)
            ):
                members, names = (
                    gap[:, self._selected.index(end)] if end < 0 else np.full(len(gap), end)
                    for end in (subject, value)
                )
                first, numbers = arrays.group_numbers(arrays.pack(members, names))
                members, names = members[first], names[first]
                nodes = session.chased.find(members)
                holds = realisation.certain(session, nodes, atoms.successors(names)[1])
                proved.append(Relations({TYPE: Pairs(members[holds], names[holds])}))
                gap = gap[holds[numbers]]
        if proved and len(gap):
            self.lower = self._rows(Merged(session.lower.on_nodes, *proved))
            gap = gap[~arrays.member_rows(gap, self.lower)]
        return gap

    def _roles_between(self, branch: Branch) -> dict[int, Ids]:
        """The roles that a selected predicate between two assumed nodes may be."""
        new, roles = set(self._premises.nodes.values()), self._session.compiled.form.roles
        found = {}
        for subject, predicate, value in branch:
            if predicate in self._selected and subject in new and value in new:
                self._premises.solve()
                along = bits(joining(self._session, subject, value) & roles.forwards)
                names = arrays.distinct(arrays.ids(roles.names[each >> 1] for each in along))
                found[predicate] = arrays.intersection(self._session.naming.roles, names)
        return found

    def _possible(self, branch: Branch, domains: dict[int, Ids]) -> Ids:
        """The rows of the model. A single column is spared the values that are certain."""
        if len(self._selected) == 1 and domains:
            [(variable, among)] = domains.items()
            if not len(among := arrays.difference(among, arrays.distinct(self.lower[:, 0]))):
                return self.lower[:0]
            domains = {variable: among}
        return upper_bound(self._premises.model, branch, domains)

    def _rows(self, certain: Facts | None) -> Ids:
        """The rows among some certain facts, or else the possible ones."""
        session, selected, terms = self._session, self._selected, self._terms
        parts = []
        for branch in self._query.branches:
            used = variables_of(branch)
            roles = {p: session.naming.roles for _, p, _ in branch if p < 0}
            domains = {each: roles.get(each, terms) for each in selected if each in used}
            domains |= self._joining[branch]
            if certain:
                rows = matches(session.lower, certain, branch, list(domains), domains)
            else:
                rows = self._possible(branch, domains)
            columns, anything = list(domains), session.compiled.ontology.graph.triples.nodes
            for variable in set(selected).difference(used):
                rows = np.column_stack(
                    [rows.repeat(len(anything), axis=0), np.tile(anything, len(rows))]
                )
                columns.append(variable)
            parts.append(rows[:, [columns.index(each) for each in selected]])
        return arrays.union_rows(parts, len(selected))
