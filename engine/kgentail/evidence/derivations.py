"""Short derivations of a few facts, by the checker's own rules.

This is a chase that remembers its steps, run cheapest fact first (Knuth, "A Generalization of
Dijkstra's Algorithm", IPL 6, 1977). It is far slower than the bulk chase, so it is fed only what
looks relevant, and stops at the last fact that was asked for.
"""

import heapq
import itertools
from collections import defaultdict, deque
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence

from kgentail.checker.rules import Rule
from kgentail.evidence.proof import STATED_COST, ProofStep
from kgentail.query import Atom
from kgentail.runtime import check_deadline
from kgentail.store.vocabulary import RESERVED
from kgentail_kernel import thresholds
from kgentail_kernel.arrays import Ids

_Pattern = tuple[int | None, ...]


def nearest_first(rows: Ids, seeds: Iterable[int]) -> Iterator[Atom]:
    """The rows, breadth first from the seeds as subjects, and then those out of reach."""
    about = defaultdict(list)
    for subject, predicate, obj in rows.tolist():
        about[subject].append((subject, predicate, obj))
    pending = deque(sorted(seeds))
    while pending:
        for triple in about.pop(pending.popleft(), ()):
            yield triple
            pending += triple[1:]
    for triples in about.values():
        yield from triples


class TracedChase:
    """Applies rules of at most two premises to the facts offered."""

    def __init__(
        self, rules: Mapping[str, Sequence[Rule]], goals: Container[Atom], focus: set[int]
    ) -> None:
        self._goals = goals
        self._focus = focus.union(range(len(RESERVED)))
        self._triggers: dict[_Pattern, list[tuple[str, Rule, int, int]]] = defaultdict(list)
        self._index: dict[_Pattern, list[ProofStep]] = defaultdict(list)
        self._agenda: list[tuple[tuple[int, ...], int, ProofStep]] = []
        self._best: dict[Atom, tuple[int, ...]] = {}
        self._proved: set[Atom] = set()
        self._terms: set[int] = set()
        self._order = itertools.count()
        self._of_every_term: list[tuple[str, Atom]] = []
        for name, own in rules.items():
            for rule in own:
                if len(rule) == 1 and rule[0][0] < 0:
                    self._of_every_term.append((name, rule[0]))
                else:
                    self.learn(name, [rule])
        self._meet(focus)

    def learn(self, name: str, rules: Iterable[Rule], choice: int = 0) -> None:
        """Add rules, and apply them to what is proved already."""
        for rule in rules:
            if len(rule) == 1:
                self.offer(rule[0], name, (), choice)
                continue
            for place, premise in enumerate(rule[:-1]):
                self._triggers[_pattern(premise, {})].append((name, rule, place, choice))
            for step in self._index[_pattern(rule[0], {})]:
                self._fire(step, name, rule, 0, choice)

    def offer(
        self, fact: Atom, rule: str, premises: tuple[ProofStep, ...] = (), choice: int = 0
    ) -> None:
        """Put a step on the agenda, unless its fact has one as good."""
        assumed = frozenset([choice] if choice else ())
        cost = STATED_COST if rule == "stated" else 1
        for premise in premises:
            assumed |= premise.assumed
            cost += premise.cost
        # Closing a deep hierarchy is quadratic, and only its rows for the focus are likely needed.
        late = rule == "transitive" and fact[0] not in self._focus
        # Likewise an empty class is below every class, and seldom does more than one matter.
        rank = late, len(assumed), choice > 0 and fact not in self._goals, cost
        if fact not in self._best or rank < self._best[fact]:
            self._best[fact] = rank
            step = ProofStep(fact, rule, premises, choice, assumed, cost)
            heapq.heappush(self._agenda, (rank, next(self._order), step))

    def absorb(self, triples: Iterable[Atom]) -> Iterator[ProofStep]:
        """Prove all that follows. Of many triples, the first ones get a try on their own."""
        for count, triple in enumerate(triples, 1):
            self.offer(triple, "stated")
            if count >= thresholds.DERIVATION_FIRST_TRIPLES and count.bit_count() == 1:
                yield from self._run(late_too=False)
        yield from self._run(late_too=True)

    def _run(self, late_too: bool) -> Iterator[ProofStep]:
        """Prove the facts on the agenda and what follows, those first that assume the least."""
        while self._agenda and (late_too or not self._agenda[0][0][0]):
            step = heapq.heappop(self._agenda)[2]
            if step.fact not in self._proved:
                check_deadline()
                self._proved.add(step.fact)
                yield step
                self._meet(step.fact)
                patterns = list(itertools.product(*((term, None) for term in step.fact)))
                for pattern in patterns:
                    self._index[pattern].append(step)
                for pattern in patterns:
                    for trigger in self._triggers.get(pattern, ()):
                        self._fire(step, *trigger)

    def _meet(self, terms: Iterable[int]) -> None:
        for term in terms:
            if term not in self._terms:
                self._terms.add(term)
                for name, (_, predicate, obj) in self._of_every_term:
                    self.offer((term, predicate, obj), name)

    def _fire(self, step: ProofStep, name: str, rule: Rule, place: int, choice: int) -> None:
        values = dict(zip(rule[place], step.fact, strict=True))
        other = rule[1 - place]
        s, p, o = rule[-1]
        for partner in self._index.get(_pattern(other, values), ()) if len(rule) > 2 else [None]:
            if partner:
                values.update(zip(other, partner.fact, strict=True))
            fact = values.get(s, s), values.get(p, p), values.get(o, o)
            if fact not in self._proved:
                premises = ((partner, step) if place else (step, partner)) if partner else (step,)
                self.offer(fact, name, premises, choice)


def _pattern(atom: Atom, values: Mapping[int, int]) -> _Pattern:
    s, p, o = atom
    get = values.get
    return s if s >= 0 else get(s), p if p >= 0 else get(p), o if o >= 0 else get(o)
