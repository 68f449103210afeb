"""Negated atoms for a theory of the direct semantics that has no such atoms of its own.

An ontology within DL-Lite is left to that logic. In any other, a new class that is defined as the
complement stands for a negated class. OWL has no complement of a property, so there the DL-Lite
part gives a lower bound, and the query without those atoms an upper one.
"""

from collections.abc import Sequence
from typing import Any, cast

from kgentail.decision import Answers, Decision
from kgentail.logics.base import logic_named
from kgentail.logics.owl.queries.ranges import VariableRanges
from kgentail.logics.owl.signed_query import SignedQuery
from kgentail.logics.owl.theory import Theory
from kgentail.owl.axioms import DisjointClasses, Statement, SubClass
from kgentail.owl.expressions import THING, Named, Or
from kgentail.query import Query
from kgentail.store.terms.dictionary import LITERAL
from kgentail.store.terms.scratch import Lifetime, lasting
from kgentail.store.vocabulary import TYPE
from kgentail.verdict import Verdict
from kgentail_kernel import arrays

_BETWEEN_BOUNDS = "a negated property atom on variables is decided only within DL-Lite"


class NegationBounds:
    """Answers signed queries on a consistent theory."""

    def __init__(self, ranges: VariableRanges) -> None:
        self._ranges, self._theory, self.lifetime = ranges, ranges.theory, Lifetime()

    @lasting
    def _light(self) -> Theory:
        kind: type[Theory] = cast(Any, logic_named("dl-lite")).theory_type
        theory = self._theory
        return theory if isinstance(theory, kind) else kind(theory.ontology, theory.options)

    def _is_light(self, query: SignedQuery) -> bool:
        """Whether DL-Lite says all. It lets a name denote a data value, which OWL does not."""
        if self._light is self._theory:
            return True
        ranges, denied = self._ranges, {*query.negated, self._ranges.vocabulary.different_from}
        atoms = [atom for branch in query.branches for atom in branch]
        values = {o for _, p, o in atoms if query.negated.get(p, p) in ranges.data_roles}
        values.update(s for s, p, o in atoms if p == TYPE and ranges.vocabulary.is_datatype(o))
        ends = {end for s, p, o in atoms if p in denied for end in (s, o)}
        kinds = ranges.ontology.graph.terms.kinds(arrays.ids(end for end in ends if end >= 0))
        return not (self._light.unsupported() or values & ends or (kinds == LITERAL).any())

    def decide(self, query: SignedQuery) -> Decision:
        """As ``Theory.decide``."""
        if self._light.clash():
            return Decision(Verdict.UNKNOWN, "cases", _BETWEEN_BOUNDS)
        lower = self._light.decide(query)
        if self._light is self._theory or lower.verdict is Verdict.ENTAILED:
            return lower
        if lower.verdict is Verdict.NOT_ENTAILED and self._is_light(query):
            return lower
        theory, weaker, is_exact = self._with_complements(query)
        upper = theory.decide(weaker)
        if upper.verdict is Verdict.ENTAILED and not is_exact:
            return Decision(Verdict.UNKNOWN, upper.method, lower.reason or _BETWEEN_BOUNDS)
        return Decision(upper.verdict, upper.method, upper.reason)

    def answers(self, query: SignedQuery, selected: Sequence[int]) -> Answers:
        """As ``Theory.answers``."""
        lower = self._light.answers(query, selected)
        if self._light is self._theory or (self._is_light(query) and not lower.incompleteness):
            return lower
        theory, weaker, is_exact = self._with_complements(query)
        upper = theory.answers(weaker, selected)
        if is_exact:
            rows = arrays.union_rows([lower.rows, upper.rows], len(selected))
            return Answers(rows, upper.incompleteness)
        if arrays.member_rows(upper.rows, lower.rows).all():
            return Answers(lower.rows, upper.incompleteness)
        return Answers(lower.rows, lower.incompleteness or _BETWEEN_BOUNDS)

    def _with_complements(self, query: SignedQuery) -> tuple[Theory, Query, bool]:
        """A theory and a query without negation, and whether no atom was left out for that."""
        roles = {denying for denying, predicate in query.negated.items() if predicate != TYPE}
        weaker, terms = query.without(roles), self._ranges.ontology.graph.terms
        denied = {o for branch in weaker.branches for _, p, o in branch if p in query.negated}
        complement = {name: terms.intern(f"<complement of {name}>") for name in sorted(denied)}
        statements: list[Statement] = []
        for name, other in complement.items():
            both = Named(name), Named(other)
            statements += SubClass(THING, Or(both)), DisjointClasses(both)
        branches = tuple(
            tuple((s, TYPE, complement[o]) if p in query.negated else (s, p, o) for s, p, o in each)
            for each in weaker.branches
        )
        theory = self._theory.assuming(statements, (), detached=False) if denied else self._theory
        return theory, Query(branches, query.names), not roles
