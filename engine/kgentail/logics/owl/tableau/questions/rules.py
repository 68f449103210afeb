"""Keys and DL-safe rules, which are grounded only where a model breaks them."""

from collections.abc import Iterator

import numpy as np

from kgentail.logics.owl.tableau.models.folded import FoldedModel, Naming
from kgentail.logics.owl.tableau.questions.matches import matches
from kgentail.logics.owl.tableau.questions.rolling_up import Denier
from kgentail.logics.owl.tableau.search.lemmas import Clause, Fact
from kgentail.logics.owl.tableau.tbox.compiler import SafeRule
from kgentail.query import Atom, substitute, variables_of
from kgentail.runtime import check_deadline
from kgentail.store.terms.dictionary import IRI
from kgentail.store.vocabulary import TYPE
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids, Mask


class RuleGrounder:
    """Gives each instance once, so it belongs to one search."""

    def __init__(self, naming: Naming) -> None:
        self._naming, self._denier, ontology = naming, Denier(naming), naming.ontology
        self._compiled, self._vocabulary = naming.chased.compiled, ontology.vocabulary
        named = ontology.individuals[ontology.graph.terms.kinds(ontology.individuals) == IRI]
        self._individuals = named
        stated = arrays.intersection(ontology.literals, self._compiled.stated)
        self._names = arrays.union([named, stated])
        unnamed = arrays.ids(self._compiled.data.unnamed)
        self._compared = arrays.union([named, ontology.literals, ontology.blank_values, unnamed])
        self._given: set[Clause] = set()

    def broken(self, model: FoldedModel) -> list[Clause]:
        """New instances that are false in a model."""
        found = (each for rule in self._compiled.rules for each in self._instances(model, rule))
        new = [each for each in dict.fromkeys(found) if each not in self._given]
        self._given.update(new)
        return new

    def _instances(self, model: FoldedModel, rule: SafeRule) -> Iterator[Clause]:
        facts, variables = model.on_nodes, variables_of([*rule.body, *rule.head])
        domains = dict.fromkeys(variables, self._compared if rule.is_key else self._names)
        targets = (o for _, p, o in (*rule.body, *rule.head) if p in self._naming.role_numbers)
        domains |= dict.fromkeys(set(variables).difference(rule.values, targets), self._individuals)
        for term, _, concept in (each for each in rule.body if each[1] == TYPE):
            members = facts.members(concept)
            if term < 0:
                domains[term] = arrays.intersection(domains[term], members)
            elif term not in members:
                return
        others = tuple(atom for atom in rule.body if atom[1] != TYPE)
        unbound = set(variables).difference(variables_of(others))
        existing = tuple((each, self._vocabulary.same_as, each) for each in unbound)
        rows = matches(model, facts, others + existing, variables, domains)
        columns = dict(zip(variables, rows.T, strict=True))
        for head in rule.head or [None]:
            unmet = rows[~self._holds(model, head, columns, len(rows))] if head else rows
            for row in unmet.tolist():
                check_deadline()
                if clause := self._instance(rule, head, dict(zip(variables, row, strict=True))):
                    yield clause

    def _holds(self, model: FoldedModel, head: Atom, columns: dict[int, Ids], rows: int) -> Mask:
        """Where a head is sure to hold. A walk through a type might be spurious, so none counts."""
        subject, predicate, value = head
        left, right = (columns.get(term, np.full(rows, term)) for term in (subject, value))
        if predicate == TYPE:
            return arrays.member(left, model.on_nodes.members(value))
        left, right = model.element(left), model.element(right)
        if predicate in self._naming.role_numbers:
            edges = model.edges(self._naming.role_numbers[predicate], types=False)
            return arrays.member(arrays.pack(left, right), arrays.distinct(arrays.pack(*edges)))
        equal: Mask = left == right
        return equal if predicate == self._vocabulary.same_as else ~equal

    def _instance(self, rule: SafeRule, head: Atom | None, values: dict[int, int]) -> Clause | None:
        root = self._naming.chased.root
        others = substitute((atom for atom in rule.body if atom[1] != TYPE), values)
        if (denial := self._denier.deny(others)) is None:
            return None
        body: list[Fact] = [(root(values.get(s, s)), o) for s, p, o in rule.body if p == TYPE]
        heads: list[Fact] = []
        if head and head[1] == TYPE:
            heads.append((root(values.get(head[0], head[0])), head[2]))
        elif head and (fact := self._denier.fact(substitute([head], values)[0])):
            (body if head[1] == self._vocabulary.different_from else heads).append(fact)
        return (*body, *denial[0]), (*heads, *denial[1]), rule.origin
