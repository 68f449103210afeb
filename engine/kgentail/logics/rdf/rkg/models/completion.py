"""From some choices to a finite model.

Make the other choices by default, chase, and then state every unstated inclusion until none is
left. The last step adds no object, so it ends, and what it leaves satisfies the definition. A
``not entailed`` that rests on such a model rests on nothing else.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from kgentail.cases.abstraction import FiniteModel
from kgentail.errors import UndecidedError
from kgentail.logics.rdf.closure import Closure
from kgentail.logics.rdf.rkg import chase
from kgentail.logics.rdf.rkg.choices.witnesses import VOID, Choice, Witnesses
from kgentail.logics.rdf.rkg.models.model_check import unstated_inclusions
from kgentail.runtime import exceeds, limit, phase
from kgentail.store.facts import NO_TRIPLES, stack, triple_rows
from kgentail.store.vocabulary import DOMAIN, RANGE, SUBCLASS, SUBPROPERTY
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids


class ModelTooLarge(UndecidedError):
    """The inclusions of the empty classes and properties would have to be listed, and are many."""


@dataclass(frozen=True)
class Completion(FiniteModel):
    """A model, the world that it grew from, and that world's unstated inclusions."""

    facts: Closure
    world: Closure
    unstated: Ids


def build_model(
    base: Closure, witnesses: Witnesses, made: Mapping[Choice, bool], *, fill: bool
) -> Completion:
    """A model that starts from the choices made.

    By default a class or property is empty unless it has a member, or with ``fill`` non-empty
    unless it lies below one that was made empty.
    """
    with phase("models"):
        return _Builder(base, witnesses, made, fill).build()


class _Builder:
    def __init__(
        self, base: Closure, witnesses: Witnesses, made: Mapping[Choice, bool], fill: bool
    ) -> None:
        self._closure, self._witnesses, self._fill = base, witnesses, fill
        # Where one reserved property is below another, each witness multiplies the facts.
        self._lists_inclusions = chase.has_reserved_subproperty(base)
        self._deepest = 1 if self._lists_inclusions else 2
        self._probes = dict.fromkeys((SUBCLASS, SUBPROPERTY), NO_TRIPLES)
        self._emptied: dict[int, Ids] = {}
        self._linked = NO_TRIPLES
        facts = [
            choice if holds else witnesses.fact(choice)
            for choice, holds in made.items()
            if choice[2] != VOID
        ]
        self._pending = [triple_rows(facts)]
        for inclusion in self._probes:
            sides: tuple[list[int], list[int]] = [], []
            for (owner, kind, right), holds in made.items():
                if (kind, right) == (inclusion, VOID):
                    sides[holds].append(owner)
            self._populate(inclusion, arrays.ids(sides[False]))
            self._emptied[inclusion] = arrays.distinct(arrays.ids(sides[True]))

    def build(self) -> Completion:
        self._add_witnesses()
        world = self._settle()
        first = found = self._unstated()
        while len(found):
            self._pending.append(found)
            self._lists_inclusions |= any(
                row[1] == SUBPROPERTY and chase.describes_itself(row) for row in found.tolist()
            )
            self._check_size()
            self._settle()
            found = self._unstated()
        return Completion(self._closure, world, first)

    def _settle(self) -> Closure:
        """Chase until every class and property has a witness or the inclusions of emptiness."""
        while True:
            if pending := [part for part in self._pending if len(part)]:
                self._closure, self._pending = chase.extend(self._closure, *pending), []
            if not self._add_witnesses() and not self._link_empties():
                return self._closure

    def _check_size(self) -> None:
        if not self._lists_inclusions:
            return
        kinds = SUBCLASS, SUBPROPERTY
        empty = sum(len(chase.unpopulated(self._closure, kind)) for kind in kinds)
        members = sum(len(chase.members(self._closure, kind)) for kind in kinds)
        if empty * members > limit("model-size"):
            what = "the graph describes its own vocabulary, and a model of it"
            raise ModelTooLarge(exceeds("model-size", what))

    def _unstated(self) -> Ids:
        return unstated_inclusions(self._closure, self._probes[SUBCLASS], self._probes[SUBPROPERTY])

    def _populate(self, inclusion: int, owners: Ids) -> None:
        facts = self._witnesses.members(owners, inclusion)
        self._probes[inclusion] = stack([self._probes[inclusion], facts])
        self._pending.append(facts)

    def _add_witnesses(self) -> bool:
        added = False
        for inclusion, column in ((SUBCLASS, 2), (SUBPROPERTY, 1)):
            probed = arrays.distinct(self._probes[inclusion][:, column])
            lacking = arrays.difference(chase.members(self._closure, inclusion), probed)
            lacking = arrays.difference(lacking, self._emptied[inclusion])
            wanted = arrays.member(lacking, chase.populated(self._closure, inclusion))
            if self._fill:
                wanted |= ~arrays.member(lacking, self._must_be_empty(inclusion))
            for position in np.flatnonzero(self._witnesses.among(lacking)).tolist():
                term = int(lacking[position])
                # Were it empty, a reserved property could fall below another by accident.
                wanted[position] |= self._witnesses.is_reserved(term)
                wanted[position] &= self._witnesses.depth(term) < self._deepest
            if wanted.any():
                self._populate(inclusion, lacking[wanted])
                added = True
        return added

    def _must_be_empty(self, inclusion: int) -> Ids:
        below = [self._closure.relation(inclusion).subjects(self._emptied[inclusion])]
        if inclusion == SUBPROPERTY:
            classes = self._emptied[SUBCLASS]
            below += [self._closure.relation(side).subjects(classes) for side in (DOMAIN, RANGE)]
        return arrays.union(below)

    def _link_empties(self) -> bool:
        """Give the classes and properties without a member their inclusions, if any is new."""
        closure = self._closure
        wanted = stack(
            links
            for kind in (SUBCLASS, SUBPROPERTY)
            for links in chase.below_everything(closure, chase.unpopulated(closure, kind), kind)
        )
        if np.array_equal(wanted, self._linked):
            return False
        self._check_size()
        self._linked = wanted
        self._pending.append(wanted)
        return True
