"""Verdicts and certain answers, between what the chase knows and what one model has."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from kgentail.cases import cegar
from kgentail.cases.certain_rows import certain_rows
from kgentail.decision import Answers, Decision, Evidence
from kgentail.logics.owl.planner import UNTRIED
from kgentail.logics.owl.tableau.models.folded import FoldedModel
from kgentail.logics.owl.tableau.models.unravelled import finite_model
from kgentail.logics.owl.tableau.questions import realisation
from kgentail.logics.owl.tableau.questions.alike_rows import settle_alike
from kgentail.logics.owl.tableau.questions.countermodels import Countermodels, upper_bound
from kgentail.logics.owl.tableau.questions.joint_denial import deny_jointly
from kgentail.logics.owl.tableau.questions.matches import matches
from kgentail.logics.owl.tableau.questions.premises import Premises
from kgentail.logics.owl.tableau.questions.role_composition import joining
from kgentail.matching import find_match
from kgentail.query import Atom, Branch, Query, variables_of
from kgentail.store.facts import Facts, Merged, Relations
from kgentail.store.relations.algebra import Pairs
from kgentail.store.vocabulary import TYPE
from kgentail.verdict import Verdict
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids
from kgentail_kernel.bitsets import bits
from kgentail_kernel.caching import cached_property
from kgentail_kernel.interrupts import announce


@dataclass(frozen=True)
class ModelEvidence(Evidence):
    """The model behind a no."""

    model: FoldedModel

    def facts(self) -> Facts:
        """The triples of the model, if it is finite."""
        return finite_model(self.model)


def class_atoms(branch: Branch, selected: Sequence[int]) -> Iterator[Atom]:
    """The atoms which, in each row, say that a name is in a named class."""
    for subject, predicate, value in branch:
        if predicate == TYPE and all(end >= 0 or end in selected for end in (subject, value)):
            yield subject, predicate, value


class SessionQuery:
    """A query whose individuals and datatypes are the session's own, under some premises."""

    def __init__(self, premises: Premises, query: Query, selected: Sequence[int] = ()) -> None:
        self._premises, self._query, self._selected = premises, query, selected
        self.session = premises.session

    def chased_verdict(self) -> Decision | None:
        """A yes, if the query matches among what the chase knows."""
        terms = self.session.compiled.data.terms
        for number, branch in enumerate(self._query.branches):
            variables = variables_of(branch)
            if (row := _first_match(self.session.lower, branch, variables)) is not None:
                is_named = all(term < terms for term in row)
                match = number, dict(zip(variables, row, strict=True))
                return Decision(Verdict.ENTAILED, "chase", match=match if is_named else None)
        return None

    def searched_verdict(self) -> Decision:
        """Whether the query is entailed."""
        found = cegar.decide(Countermodels(self._premises), self._query)
        if found.countermodel:
            is_own = self._premises.are_empty
            evidence = ModelEvidence(found.countermodel().folded()) if is_own else None
            return Decision(found.verdict, "model", evidence=evidence)
        method = "refutation" if found.verdict is Verdict.ENTAILED else "cases"
        return Decision(found.verdict, method, found.reason)

    def chased_rows(self) -> Ids:
        """The rows among what the chase knows."""
        return self._rows_among(self._premises.lower)

    def candidates(self, certain: Ids) -> Ids:
        """The rows of one model that are not among some certain ones."""

        def possible(branch: Branch, domains: dict[int, Ids]) -> Ids:
            if len(self._selected) == 1 and domains:  # A single column is spared what is certain.
                [(variable, among)] = domains.items()
                if not len(among := arrays.difference(among, arrays.distinct(certain[:, 0]))):
                    return certain[:0]
                domains = {variable: among}
            return upper_bound(self._premises.model, branch, domains)

        upper = self._rows(possible)
        if np.array_equal(upper, certain):
            return upper[:0]
        return upper[~arrays.member_rows(upper, certain)]

    def realised(self, candidates: Ids) -> Answers:
        """Settle the class atoms on names in bulk. The query has one branch."""
        session, proved = self.session, []
        classes = session.compiled.form.classes
        concepts = Pairs(arrays.ids(classes), arrays.ids(classes.values()))
        failure = None
        for subject, _, value in class_atoms(self._query.branches[0], self._selected):
            members, names = (self._column(candidates, end) for end in (subject, value))
            first, numbers = arrays.group_numbers(arrays.pack(members, names))
            members, names = members[first], names[first]
            found = realisation.realise(
                session, session.chased.find(members), concepts.successors(names)[1]
            )
            proved.append(Relations({TYPE: Pairs(members[found.certain], names[found.certain])}))
            candidates = candidates[found.possible[numbers]]
            if failure := found.incompleteness:
                break
        if not len(candidates):
            return Answers(candidates, None, candidates)
        rows = self._rows_among(Merged(session.lower.on_nodes, *proved))
        is_proved = arrays.member_rows(candidates, rows)
        return Answers(candidates[is_proved], failure or UNTRIED, candidates[~is_proved])

    def settled_alike(self, candidates: Ids) -> Answers:
        """Settle the candidates that go with one of their kind. Nothing is assumed."""

        def rows_of(model: FoldedModel) -> Ids:
            return self._rows(partial(upper_bound, model))

        return settle_alike(self.session, self._query, self._selected, candidates, rows_of)

    def jointly_denied(self, candidates: Ids) -> Answers:
        """Settle the candidates that can be denied in groups."""
        return deny_jointly(self._premises, self._query, self._selected, candidates)

    def searched_rows(self, candidates: Ids) -> Answers:
        """Settle the candidates one by one."""
        abstraction = Countermodels(self._premises)
        return certain_rows(abstraction, self._query, self._selected, candidates[:0], candidates)

    def _column(self, rows: Ids, term: int) -> Ids:
        return rows[:, self._selected.index(term)] if term < 0 else np.full(len(rows), term)

    def _rows_among(self, facts: Facts) -> Ids:
        lower = self.session.lower
        return self._rows(lambda branch, among: matches(lower, facts, branch, [*among], among))

    def _rows(self, matching: Callable[[Branch, dict[int, Ids]], Ids]) -> Ids:
        """The rows of all branches. ``matching`` gives those of one, within some domains."""
        selected, parts = self._selected, []
        anything = self.session.compiled.ontology.graph.triples.nodes
        for branch in self._query.branches:
            domains = self._domains[branch]
            rows, columns = matching(branch, domains), list(domains)
            for variable in set(selected).difference(domains):
                announce(2 * (rows.size + len(rows)) * len(anything))
                rows = np.column_stack(
                    [rows.repeat(len(anything), axis=0), np.tile(anything, len(rows))]
                )
                columns.append(variable)
            parts.append(rows[:, [columns.index(each) for each in selected]])
        return arrays.union_rows(parts, len(selected))

    @cached_property
    def _domains(self) -> dict[Branch, dict[int, Ids]]:
        """For each branch, what each of its selected variables may be."""
        ontology, found = self.session.compiled.ontology, {}
        made = self.session.compiled.made_literals
        others = {ontology.vocabulary.thing, *self._premises.nodes.values()}
        terms = arrays.union([ontology.answerable, made, arrays.ids(sorted(others))])
        for branch in self._query.branches:
            used = variables_of(branch)
            roles = {p: self.session.naming.roles for _, p, _ in branch if p < 0}
            domains = {each: roles.get(each, terms) for each in self._selected if each in used}
            found[branch] = domains | self._roles_between(branch)
        return found

    def _roles_between(self, branch: Branch) -> dict[int, Ids]:
        """The roles that a selected predicate between two assumed nodes may be."""
        new, roles = set(self._premises.nodes.values()), self.session.compiled.form.roles
        found = {}
        for subject, predicate, value in branch:
            if predicate in self._selected and subject in new and value in new:
                self._premises.solve()
                along = bits(joining(self.session, subject, value) & roles.forwards)
                names = arrays.distinct(arrays.ids(roles.names[each >> 1] for each in along))
                found[predicate] = arrays.intersection(self.session.naming.roles, names)
        return found


def _first_match(lower: FoldedModel, branch: Branch, variables: Sequence[int]) -> list[int] | None:
    """The values of all variables in one match among what the chase knows."""
    if any(atom[1] == lower.naming.ontology.vocabulary.different_from for atom in branch):
        rows: list[list[int]] = matches(lower, lower.on_nodes, branch, variables, {})[:1].tolist()
        return next(iter(rows), None)
    roles = {p: lower.naming.roles for _, p, _ in branch if p < 0}
    found = find_match(lower.on_nodes, branch, roles)
    return None if found is None else [found[each] for each in variables]
