"""Model checking of a world: the inclusions that hold of its extensions, but are not its facts.

Under ``rkg``, ``a sc b`` is true whenever each instance of ``a`` is one of ``b``. So a world is a
model only once it has no such *unstated* inclusion. Whatever holds of all members of a class holds
of any one, so one member of each class and property, its *probe*, shows every candidate. A witness
is the best probe, because next to nothing holds of it: the search costs the schema, not the data.
"""

from collections.abc import Iterator

import numpy as np

from kgentail.logics.rdf.closure import Closure
from kgentail.logics.rdf.rkg import chase
from kgentail.runtime import check_deadline
from kgentail.store.facts import Facts, stack, triple_rows, triples_of
from kgentail.store.relations.algebra import Pairs
from kgentail.store.vocabulary import (
    DOMAIN,
    RANGE,
    RESERVED_PROPERTIES,
    SUBCLASS,
    SUBPROPERTY,
    TYPE,
)
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids


def unstated_inclusions(closure: Closure, instances: Ids, pairs: Ids) -> Ids:
    """The unstated inclusions of populated classes and properties, given witness facts for most."""
    instances = stack([instances, *_any_member(closure, SUBCLASS, instances[:, 2])])
    pairs = stack([pairs, *_any_member(closure, SUBPROPERTY, pairs[:, 1])])
    candidates = [
        _unexplained(closure, SUBCLASS, *_types(closure, instances[:, 2], instances[:, 0])),
        _unexplained(closure, DOMAIN, *_types(closure, pairs[:, 1], pairs[:, 0])),
        _unexplained(closure, RANGE, *_types(closure, pairs[:, 1], pairs[:, 2])),
        _unexplained(closure, SUBPROPERTY, *_predicates(closure, pairs)),
    ]
    found = [row for row in stack(candidates).tolist() if is_within(closure, closure, *row)]
    return triple_rows(found)


def is_within(inner: Facts, outer: Facts, left: int, inclusion: int, right: int) -> bool:
    """Whether ``outer`` has all that the inclusion would conclude from ``inner``."""
    check_deadline()
    if inclusion == SUBPROPERTY:
        source, target = inner.relation(left), outer.relation(right)
        # The projections settle most cases without listing an implied relation.
        return (
            arrays.member(source.subjects(), target.subjects()).all().item()
            and arrays.member(source.objects(), target.objects()).all().item()
            and target.contains(*source.pairs()).all().item()
        )
    if inclusion == SUBCLASS:
        members = inner.relation(TYPE).subjects(np.array([left]))
    else:
        source = inner.relation(left)
        members = source.subjects() if inclusion == DOMAIN else source.objects()
    return arrays.member(members, outer.relation(TYPE).subjects(np.array([right]))).all().item()


def _any_member(closure: Closure, inclusion: int, probed: Ids) -> Iterator[Ids]:
    lacking = arrays.difference(chase.populated(closure, inclusion), arrays.distinct(probed))
    for owner in lacking.tolist():
        if inclusion == SUBCLASS:
            yield triples_of(closure.instances(owner)[-1:], TYPE, owner)
        else:
            relation = closure.relation(owner)
            subject = relation.subjects()[-1:]
            yield triples_of(subject, owner, relation.objects(subject)[-1:])


def _types(closure: Closure, owners: Ids, probes: Ids) -> tuple[Ids, Ids]:
    """Each owner with each direct type of its probe."""
    types = Pairs(*closure.direct_types.pairs(arrays.distinct(probes)))
    positions, classes = types.successors(probes)
    return owners[positions], classes


def _predicates(closure: Closure, pairs: Ids) -> tuple[Ids, Ids]:
    """Each property with each predicate that directly holds of its probe."""
    subjects, owners, objects = pairs.T
    stored = closure.stored.scan(arrays.distinct(subjects), None, arrays.distinct(objects))
    probe, row = arrays.equal_positions(
        arrays.pack(subjects, objects), arrays.pack(stored[:, 0], stored[:, 2])
    )
    lower, upper = [owners[probe]], [stored[row, 1]]
    for predicate in RESERVED_PROPERTIES:
        lower.append(owners[closure.relation(predicate).contains(subjects, objects)])
        upper.append(np.full(len(lower[-1]), predicate))
    return np.concatenate(lower), np.concatenate(upper)


def _unexplained(closure: Closure, inclusion: int, left: Ids, right: Ids) -> Ids:
    """The inclusions of ``left`` in ``right`` or above it that the closure lacks."""
    stated = closure.relation(inclusion)
    odd = ~stated.contains(left, right)
    if not odd.any():
        return stack([])
    hierarchy = closure.subproperties if inclusion == SUBPROPERTY else closure.subclasses
    above = Pairs(*hierarchy.pairs(arrays.distinct(right[odd])))
    positions, right = above.successors(right[odd])
    left, right = arrays.distinct_pairs(left[odd][positions], right)
    return triples_of(left, inclusion, right)[~stated.contains(left, right)]
