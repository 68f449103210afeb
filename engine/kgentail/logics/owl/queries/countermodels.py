"""The finite model behind a no, whichever way the query was read."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from kgentail.decision import Decision, Evidence
from kgentail.errors import UndecidedError
from kgentail.logics.base import HasModel
from kgentail.owl.assumed import given_names, is_assumed
from kgentail.store.facts import Facts
from kgentail.store.terms.dictionary import INVENTED, IRI, LITERAL, Terms
from kgentail.store.triples import Triples
from kgentail_kernel import arrays

NONE_AT_HAND = "no finite model is at hand for this query"


@dataclass(frozen=True)
class FailedObligations(Evidence):
    """The evidence of a no about axioms. ``facts`` makes a model in which they all fail."""

    facts: Callable[[], Facts]


def model_of(decision: Decision, terms: Terms) -> Facts:
    """The model in a no's evidence, with a plain blank node for each assumed individual."""
    if not isinstance(decision.evidence, HasModel):
        raise UndecidedError(NONE_AT_HAND)
    rows = decision.evidence.facts().scan()
    nodes = arrays.distinct(rows.ravel())
    iris = nodes[terms.kinds(nodes) == IRI]
    if len(given_names(terms, iris)) < len(iris):  # A key fails only for objects with names.
        raise UndecidedError(NONE_AT_HAND)
    blank = nodes[~np.isin(terms.kinds(nodes), (IRI, LITERAL, INVENTED))]
    assumed = arrays.ids(node for node in blank.tolist() if is_assumed(terms, node))
    if len(assumed):
        renamed = terms.invent(len(assumed)).take(assumed.searchsorted(rows), mode="clip")
        rows = np.where(np.isin(rows, assumed), renamed, rows)
    return Triples(rows)
