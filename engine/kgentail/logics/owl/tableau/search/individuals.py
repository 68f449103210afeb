"""The search for a model of the nodes, which is kept and repaired from question to question.

The nodes with their labels and edges are the named part of a tableau's completion graph, and start
as the chase leaves them. Under ABox abstraction one node of each group is completed, and the others
stay *abstracted* if its completion does for them too. Such a node becomes *concrete*, with a label
of its own, when a fact is added to it or a neighbour changes in a way that it could count.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import TypeVar

from kgentail.errors import UndecidedError
from kgentail.logics.owl.tableau.models import abox_abstraction
from kgentail.logics.owl.tableau.models.chased import Chased
from kgentail.logics.owl.tableau.models.check import CheckedPremodel
from kgentail.logics.owl.tableau.models.premodel import Element, Offspring
from kgentail.logics.owl.tableau.search.equalities import Equalities
from kgentail.logics.owl.tableau.search.lemmas import (
    EQUAL,
    Clause,
    Core,
    Fact,
    Lemmas,
    Theorems,
    equality,
)
from kgentail.logics.owl.tableau.search.neighbourhoods import Neighbour, Neighbourhood
from kgentail.logics.owl.tableau.search.saturation import Saturation
from kgentail.logics.owl.tableau.search.types import Types
from kgentail.logics.owl.tableau.tbox.clausal_form import Label
from kgentail.logics.owl.tableau.tbox.origins import NO_AXIOM, Origin
from kgentail.runtime import check_deadline, count, exceeds, limit
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids
from kgentail_kernel.bitsets import bits, united
from kgentail_kernel.techniques import Technique, take

_Loaded = TypeVar("_Loaded")


class _Lazy(dict[int, _Loaded]):
    def __init__(self, load: Callable[[int], _Loaded]) -> None:
        self._load = load

    def __missing__(self, node: int) -> _Loaded:
        self[node] = found = self._load(node)
        return found


class Individuals(Saturation):
    """If ``solve`` finds no core, ``premodel`` gives a model. Any exception spoils the search."""

    def __init__(self, chased: Chased) -> None:
        super().__init__(Lemmas(Theorems(chased.form)))
        self.chased, self.premodel = chased, CheckedPremodel(chased)
        self.types = Types(self.lemmas.theorems, self)
        self.given = _Lazy(chased.label).__getitem__
        self._given_edges = _Lazy(chased.edges)
        self._apart = _Lazy(chased.apart)
        self.labels = _Lazy(chased.label)
        self.edges = _Lazy(lambda node: dict(self._given_edges[node]))
        self._frozen: _Lazy[Label] = _Lazy(lambda node: frozenset(self.labels[node]))
        self._equal = Equalities(self, self._agenda.append, lambda node: bool(self._apart[node]))
        self._concrete: set[int] = set()
        self._unsettled: dict[int, None] = {}
        self._relabelled: dict[int, None] = {}
        self._changes: dict[int, Element] = {}
        self._moved: defaultdict[int, set[int]] = defaultdict(set)
        """For a node, the neighbours to which its edges may differ from the pre-model's."""
        self._moved_roles: defaultdict[int, int] = defaultdict(int)
        """The roles of such edges, until it is known whether the node counts along them."""
        self.changed: set[int] = set()
        """The nodes that have got new elements since the caller last emptied this."""
        self.reshared: set[int] = set()
        """The same for the first nodes of groups, and the elements that those share."""
        self._nominals, self._invented = chased.nominals, 0
        self.representatives = abox_abstraction.representatives(chased)
        """For each of the chase's nodes, the first that is like it."""
        self._groups: dict[int, Ids] = {}
        for first, positions in arrays.groups(self.representatives):
            self._make_concrete(first)
            if len(positions) > 1:
                self._groups[first] = chased.nodes[positions]
        count("nodes searched", len(self._concrete))
        self.premodel.lapsed += self._groups
        self.someone = self.new_node()
        """An object of which nothing is known. No model is empty, so there is one."""
        if chased.bare:
            for node, concept, origin in chased.compiled.members:
                self.require(((), ((chased.root(node), concept),), origin))

    def new_node(self) -> int:
        """Some object, which may be any of the others."""
        self._make_concrete(node := self.chased.compiled.data.new_node())
        return node

    def require(self, clause: Clause) -> None:
        """Add a clause for good."""
        for fact in (*clause[0], *clause[1]):
            self._make_ends_concrete(fact)
        self._name_ends(clause[0])
        self.lemmas.watch(clause)
        self._agenda.append(clause)

    def solve(self, true: Sequence[Fact] = (), false: Sequence[Fact] = ()) -> Core | None:
        """Find a model in which some facts are true and others false, or else a core of those."""
        core = self._search(true, false)
        while not core and self._share(true, false):
            core = self._search(true, false)
        return core

    def _search(self, true: Sequence[Fact], false: Sequence[Fact]) -> Core | None:
        """The same, but some groups may be left without an element."""
        if core := self._assume(true, false):
            return core
        while not (core := self.saturate()):
            check_deadline()
            while self._relabelled:
                self.types.revise(self._relabelled.popitem()[0])
            while self._moved_roles:
                node, roles = self._moved_roles.popitem()
                if roles & self.form.counted_roles(self.label(node)):
                    self.unsettle(node)
            if self._unsettled:
                self._examine(self._unsettled.popitem()[0])
                continue
            self._submit()
            return None
        return core

    def label(self, node: int) -> Label:
        """The label of a node now."""
        return self._frozen[node]

    def differ(self, one: int, other: int) -> bool:
        """Whether two nodes are said to differ, as individuals or as values."""
        found = self._separation(one, other)
        self.lemmas.theorems.origins.update(found)
        return bool(found)

    def degree(self, node: int) -> int:
        """How many neighbours a node has."""
        return len(self.edges[node])

    def invent(self) -> int:
        """The concept of a new nominal."""
        self._invented += 1
        if self._invented > limit("invented-individuals"):
            what = "the number of unnamed objects that a nominal counts"
            raise UndecidedError(exceeds("invented-individuals", what))
        concept = self.chased.compiled.data.nominal(self.new_node())
        self._name_nominals()
        return concept

    def guess(self, concepts: Label) -> Label | None:
        """What the chase finds for an object with some concepts."""
        return None if self.chased.bare else self.chased.consequences(concepts)

    def unsettle(self, node: int) -> None:
        """Note that a node must be examined again."""
        self._unsettled[node] = None

    def _submit(self) -> None:
        """Give the pre-model all that has changed."""
        changes, edits, merged = self._changes, {}, self._equal.below
        for node, others in self._moved.items():
            if node in merged:
                continue
            if node in changes:
                changes[node] = changes[node]._replace(edges=self._own_edges(node))
            else:
                edges = self.edges[node]
                edits[node] = {at: 0 if at in merged else edges.get(at, 0) for at in others}
        self._changes = {}
        self._moved.clear()
        self.premodel.update(changes, edits)
        self.changed.update(changes, edits)

    def _own_edges(self, node: int) -> dict[int, int]:
        """The edges of a node to those that stand for themselves."""
        edges = self.edges[node].copy()
        for other in edges.keys() & self._equal.below.keys():
            del edges[other]
        return edges

    def _separation(self, one: int, other: int) -> list[Origin]:
        sets, others = self._apart[one], self._apart[other]
        return [sets[number] for number in sets.keys() & others.keys()][:1] if one != other else []

    def _name_nominals(self) -> None:
        """Give each nominal that is newer than the chase its member."""
        nominals = self.form.nominals
        if len(nominals) > self._nominals:
            for concept in list(nominals)[self._nominals :]:
                fact = nominals[concept], concept
                self._add(fact, ((), (fact,), NO_AXIOM))
        self._nominals = len(nominals)

    def _assume(self, true: Sequence[Fact], false: Sequence[Fact]) -> Core | None:
        self._name_nominals()
        wanted = dict.fromkeys(true)
        for fact in self._true.keys() - wanted.keys():
            self._retract(fact)
        self._true, self._false = {}, {}
        for fact in (*true, *false):
            self._make_ends_concrete(fact)
        self._name_ends(false)
        for fact in false:
            if self._is_given(fact) or fact in wanted:
                for each in wanted:
                    self._retract(each)
                return Core([fact] if fact in wanted else [], [fact])
        self._true, self._false = wanted, dict.fromkeys(false)
        for fact in false:
            self._retract(fact)
        for fact in wanted:
            if fact in self.reasons:
                self.reasons[fact] = None
            elif not self._is_given(fact):
                self._add(fact, None)
        return None

    def _is_forbidden(self, fact: Fact) -> bool:
        return fact in self._false

    def _is_given(self, fact: Fact) -> bool:
        if len(fact) == 2:
            return fact[1] in self.given(fact[0])
        if len(fact) == 1 or fact[1] == EQUAL:
            return False
        return bool(self._given_edges[fact[0]].get(fact[2], 0) >> fact[1] & 1)

    def _clashes(self, fact: Fact) -> bool:
        if len(fact) == 2 and fact[1] in self.form.nominals:
            return bool(self._separation(fact[0], self.form.nominals[fact[1]]))
        return super()._clashes(fact) or (len(fact) == 2 and self._is_crowded(*fact))

    def _is_doubtful(self, fact: Fact, clause: Clause) -> bool:
        """Making two individuals equal copies all their facts, so a choice should not call for it.

        It is treated as a conflict, unless the solution of the conflicts so far needs it.
        """
        is_costly = self.lemmas.is_costly
        return (
            is_costly(fact)
            and fact[0] < self.chased.size
            and not self.lemmas.prefers(fact)
            and not any(map(is_costly, clause[0]))
            and take(Technique.MERGE_AVOIDANCE)
        )

    def _is_crowded(self, node: int, concept: int) -> bool:
        """Whether a node has more neighbours than an at-most restriction of a concept allows."""
        edges = self.edges[node].items()
        return any(
            sum(at_most.counts(roles, self.labels[other]) for other, roles in edges)
            > at_most.amount
            for at_most in self.form.at_most_by_trigger.get(concept, ())
        )

    def _make_ends_concrete(self, fact: Fact) -> None:
        if len(fact) > 1:
            for node in fact[::2]:
                self._make_concrete(node)

    def _name_ends(self, facts: Sequence[Fact]) -> None:
        """See to it that these facts are added whenever they hold of equal nodes."""
        for fact in facts:
            if len(fact) == 3:
                self._equal.name(fact[0])
                self._equal.name(fact[2])

    def _make_concrete(self, node: int) -> None:
        """Give a node a label of its own, and apply what the chase has left open."""
        if node in self._concrete:
            return
        check_deadline()
        self._concrete.add(node)
        self.unsettle(node)
        form = self.form
        self._start(node, self.given(node))
        if form.disjoint_roles:
            for other, roles in self._given_edges[node].items():
                for role in bits(roles):
                    self._follow_disjointness(node, role, other)

    def _mark(self, fact: Fact, holds: bool) -> None:
        if len(fact) == 2:
            self._relabel(fact[0], fact[1], holds)
        elif len(fact) == 3:
            source, role, target = fact
            if role == EQUAL:
                self._equate(fact, holds)
            else:
                self._move(source, 1 << role, target)
                self._move(target, 1 << (role ^ 1), source)
                self.toggle_edge(source, role, target)

    def _move(self, node: int, roles: int, neighbour: int) -> None:
        """Note that the edge from a node to a neighbour changes."""
        if node not in self._concrete:
            self._make_concrete(node)
        self._moved[node].add(neighbour)
        self._moved_roles[node] |= roles

    def _equate(self, fact: Fact, holds: bool) -> None:
        lower, _, higher = fact
        self._make_ends_concrete(fact)
        was_merged = higher in self._equal.below
        (self._equal.add if holds else self._equal.remove)(lower, higher)
        for node in self._equal.upwards(higher):
            self._unsettled[node] = None
        if was_merged != (higher in self._equal.below):
            for neighbour, roles in list(self.edges[higher].items()):
                self._move(neighbour, self.form.roles.inverse(roles), higher)
        if holds:
            for origin in self._separation(lower, higher):
                self._agenda.appendleft(((fact,), (), origin))

    def _relabel(self, node: int, concept: int, holds: bool) -> None:
        if node not in self._concrete:
            self._make_concrete(node)
        self._unsettled[node] = None
        label = self.labels[node]
        assert isinstance(label, set)
        (label.add if holds else label.remove)(concept)
        self._frozen.pop(node, None)
        self._relabelled[node] = None
        form = self.form
        if holds and concept in form.at_most_by_trigger:
            for other in self.chased.newly_counted(node, concept):
                self._make_concrete(other)
        if concept not in form.sought and concept not in form.counted:
            return
        for other, roles in list(self.edges[node].items()):
            if other in self._concrete:
                if other not in self._unsettled and form.reads(
                    self._frozen[other], form.roles.inverse(roles), {concept}
                ):
                    self.unsettle(other)
            elif concept in form.counted and any(
                each.filler == concept for each in form.at_most_along(form.roles.inverse(roles))
            ):
                self._make_concrete(other)

    def _add(self, fact: Fact, reason: Clause | None) -> None:
        super()._add(fact, reason)
        if len(fact) == 2:
            if (member := self.form.nominals.get(fact[1], fact[0])) != fact[0]:
                self._agenda.appendleft(((fact,), (equality(fact[0], member),), NO_AXIOM))
            if fact[0] in self._equal:
                self._equal.follow(fact)
        elif len(fact) == 3 and fact[1] != EQUAL and self._equal.below:
            self._equal.follow(fact)

    def _restore(self, node: int, concept: int) -> None:
        super()._restore(node, concept)
        if node in self._equal and concept not in self.labels[node]:
            self._equal.restore(node, concept)

    def _examine(self, node: int) -> None:
        """Find the successors of a node, or else learn why it cannot stay as it is."""
        label, same = self.label(node), self._equal.same(node)
        if same != node:
            self._changes[node] = Element(same, label, {}, ())
            return
        edges = self._own_edges(node)
        found = self._successors(node, label, edges, self.label)
        if isinstance(found, list):
            self.unsettle(node)
            # A clause about a nominal's own node may rest on its being that very node.
            is_generic = self.form.nominals.keys().isdisjoint(label)
            for clause in found:
                self.lemmas.learn(clause, node if is_generic else None)
            self._agenda.extend(found)
        else:
            self._changes[node] = Element(node, label, edges, found)

    def _successors(
        self, node: int, label: Label, edges: dict[int, int], label_of: Callable[[int], Label]
    ) -> Offspring | list[Clause]:
        neighbours = [Neighbour(node, edges.get(node, 0), label)]
        if counted := self.form.counted_roles(label):
            neighbours += [
                Neighbour(at, roles, label_of(at))
                for at, roles in edges.items()
                if roles & counted and at != node
            ]
        while True:
            found = Neighbourhood(self.lemmas, neighbours, self.types.find, self).complete()
            if isinstance(found, list) or self.types.settle(node, found):
                return found

    def _share(self, true: Sequence[Fact], false: Sequence[Fact]) -> bool:
        """Let each group without an element follow its first node, or else be concrete.

        Returns whether there was any, and then the search must go on.
        """
        firsts, self.premodel.lapsed = self.premodel.lapsed, []
        for first in firsts:
            nodes = self._groups[first]
            is_large = len(nodes) >= thresholds.OWL_DL_LARGE_GROUP
            if not (self.offer(first, first) or (is_large and self._quieten(first, true, false))):
                count("nodes searched", len(nodes) - 1)
                for node in nodes.tolist():
                    self._make_concrete(node)
        return bool(firsts)

    def _quieten(self, first: int, true: Sequence[Fact], false: Sequence[Fact]) -> bool:
        """Seek a completion of a first node that asks nothing of its neighbours, and offer that."""
        avoided = list(false)
        for _ in range(thresholds.OWL_DL_QUIETENING_ROUNDS):
            demands = abox_abstraction.demanding(self.chased, first, self.label(first))
            if not (new := [(first, each) for each in demands if (first, each) not in avoided]):
                return False
            avoided += new
            if self._search(true, avoided):
                self._search(true, false)
                return False
            if self.offer(first, first):
                return True
        return False

    def offer(self, node: int, first: int) -> bool:
        """Let the abstracted nodes of a group take what one of the group has now."""
        label = frozenset(each for each in self.label(node) if each < self.premodel.grouped_size)
        given, roles = self._given_edges[node], self.form.roles
        nominals = self.form.nominals.keys()
        exits = {
            other: united(roles.above[role] for role in bits(added))
            for other, along in self.edges[node].items()
            if (added := along & ~given.get(other, 0))
            and not nominals.isdisjoint(self.given(other))
        }
        edges = given | {other: along | given.get(other, 0) for other, along in exits.items()}
        found = self._successors(
            node, label, edges, lambda at: self.label(at) if at in exits else self.given(at)
        )
        if isinstance(found, list) or not self.premodel.share(Element(first, label, exits, found)):
            return False
        self.reshared.add(first)
        return True
