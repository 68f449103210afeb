"""All classes at once, as far as they stay within EL, in memory that grows with the result.

A label of the chase has a bit for every concept, so one for each class takes quadratic memory.
Here the concepts are the nodes of a graph, and one is below another if it reaches it. The
completion rules of EL (Baader, Brandt and Lutz, IJCAI 2005) add edges:

    X → C       if X reaches A and B, and C is A ⊓ B
    ∃r.B → C    if B reaches ∀r⁻.C, which is how ∃r.B' ⊑ C is normalised

Only the pairs that end in a concept which a rule looks for are listed, in sorted arrays. Whatever
is beyond these rules leads to the node *open*: counting, nominals, Self, data values, and a demand
on the successors that not all objects make. A class that does not reach it has a tree-shaped model
in which none of that occurs, so its superclasses are exact whatever else the ontology says. For
any other class they are a lower bound.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain

import numpy as np

from kgentail.decision import Subsumptions
from kgentail.logics.owl.horn.tbox.rules import Restrictions, Rules
from kgentail.runtime import check_deadline, is_polynomial, log
from kgentail.store.relations.algebra import Pairs
from kgentail.store.relations.hierarchy import Hierarchy
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import EMPTY, Ids, pack, unpack
from kgentail_kernel.bitsets import bits, united


@dataclass(frozen=True)
class ElClassification:
    """Entailed pairs (class, superclass). The ``settled`` classes have no others."""

    above: Hierarchy
    settled: Ids

    def bounds(self, before: Subsumptions) -> Subsumptions:
        """This as the news of a step."""
        left_open = arrays.difference(before.open, self.settled)
        return Subsumptions(self.above, left_open, before.incompleteness)


def classify_el(rules: Rules, classes: Ids, unread: Iterable[int] = ()) -> ElClassification:
    """The subsumptions among all the classes, as far as these rules find them.

    ``unread`` are the concepts of which the ontology says more than the rules do.
    """
    graph = _ConceptGraph(rules, classes, unread)
    saturation, nodes = _Saturation(graph), graph.node(~classes)
    is_saturated = saturation.run()
    edges = saturation.among(nodes)
    empty, left_open = (classes[arrays.member(nodes, saturation.below(m))] for m in graph.markers)
    settled = empty
    if is_saturated:
        settled = arrays.difference(classes, arrays.difference(left_open, empty))
    # An empty class is below every class, and those paths all go through the first.
    through = (pack(empty, empty[:1]), pack(empty[:1], classes)) if len(empty) else ()
    edges = np.concatenate([pack(*(~graph.concepts[side] for side in unpack(edges))), *through])
    log.info("the rules of EL settle %d of %d classes", len(settled), len(classes))
    return ElClassification(Hierarchy(Pairs(*unpack(edges)), classes), settled)


class _TooLarge(Exception):
    pass


class _ConceptGraph:
    """The rules as arrays over nodes, which number the ``concepts`` from 0."""

    def __init__(self, rules: Rules, classes: Ids, unread: Iterable[int]) -> None:
        self._rules, self._size = rules, rules.size
        self._edges: list[tuple[Ids, Ids]] = []
        self._conjunctions = [(*pair, both) for pair, both in rules.conjunctions.items()]
        self._empty, self._open = self._new(2).tolist()
        self._common = rules.above[rules.thing]
        sources = arrays.ids(rules.parents).repeat(arrays.ids(map(len, rules.parents.values())))
        self._add(sources, arrays.ids(chain.from_iterable(rules.parents.values())))
        self._add(~classes, rules.thing)
        self._add(arrays.ids(rules.violations), self._empty)
        unread = set(unread)
        beyond = range(rules.roles.count), rules.nominals, rules.datatypes.values(), unread
        self._add(arrays.ids(chain(*beyond)), self._open)
        links = self._links(unread)
        universals = _table(rules.universals)
        universals = universals[~arrays.member(universals[:, 0], _members(self._common))]
        self._mark_demands(links, universals)
        conjunctions = np.array(self._conjunctions, np.int64).reshape(-1, 3)
        markers = arrays.ids([self._empty, self._open])
        sources, targets = map(np.concatenate, zip(*self._edges, strict=True))
        used = sources, targets, conjunctions.ravel(), markers, *links.T[::2], *universals.T[::2]
        self.concepts = arrays.distinct(np.concatenate(used))
        # A class that has a concept of its own needs only one node.
        self._nodes = np.arange(len(self.concepts))
        own = self.node(arrays.ids(rules.classes.values()))
        self._nodes[own] = self.node(~arrays.ids(rules.classes))

        sources, targets = self.node(sources), self.node(targets)
        needed = ~arrays.member(sources, arrays.distinct(self.node(self._replaced)))
        needed &= sources != targets
        self.edges = Pairs(sources[needed], targets[needed])
        self.markers = self.node(markers)
        """The nodes *empty* and *open*, which pass from a successor to its parent."""
        self.conjunctions = self.node(conjunctions)
        """Rows of two operands and their conjunction."""
        self.existentials = Pairs(self.node(links[:, 2]), self.node(links[:, 0]))
        """From the node of a successor to the restrictions that ask for it."""
        self._roles, self._fillers = np.full((2, len(self.concepts)), -1)
        for table in (links, universals):
            self._roles[self.node(table[:, 0])] = table[:, 1]
        self._ways_back = arrays.ids(
            role << 32 | back ^ 1
            for role in arrays.distinct(links[:, 1]).tolist()
            for back in bits(rules.roles.above[role])
        )
        self._ways_back.sort()
        back = arrays.member(universals[:, 1], arrays.distinct(unpack(self._ways_back)[1]))
        self._fillers[self.node(universals[back, 0])] = self.node(universals[back, 2])
        self._fillers[self.markers] = self.markers
        sought = (
            self.conjunctions[:, :2].ravel(),
            np.flatnonzero(self._fillers >= 0),
        )
        self.sought = arrays.distinct(np.concatenate(sought))
        """The nodes that a rule looks for."""

    def node(self, concepts: Ids) -> Ids:
        """The nodes of some concepts."""
        return self._nodes[self.concepts.searchsorted(concepts)]

    def passed_back(self, successors: Ids, reached: Ids) -> Ids:
        """The edges that existential restrictions get from what their successors reach."""
        useful = self._fillers[reached] >= 0
        owners, existentials = self.existentials.successors(successors[useful])
        reached = reached[useful][owners]
        roles = self._roles[reached]
        fits = (roles < 0) | arrays.member(pack(self._roles[existentials], roles), self._ways_back)
        return pack(existentials[fits], self._fillers[reached[fits]])

    def _new(self, amount: int) -> Ids:
        self._size += amount
        return np.arange(self._size - amount, self._size)

    def _add(self, sources: Ids, targets: Ids | int) -> None:
        self._edges.append((sources, np.broadcast_to(targets, sources.shape)))

    def _links(self, unread: set[int]) -> Ids:
        """Rows of an existential restriction, its role and its successor, with domain and range."""
        rules, roles, table = self._rules, self._rules.roles, _table(self._rules.existentials)
        to_value = [rules.thing not in rules.parents[filler] for filler in table[:, 2].tolist()]
        self._add(table[np.array(to_value, np.bool_), 0], self._open)
        table = table[~np.array(to_value, np.bool_)]
        # The filler of ∃r.A is a node that only passes on owl:Thing and A, so A can stand for it.
        named = set(rules.classes.values()).difference(rules.datatypes.values())
        above = ([] if each in unread else rules.parents[each] for each in table[:, 2].tolist())
        plain = arrays.ids(each[1] if len(each) == 2 and each[1] in named else -1 for each in above)
        self._replaced = table[plain >= 0, 2]
        table[plain >= 0, 2] = plain[plain >= 0]
        for role, rows in arrays.groups(table[:, 1]):
            along, existentials = roles.above[role], table[rows, 0]
            if rules.at_most_one.along(along | roles.inverse(along)) or rules.overlaps(along):
                self._add(existentials, self._open)
            for domain in self._always_demanded(roles.inverse(along)):
                self._add(existentials, domain)
            if ranges := self._always_demanded(along):
                successors = self._new(len(rows))
                for concept in (table[rows, 2], *ranges):
                    self._add(successors, concept)
                table[rows, 2] = successors
        return table

    def _always_demanded(self, roles: int) -> list[int]:
        universals = self._rules.universals
        return [universals[each].filler for each in bits(self._common & universals.along(roles))]

    def _mark_demands(self, links: Ids, universals: Ids) -> None:
        """Whatever has both ∀r.C and an r-successor is open."""
        above = self._rules.roles.above
        by_role = {role: links[rows, 0] for role, rows in arrays.groups(links[:, 1])}
        filled = united(above[role] for role in by_role)
        for role, rows in arrays.groups(universals[:, 1]):
            if filled >> role & 1:
                demands, has_one = self._new(2).tolist()
                self._add(universals[rows, 0], demands)
                below = [each for lower, each in by_role.items() if above[lower] >> role & 1]
                self._add(np.concatenate(below), has_one)
                self._conjunctions.append((demands, has_one, self._open))


class _Saturation:
    """The pairs of a node and a sought node that it reaches, found semi-naively."""

    def __init__(self, graph: _ConceptGraph) -> None:
        self._graph, self._reached, self._rounds = graph, EMPTY, 0
        self._sizes = np.zeros(len(graph.concepts), np.int64)  # of each node's pairs
        self._down = Pairs(*graph.edges.pairs()[::-1])
        self._may_give_up = not is_polynomial()
        # A conjunction waits for the operand that fewer others share, and then looks for the other.
        one, other, self._both = graph.conjunctions.T
        uses = np.bincount(np.concatenate([one, other]))
        rare = np.where(uses[one] <= uses[other], one, other)
        self._watching, self._second = Pairs(rare, np.arange(len(rare))), one + other - rare
        self._waiting = np.empty((2, 0), np.int64)  # a pair that is missing, over its conjunction
        self._joined = EMPTY  # the pairs of a node and a conjunction that it is known to reach

    def run(self) -> bool:
        """Apply the rules. False if that was given up before the fixpoint, as too costly."""
        try:
            self._saturate()
        except _TooLarge:
            return False
        finally:
            self._may_give_up = False
        return True

    def _saturate(self) -> None:
        graph = self._graph
        found = pack(graph.sought, graph.sought)
        while len(found):
            new = self._spread(found, self._down, self._reached)
            self._reached = _merged(self._reached, new)
            self._sizes += np.bincount(new >> 32, minlength=len(self._sizes))
            edges = np.append(graph.passed_back(*unpack(new)), self._conjoined(new))
            sources, targets = unpack(arrays.distinct(edges))
            down = _merged(pack(*self._down.pairs()), np.sort(pack(targets, sources)))
            self._down = Pairs(*unpack(down[arrays.run_starts(down)]), ordered=True)
            stops = self._sizes.cumsum()[targets]
            owners, positions = arrays.expand(stops - self._sizes[targets], stops)
            found = pack(sources[owners], unpack(self._reached[positions])[1])

    def below(self, sought: int) -> Ids:
        """The set of the nodes that reach a sought one."""
        return unpack(self._reached.compress(self._reached.astype(np.int32) == sought))[0]

    def among(self, nodes: Ids) -> Ids:
        """The paths from one of some nodes to the next, as keys."""
        nodes, (targets, sources) = arrays.distinct(nodes), self._down.pairs()
        last = arrays.member(targets, nodes)
        onward = Pairs(targets[~last], sources[~last], ordered=True)
        paths = self._spread(pack(sources[last], targets[last]), onward, EMPTY)
        return paths[arrays.member(unpack(paths)[0], nodes)]

    def _spread(self, found: Ids, down: Pairs, known: Ids) -> Ids:
        """What is not known among some pairs and those that inherit from them along edges."""
        new, room = EMPTY, thresholds.EL_PAIRS_PER_CONCEPT * len(self._graph.concepts)
        while True:
            check_deadline()
            found = arrays.difference(arrays.difference(arrays.distinct(found), known), new)
            if not len(found):
                return new
            new, self._rounds = _merged(new, found), self._rounds + 1
            is_costly = self._rounds > thresholds.EL_ROUNDS or len(new) + len(known) > room
            if is_costly and self._may_give_up:
                raise _TooLarge
            nodes, ends = unpack(found)
            owners, below = down.successors(nodes)
            found = pack(below, ends[owners])

    def _conjoined(self, new: Ids) -> Ids:
        """The edges to conjunctions that some new pairs bring."""
        nodes, ends = unpack(new)
        owners, watching = self._watching.successors(ends)
        asked = np.stack([pack(nodes[owners], self._second[watching]), self._both[watching]])
        is_ready = np.append(
            arrays.member(self._waiting[0], new), arrays.member(asked[0], self._reached)
        )
        waiting = np.concatenate([self._waiting, asked], axis=1)
        self._waiting, (pairs, conjunctions) = waiting[:, ~is_ready], waiting[:, is_ready]
        ready = arrays.difference(arrays.distinct(pack(pairs >> 32, conjunctions)), self._joined)
        # Whatever is below a node in a conjunction is in it too, and needs no edge of its own.
        sources, targets = unpack(ready)
        owners, above = self._graph.edges.successors(sources)
        highest = np.delete(ready, owners[arrays.member(pack(above, targets[owners]), ready)])
        covered = self._spread(highest, self._down, self._joined)
        on_cycles = arrays.difference(ready, covered)
        self._joined = _merged(self._joined, _merged(covered, on_cycles))
        return np.append(highest, on_cycles)


def _merged(one: Ids, other: Ids) -> Ids:
    """Two sorted arrays as one. A stable sort finds the two runs, and merges them in one pass."""
    both = np.concatenate([one, other])
    both.sort(kind="stable")
    return both


def _members(mask: int) -> Ids:
    return arrays.ids(bits(mask))[::-1]


def _table(restrictions: Restrictions) -> Ids:
    """Rows of a concept, its role and its filler."""
    rows = [(concept, each.role, each.filler) for concept, each in restrictions.items()]
    return np.array(rows, np.int64).reshape(-1, 3)
