"""Tables for the atoms that pruning has left."""

from collections.abc import Sequence

from kgentail.matching import atoms
from kgentail.matching.atoms import Shape
from kgentail.matching.pruning import Constraint, NoMatch, Pruner, State
from kgentail.runtime import check_deadline
from kgentail_kernel import joins, thresholds
from kgentail_kernel.arrays import Ids
from kgentail_kernel.joins import Table
from kgentail_kernel.techniques import Technique, take


def may_be_huge(pruner: Pruner, constraint: Constraint) -> bool:
    """Whether the atom reads an implied relation between two large sets of candidates."""
    subject, predicate, obj = constraint.atom
    return (
        predicate >= 0
        and len(constraint.variables) == 2
        and len(pruner.values(subject)) * len(pruner.values(obj)) > thresholds.IMPLIED_PAIRS_LISTED
        and not pruner.facts.relation(predicate).stored
    )


def list_tables(pruner: Pruner) -> list[Table]:
    """A table for each atom of the core. Raises ``NoMatch`` if one is empty.

    An implied relation, such as the closure of a deep hierarchy, may be far larger than the data.
    Where other atoms already pair its two variables, those pairs are tested instead.
    """
    tables: list[Table] = []
    listed: dict[tuple[Shape, State], Ids] = {}
    put_off = dict.fromkeys(each for each in pruner.core if may_be_huge(pruner, each))
    for constraint in [*(each for each in pruner.core if each not in put_off), *put_off]:
        rows = _by_testing(pruner, constraint, tables) if constraint in put_off else None
        if rows is None:
            key = constraint.shape, pruner.state(constraint)
            if key not in listed:
                check_deadline()
                domains = [candidates.values for candidates in key[1]]
                listed[key] = atoms.rows(pruner.facts, constraint.shape, domains)
            rows = listed[key]
        if not len(rows):
            raise NoMatch
        tables.append(Table(constraint.variables, rows))
    return tables


def _by_testing(pruner: Pruner, constraint: Constraint, tables: Sequence[Table]) -> Ids | None:
    start, predicate, goal = constraint.atom
    path = _path(tables, start, goal)
    if not path or not take(Technique.PAIR_TESTS):
        return None
    affordable = (
        len(pruner.values(start)) * len(pruner.values(goal)) // thresholds.IMPLIED_PAIRS_PER_TEST
    )
    reach = path[0]
    for step in path[1:]:
        if joins.join_size(reach, step) > affordable:
            return None
        reach = joins.project(joins.join(reach, step), {start, *step.variables})
    pairs = joins.columns(joins.project(reach, (start, goal)), (start, goal))
    return pairs[pruner.facts.relation(predicate).contains(pairs[:, 0], pairs[:, 1])]


def _path(tables: Sequence[Table], start: int, goal: int) -> list[Table]:
    """A shortest chain of tables from one variable to another, empty if there is none."""
    paths: dict[int, list[Table]] = {start: []}
    queue = [start]
    for variable in queue:
        for table in tables:
            if variable in table.variables:
                for neighbour in table.variables:
                    if neighbour not in paths:
                        paths[neighbour] = [*paths[variable], table]
                        queue.append(neighbour)
        if goal in paths:
            return paths[goal]
    return []
