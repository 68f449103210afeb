"""The ways to merge the terms of a union's inequalities, and a branch up to such equalities.

These are the loops of Figure 2 in the paper. The relation of equality that it adds to the data
is a constant of the query, so here it is spelled out: each place takes any member of its block.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import combinations, product
from math import prod

from kgentail.logics.owl.ql.inequalities.partitions import EqualityType
from kgentail.query import Branch
from kgentail.runtime import check_deadline, enforce
from kgentail.store.vocabulary import TYPE


def _joined(blocks: Collection[Collection[int]], ends: Collection[int]) -> EqualityType:
    """The blocks, with those that have one of some terms made one."""
    apart = [sorted(block) for block in blocks if set(ends).isdisjoint(block)]
    joined = set(ends).union(*(block for block in blocks if sorted(block) not in apart))
    return sorted([*apart, sorted(joined)] if len(joined) > 1 else apart)


def mergings(inequalities: Sequence[Sequence[tuple[int, int]]]) -> list[EqualityType]:
    """The blocks for each way to spoil at most one inequality of each branch, simplest first.

    Merging more only adds matches, so the paper's other partitions need not be tried.
    """
    found: list[EqualityType] = [[]]
    for own in inequalities:
        more = [*found, *(_joined(blocks, pair) for blocks in found for pair in own)]
        found = list({tuple(map(tuple, blocks)): blocks for blocks in more}.values())
        enforce("union-branches", len(found), "the number of ways to merge the query's terms")
    return sorted(found, key=lambda blocks: sum(map(len, blocks)))


def coincidences(blocks: EqualityType, same_as: int) -> Iterator[tuple[EqualityType, Branch]]:
    """The blocks, and those that they grow into in a row where two of them share a value."""
    yield blocks, ()
    for one, other in combinations(blocks, 2):
        for a, b in product(one, other):
            if min(a, b) < 0:
                for larger, given in coincidences(_joined(blocks, (a, b)), same_as):
                    yield larger, ((a, same_as, b), *given)


def up_to_equality(
    branch: Branch, blocks: EqualityType, selected: Collection[int], same_as: int
) -> Iterator[Branch]:
    """Branches of which one matches iff this one does once the terms of each block are merged.

    A term outside the blocks may have the value of a member, which ``same_as`` then says.
    """
    home = {term: block for block in blocks for term in block}
    uses = Counter(term for s, p, o in branch for term in ((s,) if p == TYPE else (s, o)))
    joined = [t for t in uses if t not in home and (t >= 0 or t in selected or uses[t] > 1)]
    enforce("union-branches", (1 + len(blocks)) ** len(joined), "the rewriting")
    for choice in product([[], *blocks], repeat=len(joined)):
        moved = {term: block for term, block in zip(joined, choice, strict=True) if block}
        among = home | moved
        options = [
            list(product(among.get(s, [s]), [p], [o] if p == TYPE else among.get(o, [o])))
            for s, p, o in branch
        ]
        options += [
            [(term, same_as, member) for member in block]
            for term, block in moved.items()
            if term >= 0 or term in selected
        ]
        enforce("union-branches", prod(map(len, options)), "the rewriting")
        for atoms in product(*options):
            check_deadline()
            if not any(p == same_as and s != o and min(s, o) >= 0 for s, p, o in atoms):
                yield atoms
