"""Semijoin pruning, and the removal of a query's tree-shaped parts (Yannakakis, VLDB 1981).

Each variable has a set of candidates, and each atom narrows those of its variables. An *ear* is
an atom that shares at most one variable with the rest: once it has narrowed that variable it has
nothing more to say. An acyclic query is all ears, and is decided with no pair ever listed.
"""

import heapq
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from kgentail.matching import atoms
from kgentail.matching.atoms import Shape
from kgentail.query import Atom, Match
from kgentail.runtime import check_deadline
from kgentail.store.facts import Facts
from kgentail.store.relations.algebra import Among, restrict
from kgentail_kernel import thresholds
from kgentail_kernel.arrays import Ids
from kgentail_kernel.graphs import adjacency
from kgentail_kernel.techniques import Technique, take

Domains = Mapping[int, Ids]
"""For some variables, the set of terms that they may take."""


@dataclass(frozen=True, eq=False, slots=True)
class Candidates:
    """A set of terms, compared by identity. None stands for every term."""

    values: Among


_ANYTHING = Candidates(None)
State = tuple[Candidates, ...]


@dataclass(eq=False, slots=True)
class Constraint:
    """An atom, and its variables' candidates when it last narrowed them."""

    atom: Atom
    shape: Shape
    variables: tuple[int, ...]
    settled: State | None = None


class NoMatch(Exception):
    """An atom has no row left."""


class Pruner:
    """The candidates of one branch's variables. Its methods raise ``NoMatch``."""

    def __init__(self, facts: Facts, branch: Iterable[Atom], domains: Domains | None) -> None:
        self.facts = facts
        self.core = [Constraint(atom, *atoms.shape_of(atom)) for atom in dict.fromkeys(branch)]
        self._ears: list[Constraint] = []
        self._shared: dict[bytes, Candidates] = {}
        self._memo: dict[tuple[Shape, State], State] = {}
        self._uses: dict[int, list[Constraint]] = {}
        for constraint in self.core:
            for variable in constraint.variables:
                self._uses.setdefault(variable, []).append(constraint)
        self._candidates = dict.fromkeys(self._uses, _ANYTHING)
        for variable, values in (domains or {}).items():
            self._candidates[variable] = self._share(values)

    def values(self, variable: int) -> Ids:
        """A variable's candidates, after ``prune``."""
        values = self._candidates[variable].values
        assert values is not None
        return values

    def state(self, constraint: Constraint) -> State:
        """The candidates of an atom's variables."""
        return tuple([self._candidates[variable] for variable in constraint.variables])

    def prune(self) -> None:
        """Narrow the candidates, outward from the most selective atoms, then back and forth."""
        order = self._spread()
        if all(len(each.variables) < 2 for each in order) or not take(Technique.PRUNING):
            return
        for _ in range(thresholds.PRUNING_SWEEPS):
            order.reverse()
            before = self._total()
            for constraint in order:
                self._narrow(constraint)
            if self._total() > thresholds.PRUNING_SURVIVORS * before:
                break

    def cut_ears(
        self, kept: Collection[int] = (), removable: Callable[[Atom], bool] = lambda _: True
    ) -> None:
        """Take the ears out of ``core``. A kept variable counts as shared."""
        degree = {variable: len(uses) for variable, uses in self._uses.items()}
        for variable in kept:
            degree[variable] = degree.get(variable, 0) + 1
        cut: set[Constraint] = set()
        queue = list(self.core)
        for constraint in queue:
            shared = sum([degree[variable] > 1 for variable in constraint.variables])
            if shared > 1 or constraint in cut or not removable(constraint.atom):
                continue
            if not cut and not take(Technique.EARS):
                return
            self._narrow(constraint)
            cut.add(constraint)
            self._ears.append(constraint)
            for variable in constraint.variables:
                degree[variable] -= 1
                if degree[variable] == 1:
                    queue.extend(self._uses[variable])
        self.core = [constraint for constraint in self.core if constraint not in cut]

    def complete(self, match: Match) -> Match:
        """Extend a match of the core to the ears."""
        for ear in reversed(self._ears):
            for variable in ear.variables:
                if variable in match:
                    self._fix(variable, match[variable])
            for variable in ear.variables:
                if variable not in match:
                    self._narrow(ear)
                    match[variable] = int(self.values(variable)[0])
                    self._fix(variable, match[variable])
        return match

    def _fix(self, variable: int, value: int) -> None:
        values = self.values(variable)
        if len(values) > 1:
            position = values.searchsorted(value)
            self._candidates[variable] = self._share(values[position : position + 1])

    def _total(self) -> int:
        return sum(len(self.values(variable)) for variable in self._uses)

    def _share(self, values: Ids) -> Candidates:
        if len(values) > thresholds.SHARED_CANDIDATES:
            return Candidates(values)
        return self._shared.setdefault(values.tobytes(), Candidates(values))

    def _spread(self) -> list[Constraint]:
        """Apply each atom once, always those of the variable with the fewest candidates next."""
        order: list[Constraint] = []
        frontier: list[tuple[int, int]] = []
        opened: set[int] = set()

        def visit(constraints: Sequence[Constraint]) -> None:
            for constraint in constraints:
                if constraint.settled is None:
                    self._narrow(constraint)
                    order.append(constraint)
                    for variable in constraint.variables:
                        if variable not in opened:
                            heapq.heappush(frontier, (len(self.values(variable)), variable))

        unary = [constraint for constraint in self.core if len(constraint.variables) == 1]
        for variable in self._intersect(unary):
            heapq.heappush(frontier, (len(self.values(variable)), variable))
        visit([constraint for constraint in self.core if len(constraint.variables) < 2])
        for seed in sorted(self.core, key=lambda constraint: constraint.atom[1] < 0):
            if not frontier:
                visit([seed])
            while frontier:
                _, variable = heapq.heappop(frontier)
                if variable not in opened:
                    opened.add(variable)
                    visit(self._uses[variable])
            visit([seed])
        return order

    def _intersect(self, unary: list[Constraint]) -> list[int]:
        """Apply at once the unary atoms whose shape recurs, and return their variables."""
        if len(unary) < thresholds.RECURRING_ATOMS:
            return []
        allowed: dict[Shape, Ids] = {}
        for shape, uses in Counter(each.shape for each in unary).items():
            if uses >= thresholds.RECURRING_ATOMS:
                check_deadline()
                if (found := atoms.supported(self.facts, shape, [None])) is None:
                    raise NoMatch
                if len(found[0]) <= thresholds.SHARED_CANDIDATES:
                    allowed[shape] = found[0]
        groups = adjacency((each.variables[0], each) for each in unary if each.shape in allowed)
        for variable, group in groups.items():
            # A value that is in all n sets fills n places of their sorted concatenation.
            values = np.sort(np.concatenate([allowed[each.shape] for each in group]))
            last = values[len(group) - 1 :]
            common = restrict(last[last == values[: len(last)]], self._candidates[variable].values)
            if not len(common):
                raise NoMatch
            self._candidates[variable] = narrowed = self._share(common)
            for each in group:
                each.settled = (narrowed,)
        return list(groups)

    def _narrow(self, constraint: Constraint) -> None:
        if constraint.settled is not None and len(constraint.variables) < 2:
            return  # Fewer candidates cannot make such an atom say more.
        before = self.state(constraint)
        if before == constraint.settled:
            return
        after = self._memo.get((constraint.shape, before))
        if after is None:
            check_deadline()
            found = atoms.supported(self.facts, constraint.shape, [old.values for old in before])
            if found is None:
                raise NoMatch
            after = tuple(
                old if old.values is not None and len(old.values) == len(new) else self._share(new)
                for old, new in zip(before, found, strict=True)
            )
            # Large sets are kept only where that takes no more memory than one for each shape.
            if (
                before == (_ANYTHING,) * len(before)
                or max(map(len, found)) <= thresholds.SHARED_CANDIDATES
            ):
                self._memo[constraint.shape, before] = self._memo[constraint.shape, after] = after
        constraint.settled = after
        self._candidates.update(zip(constraint.variables, after, strict=True))
