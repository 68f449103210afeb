"""Keys and rules as Datalog over the names, run in turns with the chase and semi-naively.

After the first round, an instance is sought only through a pair, a label or an equality that the
last turn of the chase has added.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

import numpy as np

from kgentail.logics.owl.horn.chase.bulk import Edges
from kgentail.logics.owl.horn.chase.individuals import Chase
from kgentail.logics.owl.horn.safe_rules.instances import Columns, NamedFacts, RuleMatcher
from kgentail.logics.owl.horn.safe_rules.names import REFUSED, MadeValues
from kgentail.logics.owl.horn.safe_rules.translation import Rank, SafeRule
from kgentail.owl.expressions import Role
from kgentail.owl.ontology import Ontology
from kgentail.query import variables_of
from kgentail.runtime import check_deadline, count
from kgentail.store.facts import stack, triples_of
from kgentail.store.relations.algebra import NOTHING, Composition, Pairs, Relation
from kgentail.store.vocabulary import TYPE
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids, Mask


class Datalog(NamedFacts):
    """Concept n of the rules is ``first`` plus n in the chase.

    ``apart`` pairs each node with the sets of different nodes that it is in. ``walks`` gives the
    pairs of a non-simple role among the chase's roots. A value that a rule makes becomes a node
    with the label ``value_label``, which says nothing of its datatypes.
    """

    def __init__(
        self,
        chase: Chase,
        ontology: Ontology,
        ranks: Ids,
        made: MadeValues,
        first: int = 0,
        value_label: int = 0,
        apart: Pairs = NOTHING,
        walks: Callable[[int], Relation] = lambda role: NOTHING,
    ) -> None:
        super().__init__(ontology, chase.rules.roles)
        self._chase, self.ranks, self._made, self._first = chase, ranks, made, first
        self._value_label, self._apart, self._walks = value_label, apart, walks
        self._best = arrays.pack(ranks, np.arange(len(ranks)))
        """For a root, the rank and the number of its name."""
        self._edges: defaultdict[int, Edges] = defaultdict(Edges)
        self._read: dict[int, int] = {}
        """For each simple role of a body and its inverse, how many batches of pairs are indexed."""
        self._walked: dict[int, Relation] = {}
        self._different: Relation | None = None
        self._nodes: dict[int, int] = {}
        """The node of each literal that is newer than the chase."""
        self._literals: dict[int, int] = {}
        self._older, self._batches = len(made), 0

    def run(self, rules: Sequence[SafeRule]) -> None:
        """Apply the rules and the chase's own to a fixpoint. Raises ``Violation``."""
        matchers = [RuleMatcher(rule, self, variables_of(rule.head)) for rule in rules if rule.head]
        for role in (role for each in matchers for role in each.roles.values()):
            if self.roles.is_simple(role):
                self._read[role] = self._read[role ^ 1] = 0
        self._chase.run()
        nodes = np.arange(self._chase.size)
        self._catch_up(nodes[self._chase.partition.find(nodes) != nodes])
        pending = [(each.rule, each.instances()) for each in matchers]
        is_walked = False
        while True:
            check_deadline()
            count("rule rounds")
            for rule, columns in pending:
                if columns:
                    self._conclude(rule, columns)
            progress = self._chase.run()
            is_idle = not (len(progress.relabelled) or len(progress.retired))
            if is_idle and self._batches == self._chase.batches:
                if is_walked or not any(each.walked for each in matchers):
                    return
                # Walks are costly to follow again, so they wait until nothing else is left.
                pending = [(each.rule, each.instances()) for each in matchers if each.walked]
                is_walked = True
                continue
            merged, added = self._catch_up(progress.retired)
            relabelled = arrays.distinct(self.name(progress.relabelled))
            pending, is_walked = [], False
            for each in (each for each in matchers if not each.walked):
                found = self._new_instances(each, relabelled, merged, added)
                pending += ((each.rule, columns) for columns in found)

    def name(self, nodes: Ids) -> Ids:
        if not self._chase.partition.merged:
            return nodes
        return arrays.unpack(self._best[self._chase.partition.find(nodes)])[1]

    def has(self, concept: int, names: Ids) -> Mask:
        contexts, numbers = self._chase.contexts, self._chase.context_of[names]
        used, bit = arrays.distinct(numbers), self._first + concept
        has = np.array([contexts[number].label >> bit & 1 for number in used.tolist()], np.bool_)
        return has[used.searchsorted(numbers)]

    def pairs(self, role: int, sources: Ids) -> tuple[Ids, Ids]:
        if role in self._read:
            rows = self._edges[role].leaving(sources)
            return rows[:, 0], self.name(rows[:, 2])
        if role & ~1 not in self._walked:
            self._walked[role & ~1] = self._walks(role & ~1)
        walks, roots = self._walked[role & ~1], arrays.distinct(self._chase.partition.find(sources))
        left, right = walks.pairs(None, roots)[::-1] if role & 1 else walks.pairs(roots)
        return self.name(left), self.name(right)

    def differ(self, left: Ids, right: Ids) -> Mask:
        if self._different is None:
            nodes, sets = self._apart.pairs()
            within = Pairs(self.name(nodes), sets)
            self._different = Composition(within, within.inverse)
        found: Mask = self._different.contains(left, right) & (left != right)
        return found

    def _catch_up(self, retired: Ids) -> tuple[Ids, dict[int, Ids]]:
        """Index what the chase has added. Returns the names of merged nodes, and the new edges."""
        chase = self._chase
        self._grow(Rank.NONE)
        self._walked.clear()
        self._batches = chase.batches
        merged = self._merge(retired) if len(retired) else arrays.EMPTY
        added, read = {}, self._read
        for role in (role for role in read if not role & 1):
            forwards, backwards = (chase.added(each)[read[each] :] for each in (role, role ^ 1))
            read[role] += len(forwards)
            read[role ^ 1] += len(backwards)
            if batches := [*forwards, *(pairs[::-1] for pairs in backwards)]:
                rows = stack(triples_of(self.name(s), 0, self.name(o)) for s, o in batches)
                self._edges[role].add(rows)
                self._edges[role ^ 1].add(rows[:, ::-1])
                added[role] = rows
        return merged, added

    def _grow(self, rank: Rank) -> None:
        """Give a rank to the nodes that the chase has gained."""
        if self._chase.size > len(self.ranks):
            nodes = np.arange(len(self.ranks), self._chase.size)
            self.ranks = np.append(self.ranks, np.full_like(nodes, rank))
            self._best = np.append(self._best, arrays.pack(self.ranks[nodes], nodes))

    def _merge(self, retired: Ids) -> Ids:
        """Give each merged root its best name, and that name the edges of the others."""
        heirs = self._chase.partition.find(retired)
        old = arrays.distinct(arrays.unpack(self._best[np.append(retired, heirs)])[1])
        np.maximum.at(self._best, heirs, self._best[retired])
        old = old[self.name(old) != old]
        for edges in self._edges.values():
            rows = edges.leaving(old)
            edges.add(triples_of(self.name(rows[:, 0]), 0, rows[:, 2]))
        self._different = None
        return arrays.distinct(self.name(heirs))

    def _new_instances(
        self, matcher: RuleMatcher, relabelled: Ids, merged: Ids, added: dict[int, Ids]
    ) -> Iterator[Columns | None]:
        for atom, role in matcher.roles.items():
            if role in added:
                yield matcher.instances_along(atom, added[role][:, 0], added[role][:, 2])
        classed = {variable for variable, _ in matcher.classes}
        for variable in matcher.variables:
            seeds = arrays.union([merged, relabelled]) if variable in classed else merged
            if len(seeds):
                yield matcher.instances({variable: seeds})

    def _conclude(self, rule: SafeRule, columns: Columns) -> None:
        chase, vocabulary = self._chase, self.ontology.vocabulary
        if rule.calls:
            columns = self._after_calls(rule, columns)
        for subject, predicate, value in rule.head:
            if predicate == TYPE:
                chase.give(columns[subject], chase.rules.above[self._first + value])
            elif predicate == vocabulary.same_as:
                chase.equate(columns[subject], columns[value])
            elif predicate != vocabulary.different_from:
                roles = self.roles.above[self.roles.number(Role(predicate))]
                chase.derive(columns[subject], roles, columns[value])

    def _after_calls(self, rule: SafeRule, columns: Columns) -> Columns:
        from kgentail.logics.owl.horn.safe_rules.calls import apply_calls

        columns = apply_calls(rule, columns, self.ontology, self._made, self._literals_of)
        for variable in rule.made:
            is_made = columns[variable] != REFUSED
            columns = {each: column[is_made] for each, column in columns.items()}
        new = list(islice(reversed(self._made.generations), len(self._made) - self._older))
        if new:
            nodes = self._chase.new_individuals(len(new))
            self._nodes.update(zip(new, nodes.tolist(), strict=True))
            self._literals.update(zip(nodes.tolist(), new, strict=True))
            self._older = len(self._made)
            self._grow(Rank.LITERAL)
            self._chase.give(nodes, self._value_label)
        return columns | {each: _replaced(columns[each], self._nodes) for each in rule.made}

    def _literals_of(self, names: Ids) -> Ids:
        return _replaced(names, self._literals)


def _replaced(numbers: Ids, by: dict[int, int]) -> Ids:
    return arrays.ids(by.get(each, each) for each in numbers.tolist()) if by else numbers
