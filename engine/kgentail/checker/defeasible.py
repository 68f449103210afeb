"""Rational closure, as docs/defeasible.md defines it, given a rank for each class and property.

*Level* r has the strict triples and the defaults whose subjects have rank r or more. The ranks
are right if each term has no conflict at its own level and has one at the level below: a conflict
holds at all lower levels too, so by induction level r is what the definition has left in round r.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import NamedTuple

from kgentail.checker.claim import Claim, require
from kgentail.checker.document import Certificate
from kgentail.checker.matches import NO_OBJECTS, FactBlock, Objects
from kgentail.checker.proofs import branch_matched
from kgentail.query import Atom, substitute
from kgentail.store.vocabulary import DOMAIN, KGE, OWL, RANGE, SUBCLASS, SUBPROPERTY, TYPE

WORDS = (
    f"<{KGE}typicallySubClassOf>",
    f"<{OWL}disjointWith>",
    f"<{KGE}typicallySubPropertyOf>",
    f"<{OWL}propertyDisjointWith>",
)
"""The terms that a certificate must list, beside those of the graph and the query."""


class _Sort(NamedTuple):
    """The predicates of classes, or of properties, and the ranks that are not 0."""

    strictly: int
    typically: int
    disjoint: int
    ranks: dict[int, float]


def check_match(certificate: Certificate, claim: Claim, numbers: Mapping[str, int]) -> None:
    """Raise ``Rejected`` unless the certificate's match lies in the closure."""
    blocks, match = closure(certificate, claim, numbers), certificate["match"]
    branch = branch_matched(claim, numbers, certificate["branch"], match, "its match")
    for s, p, o in substitute(branch, {~at: term for at, term in enumerate(match)}):
        holds = any(p == q and s in subjects and o in objects for subjects, q, objects in blocks)
        require(holds, "its match needs a fact that does not follow")


def closure(certificate: Certificate, claim: Claim, numbers: Mapping[str, int]) -> list[FactBlock]:
    """All that follows from the graph. Raises ``Rejected`` if a rank is wrong."""
    asked = {term for branch in claim.branches for atom in branch for term in atom}
    names = {term for term in asked if isinstance(term, str)}
    for text in names.union(WORDS, *claim.triples):
        require(text in numbers, f"it lacks the term {text}")
    words = [numbers[text] for text in WORDS]
    ranks = [
        {term: math.inf if rank is None else rank for term, rank in certificate[key]}
        for key in ("class_ranks", "property_ranks")
    ]
    classes = _Sort(SUBCLASS, words[0], words[1], ranks[0])
    properties = _Sort(SUBPROPERTY, words[2], words[3], ranks[1])
    reserved = {TYPE, SUBCLASS, SUBPROPERTY, DOMAIN, RANGE, *words}
    facts = claim.facts(numbers)
    outside = {(s, p, o) for s, p, o in facts if p != TYPE and p in reserved and {s, o} & reserved}
    is_ignored = certificate["options"].get("ignore_unsupported")
    require(is_ignored or not outside, "the graph redefines reserved vocabulary")
    graph = _Graph(facts - outside, classes, properties)
    terms = frozenset(term for fact in graph.facts for term in fact) - reserved
    new = frozenset(numbers[name] for name in names) - terms - reserved
    blocks = list(graph.strict_facts())
    for sort in (classes, properties):
        members = graph.members(sort) - reserved
        for term in members | sort.ranks.keys():
            require(graph.has_rank(sort, term), f"the rank of its term {term} is wrong")
        empty = frozenset(term for term, rank in sort.ranks.items() if rank == math.inf)
        blocks += [(empty, sort.disjoint, members | new), (members | new, sort.disjoint, empty)]
        blocks.append((empty, sort.typically, terms | new))
        for term in sorted(members - empty):
            above = partial(graph.parents, sort, sort.ranks.get(term, 0))
            blocks.append((frozenset([term]), sort.typically, _reach(above(term), above)))
    return [block for block in blocks if block[0] and block[2]]


class _Graph:
    def __init__(self, facts: set[Atom], classes: _Sort, properties: _Sort) -> None:
        self.facts, self._classes, self._properties = sorted(facts), classes, properties
        self._objects: dict[tuple[int, int], set[int]] = defaultdict(set)
        self._subjects: dict[tuple[int, int], set[int]] = defaultdict(set)
        for s, p, o in self.facts:
            self._objects[s, p].add(o)
            self._subjects[o, p].add(s)

    def members(self, sort: _Sort) -> Objects:
        """The terms that the graph uses as classes, or as properties."""
        related = (sort.strictly, sort.typically, sort.disjoint)
        found = {term for s, p, o in self.facts if p in related for term in (s, o)}
        if sort is self._classes:
            found.update(o for _, p, o in self.facts if p in (TYPE, DOMAIN, RANGE))
        else:
            found.update(s if p in (DOMAIN, RANGE) else p for s, p, _ in self.facts)
        return frozenset(found)

    def parents(self, sort: _Sort, level: float, term: int) -> Objects:
        """What is one step above a term at a level."""
        kept = self._of([term], sort.typically) if sort.ranks.get(term, 0) >= level else NO_OBJECTS
        return self._of([term], sort.strictly) | kept

    def has_rank(self, sort: _Sort, term: int) -> bool:
        """Whether the level of a term's rank is the first at which it has no conflict."""
        rank = sort.ranks.get(term, 0)
        if rank == math.inf:
            return self._conflict(sort, rank, [term])
        is_least = rank == 0 or self._conflict(sort, rank - 1, [term])
        return is_least and not self._conflict(sort, rank, [term])

    def _conflict(self, sort: _Sort, level: float, terms: Iterable[int]) -> bool:
        above = _reach(terms, partial(self.parents, sort, level))
        if above & self._of(above, sort.disjoint):
            return True
        sides = (self._of(above, side) for side in (DOMAIN, RANGE))
        is_property = sort is self._properties
        return is_property and any(self._conflict(self._classes, level, each) for each in sides)

    def strict_facts(self) -> Iterator[FactBlock]:
        """What follows from the strict triples, but for all that an empty term has."""
        for s, p in sorted(self._objects):
            objects = frozenset(self._objects[s, p])
            if p in (TYPE, SUBCLASS, SUBPROPERTY):
                objects = self._up(objects, SUBCLASS if p == TYPE else p)
            for above in sorted(self._up([p], SUBPROPERTY)):
                yield frozenset([s]), above, objects
                for side, ends in ((DOMAIN, frozenset([s])), (RANGE, objects)):
                    yield ends, TYPE, self._up(self._of([above], side), SUBCLASS)
        for s, p, o in self.facts:
            if p == self._properties.disjoint:
                yield from self._disjoint(self._properties, [s], [o])
            elif p == self._classes.disjoint:
                yield from self._disjoint(self._classes, [s], [o])
                below = self._down([s], SUBCLASS), self._down([o], SUBCLASS)
                for side in (DOMAIN, RANGE):
                    left, right = (self._having(side, each) for each in below)
                    yield from self._disjoint(self._properties, left, right)

    def _disjoint(self, sort: _Sort, one: Iterable[int], other: Iterable[int]) -> list[FactBlock]:
        left, right = self._down(one, sort.strictly), self._down(other, sort.strictly)
        return [(left, sort.disjoint, right), (right, sort.disjoint, left)]

    def _of(self, subjects: Iterable[int], predicate: int) -> Objects:
        return NO_OBJECTS.union(*(self._objects.get((s, predicate), ()) for s in subjects))

    def _having(self, predicate: int, objects: Iterable[int]) -> Objects:
        return NO_OBJECTS.union(*(self._subjects.get((o, predicate), ()) for o in objects))

    def _up(self, terms: Iterable[int], predicate: int) -> Objects:
        return _reach(terms, lambda term: self._objects.get((term, predicate), ()))

    def _down(self, terms: Iterable[int], predicate: int) -> Objects:
        return _reach(terms, lambda term: self._subjects.get((term, predicate), ()))


def _reach(terms: Iterable[int], step: Callable[[int], Iterable[int]]) -> Objects:
    """The terms, and all that any number of steps lead to."""
    found = set(terms)
    pending = list(found)
    while pending:
        new = set(step(pending.pop())) - found
        found |= new
        pending += new
    return frozenset(found)
