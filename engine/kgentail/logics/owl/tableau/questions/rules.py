"""Keys and DL-safe rules, which are grounded only where a model breaks them.

The first model is read whole. An instance that a later one breaks has a node that has changed in a
way that some rule reads, so only the instances through such nodes are sought.
"""

from collections.abc import Callable, Iterator

import numpy as np

from kgentail.errors import UndecidedError
from kgentail.logics.owl.horn.safe_rules.instances import Columns, RuleMatcher
from kgentail.logics.owl.horn.safe_rules.names import REFUSED
from kgentail.logics.owl.horn.safe_rules.translation import SafeRule
from kgentail.logics.owl.tableau.models.folded import FoldedModel, Naming
from kgentail.logics.owl.tableau.models.named import PremodelFacts
from kgentail.logics.owl.tableau.models.premodel import Element
from kgentail.logics.owl.tableau.questions.rolling_up import Denier
from kgentail.logics.owl.tableau.search.individuals import Individuals
from kgentail.logics.owl.tableau.search.lemmas import Clause, Fact
from kgentail.logics.owl.tableau.tbox.origins import Origin
from kgentail.query import Atom, substitute
from kgentail.runtime import check_deadline
from kgentail.store.vocabulary import TYPE
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids, Mask
from kgentail_kernel.bitsets import mask_of
from kgentail_kernel.techniques import Technique, take

_NEW_VALUE = "a rule makes a new value in one of the cases"


class RuleGrounder:
    """Gives each instance once, so it belongs to one search."""

    def __init__(
        self, naming: Naming, search: Individuals, fold: Callable[[], FoldedModel]
    ) -> None:
        self._naming, self._denier, self._search = naming, Denier(naming), search
        self._compiled, self._vocabulary = naming.chased.compiled, naming.ontology.vocabulary
        self._facts = PremodelFacts(search.premodel, search.representatives, fold)
        rules, roles = self._compiled.rules, naming.chased.form.roles
        self._matchers = [RuleMatcher(rule, self._facts, list(rule.ranks)) for rule in rules]
        atoms = [atom for rule in rules for atom in (*rule.body, *rule.head)]
        self._concepts = frozenset(concept for _, p, concept in atoms if p == TYPE)
        read = mask_of(naming.role_numbers[p] for _, p, _ in atoms if p in naming.role_numbers)
        automata = (roles.automaton(role) for each in self._matchers for role in each.walked)
        steps = mask_of(role for automaton in automata for _, role, _ in automaton.steps)
        self._roles, self._steps = read | roles.inverse(read), steps | roles.inverse(steps)
        self._seen: dict[int, Element] = {}
        self._shared: dict[int, Element] = {}
        self._seeds: list[Ids] = []
        """Nodes through which an instance may be broken."""
        self._is_first, self._may_walk = True, False
        self._given: set[Clause] = set()

    def broken(self) -> list[Clause]:
        """New instances that are false in the model that the search has just found."""
        changed, self._search.changed = self._search.changed, set()
        self._facts.catch_up(changed)
        self._note(changed)
        self._note_sharing()
        seeds, self._seeds = arrays.concatenate(self._seeds), []
        may_walk, self._may_walk = self._may_walk, False
        is_whole = self._is_first or not take(Technique.INCREMENTAL_GROUNDING)
        if not (is_whole or may_walk or len(seeds)):
            return []
        self._is_first, found = False, list[Clause]()
        names = arrays.distinct(self._facts.name(seeds))
        names = names[names < self._naming.chased.size]
        for matcher, origin in zip(self._matchers, self._compiled.rule_origins, strict=True):
            if is_whole or (may_walk and matcher.walked):
                batches = [matcher.instances()]
            else:
                batches = [matcher.instances({v: names}) for v in matcher.variables if len(names)]
            for columns in batches:
                if columns is not None:
                    found += self._unmet(matcher.rule, columns, origin)
        new = [each for each in dict.fromkeys(found) if each not in self._given]
        self._given.update(new)
        return new

    def _note_sharing(self) -> None:
        """Take note of the groups that share other elements."""
        search, nodes = self._search, self._naming.chased.nodes
        for first in search.reshared & search.premodel.shared.keys():
            new = search.premodel.shared[first]
            old, self._shared[first] = self._shared.get(first), new
            if self._is_first:
                continue
            if old is None or not self._concepts.isdisjoint(old.label ^ new.label):
                self._seeds.append(nodes[search.representatives == first])
            self._may_walk |= bool(self._steps and new.edges) or self._is_walked(new)
        search.reshared.clear()

    def _note(self, changed: set[int]) -> None:
        premodel, seeds = self._search.premodel, list[int]()
        premodel.keep()
        for node in changed:
            new = premodel.elements[node]
            old, self._seen[node] = self._seen.get(node), new
            if old is None or old.same != new.same:
                seeds += (node, new.same if old is None else old.same)
                self._may_walk |= bool(self._steps) and premodel.is_linked(node)
                continue
            roles = 0
            for other, _ in old.edges.items() ^ new.edges.items():
                roles |= old.edges.get(other, 0) ^ new.edges.get(other, 0)
            if roles & self._roles or not self._concepts.isdisjoint(old.label ^ new.label):
                seeds.append(node)
            if self._steps and premodel.is_linked(node):
                self._may_walk |= bool(roles & self._steps) or self._is_walked(new)
        if seeds:
            self._seeds.append(arrays.ids(seeds))

    def _is_walked(self, element: Element) -> bool:
        """Whether a walk can go down into a child."""
        return any(child.entry & self._steps for child, _ in element.children)

    def _unmet(self, rule: SafeRule, columns: Columns, origin: Origin) -> Iterator[Clause]:
        if rule.calls:
            columns = self._after_calls(rule, columns)
        size = len(next(iter(columns.values()), [0]))
        for head in rule.head or [None]:
            is_unmet = ~self._holds(head, columns) if head else np.ones(size, np.bool_)
            unmet = {variable: column[is_unmet] for variable, column in columns.items()}
            if rule.is_key:  # Mending one instance can leave two other members to be compared.
                self._seeds += unmet.values()
            for row in range(int(is_unmet.sum())):
                check_deadline()
                values = {variable: column.item(row) for variable, column in unmet.items()}
                if clause := self._instance(rule, head, values | rule.constants, origin):
                    yield clause

    def _after_calls(self, rule: SafeRule, columns: Columns) -> Columns:
        """A value that the session lacks ends its search. The next session will have it."""
        from kgentail.logics.owl.horn.safe_rules.calls import apply_calls

        compiled = self._compiled
        columns = apply_calls(rule, columns, compiled.ontology, compiled.made)
        if any((columns[variable] == REFUSED).any() for variable in rule.made):
            raise UndecidedError(compiled.made.refusal)
        if compiled.lacks_values:
            raise UndecidedError(_NEW_VALUE)
        return columns

    def _holds(self, head: Atom, columns: Columns) -> Mask:
        facts, (subject, predicate, value) = self._facts, head
        left = facts.name(columns[subject])
        if predicate == TYPE:
            return facts.has(value, left)
        right = facts.name(columns[value])
        if predicate in self._naming.role_numbers:
            edges = facts.edges(self._naming.role_numbers[predicate], arrays.distinct(left))
            return arrays.member(arrays.pack(left, right), arrays.distinct(arrays.pack(*edges)))
        equal: Mask = left == right
        return equal if predicate == self._vocabulary.same_as else ~equal

    def _instance(
        self, rule: SafeRule, head: Atom | None, values: dict[int, int], origin: Origin
    ) -> Clause | None:
        root = self._naming.chased.root
        others = substitute((atom for atom in rule.body if atom[1] != TYPE), values)
        if (denial := self._denier.deny(others)) is None:
            return None
        body: list[Fact] = [(root(values[s]), o) for s, p, o in rule.body if p == TYPE]
        heads: list[Fact] = []
        if head and head[1] == TYPE:
            heads.append((root(values[head[0]]), head[2]))
        elif head and (fact := self._denier.fact(substitute([head], values)[0])):
            (body if head[1] == self._vocabulary.different_from else heads).append(fact)
        return (*body, *denial[0]), (*heads, *denial[1]), origin
