"""The single steps of a path, asked of a logic in ways that list few triples.

The entailed ``rdfs:subClassOf`` of a chain is quadratic in its length, and so is ``rdf:type``. So
the steps from a few terms are asked for term by term. Such an answer can be a large set, and to
step on from all of it the logic is asked for two steps at once. The variable between them is then
existential, which gives an upper bound. In a hierarchy that bound holds nothing new.
"""

from collections.abc import Collection, Sequence
from itertools import product

import numpy as np

from kgentail.logics.base import Feature, Logic
from kgentail.query import Atom, Branch, Query
from kgentail.reasons import Reason
from kgentail.runtime import check_deadline, keeping_partial_results, log
from kgentail.sparql.algebra import NegatedSet, PathLink
from kgentail.sparql.evaluation import asking
from kgentail.store.relations.algebra import Among, Pairs, restrict
from kgentail.store.terms.dictionary import IRI
from kgentail.store.vocabulary import KGE, OWL, RDFS, SUBCLASS, SUBPROPERTY, TYPE
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids

Step = PathLink | NegatedSet
Walks = tuple[Ids, Ids]
"""Where each walk starts, and where it ends."""

_SOURCE, _TARGET, _BETWEEN = ~0, ~1, ~2
_NAMES = ("?source", "?target", "?between")
_SCHEMA = (
    *(f"<{RDFS}{name}>" for name in ("subClassOf", "subPropertyOf", "domain", "range")),
    *(
        f"<{OWL}{name}>"
        for name in ("equivalentClass", "equivalentProperty", "inverseOf", "sameAs")
    ),
)


class EntailedSteps:
    """The entailed triples between terms, for one path pattern. ``gaps`` gets any doubt."""

    def __init__(self, logic: Logic, gaps: list[Reason], constants: Collection[int]) -> None:
        """``constants`` are the terms that the query has at the ends of the path."""
        self._constants = constants
        self._sources: dict[PathLink, Ids] = {}
        self._logic = logic
        self._gaps = gaps
        self._doubtful = False
        self._asked: dict[tuple[Step, int], Ids] = {}
        self._listed: dict[Step, Walks] = {}
        self._met: list[Ids] = []

    def walks(self, step: Step, starts: Among) -> Walks:
        """The steps from a set of terms. One comes again for each predicate of a negated set."""
        if starts is not None and self._suits_questions(step, starts):
            ends = [self._from(step, start) for start in starts.tolist()]
            return starts.repeat(arrays.ids(map(len, ends))), arrays.concatenate(ends)
        if step not in self._listed:
            rows = self._rows(step, _SOURCE)
            log.info("a path lists %d entailed triples", len(rows))
            self._listed[step] = rows[:, 0], rows[:, 1]
            self._met.append(rows.ravel())
        left, right = self._listed[step]
        kept = slice(None) if starts is None else arrays.member(left, starts)
        return left[kept], right[kept]

    def image(self, step: Step, starts: Among) -> Ids:
        """The set of terms that one step from any of the starts leads to."""
        if isinstance(step, NegatedSet) or step in self._listed:
            return arrays.distinct(self.walks(step, starts)[1])
        if starts is None:
            return self._targets(step)
        for first, origin, reached in self._large_answers():
            if len(starts) > thresholds.PATH_SINGLE_STARTS and origin in starts:
                upper = self._two_steps(first, origin, step)
                if upper is not None and _within(upper, self._from(step, origin)):
                    starts = arrays.union([arrays.difference(starts, reached), np.array([origin])])
        return arrays.distinct(self.walks(step, starts)[1])

    def stays_within(self, links: Sequence[PathLink], terms: Ids) -> bool:
        """True only if no step leads out of a set of terms, and that can be told cheaply."""
        rest = terms
        for first, origin, reached in self._large_answers():
            if arrays.member(reached, rest).sum() > thresholds.PATH_SINGLE_STARTS and _within(
                reached, terms
            ):
                for link in links:
                    upper = self._two_steps(first, origin, link)
                    if upper is None or not _within(upper, terms):
                        return False
                rest = arrays.difference(rest, reached)
        return all(
            self._suits_questions(link, rest) and _within(self.walks(link, rest)[1], terms)
            for link in links
        )

    def are_few(self, starts: Ids) -> bool:
        """Whether the steps from these terms are sure to be asked for term by term."""
        return len(starts) <= thresholds.PATH_SINGLE_STARTS

    def is_dense(self, link: PathLink, starts: Ids) -> bool:
        """Whether listing all steps would cost more than a few questions about each start."""
        return self._suits_questions(link, starts, questions_each=3)

    def stated(self, link: PathLink) -> Pairs:
        """The steps that the graph itself holds."""
        pairs = self._logic.graph.triples.relation(link.predicate)
        return pairs.inverse if link.inverse else pairs

    def loops(self, link: PathLink) -> Ids:
        """The set of terms from which a step leads to the same term."""
        return arrays.distinct(self._ask((_atom(link, _TARGET, _TARGET),), [_TARGET])[:, 0])

    def add_up(self, link: PathLink) -> bool:
        """Whether several steps are sure to be one as well. In OWL a blank node can break that."""
        return (
            link.predicate in (SUBCLASS, SUBPROPERTY)
            and Feature.OWL not in self._logic.features
            and is_transitive(self._logic, link.predicate)
        )

    def nodes(self, among: Among) -> Ids:
        """The terms of a set that are the subject or the object of an entailed triple."""
        triples = self._logic.graph.triples
        subjects, _, objects = triples.columns()
        found = restrict(
            arrays.distinct(arrays.concatenate([subjects, objects, *self._met])), among
        )
        if Feature.VOCABULARY not in self._logic.features:
            return found
        for predicate, end in product(self._predicates_of_nodes(), (_TARGET, _SOURCE)):
            if among is not None and len(found) == len(among):
                break
            ends = self._ask(((_SOURCE, predicate, _TARGET),), [end])
            found = arrays.union([found, restrict(arrays.distinct(ends[:, 0]), among)])
        return found

    def _predicates_of_nodes(self) -> list[int]:
        """Those that can make a term a subject or an object, though no stated triple does."""
        # Types are the cheaper question, and most often the missing term is a class of everything.
        if Feature.OWL not in self._logic.features:
            return [TYPE, _BETWEEN]
        # A variable predicate would have every two classes tested for disjointness.
        graph = self._logic.graph
        schema = np.sort(graph.terms.intern_all(_SCHEMA))
        return [TYPE, *arrays.intersection(schema, graph.triples.nodes).tolist()]

    def _suits_questions(self, step: Step, starts: Ids, questions_each: int = 1) -> bool:
        """Whether to ask term by term. A sample tells how many rows a listing would have."""
        if step in self._listed:
            return False
        new = [start for start in starts.tolist() if (step, start) not in self._asked]
        if Feature.VOCABULARY not in self._logic.features:
            return len(new) <= thresholds.PATH_SINGLE_STARTS
        if isinstance(step, NegatedSet):
            return all(start in self._constants for start in new)
        if len(new) <= thresholds.PATH_SINGLE_STARTS:
            return True
        sources = self.stated(step).subjects()
        if len(new) >= len(sources):
            return False
        sample = sources[:: len(sources) // thresholds.PATH_SINGLE_STARTS].tolist()
        each = sum(len(self._from(step, source)) for source in sample) / len(sample)
        return (
            len(new) * questions_each * (thresholds.PATH_ROWS_PER_QUESTION + each)
            < len(sources) * each
        )

    def _large_answers(self) -> list[tuple[PathLink, int, Ids]]:
        """Each link and term so far that has led to more than a few terms, the most first."""
        found = [
            (step, origin, reached)
            for (step, origin), reached in self._asked.items()
            if isinstance(step, PathLink) and len(reached) > thresholds.PATH_SINGLE_STARTS
        ]
        return sorted(found, key=lambda answer: -len(answer[2]))

    def _from(self, step: Step, start: int) -> Ids:
        """The ends of the steps from one term, in order."""
        if (step, start) not in self._asked:
            ends = np.sort(self._rows(step, start)[:, 0])
            if len(ends) and isinstance(step, PathLink) and not self._may_start(step, start):
                ends = arrays.EMPTY
            self._asked[step, start] = ends
            self._met.append(np.append(ends, start) if len(ends) else ends)
        return self._asked[step, start]

    def _may_start(self, link: PathLink, term: int) -> bool:
        """Whether the steps from a term hold for a variable that has it as its value, too.

        Any name in a query is below ``owl:Thing``, but a variable there takes only the classes.
        """
        alone = np.array([term])
        if term in self._constants or self.stated(link).degree(alone):
            return True
        if link not in self._sources:
            rows = self._ask((_atom(link, _SOURCE, _TARGET),), [_SOURCE])
            self._sources[link] = arrays.distinct(rows[:, 0])
        return bool(arrays.member(alone, self._sources[link])[0])

    def _rows(self, step: Step, start: int) -> Ids:
        selected = [_TARGET] if start >= 0 else [start, _TARGET]
        if isinstance(step, PathLink):
            return self._ask((_atom(step, start, _TARGET),), selected)
        atom = _atom(PathLink(_BETWEEN, step.inverse), start, _TARGET)
        rows = self._ask((atom,), [*selected, _BETWEEN])
        return rows[~arrays.member(rows[:, -1], arrays.ids(sorted(step.predicates))), :-1]

    def _targets(self, link: PathLink) -> Ids:
        """The ends of all steps. One that is not stated may owe its row to an unnamed start."""
        upper = self._upper_bound((_atom(link, _SOURCE, _TARGET),))
        if upper is not None:
            stated = arrays.intersection(upper, self.stated(link).objects())
            back = PathLink(link.predicate, not link.inverse)
            confirmed, _ = self.walks(back, arrays.difference(upper, stated))
            self._met.append(stated)
            return arrays.union([stated, arrays.distinct(confirmed)])
        return arrays.distinct(self.walks(link, None)[1])

    def _two_steps(self, first: PathLink, origin: int, second: PathLink) -> Ids | None:
        """A set that holds every term that two steps lead to, or None if none is known."""
        if Feature.OWL in self._logic.features:
            # An OWL logic would list every type of every individual to join these two steps. But
            # an instance of a subclass is an instance, unless the class above is a blank node.
            if (first, second) == (PathLink(TYPE), PathLink(SUBCLASS)):
                classes = self._from(first, origin)
                return arrays.union([classes, self.stated(second).objects(classes)])
            is_named = self._logic.graph.terms.kinds(np.array([origin]))[0] == IRI
            if is_named and (first, second) == (PathLink(SUBCLASS, True), PathLink(TYPE, True)):
                return self._from(second, origin)
        return self._upper_bound((_atom(first, origin, _BETWEEN), _atom(second, _BETWEEN, _TARGET)))

    def _upper_bound(self, branch: Branch) -> Ids | None:
        """None if this question alone would leave the path's rows in doubt."""
        found = asking.answers(self._logic, Query((branch,), _NAMES), [_TARGET])
        if found.incompleteness is not None and not self._doubtful:
            return None
        return arrays.distinct(found.rows[:, 0])

    def _ask(self, branch: Branch, selected: list[int]) -> Ids:
        check_deadline()
        found = asking.answers(self._logic, Query((branch,), _NAMES), selected)
        if found.incompleteness is not None and not self._doubtful:
            self._doubtful = True
            self._gaps.append(found.incompleteness)
        return found.rows


def is_transitive(logic: Logic, predicate: int) -> bool:
    """Whether the semantics, whatever the graph, puts two steps of a predicate together."""
    first, second, third = logic.graph.terms.intern_all(f"<{KGE}{n}>" for n in range(3)).tolist()
    steps = logic.restricted_to(np.array([[first, predicate, second], [second, predicate, third]]))
    with keeping_partial_results(False):
        return bool(steps.decide(Query((((first, predicate, third),),))).verdict)


def _atom(link: PathLink, start: int, end: int) -> Atom:
    return (end, link.predicate, start) if link.inverse else (start, link.predicate, end)


def _within(terms: Ids, others: Ids) -> bool:
    return bool(arrays.member(terms, others).all())
