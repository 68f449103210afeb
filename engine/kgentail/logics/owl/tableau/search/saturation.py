"""Facts closed under the clausal form, with one disjunct chosen wherever there is a choice.

Only what is called for is made true, and each fact keeps the clause that called for it. At a
conflict, the clauses behind it join those of earlier conflicts. If all these have a solution, the
choices which disagree with it are taken back, with just the facts that rest on them, as in a truth
maintenance system (Doyle, Artificial Intelligence 12, 1979). If not, the SAT solver's core is the
refutation. So the solver sees only the clauses that matter, and a new question changes only the
facts that it must.
"""

from abc import ABC, abstractmethod
from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from heapq import heappop, heappush
from typing import NamedTuple

from kgentail.logics.owl.tableau.search.lemmas import EQUAL, Clause, Core, Fact, Lemmas, link
from kgentail.logics.owl.tableau.tbox.clausal_form import Implication, Label
from kgentail.logics.owl.tableau.tbox.origins import NO_AXIOM
from kgentail.runtime import check_deadline, count
from kgentail_kernel.bitsets import bits

_STEPS_PER_LOOK = 1023


class _Derivation(NamedTuple):
    """The clauses behind some facts, and the assumptions and choices that they rest on."""

    clauses: list[Clause]
    core: Core
    chosen: list[Fact]


class Saturation(ABC):
    """A subclass says where ``labels`` and ``edges`` start from, and what is assumed."""

    labels: dict[int, set[int] | Label]
    edges: Mapping[int, dict[int, int]]
    """For a node, the roles towards each of its neighbours, which may include itself."""

    def __init__(self, lemmas: Lemmas) -> None:
        self.lemmas, self.form = lemmas, lemmas.theorems.form
        self.reasons: dict[Fact, Clause | None] = {}
        """The facts that have been added, each with its clause or, if it is assumed, None."""
        self._relying: defaultdict[Fact, set[Clause]] = defaultdict(set)
        """The clauses that a fact satisfies, which need another look if it is taken back."""
        self._following: defaultdict[Fact, set[Fact]] = defaultdict(set)
        self._vacated: list[Fact] = []
        """Concepts that were taken back. The implications with them as heads need another look."""
        self._is_tentative = True
        """Whether what is added may be taken back. If not, nothing need note what rests on it."""
        self._agenda: deque[Clause] = deque()
        self._open: list[tuple[int, int, Clause]] = []
        self._opened = 0
        self._true: dict[Fact, None] = {}
        self._false: dict[Fact, None] = {}

    @abstractmethod
    def _is_forbidden(self, fact: Fact) -> bool:
        """Whether a fact that does not hold is assumed not to."""

    @abstractmethod
    def _is_given(self, fact: Fact) -> bool:
        """Whether a fact holds in every model, and so is never added or taken back."""

    @abstractmethod
    def _mark(self, fact: Fact, holds: bool) -> None:
        """Enter a fact in the labels or edges, or strike it out."""

    def holds(self, fact: Fact) -> bool:
        """Whether a fact is true now."""
        if len(fact) == 2:
            return fact[1] in self.labels[fact[0]]
        if len(fact) == 1 or fact[1] == EQUAL:
            return fact in self.reasons
        return bool(self.edges[fact[0]].get(fact[2], 0) >> fact[1] & 1)

    def toggle_edge(self, source: int, role: int, target: int) -> None:
        """Enter a pair of a role in the edges of both its ends, or strike it out."""
        for near, along, far in ((source, role, target), (target, role ^ 1, source)):
            edges = self.edges[near]
            if roles := edges.get(far, 0) ^ 1 << along:
                edges[far] = roles
            else:
                del edges[far]

    def is_forced(self, fact: Fact) -> bool:
        """Whether a true fact follows from the assumed ones with no choice on the way."""
        pending, seen = [fact], {fact}
        for each in pending:
            if reason := self.reasons.get(each):
                if len(reason[1]) > 1:
                    return False
                pending += (part for part in reason[0] if part not in seen)
                seen.update(reason[0])
        return True

    def saturate(self, choose: bool = True) -> Core | None:
        """Add facts until every clause is met, or else return a core of the assumptions."""
        agenda, holds, reasons, steps = self._agenda, self.holds, self.reasons, 0
        while agenda or self._vacated or (choose and self._open):
            if self._vacated:
                self._restore(*self._vacated.pop())
                continue
            steps += 1
            if not steps & _STEPS_PER_LOOK:
                check_deadline()
            choosing = not agenda
            clause = heappop(self._open)[2] if choosing else agenda.popleft()
            for fact in clause[0]:
                if fact not in reasons and not holds(fact):
                    break
            else:
                for head in clause[1]:
                    if head in reasons:
                        if self._is_tentative:
                            self._relying[head].add(clause)
                        break
                    if holds(head):
                        break
                else:
                    if core := self._meet(clause, choosing):
                        return core
        return None

    def _meet(self, clause: Clause, choosing: bool) -> Core | None:
        """Act on a clause that is broken."""
        allowed = clause[1]
        if len(allowed) != 1 or self._is_forbidden(allowed[0]):
            allowed = tuple([head for head in allowed if not self._is_forbidden(head)])
        if not allowed:
            self._agenda.appendleft(clause)
            return self._resolve(clause)
        if len(allowed) == 1:
            head = allowed[0]
        elif choosing:
            self._is_tentative, head = True, self._choose(allowed)
        else:
            self._opened += 1
            heappush(self._open, (len(allowed), self._opened, clause))
            return None
        if self._is_doubtful(head, clause) and (derivation := self._derivation(clause)).chosen:
            self._agenda.appendleft(clause)
            return self._revise(derivation)
        self._add(head, clause)
        return None

    def _is_doubtful(self, fact: Fact, clause: Clause) -> bool:
        """Whether other choices should be sought, before a clause adds a fact."""
        return False

    def _start(self, node: int, label: Label) -> None:
        """Give a node a label that the chase has closed, and apply what that has left open."""
        self.labels[node] = set(label)
        for implication in self.lemmas.theorems.unmet(label):
            self._agenda.append(_instance(implication, node))
        for trigger in self.form.links.keys() & label:
            self._follow_links(node, trigger)

    def _choose(self, heads: Sequence[Fact]) -> Fact:
        """What the last solution has chosen, or else the first head that does not plainly clash."""
        count("choices")
        if preferred := next(filter(self.lemmas.prefers, heads), None):
            return preferred
        heads = sorted(heads, key=self.lemmas.theorems.last_resorts.__contains__)
        return next((head for head in heads if not self._clashes(head)), heads[0])

    def _clashes(self, fact: Fact) -> bool:
        if len(fact) == 1:
            parts = (heads[0] for _, heads, _ in self.lemmas.watching.get(fact, ()) if heads)
            return any(len(part) == 2 and self._clashes(part) for part in parts)
        if len(fact) == 3 or fact[1] in (label := self.labels[fact[0]]):
            return False
        return not self.lemmas.theorems.excluded(fact[1]).isdisjoint(label) or any(
            not heads and len(body - label) == 1
            for body, heads, _ in self.form.implications.get(fact[1], ())
        )

    def _add(self, fact: Fact, reason: Clause | None) -> None:
        reasons = self.reasons
        reasons[fact] = reason
        if reason and self._is_tentative:
            self._relying[fact].add(reason)
            for part in reason[0]:
                if part in reasons:
                    self._following[part].add(fact)
        self._mark(fact, True)
        if fact in self.lemmas.watching:
            self._agenda.extend(self.lemmas.watching[fact])
        if len(fact) == 2:
            self._follow_concept(fact)
        elif len(fact) == 3 and fact[1] != EQUAL:
            self._follow_edge(fact)

    def _restore(self, node: int, concept: int) -> None:
        """Apply the implications that a concept has satisfied, now that it is taken back."""
        label = self.labels[node]
        if concept not in label:
            for index in (self.form.implications_by_head, self.lemmas.theorems.learnt_by_head):
                if by_last := index.get(concept):
                    for last in by_last.keys() & label:
                        for each in by_last[last]:
                            if each.body <= label and label.isdisjoint(each.heads):
                                self._agenda.append(_instance(each, node))

    def _follow_concept(self, fact: Fact) -> None:
        node, concept = fact
        form, fire, label = self.form, self._agenda.append, self.labels[node]
        for index in (form.implications, self.lemmas.theorems.learnt):
            for implication in index.get(concept, ()):
                body, heads, origin = implication
                if body <= label and label.isdisjoint(heads):
                    if len(body) == 1 == len(heads):
                        fire(((fact,), ((node, heads[0]),), origin))
                    else:
                        fire(_instance(implication, node))
        if restricted := form.universal_roles.get(concept):
            for neighbour, roles in self.edges[node].items():
                if roles & restricted:
                    self._push(fact, roles & restricted, neighbour)
        if concept in form.links:
            self._follow_links(node, concept)
        if form.loops and (loops := self.edges[node].get(node)):
            for role in bits(loops & form.roles.forwards):
                self._follow_loop(node, role)

    def _push(self, fact: Fact, roles: int, neighbour: int) -> None:
        """Apply the ∀ restrictions of a concept along some roles."""
        (node, concept), label = fact, self.labels[neighbour]
        for role in bits(roles):
            for filler, origin in self.form.universals[role][concept]:
                if filler not in label or (neighbour, filler) in self.reasons:
                    premises = fact, link(node, role, neighbour)
                    self._agenda.append((premises, ((neighbour, filler),), origin))

    def _follow_edge(self, fact: Fact) -> None:
        form, fire = self.form, self._agenda.append
        source, role, target = fact
        for above in form.roles.parents.get(role, ()):
            fire(((fact,), (link(source, above, target),), form.inclusion_origins[role, above]))
        if role in form.disjoint_roles:
            self._follow_disjointness(source, role, target)
        for near, along, far in ((source, role, target), (target, role ^ 1, source)):
            if universals := form.universals.get(along):
                label, reasons = self.labels[far], self.reasons
                for trigger in universals.keys() & self.labels[near]:
                    for filler, origin in universals[trigger]:
                        if filler not in label or (far, filler) in reasons:
                            fire((((near, trigger), fact), ((far, filler),), origin))
        if source == target:
            self._follow_loop(source, role)

    def _follow_links(self, node: int, trigger: int) -> None:
        for role, nominal, origin in self.form.links[trigger]:
            target = node if nominal is None else self.form.nominals[nominal]
            self._agenda.append((((node, trigger),), (link(node, role, target),), origin))

    def _follow_disjointness(self, source: int, role: int, target: int) -> None:
        for other, origin in self.form.disjoint_roles.get(role, ()):
            if self.edges[source][target] >> other & 1:
                both = link(source, role, target), link(source, other, target)
                self._agenda.append((both, (), origin))

    def _follow_loop(self, node: int, role: int) -> None:
        for trigger, heads, origin in self.form.loops.get(role, ()):
            if trigger in self.labels[node]:
                body = (node, role, node), (node, trigger)
                self._agenda.append((body, tuple((node, head) for head in heads), origin))

    def _retract(self, first: Fact) -> None:
        """Take back a fact and all that rests on it. What has other grounds will come again."""
        pending = [first]
        while pending:
            if (fact := pending.pop()) not in self.reasons:
                continue
            del self.reasons[fact]
            self._mark(fact, False)
            if len(fact) == 2:
                self._vacated.append(fact)
            self._agenda.extend(self._relying.pop(fact, ()))
            for later in self._following.pop(fact, ()):
                if (reason := self.reasons.get(later)) and fact in reason[0]:
                    pending.append(later)

    def _resolve(self, conflict: Clause) -> Core | None:
        """Take back a choice that led to a conflict, or else return a core."""
        count("conflicts")
        derivation = self._derivation(conflict)
        return self._revise(derivation) if derivation.chosen else derivation.core

    def _derivation(self, last: Clause) -> _Derivation:
        """Why the body of a clause holds."""
        check_deadline()
        steps: list[tuple[Clause, Fact | None]] = [(last, None)]
        true, false, chosen, given, seen = [], [], [], [], set[Fact]()
        for (body, heads, _), derived in steps:  # The list grows on the way.
            if len(heads) > 1 or not derived:
                others = [head for head in heads if head != derived]
                false += (ruled_out := [head for head in others if self._rules_out(head)])
                if derived and len(ruled_out) < len(others):
                    chosen.append(derived)
            for fact in body:
                if fact not in seen:
                    seen.add(fact)
                    if self._is_given(fact):
                        given.append(((), (fact,), NO_AXIOM))
                    elif reason := self.reasons.get(fact):
                        steps.append((reason, fact))
                    else:
                        true.append(fact)
        clauses = [clause for clause, _ in steps]
        self.lemmas.theorems.origins.update([origin for _, _, origin in clauses])
        return _Derivation([*clauses, *given], Core(true, list(dict.fromkeys(false))), chosen)

    def _revise(self, derivation: _Derivation) -> Core | None:
        """Solve the clauses so far with those of a derivation, and take back what disagrees."""
        self._true.update(dict.fromkeys(derivation.core.true))
        self._false.update(dict.fromkeys(derivation.core.false))
        self.lemmas.tell(derivation.clauses, self.holds)
        if isinstance(outcome := self.lemmas.solve(self._true, self._false), Core):
            return outcome
        flipped = [fact for fact in outcome if self._is_chosen(fact)]
        for fact in (*derivation.chosen, *flipped):
            if not self.lemmas.prefers(fact):
                self._retract(fact)
        return None

    def _is_chosen(self, fact: Fact) -> bool:
        reason = self.reasons.get(fact)
        return reason is not None and len(reason[1]) > 1

    def _rules_out(self, fact: Fact) -> bool:
        return not self.holds(fact) and self._is_forbidden(fact)


def _instance(implication: Implication, node: int) -> Clause:
    body, heads, origin = implication
    return tuple([(node, each) for each in body]), tuple([(node, each) for each in heads]), origin
