"""Ground facts and clauses, and the SAT solver that holds the clauses which have met a conflict."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from functools import lru_cache, partial
from itertools import combinations
from typing import NamedTuple

from kgentail.logics.owl.tableau.search.repair import Solution
from kgentail.logics.owl.tableau.tbox.clausal_form import (
    TOP,
    ClausalForm,
    Counting,
    Implication,
    Label,
)
from kgentail.logics.owl.tableau.tbox.origins import NO_AXIOM, Origin
from kgentail.runtime import count
from kgentail.solvers.sat.solver import Sat
from kgentail_kernel import thresholds
from kgentail_kernel.techniques import Technique, is_enabled, take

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
        self.learnt_by_head: defaultdict[int, dict[int, list[Implication]]] = defaultdict(dict)
        self._learnt_by_last: defaultdict[int, list[Implication]] = defaultdict(list)
        stated = partial(_unmet, form.implications_by_last)
        self._unmet = lru_cache(thresholds.OWL_DL_CACHED_LABELS)(stated)
        self._excluded: dict[int, Label] = {}
        self.origins: set[Origin] = set()
        """The axioms that have had a part in a conflict. They suffice for every refutation."""
        self.last_resorts: set[Fact] = set()
        """The facts that call for more nominals. Any other disjunct is tried before them."""

    def unmet(self, label: Label) -> list[Implication]:
        """The implications that a label breaks."""
        return self._unmet(label) + _unmet(self._learnt_by_last, label)

    def excluded(self, concept: int) -> Label:
        """Concepts that plainly clash with one: they are disjoint from it, or from one above it."""
        if concept not in self._excluded:
            above, found = [concept], set[int]()
            seen = {concept}
            for each in above:  # The list grows on the way.
                for body, heads, _ in self.form.implications.get(each, ()):
                    if not heads and len(body) <= 2:
                        found |= body - {each} or {TOP}
                    elif len(body) == 1 == len(heads) and heads[0] not in seen:
                        seen.add(heads[0])
                        above.append(heads[0])
            self._excluded[concept] = frozenset(found)
        return self._excluded[concept]

    def learn(self, implication: Implication) -> None:
        """Keep an implication that holds of every object."""
        if implication not in (known := self._learnt_by_last[last := max(implication.body)]):
            known.append(implication)
            for head in implication.heads:
                self.learnt_by_head[head].setdefault(last, []).append(implication)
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
        self._unsent: list[list[int]] = []
        """The clauses that the SAT solver gets before its next call."""
        self._solution = Solution()
        self._costly: set[int] = set()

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

    def tell(self, clauses: Iterable[Clause], holds: Callable[[Fact], bool]) -> None:
        """Add clauses for ``solve``. A fact that is new starts with the value that it has now."""
        variables, told = self._variables, self._told
        for clause in clauses:
            if clause not in told:
                told.add(clause)
                body, heads, _ = clause
                # A fact is a negative literal, since the solver tries each variable as true first.
                literals = [-(variables.get(each) or self._number(each, holds)) for each in heads]
                literals += [variables.get(each) or self._number(each, holds) for each in body]
                self._unsent.append(literals)
                self._solution.add(literals)

    def solve(self, true: Iterable[Fact], false: Iterable[Fact]) -> Core | list[Fact]:
        """Find a solution of the clauses told so far, for ``prefers``, or else a core.

        If it is a repair of the last one, the facts that this has made false are returned.
        """
        variables = self._variables
        assumed = {-variables[fact]: None for fact in true if fact in variables}
        assumed |= {variables[fact]: None for fact in false if fact in variables}
        if (flips := self._repair(assumed)) is not None:
            return [self._facts[each] for each in flips if each > 0]
        count("SAT calls")
        sat = self._sat = self._sat or Sat()
        sat.add_all(self._unsent)
        self._unsent = []
        if sat.solve(assumed):
            self._solution.replace(sat.model())
            return []
        core = sat.core()
        return Core(
            [self._facts[-each] for each in core if each < 0],
            [self._facts[each] for each in core if each > 0],
        )

    def prefers(self, fact: Fact) -> bool:
        """Whether a fact is true in the last solution."""
        return -self._variables.get(fact, 0) in self._solution.true

    def is_costly(self, fact: Fact) -> bool:
        """Whether a fact makes nodes equal, or calls for more nominals."""
        if len(fact) == 2:
            return fact[1] in self.theorems.form.nominals or fact in self.theorems.last_resorts
        return len(fact) == 3 and fact[1] == EQUAL

    def _repair(self, assumed: Collection[int]) -> list[int] | None:
        """A few flips that make the last solution do, if possible with none that is costly."""
        if not is_enabled(Technique.LOCAL_REPAIR):
            return None
        steps = thresholds.OWL_DL_REPAIR_STEPS + len(self._facts) // thresholds.OWL_DL_REPAIR_SHARE
        flips = self._solution.repair(assumed, self._costly, False, steps)
        if flips is None and self._costly:
            flips = self._solution.repair(assumed, self._costly, True, steps)
        return flips if flips is not None and take(Technique.LOCAL_REPAIR) else None

    def _compare(self, node: int, holds: Callable[[Fact], bool]) -> None:
        """Make equality transitive on one more node, which would take many conflicts to learn."""
        if node not in self._compared and len(self._compared) < thresholds.OWL_DL_TRANSITIVE_NODES:
            pairs = list(combinations(self._compared, 2))
            self._compared.append(node)
            for one, other in pairs:
                sides = equality(one, other), equality(one, node), equality(other, node)
                a, b, c = (self._variables.get(at) or self._number(at, holds) for at in sides)
                self._unsent += [-a, b, c], [a, -b, c], [a, b, -c]

    def _number(self, fact: Fact, holds: Callable[[Fact], bool]) -> int:
        """The variable of a new fact."""
        self._variables[fact] = variable = len(self._facts)
        self._facts.append(fact)
        self._solution.true.add(-variable if holds(fact) else variable)
        if self.is_costly(fact):
            self._costly.add(-variable)
        if len(fact) == 3 and fact[1] == EQUAL:
            self._compare(fact[0], holds)
            self._compare(fact[2], holds)
        return variable
