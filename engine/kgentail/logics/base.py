"""``Logic``, the one seam: all that the layers above know of a semantics."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Flag, auto
from importlib import import_module
from typing import TYPE_CHECKING, ClassVar, NamedTuple, Protocol, Self, runtime_checkable

from kgentail.decision import Answers, Consistency, Decision, Subsumptions
from kgentail.errors import Error, UndecidedError
from kgentail.evidence.units import Units
from kgentail.logics import SEMANTICS
from kgentail.matching import Matcher
from kgentail.query import Query
from kgentail.reasons import Reason
from kgentail.store.facts import Facts
from kgentail.store.graph import Graph
from kgentail.store.relations.algebra import Relation
from kgentail.store.terms.scratch import Lifetime, Scratch
from kgentail.store.triples import Triples
from kgentail.store.vocabulary import RESERVED_PROPERTIES, SUBCLASS
from kgentail_encoders.problem import Problem
from kgentail_kernel import arrays
from kgentail_kernel.arrays import EMPTY, Ids, Mask

if TYPE_CHECKING:
    from kgentail.checker.document import Certificate
    from kgentail.evidence.explanation import Explanation, Wording
    from kgentail.store.editions import Edition

OWL_READERS = "--semantics owl-dl reads all of OWL 2 DL, and hi-horn and dl-lite parts of it"
"""What to suggest for OWL axioms that a semantics takes as plain data."""

EVERY_TRIPLE = Query((((~0, ~1, ~2),),), ("?s", "?p", "?o"))

_DEFINED: dict[str, "type[Logic]"] = {}


class Feature(Flag):
    """What some logics have and others lack, as far as the layers above must know."""

    VOCABULARY = auto()
    """Some terms have a meaning, so more follows than by homomorphism."""
    DISJOINTNESS = auto()
    """``owl:disjointWith`` and ``owl:propertyDisjointWith`` have theirs."""
    OWL = auto()
    """Triples are read as OWL axioms, whose blank nodes are syntax."""
    DATATYPES = auto()
    """``Options.datatypes`` applies."""
    UNIQUE_NAMES = auto()
    """``Options.unique_names`` applies."""
    REWRITING = auto()
    """``Logic.rewrite`` works."""


@dataclass(frozen=True)
class Options:
    """The user's settings. ``datatypes`` holds full IRIs, or just ``all``."""

    solver: str = "auto"
    datatypes: tuple[str, ...] = ()
    unique_names: bool = False
    ignore_unsupported: bool = False


class Verdicts(NamedTuple):
    """For each triple, whether its part is entailed or undecided; and why one is undecided."""

    entailed: Mask
    unknown: Mask
    incompleteness: Reason | None


@runtime_checkable
class HasModel(Protocol):
    """The evidence of a no from which a finite countermodel can be built."""

    @property
    def facts(self) -> Callable[[], Facts]:
        """Builds the model, or raises ``UndecidedError``."""


class Logic(ABC):
    """A semantics applied to one graph. ``class Mine(Logic, semantics="mine")`` defines one.

    The constructor is cheap. Work that does not depend on the query is done in ``lasting``
    properties, on first use, and a time-out in the middle of it leaves the logic usable. Nothing
    else is kept between questions, so several threads may ask at once.
    """

    semantics: ClassVar[str]
    features: ClassVar[Feature] = Feature.VOCABULARY
    keeps_multiplicities: ClassVar[bool] = False
    """Whether SELECT counts solutions as SPARQL does, so that every variable is selected."""

    def __init_subclass__(cls, semantics: str | None = None) -> None:
        if semantics is not None:
            cls.semantics, _DEFINED[semantics] = semantics, cls
            SEMANTICS.setdefault(semantics, cls.__module__)

    def __init__(self, graph: Graph, options: Options) -> None:
        self.graph = graph
        self.options = options
        self.lifetime = Lifetime()

    def new_scratch(self) -> Scratch:
        """A place for the terms of one question."""
        return self.graph.terms.new_scratch(self.lifetime)

    @abstractmethod
    def decide(self, query: Query) -> Decision:
        """Whether the query matches in every model."""

    @abstractmethod
    def answers(self, query: Query, selected: Sequence[int]) -> Answers:
        """The tuples of terms for the selected variables that make the query entailed.

        A selected variable that a branch lacks may be any term of the graph in that branch.
        The graph is consistent.
        """

    def reasons_by_cases(self, query: Query, selected: Sequence[int]) -> bool:
        """False if every answer to this union is sure to be an answer to one of its branches."""
        return not self.keeps_multiplicities

    def consistency(self) -> Consistency:
        """Whether the graph has a model."""
        return Consistency()

    def inspect(self) -> dict[str, object]:
        """What the logic knows about the graph, as JSON values under snake_case keys."""
        return {}

    def closure(self, tautologies: bool) -> Answers:
        """The entailed triples over the graph's terms, generalised ones included."""
        return self.answers(EVERY_TRIPLE, (~0, ~1, ~2))

    def closure_about(self, subjects: Ids) -> Answers | None:
        """The closure's triples about a set of terms, without tautologies, if that is quick.

        Otherwise a caller asks for all that holds of each term, and leaves out the tautologies.
        """
        return None

    def bounds(self, names: Ids) -> tuple[Facts, Facts | None]:
        """Ground triples in bulk: some that are entailed, and those of one model if one is at hand.

        Both cover the set ``names`` as well as the graph's terms. The graph is consistent.
        """
        return self.graph.triples, None

    def quick_subsumptions(self) -> Relation:
        """Some entailed ``rdfs:subClassOf`` pairs, found in polynomial time and then kept.

        The graph need not be consistent, so a classification has these whatever takes long later.
        """
        return self.graph.triples.relation(SUBCLASS)

    def datatypes(self) -> Ids:
        """The names that the ``subsumptions`` may hold though they are no classes."""
        return EMPTY

    def subsumptions(self) -> Subsumptions | None:
        """The entailed ``rdfs:subClassOf`` pairs, if those are at hand.

        The graph is consistent. Unlike ``answers``, this need not list the pairs, and it may put a
        class below itself where the logic does not.
        """
        return None

    def problem(self, query: Query) -> Problem:
        """One finite problem that is true exactly if the query is entailed."""
        raise Error("this semantics has no encoding as a formula")

    def rewrite(self, query: Query, selected: Sequence[int]) -> tuple[str, str | None]:
        """The query's first-order rewriting as SPARQL, and why that may miss answers."""
        raise NotImplementedError

    @property
    def schema_predicates(self) -> Ids:
        """The set of predicates that a rule concludes other than through a subproperty."""
        return arrays.ids(RESERVED_PROPERTIES)

    @property
    def counted_predicates(self) -> Ids:
        """The set of predicates whose triples matter as stated, even where they are entailed."""
        return arrays.EMPTY

    def units(self) -> Units:
        """The graph in the parts that a justification keeps or drops whole."""
        return Units("triple", self.graph.triples.scan())

    def entails_parts(self, source: Self, rows: Ids, parts: Ids, blanks: Ids) -> Verdicts | None:
        """Which parts of some triples follow, if the logic can do better than to ask for each.

        The triples read as they do in ``source``, ``parts`` numbers their parts, and ``blanks`` are
        variables. The graph is consistent.
        """
        return None

    def completed(self, source: Self, rows: Ids) -> "Logic | None":
        """A logic that also reads the axioms which this one leaves out, if there is one.

        It answers for some of a source's triples, with this logic's meaning. None also says that
        no such axiom bears on them.
        """
        return None

    def restricted_to(self, rows: Ids) -> Self:
        """The same semantics and options, on other triples over the same terms."""
        return type(self)(replace(self.graph, triples=Triples(rows)), self.options)

    def take_as_consistent(self) -> None:  # noqa: B027
        """Say that the graph is part of one with a model, which may spare the logic a search."""

    def updated(self, edition: "Edition") -> Self:
        """The logic of the next edition of the graph. It may take over work that still holds."""
        return type(self)(edition.graph, self.options)

    def countermodel(self, query: Query, decision: Decision) -> Facts:
        """The finite model behind a no. Raises ``UndecidedError`` if none is at hand."""
        if isinstance(decision.evidence, HasModel):
            return decision.evidence.facts()
        _, model = self.bounds(arrays.ids(sorted(query.constants())))
        if model is None or Matcher(model).find_any(query) is not None:
            raise UndecidedError(f"{self.semantics} has no finite model at hand for this query")
        return model

    def wording(
        self, variables: Sequence[str] = (), prefixes: Mapping[str, str] | None = None
    ) -> "Wording":
        """How explanations name things, with a query's variables and further prefixes."""
        from kgentail.evidence.explanation import Wording

        graph = replace(self.graph, prefixes={**self.graph.prefixes, **(prefixes or {})})
        return Wording(graph, variables, as_owl=Feature.OWL in self.features)

    def explain(self, wording: "Wording", query: Query, decision: Decision) -> "Explanation":
        """Why a yes or a no holds on a consistent graph. By default this needs only verdicts."""
        from kgentail.evidence import countermodels, explain

        if not decision.verdict:
            return countermodels.explain_no(wording, self, query)
        by_facts = explain.fact_by_fact(wording, self, query, decision)
        return by_facts or explain.by_justification(wording, self, query, decision)

    def certify(self, query: Query | None, decision: Decision) -> "Certificate":
        """A proof of a yes or a no, for a semantics that the checker has rules for.

        Without a query it is about consistency, and the decision is that on the empty union.
        """
        raise NotImplementedError


def logic_named(semantics: str) -> type[Logic]:
    """The class that implements a semantics."""
    if not isinstance(semantics, str) or semantics not in SEMANTICS:
        raise Error(f"unknown semantics '{semantics}'; choose from {', '.join(SEMANTICS)}")
    import_module(SEMANTICS[semantics])
    return _DEFINED[semantics]


def semantics_with(feature: Feature) -> str:
    """The semantics that have a feature, for a message. This imports every logic."""
    *others, last = (name for name in SEMANTICS if feature in logic_named(name).features)
    return f"{', '.join(others)} and {last}" if others else last
