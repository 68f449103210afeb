"""Which parts of a graph a logic entails. The triples of a part stand or fall together."""

import numpy as np

from kgentail.logics.base import Logic, Verdicts
from kgentail.matching.cores.parts import cells_in, parts_of
from kgentail.matching.structure import too_wide
from kgentail.query import Query
from kgentail.store.facts import Facts
from kgentail.store.graph import Graph
from kgentail.store.terms.dictionary import BLANK
from kgentail.verdict import Verdict
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids, Mask
from kgentail_kernel.techniques import Technique, take


def blank_nodes(graph: Graph) -> Ids:
    """The set of a graph's blank nodes."""
    nodes = graph.triples.nodes
    return nodes.compress(graph.terms.kinds(nodes) == BLANK)


def groups(positions: Ids, parts: Ids) -> list[Ids]:
    """Some positions, split by the part that each belongs to."""
    return [positions[group] for _, group in arrays.groups(parts[positions])]


def among(facts: Facts, rows: Ids) -> Mask:
    """Which triples are facts."""
    found = np.zeros(len(rows), np.bool_)
    for predicate, group in arrays.groups(rows[:, 1]):
        relation = facts.relation(predicate)
        found[group] = relation.contains(rows[group, 0], rows[group, 2])
    return found


def judge(logic: Logic, source: Logic, rows: Ids, blanks: Ids) -> Verdicts:
    """Ask a consistent logic about each part of some of a source's triples.

    The ``blanks`` are variables.
    """
    parts = parts_of(rows, blanks)
    if (together := logic.entails_parts(source, rows, parts, blanks)) is not None:
        return together
    variable = cells_in(rows, blanks)
    ground = ~variable.any(axis=1)
    entailed, unknown = np.zeros((2, len(rows)), np.bool_)
    undecided, incompleteness = np.ones(len(rows), np.bool_), None
    if ground.any() and take(Technique.BULK_TRIPLES):
        certain, model = logic.bounds(arrays.distinct(rows[ground].ravel()))
        entailed[ground] = among(certain, rows[ground])
        undecided = ~entailed
        if model is not None:
            undecided[ground & ~entailed] = among(model, rows[ground & ~entailed])
    for group in groups(np.flatnonzero(undecided), parts):
        atoms = rows[group]
        names, numbers = np.unique(atoms[variable[group]], return_inverse=True)
        atoms[variable[group]] = ~numbers
        branch = tuple((s, p, o) for s, p, o in atoms.tolist())
        if reason := too_wide(branch):
            unknown[group], incompleteness = True, incompleteness or reason
            continue
        decision = logic.decide(Query((branch,), tuple(logic.graph.terms.texts(names))))
        entailed[group] = decision.verdict is Verdict.ENTAILED
        if decision.verdict is Verdict.UNKNOWN:
            unknown[group], incompleteness = True, incompleteness or decision.reason
    return Verdicts(entailed, unknown, incompleteness)
