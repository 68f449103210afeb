"""``defeasible`` and ``lexicographic``: queries are matched against a closure of the defaults."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from kgentail.cases.ctables import Cases
from kgentail.cases.tabled import problem
from kgentail.decision import Answers, Decision
from kgentail.evidence.explanation import Explanation, Wording
from kgentail.logics.base import Feature, Logic, Options
from kgentail.logics.rdf.defeasible.consequences import Consequences, LexicographicConsequences
from kgentail.logics.rdf.defeasible.evidence import Ranked, Typicality
from kgentail.logics.rdf.defeasible.ranking import INFINITE
from kgentail.logics.rdf.defeasible.sacrifices import Sacrifices
from kgentail.logics.rdf.defeasible.signature import Signature
from kgentail.matching import Matcher
from kgentail.query import Atom, Query, substitute
from kgentail.store.facts import Facts
from kgentail.store.graph import Graph
from kgentail.store.relations.algebra import Relation
from kgentail.store.relations.hierarchy import Hierarchy
from kgentail.store.terms.scratch import lasting
from kgentail.store.vocabulary import SUBCLASS
from kgentail.verdict import Verdict
from kgentail_encoders.problem import Problem
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids


class Defeasible(Logic, semantics="defeasible"):
    """Strict triples as in ρdf⊥, and defaults that give way to more specific ones."""

    features = Feature.VOCABULARY | Feature.DISJOINTNESS
    _method = "rational closure"
    _closure = Consequences

    def __init__(self, graph: Graph, options: Options) -> None:
        super().__init__(graph, options)
        self.signature = Signature(graph)
        self._triples = self.signature.supported(options.ignore_unsupported)

    @lasting
    def consequences(self) -> Consequences:
        """The ranking, and all that follows."""
        return self._closure(self._triples, self.signature)

    @lasting
    def _terms(self) -> Ids:
        return arrays.union([self._triples.nodes, self.signature.reserved])

    def _new(self, names: Ids) -> Ids:
        return arrays.difference(names, self._terms)

    def _facts(self, query: Query) -> tuple[Facts, Ids]:
        """The facts for a query, and the names that only the query has."""
        self.signature.check(query)
        new = self._new(arrays.ids(sorted(query.constants())))
        return self.consequences.facts(new), new

    def decide(self, query: Query) -> Decision:
        # Variables need not be kept off new names: an empty term has every fact that those have.
        match = Matcher(self._facts(query)[0]).find_any(query)
        if match is None:
            atoms = tuple(atom for branch in query.branches for atom in branch)
        else:
            atoms = substitute(query.branches[match[0]], match[1])
        verdict = Verdict.NOT_ENTAILED if match is None else Verdict.ENTAILED
        return Decision(verdict, self._method, match=match, evidence=self._evidence(atoms))

    def _evidence(self, atoms: Iterable[Atom]) -> Ranked:
        taxonomies = {each.sort.typically: each for each in self.consequences.taxonomies}
        asked = (Typicality(taxonomies[p], s) for s, p, _ in atoms if s >= 0 and p in taxonomies)
        return Ranked(tuple(dict.fromkeys(asked)))

    def answers(self, query: Query, selected: Sequence[int]) -> Answers:
        facts, new = self._facts(query)
        rows = Matcher(facts).select_any(query, selected, self._triples.nodes)
        return Answers(rows[~np.isin(rows, new).any(axis=1)] if len(new) else rows)

    def reasons_by_cases(self, query: Query, selected: Sequence[int]) -> bool:
        return False

    def closure(self, tautologies: bool) -> Answers:
        return Answers(
            (self.consequences.facts() if tautologies else self.consequences.substantial).scan()
        )

    def bounds(self, names: Ids) -> tuple[Facts, Facts]:
        facts = self.consequences.facts(self._new(names))
        return facts, facts

    def subsumptions(self) -> tuple[Relation, None]:
        return Hierarchy(self._triples.relation(SUBCLASS)), None

    def inspect(self) -> dict[str, object]:
        show, consequences = self.graph.show, self.consequences
        ranked = []
        for taxonomy in consequences.taxonomies:
            lower, upper = taxonomy.defaults.pairs()
            predicate = show(taxonomy.sort.typically)
            for rank, s, o in np.stack([taxonomy.ranks_of(lower), lower, upper], axis=1).tolist():
                ranked.append((rank, f"{show(s)} {predicate} {show(o)}"))
        return {
            "ranks": len({rank for rank, _ in ranked} - {INFINITE}),
            "defeasible_triples": [
                {"rank": "infinite" if rank == INFINITE else rank, "triple": triple}
                for rank, triple in sorted(ranked)
            ],
            "empty_classes": sorted(map(show, consequences.classes.empty.tolist())),
            "empty_properties": sorted(map(show, consequences.properties.empty.tolist())),
        }

    def problem(self, query: Query) -> Problem:
        return problem(Cases.without_choices(self._facts(query)[0]), query)

    @property
    def schema_predicates(self) -> Ids:
        return self.signature.reserved

    def explain(self, wording: Wording, query: Query, decision: Decision) -> Explanation:
        from kgentail.evidence.explain import fact_by_fact

        ranked = decision.evidence
        assert isinstance(ranked, Ranked)
        found = fact_by_fact(wording, self, query, decision, ranked.overruled)
        found = found or super().explain(wording, query, replace(decision, match=None))
        return replace(found, closing=[*found.closing, *ranked.words(wording)])


class Lexicographic(Defeasible, semantics="lexicographic"):
    """As ``Defeasible``, but an exceptional term gives up as few defaults as it can."""

    _method = "lexicographic closure"
    _closure = LexicographicConsequences

    @property
    def counted_predicates(self) -> Ids:
        # Defaults are counted only where some must be given up.
        ranks = self.consequences.network.ranks
        if not ((ranks > 0) & (ranks < INFINITE)).any():
            return arrays.EMPTY
        return arrays.ids(sorted(sort.typically for sort in self.signature.sorts))

    def explain(self, wording: Wording, query: Query, decision: Decision) -> Explanation:
        from kgentail.evidence.explain import fact_by_fact

        ranked, consequences = decision.evidence, self.consequences
        assert isinstance(ranked, Ranked) and isinstance(consequences, LexicographicConsequences)
        sacrifices = Sacrifices(consequences.closure, ranked.readings)
        found = fact_by_fact(wording, self, query, decision, sacrifices.overruled)
        found = found or Logic.explain(self, wording, query, replace(decision, match=None))
        return sacrifices.added_to(found)
