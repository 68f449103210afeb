"""The cases of a yes under ``rkg``.

::

    while some world is in no case:
        derive a contradiction in it, or else the facts of a match
        the choices that the derivation assumes are one more case
"""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import partial

from kgentail.decision import Decision
from kgentail.evidence.proof import Case, Proof, ProofStep, single_match
from kgentail.logics.rdf.closure import Closure
from kgentail.logics.rdf.rkg.evidence import ByCases, InChase
from kgentail.logics.rdf.rkg.proof.derivations import derive
from kgentail.logics.rdf.rkg.proof.reuse import Reuse
from kgentail.logics.rdf.rkg.proof.worlds import ProofWorlds
from kgentail.matching import match_any
from kgentail.query import Atom, Match, Query, substitute
from kgentail.solvers.sat.solver import Sat
from kgentail.store.graph import Graph
from kgentail_kernel import thresholds
from kgentail_kernel.techniques import Technique, take


def prove(graph: Graph, query: Query, decision: Decision, most: float = math.inf) -> Proof:
    """The proof of an entailed query, or the beginning of one that has over ``most`` matches."""
    if isinstance(decision.evidence, ByCases):
        return _Prover(query, ProofWorlds(decision.evidence.analysis, graph.terms)).prove(most)
    assert decision.match is not None and isinstance(decision.evidence, InChase)
    return single_match(query, decision.match, partial(derive, decision.evidence.closure, {}))


class _Prover:
    def __init__(self, query: Query, worlds: ProofWorlds) -> None:
        self._query, self._worlds = query, worlds
        self._cases: list[Case] = []
        self._matches = 0
        self._derived: dict[Atom, list[ProofStep]] = defaultdict(list)
        self._reuse: tuple[int, Reuse] | None = None

    def prove(self, most: float) -> Proof:
        choices = self._worlds.choices
        used: set[int] = set()
        # The solver's variables are the choices negated. It tries true first, and the worlds in
        # which little is empty are the small ones.
        with Sat() as uncovered:
            while uncovered.solve():
                if self._matches >= most:
                    return Proof(self._cases, choices, complete=False)
                true = used.intersection(-literal for literal in uncovered.model())
                found = self._cases_in({each if each in true else -each for each in choices})
                uncovered.add_all(list(case.when) for case in found)
                used.update(abs(literal) for case in found for literal in case.when)
                self._cases += found
                self._matches += any(not case.contradicts for case in found)
        return Proof(self._needed(), choices)

    def _cases_in(self, world: set[int]) -> list[Case]:
        if self._reuse:
            branch, reuse = self._reuse
            absent = {fact for fact in self._derived if not self._known(fact, world)}
            if (match := reuse.match(absent)) is not None:
                return [self._matched(world, branch, match)]
        facts = self._worlds.facts(world)
        if clashes := list(self._worlds.clashes(world, facts)):
            steps = self._steps(world, [fact for _, fact in clashes])
            return [
                Case(step.assumed | {literal}, [step], contradicts=literal)
                for (literal, _), step in zip(clashes, steps, strict=True)
            ]
        case = self._match_in(world, facts)
        if case is None:
            if not self._worlds.add_emptied_properties(world, facts):
                raise AssertionError("a world has no match")
            return []
        atoms = self._query.branches[case.branch]
        if len(atoms) >= thresholds.REUSED_MATCH_ATOMS and take(Technique.MATCH_REUSE):
            self._reuse = case.branch, Reuse(atoms, self._derived)
        elif (
            self._matches < thresholds.MINIMISED_PROOF_CASES
            and 1 < len(case.when) <= thresholds.MINIMISED_PROOF_CASES
        ):
            for literal in case.when:
                if literal in case.when and (fewer := case.when - {literal}):
                    case = self._match_in(fewer, self._worlds.facts(fewer)) or case
        return [case]

    def _match_in(self, world: Collection[int], facts: Closure) -> Case | None:
        found = match_any(facts, self._query)
        return found and self._matched(world, *found)

    def _matched(self, world: Collection[int], branch: int, match: Match) -> Case:
        steps = self._steps(world, substitute(self._query.branches[branch], match))
        return Case(frozenset().union(*(step.assumed for step in steps)), steps, branch, match)

    def _known(self, fact: Atom, world: Collection[int]) -> ProofStep | None:
        for step in self._derived.get(fact, ()):
            if step.assumed.issubset(world):
                return step
        return None

    def _steps(self, world: Collection[int], facts: Sequence[Atom]) -> list[ProofStep]:
        steps = {fact: step for fact in facts if (step := self._known(fact, world))}
        if new := set(facts) - steps.keys():
            for fact, step in derive(self._worlds.base, self._worlds.made(world), new).items():
                self._derived[fact].append(step)
                steps[fact] = step
        return [steps[fact] for fact in facts]

    def _needed(self) -> list[Case]:
        """The cases without those that others make redundant."""
        first = len(self._worlds.choices) + 1
        cases = dict(enumerate(self._cases, first))
        with Sat([-switch, *case.when] for switch, case in cases.items()) as uncovered:
            uncovered.solve(cases)
            needed = sorted(uncovered.core())
            for switch in needed if len(needed) <= thresholds.MINIMISED_PROOF_CASES**2 else ():
                if not uncovered.solve(fewer := [each for each in needed if each != switch]):
                    needed = fewer
        return [cases[switch] for switch in needed]
