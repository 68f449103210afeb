"""The edges that irregular chains add between individuals, by semi-naive joins.

No automaton reads such a chain, so its pairs are listed. So are those of the regular chains that
its members need, but these are not handed on.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from kgentail.owl.rbox import RBox
from kgentail.runtime import check_deadline, exceeds, limit, log
from kgentail.store.relations.algebra import Pairs
from kgentail_kernel import arrays
from kgentail_kernel.arrays import EMPTY, Ids, pack, unpack
from kgentail_kernel.bitsets import mask_of


class _Member(NamedTuple):
    """``single`` leaves out what transitivity adds, so that paths grow by one step at a time."""

    role: int
    single: bool = False

    @property
    def inverse(self) -> "_Member":
        return _Member(self.role ^ 1, self.single)


class _TooMany(Exception):
    pass


def irregular_edges(roles: RBox, edges: Callable[[int], Pairs]) -> Iterator[tuple[Ids, int, Ids]]:
    """Sources, a set of roles and targets, from the ``edges`` of each role and those below it."""
    closure = _Closure(roles)
    try:
        closure.run({each: pack(*edges(each.role).pairs()) for each in closure.known})
    except _TooMany:
        log.info(exceeds("irregular-pairs", "the closure under irregular chains"))
    for role, keys in closure.implied.items():
        sources, targets = unpack(arrays.distinct(np.concatenate(keys)))
        yield sources, roles.above[role], targets


class _Closure:
    """The pairs of each member of a chain, in both directions, as sorted keys."""

    def __init__(self, roles: RBox) -> None:
        self._roles = roles
        members = (role for chain in roles.irregular for role in roles.numbered[chain][0])
        needed = roles.sources(mask_of(members))
        self._chains: list[tuple[list[_Member], int, bool]] = []
        for inclusion, (chain, sup) in roles.numbered.items():
            is_irregular = inclusion in roles.irregular
            if chain == [sup, sup] and needed >> (sup & ~1) & 3:
                self._chains.append(([_Member(sup), _Member(sup, single=True)], sup, False))
            elif is_irregular or needed >> (sup & ~1) & 3:
                self._chains.append(([*map(_Member, chain)], sup, is_irregular))
        used = (each for chain, _, _ in self._chains for each in chain)
        self.known = {member: EMPTY for each in used for member in (each, each.inverse)}
        self.implied: defaultdict[int, list[Ids]] = defaultdict(list)
        """The pairs that irregular chains give to each role."""

    def run(self, new: dict[_Member, Ids]) -> None:
        """Add some pairs, and all that follows."""
        while any(map(len, new.values())):
            check_deadline()
            for member, keys in new.items():
                if len(known := self.known[member]) > limit("irregular-pairs"):
                    raise _TooMany
                self.known[member] = np.insert(known, known.searchsorted(keys), keys)
            found: defaultdict[_Member, list[Ids]] = defaultdict(list)
            for chain, sup, is_irregular in self._chains:
                if len(keys := self._paths(chain, new)):
                    if is_irregular:
                        self.implied[sup].append(keys)
                    for member in self._above(sup, is_transitivity=chain[-1].single):
                        found[member].append(keys)
                        found[member.inverse].append(_flipped(keys))
            new = {member: self._unknown(member, keys) for member, keys in found.items()}

    def _unknown(self, member: _Member, found: list[Ids]) -> Ids:
        keys, known = arrays.distinct(np.concatenate(found)), self.known[member]
        return keys.compress(known.searchsorted(keys) == known.searchsorted(keys, "right"))

    def _above(self, role: int, is_transitivity: bool) -> Iterator[_Member]:
        above = self._roles.above[role]
        for member in self.known:
            is_own = is_transitivity and member == (role, True)
            if above >> member.role & 1 and not is_own:
                yield member

    def _paths(self, chain: list[_Member], new: dict[_Member, Ids]) -> Ids:
        """The ends of the paths along a chain that use a new pair."""
        found = []
        for at, member in enumerate(chain):
            if len(keys := new.get(member, EMPTY)):
                for later in chain[at + 1 :]:
                    keys = self._extended(keys, later)
                keys = _flipped(keys)
                for earlier in reversed(chain[:at]):
                    keys = self._extended(keys, earlier.inverse)
                found.append(_flipped(keys))
        return arrays.concatenate(found)

    def _extended(self, keys: Ids, member: _Member) -> Ids:
        (starts, ends), onward = unpack(keys), self.known[member]
        firsts, stops = onward.searchsorted(ends << 32), onward.searchsorted(ends + 1 << 32)
        if (stops - firsts).sum() > limit("irregular-pairs"):
            raise _TooMany
        owners, positions = arrays.expand(firsts, stops)
        return arrays.distinct(pack(starts[owners], unpack(onward[positions])[1]))


def _flipped(keys: Ids) -> Ids:
    return pack(*unpack(keys)[::-1])
