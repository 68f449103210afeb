"""A yes or an inconsistency, explained by justifications. This works for any logic."""

from collections.abc import Callable, Sequence

from kgentail.decision import Decision
from kgentail.evidence.explanation import Explanation, Panel, Support, Wording
from kgentail.evidence.justifications import Justification, Justifier
from kgentail.evidence.proof import stated
from kgentail.evidence.render.text import MOST_FACTS
from kgentail.evidence.units import Decider
from kgentail.query import Atom, Match, Query, substitute
from kgentail.store.terms.dictionary import INVENTED
from kgentail.verdict import Verdict
from kgentail_kernel import arrays


def explain_inconsistency(names: Wording, logic: Decider) -> Explanation:
    """A minimal part of an inconsistent graph that has no model."""
    clash = None

    def clashes(some: Decider) -> bool:
        nonlocal clash
        found = some.consistency().clash
        clash = found or clash
        return found is not None

    justifier = Justifier(logic)
    part = justifier.minimal((), clashes)
    assert part is not None
    part = justifier.confirmed(part, lambda some: some.consistency().incompleteness is not None)
    opening = f"No model satisfies {_these(justifier.noun, part)}:"
    return Explanation(names, [opening], [Panel(axioms=part.axioms)], _minimality(part), clash)


def fact_by_fact(
    names: Wording,
    logic: Decider,
    query: Query,
    decision: Decision,
    without: Callable[[Atom], Sequence[Atom]] = lambda fact: (),
) -> Explanation | None:
    """A match among names with a justification for each of its facts, if there is such a match.

    ``without`` gives the triples that the justification of a fact must not use.
    """
    if decision.match is None:
        return None
    branch, match = query.branches[decision.match[0]], decision.match[1]
    if _unnamed(logic, match):
        return None
    facts = list(dict.fromkeys(substitute(branch, match)))
    given = stated(logic.graph.triples, facts)
    supports = {fact: Support(fact, [(fact,)] if fact in given else []) for fact in facts}
    for fact in [fact for fact in facts if fact not in given][:MOST_FACTS]:
        if (part := _justify(logic, fact, without(fact))) is None:
            return None
        supports[fact] = Support(fact, part.axioms)
    panel = Panel(branch=branch, match=match, supports=list(supports.values()))
    return Explanation(names, ["The query matches:"], [panel])


def _justify(logic: Decider, fact: Atom, without: Sequence[Atom]) -> Justification | None:
    asked = Query(((fact,),))
    return Justifier(logic, without).minimal(
        fact, lambda some: some.decide(asked).verdict is Verdict.ENTAILED
    )


def by_justification(
    names: Wording, logic: Decider, query: Query, decision: Decision
) -> Explanation:
    """One justification for the whole query, and the match that it gives."""
    seeds = query.constants().union(decision.match[1].values() if decision.match else ())

    def entails(some: Decider) -> bool:
        nonlocal decision
        some.take_as_consistent()
        if (found := some.decide(query)).verdict is Verdict.ENTAILED:
            decision = found
        return found.verdict is Verdict.ENTAILED

    justifier = Justifier(logic)
    part = justifier.minimal(seeds, entails)
    assert part is not None
    part = justifier.confirmed(part, lambda some: some.decide(query).verdict is Verdict.UNKNOWN)
    panel = Panel(axioms=part.axioms, union=query.branches)
    if decision.match:
        branch, match = decision.match
        panel = Panel(axioms=part.axioms, branch=query.branches[branch], match=match)
    closing = _minimality(part)
    if unnamed := _unnamed(logic, panel.match):
        closing.append(f"The graph has no name for {names.some(unnamed)}.")
    opening = f"The query follows from {_these(justifier.noun, part)}:"
    return Explanation(
        names, [opening if part.axioms else "The query holds in any graph."], [panel], closing
    )


def _unnamed(logic: Decider, match: Match) -> list[int]:
    terms = arrays.distinct(arrays.ids(match.values()))
    unnamed: list[int] = terms[logic.graph.terms.kinds(terms) == INVENTED].tolist()
    return unnamed


def _these(unit: str, part: Justification) -> str:
    return f"this {unit}" if len(part.axioms) == 1 else f"these {len(part.axioms):,} {unit}s"


def _minimality(part: Justification) -> list[str]:
    if not part.minimal:
        return ["Fewer may be enough: the search for a minimal set was cut short."]
    return ["None of them can be left out."] if len(part.axioms) > 1 else []
