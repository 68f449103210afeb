"""What the commands and the methods of ``Reasoner`` share. Triples are still term numbers here."""

from dataclasses import replace

from kgentail import comparison
from kgentail.decision import Answers
from kgentail.errors import Error
from kgentail.logics.base import Feature, Logic, logic_named, semantics_with
from kgentail.reasons import GaveUp
from kgentail.sparql import QuerySource, read_query
from kgentail.sparql.evaluation import answering
from kgentail.sparql.evaluation.asking import require_consistency
from kgentail_kernel import arrays


def closure(logic: Logic, *, tautologies: bool, new: bool) -> Answers:
    """The entailed triples that are legal RDF; with ``new``, only those that the input lacks."""
    found = answering.closure(logic, tautologies)
    if not new:
        return found
    return replace(
        found, rows=found.rows[~arrays.member_rows(found.rows, logic.graph.triples.scan())]
    )


def lean(logic: Logic) -> Answers:
    """An equivalent subgraph, and why it may not be irreducible."""
    require_consistency(logic)
    found = comparison.lean(logic)
    reason = found.incompleteness and GaveUp(
        f"more triples may be redundant: {found.incompleteness}"
    )
    return Answers(found.rows, reason or None)


def require_rewriting(semantics: str) -> None:
    """Refuse a semantics under which queries cannot be rewritten."""
    if Feature.REWRITING not in logic_named(semantics).features:
        able = semantics_with(Feature.REWRITING)
        raise Error(f"only the semantics {able} has first-order rewritings")


def rewrite(logic: Logic, source: QuerySource) -> tuple[str, str | None]:
    """A query's first-order rewriting as SPARQL, and why that may miss answers."""
    require_rewriting(logic.semantics)
    return logic.rewrite(*read_query(source, logic.graph))
