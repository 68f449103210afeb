"""``defeasible`` and ``lexicographic``: queries are matched against a closure of the defaults."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from kgentail.cases.ctables import Cases
from kgentail.cases.tabled import problem
from kgentail.decision import Answers, Decision, Subsumptions
from kgentail.errors import UndecidedError
from kgentail.evidence.explanation import Explanation, Wording
from kgentail.logics.base import Feature, Logic, Options
from kgentail.logics.rdf.defeasible.best_sets import BestSets
from kgentail.logics.rdf.defeasible.consequences import Consequences, LexicographicConsequences
from kgentail.logics.rdf.defeasible.evidence import Ranked, Typicality
from kgentail.logics.rdf.defeasible.ranking import INFINITE
from kgentail.logics.rdf.defeasible.sacrifices import Sacrifices
from kgentail.logics.rdf.defeasible.signature import Signature
from kgentail.matching import Matcher
from kgentail.query import Atom, Query, substitute
from kgentail.runtime import attempt, restraint, stopped
from kgentail.store.facts import Facts
from kgentail.store.graph import Graph
from kgentail.store.relations.hierarchy import Hierarchy
from kgentail.store.terms.scratch import lasting
from kgentail.store.vocabulary import SUBCLASS
from kgentail.verdict import Verdict
from kgentail_encoders.problem import Problem
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids

if TYPE_CHECKING:
    from kgentail.checker.document import Certificate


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

    def _names(self, query: Query) -> Ids:
        """The names that only the query has. A query that is outside the semantics is refused."""
        self.signature.check(query)
        return self._new(arrays.ids(sorted(query.constants())))

    def decide(self, query: Query) -> Decision:
        return self._decide(self.consequences, query)

    def _decide(self, consequences: Consequences, query: Query) -> Decision:
        # Variables need not be kept off new names: an empty term has every fact that those have.
        match = Matcher(consequences.facts(self._names(query))).find_any(query)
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
        new = self._names(query)

        def select(consequences: Consequences) -> Ids:
            rows = Matcher(consequences.facts(new)).select_any(query, selected, self._triples.nodes)
            return rows[~np.isin(rows, new).any(axis=1)] if len(new) else rows

        return self._rows(select)

    def _rows(self, select: Callable[[Consequences], Ids]) -> Answers:
        """The rows that a function finds, of which there are no fewer among more facts."""
        return Answers(select(self.consequences))

    def reasons_by_cases(self, query: Query, selected: Sequence[int]) -> bool:
        return False

    def closure(self, tautologies: bool) -> Answers:
        return self._rows(lambda each: (each.facts() if tautologies else each.substantial).scan())

    def bounds(self, names: Ids) -> tuple[Facts, Facts | None]:
        facts = self.consequences.facts(self._new(names))
        return facts, facts

    def subsumptions(self) -> Subsumptions:
        return Subsumptions(Hierarchy(self._triples.relation(SUBCLASS)), arrays.EMPTY)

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
        return problem(Cases.without_choices(self.consequences.facts(self._names(query))), query)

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

    def certify(self, query: Query | None, decision: Decision) -> "Certificate":
        from kgentail.logics.rdf.defeasible.certificates import certify

        return certify(self, self.consequences.taxonomies, query, decision)


class Lexicographic(Defeasible, semantics="lexicographic"):
    """As ``Defeasible``, but an exceptional term gives up as few defaults as it can."""

    _method = "lexicographic closure"
    _closure = LexicographicConsequences

    @property
    def _exact(self) -> LexicographicConsequences:
        assert isinstance(self.consequences, LexicographicConsequences)
        return self.consequences

    @lasting
    def _lower(self) -> Consequences:
        return self._exact.estimated(BestSets.surely_typical)

    @lasting
    def _upper(self) -> Consequences:
        return self._exact.estimated(BestSets.possibly_typical)

    def decide(self, query: Query) -> Decision:
        if (reason := restraint()) is None:
            return super().decide(query)
        found = self._decide(self._lower, query)
        if found.match is None and self._decide(self._upper, query).match is not None:
            return found.left_open(reason)
        return found

    def _rows(self, select: Callable[[Consequences], Ids]) -> Answers:
        exact, reason = self._exact, restraint()
        if reason is None:
            with attempt() as maxsat:
                return Answers(select(exact))
            reason = maxsat.failure
        rows = select(self._lower)
        with attempt():
            if len(select(self._upper)) == len(rows):
                return Answers(rows)
        return Answers(rows, stopped() or reason)

    def bounds(self, names: Ids) -> tuple[Facts, Facts | None]:
        if restraint() and self._exact.closure.has_choice:
            return self._lower.facts(self._new(names)), None
        return super().bounds(names)

    def problem(self, query: Query) -> Problem:
        if (reason := restraint()) and self._exact.closure.has_choice:
            raise UndecidedError(reason)
        return super().problem(query)

    @property
    def counted_predicates(self) -> Ids:
        # Defaults are counted only where some must be given up.
        ranks = self.consequences.network.ranks
        if not ((ranks > 0) & (ranks < INFINITE)).any():
            return arrays.EMPTY
        return arrays.ids(sorted(sort.typically for sort in self.signature.sorts))

    def explain(self, wording: Wording, query: Query, decision: Decision) -> Explanation:
        from kgentail.evidence.explain import fact_by_fact

        ranked = decision.evidence
        assert isinstance(ranked, Ranked)
        sacrifices = Sacrifices(self._exact.closure, ranked.readings)
        found = fact_by_fact(wording, self, query, decision, sacrifices.overruled)
        found = found or Logic.explain(self, wording, query, replace(decision, match=None))
        return sacrifices.added_to(found)
