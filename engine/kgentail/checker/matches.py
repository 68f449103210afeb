"""A formula that is satisfiable if a branch has a match in some blocks of facts.

Given a match, make true the value of each variable, each option that holds the matched fact of
its atom, and each ``seen`` from a variable's value on. That satisfies every clause, so a
refutation of the clauses shows that there is no match.
"""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import count

from kgentail.query import Atom, Branch

Objects = frozenset[int]

NO_OBJECTS: Objects = frozenset()

Successors = dict[int, Objects]
"""The objects of each subject that has any. The subjects of one block share one set."""

FactBlock = tuple[Objects, int, Objects]
"""The facts with any of the subjects, the predicate, and any of the objects."""

Option = tuple[int, dict[int, Objects]]
"""The position of a block that an atom may land in, and what that leaves of each variable."""


class MatchFormula:
    """``values`` has a literal for each variable and value."""

    def __init__(self, branch: Branch, blocks: Sequence[FactBlock]) -> None:
        self.clauses: list[list[int]] = []
        self.values: dict[int, dict[int, int]] = {}
        self.fresh = count(1)
        by_predicate = defaultdict(list)
        for position, block in enumerate(blocks):
            by_predicate[block[1]].append((position, block))
        options = {
            atom: list(_options(atom, enumerate(blocks) if atom[1] < 0 else by_predicate[atom[1]]))
            for atom in branch
        }
        domains = _prune(options)
        if domains is None:
            self.clauses.append([])
            return
        for variable in sorted(domains, reverse=True):
            self.values[variable] = {value: next(self.fresh) for value in sorted(domains[variable])}
            self._at_most_one(list(self.values[variable].values()))
        for own in options.values():
            self._some_option(own)

    def _at_most_one(self, literals: list[int]) -> None:
        seen = [next(self.fresh) for _ in literals]
        self.clauses += [[-literal, now] for literal, now in zip(literals, seen, strict=True)]
        for before, literal, now in zip(seen, literals[1:], seen[1:], strict=False):
            self.clauses += [[-before, now], [-before, -literal]]

    def _some_option(self, options: list[Option]) -> None:
        """An atom takes an option, which restricts its variables; each value needs such a one."""
        taken = [next(self.fresh) for _ in options]
        self.clauses.append(taken)
        supports = defaultdict(list)
        for literal, (_, sets) in zip(taken, options, strict=True):
            for variable, allowed in sets.items():
                values = [self.values[variable][value] for value in sorted(allowed)]
                self.clauses.append([-literal, *values])
                for value in values:
                    supports[value].append(literal)
        self.clauses += [[-value, *literals] for value, literals in supports.items()]


def _options(atom: Atom, blocks: Iterable[tuple[int, FactBlock]]) -> Iterator[Option]:
    for position, (subjects, predicate, objects) in blocks:
        sets: dict[int, Objects] = {}
        for term, side in zip(atom, (subjects, frozenset([predicate]), objects), strict=True):
            if term < 0:
                sets[term] = sets[term] & side if term in sets else side
            elif term not in side:
                break
        else:
            yield position, sets


def _prune(options: dict[Atom, list[Option]]) -> dict[int, Objects] | None:
    """Drop the values that some atom has no option for. None if an atom is left without any."""
    domains: dict[int, Objects] = {}
    atoms_of = defaultdict(list)
    for atom in options:
        for term in atom:
            atoms_of[term].append(atom)
    queue = deque(sorted(options, key=lambda atom: len(options[atom])))
    waiting = set(queue)
    while queue:
        waiting.remove(atom := queue.popleft())
        narrowed = (
            (position, {x: allowed & domains.get(x, allowed) for x, allowed in sets.items()})
            for position, sets in options[atom]
        )
        options[atom] = left = [option for option in narrowed if all(option[1].values())]
        if not left:
            return None
        for variable in left[0][1]:
            values = frozenset().union(*(sets[variable] for _, sets in left))
            if values != domains.get(variable):
                domains[variable] = values
                woken = set(atoms_of[variable]) - waiting - {atom}
                queue += woken
                waiting |= woken
    return domains
