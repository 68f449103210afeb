"""Realisation: which nodes are in which classes, in bulk.

One model bounds them all. Each fact in it that the chase lacks is then forbidden in turn: that is
refuted, or it gives another model, which also rules out every other fact that it lacks.
"""

from typing import NamedTuple

import numpy as np

from kgentail.logics.owl.tableau.questions.session import Session
from kgentail.logics.owl.tableau.search.lemmas import Fact
from kgentail.logics.owl.tableau.tbox.clausal_form import Label
from kgentail.logics.owl.tableau.tbox.origins import NO_AXIOM
from kgentail.reasons import Reason
from kgentail.runtime import attempt, check_deadline
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids, Mask


class Realisation(NamedTuple):
    """Which facts are certain, which are not refuted, and why those may differ."""

    certain: Mask
    possible: Mask
    incompleteness: Reason | None


def realise(session: Session, nodes: Ids, concepts: Ids) -> Realisation:
    """Which of some nodes of the chase have the concept beside them in every model."""
    chased = session.chased
    certain, possible = np.zeros(len(nodes), np.bool_), np.ones(len(nodes), np.bool_)
    with attempt() as outcome:
        session.solve()
        for key, positions in arrays.groups(arrays.pack(chased.label_numbers[nodes], concepts)):
            number, concept = divmod(key, 1 << 32)
            label, alike = chased.numbered_label(number), nodes[positions]
            is_many = len(alike) >= thresholds.OWL_DL_LARGE_GROUP
            if concept in label or (is_many and _follows(session, label, concept)):
                certain[positions] = True
            else:
                certain[positions] = possible[positions] = _one_by_one(session, alike, concept)
    return Realisation(certain, possible, outcome.failure)


def _follows(session: Session, label: Label, concept: int) -> bool:
    """Whether anything with a label has a concept."""
    someone = session.search.someone
    if not session.chased.label(someone) <= label:
        return False
    core = session.solve([(someone, each) for each in sorted(label)], [(someone, concept)])
    session.solve()
    return core is not None


def _one_by_one(session: Session, nodes: Ids, concept: int) -> list[bool]:
    search = session.search
    firsts = search.representatives[session.chased.nodes.searchsorted(nodes)]
    found = []
    for node, first in zip(nodes.tolist(), firsts.tolist(), strict=True):
        element = search.premodel.elements.get(node) or search.premodel.shared[first]
        found.append(concept in element.label and _is_certain(session, (node, concept), first))
    return found


def _is_certain(session: Session, fact: Fact, first: int) -> bool:
    """The search has a model when this is called, and has one again when it returns."""
    if fact not in session.proved:
        check_deadline()
        search = session.search
        if search.holds(fact) and search.is_forced(fact):
            session.proved[fact] = True
        elif session.solve((), [fact]):
            session.proved[fact] = True
            with session.searching():
                search.require(((), (fact,), NO_AXIOM))
            session.solve()
        else:
            session.proved[fact] = False
            if first in search.premodel.shared:
                session.offer(fact[0], first)
    return session.proved[fact]
