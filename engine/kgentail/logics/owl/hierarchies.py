"""Steps that find what lies above a name by assuming a new member of it, in any theory.

B is above A exactly if assuming A(x) of a new individual entails B(x), or clashes.
"""

from collections.abc import Callable

import numpy as np

from kgentail.decision import Subsumptions
from kgentail.errors import UndecidedError
from kgentail.logics.owl.group_testing import GroupTest
from kgentail.logics.owl.theory import HierarchyTask, Theory
from kgentail.owl.assumed import assumed_individuals
from kgentail.query import Query
from kgentail.reasons import GaveUp, NotPolynomial, Reason, reason_of
from kgentail.runtime import attempt, restraint
from kgentail.store.relations.algebra import NOTHING, Pairs
from kgentail.store.vocabulary import SUBCLASS, TYPE
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids


def assume_all_members(task: HierarchyTask[Theory], bounds: Subsumptions) -> Subsumptions | None:
    """Settle the classes whose members get no class that is not known already.

    Members that are assumed together may give one another classes through a nominal. So what they
    get is only an upper bound.
    """
    if isinstance(bounds.incompleteness, NotPolynomial):
        return None  # The chase of these classes has been cut short once already.
    theory, left_open = task.theory, []
    unused = assumed_individuals(theory.ontology.graph.terms)
    for group in (test := GroupTest(bounds.open)):
        if len(group) == 1:
            left_open.append(group)
            continue
        members = arrays.ids(next(unused) for _ in group)
        typing = [(s, TYPE, o) for s, o in zip(members.tolist(), group.tolist(), strict=True)]
        extended = theory.assuming((), typing, detached=True)
        if extended.consistency().clash:
            test.halve(group)
            continue
        rows = _all_rows(extended, Query((((~0, TYPE, ~1),),), ("?x", "?c")))
        places, lower = Pairs(members, group).successors(rows[:, 0])
        left_open.append(arrays.distinct(lower[~bounds.pairs.contains(lower, rows[places, 1])]))
    return Subsumptions(NOTHING, arrays.union(left_open), bounds.incompleteness)


def assume_each_member(task: HierarchyTask[Theory], bounds: Subsumptions) -> Subsumptions | None:
    """Settle each name by a theory of its own."""
    if isinstance(bounds.incompleteness, NotPolynomial):
        return None
    theory, is_class = task.theory, task.predicate == SUBCLASS
    unused = assumed_individuals(theory.ontology.graph.terms)
    someone, other = next(unused), next(unused)

    def above(name: int) -> Ids | None:
        assumed = (someone, TYPE, name) if is_class else (someone, name, other)
        asked = (someone, TYPE, ~0) if is_class else (someone, ~0, other)
        extended = theory.assuming((), [assumed], detached=True)
        if extended.consistency().clash:
            return None
        return _all_rows(extended, Query(((asked,),), ("?above",)))[:, 0]

    return name_by_name(task, bounds.open, above)


def name_by_name(
    task: HierarchyTask[Theory], names: Ids, above: Callable[[int], Ids | None]
) -> Subsumptions:
    """The pairs of some names. ``above`` gives the names above one, or None if it is empty."""
    theory, predicate, known = task.theory, task.predicate, task.theory.known_above
    everything = theory.names(predicate)
    always = [theory.ontology.vocabulary.thing] if predicate == SUBCLASS else []
    reason: Reason | None = None
    with attempt() as outcome:
        for name in names.tolist():
            if (predicate, name) in known:
                continue
            try:
                found = above(name)
            except UndecidedError as stop:
                if restraint():  # The other names would fare no better.
                    raise
                shown = theory.ontology.graph.show(name)
                reason = reason or GaveUp(f"for {shown}, {reason_of(stop)}")
                continue
            if found is not None:
                found = arrays.intersection(everything, arrays.distinct(found))
            own = everything if found is None else found
            known[predicate, name] = arrays.distinct(np.append(own, [name, *always]))
    is_settled = np.array([(predicate, name) in known for name in names.tolist()], np.bool_)
    settled = names[is_settled]
    uppers = [known[predicate, name] for name in settled.tolist()]
    pairs = Pairs(settled.repeat(arrays.ids(map(len, uppers))), arrays.concatenate(uppers))
    return Subsumptions(pairs, names[~is_settled], outcome.failure or reason)


def _all_rows(theory: Theory, query: Query) -> Ids:
    """The rows for all variables. Raises ``UndecidedError`` if there may be more."""
    if reason := theory.consistency().incompleteness:
        raise UndecidedError(reason)
    found = theory.answers(query, [~number for number in range(len(query.names))])
    if found.incompleteness:
        raise UndecidedError(found.incompleteness)
    return found.rows
