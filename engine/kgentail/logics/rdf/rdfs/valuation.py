"""The closure of a graph, under assumptions about which values its names denote.

An IRI or a blank node that is an instance of a datatype denotes one of its values, and the graph
does not say which. Call it *unvalued*. A closure is a model once each unvalued term has exactly the
datatypes of some region, and no region holds more terms than it has values. Until then it splits
into cases, each of which gives a term more datatypes or takes two terms as one.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import reduce
from itertools import combinations
from operator import and_
from typing import TYPE_CHECKING

import numpy as np

from kgentail.errors import UndecidedError
from kgentail.logics.rdf.closure import Closure, DirectTypes
from kgentail.logics.rdf.rdfs.literals import Recognised
from kgentail.logics.rdf.rdfs.regimes import RdfRegime
from kgentail.store.facts import NO_TRIPLES, Facts, Merged, stack, triples_of
from kgentail.store.relations.algebra import Pairs
from kgentail.store.relations.views import Aliased
from kgentail.store.triples import Triples
from kgentail.store.vocabulary import RESERVED, TYPE
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids
from kgentail_kernel.caching import cached_property
from kgentail_kernel.techniques import Technique, take
from kgentail_kernel.union_find import UnionFind

if TYPE_CHECKING:
    from kgentail.store.editions import Edition


@dataclass(frozen=True)
class InRegion:
    """The assumption that a term has at least the datatypes of a region."""

    term: int
    region: int


@dataclass(frozen=True)
class SameValue:
    """The assumption that two terms denote one value."""

    one: int
    other: int


ValueAssumption = InRegion | SameValue


class Valuation:
    """``assumed`` holds further triples, and ``meant[t]`` is the term that stands for term t."""

    def __init__(
        self,
        regime: RdfRegime,
        assumed: Ids = NO_TRIPLES,
        meant: Ids | None = None,
        premises: Triples | None = None,
        types: DirectTypes | None = None,
    ) -> None:
        """The last two are given by ``updated``, which need not make them anew."""
        if meant is None:
            meant = np.arange(regime.nodes[-1] + 1)
            synonyms = regime.literals.synonyms
            meant[arrays.ids(synonyms)] = arrays.ids(synonyms.values())
        self.regime, self._assumed, self._meant = regime, assumed, meant
        self._recognised = regime.recognised
        self._regions = np.zeros(len(meant), np.int64)
        """For each term, the region of its value if it is a literal or a witness."""
        for region, values in regime.values.items():
            self._regions[meant[values]] = region
        if premises is None:
            rows = stack([regime.graph.triples.scan(), *regime.premises(), assumed])
            premises = Triples(meant[rows])
        self._premises = premises
        self._closure = regime.close(premises, meant.take, self._implied_types, types)
        self._masks = self._datatypes_in(self._closure)
        self.unvalued = self._unvalued(self._masks)
        """The unvalued terms, by their datatypes."""

    def updated(self, edition: "Edition", recognised: Recognised) -> "Valuation":
        """The closure of the graph's next edition. This one has no assumption or synonym."""
        graph, before = edition.graph, self.regime
        regime = type(before)(graph, recognised, earlier=before)
        if regime.literals.synonyms:
            return Valuation(regime)
        # What holds beside the graph can differ only in what it says of the terms that changed.
        touched = arrays.distinct(edition.changed.ravel())
        old, new = (
            stack(rows[arrays.member(rows[:, 0], touched)] for rows in each.premises())
            for each in (before, regime)
        )
        old = old[~arrays.member_rows(old, graph.triples.scan(touched))]
        premises, *changes = self._premises.changed(
            stack([edition.added, new]), stack([edition.removed, old])
        )
        types = None
        if isinstance(self._closure, Closure):
            types = self._closure.data_types.updated(premises, stack(changes))
        return Valuation(regime, premises=premises, types=types)

    def _datatypes_in(self, facts: Facts) -> Ids:
        masks = np.zeros(len(self._meant), np.int64)
        for bit, datatype in enumerate(self._recognised.numbers[:, np.newaxis]):
            masks[facts.relation(TYPE).subjects(datatype)] |= 1 << bit
        return masks

    def _unvalued(self, masks: Ids) -> dict[int, Ids]:
        unvalued = np.flatnonzero((masks != 0) & (self._regions == 0))
        return {
            mask: unvalued[masks[unvalued] == mask]
            for mask in arrays.distinct(masks[unvalued]).tolist()
        }

    def _implied_types(self, facts: Facts) -> Ids:
        """Whatever is an ``xsd:int`` is an ``xsd:integer``, though neither is a subclass."""
        return stack(
            self._typed(terms, reduce(and_, regions))
            for mask, terms in self._unvalued(self._datatypes_in(facts)).items()
            if (regions := self._recognised.least_regions(mask))
        )

    def _typed(self, terms: Ids | int, mask: int) -> Ids:
        return stack(triples_of(terms, TYPE, each) for each in self._recognised.members(mask))

    @cached_property
    def clash(self) -> str | None:
        """Why no interpretation agrees with this valuation, if the rules show that."""
        show, members = self.regime.graph.show, self._recognised.members
        for term in self.regime.literals.ill_typed:
            return f"the literal {show(term)} is ill-typed"
        values = arrays.concatenate(list(self.regime.values.values()))
        if len(arrays.distinct(self._meant[values])) < len(values):
            return "two different values are taken as one"
        outside = np.where(self._regions != 0, self._masks & ~self._regions, 0)
        for region, witness in self.regime.witnesses.items():
            for datatype in members(int(outside[witness])):
                inside = " and ".join(map(show, members(region)))
                return f"every value of {inside} must be in {show(datatype)}, but some are not"
        for term in np.flatnonzero(outside)[:1].tolist():
            datatype = members(int(outside[term]))[0]
            return f"{show(term)} must be in {show(datatype)}, but is not one of its values"
        for mask, terms in self.unvalued.items():
            names = " and ".join(map(show, members(mask)))
            if not self._recognised.least_regions(mask):
                return f"{show(int(terms[0]))} must be in {names}, which share no value"
            for term in arrays.intersection(terms, arrays.distinct(self._recognised.numbers)):
                return f"{show(int(term))} must be in {names}, but is a datatype and not a value"
        return None

    def facts(self, names: Ids = arrays.EMPTY) -> Facts:
        """The triples of this valuation, also about a set of terms that may be new to it."""
        names = arrays.difference(names, self.regime.nodes)
        if not len(names):
            return self._own_facts
        literals = self._recognised.read(names, self.regime.literals.by_value)
        copies = []
        for name, witness in self.regime.models_for(names, literals).items():
            rows = self._facts_of(witness)
            copies.append(np.where(rows == witness, name, rows))
        facts = Merged(self._closure, Triples(stack(copies)))
        return self._under_all_names(facts, names, literals.synonyms)

    @cached_property
    def _own_facts(self) -> Facts:
        return self._under_all_names(self._closure, arrays.EMPTY, {})

    def _facts_of(self, witness: int) -> Ids:
        # A witness is the object of a triple only where it is also the subject.
        return self._closure.scan(np.array([witness]))

    def _under_all_names(self, facts: Facts, names: Ids, synonyms: dict[int, int]) -> Facts:
        nodes = self.regime.nodes
        if not synonyms and (self._meant[nodes] == nodes).all():
            return facts
        meant = arrays.ids(synonyms.get(name, name) for name in names.tolist())
        known = arrays.member(meant, nodes)
        meant[known] = self._meant[meant[known]]
        return Aliased(facts, Pairs(np.append(nodes, names), np.append(self._meant[nodes], meant)))

    @cached_property
    def _unplaced(self) -> dict[int, Ids]:
        return {
            mask: terms for mask, terms in self.unvalued.items() if mask not in self.regime.values
        }

    @cached_property
    def _crowded(self) -> dict[int, list[int]]:
        """The terms, literals first, of each region that has more of them than values."""
        crowded = {}
        for region, terms in self.unvalued.items():
            if region in self.regime.values:
                named = self._meant[self.regime.values[region][1:]]
                if len(named) + len(terms) > self._recognised.sizes[region]:
                    crowded[region] = [*named.tolist(), *terms.tolist()]
        return crowded

    @property
    def settled(self) -> bool:
        """Whether this valuation, if it has no clash, is a model."""
        return not self._unplaced and not self._crowded

    def model(self) -> "Valuation | None":
        """A model that extends this valuation, if one is at hand. There is no clash."""
        if self.settled:
            return self
        return self._guess if take(Technique.VALUE_GUESSING) else None

    @cached_property
    def _guess(self) -> "Valuation | None":
        """A model from taking one case for all unvalued terms at once, if it is one."""
        valuation = self
        while valuation.clash is None and not valuation.settled:
            types = stack(
                self._typed(terms, self._recognised.least_regions(mask)[0])
                for mask, terms in valuation._unplaced.items()
            )
            merges = [
                (term, terms[position % size])
                for region, terms in valuation._crowded.items()
                for size in [int(self._recognised.sizes[region])]
                for position, term in enumerate(terms[size:])
            ]
            valuation = valuation._assuming(types, merges)
        return valuation if valuation.clash is None else None

    def cases(self, preferred: Collection[int]) -> Iterator[ValueAssumption]:
        """Assumptions of which every model meets one, if possible about a preferred term."""
        preferred = {int(self._meant[term]) for term in preferred if term < len(self._meant)}
        splits = [(term, mask) for mask, terms in self._unplaced.items() for term in terms.tolist()]
        if splits:
            term, mask = max(splits, key=lambda split: split[0] in preferred)
            yield from (InRegion(term, each) for each in self._recognised.least_regions(mask))
            return
        # Of one term too many for a region, two are the same or one is in a narrower region.
        region, terms = max(self._crowded.items(), key=lambda item: len(preferred & {*item[1]}))
        terms = sorted(terms, key=lambda term: (not self._regions[term], term not in preferred))
        terms = terms[: int(self._recognised.sizes[region]) + 1]
        yield from (
            SameValue(*pair) for pair in combinations(terms, 2) if not self._regions[pair[1]]
        )
        for term in terms:
            if not self._regions[term]:
                yield from (
                    InRegion(term, each) for each in self._recognised.narrower_regions(region)
                )

    def assuming(self, assumptions: Collection[ValueAssumption]) -> "Valuation":
        """The closure under further assumptions."""
        types = (self._typed(a.term, a.region) for a in assumptions if isinstance(a, InRegion))
        merges = [(a.one, a.other) for a in assumptions if isinstance(a, SameValue)]
        return self._assuming(stack(types), merges)

    def _assuming(self, triples: Ids, merges: Collection[tuple[int, int]]) -> "Valuation":
        equal = UnionFind(len(self._meant))
        dropped = equal.unite(*self._meant[np.array(merges, np.int64).reshape(-1, 2)].T)
        # The chase knows the reserved terms by their numbers, which are the lowest.
        for term in dropped[dropped < len(RESERVED)][:1, np.newaxis]:
            names = " and ".join(
                map(self.regime.graph.show, (equal.find(term).item(), term.item()))
            )
            raise UndecidedError(f"{names} may denote the same value")
        return Valuation(self.regime, stack([self._assumed, triples]), equal.find(self._meant))
