"""``--semantics rdf`` and ``rdfs``.

A yes or a no is entailment as RDF 1.1 Semantics defines it. Rows follow the SPARQL 1.1 entailment
regimes, under which a variable takes only terms of the graph and of the vocabulary, and only where
the triple is then legal RDF.
"""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, ClassVar, Self

import numpy as np

from kgentail.cases import cegar
from kgentail.cases.certain_rows import certain_rows
from kgentail.cases.ctables import Cases
from kgentail.cases.tabled import problem
from kgentail.decision import Answers, Consistency, Decision
from kgentail.errors import Error, UndecidedError
from kgentail.logics.base import EVERY_TRIPLE, Feature, Logic, Options
from kgentail.logics.rdf.closure.tautologies import informative
from kgentail.logics.rdf.rdfs.abstraction import ValueAbstraction
from kgentail.logics.rdf.rdfs.literals import Recognised
from kgentail.logics.rdf.rdfs.regimes import RdfRegime, RdfsRegime
from kgentail.logics.rdf.rdfs.valuation import Valuation
from kgentail.matching import Matcher
from kgentail.matching.spellings import Spellings
from kgentail.query import Branch, Match, Query
from kgentail.reasons import Reason
from kgentail.runtime import attempt, phase, stopped
from kgentail.store.facts import Facts
from kgentail.store.graph import Graph
from kgentail.store.relations.quotient import Quotient
from kgentail.store.terms.dictionary import IRI, LITERAL
from kgentail.store.terms.scratch import is_computed, lasting
from kgentail.store.triples import Triples
from kgentail.store.vocabulary import SUBPROPERTY
from kgentail.verdict import Verdict
from kgentail_encoders.problem import Problem
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids

if TYPE_CHECKING:
    from kgentail.checker.document import Certificate
    from kgentail.store.editions import Edition

_NOTHING = Query(())
"""The query that matches nowhere, and so follows only from an inconsistent graph."""

Places = tuple[Ids, Ids, Ids]
"""The terms that may be a subject, a predicate and an object."""


class Rdf(Logic, semantics="rdf"):
    """RDF entailment, recognising ``xsd:string``, ``rdf:langString`` and the chosen datatypes."""

    features = Feature.VOCABULARY | Feature.DATATYPES
    keeps_multiplicities = True
    regime: ClassVar[type[RdfRegime]] = RdfRegime

    def __init__(self, graph: Graph, options: Options) -> None:
        super().__init__(graph, options)
        self.recognised = Recognised(graph.terms, options.datatypes)

    @lasting
    def root(self) -> Valuation:
        """What follows by the rules alone."""
        return self._close(self.graph)

    def updated(self, edition: "Edition") -> Self:
        successor = super().updated(edition)
        if is_computed(self, "root") and not self.root.regime.literals.synonyms:
            with phase("chase"):
                vars(successor)["root"] = self.root.updated(edition, successor.recognised)
        return successor

    def _close(self, graph: Graph, names: Ids = arrays.EMPTY) -> Valuation:
        with phase("chase"):
            return Valuation(self.regime(graph, self.recognised, names))

    def _root_for(self, names: Ids) -> Valuation:
        """The root, made anew in the rare event that an unvalued term may equal a new name."""
        root = self.root
        if root.unvalued:
            new = arrays.difference(names, root.regime.nodes)
            found = self.recognised.read(new, root.regime.literals.by_value).by_region
            room = len(root.regime.nodes) + len(new)
            scarce = [found[region] for region in found if self.recognised.sizes[region] < room]
            if scarce:
                return self._close(self.graph, np.sort(np.concatenate(scarce)))
        return root

    @lasting
    def _consistency(self) -> Consistency:
        if self.root.clash is None and self.root.settled:
            return Consistency()
        with phase("cases"):
            found = cegar.decide(ValueAbstraction(self.root, arrays.EMPTY), _NOTHING)
        if found.verdict is not Verdict.ENTAILED:
            return Consistency(incompleteness=found.reason)
        return Consistency(
            self.root.clash or "no choice of values for its names fits the datatypes"
        )

    def consistency(self) -> Consistency:
        if self.root.settled:
            return self._consistency
        with attempt() as cases:
            return self._consistency
        return Consistency(incompleteness=cases.failure)

    def decide(self, query: Query) -> Decision:
        if clash := self._consistency.clash:
            reason = f"the graph is inconsistent: {clash}"
            return Decision(Verdict.ENTAILED, "inconsistency", Reason(reason))
        names = _names(query)
        root = self._root_for(names)
        matcher = Matcher(root.facts(names))
        match = matcher.find_any(query)
        if match is not None or root.settled:
            verdict = Verdict.NOT_ENTAILED if match is None else Verdict.ENTAILED
            return Decision(verdict, f"chase, {matcher.method}", match=match)

        with phase("cases"):
            found = cegar.decide(ValueAbstraction(root, names), query)
        return Decision(found.verdict, "datatype cases", found.reason)

    def certify(self, query: Query | None, decision: Decision) -> "Certificate":
        from kgentail.logics.rdf.rdfs.certificates import BY_CASES, RdfCertifier

        asked = _NOTHING if query is None else query
        root = self._root_for(_names(asked))
        certifier = RdfCertifier(root.regime, query, self.semantics)
        if root.clash is not None:
            return certifier.by_clash()
        if decision.match is not None:
            return certifier.by_match(*decision.match)
        if decision.verdict:
            raise UndecidedError(BY_CASES)
        if root.settled:
            return certifier.by_model(root.facts(certifier.names), is_chase=True)
        found = cegar.decide(ValueAbstraction(root, certifier.names), asked)
        if found.countermodel is None:
            raise UndecidedError(found.reason)
        return certifier.by_model(found.countermodel().facts, is_chase=False)

    @lasting
    def _terms(self) -> Ids:
        return arrays.union([self.graph.triples.nodes, self.root.regime.vocabulary])

    @lasting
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

    @lasting
    def _spellings(self) -> Spellings | None:
        synonyms = self.root.regime.literals.synonyms
        others, firsts = arrays.ids(synonyms), arrays.ids(synonyms.values())

        def below(predicate: int) -> Ids:
            own = arrays.ids([predicate])
            return arrays.union([own, self.root.facts().relation(SUBPROPERTY).subjects(own)])

        ambiguous = arrays.distinct(np.append(others, firsts))
        found = Spellings(self.graph.triples, Quotient(others, firsts), ambiguous, below)
        return found if synonyms else None

    def _answers(self, query: Query, selected: Sequence[int], places: Places) -> Answers:
        """The certain rows, with each value as its fact spells it."""
        found = self._certain(query, selected, places)
        if self._spellings is None:
            return found

        def select(branch: Branch, variables: Sequence[int]) -> Ids:
            return self._certain(Query((branch,), query.names), variables, places).rows

        branches = [(branch, partial(select, branch)) for branch in query.branches]
        rows = self._spellings.chosen(found.rows, selected, branches)
        return Answers(rows, found.incompleteness or stopped())

    def _certain(self, query: Query, selected: Sequence[int], places: Places) -> Answers:
        """The rows of the root are certain, and those of any one model include all that are."""
        names = _names(query)
        root = self._root_for(names)

        certain = _select(root.facts(names), query, selected, places)
        if root.settled:
            return Answers(certain)
        with phase("cases"):
            with attempt() as one_model:
                found = cegar.decide(ValueAbstraction(root, names), _NOTHING)
                if found.countermodel is None:
                    return Answers(certain, found.reason)
                possible = _select(found.countermodel().facts, query, selected, places)
            if one_model.failure:
                return Answers(certain, one_model.failure)
            abstraction = ValueAbstraction(root, names, partial(_find, places, query))
            return certain_rows(abstraction, query, selected, certain, possible)

    def closure(self, tautologies: bool) -> Answers:
        found = self._answers(EVERY_TRIPLE, (~0, ~1, ~2), (self._terms,) * 3)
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
        model = root.model()
        return lower, None if model is None else model.facts(names)

    def inspect(self) -> dict[str, object]:
        show, found = self.graph.show, self._consistency
        unvalued = np.sort(arrays.concatenate(list(self.root.unvalued.values())))
        return {
            "consistent": None if found.incompleteness else found.clash is None,
            **({"clash": found.clash} if found.clash else {}),
            "recognised_datatypes": list(map(show, self.recognised.numbers.tolist())),
            "ill_typed_literals": list(map(show, self.root.regime.literals.ill_typed)),
            "names_that_denote_values": list(
                map(show, arrays.intersection(unvalued, self._terms).tolist())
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


class Rdfs(Rdf, semantics="rdfs"):
    """RDFS entailment."""

    regime = RdfsRegime


def _names(query: Query) -> Ids:
    return arrays.ids(sorted(query.constants()))


def _select(facts: Facts, query: Query, selected: Sequence[int], places: Places) -> Ids:
    """The rows of any branch."""
    anywhere = dict.fromkeys(selected, places[2])
    found = [
        Matcher(facts).select(branch, selected, anywhere | _domains(branch, places))
        for branch in query.branches
    ]
    return arrays.union_rows(found, len(selected))


def _find(places: Places, asked: Query, facts: Facts, bound: Query) -> tuple[int, Match] | None:
    """A match of ``asked`` with a row's terms in it, if those too are where they may be."""
    for number, (branch, atoms) in enumerate(zip(asked.branches, bound.branches, strict=True)):
        row = {
            variable: np.array([term])
            for pair in zip(branch, atoms, strict=True)
            for variable, term in zip(*pair, strict=True)
            if variable < 0 <= term
        }
        if (match := Matcher(facts).find(branch, _domains(branch, places, row))) is not None:
            return number, match
    return None


def _domains(branch: Branch, places: Places, given: Mapping[int, Ids] = {}) -> dict[int, Ids]:
    """What each variable may be in all of its positions."""
    domains = dict(given)
    for variable, side in {(t, side) for atom in branch for side, t in enumerate(atom) if t < 0}:
        allowed = domains.get(variable, places[2])
        unlimited = allowed is places[2]
        domains[variable] = (
            places[side] if unlimited else arrays.intersection(allowed, places[side])
        )
    return domains
