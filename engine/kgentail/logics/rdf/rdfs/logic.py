"""``--semantics rdf`` and ``rdfs``.

A yes or a no is entailment as RDF 1.1 Semantics defines it. Rows follow the SPARQL 1.1 entailment
regimes, under which a variable takes only terms of the graph and of the vocabulary, and only where
the triple is then legal RDF.

A decision's evidence is the ``World`` that has the match, or that is a model without one.
"""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import ClassVar

import numpy as np

from kgentail.cases.certain_answers import Cases, problem
from kgentail.errors import Error, UndecidedError
from kgentail.logics.base import Answers, Consistency, Decision, Logic, Options
from kgentail.logics.rdf.closure.tautologies import informative
from kgentail.logics.rdf.rdfs.abstraction import Search
from kgentail.logics.rdf.rdfs.literals import Recognised
from kgentail.logics.rdf.rdfs.regimes import RdfRegime, RdfsRegime
from kgentail.logics.rdf.rdfs.world import World
from kgentail.matching import Matcher, match_any
from kgentail.query import Branch, Query
from kgentail.runtime import phase
from kgentail.store.facts import Facts
from kgentail.store.graph import Graph
from kgentail.store.terms.dictionary import IRI, LITERAL
from kgentail.store.triples import Triples
from kgentail.verdict import Verdict
from kgentail_encoders.problem import Problem
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids

_EVERYTHING = Query((((~0, ~1, ~2),),), ("?s", "?p", "?o"))

Places = tuple[Ids, Ids, Ids]
"""The terms that may be a subject, a predicate and an object."""


class Rdf(Logic):
    """RDF entailment, recognising ``xsd:string``, ``rdf:langString`` and the chosen datatypes."""

    keeps_multiplicities = True
    regime: ClassVar[type[RdfRegime]] = RdfRegime

    def __init__(self, graph: Graph, options: Options) -> None:
        super().__init__(graph, options)
        self.recognised = Recognised(graph.terms, options.datatypes)

    @cached_property
    def root(self) -> World:
        """What follows by the rules alone."""
        return self._close(self.graph)

    def _close(self, graph: Graph, names: Ids = arrays.EMPTY) -> World:
        with phase("chase"):
            return World(self.regime(graph, self.recognised, names))

    def _root_for(self, names: Ids) -> World:
        """The root, made anew in the rare event that a loose term may have to equal a new name."""
        root = self.root
        if root.loose:
            new = arrays.difference(names, root.regime.nodes)
            found = self.recognised.read(new, root.regime.literals.by_value).by_region
            room = len(root.regime.nodes) + len(new)
            scarce = [found[region] for region in found if self.recognised.sizes[region] < room]
            if scarce:
                return self._close(self.graph, np.sort(np.concatenate(scarce)))
        return root

    @cached_property
    def _consistency(self) -> Consistency:
        try:
            with phase("cases"):
                model = Search(self.root).countermodel(lambda _: None)
        except UndecidedError as stop:
            return Consistency(incompleteness=str(stop))
        if model is not None:
            return Consistency()
        return Consistency(
            self.root.clash or "no choice of values for its names fits the datatypes"
        )

    def consistency(self) -> Consistency:
        return self._consistency

    def decide(self, query: Query) -> Decision:
        if clash := self._consistency.clash:
            reason = f"the graph is inconsistent: {clash}"
            return Decision(Verdict.ENTAILED, "inconsistency", reason)
        names = _names(query)
        root = self._root_for(names)
        matcher = Matcher(root.facts(names))
        match = matcher.find_any(query)
        if match is not None or root.settled:
            verdict = Verdict.NOT_ENTAILED if match is None else Verdict.ENTAILED
            return Decision(verdict, f"chase, {matcher.method}", match=match, evidence=root)

        def test(world: World) -> set[int] | None:
            found = match_any(world.facts(names), query)
            return found and {*found[1].values(), *query.constants()}

        try:
            with phase("cases"):
                model = Search(root).countermodel(test)
        except UndecidedError as stop:
            return Decision(Verdict.UNKNOWN, "datatype cases", str(stop))
        verdict = Verdict.ENTAILED if model is None else Verdict.NOT_ENTAILED
        return Decision(verdict, "datatype cases", evidence=model)

    @cached_property
    def _terms(self) -> Ids:
        return arrays.union([self.graph.triples.nodes, self.root.regime.vocabulary])

    @cached_property
    def _legal(self) -> Places:
        """What RDF allows in each position, and whatever else the graph itself has there."""
        terms, kinds = self._terms, self.graph.terms.kinds(self._terms)
        subjects, predicates, _ = self.graph.triples.columns()
        return (
            arrays.union([terms[kinds != LITERAL], arrays.distinct(subjects)]),
            arrays.union([terms[kinds == IRI], arrays.distinct(predicates)]),
            terms,
        )

    def answers(self, query: Query, selected: Sequence[int]) -> Answers:
        branches = tuple(filter(self._is_legal, query.branches))
        return self._answers(Query(branches, query.names), selected, self._legal)

    def reasons_by_cases(self, query: Query, selected: Sequence[int]) -> bool:
        return not self._root_for(_names(query)).settled

    def _is_legal(self, branch: Branch) -> bool:
        subjects = arrays.ids(subject for subject, _, _ in branch if subject >= 0)
        doubtful = arrays.difference(subjects, self._legal[0])
        return not (self.graph.terms.kinds(doubtful) == LITERAL).any()

    def _answers(self, query: Query, selected: Sequence[int], places: Places) -> Answers:
        """The rows of the root are certain, and those of any one model include all that are."""
        names = _names(query)
        root = self._root_for(names)

        def rows(world: World, row: Ids | None = None) -> Ids:
            fixed = {} if row is None else dict(zip(selected, row[:, np.newaxis], strict=True))
            return _select(world.facts(names), query, selected, places, fixed)

        def test(row: Ids, world: World) -> list[int] | None:
            return [*row.tolist(), *query.constants()] if len(rows(world, row)) else None

        certain = rows(root)
        if root.settled:
            return Answers(certain)
        search, found, incompleteness = Search(root), [certain], None
        try:
            with phase("cases"):
                model = search.countermodel(lambda _: None)
                gap = certain if model is None else rows(model)
                gap = gap[~arrays.member_rows(gap, certain)]
                while len(gap):
                    if model := search.countermodel(partial(test, gap[0])):
                        gap = gap[arrays.member_rows(gap, rows(model))]
                    else:
                        found.append(gap[:1])
                        gap = gap[1:]
        except UndecidedError as stop:
            incompleteness = str(stop)
        return Answers(np.concatenate(found), incompleteness)

    def closure(self, tautologies: bool) -> Answers:
        found = self._answers(_EVERYTHING, (~0, ~1, ~2), (self._terms,) * 3)
        if tautologies:
            return found
        empty = Graph(self.graph.terms, Triples())
        always = self._close(empty, arrays.distinct(self.root.regime.memberships)).facts()
        return Answers(informative(found.rows, self.graph.triples, always), found.incompleteness)

    def bounds(self, names: Ids) -> tuple[Facts, Facts | None]:
        root = self._root_for(names)
        lower = root.facts(names)
        if root.settled:
            return lower, lower
        return lower, None if root.guess is None else root.guess.facts(names)

    def inspect(self) -> dict[str, object]:
        show, found = self.graph.show, self._consistency
        loose = np.sort(arrays.concatenate(list(self.root.loose.values())))
        return {
            "consistent": None if found.incompleteness else found.clash is None,
            **({"clash": found.clash} if found.clash else {}),
            "recognised_datatypes": list(map(show, self.recognised.numbers.tolist())),
            "ill_typed_literals": list(map(show, self.root.regime.literals.ill_typed)),
            "names_that_denote_values": list(
                map(show, arrays.intersection(loose, self._terms).tolist())
            ),
        }

    def problem(self, query: Query) -> Problem:
        names = _names(query)
        root = self._root_for(names)
        if self._consistency.clash:
            query = Query(((),))
        elif not root.settled:
            raise Error("no formula is written for a graph that needs cases over datatype values")
        return problem(Cases.without_choices(root.facts(names)), query)


class Rdfs(Rdf):
    """RDFS entailment."""

    regime = RdfsRegime


def _names(query: Query) -> Ids:
    return arrays.ids(sorted(query.constants()))


def _select(
    facts: Facts, query: Query, selected: Sequence[int], places: Places, fixed: dict[int, Ids]
) -> Ids:
    """The rows of any branch, with each variable kept to what all its positions allow."""
    found = [np.empty((0, len(selected)), np.int64)]
    for branch in query.branches:
        domains = dict.fromkeys(selected, places[2]) | fixed
        uses = {(term, side) for atom in branch for side, term in enumerate(atom) if term < 0}
        for variable, side in uses:
            allowed = domains.get(variable, places[2])
            unlimited = allowed is places[2]
            domains[variable] = (
                places[side] if unlimited else arrays.intersection(allowed, places[side])
            )
        found.append(Matcher(facts).select(branch, selected, domains))
    return found[1] if len(found) == 2 else arrays.distinct_rows(np.concatenate(found))
