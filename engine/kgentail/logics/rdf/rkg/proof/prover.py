"""A yes under ``rkg``: its cases for a reader, and its strategy for the checker.

::

    while some world is in no case:
        derive a contradiction in it, or else the facts of a match
        the choices that the derivation assumes are one more case

A strategy is found likewise, but it may put together any facts that have been derived. So a world
needs a chase only if it has a new fact to give.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import partial

from kgentail.cases.strategy import find_strategy
from kgentail.checker.strategies import Strategy
from kgentail.decision import Decision
from kgentail.evidence.proof import Case, Proof, ProofStep, StrategyProof, single_match
from kgentail.logics.rdf.closure import Closure
from kgentail.logics.rdf.rkg.evidence import ByCases, InChase
from kgentail.logics.rdf.rkg.proof.derivations import derive
from kgentail.logics.rdf.rkg.proof.worlds import ProofWorlds
from kgentail.matching import match_any
from kgentail.query import Atom, Match, Query, substitute
from kgentail.solvers.sat.solver import Sat
from kgentail.store.graph import Graph
from kgentail_kernel import arrays, thresholds


def prove(graph: Graph, query: Query, decision: Decision, most: int) -> Proof:
    """The proof of an entailed query, or the beginning of one that has over ``most`` matches."""
    if isinstance(decision.evidence, ByCases):
        return _Prover(query, ProofWorlds(decision.evidence.analysis, graph.terms)).prove(most)
    assert decision.match is not None and isinstance(decision.evidence, InChase)
    return single_match(query, decision.match, partial(derive, decision.evidence.closure, {}))


def prove_by_strategy(graph: Graph, query: Query, decision: Decision) -> StrategyProof:
    """The whole proof of an entailed query."""
    if isinstance(decision.evidence, ByCases):
        return _Prover(query, ProofWorlds(decision.evidence.analysis, graph.terms)).find_strategy()
    return StrategyProof.of_one_case(prove(graph, query, decision, 1))


class _Prover:
    def __init__(self, query: Query, worlds: ProofWorlds) -> None:
        self._query, self._worlds = query, worlds
        self._cases: list[Case] = []
        self._matches = 0
        self._derived: dict[Atom, list[ProofStep]] = defaultdict(list)

    def prove(self, most: int) -> Proof:
        choices = self._worlds.choices
        used: set[int] = set()
        # The solver's variables are the choices negated. It tries true first, and the worlds in
        # which little is empty are the small ones.
        with Sat() as uncovered:
            while uncovered.solve():
                if self._matches >= most:
                    return Proof(self._cases, choices, complete=False)
                true = used.intersection(-literal for literal in uncovered.model())
                found = self._cases_in(self._world(true))
                uncovered.add_all(list(case.when) for case in found)
                used.update(abs(literal) for case in found for literal in case.when)
                self._cases += found
                self._matches += any(not case.contradicts for case in found)
        return Proof(self._needed(), choices)

    def find_strategy(self) -> StrategyProof:
        choices = self._worlds.choices
        self._take_stated_facts()
        cases, used, never = list[Case](), set[int](), set[int]()

        def visit(true: set[int]) -> None:
            found = self._cases_in(self._world(true))
            new = {abs(literal) for case in found for literal in case.when} - used
            # To chase a world that the graph itself contradicts can take very long.
            refuted = self._contradictions((), self._worlds.clashes(new, self._worlds.base))
            cases.extend(found + refuted)
            used.update(new)
            never.update(case.contradicts for case in refuted)

        # Two opposite worlds have most of the facts that depend on just one choice.
        visit(set())
        visit(used - never)
        while True:
            clashes = list({case.when: case for case in cases if case.contradicts}.values())
            labels = {fact: [step.assumed for step in own] for fact, own in self._derived.items()}
            found = find_strategy(self._query, labels, len(choices), (c.when for c in clashes))
            if isinstance(found, Strategy):
                steps = [step for own in self._derived.values() for step in own]
                return StrategyProof(found, steps, clashes, choices)
            visit(found & used)

    def _world(self, true: Collection[int]) -> set[int]:
        return {each if each in true else -each for each in self._worlds.choices}

    def _take_stated_facts(self) -> None:
        """Start with the triples of the query's rarer predicates, which need no derivation."""
        data = self._worlds.base.data
        asked = {atom[1] for branch in self._query.branches for atom in branch if atom[1] >= 0}
        for predicate in sorted(asked):
            rows = data.scan(None, arrays.ids([predicate]))
            if len(rows) <= thresholds.STRATEGY_STATED_TRIPLES:
                for s, p, o in rows.tolist():
                    self._derived[s, p, o].append(ProofStep((s, p, o), "stated"))

    def _cases_in(self, world: set[int]) -> list[Case]:
        facts = self._worlds.facts(world)
        if cases := self._contradictions(world, self._worlds.clashes(world, facts)):
            return cases
        case = self._match_in(world, facts)
        if case is None:
            if not self._worlds.add_emptied_properties(world, facts):
                raise AssertionError("a world has no match")
            return []
        if (
            self._matches < thresholds.MINIMISED_PROOF_CASES
            and 1 < len(case.when) <= thresholds.MINIMISED_PROOF_CASES
        ):
            for literal in case.when:
                if literal in case.when and (fewer := case.when - {literal}):
                    case = self._match_in(fewer, self._worlds.facts(fewer)) or case
        return [case]

    def _contradictions(
        self, world: Collection[int], clashes: Iterable[tuple[int, Atom]]
    ) -> list[Case]:
        facts = dict(clashes)
        return [
            Case(step.assumed | {literal}, [step], contradicts=literal)
            for literal, step in zip(facts, self._steps(world, [*facts.values()]), strict=True)
        ]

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
