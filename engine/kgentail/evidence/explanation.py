"""What there is to say about a verdict, before it becomes text or a picture."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from kgentail.query import Atom, Branch, Match
from kgentail.store.graph import Graph
from kgentail.store.labels import ReadableNames
from kgentail.store.terms.dictionary import INVENTED
from kgentail.store.vocabulary import TYPE

_LONGEST_TERM = 120


class Wording:
    """Terms and variables as the user wrote them, and short names for invented objects.

    ``as_owl`` puts labels beside opaque names, and has axioms shown as sentences.
    """

    def __init__(
        self, graph: Graph, variables: Sequence[str] = (), *, as_owl: bool = False
    ) -> None:
        self.graph, self._variables, self.as_owl = graph, variables, as_owl
        self._show = ReadableNames(graph).of if as_owl else graph.show
        self._invented: dict[int, str] = {}

    def term(self, term: int) -> str:
        """A term or a variable."""
        if term < 0:
            return self._variables[~term]
        terms = self.graph.terms
        if terms.kinds(np.array([term]))[0] == INVENTED:
            return self._invented.setdefault(term, terms.unused(f"_:new{len(self._invented) + 1}"))
        return shorten(self._show(term), _LONGEST_TERM)

    def predicate(self, term: int) -> str:
        """The same, in the middle of a triple."""
        return "a" if term == TYPE else self.term(term)

    def triple(self, triple: Atom) -> str:
        """A triple or a pattern."""
        return f"{self.term(triple[0])} {self.predicate(triple[1])} {self.term(triple[2])}"

    def some(self, terms: Sequence[int], most: int = 10) -> str:
        """A list of terms."""
        return ", ".join(cut(map(self.term, terms[:most]), len(terms) - most))


def shorten(text: str, longest: int) -> str:
    """A text without its middle, if it is too long."""
    return text if len(text) <= longest else f"{text[: longest // 2]}...{text[-longest // 3 :]}"


def cut(shown: Iterable[str], hidden: int) -> list[str]:
    """Some items, and a word on how many are left out."""
    return [*shown, *([f"... and {hidden:,} more, not shown"] if hidden > 0 else [])]


@dataclass(frozen=True)
class Support:
    """A fact, and the input that it rests on: each source is a triple, or those of an axiom."""

    fact: Atom
    sources: Sequence[Branch]
    by_case: bool = False

    @property
    def stated(self) -> bool:
        """Whether the graph has the fact itself."""
        return list(self.sources) == [(self.fact,)]


@dataclass(frozen=True)
class Panel:
    """One case of a yes, or one branch of a no.

    ``conditions`` are the headings on the way down to the case. ``remarks`` go before the match,
    and ``axioms`` or the ``unmatched`` patterns after it. The rest is for pictures only: a
    ``union`` where no one branch matches, triples for ``context``, and what marks the world.
    """

    conditions: tuple[str, ...] = ()
    remarks: Sequence[str] = ()
    branch: Branch = ()
    match: Match = field(default_factory=dict)
    supports: Sequence[Support] = ()
    axioms: Sequence[Branch] = ()
    unmatched: Sequence[Atom] = ()
    union: Sequence[Branch] = ()
    context: Sequence[Atom] = ()
    empty: frozenset[int] = frozenset()
    merged: Sequence[tuple[int, ...]] = ()

    @property
    def subjects(self) -> list[int]:
        """What the query is about."""
        asked = (atom for branch in (self.branch, *self.union) for atom in branch)
        return [self.match.get(subject, subject) for subject, _, _ in asked]


@dataclass(frozen=True)
class Explanation:
    """Panels, between some lines of prose."""

    names: Wording
    opening: Sequence[str]
    panels: Sequence[Panel] = ()
    closing: Sequence[str] = ()
    clash: str | None = None
    """For an inconsistency, what goes wrong among the axioms that are shown."""
