"""The rules that make new schema, run until they make no more.

``Closure`` applies a schema to the data. What is left are rules with about one conclusion for
each class or property, and on ordinary graphs a second round only confirms the first.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from kgentail.logics.rdf.closure.direct_types import DirectTypes
from kgentail.logics.rdf.closure.view import Closure
from kgentail.runtime import check_deadline, phase
from kgentail.store.facts import stack, triples_of
from kgentail.store.triples import Triples
from kgentail.store.vocabulary import (
    CLASS,
    DOMAIN,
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

COVERED = {
    (TYPE, DOMAIN): RESOURCE,
    (SUBCLASS, DOMAIN): CLASS,
    (SUBCLASS, RANGE): CLASS,
    (SUBPROPERTY, DOMAIN): PROPERTY,
    (SUBPROPERTY, RANGE): PROPERTY,
    (DOMAIN, DOMAIN): PROPERTY,
    (RANGE, DOMAIN): PROPERTY,
}
"""The class whose every instance occurs on that side of a reserved property, read extensionally."""


@dataclass(frozen=True)
class RuleSet:
    """Which rules run, beyond those of minimal ρdf.

    ``structural`` adds what RDFS says of every resource, class and property, and expects the
    domains and ranges of the reserved properties among the axioms. ``extensional`` adds what
    follows when inclusions mean inclusion of sets. ``derive`` gives a logic's own conclusions
    from a closure; it is called each round, and may repeat itself.
    """

    structural: bool = True
    extensional: bool = False
    derive: Callable[[Closure], Ids] | None = None


def chase(
    data: Triples, axioms: Ids, rules: RuleSet, earlier: DirectTypes | None = None
) -> Closure:
    """The closure of the data and some further triples.

    ``earlier`` comes from a closure of the same data. It adds no facts, and may save a pass.
    """
    with phase("chase"):
        schema, known = Triples(axioms), [earlier] if earlier else []
        while True:
            check_deadline()
            closure = Closure(
                data,
                schema,
                structural=rules.structural,
                extensional=rules.extensional,
                known=known,
            )
            grown = Triples(stack([schema.scan(), *_conclusions(closure, rules)]))
            if len(grown) == len(schema):
                return closure
            schema, known = grown, [closure.data_types, *known[-1:]]


def _conclusions(closure: Closure, rules: RuleSet) -> Iterator[Ids]:
    yield from _reserved_as_data(closure, rules)
    if rules.structural:
        yield from _structure(closure, rules)
    if rules.extensional:
        yield from _covered_classes(closure)
    if rules.derive:
        yield rules.derive(closure)


def _reserved_as_data(closure: Closure, rules: RuleSet) -> Iterator[Ids]:
    """The implied pairs of a reserved property obey its domains, ranges and superproperties."""
    for predicate in RESERVED_PROPERTIES:
        relation = closure.relation(predicate)
        for side, ends in ((DOMAIN, relation.subjects), (RANGE, relation.objects)):
            if rules.structural and (predicate, side) == (TYPE, DOMAIN):
                continue  # that is every term, which the closure keeps as a product
            classes = closure.typing[side].objects(np.array([predicate])).tolist()
            members = ends() if classes else arrays.EMPTY
            yield from (triples_of(members, TYPE, each) for each in classes)
        for above in closure.above(predicate).tolist():
            if above != predicate and above in RESERVED_PROPERTIES:
                subjects, objects = relation.pairs()
                yield triples_of(subjects, above, objects)


def _structure(closure: Closure, rules: RuleSet) -> Iterator[Ids]:
    """::

    c type Class     ->  c sc Resource
    p type Property  ->  p sp p; and if extensional, p dom Resource and p rng Resource

    Whatever the axioms are about to make a class or a property is taken as one at once.
    """
    domains, ranges = closure.edges[DOMAIN], closure.edges[RANGE]
    classes = arrays.union(
        [closure.instances(CLASS), closure.subclasses.nodes, domains.objects(), ranges.objects()]
    )
    properties = arrays.union(
        [
            closure.instances(PROPERTY),
            closure.subproperties.nodes,
            domains.subjects(),
            ranges.subjects(),
        ]
    )
    yield triples_of(classes, TYPE, CLASS)
    yield triples_of(classes, SUBCLASS, RESOURCE)
    yield triples_of(properties, TYPE, PROPERTY)
    yield triples_of(properties, SUBPROPERTY, properties)
    if rules.extensional:
        yield triples_of(properties, DOMAIN, RESOURCE)
        yield triples_of(properties, RANGE, RESOURCE)


def _covered_classes(closure: Closure) -> Iterator[Ids]:
    """``sc dom c -> Class sc c``, and its kin in ``COVERED``."""
    for (predicate, side), covered in COVERED.items():
        yield triples_of(covered, SUBCLASS, closure.typing[side].objects(np.array([predicate])))
