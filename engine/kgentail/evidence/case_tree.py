"""A proof by cases as an explanation: a tree of the cases if they are few, and else a sample."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from kgentail.checker.rules import InclusionChoice
from kgentail.evidence.explanation import Explanation, Panel, Support, Wording, cut
from kgentail.evidence.proof import Case, Proof, ProofStep, unfold
from kgentail.query import Query
from kgentail.store.vocabulary import DOMAIN, RANGE, SUBCLASS, SUBPROPERTY

_MOST_LEAVES = 8
ENOUGH_MATCHES = 2 * _MOST_LEAVES
"""A proof may stop after this many matches, as only a sample of it would be shown."""

_SAMPLES = 2
_MOST_CONDITIONS = 6

# By inclusion, and whether the choice is about emptiness: what it says if true, and if false.
_WORDS = {
    (SUBCLASS, True): ("{l} is empty", "{l} has an instance, {u}"),
    (SUBPROPERTY, True): ("{l} is empty", "{l} has a pair, ({u}, {v})"),
    (SUBCLASS, False): (
        "every instance of {l} is one of {r}",
        "{l} has an instance, {u}, that is none of {r}",
    ),
    (SUBPROPERTY, False): (
        "every pair of {l} is one of {r}",
        "{l} has a pair, ({u}, {v}), that is none of {r}",
    ),
    (DOMAIN, False): (
        "every subject of {l} is an instance of {r}",
        "{l} has a pair, ({u}, {v}), whose subject is no instance of {r}",
    ),
    (RANGE, False): (
        "every object of {l} is an instance of {r}",
        "{l} has a pair, ({u}, {v}), whose object is no instance of {r}",
    ),
}


def explain_proof(names: Wording, query: Query, proof: Proof) -> Explanation:
    """The match in each case, and the triples that it rests on."""

    def words(literal: int) -> str:
        return _describe(proof.choices[abs(literal)], literal > 0, names)

    def panel(case: Case, *conditions: str) -> Panel:
        supports = list(map(_support, dict.fromkeys(case.steps)))
        common = Panel(conditions, supports=supports)
        if case.contradicts:
            return replace(common, remarks=["No model is like that, because:"])
        return replace(common, branch=query.branches[case.branch], match=case.match)

    if not proof.cases[0].when:
        return Explanation(names, ["One match serves every model:"], [panel(proof.cases[0])])
    opening = ["Every model has a match, but which one depends on the model."]
    leaves = list(islice(_tree(proof.cases), _MOST_LEAVES + 1)) if proof.complete else []
    if 0 < len(leaves) <= _MOST_LEAVES:
        return Explanation(
            names,
            opening,
            [
                panel(case, *(f"{'If' if at > 0 else 'Otherwise'} {words(at)}" for at in path))
                for path, case in leaves
            ],
        )
    matches = [case for case in proof.cases if not case.contradicts]
    panels = []
    for case in matches[:_SAMPLES]:
        when = sorted(case.when, key=abs)
        said = cut(map(words, when[:_MOST_CONDITIONS]), len(when) - _MOST_CONDITIONS)
        panels.append(panel(case, f"If {'; '.join(said)}"))
    closing = ["... and more cases, not shown. A certificate covers them all."]
    return Explanation(names, opening, panels, closing)


def _tree(cases: Sequence[Case]) -> Iterator[tuple[tuple[int, ...], Case]]:
    """The path of literals to each leaf, and a case that applies there."""
    pending: list[tuple[tuple[int, ...], Sequence[Case]]] = [((), cases)]
    while pending:
        path, cases = pending.pop()
        if settled := next((case for case in cases if case.when.issubset(path)), None):
            yield path, settled
            continue
        uses = Counter(abs(literal) for case in cases for literal in case.when.difference(path))
        # Of equals the eldest goes first, which introduces the object that the others are about.
        choice = min(uses, key=lambda each: (-uses[each], each))
        for literal in (-choice, choice):
            pending.append(
                ((*path, literal), [each for each in cases if -literal not in each.when])
            )


def _support(step: ProofStep) -> Support:
    sources = dict.fromkeys((each.fact,) for each in unfold([step]) if each.rule == "stated")
    return Support(step.fact, list(sources), by_case=bool(step.assumed))


def _describe(choice: InclusionChoice, true: bool, names: Wording) -> str:
    text = _WORDS[choice.inclusion, choice.right is None][not true]
    terms = {"l": choice.left, "r": choice.right or 0, "u": choice.witness, "v": choice.witness + 1}
    return text.format_map({key: names.term(terms[key]) for key in terms if f"{{{key}}}" in text})
