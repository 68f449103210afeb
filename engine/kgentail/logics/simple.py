"""Simple entailment: a graph entails what maps into it (Baget, ISWC 2005)."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from kgentail.cases.ctables import Cases
from kgentail.cases.tabled import problem
from kgentail.decision import Answers, Decision
from kgentail.logics.base import Feature, Logic
from kgentail.matching import Matcher
from kgentail.query import Query
from kgentail.store.facts import Facts
from kgentail.verdict import Verdict
from kgentail_encoders.problem import Problem
from kgentail_kernel.arrays import Ids

if TYPE_CHECKING:
    from kgentail.checker.document import Certificate
    from kgentail.evidence.explanation import Explanation, Wording
    from kgentail.evidence.proof import Proof


class Simple(Logic, semantics="simple"):
    """No term means anything, so the graph is its own universal model."""

    features = Feature(0)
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

    def explain(self, wording: "Wording", query: Query, decision: Decision) -> "Explanation":
        from kgentail.evidence.case_tree import explain_proof

        if not decision.verdict:
            return super().explain(wording, query, decision)
        return explain_proof(wording, query, self._proof(query, decision))

    def certify(self, query: Query | None, decision: Decision) -> "Certificate":
        from kgentail.evidence.certificate import Certifier
        from kgentail.evidence.proof import StrategyProof

        certifier = Certifier(self.graph, query, self.semantics)
        if not decision.verdict:
            return certifier.by_model(self.graph.triples)
        proof = self._proof(certifier.query, decision)
        return certifier.by_strategy(StrategyProof.of_one_case(proof))

    def _proof(self, query: Query, decision: Decision) -> "Proof":
        from kgentail.evidence.proof import single_match, stated

        assert decision.match is not None
        return single_match(query, decision.match, partial(stated, self.graph.triples))
