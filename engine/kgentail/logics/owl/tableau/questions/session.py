"""One ontology compiled and chased, with a search that lasts from question to question."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from kgentail.logics.owl.horn.safe_rules.names import MadeValues
from kgentail.logics.owl.tableau.models.chased import Chased
from kgentail.logics.owl.tableau.models.folded import FoldedModel, Naming
from kgentail.logics.owl.tableau.questions.rules import RuleGrounder
from kgentail.logics.owl.tableau.search.individuals import Individuals
from kgentail.logics.owl.tableau.search.lemmas import Core, Fact
from kgentail.logics.owl.tableau.tbox.assertions import with_assertions_as_axioms
from kgentail.logics.owl.tableau.tbox.clausal_form import OBJECT, VALUE
from kgentail.logics.owl.tableau.tbox.compiler import CompiledOntology
from kgentail.owl.ontology import Ontology
from kgentail.runtime import count, phase
from kgentail_kernel import thresholds
from kgentail_kernel.arrays import Ids
from kgentail_kernel.caching import cached_property
from kgentail_kernel.techniques import Technique, is_enabled


def compile_ontology(
    ontology: Ontology, universal: bool, stated: Ids, made: MadeValues
) -> CompiledOntology:
    """The clausal form for a session. Without the bulk chase, it holds the assertions too."""
    if made:
        same_as = ontology.vocabulary.same_as
        ontology = ontology.extended((), [(each, same_as, each) for each in made.generations])
    if not is_enabled(Technique.BULK_CHASE):
        ontology = with_assertions_as_axioms(ontology)
    return CompiledOntology(ontology, universal, stated, made)


class Session:
    """It serves one thread at a time, and is given no term that its ontology lacks.

    A search that is interrupted or gives up is dropped, and the next question starts another.
    """

    def __init__(self, compiled: CompiledOntology, unique_names: bool) -> None:
        bare = not is_enabled(Technique.BULK_CHASE)
        self.compiled, self.chased = compiled, Chased(compiled, unique_names, bare)
        self.proved: dict[Fact, bool] = {}
        """Whether each fact that has been asked for holds in every model."""
        self.allowed: dict[tuple[Fact | None, ...], bool] = {}
        """Whether some model has the facts before the None, and lacks those after it."""
        self._spare: dict[int, list[int]] = {OBJECT: [], VALUE: []}
        self._size = compiled.form.size
        self._search: Individuals | None = None
        self._grounder: RuleGrounder | None = None
        self._model: FoldedModel | None = None
        self._is_consistent = None if self.chased.is_consistent else False

    @cached_property
    def naming(self) -> Naming:
        """The names of the concepts and roles."""
        return Naming(self.chased)

    @cached_property
    def lower(self) -> FoldedModel:
        """What the chase knows."""
        return FoldedModel(self.naming)

    @property
    def search(self) -> Individuals:
        """The search so far."""
        if self._search is None:
            search = Individuals(self.chased)
            if self.compiled.rules:
                self._grounder = RuleGrounder(self.naming, search, self.fold)
            self._search = search
        return self._search

    @property
    def is_worn(self) -> bool:
        """Whether rules have made new values, or questions have added more than it had."""
        if self.compiled.lacks_values:
            return True
        added = self.compiled.form.size - self._size
        added += len(self._search.lemmas) if self._search else 0
        return added > thresholds.OWL_DL_KEPT_LEMMAS + self._size

    def knows(self, term: int) -> bool:
        """Whether a term is an individual or a literal of the ontology."""
        names = self.chased.names
        return bool(names.searchsorted(term) != names.searchsorted(term, "right"))

    def spare_nodes(self, sort: int, amount: int) -> list[int]:
        """Nodes of some sort of which nothing is known. Each question gets the same ones."""
        nodes = self._spare[sort]
        nodes += [self.compiled.data.new_node() for _ in range(amount - len(nodes))]
        self.chased.new_values.update(nodes if sort == VALUE else ())
        return nodes[:amount]

    @property
    def has_model(self) -> bool:
        """Whether a search has found one already."""
        return bool(self._is_consistent) or self._model is not None

    def is_consistent(self) -> bool:
        """Whether there is a model. Raises ``UndecidedError``."""
        if self._is_consistent is None:
            self._is_consistent = self.solve() is None
        return self._is_consistent

    @property
    def model(self) -> FoldedModel:
        """Some model of a consistent ontology, the same one each time."""
        if self._model is None:
            self.solve()
            self._model = self.fold()
        return self._model

    def fold(self) -> FoldedModel:
        """The model that ``solve`` has just found."""
        return FoldedModel(self.naming, self.search.premodel, self.search.representatives)

    def solve(self, true: Sequence[Fact] = (), false: Sequence[Fact] = ()) -> Core | None:
        """As ``Individuals.solve``, with the keys and rules."""
        if unwitnessed := self.compiled.unwitnessed_value:
            core = self._solve(true, [*false, unwitnessed])
            if not core or unwitnessed not in core.false:
                return core
        return self._solve(true, false)

    def _solve(self, true: Sequence[Fact], false: Sequence[Fact]) -> Core | None:
        count("searches")
        with self.searching() as search:
            while not (core := search.solve(true, false)):
                if not (broken := self._grounder and self._grounder.broken()):
                    break
                for clause in broken:
                    search.require(clause)
            return core

    def offer(self, node: int, first: int) -> None:
        """As ``Individuals.offer``. The search has a model before, and has one afterwards."""
        with self.searching() as search:
            search.offer(node, first)
        if self._grounder:
            self.solve()

    @contextmanager
    def searching(self) -> Iterator[Individuals]:
        """The search, for a change that an exception would leave half done."""
        try:
            with phase("search"):
                yield self.search
        except BaseException:
            self._search = None
            raise
