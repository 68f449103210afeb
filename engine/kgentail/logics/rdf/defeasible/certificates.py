"""Certificates under rational closure: the ranks, and a match or a proof that there is none."""

from collections.abc import Sequence

from kgentail.checker import calculus_of
from kgentail.checker.defeasible import WORDS, closure
from kgentail.checker.document import Certificate
from kgentail.decision import Decision
from kgentail.evidence.certificate import Certifier
from kgentail.logics.base import Logic
from kgentail.logics.rdf.defeasible.ranking import INFINITE
from kgentail.logics.rdf.defeasible.taxonomy import RankedHierarchy
from kgentail.query import Query, variables_of


def certify(
    logic: Logic, taxonomies: Sequence[RankedHierarchy], query: Query | None, decision: Decision
) -> Certificate:
    """The certificate for a decision, given the ranks of the classes and of the properties."""
    graph, options = logic.graph, {"ignore_unsupported": logic.options.ignore_unsupported}
    words = graph.terms.intern_all(WORDS).tolist()
    certifier = Certifier(graph, query, logic.semantics, options, words)
    is_yes = decision.match is not None
    evidence = "ranked match" if is_yes else "ranking"
    certificate, names = certifier.open(is_yes, evidence, graph.triples.nodes.tolist())
    for key, taxonomy in zip(("class_ranks", "property_ranks"), taxonomies, strict=True):
        ranks = zip(
            names.searchsorted(taxonomy.nodes).tolist(), taxonomy.ranks.tolist(), strict=True
        )
        certificate[key] = [[term, None if r == INFINITE else r] for term, r in ranks if r]
    if decision.match is None:
        numbers = calculus_of(certificate).numbers
        blocks = closure(certificate, certifier.claim, numbers)
        return certificate | {"no_match": certifier.no_match(numbers, blocks)}
    branch, match = decision.match
    terms = [match[variable] for variable in variables_of(certifier.query.branches[branch])]
    return certificate | {"branch": branch, "match": names.searchsorted(terms).tolist()}
