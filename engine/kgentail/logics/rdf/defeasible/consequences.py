"""Everything that a defeasible graph entails, as relations whose pairs are listed on demand::

    a ⊥c b                     ->  b ⊥c a
    a ⊥c b, c sc a             ->  c ⊥c b         likewise ⊥p, with sp
    p dom c, q dom d, c ⊥c d   ->  p ⊥p q         likewise rng
    a ⊥c a                     ->  a ⊥c b         for every class b; likewise ⊥p
    a ⊥c a                     ->  a typically b  for every term b; likewise ⊥p

The rules of minimal ρdf are those of the shared chase.
"""

import copy
from typing import Self

import numpy as np

from kgentail.logics.rdf.closure import RuleSet, chase
from kgentail.logics.rdf.defeasible.best_sets import BestSets
from kgentail.logics.rdf.defeasible.lexicographic import Estimate, LexicographicClosure, Typical
from kgentail.logics.rdf.defeasible.network import Network
from kgentail.logics.rdf.defeasible.signature import Signature
from kgentail.logics.rdf.defeasible.taxonomy import RankedHierarchy, taxonomies
from kgentail.runtime import phase
from kgentail.store.facts import NO_TRIPLES, Facts, Merged, Relations
from kgentail.store.relations.algebra import Composition, Pairs, Product, Relation, union
from kgentail.store.relations.views import Inverse
from kgentail.store.triples import Triples
from kgentail.store.vocabulary import DOMAIN, RANGE, TYPE
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids
from kgentail_kernel.caching import cached_property


class Consequences:
    """The ranking of a graph, and the facts that follow under rational closure."""

    def __init__(self, triples: Triples, signature: Signature) -> None:
        self._triples, self._signature = triples, signature
        self._strict = chase(triples, NO_TRIPLES, RuleSet(structural=False))
        with phase("rank"):
            self.network = Network(triples, signature)
        self.classes, self.properties = self.taxonomies = taxonomies(triples, self.network)

    def _typical(self, taxonomy: RankedHierarchy) -> Relation:
        return taxonomy.typical

    @cached_property
    def substantial(self) -> Facts:
        """The facts, but for those that hold only because a term is empty."""
        of_classes = _through(self.classes.strict, self._stated_disjoint(self.classes))
        by_sides = (_through(self._triples.relation(side), of_classes) for side in (DOMAIN, RANGE))
        direct = union(self._stated_disjoint(self.properties), *by_sides)
        disjoint = of_classes, _through(self.properties.strict, direct)
        relations = {}
        for taxonomy, relation in zip(self.taxonomies, disjoint, strict=True):
            conflicts = Pairs(taxonomy.empty, taxonomy.empty, ordered=True)
            relations[taxonomy.sort.disjoint] = union(relation, conflicts)
            relations[taxonomy.sort.typically] = self._typical(taxonomy)
        return Merged(self._strict, Relations(relations))

    def facts(self, new_names: Ids = arrays.EMPTY) -> Facts:
        """All the facts. A name that the graph lacks counts as a class and as a property."""
        vacuous: dict[int, Relation] = {}
        for taxonomy in self.taxonomies:
            if len(empty := taxonomy.empty):
                others = arrays.union([self._members[taxonomy], new_names])
                both_ways = union(Product(empty, others), Product(others, empty))
                vacuous[taxonomy.sort.disjoint] = both_ways
                anything = arrays.union([self._plain_terms, new_names])
                vacuous[taxonomy.sort.typically] = Product(empty, anything)
        return Merged(self.substantial, Relations(vacuous)) if vacuous else self.substantial

    @cached_property
    def _plain_terms(self) -> Ids:
        return arrays.difference(self._triples.nodes, self._signature.reserved)

    @cached_property
    def _members(self) -> dict[RankedHierarchy, Ids]:
        """The terms that some triple uses as a class, and those used as a property."""
        triples = self._triples
        kinds = [triples.relation(predicate).objects() for predicate in (TYPE, DOMAIN, RANGE)]
        used = {self.classes: kinds, self.properties: [triples.predicates]}
        return {
            taxonomy: arrays.intersection(arrays.union([taxonomy.nodes, *more]), self._plain_terms)
            for taxonomy, more in used.items()
        }

    def _stated_disjoint(self, taxonomy: RankedHierarchy) -> Pairs:
        left, right = self._triples.relation(taxonomy.sort.disjoint).pairs()
        return Pairs(np.append(left, right), np.append(right, left))


class LexicographicConsequences(Consequences):
    """The same, but for what is typical."""

    def __init__(self, triples: Triples, signature: Signature) -> None:
        super().__init__(triples, signature)
        self.closure = LexicographicClosure(self.network)
        self._estimate: Estimate = BestSets.typical

    def estimated(self, estimate: Estimate) -> Self:
        """The consequences with a bound in place of what only MaxSAT can tell."""
        bound = copy.copy(self)
        bound._estimate = estimate
        vars(bound).pop("substantial", None)
        return bound

    def _typical(self, taxonomy: RankedHierarchy) -> Relation:
        return Typical(self.closure, taxonomy, self._estimate)


def _through(up: Relation, related: Relation) -> Relation:
    """The pairs (a, b) such that something above a is related to something above b."""
    return Composition(up, Composition(related, Inverse(up)))
