"""A proof by cases, in the rules of the certificate checker."""

import itertools
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

from kgentail.checker.rules import InclusionChoice
from kgentail.checker.strategies import Strategy
from kgentail.query import Atom, Match, Query, substitute
from kgentail.store.facts import triple_rows
from kgentail.store.triples import Triples
from kgentail_kernel import arrays

STATED_COST = 4
"""A reader sees the input triples and not the steps, so it is the triples that should be few."""


@dataclass(frozen=True, eq=False, slots=True)
class ProofStep:
    """A fact, by a rule from earlier steps. ``assumed`` holds the literals that it depends on."""

    fact: Atom
    rule: str
    premises: tuple["ProofStep", ...] = field(default=(), repr=False)
    choice: int = 0
    assumed: frozenset[int] = frozenset()
    cost: int = STATED_COST


def unfold(steps: Iterable[ProofStep]) -> list[ProofStep]:
    """The steps and all that they rest on, depth first, each after its premises."""
    done: dict[ProofStep, None] = {}
    pending = list(dict.fromkeys(steps))[::-1]
    while pending:
        if waiting := [each for each in pending[-1].premises if each not in done]:
            pending += reversed(waiting)
        else:
            done[pending.pop()] = None
    return list(done)


def stated(data: Triples, facts: Collection[Atom]) -> dict[Atom, ProofStep]:
    """A step for each of the facts that the graph has."""
    rows = triple_rows(facts)
    found = arrays.member_rows(rows, data.scan(*map(arrays.distinct, rows.T)))
    return {fact: ProofStep(fact, "stated") for fact in itertools.compress(facts, found.tolist())}


@dataclass(frozen=True)
class Case:
    """Where ``when`` holds, the steps give a match, or a fact that ``contradicts`` a literal."""

    when: frozenset[int]
    steps: Sequence[ProofStep]
    branch: int = 0
    match: Match = field(default_factory=dict)
    contradicts: int = 0


@dataclass(frozen=True)
class Proof:
    """Cases over some choices. If it is ``complete``, they cover every world."""

    cases: Sequence[Case]
    choices: Mapping[int, InclusionChoice] = field(default_factory=dict)
    complete: bool = True


@dataclass(frozen=True)
class StrategyProof:
    """Wherever no clash arises, the strategy gives a match among the facts of the steps."""

    strategy: Strategy
    steps: Sequence[ProofStep]
    clashes: Sequence[Case] = ()
    choices: Mapping[int, InclusionChoice] = field(default_factory=dict)

    @classmethod
    def of_one_case(cls, proof: Proof) -> Self:
        """The strategy that plays one match in every world."""
        (case,) = proof.cases
        lists = {variable: ((), term) for variable, term in case.match.items()}
        return cls(Strategy({case.branch: lists}), case.steps)


def single_match(
    query: Query,
    found: tuple[int, Match],
    derive: Callable[[Sequence[Atom]], Mapping[Atom, ProofStep]],
) -> Proof:
    """The proof by one match that serves every world. ``derive`` gives the steps to its facts."""
    branch, match = found
    facts = substitute(query.branches[branch], match)
    steps = derive(facts)
    return Proof([Case(frozenset(), [steps[fact] for fact in facts], branch, match)])
