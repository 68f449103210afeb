"""The types that triples state, or imply by a domain or a range.

This is the one part of a chase that reads all the data. It depends on little of the schema, so it
is kept while the schema grows, and patched when a few triples of the data change.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from kgentail.store.facts import stack
from kgentail.store.relations.algebra import Pairs
from kgentail.store.triples import Triples
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids


@dataclass(frozen=True, eq=False)
class TypingRules:
    """Of some predicates: those below ``rdf:type``, and their domains and ranges."""

    stating: Ids
    domains: Pairs
    ranges: Pairs

    def same_as(self, other: "TypingRules") -> bool:
        """Whether the two give the same types to any triples."""
        ours, theirs = ([r.stating, *r.domains.pairs(), *r.ranges.pairs()] for r in (self, other))
        return all(map(np.array_equal, ours, theirs))

    def applied_to(self, store: Triples) -> Pairs:
        """Each term of the triples with each of its direct types."""
        members, _, classes = store.columns(predicates=self.stating)
        keys = [arrays.pack(members, classes)]
        for typing, column in ((self.domains, 0), (self.ranges, 2)):
            found = store.columns(predicates=typing.subjects())
            predicates, members = arrays.distinct_pairs(found[1], found[column])
            owners, classes = typing.successors(predicates)
            keys.append(arrays.pack(members[owners], classes))
        return Pairs(*arrays.unpack(arrays.distinct(np.concatenate(keys))), ordered=True)


@dataclass(frozen=True, eq=False)
class DirectTypes:
    """What some rules gave on the data."""

    rules: TypingRules
    pairs: Pairs

    @classmethod
    def of(cls, data: Triples, rules: TypingRules, known: Iterable["DirectTypes"]) -> "DirectTypes":
        """The types, taken from those ``known`` for this data if the rules are the same."""
        same = next((each for each in known if each.rules.same_as(rules)), None)
        return same or cls(rules, rules.applied_to(data))

    def updated(self, data: Triples, changed: Ids) -> "DirectTypes":
        """The types in new data, which differs from the old in just the ``changed`` triples."""
        rules = self.rules
        ranged = changed[arrays.member(changed[:, 1], rules.ranges.subjects())]
        touched = arrays.distinct(np.append(changed[:, 0], ranged[:, 2]))
        about = [data.scan(touched), data.scan(None, rules.ranges.subjects(), touched)]
        new = arrays.pack(*rules.applied_to(Triples(stack(about))).pairs(touched))
        members, classes = self.pairs.pairs()
        kept = np.delete(
            arrays.pack(members, classes), arrays.expand(*arrays.ranges(members, touched))[1]
        )
        keys = np.insert(kept, kept.searchsorted(new), new)
        return DirectTypes(rules, Pairs(*arrays.unpack(keys), ordered=True))
