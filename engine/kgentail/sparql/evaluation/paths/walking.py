"""The solutions of a path pattern (SPARQL 1.1, section 18.4).

A path is walked forward from the end about which more is known. Where only the set of terms that
it reaches matters, no pairs are made. ``*`` and ``+`` are reachability in a ``Hierarchy``.
"""

from typing import TypeGuard

import numpy as np

from kgentail.logics.base import Logic
from kgentail.nesting import Nested
from kgentail.reasons import Reason
from kgentail.runtime import check_deadline
from kgentail.sparql.algebra import (
    UNBOUND,
    CompoundPath,
    PathLink,
    PathPattern,
    PropertyPath,
    Variables,
    inverted,
)
from kgentail.sparql.evaluation.bags import Bag
from kgentail.sparql.evaluation.paths.planning import Known
from kgentail.sparql.evaluation.paths.steps import EntailedSteps, Walks
from kgentail.store.relations.algebra import Among, Pairs, restrict
from kgentail.store.relations.hierarchy import Hierarchy
from kgentail.store.terms.dictionary import LITERAL
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import EMPTY, Ids, Mask


def path_solutions(
    logic: Logic,
    gaps: list[Reason],
    pattern: PathPattern,
    needed: Variables,
    counted: bool,
    known: Known,
    written: Ids,
    table: Bag,
) -> Nested[Bag]:
    """The rows that may join with ``table``, over the ends that are ``needed``.

    A path of no steps joins the terms of the graph to themselves, and those that are ``written``
    in the query as its ends too.
    """
    start, path, end = pattern.start, pattern.path, pattern.end
    among = {e: np.array([e]) if e >= 0 else known.get(e) for e in (start, end)}
    written = np.append(written, (start, end))
    steps = EntailedSteps(logic, gaps, (start, end))
    walker = _Walker(steps, arrays.distinct(written[written >= 0]), counted)
    columns = tuple(e for e in dict.fromkeys((start, end)) if e < 0 and e in needed)

    def cost(side: int) -> tuple[float, bool, bool, bool]:
        terms = among[side]
        # A literal goes to the logic, which knows the other spellings of its value.
        is_literal = side >= 0 and logic.graph.terms.kinds(np.array([side]))[0] == LITERAL
        return np.inf if terms is None else len(terms), not is_literal, side < 0, side in columns

    turns = cost(end) < cost(start)
    near = among[end if turns else start]
    if len(columns) == 1 and not counted and (near is None or not steps.are_few(near)):
        turns = start in columns  # from the end that is not needed, sets of terms will do
    if turns:
        start, path, end = end, (yield inverted(path)), start
    if start == end < 0 and _repeats(path):
        left = right = yield walker.cycles(path, among[start])
    elif not counted and start not in columns and (start != end or start >= 0):
        left = right = restrict((yield walker.image(path, among[start])), among[end])
    else:
        wanted = table.project([start, end]).rows
        if len(columns) == 2 and len(wanted) and (wanted != UNBOUND).all():
            left, right = yield walker.between(path, Pairs(wanted[:, 0], wanted[:, 1]))
        else:
            left, right = yield walker.walks(path, among[start], among[end])
        if start == end:
            left = right = left[left == right]
    found = Bag((start, end), np.column_stack([left, right])).project(columns)
    return found if counted else found.distinct()


class _Walker:
    """``starts`` and ``goals`` are sets of terms, or None for all."""

    def __init__(self, steps: EntailedSteps, written: Ids, counted: bool) -> None:
        self._steps = steps
        self._written = written
        self._counted = counted
        self._hierarchies: dict[PropertyPath, Hierarchy] = {}

    def image(self, path: PropertyPath, starts: Among) -> Nested[Ids]:
        """The set of terms that the path leads to."""
        check_deadline()
        if starts is not None and not len(starts):
            return EMPTY
        if not isinstance(path, CompoundPath):
            return self._steps.image(path, starts)
        if path.operator == "/":
            reached: Ids = yield self.image(path.operands[0], starts)
            for operand in path.operands[1:]:
                reached = yield self.image(operand, reached)
            return reached
        if starts is None and path.operator in "*?":
            return self._nodes(None)
        found = [self._nodes(starts)] if path.operator in "*?" else []
        if path.operator == "*" and self._is_closed(path.operands[0], found[0]):
            return found[0]
        for operand in path.operands:
            found.append((yield self.image(operand, starts)))
        reached = arrays.union(found)
        if path.operator in "|?" or starts is None or self._is_closed(path.operands[0], reached):
            return reached
        hierarchy = yield self._hierarchy(path.operands[0])
        return arrays.union([reached, hierarchy.objects(reached)])

    def walks(self, path: PropertyPath, starts: Among, goals: Among) -> Nested[Walks]:
        """The pairs that the path joins; if they are counted, each as often as SPARQL has it."""
        check_deadline()
        if starts is not None and not len(starts):
            return EMPTY, EMPTY
        if not isinstance(path, CompoundPath):
            return _ending_in(self._steps.walks(path, starts), goals)
        if starts is not None and self._goes_term_by_term(path, starts):
            ends = []
            for start in starts[:, np.newaxis]:
                ends.append(restrict((yield self.image(path, start)), goals))
            return starts.repeat(arrays.ids(map(len, ends))), arrays.concatenate(ends)
        if path.operator == "/":
            return (yield from self._sequence(path, starts, goals))
        found = []
        if path.operator in "*?":
            nodes = self._nodes(goals if starts is None else restrict(starts, goals))
            found.append((nodes, nodes))
        if _repeats(path):
            hierarchy = yield self._hierarchy(path.operands[0])
            return _closure(hierarchy, starts, goals, found[0][0] if found else EMPTY)
        for operand in path.operands:
            found.append((yield self.walks(operand, starts, goals)))
        left, right = _together(found)
        return (left, right) if path.operator == "|" else arrays.distinct_pairs(left, right)

    def between(self, path: PropertyPath, wanted: Pairs) -> Nested[Walks]:
        """The walks that are among the wanted pairs."""
        starts = wanted.subjects()
        if not _repeats(path) or self._goes_term_by_term(path, starts):
            left, right = yield self.walks(path, starts, wanted.objects())
            kept = wanted.contains(left, right)
            return left[kept], right[kept]
        hierarchy = yield self._hierarchy(path.operands[0])
        left, right = wanted.pairs()
        kept, same = hierarchy.contains(left, right), left == right
        if path.operator == "*":
            kept[same] = arrays.member(left[same], self._nodes(left[same]))
        else:
            kept[same] = _on_cycles(hierarchy, left[same])
        return left[kept], right[kept]

    def cycles(self, path: CompoundPath, starts: Among) -> Nested[Ids]:
        """The set of terms that a path with an outer ``*`` or ``+`` joins to themselves."""
        if path.operator == "*":
            return self._nodes(starts)
        links = _links(path.operands[0])
        loops = arrays.union(map(self._steps.loops, links))
        if len(links) == 1 and self._steps.add_up(links[0]):
            return restrict(loops, starts)
        doubtful = arrays.difference(restrict((yield self.image(path, None)), starts), loops)
        found, _ = yield self.between(path, Pairs(doubtful, doubtful))
        return arrays.union([restrict(loops, starts), found])

    def _sequence(self, path: CompoundPath, starts: Among, goals: Among) -> Nested[Walks]:
        left, right = yield self.walks(path.operands[0], starts, None)
        for place, operand in enumerate(path.operands[1:], 2):
            last = place == len(path.operands)
            inner, ends = yield self.walks(operand, arrays.distinct(right), goals if last else None)
            here, there = arrays.equal_positions(right, inner)
            left, right = left[here], ends[there]
            if not self._counted:
                left, right = arrays.distinct_pairs(left, right)
        return left, right

    def _goes_term_by_term(self, path: CompoundPath, starts: Ids) -> bool:
        """Whether the pairs are best found as the image of each start, which holds no repeats."""
        if self._counted and path.operator in "/|":
            return False
        if self._steps.are_few(starts):
            return True
        links = _links(path.operands[0]) if _repeats(path) else []
        return any(self._steps.is_dense(link, starts) for link in links)

    def _is_closed(self, path: PropertyPath, terms: Ids) -> bool:
        links = [] if path in self._hierarchies else _links(path)
        return bool(links) and self._steps.stays_within(links, terms)

    def _hierarchy(self, path: PropertyPath) -> Nested[Hierarchy]:
        """Reachability along a path, without the entailed steps that the stated ones add up to."""
        if path not in self._hierarchies:
            left, right = yield self.walks(path, None, None)
            edges = Pairs(left, right)
            for link in _links(path):
                stated = self._steps.stated(link)
                if len(edges) > 2 * len(stated):
                    left, right = edges.pairs()
                    kept = stated.contains(left, right)
                    implied = Hierarchy(Pairs(left[kept], right[kept])).contains(left, right)
                    kept |= ~implied | (left == right)
                    edges = Pairs(left[kept], right[kept], ordered=True)
            self._hierarchies[path] = Hierarchy(edges)
        return self._hierarchies[path]

    def _nodes(self, among: Among) -> Ids:
        """The terms of a set that a path of no steps joins to themselves."""
        written = restrict(self._written, among)
        others = None if among is None else arrays.difference(among, written)
        if others is not None and not len(others):
            return written
        return arrays.union([written, self._steps.nodes(others)])


def _repeats(path: PropertyPath) -> TypeGuard[CompoundPath]:
    return isinstance(path, CompoundPath) and path.operator in "*+"


def _links(path: PropertyPath) -> list[PathLink]:
    """The links of a path that is one link or an alternative of links, and otherwise none."""
    parts = path.operands if isinstance(path, CompoundPath) and path.operator == "|" else [path]
    links = [part for part in parts if isinstance(part, PathLink)]
    return links if len(links) == len(parts) else []


def _ending_in(walks: Walks, goals: Among) -> Walks:
    kept = slice(None) if goals is None else arrays.member(walks[1], goals)
    return walks[0][kept], walks[1][kept]


def _together(parts: list[Walks]) -> Walks:
    left, right = ([part[side] for part in parts] for side in (0, 1))
    return arrays.concatenate(left), arrays.concatenate(right)


def _closure(hierarchy: Hierarchy, starts: Among, goals: Among, loops: Ids) -> Walks:
    """The pairs with a path of one step or more, and the ``loops`` with themselves, in order.

    They can be quadratic in number, so they are listed for some starts at a time, between which
    a time-out can stop the work.
    """
    rest = arrays.union([restrict(hierarchy.nodes, starts), loops])
    batch, parts = thresholds.PATH_PAIRS_PER_BATCH, []
    size = batch // (1 + len(hierarchy.nodes if goals is None else goals)) + 1
    while len(rest):
        check_deadline()
        some, rest = rest[:size], rest[size:]
        left, right = hierarchy.pairs(some, goals)
        kept = left != right
        kept[~kept] = _on_cycles(hierarchy, left[~kept])
        own = arrays.intersection(some, loops)
        parts.append(arrays.distinct_pairs(*_together([(left[kept], right[kept]), (own, own)])))
        size = min(8 * size, size * batch // (len(left) + 1) + 1)
    return _together(parts)


def _on_cycles(hierarchy: Hierarchy, terms: Ids) -> Mask:
    """Which of the terms reach themselves in one step or more."""
    owners, following = hierarchy.edges.successors(terms)
    found = np.zeros(len(terms), np.bool_)
    found[owners[hierarchy.contains(following, terms[owners])]] = True
    return found
