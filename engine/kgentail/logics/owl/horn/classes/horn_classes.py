"""The superclasses in a Horn theory, read off the bounds or off the contexts."""

from collections.abc import Sequence

import numpy as np

from kgentail.decision import Subsumptions
from kgentail.logics.owl.horn.chase.contexts import reaching
from kgentail.logics.owl.horn.classes.boundary import Boundary
from kgentail.logics.owl.horn.classes.class_contexts import Between, ClassContexts, between
from kgentail.logics.owl.horn.query.membership import membership
from kgentail.logics.owl.horn.tbox.rules import Rules
from kgentail.reasons import NotPolynomial
from kgentail.runtime import exceeds
from kgentail.store.relations.algebra import Pairs, Product, Relation, union
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids
from kgentail_kernel.bitsets import mask_of


class HornClasses:
    """A class that can reach an individual is left open."""

    def __init__(self, rules: Rules, every_class: Ids) -> None:
        self._rules, self._every_class = rules, every_class
        self._between: Between | None = None

    def bounded(self, bounds: Subsumptions) -> Subsumptions | None:
        """Settle the classes whose lower and upper labels agree."""
        seeds = {name: self._seed(name) for name in bounds.open.tolist()}
        named = mask_of(self._rules.classes.values())
        self._between = found = between(self._rules, seeds, Boundary(), named)
        if found is None:
            return None
        pairs, _ = self._pairs(bounds.open, [*found.lower.values()])
        return Subsumptions(pairs, arrays.ids(sorted(found.left_open)), bounds.incompleteness)

    def chased(self, bounds: Subsumptions) -> Subsumptions:
        """A class is below what its context has."""
        classes, names, found = bounds.open, bounds.open.tolist(), self._between
        if found and found.left_open.issuperset(names):
            contexts = ClassContexts(self._rules, Boundary(), found.successors)
            own = contexts.saturated([found.lower[name] for name in names])
        else:
            contexts = ClassContexts(self._rules, Boundary())
            own = contexts.saturated([self._seed(name) for name in names])
        pairs, empty = self._pairs(classes, [each.label for each in own])
        near_roots, reason = reaching(contexts.rooted), bounds.incompleteness
        left_open = classes[np.array([each in near_roots for each in own], np.bool_)]
        if contexts.is_truncated:
            left_open, reason = classes, NotPolynomial(exceeds("polynomial-contexts", "the chase"))
        return Subsumptions(pairs, arrays.difference(left_open, empty), reason)

    def _seed(self, name: int) -> int:
        return self._rules.above[~name] | self._rules.above[self._rules.thing]

    def _pairs(self, classes: Ids, labels: Sequence[int]) -> tuple[Relation, Ids]:
        """What the labels of some classes show, and the classes that they show to be empty."""
        rules, places = self._rules, Pairs(classes, np.arange(len(classes)))
        empty = classes[np.array([bool(label & rules.violated) for label in labels], np.bool_)]
        above = membership(rules, labels, places, Pairs(classes, classes), lambda names: names)
        return union(above, Product(empty, self._every_class)) if len(empty) else above, empty
