"""The successors that an object needs, or a clause that says why it can have none.

An object has some neighbours already. The rest are new, and come in *kinds*: a kind serves some
restrictions ≥n r.B, and avoids being counted by some restrictions ≤n r.B. Every kind is thought
possible until the search for its type fails and leaves a *nogood*. How many to take of each kind is
a small integer program, so the size of a cardinality costs nothing. Restrictions are solved
together only once their separate solutions have broken an at-most restriction.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple, Protocol

from kgentail.errors import UndecidedError
from kgentail.logics.owl.tableau.models.premodel import ObjectType, Offspring
from kgentail.logics.owl.tableau.search.integers import Inequality, whole_solution
from kgentail.logics.owl.tableau.search.lemmas import Clause, Fact, Lemmas, equality, link
from kgentail.logics.owl.tableau.tbox.clausal_form import ANY_ROLE, TOP, VALUE, Counting, Label
from kgentail.logics.owl.tableau.tbox.origins import NO_AXIOM
from kgentail.runtime import check_deadline, exceeds, limit
from kgentail_kernel import thresholds
from kgentail_kernel.bitsets import bits, mask_of

PARENT = -2
"""In a nogood, the object whose neighbour is sought."""

ITSELF = -1
"""Among the exceptions of a nogood, that object too."""

_NOTHING: frozenset[Counting] = frozenset()


class Neighbour(NamedTuple):
    """A node, the roles towards it, and its label."""

    node: int
    roles: int
    label: Label


class Nogood(NamedTuple):
    """No neighbour serves and avoids all these, while some facts are true and others false.

    Only the ``exceptions`` may: the members of some nominals, by their concepts, or ``ITSELF``.
    """

    serves: frozenset[Counting]
    avoids: frozenset[Counting]
    true: tuple[Fact, ...]
    false: tuple[Fact, ...]
    exceptions: tuple[int, ...]


Finder = Callable[[frozenset[Counting], frozenset[Counting], Label], ObjectType | list[Nogood]]
"""A type that serves and avoids some restrictions, below a parent with some label."""


class Nodes(Protocol):
    """What bears on the merging of neighbours."""

    def differ(self, one: int, other: int) -> bool:
        """Whether two nodes differ in every model."""

    def degree(self, node: int) -> int:
        """How many neighbours a node has."""


@dataclass(eq=False)
class _Cluster:
    """Restrictions that are solved together."""

    at_leasts: list[Counting]
    at_mosts: list[Counting] = field(default_factory=list)
    nogoods: list[Nogood] = field(default_factory=list)
    alternatives: list[tuple[Nogood, list[Nogood]]] = field(default_factory=list)
    """For a nogood, others that would have ruled out the same kind."""
    children: list[tuple[ObjectType, int]] = field(default_factory=list)


class Neighbourhood:
    """One object, which is the first of the ``neighbours``. No two of those are equal now."""

    def __init__(
        self,
        lemmas: Lemmas,
        neighbours: Sequence[Neighbour],
        find: Finder,
        nodes: Nodes,
    ) -> None:
        self._lemmas, self._form, self._find = lemmas, lemmas.theorems.form, find
        self._differ, self._degree, self._neighbours = nodes.differ, nodes.degree, neighbours
        self._node, _, self._label = neighbours[0]

    def complete(self) -> Offspring | list[Clause]:
        """The new successors, or else some clauses that the object breaks."""
        counted: dict[Counting, list[Neighbour]] = {}
        for at_most in self._form.at_most_on(self._label, (n.roles for n in self._neighbours)):
            role, filler = at_most.role, at_most.filler
            counted[at_most] = [
                each for each in self._neighbours if each[1] >> role & 1 and filler in each[2]
            ]
        if crowded := [at_most for at_most, some in counted.items() if len(some) > at_most.amount]:
            return [
                self._clause([], [at_most], [], crowd)
                for at_most in crowded
                for crowd in self._crowds(at_most.amount, counted[at_most])
            ]
        clusters, failed = [], []
        # Of the restrictions that differ only in their triggers, one is enough.
        for at_least in {each[1:5]: each for each in self._form.at_least_of(self._label)}.values():
            if (missing := _left(at_least, self._neighbours)) > 0:
                found = self._find(frozenset((at_least,)), _NOTHING, self._label)
                if isinstance(found, ObjectType):
                    clusters.append(_Cluster([at_least], [], [], [], [(found, missing)]))
                    continue
                first, *others = found
                clusters.append(cluster := _Cluster([at_least], [], [first], [(first, others)]))
                if not self._solve(cluster):
                    failed.append(cluster)
        while not failed and (broken := self._broken(clusters, counted)):
            at_most, parts = broken
            joined = _Cluster(
                [at_least for part in parts for at_least in part.at_leasts],
                [*dict.fromkeys([at_most, *(each for part in parts for each in part.at_mosts)])],
                [nogood for part in parts for nogood in part.nogoods],
            )
            clusters = [*(each for each in clusters if each not in parts), joined]
            failed = [] if self._solve(joined) else [joined]
        if failed:
            return [clause for cluster in failed for clause in self._explanations(cluster)]
        return tuple([child for cluster in clusters for child in cluster.children])

    def _crowds(self, amount: int, counted: list[Neighbour]) -> list[list[Neighbour]]:
        """Sets of one more neighbour than is allowed; if possible, one of such as must differ.

        Otherwise each surplus neighbour is put before the same few, which have the most edges.
        A clause has a head for each pair, and all together get only so many for each neighbour.
        """
        apart: list[Neighbour] = []
        counted = sorted(counted, key=lambda each: (-self._degree(each.node), each.node))
        for each in counted:
            check_deadline()
            if all(self._differ(each.node, other.node) for other in apart):
                apart.append(each)
                if len(apart) > amount:
                    return [apart]
        others = [each for each in counted if each not in apart]
        kept, surplus = apart + others[: amount - len(apart)], others[amount - len(apart) :]
        batch = thresholds.OWL_DL_MERGES_PER_NEIGHBOUR * len(surplus) // (amount + 1) ** 2
        return [[each, *kept] for each in surplus[: batch + 1]]

    def _broken(
        self, clusters: Sequence[_Cluster], counted: dict[Counting, list[Neighbour]]
    ) -> tuple[Counting, list[_Cluster]] | None:
        """An at-most restriction that the children break, and the clusters with a part in it."""
        region_sizes = self._form.at_most_by_role.get(ANY_ROLE, ())
        if not self._form.at_most_of(self._label) and not region_sizes:
            return None
        children = [(cluster, *each) for cluster in clusters for each in cluster.children]
        values = [child.label for _, child, _ in children if VALUE in child.label]
        sizes = [each for label in values for each in region_sizes if each.filler in label]
        at_mosts = self._form.at_most_on(self._label, (child.entry for _, child, _ in children))
        for at_most in (*at_mosts, *sizes):
            _, room, role, filler, _, _ = at_most
            parts: dict[_Cluster, None] = {}
            for cluster, child, copies in children:
                if filler in child.label and (role == ANY_ROLE or child.entry >> role & 1):
                    parts[cluster] = None
                    room -= copies
            if room < len(counted.get(at_most, ())):
                return at_most, list(parts)
        return None

    def _solve(self, cluster: _Cluster) -> bool:
        """Find the children of a cluster, or enough nogoods to show that it can have none."""
        while (plan := _plan(cluster, self._neighbours)) is not None:
            found = [self._find(serves, avoids, self._label) for serves, avoids, _ in plan]
            for first, *others in (each for each in found if isinstance(each, list)):
                cluster.nogoods.append(first)
                cluster.alternatives.append((first, others))
            cluster.children = [
                (each, copies)
                for each, (_, _, copies) in zip(found, plan, strict=True)
                if isinstance(each, ObjectType)
            ]
            if len(cluster.children) == len(plan):
                return True
        return False

    def _explanations(self, cluster: _Cluster) -> Iterator[Clause]:
        for first, others in cluster.alternatives[-1:]:
            rest = [each for each in cluster.nogoods if each is not first]
            for other in others:
                variant = _Cluster([*cluster.at_leasts], [*cluster.at_mosts], [*rest, other])
                if _plan(variant, self._neighbours) is None:
                    yield self._explain(variant)
        yield self._explain(cluster)

    def _explain(self, cluster: _Cluster) -> Clause:
        """The clause for a small part of a cluster that has no solution either."""
        restrictions = (*cluster.at_leasts, *cluster.at_mosts)
        fixed = [
            each
            for each in self._neighbours
            if any(_counts(restriction, each) for restriction in restrictions)
        ]

        def kept() -> list[Neighbour]:
            exceptions = (each for nogood in cluster.nogoods for each in nogood.exceptions)
            return [
                *{each.node: each for each in (*fixed, *map(self._member, exceptions))}.values()
            ]

        for part in (fixed, cluster.nogoods, cluster.at_leasts, cluster.at_mosts):
            for position in reversed(range(len(part))):
                check_deadline()
                dropped = part.pop(position)
                if _plan(cluster, kept()) is not None:
                    part.insert(position, dropped)  # type: ignore[arg-type]
        return self._clause(cluster.at_leasts, cluster.at_mosts, cluster.nogoods, kept())

    def _member(self, exception: int) -> Neighbour:
        if exception == ITSELF:
            return self._neighbours[0]
        found = (each for each in self._neighbours if exception in each.label)
        return next(found, Neighbour(self._form.nominals[exception], 0, frozenset([exception])))

    def _clause(
        self,
        at_leasts: Sequence[Counting],
        at_mosts: Sequence[Counting],
        nogoods: Sequence[Nogood],
        fixed: Sequence[Neighbour],
    ) -> Clause:
        """The clause that says how an object with these restrictions could still have successors.

        New successors alone cannot meet them. So a fixed neighbour must serve an at-least
        restriction that it does not serve yet, or two that an at-most restriction counts are equal.
        For example, ∃r.A and ≤1 r with r(x, y) give A(y).
        """
        node = self._node
        body: list[Fact] = [(node, each.trigger) for each in (*at_leasts, *at_mosts)]
        heads: list[Fact] = []
        self._lemmas.theorems.origins.update(each.origin for each in (*at_leasts, *at_mosts))
        for nogood in nogoods:
            for facts, given in ((body, nogood.true), (heads, nogood.false)):
                facts += ((node if at == PARENT else at, concept) for at, concept in given)
            for nominal in nogood.exceptions:
                member = self._member(nominal).node
                if nominal != ITSELF and member != self._form.nominals[nominal]:
                    body.append((member, nominal))
        for at_least in at_leasts:
            idle = (each for each in fixed if not _counts(at_least, each))
            heads += (self._lemmas.serves(node, at_least, each.node) for each in idle)
        for at_most in at_mosts:
            counted = [each for each in fixed if _counts(at_most, each)]
            for each in counted:
                body.append(link(node, at_most.role, each.node))
                if at_most.filler != TOP:
                    body.append((each.node, at_most.filler))
            if len(counted) > limit("counted-neighbours"):
                what = "a cardinality that named neighbours fill"
                raise UndecidedError(exceeds("counted-neighbours", what))
            heads += self._equalities(counted)
        return tuple(dict.fromkeys(body)), tuple(dict.fromkeys(heads)), NO_AXIOM

    def _equalities(self, some: Sequence[Neighbour]) -> Iterator[Fact]:
        nominals = self._form.nominals
        own = {
            each.node: concept
            for each in some
            for concept in each.label & nominals.keys()
            if nominals[concept] == each.node
        }
        for one, other in combinations((each.node for each in some), 2):
            if not self._differ(one, other):
                if other in own or one in own:
                    yield (one, own[other]) if other in own else (other, own[one])
                else:
                    yield equality(one, other)


def _counts(restriction: Counting, neighbour: Neighbour) -> bool:
    """The size of a region is that of its values without a name, and counts no fixed neighbour."""
    return restriction.role != ANY_ROLE and restriction.counts(neighbour.roles, neighbour.label)


def _left(restriction: Counting, fixed: Sequence[Neighbour]) -> int:
    _, amount, role, filler, sort, _ = restriction
    if role != ANY_ROLE:
        for _, roles, label in fixed:
            amount -= bool(roles >> role & 1 and filler in label and sort in label)
    return amount


def _plan(
    cluster: _Cluster, fixed: Sequence[Neighbour]
) -> list[tuple[frozenset[Counting], frozenset[Counting], int]] | None:
    """Kinds that no nogood rules out, and their numbers; None if they cannot meet the cluster."""
    at_leasts, at_mosts = cluster.at_leasts, cluster.at_mosts
    places = {each: place for place, each in enumerate(at_leasts)}
    later = {each: place for place, each in enumerate(at_mosts, len(at_leasts))}
    nogoods = frozenset(
        mask_of([*map(places.__getitem__, serves), *map(later.__getitem__, avoids)])
        for serves, avoids, *_ in cluster.nogoods
        if serves <= places.keys() and avoids <= later.keys()
    )
    needs, rooms = (tuple(_left(each, fixed) for each in some) for some in (at_leasts, at_mosts))
    if (amounts := _amounts(needs, rooms, nogoods)) is None:
        return None
    return [
        (
            frozenset(each for each, place in places.items() if kind >> place & 1),
            frozenset(each for each, place in later.items() if kind >> place & 1),
            amount,
        )
        for kind, amount in amounts
    ]


@lru_cache(thresholds.OWL_DL_CACHED_LABELS)
def _amounts(
    needs: tuple[int, ...], rooms: tuple[int, ...], nogoods: frozenset[int]
) -> list[tuple[int, int]] | None:
    """A kind has a bit for each at-least that it serves, then for each at-most that it avoids."""
    size, serving = len(needs) + len(rooms), mask_of(at for at, n in enumerate(needs) if n > 0)
    kinds = [serving | (1 << size) - (1 << len(needs))]
    for nogood in sorted(nogoods):
        kinds = _without(kinds, nogood, serving)
    inequalities: list[Inequality] = [
        ([-(kind >> place & 1) for kind in kinds], -need) for place, need in enumerate(needs)
    ]
    for place, room in enumerate(rooms, len(needs)):
        inequalities.append(([~kind >> place & 1 for kind in kinds], room))
    if (amounts := whole_solution(inequalities, len(kinds))) is None:
        return None
    return [(kind, amount) for kind, amount in zip(kinds, amounts, strict=True) if amount]


def _without(kinds: list[int], nogood: int, serving: int) -> list[int]:
    """The greatest useful kinds that are within some of the given ones and lack a nogood."""
    check_deadline()
    whole = [kind for kind in kinds if nogood & ~kind]
    parts = {kind ^ 1 << bit for kind in kinds if not nogood & ~kind for bit in bits(nogood)}
    for part in sorted(parts, key=lambda kind: (-kind.bit_count(), kind)):
        if part & serving and all(part & ~kind for kind in whole):
            whole.append(part)
    if len(whole) > limit("counting-cases"):
        raise UndecidedError(exceeds("counting-cases", "the kinds of successor of one object"))
    return whole
