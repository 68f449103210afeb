"""The check that a pre-model unravels to a model. It trusts nothing that the search has done.

Each restriction speaks of one object and its neighbours, so it is enough to look at every node, and
at every type below every parent. An edge to a child is checked at the parent. Beyond that, a type
reads only a few concepts of its parent, and parents that agree on those share one check.

A node whose label and children stay is checked again as a whole only if one of its restrictions
reads an edge that has changed, or a neighbour's new label. Otherwise just that edge is checked, so
that one more person does not cost a look at everyone of the same sex.

Under ABox abstraction a group of nodes shares one element. That is checked against the labels that
the chase gave to their neighbours, which are alike for the whole group. It stays right when a
neighbour gains a concept, unless an at-most restriction counts that concept. A shared ≤1 r.A, for
example, could break when a neighbour gains A, so such a change is refused while the node shares.
What leads to a nominal is checked again whenever a nominal changes.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from kgentail.errors import UndecidedError
from kgentail.logics.owl.tableau.models.chased import Chased
from kgentail.logics.owl.tableau.models.premodel import Element, ObjectType, Offspring, twins_of
from kgentail.logics.owl.tableau.tbox.clausal_form import (
    OBJECT,
    TOP,
    VALUE,
    Counting,
    Implication,
    Label,
)
from kgentail.owl.expressions import Role
from kgentail.runtime import check_deadline
from kgentail.store.vocabulary import TYPE
from kgentail_kernel.bitsets import bits, mask_of
from kgentail_kernel.graphs import reach

_FEW_VALUES = (
    "a model needs more data values than are known to exist, such as strings for an xsd:pattern "
    "whose automaton exceeds the limit pattern-states or pattern-overlaps"
)


class _Side(NamedTuple):
    """Some neighbours that are alike."""

    roles: int
    label: Label
    copies: int = 1


_Pair = tuple[int, int, int]
"""A node, a neighbour, and the roles to it that a change concerns."""

_Placed = tuple[ObjectType, Label, int | None]
"""A type, what it reads of its parent's label, and its parent if that is the node of a nominal."""


class CheckedPremodel:
    """A pre-model whose every change is checked. After a change that fails, it is spoilt."""

    def __init__(self, chased: Chased) -> None:
        self.chased, self._form = chased, chased.form
        self.elements: dict[int, Element] = {}
        self.added_edges: dict[int, dict[int, int]] = {}
        """The part of each element's edges that the chase does not know."""
        self.shared: dict[int, Element] = {}
        """For the first node of a group, the element of those in it that have none."""
        self.lapsed: list[int] = []
        """The first nodes of groups whose element has been withdrawn, for the search to replace."""
        self._shared_with_nominals: set[int] = set()
        self.grouped_size = self._form.size
        """Groups are alike only to the restrictions of the concepts below this number."""
        self._merged: dict[int, int] = {}
        self._members: defaultdict[int, set[int]] = defaultdict(set)
        """For a node that has stood for others, itself and those for which it stands now."""
        self._taken_sets: Counter[tuple[int, int]] = Counter()
        """For such a node and a set of different nodes, how many of those members are in it."""
        self._private: set[int] = set()
        """The nodes whose edges nobody else has kept, so that an edit need not copy them."""
        self._exits: set[int] = set()
        """The nodes to which a type or a shared element has had an edge."""
        self._chased_edges: dict[int, dict[int, int]] = {}
        self._passed: set[object] = set()
        self._read: dict[ObjectType, Label] = {}
        self._implications: dict[int, list[Implication]] = {}
        """Each under the last concept of its body, for a clausal form of ``_size`` concepts."""
        self._size = self._form.size
        self._closed: set[_Placed] = set()
        """The types with no edge to a node at or below them, which no change can affect."""
        self._leading: set[_Placed] = set()
        """The other types, as far as they have been checked since the last change."""
        self._reaching_nominals: set[int] = set()
        self._bridges: set[int] = set()
        """The nodes that are newer than the chase, and lead to one of its own."""
        self._open_values: dict[int, int] = {}
        self._most_taken: Counter[int] = Counter()
        atoms = (atom for rule in chased.compiled.rules for atom in rule.body)
        names = {atom[1] for atom in atoms}.intersection(self._form.roles.names)
        read = mask_of(self._form.roles.number(Role(name)) for name in names)
        self._read_by_rules = read | self._form.roles.inverse(read)
        keys = (atom for rule in chased.compiled.rules if rule.is_key for atom in rule.body)
        self._keys = mask_of(self._form.roles.number(Role(p)) for _, p, _ in keys if p != TYPE)

    def update(self, changes: Mapping[int, Element], edits: Mapping[int, dict[int, int]]) -> None:
        """Replace some elements, give others new roles to some neighbours, and check all that."""
        form, elements = self._form, self.elements
        self._leading.clear()
        whole, pairs, an_exit_changed = set(changes), list[_Pair](), False
        for node, new in changes.items():
            old = elements.get(node) or Element(node, self.label(node), self._edges_of(node), ())
            pairs += ((other, node, roles) for other, roles in self._disturbed(old, new))
            if old[:2] != new[:2]:
                whole.update(self._members.get(node, ()))
                an_exit_changed |= node in self._exits
            if old.same != new.same:
                self._move(node, old.same, new.same)
                if any(form.nominals[at] == node for at in form.nominals.keys() & old.label):
                    whole.add(old.same)
        elements.update(changes)
        self._private.difference_update(changes)
        for node, roles_to in edits.items():
            pairs += self._edit(node, roles_to)
        for node, other, roles in pairs:
            self._known_edges(node, other)
            if node in elements and node not in whole:
                if node == other or node >= self.chased.size or self._reads(node, roles):
                    whole.add(node)
                else:
                    self._pair(node, other)
        for node in whole & elements.keys():
            check_deadline()
            self._node(node, elements[node])
        for concept, node in islice(form.nominals.items(), self.chased.nominals, None):
            _expect(concept in self.label(node), "a nominal is empty")
        if an_exit_changed:
            self._exits_again(whole)
        self._enough_values()

    def _exits_again(self, checked: set[int]) -> None:
        """Check the types and the shared elements that lead to nominals."""
        nominals = self._form.nominals.keys()
        for node in self._reaching_nominals - checked:
            _, label, _, children = self.elements[node]
            self._trees(children, label, None if nominals.isdisjoint(label) else node)
        for first in sorted(self._shared_with_nominals):
            if not self._can_share(self.shared[first]):
                del self.shared[first]
                self._shared_with_nominals.remove(first)
                self.lapsed.append(first)

    def share(self, shared: Element) -> bool:
        """Let the group of a first node share an element, if that passes the check.

        Its edges are those that the chase lacks. They lead to nominals, which do not list them.
        """
        if not self._can_share(shared):
            return False
        if self._leading:
            twins = twins_of([shared])
            shared = shared._replace(children=tuple((twins[t], n) for t, n in shared.children))
        self.shared[shared.same] = shared
        self._shared_with_nominals.discard(shared.same)
        if shared.edges or self._leading:
            self._shared_with_nominals.add(shared.same)
        return True

    def _can_share(self, shared: Element) -> bool:
        first, label, exits, children = shared
        chased, form, edges = self.chased, self._form, dict(self._edges_of(first))
        loops = edges.pop(first, 0)
        self._leading.clear()
        added = label - chased.label(first)
        if any(self._is_counted(roles, added) for roles in edges.values()):
            return False
        if max(label) >= self.grouped_size:
            return False
        sides = [_Side(roles, chased.label(at)) for at, roles in edges.items() if at not in exits]
        try:
            _expect(label >= chased.label(first), "a fact is missing")
            _expect(form.nominals.keys().isdisjoint(label), "a nominal has several members")
            sides += (self._exit(label, at, roles, edges.get(at, 0)) for at, roles in exits.items())
            self._star(label, loops, sides, children, None)
            _expect(chased.is_value(first) or not form.finite_regions(label), "values are few")
            self._trees(children, label, None)
            self._enough_values()
        except UndecidedError:
            return False
        return True

    def _exit(self, label: Label, node: int, added: int, known: int) -> _Side:
        """An edge from every node of a group to a nominal, which must not count them."""
        form, outer = self._form, self.chased.label(node)
        _expect(not form.nominals.keys().isdisjoint(outer), "a shared edge leads to no nominal")
        _expect(node in self.elements and self.same(node) == node, "a nominal is merged")
        _expect(not added & self._read_by_rules, "a rule reads a shared edge")
        self._exits.add(node)
        outer = self.label(node)
        _expect(not any(form.counting(outer, form.roles.inverse(added), label)), "it is counted")
        return _Side(added | known, outer)

    def keep(self) -> None:
        """Leave the elements and added edges of this moment as they are, for a caller to keep."""
        self._private.clear()

    def label(self, node: int) -> Label:
        """The label of a node with an element, or else the part of it that the chase knows."""
        return self.elements[node].label if node in self.elements else self.chased.label(node)

    def holds(self, fact: tuple[int, ...]) -> bool:
        """Whether a concept, an edge or an equality holds of nodes that have elements."""
        first = self.elements[self.same(fact[0])]
        if len(fact) == 2:
            return fact[1] in first.label
        role, second = fact[1], self.same(fact[2])
        return first.same == second if role < 0 else bool(first.edges.get(second, 0) >> role & 1)

    def is_linked(self, node: int) -> bool:
        """Whether a node is one of the chase's, or might pass on facts between those."""
        return node < self.chased.size or bool(self._bridges)

    def same(self, node: int) -> int:
        """The node that stands for this one and its equals."""
        return self._merged.get(node, node)

    def _disturbed(self, old: Element, new: Element) -> Iterator[tuple[int, int]]:
        """The neighbours that a change can spoil, each with its roles that are concerned."""
        form, inverse, concepts = self._form, self._form.roles.inverse, old.label ^ new.label
        if old.edges != new.edges:
            for other, roles in old.edges.items() ^ new.edges.items():
                yield other, inverse(roles)
        has_nominals = not form.nominals.keys().isdisjoint(concepts)
        if has_nominals or not (
            form.sought.isdisjoint(concepts) and form.counted.isdisjoint(concepts)
        ):
            for other, roles in new.edges.items():
                far, back = self.elements.get(other), inverse(roles)
                if far and (has_nominals or form.reads(far.label, back, concepts)):
                    yield other, back

    def _move(self, node: int, old: int, new: int) -> None:
        """Let another node stand for a node."""
        sets = self.chased.apart(node)
        if old != node:
            del self._merged[node]
            self._members[old].remove(node)
            self._taken_sets.subtract((old, each) for each in sets)
        if new != node:
            self._merged[node] = new
            self._members[new].update((new, node))
            self._taken_sets.update((new, each) for each in sets)

    def _edit(self, node: int, roles_to: dict[int, int]) -> Iterator[_Pair]:
        """Give an element other roles to some neighbours."""
        element, known = self.elements[node], self._edges_of(node)
        _expect(element.same == node, "a merged node has an edge")
        if node not in self._private:
            self._private.add(node)
            self.elements[node] = element._replace(edges=element.edges.copy())
            self.added_edges[node] = self.added_edges.get(node, {}).copy()
        edges, added = self.elements[node].edges, self.added_edges.setdefault(node, {})
        for other, roles in roles_to.items():
            changed = roles | edges.pop(other, 0)
            added.pop(other, None)
            if roles:
                edges[other] = roles
                if roles != known.get(other):
                    added[other] = roles
            yield from ((node, other, changed), (other, node, self._form.roles.inverse(changed)))

    def _reads(self, node: int, roles: int) -> bool:
        """Whether a node counts its neighbours along some roles, or asks for a nominal there."""
        form, label = self._form, self.label(node)
        links = (each for trigger in form.links.keys() & label for each in form.links[trigger])
        return bool(roles & form.counted_roles(label)) or any(roles >> at[0] & 1 for at in links)

    def _known_edges(self, one: int, other: int) -> None:
        """Check the chase's edges between the nodes for which two nodes stand."""
        if one in self._merged or other in self._merged:
            return
        elements, members = self.elements, self._members
        is_larger = len(members.get(one, ())) > len(members.get(other, ()))
        if one not in elements or (is_larger and other in elements):
            one, other = other, one
        found = elements[one].edges.get(other, 0)
        for member in members.get(one, {one}):
            known = self._edges_of(member)
            for far in known.keys() & members.get(other, {other}):
                _expect(not known[far] & ~found, "an edge is missing")

    def _pair(self, node: int, other: int) -> None:
        """Check the edge between two nodes, if there is one, but not how it is counted."""
        if roles := self.elements[node].edges.get(other):
            self._edge(self.label(node), roles, self._far_label(node, roles, other))
        elif other in self.elements:
            _expect(node not in self.elements[other].edges, "an edge has one end only")

    def _far_label(self, node: int, roles: int, other: int) -> Label:
        """The label at the other end of an edge, which that end must have too."""
        if (far := self.elements.get(other)) is None:
            _expect(roles == self._edges_of(node).get(other), "a shared node is affected")
            return self.chased.label(other)
        _expect(far.same == other, "an edge leads to a merged node")
        _expect(far.edges.get(node) == self._form.roles.inverse(roles), "an edge has one end only")
        return far.label

    def _edges_of(self, node: int) -> dict[int, int]:
        if node not in self._chased_edges:
            self._chased_edges[node] = self.chased.edges(node)
        return self._chased_edges[node]

    def _is_counted(self, roles: int, concepts: Label) -> bool:
        """Whether a neighbour along these roles could count something for having these concepts."""
        at_mosts = self._form.at_most_along(self._form.roles.inverse(roles))
        return any(at_most.filler in concepts for at_most in at_mosts)

    def _node(self, node: int, element: Element) -> None:
        form, elements, known = self._form, self.elements, self._edges_of(node)
        same, label = elements[element.same], element.label
        _expect(same.same == element.same and same.label == label, "equal nodes differ")
        _expect(label >= self.chased.label(node), "a fact is missing")
        if same is not element or known != same.edges:
            for other, roles in known.items():
                found = same.edges.get(self._merged.get(other, other), 0)
                _expect(not roles & ~found, "an edge is missing")
        if same is not element:
            _expect(known.keys() <= elements.keys(), "a shared node has a merged neighbour")
            _expect(not element.edges, "a merged node has an edge")
            for each in self.chased.apart(node):
                is_alone = self._taken_sets[element.same, each] == 1
                is_alone = is_alone and each not in self.chased.apart(element.same)
                _expect(is_alone, "different individuals are equal")
        self.added_edges.pop(node, None)
        self._reaching_nominals.discard(node)
        self._bridges.discard(node)
        self._open_values.pop(node, None)
        if same is not element:
            return
        added = {other: roles for other, roles in same.edges.items() if roles != known.get(other)}
        if added:
            self.added_edges[node] = added
        alike: dict[tuple[int, Label], int] = {}
        for other, roles in element.edges.items():
            side = roles, self._far_label(node, roles, other)
            if other != node:
                alike[side] = alike.get(side, 0) + 1
        new = label - self.chased.label(node)
        abstracted = {roles for other, roles in known.items() if other not in elements}
        _expect(not any(self._is_counted(r, new) for r in abstracted), "a shared node is affected")
        if abstracted:
            for trigger in form.at_most_by_trigger.keys() & new:
                counted = self.chased.newly_counted(node, trigger)
                _expect(all(other in elements for other in counted), "a shared node is counted")
        nominals = form.nominals.keys() & label
        _expect(
            all(self.same(form.nominals[concept]) == node for concept in nominals), "two nominals"
        )
        sides = [_Side(roles, other, copies) for (roles, other), copies in alike.items()]
        self._star(label, element.edges.get(node, 0), sides, element.children, None)
        if (regions := form.finite_regions(label)) and not self.chased.is_value(node):
            self._open_values.update((node, region) for region in regions)
        if self._trees(element.children, label, node if nominals else None):
            self._reaching_nominals.add(node)
        is_near = (
            node in self._reaching_nominals or min(element.edges, default=node) < self.chased.size
        )
        if node >= self.chased.size and is_near:
            self._bridges.add(node)

    def _trees(self, children: Offspring, label: Label, nominal: int | None) -> bool:
        """Check the types below a node. Returns whether any has an edge to a node."""
        roots = [self._placed(child, label, nominal) for child, _ in children]
        above: dict[_Placed, list[_Placed]] = {
            each: [] for each in roots if each not in self._closed
        }
        if not above:
            return False
        pending = list(above)
        for placed in pending:  # The list grows on the way.
            if placed in self._leading:
                continue
            self._type(*placed)
            for child, _ in placed[0].children:
                if (below := self._placed(child, placed[0].label, None)) not in self._closed:
                    if below not in above:
                        pending.append(below)
                    above.setdefault(below, []).append(placed)
        ends = (each for each in pending if each[0].exits or each in self._leading)
        leading = reach(ends, above.__getitem__)
        self._closed.update(above.keys() - leading)
        self._leading |= leading
        return bool(leading)

    def _placed(self, kind: ObjectType, parent: Label, nominal: int | None) -> _Placed:
        """A type, with the concepts of its parent that its restrictions count or ask for."""
        if (read := self._read.get(kind)) is None:
            form, label, back = self._form, kind.label, self._form.roles.inverse(kind.entry)
            counting = [each for each in form.at_least_of(label) if back >> each.role & 1]
            counting += [each for each in form.at_most_along(back) if each.trigger in label]
            concepts = [each.filler for each in counting] + [each.sort for each in counting]
            for trigger in form.links.keys() & label:
                concepts += [at for _, at, _ in form.links[trigger] if at is not None]
            read = self._read[kind] = frozenset(concepts)
        return kind, read & parent, nominal if kind.exits else None

    def _type(self, kind: ObjectType, parent: Label, nominal: int | None) -> None:
        form, label = self._form, kind.label
        exits: dict[int, int] = {}
        self._exits.update(kind.exits)
        for node, roles in kind.exits.items():
            exits[self.same(node)] = exits.get(self.same(node), 0) | roles
        key = (
            kind,
            kind.children,
            parent,
            nominal,
            *((n, r, self.label(n)) for n, r in exits.items()),
        )
        if key in self._passed:
            return
        check_deadline()
        back = form.roles.inverse(kind.entry)
        _expect(nominal is None or not exits.pop(nominal, 0) & ~back, "an edge is missing")
        _expect(form.nominals.keys().isdisjoint(label), "a nominal has several members")
        _expect(TOP in label and not label.isdisjoint((OBJECT, VALUE)), "an object has no sort")
        sides = [_Side(roles, self.label(node)) for node, roles in exits.items()]
        for node, (roles, outer, _) in zip(exits, sides, strict=True):
            counted = any(form.counting(outer, form.roles.inverse(roles), label))
            _expect(node in self.elements and not counted, "a nominal counts a type")
        self._star(label, kind.loops, sides, kind.children, _Side(back, parent))
        if regions := form.finite_regions(label):
            if not all(form.spare_values[region] for region in regions):
                raise UndecidedError(_FEW_VALUES)
            if kind.children or exits or OBJECT in label or any(form.counting(label, back, parent)):
                raise UndecidedError("an object without a name must be one of finitely many values")
        self._passed.add(key)

    def _star(
        self,
        label: Label,
        loops: int,
        nodes: Sequence[_Side],
        children: Offspring,
        parent: _Side | None,
    ) -> None:
        """Check one object, given its roles to itself and all its other neighbours."""
        form = self._form
        sides = [*nodes, *[_Side(each.entry, each.label, copies) for each, copies in children]]
        if loops:
            sides.append(_Side(loops, label))
            _expect(loops == form.roles.inverse(loops), "a loop has one end only")
        self._label(label)
        for roles, other, _ in sides:
            self._edge(label, roles, other)
        if parent:
            sides.append(parent)
        for trigger in form.links.keys() & label:
            for role, nominal, _ in form.links[trigger]:
                ends = (nominal in other and roles >> role & 1 for roles, other, _ in sides)
                _expect(loops >> role & 1 if nominal is None else any(ends), "an edge is missing")
        for role in bits(loops):
            for trigger, heads, _ in form.loops.get(role, ()):
                _expect(
                    trigger not in label or not label.isdisjoint(heads), "a loop is not allowed"
                )
        for at_least in form.at_least_of(label):
            _expect(_has(at_least.amount, at_least, sides), "successors are missing")
        for at_most in form.at_most_on(label, (side.roles for side in sides)):
            _expect(not _has(at_most.amount + 1, at_most, sides), "there are too many successors")
        self._values(children)

    def _label(self, label: Label) -> None:
        if label in self._passed:
            return
        form, implications = self._form, self._implications
        if self._size != form.size:
            self._size = form.size
            implications.clear()
        for concept in label.difference(implications):
            listed = form.implications.get(concept, ())
            implications[concept] = [each for each in listed if max(each.body) == concept]
        for concept in label:
            for body, heads, _ in implications[concept]:
                if label.isdisjoint(heads) and body <= label:
                    _expect(False, "a clause is false")
        self._passed.add(label)

    def _edge(self, label: Label, roles: int, other: Label) -> None:
        form, back = self._form, self._form.roles.inverse(roles)
        is_met = form.pushed(label, roles) <= other and form.pushed(other, back) <= label
        _expect(is_met, "a universal restriction is false")
        if roles not in self._passed:
            for along in (roles, back):
                for role in bits(along):
                    _expect(not form.roles.above[role] & ~along, "a role is missing")
                    disjoint = form.disjoint_roles.get(role, ())
                    _expect(not any(along >> each & 1 for each, _ in disjoint), "roles overlap")
            self._passed.add(roles)

    def _values(self, children: Offspring) -> None:
        """The values below one object must differ, and so must all those that a key compares."""
        values = [(child, copies) for child, copies in children if VALUE in child.label]
        if values:
            taken: Counter[int] = Counter()
            for child, copies in values:
                for region in self._form.finite_regions(child.label):
                    taken[region] += copies * (self.chased.size if child.entry & self._keys else 1)
            self._most_taken |= taken

    def _enough_values(self) -> None:
        """Each node that is a value but no literal needs one that no child has."""
        if not self._most_taken and not self._open_values:
            return
        taken = self._most_taken + Counter(self._open_values.values())
        if any(amount > self._form.spare_values[region] for region, amount in taken.items()):
            raise UndecidedError(_FEW_VALUES)


def _has(amount: int, restriction: Counting, sides: Iterable[_Side]) -> bool:
    """Whether a restriction counts at least so many neighbours."""
    _, _, role, filler, sort, _ = restriction
    for roles, label, copies in sides:
        if filler in label and roles >> role & 1 and sort in label:
            amount -= copies
            if amount <= 0:
                break
    return amount <= 0


def _expect(condition: object, fault: str) -> None:
    if not condition:
        raise UndecidedError(f"the model that was found fails its check, since {fault}")
