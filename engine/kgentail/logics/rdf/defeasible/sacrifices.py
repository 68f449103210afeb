"""The defaults that lexicographic closure gives up, for explanations.

In a part of the graph a default may apply that the whole gives up, so a justification uses only
the defaults that every best set keeps. Where those are not enough, it has a path for each best set.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from kgentail.evidence.explanation import Explanation, Support, Wording, cut
from kgentail.logics.rdf.defeasible.best_sets import BestSets
from kgentail.logics.rdf.defeasible.evidence import MOST_READINGS, Typicality, reading_in_words
from kgentail.logics.rdf.defeasible.lexicographic import LexicographicClosure
from kgentail.logics.rdf.defeasible.network import in_layer
from kgentail.query import Atom


class Sacrifices:
    """What the subjects of one verdict give up."""

    def __init__(self, closure: LexicographicClosure, readings: Sequence[Typicality]) -> None:
        self._readings = readings
        self._exceptional = {(r.subject, r.taxonomy.sort.typically): r for r in readings if r.rank}
        self._best: dict[Typicality, BestSets] = {
            each: closure.best_sets(each.subject, each.taxonomy.layer)
            for each in self._exceptional.values()
        }
        self._given_up = {each: best.given_up() for each, best in self._best.items()}
        self._ways: dict[Atom, list[Atom]] = {}
        """The justifications of the facts that need different paths under different best sets."""

    def overruled(self, fact: Atom) -> list[Atom]:
        """The defaults that the justification of a fact must not use."""
        if (reading := self._exceptional.get(fact[:2])) is None:
            return []
        best, goal = self._best[reading], in_layer(fact[2], reading.taxonomy.layer)
        always, sometimes = self._given_up[reading]
        if best.reaches_without(goal, always | sometimes):
            return [*always, *sometimes]
        self._ways[fact] = best.ways_to(goal)
        return []

    def added_to(self, explanation: Explanation) -> Explanation:
        """An explanation that was found with ``overruled``, with all paths and what is given up."""
        names, readings = explanation.names, self._readings
        whole = {fact: Support(fact, [(t,) for t in ways]) for fact, ways in self._ways.items()}
        panels = [
            replace(panel, supports=[whole.get(each.fact, each) for each in panel.supports])
            for panel in explanation.panels
        ]
        lines = (line for each in readings[:MOST_READINGS] for line in self._words(names, each))
        closing = [*explanation.closing, *cut(lines, len(readings) - MOST_READINGS)]
        closing += (
            f"Every best set keeps one of the paths shown for {names.triple(fact)}."
            for fact in self._ways
        )
        return replace(explanation, panels=panels, closing=closing)

    def _words(self, names: Wording, reading: Typicality) -> Iterator[str]:
        subject = names.term(reading.subject)
        if reading.rank is None:
            yield from reading_in_words(names, reading)
        elif reading.rank == 0:
            yield f"{subject} has rank 0, and gives up no default."
        else:
            always, sometimes = self._given_up[reading]
            opening = f"{subject} has rank {reading.rank}"
            if always:
                yield f"{opening}, and gives up these defaults:"
                yield from _listed(names, always)
            if sometimes:
                opening = "It" if always else f"{opening}. It"
                yield f"{opening} has several best sets, and each gives up some of these:"
                yield from _listed(names, sometimes)


def _listed(names: Wording, defaults: dict[Atom, int]) -> Iterator[str]:
    first = sorted(defaults, key=lambda each: (-defaults[each], each))[:MOST_READINGS]
    shown = (f"{names.triple(each)} (rank {defaults[each]})" for each in first)
    return (f"    {line}" for line in cut(shown, len(defaults) - MOST_READINGS))
