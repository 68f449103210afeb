"""What the Horn part of the clausal form entails about the nodes, found in bulk by the chase."""

from collections.abc import Iterable, Iterator
from functools import cache, reduce

import numpy as np

from kgentail.logics.owl.horn.chase.abox import Edges, load_assertions
from kgentail.logics.owl.horn.chase.bulk import Numbering, apply
from kgentail.logics.owl.horn.chase.contexts import Context, Contexts
from kgentail.logics.owl.horn.chase.individuals import Chase, Violation
from kgentail.logics.owl.horn.safe_rules.datalog import Datalog
from kgentail.logics.owl.horn.safe_rules.names import ranks_of
from kgentail.logics.owl.horn.safe_rules.translation import Rank
from kgentail.logics.owl.horn.tbox.concepts import Concepts
from kgentail.logics.owl.horn.tbox.rules import Restriction, Rules
from kgentail.logics.owl.tableau.models.walks import RoleWalks
from kgentail.logics.owl.tableau.tbox.clausal_form import (
    ANY_ROLE,
    OBJECT,
    TOP,
    VALUE,
    Label,
)
from kgentail.logics.owl.tableau.tbox.compiler import CompiledOntology
from kgentail.logics.owl.tableau.tbox.origins import NO_AXIOM, Origin
from kgentail.owl.assumed import given_names
from kgentail.runtime import check_deadline, count, phase
from kgentail.store.facts import stack, triples_of
from kgentail.store.relations.algebra import Pairs, Relation
from kgentail.store.terms.dictionary import IRI
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids
from kgentail_kernel.bitsets import key, united
from kgentail_kernel.caching import cached_property
from kgentail_kernel.graphs import adjacency
from kgentail_kernel.techniques import Technique, take

_VALUES = 0
"""The number of the set of different nodes that holds the data values."""


class Chased:
    """The facts that hold in every model, on one node for each set of equal ones.

    A ``bare`` one has no rules and no assertions, so that the search has to derive everything and
    can name the axioms that it used. ``is_consistent`` is False if the chase met a clash.
    """

    def __init__(self, compiled: CompiledOntology, unique_names: bool, bare: bool = False) -> None:
        self.compiled, self.form, self.bare = compiled, compiled.form, bare
        self._first = self.form.roles.count
        """Concept n of the clausal form is this plus n in the Horn rules, whose first are roles."""
        self.new_values: set[int] = set()
        """The nodes that are newer than the chase and stand for data values."""
        self._asserted: list[Edges] = []
        self._pairs: dict[int, Pairs] = {}
        self._labels: dict[tuple[int, int], Label] = {}
        self._numbered: dict[int, Label] = {}
        self._supposed: Contexts | None = None
        with phase("chase"):
            count("chases")
            self._chase = Chase(self._rules(), compiled.data.nodes)
            self._give()
            try:
                self._run(unique_names)
                self.is_consistent = True
            except Violation:
                self.is_consistent = False
                return
            if compiled.lacks_values:  # The caller starts again, with an ontology that has them.
                return
            data, invented = compiled.data, self._chase.invented
            self.names = arrays.union([compiled.ontology.individuals, compiled.ontology.literals])
            """The terms that are nodes."""
            others = [*self.form.nominals.values(), *data.unnamed, *invented]
            self.nodes = arrays.distinct(self.find(np.append(self.names, arrays.ids(others))))
            data.nodes = self.size = self._chase.size
            self.form.nominals = {
                concept: self.root(at) for concept, at in self.form.nominals.items()
            }
            self.nominals = len(self.form.nominals)
            """How many of the form's nominals the chase knows."""
            self._separate(unique_names)

    def find(self, nodes: Ids) -> Ids:
        """The node that stands for each one and its equals."""
        return self._chase.partition.find(nodes)

    def root(self, node: int) -> int:
        """``find`` for one node."""
        return self.find(np.array([node])).item() if node < self.size else node

    @property
    def rules(self) -> Rules:
        """The clausal form as it stood at the chase. Its concept n is ``rules.anything`` + n."""
        return self._chase.rules

    @property
    def has_equalities(self) -> bool:
        """Whether any two nodes are equal."""
        return self._chase.partition.merged

    @property
    def label_numbers(self) -> Ids:
        """For each node, a number that only nodes with the same label have."""
        return self._chase.context_of

    def numbered_label(self, number: int) -> Label:
        """The label with a number."""
        if number not in self._numbered:
            self._numbered[number] = self._decoded(self._chase.contexts[number])
        return self._numbered[number]

    def consequences(self, concepts: Iterable[int]) -> Label | None:
        """What the chase finds for any object with some concepts, or None if there can be none."""
        if self._supposed is None:
            self._supposed = self._chase.contexts.fork(invent=lambda: 0)
        contexts, self._supposed = self._supposed, None  # It is lost if the work is interrupted.
        rules = self._chase.rules
        known = (
            rules.above[self._first + concept] for concept in concepts if concept < self.form_size
        )
        context = contexts.of(united(known))
        contexts.saturate()
        self._supposed = contexts
        return None if context.label & rules.violated else self._decoded(context)

    def _decoded(self, context: Context) -> Label:
        if (known := key(context.label)) not in self._labels:
            concepts = context.label >> self._first
            packed = np.frombuffer(
                concepts.to_bytes(concepts.bit_length() // 8 + 1, "little"), np.uint8
            )
            filled = np.flatnonzero(packed)
            flags = np.flatnonzero(np.unpackbits(packed[filled], bitorder="little"))
            listed = filled[flags >> 3] << 3 | flags & 7
            self._labels[known] = frozenset(listed[listed < self.form_size].tolist())
        return self._labels[known]

    def label(self, node: int) -> Label:
        """The concepts of a node. One that is newer than the chase has only its sort."""
        if node < self.size:
            return self.numbered_label(self._chase.context_of.item(node))
        return frozenset((TOP, self.sort(node)))

    def sort(self, node: int) -> int:
        """The sort of a node that is newer than the chase."""
        return VALUE if node in self.new_values else OBJECT

    def edges(self, node: int) -> dict[int, int]:
        """The roles from a node to each of its neighbours."""
        sources, targets, kinds, masks = self.edge_table
        start, stop = sources.searchsorted([node, node + 1]).tolist()
        along = map(masks.__getitem__, kinds[start:stop].tolist())
        return dict(zip(targets[start:stop].tolist(), along, strict=True))

    def newly_counted(self, node: int, trigger: int) -> Iterator[int]:
        """The neighbours that a question's at-most restriction may come to count.

        ABox abstraction lets nodes share a label if nothing counts the concepts that it adds. A
        question can bring a new restriction, say ≤1 r.A, after A was shared. The neighbours to
        which the chase did not give A must then have labels of their own.
        """
        if trigger >= self.form_size:
            for at_most in self.form.at_most_by_trigger.get(trigger, ()):
                for other, roles in self.edges(node).items():
                    if roles >> at_most.role & 1 and at_most.filler not in self.label(other):
                        yield other

    def pairs(self, role: int) -> Pairs:
        """The edges of a role and of those below it."""
        if role not in self._pairs:
            self._pairs[role] = self._chase.pairs(role)
        return self._pairs[role]

    def apart(self, node: int) -> dict[int, Origin]:
        """The sets of different nodes that a node is in, each with its axiom."""
        sets = self.different.successors(np.array([node]))[1].tolist()
        return {number: self._origins.get(number, NO_AXIOM) for number in sets}

    def is_value(self, node: int) -> bool:
        """Whether a node is a data value that differs from all other such nodes."""
        return _VALUES in self.apart(node)

    @cached_property
    def edge_table(self) -> tuple[Ids, Ids, Ids, list[int]]:
        """Sources in order, their targets, the numbers of the sets of roles, and those sets."""
        masks: Numbering[int] = Numbering()
        parts = []
        for sources, roles, targets in (*self._asserted, *self._chase.derived()):
            sources, targets = self.find(sources), self.find(targets)
            parts.append(triples_of(sources, masks(roles), targets))
            parts.append(triples_of(targets, masks(self.form.roles.inverse(roles)), sources))
        sources, kinds, targets = stack(parts).T
        order = np.argsort(keys := arrays.pack(sources, targets))
        keys, kinds = keys[order], kinds[order]
        while not (first := arrays.run_starts(keys)).all():
            # The second edge between two nodes is folded into the first.
            second = np.flatnonzero(first[:-1] & ~first[1:]) + 1
            kinds[second - 1] = apply(
                lambda one, other: masks(masks.items[one] | masks.items[other]),
                kinds[second - 1],
                kinds[second],
            )
            keys, kinds = np.delete(keys, second), np.delete(kinds, second)
        return *arrays.unpack(keys), kinds, masks.items

    def _rules(self) -> Rules:
        form, ontology = self.form, self.compiled.ontology
        rules, self.form_size = Rules(form.roles), form.size
        rules.size = self._first + form.size
        concepts = Concepts(rules, ontology.vocabulary, ontology.values)
        rules.violations[violation := rules.new_concept()] = ""
        if not self.bare:
            for body, head in self._horn_part(rules, concepts, violation):
                rules.parents[body].append(head)
        return rules

    def _horn_part(
        self, rules: Rules, concepts: Concepts, violation: int
    ) -> Iterator[tuple[int, int]]:
        """The inclusions between concepts. Those for restrictions are made on the way."""
        form, first = self.form, self._first

        @cache
        def all_of(*fillers: int) -> int:
            rules.parents[node := rules.new_node()] += (first + each for each in fillers)
            return node

        rules.nominals.update((first + concept, node) for concept, node in form.nominals.items())
        for concept, implications in form.implications.items():
            check_deadline()
            for body, heads, _ in implications:
                if concept == min(body):
                    both = reduce(concepts.conjunction, (first + each for each in sorted(body)))
                    if len(heads) < 2:
                        yield both, first + heads[0] if heads else violation
                    else:
                        disjunction = rules.new_concept()
                        rules.disjunctions[disjunction] = tuple(first + each for each in heads)
                        yield both, disjunction
        for role, universals in form.universals.items():
            for trigger, fillers in universals.items():
                every = all_of(*(filler for filler, _ in fillers))
                yield (
                    first + trigger,
                    concepts.restriction(rules.universals, Restriction(role, every)),
                )
        for at_least in (
            each for at_leasts in form.at_least_by_trigger.values() for each in at_leasts
        ):
            both = all_of(at_least.filler, at_least.sort)
            restriction = Restriction(
                at_least.role, both, violation if at_least.amount > 1 else None, at_least.amount
            )
            yield first + at_least.trigger, concepts.restriction(rules.existentials, restriction)
        for at_most in (each for at_mosts in form.at_most_by_role.values() for each in at_mosts):
            if at_most.role != ANY_ROLE:
                kind = rules.at_most_one if at_most.amount == 1 else rules.at_most_several
                restriction = Restriction(
                    at_most.role, first + at_most.filler, None, at_most.amount
                )
                yield first + at_most.trigger, concepts.restriction(kind, restriction)
        for trigger, links in form.links.items():
            for role, nominal, _ in links:
                if nominal is not None:
                    role = concepts.restriction(
                        rules.existentials, Restriction(role, first + nominal)
                    )
                yield first + trigger, role
        for role, disjoint in form.disjoint_roles.items():
            for other, _ in disjoint:
                if other == role:
                    never = concepts.restriction(rules.universals, Restriction(role, violation))
                    yield rules.anything, never
                elif role < other:
                    rules.disjoint_roles.append((1 << role | 1 << other, violation))
        for role, loops in form.loops.items():
            rules.read_loops.add(role)
            for trigger, heads, _ in loops:
                yield (
                    concepts.conjunction(role, first + trigger),
                    first + heads[0] if heads else violation,
                )

    def _give(self) -> None:
        chase, form, compiled = self._chase, self.form, self.compiled
        ontology, data = compiled.ontology, compiled.data

        def give(nodes: Ids, concept: int) -> None:
            chase.give(nodes, chase.rules.above[self._first + concept])

        give(arrays.difference(ontology.individuals, data.open_values), OBJECT)
        give(arrays.ids(compiled.helpers()), OBJECT)
        give(np.append(ontology.literals, data.open_values), VALUE)
        for nodes, concept in data.regions:
            give(nodes, concept)
        for concept, node in form.nominals.items():
            give(np.array([node]), concept)
        if (named := compiled.translator.named) is not None:
            give(np.flatnonzero(self.ranks >= Rank.OPEN_LITERAL), named)
        chase.equate(*data.values.representatives)
        if self.bare:
            return
        for concept, listed in adjacency(
            (concept, node) for node, concept, _ in compiled.members
        ).items():
            give(arrays.ids(listed), concept)

        def concept_of(name: int) -> int | None:
            return self._first + form.classes[name] if name in form.classes else None

        self._asserted = load_assertions(chase, ontology, ontology.assertions, concept_of)

    @cached_property
    def ranks(self) -> Ids:
        """For keys and rules, how well each node is named."""
        compiled, data = self.compiled, self.compiled.data
        return ranks_of(
            compiled.ontology, compiled.stated, data.values.fixed, data.unnamed, self._chase.size
        )

    def _run(self, unique_names: bool) -> None:
        chase, compiled, roles = self._chase, self.compiled, self.form.roles
        if self.bare or not (compiled.rules and take(Technique.DATALOG)):
            chase.run()
            return

        def walks(role: int) -> Relation:
            found = RoleWalks(roles, roles.automaton(role))
            return found.relation(lambda step: chase.pairs(step).pairs(), ())

        concepts = {TOP, VALUE, compiled.translator.named or TOP}
        value = united(chase.rules.above[self._first + concept] for concept in concepts)
        apart = Pairs(*self._different_sets(unique_names))
        given = compiled.ontology, self.ranks, compiled.made, self._first, value, apart, walks
        Datalog(chase, *given).run(compiled.rules)

    def _separate(self, unique_names: bool) -> None:
        """Index the sets of different nodes. Two equal nodes in one set are a clash."""
        nodes, numbers = self._different_sets(unique_names)
        self._origins = dict(enumerate((origin for _, origin in self.compiled.different), 2))
        self.different = Pairs(self.find(nodes), numbers)
        """(node, the number of a set of different nodes that it is in)"""
        self.is_consistent = len(self.different) == len(numbers)

    def _different_sets(self, unique_names: bool) -> tuple[Ids, Ids]:
        """Nodes, each with the number of a set of different nodes that it is in."""
        compiled, ontology = self.compiled, self.compiled.ontology
        values = np.append(compiled.data.values.distinct, arrays.ids(compiled.data.unnamed))
        named = ontology.graph.terms.kinds(ontology.individuals) == IRI
        sets = [
            values,
            given_names(ontology.graph.terms, ontology.individuals[named & unique_names]),
        ]
        sets += (arrays.ids(nodes) for nodes, _ in compiled.different)
        stated = ontology.assertions.relation(ontology.vocabulary.different_from).pairs()
        numbers = np.arange(len(sets)).repeat(arrays.ids(map(len, sets)))
        numbers = np.append(numbers, np.tile(len(sets) + np.arange(len(stated[0])), 2))
        return arrays.concatenate([*sets, *stated]), numbers
