"""Verdicts and rows for a whole query: a union of branches, which may hold by cases."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from kgentail.decision import Answers, Decision
from kgentail.errors import UndecidedError
from kgentail.logics.owl.queries.claims import ClaimReader
from kgentail.logics.owl.queries.countermodels import model_of
from kgentail.logics.owl.queries.negation import NegationReader
from kgentail.logics.owl.queries.prover import METHOD, GroundPart, Prover
from kgentail.logics.owl.queries.ranges import VariableRanges
from kgentail.logics.owl.queries.readings import Conjunction, Reading, together
from kgentail.logics.owl.queries.reduction import is_detached
from kgentail.logics.owl.queries.schema_answers import SchemaAnswers
from kgentail.logics.owl.signed_query import SignedQuery, has_existential
from kgentail.owl.axioms import Statement
from kgentail.owl.signature import names
from kgentail.query import Atom, Branch, Query, substitute, variables_of
from kgentail.reasons import GaveUp, Reason
from kgentail.runtime import attempt, exceeds, limit, stopped
from kgentail.store.facts import Facts
from kgentail.store.terms.dictionary import LITERAL
from kgentail.store.vocabulary import TYPE
from kgentail.verdict import Verdict
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids
from kgentail_kernel.caching import cached_property
from kgentail_kernel.graphs import adjacency, reach

_BY_CASES = GaveUp("the union's axioms were decided one branch at a time, and it may hold by cases")
_MANY_MODELS = (
    "the query's axioms have variables, and each way to name them was refuted by a model of its own"
)
_BY_NAMES = GaveUp(
    "an axiom or an inequality on an existential variable was tried name by name, and it may "
    "hold by cases, or of an object without a name"
)


class ReadQuery:
    """One query, read for some selected variables, on a consistent theory."""

    def __init__(
        self, ranges: VariableRanges, prover: Prover, query: Query, selected: Sequence[int]
    ) -> None:
        self._ranges, self._theory, self._prover = ranges, ranges.theory, prover
        self._query, self._selected = query, selected
        self.reader = ClaimReader(ranges, query, selected)
        self._labels = tuple(self.reader.reducer.names)
        self._schema = SchemaAnswers(ranges, prover, self._labels)
        self._conjunctions = [each for branch in self.reader.branches for each in branch]

    @cached_property
    def _usual(self) -> list[Reading]:
        return [together(part[0] for part in branch[0]) for branch in self.reader.branches]

    def as_atoms(self) -> Query | None:
        """The usual reading as a theory takes it, if no axiom or declaration is part of it."""
        if any(reading.lookups for reading in self._usual):
            return None
        return Query(tuple(atoms for each in self._usual for atoms in each.union), self._labels)

    @cached_property
    def signed(self) -> SignedQuery | None:
        """The query with its negations as atoms, if it has some and holds no other axiom.

        Where names stand for classes and roles too, merging two has more consequences than the
        cases of a negation cover.
        """
        if self._theory.predicates_are_roles or not self.reader.has_expressions:
            return None
        return NegationReader(self._ranges, self.reader.reducer).read(self._conjunctions)

    @cached_property
    def _by_cases(self) -> SignedQuery | None:
        """``signed``, unless its negations can be decided as axioms, one at a time."""
        if (query := self.signed) is None:
            return None
        bound = self._selected if len(query.branches) == 1 else ()
        differs = has_existential(query, [self._ranges.vocabulary.different_from], self._selected)
        return query if differs or has_existential(query, query.negated, bound) else None

    def _lost_cases(self, rows: Ids) -> Reason | None:
        """Why there may be more rows than these, which were found by naming each variable."""
        _, others, may_miss = self._split
        differ = self._ranges.vocabulary.different_from
        for conjunction in others:
            usual = together(part[0] for part in conjunction)
            claims = [s for each in usual.lookups for c in each.claims for s in c.statements]
            ends = {*variables_of(a for atoms in usual.union for a in atoms if a[1] == differ)}
            if not all(each.unasserted for each in usual.lookups):
                ends.update(term for term in names(claims)["object"] if term < 0)
            is_settled = len(rows) and not self._selected
            if not (is_settled or ends.issubset(self._selected)) and self._may_give_more(
                usual, rows
            ):
                return _BY_NAMES
        return _BY_CASES if may_miss else None

    def _may_give_more(self, reading: Reading, rows: Ids) -> bool:
        """False if even the positive atoms of the query's one reading give no other row."""
        differ = self._ranges.vocabulary.different_from

        def is_plain(atom: Atom) -> bool:
            _, predicate, value = atom
            return predicate >= 0 and predicate != differ and (predicate != TYPE or value >= 0)

        union = tuple(tuple(filter(is_plain, atoms)) for atoms in reading.union)
        is_bound = all(atoms and {*self._selected} <= {*variables_of(atoms)} for atoms in union)
        if len(self._conjunctions) > 1 or not is_bound:
            return True
        query = Query(union, self._labels)
        if not self._selected:
            return self._theory.decide(query).verdict is not Verdict.NOT_ENTAILED
        upper = self._theory.answers(query, self._selected)
        return bool(upper.incompleteness) or not arrays.member_rows(upper.rows, rows).all()

    @cached_property
    def _split(self) -> tuple[list[GroundPart], list[Conjunction], bool]:
        """What is decided as one union, what is not, and whether cases across them can be lost."""
        grounds, others, apart = [], [], False
        for conjunction in self._conjunctions:
            if (ground := self._schema.ground_part(conjunction)) is None:
                others.append(conjunction)
                usual = [part[:1] for part in conjunction]
                if len(self.reader.branches) > 1 or not self._selected:
                    ground = self._schema.ground_part(usual)
                apart |= ground is None and any(
                    part[0].asks_theory or any(each.claims for each in part[0].lookups)
                    for part in usual
                )
            if ground is not None and ground.union:
                grounds.append(ground)
        return grounds, others, apart and not self.has_no_cases()

    def decide(self) -> Decision:
        """Whether the query matches in every model."""
        if self._by_cases is None:
            return self._decide_by_readings()
        decision = self._theory.decide(self._by_cases)
        if decision.verdict is Verdict.UNKNOWN:
            by_names = self._decide_by_readings()
            return by_names if by_names.verdict is Verdict.ENTAILED else decision
        return decision

    def _decide_by_readings(self) -> Decision:
        grounds, others, _ = self._split
        if any(ground.claims for ground in grounds):
            decision = self._prover.decide(grounds, self.reader.reducer)
        elif not (plain := self._union(grounds)).branches:
            decision = Decision(Verdict.NOT_ENTAILED, METHOD)
        elif plain != self._query and not all(plain.branches):
            decision = Decision(Verdict.ENTAILED, METHOD)
        else:
            decision = self._theory.decide(plain)
            decision = decision if plain == self._query else replace(decision, match=None)
        if decision.verdict is Verdict.ENTAILED:
            return decision
        reason = decision.reason
        for conjunction in others:
            found = self._schema.rows(conjunction, ())
            if len(found.rows):
                return Decision(Verdict.ENTAILED, METHOD)
            reason = reason or found.incompleteness
        return decision.left_open(reason or self._lost_cases(arrays.EMPTY))

    def countermodel(self, decision: Decision) -> Facts:
        """The finite model behind a no."""
        grounds, others, _ = ([], [], False) if self._by_cases else self._split
        for conjunction in others:
            readings = [reading for part in conjunction for reading in part]
            lookups = [lookup for reading in readings for lookup in reading.lookups]
            is_decided = self._schema.ground_part([part[:1] for part in conjunction]) is not None
            if any(each.claims for each in lookups) or (
                not is_decided and any(reading.asks_theory for reading in readings)
            ):
                raise UndecidedError(_MANY_MODELS)
        if not grounds and decision.evidence is None:
            decision = self._theory.decide(Query((), ()))
        return model_of(decision, self._ranges.ontology.graph.terms)

    def answers(self) -> Answers:
        """The certain rows, with each value in all its spellings."""
        if self._by_cases is None:
            return self._answers_by_readings()
        found = self._theory.answers(self._by_cases, self._selected)
        rows = [self._of_terms(found.rows)]
        if found.incompleteness and not stopped():
            rows.append(self._answers_by_readings().rows)
        return Answers(arrays.union_rows(rows, len(self._selected)), found.incompleteness)

    def _answers_by_readings(self) -> Answers:
        grounds, others, _ = self._split
        found = [self._of_grounds(grounds)] if grounds else []
        found += [self._schema.rows(conjunction, self._selected) for conjunction in others]
        rows = arrays.union_rows([each.rows for each in found], len(self._selected))
        reason = next((each.incompleteness for each in found if each.incompleteness), None)
        return Answers(self._of_terms(rows), reason or self._lost_cases(rows))

    def assertions(self) -> Answers:
        """The rows of the usual reading alone."""
        found = self._rows([GroundPart(reading.union, ()) for reading in self._usual])
        return Answers(self._of_terms(found.rows), found.incompleteness)

    def _of_terms(self, rows: Ids) -> Ids:
        keep = arrays.member(rows.ravel(), self._ranges.terms)
        if self._theory.makes_values:
            keep |= self._ranges.ontology.graph.terms.kinds(rows.ravel()) == LITERAL
        return rows if keep.all() else rows[keep.reshape(rows.shape).all(axis=1)]

    def _union(self, grounds: Sequence[GroundPart]) -> Query:
        return Query(tuple(atoms for ground in grounds for atoms in ground.union), self._labels)

    def _rows(self, grounds: Sequence[GroundPart]) -> Answers:
        if not grounds:
            return Answers(np.empty((0, len(self._selected)), np.int64))
        return self._theory.answers(self._union(grounds), self._selected)

    def _of_grounds(self, grounds: Sequence[GroundPart]) -> Answers:
        """The rows of a union in which some branches also claim axioms.

        The branches whose axioms follow give certain rows. No row can be certain that is not one
        of all the branches with their axioms dropped. Each row in between is decided by itself.
        """
        reducer, sure, reason = self.reader.reducer, [], None
        for ground in grounds:
            if ground.claims:
                decision = self._prover.decide([GroundPart([()], ground.claims)], reducer)
                reason = reason or decision.incompleteness
                if decision.verdict is not Verdict.ENTAILED:
                    continue
            sure.append(ground)
        lower = self._rows(sure)
        reason = reason or lower.incompleteness
        if len(sure) == len(grounds) or self.has_no_cases():
            return Answers(lower.rows, reason)
        upper = self._rows(grounds)
        reason = reason or upper.incompleteness
        candidates = upper.rows[~arrays.member_rows(upper.rows, lower.rows)]
        if len(candidates) > limit("union-rows"):
            too_many = exceeds("union-rows", "what may hold by cases over axioms")
            return Answers(lower.rows, reason or too_many)
        is_certain = np.zeros(len(candidates), np.bool_)
        with attempt() as outcome:
            for number, row in enumerate(candidates.tolist()):
                values = dict(zip(self._selected, row, strict=True))
                bound = [GroundPart([substitute(b, values) for b in u], c) for u, c in grounds]
                decision = self._prover.decide(bound, reducer)
                is_certain[number] = decision.verdict is Verdict.ENTAILED
                reason = reason or decision.incompleteness
        rows = np.concatenate([lower.rows, candidates[is_certain]])
        return Answers(rows, outcome.failure or reason)

    def has_no_cases(self) -> bool:
        """Whether a union that holds in every model must have a branch that does.

        Countermodels of the branches can be put side by side, unless something joins them: an
        individual in an axiom, a nominal, or a pattern that matches anywhere.
        """
        if len(self._query.branches) < 2:
            return True
        branches = [atoms for reading in self._usual for atoms in reading.union]
        differ = self._ranges.vocabulary.different_from
        if not self._theory.is_convex or any(a[1] == differ for b in branches for a in b):
            return False
        claims = list(self._claims())
        if not claims:
            return True
        is_joined = self._theory.has_nominals or any(map(self._floats, branches))
        return not is_joined and all(map(is_detached, claims))

    def _claims(self) -> Iterator[Statement]:
        for lookup in (lookup for reading in self._usual for lookup in reading.lookups):
            for claim in lookup.claims:
                yield from claim.statements

    def _floats(self, atoms: Branch) -> bool:
        """Whether some variables are linked to no term, and so may match an assumed individual."""
        links = [(s, s if p == TYPE else o) for s, p, o in atoms]
        ends = {end for link in links for end in link}
        near = adjacency([*links, *(link[::-1] for link in links)])
        anchors = (end for end in ends if end >= 0 or end in self._selected)
        return not ends.intersection(variables_of(atoms)) <= reach(anchors, near.__getitem__)
