"""The explanation of a no: what is known of a countermodel, and the atoms that fail there."""

import contextlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import chain, compress

from kgentail.errors import Error
from kgentail.evidence import neighbourhoods
from kgentail.evidence.explanation import Explanation, Panel, Wording, cut
from kgentail.evidence.justifications import shrink
from kgentail.evidence.render.manchester import sentences
from kgentail.evidence.units import Decider, Units
from kgentail.query import Atom, Query
from kgentail.store.facts import triple_rows
from kgentail.store.vocabulary import (
    RESERVED,
)
from kgentail.verdict import Verdict
from kgentail_kernel import arrays, thresholds

_MOST_BRANCHES = 6

_MOST_CONTEXT = 12


def explain_no(
    names: Wording,
    logic: Decider,
    query: Query,
    *,
    divisible: bool = True,
    merged: Sequence[tuple[int, ...]] | None = None,
) -> Explanation:
    """For each branch, a few of its atoms that the graph does not entail together.

    A query is not ``divisible`` if its atoms would mean something else on their own. ``merged``
    holds the groups of names that a countermodel takes as equal, if the logic knows them.
    """
    opening = []
    if merged:
        groups = (" = ".join(map(names.term, group)) for group in merged[:_MOST_CONTEXT])
        opening = ["The query fails in a model that merges these names:"]
        opening += [f"    {line}" for line in cut(groups, len(merged) - _MOST_CONTEXT)]
    elif merged is not None:
        opening = ["The query fails in a model that merges no names unless it must."]

    def fails(atoms: list[Atom]) -> bool:
        part = Query((tuple(atoms),), query.names)
        with contextlib.suppress(Error):
            return divisible and logic.decide(part).verdict is Verdict.NOT_ENTAILED
        return False

    world = Panel(merged=merged or ())
    found = failing_branches(names, query, opening, world, fails, "The graph does not entail")
    if not names.as_owl:
        return found
    units = logic.units()
    return replace(found, panels=[_among_axioms(panel, units) for panel in found.panels])


def _among_axioms(panel: Panel, units: Units) -> Panel:
    """The panel with whole axioms about the query's names for its context."""
    named = {term for atom in panel.branch for term in atom[::2]}
    about = [group for group in units.groups if group[0][0] in named][:_MOST_CONTEXT]
    rows = triple_rows(panel.context)
    plain = arrays.member_rows(rows, units.single) & ~arrays.member_rows(rows, units.annotations)
    return replace(panel, context=[*chain(*about), *compress(panel.context, plain.tolist())])


def failing_branches(
    names: Wording,
    query: Query,
    opening: Sequence[str],
    world: Panel,
    fails: Callable[[list[Atom]], bool],
    words: str,
) -> Explanation:
    """A panel like ``world`` for each branch, with a minimal set of its atoms that ``fails``."""
    panels = [
        _saying(names, _branch(names, query, position, world, fails), words)
        for position in range(len(query.branches[:_MOST_BRANCHES]))
    ]
    return Explanation(names, opening, panels, cut([], len(query.branches) - _MOST_BRANCHES))


def _branch(
    names: Wording, query: Query, position: int, world: Panel, fails: Callable[[list[Atom]], bool]
) -> Panel:
    branch = query.branches[position]
    atoms = list(dict.fromkeys(branch))
    if 1 < len(atoms) <= thresholds.NARROWED_BRANCH_ATOMS:
        atoms, _ = shrink(atoms, lambda some: bool(some) and fails(some))
    constants = arrays.ids(sorted({term for atom in branch for term in atom if term >= 0}))
    rows = names.graph.triples.scan()
    near = neighbourhoods.around(rows, constants[constants >= len(RESERVED)])
    shown = (near if len(near) and len(rows) > _MOST_CONTEXT else rows)[:_MOST_CONTEXT]
    return replace(
        world,
        conditions=(f"Branch {position + 1}",) if len(query.branches) > 1 else (),
        branch=branch,
        unmatched=atoms,
        context=[(s, p, o) for s, p, o in shown.tolist()],
    )


def _saying(names: Wording, panel: Panel, words: str) -> Panel:
    lines = sentences(names, [panel.unmatched]) if names.as_owl else panel.unmatched
    together = " all of these together" if len(lines) > 1 else ""
    return replace(panel, remarks=[*panel.remarks, f"{words}{together}:"])
