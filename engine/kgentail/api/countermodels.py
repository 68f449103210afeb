"""The model behind a no, as RDF."""

import warnings
from itertools import count, islice

import numpy as np

from kgentail.decision import Decision
from kgentail.errors import InputWarning
from kgentail.io.writer import legal
from kgentail.logics.base import Logic
from kgentail.query import Query
from kgentail.store.terms.dictionary import INVENTED
from kgentail.store.vocabulary import KGE
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids


def countermodel(logic: Logic, query: Query, decision: Decision) -> Ids:
    """The triples of a model in which the query has no match.

    An unnamed object is a blank node. RDF allows none as a predicate, so there it gets a new IRI.
    """
    terms, rows = logic.graph.terms, logic.countermodel(query, decision).scan()
    predicates = arrays.distinct(rows[:, 1])
    unnamed = predicates[terms.kinds(predicates) == INVENTED]
    if len(unnamed):
        free = (f"<{KGE}unnamed:{number}>" for number in count(1))
        names = terms.intern_all(
            islice((each for each in free if terms.find(each) is None), len(unnamed))
        )
        is_unnamed = arrays.member(rows.ravel(), unnamed).reshape(rows.shape)
        rows = np.where(is_unnamed, names.take(unnamed.searchsorted(rows), mode="clip"), rows)
    # Whatever the input has stays, so that the model always contains it.
    kept = arrays.union_rows([legal(rows, terms), logic.graph.triples.scan()], 3)
    if lost := int((~arrays.member_rows(rows, kept)).sum()):
        message = f"the countermodel leaves out {lost:,} triple(s) that are not legal RDF"
        warnings.warn(f"{message}, such as those about literals", InputWarning, stacklevel=4)
    return kept
