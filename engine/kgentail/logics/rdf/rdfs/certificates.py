"""Certificates under ``rdf`` and ``rdfs``: a derivation in the checker's rules, or a model."""

from collections import defaultdict
from collections.abc import Container, Iterator

import numpy as np

from kgentail import checker
from kgentail.checker.document import Certificate
from kgentail.checker.rdfs import WORDS, RdfCalculus
from kgentail.checker.strategies import Strategy
from kgentail.errors import UndecidedError
from kgentail.evidence.certificate import Certifier
from kgentail.evidence.derivations import TracedChase, nearest_first
from kgentail.evidence.proof import ProofStep, StrategyProof
from kgentail.logics.rdf.rdfs.regimes import RdfRegime
from kgentail.query import Atom, Match, Query, substitute
from kgentail.store.facts import Facts, triple_rows
from kgentail.store.terms.dictionary import INVENTED
from kgentail.store.triples import Triples
from kgentail.store.vocabulary import RESERVED, TYPE
from kgentail_kernel import arrays

BY_CASES = "the verdict rests on cases over the values of names, for which the checker has no rule"


class RdfCertifier:
    """Works on the graph's numbers, but with the checker's object for each value and witness."""

    def __init__(self, regime: RdfRegime, query: Query | None, semantics: str) -> None:
        self._graph, terms = regime.graph, regime.graph.terms
        recognised = regime.recognised
        words = [*terms.intern_all(WORDS.values()).tolist(), *recognised.numbers.tolist()]
        asked = [] if query is None else query.constants()
        self.names = arrays.distinct(arrays.ids([*range(len(RESERVED)), *words, *asked]))
        """The names that a model must cover, beside those of the graph."""
        nodes = arrays.union([self._graph.triples.nodes, self.names])
        nodes = nodes.compress(terms.kinds(nodes) != INVENTED)
        numbers = dict(zip(terms.texts(nodes), nodes.tolist(), strict=True))
        iris = [text[1:-1] for text in terms.texts(recognised.numbers)]
        values = terms.invent(len(recognised.sizes)).tolist()
        self._calculus = calculus = RdfCalculus(semantics, iris, numbers, values[0])

        self._object = np.arange(len(terms))
        self._object[nodes] = [calculus.numbers[text] for text in numbers]
        value_in = {calculus.regions[value]: value for value in values}
        for region, witness in regime.witnesses.items():
            self._object[witness] = value_in[frozenset(recognised.members(region))]
        # Any IRI has the facts of the witness for resources, and rdf:_1 those for its kind.
        self._object[regime.resource] = TYPE
        self._object[regime.membership] = numbers[WORDS["_1"]]

        synonyms = nodes[self._object[nodes] != nodes]
        listed = [*words, *synonyms.tolist(), *self._object[synonyms].tolist()]
        listed += [numbers[text] for text in calculus.ill_typed]
        options = {"datatypes": iris}
        self._certifier = Certifier(self._graph, query, semantics, options, listed, values)

    def by_match(self, branch: int, match: Match) -> Certificate:
        """A yes from a match in the chase."""
        match = {variable: int(self._object[term]) for variable, term in match.items()}
        atoms = substitute(self._certifier.query.branches[branch], match)
        missing = {(s, p, o) for s, p, o in self._object[triple_rows(atoms)].tolist()}
        steps = []
        for step in self._steps(missing, {term for fact in missing for term in fact}):
            if step.fact in missing:
                missing.remove(step.fact)
                steps.append(step)
            if not missing:
                break
        else:
            raise AssertionError(f"no derivation of {min(missing)}")
        lists = {variable: ((), term) for variable, term in match.items()}
        return self._certifier.by_strategy(StrategyProof(Strategy({branch: lists}), steps))

    def by_clash(self) -> Certificate:
        """A yes, since the rules show that the graph has no model."""
        calculus = self._calculus
        if calculus.has_ill_typed(self._certifier.claim):
            return self._certifier.by_clash([])
        typed: dict[int, list[ProofStep]] = defaultdict(list)
        for step in self._steps((), set(calculus.datatypes)):
            term, predicate, kind = step.fact
            if predicate == TYPE and kind in calculus.datatypes:
                typed[term].append(step)
                for other in typed[term]:
                    if calculus.cannot_be_in(term, {kind, other.fact[2]}):
                        return self._certifier.by_clash([other, step])
        raise UndecidedError(BY_CASES)

    def by_model(self, model: Facts, is_chase: bool) -> Certificate:
        """A no. A model from cases may give two names one value, which the format cannot say."""
        certificate = self._certifier.by_model(Triples(self._object[model.scan()]))
        try:
            if not is_chase:
                checker.check(certificate, self._certifier.claim)
        except checker.Rejected:
            raise UndecidedError(BY_CASES) from None
        return certificate

    def _steps(self, goals: Container[Atom], focus: set[int]) -> Iterator[ProofStep]:
        chase = TracedChase(self._calculus.rules, goals, focus)
        for fact in sorted(self._calculus.axioms):
            chase.offer(fact, "axiom")
        return chase.absorb(nearest_first(self._object[self._graph.triples.scan()], focus))
