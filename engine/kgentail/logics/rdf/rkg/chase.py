"""The chase of a graph, and what it shows about the graph's worlds."""

from collections.abc import Iterator

import numpy as np

from kgentail.logics.rdf.closure import Closure, DirectTypes, RuleSet, chase
from kgentail.query import Query
from kgentail.store.facts import stack, triples_of
from kgentail.store.relations.algebra import Relation
from kgentail.store.triples import Triples
from kgentail.store.vocabulary import (
    CLASS,
    DOMAIN,
    INCLUSIONS,
    PROPERTY,
    RANGE,
    RESERVED_PROPERTIES,
    RESOURCE,
    SUBCLASS,
    SUBPROPERTY,
    TYPE,
)
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids

SIDES = {
    SUBCLASS: (CLASS, CLASS),
    SUBPROPERTY: (PROPERTY, PROPERTY),
    DOMAIN: (PROPERTY, CLASS),
    RANGE: (PROPERTY, CLASS),
}
"""What stands on the left and on the right of each inclusion."""

AXIOMS = np.array(
    [
        (predicate, side, kind)
        for predicate, kinds in {TYPE: (RESOURCE, CLASS), **SIDES}.items()
        for side, kind in zip((DOMAIN, RANGE), kinds, strict=True)
    ]
)

_RULES = RuleSet(extensional=True)


def close(data: Triples, earlier: DirectTypes | None = None) -> Closure:
    """The chase."""
    return chase(data, AXIOMS, _RULES, earlier)


def extend(closure: Closure, *triples: Ids) -> Closure:
    """The chase after some more triples."""
    names = triples_of(closure.names, TYPE, RESOURCE)
    return chase(
        closure.data, stack([closure.schema.scan(), names, *triples]), _RULES, closure.data_types
    )


def with_names(closure: Closure, names: Ids) -> Closure:
    """The chase in which a query's own names are resources."""
    if not len(names):
        return closure
    if is_self_describing(closure):
        return extend(closure, triples_of(names, TYPE, RESOURCE))
    return closure.with_names(names)


def describes_itself(inclusion: tuple[int, int, int]) -> bool:
    """Whether an inclusion lets a witness be the cause of further witnesses without end."""
    left, predicate, right = inclusion
    if predicate == SUBPROPERTY:
        return left != right and left in RESERVED_PROPERTIES and right in RESERVED_PROPERTIES
    return (left, predicate) == (RESOURCE, SUBCLASS) and right in (CLASS, PROPERTY)


def has_reserved_subproperty(closure: Closure) -> bool:
    """Whether one reserved property is below another."""
    return any(
        describes_itself((predicate, SUBPROPERTY, above))
        for predicate in RESERVED_PROPERTIES
        for above in closure.above(predicate).tolist()
    )


def is_self_describing(closure: Closure) -> bool:
    """Whether the closure has an inclusion that ``describes_itself``."""
    universal = closure.subclasses.objects(np.array([RESOURCE])).tolist()
    return has_reserved_subproperty(closure) or any(
        describes_itself((RESOURCE, SUBCLASS, above)) for above in universal
    )


def world_dependent_predicates(closure: Closure) -> set[int] | None:
    """The predicates on which a model must go beyond the chase; None if it may be any.

    Make every class and property without a member empty. That adds inclusions and their
    superproperties, and nothing else unless the range of ``dom`` or ``rng`` makes something
    of the classes that every empty property gets.
    """
    if is_self_describing(closure):
        return None
    of_every_class = closure.subclasses.objects(np.array([CLASS]))
    ranges = closure.typing[RANGE].objects(np.array([DOMAIN, RANGE]))
    if len(arrays.difference(ranges, of_every_class)):
        return None
    return set(closure.subproperties.objects(np.array(INCLUSIONS)).tolist())


def avoids(query: Query, avoided: set[int] | None) -> bool:
    """Whether no atom can match one of these predicates."""
    predicates = {atom[1] for branch in query.branches for atom in branch}
    return avoided is not None and min(predicates, default=0) >= 0 and not predicates & avoided


def members(closure: Closure, inclusion: int) -> Ids:
    """The classes for ``SUBCLASS``, the properties for ``SUBPROPERTY``."""
    return (closure.subclasses if inclusion == SUBCLASS else closure.subproperties).nodes


def populated(closure: Closure, inclusion: int) -> Ids:
    """The classes with an instance, or the properties with a pair."""
    return closure.relation(TYPE).objects() if inclusion == SUBCLASS else closure.predicates


def unpopulated(closure: Closure, inclusion: int) -> Ids:
    """The classes without an instance, or the properties without a pair."""
    return arrays.difference(members(closure, inclusion), populated(closure, inclusion))


def indefinite(closure: Closure, inclusion: int) -> Ids:
    """The classes, or properties, that the chase neither populates nor puts below all others."""
    open_terms = unpopulated(closure, inclusion)
    settled = _related_to_all(closure.relation(inclusion), open_terms, members(closure, inclusion))
    if inclusion == SUBPROPERTY:
        both = open_terms
        for side in (DOMAIN, RANGE):
            both = _related_to_all(closure.relation(side), both, members(closure, SUBCLASS))
        settled = arrays.union([settled, both])
    return arrays.difference(open_terms, settled)


def _related_to_all(relation: Relation, subjects: Ids, objects: Ids) -> Ids:
    """The subjects that have every one of the objects."""
    missed = objects
    while len(subjects) and len(missed):
        # Whatever the first subject lacks rules it out, and usually all the others with it.
        missed = arrays.difference(objects, relation.objects(subjects[:1]))
        if len(missed):
            subjects = arrays.intersection(subjects, relation.subjects(missed[:1]))
    if not len(subjects):
        return subjects
    others = subjects[1:].tolist()
    whole = [term for term in others if len(relation.objects(np.array([term]))) == len(objects)]
    return arrays.ids([int(subjects[0]), *whole])


def below_everything(closure: Closure, empty: Ids, inclusion: int) -> Iterator[Ids]:
    """Triples from which the chase derives every inclusion of some empty classes, or properties.

    One of them goes below everything and the others below it, so the triples are linear in number.
    """
    for hub in empty[:1].tolist():
        yield triples_of(empty, inclusion, hub)
        for predicate, (left, right) in SIDES.items():
            if left == SIDES[inclusion][0]:
                kind = SUBCLASS if right == CLASS else SUBPROPERTY
                yield triples_of(hub, predicate, members(closure, kind))
