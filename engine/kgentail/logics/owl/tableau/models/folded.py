"""A pre-model as facts for the matcher, with one element for all the copies of a type.

Mapping each copy to its type is a homomorphism from the unravelling, so a query with no match here
has none there. The converse fails: a type that is its own child is a loop here, and a path there.
Between nodes the two have the same facts, except for walks that pass a type to reach a nominal.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache, lru_cache

import numpy as np

from kgentail.logics.owl.horn.chase.bulk import Numbering
from kgentail.logics.owl.horn.tbox.chains import Chains
from kgentail.logics.owl.tableau.models.chased import Chased
from kgentail.logics.owl.tableau.models.check import CheckedPremodel
from kgentail.logics.owl.tableau.models.premodel import Element, ObjectType, Offspring, twins_of
from kgentail.logics.owl.tableau.models.walks import RoleWalks
from kgentail.logics.owl.tableau.tbox.clausal_form import Label
from kgentail.owl.expressions import Role
from kgentail.owl.vocabulary import NOT_ROLES
from kgentail.store.facts import Facts
from kgentail.store.relations.algebra import Composition, Pairs, Product, Relation, union
from kgentail.store.vocabulary import TYPE
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids
from kgentail_kernel.caching import cached_property
from kgentail_kernel.graphs import adjacency, reach

_Exits = tuple[tuple[int, int], ...]
"""The nodes of nominals, each with the roles that lead to it."""


class Naming:
    """What all the folded models of one ontology share: the names of its concepts and roles."""

    def __init__(self, chased: Chased) -> None:
        self.chased, self.ontology, form = chased, chased.compiled.ontology, chased.form
        self._classes = {concept: name for name, concept in form.classes.items()}
        self.role_numbers = {
            name: form.roles.number(Role(name)) for name in self.ontology.roles.tolist()
        }
        noted = self.ontology.annotations.predicates
        self.annotation_roles = arrays.difference(noted, self.ontology.vocabulary.among(NOT_ROLES))
        self.roles = arrays.union([self.ontology.roles, self.annotation_roles])
        built_in = self.ontology.vocabulary.among("rdf:type owl:sameAs owl:differentFrom")
        self.predicates = arrays.union([self.roles, built_in])
        self.walks = cache(lambda role: RoleWalks(form.roles, form.roles.automaton(role)))
        self.classes_of = lru_cache(thresholds.OWL_DL_CACHED_LABELS)(self._classes_of)

    @cached_property
    def chains(self) -> Chains:
        """The property chains."""
        return Chains(self.chased.form.roles)

    def _classes_of(self, label: Label) -> Ids:
        return arrays.ids(sorted(map(self._classes.__getitem__, self._classes.keys() & label)))


class FoldedModel:
    """Without a pre-model, it holds only what the chase knows, and so is a lower bound.

    Types are numbered from ``first``, after the nodes. ``firsts`` comes from
    ``abox_abstraction.representatives``.
    """

    def __init__(
        self, naming: Naming, premodel: CheckedPremodel | None = None, firsts: Ids = arrays.EMPTY
    ) -> None:
        self.naming, self.chased, self.is_model = naming, naming.chased, premodel is not None
        self.first = self.chased.compiled.data.nodes
        self._firsts = firsts
        if premodel:
            premodel.keep()
        self._elements = dict(premodel.elements) if premodel else {}
        self._shared = dict(premodel.shared) if premodel else {}
        self._added_edges = dict(premodel.added_edges) if premodel else {}
        self._merged = {n: each.same for n, each in self._elements.items() if each.same != n}
        twins = self._twins = twins_of([*self._elements.values(), *self._shared.values()])
        self._numbers = {twin: number for number, twin in enumerate(twins.values(), self.first)}
        self._relations: dict[bool, dict[int, Relation]] = {False: {}, True: {}}

    @property
    def with_types(self) -> Facts:
        """All its facts. They are not kept here, as a cycle would keep a model's arrays alive."""
        return FoldedFacts(self, True, self._relations[True])

    @property
    def on_nodes(self) -> Facts:
        """Those between nodes."""
        return FoldedFacts(self, False, self._relations[False])

    @classmethod
    def of_nodes(cls, naming: Naming, elements: dict[int, Element]) -> "FoldedModel":
        """A model without types, in which every node has an element."""
        model = cls(naming)
        model.is_model, model.first, model._elements = True, max(elements) + 1, elements
        model._added_edges = {node: each.edges for node, each in elements.items()}
        model._merged = {node: each.same for node, each in elements.items() if each.same != node}
        return model

    def spelled_out(self) -> Iterator[tuple[int, Element]]:
        """An element for each node, with this model's own copies of the types.

        A node that only a question has needed is left out, unless something leads to it.
        """

        def own(children: Offspring) -> Offspring:
            return tuple((self._twins[child], copies) for child, copies in children)

        inverse, entering = self.chased.form.roles.inverse, defaultdict[int, dict[int, int]](dict)
        for nodes, label, exits, children in self._abstracted:
            for node in nodes.tolist():
                edges = self.chased.edges(node)
                for nominal, roles in exits:
                    edges[nominal] = edges.get(nominal, 0) | roles
                    entering[nominal][node] = inverse(edges[nominal])
                yield node, Element(node, label, edges, own(children))
        needed = {*self._merged.values(), *self.chased.form.nominals.values()}
        can_spare = bool(len(self.chased.compiled.ontology.individuals))
        for node, element in self._elements.items():
            if node < self.chased.size or element.edges or node in needed or not can_spare:
                edges = element.edges | entering[node]
                yield node, element._replace(edges=edges, children=own(element.children))

    @cached_property
    def nodes(self) -> Ids:
        """The nodes that stand for themselves and their equals."""
        nodes = arrays.union([self.chased.nodes, arrays.ids(sorted(self._elements))])
        return arrays.difference(nodes, arrays.ids(sorted(self._merged)))

    @property
    def types(self) -> Ids:
        """The elements for the types."""
        return self.first + np.arange(len(self._numbers))

    def element(self, terms: Ids) -> Ids:
        """The element of each name, node or type."""
        found = terms.copy()
        old = terms < self.chased.size
        found[old] = self.chased.find(terms[old])
        owners, same = Pairs(
            arrays.ids(self._merged), arrays.ids(self._merged.values())
        ).successors(found)
        found[owners] = same
        return found

    @cached_property
    def aliases(self) -> Pairs | None:
        """(name, element), with nodes and types as their own names; None if no two are equal."""
        if not self._merged and not self.chased.has_equalities:
            return None
        others = arrays.ids(sorted(self._elements))
        names = arrays.union([self.chased.names, self.chased.nodes, others, self.types])
        return Pairs(names, self.element(names))

    @cached_property
    def crowded(self) -> Relation | None:
        """The pairs of types that may have a value in common, if there are any.

        Each type gets values of its own where its region has enough. Elsewhere the types take the
        same ones again below different parents, so the folding must let them coincide.
        """
        form, most = self.chased.form, Counter[ObjectType]()
        regions = adjacency((at, t) for t in self._numbers for at in form.finite_regions(t.label))
        if not regions:
            return None
        roots = (*self._elements.values(), *self._shared.values())
        broods = [[(self._twins[t], copies) for t, copies in each.children] for each in roots]
        for brood in (*broods, *(each.children for each in self._numbers)):
            for child, copies in adjacency(brood).items():
                most[child] = max(most[child], sum(copies))
        taken = Counter(
            region
            for node, each in self._elements.items()
            for region in form.finite_regions(each.label)
            if not self.chased.is_value(node)
        )
        # The values that a key compares are not used below two nodes.
        parents = self.chased.size if any(r.is_key for r in self.chased.compiled.rules) else 1
        members = [
            (self._numbers[each], region)
            for region, types in regions.items()
            if parents * sum(most[t] for t in types) + taken[region] > form.spare_values[region]
            for each in types
        ]
        if not members:
            return None
        within = Pairs(*np.array(members).T)
        return Composition(within, within.inverse)

    def labels(self, types: bool) -> tuple[Pairs, list[Label]]:
        """(element, the number of its label), and the labels."""
        if not self.is_model:
            numbers = self.chased.label_numbers[self.nodes]
            used = arrays.distinct(numbers)
            found = list(map(self.chased.numbered_label, used.tolist()))
            return Pairs(self.nodes, used.searchsorted(numbers), ordered=True), found
        labels: Numbering[Label] = Numbering()
        groups = [(nodes, labels(label)) for nodes, label, _, _ in self._abstracted]
        single = {n: each.label for n, each in self._elements.items() if each.same == n}
        single.update((number, each.label) for each, number in self._numbers.items() if types)
        elements = [*(nodes for nodes, _ in groups), arrays.ids(single)]
        places = [np.full(len(nodes), number) for nodes, number in groups]
        places.append(arrays.ids(map(labels, single.values())))
        return Pairs(np.concatenate(elements), np.concatenate(places)), labels.items

    def edges(self, role: int, types: bool) -> tuple[Ids, Ids]:
        """The edges of a role. Without ``types``, only those types count that lead to a node."""
        parts = [self.chased.pairs(role).pairs()]
        for (roles, is_between_nodes), ends in self._other_edges.items():
            if types or is_between_nodes:
                if roles >> role & 1:
                    parts.append(ends)
                if roles >> (role ^ 1) & 1:
                    parts.append(ends[::-1])
        if len(parts) == 1:
            return parts[0]
        return np.concatenate([part[0] for part in parts]), np.concatenate([p[1] for p in parts])

    def role(self, role: int, types: bool) -> Relation:
        """The pairs of a role, which may be non-simple."""
        if self.chased.form.roles.is_simple(role):
            left, right = self.edges(role, types)
            if left is self.chased.pairs(role).pairs()[0]:
                return self.chased.pairs(role)
            keep = slice(None) if types else np.maximum(left, right) < self.first
            return Pairs(left[keep], right[keep])
        walks = self.naming.walks(role)
        if types:
            return walks.relation(lambda step: self.edges(step, types), ())
        detours = walks.detours(list(self._numbers))
        staying = [
            (parents, detours[child]) for child, parents in self._parents.items() if detours[child]
        ]
        staying += [
            (arrays.ids([n]), walks.along(t.loops)) for t, n in self._numbers.items() if t.loops
        ]
        return walks.relation(lambda step: self.edges(step, types), staying)

    @cached_property
    def _abstracted(self) -> list[tuple[Ids, Label, _Exits, Offspring]]:
        """The nodes without an element of their own, by what they share."""
        if not self._shared:
            return []
        abstracted = ~arrays.member(self.chased.nodes, arrays.ids(sorted(self._elements)))
        nodes = self.chased.nodes[abstracted]
        kinds: Numbering[tuple[Label, _Exits, Offspring]] = Numbering()
        firsts = arrays.ids(sorted(self._shared))
        shared = map(self._shared.__getitem__, firsts.tolist())
        numbers = arrays.ids(kinds((e.label, tuple(e.edges.items()), e.children)) for e in shared)
        groups = arrays.groups(numbers[firsts.searchsorted(self._firsts[abstracted])])
        return [(nodes[at], *kinds.items[number]) for number, at in groups]

    @cached_property
    def _parents(self) -> dict[ObjectType, Ids]:
        """The elements that each type is a child of."""
        bulk: defaultdict[ObjectType, list[Ids]] = defaultdict(list)
        for nodes, _, _, children in self._abstracted:
            for child, _ in children:
                bulk[self._twins[child]].append(nodes)
        below = [
            (self._twins[c], n) for n, each in self._elements.items() for c, _ in each.children
        ]
        below += ((child, n) for each, n in self._numbers.items() for child, _ in each.children)
        for child, parents in adjacency(below).items():
            bulk[child].append(arrays.ids(parents))
        return {child: np.concatenate(parts) for child, parts in bulk.items()}

    @cached_property
    def _other_edges(self) -> dict[tuple[int, bool], tuple[Ids, Ids]]:
        """The edges beyond the chase's, by their roles and by whether they lie between nodes."""
        above = adjacency((child, each) for each in self._numbers for child, _ in each.children)
        leading = reach((t for t in self._numbers if t.exits), lambda t: above.get(t, ()))
        single = [
            ((roles, True), (node, other))
            for node, edges in self._added_edges.items()
            for other, roles in edges.items()
        ]
        for each, number in self._numbers.items():
            if each.loops:
                single.append(((each.loops, False), (number, number)))
            exits = each.exits.items()
            single += (((roles, True), (number, self._merged.get(n, n))) for n, roles in exits)
        found = {key: [np.array(pairs).T] for key, pairs in adjacency(single).items()}
        for nodes, _, shared_exits, _ in self._abstracted:
            for nominal, roles in shared_exits:
                ends = np.stack([nodes, np.full_like(nodes, nominal)])
                found.setdefault((roles, True), []).append(ends)
        for child, parents in self._parents.items():
            ends = np.stack([parents, np.full_like(parents, self._numbers[child])])
            found.setdefault((child.entry, child in leading), []).append(ends)
        joined = {key: np.concatenate(parts, axis=1) for key, parts in found.items()}
        return {key: (ends[0], ends[1]) for key, ends in joined.items()}


class FoldedFacts(Facts):
    """Each element goes by all its names. ``owl:differentFrom`` may also pair equal ones."""

    def __init__(self, model: FoldedModel, types: bool, relations: dict[int, Relation]) -> None:
        self._model, self._types, self._relations = model, types, relations

    @property
    def predicates(self) -> Ids:
        return self._model.naming.predicates

    def relation(self, predicate: int) -> Relation:
        if predicate not in self._relations:
            self._relations[predicate] = self._relation(predicate)
        return self._relations[predicate]

    def _relation(self, predicate: int) -> Relation:
        model, naming = self._model, self._model.naming
        vocabulary, aliases = naming.ontology.vocabulary, model.aliases
        if predicate == TYPE:
            numbered, labels = model.labels(self._types)
            classes = list(map(naming.classes_of, labels))
            numbers = np.arange(len(labels)).repeat(arrays.ids(map(len, classes)))
            members = Composition(
                numbered, Pairs(numbers, arrays.concatenate(classes), ordered=True)
            )
            return Composition(aliases, members) if aliases else members
        found: Relation = Pairs()
        if predicate in (vocabulary.same_as, vocabulary.different_from):
            everything = np.append(model.nodes, model.types) if self._types else model.nodes
            if predicate == vocabulary.same_as:
                found = Pairs(everything, everything, ordered=True)
            elif model.is_model:
                found = Product(everything, everything)
            else:
                found = Composition(model.chased.different, model.chased.different.inverse)
        elif predicate in naming.role_numbers:
            found = model.role(naming.role_numbers[predicate], self._types)
        if self._types and model.crowded is not None:
            found = union(found, Composition(found, model.crowded))
        if aliases:
            found = Composition(aliases, Composition(found, aliases.inverse))
        if predicate in naming.annotation_roles:
            found = union(found, naming.ontology.annotations.relation(predicate))
        return found
