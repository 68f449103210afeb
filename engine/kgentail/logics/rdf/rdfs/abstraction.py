"""The cases of ``rdf`` and ``rdfs``: which values the names that have a datatype denote.

The rules alone miss that an ``xsd:boolean`` is true or false, and that an ``xsd:integer`` is
negative or not. Such reasoning is coNP-hard, so the number of cases is limited. Nearly every graph
has no name with a datatype, and so never gets here.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from kgentail.cases.abstraction import FiniteModel, Lemma, World
from kgentail.cases.assumptions import AssumptionAbstraction
from kgentail.errors import UndecidedError
from kgentail.logics.rdf.rdfs.valuation import Valuation, ValueAssumption
from kgentail.matching import Matcher
from kgentail.query import Match, Query
from kgentail.runtime import count, exceeds, limit
from kgentail.store.facts import Facts
from kgentail_kernel.arrays import Ids

Finder = Callable[[Facts, Query], tuple[int, Match] | None]


@dataclass(frozen=True)
class _RestrictedModel(FiniteModel):
    """A model in which only the matches that ``find`` accepts count."""

    find: Finder

    def match(self, query: Query) -> tuple[int, Match] | None:
        return self.find(self.facts, query)


class ValueAbstraction(AssumptionAbstraction[FiniteModel, ValueAssumption]):
    """``names`` is the set of the query's constants, and ``find`` looks for a match."""

    def __init__(
        self,
        root: Valuation,
        names: Ids,
        find: Finder = lambda facts, query: Matcher(facts).find_any(query),
    ) -> None:
        super().__init__()
        self._root, self._names, self._find = root, names, find
        self._valuation, self._cases = root, 0

    def complete(self, query: Query, world: World) -> Lemma | list[FiniteModel]:
        assumed = self.assumed(world)
        if assumed:
            self._count_case()
        self._valuation = valuation = self._root.assuming(assumed) if assumed else self._root
        if valuation.clash is not None:
            return self.lemma(assumed, general=True)
        if self._find(valuation.facts(self._names), query) is not None:
            return self.lemma(assumed)
        model = valuation.model()
        return [] if model is None else [_RestrictedModel(model.facts(self._names), self._find)]

    def refine(
        self, query: Query, world: World, matches: Sequence[tuple[FiniteModel, int, Match]]
    ) -> Lemma:
        used = {term for _, _, match in matches for term in (*match.values(), *query.constants())}
        return self.lemma(self.assumed(world), self._valuation.cases(used))

    def _count_case(self) -> None:
        self._cases += 1
        count("datatype cases")
        if self._cases > (most := limit("datatype-cases")):
            what = f"it depends on which values some names denote, and trying over {most:,} cases"
            raise UndecidedError(exceeds("datatype-cases", what))
