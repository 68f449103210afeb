"""The refinement step of CEGAR: which choices to add after a spurious match."""

import contextlib
import itertools
from collections.abc import Container, Iterable, Iterator, Sequence

import numpy as np

from kgentail.logics.rdf.rkg import chase
from kgentail.logics.rdf.rkg.choices.witnesses import VOID, Choice
from kgentail.logics.rdf.rkg.models.completion import Completion
from kgentail.matching import find_match
from kgentail.matching.pruning import NoMatch, Pruner
from kgentail.query import Branch, Query, variables_of
from kgentail.store.facts import Merged
from kgentail.store.vocabulary import SUBCLASS, SUBPROPERTY
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids


def next_choices(
    query: Query,
    matches: Sequence[tuple[Completion, Branch]],
    present: Container[Choice],
    many: int,
) -> list[Choice]:
    """What the matches rest on, and about ``many`` other choices, the likeliest first.

    The others make the number of rounds logarithmic, and see to it that every choice gets its
    turn. ``matches`` holds each model with the facts that the query matched in it.
    """

    def new(choices: Iterable[Choice]) -> Iterator[Choice]:
        return (choice for choice in choices if choice not in present)

    many = max(many, thresholds.RKG_CHOICES_PER_ROUND)
    needed: list[Choice] = []
    for model, matched in matches:
        needed += new(_emptiness(model, arrays.distinct(np.array(matched, np.int64).ravel())))
        if find_match(model.world, matched) is None:
            needed += itertools.islice(new(_unstated(model, matched)), many)
    likely = itertools.islice(new(_likely(query, [model for model, _ in matches])), many)
    return list(dict.fromkeys([*needed, *likely]))


def _emptiness(model: Completion, terms: Ids) -> Iterator[Choice]:
    """The choices of those terms that are classes or properties."""
    for inclusion in (SUBCLASS, SUBPROPERTY):
        for term in arrays.intersection(terms, chase.members(model.world, inclusion)).tolist():
            yield term, inclusion, VOID


def _unstated(model: Completion, matched: Branch) -> list[Choice]:
    """The world's unstated inclusions, those closest to the match first."""
    facts, terms = set(matched), set(itertools.chain(*matched))
    found: list[Choice] = list(map(tuple, model.unstated.tolist()))
    return sorted(found, key=lambda each: (each not in facts, -len(terms.intersection(each))))


def _likely(query: Query, models: Sequence[Completion]) -> Iterator[Choice]:
    """The choices of each variable's candidates, the most constrained first, and then all."""
    if not models:
        return
    facts = Merged(*(model.facts for model in models))
    candidates: list[Ids] = []
    for branch in query.branches:
        with contextlib.suppress(NoMatch):
            pruner = Pruner(facts, branch, None)
            pruner.prune()
            candidates += map(pruner.values, variables_of(branch))
    seen: set[Choice] = set()
    for terms in [*sorted(candidates, key=len), *(model.world.nodes for model in models)]:
        for model in models:
            for choice in _emptiness(model, terms):
                if choice not in seen:
                    seen.add(choice)
                    yield choice
