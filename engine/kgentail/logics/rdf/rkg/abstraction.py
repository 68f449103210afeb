"""The cases of ``rkg``, over as few choices as the query needs.

A choice is an inclusion, such as that a class is empty. A world is completed to the two extreme
models, and a match there is spurious: the choices that it rests on are added. Unless the graph is
self-describing, or a world happens to become so, the choices run out and CEGAR ends. Otherwise it
takes turns with a search for small finite models.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

from kgentail import solvers
from kgentail.cases.abstraction import FiniteModel, Lemma, World
from kgentail.cases.ctables import Cases
from kgentail.cases.tabled import TabledAbstraction
from kgentail.errors import UndecidedError
from kgentail.logics.rdf.closure import Closure
from kgentail.logics.rdf.rkg import chase
from kgentail.logics.rdf.rkg.choices.analysis import CaseAnalysis
from kgentail.logics.rdf.rkg.choices.conditional_chase import ConditionalChase, TooManySteps
from kgentail.logics.rdf.rkg.choices.witnesses import VOID, Choice, Witnesses
from kgentail.logics.rdf.rkg.models.completion import Completion, ModelTooLarge, build_model
from kgentail.logics.rdf.rkg.models.finite_search import FiniteSearch
from kgentail.logics.rdf.rkg.refinement import next_choices
from kgentail.query import Match, Query, substitute
from kgentail.runtime import limit, log
from kgentail.store.graph import Graph
from kgentail.store.vocabulary import SUBCLASS, SUBPROPERTY
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids

_OUT_OF_REACH = (
    "the graph can describe its own vocabulary, and neither a proof by cases nor a finite "
    "countermodel is within reach; --limit raises chase-steps, model-size, finite-model-objects "
    "and finite-model-slices"
)


class InclusionAbstraction(TabledAbstraction):
    """Starts from one chase, and keeps the choices that the question's earlier rows needed."""

    def __init__(self, graph: Graph, base: Closure, solver: str) -> None:
        super().__init__(solver)
        self._graph, self._base, self._witnesses = graph, base, Witnesses(graph.terms)
        self._endless = chase.is_self_describing(base)
        self._choices: dict[Choice, None] = {}
        self._analysis: CaseAnalysis | None = None

    def analyse(self, steps: int | None = None) -> CaseAnalysis:
        """The worlds over the choices so far."""
        if self._analysis is None:
            allowance = (steps or limit("chase-steps")) if self._endless else math.inf
            conditional = ConditionalChase(self._base, self._witnesses, self._choices, allowance)
            self._analysis = CaseAnalysis(conditional, self._graph.show)
        return self._analysis

    def saturate(self) -> bool:
        """Add choices until every world is a model. False if they show no sign of running out."""
        from_the_start = self._endless
        with suppress(TooManySteps):
            while missing := self.analyse(thresholds.RKG_SATURATION_STEPS).missing_choices():
                self._add(missing)
                deepest = max(self._witnesses.depth(choice[0]) for choice in missing)
                if deepest > thresholds.RKG_WITNESS_DEPTH or self._endless != from_the_start:
                    return False
            self.exact = True
        return self.exact

    def cases(self) -> Cases:
        try:
            return self.analyse().cases
        except TooManySteps:
            self._choices.clear()
            raise UndecidedError(_OUT_OF_REACH) from None

    def propose(self, query: Query, lemmas: Sequence[Lemma]) -> Iterator[solvers.Outcome]:
        if not self.exact:
            self._start(arrays.ids(sorted(query.constants())))
        self._search = FiniteSearch(self._graph, query, self._base.nodes)
        return super().propose(query, lemmas)

    def unproven(self, query: Query, selected: Sequence[int], rows: Ids) -> Ids | None:
        self._start(arrays.distinct(arrays.concatenate([arrays.ids(query.constants()), *rows.T])))
        with suppress(UndecidedError):
            return super().unproven(query, selected, rows)
        return rows

    def complete(self, query: Query, world: World) -> Iterator[FiniteModel]:
        analysis = self.analyse()
        if self._endless and not self.exact:
            # The search gets about as much effort as this round's chase took.
            earned = analysis.conditional.labels.steps / thresholds.FINITE_MODEL_STEPS_PER_SLICE
            slices = thresholds.FINITE_MODEL_ROUND_SLICES + earned
            yield from filter(None, [self._search.advance(slices)])
        made = analysis.made(world)
        if self.exact:
            yield build_model(self._base, self._witnesses, made, fill=False)
        for fill in (True, False):
            with suppress(ModelTooLarge):
                yield build_model(self._base, self._witnesses, made, fill=fill)

    def refine(
        self, query: Query, world: World, matches: Sequence[tuple[FiniteModel, int, Match]]
    ) -> None:
        matched = [
            (model, substitute(query.branches[branch], match))
            for model, branch, match in matches
            if isinstance(model, Completion)
        ]
        before = len(self._choices)
        self._add(next_choices(query, matched, self._choices, before))
        log.info("cases: from %d choices to %d", before, len(self._choices))
        if len(self._choices) == before:
            raise UndecidedError(_OUT_OF_REACH)

    def last_resort(self, query: Query) -> FiniteModel | None:
        return self._search.advance(math.inf)

    def _start(self, terms: Ids) -> None:
        """Add the choices of these terms, or of all terms if there are few."""
        for inclusion in (SUBCLASS, SUBPROPERTY):
            open_terms = chase.unpopulated(self._base, inclusion)
            if len(open_terms) > thresholds.RKG_INITIAL_CHOICES or self._endless:
                open_terms = arrays.intersection(open_terms, terms)
            self._add((term, inclusion, VOID) for term in open_terms.tolist())

    def _add(self, choices: Iterable[Choice]) -> None:
        for choice in choices:
            if choice not in self._choices:
                self._choices.update(dict.fromkeys(self._witnesses.lineage(choice)))
                self._analysis = None
                self._endless |= chase.describes_itself(choice)
