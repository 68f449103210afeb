"""Unions of conjunctive queries, by the shared driver for cases.

The search finds a model. Each match of the query in its folding gives a clause that denies the
match, and the search goes on, until it is refuted or every match has been denied. A match that
survives its denial is one that only the folding has. What cannot be denied is a cycle through
objects without a name, and that leaves the verdict unknown.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from kgentail.cases.abstraction import Abstraction, Lemma, Model, World
from kgentail.errors import UndecidedError
from kgentail.logics.owl.tableau.models.folded import FoldedModel
from kgentail.logics.owl.tableau.questions.matches import matches
from kgentail.logics.owl.tableau.questions.premises import Premises
from kgentail.logics.owl.tableau.questions.rolling_up import Denial, Denier
from kgentail.logics.owl.tableau.questions.session import Session
from kgentail.logics.owl.tableau.search.lemmas import Fact
from kgentail.logics.owl.tableau.tbox.origins import NO_AXIOM
from kgentail.query import Branch, Match, Query, substitute, variables_of
from kgentail.runtime import check_deadline
from kgentail.solvers import Outcome
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids

_OPEN = (
    "the query may match a cycle, an inequality or a shared value among objects without a name, "
    "which OWL 2 DL is not known to decide"
)


def upper_bound(model: FoldedModel, branch: Branch, domains: dict[int, Ids]) -> Ids:
    """The values that some variables may take in a match. Each has a domain of names."""
    is_on_names = domains.keys() >= set(variables_of(branch))
    facts = model.on_nodes if is_on_names else model.with_types
    return matches(model, facts, branch, list(domains), domains)


class Denials:
    """Some denials, which a search meets if it assumes that these facts are true and false."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self.true: list[Fact] = []
        self.false: list[Fact] = []
        self._all: list[Denial] = []
        self._switch: Fact | None = None

    def add(self, denials: Iterable[Denial | None]) -> None:
        """Add more. One that is a single fact is just assumed, and leaves nothing behind."""
        for body, heads in filter(None, denials):
            self._all.append((body, heads))
            if len(body) + len(heads) == 1:
                self.true += heads
                self.false += body
                continue
            with self._session.searching() as search:
                if self._switch is None:
                    self._switch = search.lemmas.proposition()[0]
                    self.true.append(self._switch)
                search.require(((self._switch, *body), heads, NO_AXIOM))

    def check(self) -> None:
        """Give up unless the model that the search has just found meets them all."""
        model = self._session.search.premodel
        for body, heads in self._all:
            if all(map(model.holds, body)) and not any(map(model.holds, heads)):
                raise UndecidedError("the model that was found fails its check against the query")


@dataclass
class _Denied(Model):
    """A model, and the instances of the query that it was made not to match."""

    folded: Callable[[], FoldedModel]
    """To be called before the search goes on, or else never."""
    denier: Denier
    denied: set[Branch]
    found: list[Branch] = field(default_factory=list)
    """The instances that ``match`` has met and that are not denied yet."""

    def match(self, query: Query) -> tuple[int, Match] | None:
        first: tuple[int, Match] | None = None
        for number, branch in enumerate(query.branches):
            for instance in self._instances(branch):
                if instance not in self.denied:
                    first = first or (number, {})
                    if instance is not None:
                        self.found.append(instance)
                    if len(self.found) >= thresholds.OWL_DL_DENIALS_PER_ROUND:
                        break
        return first

    def rows(self, query: Query, selected: Sequence[int], candidates: Ids) -> Ids:
        kept = np.zeros(len(candidates), np.bool_)
        for branch in query.branches:
            columns = [at for at, each in enumerate(selected) if each in variables_of(branch)]
            domains = {selected[at]: arrays.distinct(candidates[:, at]) for at in columns}
            found = upper_bound(self.folded(), branch, domains)
            kept |= arrays.member_rows(candidates[:, columns], found)
        return candidates[kept]

    def _instances(self, branch: Branch) -> Iterator[Branch | None]:
        """Instances that cover every match and can be denied, and None where none can."""
        check_deadline()
        denier = self.denier
        if not (variables := denier.naming_variables(branch)):
            branch = denier.without_equalities(branch)
            variables = denier.knotted(branch)
        if not variables and branch in self.denied:
            return
        model = self.folded()
        facts = model.with_types if variables_of(branch) else model.on_nodes
        for row in matches(model, facts, branch, variables, {}).tolist():
            values = {each: at for each, at in zip(variables, row, strict=True) if at < model.first}
            if values:
                yield from self._instances(substitute(branch, values))
            else:
                yield None if variables else branch


class Countermodels(Abstraction[_Denied]):
    """The choices are the search's own, so a world says nothing, and no lemma passes the driver."""

    def __init__(self, premises: Premises) -> None:
        self._premises, self._session = premises, premises.session
        self._denier = Denier(self._session.naming)

    def propose(self, query: Query, lemmas: Sequence[Lemma]) -> Iterator[Outcome]:
        self._denied: set[Branch] = set()
        self._denials = Denials(self._session)
        if self._session.chased.bare or not (self._premises.are_empty and self._session.has_model):
            # No model is at hand, so the first that is sought may as well deny what it can.
            for branch in filter(self._denier.is_tree_like, query.branches):
                if self._session.chased.bare or not variables_of(branch):
                    self._deny([self._denier.without_equalities(branch)])
        else:
            self._model: Callable[[], FoldedModel] = lambda: self._premises.model
            yield Outcome(False, "sat", list, 0)
        while not self._premises.solve(self._denials.true, self._denials.false):
            self._denials.check()
            self._model = cache(self._session.fold)
            yield Outcome(False, "sat", list, 0)
        yield Outcome(True, "sat", list, 0)

    def complete(self, query: Query, world: World) -> list[_Denied]:
        return [_Denied(self._model, self._denier, self._denied)]

    def refine(
        self, query: Query, world: World, matches: Sequence[tuple[_Denied, int, Match]]
    ) -> None:
        if not (instances := matches[0][0].found):
            raise UndecidedError(_OPEN)
        self._deny(instances)

    def _deny(self, instances: list[Branch]) -> None:
        self._denied.update(instances)
        self._denials.add(map(self._denier.deny, dict.fromkeys(instances)))
