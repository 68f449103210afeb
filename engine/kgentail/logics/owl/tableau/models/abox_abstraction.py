"""ABox abstraction: groups of nodes that are alike, so that the search completes one of each.

A thousand students who each take some course need one case split, and not a thousand. The groups
are only a proposal. The check of the pre-model decides whether a completion does for a whole group.
"""

from typing import NamedTuple

import numpy as np

from kgentail.logics.owl.horn.chase.bulk import Numbering, apply
from kgentail.logics.owl.tableau.models.chased import Chased
from kgentail.logics.owl.tableau.tbox.clausal_form import TOP, ClausalForm, Label
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids
from kgentail_kernel.bitsets import bits
from kgentail_kernel.techniques import Technique, take


class _Reading(NamedTuple):
    """What restrictions can tell of an edge with some roles: which ``concepts`` its target has.

    If only universal restrictions read it, a target with all their fillers makes it as good as no
    edge. Otherwise it ``matters`` anyway.
    """

    concepts: Label
    matters: bool
    is_counted: bool


def _reading(form: ClausalForm, roles: int) -> _Reading:
    universals = (some for role in bits(roles) for some in form.universals.get(role, {}).values())
    concepts = {filler for some in universals for filler, _ in some}
    at_mosts = form.at_most_along(roles)
    at_leasts = [
        each
        for some in form.at_least_by_trigger.values()
        for each in some
        if roles >> each.role & 1
    ]
    counts_back = any(each.filler != TOP for each in form.at_most_along(form.roles.inverse(roles)))
    linking = {role for some in form.links.values() for role, _, _ in some}
    is_named = any(role in linking or form.disjoint_roles.get(role) for role in bits(roles))
    if matters := bool(at_mosts or at_leasts or counts_back or is_named):
        concepts.update(form.nominals, *((r.filler, r.sort) for r in (*at_mosts, *at_leasts)))
    is_counted = bool(at_mosts) or any(each.amount > 1 for each in at_leasts)
    return _Reading(frozenset(concepts), matters, is_counted)


def representatives(chased: Chased) -> Ids:
    """For each of the chase's nodes, the one that stands for its group, which may be itself.

    Nodes are alike if they have the same label, and edges that look the same to the restrictions of
    the clausal form; where those edges are counted, as many of them.
    """
    nodes = chased.nodes
    pays = not chased.bare and len(nodes) >= thresholds.OWL_DL_SHARING_NODES
    if not (pays and take(Technique.ABOX_ABSTRACTION)):
        return nodes
    sources, targets, kinds, masks = chased.edge_table
    readings = [_reading(chased.form, mask) for mask in masks]
    numbers, views = chased.label_numbers, Numbering[tuple[int, Label]]()

    def view(kind: int, number: int) -> int:
        reading, label = readings[kind], chased.numbered_label(number)
        if not reading.matters and reading.concepts <= label:
            return -1
        return views((kind, label & reading.concepts))

    # A loop's feature is its roles alone, since its target has the node's own label.
    features = np.where(sources == targets, 2 * kinds + 1, 2 * apply(view, kinds, numbers[targets]))
    matters = features >= 0
    sources, kinds, features = sources[matters], kinds[matters], features[matters]
    counted = np.array([each.is_counted for each in readings], np.bool_)
    keys = arrays.pack(sources, features)
    owners, features = arrays.unpack(
        np.sort(np.append(arrays.distinct(keys[~counted[kinds]]), keys[counted[kinds]]))
    )
    starts, stops = arrays.ranges(owners, nodes)
    # A hash proposes the groups, and each node is then compared with its group's first.
    mixed = (features.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    sums = np.append(np.uint64(0), np.cumsum((mixed ^ mixed >> np.uint64(29)) * mixed))
    hashes = ((sums[stops] - sums[starts]) >> np.uint64(33)).astype(np.int64)
    columns = np.column_stack([numbers[nodes], stops - starts, hashes])
    first, groups = arrays.group_numbers(arrays.row_keys(columns))
    chosen = first[groups]
    members, positions = arrays.expand(starts, stops)
    unlike = members[
        features[positions] != features[positions + (starts[chosen] - starts)[members]]
    ]
    chosen[unlike] = unlike
    return nodes[chosen]


def demanding(chased: Chased, node: int, label: Label) -> list[int]:
    """The concepts that a label adds to a node's own, and that would affect its neighbours."""
    form, added = chased.form, label - chased.label(node)
    found = {*(added & form.nominals.keys())}
    for roles, other in {(roles, chased.label(at)) for at, roles in chased.edges(node).items()}:
        found |= added & {each.filler for each in form.at_most_along(form.roles.inverse(roles))}
        for role in bits(roles):
            universals = form.universals.get(role, {})
            for trigger in added & universals.keys():
                if any(filler not in other for filler, _ in universals[trigger]):
                    found.add(trigger)
    return sorted(found)
