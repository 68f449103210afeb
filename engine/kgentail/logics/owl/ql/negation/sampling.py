"""A tighter upper bound for many rows, from a few models that each spoil many matches.

Where certain rows lie scattered among the others, no one model lacks all of a group, and to split
groups until one does would take a chase for every few rows.
"""

from collections.abc import Iterable
from random import Random

from kgentail.cases.abstraction import Lemma, World
from kgentail.logics.owl.ql.negation.abstraction import ChasedWorld, NegationAbstraction
from kgentail_kernel import thresholds
from kgentail_kernel.arrays import Ids
from kgentail_kernel.graphs import adjacency
from kgentail_kernel.techniques import Technique, take


def in_sampled_models(abstraction: NegationAbstraction, rows: Ids) -> Ids:
    """The rows that hold in each of a few models. The same rows get the same models."""
    if not take(Technique.MODEL_SAMPLING):
        return rows
    patterns, random = abstraction.patterns, Random(len(rows))
    for share in thresholds.NEGATION_SAMPLED_SHARES:
        query, least = abstraction.any_of(rows), abstraction.chased(set())
        assert isinstance(least, ChasedWorld)
        spoilers = sorted(abstraction.spoilers(least, query))
        named = _near(abstraction, {each for each in spoilers if random.random() < share})
        if named and (model := abstraction.folded(named)):
            rows = model.rows(patterns.query, patterns.selected, rows)
        if not len(rows):
            break
    return rows


def _near(abstraction: NegationAbstraction, wanted: World) -> ChasedWorld | None:
    """The chase of a consistent part of some choices."""
    choices, world = abstraction.choices, wanted
    for _ in range(thresholds.NEGATION_REPAIRS):
        if not isinstance(found := abstraction.chased(world), Lemma):
            return found
        world = _greedy(wanted, choices.clauses)
    return None


def _greedy(wanted: World, horn: Iterable[tuple[int, ...]]) -> World:
    """Take each choice in turn, unless with those before it it breaks some Horn clauses."""
    readers = adjacency((-literal, clause) for clause in horn for literal in clause if literal < 0)
    true: World = set()
    for choice in sorted(wanted):
        if choice in true:
            continue
        added = [choice]
        true.add(choice)
        for clause in (clause for each in added for clause in readers.get(each, ())):
            if all(-literal in true for literal in clause if literal < 0):
                if (head := max(clause)) < 0:
                    true.difference_update(added)
                    break
                if head not in true:
                    added.append(head)
                    true.add(head)
    return true & wanted
