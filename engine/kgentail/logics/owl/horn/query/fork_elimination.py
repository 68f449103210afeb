"""Fork elimination: which matches in the compact model are matches in the canonical model.

An atom *enters* a variable if it says something about what is above it: the atom's edge comes
from its parent, or its walk climbs there. A match carries over to the model if no variable is
entered twice (a *fork*) and no variables enter each other in a *cycle*, since copies can then be
picked from the top down. Otherwise an atom is split by the way that it runs:

    r(x, y)     crosses by an individual  |  x = y  |  y is a child of x  |  x is a child of y
    t(x, y)     x climbs to u or is u;  u crosses to v or is v;  v descends to y or is y

until only descents enter. A cycle of descents has no match, and two descents to one object lie on
one path: their tops are equal, or one is below the other. No case brings a new atom to split, and
merging two descents shortens one, so the splitting ends.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from kgentail.logics.owl.horn.query.facts import (
    AutomatonRun,
    CompactFacts,
    Crossing,
    Descent,
    Detour,
    Fixed,
)
from kgentail.logics.owl.horn.query.regular_paths import Walks
from kgentail.query import Atom, Branch, Match, substitute, variables_of
from kgentail_kernel import arrays
from kgentail_kernel.arrays import EMPTY, Ids


@dataclass(frozen=True)
class Subquery:
    """Atoms, and the terms or variables that make a row of the answer."""

    atoms: Branch
    head: tuple[int, ...]

    def replacing(self, old: Iterable[Atom], new: Iterable[Atom]) -> "Subquery":
        """The case with some atoms in place of others."""
        dropped = set(old)
        kept = (atom for atom in self.atoms if atom not in dropped)
        return Subquery(tuple(dict.fromkeys([*kept, *new])), self.head)

    def equating(self, pairs: Iterable[tuple[int, int]]) -> list["Subquery"]:
        """The case with each pair of terms made one; no case if that takes two individuals."""
        values: dict[int, int] = {}
        for pair in pairs:
            variable, value = sorted(values.get(term, term) for term in pair)
            if variable != value:
                if variable >= 0:
                    return []
                values = {old: value if new == variable else new for old, new in values.items()}
                values[variable] = value
        atoms = tuple(dict.fromkeys(substitute(self.atoms, values)))
        return [Subquery(atoms, tuple(values.get(term, term) for term in self.head))]

    def crossing_variables(self, facts: CompactFacts) -> set[int]:
        """The variables that stand for a role's ``Crossing``."""
        marker = facts.number(Fixed.CROSSING)
        return {variable for _, predicate, variable in self.atoms if predicate == marker}

    @property
    def new_variable(self) -> int:
        """A variable that is not used, nor is any below it."""
        return min(0, *self.head, *variables_of(self.atoms)) - 1


class _Entry(NamedTuple):
    """An atom may enter ``variable`` from ``source`` if the variable is one of the ``nodes``."""

    atom: Atom
    source: int
    variable: int
    nodes: Ids


class ForkEliminator:
    """Splits cases on one compact model."""

    def __init__(self, facts: CompactFacts) -> None:
        self.facts = facts
        self._entered = cache(self._entered_nodes)

    def split(self, case: Subquery, match: Match | None) -> list[Subquery] | None:
        """Cases with the same matches in the canonical model, or None if no match is spurious.

        Given a ``match``, None promises this of that match alone.
        """
        entries = list(self._entries(case, match))
        if _on_cycles([entry for entry in entries if self._descent(entry.atom)]):
            return []
        # A fork of two descents goes first, as merging them makes the query smaller. Next comes a
        # fork with one descent, whose other atom is expanded so that they can merge later.
        entries.sort(key=lambda entry: not self._descent(entry.atom))
        if fork := min(_forks(entries), key=self._unexpanded_atoms, default=None):
            one, other = fork
            upper, lower = self._descent(one.atom), self._descent(other.atom)
            if upper and lower:
                return list(self._merge(case, one.atom, upper, other.atom, lower))
            return list(self._expand(case, other if upper else one))
        unexpanded = [entry for entry in _on_cycles(entries) if not self._descent(entry.atom)]
        return list(self._expand(case, unexpanded[0])) if unexpanded else None

    def closed_forks(self, case: Subquery, match: Match) -> list[Subquery]:
        """A guess, where a match has forks: the case in which each has only one source."""
        sources = [(one.source, other.source) for one, other in _forks(self._entries(case, match))]
        pairs = [pair for pair in sources if pair[0] != pair[1]]
        agreeing = [(a, b) for a, b in pairs if match.get(a, a) == match.get(b, b)]
        return case.equating(agreeing or pairs[:1]) if pairs else []

    def _unexpanded_atoms(self, fork: tuple[_Entry, _Entry]) -> int:
        return sum(not self._descent(entry.atom) for entry in fork)

    def _descent(self, atom: Atom) -> Descent | None:
        meaning = self.facts.meaning(atom[1])
        return meaning if isinstance(meaning, Descent) else None

    def _entries(self, case: Subquery, match: Match | None) -> Iterator[_Entry]:
        named = {*case.head, *(predicate for _, predicate, _ in case.atoms)}
        crossings = case.crossing_variables(self.facts)
        for atom in case.atoms:
            subject, predicate, value = atom
            if predicate in crossings:
                continue
            for source, variable, at_end in ((value, subject, False), (subject, value, True)):
                if variable < 0 and variable not in named:
                    known = match.get(predicate, predicate) if match else max(predicate, -1)
                    nodes = self._entered(known, at_end, subject == value)
                    if match:
                        nodes = arrays.intersection(nodes, np.array([match[variable]]))
                    if len(nodes):
                        yield _Entry(atom, source, variable, nodes)

    def _entered_nodes(self, predicate: int, at_end: bool, is_loop: bool) -> Ids:
        """The nodes at which an atom may enter its subject, or its object; -1 is any role."""
        facts, compact = self.facts, self.facts.compact
        if predicate < 0:
            return arrays.union(self._entered(name, at_end, is_loop) for name in facts.role_numbers)
        if isinstance(facts.meaning(predicate), Descent):
            return facts.relation(predicate).objects() if at_end else EMPTY
        role = facts.role_numbers.get(predicate)
        if walks := facts.walks_of(predicate, at_end):
            return walks.climbing
        if role is None or is_loop or not compact.inner_roles >> role & 1:
            return EMPTY
        return arrays.union([compact.entered_by(role ^ (not at_end)), compact.looping(role)])

    def _expand(self, case: Subquery, entry: _Entry) -> Iterator[Subquery]:
        facts = self.facts
        subject, role, value = atom = entry.atom
        number, child = facts.number, facts.number(Descent())
        forwards, backwards = facts.walks_of(role), facts.walks_of(role, True)
        if forwards and backwards:
            yield from self._expand_walk(case, atom, forwards, backwards)
            return
        if role < 0:
            crossing = case.new_variable
            crosses = [(subject, crossing, value), (role, number(Fixed.CROSSING), crossing)]
        else:
            crosses = [(subject, number(Crossing(role)), value)]
        yield case.replacing([atom], crosses)
        loops = case.replacing([atom], [(subject, number(Fixed.LOOPS), role)])
        yield from loops.equating([(subject, value)])
        ways = (subject, value, Fixed.ENTERED_BY), (value, subject, Fixed.LEFT_BY)
        for upper, lower, how in ways if entry.variable == value else ways[::-1]:
            yield case.replacing([atom], [(upper, child, lower), (lower, number(how), role)])
        if role < 0:
            for name in facts.role_numbers:
                if (walks := facts.walks_of(name)) and walks.touch_nodes:
                    yield from case.equating([(role, name)])

    def _expand_walk(
        self, case: Subquery, atom: Atom, down: Walks, up: Walks
    ) -> Iterator[Subquery]:
        number, (subject, role, value) = self.facts.number, atom
        new = case.new_variable

        def slopes(walks: Walks, end: int, top: int) -> Iterator[tuple[int, int, list[Atom]]]:
            """Where one slope of the walk has its top, the state there, and the atom for it."""
            yield end, walks.end, []
            if end < 0:
                for state in walks.descending:
                    run = AutomatonRun(role, walks is up, state, walks.end)
                    descent = number(Descent(frozenset([run]), single=False))
                    if len(self._entered(descent, True, False)):
                        yield top, state, [(top, descent, end)]

        for (left, before, climb), (right, then, descent) in product(
            slopes(up, subject, new), slopes(down, value, new - 1)
        ):
            crossing = (left, number(Crossing(role, before, then)), right)
            yield case.replacing([atom], [*climb, crossing, *descent])
            detour = (left, number(Detour(role, before, then)), left)
            yield from case.replacing([atom], [*climb, detour, *descent]).equating([(left, right)])

    def _merge(
        self, case: Subquery, one: Atom, first: Descent, other: Atom, second: Descent
    ) -> Iterator[Subquery]:
        """Two descents to the same variable."""
        number, bottom = self.facts.number, one[2]
        both = Descent(first.runs | second.runs, first.single or second.single)
        together = case.replacing([one, other], [(one[0], number(both), bottom)])
        yield from together.equating([(one[0], other[0])])
        for top, long, middle, short in (
            (one[0], first, other[0], second),
            (other[0], second, one[0], first),
        ):
            if long.single or top == middle:
                continue
            runs = list(long.runs)
            automata = (self.facts.walks_of(run.role, run.backwards) for run in runs)
            for states in product(*(walks.descending for walks in automata if walks)):
                cuts = list(zip(runs, states, strict=True))
                above = Descent(frozenset(run._replace(bottom=cut) for run, cut in cuts), False)
                below = Descent(
                    short.runs | {run._replace(top=cut) for run, cut in cuts}, short.single
                )
                halves = [(top, number(above), middle), (middle, number(below), bottom)]
                yield case.replacing([one, other], halves)


def _forks(entries: Iterable[_Entry]) -> Iterator[tuple[_Entry, _Entry]]:
    by_variable = defaultdict(list)
    for entry in entries:
        by_variable[entry.variable].append(entry)
    pairs = (pair for near in by_variable.values() for pair in combinations(near, 2))
    return (pair for pair in pairs if len(arrays.intersection(pair[0].nodes, pair[1].nodes)))


def _on_cycles(entries: Sequence[_Entry]) -> list[_Entry]:
    """What is left when variables that no cycle can pass are peeled off; nothing if no cycle is."""
    near: defaultdict[int, dict[int, _Entry]] = defaultdict(dict)
    for position, entry in enumerate(entries):
        near[entry.source][position] = near[entry.variable][position] = entry
    pending = list(near)
    while pending:
        variable = pending.pop()
        incoming = {entry.atom for entry in near[variable].values() if entry.variable == variable}
        outgoing = {entry.atom for entry in near[variable].values() if entry.source == variable}
        loops = any(atom[0] == atom[2] for atom in incoming)
        if not (loops or (incoming and outgoing and len(incoming | outgoing) > 1)):
            for position, entry in near.pop(variable).items():
                neighbour = entry.source if entry.variable == variable else entry.variable
                del near[neighbour][position]
                pending.append(neighbour)
    return [entry for around in near.values() for entry in around.values()]
