"""Justifications: minimal sets of axioms that suffice for something, by the black-box method.

This needs nothing of a logic but its verdicts. A first guess is a module, where the logic has
those, or comes from ``neighbourhoods``. Then ``minimal_core`` drops large parts of it first, so
that all but the first few questions are about small graphs.
"""

import contextlib
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import TypeVar

from kgentail.errors import Error
from kgentail.evidence import neighbourhoods
from kgentail.evidence.units import Decider
from kgentail.query import Atom, Branch
from kgentail.runtime import counted_so_far, is_polynomial, limit
from kgentail.store.facts import stack, triple_rows
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids
from kgentail_kernel.subsets import minimal_core
from kgentail_kernel.techniques import Technique, take

_Item = TypeVar("_Item")


class _OutOfEffort(Exception):
    """The search for a minimal set has asked all the questions that it may."""


def shrink(items: list[_Item], suffices: Callable[[list[_Item]], bool]) -> tuple[list[_Item], bool]:
    """``minimal_core`` with bounded effort, and whether it is known that no further item can go."""
    questions = thresholds.JUSTIFICATION_TESTS
    effort = thresholds.JUSTIFICATION_PASSES * (len(items) + 2_000)
    last_conflict = counted_so_far("conflicts") + limit("justification-conflicts")
    best = items

    def counted(fewer: list[_Item]) -> bool:
        nonlocal questions, effort, best
        questions, effort = questions - 1, effort - len(best)
        if min(questions, effort, last_conflict - counted_so_far("conflicts")) < 0:
            raise _OutOfEffort
        if passes := suffices(fewer):
            best = fewer
        return passes

    try:
        if len(minimal_core(items, counted)) == 1:
            counted([])
    except _OutOfEffort:
        return best, False
    return best, True


@dataclass(frozen=True)
class Justification:
    """Axioms, each as its triples. ``minimal`` is False if the search for fewer was cut short."""

    axioms: list[Branch]
    minimal: bool


class Justifier:
    """Finds justifications in a logic's graph, less the triples ``without``."""

    def __init__(self, logic: Decider, without: Sequence[Atom] = ()) -> None:
        self._logic, units = logic, logic.units()
        if without:
            kept = ~arrays.member_rows(units.single, triple_rows(without))
            units = replace(units, single=units.single[kept])
        self.noun, self._declarations, self._modules = units.noun, units.declarations, units.modules
        self._rows, self._units = units.table
        self._annotations = units.annotations

    def minimal(
        self, seeds: Iterable[int], holds: Callable[[Decider], bool]
    ) -> Justification | None:
        """A minimal part on which the logic passes a test; None if the whole does not.

        The last test that passes is on the part returned.
        """
        named = arrays.ids(sorted(set(seeds)))

        def declared(rows: Ids) -> Ids:
            """How a triple reads depends on how its terms are declared."""
            terms = arrays.union([named, arrays.distinct(rows.ravel())])
            return self._declarations[arrays.member(self._declarations[:, 0], terms)]

        def suffices(units: Sequence[int]) -> bool:
            rows = self._triples(units)
            return self._passes(stack([rows, declared(rows)]), holds)

        with warnings.catch_warnings(action="ignore"):  # the whole graph has given them already
            found = ([], True) if suffices([]) else self._in_module(named.tolist(), suffices)
            if found is None:
                terms = self._logic.graph.terms
                guesses = neighbourhoods.neighbourhoods(self._rows, self._units, named, terms)
                enough = next(filter(suffices, (guess.tolist() for guess in guesses)), None)
                if enough is None:
                    return None
                found = shrink(self._without_annotations(enough, suffices), suffices)
            units, minimal = found
            axioms = [_atoms(self._triples([unit])) for unit in units]
            declarations = _atoms(declared(self._triples(units)))
            if declarations and not self._passes(self._triples(units), holds):
                axioms += [(triple,) for triple in declarations]
                if minimal:
                    axioms, minimal = shrink(
                        axioms, lambda some: self._passes(_joined(some), holds)
                    )
        return Justification(axioms, minimal)

    def confirmed(self, part: Justification, may_hold: Callable[[Decider], bool]) -> Justification:
        """The part, which is not known to be minimal if a test that was left open kept an axiom.

        Under ``--polynomial`` the axioms without it may still suffice, by cases.
        """
        if not part.minimal or not is_polynomial():
            return part
        fewer = (part.axioms[:n] + part.axioms[n + 1 :] for n in range(len(part.axioms)))
        with warnings.catch_warnings(action="ignore"):
            is_open = any(self._passes(_joined(each), may_hold) for each in fewer)
        return replace(part, minimal=not is_open)

    def _in_module(
        self, named: list[int], suffices: Callable[[Sequence[int]], bool]
    ) -> tuple[list[int], bool] | None:
        """As ``shrink``, if the axioms suffice without the data.

        Only the module of a set is ever tested. Without one axiom, many others are often of no use.
        """
        if (modules := self._modules) is None or not take(Technique.LOCALITY):
            return None
        failed: list[set[int]] = [set()]
        best: list[int] | None = None

        def module_suffices(units: list[int]) -> bool:
            nonlocal best
            module = modules.within(units, named)
            if module == best:
                return True
            if any(each.issuperset(module) for each in failed):
                return False
            if not suffices(module):
                failed.append(set(module))
                return False
            best = module
            return True

        whole = modules.by_promise(modules.of(named, data=False), named)
        size = thresholds.JUSTIFICATION_FIRST_AXIOMS
        while not module_suffices(whole[:size]):
            if size >= len(whole):
                return None
            size *= 2
        _, minimal = shrink(best or [], module_suffices)
        return best or [], minimal

    def _without_annotations(
        self, units: list[int], suffices: Callable[[Sequence[int]], bool]
    ) -> list[int]:
        """Annotations are seldom needed, so one test can spare a test for each of them."""
        firsts = self._rows[self._units.searchsorted(arrays.ids(units))]
        logical = list(compress(units, ~arrays.member_rows(firsts, self._annotations)))
        return logical if 0 < len(logical) < len(units) and suffices(logical) else units

    def _triples(self, units: Sequence[int]) -> Ids:
        return self._rows[arrays.expand(*arrays.ranges(self._units, arrays.ids(units)))[1]]

    def _passes(self, rows: Ids, holds: Callable[[Decider], bool]) -> bool:
        with contextlib.suppress(Error):  # a part may be malformed where the whole is not
            return holds(self._logic.restricted_to(rows))
        return False


def _joined(axioms: Iterable[Branch]) -> Ids:
    return triple_rows(triple for axiom in axioms for triple in axiom)


def _atoms(rows: Ids) -> Branch:
    return tuple((s, p, o) for s, p, o in rows.tolist())
