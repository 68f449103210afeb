"""The cases of a signed query, added as the models that are tried call for them.

If the axioms demand no unnamed objects, a countermodel cut down to the named ones is still one. It
is then the chase of the data and of some more assertions, each of which spoils a negated atom or
an inequality of a match. These assertions are the choices: ¬A(x), matched at a, brings A(a).
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from kgentail.cases.abstraction import FiniteModel, Lemma, World
from kgentail.cases.ctables import Cases
from kgentail.cases.tabled import TabledAbstraction
from kgentail.errors import UndecidedError
from kgentail.logics.base import Options
from kgentail.logics.owl.ql.inequalities.distinctness import separations
from kgentail.logics.owl.ql.model import finite
from kgentail.logics.owl.ql.model.abox import ABox
from kgentail.logics.owl.ql.model.clashes import find_clash
from kgentail.logics.owl.ql.model.prepared_query import PreparedQuery
from kgentail.logics.owl.ql.negation.choices import Choices
from kgentail.logics.owl.ql.negation.merging import EveryWorld, Merging, OneWorld
from kgentail.logics.owl.ql.negation.patterns import SignedPatterns
from kgentail.matching import match_any, select
from kgentail.query import Atom, Branch, Match, Query, substitute, variables_of
from kgentail.runtime import enforce
from kgentail.store.facts import Facts, Relations, triple_rows
from kgentail.store.relations.algebra import NOTHING, Pairs, Relation, union
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids
from kgentail_kernel.subsets import minimal_core

UNNAMED = (
    "the ontology demands objects or values without a name, on which inequalities and negated "
    "atoms are undecidable in general; no proof was found among the nearest of them, and no "
    "finite countermodel; the limits negation-levels and folding-objects end that search"
)


@dataclass(frozen=True)
class ChasedWorld(FiniteModel):
    """The chase of one world. Unless it ``is_folded``, it has no objects but those of the data."""

    data: ABox
    merging: Merging
    is_folded: bool


class NegationAbstraction(TabledAbstraction):
    """Serves the queries that come from ``patterns.query`` by binding its selected variables."""

    def __init__(self, patterns: SignedPatterns, model: ABox, options: Options) -> None:
        super().__init__(options.solver)
        self.patterns, self._model, self._unique_names = patterns, model, options.unique_names
        self._distinct = union(*(each for each, _ in separations(model, self._unique_names)))
        self._positive = patterns.positive(model, lambda objects: objects)
        self.entailed = Relations(self._positive | patterns.impossible(model, self._distinct))
        """Facts of every model, for the negated atoms too."""
        self.choices = Choices(patterns, model, self.entailed)
        self._columns: dict[int, Relation] = {}

    def cases(self) -> Cases:
        return self.choices.cases(Relations(self._positive | self._columns))

    def any_of(self, rows: Ids) -> Query:
        """The query that holds where one of some rows does. It serves until the next call."""
        query, terms = self.patterns.query, self._model.ontology.graph.terms
        row, links = ~len(query.names), []
        for place, variable in enumerate(self.patterns.selected):
            column = terms.intern(f"_:column {place}")
            self._columns[column] = Pairs(np.arange(len(rows)), rows[:, place])
            links.append((row, column, variable))
        return Query(tuple((*links, *each) for each in query.branches), (*query.names, "_:row"))

    def _chase(self, true: Sequence[int]) -> ABox:
        assertions = (self.choices.assertions[choice - 1] for choice in true)
        return finite.extended(self._model, triple_rows(assertions))

    def _chased(self, data: ABox, merging: Merging, is_folded: bool) -> ChasedWorld:
        patterns, roots = self.patterns, merging.roots
        relations = patterns.positive(data, roots) | patterns.absent(data, roots) | self._columns
        return ChasedWorld(Relations(relations), data, merging, is_folded)

    def chased(self, world: World) -> Lemma | ChasedWorld:
        """The named part of a world's least model, or a lemma if it has none."""
        true = sorted(world & self.choices.open)
        merging = OneWorld(self.choices, set(true))
        if clauses := merging.forbid(self._distinct):
            return Lemma(clauses[0])
        data, unique = self._chase(true), self._unique_names
        if true and find_clash(data, unique):
            core = minimal_core(true, lambda some: bool(find_clash(self._chase(some), unique)))
            return Lemma(self.choices.require(core))
        return self._chased(data, merging, False)

    def folded(self, named: ChasedWorld) -> ChasedWorld | None:
        """A whole model with that named part, if folding gives one."""
        if (whole := finite.folded(named.data, self._unique_names)) is None:
            return None
        new = whole.open_values.keys() - self._model.open_values.keys()
        if named.merging.assumed and any(
            whole.ontology.values.size(n) <= thresholds.FEW_VALUES for n in new
        ):
            return None  # The choices may have put more objects in a datatype than it has values.
        return named if whole is named.data else self._chased(whole, named.merging, True)

    def complete(self, query: Query, world: World) -> Lemma | list[FiniteModel]:
        # A solver leaves true what it need not change, and a needless merge takes many lemmas to
        # undo. What rules out a part of a world rules out the whole, so the part may stand for it.
        true, same_as = world & self.choices.open, self.patterns.same_as
        apart = {choice for choice in true if self.choices.assertions[choice - 1][1] != same_as}
        if apart and apart != true and match_any(self.cases().in_world(apart), query) is None:
            world = apart
        if isinstance(named := self.chased(world), Lemma):
            return named
        if finite.demands(named.data) and named.match(query):
            return [named]
        if (whole := self.folded(named)) is None:
            raise UndecidedError(UNNAMED)
        return [whole]

    def spoilers(self, model: ChasedWorld, query: Query) -> set[int]:
        """Open a choice for many of the negated atoms of a query's matches, and return these."""
        found: set[int] = set()
        for branch in query.branches:
            for atom in (atom for atom in branch if atom[1] in self.patterns.negated):
                ends = _instances(
                    model.facts, branch, atom, thresholds.NEGATION_INSTANCES_PER_ROUND
                )
                found |= self.choices.deny(atom[1], *ends)
        return found

    def refine(
        self, query: Query, world: World, matches: Sequence[tuple[FiniteModel, int, Match]]
    ) -> Lemma | None:
        model, number, match = matches[0]
        assert isinstance(model, ChasedWorld)
        choices, true = self.choices, list(model.merging.assumed)
        if model.is_folded:
            return self._through_unnamed(true)
        before, negated = len(choices), self.patterns.negated
        found = substitute(query.branches[number], match)
        for subject, predicate, value in found:
            if predicate in negated:
                choices.deny(predicate, arrays.ids([subject]), arrays.ids([value]))
        self.spoilers(model, query)
        model.merging.carry(Relations(self._positive))
        if len(choices) == before:  # The match needs what follows from the datatype of a value.
            for fact in found:
                if fact[1] not in negated and fact[1] not in self._columns:
                    choices.derive(fact, true)
        return None

    def _through_unnamed(self, true: list[int]) -> Lemma:
        """Rule out the choices that make a branch without negation match in the canonical model."""
        given, negated = self.patterns.given, self.patterns.negated
        plain = (each for each in given.branches if not any(a[1] in negated for a in each))
        query = Query(tuple(plain), given.names)

        def matches(some: list[int]) -> bool:
            prepared = PreparedQuery(self._chase(some), NOTHING, query, ())
            return match_any(prepared.facts, prepared.query) is not None

        if self.patterns.selected or not query.branches or not matches(true):
            raise UndecidedError(UNNAMED)
        return Lemma(self.choices.require(minimal_core(true, matches)))

    def saturate(self) -> None:
        """Add every choice that refinement could. No axiom demands an object or has a datatype."""
        choices, negated, before = self.choices, self.patterns.negated, -1
        present = Relations(self.patterns.absent(self._model, lambda objects: objects))
        while before < len(choices.open):
            before = len(choices.open)
            EveryWorld(choices).carry(Relations(self._positive))
            possible = self.cases().possible
            for branch in self.patterns.query.branches:
                positive = tuple(atom for atom in branch if atom[1] not in negated)
                for atom in (atom for atom in branch if atom[1] in negated):
                    left, right = _instances(possible, positive, atom, None)
                    keep = present.relation(atom[1]).contains(left, right)
                    choices.deny(atom[1], left[keep], right[keep])
        merging = EveryWorld(choices)
        merging.make_transitive()
        merging.forbid(self._distinct)


def _instances(facts: Facts, branch: Branch, atom: Atom, enough: int | None) -> tuple[Ids, Ids]:
    """The ends of an atom in the matches of a branch, and perhaps more, until there are enough."""
    variables = variables_of([atom])
    if len(branch) > thresholds.NEGATION_BRANCH_ATOMS:
        branch = tuple(each for each in branch if not set(variables).isdisjoint(each))
    if len(variables) == 1:
        left = select(facts, branch, variables)[:, 0]
        return left, left if atom[2] < 0 else np.full(len(left), atom[2])
    rows = np.concatenate([np.empty((0, 2), np.int64), *_batches(facts, branch, atom, enough)])
    return rows[:, 0], rows[:, 1]


def _batches(facts: Facts, branch: Branch, atom: Atom, enough: int | None) -> Iterator[Ids]:
    """The pairs for more and more subjects. All pairs may be far too many to list."""
    rest = [each for each in branch if each != atom]
    subjects, objects = (np.sort(select(facts, rest, [end])[:, 0]) for end in atom[::2])
    size, done, found = 1 + thresholds.NEGATION_INSTANCES_PER_ROUND // (1 + len(objects)), 0, 0
    while done < len(subjects) and (enough is None or found < enough):
        rows = select(facts, branch, atom[::2], {atom[0]: subjects[done : done + size]})
        done, found, size = done + size, found + len(rows), size * 4
        enforce("encoding-size", found, "the cases of the query's negations")
        yield rows
