"""The entailed inclusions between role names, without a chase for each role.

The stated inclusions are a lower bound. One chase, in which each role has a new pair of its own,
gives an upper bound, and for nearly every role the two agree.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from kgentail.logics.owl.hi_horn.tbox.rules import Rules
from kgentail.logics.owl.queries.reduction import Reducer
from kgentail.logics.owl.syntax.expressions import Role
from kgentail.store.relations.algebra import Composition, Pairs, Product, Relation, union
from kgentail.store.vocabulary import SUBPROPERTY
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids
from kgentail_kernel.bitsets import bits

if TYPE_CHECKING:
    from kgentail.logics.owl.hi_horn.logic import HiHornTheory


def classify_roles(theory: "HiHornTheory", lower: Ids) -> tuple[Relation, Ids]:
    """(role, role above it), and the roles for which it may lack pairs."""
    model, rules = theory.model, theory.model.chase.rules
    roles = rules.roles
    own = arrays.intersection(lower, theory.ontology.roles)
    keys = (
        name << 32 | roles.names[above >> 1]
        for name in own.tolist()
        for above in bits(roles.above[roles.number(Role(name))] & roles.forwards)
    )
    names = theory.names(SUBPROPERTY)
    below, above = arrays.unpack(arrays.ids(keys))
    stated = Composition(Pairs(below, model.find(above)), Pairs(model.find(names), names))
    is_empty = np.array([_ends_clash(rules, Role(name)) for name in own.tolist()], np.bool_)
    unsettled = _unsettled(theory, own[~is_empty], stated)
    left_open = arrays.union([arrays.difference(lower, own), *unsettled])
    return union(stated, Product(own[is_empty], names)), left_open


def _ends_clash(rules: Rules, role: Role) -> bool:
    """Whether its domains, or its ranges, are disjoint: the usual way for a role to be empty."""
    along = (rules.roles.above[rules.roles.number(each)] for each in (role, role.inverse))
    ends = (rules.close(0, rules.push(rules.above[rules.anything], roles)) for roles in along)
    return any(label & rules.violated for label in ends)


def _unsettled(theory: "HiHornTheory", roles: Ids, stated: Relation) -> Iterator[Ids]:
    """Sets of roles whose upper bound is not met. A group that clashes is halved."""
    new, pending = Reducer(theory.ontology, ()).individual, [roles]
    while pending:
        if len(group := pending.pop()) <= 1:
            yield group
            continue
        edges = [(new(), role, new()) for role in group.tolist()]
        assumed = theory.assuming((), edges, detached=True)
        if assumed.clash():
            pending += np.array_split(group, 2)
            continue
        sources, _, targets = assumed.model.find(np.array(edges).ravel()).reshape(-1, 3).T
        found = assumed.unravelling.rows(((~0, ~2, ~1),), [~0, ~1, ~2])
        pairs = arrays.pack(found[:, 0], found[:, 1])
        places, rows = arrays.equal_positions(arrays.pack(sources, targets), pairs)
        names = theory.names(SUBPROPERTY)
        owners, upper = Pairs(assumed.model.find(names), names).successors(found[rows, 2])
        lower = group[places[owners]]
        yield arrays.distinct(lower[~stated.contains(lower, upper)])
