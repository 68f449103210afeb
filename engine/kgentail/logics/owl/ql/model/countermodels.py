"""The model behind a no: the canonical model with some names merged, if it can be made finite."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from kgentail.decision import Evidence
from kgentail.errors import UndecidedError
from kgentail.logics.owl.ql.model import finite
from kgentail.logics.owl.ql.model.abox import ABox
from kgentail.logics.owl.ql.model.prepared_query import PreparedQuery
from kgentail.logics.owl.ql.negation.patterns import Absent
from kgentail.matching import match_any
from kgentail.query import Query
from kgentail.runtime import limit
from kgentail.store.facts import Facts, triple_rows
from kgentail.store.relations.algebra import Pairs


@dataclass(frozen=True)
class MergedNames(Evidence):
    """The evidence of a no: the query fails once just the names of each group are merged.

    The groups come on demand, because not every solver gives a world with its verdict.
    """

    merged: Callable[[], Sequence[tuple[int, ...]]]
    data: ABox
    query: Query
    unique_names: bool

    def facts(self) -> Facts:
        """A finite model without a match. The deeper the fold, the fewer matches it adds."""
        same_as = self.data.ontology.vocabulary.same_as
        equal = ((group[0], same_as, name) for group in self.merged() for name in group[1:])
        model = finite.extended(self.data, triple_rows(equal))
        length = max(map(len, self.query.branches), default=0)
        for _ in range(length + len(model.tbox.generators) + 1):
            whole = finite.folded(model, self.unique_names, max(3, length + 1))
            if whole and not self._matches(whole):
                return finite.triples(whole)
            if sum(map(len, finite.demands(model).values())) > limit("folding-objects"):
                break
            model = finite.skolemised(model, values=True)
        raise UndecidedError(
            "no finite model is at hand: the canonical model is infinite or over the limit "
            "folding-objects, and the query matches in each folding of it that was tried"
        )

    def _matches(self, model: ABox) -> bool:
        unequal = Absent(model.objects, Pairs(model.objects, model.objects, ordered=True))
        prepared = PreparedQuery(model, unequal, self.query, ())
        return match_any(prepared.facts, prepared.query) is not None
