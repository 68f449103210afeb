"""From a decision to its story, under every logic."""

from collections.abc import Iterator
from dataclasses import replace

from kgentail.evidence.case_tree import tell_cases
from kgentail.evidence.countermodels import tell_defeat
from kgentail.evidence.explanation import Explanation, Panel, Support, Wording, cut
from kgentail.evidence.justifications import Justification, Justifier
from kgentail.evidence.render.text import MOST_FACTS
from kgentail.logics.base import Decision, Logic
from kgentail.logics.owl.logic import OwlLogic
from kgentail.logics.rdf.defeasible.evidence import Ranked, Typicality
from kgentail.logics.rdf.rkg.logic import Rkg
from kgentail.logics.rdf.rkg.proof.derivations import stated
from kgentail.logics.simple import Simple
from kgentail.query import Atom, Match, Query, substitute
from kgentail.sparql.algebra import UNBOUND, ParsedQuery
from kgentail.store.terms.dictionary import INVENTED
from kgentail.verdict import Verdict
from kgentail_kernel import arrays

_MOST_READINGS = 10


def tell(logic: Logic, parsed: ParsedQuery, query: Query | None, decision: Decision) -> Explanation:
    """The story of a yes or a no. ``query`` is None if the statement is no union of patterns."""
    names = Wording(logic.graph, parsed)
    if decision.method == "inconsistency":
        return replace(tell_inconsistency(logic), names=names)
    if query is None:
        return _statement(names, logic, parsed)
    if decision.verdict is Verdict.NOT_ENTAILED:
        explanation = tell_defeat(names, logic, query, decision)
    elif isinstance(logic, Simple | Rkg):
        explanation = tell_cases(names, query, decision)
    else:
        explanation = _fact_by_fact(names, logic, query, decision) or _as_a_whole(
            names, logic, query, decision
        )
    if isinstance(decision.evidence, Ranked):
        readings = decision.evidence.readings
        lines = (line for each in readings[:_MOST_READINGS] for line in _reading(names, each))
        explanation = replace(
            explanation, closing=[*explanation.closing, *cut(lines, len(readings) - _MOST_READINGS)]
        )
    return explanation


def tell_inconsistency(logic: Logic) -> Explanation:
    """A minimal part of an inconsistent graph that has no model."""
    part = Justifier(logic).minimal((), lambda some: some.consistency().clash is not None)
    assert part is not None
    opening = f"No model satisfies {_these(logic, part)}:"
    return Explanation(
        Wording(logic.graph), [opening], [Panel(axioms=part.axioms)], _minimality(part)
    )


def _statement(names: Wording, logic: Logic, parsed: ParsedQuery) -> Explanation:
    """A SELECT is true if it has a row. One that is a plain pattern is explained by its first."""
    from kgentail.sparql.evaluation.answering import evaluate

    solutions, select = evaluate(logic, parsed), parsed.select
    row = dict(zip(select.columns, solutions.rows[:1].ravel().tolist(), strict=False))
    row = {variable: term for variable, term in row.items() if term != UNBOUND}
    values = ", ".join(f"{names.term(each)} = {names.term(term)}" for each, term in row.items())
    opening = f"The query has {'a' if len(solutions.rows) else 'no'} solution"
    opening += f": {values}." if values else "."
    if pattern := select.plain_pattern():
        query = Query(pattern.branches, parsed.names).bind(row)
        decision = logic.decide(query)
        if decision.verdict is (Verdict.ENTAILED if len(solutions.rows) else Verdict.NOT_ENTAILED):
            explanation = tell(logic, parsed, query, decision)
            return replace(explanation, opening=[opening, *explanation.opening])
        if decision.verdict is Verdict.ENTAILED:
            why = "Its pattern matches in every model, but no allowed row of terms serves them all."
            return Explanation(names, [opening, why, "Ask it as an ASK to see the matches."])
    how = "That comes of SPARQL's operators, applied to the certain answers of its patterns."
    return Explanation(
        names, [opening, how, "Only an ASK of patterns and UNION is explained further."]
    )


def _fact_by_fact(
    names: Wording, logic: Logic, query: Query, decision: Decision
) -> Explanation | None:
    """A match among names, with a minimal set of triples for each of its facts."""
    if isinstance(logic, OwlLogic) or decision.match is None:
        return None
    branch, match = query.branches[decision.match[0]], decision.match[1]
    if _unnamed(logic, match):
        return None
    facts = list(dict.fromkeys(substitute(branch, match)))
    given = stated(logic.graph.triples, facts)
    supports = {fact: Support(fact, [(fact,)] if fact in given else []) for fact in facts}
    for fact in [fact for fact in facts if fact not in given][:MOST_FACTS]:
        if (part := _part_for(logic, fact, decision)) is None:
            return None
        supports[fact] = Support(fact, part.axioms)
    panel = Panel(branch=branch, match=match, supports=list(supports.values()))
    return Explanation(names, ["The query matches:"], [panel])


def _part_for(logic: Logic, fact: Atom, decision: Decision) -> Justification | None:
    # Without the triples that overrule it, a default that was set aside would apply again.
    readings = decision.evidence.readings if isinstance(decision.evidence, Ranked) else ()
    own = (each for each in readings if (each.subject, each.taxonomy.sort.typically) == fact[:2])
    aside = [default for each in own if each.rank is not None for default, _ in each.set_aside()]
    asked = Query(((fact,),))
    return Justifier(logic, aside).minimal(
        fact, lambda some: some.decide(asked).verdict is Verdict.ENTAILED
    )


def _as_a_whole(names: Wording, logic: Logic, query: Query, decision: Decision) -> Explanation:
    """One minimal set for the query, and the match that this set gives."""
    seeds = query.constants().union(decision.match[1].values() if decision.match else ())

    def entails(some: Logic) -> bool:
        nonlocal decision
        if (found := some.decide(query)).verdict is Verdict.ENTAILED:
            decision = found
        return found.verdict is Verdict.ENTAILED

    part = Justifier(logic).minimal(seeds, entails)
    assert part is not None
    panel = Panel(axioms=part.axioms, union=query.branches)
    if decision.match:
        branch, match = decision.match
        panel = Panel(axioms=part.axioms, branch=query.branches[branch], match=match)
    closing = _minimality(part)
    if unnamed := _unnamed(logic, panel.match):
        closing.append(f"The graph has no name for {names.some(unnamed)}.")
    opening = f"The query follows from {_these(logic, part)}:"
    return Explanation(
        names, [opening if part.axioms else "The query holds in any graph."], [panel], closing
    )


def _unnamed(logic: Logic, match: Match) -> list[int]:
    terms = arrays.distinct(arrays.ids(match.values()))
    unnamed: list[int] = terms[logic.graph.terms.kinds(terms) == INVENTED].tolist()
    return unnamed


def _these(logic: Logic, part: Justification) -> str:
    unit = "axiom" if isinstance(logic, OwlLogic) else "triple"
    return f"this {unit}" if len(part.axioms) == 1 else f"these {len(part.axioms):,} {unit}s"


def _minimality(part: Justification) -> list[str]:
    if not part.minimal:
        return ["Fewer may be enough: the search for a minimal set was cut short."]
    return ["None of them can be left out."] if len(part.axioms) > 1 else []


def _reading(names: Wording, reading: Typicality) -> Iterator[str]:
    subject = names.term(reading.subject)
    if reading.rank is None:
        yield f"{subject} has infinite rank: it must be empty, so anything is typical of it."
        return
    aside = reading.set_aside()
    ending = "these defaults are set aside:" if aside else "no default is set aside."
    yield f"{subject} is read at rank {reading.rank}, where {ending}"
    shown = (f"{names.triple(each)} (rank {rank})" for each, rank in aside[:_MOST_READINGS])
    yield from (f"    {line}" for line in cut(shown, len(aside) - _MOST_READINGS))
