"""Ground facts and clauses, and the SAT solver that holds the clauses which have met a conflict."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import lru_cache, partial
from itertools import combinations
from typing import NamedTuple

from kgentail.logics.owl.tableau.tbox.clausal_form import (
    ClausalForm,
    Counting,
    Implication,
    Label,
)
from kgentail.logics.owl.tableau.tbox.origins import NO_AXIOM, Origin
from kgentail.runtime import count
from kgentail.solvers.sat.solver import Sat
from kgentail_kernel import thresholds

Fact = tuple[int, ...]
"""(node, concept), (node, role, node) or, for a proposition, (number,)."""

Clause = tuple[tuple[Fact, ...], tuple[Fact, ...], Origin]
"""If all facts of the body hold, one of the heads does. Each clause is true in every model."""

EQUAL = -1
"""Stands for a role in an equality."""


def link(source: int, role: int, target: int) -> Fact:
    """The fact for a pair of a role, which is never spelled with an inverse."""
    return (target, role ^ 1, source) if role & 1 else (source, role, target)


def equality(one: int, other: int) -> Fact:
    """The fact that two different nodes are one object."""
    return (one, EQUAL, other) if one < other else (other, EQUAL, one)


class Core(NamedTuple):
    """Assumed facts that cannot all be true while the ``false`` ones are all false."""

    true: list[Fact]
    false: list[Fact]


class Theorems:
    """What all searches on one clausal form share: what holds of every object, and its grounds."""

    def __init__(self, form: ClausalForm) -> None:
        self.form = form
        self.learnt: defaultdict[int, list[Implication]] = defaultdict(list)
        self._learnt_by_last: defaultdict[int, list[Implication]] = defaultdict(list)
        stated = partial(_unmet, form.implications_by_last)
        self._unmet = lru_cache(thresholds.OWL_DL_CACHED_LABELS)(stated)
        self.origins: set[Origin] = set()
        """The axioms that have had a part in a conflict. They suffice for every refutation."""
        self.last_resorts: set[Fact] = set()
        """The facts that call for more nominals. Any other disjunct is tried before them."""

    def unmet(self, label: Label) -> list[Implication]:
        """The implications that a label breaks."""
        return self._unmet(label) + _unmet(self._learnt_by_last, label)

    def learn(self, implication: Implication) -> None:
        """Keep an implication that holds of every object."""
        if implication not in (known := self._learnt_by_last[max(implication.body)]):
            known.append(implication)
            for concept in implication.body:
                self.learnt[concept].append(implication)


def _unmet(index: Mapping[int, list[Implication]], label: Label) -> list[Implication]:
    return [
        each
        for concept in index.keys() & label
        for each in index[concept]
        if label.isdisjoint(each[1]) and each[0] <= label
    ]


class Lemmas:
    """The clauses about some particular nodes. A fact is false until something calls for it."""

    def __init__(self, theorems: Theorems) -> None:
        self.theorems = theorems
        self.watching: defaultdict[Fact, list[Clause]] = defaultdict(list)
        """The clauses that are no instances of the clausal form, under the facts of their body."""
        self.watched_concepts: defaultdict[int, set[int]] = defaultdict(set)
        """For a type or its parent, the concepts under which it has such clauses."""
        self._propositions: dict[Hashable, Fact] = {}
        self._sat: Sat | None = None
        self._variables: dict[Fact, int] = {}
        self._facts: list[Fact] = [()]
        self._compared: list[int] = []
        self._told: set[Clause] = set()
        self._assumed: list[int] | None = None
        self._solution: list[int] = []

    def __len__(self) -> int:
        return len(self._propositions) + len(self._told)

    def proposition(self, key: Hashable = None) -> tuple[Fact, bool]:
        """The proposition with a key, and whether it is new. Without a key it always is."""
        key = len(self._propositions) if key is None else key
        if new := key not in self._propositions:
            self._propositions[key] = (len(self._propositions),)
        return self._propositions[key], new

    def serves(self, node: int, at_least: Counting, neighbour: int) -> Fact:
        """The proposition that a neighbour is one of those that a restriction ≥n r.B asks for."""
        fact, new = self.proposition((node, at_least[2:5], neighbour))
        if new:
            concepts = ((neighbour, at_least.filler), (neighbour, at_least.sort))
            for part in (link(node, at_least.role, neighbour), *concepts):
                self.watch(((fact,), (part,), NO_AXIOM))
        return fact

    def watch(self, clause: Clause) -> None:
        """Keep a clause, to be applied when its body comes to hold."""
        for fact in clause[0]:
            self.watching[fact].append(clause)
            if len(fact) == 2 and fact[0] < 0:
                self.watched_concepts[fact[0]].add(fact[1])

    def learn(self, clause: Clause, generic: int | None) -> None:
        """Keep a new clause. One that speaks only of the node ``generic`` holds of every object."""
        count("lemmas")
        body, heads, origin = clause
        self.theorems.origins.add(origin)
        if all(len(fact) == 2 and fact[0] == generic for fact in (*body, *heads)):
            implication = Implication(
                frozenset(concept for _, concept in body),
                tuple(concept for _, concept in heads),
                NO_AXIOM,
            )
            self.theorems.learn(implication)
        else:
            self.watch(clause)

    def tell(self, clauses: Iterable[Clause]) -> None:
        """Give clauses to the SAT solver."""
        sat = self._sat = self._sat or Sat()
        for clause in clauses:
            if clause not in self._told:
                self._told.add(clause)
                self._assumed = None
                literal = self._literal
                sat.add([*(-literal(fact) for fact in clause[0]), *map(literal, clause[1])])

    def solve(self, true: Sequence[Fact], false: Sequence[Fact]) -> Core | None:
        """Find a solution of the clauses told so far, for ``prefers``, or else a core."""
        assert self._sat
        known = self._variables.__contains__
        assumed = [*map(self._literal, filter(known, true))]
        assumed += (-self._literal(fact) for fact in filter(known, false))
        if assumed == self._assumed:
            return None
        count("SAT calls")
        if self._sat.solve(assumed):
            self._assumed, self._solution = assumed, self._sat.model()
            return None
        core = self._sat.core()
        return Core(
            [self._facts[-each] for each in core if each < 0],
            [self._facts[each] for each in core if each > 0],
        )

    def prefers(self, fact: Fact) -> bool:
        """Whether a fact is true in the last solution."""
        variable = self._variables.get(fact, 0)
        return 0 < variable <= len(self._solution) and self._solution[variable - 1] < 0

    def _compare(self, node: int) -> None:
        """Make equality transitive on one more node, which would take many conflicts to learn."""
        if node not in self._compared and len(self._compared) < thresholds.OWL_DL_TRANSITIVE_NODES:
            pairs = list(combinations(self._compared, 2))
            self._compared.append(node)
            for one, other in pairs:
                sides = equality(one, other), equality(one, node), equality(other, node)
                self.tell(
                    ((*sides[:at], *sides[at + 1 :]), (sides[at],), NO_AXIOM) for at in range(3)
                )

    def _literal(self, fact: Fact) -> int:
        """A negative literal, since the solver tries each variable as true first."""
        if fact not in self._variables:
            self._variables[fact] = len(self._facts)
            self._facts.append(fact)
            if len(fact) == 3 and fact[1] == EQUAL:
                self._compare(fact[0])
                self._compare(fact[2])
        return -self._variables[fact]
