"""A query as a union of patterns, or as a question with a verdict."""

from kgentail.decision import Decision
from kgentail.errors import Error
from kgentail.logics.base import Logic
from kgentail.query import Query
from kgentail.reasons import Reason
from kgentail.runtime import stopped
from kgentail.sparql.evaluation import asking
from kgentail.sparql.evaluation.datasets import QueriedGraphs
from kgentail.sparql.syntax.source import QuerySource, read_sparql
from kgentail.store.graph import Graph
from kgentail.verdict import Verdict


def read_query(source: QuerySource, graph: Graph) -> tuple[Query, tuple[int, ...]]:
    """A query that is just a union of patterns, and its selected variables."""
    parsed = read_sparql(source, graph)
    pattern = parsed.select.plain_pattern()
    if pattern is None or parsed.gives_triples or parsed.dataset:
        raise Error(
            "this needs an ASK or SELECT of triple patterns and UNION alone, "
            "without CONSTRUCT, FROM, FILTER, OPTIONAL, LIMIT or other operators"
        )
    return Query(pattern.branches, parsed.names), parsed.select.columns


def decide(logic: Logic, source: QuerySource) -> tuple[Query | None, Decision]:
    """Whether an ASK holds or a SELECT has a row.

    Also returns the query, if it is a union of patterns over the input's default graph.
    """
    parsed = read_sparql(source, logic.graph)
    if parsed.gives_triples:
        raise Error(
            f"a {parsed.form} query is neither true nor false: use ASK, or `kgentail query`"
        )
    graphs = QueriedGraphs(logic, parsed)
    if parsed.form == "ASK" and (pattern := parsed.select.plain_pattern()):
        query = Query(pattern.branches, parsed.names)
        decision = graphs.default.decide(query)
        if decision.incompleteness and (stop := stopped()):
            decision = Decision(Verdict.UNKNOWN, "none", stop)
        return query if graphs.default is logic else None, decision
    from kgentail.sparql.evaluation.answering import evaluate

    consistency = asking.consistency(graphs.default)
    if consistency.clash is not None:
        reason = f"the graph is inconsistent, and so entails everything: {consistency.clash}"
        return None, Decision(Verdict.ENTAILED, "inconsistency", Reason(reason))
    found = evaluate(graphs, parsed)
    incompleteness = None if len(found.rows) else found.incompleteness or consistency.incompleteness
    empty = Verdict.UNKNOWN if incompleteness else Verdict.NOT_ENTAILED
    verdict = Verdict.ENTAILED if len(found.rows) else empty
    return None, Decision(verdict, "certain answers", incompleteness)
