"""What ``Spellings`` must know of an ontology."""

from collections import defaultdict
from functools import cache

import numpy as np

from kgentail.logics.owl.queries.ranges import VariableRanges
from kgentail.matching.spellings import Spellings
from kgentail.owl.expressions import All, OneOf, Some
from kgentail.query import Query
from kgentail.store.relations.quotient import Quotient
from kgentail.store.vocabulary import SUBPROPERTY
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids


def spellings_of(ranges: VariableRanges) -> Spellings | None:
    """None if no two literals of the graph have one value."""
    ontology = ranges.ontology
    literals, values = ontology.literals, ontology.values.representatives(ontology.literals)
    respelled = literals != values
    if not respelled.any():
        return None
    ambiguous = arrays.union([literals[respelled], arrays.distinct(values[respelled])])
    same = Query((((~0, ontology.vocabulary.same_as, ~1),),), ("?one", "?other"))
    left, right = ranges.theory.answers(same, (~0, ~1)).rows.T
    equal = Quotient(np.append(literals, left), np.append(values, right))
    given: defaultdict[int, list[int]] = defaultdict(list)
    for part in ontology.parts.of(Some, All):
        if isinstance(part.filler, OneOf):
            given[part.role.name] += part.filler.members
    hierarchy = cache(lambda: ranges.theory.hierarchy(SUBPROPERTY, ranges.roles).pairs)

    def below(predicate: int) -> Ids:
        own = arrays.ids([predicate])
        return arrays.union([own, hierarchy().subjects(own)]) if predicate in ranges.roles else own

    def in_axioms(roles: Ids) -> Ids:
        return arrays.distinct(arrays.ids(v for r in roles.tolist() for v in given.get(r, ())))

    return Spellings(ontology.graph.triples, equal, ambiguous, below, in_axioms)
