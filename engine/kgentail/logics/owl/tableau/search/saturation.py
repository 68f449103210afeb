"""Facts closed under the clausal form, with one disjunct chosen wherever there is a choice.

Only what is called for is made true, and each fact keeps the clause that called for it. At a
conflict, the clauses behind it go to the SAT solver. If that finds a solution, the choices which
disagree with it are taken back, with just the facts that rest on them, as in a truth maintenance
system (Doyle, Artificial Intelligence 12, 1979). If not, its core is the refutation. So the solver
sees only the clauses that matter, and a new question changes only the facts that it must.
"""

from abc import ABC, abstractmethod
from collections import defaultdict, deque
from collections.abc import Mapping
from heapq import heappop, heappush
from itertools import filterfalse

from kgentail.logics.owl.tableau.search.lemmas import EQUAL, Clause, Core, Fact, Lemmas, link
from kgentail.logics.owl.tableau.tbox.clausal_form import Label
from kgentail.logics.owl.tableau.tbox.origins import NO_AXIOM
from kgentail.runtime import check_deadline, count
from kgentail_kernel.bitsets import bits

_STEPS_PER_LOOK = 1023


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
        agenda, holds, steps = self._agenda, self.holds, 0
        is_added = self.reasons.__contains__  # Such a fact holds, and this is quicker to ask.
        while agenda or (choose and self._open):
            if not steps & _STEPS_PER_LOOK:
                check_deadline()
            steps += 1
            choosing = not agenda
            clause = heappop(self._open)[2] if choosing else agenda.popleft()
            body, heads, _ = clause
            if not (all(map(is_added, body)) or all(map(holds, body))):
                continue
            for head in heads:
                if is_added(head):
                    self._relying[head].add(clause)
                    break
                if holds(head):
                    break
            else:
                allowed = [*filterfalse(self._is_forbidden, heads)]
                if len(allowed) == 1:
                    self._add(allowed[0], clause)
                elif not allowed:
                    agenda.appendleft(clause)
                    if core := self._resolve(clause):
                        return core
                elif choosing:
                    self._add(self._choose(allowed), clause)
                else:
                    self._opened += 1
                    heappush(self._open, (len(allowed), self._opened, clause))
        return None

    def _start(self, node: int, label: Label) -> None:
        """Give a node a label that the chase has closed, and apply what that has left open."""
        self.labels[node] = set(label)
        for body, heads, origin in self.lemmas.theorems.unmet(label):
            facts = (
                tuple((node, concept) for concept in body),
                tuple((node, concept) for concept in heads),
            )
            self._agenda.append((*facts, origin))
        for trigger in self.form.links.keys() & label:
            self._follow_links(node, trigger)

    def _choose(self, heads: list[Fact]) -> Fact:
        """What the SAT solver has chosen, or else the first head that does not plainly clash."""
        count("choices")
        preferred = next(filter(self.lemmas.prefers, heads), None)
        heads = sorted(heads, key=self.lemmas.theorems.last_resorts.__contains__)
        return preferred or next((head for head in heads if not self._clashes(head)), heads[0])

    def _clashes(self, fact: Fact) -> bool:
        if len(fact) != 2:
            return False
        label, implications = self.labels[fact[0]], self.form.implications.get(fact[1], ())
        return any(not heads and len(body - label) == 1 for body, heads, _ in implications)

    def _add(self, fact: Fact, reason: Clause | None) -> None:
        self.reasons[fact] = reason
        if reason:
            self._relying[fact].add(reason)
            for part in reason[0]:
                if part in self.reasons:
                    self._following[part].add(fact)
        self._mark(fact, True)
        self._agenda.extend(self.lemmas.watching.get(fact, ()))
        if len(fact) == 2:
            self._follow_concept(*fact)
        elif len(fact) == 3 and fact[1] != EQUAL:
            self._follow_edge(fact)

    def _follow_concept(self, node: int, concept: int) -> None:
        form, fire, label, fact = self.form, self._agenda.append, self.labels[node], (node, concept)
        for index in (form.implications, self.lemmas.theorems.learnt):
            for body, heads, origin in index.get(concept, ()):
                if body <= label:
                    facts = (fact,) if len(body) == 1 else tuple([(node, each) for each in body])
                    fire((facts, tuple([(node, each) for each in heads]), origin))
        if restricted := form.universal_roles.get(concept):
            for neighbour, roles in self.edges[node].items():
                for role in bits(roles & restricted):
                    premises = fact, link(node, role, neighbour)
                    for filler, origin in form.universals[role][concept]:
                        fire((premises, ((neighbour, filler),), origin))
        if concept in form.links:
            self._follow_links(node, concept)
        if form.loops and (loops := self.edges[node].get(node)):
            for role in bits(loops & form.roles.forwards):
                self._follow_loop(node, role)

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
            self._agenda.extend(self._relying.pop(fact, ()))
            for later in self._following.pop(fact, ()):
                if (reason := self.reasons.get(later)) and fact in reason[0]:
                    pending.append(later)

    def _resolve(self, conflict: Clause) -> Core | None:
        """Take back a choice that led to a conflict, or else return a core."""
        count("conflicts")
        check_deadline()
        derivation: list[tuple[Clause, Fact | None]] = [(conflict, None)]
        seen: set[Fact] = set()
        core, chosen, given = Core([], []), [], []
        for (body, heads, origin), derived in derivation:
            self.lemmas.theorems.origins.add(origin)
            others = [head for head in heads if head != derived]
            core.false.extend(ruled_out := [head for head in others if self._rules_out(head)])
            if derived and len(ruled_out) < len(others):
                chosen.append(derived)
            for fact in body:
                if fact not in seen:
                    seen.add(fact)
                    if self._is_given(fact):
                        given.append(fact)
                    elif reason := self.reasons.get(fact):
                        derivation.append((reason, fact))
                    else:
                        core.true.append(fact)
        if not chosen:
            return Core(core.true, list(dict.fromkeys(core.false)))
        self._true.update(dict.fromkeys(core.true))
        self._false.update(dict.fromkeys(core.false))
        self.lemmas.tell(clause for clause, _ in derivation)
        self.lemmas.tell(((), (fact,), NO_AXIOM) for fact in given)
        if refutation := self.lemmas.solve([*self._true], [*self._false]):
            return refutation
        for fact in chosen:
            if not self.lemmas.prefers(fact):
                self._retract(fact)
        return None

    def _rules_out(self, fact: Fact) -> bool:
        return not self.holds(fact) and self._is_forbidden(fact)
