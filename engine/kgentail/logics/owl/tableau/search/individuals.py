"""The search for a model of the nodes, which is kept and repaired from question to question.

The nodes with their labels and edges are the named part of a tableau's completion graph, and start
as the chase leaves them. Under ABox abstraction one node of each group is completed, and the others
stay *abstracted* if its completion does for them too. Such a node becomes *concrete*, with a label
of its own, when a fact is added to it or a neighbour changes in a way that it could count.

Equal nodes are not merged. Each gets the facts of the others, so that an equality can be taken back
like any other fact.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from kgentail.errors import UndecidedError
from kgentail.logics.owl.tableau.models import abox_abstraction
from kgentail.logics.owl.tableau.models.chased import Chased
from kgentail.logics.owl.tableau.models.check import CheckedPremodel
from kgentail.logics.owl.tableau.models.premodel import Element, Offspring
from kgentail.logics.owl.tableau.search.lemmas import (
    EQUAL,
    Clause,
    Core,
    Fact,
    Lemmas,
    Theorems,
    equality,
    link,
)
from kgentail.logics.owl.tableau.search.neighbourhoods import Neighbour, Neighbourhood
from kgentail.logics.owl.tableau.search.saturation import Saturation
from kgentail.logics.owl.tableau.search.types import Types
from kgentail.logics.owl.tableau.tbox.clausal_form import Label
from kgentail.logics.owl.tableau.tbox.origins import EQUAL_AT_END, EQUAL_AT_START, NO_AXIOM, Origin
from kgentail.runtime import check_deadline, count, exceeds, limit
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids
from kgentail_kernel.bitsets import bits, united

_Loaded = TypeVar("_Loaded")

_COPIED = {0: EQUAL_AT_START, 2: EQUAL_AT_END}
"""The origin of a copy of a fact, by the position at which an equal node was put."""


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
        self._equal: defaultdict[int, set[int]] = defaultdict(set)
        self._steps: defaultdict[int, set[int]] = defaultdict(set)
        """The equalities that do not follow from others."""
        self._concrete: set[int] = set()
        self._unsettled: dict[int, None] = {}
        self._relabelled: set[int] = set()
        self._changes: dict[int, Element] = {}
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
                self.types.revise(self._relabelled.pop())
            if self._unsettled:
                self._examine(self._unsettled.popitem()[0])
                continue
            changes, self._changes = self._changes, {}
            self.premodel.update(changes)
            self.changed.update(changes)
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
        for fact in false:
            if self._is_given(fact) or fact in wanted:
                for each in wanted:
                    self._retract(each)
                return Core([fact] if fact in wanted else [], [fact])
        self._true, self._false = wanted, dict.fromkeys(false)
        for fact in false:
            self._retract(fact)
        for fact in wanted:
            reason = self.reasons.get(fact)
            if reason and reason[2] in _COPIED.values():
                self._retract(fact)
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
        if len(fact) == 1:
            return
        for node in fact[::2]:
            if node not in self._concrete:
                self._make_concrete(node)
            self._unsettled[node] = None
        if len(fact) == 2:
            self._relabel(fact[0], fact[1], holds)
        elif fact[1] != EQUAL:
            self.toggle_edge(*fact)
        else:
            for one, other in (fact[::2], fact[::-2]):
                (self._equal[one].add if holds else self._equal[one].remove)(other)
                reason = self.reasons.get(fact)
                is_step = holds and (reason is None or reason[2] != EQUAL_AT_START)
                (self._steps[one].add if is_step else self._steps[one].discard)(other)
                for neighbour in list(self.edges[one]):
                    self._make_concrete(neighbour)
                    self._unsettled[neighbour] = None

    def _relabel(self, node: int, concept: int, holds: bool) -> None:
        label = self.labels[node]
        assert isinstance(label, set)
        (label.add if holds else label.remove)(concept)
        self._frozen.pop(node, None)
        self._relabelled.add(node)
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
        if len(fact) == 2 and (member := self.form.nominals.get(fact[1], fact[0])) != fact[0]:
            self._agenda.appendleft(((fact,), (equality(fact[0], member),), NO_AXIOM))
        if len(fact) == 3 and fact[1] == EQUAL:
            self._follow_equality(fact)
        elif len(fact) > 1 and self._equal:
            for end in range(0, len(fact), 2):
                if twins := self._equal.get(fact[end]):
                    self._copy(fact, end, twins)

    def _copy(self, fact: Fact, end: int, twins: Iterable[int]) -> None:
        """Put equal nodes at one end of a fact: with a = b, r(a, c) gives r(b, c).

        Equality is transitive, so the original already yields a copy for every equal node. A copy
        is therefore not copied again at the same end, and the first end goes before the last.
        """
        reason = self.reasons.get(fact)
        if not reason or reason[2] not in (_COPIED[end], EQUAL_AT_END):
            for twin in twins:
                copy = (*fact[:end], twin, *fact[end + 1 :])
                self._agenda.append(((fact, equality(fact[end], twin)), (copy,), _COPIED[end]))

    def _follow_equality(self, fact: Fact) -> None:
        for one, other in (fact[::2], fact[::-2]):
            # Paths of equalities grow by one step at a time, and no step is itself such a path.
            thirds = self._equal if other in self._steps[one] else self._steps
            for third in thirds[one] - {other}:
                path = (fact, equality(one, third)), (equality(other, third),), EQUAL_AT_START
                self._agenda.appendleft(path)
            for concept in self.labels[one] - self.given(other):
                self._copy((one, concept), 0, [other])
            for neighbour, roles in self.edges[one].items():
                for role in bits(roles & ~self._given_edges[other].get(neighbour, 0)):
                    self._copy(link(one, role, neighbour), 2 * (role & 1), [other])
        for origin in self._separation(fact[0], fact[2]):
            self._agenda.appendleft(((fact,), (), origin))

    def _same(self, node: int) -> int:
        return min(node, *equal) if (equal := self._equal.get(node)) else node

    def _examine(self, node: int) -> None:
        """Find the successors of a node, or else learn why it cannot stay as it is."""
        label, same = self.label(node), self._same(node)
        if same != node:
            self._changes[node] = Element(same, label, {}, ())
            return
        edges = dict(self.edges[node])
        for other in self._equal.keys() & edges.keys():
            if self._same(other) != other:
                del edges[other]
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
            found = Neighbourhood(self.lemmas, neighbours, self.types.find, self.differ).complete()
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
        label, given, roles = self.label(node), self._given_edges[node], self.form.roles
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
