"""Candidate rows whose individuals are alike, settled by one row of each kind.

If that row is certain, its proof is tried on new objects that have only the same labels, and then
holds for all rows of the kind. If it has a countermodel, the nodes that this changes offer their
solutions to their groups, which gives one model that may lack all those rows.
"""

from collections.abc import Callable, Sequence

import numpy as np

from kgentail.decision import Answers
from kgentail.logics.owl.planner import UNTRIED
from kgentail.logics.owl.tableau.models.folded import FoldedModel
from kgentail.logics.owl.tableau.models.premodel import Element
from kgentail.logics.owl.tableau.questions.joint_denial import denials_of, proved_jointly
from kgentail.logics.owl.tableau.questions.premises import Premises
from kgentail.logics.owl.tableau.questions.session import Session
from kgentail.logics.owl.tableau.search.lemmas import Fact
from kgentail.logics.owl.tableau.tbox.clausal_form import OBJECT
from kgentail.query import Query
from kgentail.runtime import attempt
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids, Mask


def settle_alike(
    session: Session,
    query: Query,
    selected: Sequence[int],
    rows: Ids,
    rows_of: Callable[[FoldedModel], Ids],
) -> Answers:
    """The rows that are certain, and as candidates those that are neither that nor refuted."""
    certain = [rows[:0]]
    with attempt() as outcome:
        while len(rows):
            is_grouped, firsts = _firsts(session, rows)
            places, kinds = arrays.group_numbers(arrays.row_keys(firsts))
            samples = places[_largest(kinds)].tolist()
            found = (
                (at, denials_of(session, query, selected, rows[at].tolist())) for at in samples
            )
            if not (group := {place: denials for place, denials in found if denials}):
                break
            before = dict(session.search.premodel.elements)
            proved = list(proved_jointly(Premises(session), group))
            is_open = np.ones(len(rows), np.bool_)
            if _offer_changes(session, before):
                session.solve()
                is_open = arrays.member_rows(rows, rows_of(session.fold()))
            is_certain = np.zeros(len(rows), np.bool_)
            is_certain[proved], is_open[list(group)] = True, False
            for place in proved:
                if _holds_of_all(session, query, selected, rows[place], is_grouped[place]):
                    is_certain[kinds == kinds[place]] = True
            certain.append(rows[is_certain])
            rows = rows[is_open & ~is_certain]
            # A round reads all rows, so it must settle a share of them.
            if (len(kinds) - len(rows)) * thresholds.OWL_DL_LARGE_GROUP < len(kinds):
                break
    return Answers(np.concatenate(certain), outcome.failure or UNTRIED, rows)


def _largest(kinds: Ids) -> Ids:
    """The kinds that have many rows; the largest, if they are too many for one search."""
    sizes = np.bincount(kinds)
    largest = np.argsort(-sizes, kind="stable")[: thresholds.OWL_DL_DENIALS_PER_ROUND]
    return largest[sizes[largest] >= thresholds.OWL_DL_LARGE_GROUP]


def _firsts(session: Session, rows: Ids) -> tuple[Mask, Ids]:
    """Which cells are individuals in groups, and the rows with the first of each in its place."""
    chased, firsts = session.chased, rows.copy()
    individuals = chased.compiled.ontology.individuals
    is_grouped = arrays.member(rows.ravel(), individuals).reshape(rows.shape)
    representatives = session.search.representatives
    found = representatives[chased.nodes.searchsorted(chased.find(rows[is_grouped]))]
    has_company = np.bincount(representatives)[found] > 1
    is_grouped[is_grouped] = has_company
    firsts[is_grouped] = found[has_company]
    return is_grouped, firsts


def _offer_changes(session: Session, before: dict[int, Element]) -> bool:
    """Let each group follow a node of its own that has changed, and say whether any changes."""
    search, nodes = session.search, session.chased.nodes
    changed = [
        node
        for node, element in search.premodel.elements.items()
        if node < session.chased.size and element != before.get(node)
    ]
    firsts = search.representatives[nodes.searchsorted(arrays.ids(changed))].tolist()
    followed = set()
    with session.searching():
        for node, first in zip(changed, firsts, strict=True):
            old = search.premodel.shared.get(first)
            if old is None or first in followed or not search.offer(node, first):
                continue
            if search.premodel.shared[first]._replace(children=old.children) != old:
                followed.add(first)
    return bool(followed)


def _holds_of_all(
    session: Session, query: Query, selected: Sequence[int], row: Ids, is_grouped: Mask
) -> bool:
    """Whether a row stays certain with a new object, of the same label, for each in a group."""
    chased, terms, true = session.chased, row.tolist(), list[Fact]()
    for column, node in enumerate(session.spare_nodes(OBJECT, len(row))):
        if is_grouped[column]:
            if OBJECT not in (label := chased.label(chased.root(terms[column]))):
                return False
            true += ((node, concept) for concept in sorted(label))
            terms[column] = node
    denials = denials_of(session, query, selected, terms)
    return bool(denials and session.solve([*true, *denials.true], denials.false))
