"""The superclasses in a Horn theory, read off the bounds or off the contexts."""

from collections.abc import Sequence

import numpy as np

from kgentail.decision import Subsumptions
from kgentail.logics.owl.horn.chase.contexts import reaching
from kgentail.logics.owl.horn.classes.boundary import Boundary
from kgentail.logics.owl.horn.classes.class_contexts import ClassTrees, FirstMember
from kgentail.logics.owl.horn.query.membership import membership
from kgentail.logics.owl.horn.tbox.rules import Rules
from kgentail.reasons import NotPolynomial
from kgentail.runtime import attempt, exceeds
from kgentail.store.relations.algebra import Pairs, Product, Relation, union
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids
from kgentail_kernel.bitsets import mask_of


class HornClasses:
    """A class that can reach an individual is left open."""

    def __init__(self, rules: Rules, every_class: Ids) -> None:
        self._rules, self._every_class = rules, every_class
        self._trees = ClassTrees(rules, Boundary(), mask_of(rules.classes.values()), self._seed)

    def bounded(self, bounds: Subsumptions) -> Subsumptions | None:
        """Settle the classes whose lower and upper labels agree."""
        if (found := self._trees.between(bounds.open.tolist())) is None:
            return None
        pairs, _ = self._pairs(bounds.open, [*found.lower.values()])
        return Subsumptions(pairs, arrays.ids(sorted(found.left_open)), bounds.incompleteness)

    def chased(self, bounds: Subsumptions) -> Subsumptions:
        """A class is below what its context has."""
        contexts, members, _ = self._trees.trees(bounds.open.tolist())
        done: list[FirstMember] = []
        with attempt() as outcome:
            done += members
        names, labels = arrays.ids(each.name for each in done), [each.label for each in done]
        pairs, empty = self._pairs(names, labels)
        near_roots, reason = reaching(contexts.rooted), outcome.failure or bounds.incompleteness
        settled = arrays.ids(sorted(each.name for each in done if each.context not in near_roots))
        left_open = arrays.difference(bounds.open, settled)
        if contexts.is_truncated:
            left_open = bounds.open
            reason = NotPolynomial(exceeds("polynomial-contexts", "the chase"))
        return Subsumptions(pairs, arrays.difference(left_open, empty), reason)

    def _seed(self, name: int) -> int:
        return self._rules.above[~name] | self._rules.above[self._rules.thing]

    def _pairs(self, classes: Ids, labels: Sequence[int]) -> tuple[Relation, Ids]:
        """What the labels of some classes show, and the classes that they show to be empty."""
        rules, places = self._rules, Pairs(classes, np.arange(len(classes)))
        is_empty = np.array([bool(label & rules.violated) for label in labels], np.bool_)
        empty = np.sort(classes[is_empty])
        above = membership(rules, labels, places, Pairs(classes, classes), lambda names: names)
        return union(above, Product(empty, self._every_class)) if len(empty) else above, empty
