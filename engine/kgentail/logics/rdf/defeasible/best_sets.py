"""The best sets of defaults for one subject, described without listing them.

Ranks never rise on the way up, so the defaults can be settled from the subject's rank downward. A
default that contradicts what is settled is given up. If the others of its rank then fit together,
every best set keeps them. Only where they do not is there a choice, and from that rank down the
best sets are the optimal models of a MaxSAT problem.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from heapq import heappop, heappush

from kgentail.logics.rdf.defeasible.maxsat import MaxSat
from kgentail.logics.rdf.defeasible.network import Network, layer_of, term_of
from kgentail.query import Atom
from kgentail.runtime import check_deadline
from kgentail_kernel.graphs import adjacency, reach
from kgentail_kernel.techniques import Technique, take

Step = tuple[int, int, Atom | None]
"""An edge: the lower node, the upper node, and its default unless it is strict."""

_NO_NODES: frozenset[int] = frozenset()


class Steps:
    """A network as adjacency lists. The copies of a default in several layers are one default."""

    def __init__(self, network: Network) -> None:
        self.sorts = network.sorts
        self.rank: dict[int, int] = dict(
            zip(network.nodes.tolist(), network.ranks.tolist(), strict=True)
        )
        self._strict: dict[int, list[int]] = adjacency(zip(*network.strict.tolist(), strict=True))
        self._defaults: dict[int, list[int]] = adjacency(
            zip(*network.defaults.tolist(), strict=True)
        )
        left, right = network.disjoint.tolist()
        both_ways = adjacency(zip(left + right, right + left, strict=True))
        self._opposed = {node: frozenset(others) for node, others in both_ways.items()}

    def strictly(self, node: int) -> Collection[int]:
        """The nodes one strict step up."""
        return self._strict.get(node, ())

    def defaults(self, node: int) -> list[tuple[int, Atom]]:
        """The nodes one default up, each with that default."""
        term, typically = term_of(node), self.sorts[layer_of(node)].typically
        return [(up, (term, typically, term_of(up))) for up in self._defaults.get(node, ())]

    def up(self, node: int, keeps: Callable[[int, Atom], bool]) -> list[int]:
        """The nodes one step up, by strict edges and the defaults that pass a test."""
        if node not in self._defaults:
            return self._strict.get(node, [])
        kept = (upper for upper, default in self.defaults(node) if keeps(node, default))
        return [*self.strictly(node), *kept]

    def opposed(self, node: int) -> frozenset[int]:
        """The nodes that are stated to be disjoint with this one."""
        return self._opposed.get(node, _NO_NODES)

    def clash(self, some: Iterable[int], others: set[int]) -> bool:
        """Whether a node of the first kind is disjoint with one of the second."""
        return any(not others.isdisjoint(self._opposed[n]) for n in some if n in self._opposed)


class BestSets:
    """The best sets for a node of finite rank."""

    def __init__(self, steps: Steps, subject: int) -> None:
        self._steps, self._subject = steps, subject
        self._settled: set[int] = set()
        """Nodes that the subject reaches under every best set."""
        self._refuted: dict[Atom, int] = {}
        """Defaults that contradict those nodes, with their ranks."""
        self._open_rank = steps.rank[subject]
        """The highest rank at which there may be a choice, or -1."""
        if take(Technique.RANK_SETTLING):
            self._open_rank = self._settle()
        else:
            self._settled.add(subject)

    @property
    def has_choice(self) -> bool:
        """Whether there may be several best sets, so that only MaxSAT can tell what is typical."""
        return self._open_rank >= 0

    def _settle(self) -> int:
        steps, settled, refuted = self._steps, self._settled, self._refuted
        waiting: list[tuple[int, int, Atom]] = []
        rank, starts = steps.rank[self._subject], [self._subject]

        def keeps(node: int, default: Atom) -> bool:
            return steps.rank[node] == rank and default not in refuted

        def beyond(nodes: Iterable[int]) -> list[int]:
            return [node for node in nodes if node not in settled]

        while True:
            new = reach(beyond(starts), lambda node: beyond(steps.up(node, keeps)))
            if steps.clash(new, settled) or steps.clash(new, new):
                return rank
            settled |= new
            for node in new:
                if steps.rank[node] < rank:
                    for upper, default in steps.defaults(node):
                        heappush(waiting, (-steps.rank[node], upper, default))
            if not waiting:
                return -1
            rank, due = -waiting[0][0], []
            while waiting and waiting[0][0] == -rank:
                due.append(heappop(waiting)[1:])
            for upper, default in due:
                if steps.clash(reach([upper], lambda node: beyond(steps.strictly(node))), settled):
                    refuted[default] = rank
            starts = [upper for upper, default in due if default not in refuted]

    def _above(self, lost: Collection[Atom]) -> set[int]:
        """What lies one or more steps up, without the refuted defaults and the lost ones."""

        def keeps(_: int, default: Atom) -> bool:
            return default not in self._refuted and default not in lost

        return reach(self._steps.up(self._subject, keeps), lambda n: self._steps.up(n, keeps))

    def _edges(self) -> list[Step]:
        """The edges that some best set may let the subject use."""
        edges: list[Step] = []
        for node in sorted({self._subject, *self._above(())}):
            edges += ((node, upper, None) for upper in self._steps.strictly(node))
            defaults = self._steps.defaults(node)
            edges += ((node, up, each) for up, each in defaults if each not in self._refuted)
        return edges

    def _conflicts(self, edges: list[Step]) -> tuple[list[tuple[int, int]], dict[Atom, int]]:
        """The disjoint pairs above the subject, and the unsettled defaults that lead to one."""
        steps = self._steps
        nodes = {self._subject, *(upper for _, upper, _ in edges)}
        clashes = [(a, b) for a in sorted(nodes) for b in steps.opposed(a) & nodes]
        below = adjacency((upper, lower) for lower, upper, _ in edges)
        risky = reach((a for a, _ in clashes), lambda node: below.get(node, ()))
        doubtful = {
            default: steps.rank[lower]
            for lower, upper, default in edges
            if default and upper in risky and steps.rank[lower] <= self._open_rank
        }
        return clashes, doubtful

    @contextmanager
    def _optimum(self) -> Iterator["_Optimum"]:
        edges = self._edges()
        clashes, doubtful = self._conflicts(edges)
        with MaxSat() as solver:
            optimum = _Optimum(solver, edges, doubtful)
            reached = optimum.reached
            solver.add_all([reached[node]] for node in self._settled)
            solver.add_all([-reached[a], -reached[b]] for a, b in clashes if a <= b)
            solver.add_all(optimum.clause(edge, reached) for edge in edges)
            by_rank = adjacency((rank, optimum.kept[each]) for each, rank in doubtful.items())
            for rank in sorted(by_rank, reverse=True):
                solver.maximise(by_rank[rank])
            yield optimum

    def surely_typical(self) -> set[int]:
        """A lower bound on ``typical`` in polynomial time: no doubtful default is used."""
        _, doubtful = self._conflicts(self._edges())
        return self._above(doubtful)

    def possibly_typical(self) -> set[int]:
        """An upper bound on ``typical`` in polynomial time: every doubtful default is used."""
        return self._above(())

    def typical(self) -> set[int]:
        """The nodes that lie one or more steps up under every best set."""
        candidates = self.possibly_typical()
        if not self.has_choice:
            return candidates
        with self._optimum() as optimum:
            solver, reached = optimum.solver, dict(optimum.reached)
            # The subject is always reached, but it lies above itself only by way of a cycle.
            reached[self._subject] = again = solver.fresh()
            returns = (lower for lower, upper, _ in optimum.edges if upper == self._subject)
            solver.add_all([-optimum.reached[lower], again] for lower in returns)
            certain = self._above(optimum.doubtful)
            while doubts := [-reached[node] for node in sorted(candidates - certain)]:
                if (model := solver.example(doubts)) is None:
                    break
                candidates &= self._above(optimum.lost_in(model))
        return candidates

    def given_up(self) -> tuple[dict[Atom, int], dict[Atom, int]]:
        """The defaults that no best set keeps, and those that only some do, with their ranks."""
        always, sometimes = dict(self._refuted), dict[Atom, int]()
        if self.has_choice:
            with self._optimum() as optimum:
                choices = list(optimum.kept.values())
                fixed = optimum.solver.backbone(choices + [-choice for choice in choices])
            for default, choice in optimum.kept.items():
                if choice not in fixed:
                    (always if -choice in fixed else sometimes)[default] = optimum.doubtful[default]
        return always, sometimes

    def ways_to(self, goal: int) -> list[Atom]:
        """Triples among which every best set keeps a path up to a typical node."""
        with self._optimum() as optimum:
            solver, ways = optimum.solver, dict[Step, None]()
            # These variables follow only the edges found so far, so a model shows a set they miss.
            covered: defaultdict[int, int] = defaultdict(solver.fresh)
            while (model := solver.example([-covered[goal]])) is not None:
                lost = optimum.lost_in(model)
                for edge in self._path([e for e in optimum.edges if e[2] not in lost], goal):
                    ways[edge] = None
                    start = optimum.reached if edge[0] == self._subject else covered
                    solver.add([-start[edge[0]], *optimum.clause(edge, covered)[1:]])
        strictly = self._steps.sorts[layer_of(goal)].strictly
        return [each or (term_of(lower), strictly, term_of(upper)) for lower, upper, each in ways]

    def _path(self, edges: list[Step], goal: int) -> list[Step]:
        """A shortest path of one or more edges from the subject."""
        check_deadline()
        leaving, queue = adjacency((edge[0], edge) for edge in edges), [self._subject]
        arrival: dict[int, Step] = {}
        for node in queue:
            for edge in leaving.get(node, ()):
                if arrival.setdefault(edge[1], edge) is edge and edge[1] != self._subject:
                    queue.append(edge[1])
        path = [arrival[goal]]
        while path[-1][0] != self._subject:
            path.append(arrival[path[-1][0]])
        return path[::-1]

    def reaches_without(self, goal: int, lost: Collection[Atom]) -> bool:
        """Whether a path to a node avoids these defaults."""
        return goal in self._above(lost)


class _Optimum:
    """A variable for each node that may be reached, and for each default that may be lost."""

    def __init__(self, solver: MaxSat, edges: list[Step], doubtful: dict[Atom, int]) -> None:
        self.solver, self.edges, self.doubtful = solver, edges, doubtful
        self.reached: defaultdict[int, int] = defaultdict(solver.fresh)
        self.kept = {default: solver.fresh() for default in doubtful}

    def clause(self, edge: Step, reached: defaultdict[int, int]) -> list[int]:
        """If the lower node is reached, and the edge is kept, then so is the upper node."""
        lower, upper, default = edge
        condition = [-self.kept[default]] if default and default in self.kept else []
        return [-reached[lower], *condition, reached[upper]]

    def lost_in(self, model: set[int]) -> set[Atom]:
        """The defaults that a model gives up."""
        return {default for default, choice in self.kept.items() if choice not in model}
