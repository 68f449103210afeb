"""Derivations under ``rkg``, from ever larger parts of the graph."""

from collections.abc import Collection, Mapping

from kgentail.checker.rules import RULES, InclusionChoice
from kgentail.evidence.derivations import TracedChase, nearest_first
from kgentail.evidence.proof import ProofStep, stated
from kgentail.logics.rdf.closure import Closure
from kgentail.logics.rdf.rkg.proof import premises
from kgentail.query import Atom
from kgentail_kernel import arrays
from kgentail_kernel.techniques import Technique, take


def derive(
    base: Closure, made: Mapping[int, InclusionChoice], goals: Collection[Atom]
) -> dict[Atom, ProofStep]:
    """A step for each goal. All follow from the graph and the choices, given by their literals."""
    steps = stated(base.data, goals)
    missing = set(goals) - steps.keys()
    if not missing:
        return steps
    focus = {term for goal in missing for term in goal}
    for _, choice in sorted(made.items(), key=lambda item: -abs(item[0])):
        if choice.right is not None or not focus.isdisjoint((choice.witness, choice.witness + 1)):
            focus |= {choice.left, choice.right or 0}
    chase, waiting = TracedChase(RULES, missing, focus), dict(made)
    is_guessing = take(Technique.NEIGHBOURHOODS)
    parts = premises.likely(base, arrays.ids(sorted(focus))) if is_guessing else [base.data.scan()]
    for attempt, rows in enumerate(parts):
        near = focus.union(rows[:, 2].tolist())
        for literal, choice in list(waiting.items()):
            if attempt or not is_guessing or choice.left in near:
                chase.learn("choice", waiting.pop(literal).rules[literal > 0], literal)
        for step in chase.absorb(nearest_first(rows, focus)):
            if step.fact in missing:
                steps[step.fact] = step
                missing.remove(step.fact)
                if not missing:
                    return steps
    raise AssertionError(f"no derivation of {min(missing)}")
