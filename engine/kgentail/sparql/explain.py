"""The explanation of a verdict on a SPARQL query. The logic explains the query's patterns."""

from dataclasses import replace

from kgentail.decision import Decision
from kgentail.evidence.explain import explain_inconsistency
from kgentail.evidence.explanation import Explanation, Wording
from kgentail.logics.base import Logic
from kgentail.query import Query
from kgentail.sparql.algebra import UNBOUND, ParsedQuery
from kgentail.sparql.evaluation.answering import evaluate
from kgentail.sparql.evaluation.datasets import QueriedGraphs
from kgentail.verdict import Verdict


def explain(
    logic: Logic, parsed: ParsedQuery, query: Query | None, decision: Decision
) -> Explanation:
    """Why a yes or a no holds. ``query`` and ``decision`` are what ``decide`` returned."""
    names = logic.wording(parsed.names, parsed.prefixes)
    graphs = QueriedGraphs(logic, parsed)
    if decision.method == "inconsistency":
        return explain_inconsistency(names, graphs.default)
    if query is not None:
        return logic.explain(names, query, decision)
    if parsed.form == "ASK" and (pattern := parsed.select.plain_pattern()):
        query = Query(pattern.branches, parsed.names)
        return graphs.default.explain(names, query, graphs.default.decide(query))
    return _with_operators(names, graphs, parsed)


def _with_operators(names: Wording, graphs: QueriedGraphs, parsed: ParsedQuery) -> Explanation:
    """A SELECT is true if it has a row. One that is a plain pattern is explained by its first."""
    solutions, select, logic = evaluate(graphs, parsed), parsed.select, graphs.default
    row = dict(zip(select.columns, solutions.rows[:1].ravel().tolist(), strict=False))
    row = {variable: term for variable, term in row.items() if term != UNBOUND}
    values = ", ".join(f"{names.term(each)} = {names.term(term)}" for each, term in row.items())
    opening = f"The query has {'a' if len(solutions.rows) else 'no'} solution"
    opening += f": {values}." if values else "."
    if pattern := select.plain_pattern():
        query = Query(pattern.branches, parsed.names).bind(row)
        decision = logic.decide(query)
        if decision.verdict is (Verdict.ENTAILED if len(solutions.rows) else Verdict.NOT_ENTAILED):
            explanation = logic.explain(names, query, decision)
            return replace(explanation, opening=[opening, *explanation.opening])
        if decision.verdict is Verdict.ENTAILED:
            why = "Its pattern matches in every model, but no allowed row of terms serves them all."
            return Explanation(names, [opening, why, "Ask it as an ASK to see the matches."])
    how = "That comes of SPARQL's operators, applied to the certain answers of its patterns."
    return Explanation(
        names, [opening, how, "Only an ASK of patterns and UNION is explained further."]
    )
