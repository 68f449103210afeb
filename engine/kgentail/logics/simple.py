"""Simple entailment: a graph entails what maps into it (Baget, ISWC 2005)."""

from collections.abc import Sequence

from kgentail.cases.certain_answers import Cases, problem
from kgentail.logics.base import Answers, Decision, Logic
from kgentail.matching import Matcher
from kgentail.query import Query
from kgentail.store.facts import Facts
from kgentail.verdict import Verdict
from kgentail_encoders.problem import Problem
from kgentail_kernel.arrays import Ids


class Simple(Logic):
    """No term means anything, so the graph is its own universal model."""

    keeps_multiplicities = True

    def decide(self, query: Query) -> Decision:
        matcher = Matcher(self.graph.triples)
        match = matcher.find_any(query)
        verdict = Verdict.NOT_ENTAILED if match is None else Verdict.ENTAILED
        return Decision(verdict, matcher.method, match=match)

    def answers(self, query: Query, selected: Sequence[int]) -> Answers:
        triples = self.graph.triples
        return Answers(Matcher(triples).select_any(query, selected, triples.nodes))

    def closure(self, tautologies: bool) -> Answers:
        return Answers(self.graph.triples.scan())

    def bounds(self, names: Ids) -> tuple[Facts, Facts]:
        return self.graph.triples, self.graph.triples

    def problem(self, query: Query) -> Problem:
        return problem(Cases.without_choices(self.graph.triples), query)
