"""The entailed inclusions between role names, without a chase for each role.

The stated inclusions are a lower bound. One chase, in which each role has a new pair of its own,
gives an upper bound, and for nearly every role the two agree.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from kgentail.decision import Subsumptions
from kgentail.errors import UndecidedError
from kgentail.logics.owl.group_testing import GroupTest
from kgentail.logics.owl.horn.chase.model import UniversalModel
from kgentail.logics.owl.horn.query.unravelling import Unravelling
from kgentail.logics.owl.horn.tbox.rules import Rules
from kgentail.owl.assumed import assumed_individuals
from kgentail.owl.expressions import Role
from kgentail.owl.rbox import RBox
from kgentail.query import Atom
from kgentail.runtime import attempt
from kgentail.store.relations.algebra import Composition, Pairs, Product, Relation, union
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids
from kgentail_kernel.bitsets import bits

_Assuming = Callable[[Sequence[Atom]], UniversalModel]
"""The model of the axioms with some assertions about new individuals."""


def told_inclusions(rbox: RBox, names: Ids) -> Pairs:
    """Each of some role names with those that the stated inclusions put above it."""
    keys = (
        name << 32 | rbox.names[above >> 1]
        for name in names.tolist()
        for above in bits(rbox.above[rbox.number(Role(name))] & rbox.forwards)
    )
    return Pairs(*arrays.unpack(arrays.ids(keys)))


def classify_roles(
    model: UniversalModel, bounds: Subsumptions, assuming: _Assuming
) -> Subsumptions:
    """The roles above the roles that are still open."""
    rules, names = model.tbox.rules, model.equals(model.ontology.roles)
    own = arrays.intersection(bounds.open, model.ontology.roles)
    below, above = told_inclusions(rules.roles, own).pairs()
    stated = Composition(Pairs(below, model.find(above)), Pairs(model.find(names), names))
    is_empty = np.array([_ends_clash(rules, Role(name)) for name in own.tolist()], np.bool_)
    unsettled = [own[~is_empty]]
    with attempt() as outcome:
        unsettled = list(_unsettled(model, own[~is_empty], stated, assuming))
    left_open = arrays.union([arrays.difference(bounds.open, own), *unsettled])
    pairs = union(stated, Product(own[is_empty], names))
    return Subsumptions(pairs, left_open, outcome.failure or bounds.incompleteness)


def _ends_clash(rules: Rules, role: Role) -> bool:
    """Whether its domains, or its ranges, are disjoint: the usual way for a role to be empty."""
    along = (rules.roles.above[rules.roles.number(each)] for each in (role, role.inverse))
    ends = (rules.close(0, rules.push(rules.above[rules.anything], roles)) for roles in along)
    return any(label & rules.violated for label in ends)


def _unsettled(
    model: UniversalModel, roles: Ids, stated: Relation, assuming: _Assuming
) -> Iterator[Ids]:
    """Sets of roles whose upper bound is not met. A group that clashes is halved."""
    unused = assumed_individuals(model.ontology.graph.terms)
    for group in (test := GroupTest(roles)):
        if len(group) == 1:
            yield group
            continue
        edges = [(next(unused), role, next(unused)) for role in group.tolist()]
        assumed = assuming(edges)
        if assumed.clash:
            test.halve(group)
            continue
        if assumed.incompleteness:
            raise UndecidedError(assumed.incompleteness)
        sources, _, targets = assumed.find(np.array(edges).ravel()).reshape(-1, 3).T
        found = Unravelling(assumed).rows(((~0, ~2, ~1),), [~0, ~1, ~2])
        pairs = arrays.pack(found[:, 0], found[:, 1])
        places, rows = arrays.equal_positions(arrays.pack(sources, targets), pairs)
        names = model.equals(model.ontology.roles)
        owners, upper = Pairs(assumed.find(names), names).successors(found[rows, 2])
        lower = group[places[owners]]
        yield arrays.distinct(lower[~stated.contains(lower, upper)])
