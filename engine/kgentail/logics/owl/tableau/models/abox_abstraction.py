"""ABox abstraction: groups of nodes that are alike, so that the search completes one of each.

A thousand students who each take some course need one case split, and not a thousand. The groups
are only a proposal. The check of the pre-model decides whether a completion does for a whole group.
"""

import numpy as np

from kgentail.logics.owl.tableau.models.chased import Chased
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids
from kgentail_kernel.techniques import Technique, take


def representatives(chased: Chased) -> Ids:
    """For each of the chase's nodes, the one that stands for its group, which may be itself.

    Nodes are alike if they have the same label, and the same roles to neighbours with the same
    labels; where those roles are counted, to as many of them.
    """
    nodes, form = chased.nodes, chased.form
    pays = not chased.bare and len(nodes) >= thresholds.OWL_DL_SHARING_NODES
    if not (pays and take(Technique.ABOX_ABSTRACTION)):
        return nodes
    sources, targets, kinds, masks = chased.edge_table
    several = {
        each.role for some in form.at_least_by_trigger.values() for each in some if each.amount > 1
    }
    counted = np.array(
        [bool(form.at_most_along(mask)) or any(mask >> r & 1 for r in several) for mask in masks],
        np.bool_,
    )
    numbers = chased.label_numbers
    features = (numbers[targets] * 2 + (sources == targets)) * max(len(masks), 1) + kinds
    if features.max(initial=0) >> 31:
        features = arrays.group_numbers(features)[1]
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
