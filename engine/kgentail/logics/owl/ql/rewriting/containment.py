"""The smallest union of conjunctive queries that is equivalent to a given one.

It is unique: drop each query that another maps into (Sagiv and Yannakakis, JACM 1980), and shrink
the rest to their cores. The queries have a handful of atoms and there are many thousands of tests,
so these are plain backtracking; the matcher's arrays would cost a hundred times more to set up.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations

from kgentail.query import Atom, Branch
from kgentail.runtime import check_deadline
from kgentail.store.vocabulary import TYPE
from kgentail_kernel import thresholds
from kgentail_kernel.caching import cached_property

_Label = tuple[int, int]


def _label(atom: Atom) -> _Label:
    return atom[1], atom[2] if atom[1] == TYPE else 0


@dataclass(frozen=True)
class ConjunctiveQuery:
    """A conjunctive query. The head has a variable or a constant for each selected variable."""

    head: tuple[int, ...]
    body: Branch

    @cached_property
    def _by_label(self) -> dict[_Label, list[Atom]]:
        found: dict[_Label, list[Atom]] = {}
        for atom in self.body:
            found.setdefault(_label(atom), []).append(atom)
        return found

    @cached_property
    def signature(self) -> frozenset[_Label]:
        """The classes and properties of the body."""
        return frozenset(self._by_label)

    @cached_property
    def _steps(self) -> list[tuple[_Label, int, int]]:
        """The atoms, each next to as many bound terms as can be."""
        bound, rest, steps = set(self.head), list(self.body), []
        while rest:
            atom = max(rest, key=lambda atom: sum(t >= 0 or t in bound for t in atom))
            rest.remove(atom)
            bound.update(atom)
            steps.append((_label(atom), atom[0], atom[2]))
        return steps

    def constants(self) -> set[int]:
        """The terms that are not variables."""
        return {term for part in (self.head, *self.body) for term in part if term >= 0}

    def covers(self, other: "ConjunctiveQuery") -> bool:
        """Whether this rule maps into the other, and so has all of its answers."""
        start: dict[int, int] = {}
        for term, image in zip(self.head, other.head, strict=True):
            if image != (start.setdefault(term, image) if term < 0 else term):
                return False
        steps, atoms, pending = self._steps, other._by_label, [(0, start)]
        while pending:
            done, images = pending.pop()
            if done == len(steps):
                return True
            if done > thresholds.CONTAINMENT_SUBSET_PREDICATES:
                check_deadline()
            label, subject, value = steps[done]
            left = images.get(subject) if subject < 0 else subject
            right = images.get(value) if value < 0 else value
            for one, _, two in atoms.get(label, ()):
                if (
                    left in (None, one)
                    and right in (None, two)
                    and (subject != value or one == two)
                ):
                    pending.append((done + 1, {**images, subject: one, value: two}))
        return False

    def core(self) -> "ConjunctiveQuery":
        """The rule without the atoms that the others imply."""
        rule = self
        for atom in self.body:
            if len(rule._by_label[_label(atom)]) > 1:
                smaller = ConjunctiveQuery(
                    rule.head, tuple(other for other in rule.body if other != atom)
                )
                rule = smaller if rule.covers(smaller) else rule
        return rule


def minimised(rules: Iterable[ConjunctiveQuery]) -> list[ConjunctiveQuery]:
    """The cores of the rules that no other rule covers, shortest first."""
    cores = sorted(dict.fromkeys(rule.core() for rule in rules), key=lambda rule: len(rule.body))
    # Short rules tend to cover long ones, so the first sweep leaves little for the second.
    return _uncovered(_uncovered(cores)[::-1])[::-1]


def _uncovered(rules: list[ConjunctiveQuery]) -> list[ConjunctiveQuery]:
    """The rules that no earlier one covers."""
    kept: list[ConjunctiveQuery] = []
    index: dict[frozenset[_Label], list[ConjunctiveQuery]] = {}
    for rule in rules:
        check_deadline()
        rivals = (
            rival for part in _subsets(rule.signature, index) for rival in index.get(part, ())
        )
        if not any(rival.covers(rule) for rival in rivals):
            kept.append(rule)
            index.setdefault(rule.signature, []).append(rule)
    return kept


def _subsets(
    signature: frozenset[_Label], known: Iterable[frozenset[_Label]]
) -> Iterator[frozenset[_Label]]:
    """The subsets of a signature: all of them, or the known ones if that is too many."""
    if len(signature) > thresholds.CONTAINMENT_SUBSET_PREDICATES:
        yield from filter(signature.issuperset, known)
    else:
        for size in range(len(signature) + 1):
            yield from map(frozenset, combinations(signature, size))
