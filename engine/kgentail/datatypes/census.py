"""How many strings of each length match just some of several patterns.

The subset construction runs all the patterns at once. Each string then takes one path, so counting
strings is counting paths, where an edge weighs as much as it has characters.
"""

import math
from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import islice

from kgentail.datatypes import patterns, texts
from kgentail.datatypes.patterns import Branch, Characters, PatternAutomaton
from kgentail.runtime import check_deadline, limit

ENDLESS = 256**16
"""So many values are as good as endless, since no count is as big."""

_State = frozenset[tuple[int, Branch]]
"""For the patterns by their numbers, what may be left of them."""

_Counts = dict[int, float]
"""How many strings lead to each state. No entry is zero."""


class Census:
    """The automaton of some patterns. Unless it ``is_whole``, the counts are lower bounds."""

    def __init__(self, some: Sequence[PatternAutomaton], limited: bool = True) -> None:
        self._numbers: dict[_State, int] = {}
        self._states: list[_State] = []
        self._edges: list[_Counts] = []
        self._ways_in: list[tuple[int, str]] = []
        """For each state, an earlier one and the character that leads from there."""
        self._firsts: dict[frozenset[int], int] = {}
        self._kinds: list[int] = []
        """For each state, the first at which the same patterns match."""
        self._blocks = cache(_blocks)
        self._number(frozenset(enumerate(each.start for each in some)), (0, ""))
        self.is_whole = self._explore(len(some), limited)
        if not self.is_whole:
            for each in some:
                self._follow(islice(each.example(), limit("pattern-states")))

    def by_length(self, runs: Iterable[tuple[float, float]]) -> Iterator[tuple[int, str, float]]:
        """For half-open runs of lengths, from 0 on and without a gap, the kinds of string in each.

        A kind comes as the start of its run, a string of any length that matches the same
        patterns, and the number of its strings.
        """
        counts: _Counts = {0: 1}
        example = cache(self._way_to)
        for start, stop in runs:
            if stop == math.inf:
                passed = self._from_here_on(counts)
            else:
                passed, counts = self._walk(counts, int(stop - start))
            kinds: _Counts = {}
            for state, amount in passed.items():
                _add(kinds, {self._kinds[state]: amount})
            yield from ((int(start), example(kind), size) for kind, size in kinds.items())

    def _explore(self, expected: int, limited: bool) -> bool:
        """Breadth first. False if a limit has ended that."""
        most_states, most_kinds = limit("pattern-states"), limit("pattern-overlaps") + expected
        for number, _ in enumerate(self._states):  # The list grows on the way.
            if limited and (len(self._states) > most_states or len(self._firsts) > most_kinds):
                return False
            self._expand(number)
        return True

    def _follow(self, text: Iterable[str]) -> None:
        """Make sure that a string is counted, by adding the edges on its path that are missing."""
        number = 0
        for character in text:
            check_deadline()
            if character not in _alphabet():
                return
            onward = _onward(self._states[number])
            state = frozenset().union(*(onward[each] for each in onward if character in each))
            before, number = number, self._number(state, (number, character))
            self._edges[before].setdefault(number, 1)

    def _expand(self, number: int) -> None:
        check_deadline()
        onward = _onward(self._states[number])
        for sets, first, size in self._blocks(frozenset(onward)):
            state = frozenset().union(*map(onward.__getitem__, sets))
            _add(self._edges[number], {self._number(state, (number, first)): size})

    def _number(self, state: _State, way_in: tuple[int, str]) -> int:
        if state not in self._numbers:
            number = self._numbers[state] = len(self._states)
            matched = frozenset(pattern for pattern, rest in state if patterns.is_final(rest))
            self._kinds.append(self._firsts.setdefault(matched, number))
            self._states.append(state)
            self._edges.append({})
            self._ways_in.append(way_in)
        return self._numbers[state]

    def _way_to(self, state: int) -> str:
        backwards = []
        while state:
            state, character = self._ways_in[state]
            backwards.append(character)
        return "".join(reversed(backwards))

    def _walk(self, counts: _Counts, length: int) -> tuple[_Counts, _Counts]:
        """The sum of the counts over some lengths, and the counts after them.

        Most counts soon vanish or become endless, and then stay. For the rest, the stride doubles.
        """
        stride = self._edges
        within: list[_Counts] = [{state: 1} for state in range(len(stride))]
        passed: _Counts = {}
        patience = len(stride) + ENDLESS.bit_length()
        while length:
            if patience > 0 or length % 2 or length <= len(stride):
                further = _times(counts, stride)
                repeats = length if further == counts else 1
                _add(passed, _times(counts, within), min(repeats, ENDLESS))
                counts, length, patience = further, length - repeats, patience - 1
            else:
                later = [_times(row, within) for row in stride]
                for row, more in zip(within, later, strict=True):
                    _add(row, more)
                stride, length = [_times(row, stride) for row in stride], length // 2
        return passed, counts

    def _from_here_on(self, counts: _Counts) -> _Counts:
        """The sum over all further lengths. It is endless at the states that a cycle leads to."""
        reached, waiting = list(counts), Counter[int]()
        for state in reached:  # The list grows on the way.
            for target in self._edges[state]:
                if target not in waiting and target not in counts:
                    reached.append(target)
                waiting[target] += 1
        sums, ready = dict(counts), deque(state for state in counts if not waiting[state])
        while ready:
            state = ready.popleft()
            _add(sums, self._edges[state], sums[state])
            for target in self._edges[state]:
                waiting[target] -= 1
                if not waiting[target]:
                    ready.append(target)
        return {state: math.inf if waiting[state] else sums[state] for state in reached}


def _onward(state: _State) -> dict[Characters, set[tuple[int, Branch]]]:
    onward = defaultdict(set)
    for pattern, branch in state:
        for first, rest in patterns.steps(branch):
            onward[first].add((pattern, rest))
    return onward


def _blocks(sets: frozenset[Characters]) -> list[tuple[tuple[Characters, ...], str, int]]:
    """The characters that some sets do not tell apart: the sets they are in, one, and how many."""
    blocks: list[tuple[tuple[Characters, ...], int]] = [((), _alphabet().mask)]
    for each in sets:
        check_deadline()
        finer = []
        for inside, mask in blocks:
            if common := mask & each.mask:
                finer.append(((*inside, each), common))
            if common != mask:
                finer.append((inside, mask ^ common if common else mask))
        blocks = finer
    found = [(inside, Characters(mask).first, mask.bit_count()) for inside, mask in blocks]
    return sorted(found, key=lambda block: block[1])


@cache
def _alphabet() -> Characters:
    [(allowed, _)] = patterns.steps(patterns.compiled(texts.STRINGS["string"]).start)
    return allowed


def _add(sums: _Counts, more: _Counts, factor: float = 1) -> None:
    for state, amount in more.items():
        total = sums.get(state, 0) + factor * amount
        sums[state] = total if total < ENDLESS else math.inf


def _times(counts: _Counts, matrix: Sequence[_Counts]) -> _Counts:
    check_deadline()
    product: _Counts = {}
    for state, amount in counts.items():
        _add(product, matrix[state], amount)
    return product
