"""The types of objects without a name, each found once and then used wherever it fits.

This is the tableau's *blocking*: where a known type fits, it blocks the new object, which then gets
no search and no successors of its own. For A ⊑ ∃r.A, the type of the first successor blocks all
later ones.

A type is found for one object below a parent, which it cannot change, and beside the nodes of the
nominals, which it cannot change either. If there is none, the core is a nogood for the parent. A
new type is trusted at first, so types may form cycles. If it then turns out to have no successors,
a clause is learnt, and all that used the type look for another. This is global caching (Goré and
Nguyen, 2007) with the clause learning of CEGAR-tableaux (Goré and Kikkert, 2021).
"""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from kgentail.errors import UndecidedError
from kgentail.logics.owl.tableau.models.premodel import ObjectType, Offspring
from kgentail.logics.owl.tableau.search.lemmas import (
    Clause,
    Core,
    Fact,
    Lemmas,
    Theorems,
    equality,
    link,
)
from kgentail.logics.owl.tableau.search.neighbourhoods import (
    ITSELF,
    PARENT,
    Neighbour,
    Neighbourhood,
    Nodes,
    Nogood,
)
from kgentail.logics.owl.tableau.search.saturation import Saturation
from kgentail.logics.owl.tableau.tbox.clausal_form import ANY_ROLE, OBJECT, TOP, Counting, Label
from kgentail.logics.owl.tableau.tbox.origins import NO_AXIOM
from kgentail.runtime import check_deadline, count
from kgentail_kernel import thresholds
from kgentail_kernel.bitsets import bits, united
from kgentail_kernel.techniques import Technique, is_enabled, take

_OBJECT = -1
"""The node of the object whose type is sought."""


class Surroundings(Nodes, Protocol):
    """The nodes, as the types see them."""

    def label(self, node: int) -> Label:
        """The label of a node now."""

    def given(self, node: int) -> Label:
        """The concepts that a node has in every model."""

    def invent(self) -> int:
        """The concept of a new nominal."""

    def guess(self, concepts: Label) -> Label | None:
        """A label that is likely to do for an object with some concepts."""

    def unsettle(self, node: int) -> None:
        """Note that the children of a node may no longer do."""


@dataclass(eq=False, repr=False)
class _Candidate(ObjectType):
    """A type, with what it takes for it to block another object.

    ``blocking_views`` has two sets for the parent and for each exit: the concepts that this type's
    restrictions read there, and those of them that were present. The type does below any parent
    that shows the same. With ∀r⁻.B in its label, for example, it needs a parent with B.

    The type is ``examined`` if its children fit it, and ``settled`` if that holds of all below too.
    """

    parent: Label = frozenset()
    blocking_views: dict[int, tuple[Label, Label]] = field(default_factory=dict)
    users: dict["_Candidate | int", None] = field(default_factory=dict)
    examined: bool = False
    settled: bool = False
    refuted: bool = False


@dataclass
class _Findings:
    """What the searches for the successors of one kind have found, below any parents."""

    by_pushed: dict[Label, list[_Candidate]] = field(default_factory=dict)
    """The types, by what a parent has pushed down to them."""
    latest: deque[_Candidate] = field(
        default_factory=lambda: deque(maxlen=thresholds.OWL_DL_TRIED_TYPES)
    )
    cores: dict[Label, list[Core]] = field(default_factory=dict)


class _Kind(NamedTuple):
    """Restrictions to serve and to avoid, each with its proposition, and what they ask for.

    Kinds that differ only in their triggers have the same propositions, and share their findings.
    """

    serving: dict[Counting, Fact]
    avoiding: dict[Counting, Fact]
    entry: int
    concepts: Label
    findings: _Findings


class _Labels(dict[int, set[int] | Label]):
    def __init__(self, parent: Label, around: Surroundings) -> None:
        super().__init__({_OBJECT: set(), PARENT: parent})
        self._around = around

    def __missing__(self, node: int) -> Label:
        self[node] = label = self._around.label(node)
        return label


class _OneObject(Saturation):
    """One object that is not its parent and is no nominal. All else is assumed to stay as it is."""

    def __init__(self, lemmas: Lemmas, parent: Label, around: Surroundings) -> None:
        super().__init__(lemmas)
        self._around, self._is_tentative = around, False
        self.labels = _Labels(parent, around)
        self.edges: defaultdict[int, dict[int, int]] = defaultdict(dict)

    def start(self) -> None:
        """Begin with nothing, so that each fact has a reason."""
        self._add((_OBJECT, TOP), None)

    def start_from(self, label: Label, entry: int) -> None:
        """Take a label and the roles from the parent as they are, with no reasons for them."""
        self.edges[PARENT][_OBJECT] = entry
        self.edges[_OBJECT][PARENT] = self.form.roles.inverse(entry)
        self._start(_OBJECT, label)
        for concept in self.lemmas.watched_concepts[_OBJECT] & label:
            self._agenda.extend(self.lemmas.watching[_OBJECT, concept])

    def cores(self, first: Core) -> Iterator[Core]:
        """A core, and any others that need no more choices. Each may teach the parent a concept."""
        core: Core | None = first
        while core:
            yield core
            self._agenda.popleft()
            is_about_others = any(len(fact) == 2 and fact[0] != _OBJECT for fact in core.false)
            core = self.saturate(choose=False) if is_about_others and not self._false else None

    def assume(self, fact: Fact) -> None:
        self._true[fact] = None
        self._add(fact, None)

    def require(self, clause: Clause) -> None:
        self.lemmas.learn(clause, None)
        self._agenda.append(clause)

    def _is_forbidden(self, fact: Fact) -> bool:
        if len(fact) == 2:
            return fact[0] != _OBJECT or fact[1] in self.form.nominals
        return fact == equality(_OBJECT, PARENT)

    def _is_given(self, fact: Fact) -> bool:
        return len(fact) == 2 and (
            fact[1] == TOP or (fact[0] >= 0 and fact[1] in self._around.given(fact[0]))
        )

    def _follow_edge(self, fact: Fact) -> None:
        super()._follow_edge(fact)
        source, role, target = fact
        for near, along, far in ((source, role, target), (target, role ^ 1, source)):
            for twin, same in self._equals(near):
                self._agenda.append(((fact, same), (link(twin, along, far),), NO_AXIOM))

    def _equals(self, node: int) -> Iterator[tuple[int, Fact]]:
        """The nodes that must have a nominal's edges, each with the fact that says so."""
        if node >= 0:
            nominals, parent = self.form.nominals, self.labels[PARENT]
            for concept in nominals.keys() & self.labels[node]:
                if nominals[concept] != node:
                    yield nominals[concept], (node, concept)
                elif concept in parent:
                    yield PARENT, (PARENT, concept)

    def _mark(self, fact: Fact, holds: bool) -> None:
        if len(fact) == 2:
            label = self.labels[_OBJECT]
            assert isinstance(label, set)
            (label.add if holds else label.remove)(fact[1])
        elif len(fact) == 3:
            self.toggle_edge(*fact)


class Types:
    """All types and nogoods so far."""

    def __init__(self, theorems: Theorems, around: Surroundings) -> None:
        self.lemmas = Lemmas(theorems)
        self._form, self._around = theorems.form, around
        self._kinds: dict[tuple[frozenset[Counting], frozenset[Counting]], _Kind] = {}
        self._findings: defaultdict[frozenset[Fact], _Findings] = defaultdict(_Findings)
        self._leading_to: defaultdict[int, dict[_Candidate, None]] = defaultdict(dict)
        self._named: dict[tuple[int, Counting], tuple[list[int], int]] = {}
        """For a node and an at-most restriction: the nominals counted, and a concept for "more"."""

    def find(
        self, serves: frozenset[Counting], avoids: frozenset[Counting], parent: Label
    ) -> ObjectType | list[Nogood]:
        """A type that serves and avoids some restrictions of a parent, or why there is none."""
        kind = self._kinds.get((serves, avoids)) or self._kind(serves, avoids)
        pushed, findings = self._form.pushed(parent, kind.entry), kind.findings
        types = findings.by_pushed.setdefault(pushed, [])
        if not (found := self._blocker(reversed(types), kind.entry, parent)):
            cores = [each for each in findings.cores.get(pushed, ()) if self._applies(each, parent)]
            outcome = (
                cores
                or self._larger(kind, pushed, parent)
                or self._guessed(kind, pushed, parent)
                or self._search(kind, parent)
            )
            if isinstance(outcome, list):
                if not cores:
                    findings.cores.setdefault(pushed, []).extend(outcome)
                return [_nogood(each, kind.serving, kind.avoiding) for each in outcome]
            found = outcome
            types[:] = [*(each for each in types if not each.refuted), found]
            if found not in findings.latest:
                findings.latest.appendleft(found)
        for node in found.exits:
            self._leading_to[node][found] = None
        return found

    def settle(self, user: int, children: Offspring) -> bool:
        """Find all that is below the children of a node. False if one of them is refuted."""
        roots = list(_candidates(children))
        while pending := [root for root in roots if not root.settled]:
            seen: dict[_Candidate, None] = {}
            refutations = 0
            for root in pending:
                refutations += self._descend(root, seen)
                if root.refuted:
                    return False
            if not refutations:
                for each in seen:
                    each.settled = True
        for root in roots:
            root.users[user] = None
        return True

    def revise(self, node: int) -> None:
        """Give up the types that no longer fit a node whose label has changed."""
        leading = self._leading_to.get(node, {})
        for each in [each for each in leading if not self._blocks_at_exits(each)]:
            del leading[each]
            self._disown(each)

    def differ(self, one: int, other: int) -> bool:
        """Whether two neighbours of a type differ in every model."""
        return min(one, other) >= 0 and self._around.differ(one, other)

    def degree(self, node: int) -> int:
        """How many neighbours a node has. A type and its parent count as having none."""
        return self._around.degree(node) if node >= 0 else 0

    def _descend(self, root: _Candidate, seen: dict[_Candidate, None]) -> int:
        """Examine the types below one, depth first. Returns how many were refuted."""
        path, refutations = [root], 0
        seen[root] = None
        while path:
            check_deadline()
            if not (last := path[-1]).examined and not last.refuted:
                self._examine(last)
                refutations += last.refuted
            below = [] if last.refuted else [c for c in _candidates(last.children) if not c.settled]
            if child := next((each for each in below if each not in seen), None):
                seen[child] = None
                path.append(child)
            else:
                path.pop().settled = not below and not last.refuted
        return refutations

    def _examine(self, candidate: _Candidate) -> None:
        form, label = self._form, candidate.label
        neighbours = [
            Neighbour(_OBJECT, candidate.loops, label),
            Neighbour(PARENT, form.roles.inverse(candidate.entry), candidate.parent),
        ]
        for node, roles in candidate.exits.items():
            own = (outer := self._around.label(node)) & form.nominals.keys()
            if all(own.isdisjoint(each.label) for each in neighbours):
                neighbours.append(Neighbour(node, roles, outer))
        found = Neighbourhood(self.lemmas, neighbours, self.find, self).complete()
        if isinstance(found, list):
            for clause in found:
                self.lemmas.learn(clause, _OBJECT)
            candidate.refuted = True
            self._disown(candidate)
        else:
            candidate.children, candidate.examined = found, True
            for child in _candidates(found):
                child.users[candidate] = None

    def _disown(self, candidate: _Candidate) -> None:
        """Make the users of a type look for another, and unsettle all that is above them."""
        pending, candidate.users = list(candidate.users), {}
        for user in pending:
            if isinstance(user, _Candidate):
                user.examined = False
        while pending:
            if isinstance(user := pending.pop(), int):
                self._around.unsettle(user)
            elif user.settled:
                user.settled = False
                pending += user.users

    def _kind(self, serves: frozenset[Counting], avoids: frozenset[Counting]) -> _Kind:
        serving = {
            each: self.lemmas.serves(PARENT, each, _OBJECT) for each in sorted(serves, key=_order)
        }
        avoiding = {each: self._avoids(each) for each in sorted(avoids, key=_order)}
        self._kinds[serves, avoids] = kind = _Kind(
            serving,
            avoiding,
            united(self._form.roles.above[each.role] for each in serves),
            frozenset([TOP]).union(*((each.filler, each.sort) for each in serves)),
            self._findings[frozenset([*serving.values(), *avoiding.values()])],
        )
        return kind

    def _applies(self, core: Core, parent: Label) -> bool:
        """Whether the parent and the nodes are as a core has assumed."""
        for facts, assumed in ((core.true, True), (core.false, False)):
            for fact in facts:
                if len(fact) == 2 and fact[0] != _OBJECT:
                    label = parent if fact[0] == PARENT else self._around.label(fact[0])
                    if (fact[1] in label) != assumed:
                        return False
        return True

    def _larger(self, kind: _Kind, pushed: Label, parent: Label) -> _Candidate | None:
        """Subset blocking: a type that was found for a parent that pushed more may do here too."""
        if is_enabled(Technique.SUBSET_BLOCKING):
            larger = [each for each in kind.findings.latest if pushed <= each.label]
            found = self._blocker(larger, kind.entry, parent)
            if found and take(Technique.SUBSET_BLOCKING):
                return found
        return None

    def _blocker(self, types: Iterable[_Candidate], entry: int, parent: Label) -> _Candidate | None:
        """The first type that fits a parent. Each has what that pushes along the ``entry``."""
        for each in types:
            relevant, seen = each.blocking_views[PARENT]
            if (
                not each.refuted
                and relevant & parent == seen
                and (each.entry == entry or self._form.pushed(parent, each.entry) <= each.label)
                and (not each.exits or self._blocks_at_exits(each))
            ):
                return each
        return None

    def _blocks_at_exits(self, candidate: _Candidate) -> bool:
        form, label = self._form, candidate.label
        for node, roles in candidate.exits.items():
            outer, (relevant, seen) = self._around.label(node), candidate.blocking_views[node]
            back = form.roles.inverse(roles)
            if relevant & outer != seen or not form.pushed(outer, back) <= label:
                return False
            if self._at_most_of_nominal(node, back, label, candidate.parent):
                return False
        return True

    def _at_most_of_nominal(
        self, node: int, roles: int, label: Label, parent: Label
    ) -> Counting | None:
        """An at-most restriction of a nominal that would count every copy of a type.

        A type stands for any number of objects, so it cannot stay below such a count. If the
        nominal is the type's own parent, its successors are counted there, and all is well.
        """
        outer = self._around.label(node)
        at_most = next(self._form.counting(outer, roles, label), None)
        return (
            at_most if at_most and parent.isdisjoint(outer & self._form.nominals.keys()) else None
        )

    def _guessed(self, kind: _Kind, pushed: Label, parent: Label) -> _Candidate | None:
        """A search that starts from a guess is quick, but can give no nogood if it fails."""
        form, concepts = self._form, pushed | kind.concepts
        if (guess := self._around.guess(concepts)) is None:
            return None
        label = guess if concepts <= guess else guess | concepts
        back = form.roles.inverse(kind.entry)
        if (
            not form.nominals.keys().isdisjoint(label)
            or not form.pushed(label, back) <= parent
            or (form.disjoint_roles and self._overlap(kind.entry))
        ):
            return None
        state = _OneObject(self.lemmas, parent, self._around)
        state.start_from(label, kind.entry)
        outcome = self._complete(state, kind.avoiding.values(), parent)
        return outcome if isinstance(outcome, _Candidate) else None

    def _overlap(self, roles: int) -> bool:
        """Whether an edge with some roles would have two that are disjoint."""
        disjoint = self._form.disjoint_roles
        return any(
            along >> other & 1
            for along in (roles, self._form.roles.inverse(roles))
            for role in bits(along)
            for other, _ in disjoint.get(role, ())
        )

    def _search(self, kind: _Kind, parent: Label) -> _Candidate | list[Core]:
        state = _OneObject(self.lemmas, parent, self._around)
        state.start()
        outcome = self._complete(state, [*kind.serving.values(), *kind.avoiding.values()], parent)
        return outcome if isinstance(outcome, _Candidate) else list(state.cores(outcome))

    def _complete(
        self, state: _OneObject, assumed: Iterable[Fact], parent: Label
    ) -> _Candidate | Core:
        count("types")
        for fact in dict.fromkeys(assumed):
            state.assume(fact)
        while not (core := state.saturate()):
            candidate = self._candidate(state, parent)
            if (clause := self._naming(candidate)) is None:
                return candidate
            state.require(clause)
        return core

    def _avoids(self, at_most: Counting) -> Fact:
        fact, new = self.lemmas.proposition((at_most.role, at_most.filler))
        if new:
            edges = [] if at_most.role == ANY_ROLE else [link(PARENT, at_most.role, _OBJECT)]
            concepts = [] if at_most.filler == TOP else [(_OBJECT, at_most.filler)]
            self.lemmas.watch(((fact, *edges, *concepts), (), NO_AXIOM))
        return fact

    def _candidate(self, state: _OneObject, parent: Label) -> _Candidate:
        form, label = self._form, frozenset(state.labels[_OBJECT])
        exits = dict(state.edges[_OBJECT])
        loops, back = exits.pop(_OBJECT, 0), exits.pop(PARENT)
        outer = {node: self._around.label(node) for node in exits} | {PARENT: parent}
        nominals = {concept for node in exits for concept in outer[node] & form.nominals.keys()}
        at_leasts, blocking_views = form.at_least_of(label), {}
        for node, roles in (exits | {PARENT: back}).items():
            counting = [each for each in at_leasts if roles >> each.role & 1]
            counting += (each for each in form.at_most_along(roles) if each.trigger in label)
            read = (concept for each in counting for concept in (each.filler, each.sort))
            relevant = form.pushed(label, roles).union(nominals, read)
            blocking_views[node] = relevant, relevant & outer[node]
        return _Candidate(label, form.roles.inverse(back), loops, exits, (), parent, blocking_views)

    def _naming(self, candidate: _Candidate) -> Clause | None:
        """If a nominal counts an object, that is one of a few, which get nominals of their own.

        This is the NN-rule (Horrocks and Sattler, 2007). At first there are fewer than the at-most
        restriction allows, and the clause has one more head, which says that it takes more.
        """
        form, label = self._form, candidate.label
        for node, roles in candidate.exits.items():
            if at_most := self._at_most_of_nominal(
                node, form.roles.inverse(roles), label, candidate.parent
            ):
                if OBJECT not in label:
                    raise UndecidedError("an individual counts data values as if they were objects")
                named, crowded = self._named.get((node, at_most), ([], at_most.trigger))
                size = min(at_most.amount, len(named) * thresholds.OWL_DL_NOMINAL_GROWTH or 1)
                named = [*named, *(self._around.invent() for _ in range(size - len(named)))]
                more = [form.new_concept()] if size < at_most.amount else []
                self._named[node, at_most] = named, more[0] if more else crowded
                self.lemmas.theorems.last_resorts.update((node, each) for each in more)
                counted = link(node, at_most.role, _OBJECT), (_OBJECT, at_most.filler)
                body = (node, at_most.trigger), (node, crowded), (_OBJECT, OBJECT), *counted
                heads = (*((_OBJECT, each) for each in named), *((node, each) for each in more))
                return body, heads, at_most.origin
        return None


def _order(restriction: Counting) -> tuple[int, ...]:
    return restriction[:5]


def _candidates(children: Offspring) -> Iterable[_Candidate]:
    return (child for child, _ in children if isinstance(child, _Candidate))


def _nogood(core: Core, serving: dict[Counting, Fact], avoiding: dict[Counting, Fact]) -> Nogood:
    def needed(assumed: dict[Counting, Fact]) -> frozenset[Counting]:
        one_each = {fact: restriction for restriction, fact in assumed.items()}
        return frozenset(each for fact, each in one_each.items() if fact in core.true)

    own = [fact for fact in core.false if fact[0] == _OBJECT or len(fact) == 3]
    return Nogood(
        needed(serving),
        needed(avoiding),
        tuple(fact for fact in core.true if len(fact) == 2),
        tuple(fact for fact in core.false if fact not in own),
        tuple(fact[1] if len(fact) == 2 else ITSELF for fact in own),
    )
