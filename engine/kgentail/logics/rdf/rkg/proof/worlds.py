"""The worlds over the choices that ``rkg`` needed, in the terms of the checker's rules."""

from collections.abc import Collection, Iterator

import numpy as np

from kgentail.checker.rules import InclusionChoice
from kgentail.logics.rdf.closure import Closure
from kgentail.logics.rdf.rkg import chase
from kgentail.logics.rdf.rkg.choices.analysis import CaseAnalysis
from kgentail.logics.rdf.rkg.choices.witnesses import INCLUSION_OF, VOID
from kgentail.query import Atom
from kgentail.store.facts import NO_TRIPLES, stack, triple_rows, triples_of
from kgentail.store.terms.dictionary import Terms
from kgentail.store.vocabulary import (
    CLASS,
    DOMAIN,
    PROPERTY,
    RANGE,
    RESOURCE,
    SUBCLASS,
    SUBPROPERTY,
    TYPE,
)
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids

_STAND_INS = {CLASS: RESOURCE, PROPERTY: TYPE}


class ProofWorlds:
    """Choices numbered from 1, each after those whose witnesses it is about.

    A world is a collection of literals, and need not make every choice.
    """

    def __init__(self, analysis: CaseAnalysis, terms: Terms) -> None:
        self.base = analysis.conditional.base
        self.choices: dict[int, InclusionChoice] = {}
        self._terms = terms
        self._known: dict[tuple[int, int, int | None], InclusionChoice] = {}
        witnesses = analysis.conditional.witnesses
        renamed: dict[int, int] = {}
        for left, inclusion, right in analysis.conditional.choices:
            first = witnesses.fact((left, inclusion, right))[0]
            places = [first] if inclusion == SUBCLASS else [first, first + 1]
            # A witness that is taken to be non-empty becomes the name that it stands for.
            own = [
                name
                for term in places
                for kind, name in _STAND_INS.items()
                if witnesses.never_empty(term, INCLUSION_OF[kind])
            ]
            if not own:
                upper = None if right == VOID else renamed.get(right, right)
                witness = self._choose(renamed.get(left, left), inclusion, upper).witness
                own = [witness, witness + 1]
            renamed.update(zip(places, own, strict=False))

    def made(self, world: Collection[int]) -> dict[int, InclusionChoice]:
        """The choice of each literal."""
        return {literal: self.choices[abs(literal)] for literal in world}

    def facts(self, world: Collection[int]) -> Closure:
        """All that follows in a world."""
        made = self.made(world)
        false = [choice.rules[False][0][0] for literal, choice in made.items() if literal < 0]
        true = [choice for literal, choice in made.items() if literal > 0]
        witnessed = triple_rows(false)
        closure, added = self.base, NO_TRIPLES
        while len(wanted := stack([witnessed, *_inclusions(closure, true)])) > len(added):
            closure, added = chase.extend(closure, wanted), wanted
        return closure

    def clashes(self, world: Collection[int], facts: Closure) -> Iterator[tuple[int, Atom]]:
        """The literals that the world's facts contradict, each with such a fact."""
        for literal, choice in self.made(world).items():
            if pattern := choice.forbidden.get(literal > 0):
                subject, predicate, obj = (None if t < 0 else np.array([t]) for t in pattern)
                relation = facts.relation(pattern[1])
                subjects = relation.subjects(obj)
                if subject is not None:
                    subjects = arrays.intersection(subjects, subject)
                if len(subjects):
                    s, p, o = facts.scan(subjects[:1], predicate, obj)[0].tolist()
                    yield literal, (s, p, o)

    def add_emptied_properties(self, world: Collection[int], facts: Closure) -> bool:
        """Make a choice of each property whose domain or range is empty; False if none is new.

        The engine concludes that such a property is empty. The checker's rules need a case for it.
        """
        before = len(self.choices)
        true = [choice for literal, choice in self.made(world).items() if literal > 0]
        empty = _emptied(true, SUBCLASS)
        for side in (DOMAIN, RANGE):
            for emptied in facts.relation(side).subjects(empty).tolist():
                self._choose(emptied, SUBPROPERTY, None)
        return len(self.choices) > before

    def _choose(self, left: int, inclusion: int, right: int | None) -> InclusionChoice:
        if (left, inclusion, right) not in self._known:
            choice = InclusionChoice(left, inclusion, right, int(self._terms.invent(2)[0]))
            self._known[left, inclusion, right] = self.choices[len(self.choices) + 1] = choice
        return self._known[left, inclusion, right]


def _inclusions(closure: Closure, true: list[InclusionChoice]) -> Iterator[Ids]:
    """What the true choices add, as far as their sides are classes and properties yet."""
    members = {kind: chase.members(closure, INCLUSION_OF[kind]) for kind in INCLUSION_OF}
    for choice in true:
        first, second = (members[kind] for kind in chase.SIDES[choice.inclusion])
        if choice.right is not None and choice.left in first and choice.right in second:
            yield triples_of(choice.left, choice.inclusion, choice.right)
    for kind, inclusion in INCLUSION_OF.items():
        empty = arrays.intersection(_emptied(true, inclusion), members[kind])
        yield from chase.below_everything(closure, empty, inclusion)
        if len(empty) and kind == PROPERTY:
            ranges = closure.typing[RANGE].objects(np.array([DOMAIN, RANGE]))
            yield triples_of(CLASS, SUBCLASS, ranges)


def _emptied(true: list[InclusionChoice], inclusion: int) -> Ids:
    lefts = (each.left for each in true if each.right is None and each.inclusion == inclusion)
    return arrays.ids(sorted(lefts))
